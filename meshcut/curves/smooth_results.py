"""From tracks to the smooth results that users get, which also hold the nearest answer along edges.

The home of a place is its vertex with the largest share. The two homes of a step are corners of its face, so the
walk from home to home is homotopic to the track, and passes no face on the other side that the track does not enter.
"""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..embedding import Darts, crossing
from ..kernels.arrays import INDEX, Array, Indices, Mask, odd_mask
from ..kernels.heap import NATURAL
from ..kernels.jit import loop
from ..kernels.search import Graph
from ..results import Curves, Cut, Track
from ..surface import Surface
from .tracing import curves_of_walks, cut_of

AnyCurves = TypeVar("AnyCurves", bound=Curves)

_UNKNOWN = 2  # the side of a face, beside 0 and 1


def with_tracks(
    surface: Surface, along: AnyCurves, tracks: list[Track], weight: float | None = None, lower_bound: float | None = 0
) -> AnyCurves:
    """The smooth result whose nearest answer along edges is `along`.

    `weight` is the length if not given. A `lower_bound` of None marks the result as exact.
    """
    tracks = sorted(tracks, key=lambda track: not track.closed)
    smooth = replace(along, smooth=True, tracks=tracks, polylines=[track.at(surface.vertices) for track in tracks])
    weight = smooth.length if weight is None else float(weight)
    bound = weight if lower_bound is None else min(float(lower_bound), weight)
    return replace(smooth, weight=weight, exact=lower_bound is None, lower_bound=bound)


@loop
def _walk_through(graph: Graph, vertices: Indices, walk: Indices) -> int:
    """Fill in the darts from each vertex to the next, with no step back. Returns how many there are."""
    first, to, dart = graph
    size = 0
    for i in range(len(vertices) - 1):
        for slot in range(first[vertices[i]], first[vertices[i] + 1]):
            if to[slot] == vertices[i + 1]:
                if size > 0 and walk[size - 1] == dart[slot] ^ 1:
                    size -= 1
                else:
                    walk[size] = dart[slot]
                    size += 1
                break
    return size


def walk_beside(surface: Surface, track: Track) -> Indices:
    """The darts of the nearest walk along edges. It is empty for a track that is small beside its faces."""
    walk = np.empty(len(track.faces), INDEX)
    walk = walk[: _walk_through(surface.embedding.graph, surface.embedded_vertices(track.supports[:, 0]), walk)]
    if track.closed and len(walk):
        spur = int(np.argmin(walk == walk[::-1] ^ 1))  # the way from the start to the loop, and back
        return walk[spur : len(walk) - spur]
    return walk


def curves_beside(surface: Surface, tracks: list[Track], method: str) -> Curves:
    """The nearest curves along edges, walk for walk. The tracks are all loops, or all paths."""
    walks = [walk_beside(surface, track) for track in tracks]
    return curves_of_walks(surface, walks, surface.lengths, method, 0.0, all(track.closed for track in tracks))


@loop
def _spread_sides(darts: Darts, crossed: Mask, n_faces: int, side: Array, stack: Indices, count: int) -> None:
    """Go on from the darts on a stack, whose faces have a side. The side changes across a crossed edge."""
    while count > 0:
        count -= 1
        dart = stack[count] & NATURAL
        own = side[darts.face[dart] & NATURAL]
        for _ in range(3):
            face = darts.face[dart ^ 1] & NATURAL
            if face < n_faces and side[face] == _UNKNOWN:
                side[face] = own ^ crossed[dart >> 1]
                stack[count] = dart ^ 1
                count += 1
            dart = darts.next[dart] & NATURAL


def cut_beside(surface: Surface, tracks: list[Track], source: Mask, sink: Mask, method: str) -> Cut:
    """The nearest cut along edges, given some of the embedding's faces on each side that no track enters."""
    embedding = surface.embedding
    darts = np.concatenate([np.zeros(0, INDEX), *(walk_beside(surface, track) for track in tracks)])
    side = np.full(embedding.n_faces + embedding.n_holes, _UNKNOWN, np.uint8)
    for label, seed in enumerate((source, sink)):
        side[: embedding.n_faces][seed] = label
    rims = np.flatnonzero(crossing(embedding.face, side))
    outlets = np.concatenate([2 * rims, 2 * rims + 1])
    outlets = outlets[side[embedding.face[outlets]] != _UNKNOWN]
    stack = np.empty(len(outlets) + embedding.n_faces, INDEX)
    stack[: len(outlets)] = outlets
    _spread_sides(
        embedding.darts, odd_mask(darts >> 1, embedding.n_edges), embedding.n_faces, side, stack, len(outlets)
    )
    return cut_of(surface, side == 1, "faces", surface.lengths, method, 0.0)

"""From tracks to the smooth results that users get, which also hold the nearest answer along edges.

The home of a place is its vertex with the largest share. The two homes of a step are corners of its face, so the
walk from home to home is homotopic to the track, and passes no face on the other side that the track does not enter.
"""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..errors import InputError
from ..kernels.arrays import INDEX, Indices, Mask, odd_mask
from ..kernels.jit import loop
from ..kernels.search import Graph
from ..kernels.union_find import connected_labels
from ..results import Curves, Cut, Track
from ..surface import Surface
from .tracing import curves_of_walks, cut_of

AnyCurves = TypeVar("AnyCurves", bound=Curves)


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


def cut_beside(surface: Surface, tracks: list[Track], source: Mask, sink: Mask, method: str) -> Cut:
    """The nearest cut along edges, given some of the embedding's faces on each side that no track enters."""
    embedding, n_faces = surface.embedding, surface.embedding.n_faces
    darts = np.concatenate([np.zeros(0, INDEX), *(walk_beside(surface, track) for track in tracks)])
    inner = ~embedding.boundary
    crossed = odd_mask(darts >> 1, embedding.n_edges)[inner]
    left, right = 2 * embedding.shores[inner].T  # each face has two nodes: 2f says that it is near, and 2f + 1 far
    sheet = connected_labels(2 * n_faces, np.r_[left, left + 1], np.r_[right + crossed, right + 1 - crossed])[1]
    near, far = sheet[0::2], sheet[1::2]
    if (near == far).any():
        raise InputError("the curves do not divide the surface")
    known = np.concatenate([near[source[:n_faces]], far[sink[:n_faces]]])
    votes = np.bincount(known, minlength=sheet.max() + 1)
    return cut_of(surface, votes[far] > votes[near], "faces", surface.lengths, method, 0.0)

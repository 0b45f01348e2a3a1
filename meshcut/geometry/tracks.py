"""Making a `Track`, the one form of a curve across faces."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..embedding import Darts
from ..errors import InputError
from ..kernels.arrays import INDEX, Array, Floats, Indices, Longs
from ..kernels.jit import loop, step
from ..kernels.search import Graph
from ..results import Track
from ..surface import Surface

_NO_SHARE = 1e-12  # a smaller share is rounding


def _tidy_on_edges(ends: Longs, shares: Floats) -> tuple[Longs, Floats]:
    """The common case, which needs no sort."""
    (u, v), (of_u, of_v) = ends.T, shares.T
    is_u_home = (of_u > of_v) | ((of_u == of_v) & (u < v))
    home = np.where(is_u_home, u, v)
    lesser = np.minimum(of_u, of_v) / (of_u + of_v)
    lesser[(lesser < _NO_SHARE) | (u == v)] = 0
    other = np.where(lesser > 0, u + v - home, home)
    return np.stack([home, other, home], axis=1), np.stack([1 - lesser, lesser, np.zeros(len(lesser))], axis=1)


def tidy_places(supports: Array, shares: Array) -> tuple[Longs, Floats]:
    """Weighted means of one to three vertices each, in the form that a `Track` holds."""
    if np.shape(supports)[1] == 2:
        return _tidy_on_edges(np.asarray(supports, np.int64), np.asarray(shares, float))
    missing = (0, 0), (0, 3 - np.shape(supports)[1])
    supports = np.pad(np.asarray(supports, np.int64), missing, "edge")
    shares = np.pad(np.asarray(shares, float), missing)
    for first, second in ((0, 1), (0, 2), (1, 2)):
        twice = supports[:, first] == supports[:, second]
        shares[twice, first] += shares[twice, second]
        shares[twice, second] = 0
    shares[shares < _NO_SHARE] = 0
    order = np.lexsort((supports, -shares))
    supports = np.take_along_axis(supports, order, 1)
    shares = np.take_along_axis(shares, order, 1)
    return np.where(shares > 0, supports, supports[:, :1]), shares / shares.sum(axis=1, keepdims=True)


def composed(supports: Longs, shares: Floats, of_supports: Longs, of_shares: Floats) -> tuple[Longs, Floats]:
    """Weighted means of fine vertices that lie in one coarse face, as means of coarse vertices."""
    width = supports.shape[1] * of_supports.shape[1]
    vertices = of_supports[supports].reshape(-1, width)
    weights = (shares[..., None] * of_shares[supports]).reshape(-1, width)
    is_same = vertices[:, :, None] == vertices[:, None, :]
    is_first = is_same.argmax(axis=2) == np.arange(width)
    totals = np.einsum("nij,nj->ni", is_same, weights) * is_first
    heaviest = np.argsort(-totals, axis=1, kind="stable")[:, :3]
    return tidy_places(np.take_along_axis(vertices, heaviest, axis=1), np.take_along_axis(totals, heaviest, axis=1))


@step
def _has_corner(darts: Darts, dart: int, vertex: int) -> bool:
    """Whether the triangle to the left of a dart has a vertex."""
    return vertex == darts.tail[dart] or vertex == darts.tail[dart ^ 1] or vertex == darts.tail[darts.next[dart] ^ 1]


@loop
def _find_faces(darts: Darts, graph: Graph, n_faces: int, corners: Indices, found: Indices) -> None:
    first, _, leaving = graph
    for row in range(len(corners)):
        for dart in leaving[first[corners[row, 0]] : first[corners[row, 0] + 1]]:
            fits = darts.face[dart] < n_faces
            for vertex in corners[row]:
                fits = fits and _has_corner(darts, dart, vertex)
            if fits:
                found[row] = darts.face[dart]
                break


def faces_with(surface: Surface, vertices: Array) -> Longs:
    """For each row of vertices, a face that has them all, or -1. Both are in the user's numbering."""
    embedding = surface.embedding
    found = np.full(len(vertices), -1, INDEX)
    corners = np.ascontiguousarray(surface.embedded_vertices(vertices), INDEX)
    _find_faces(embedding.darts, embedding.graph, embedding.n_faces, corners, found)
    return np.where(found < 0, -1, surface.numbering.face_id[found]).astype(np.int64)


def track_through(surface: Surface, supports: Array, shares: Array, sides: tuple[int, int] | None = None) -> Track:
    """The track through places, of which each shares a face with the next. A repeat of the last place is dropped.

    `supports` has one to three of the user's vertices for each place, and `shares` their weights.
    """
    return tracks_through(surface, supports, shares, np.array([0, len(supports)]), [sides])[0]


def tracks_through(
    surface: Surface, supports: Array, shares: Array, first: Longs, sides: Sequence[tuple[int, int] | None]
) -> list[Track]:
    """The same for many tracks at once. Track i has the places `first[i]:first[i + 1]`."""
    embedded = surface.embedded_vertices(np.asarray(supports))
    if (embedded < 0).any():
        raise InputError("a curve passes a vertex that no face uses; pass the surface that the curve came from")
    supports, shares = tidy_places(surface.numbering.vertex_id[embedded], shares)  # a stitched vertex has one name
    moves = np.append(True, ((supports[1:] != supports[:-1]) | (shares[1:] != shares[:-1])).any(axis=1))
    moves[first[:-1]] = True
    supports, shares = supports[moves], shares[moves]
    first = np.append(0, np.cumsum(moves))[first]

    faces = faces_with(surface, np.hstack([supports[:-1], supports[1:]]))
    faces[first[1:-1] - 1] = 0  # no step leads from one track to the next
    if (faces < 0).any():
        raise InputError(f"step {faces.argmin()} of a curve lies in no face; pass the surface that the curve came from")
    return [
        Track(supports=supports[start:end], shares=shares[start:end], faces=faces[start : end - 1], sides=labels)
        for (start, end), labels in zip(pairwise(first.tolist()), sides, strict=True)
    ]


def track_across(surface: Surface, darts: Array, shares: Array, sides: tuple[int, int] | None = None) -> Track:
    """The track through the places that lie at a share of the way along each of the embedding's darts."""
    ends = np.stack([surface.walk_vertices(darts), surface.walk_vertices(darts ^ 1)], axis=1)
    return track_through(surface, ends, np.stack([1 - shares, shares], axis=1), sides)


def track_along(surface: Surface, vertices: Array, sides: tuple[int, int] | None = None) -> Track:
    """The track of a walk along edges, by the user's vertices. A loop repeats its first."""
    return track_through(surface, np.reshape(vertices, (-1, 1)), np.ones((len(vertices), 1)), sides)


def with_midpoint(track: Track) -> Track:
    """A track of one step as two steps, since a single edge cannot open alone. Any other track as it is."""
    if len(track.faces) != 1:
        return track
    supports, shares = composed(np.array([[0, 0], [0, 1], [1, 1]]), np.full((3, 2), 0.5), track.supports, track.shares)
    return Track(supports=supports, shares=shares, faces=track.faces.repeat(2), sides=track.sides)


def check_tracks(surface: Surface, tracks: list[Track], name: str = "curves") -> None:
    """Refuse tracks that do not fit the faces of a surface."""
    faces = np.concatenate([np.zeros(0, np.int64), *(track.faces for track in tracks)])
    ends = [np.hstack([track.supports[:-1], track.supports[1:]]) for track in tracks]
    fits = ((faces >= 0) & (faces < surface.n_faces)).all() and surface.mesh.kept[faces].all()
    if not fits or (ends and not (np.vstack(ends)[..., None] == surface.faces[faces, None]).any(axis=2).all()):
        raise InputError(f"{name} was computed on another mesh; pass the surface that it came from")

"""Splitting a draft's faces at new vertices, with their attributes interpolated."""

from dataclasses import replace

import numpy as np

from ..geometry.inlay import Inlay, inlay, rows_of_pieces
from ..kernels.arrays import Floats, Longs
from ..reading.convert import take
from ..results import Track
from .draft import Draft, find_sides, with_blends

# How a triangle (0, 1, 2) falls apart, by which of its sides have the midpoints 3, 4 and 5. Any two midpoints
# are joined by an edge, which is where a cut on vertices runs.
_PIECES = {
    0b001: [(0, 3, 2), (3, 1, 2)],
    0b010: [(0, 1, 4), (0, 4, 2)],
    0b100: [(0, 1, 5), (5, 1, 2)],
    0b011: [(0, 3, 2), (3, 4, 2), (3, 1, 4)],
    0b110: [(0, 1, 4), (0, 4, 5), (5, 4, 2)],
    0b101: [(5, 1, 2), (3, 1, 5), (0, 3, 5)],
    0b111: [(3, 4, 5), (0, 3, 5), (3, 1, 4), (5, 4, 2)],
}


def split_faces(draft: Draft, supports: Longs, shares: Floats, parents: Longs, pieces: Longs) -> Draft:
    """Append weighted means of vertices, given as two (n, k) arrays, and replace `parents` by `pieces`.

    A face's first piece takes its place, and the others are appended.
    """
    rows, places = rows_of_pieces(len(draft.faces), parents)
    heaviest = supports[np.arange(len(supports)), shares.argmax(axis=1)]
    grown = with_blends(draft, heaviest, lambda values: np.einsum("nk,nk...->n...", shares, values[supports]))
    attributes = take(grown.attributes, np.arange(len(grown.vertices)), rows)
    by_corner = [values for values in (attributes.corner_uv, attributes.corner_normals) if values is not None]
    if by_corner:
        in_parents = _shares_in_parents(grown.vertices, supports, shares, draft.faces[parents], pieces)
        for values in by_corner:
            values[places] = in_parents @ values[parents]
    faces = draft.faces.take(rows, axis=0)
    faces[places] = pieces
    return replace(grown, faces=faces, attributes=attributes, face_map=draft.face_map[rows])


def _shares_in_parents(points: Floats, supports: Longs, shares: Floats, parents: Longs, pieces: Longs) -> Floats:
    """(p, 3, 3): the share that each corner of each piece has of each corner of its parent."""
    n_old = len(points) - len(supports)
    found = (pieces[..., None] == parents[:, None]).astype(float)
    piece, corner = np.nonzero(pieces >= n_old)
    new = pieces[piece, corner] - n_old
    found[piece, corner] = np.einsum("nk,nkj->nj", shares[new], supports[new, :, None] == parents[piece, None])

    # Where a thin piece was removed, a corner can lie a hair outside the parent.
    piece, corner = np.nonzero(found.sum(axis=2) < 1 - 1e-9)
    origin = points[parents[piece, 0]]
    sides = points[parents[piece, 1:]] - origin[:, None]
    along = np.einsum("nx,nxk->nk", points[pieces[piece, corner]] - origin, np.linalg.pinv(sides))
    found[piece, corner] = np.c_[1 - along.sum(axis=1), along].clip(min=0)
    return found / found.sum(axis=2, keepdims=True)


def with_inlay(draft: Draft, inlaid: Inlay) -> Draft:
    if len(inlaid.parents) == 0:
        return draft
    split = split_faces(draft, inlaid.supports, inlaid.shares, inlaid.parents, inlaid.pieces)
    split.vertices[len(draft.vertices) :] = inlaid.new_points(draft.vertices)
    return split


def inlaid(draft: Draft, tracks: list[Track]) -> tuple[Draft, Longs]:
    """The draft with tracks through its own vertices made edges, and those edges as directed pairs, in order."""
    found = inlay(draft.vertices, draft.faces, tracks)
    return with_inlay(draft, found), found.pairs


def pieces_at_midpoints(faces: Longs, row: Longs, n_vertices: int) -> tuple[Longs, Longs]:
    """The parents and pieces of the faces that have a midpoint, `n_vertices + row`, on a side whose row is not -1."""
    touched = np.flatnonzero((row >= 0).any(axis=1))
    pattern = (row[touched] >= 0) @ [1, 2, 4]
    points = np.hstack([faces[touched], n_vertices + row[touched]])
    parents = [np.repeat(touched[pattern == key], len(shape)) for key, shape in _PIECES.items()]
    pieces = [points[pattern == key][:, shape].reshape(-1, 3) for key, shape in _PIECES.items()]
    return np.concatenate(parents), np.vstack(pieces)


def split_edges(draft: Draft, pairs: Longs) -> Draft:
    """Split distinct edges at their midpoints, which are appended in the order of `pairs`."""
    parents, pieces = pieces_at_midpoints(draft.faces, find_sides(draft, pairs), len(draft.vertices))
    return split_faces(draft, pairs, np.full(pairs.shape, 0.5), parents, pieces)

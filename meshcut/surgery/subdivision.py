"""Splitting faces at new vertices, with their attributes interpolated."""

from dataclasses import replace

import numpy as np

from ..kernels.arrays import Floats, Longs, mask_of
from ..reading.convert import take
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

    Each piece lies in its parent. A face's first piece takes its place, and the others are appended.
    """
    n_vertices, n_faces = len(draft.vertices), len(draft.faces)
    first = mask_of(np.unique(parents, return_index=True)[1], len(parents))
    place = np.where(first, parents, n_faces + np.cumsum(~first) - 1)
    rows = np.concatenate([np.arange(n_faces), parents[~first]])
    heaviest = supports[np.arange(len(supports)), shares.argmax(axis=1)]
    grown = with_blends(draft, heaviest, lambda values: np.einsum("nk,nk...->n...", shares, values[supports]))
    attributes = take(grown.attributes, np.arange(len(grown.vertices)), rows)
    by_corner = [values for values in (attributes.corner_uv, attributes.corner_normals) if values is not None]
    if by_corner:
        is_new, new = (pieces >= n_vertices)[..., None], (pieces - n_vertices).clip(min=0)
        corner_supports = np.where(is_new, supports[new], pieces[..., None])
        in_parent = corner_supports[..., None] == draft.faces[parents][:, None, None]
        barycentric = np.einsum("pck,pckj->pcj", np.where(is_new, shares[new], 1.0), in_parent)
        barycentric /= barycentric.sum(axis=2, keepdims=True)
        for values in by_corner:
            values[place] = barycentric @ values[parents]
    faces = draft.faces[rows]
    faces[place] = pieces
    return replace(grown, faces=faces, attributes=attributes, face_map=draft.face_map[rows])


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

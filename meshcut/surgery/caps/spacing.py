"""Keeping the vertices of one solid apart, for files and programs that join equal positions."""

from typing import NamedTuple

import numpy as np

from ...geometry.groups import means
from ...geometry.intersections import intersections
from ...geometry.triangles import vertex_normals
from ...geometry.vectors import norms, resolution, unit
from ...kernels.arrays import Floats, Longs, Mask, distinct, mask_of
from ...reading.places import first_equal
from ..draft import Draft, faces_at, rows_at

_NOTICEABLE = 0.05  # of an edge: a mesh that would need more is too small, or too far away, for float32
_SAMPLES = 1000  # faces, to tell the length of an edge
_TRIES = 6
_MANY = 100  # crossing faces, which no other direction of so small a move would clear
_HASH = np.array([0x3C6EF372FE94F82B, 0x1B873593CC9E2D51, 0x2545F4914F6CDD1D])


class Spaced(NamedTuple):
    vertices: Floats
    crossing: Longs  # the faces of caps that a move has left in other faces of their solid


def _repeated(vertices: Floats, solid: Longs) -> Longs:
    """The vertices that float32 and 8 decimals put on an earlier one of the same solid. An unused one is a solid."""
    rounded = vertices.astype(np.float32).astype(float)
    rounded.round(8, out=rounded)
    rounded += 0.0  # which turns -0.0 into 0.0
    bits = rounded.view(np.int64)
    hashes = np.sort((bits ^ bits >> 32) @ _HASH + solid)
    if (hashes[1:] != hashes[:-1]).all():  # as is usual, and quick to see
        return np.zeros(0, np.int64)
    first = first_equal(rounded)
    is_later = first != np.arange(len(first))
    shared = np.flatnonzero(is_later | mask_of(first[is_later], len(first)))
    _, earliest = np.unique(first[shared] * (solid.max() + 1) + solid[shared], return_index=True)
    return np.delete(shared, earliest)


def _ways_in(draft: Draft, chosen: Longs) -> Floats:
    """For some vertices, the way into their own corner of the solid."""
    vertices = draft.vertices
    around = faces_at(draft.faces, chosen, len(vertices))
    centres = means(around.ravel(), vertices[around].mean(axis=1).repeat(3, axis=0), len(vertices))
    return unit(centres[chosen] - vertices[chosen]) / 2 - vertex_normals(vertices, around)[chosen]


def _crossing_faces(vertices: Floats, faces: Longs, solid: Longs, is_moved: Mask) -> Longs:
    """The faces at moved vertices that meet another of their solid."""
    rows = rows_at(faces, is_moved)
    rest = np.delete(faces, rows, axis=0)
    met = intersections(vertices, faces[rows], rest)
    own = solid[faces[rows, 0]]
    ours = met.ours[own[met.ours[:, 0]] == own[met.ours[:, 1]]]
    mixed = met.mixed[own[met.mixed[:, 0]] == solid[rest[met.mixed[:, 1], 0]]]
    return rows[distinct(np.append(ours, mixed[:, 0]))]


def spaced(draft: Draft, solid: Longs) -> Spaced:
    """Positions in which no solid touches itself at a vertex. Those that did sink by a few steps of float32."""
    vertices, faces = draft.vertices, draft.faces
    step = resolution(vertices)
    sample = faces[:: len(faces) // _SAMPLES + 1]
    is_too_coarse = step > _NOTICEABLE * norms(vertices[sample[:, 0]] - vertices[sample[:, 1]]).mean()
    if is_too_coarse or len(chosen := _repeated(vertices, solid)) == 0:
        return Spaced(vertices, np.zeros(0, np.int64))

    rng = np.random.default_rng(0)
    moved = vertices.copy()
    is_moved = np.zeros(len(vertices), bool)
    for tries in range(_TRIES):
        way = _ways_in(draft, chosen)
        moved[chosen] = vertices[chosen] + step * unit(way + tries / 2 * rng.normal(size=way.shape))
        is_moved[chosen] = True
        chosen = _repeated(moved, solid)
        if len(chosen) and tries < _TRIES - 1:
            continue
        crossing = _crossing_faces(moved, faces, solid, is_moved)
        crossing = crossing[draft.face_map[crossing] < 0]
        if not 0 < len(crossing) < _MANY:
            break
        chosen = np.flatnonzero(is_moved & mask_of(faces[crossing], len(vertices)))
    return Spaced(moved, crossing)

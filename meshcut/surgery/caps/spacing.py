"""Keeping the vertices of one solid apart, for files and programs that join equal positions."""

import numpy as np

from ...geometry.groups import means
from ...geometry.triangles import vertex_normals
from ...geometry.vectors import norms, resolution, unit
from ...kernels.arrays import Floats, Longs, mask_of
from ...reading.places import first_equal
from ..draft import faces_at

_NOTICEABLE = 0.05  # of an edge: a mesh that would need more is too small, or too far away, for float32
_TRIES = 6


def _met(vertices: Floats, among: Longs, solid: Longs) -> Longs:
    """Those of some vertices that float32 and 8 decimals put on an earlier one of the same solid."""
    first = first_equal(vertices[among].astype(np.float32).astype(float).round(8))
    shared = np.flatnonzero(np.bincount(first)[first] > 1)
    _, earliest = np.unique(first[shared] * (solid.max() + 1) + solid[among[shared]], return_index=True)
    return np.delete(among[shared], earliest)


def spaced(vertices: Floats, faces: Longs, solid: Longs) -> Floats:
    """Positions in which a solid does not touch itself at a vertex. Those that did sink by a few steps of float32."""
    step, sample = resolution(vertices), faces[:: len(faces) // 1000 + 1]
    if step > _NOTICEABLE * norms(vertices[sample[:, 0]] - vertices[sample[:, 1]]).mean():
        return vertices
    used, rng = np.flatnonzero(mask_of(faces, len(vertices))), np.random.default_rng(0)
    for tries in range(_TRIES):
        met = _met(vertices, used, solid)
        if len(met) == 0:
            break
        around = faces_at(faces, met, len(vertices))
        centres = means(around.ravel(), vertices[around].mean(axis=1).repeat(3, axis=0), len(vertices))
        way = unit(centres[met] - vertices[met]) / 2 - vertex_normals(vertices, around)[met]
        vertices = vertices.copy()
        vertices[met] += step * unit(way + tries * rng.normal(size=way.shape))
    return vertices

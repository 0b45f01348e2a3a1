"""On which side of each component the solid lies."""

import numpy as np

from ...geometry.measures import outward_signs, triangles
from ...kernels.arrays import Floats
from ...surface import Surface


def _winding_number(corners: Floats) -> float:
    """How many times triangles (F, 3, 3) wrap around the origin, by the sum of their solid angles."""
    a, b, c = corners.transpose(1, 0, 2)
    la, lb, lc = np.linalg.norm(corners, axis=2).T
    spread = la * lb * lc + np.vecdot(a, b) * lc + np.vecdot(b, c) * la + np.vecdot(c, a) * lb
    return float(np.arctan2(np.vecdot(a, np.cross(b, c)), spread).sum() / (2 * np.pi))


def solid_signs(surface: Surface) -> Floats:
    """For each component with a handle, 1 if its normals point out of the solid and -1 if they point in.

    A component encloses solid, however it is wound, unless it is the wall of a cavity: one that lies within
    others that are wound the opposite way.
    """
    signs, embedding = outward_signs(surface), surface.embedding
    if (signs == signs[0]).all():
        return signs
    component = embedding.vertex_component
    low, high = np.full((len(signs), 3), np.inf), np.full((len(signs), 3), -np.inf)
    np.minimum.at(low, component, surface.points)
    np.maximum.at(high, component, surface.points)
    faces, inner_signs = triangles(surface), signs.copy()
    probes = surface.points[np.unique(component, return_index=True)[1]]
    for inner in np.flatnonzero(embedding.component_genus):
        around = ((low < low[inner]) & (high > high[inner])).all(axis=1)
        if (signs[around] != signs[inner]).any():
            wraps = _winding_number(surface.points[faces[around[component[faces[:, 0]]]]] - probes[inner])
            inner_signs[inner] *= -1 if wraps * signs[inner] < -0.5 else 1
    return inner_signs

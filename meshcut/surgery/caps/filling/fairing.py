"""Letting the inner vertices of caps follow their rims harmonically."""

from typing import Any

import numpy as np

from ....geometry.vectors import norms
from ....kernels.arrays import Floats, Longs

_LEAST_SINE = 1e-3  # at which a sliver's angle is clipped
_LEAST_WEIGHT = 0.02  # of an edge, for each of its triangles; with positive weights, harmonic values stay in range


def _laplacian(points: Floats, triangles: Longs) -> Any:
    """The sparse cotangent Laplacian."""
    from scipy import sparse

    apex, a, b = (np.roll(triangles, -turn, axis=1).ravel() for turn in range(3))
    u, v = points[a] - points[apex], points[b] - points[apex]
    sines = np.maximum(norms(np.cross(u, v)), _LEAST_SINE * norms(u) * norms(v) + np.finfo(float).tiny)
    cotangents = sparse.coo_array((np.vecdot(u, v) / sines, (a, b)), (len(points),) * 2).tocsr()
    sides = sparse.coo_array((np.ones(len(a)), (a, b)), cotangents.shape).tocsr()
    weights = (cotangents + cotangents.T).maximum(_LEAST_WEIGHT * (sides + sides.T))
    return (sparse.diags_array(weights.sum(axis=1)) - weights).tocsr()


def harmonic(chart: Floats, triangles: Longs, on_rim: Floats) -> Floats:
    """Values at all vertices, from those at the first ones. They are 0 at a vertex that no triangle has."""
    values = np.zeros((len(chart), on_rim.shape[1]))
    values[: len(on_rim)] = on_rim
    inner = np.unique(triangles[triangles >= len(on_rim)])
    if len(inner):
        from scipy.sparse import linalg

        rows = _laplacian(chart, triangles)[inner]
        values[inner] = linalg.splu(rows[:, inner].tocsc()).solve(-(rows @ values))
    return values

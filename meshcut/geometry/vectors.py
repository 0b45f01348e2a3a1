"""Arithmetic on arrays of vectors, along their last axis. `np.vecdot` and `np.cross` are the products."""

import numpy as np

from ..kernels.arrays import Floats

# A frame that is oblique to any grid, so that rays and views along its axes miss a mesh's edges.
OBLIQUE_FRAME = np.linalg.qr(np.sqrt([[2, 3, 5], [19, 7, 31], [13, 43, 11]]))[0]


def norms(vectors: Floats) -> Floats:
    return np.sqrt(np.vecdot(vectors, vectors))


def unit(vectors: Floats) -> Floats:
    """Each scaled to length 1, or left at 0."""
    lengths = norms(vectors)[..., None]
    return np.divide(vectors, lengths, out=np.zeros_like(vectors), where=lengths > 0)


def polyline_length(points: Floats) -> float:
    return float(norms(np.diff(points, axis=0)).sum())


def resolution(points: Floats) -> float:
    """A distance that parts two points for good: in float32, and for programs that round to 8 decimals."""
    return max(4 * float(np.spacing(np.float32(min(max(points.max(), -points.min()), 1e38)))), 4e-8)


def snap_distance(points: Floats, face_size: float) -> float:
    """How far a place may move to spare a face that float32 would flatten. Hardly at all if it flattens them all."""
    coarseness = resolution(points)
    return min(coarseness, face_size / 100) if coarseness < face_size / 4 else face_size * 1e-7

"""Splitting the faces that have a new vertex on one side, or on each of two."""

import numpy as np

from ...kernels.arrays import Floats, Longs
from ..vectors import norms

# The pieces of the triangle (0, 1, 2), whose sides from 0 and from 1 have the new vertices 3 and 4.
_HALVES = [(0, 3, 2), (3, 1, 2)]
_CORNER = [(3, 1, 4)]
_REST = [(0, 3, 4), (0, 4, 2)], [(0, 3, 2), (3, 4, 2)]  # by either diagonal


def heights(points: Floats, triangles: Longs) -> Floats:
    """The least height of each triangle, which is the one over its longest side."""
    corners = points[triangles]
    sides = np.roll(corners, -1, axis=-2) - corners
    longest = norms(sides).max(axis=-1)
    return norms(np.cross(sides[..., 0, :], sides[..., 1, :])) / np.where(longest > 0, longest, 1)


def cut_corners(points: Floats, triangles: Longs, on_sides: Longs) -> tuple[Longs, Longs]:
    """Split triangles, given the new vertex on each side or -1. Returns the triangle of each piece, and the pieces."""
    has_vertex = on_sides >= 0
    start = (has_vertex & ~np.roll(has_vertex, 1, axis=1)).argmax(axis=1)
    turned = (start[:, None] + np.arange(3)) % 3
    vertices = np.hstack([np.take_along_axis(rows, turned, axis=1) for rows in (triangles, on_sides)])
    once = np.flatnonzero(vertices[:, 4] < 0)
    twice = np.flatnonzero(vertices[:, 4] >= 0)

    one, other = (vertices[twice][:, pieces] for pieces in _REST)
    is_plumper = heights(points, one).min(axis=1) >= heights(points, other).min(axis=1)
    thirds = np.hstack([np.where(is_plumper[:, None, None], one, other), vertices[twice][:, _CORNER]])
    pieces = np.vstack([vertices[once][:, _HALVES].reshape(-1, 3), thirds.reshape(-1, 3)])
    return np.concatenate([once.repeat(2), twice.repeat(3)]), pieces

"""Coordinates in which no face is flat, for work that needs angles."""

import numpy as np

from ..kernels.arrays import Floats, Indices, Mask
from ..surface import Surface
from .measures import triangles

_FLAT = 1e-10  # the height of a face that counts as flat, as a share of the longest edge at its corners
_NUDGE = 1e-5  # as a share of the way to a vertex's neighbours
_ROUNDS = 8


def _flat_faces(points: Floats, faces: Indices, reach: Floats) -> Mask:
    a, b, c = points[faces.T]
    longest = np.linalg.norm([b - a, c - b, a - c], axis=2).max(axis=0)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1) <= _FLAT * longest * reach[faces].max(axis=1)


def _plump(surface: Surface) -> Floats:
    graph, faces, points = surface.embedding.graph, triangles(surface), surface.points.copy()
    reach = np.maximum.reduceat(surface.lengths[graph.dart >> 1], graph.first[:-1])
    reach[reach == 0] = reach.max() or 1.0
    noise = np.random.default_rng(0)
    for attempt in range(_ROUNDS):
        moved = np.unique(faces[_flat_faces(points, faces, reach)])
        if len(moved) == 0:
            break
        around = np.add.reduceat(points[graph.to], graph.first[:-1])[moved] / np.diff(graph.first)[moved, None]
        # A step towards the neighbours stays in the surface. Where they are all in line, only noise helps.
        shake = noise.normal(size=around.shape) * reach[moved, None] if attempt > 1 else 0.0
        points[moved] += _NUDGE * (around - points[moved] + shake)
    return points


def plump_points(surface: Surface) -> Floats:
    """`surface.points`, with the corners of faces that have no area moved by a hair."""
    return surface.cached("plump points", lambda: _plump(surface))

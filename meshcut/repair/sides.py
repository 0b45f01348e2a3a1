"""The sides of triangles: pairing them where the indices make an oriented manifold, and finding flat faces.

Side `3 * f + i` starts at corner `3 * f + i`, which is vertex `faces[f, i]`. These are the only kernels that
a clean mesh needs.
"""

from typing import NamedTuple

import numpy as np

from ..kernels.arrays import INDEX, Array, Floats, Indices, Longs, Mask, wide
from ..kernels.jit import loop, step
from ..kernels.prefetch import AHEAD, prefetch

_SIDES_AHEAD = 4 * AHEAD
_ROUNDING = 4 * np.finfo(np.float64).eps


def following(sides: Array) -> Array:
    """The next side, or corner, of the same triangle."""
    return np.where(sides % 3 == 2, sides - 2, sides + 1)


def sides_of(faces: Mask) -> Indices:
    """The sides of the faces in a mask."""
    return np.flatnonzero(np.repeat(faces, 3)).astype(INDEX)


class _Stars(NamedTuple):
    """The sides that leave each vertex v are `sides[start[v]:start[v + 1]]`.

    The first three are uint32, which spares every use of them a test for a negative index.
    """

    corners: Array
    start: Array
    sides: Array
    slot: Indices  # where in `sides` the latest side into each vertex is
    twin: Indices


@step
def _previous(side: int) -> int:
    return side + 2 if side % 3 == 0 else side - 1


@step
def _sort_by_tail(stars: _Stars) -> None:
    for vertex in stars.corners:
        stars.start[vertex] += 1
    for vertex in range(1, len(stars.start)):
        stars.start[vertex] += stars.start[vertex - 1]
    for side in range(len(stars.corners) - 1, -1, -1):
        vertex = stars.corners[side]
        stars.start[vertex] -= 1
        stars.sides[stars.start[vertex]] = side


@step
def _pair_around(stars: _Stars, vertex: int) -> bool:
    """Pair the sides at a vertex. False if one is a loop, or two run to the same neighbour."""
    first, end = stars.start[vertex], stars.start[vertex + 1]
    for k in range(first, end):
        if k + _SIDES_AHEAD < len(stars.sides):
            prefetch(stars.corners, stars.sides[k + _SIDES_AHEAD])
            prefetch(stars.twin, stars.sides[k + _SIDES_AHEAD])
        side = stars.sides[k]
        head = stars.corners[side - 2 if side % 3 == 2 else side + 1]
        if head == vertex or stars.slot[head] >= first:
            return False
        stars.slot[head] = k
    for k in range(first, end):
        arriving = _previous(wide(stars.sides[k]))
        back = stars.slot[stars.corners[arriving]]
        if back >= first:
            stars.twin[arriving] = stars.sides[back]
            stars.twin[stars.sides[back]] = arriving
    return True


@step
def _is_one_fan(stars: _Stars, vertex: int) -> bool:
    """Whether one turn about a vertex meets all its faces, and they are not one face given twice."""
    first, end = stars.start[vertex], stars.start[vertex + 1]
    origin = stars.sides[first]
    for k in range(first, end):
        if stars.twin[stars.sides[k]] < 0:
            origin = stars.sides[k]
    side = origin
    for _ in range(end - first - 1):
        side = stars.twin[_previous(wide(side))]
        if side < 0 or side == origin:
            return False
    return end - first != 2 or stars.twin[origin] < 0


@loop
def _pair_all(stars: _Stars) -> bool:
    _sort_by_tail(stars)
    regular = True
    for vertex in range(len(stars.slot)):
        if stars.start[vertex] < stars.start[vertex + 1]:
            regular &= _pair_around(stars, vertex) and _is_one_fan(stars, vertex)
    return regular


def pair_sides(faces: Array, n_vertices: int) -> tuple[Indices, bool]:
    """Each side's opposite side or -1, and whether the faces are an oriented manifold with none repeated.

    Linear time at any degree. The pairs are right whenever no two sides have the same tail and head.
    """
    corners = faces.astype(np.uint32, order="C").ravel()
    twin = np.full(len(corners), -1, INDEX)
    start, slot = np.zeros(n_vertices + 1, np.uint32), np.full(n_vertices, -1, INDEX)
    return twin, _pair_all(_Stars(corners, start, np.empty_like(corners), slot, twin))


@loop
def _mark_flat(vertices: Floats, faces: Longs, flat: Mask) -> None:
    for face in range(len(faces)):
        for corner in range(3):
            prefetch(vertices, 3 * faces[min(face + 2 * AHEAD, len(faces) - 1), corner])
        a, b, c = faces[face, 0], faces[face, 1], faces[face, 2]
        x, y, z = vertices[a, 0], vertices[a, 1], vertices[a, 2]
        ux, uy, uz = vertices[b, 0] - x, vertices[b, 1] - y, vertices[b, 2] - z
        vx, vy, vz = vertices[c, 0] - x, vertices[c, 1] - y, vertices[c, 2] - z
        area = abs(uy * vz - uz * vy) + abs(uz * vx - ux * vz) + abs(ux * vy - uy * vx)
        size = abs(ux) + abs(uy) + abs(uz) + abs(vx) + abs(vy) + abs(vz)
        flat[face] = area <= _ROUNDING * size * (size + abs(x) + abs(y) + abs(z))


def flat_faces(vertices: Floats, faces: Longs) -> Mask:
    """The faces whose area is zero, to within the rounding of their coordinates."""
    flat = np.empty(len(faces), np.bool_)
    _mark_flat(vertices, faces, flat)
    return flat

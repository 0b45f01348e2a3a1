"""A piece as *blocks*: what it has in each cell of a lattice. Cuts along the lattice are tried on these.

Each triangle is clipped to the cells that it meets. By the divergence theorem, the areas of those bits give the exact
section between each two cells, and the volume in each. Only what lies apart within one cell is taken to be joined.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.steps import normal_of, triangle_at, vector_at
from ...geometry.triangles import for_kernels
from ...kernels.arrays import Floats, Longs, Mask, wide
from ...kernels.jit import loop, step
from .dissection import PieceMesh

NO_BLOCK = -1

_MOST_CORNERS = 16  # of a clipped triangle: 9, and more only by rounding
_IN_CELL = 3  # the polygon that has been clipped along all axes
_SPARE = 4  # the polygon that holds one which is half clipped
_ROUNDING = 1e-9  # of a cell's side or volume


class Blocks(NamedTuple):
    """A row for each cell that holds some of the solid."""

    cell: Longs  # (n, 3)
    low: Floats  # (n, 3): the box of what it holds
    high: Floats
    volume: Floats
    section: Floats  # (n, 3): the area by which it joins the next cell along each axis
    neighbour: Longs  # (n, 6): the blocks that it joins along each axis and then against each, or `NO_BLOCK`


class _Tally(NamedTuple):
    """What the bits of triangles in each cell add up to."""

    levels: Floats  # (3, any): the planes of the lattice along each axis, with both its ends
    shadow: Floats  # (x, y, z, 3): their area vectors
    moment: Floats  # (x, y, z): the volume between them and the cell's low side along x
    low: Floats  # (x, y, z, 3)
    high: Floats
    polygons: Floats  # (5, corners, 3): a triangle, then its bit in a slab, in a column and in a cell
    sizes: Longs  # by polygon


@loop
def _clip(tally: _Tally, source: int, target: int, axis: int, level: float, sign: float) -> None:
    """Keep what a polygon has above a level, or with a negative sign below it."""
    polygons = tally.polygons
    size = 0
    last = tally.sizes[source] - 1
    for corner in range(tally.sizes[source]):
        before = sign * (polygons[source, last, axis] - level)
        here = sign * (polygons[source, corner, axis] - level)
        if before * here < 0 and size < _MOST_CORNERS:
            for i in range(3):
                start = polygons[source, last, i]
                polygons[target, size, i] = start + before / (before - here) * (polygons[source, corner, i] - start)
            polygons[target, size, axis] = level
            size += 1
        if here >= 0 and size < _MOST_CORNERS:
            for i in range(3):
                polygons[target, size, i] = polygons[source, corner, i]
            size += 1
        last = corner
    tally.sizes[target] = size


@loop
def _slabs_met(tally: _Tally, axis: int, facing: float) -> tuple[int, int]:
    """The range of the slabs along an axis that its polygon meets. One on a plane goes with the solid behind it."""
    least, most = np.inf, -np.inf
    for corner in range(tally.sizes[axis]):
        least = min(least, tally.polygons[axis, corner, axis])
        most = max(most, tally.polygons[axis, corner, axis])
    first, last = 0, tally.shadow.shape[axis] - 1
    top = last
    while first < top:
        middle = (first + top + 1) // 2
        level = tally.levels[axis, middle]
        if level < least or (level == least and (least < most or facing < 0)):
            first = middle
        else:
            top = middle - 1
    while top < last and tally.levels[axis, top + 1] < most:
        top += 1
    return first, top + 1


@loop
def _clip_to_slab(tally: _Tally, axis: int, slab: int) -> None:
    _clip(tally, axis, wide(_SPARE), axis, tally.levels[axis, slab], 1.0)
    _clip(tally, wide(_SPARE), axis + 1, axis, tally.levels[axis, slab + 1], -1.0)


@step
def _add_bit(tally: _Tally, x: int, y: int, z: int) -> None:
    bit = tally.polygons[_IN_CELL]
    for corner in range(tally.sizes[_IN_CELL]):
        for axis in range(3):
            tally.low[x, y, z, axis] = min(tally.low[x, y, z, axis], bit[corner, axis])
            tally.high[x, y, z, axis] = max(tally.high[x, y, z, axis], bit[corner, axis])
    for corner in range(2, tally.sizes[_IN_CELL]):
        normal = normal_of((vector_at(bit, 0), vector_at(bit, corner - 1), vector_at(bit, corner)))
        for axis in range(3):
            tally.shadow[x, y, z, axis] += normal[axis] / 2
        height = (bit[0, 0] + bit[corner - 1, 0] + bit[corner, 0]) / 3 - tally.levels[0, x]
        tally.moment[x, y, z] += height * normal[0] / 2


@step
def _take_triangle(tally: _Tally, polygon: int, points: Floats, faces: Longs, face: int) -> None:
    for corner in range(3):
        for axis in range(3):
            tally.polygons[polygon, corner, axis] = points[faces[face, corner], axis]
    tally.sizes[polygon] = 3


@step
def _is_within(tally: _Tally, points: Floats, faces: Longs, face: int, cell: tuple[int, int, int]) -> bool:
    for axis in range(3):
        low, high = tally.levels[axis, cell[axis]], tally.levels[axis, cell[axis] + 1]
        for corner in range(3):
            if not low < points[faces[face, corner], axis] < high:
                return False
    return True


@loop
def _add_faces(tally: _Tally, points: Floats, faces: Longs, facing: float) -> None:
    """Fans are given the way that their caps face, since their triangles face either way. Other faces get 0."""
    along_x, along_y, along_z = wide(0), wide(1), wide(2)  # literals would compile each callee thrice
    x = y = z = wide(0)
    for face in range(len(faces)):
        if _is_within(tally, points, faces, face, (x, y, z)):  # the cell of the last face, as for most of a fine mesh
            _take_triangle(tally, wide(_IN_CELL), points, faces, face)
            _add_bit(tally, x, y, z)
            continue
        _take_triangle(tally, along_x, points, faces, face)
        normal = normal_of(triangle_at(points, faces, face)) if facing == 0 else (facing, facing, facing)
        for x in range(*_slabs_met(tally, along_x, normal[0])):
            _clip_to_slab(tally, along_x, x)
            for y in range(*_slabs_met(tally, along_y, normal[1])):
                _clip_to_slab(tally, along_y, y)
                for z in range(*_slabs_met(tally, along_z, normal[2])):
                    _clip_to_slab(tally, along_z, z)
                    _add_bit(tally, x, y, z)


def _tallied(points: Floats, faces: Longs, levels: list[Floats], facing: float) -> _Tally:
    shape = [len(along) - 1 for along in levels]
    table = np.zeros((3, max(shape) + 1))
    for row, along in zip(table, levels, strict=True):
        row[: len(along)] = along
    low = np.full((*shape, 3), np.inf)
    polygons = np.zeros((_SPARE + 1, _MOST_CORNERS, 3))
    tally = _Tally(table, np.zeros(low.shape), np.zeros(shape), low, -low, polygons, np.zeros(_SPARE + 1, np.int64))
    _add_faces(tally, *for_kernels(points, faces), facing)
    return tally


def _tallies(mesh: PieceMesh, levels: list[Floats]) -> list[_Tally]:
    """Of a piece's faces, its floors and its ceilings."""
    kinds = (mesh.faces, 0.0), (mesh.floors, -1.0), (mesh.ceilings, 1.0)
    return [_tallied(mesh.points, faces, levels, facing) for faces, facing in kinds]


def _sections(shadow: Floats) -> Floats:
    """By cell and axis, the area by which the solid goes on into the next cell."""
    return -np.stack([np.cumsum(shadow[..., axis], axis=axis) for axis in range(3)], axis=-1)


def profile(mesh: PieceMesh, axis: int, levels: Floats) -> Floats:
    """The area of a piece's section at each level along an axis, but for the first and last, which are its ends."""
    lattice = [levels if other == axis else np.array([-np.inf, np.inf]) for other in range(3)]
    return -np.cumsum(sum(tally.shadow[..., axis].ravel() for tally in _tallies(mesh, lattice)))[:-1]


def _neighbours(is_filled: Mask, joins_next: Mask) -> Longs:
    """(n, 6): the block that each joins along each axis, and then against each. `joins_next` is by block and axis."""
    cell = np.argwhere(is_filled)
    block = np.full(np.add(is_filled.shape, 1), NO_BLOCK)  # with a layer beyond
    block[tuple(cell.T)] = np.arange(len(cell))
    ahead = block[tuple((cell[:, None] + np.eye(3, dtype=np.int64)).transpose(2, 0, 1))]
    row, axis = np.nonzero(joins_next & (ahead != NO_BLOCK))
    neighbour = np.full((len(cell), 6), NO_BLOCK)
    neighbour[row, axis] = ahead[row, axis]
    neighbour[ahead[row, axis], 3 + axis] = row
    return neighbour


def blocks_of(mesh: PieceMesh, levels: list[Floats]) -> Blocks:
    """The blocks of a piece. The levels along each axis start and end at its box, and have those of its caps."""
    surface, floors, ceilings = _tallies(mesh, levels)
    widths = np.stack(np.meshgrid(*map(np.diff, levels), indexing="ij"), axis=-1)
    section = _sections(surface.shadow + floors.shadow + ceilings.shadow)
    on_high_side = section + ceilings.shadow
    on_low_side = on_high_side + surface.shadow
    volume = surface.moment + on_high_side[..., 0] * widths[..., 0]
    is_filled = volume > _ROUNDING * widths.prod(axis=-1)

    cell = np.ascontiguousarray(np.argwhere(is_filled))
    no_area = _ROUNDING * widths[is_filled].prod(axis=-1, keepdims=True) / widths[is_filled]
    low, high = (surface.levels[np.arange(3), cell + offset] for offset in (0, 1))
    return Blocks(
        cell=cell,
        low=np.where(on_low_side[is_filled] > no_area, low, np.minimum(surface.low[is_filled], high)),
        high=np.where(on_high_side[is_filled] > no_area, high, np.maximum(surface.high[is_filled], low)),
        volume=volume[is_filled],
        section=section[is_filled].clip(min=0),
        neighbour=_neighbours(is_filled, section[is_filled] > no_area),
    )

"""Giving caps vertices of their own, so that their triangles grow with their distance from the rim."""

from typing import NamedTuple

import numpy as np

from ....geometry.steps import cross, dot, minus, norm, vector_at
from ....geometry.vectors import norms
from ....kernels.arrays import INDEX, Floats, Indices, Longs, Mask, mask_of, wide
from ....kernels.jit import loop, step
from ....repair.sides import following, pair_sides
from ...subdivision import pieces_at_midpoints

_GROWTH = 0.4  # of the wanted edge length, with the distance from the rim
_ROOMY = 0.7  # a triangle is split if its centre is farther than this, in wanted lengths, from its corners
_ROUNDS = 24
_FLIPS = 60  # for each side, at most; rounding could otherwise keep flat triangles flipping
_CELL_HASH = np.array(
    [0x9E3779B97F4A7C1, 0x3C6EF372FE94F82B, 0x1B873593CC9E2D51, 0x2545F4914F6CDD1D, 0x5851F42D4C957F2D]
)


class Refined(NamedTuple):
    """Triangles whose first vertices are the given ones."""

    points: Floats
    triangles: Longs
    origin: Longs  # by vertex: a given vertex near it


class _Flips(NamedTuple):
    """Side `3 * t + i` of triangle t starts at `corners[3 * t + i]`."""

    corners: Indices
    twin: Indices
    stack: Indices
    is_waiting: Mask  # by side: whether it is on the stack


@step
def _next(side: int) -> int:
    return side - 2 if side % 3 == 2 else side + 1


@step
def _cosine_and_sine(chart: Floats, apex: int, a: int, b: int) -> tuple[float, float]:
    """Those of the angle at an apex, times the lengths of its sides."""
    u = minus(vector_at(chart, a), vector_at(chart, apex))
    v = minus(vector_at(chart, b), vector_at(chart, apex))
    return dot(u, v), norm(cross(u, v))


@step
def _is_delaunay(chart: Floats, a: int, b: int, left: int, right: int) -> bool:
    """Whether the two angles opposite the edge from a to b sum to at most π."""
    left_cosine, left_sine = _cosine_and_sine(chart, left, a, b)
    right_cosine, right_sine = _cosine_and_sine(chart, right, a, b)
    sine = left_sine * right_cosine + left_cosine * right_sine
    cosine = left_cosine * right_cosine - left_sine * right_sine
    return sine >= -1e-10 * abs(cosine) and (left_cosine >= 0 or right_cosine >= 0)


@step
def _has_neighbour(flips: _Flips, leaving: int, other: int) -> bool:
    """Whether the tail of a side is joined to another vertex. On a rim it takes a turn each way to tell."""
    for clockwise in range(2):
        side = wide(leaving)
        while side >= 0:
            if flips.corners[_next(side)] == other or flips.corners[_next(_next(side))] == other:
                return True
            side = flips.twin[side if clockwise else _next(_next(side))]
            if clockwise and side >= 0:
                side = _next(side)
            if side == leaving:
                return False
    return False


@step
def _pair(flips: _Flips, side: int, other: int) -> None:
    flips.twin[side] = other
    if other >= 0:
        flips.twin[other] = side


@step
def _flip(flips: _Flips, side: int, twin: int) -> None:
    """Turn an edge. The sides that followed its two become the new edge, and its own two take their places."""
    beyond_left = wide(flips.twin[_next(side)])
    beyond_right = wide(flips.twin[_next(twin)])
    flips.corners[_next(side)] = flips.corners[_next(_next(twin))]
    flips.corners[_next(twin)] = flips.corners[_next(_next(side))]
    _pair(flips, side, beyond_right)
    _pair(flips, twin, beyond_left)
    _pair(flips, _next(side), _next(twin))


@loop
def _make_delaunay(flips: _Flips, chart: Floats) -> None:
    """Flip edges until all are Delaunay. All sides start on the stack."""
    corners = flips.corners
    size = len(flips.stack)
    for _ in range(_FLIPS * len(corners)):
        if size == 0:
            return
        size -= 1
        side = wide(flips.stack[size])
        twin = wide(flips.twin[side])
        flips.is_waiting[side] = False
        if twin < 0:
            continue
        left, right = _next(_next(side)), _next(_next(twin))  # the sides that start at the two apexes
        if _is_delaunay(chart, corners[side], corners[twin], corners[left], corners[right]):
            continue
        older, newer = (left, right) if corners[left] < corners[right] else (right, left)
        if _has_neighbour(flips, older, corners[newer]):  # a new vertex may have gathered very many edges
            continue
        _flip(flips, side, twin)
        for outer in (side, twin, left, right):
            if not flips.is_waiting[outer]:
                flips.stack[size] = outer
                flips.is_waiting[outer] = True
                size += 1


def _delaunay(chart: Floats, triangles: Longs) -> Longs:
    corners = triangles.astype(INDEX).ravel()
    twin, _ = pair_sides(triangles, len(chart))
    _make_delaunay(_Flips(corners, twin, np.arange(len(twin), dtype=INDEX), np.ones(len(twin), bool)), chart)
    return corners.reshape(-1, 3).astype(np.int64)


def _one_in_each_cell(centres: Floats, wanted: Floats, cap: Longs) -> Longs:
    """Rows of centres that lie about their wanted length apart. Thin triangles side by side have nearly the same."""
    level = np.ceil(np.log2(wanted))
    cells = np.column_stack([cap, level, np.floor(centres / 2 ** level[:, None]).clip(-1e18, 1e18)]).astype(np.int64)
    return np.unique(cells @ _CELL_HASH, return_index=True)[1]


def refined(chart: Floats, triangles: Longs, cap: Longs, size: Floats) -> Refined:
    """Put a vertex into each triangle that is large for the `size` wanted at its vertices, until none is."""
    origin = np.arange(len(chart))
    finished = []
    for _ in range(_ROUNDS):
        triangles = _delaunay(chart, triangles)
        corners = chart.take(triangles.T, axis=0)
        centres = corners.mean(axis=0)
        distances = norms(corners - centres)
        wanted = (size[triangles.T] + _GROWTH * distances).min(axis=0)
        large = np.flatnonzero(distances.min(axis=0) > _ROOMY * wanted)
        if len(large) == 0:
            break
        cap_of_triangle = cap[origin[triangles[:, 0]]]
        large = large[_one_in_each_cell(centres[large], wanted[large], cap_of_triangle[large])]

        new = len(chart) + np.arange(len(large))
        chart = np.vstack([chart, centres[large]])
        size = np.append(size, wanted[large])
        origin = np.append(origin, origin[triangles[large, distances[:, large].argmin(axis=0)]])
        a, b, c = triangles[large].T
        thirds = np.stack([a, b, new, b, c, new, c, a, new], axis=1).reshape(-1, 3)

        is_growing = mask_of(cap_of_triangle[large], cap.max() + 1)[cap_of_triangle]
        finished.append(triangles[~is_growing])
        is_growing[large] = False
        triangles = np.vstack([triangles[is_growing], thirds])
    return Refined(chart, np.vstack([*finished, triangles]), origin)


def without_chords(mesh: Refined, is_pinch: Mask) -> Refined:
    """Halve the inner edges that join two rim vertices, or have one that is a pinch. `is_pinch` is by rim vertex."""
    points, triangles, origin = mesh
    twin, _ = pair_sides(triangles, len(points))
    sides = np.flatnonzero(twin > np.arange(len(twin)))
    ends = triangles.ravel()[np.stack([sides, following(sides)], axis=1)]
    is_halved = (ends < len(is_pinch)).all(axis=1) | mask_of(np.flatnonzero(is_pinch), len(points))[ends].any(axis=1)
    sides, chords = sides[is_halved], ends[is_halved]

    chord_of_side = np.full(len(twin), -1)
    chord_of_side[sides] = chord_of_side[twin[sides]] = np.arange(len(chords))
    parents, pieces = pieces_at_midpoints(triangles, chord_of_side.reshape(-1, 3), len(points))
    return Refined(
        np.vstack([points, points[chords].mean(axis=1)]),
        np.vstack([np.delete(triangles, parents, axis=0), pieces]),
        np.append(origin, origin[chords[:, 0]]),
    )

"""Spanning rings by smooth walls with vertices of their own.

A wall is refined in its chart, to triangles that grow with their distance from the rim. The new vertices then follow
the rim harmonically. So a plane rim gets a plane wall, and a rim with a simple shadow gets a height field over it,
which cannot fold. No edge joins two corners of a rim, so none can coincide with an edge of the surface.
"""

from typing import Any, NamedTuple

import numpy as np

from ....geometry.vectors import norms
from ....kernels.arrays import INDEX, Array, Floats, Indices, Longs, Mask
from ....kernels.jit import loop, step
from ....kernels.stop import Stop
from ....repair.sides import following, pair_sides
from ...subdivision import pieces_at_midpoints
from .outlines import outline
from .rings import Rings

_GROWTH = 0.4  # of the wanted edge length, with the distance from the rim
_ROOMY = 0.7  # a triangle is split if its centre is farther than this, in wanted lengths, from its corners
_ROUNDS = 24
_FLIPS = 60  # for each side, at most; rounding could otherwise keep flat triangles flipping


class Membranes(NamedTuple):
    """Walls that wind as their rings do. A *slot* is a vertex of one: the rings' places come first."""

    points: Floats  # by slot
    triangles: Longs  # of slots
    wall: Longs  # by slot
    place: Longs  # by slot: a place near it


class _Flips(NamedTuple):
    corners: Indices
    twin: Indices
    stack: Indices
    waiting: Mask  # by side: whether it is on the stack


@step
def _next(side: int) -> int:
    return side - 2 if side % 3 == 2 else side + 1


@step
def _angle(chart: Floats, apex: int, a: int, b: int) -> float:
    ux, uy, uz = chart[a, 0] - chart[apex, 0], chart[a, 1] - chart[apex, 1], chart[a, 2] - chart[apex, 2]
    vx, vy, vz = chart[b, 0] - chart[apex, 0], chart[b, 1] - chart[apex, 1], chart[b, 2] - chart[apex, 2]
    sine = np.sqrt((uy * vz - uz * vy) ** 2 + (uz * vx - ux * vz) ** 2 + (ux * vy - uy * vx) ** 2)
    return np.arctan2(sine, ux * vx + uy * vy + uz * vz)


@step
def _has_neighbour(flips: _Flips, leaving: int, other: int) -> bool:
    """Whether the tail of a side is joined to another vertex. On a rim it takes a turn each way to tell."""
    for clockwise in range(2):
        side = leaving + 0
        while side >= 0:
            if flips.corners[_next(side)] == other or flips.corners[_next(_next(side))] == other:
                return True
            side = flips.twin[side if clockwise else _next(_next(side))]
            side = _next(side) if clockwise and side >= 0 else side
            if side == leaving:
                return False
    return False


@step
def _pair(flips: _Flips, side: int, other: int) -> None:
    flips.twin[side] = other
    if other >= 0:
        flips.twin[other] = side


@loop
def _make_delaunay(flips: _Flips, chart: Floats) -> None:
    """Flip edges until the two angles opposite each sum to at most π. All sides start on the stack."""
    corners, twin, size = flips.corners, flips.twin, len(flips.stack)
    for _ in range(_FLIPS * len(corners)):
        if size == 0:
            return
        size -= 1
        s = flips.stack[size] + 0
        t, flips.waiting[s] = twin[s] + 0, False
        if t < 0:
            continue
        s1, t1 = _next(s), _next(t)
        a, b, c, d = corners[s], corners[t], corners[_next(s1)], corners[_next(t1)]
        if _angle(chart, c, a, b) + _angle(chart, d, a, b) <= np.pi + 1e-10 or _has_neighbour(flips, _next(s1), d):
            continue
        corners[s1], corners[t1], beyond_s1, beyond_t1 = d, c, twin[s1] + 0, twin[t1] + 0
        _pair(flips, s, beyond_t1)
        _pair(flips, t, beyond_s1)
        _pair(flips, s1, t1)
        for side in (s, t, _next(s1), _next(t1)):
            if not flips.waiting[side]:
                flips.stack[size], flips.waiting[side] = side, True
                size += 1


def _delaunay(chart: Floats, triangles: Longs) -> Longs:
    corners, (twin, _) = triangles.astype(INDEX).ravel(), pair_sides(triangles, len(chart))
    _make_delaunay(_Flips(corners, twin, np.arange(len(twin), dtype=INDEX), np.ones(len(twin), bool)), chart)
    return corners.reshape(-1, 3).astype(np.int64)


def _refined(chart: Floats, triangles: Longs, wall: Longs, size: Floats, stop: Stop) -> tuple[Floats, Longs, Longs]:
    """Put vertices into the triangles that are large for `size`. Also returns a given vertex near each vertex."""
    origin, finished = np.arange(len(chart)), []
    for _ in range(_ROUNDS):
        triangles = _delaunay(chart, triangles)
        centres = chart[triangles].mean(axis=1)
        distances = norms(chart[triangles] - centres[:, None])
        wanted = (size[triangles] + _GROWTH * distances).min(axis=1)
        large = np.flatnonzero(distances.min(axis=1) > _ROOMY * wanted)
        if len(large) == 0 or stop[0]:
            break
        # Thin triangles side by side have nearly the same centre, so only one is split in each cell of a grid.
        owner, level = wall[origin[triangles[:, 0]]], np.ceil(np.log2(wanted[large]))
        cells = np.column_stack([owner[large], level, np.floor(centres[large] / 2 ** level[:, None])])
        large = large[np.unique((cells + 0.0).view("V40").ravel(), return_index=True)[1]]
        a, b, c = triangles[large].T
        new = len(chart) + np.arange(len(large))
        chart, size = np.vstack([chart, centres[large]]), np.append(size, wanted[large])
        origin = np.append(origin, origin[triangles[large, distances[large].argmin(axis=1)]])
        growing = np.isin(owner, owner[large])
        finished.append(triangles[~growing])
        growing[large] = False
        thirds = np.stack([a, b, new, b, c, new, c, a, new], axis=1).reshape(-1, 3)
        triangles = np.vstack([triangles[growing], thirds])
    return chart, np.vstack([*finished, triangles]), origin


def without_chords(points: Floats, triangles: Longs, repeated: Mask) -> tuple[Floats, Longs, Longs]:
    """Halve the inner edges that join two places, or have a `repeated` one. Also gives an old vertex near each."""
    twin, _ = pair_sides(triangles, len(points))
    sides = np.flatnonzero(twin > np.arange(len(twin)))
    ends = triangles.ravel()[np.stack([sides, following(sides)], axis=1)]
    chosen = (ends < len(repeated)).all(axis=1) | np.isin(ends, np.flatnonzero(repeated)).any(axis=1)
    row, chords = np.full(len(twin), -1), ends[chosen]
    row[sides[chosen]] = row[twin[sides[chosen]]] = np.arange(len(chords))
    parents, pieces = pieces_at_midpoints(triangles, row.reshape(-1, 3), len(points))
    return (
        np.vstack([points, points[chords].mean(axis=1)]),
        np.vstack([np.delete(triangles, parents, axis=0), pieces]),
        np.append(np.arange(len(points)), chords[:, 0]),
    )


def _laplacian(points: Floats, triangles: Array) -> Any:
    """The sparse cotangent Laplacian, with weights kept positive so that harmonic values stay in range."""
    from scipy import sparse

    apex, a, b = (np.roll(triangles, -turn, axis=1).ravel() for turn in range(3))
    u, v = points[a] - points[apex], points[b] - points[apex]
    sines = np.maximum(norms(np.cross(u, v)), 1e-3 * norms(u) * norms(v) + np.finfo(float).tiny)
    weights = sparse.coo_array((np.vecdot(u, v) / sines, (a, b)), (len(points),) * 2).tocsr()
    edges = sparse.coo_array((np.ones(len(a)), (a, b)), weights.shape).tocsr()
    weights = (weights + weights.T).maximum(0.02 * (edges + edges.T))
    return (sparse.diags_array(weights.sum(axis=1)) - weights).tocsr()


def _harmonic(matrix: Any, given: Floats) -> Floats:
    """Values at all vertices, from those at the first ones and a Laplacian."""
    from scipy.sparse import linalg

    n = len(given)
    return np.vstack([given, linalg.splu(matrix[n:, n:].tocsc()).solve(-matrix[n:, :n] @ given)])


def membranes(rings: Rings, outer_of: Longs, vertex: Longs, inward: Floats, stop: Stop) -> Membranes:
    """Span each ring and its holes, which run the other way.

    By place, `vertex` tells which are the same point, and `inward` is the surface's normal along the step, or 0.
    """
    chart, triangles, planar, wall = outline(rings, outer_of, inward, stop)
    n_places, lengths = len(rings.points), norms(rings.steps)
    size = np.empty(n_places)
    size[rings.after] = (lengths + lengths[rings.after]) / 2
    size = np.maximum(size, (np.bincount(rings.ring, lengths) / rings.sizes / 2)[rings.ring]) + np.finfo(float).tiny
    place = np.append(np.arange(n_places), rings.first[wall[n_places:]])
    chart, triangles, origin = _refined(chart, triangles, wall, size[place], stop)

    _, which, visits = np.unique(wall[:n_places] * (vertex.max() + 1) + vertex, return_inverse=True, return_counts=True)
    for _ in range(1 + (visits > 1).any()):  # halving a chord between two visits to a point joins a vertex to both
        chart, triangles, older = without_chords(chart, triangles, visits[which] > 1)
        origin = origin[older]

    base = np.where(planar[origin, None], chart, rings.centres[wall[origin]])
    points = base + _harmonic(_laplacian(chart, triangles), rings.points - base[:n_places])
    points[:n_places] = rings.points
    return Membranes(points, triangles, wall[origin], place[origin])

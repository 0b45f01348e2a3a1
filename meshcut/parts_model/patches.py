"""A component as a few thousand patches whose borders follow its creases: the graph that the models work on.

Tiles are merged by Ward's rule on position and normal, so patches are smaller where the surface bends.
"""

from typing import NamedTuple

import numpy as np

from ..kernels.arrays import INDEX, Array, Floats, Indices, Longs
from ..kernels.jit import loop, step
from ..kernels.search import Graph
from ..solvers.flow import graph_of
from .tiles import Tiles

_TURN = 0.03  # the distance that a unit change of the normal counts as
_DEAREST = 5e-8  # the cost up to which patches merge, which leaves about 2,000
_MOST = 4000  # beyond so many patches, merging goes on
_TINY = 1e-14  # the area that a tile has at least


class Patches(NamedTuple):
    """Lengths are in units of the root of the component's area. A *link* is the border between two patches."""

    area: Floats
    centre: Floats  # (n, 3)
    normal: Floats  # (n, 3): the mean, which is shorter than 1 where the patch bends
    radius: Floats  # the root of the mean squared distance from the centre
    bending: Floats  # (n, 6): the sum over its edges of angle × length × `outer(direction)`
    rim: Floats  # the length of open boundary
    left: Longs  # by link, as are the rest
    right: Longs
    length: Floats  # from end to end, so that the zigzag of the tiles does not count
    along: Floats  # (m, 3): the direction, with `left` on its left
    middle: Floats  # (m, 3)
    bend: Floats  # the mean angle at its edges; negative in a crease
    graph: Graph


def outer(v: Floats) -> Floats:
    """(n, 6): the products xx, yy, zz, xy, yz and zx."""
    return np.hstack([v * v, v * np.roll(v, -1, axis=1)])


def unit(v: Floats) -> Floats:
    return v / np.maximum(np.linalg.norm(v, axis=-1, keepdims=True), 1e-30)


@loop
def _measure_tiles(tiles: Tiles, rows: Floats) -> None:
    """Fill a row for each tile: its centroid, its normal times `_TURN`, and its area."""
    p = tiles.points
    for t in range(len(rows)):
        a, b, c = tiles.vertex[3 * t], tiles.vertex[3 * t + 1], tiles.vertex[3 * t + 2]
        squared = 0.0
        for i in range(3):
            j, k = (i + 1) % 3, (i + 2) % 3
            rows[t, i] = (p[a, i] + p[b, i] + p[c, i]) / 3
            rows[t, 3 + i] = (p[b, j] - p[a, j]) * (p[c, k] - p[a, k]) - (p[b, k] - p[a, k]) * (p[c, j] - p[a, j])
            squared += rows[t, 3 + i] ** 2
        rows[t, 6] = max(np.sqrt(squared) / 2, _TINY)
        for i in range(3, 6):
            rows[t, i] *= _TURN / (2 * rows[t, 6])


class _Merging(NamedTuple):
    rows: Floats  # by group, as `_measure_tiles` makes them
    pairs: Indices  # (k, 2): neighbours, with repeats
    cheapest: Array  # float32, so that rounding errors seldom break the ties of a regular mesh
    partner: Indices
    into: Indices  # each group's number after the round


@step
def _choose_partners(state: _Merging, n: int, n_pairs: int, limit: float) -> None:
    for v in range(n):
        state.cheapest[v], state.partner[v], state.into[v] = limit, -1, -1
    for i in range(n_pairs):
        a, b = state.pairs[i, 0], state.pairs[i, 1]
        squared = 0.0
        for k in range(6):
            squared += (state.rows[a, k] - state.rows[b, k]) ** 2
        cost = np.float32(squared * state.rows[a, 6] * state.rows[b, 6] / (state.rows[a, 6] + state.rows[b, 6]))
        if cost < state.cheapest[a]:
            state.cheapest[a], state.partner[a] = cost, b
        if cost < state.cheapest[b]:
            state.cheapest[b], state.partner[b] = cost, a


@loop
def _merge_round(state: _Merging, n: int, n_pairs: int, limit: float) -> tuple[int, int]:
    """Merge each group with its cheapest neighbour, if that is free and under the limit. Returns the new counts."""
    _choose_partners(state, n, n_pairs, limit)
    rows, count, kept = state.rows, 0, 0
    for v in range(n):
        if state.into[v] < 0:
            u = state.partner[v] if state.partner[v] >= 0 and state.into[state.partner[v]] < 0 else v
            own, other = rows[v, 6], rows[u, 6] * (u != v)
            for k in range(6):
                rows[count, k] = (own * rows[v, k] + other * rows[u, k]) / (own + other)
            rows[count, 6], state.into[v], state.into[u] = own + other, count, count
            count += 1
    for i in range(n_pairs):
        a, b = state.into[state.pairs[i, 0]], state.into[state.pairs[i, 1]]
        state.pairs[kept, 0], state.pairs[kept, 1] = a, b
        kept += a != b
    return count, kept


def _merged(rows: Floats, pairs: Indices) -> tuple[Indices, Floats]:
    """The patch of each tile, and the rows of the patches."""
    n, n_pairs = len(rows), len(pairs)
    state = _Merging(rows.copy(), pairs, np.empty(n, np.float32), *np.empty((2, n), INDEX))
    # The cost goes with the square of the area, so at this rate the limit is never far ahead of the merging.
    limits = _DEAREST / 2.0 ** np.array([*range(int(2 * np.log2(max(n / 2000, 1))) + 1, 0, -1), 0, 0, 0])
    maps: list[Indices] = []
    while len(maps) < len(limits) or n > _MOST:
        limit = limits[len(maps)] if len(maps) < len(limits) else _DEAREST * 1.3 ** (len(maps) - len(limits))
        before, (n, n_pairs) = n, _merge_round(state, n, n_pairs, limit)
        maps.append(state.into[:before].copy())
    patch = np.arange(n, dtype=INDEX)
    for into in reversed(maps):
        patch = patch.take(into)
    return patch, state.rows[:n]


@loop
def _sum_edges(tiles: Tiles, rows: Floats, patch: Indices, angle: Floats, sums: Floats) -> None:
    """Find the angle at each corner's edge, and sum each patch's `bending`, `rim` and second moment."""
    p = tiles.points
    for corner in range(len(tiles.vertex)):
        t, twin = corner // 3, tiles.twin[corner]
        a, b = tiles.vertex[corner], tiles.vertex[3 * t + (corner + 1) % 3]
        e = (p[b, 0] - p[a, 0], p[b, 1] - p[a, 1], p[b, 2] - p[a, 2])
        length = np.sqrt(e[0] ** 2 + e[1] ** 2 + e[2] ** 2)
        sums[patch[t], 7] += rows[t, 6] * rows[t, corner % 3] ** 2
        if twin < 0:
            sums[patch[t], 6] += length
        elif twin < corner and length > 0:
            u, sine, cosine = twin // 3, 0.0, 0.0
            for i in range(3):
                j, k = 3 + (i + 1) % 3, 3 + (i + 2) % 3
                sine += (rows[t, j] * rows[u, k] - rows[t, k] * rows[u, j]) * e[i]
                cosine += rows[t, 3 + i] * rows[u, 3 + i] * length
            angle[corner] = np.arctan2(sine, cosine) if min(rows[t, 6], rows[u, 6]) > _TINY else 0.0
            for i in range(6):
                half = angle[corner] * e[i % 3] * e[(i + i // 3) % 3] / (2 * length)
                sums[patch[t], i] += half
                sums[patch[u], i] += half


def patches_of(tiles: Tiles) -> tuple[Patches, Indices]:
    """The patches, and the patch of each tile."""
    rows = np.empty((len(tiles.face), 7))
    _measure_tiles(tiles, rows)
    corners = np.flatnonzero((tiles.twin >= 0) & (tiles.twin < np.arange(len(tiles.twin), dtype=INDEX)))
    pairs = np.stack([corners // 3, tiles.twin[corners] // 3], axis=1, dtype=INDEX)
    patch, means = _merged(rows, pairs.copy())
    n, area, centre = len(means), means[:, 6].copy(), means[:, :3].copy()
    angle, sums = np.zeros(len(tiles.twin)), np.zeros((n, 8))
    _sum_edges(tiles, rows, patch, angle, sums)
    radius = np.sqrt(np.maximum(sums[:, 7] / area - (centre**2).sum(axis=1), area / (2 * np.pi)))

    a, b = patch.take(pairs).T
    corners, a, b = corners[a != b], a[a != b].astype(np.int64), b[a != b].astype(np.int64)
    keys, link = np.unique(np.minimum(a, b) * n + np.maximum(a, b), return_inverse=True)
    tail, head = tiles.points[tiles.vertex[[corners, corners - corners % 3 + (corners + 1) % 3]]]
    lengths = np.linalg.norm(head - tail, axis=1) + _TINY

    def total(values: Floats) -> Floats:
        return np.stack([np.bincount(link, column) for column in values.T], axis=1)

    zigzag, bent = total(np.stack([lengths, lengths * angle[corners]], axis=1)).T
    chord = total((head - tail) * np.sign(b - a)[:, None])
    middle = total((head + tail) * lengths[:, None] / 2) / zigzag[:, None]
    length, (left, right) = np.maximum(np.linalg.norm(chord, axis=1), zigzag / 3), np.divmod(keys, n)
    by_patch = area, centre, means[:, 3:6] / _TURN, radius, sums[:, :6], sums[:, 6]
    return Patches(*by_patch, left, right, length, unit(chord), middle, bent / zigzag, graph_of(n, left, right)), patch

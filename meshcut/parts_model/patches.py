"""A component as a few thousand patches whose borders follow its creases: the graph that the models work on.

Tiles are merged by Ward's rule on position and normal, so patches are smaller where the surface bends.
"""

from typing import NamedTuple

import numpy as np

from ..geometry import groups
from ..geometry.vectors import norms, unit
from ..kernels.arrays import INDEX, Array, Floats, Indices, Longs
from ..kernels.jit import loop, step
from ..kernels.search import Graph
from ..solvers.flow import graph_of
from .tiles import Tiles

_TURN = 0.03  # the distance that a unit change of the normal counts as
_DEAREST = 5e-8  # the cost up to which patches merge, on a component of area 1
_USUAL = 2000  # the patches that this leaves; beyond twice as many, merging goes on
_STALLED = 0.2  # a round stalls if its merges are under this share of the groups that want one
_JITTER = 0.3  # by how much costs are then shaken
_SCRAMBLE = 2654435761  # Knuth's multiplier, which makes noise of a count
_TINY = 1e-14  # the area that a tile has at least

OUTER_COUNTS = np.array([1, 1, 1, 2, 2, 2])  # how often each product of `outer` stands in the symmetric matrix

# The columns of a tile's or a group's row. A distance over those before the area is the one that merging goes by.
_CENTRE, _NORMAL, _AREA = 0, 3, 6
# The columns of a patch's sums.
_BENDING, _MOMENT = 0, 6


class Patches(NamedTuple):
    """Lengths are in units of the root of the component's area. A *link* is the border between two patches."""

    area: Floats
    centre: Floats  # (n, 3)
    normal: Floats  # (n, 3): the mean, which is shorter than 1 where the patch bends
    radius: Floats  # the root of the mean squared distance from the centre
    bending: Floats  # (n, 6): the sum over its edges of angle × length × `outer(direction)`
    left: Longs  # by link, as are the rest
    right: Longs
    length: Floats  # from end to end, so that the zigzag of the tiles does not count
    along: Floats  # (m, 3): the direction, with `left` on its left
    middle: Floats  # (m, 3)
    bend: Floats  # the mean angle at its edges; negative in a crease
    step: Floats  # from centre to centre
    graph: Graph

    def scaled(self, factor: float) -> "Patches":
        lengths = ("centre", "radius", "bending", "length", "middle", "step")
        return self._replace(area=self.area * factor**2, **{name: getattr(self, name) * factor for name in lengths})


def outer(v: Floats) -> Floats:
    """(n, 6): the products xx, yy, zz, xy, yz and zx."""
    return np.hstack([v * v, v * np.roll(v, -1, axis=1)])


@loop
def _measure_tiles(tiles: Tiles, rows: Floats) -> None:
    """Fill a row for each tile: its centroid, its normal times `_TURN`, and its area."""
    p = tiles.points
    for t in range(len(rows)):
        a, b, c = tiles.vertex[3 * t], tiles.vertex[3 * t + 1], tiles.vertex[3 * t + 2]
        squared = 0.0
        for i in range(3):
            j, k = (i + 1) % 3, (i + 2) % 3
            rows[t, _CENTRE + i] = (p[a, i] + p[b, i] + p[c, i]) / 3
            cross = (p[b, j] - p[a, j]) * (p[c, k] - p[a, k]) - (p[b, k] - p[a, k]) * (p[c, j] - p[a, j])
            rows[t, _NORMAL + i] = cross
            squared += cross**2
        rows[t, _AREA] = max(np.sqrt(squared) / 2, _TINY)
        for i in range(_NORMAL, _AREA):
            rows[t, i] *= _TURN / (2 * rows[t, _AREA])


class _Merging(NamedTuple):
    rows: Floats  # by group, as `_measure_tiles` makes them
    pairs: Indices  # (k, 2): neighbours, with repeats
    cheapest: Array  # float32, so that rounding errors seldom break the ties of a regular mesh
    partner: Indices
    into: Indices  # each group's number after the round


@step
def _choose_partners(state: _Merging, n: int, n_pairs: int, limit: float, jitter: float) -> None:
    for v in range(n):
        state.cheapest[v] = limit
        state.partner[v] = state.into[v] = -1
    for i in range(n_pairs):
        a, b = state.pairs[i, 0], state.pairs[i, 1]
        squared = 0.0
        for k in range(_AREA):
            squared += (state.rows[a, k] - state.rows[b, k]) ** 2
        one, other = state.rows[a, _AREA], state.rows[b, _AREA]
        squared *= 1 + jitter * ((i * _SCRAMBLE >> 16) % 1024 / 1024 - 0.5)
        cost = np.float32(squared * one * other / (one + other))
        if cost < state.cheapest[a]:
            state.cheapest[a], state.partner[a] = cost, b
        if cost < state.cheapest[b]:
            state.cheapest[b], state.partner[b] = cost, a


@loop
def _merge_round(state: _Merging, n: int, n_pairs: int, limit: float, jitter: float) -> tuple[int, int]:
    """Merge each group with its cheapest neighbour, if that is free and under the limit. Returns the new counts."""
    _choose_partners(state, n, n_pairs, limit, jitter)
    rows = state.rows
    count = 0
    for v in range(n):
        if state.into[v] < 0:
            u = state.partner[v] if state.partner[v] >= 0 and state.into[state.partner[v]] < 0 else v
            own, other = rows[v, _AREA], rows[u, _AREA] * (u != v)
            for k in range(_AREA):
                rows[count, k] = (own * rows[v, k] + other * rows[u, k]) / (own + other)
            rows[count, _AREA] = own + other
            state.into[v] = state.into[u] = count
            count += 1
    kept = 0
    for i in range(n_pairs):
        a, b = state.into[state.pairs[i, 0]], state.into[state.pairs[i, 1]]
        state.pairs[kept, 0], state.pairs[kept, 1] = a, b
        kept += a != b
    return count, kept


def _merged(rows: Floats, pairs: Indices, detail: float) -> tuple[Indices, Floats]:
    """The patch of each tile, and the rows of the patches."""
    n, n_pairs = len(rows), len(pairs)
    state = _Merging(rows.copy(), pairs, np.empty(n, np.float32), *np.empty((2, n), INDEX))
    # The cost goes with the square of the area, so at this rate the limit is never far ahead of the merging.
    limits = _DEAREST / 2.0 ** np.array([*range(int(2 * np.log2(max(n / (_USUAL * detail), 1))) + 1, 0, -1), 0, 0, 0])
    maps: list[Indices] = []
    jitter = 0.0
    while len(maps) < len(limits) or n > 2 * _USUAL * detail:
        limit = limits[len(maps)] if len(maps) < len(limits) else _DEAREST * 1.3 ** (len(maps) - len(limits))
        before = n
        n, n_pairs = _merge_round(state, n, n_pairs, limit, jitter)
        maps.append(state.into[:before].copy())
        # On a regular grid all groups prefer the same direction, and find their partner taken.
        if not jitter and before - n < _STALLED * np.count_nonzero(state.partner[:before] >= 0):
            jitter = _JITTER
            limits = np.insert(limits, min(len(maps), len(limits)), limit)
    patch = np.arange(n, dtype=INDEX)
    for into in reversed(maps):
        patch = patch.take(into)
    return patch, state.rows[:n]


@loop
def _sum_edges(tiles: Tiles, rows: Floats, patch: Indices, angle: Floats, sums: Floats) -> None:
    """Find the angle at each corner's edge, and sum each patch's `bending` and second moment."""
    p = tiles.points
    for corner in range(len(tiles.vertex)):
        t = corner // 3
        twin = tiles.twin[corner]
        a, b = tiles.vertex[corner], tiles.vertex[3 * t + (corner + 1) % 3]
        e = (p[b, 0] - p[a, 0], p[b, 1] - p[a, 1], p[b, 2] - p[a, 2])
        length = np.sqrt(e[0] ** 2 + e[1] ** 2 + e[2] ** 2)
        sums[patch[t], _MOMENT] += rows[t, _AREA] * rows[t, _CENTRE + corner % 3] ** 2
        if 0 <= twin < corner and length > 0:
            u = twin // 3
            sine = cosine = 0.0
            for i in range(3):
                j, k = _NORMAL + (i + 1) % 3, _NORMAL + (i + 2) % 3
                sine += (rows[t, j] * rows[u, k] - rows[t, k] * rows[u, j]) * e[i]
                cosine += rows[t, _NORMAL + i] * rows[u, _NORMAL + i] * length
            angle[corner] = np.arctan2(sine, cosine) if min(rows[t, _AREA], rows[u, _AREA]) > _TINY else 0.0
            for i in range(6):
                half = angle[corner] * e[i % 3] * e[(i + i // 3) % 3] / (2 * length)
                sums[patch[t], _BENDING + i] += half
                sums[patch[u], _BENDING + i] += half


def patches_of(tiles: Tiles, detail: float) -> tuple[Patches, Indices]:
    """The patches of tiles whose area sums to `detail`, and the patch of each tile."""
    rows = np.empty((len(tiles.face), _AREA + 1))
    _measure_tiles(tiles, rows)
    corners = np.flatnonzero((tiles.twin >= 0) & (tiles.twin < np.arange(len(tiles.twin), dtype=INDEX)))
    pairs = np.stack([corners // 3, tiles.twin[corners] // 3], axis=1, dtype=INDEX)
    patch, means = _merged(rows, pairs.copy(), detail)

    n = len(means)
    area = means[:, _AREA].copy()
    centre = means[:, _CENTRE:_NORMAL].copy()
    angle = np.zeros(len(tiles.twin))
    sums = np.zeros((n, _MOMENT + 1))
    _sum_edges(tiles, rows, patch, angle, sums)
    variance = sums[:, _MOMENT] / area - (centre**2).sum(axis=1)

    # A link is made of the tiles' edges that lie between its two patches.
    a, b = patch.take(pairs).T
    crossed = a != b
    corners = corners[crossed]
    a, b = a[crossed].astype(np.int64), b[crossed].astype(np.int64)
    keys, link = np.unique(np.minimum(a, b) * n + np.maximum(a, b), return_inverse=True)
    left, right = np.divmod(keys, n)
    tail, head = tiles.points[tiles.vertex[[corners, corners - corners % 3 + (corners + 1) % 3]]]
    lengths = norms(head - tail) + _TINY
    chord = groups.sums(link, (head - tail) * np.sign(b - a)[:, None])
    patches = Patches(
        area=area,
        centre=centre,
        normal=means[:, _NORMAL:_AREA] / _TURN,
        radius=np.sqrt(np.maximum(variance, area / (2 * np.pi))),
        bending=sums[:, _BENDING:_MOMENT],
        left=left,
        right=right,
        length=np.maximum(norms(chord), groups.sums(link, lengths) / 3),
        along=unit(chord),
        middle=groups.means(link, (head + tail) / 2, weights=lengths),
        bend=groups.means(link, angle[corners], weights=lengths),
        step=norms(centre[right] - centre[left]) + 1e-9,
        graph=graph_of(n, left, right),
    )
    return patches, patch

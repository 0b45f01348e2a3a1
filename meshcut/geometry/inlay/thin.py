"""Removing the pieces of split faces that are so thin that float32 would flatten them or turn them over.

A needle goes by merging a new vertex into a close neighbour, and a flat piece by flipping its longest side. Neither
changes the topology, moves an old vertex, or takes a face's last piece. A curve follows the edges that replace its own.
"""

import math
from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np

from ...kernels.arrays import Floats, Longs, Mask, mask_of
from .corners import heights
from .fans import Corners, Fans, height, lowest_first, normal

_THIN = 0.5  # the least height of a piece, in tolerances
_ALONG_A_CURVE = 8  # how far a vertex may slide along a curve, in tolerances; in other directions it is one
_RINGS = 2  # of faces around the thin pieces, in which changes may be made


class _ThinPatch:
    """The triangles around thin pieces, each with its parent, and the curves' edges among them."""

    def __init__(self, points: Floats, n_old: int, triangles: Longs, is_free: Mask, tolerance: float) -> None:
        """`is_free` marks the vertices whose every triangle is given."""
        used = np.unique(triangles)
        self._position = dict(zip(used.tolist(), points[used].tolist(), strict=True))
        self._n_old = n_old
        self._is_free = is_free
        self._tolerance = tolerance
        self._fans = Fans()
        self._walks_at: dict[int, list[list[int]]] = defaultdict(list)
        self.parent: dict[Corners, int] = {}
        self.n_pieces: Counter[int] = Counter()

    def add(self, triangle: Corners, parent: int) -> None:
        self._fans.add(*triangle)
        self.parent[lowest_first(*triangle)] = parent
        self.n_pieces[parent] += 1

    def _remove(self, triangle: Corners) -> int:
        self._fans.remove(*triangle)
        parent = self.parent.pop(lowest_first(*triangle))
        self.n_pieces[parent] -= 1
        return parent

    def follow(self, walk: list[int]) -> None:
        """Keep a walk along edges up to date."""
        for vertex in walk:
            self._walks_at[vertex].append(walk)

    def _height(self, triangle: Corners) -> float:
        return height(*(self._position[corner] for corner in lowest_first(*triangle)))

    def _is_thin(self, triangle: Corners) -> bool:
        return self._height(triangle) < _THIN * self._tolerance

    def _agree(self, one: Corners, other: Corners) -> bool:
        """Whether two triangles face the same way."""
        u, v = (normal(*(self._position[corner] for corner in triangle)) for triangle in (one, other))
        return u[0] * v[0] + u[1] * v[1] + u[2] * v[2] > 0

    def _length(self, side: tuple[int, int]) -> float:
        return math.dist(self._position[side[0]], self._position[side[1]])

    def _is_on_a_curve(self, a: int, b: int) -> bool:
        return any({u, v} == {a, b} for walk in self._walks_at[a] for u, v in pairwise(walk))

    def _can_spare(self, triangles: list[Corners]) -> bool:
        lost = Counter(self.parent[lowest_first(*triangle)] for triangle in triangles)
        return all(self.n_pieces[parent] > count for parent, count in lost.items())

    def mend(self) -> None:
        """Each merge removes a vertex, and each flip raises the lower of two triangles, so this ends."""
        while True:
            thin = [triangle for triangle in self.parent if max(triangle) >= self._n_old and self._is_thin(triangle)]
            if not sum(triangle in self.parent and self._mend(triangle) for triangle in thin):
                return

    def _mend(self, triangle: Corners) -> bool:
        a, b, c = triangle
        sides = sorted([(a, b), (b, c), (c, a)], key=self._length)
        for side in sides:
            reach = self._tolerance * (_ALONG_A_CURVE if self._is_on_a_curve(*side) else 1)
            if self._length(side) <= reach and (self._merge(max(side), min(side)) or self._merge(*sorted(side))):
                return True
        return self._flip(*sides[2])

    def _merge(self, gone: int, kept: int) -> bool:
        if gone < self._n_old or not (self._is_free[gone] and self._is_free[kept]):
            return False
        fan = [(gone, b, c) for b, c in self._fans.around[gone].items()]
        lost = [triangle for triangle in fan if kept in triangle]
        moved = [triangle for triangle in fan if kept not in triangle]
        neighbours = self._fans.neighbours(gone)
        leaves_a_hole = len(neighbours) > len(fan) and len(lost) == 2
        pinches = len(neighbours & self._fans.neighbours(kept)) > len(lost)
        if leaves_a_hole or pinches or not self._can_spare(lost):
            return False
        for _, b, c in moved:
            if not self._is_thin((gone, b, c)) and not self._agree((gone, b, c), (kept, b, c)):
                return False

        for triangle in lost:
            self._remove(triangle)
        for _, b, c in moved:
            self.add((kept, b, c), self._remove((gone, b, c)))
        for walk in self._walks_at.pop(gone, []):
            walk[:] = [kept if vertex == gone else vertex for vertex in walk]
            self._walks_at[kept].append(walk)
        return True

    def _flip(self, a: int, b: int) -> bool:
        """Split the triangle beyond the longest side of a thin one, at the thin one's tip."""
        tip, beyond = self._fans.around[a][b], self._fans.around[b].get(a)
        if beyond is None or not self._is_free[tip] or beyond in self._fans.neighbours(tip):
            return False
        thin, other = (a, b, tip), (b, a, beyond)
        halves = (a, beyond, tip), (b, tip, beyond)
        is_better = min(map(self._height, halves)) > min(self._height(thin), self._height(other))
        is_upright = self._is_thin(other) or all(self._agree(other, half) for half in halves)
        if not (is_better and is_upright and self._can_spare([thin])):
            return False

        self._remove(thin)
        parent = self._remove(other)
        for half in halves:
            self.add(half, parent)
        for walk in self._walks_at[a]:
            for i in reversed(range(1, len(walk))):
                if {walk[i - 1], walk[i]} == {a, b}:
                    walk.insert(i, tip)
                    self._walks_at[tip].append(walk)
        return True


def without_thin_pieces(
    points: Floats, n_old: int, faces: Longs, parents: Longs, pieces: Longs, pairs: Longs, tolerance: float
) -> tuple[Longs, Longs, Longs, Longs]:
    """The parents, the pieces and the curves' pairs after mending, and the given pair that each pair is a part of."""
    is_thin = heights(points, pieces) < _THIN * tolerance
    if not is_thin.any():
        return parents, pieces, pairs, np.arange(len(pairs))
    whole = np.flatnonzero(~mask_of(parents, len(faces)))
    triangles = np.vstack([pieces, faces.take(whole, axis=0)])
    owners = np.concatenate([parents, whole])
    is_near = mask_of(np.flatnonzero(is_thin), len(triangles))
    for _ in range(_RINGS):
        is_free = mask_of(triangles[is_near], len(points))
        touched = is_free.take(triangles)
        is_near = touched[:, 0] | touched[:, 1] | touched[:, 2]

    patch = _ThinPatch(points, n_old, triangles[is_near], is_free, tolerance)
    stays = ~is_near[: len(pieces)]
    patch.n_pieces.update(parents[stays & np.isin(parents, owners[is_near])].tolist())
    for triangle, parent in zip(triangles[is_near].tolist(), owners[is_near].tolist(), strict=True):
        patch.add(triangle, parent)
    is_followed = mask_of(triangles[is_near], len(points))[pairs].any(axis=1)
    walks = dict(zip(np.flatnonzero(is_followed).tolist(), pairs[is_followed].tolist(), strict=True))
    for walk in walks.values():
        patch.follow(walk)
    patch.mend()

    changed = [
        (parent, *triangle)
        for triangle, parent in patch.parent.items()
        if patch.n_pieces[parent] > 1 or triangle != lowest_first(*faces[parent].tolist())
    ]
    steps = [(row, u, v) for row, walk in walks.items() for u, v in pairwise(walk) if u != v]
    pieces = np.vstack([np.c_[parents, pieces][stays], np.array(changed, np.int64).reshape(-1, 4)])
    pairs = np.vstack([np.c_[np.arange(len(pairs)), pairs][~is_followed], np.array(steps, np.int64).reshape(-1, 3)])
    pairs = pairs[np.argsort(pairs[:, 0], kind="stable")]
    return pieces[:, 0], pieces[:, 1:], pairs[:, 1:], pairs[:, 0]

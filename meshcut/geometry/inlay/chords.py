"""Triangulating one face so that given chords are made of edges.

A point is three whole numbers, in proportion to its shares of the corners. So is the crossing of two chords, and
every test of which side a point lies on is exact, however thin the face or close the chords.
"""

import math
from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from ...kernels.arrays import Floats
from .fans import Fans, height, lowest_first
from .nodes import GRID

Exact = tuple[int, ...]
Chord = Sequence[int]


def _turn(a: Exact, b: Exact, c: Exact) -> int:
    """Positive if c lies to the left of the way from a to b."""
    return a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0])


def _reduced(point: Sequence[int]) -> Exact:
    divisor = math.gcd(*point)
    return tuple(part // divisor for part in point)


def _shares(point: Exact) -> list[float]:
    return [part / sum(point) for part in point]


class FaceWithChords:
    """A face, given its corners, their positions, the shares of its other vertices, and chords between any of them.

    The vertices where chords cross are numbered from `next_vertex`.
    """

    def __init__(
        self, corners: list[int], points: Floats, places: dict[int, list[float]], chords: list[Chord], next_vertex: int
    ) -> None:
        self._at: dict[int, Exact] = dict(zip(corners, [(1, 0, 0), (0, 1, 0), (0, 0, 1)], strict=True))
        self._fans = Fans()
        self._fans.add(*corners)
        for vertex, shares in places.items():
            self._insert(vertex, _reduced([round(share * GRID) for share in shares]))

        crossings = sorted(set(self._crossings(chords)) - set(self._at.values()))
        for vertex, point in enumerate(crossings, next_vertex):
            self._insert(vertex, point)
        self.crossings = np.array([_shares(point) for point in crossings]).reshape(-1, 3)
        self.walks = [self._walk(*chord) for chord in chords]  # the vertices along each chord

        self._flip_to_plump(points)
        self.pieces = np.array(list(self._fans.triangles()))

    def _turn(self, a: int, b: int, c: int) -> int:
        return _turn(self._at[a], self._at[b], self._at[c])

    def _insert(self, vertex: int, point: Exact) -> None:
        at = self._at
        at[vertex] = point
        a, b, c = next(
            (a, b, c)
            for a, b, c in self._fans.triangles()
            if _turn(at[a], at[b], point) >= 0 and _turn(at[b], at[c], point) >= 0 and _turn(at[c], at[a], point) >= 0
        )
        self._fans.remove(a, b, c)
        for u, v in ((a, b), (b, c), (c, a)):
            if self._turn(u, v, vertex) > 0:
                self._fans.add(u, v, vertex)
            elif (beyond := self._fans.around[v].get(u)) is not None:
                self._fans.remove(v, u, beyond)
                self._fans.add(u, beyond, vertex)
                self._fans.add(beyond, v, vertex)

    def _crossings(self, chords: list[Chord]) -> Iterator[Exact]:
        """Sweep along the first share, so that only chords that overlap in it are compared."""
        first_share = {end: _shares(self._at[end])[0] for chord in chords for end in chord}
        ordered = (sorted(chord, key=first_share.__getitem__) for chord in chords)
        spans = sorted((first_share[a], first_share[b], a, b) for a, b in ordered)
        for i, (_, high, a, b) in enumerate(spans):
            for low, _, c, d in spans[i + 1 :]:
                if low > high:
                    break
                c_side, d_side = self._turn(a, b, c), self._turn(a, b, d)
                if c_side * d_side < 0 and self._turn(c, d, a) * self._turn(c, d, b) < 0:
                    parts = zip(self._at[c], self._at[d], strict=True)
                    yield _reduced([abs(d_side) * of_c + abs(c_side) * of_d for of_c, of_d in parts])

    def _walk(self, start: int, end: int) -> list[int]:
        walk = [start]
        while walk[-1] != end:
            walk.append(self._join_towards(walk[-1], end))
        return walk

    def _join_towards(self, start: int, end: int) -> int:
        """Make an edge to the next vertex on the way to `end`, by flipping those that cross it (Sloan, 1993)."""
        around = self._fans.around
        right, left = next(
            (u, v) for u, v in around[start].items() if self._turn(start, end, u) <= 0 <= self._turn(start, end, v)
        )
        for vertex in (right, left):
            if self._turn(start, end, vertex) == 0:
                return vertex

        crossing = deque([(left, right)])
        while side := self._turn(start, end, ahead := around[left][right]):
            left, right = (ahead, right) if side > 0 else (left, ahead)
            crossing.append((left, right))
        while crossing:
            u, v = crossing.popleft()
            if self._can_flip(u, v):
                u, v = self._fans.flip(u, v)
            if self._turn(start, end, u) * self._turn(start, end, v) < 0:
                crossing.append((u, v))
        return ahead

    def _can_flip(self, a: int, b: int) -> bool:
        left, right = self._fans.around[a].get(b), self._fans.around[b].get(a)
        if left is None or right is None:
            return False
        return self._turn(a, right, left) > 0 and self._turn(b, left, right) > 0

    def _flip_to_plump(self, corners: Floats) -> None:
        """Flip each edge off the chords for as long as that raises the lower of its two triangles."""
        positions = np.array([_shares(point) for point in self._at.values()]) @ (corners - corners[0])
        position = dict(zip(self._at, positions.tolist(), strict=True))
        fixed = {frozenset(walk[i : i + 2]) for walk in self.walks for i in range(len(walk) - 1)}

        def lowest(a: int, b: int, left: int, right: int) -> float:
            both = lowest_first(a, b, left), lowest_first(b, a, right)
            return min(height(*(position[corner] for corner in triangle)) for triangle in both)

        around = self._fans.around
        waiting = [(a, b) for a, fan in around.items() for b in fan if a < b]
        while waiting:
            a, b = waiting.pop()
            if frozenset((a, b)) not in fixed and self._can_flip(a, b):
                left, right = around[a][b], around[b][a]
                if lowest(right, left, a, b) > lowest(a, b, left, right):
                    self._fans.flip(a, b)
                    waiting += [(a, left), (left, b), (b, right), (right, a)]

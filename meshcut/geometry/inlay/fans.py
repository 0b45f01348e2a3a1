"""A few triangles that can be changed one by one."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

Corners = tuple[int, int, int]
Point = Sequence[float]


class Fans:
    """`around[a][b]` is the third corner of the triangle to the left of the side from a to b."""

    def __init__(self) -> None:
        self.around: dict[int, dict[int, int]] = defaultdict(dict)

    def add(self, a: int, b: int, c: int) -> None:
        self.around[a][b] = c
        self.around[b][c] = a
        self.around[c][a] = b

    def remove(self, a: int, b: int, c: int) -> None:
        del self.around[a][b], self.around[b][c], self.around[c][a]

    def flip(self, a: int, b: int) -> tuple[int, int]:
        """Replace an inner edge by the other diagonal of its two triangles, which is returned."""
        left, right = self.around[a][b], self.around[b][a]
        self.remove(a, b, left)
        self.remove(b, a, right)
        self.add(a, right, left)
        self.add(b, left, right)
        return left, right

    def neighbours(self, vertex: int) -> set[int]:
        return {*self.around[vertex], *self.around[vertex].values()}

    def triangles(self) -> Iterator[Corners]:
        """Each once, from its lowest corner. Those at the newest vertices come first."""
        return ((b, c, a) for a, fan in reversed(self.around.items()) for b, c in fan.items() if b < a and b < c)


def lowest_first(a: int, b: int, c: int) -> Corners:
    return min((a, b, c), (b, c, a), (c, a, b))


def normal(a: Point, b: Point, c: Point) -> Point:
    """Twice as long as the triangle's area."""
    ux, uy, uz = b[0] - a[0], b[1] - a[1], b[2] - a[2]
    vx, vy, vz = c[0] - a[0], c[1] - a[1], c[2] - a[2]
    return uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx


def height(a: Point, b: Point, c: Point) -> float:
    """Over the longest side."""
    return math.hypot(*normal(a, b, c)) / (max(math.dist(a, b), math.dist(b, c), math.dist(c, a)) or 1)

"""Caps that are square to an axis, known only by the directed edges around them.

Such a cap is cut in two without being triangulated. So each is triangulated once, when all cuts have been made.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.groups import sums
from ...kernels.arrays import Array, Floats, Longs, Mask

BELOW, ABOVE = 0, 1


class AxisPlane(NamedTuple):
    axis: int
    level: float


class Outlines(NamedTuple):
    """A row for each edge. It has its cap on the left, seen from above, so it winds as the piece below does."""

    ends: Longs  # (n, 2)
    plane: Longs  # its number among the planes that were cut
    pieces: Longs  # (n, 2): those below and above its cap

    def take(self, rows: Array) -> "Outlines":
        return Outlines(self.ends[rows], self.plane[rows], self.pieces[rows])

    def of_piece(self, piece: int) -> Mask:
        return (self.pieces[:, BELOW] == piece) | (self.pieces[:, ABOVE] == piece)

    def wound_as(self, piece: int) -> Longs:
        """The ends of edges that are all of one piece, in the direction of its faces."""
        return np.where(self.pieces[:, [BELOW]] == piece, self.ends, self.ends[:, ::-1])

    def caps(self) -> Longs:
        """By edge, a number for its plane and its two pieces."""
        count = self.pieces.max(initial=0) + 1
        return np.unique(
            (self.plane * count + self.pieces[:, BELOW]) * count + self.pieces[:, ABOVE], return_inverse=True
        )[1]

    def with_merged(self, gone: int, kept: int) -> "Outlines":
        """Once two pieces are one: without the caps between them, or the edges that are then within one cap."""
        pieces = np.where(self.pieces == gone, kept, self.pieces)
        left = self._replace(pieces=pieces).take(pieces[:, BELOW] != pieces[:, ABOVE])
        return left.take(uncancelled(left.ends, left.caps()))


NO_OUTLINES = Outlines(np.zeros((0, 2), np.int64), np.zeros(0, np.int64), np.zeros((0, 2), np.int64))


def joined(*several: Outlines) -> Outlines:
    return Outlines(*map(np.concatenate, zip(*several, strict=True)))


def uncancelled(ends: Longs, group: Longs) -> Longs:
    """The rows of the edges that are left when each has cancelled one opposite edge of its group."""
    low, high = np.sort(ends, axis=1).T
    sign = np.where(ends[:, 0] == low, 1, -1)
    order = np.lexsort((sign, high, low, group))
    keys = np.column_stack([group, low, high])[order]
    is_first = np.diff(keys, axis=0, prepend=-1).any(axis=1)
    run = np.cumsum(is_first) - 1
    net = sums(run, sign[order])[run]
    from_start = np.arange(len(order)) - np.flatnonzero(is_first)[run]
    to_end = np.bincount(run)[run] - 1 - from_start
    return np.sort(order[(from_start < -net) | (to_end < net)])


def fans(ends: Longs, plane: Longs) -> Longs:
    """A triangle for each edge, to one vertex of its plane. Counted with their signs, they cover the caps once."""
    _, first, which = np.unique(plane, return_index=True, return_inverse=True)
    return np.column_stack([ends, ends[first[which], 0]])


def halved(
    own: Outlines, piece: int, points: Floats, normal_axis: Longs, side: Array, axis: int
) -> tuple[Outlines, Outlines]:
    """The outlines of what a piece's caps have below a plane, and above it.

    `side` is the sign of each vertex's height over the plane, which no edge crosses. `normal_axis` is by edge.
    """
    tails, heads = points[own.ends.T]
    leftward = np.cross(np.eye(3)[normal_axis], heads - tails)[:, axis]
    height = side[own.ends].sum(axis=1)
    is_above = np.where(height == 0, leftward, height) > 0
    is_lying = (normal_axis == axis) & (height == 0)  # such a cap goes with the solid behind it
    is_above[is_lying] = own.pieces[is_lying, ABOVE] == piece

    # Along the line in which a cap meets the plane, its upper half starts wherever an edge of that half ends.
    row, end = np.nonzero((side[own.ends] == 0) & ~is_lying[:, None])
    vertex, cap = own.ends[row, end], own.caps()[row]
    _, first, stop = np.unique(cap * len(points) + vertex, return_index=True, return_inverse=True)
    arrivals = sums(stop, is_above[row] * (2 * end - 1), len(first))
    row, vertex, cap = row[first], vertex[first], cap[first]
    order = np.lexsort((points[vertex, 3 - axis - normal_axis[row]], cap))
    winding = np.cumsum(arrivals[order]).astype(np.int64)  # from each stop to the next; 0 after a cap's last

    start = np.repeat(np.arange(len(order)), abs(winding))
    onward = vertex[order[np.column_stack([start, start + 1])]]
    across = np.where(winding[start, None] > 0, onward, onward[:, ::-1])
    lines = own.take(row[order[start]])
    below = joined(own.take(~is_above), lines._replace(ends=across[:, ::-1]))
    return below, joined(own.take(is_above), lines._replace(ends=across))

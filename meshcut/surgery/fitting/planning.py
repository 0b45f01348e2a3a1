"""Choosing where to cut a piece.

Every level of its lattice is priced by what plain grids would make of the pieces that it leaves. The few best are then
played out to the end, each further cut at its best price, and the cheapest plan wins.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.arrays import Floats, Longs
from .blocks import blocks_of
from .costs import Prices, cost_of_piece, room_for_groups, sweep
from .dissection import PieceMesh, SolidPiece
from .outlines import AxisPlane
from .printer import fits, plain_grid

_IN_LINE = 0.01  # the gain of a cut that goes on from a neighbour's, and so leaves no narrow strip of a joint
_DENSE = 0.6  # the share of its box that a piece fills, over which a plain grid tells its cost well
_FEW_CELLS = 4  # a dense piece with no more is played out all the same
_SAME_COST = 0.3  # by so much a level is put back if its neighbour has been played out


class Plan(NamedTuple):
    """How a piece is cut, and then each of the pieces that it gives."""

    piece: SolidPiece
    cost: float
    plane: AxisPlane | None  # None if it fits, or is left to a plan of its own
    then: tuple["Plan", ...]

    @property
    def n_leaves(self) -> int:
        return sum(plan.n_leaves for plan in self.then) or 1


class _SlabCut(NamedTuple):
    """A cut just above a slab."""

    axis: int
    slab: int
    cost: float  # of the cut itself


class Planner:
    """Plans for one piece, on one lattice."""

    def __init__(self, mesh: PieceMesh, levels: list[Floats], prices: Prices) -> None:
        self._levels = levels
        self._prices = prices
        self._blocks = blocks_of(mesh, levels)
        self._groups = room_for_groups(self._blocks)
        self._width = max(map(len, levels))
        self._gain = np.zeros((3, self._width))
        for axis, level in mesh.neighbouring:
            self._gain[axis, np.flatnonzero(levels[axis][1:] == level)] = _IN_LINE
        self._played: dict[tuple[int, ...], Plan] = {}

    def _sweep(self, order: Longs, axis: int) -> tuple[Floats, Longs]:
        costs = np.full(self._width, np.inf)
        root = np.empty_like(order)
        sweep(self._blocks, self._groups, self._prices, order, axis, costs, root)
        return costs, root

    def _by_slab(self, members: Longs, axis: int) -> Longs:
        return members[np.argsort(self._blocks.cell[members, axis].astype(np.int16), kind="stable")]

    def _choices(self, members: Longs, count: int) -> list[_SlabCut]:
        """The cuts of some blocks that look best, but rather not those next to a better one."""
        areas = np.zeros((3, self._width))
        rest = np.full((3, self._width), np.inf)
        for axis in range(3):
            order = self._by_slab(members, axis)
            below, above = self._sweep(order, axis)[0], self._sweep(order[::-1].copy(), axis)[0]
            rest[axis, :-1] = below[:-1] + above[1:]
            areas[axis] = np.bincount(self._blocks.cell[order, axis], self._blocks.section[order, axis], self._width)
        own = self._prices.of_cuts(areas) - self._gain
        total = own + rest
        choices: list[_SlabCut] = []
        while len(choices) < count and np.isfinite(total.min()):
            axis, slab = divmod(int(total.argmin()), self._width)
            choices.append(_SlabCut(axis, slab, float(own[axis, slab])))
            total[axis, max(slab - 1, 0) : slab + 2] += _SAME_COST
            total[axis] += _SAME_COST
            total[axis, slab] = np.inf
        return choices

    def _after(self, members: Longs, piece: SolidPiece, choice: _SlabCut) -> Plan:
        """The plan that starts with a given cut."""
        order = self._by_slab(members, choice.axis)
        n_below = np.count_nonzero(self._blocks.cell[order, choice.axis] <= choice.slab)
        groups, found = self._groups, []
        for half in (order[:n_below], order[n_below:]):
            root_of = self._sweep(half, choice.axis)[1]
            for root in half[root_of == half].tolist():
                new = SolidPiece(groups.low[root].copy(), groups.high[root].copy(), float(groups.volume[root]))
                found.append((half[root_of == root], new))
        then = tuple(self._played_out(*group) for group in found)
        plane = AxisPlane(choice.axis, float(self._levels[choice.axis][choice.slab + 1]))
        return Plan(piece, choice.cost + sum(plan.cost for plan in then), plane, then)

    def _is_settled(self, piece: SolidPiece) -> bool:
        size = self._prices.size
        is_dense = piece.volume > _DENSE * piece.extents.prod()
        return fits(piece.extents, size) or (is_dense and plain_grid(piece.extents, size).prod() > _FEW_CELLS)

    def _played_out(self, members: Longs, piece: SolidPiece) -> Plan:
        key = (len(members), int(members.min()), int(members.sum()))
        if key not in self._played:
            choices = [] if self._is_settled(piece) else self._choices(members, 1)
            if choices:
                self._played[key] = self._after(members, piece, choices[0])
            else:
                self._played[key] = Plan(piece, cost_of_piece(self._prices, *piece.extents, piece.volume), None, ())
        return self._played[key]

    def plans(self, piece: SolidPiece, count: int) -> list[Plan]:
        """So many plans for the whole piece, each with another first cut. None if the lattice cannot cut it."""
        members = np.arange(len(self._blocks.volume))
        return [self._after(members, piece, choice) for choice in self._choices(members, count)]

"""Choosing where to cut a piece.

Every level of its lattice is priced by what plain grids would make of the pieces that it leaves. The few best are then
played out to the end, each further cut at its best price, and the cheapest plan wins.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.groups import sums
from ...kernels.arrays import Floats, Longs, mask_of
from .blocks import NO_BLOCK, blocks_of
from .costs import HOPED, SURE, Prices, cost_of_piece, room_for_groups, sweep
from .dissection import PieceMesh
from .merging import SolidPiece, contacts_of, put_back
from .outlines import AxisPlane
from .printer import fits, plain_grid

_IN_LINE = 0.025  # the gain of a cut that goes on from a neighbour's, and so leaves no narrow strip of a joint
_DENSE = 0.6  # the share of its box that a piece fills, over which a plain grid tells its cost well
_FEW_CELLS = 4  # a dense piece with no more is played out all the same
_ALIKE = 0.3  # by so much a cut is put back for each like it that is played out


class Plan(NamedTuple):
    """How a piece is cut, and then each of the pieces that it gives."""

    piece: SolidPiece
    cost: float
    plane: AxisPlane | None  # None if it fits, or is left to a plan of its own
    then: tuple["Plan", ...]

    @property
    def cost_of_parts(self) -> float:
        """Without that of the cuts."""
        return sum(plan.cost_of_parts for plan in self.then) if self.then else self.cost


class _SlabCut(NamedTuple):
    """A cut just above a slab."""

    axis: int
    slab: int


def _best_apart(costs: Floats, count: int) -> list[_SlabCut]:
    """The cheapest cuts by axis and slab, but rather not those along the same axis as a cheaper one, or next to it."""
    costs = costs.copy()
    cuts: list[_SlabCut] = []
    while len(cuts) < count and np.isfinite(costs.min()):
        axis, slab = divmod(int(costs.argmin()), costs.shape[1])
        cuts.append(_SlabCut(axis, slab))
        costs[axis] += _ALIKE
        costs[axis, max(slab - 1, 0) : slab + 2] += _ALIKE
        costs[axis, slab] = np.inf
    return cuts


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
        tops = np.array([np.pad(along[1:], (0, self._width + 1 - len(along)), "edge") for along in levels])
        self._is_within_depth = abs(tops[:, None] - tops[..., None]) <= prices.dowel_depth  # by axis and two slabs
        self._played: dict[tuple[int, ...], Plan] = {}

    def _sweep(self, order: Longs, axis: int) -> tuple[Floats, Longs]:
        costs = np.full((2, self._width), np.inf)
        root = np.empty_like(order)
        sweep(self._blocks, self._groups, self._prices, order, axis, costs, root)
        return costs, root

    def _by_slab(self, members: Longs, axis: int) -> Longs:
        return members[np.argsort(self._blocks.cell[members, axis].astype(np.int16), kind="stable")]

    def _sections(self, members: Longs, axis: int) -> tuple[Floats, Floats]:
        """By slab, the section of some blocks at its top, and the least within a dowel's depth of that."""
        blocks = self._blocks
        is_member = mask_of(members, len(blocks.volume) + 1)  # the last stands for `NO_BLOCK`
        sections = blocks.section[members, axis] * is_member[blocks.neighbour[members, axis]]
        areas = sums(blocks.cell[members, axis], sections, self._width)
        return areas, np.where(self._is_within_depth[axis], areas, np.inf).min(axis=1)

    def _costs(self, members: Longs) -> Floats:
        """(2, 3, slabs): both costs of each cut of some blocks."""
        costs = np.full((2, 3, self._width), np.inf)
        for axis in range(3):
            order = self._by_slab(members, axis)
            below, above = self._sweep(order, axis)[0], self._sweep(order[::-1].copy(), axis)[0]
            costs[:, axis, :-1] = below[:, :-1] + above[:, 1:]
            costs[:, axis] += self._prices.of_cuts(*self._sections(members, axis))
        return costs - self._gain

    def _halved(self, members: Longs, cut: _SlabCut) -> tuple[Longs, dict[int, SolidPiece]]:
        """The piece of each block after a cut, and the pieces. Other blocks have `NO_BLOCK`, as has a last one."""
        order = self._by_slab(members, cut.axis)
        n_below = np.count_nonzero(self._blocks.cell[order, cut.axis] <= cut.slab)
        piece_of = np.full(len(self._blocks.volume) + 1, NO_BLOCK)
        for half in (order[:n_below], order[n_below:]):
            piece_of[half] = self._sweep(half, cut.axis)[1]
        low, high, volume = self._groups.low, self._groups.high, self._groups.volume
        roots = members[piece_of[members] == members].tolist()
        return piece_of, {root: SolidPiece(low[root].copy(), high[root].copy(), float(volume[root])) for root in roots}

    def _after(self, members: Longs, piece: SolidPiece, cut: _SlabCut) -> Plan:
        """The plan that starts with a given cut."""
        blocks = self._blocks
        plane = AxisPlane(cut.axis, float(self._levels[cut.axis][cut.slab + 1]))
        piece_of, pieces = self._halved(members, cut)
        below = members[blocks.cell[members, cut.axis] == cut.slab]
        links = np.column_stack([below, blocks.neighbour[below, cut.axis]])
        links = links[piece_of[links[:, 1]] != NO_BLOCK]
        areas = blocks.section[links[:, 0], cut.axis]

        def merge(gone: int, kept: int) -> bool:
            piece_of[piece_of == gone] = kept
            pieces[kept] = pieces[kept].united(pieces.pop(gone))
            return True

        if len(pieces) > 2:
            put_back(pieces, contacts_of(pieces, piece_of[links], areas), plane, self._prices.size, merge)
        area = areas[piece_of[links[:, 0]] != piece_of[links[:, 1]]].sum()
        then = tuple(self._played_out(members[piece_of[members] == root], new) for root, new in pieces.items())
        thinnest = min(area, self._sections(members, cut.axis)[1][cut.slab])
        cost = self._prices.of_cuts(area, thinnest) - self._gain[cut] + sum(plan.cost for plan in then)
        return Plan(piece, float(cost), plane, then)

    def _is_settled(self, piece: SolidPiece) -> bool:
        size = self._prices.size
        is_dense = piece.volume > _DENSE * piece.extents.prod()
        return fits(piece.extents, size) or (is_dense and plain_grid(piece.extents, size).prod() > _FEW_CELLS)

    def _played_out(self, members: Longs, piece: SolidPiece) -> Plan:
        key = (len(members), int(members.min()), int(members.sum()))
        if key not in self._played:
            choices = [] if self._is_settled(piece) else _best_apart(self._costs(members)[SURE], 1)
            if choices:
                self._played[key] = self._after(members, piece, choices[0])
            else:
                self._played[key] = Plan(piece, cost_of_piece(self._prices, piece), None, ())
        return self._played[key]

    def plans(self, piece: SolidPiece, count: int) -> list[Plan]:
        """At most so many plans for the whole piece, each with another first cut. None if the lattice cannot cut it."""
        members = np.arange(len(self._blocks.volume))
        costs = self._costs(members)
        cuts = _best_apart(costs[SURE], count - count // 2) + _best_apart(costs[HOPED], count // 2)
        return [self._after(members, piece, cut) for cut in dict.fromkeys(cuts)]

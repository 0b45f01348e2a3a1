"""Cutting a dissection until every piece fits.

A plan is made on blocks, which can miss a narrow gap. So only its first cut is made, and each piece that this gives
is planned again on a finer lattice of its own. It keeps the rest of the earlier plan unless it finds a better one.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...errors import InputError, LimitError
from ...kernels.arrays import Floats
from ...kernels.progress import report
from ..dowels.sizes import Dowel
from .blocks import blocks_of
from .costs import CRUMB, Prices, cost_of_piece
from .dissection import Dissection
from .lattice import divisions, lattice_of
from .merging import SolidPiece, merge_what_fits, put_back
from .outlines import AxisPlane
from .planning import Plan, Planner
from .printer import MOST_PARTS, fits, plain_grid

_MOST_PLANS = 24  # for one piece
_EFFORT = 1000  # the plans for each piece, times the parts of its body
_SMALL = 0.35  # of the mean volume: such a part is cut anew together with its neighbours
_MOST_SMALL = 6  # of those that are no crumbs
_GAIN = 0.1  # the least by which that must lower the cost
_DOWEL_ROOM = 1.5  # times the disk that a dowel needs, as few sections are round
_MOST_CELLS = 500_000  # of a grid in which those that hold anything are counted


class OversizeBody(NamedTuple):
    """A piece of the input that does not fit."""

    number: int
    piece: SolidPiece
    n_cells: int  # of its plain grid
    n_filled: int  # those that hold some of it


def _count_filled(dissection: Dissection, number: int, size: Floats) -> float:
    """The cells of a piece's plain grid that hold some of it. Where they are far too many, a guess."""
    piece = dissection.pieces[number]
    counts = plain_grid(piece.extents, size)
    with np.errstate(over="ignore", divide="ignore"):
        by_volume = piece.volume / size.prod()
        if max(by_volume, counts.max()) > MOST_PARTS or counts.prod() > _MOST_CELLS:
            return max(by_volume, counts.max(), MOST_PARTS + 1)
    levels = [np.linspace(piece.low[axis], piece.high[axis], int(counts[axis]) + 1) for axis in range(3)]
    return len(blocks_of(dissection.mesh_of(number), levels).volume)


def oversize_bodies(dissection: Dissection, size: Floats) -> list[OversizeBody]:
    """Refuses a size that would give too many parts, and a body that has no inside."""
    bodies: list[OversizeBody] = []
    total = 0.0
    for number, piece in dissection.pieces.items():
        if fits(piece.extents, size):
            continue
        n_filled = _count_filled(dissection, number, size)
        total += n_filled
        if total > MOST_PARTS:
            across = " by ".join(f"{extent:.6g}" for extent in piece.extents)
            raise InputError(
                f"the size would give over {MOST_PARTS:,} parts, as the mesh has a body that measures {across}; "
                "give a larger size, in the mesh's own units"
            )
        if n_filled == 0 or piece.volume <= 0:
            raise InputError("a piece of the mesh that does not fit encloses no volume; give it a thickness first")
        bodies.append(OversizeBody(number, piece, int(plain_grid(piece.extents, size).prod()), int(n_filled)))
    return bodies


def _prices(body: OversizeBody, size: Floats, dowel: Dowel | None) -> Prices:
    mean_section = body.piece.volume / body.piece.extents.max()
    return Prices(
        size=size,
        mean_volume=body.piece.volume / body.n_filled,
        widest=float(min(2 * mean_section, np.sort(size)[1:].prod())),
        dowel_area=0.0 if dowel is None else _DOWEL_ROOM * math.pi * dowel.reach**2,
        dowel_depth=0.0 if dowel is None else dowel.depth + dowel.wall,
    )


def _grid_planes(dissection: Dissection, number: int, size: Floats) -> list[AxisPlane]:
    piece, points = dissection.pieces[number], dissection.mesh_of(number).points
    counts = plain_grid(piece.extents, size).astype(np.int64)
    sides = size[np.argsort(size)[np.argsort(np.argsort(piece.extents / counts))]]  # the longest cell gets the longest
    return [
        AxisPlane(axis, level)
        for axis in range(3)
        for level in divisions(
            piece.low[axis], piece.high[axis], counts[axis], sides[axis], np.sort(points[:, axis])
        ).tolist()
    ]


def _middle_plane(planes: list[AxisPlane], piece: SolidPiece, tolerance: float) -> AxisPlane | None:
    """Of the planes that cut a piece, the one nearest to halving it."""
    low, high = piece.low + tolerance, piece.high - tolerance
    through = [plane for plane in planes if low[plane.axis] < plane.level < high[plane.axis]]
    middle = (low + high) / 2
    return min(through, key=lambda plane: abs(plane.level - middle[plane.axis]), default=None)


def _plan_for(piece: SolidPiece, plans: tuple[Plan, ...], tolerance: float) -> list[Plan]:
    """That of some plans which was made for this piece, if any."""
    return [
        plan
        for plan in plans
        if plan.plane is not None and abs(np.subtract(plan.piece[:2], piece[:2])).max() <= tolerance
    ]


def _best_plan(dissection: Dissection, number: int, prices: Prices, n_plans: int, earlier: tuple[Plan, ...]) -> Plan:
    piece, mesh = dissection.pieces[number], dissection.mesh_of(number)
    planner = Planner(mesh, lattice_of(mesh, piece, prices.size, dissection.tolerance), prices)
    plans = _plan_for(piece, earlier, dissection.tolerance) + planner.plans(piece, n_plans)
    return min(plans, key=lambda plan: plan.cost, default=Plan(piece, math.inf, None, ()))


def _follow(dissection: Dissection, number: int, plan: Plan, prices: Prices, n_plans: int) -> Iterator[None]:
    """Cut a piece until all of it fits, starting by a plan. Yields after each cut."""
    size = prices.size
    waiting: list[tuple[int, tuple[Plan, ...]]] = []
    while True:
        planes = _grid_planes(dissection, number, size) if plan.plane is None else [plan.plane]
        plane = _middle_plane(planes, dissection.pieces[number], dissection.tolerance)
        if plane is None:
            raise LimitError("the size is too small beside the mesh's distance from the origin; move the mesh there")
        contacts = dissection.contacts(dissection.cut(number, plane))
        put_back(dissection.pieces, contacts, plane, size, dissection.merge)
        waiting += [(new, plan.then) for new in contacts if not fits(dissection.pieces[new].extents, size)]
        yield
        if not waiting:
            return
        number, earlier = waiting.pop()
        plan = _best_plan(dissection, number, prices, n_plans, earlier)  # only now, to go on from its neighbours' cuts


def _cut_by_grid(dissection: Dissection, body: OversizeBody, size: Floats) -> None:
    planes = _grid_planes(dissection, body.number, size)
    waiting = [body.number]
    while waiting:
        number = waiting.pop()
        plane = _middle_plane(planes, dissection.pieces[number], dissection.tolerance)
        if plane is not None and not fits(dissection.pieces[number].extents, size):
            waiting += dissection.cut(number, plane)


class _BodySearch:
    """The work on one body. Its pieces are those that the dissection did not have before."""

    def __init__(self, whole: Dissection, body: OversizeBody, prices: Prices) -> None:
        self._whole = whole
        self._body = body
        self._prices = prices
        self._n_plans = int(np.clip(_EFFORT // body.n_filled, 1, _MOST_PLANS))

    def _own(self, dissection: Dissection) -> list[int]:
        return [number for number in dissection.pieces if number not in self._whole.pieces]

    def _cost(self, dissection: Dissection, numbers: Iterable[int]) -> float:
        return sum(cost_of_piece(self._prices, dissection.pieces[number]) for number in numbers)

    def _merged(self, dissection: Dissection) -> Dissection:
        contacts = dissection.contacts(self._own(dissection))
        merge_what_fits(dissection.pieces, contacts, self._prices.size, dissection.merge)
        return dissection

    def _by_plans(self) -> Dissection:
        dissection, number, expected = self._whole.copy(), self._body.number, self._body.n_filled
        plan = _best_plan(dissection, number, self._prices, self._n_plans, ())
        for done, _ in enumerate(_follow(dissection, number, plan, self._prices, self._n_plans), 1):
            report("cutting to fit", min(done, expected), expected)
        return self._merged(dissection)

    def _cut_anew(self, before: Dissection, group: tuple[int, ...]) -> Dissection | None:
        """The dissection with some neighbours joined and cut another way, if that costs less and is no more parts."""
        after = before.copy()
        if not all(after.merge(other, group[0]) for other in group[1:]):
            return None
        if not fits(after.pieces[group[0]].extents, self._prices.size):
            plan = _best_plan(after, group[0], self._prices, self._n_plans, ())
            if plan.cost_of_parts > self._cost(before, group) - _GAIN:
                return None
            for _ in _follow(after, group[0], plan, self._prices, self._n_plans):
                pass
        own = self._own(after)
        if min(after.pieces[number].volume for number in own) <= 0:  # a cut in the floor of a pocket between caps
            return None
        self._merged(after)
        is_cheaper = self._cost(after, self._own(after)) <= self._cost(before, self._own(before)) - _GAIN
        return after if is_cheaper and len(after.pieces) <= len(before.pieces) else None

    def _without_small_parts(self, dissection: Dissection) -> Dissection:
        volume = {
            number: dissection.pieces[number].volume / self._prices.mean_volume for number in self._own(dissection)
        }
        small = sorted((number for number in volume if volume[number] < _SMALL), key=volume.__getitem__)
        n_crumbs = sum(volume[number] < CRUMB for number in small)
        for number in small[: n_crumbs + _MOST_SMALL]:
            areas = dissection.contacts(self._own(dissection)).get(number, {})
            widest = sorted(areas, key=areas.__getitem__, reverse=True)[:3]
            groups = [(number, *others) for count in (1, 2) for others in combinations(widest, count)]
            attempts = (self._cut_anew(dissection, group) for group in groups)
            dissection = next((after for after in attempts if after is not None), dissection)
        return dissection

    def best(self) -> Dissection:
        """By plans, unless those give more parts than a plain grid does."""
        planned = self._by_plans()
        self._prices = self._prices._replace(mean_volume=self._body.piece.volume / len(self._own(planned)))
        planned = self._without_small_parts(planned)
        n_parts = len(self._own(planned))
        if n_parts <= self._body.n_filled:
            return planned
        plain = self._whole.copy()
        _cut_by_grid(plain, self._body, self._prices.size)
        most = max(len(self._own(plain)), self._body.n_cells)
        plain = self._without_small_parts(self._merged(plain))
        return min(
            [planned, plain] if n_parts <= most else [plain], key=lambda found: self._cost(found, self._own(found))
        )


def cut_to_fit(dissection: Dissection, size: Floats, dowel: Dowel | None) -> Dissection:
    """A copy of a dissection in which every piece fits."""
    for body in oversize_bodies(dissection, size):
        dissection = _BodySearch(dissection, body, _prices(body, size, dowel)).best()
    return dissection

"""Cutting a dissection until every piece fits.

A plan is made on blocks, which can miss a narrow gap. So only its first cut is made, and each piece that this gives
is planned again on a finer lattice of its own. It keeps the rest of the earlier plan unless it finds a better one.
"""

import math
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...kernels.arrays import Floats
from ...kernels.progress import report
from ..dowels.sizes import Dowel
from .blocks import blocks_of
from .costs import Prices, cost_of_piece
from .dissection import Dissection, SolidPiece
from .lattice import divisions, lattice_of
from .merging import merge_pieces
from .outlines import AxisPlane
from .planning import Plan, Planner
from .printer import MOST_PARTS, fits, plain_grid

_MOST_PLANS = 12  # for one piece
_EFFORT = 1000  # the plans for each piece, times the parts of its body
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
        narrowest=0.0 if dowel is None else math.pi * dowel.reach**2,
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


def _cut_by_plans(dissection: Dissection, body: OversizeBody, prices: Prices) -> None:
    size, tolerance = prices.size, dissection.tolerance
    n_plans = int(np.clip(_EFFORT // body.n_filled, 1, _MOST_PLANS))
    waiting: list[tuple[int, tuple[Plan, ...]]] = [(body.number, ())]
    n_done = 0
    while waiting:
        number, earlier = waiting.pop()
        piece = dissection.pieces[number]
        if fits(piece.extents, size):
            n_done += 1
            report("cutting to fit", min(n_done, body.n_filled), body.n_filled)
            continue
        mesh = dissection.mesh_of(number)
        planner = Planner(mesh, lattice_of(mesh, piece, size, tolerance), prices)
        plans = _plan_for(piece, earlier, tolerance) + planner.plans(piece, n_plans)
        best = min(plans, key=lambda plan: plan.cost, default=Plan(piece, 0, None, ()))
        plane = _middle_plane([best.plane] if best.plane else _grid_planes(dissection, number, size), piece, tolerance)
        if plane is not None:
            waiting += [(new, best.then) for new in dissection.cut(number, plane)]


def _cut_by_grid(dissection: Dissection, body: OversizeBody, size: Floats) -> None:
    planes = _grid_planes(dissection, body.number, size)
    waiting = [body.number]
    while waiting:
        number = waiting.pop()
        plane = _middle_plane(planes, dissection.pieces[number], dissection.tolerance)
        if plane is not None and not fits(dissection.pieces[number].extents, size):
            waiting += dissection.cut(number, plane)


def _cost(pieces: list[SolidPiece], prices: Prices) -> float:
    return sum(cost_of_piece(prices, *piece.extents, piece.volume) for piece in pieces)


def _made_to_fit(whole: Dissection, body: OversizeBody, prices: Prices) -> Dissection:
    """By plans, unless those give more parts than a plain grid does."""

    def own_pieces(dissection: Dissection) -> list[SolidPiece]:
        return [piece for number, piece in dissection.pieces.items() if number not in whole.pieces]

    planned = whole.copy()
    _cut_by_plans(planned, body, prices)
    merge_pieces(planned, prices.size)
    ours = own_pieces(planned)
    if len(ours) <= body.n_filled:
        return planned
    plain = whole.copy()
    _cut_by_grid(plain, body, prices.size)
    most = max(len(own_pieces(plain)), body.n_cells)
    merge_pieces(plain, prices.size)
    return planned if len(ours) <= most and _cost(ours, prices) <= _cost(own_pieces(plain), prices) else plain


def cut_to_fit(dissection: Dissection, size: Floats, dowel: Dowel | None) -> Dissection:
    """A copy of a dissection in which every piece fits."""
    for body in oversize_bodies(dissection, size):
        dissection = _made_to_fit(dissection, body, _prices(body, size, dowel))
    return dissection

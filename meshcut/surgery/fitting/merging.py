"""Which cuts are needless, as where a plane through a body also takes the tip off a hand.

Plans and real cuts follow the same rules, so these work on the measures of pieces alone.
"""

import heapq
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ...kernels.arrays import Floats, Longs
from .outlines import AxisPlane
from .printer import fits, plain_grid

Contacts = dict[int, dict[int, float]]  # the area by which each piece meets each of its neighbours
Merge = Callable[[int, int], bool]  # makes the first piece a part of the second, if it can


class SolidPiece(NamedTuple):
    """A connected solid, with its cavities."""

    low: Floats
    high: Floats
    volume: float

    @property
    def extents(self) -> Floats:
        return self.high - self.low

    def united(self, other: "SolidPiece") -> "SolidPiece":
        low, high = np.minimum(self.low, other.low), np.maximum(self.high, other.high)
        return SolidPiece(low, high, self.volume + other.volume)


def contacts_of(pieces: Iterable[int], pairs: Longs, areas: Floats) -> Contacts:
    """Sum some areas, each between two pieces."""
    contacts: Contacts = {piece: {} for piece in pieces}
    count = max(contacts) + 1
    codes, which = np.unique(np.sort(pairs, axis=1) @ [count, 1], return_inverse=True)
    for code, area in zip(codes.tolist(), np.bincount(which, areas).tolist(), strict=True):
        one, other = divmod(code, count)
        contacts[one][other] = contacts[other][one] = area
    return contacts


def _merge_smallest_first(pieces: dict[int, SolidPiece], contacts: Contacts, movable: set[int], merge: Merge) -> None:
    """Each goes to the neighbour with which it shares the most, of those that take it. `merge` updates `pieces`."""
    waiting = sorted((pieces[number].volume, number) for number in movable)
    while waiting:
        _, gone = heapq.heappop(waiting)
        own = contacts.get(gone, {})
        kept = next((other for other in sorted(own, key=own.__getitem__, reverse=True) if merge(gone, other)), None)
        if kept is None:
            continue
        for other, area in contacts.pop(gone).items():
            del contacts[other][gone]
            if other != kept:
                contacts[other][kept] = contacts[kept][other] = contacts[kept].get(other, 0) + area
        if kept in movable:
            heapq.heappush(waiting, (pieces[kept].volume, kept))


def put_back(pieces: dict[int, SolidPiece], contacts: Contacts, plane: AxisPlane, size: Floats, merge: Merge) -> None:
    """Of the pieces that one cut gave, join all but the largest on each side to a neighbour that is no worse for it."""

    def n_cells(piece: SolidPiece) -> float:
        return float(plain_grid(piece.extents, size).prod())

    def merge_if_harmless(gone: int, kept: int) -> bool:
        is_harmless = n_cells(pieces[kept].united(pieces[gone])) <= max(n_cells(pieces[kept]), n_cells(pieces[gone]))
        return is_harmless and merge(gone, kept)

    by_volume = sorted(contacts, key=lambda number: pieces[number].volume)
    largest = {(pieces[number].low + pieces[number].high)[plane.axis] > 2 * plane.level: number for number in by_volume}
    _merge_smallest_first(pieces, contacts, set(contacts) - set(largest.values()), merge_if_harmless)


def merge_what_fits(pieces: dict[int, SolidPiece], contacts: Contacts, size: Floats, merge: Merge) -> None:
    """Join neighbours for as long as any fit together."""

    def merge_if_fitting(gone: int, kept: int) -> bool:
        return fits(pieces[kept].united(pieces[gone]).extents, size) and merge(gone, kept)

    _merge_smallest_first(pieces, contacts, set(contacts), merge_if_fitting)

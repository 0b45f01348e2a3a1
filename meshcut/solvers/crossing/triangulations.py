"""The weighted triangulations that a lightest even subgraph can have (section 4.2).

Disjoint cycles cut the polygon along non-crossing chords, and the number of chords between each two sides
is the weighted triangulation. Going around the polygon, each side first closes some of the open chords and
then opens new ones, so a triangulation is one number a side.

Lemma 4.1 is used in a sharper form. Break ties in favour of the forest, and let σ be one of its paths. The
stretches of a lightest subgraph between its visits to σ, each closed up along σ, and the cycles that miss σ
are independent over Z2: pieces that summed to zero could be traded for parts of σ, which is shorter. So σ
is crossed at most β times, and an arc at most 2β times, where the lemma allows 12g + 4b − 5.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...kernels.arrays import INDEX, Floats, Indices, Longs, Mask, wide
from ...kernels.jit import loop, step
from ...kernels.stop import Stop
from .disk import Sequence

MAX_ARCS = 62  # a parity vector must fit in one integer


class _Polygon(NamedTuple):
    """The polygon for one crossing vector. Each crossing is a *point* on both sides of its arc."""

    first: Indices  # by place around the polygon: its first point
    side: Indices  # by point
    glued: Indices  # by point: the same crossing on the other side
    chords: Floats  # by two sides: their distance


class _Choices(NamedTuple):
    """A partial triangulation. Arrays by place hold the state before that side is decided."""

    place: Indices  # one entry: the side being decided
    closed: Indices  # by place: the chords that it closes; -1 before the first try
    n_open: Indices  # by place
    top: Indices  # by place: the point of the innermost open chord
    length: Floats  # by place: a lower bound on the chords closed so far
    below: Indices  # by point: the open chord that was innermost before it
    mate: Indices  # by point: the other end of its chord


class _Cycles(NamedTuple):
    """The cycles of a triangulation."""

    sides: Indices  # their crossing sequences, end to end
    first: Indices
    cycle: Indices  # by point
    sheet: Longs  # by point: the parity vector of its cycle so far, on the even side of its arc
    anchor: Longs  # by cycle: the sheet in which it first meets σ, or -1
    basis: Longs  # independent parity vectors, those of the cycles first


@step
def _decide(polygon: _Polygon, choices: _Choices, place: int) -> None:
    """Draw the chords at one side."""
    top, length = choices.top[place], choices.length[place]
    start, end, closed = polygon.first[place], polygon.first[place + 1], choices.closed[place]
    for point in range(start, start + closed):
        choices.mate[point], choices.mate[top] = top, point
        length += polygon.chords[polygon.side[point], polygon.side[top]]
        top = choices.below[top]
    for point in range(start + closed, end):
        choices.below[point], top = top, point
    choices.top[place + 1], choices.length[place + 1] = top, length
    choices.n_open[place + 1] = choices.n_open[place] + end - start - 2 * closed


@step
def _extends(basis: Longs, size: int, vector: int) -> bool:
    """Put a vector after the first entries of a basis, and say whether it is independent of them."""
    for i in range(size):
        vector = min(vector, vector ^ basis[i])
    basis[size] = vector
    return vector != 0


@step
def _trace(polygon: _Polygon, mate: Indices, cycles: _Cycles) -> int:
    """Follow the chords, and return the number of cycles; 0 if they are dependent."""
    cycles.cycle[:] = -1
    count, size = 0, 0
    for start in range(len(mate)):
        if cycles.cycle[start] >= 0:
            continue
        point, sheet = start, 0
        while cycles.cycle[point] < 0:
            side, other = polygon.side[point], polygon.glued[point]
            beyond = sheet ^ (1 << (side >> 1))
            cycles.cycle[point] = cycles.cycle[other] = count
            cycles.sheet[point] = cycles.sheet[other] = beyond if side & 1 else sheet
            cycles.sides[size] = side
            point, sheet, size = mate[other], beyond, size + 1
        if not _extends(cycles.basis, count, sheet):
            return 0
        count += 1
        cycles.first[count] = size
    return count


@step
def _on_one_path(cycles: _Cycles, count: int, start: int, end: int, direction: int) -> int:
    """How many crossings from one end of a side could lie on one forest path."""
    cycles.anchor[:count] = -1
    size = count
    for point in range(start, end, direction):
        cycle = cycles.cycle[point]
        if cycles.anchor[cycle] < 0:
            cycles.anchor[cycle] = cycles.sheet[point]
        elif _extends(cycles.basis, size, cycles.anchor[cycle] ^ cycles.sheet[point]):
            size += 1
        else:
            return abs(point - start)
    return abs(end - start)


@step
def _could_be_lightest(polygon: _Polygon, cycles: _Cycles, count: int) -> bool:
    for place in range(len(polygon.first) - 1):
        start, end = wide(polygon.first[place]), wide(polygon.first[place + 1])
        if polygon.side[start] & 1 == 0:
            early = _on_one_path(cycles, count, start, end, 1)
            if early + _on_one_path(cycles, count, end - 1, start - 1, -1) < end - start:
                return False
    return True


@loop
def _advance(polygon: _Polygon, choices: _Choices, cycles: _Cycles, cap: float, stop: Stop) -> int:
    """Go on to the next triangulation that could beat the cap. Returns its number of cycles, or 0."""
    place, last = wide(choices.place[0]), len(polygon.first) - 2
    while place >= 0 and not stop[0]:
        choices.closed[place] += 1
        if choices.closed[place] > min(choices.n_open[place], polygon.first[place + 1] - polygon.first[place]):
            choices.closed[place] = -1
            place -= 1
            continue
        _decide(polygon, choices, place)
        if choices.n_open[place + 1] > len(polygon.side) - polygon.first[place + 1]:
            continue
        if choices.length[place + 1] >= cap:
            continue
        if place < last:
            place += 1
            continue
        count = _trace(polygon, choices.mate, cycles)
        if count > 0 and _could_be_lightest(polygon, cycles, count):
            choices.place[0] = place
            return count
    return 0


def _shares(total: int, parts: int, most: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """The ways to write a total as a sum of some numbers with upper limits."""
    if parts == 0:
        yield ()
        return
    for share in range(max(0, total - sum(most[: parts - 1])), min(total, most[parts - 1]) + 1):
        for rest in _shares(total - share, parts - 1, most):
            yield (*rest, share)


def crossing_vectors(parity: Mask) -> Iterator[Longs]:
    """The crossing vectors of a class within the bound of 2β an arc, fewest crossings first."""
    most = tuple(len(parity) - int(odd) for odd in parity)
    for pairs in range(sum(most) + 1):
        for share in _shares(pairs, len(parity), most):
            yield parity + 2 * np.array(share)


def _canonical(sides: list[int]) -> Sequence:
    """One name for a cyclic sequence and its reversal."""
    both = sides, [side ^ 1 for side in reversed(sides)]
    least = min(sides) & ~1
    return tuple(min(way[i:] + way[:i] for way in both for i, side in enumerate(way) if side == least))


def triangulations(
    order: Indices, crossings: Longs, chords: Floats, cap: Callable[[], float], stop: Stop
) -> Iterator[list[Sequence]]:
    """The crossing sequences of each triangulation of a polygon that has a given crossing vector.

    Those whose chords alone are as long as `cap()` are left out.
    """
    order = order[crossings[order >> 1] > 0]
    counts = crossings[order >> 1]
    first, side = np.cumsum(np.append(0, counts), dtype=INDEX), np.repeat(order, counts)
    start = np.zeros(len(chords), INDEX)
    start[order] = first[:-1]
    glued = start[side ^ 1] + start[side] + crossings[side >> 1] - 1 - np.arange(len(side))
    polygon = _Polygon(first, side, glued.astype(INDEX), chords)

    closed, n_open, top = np.zeros((3, len(first)), INDEX)
    below, mate, sides, cycle = np.zeros((4, len(side)), INDEX)
    sheet, anchor, basis = np.zeros((3, len(side)), np.int64)
    choices = _Choices(np.zeros(1, INDEX), closed - 1, n_open, top, np.zeros(len(first)), below, mate)
    cycles = _Cycles(sides, np.zeros(len(side), INDEX), cycle, sheet, anchor, basis)
    while count := _advance(polygon, choices, cycles, cap(), stop):
        yield [_canonical(sides[cycles.first[i] : cycles.first[i + 1]].tolist()) for i in range(count)]

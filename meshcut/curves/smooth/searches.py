"""Dijkstra's search over chords, in the Z2-homology cover (section 5.2).

A state is `vertex << bits | sheet`, and its *mirror* is the state across the class that is sought. The search from
some roots is also the search back from their mirrors, so it meets itself at half the weight, as the one along edges
does. A path between two vertices is the same search, with one of them on each sheet.
"""

from typing import NamedTuple

import numpy as np

from ...embedding.trees import reversed_walk
from ...kernels.arrays import INDEX, Array, Indices, Longs, Mask, wide
from ...kernels.heap import NATURAL, pop
from ...kernels.jit import loop, step
from ...kernels.search import Search, begin, reach, reached
from ...kernels.stop import Stop
from .chords import NO_SLOT, Chords, cast
from .strips import ARRIVAL, DEPARTURE, Strip, concatenated, route_along
from .terrain import Terrain, cross

TO_MIDDLE, LENS, IN_LENS = range(3)  # how far a search goes: see `spread`


class Sheets(NamedTuple):
    """The cover, and the class that is sought in it."""

    forms: Longs  # bit i of a chord's voltage is the parity of its signature under `forms[i]`
    target: int
    voltage: Array  # uint8 by slot, and 0 until it is `charged`
    charged: Mask  # by vertex
    stop: Stop


def sheets_of(chords: Chords, forms: list[int], stop: Stop) -> Sheets:
    voltage, charged = np.zeros(len(chords.to), np.uint8), np.zeros(len(chords.first), bool)
    return Sheets(np.array(forms, np.int64), 1, voltage, charged, stop)


@step
def _voltage(sheets: Sheets, signature: int) -> int:
    voltage = 0
    for bit in range(len(sheets.forms) if signature != 0 else 0):
        odd = signature & sheets.forms[bit]
        for shift in range(6):
            odd ^= odd >> (32 >> shift)
        voltage |= (odd & 1) << bit
    return voltage


@loop
def _prepare(terrain: Terrain, chords: Chords, sheets: Sheets, vertex: int) -> None:
    """Give a vertex its chords, and those their voltages."""
    if chords.last[vertex] == 0:
        cast(terrain, chords, vertex, wide(NO_SLOT))
    for slot in range(chords.first[vertex], chords.last[vertex] if chords.signed[vertex] else 0):
        sheets.voltage[slot] = _voltage(sheets, chords.signature[slot])
    sheets.charged[vertex] = True


@step
def _state_beyond(chords: Chords, sheets: Sheets, state: int, slot: int) -> int:
    bits = len(sheets.forms)
    return (chords.to[slot] << bits | (state & ((1 << bits) - 1)) ^ sheets.voltage[slot]) & NATURAL


@loop
def start(search: Search, roots: Indices) -> None:
    """A root's `via` is -1 less its position. Any other state's is the state before it."""
    begin(search, 0)
    for i in range(len(roots)):
        reach(search, wide(roots[i]), 0.0, -1 - i)


@loop
def spread(
    terrain: Terrain, chords: Chords, sheets: Sheets, search: Search, outer: Search, cap: float, extent: int
) -> tuple[float, int, int]:
    """Go on with a search. Returns the lightest way to the mirror, a state in its middle or -1, and the chords tried.

    TO_MIDDLE goes until that way is known, or no lighter than the cap. LENS goes on to all states that lie on a way
    below the cap. IN_LENS is as TO_MIDDLE, for some of the roots whose lens the `outer` search has.
    """
    least = cap
    middle = -1
    work = 0
    while search.heap.size[0] > 0 and sheets.stop[0] == 0:
        distance = search.heap.key[0]
        if distance >= (cap if extent == LENS else least / 2):
            break
        state = wide(pop(search.heap)) & NATURAL
        mirror = state ^ sheets.target
        needs_lens = extent == IN_LENS or 2 * distance >= cap
        if needs_lens and not (reached(outer, mirror) and distance + outer.distance[mirror] < cap):
            continue
        vertex = state >> len(sheets.forms)
        if not sheets.charged[vertex]:
            _prepare(terrain, chords, sheets, vertex)
        work += chords.last[vertex] - chords.first[vertex]
        for slot in range(chords.first[vertex], chords.last[vertex]):
            beyond = _state_beyond(chords, sheets, state, slot & NATURAL)
            through = distance + chords.unit * chords.weight[slot & NATURAL]
            if (reached(search, beyond) and through >= search.distance[beyond]) or through >= cap:
                continue
            reach(search, beyond, through, state)
            mirror = (beyond ^ sheets.target) & NATURAL
            if reached(search, mirror) and through + search.distance[mirror] < least:
                least = through + search.distance[mirror]
                middle = beyond
    return least, middle, work


@loop
def find_fringe(
    terrain: Terrain, chords: Chords, sheets: Sheets, search: Search, bit: int, rank: Indices, fringe: Indices
) -> int:
    """Go on with a search from the vertices beside a cocycle's support, over those with a chord that crosses it.

    Lists each vertex once, nearest first, and returns their number. A row of `fringe` gets its state, the position of
    its root, and whether it is the nearer end of such a chord. `rank` is by vertex: 0, or one more than its row.
    """
    bits = len(sheets.forms)
    count = 0
    while search.heap.size[0] > 0:
        distance = search.heap.key[0]
        state = wide(pop(search.heap))
        vertex = state >> bits
        if rank[vertex] > 0:
            continue
        via = search.via[state]
        fringe[count, 0] = state
        fringe[count, 1] = -1 - via if via < 0 else fringe[rank[via >> bits] - 1, 1]
        fringe[count, 2] = False
        count += 1
        rank[vertex] = count
        if not sheets.charged[vertex]:
            _prepare(terrain, chords, sheets, vertex)
        crosses = via < 0
        for slot in range(chords.first[vertex], chords.last[vertex] if chords.signed[vertex] else 0):
            if sheets.voltage[slot] >> bit & 1:
                crosses = True
                fringe[(rank[chords.to[slot]] or count) - 1, 2] = True
        for slot in range(chords.first[vertex], chords.last[vertex] if crosses else 0):
            if rank[chords.to[slot]] == 0:
                through = distance + chords.unit * chords.weight[slot]
                reach(search, _state_beyond(chords, sheets, state, slot), through, state)
    return count


@loop
def _climb(search: Search, state: int, states: Indices) -> tuple[int, int]:
    """List the states from one back to its root, while there is room. Returns their number, and the root's position."""
    count = 0
    while state >= 0:
        if count < len(states):
            states[count] = state
        count += 1
        state = wide(search.via[state])
    return count, -1 - state


@step
def _lightest_slot(chords: Chords, sheets: Sheets, state: int, beyond: int) -> int:
    best = NO_SLOT
    vertex = state >> len(sheets.forms)
    for slot in range(chords.first[vertex], chords.last[vertex]):
        is_lighter = best == NO_SLOT or chords.weight[slot] < chords.weight[best]
        if is_lighter and _state_beyond(chords, sheets, state, slot) == beyond:
            best = slot
    return best


@loop
def _trace(terrain: Terrain, chords: Chords, sheets: Sheets, states: Indices, route: Strip, beside: Indices) -> int:
    """Write the route through some states, as far as there is room, and return its size.

    `beside` gets, for each entry, a dart of the walk along the route's right side, or -1. For a chord along an edge
    it gets the dart at the departure and -2 at the arrival, and the marks are left to the caller.
    """
    size = 0
    for hop in range(len(states) - 1):
        state = wide(states[hop])
        slot = _lightest_slot(chords, sheets, state, wide(states[hop + 1]))
        depth = cast(terrain, chords, state >> len(sheets.forms), slot)
        for i in range(depth + 2 if size + depth + 2 <= len(beside) else 0):
            dart = wide(chords.trail[i])
            if i == 0:
                route.darts[size] = dart ^ 1
                route.shares[size] = DEPARTURE
                beside[size] = dart if depth == 0 or terrain.face[dart] < terrain.n_faces else -1
            elif depth == 0:
                beside[size + 1] = -2
            else:
                left, right, end = chords.trail_ends[i, 0], chords.trail_ends[i, 1], chords.trail_ends[0, 0]
                share = cross(end, right) / cross(end, right - left)
                route.darts[size + i] = dart
                route.shares[size + i] = ARRIVAL if i > depth else min(share, 1.0) if share > 0 else 0.0
                right_exit = terrain.next[chords.trail[i - 1] ^ 1]
                beside[size + i] = right_exit if i > 1 and dart != right_exit else -1
        size += depth + 2
    return size


def root_of(search: Search, state: int) -> int:
    """The position of the root from which a state was reached."""
    return _climb(search, state, np.zeros(0, INDEX))[1]


def states_to(search: Search, state: int) -> Indices:
    """The states from a root to one."""
    states = np.empty(_climb(search, state, np.zeros(0, INDEX))[0], INDEX)
    _climb(search, state, states)
    return states[::-1].copy()


def _route_through(terrain: Terrain, chords: Chords, sheets: Sheets, states: Indices) -> tuple[Strip, Indices]:
    size = 16 * len(states)
    while True:
        route, beside = Strip(np.empty(size, INDEX), np.empty(size)), np.empty(size, INDEX)
        size = _trace(terrain, chords, sheets, states, route, beside)
        if size <= len(beside):
            break
    route, beside = route.part(0, size), beside[:size]
    arrivals = np.flatnonzero(beside == -2)
    marks = np.stack([arrivals - 1, arrivals], axis=1).ravel()
    route.darts[marks], route.shares[marks] = route_along(terrain, beside[arrivals - 1])
    return route, beside[beside >= 0]


def route_of(terrain: Terrain, chords: Chords, sheets: Sheets, search: Search, middle: int) -> tuple[Strip, Indices]:
    """The route from a root through a state to the root of its mirror, and the darts of a walk beside it."""
    out, out_walk = _route_through(terrain, chords, sheets, states_to(search, middle))
    back, back_walk = _route_through(terrain, chords, sheets, states_to(search, middle ^ sheets.target))
    return concatenated([out, back.reversed()]), np.concatenate([out_walk, reversed_walk(back_walk)])

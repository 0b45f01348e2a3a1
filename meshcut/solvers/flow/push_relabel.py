"""Highest-label push-relabel on a network of fixed degree whose terminals are excesses and deficits.

The work goes in rounds: give every node its distance to a deficit, then sweep the excess toward them. A node that
cannot reach a deficit is on the source's side for good. With a fixed degree the inner loops have no branch that
depends on the data, which makes a step three times faster than on adjacency lists.
"""

from typing import Any, NamedTuple

import numpy as np

from ...kernels.arrays import Array, Longs, wide
from ...kernels.jit import loop, step
from ...kernels.prefetch import AHEAD, prefetch
from ...kernels.stop import Stop

# Unsigned indices spare each array access Numba's test for a negative index.
UNSIGNED: Any = np.uint32

# Fields are packed into one integer, so that one comparison or one read from memory serves them all.
#   a link        the opposite slot, with `OPEN` set if that has room
#   an active     level << _LEVEL_SHIFT | node
#   a choice      level << _LEVEL_SHIFT | narrowness << _ARC_BITS | arc
_OPEN_SHIFT = 31
OPEN = 1 << _OPEN_SHIFT
SLOT = OPEN - 1
_LEVEL_SHIFT = 31
_ARC_BITS = 3
_ARC = (1 << _ARC_BITS) - 1
_NARROWEST = 1 << 27  # less the highest bits of an arc's room, this is its narrowness
_ROOM_SHIFT = 34
_SIGN_SHIFT = 63  # leaves all ones of a negative number, and 0 of any other

# Excess that falls `patience` levels behind the sweep waits for the next round. Without that limit, meshes take
# 10 to 50 times longer. Time is least if sweeping and labelling cost about the same, so the limit follows the
# number of pushes for each node labelled. Its floor rises with the rounds, or a long thin tube would take hundreds.
_FIRST_PATIENCE = 12
_LEAST_PATIENCE = 8
_MOST_PATIENCE = 400
_GROWTH = 1.05
_BAND = 2  # the levels that a sweep takes together


class Residual(NamedTuple):
    """A residual network. A node is a multiple v of the `stride`, and its arcs are the slots v + k for k in `arcs`.

    `room[v]` is the node's excess, negative for a deficit, and `link[v]` its level, which falls by one with each
    step away from the deficits. Every search uses higher levels than the one before, so none need be reset.
    `link[slot]` is the opposite slot, plus `OPEN` if that has room. An unused slot holds zeros.
    """

    room: Longs
    link: Array
    top: Longs  # one entry: no level is higher
    arcs: tuple[int, ...]  # 1 to 3 or 1 to 7; a tuple's length is a constant to the compiler

    @property
    def stride(self) -> int:
        return len(self.arcs) + 1


class _Queues(NamedTuple):
    """The nodes with an excess."""

    now: Array  # in the band of levels that is being swept; a ring, whose length is a power of 2
    later: Array  # for the next band
    waiting: Array  # for the next round


def new_residual(n: int, degree: int) -> Residual:
    size = (degree + 1) * n
    arcs = tuple(range(1, degree + 1))
    return Residual(room=np.zeros(size, np.int64), link=np.zeros(size, UNSIGNED), top=np.zeros(1, np.int64), arcs=arcs)


@loop
def _search(net: Residual, queue: Array, count: int, forward: bool) -> int:
    """Level the nodes from the first `count` of the queue. Appends them, and returns the new count."""
    link = net.link
    degree = len(net.arcs)
    node_bits = SLOT - degree  # of a link: the node that owns the opposite slot
    at = 0
    while at < count:
        v = queue[UNSIGNED(at)]
        at += 1
        below = wide(link[v]) - 1
        for k in range(1, degree + 1):
            slot = UNSIGNED(v + k)
            arc = wide(link[slot])
            u = UNSIGNED(arc & node_bits)
            has_room = wide(net.room[slot] > 0) if forward else arc >> _OPEN_SHIFT
            old = wide(link[u])
            new = max(old, below * has_room)
            link[u] = new
            queue[UNSIGNED(count)] = u  # kept only if the count grows, so the queue has one spare entry
            count += new != old
        if at + 2 * AHEAD < count:
            soon = queue[UNSIGNED(at + 2 * AHEAD)]
            prefetch(net.room, soon * forward)
            for k in range(1, degree + 1):
                prefetch(link, link[UNSIGNED(soon + k)] & node_bits)
    return count


def level(net: Residual, starts: Array, *, forward: bool = False) -> tuple[int, int]:
    """Level the nodes that can reach the starts, or that those can reach.

    Returns a level that is below theirs and no lower than any other, and their number.
    """
    queue = np.empty(len(net.link) // net.stride + 2, UNSIGNED)
    if net.top[0] + len(queue) >= 2**32:  # the levels would overflow, so they start again
        net.link[:: net.stride] = 0
        net.top[0] = 0
    floor = int(net.top[0])
    net.top[0] += len(queue)
    net.link[starts] = net.top[0]
    queue[: len(starts)] = starts
    return floor, _search(net, queue, len(starts), forward)


@step
def _best_choice(net: Residual, v: int) -> int:
    """The choice of the arc with room that leads to the highest level, or 0 if none has room.

    Of several it is about the narrowest, so the excess spreads. That saves a fifth of the pushes, and half on slivers.
    """
    degree = len(net.arcs)
    node_bits = SLOT - degree
    best = 0
    for k in range(1, degree + 1):
        slot = UNSIGNED(v + k)
        room = net.room[slot]
        head = UNSIGNED(net.link[slot] & node_bits)
        narrowness = _NARROWEST - (room >> _ROOM_SHIFT)
        choice = (wide(net.link[head]) << _LEVEL_SHIFT) + (narrowness << _ARC_BITS) + k
        if_room = -room >> _SIGN_SHIFT
        best = max(best, choice & if_room)
    return best


@step
def _push(net: Residual, v: int, slot: int) -> tuple[int, bool]:
    """Push what fits along an arc. Returns its head, and whether that has just come into excess."""
    room = net.room
    link = net.link
    node_bits = SLOT - len(net.arcs)
    back = UNSIGNED(link[slot] & SLOT)
    u = UNSIGNED(back & node_bits)

    amount = min(room[v], room[slot])
    excess_before = room[u]
    room_left = room[slot] - amount
    room[v] -= amount
    room[back] += amount
    room[slot] = room_left
    room[u] = excess_before + amount
    link[slot] = back | OPEN
    link[back] = slot | OPEN * (room_left > 0)

    for k in range(1, len(net.arcs) + 1):
        neighbour = link[UNSIGNED(u + k)] & node_bits
        prefetch(link, neighbour)
        prefetch(room, neighbour)
    return u, (excess_before <= 0) & (excess_before + amount > 0)


@loop
def _sweep(net: Residual, active: Longs, queues: _Queues, floor: int, patience: int, stop: Stop) -> tuple[int, int]:
    """Move excess, lowest level first, until all is absorbed or waits. Counts the waiting nodes and the pushes.

    `active` is sorted. No level at or below `floor` leads to a deficit.
    """
    now, later, waiting = queues
    wrap = len(now) - 1
    n_taken = n_later = n_waiting = n_pushes = 0
    front = 0  # the band that is being swept ends below this level
    while (n_taken < len(active) or n_later > 0) and stop[0] == 0:
        if n_later == 0:
            front = active[n_taken] >> _LEVEL_SHIFT
        front += _BAND
        lowest = max(front - patience, floor)

        # The band starts with the excess that the last one passed on, and the excess that lay in it already.
        for i in range(n_later):
            now[i] = later[i]
        end = n_later
        n_later = 0
        while n_taken < len(active) and active[n_taken] >> _LEVEL_SHIFT < front:
            now[end] = active[n_taken] & SLOT
            end += 1
            n_taken += 1

        at = 0
        while at < end:
            v = now[UNSIGNED(at & wrap)]
            at += 1
            choice = _best_choice(net, v)
            head_level = choice >> _LEVEL_SHIFT
            if head_level <= lowest:
                waiting[n_waiting] = v
                n_waiting += 1
                continue
            net.link[v] = head_level - 1
            u, woken = _push(net, v, UNSIGNED(v + (choice & _ARC)))

            # To spare a branch, a node is always written to a queue, and stays only if the count grows.
            now[UNSIGNED(end & wrap)] = v
            end += net.room[v] > 0
            now[UNSIGNED(end & wrap)] = u
            end += woken & (head_level < front)
            later[UNSIGNED(n_later)] = u
            n_later += woken & (head_level >= front)
        n_pushes += end
    return n_waiting, n_pushes


def drain(net: Residual, nodes: Array, stop: Stop) -> tuple[Array, int | None]:
    """Send all the flow that fits. `nodes` has, once, every node with an excess or a deficit.

    Returns the nodes that still have one. If it ended with a search, it also returns the level above which lie the
    nodes that can still reach a deficit.
    """
    n = len(net.room) // net.stride
    later, waiting = np.empty((2, n + 2), UNSIGNED)
    queues = _Queues(np.empty(1 << (n + 1).bit_length(), UNSIGNED), later, waiting)
    active = nodes[net.room[nodes] > 0]
    deficits = nodes[net.room[nodes] < 0]
    stranded = []  # of each round, the nodes whose excess can reach no deficit
    patience = _FIRST_PATIENCE
    least_patience = float(_LEAST_PATIENCE)
    while len(active):
        floor, n_labelled = level(net, deficits)
        levels = net.link[active].astype(np.int64)
        is_live = levels > floor
        stranded.append(active[~is_live])
        if not is_live.any() or stop[0]:
            return np.concatenate([deficits, *stranded]), floor

        by_level = np.sort((levels << _LEVEL_SHIFT | active)[is_live])
        n_waiting, n_pushes = _sweep(net, by_level, queues, floor, patience, stop)
        active = waiting[:n_waiting]
        deficits = deficits[net.room[deficits] < 0]

        balanced = round(patience * min(3, (n_labelled / max(n_pushes, 1)) ** 0.5))
        least_patience = min(least_patience * _GROWTH, _MOST_PATIENCE)
        patience = min(max(balanced, round(least_patience)), _MOST_PATIENCE)
    return np.concatenate([deficits, *stranded]), None

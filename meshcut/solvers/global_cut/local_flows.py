"""Merging nodes by flows, for the even grids and the slivers on which contraction stalls.

A set absorbs the nodes one by one. The first node that a cut parts from the set can send it no more than the cut's
weight, so a node that can send the *bound* is safe to absorb, and one that cannot reveals a lighter cut.

As in Hao and Orlin's algorithm, the flow is kept: once its source is absorbed it is a circulation, which
changes no cut. Flow that once went the long way round a ring of heavy edges therefore serves each node of the ring in
turn, if the node with the most room towards the set goes next. So a node looks for a wide path first, however long.

Slivers form such rings, and between two rings the flow has to trickle over as many edges as a sliver is longer than
wide. A node that takes too long therefore starts a set of its own. Once the sets are contracted, those edges are one.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.arrays import INDEX, Floats, Indices, Mask, mask_of, wide
from ...kernels.heap import Heap, lower, new_heap, pop, push
from ...kernels.jit import loop, step
from ...kernels.search import Graph
from ...kernels.stop import Stop

ROUNDING = 1 - 1e-13  # the same weights, summed in another order, must still reach the bound

_ACCURATE = 0.01  # rounding errors are relative to the first bound, so one this far below it ends the pass
_WIDE = 1 / 8  # the share of the missing flow that a wide path exceeds
_CREDIT = 24  # the slots that each node adds to what wide searches may scan beyond its budget
_FAR = 64  # a path that took more nodes to find is filled, for the sake of the next nodes
_ABSORBED = 2**31 - 1


class _LocalFlow(NamedTuple):
    """A residual network, with the breadth-first search that augments it."""

    room: Floats  # by dart
    seen: Indices  # by node: the last search that reached it, or _ABSORBED
    queue: Indices
    previous: Indices  # by place in the queue: the place from which it was reached
    dart: Indices  # by place in the queue
    clock: Indices  # one entry: the number of searches
    exit: Indices  # by node: its dart to the neighbour that was absorbed last, which saves scanning a hub
    used: Mask  # by edge: whether it has had flow
    log: Indices  # the number of those edges, then the edges
    credit: Floats  # one entry: wide paths are sought while it is positive


class _Sets(NamedTuple):
    """The finished sets, and the one that grows."""

    leader: Indices  # by node: the first node of its set, or -1
    members: Indices  # the size of the growing set, then its nodes
    heap: Heap  # the nodes beside it that are in no set
    offered: Floats  # by node: its key, negated; -1 until it is in the heap


@step
def _augment(flow: _LocalFlow, end: int, last: int, wanted: float) -> float:
    """Send what fits along the search's path to a place in the queue, and over a last dart."""
    amount, at = min(wanted if end < _FAR else np.inf, flow.room[last]), end
    while at > 0 and amount > 0:
        amount, at = min(amount, flow.room[flow.dart[at]]), flow.previous[at]
    dart, at = last, end
    while amount > 0 and at >= 0:
        flow.room[dart] -= amount
        flow.room[dart ^ 1] += amount
        if not flow.used[dart >> 1]:
            flow.log[0] += 1
            flow.used[dart >> 1], flow.log[flow.log[0]] = True, dart >> 1
        dart, at = flow.dart[at], flow.previous[at]
    return amount


@step
def _search(graph: Graph, flow: _LocalFlow, missing: float, least: float, budget: float) -> tuple[float, int, int]:
    """Send flow along the paths of one search over darts with more than the least room, until one is blocked.

    Returns the flow still missing, the number of nodes reached if there is no path at all, and the slots scanned.
    """
    flow.clock[0] += 1
    flow.seen[flow.queue[0]], at, size, work, sent = flow.clock[0], 0, 1, 0, False
    while at < size:
        work += graph.first[flow.queue[at] + 1] - graph.first[flow.queue[at]]
        if work > budget:
            return missing, 0, work
        for slot in range(graph.first[flow.queue[at]], graph.first[flow.queue[at] + 1]):
            other, dart, end = graph.to[slot], wide(graph.dart[slot]), at
            if flow.room[dart] <= least or flow.seen[other] == flow.clock[0]:
                continue
            if flow.seen[other] != _ABSORBED:
                flow.seen[other] = flow.clock[0]
                flow.queue[size], flow.previous[size], flow.dart[size] = other, at, dart
                size += 1
                dart, end = wide(flow.exit[other]), size - 1
                if dart < 0 or flow.room[dart] <= least:
                    continue
            missing, sent = missing - _augment(flow, end, dart, missing), True
            if missing <= 0 or flow.room[dart] > 0:
                return missing, 0, work
        at += 1
    return missing, 0 if sent else size, work


@step
def _drain(graph: Graph, flow: _LocalFlow, bound: float, budget: float, stop: Stop) -> int:
    """Send the bound from the queue's first node to the set.

    Returns 0, or the size of the queued side of a cut that prevents it, or -1 if the budget runs out.
    """
    missing, wide = bound, True
    flow.credit[0] += _CREDIT
    while missing > 0:
        if budget < 0 or stop[0]:
            return -1
        wide = wide and flow.credit[0] > 0
        missing, size, work = _search(graph, flow, missing, _WIDE * missing * wide, np.inf if wide else budget)
        if wide:
            flow.credit[0] -= work if work > budget else 0
            wide = size == 0
        elif size > 0:
            return size
        else:
            budget -= work
    return 0


@step
def _weigh(graph: Graph, weights: Floats, flow: _LocalFlow, size: int) -> float:
    """The weight of the cut around what the last search reached."""
    total = 0.0
    for at in range(size):
        for slot in range(graph.first[flow.queue[at]], graph.first[flow.queue[at] + 1]):
            if flow.seen[graph.to[slot]] != flow.clock[0]:
                total += weights[graph.dart[slot] >> 1]
    return total


@step
def _absorb(graph: Graph, flow: _LocalFlow, sets: _Sets, node: int) -> None:
    sets.members[0] += 1
    sets.members[sets.members[0]] = node
    flow.seen[node], sets.leader[node] = _ABSORBED, sets.members[1]
    for slot in range(graph.first[node], graph.first[node + 1]):
        other, room = wide(graph.to[slot]), flow.room[graph.dart[slot] ^ 1]
        flow.exit[other] = graph.dart[slot] ^ 1
        if sets.leader[other] >= 0:
            continue
        if sets.offered[other] < 0:
            sets.offered[other] = room
            push(sets.heap, other, -room)
        else:
            sets.offered[other] += room
            lower(sets.heap, other, -sets.offered[other])


@step
def _finish_set(graph: Graph, weights: Floats, flow: _LocalFlow, sets: _Sets, bound: float) -> None:
    """Make its nodes ordinary ones again. Its flow is then no circulation, and has to go."""
    for at in range(sets.members[0]):
        node = sets.members[at + 1]
        flow.seen[node] = 0
        for slot in range(graph.first[node], graph.first[node + 1]):
            flow.exit[graph.to[slot]] = -1
    for at in range(sets.heap.size[0]):
        sets.offered[sets.heap.item[at]] = -1.0
    for at in range(flow.log[0]):
        edge = flow.log[at + 1]
        flow.room[2 * edge] = flow.room[2 * edge + 1] = min(weights[edge], bound)
        flow.used[edge] = False
    sets.members[0] = sets.heap.size[0] = flow.log[0] = 0


@step
def _roomiest(graph: Graph, flow: _LocalFlow, sets: _Sets) -> int:
    """Take the node with the most room towards the set, or nearly: flow may have used up what it was offered."""
    while True:
        node, room = wide(pop(sets.heap)), 0.0
        for slot in range(graph.first[node], graph.first[node + 1]):
            if flow.seen[graph.to[slot]] == _ABSORBED:
                room += flow.room[graph.dart[slot]]
        if room >= 0.9 * sets.offered[node]:
            return node
        sets.offered[node] = room
        push(sets.heap, node, -room)


@loop
def _absorb_until_cut(
    graph: Graph, weights: Floats, flow: _LocalFlow, sets: _Sets, unset: int, bound: float, budget: float, stop: Stop
) -> tuple[int, float, int]:
    """Absorb nodes until one reveals a cut lighter than the bound. No node before `unset` is without a set.

    Returns the size of the cut's queued side, its weight and `unset`.
    """
    while unset < len(sets.leader) and stop[0] == 0:
        if sets.heap.size[0] > 0:
            node = flow.queue[0] = _roomiest(graph, flow, sets)
            size = _drain(graph, flow, bound, budget, stop)
        elif sets.leader[unset] >= 0:
            unset += 1
            continue
        else:
            node, size = unset if sets.members[0] else flow.queue[0], -1
        weight = _weigh(graph, weights, flow, size)
        if size < 0:
            _finish_set(graph, weights, flow, sets, bound)
        _absorb(graph, flow, sets, node)
        if size > 0 and weight < bound:
            return size, weight, unset
    return 0, bound, unset


def join_by_flows(
    graph: Graph, weights: Floats, bound: float, budget: float, stop: Stop
) -> tuple[Indices, Mask | None, float]:
    """One pass over a connected graph, in which a node's searches may scan a `budget` of slots.

    Returns each node's leader, and one side and the weight of the lightest cut met under a finite bound, or None
    and the bound. No cut that is lighter still parts a node from its leader.
    """
    n, m = len(graph.first) - 1, len(weights)
    queue, previous, dart, exits = np.full((4, n), -1, INDEX)
    search = np.zeros(n, INDEX), queue, previous, dart, np.zeros(1, INDEX), exits
    log = np.zeros(m, bool), np.zeros(m + 1, INDEX)
    flow = _LocalFlow(np.minimum(weights, bound).repeat(2), *search, *log, np.array([4.0 * m]))
    sets = _Sets(np.full(n, -1, INDEX), np.zeros(n + 1, INDEX), new_heap(n), np.full(n, -1.0))
    side, ceiling, unset = queue[:0], bound, 0
    queue[0] = np.diff(graph.first).argmax()  # searches need not cross a hub that is absorbed first
    while True:
        size, weight, unset = _absorb_until_cut(graph, weights, flow, sets, unset, bound * ROUNDING, budget, stop)
        if size == 0:
            break
        side, bound = queue[:size].copy(), weight
        if bound < _ACCURATE * ceiling:
            sets.leader[queue[0]] = -1  # rounding may have hidden a lighter cut from it
            break
    leader = np.where(sets.leader < 0, np.arange(n, dtype=INDEX), sets.leader)
    return leader, mask_of(side, n) if len(side) else None, bound

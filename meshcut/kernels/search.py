"""Dijkstra's search, over a graph or, lazily, over a covering space of it.

A *state* is `node << bits | sheet`. Following a slot adds its voltage to the sheet over Z2, which is the
voltage construction of section 5.1; with no bits, states are plain nodes. A kernel drives the search itself:

    begin(search, 0); reach(search, source, 0.0, -1)
    while search.heap.size[0] > 0:
        state = pop(search.heap)
        relax(search, network, state)

One `Search` serves many runs, and a run costs only what it touches.
"""

from typing import NamedTuple

import numpy as np

from .arrays import INDEX, Floats, Indices, wide
from .heap import NATURAL, Heap, lower, new_heap, pop, push
from .jit import loop, step
from .prefetch import prefetch

BLOCKED = -1  # the mark of a state that no run may enter


class Graph(NamedTuple):
    """Adjacency lists. Node v owns the slots `first[v]:first[v + 1]`, one for each dart that leaves it."""

    first: Indices
    to: Indices  # by slot
    dart: Indices  # by slot; its edge is `dart >> 1`


class Network(NamedTuple):
    """A graph with what a search needs of each slot."""

    first: Indices
    to: Indices
    length: Floats  # non-negative; inf forbids the slot
    voltage: Indices  # not read if bits is 0
    bits: int


class Search(NamedTuple):
    """The labels of a run. `distance` and `via` hold only where `mark` equals `clock[0]`."""

    distance: Floats
    via: Indices  # the slot by which a state was reached; negative at a source
    mark: Indices  # the last run that reached a state
    clock: Indices  # this run's number, and the least mark that it may enter
    heap: Heap


def network_of(graph: Graph, weights: Floats) -> Network:
    """The network of a graph, with weights by edge."""
    return Network(graph.first, graph.to, weights[graph.dart >> 1], np.zeros(0, INDEX), 0)


def new_search(states: int) -> Search:
    """Room for a search. The system provides the memory only where a run goes."""
    return Search(
        np.empty(states), np.empty(states, INDEX), np.zeros(states, INDEX), np.zeros(2, INDEX), new_heap(states)
    )


@step
def begin(search: Search, floor: int) -> None:
    """Start a run that enters only states marked `floor` or later; 0 allows all that are not blocked."""
    search.clock[0] += 2  # the odd number after a run's is free for marking a part of what it reached
    search.clock[1] = floor
    search.heap.size[0] = 0


@step
def reached(search: Search, state: int) -> bool:
    return search.mark[state & NATURAL] >= search.clock[0]


@step
def reach(search: Search, state: int, distance: float, via: int) -> None:
    """Offer a state a distance."""
    state &= NATURAL
    mark = search.mark[state]
    if mark >= search.clock[0]:
        if distance < search.distance[state]:
            search.distance[state] = distance
            search.via[state] = via
            lower(search.heap, state, distance)
    elif mark >= search.clock[1] and distance < np.inf:
        search.mark[state] = search.clock[0]
        search.distance[state] = distance
        search.via[state] = via
        push(search.heap, state, distance)


@step
def expect(network: Network, node: int) -> None:
    """Fetch the slots of a node that is about to enter the heap. On a large mesh that saves a fifth of a search."""
    slot = network.first[node & NATURAL]
    prefetch(network.to, slot)
    prefetch(network.voltage, slot)
    prefetch(network.length, slot)
    prefetch(network.length, slot + 5)


@step
def relax(search: Search, network: Network, state: int) -> None:
    """Offer each neighbour of a settled state the distance through it."""
    node = state >> network.bits & NATURAL
    sheet = state - (node << network.bits)
    distance = search.distance[state & NATURAL]
    for index in range(network.first[node], network.first[node + 1]):
        slot = index & NATURAL
        target = network.to[slot] << network.bits
        if network.bits > 0:
            target |= sheet ^ network.voltage[slot]
        through = distance + network.length[slot]
        if not reached(search, target):
            expect(network, network.to[slot])
        elif through >= search.distance[target & NATURAL]:
            continue
        reach(search, target, through, slot)


@loop
def _settle(search: Search, network: Network, sources: Indices, radius: float, order: Indices) -> int:
    begin(search, 0)
    for source in sources:
        reach(search, wide(source), 0.0, -1)
    count = 0
    while search.heap.size[0] > 0 and search.heap.key[0] <= radius:
        order[count] = pop(search.heap)
        relax(search, network, wide(order[count]))
        count += 1
    return count


class Forest(NamedTuple):
    """Shortest paths from a set of sources."""

    distance: Floats  # inf where not reached
    dart: Indices  # the dart by which a node is reached; -1 at a source or where not reached
    order: Indices  # the reached nodes, nearest first, so parents precede children


def shortest_paths(graph: Graph, weights: Floats, sources: Indices, radius: float = np.inf) -> Forest:
    """The shortest-path forest of the nodes within `radius` of the sources, with weights by edge."""
    n = len(graph.first) - 1
    search, order = new_search(n), np.empty(n, INDEX)
    order = order[: _settle(search, network_of(graph, weights), np.array(sources, INDEX), float(radius), order)]
    distance, dart = np.full(n, np.inf), np.full(n, -1, INDEX)
    distance[order] = search.distance[order]
    children = order[search.via[order] >= 0]
    dart[children] = graph.dart[search.via[children]]
    return Forest(distance, dart, order)

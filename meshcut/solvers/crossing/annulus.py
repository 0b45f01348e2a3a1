"""The shortest cycle around an annulus, by Reif's divide and conquer.

The annulus comes sliced along a shortest path between its boundaries, as a planar *strip*. The cycle is
then a shortest path between a *pair*: the two copies of one of that path's k vertices. The pairs' paths
need not cross, so the middle one splits the strip, and each level of the recursion searches it once. That
is O(n log n log k), plus the lengths of the dividing paths, which belong to both halves.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.arrays import INDEX, Floats, Indices, wide
from ...kernels.heap import pop
from ...kernels.jit import loop, step
from ...kernels.search import Graph, Search, begin, new_search, reach
from ...kernels.stop import Stop
from ..flow import graph_of


class _SlitAnnulus(NamedTuple):
    graph: Graph
    tail: Indices  # by dart
    weights: Floats
    pairs: Indices  # (k, 2)
    end_of: Indices  # by node: the pair that ends there, or -1
    low: Indices  # by node: only the pairs low <= i < high need it
    high: Indices
    stack: Indices


@step
def _nearest_end(strip: _SlitAnnulus, search: Search, low: int, high: int, cap: float) -> int:
    """The end of some pairs that is nearest to their starts; -1 if none is nearer than the cap."""
    graph = strip.graph
    begin(search, 0)
    for i in range(low, high):
        reach(search, wide(strip.pairs[i, 0]), 0.0, -1)
    while search.heap.size[0] > 0 and search.heap.key[0] < cap:
        node = pop(search.heap)
        if low <= strip.end_of[node] < high:
            return node
        for slot in range(graph.first[node], graph.first[node + 1]):
            other, dart = wide(graph.to[slot]), wide(graph.dart[slot])
            if strip.low[other] <= low < strip.high[other]:
                reach(search, other, search.distance[node] + strip.weights[dart >> 1], dart)
    return -1


@step
def _trace(strip: _SlitAnnulus, search: Search, node: int, path: Indices) -> int:
    """Write the darts of the path that ends at a node, flag its nodes, and return its size."""
    size = 0
    search.mark[node] = search.clock[0] + 1
    while search.via[node] >= 0:
        path[size] = search.via[node]
        node = strip.tail[path[size]]
        search.mark[node] = search.clock[0] + 1
        size += 1
    return size


@step
def _give(strip: _SlitAnnulus, search: Search, seed: int, low: int, high: int, part_low: int, part_high: int) -> None:
    """Flood the unflagged nodes of a range from a seed, and leave them to a part of that range."""
    graph, flag, size = strip.graph, search.clock[0] + 1, 1
    strip.stack[0] = seed
    while size > 0:
        size -= 1
        node = strip.stack[size]
        if search.mark[node] == flag or not strip.low[node] <= low < strip.high[node]:
            continue
        search.mark[node] = flag
        if strip.high[node] - strip.low[node] == high - low:  # not on the dividing path of a wider range
            strip.low[node], strip.high[node] = part_low, part_high
        for slot in range(graph.first[node], graph.first[node + 1]):
            strip.stack[size] = graph.to[slot]
            size += 1


@step
def _split(strip: _SlitAnnulus, search: Search, low: int, middle: int, high: int, path: Indices) -> None:
    """Share a range's nodes between the pairs on either side of the middle pair's flagged path."""
    for i in range(low, high):
        part_low, part_high = (low, middle) if i < middle else (middle + 1, high)
        for end in range(2):
            _give(strip, search, wide(strip.pairs[i, end]), low, high, part_low, part_high)
    for dart in path:  # what is left is enclosed by that path, and is no shortcut for it
        for slot in range(strip.graph.first[strip.tail[dart]], strip.graph.first[strip.tail[dart] + 1]):
            _give(strip, search, wide(strip.graph.to[slot]), low, high, middle, middle)


@loop
def _divide(strip: _SlitAnnulus, search: Search, cap: float, paths: Indices, pending: Indices, stop: Stop) -> int:
    """Write the darts of the shortest path lighter than the cap to `paths[0]`, and return their number."""
    best, depth = 0, 1
    pending[0, 0], pending[0, 1] = 0, len(strip.pairs)
    while depth > 0 and not stop[0]:
        depth -= 1
        low, high = wide(pending[depth, 0]), wide(pending[depth, 1])
        # No pair of a range is closer than its starts are to its ends.
        if low == high or _nearest_end(strip, search, low, high, cap) < 0:
            continue
        middle = (low + high) // 2
        end = _nearest_end(strip, search, middle, middle + 1, np.inf)
        if end >= 0:
            if search.distance[end] < cap:
                cap, best = search.distance[end], _trace(strip, search, end, paths[0])
            size = _trace(strip, search, end, paths[1])
            _split(strip, search, low, middle, high, paths[1, :size])
        pending[depth, 0], pending[depth, 1] = low, middle
        pending[depth + 1, 0], pending[depth + 1, 1] = middle + 1, high
        depth += 2
    return best


def shortest_around(n: int, ends: Indices, weights: Floats, pairs: Indices, cap: float, stop: Stop) -> Indices | None:
    """The edges of the shortest path between the nodes of any pair; None if none is lighter than the cap.

    `ends` (m, 2) are the edges of a planar graph with n nodes. The pairs (k, 2) are nested around one face,
    and no node is in them twice.
    """
    tail = np.array(ends, INDEX).ravel()
    end_of = np.full(n, -1, INDEX)
    end_of[pairs[:, 1]] = np.arange(len(pairs))
    strip = _SlitAnnulus(
        graph_of(n, tail[0::2].copy(), tail[1::2].copy()),
        tail,
        weights,
        np.array(pairs, INDEX, order="C"),
        end_of,
        np.zeros(n, INDEX),
        np.full(n, len(pairs), INDEX),
        np.empty(len(tail) + 1, INDEX),
    )
    paths = np.empty((2, n), INDEX)
    size = _divide(strip, new_search(n), float(cap), paths, np.empty((64, 2), INDEX), stop)
    return paths[0, :size] >> 1 if size else None

"""Local search on a cut graph: exchange each branch for the lightest path that can take its place.

A *branch* is a path of the cut graph between two junctions. Without it the disk closes up into an annulus,
and any path between the two rims of that annulus opens it again, wherever on them it ends.

Among thousands of branches both rims are long, and `greedy_arcs` is the faster way to the same end.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...embedding import Embedding
from ...kernels.arrays import INDEX, Floats, Indices, Mask, wide
from ...kernels.heap import pop
from ...kernels.jit import loop, step
from ...kernels.progress import report
from ...kernels.search import Search, begin, new_search, reach
from ...kernels.stop import Stop
from .greedy_arcs import GreedyArcs

_MAX_SWEEPS = 40
_SETTLED = 1e-4  # a sweep that gains less than this share of the weight is the last
_ROUNDING = 1e-12
_RIM_BUDGET = 8  # a sweep may walk rims of this many times the mesh's darts in all


class _CutGraph(NamedTuple):
    tail: Indices
    next: Indices
    weights: Floats
    chosen: Mask  # the edges in the graph, which include the boundary
    degree: Indices  # by vertex, in the graph
    branch: Indices  # the darts of the branch that is being exchanged
    stamp: Indices  # by dart: the last search that starts from the rim which it leaves


@step
def _turn(graph: _CutGraph, dart: int) -> int:
    """The next dart of the graph clockwise around a dart's tail."""
    dart = graph.next[dart ^ 1]
    while not graph.chosen[dart >> 1]:
        dart = graph.next[dart ^ 1]
    return dart


@step
def _choose(graph: _CutGraph, dart: int, change: int) -> None:
    graph.chosen[dart >> 1] = change > 0
    graph.degree[graph.tail[dart]] += change
    graph.degree[graph.tail[dart ^ 1]] += change


@step
def _follow_branch(graph: _CutGraph, dart: int) -> tuple[int, float]:
    """Store the branch that starts with a dart, and return its size and weight."""
    size, weight = 0, 0.0
    while True:
        graph.branch[size] = dart
        size += 1
        weight += graph.weights[dart >> 1]
        if graph.degree[graph.tail[dart ^ 1]] != 2:
            return size, weight
        dart = _turn(graph, dart ^ 1)


@step
def _short_rim(graph: _CutGraph, a: int, b: int) -> int:
    """Of two darts on different rims, the one whose rim has fewer edges."""
    on_a, on_b = a, b
    while True:
        on_a, on_b = _turn(graph, on_a ^ 1), _turn(graph, on_b ^ 1)
        if on_a == a or on_b == b:
            return a if on_a == a else b


@step
def _stamp_rim(graph: _CutGraph, stamp: int, start: int, sources: Indices) -> int:
    """Stamp and list the darts that leave a rim into the annulus. Returns their number."""
    dart, count = start, 0
    while True:
        dart = graph.next[dart]
        while not graph.chosen[dart >> 1]:
            graph.stamp[dart], sources[count] = stamp, dart
            count += 1
            dart = graph.next[dart ^ 1]
        if dart == start:
            return count


@step
def _offer(graph: _CutGraph, search: Search, dart: int, distance: float, limit: float) -> None:
    """Extend a path by a dart. All of the far rim is one state, the last."""
    head, distance = wide(graph.tail[dart ^ 1]), distance + graph.weights[dart >> 1]
    if graph.degree[head] > 0:
        if graph.stamp[dart ^ 1] == search.clock[0]:
            return
        head = len(graph.degree)
    if distance < limit:
        reach(search, head, distance, dart)


@step
def _cross_annulus(graph: _CutGraph, search: Search, a: int, b: int, limit: float, sources: Indices) -> int:
    """The last dart of the lightest path between the rims of two darts, or -1 if none is under the limit."""
    begin(search, 0)
    for i in range(_stamp_rim(graph, wide(search.clock[0]), _short_rim(graph, a, b), sources)):
        _offer(graph, search, wide(sources[i]), 0.0, limit)
    while search.heap.size[0] > 0:
        vertex = pop(search.heap)
        if vertex == len(graph.degree):
            return search.via[vertex]
        dart = back = search.via[vertex] ^ 1
        while graph.next[dart ^ 1] != back:
            dart = wide(graph.next[dart ^ 1])
            _offer(graph, search, dart, search.distance[vertex], limit)
    return -1


@step
def _exchange(graph: _CutGraph, search: Search, first: int, sources: Indices) -> float:
    """Replace the branch that starts with a dart by a lighter one, if there is one. Returns the gain."""
    size, weight = _follow_branch(graph, first)
    for i in range(size):
        _choose(graph, wide(graph.branch[i]), -1)
    a, b = _turn(graph, first), _turn(graph, graph.branch[size - 1] ^ 1)
    dart = wide(_cross_annulus(graph, search, a, b, weight * (1 - _ROUNDING), sources))
    if dart < 0:
        for i in range(size):
            _choose(graph, wide(graph.branch[i]), 1)
        return 0.0
    while graph.stamp[dart] != search.clock[0]:
        _choose(graph, dart, 1)
        dart = wide(search.via[graph.tail[dart]])
    _choose(graph, dart, 1)
    return weight - search.distance[len(graph.degree)]


@loop
def _sweep(graph: _CutGraph, search: Search, starts: Indices, sources: Indices, stop: Stop) -> float:
    """Try each branch that still starts with one of the given darts, from its lower end dart only."""
    gain = 0.0
    for dart in starts:
        if stop[0] or not graph.chosen[dart >> 1] or graph.degree[graph.tail[dart]] < 3:
            continue
        size, _ = _follow_branch(graph, wide(dart))
        if dart < graph.branch[size - 1] ^ 1:
            gain += _exchange(graph, search, wide(dart), sources)
    return gain


def _exchanged(embedding: Embedding, weights: Floats, cut: Mask, degree: Indices, stop: Stop) -> Mask:
    n_darts, n = len(embedding.tail), embedding.n_vertices
    scratch = np.empty(n + 1, INDEX), np.zeros(n_darts, INDEX)
    graph = _CutGraph(embedding.tail, embedding.next, weights, cut.copy(), degree, *scratch)
    search, sources = new_search(n + 1), np.empty(n_darts, INDEX)
    for sweep in range(_MAX_SWEEPS):
        seams = np.flatnonzero(graph.chosen & ~embedding.boundary)
        darts = np.concatenate([2 * seams, 2 * seams + 1]).astype(INDEX)
        gain = _sweep(graph, search, darts[degree[embedding.tail[darts]] > 2], sources, stop)
        if gain <= _SETTLED * weights[seams].sum():
            break
        report("tightening seams", sweep + 1, _MAX_SWEEPS)
    return graph.chosen


def tighten(arcs: GreedyArcs, cut: Mask, stop: Stop) -> Mask:
    """A cut graph that is no heavier. Both include the boundary and have no vertex of degree 1.

    A sweep costs at most one Dijkstra a branch, and a few in all where there are many.
    """
    embedding = arcs.embedding
    degree = np.bincount(embedding.ends[cut].ravel(), minlength=embedding.n_vertices).astype(INDEX)
    count = partial(np.bincount, embedding.vertex_component)
    branches, edges = count(np.where(degree > 2, degree, 0)) / 2, count(degree) / 2
    if branches @ edges > _RIM_BUDGET * len(embedding.tail):
        cut = arcs.lightened(cut, _MAX_SWEEPS, stop)
    else:
        cut = _exchanged(embedding, arcs.weights, cut, degree, stop)
    report("tightening seams", _MAX_SWEEPS, _MAX_SWEEPS)
    return cut

"""The global minimum cut of any graph, by contraction (Nagamochi and Ibaraki).

The lightest cut around a single node gives a *bound*. Each round merges nodes that some lighter cut, if
there is one, does not separate. Merged nodes are then tried as cuts in their turn, until one node is left. Where
the rounds stall, `local_flows` find the nodes to merge.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.arrays import INDEX, Array, Floats, Indices, Mask, mask_of, wide
from ...kernels.heap import Heap, lower, new_heap, pop, push
from ...kernels.jit import loop
from ...kernels.progress import report
from ...kernels.search import Graph
from ...kernels.stop import Stop
from ...kernels.union_find import connected_labels, union
from ..flow import graph_of
from ..solution import Solution
from .local_flows import ROUNDING, join_by_flows

_SLOW = 0.8  # after a round that keeps more than this share of the nodes, flows do the next
_BUDGET = 400.0  # slots that the first flows may scan for one node
_GROWTH = 4  # of that budget, from one round of flows to the next


class EdgeList(NamedTuple):
    """A weighted graph as a list of edges."""

    a: Indices
    b: Indices
    weight: Floats


@loop
def _merge_links(links: EdgeList, label: Indices, merged: EdgeList, head: Indices, chain: Indices) -> int:
    """Write the links between different labels, parallel ones summed, and return their number."""
    head[:] = -1
    for e in range(len(links.a)):
        a, b = label[links.a[e]], label[links.b[e]]
        if a != b:
            chain[e], head[min(a, b)] = head[min(a, b)], e
    count = 0
    for node in range(len(head) - 1, -1, -1):
        e, start = head[node], count
        head[node] = -1  # from here on: the latest merged link whose higher end is this node
        while e >= 0:
            other = max(label[links.a[e]], label[links.b[e]])
            if head[other] < start:
                head[other] = count
                merged.a[count], merged.b[count], merged.weight[count] = node, other, 0.0
                count += 1
            merged.weight[head[other]] += links.weight[e]
            e = chain[e]
    return count


def _contract(links: EdgeList, label: Indices, n: int) -> EdgeList:
    m = len(links.a)
    merged = EdgeList(np.empty(m, INDEX), np.empty(m, INDEX), np.empty(m))
    count = _merge_links(links, label, merged, np.empty(n, INDEX), np.empty(m, INDEX))
    return EdgeList(merged.a[:count], merged.b[:count], merged.weight[:count])


@loop
def _join_dominant(links: EdgeList, degree: Floats, bound: float, parent: Indices, used: Mask) -> None:
    """Padberg and Rinaldi's first two tests: a link weighs the bound, or half the degree of one of its ends.

    In the second, moving that end across makes no cut heavier. It may move only while it is on its own.
    """
    for e in range(len(links.a)):
        a, b, weight = links.a[e], links.b[e], links.weight[e]
        if weight >= bound:
            union(parent, a, b)
        elif (2 * weight >= degree[a] and not used[a]) or (2 * weight >= degree[b] and not used[b]):
            union(parent, a, b)
            used[a] = used[b] = True


@loop
def _join_by_adjacency(
    graph: Graph, weights: Floats, bound: float, parent: Indices, heap: Heap, attachment: Floats
) -> None:
    """Scan the most attached node next. No cut through a link is lighter than its head's attachment.

    The last two nodes are as connected as the last one's degree, so each round contracts something.
    """
    push(heap, 0, 0.0)
    previous = node = 0
    while heap.size[0] > 0:
        previous, node = node, pop(heap)
        attachment[node] = -1.0
        for slot in range(graph.first[node], graph.first[node + 1]):
            other = wide(graph.to[slot])
            before = attachment[other]
            if before < 0:
                continue
            after = attachment[other] = before + weights[graph.dart[slot] >> 1]
            if after >= bound:
                union(parent, node, other)
            if before == 0:
                push(heap, other, -min(after, bound))
            elif before < bound:
                lower(heap, other, -min(after, bound))
    union(parent, previous, node)


def _mergeable(links: EdgeList, degree: Floats, bound: float) -> tuple[int, Indices]:
    """One round: the number of nodes that remain, and the one that each node becomes."""
    n = len(degree)
    nodes = np.arange(n, dtype=INDEX)
    parent, graph = nodes.copy(), graph_of(n, links.a, links.b)
    _join_dominant(links, degree, bound, parent, np.zeros(n, bool))
    _join_by_adjacency(graph, links.weight, bound, parent, new_heap(n), np.zeros(n))
    return connected_labels(n, nodes, parent)


def _expand(labels: list[Indices], side: Mask) -> Mask:
    """The original nodes that became some nodes."""
    for label in labels[::-1]:
        side = side[label]
    return side


def lightest_cut(n: int, links: EdgeList, stop: Stop) -> Solution:
    """One side of a minimum cut of a graph with n >= 2 nodes, which its links of positive weight connect."""
    real = (links.weight > 0) & (links.a != links.b)
    if not real.all():
        links = EdgeList(links.a[real], links.b[real], links.weight[real])
    labels: list[Indices] = []
    bound, depth, side, count, stalled = np.inf, 0, mask_of(0, n), n, False
    budget = _BUDGET
    while count > 1:
        degree: Array = np.bincount(links.a, links.weight, count) + np.bincount(links.b, links.weight, count)
        if degree.min() < bound:
            bound, depth, side = float(degree.min()), len(labels), mask_of(int(degree.argmin()), count)
        if stop[0]:
            return Solution(_expand(labels[:depth], side), min(bound, float(links.weight.min())))
        if stalled and bound < np.inf:
            leader, lighter, bound = join_by_flows(graph_of(count, links.a, links.b), links.weight, bound, budget, stop)
            if lighter is not None:
                depth, side = len(labels), lighter
            count, label = connected_labels(count, np.arange(count, dtype=INDEX), leader)
            budget *= _GROWTH
        else:
            count, label = _mergeable(links, degree, bound * ROUNDING)
        links, stalled = _contract(links, label, count), count > _SLOW * len(label)
        labels.append(label)
        report("contracting", n - count, n - 1)
    return Solution(_expand(labels[:depth], side))

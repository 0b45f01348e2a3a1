"""The cuts of each label from all the others.

Every link between labels lies around two of them. So if node i is paid `level[i]` for each label that it takes, the
energy is at least the sum of the levels, and for each label the least cost of a set that takes it, with its links
halved. Midway between a node's two cheapest costs, the level makes those sets disjoint.

A group of labels, each node taking its cheapest, has a set that holds those of its members. So halving the groups finds
all k sets in about the time of 2 log k cuts.
"""

from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...kernels.arrays import INDEX, Floats, Indices
from ...kernels.progress import report
from ...kernels.stop import Stop
from ...kernels.threads import in_parallel
from ..bands import source_side
from .energy import Costs, Subgraph, side_by_side

_BATCH = 10_000  # nodes; smaller sets share a flow, whose fixed cost would otherwise grow with the labels


class _LabelSet(NamedTuple):
    """Some labels, and a set that holds theirs."""

    labels: range
    subgraph: Subgraph
    rim: Floats  # by node: the weight of its links out of the set


def _batches_of_halves(groups: list[_LabelSet]) -> Iterator[list[_LabelSet]]:
    batch: list[_LabelSet] = []
    size = 0
    for group in groups:
        middle = len(group.labels) // 2
        for labels in (group.labels[:middle], group.labels[middle:]):
            batch.append(group._replace(labels=labels))
            size += len(group.rim)
            if size >= _BATCH:
                yield batch
                batch = []
                size = 0
    if batch:
        yield batch


def _narrowed(costs: Costs, level: Floats, fixed: Indices, stop: Stop, groups: list[_LabelSet]) -> list[_LabelSet]:
    """The sets of some groups, each found within that of its parent."""
    graph = side_by_side([group.subgraph for group in groups])
    sizes = [len(group.rim) for group in groups]
    price = np.concatenate([costs.least(subgraph.nodes, labels) + rim for labels, subgraph, rim in groups])
    first, end = np.repeat([(group.labels.start, group.labels.stop) for group in groups], sizes, axis=0).T
    kept = fixed[graph.nodes]
    is_member = (first <= kept) & (kept < end)
    side = source_side(graph, is_member, (kept >= 0) & ~is_member, stop, price - level[graph.nodes])
    return [
        _LabelSet(labels, subgraph.within(inside), rim[inside] + subgraph.leaving(inside))
        for (labels, subgraph, rim), inside in zip(groups, np.split(side, np.cumsum(sizes)[:-1]), strict=True)
    ]


def isolated(graph: Subgraph, costs: Costs, fixed: Indices, stop: Stop) -> tuple[Indices, float]:
    """Labels with which some optimum agrees, and -1 where they leave it open; and a lower bound on the energy."""
    cheapest, second = costs.ranked()
    first = costs.of(graph.nodes, np.where(fixed < 0, cheapest, fixed))
    level = np.where(fixed < 0, (first + second) / 2, first)
    settled = np.full(len(fixed), -1, INDEX)
    bound = float(level.sum())

    groups = [_LabelSet(range(costs.count), graph._replace(weight=graph.weight / 2), np.zeros(len(fixed)))]
    depth = (costs.count - 1).bit_length()
    for done in range(depth):
        halves = in_parallel(partial(_narrowed, costs, level, fixed, stop), list(_batches_of_halves(groups)))
        groups = []
        for group in chain(*halves):
            nodes = group.subgraph.nodes
            if len(group.labels) == 1:
                bound += float((costs.of(nodes, group.labels[0]) - level[nodes] + group.rim).sum())
                settled[nodes] = group.labels[0]  # where sets overlap they tie, and either is right
            elif len(nodes):
                groups.append(group)
        report("isolating labels", done + 1, depth)
    return settled, bound

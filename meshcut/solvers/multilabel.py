"""The labelling of least Potts energy: a cost for each node's label, and a weight for each link between two labels.

Two labels take one minimum cut. More are NP-hard. Each label is then cut off from all others at once, as in
Kovtun's test: some optimum agrees with every such cut, and together they bound the energy from below. What they
leave open goes to alpha-expansion (Boykov, Veksler and Zabih), which ends within twice the optimum.
"""

import itertools
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ..kernels.arrays import INDEX, Array, Floats, Indices, Longs, Mask
from ..kernels.progress import report
from ..kernels.stop import Stop
from ..kernels.threads import in_parallel
from .bands import source_side
from .solution import TIE


class Costs(Protocol):
    """What each node pays for each of the labels 0 to `count - 1`. All are finite, and none is negative."""

    @property
    def count(self) -> int: ...

    def of(self, nodes: Longs, labels: Array | int) -> Floats:
        """The cost of a label for each of the nodes."""

    def least(self, nodes: Longs, labels: range) -> Floats:
        """The cost of each node's cheapest among some labels."""

    def ranked(self) -> tuple[Indices, Floats]:
        """Each node's cheapest label, and the cost of its second cheapest."""


@dataclass(frozen=True)
class Votes:
    """Each node has one label, and pays its stake for any other."""

    count: int
    given: Indices
    stake: Floats

    def of(self, nodes: Longs, labels: Array | int) -> Floats:
        return self.stake[nodes] * (self.given[nodes] != labels)

    def least(self, nodes: Longs, labels: range) -> Floats:
        given = self.given[nodes]
        return self.stake[nodes] * ((given < labels.start) | (given >= labels.stop))

    def ranked(self) -> tuple[Indices, Floats]:
        return self.given, self.stake


@dataclass(frozen=True)
class Chances:
    """Each node pays its stake, times how much less likely a label is than its likeliest."""

    count: int
    shortfall: Floats  # (n, count), times the stake

    def of(self, nodes: Longs, labels: Array | int) -> Floats:
        return self.shortfall[nodes, labels]

    def least(self, nodes: Longs, labels: range) -> Floats:
        return self.shortfall[nodes, labels.start : labels.stop].min(axis=1)

    def ranked(self) -> tuple[Indices, Floats]:
        second = min(1, self.count - 1)
        return self.shortfall.argmin(axis=1).astype(INDEX), np.partition(self.shortfall, second)[:, second]


class Subgraph(NamedTuple):
    """Some nodes and the links between them."""

    nodes: Longs
    left: Array  # positions in `nodes`
    right: Array
    weight: Floats  # may be 0 or inf

    def within(self, inside: Mask) -> "Subgraph":
        kept, position = inside[self.left] & inside[self.right], np.cumsum(inside, dtype=INDEX) - 1
        return Subgraph(self.nodes[inside], position[self.left[kept]], position[self.right[kept]], self.weight[kept])

    def leaving(self, inside: Mask) -> Floats:
        """For each node inside, the weight of its links to the others."""
        cut = np.flatnonzero(inside[self.left] != inside[self.right])
        ends = np.where(inside[self.left[cut]], self.left[cut], self.right[cut])
        return np.bincount(ends, self.weight[cut], len(inside))[inside].astype(float)

    def energy(self, costs: Costs, labels: Indices) -> float:
        return float(costs.of(self.nodes, labels).sum() + self.weight[labels[self.left] != labels[self.right]].sum())


class Labelling(NamedTuple):
    labels: Indices
    energy: float  # inf if links of weight inf join nodes that are fixed to different labels
    lower_bound: float  # equal to `energy` if that is proved to be the least


class _Isolation:
    """The cuts of each label from all the others.

    Every link between labels lies around two of them. So if node i is paid `level[i]` for each label that it takes,
    the energy is at least the sum of the levels, and for each label the least cost of a set that takes it, with
    its links halved. Midway between a node's two cheapest costs, the level makes those sets disjoint.

    A group of labels, each node taking its cheapest, has a set that holds those of its members. So halving the
    groups finds all k sets in about the time of 2 log k cuts.
    """

    def __init__(self, graph: Subgraph, costs: Costs, fixed: Indices, stop: Stop) -> None:
        self.costs, self.fixed, self.stop = costs, fixed, stop
        cheapest, second = costs.ranked()
        first = costs.of(graph.nodes, np.where(fixed < 0, cheapest, fixed))
        self.level = np.where(fixed < 0, (first + second) / 2, first)
        self.labels, self.bound = np.full(len(fixed), -1, INDEX), float(self.level.sum())

        groups = [(range(costs.count), graph._replace(weight=graph.weight / 2), np.zeros(len(fixed)))]
        depth = (costs.count - 1).bit_length()
        for done in range(depth):
            halves = [(half, subgraph, rim) for labels, subgraph, rim in groups for half in _halves(labels)]
            groups = []
            for labels, subgraph, rim in in_parallel(lambda half: self._narrow(*half), halves):
                if len(labels) == 1:
                    self._settle(labels[0], subgraph, rim)
                elif len(subgraph.nodes):
                    groups.append((labels, subgraph, rim))
            report("isolating labels", done + 1, depth)

    def _narrow(self, labels: range, subgraph: Subgraph, rim: Floats) -> tuple[range, Subgraph, Floats]:
        """The set of a group, within that of its parent. `rim` weighs each node's links out of the subgraph."""
        price = self.costs.least(subgraph.nodes, labels) - self.level[subgraph.nodes] + rim
        fixed = self.fixed[subgraph.nodes]
        is_member = (labels.start <= fixed) & (fixed < labels.stop)
        inside = source_side(subgraph, is_member, (fixed >= 0) & ~is_member, self.stop, price)
        return labels, subgraph.within(inside), rim[inside] + subgraph.leaving(inside)

    def _settle(self, label: int, subgraph: Subgraph, rim: Floats) -> None:
        self.bound += float((self.costs.of(subgraph.nodes, label) - self.level[subgraph.nodes] + rim).sum())
        self.labels[subgraph.nodes] = label  # where sets overlap they tie, and either is right


def _halves(labels: range) -> tuple[range, range]:
    return labels[: len(labels) // 2], labels[len(labels) // 2 :]


def _expanded(subgraph: Subgraph, costs: Costs, labels: Indices, free: Mask, alpha: int, stop: Stop) -> Indices:
    """The best labelling in which each free node keeps its label or takes `alpha`.

    A link between two other labels is paid unless both ends switch. That is a reward to `left` for switching, and a
    cost if it switches alone.
    """
    ours = labels[subgraph.left]
    theirs = labels[subgraph.right]
    foreign = (ours != theirs) & (ours != alpha) & (theirs != alpha)
    reward = np.bincount(subgraph.left[foreign], subgraph.weight[foreign], len(labels))
    price = costs.of(subgraph.nodes, alpha) - costs.of(subgraph.nodes, labels) - reward
    if foreign.any():
        subgraph = subgraph._replace(weight=np.column_stack([subgraph.weight, np.where(foreign, 0, subgraph.weight)]))
    has_alpha = labels == alpha
    return np.where(source_side(subgraph, has_alpha, ~(free | has_alpha), stop, price), INDEX(alpha), labels)


def alpha_expansion(graph: Subgraph, costs: Costs, labels: Indices, free: Mask, stop: Stop) -> Indices:
    """Change the labels of the free nodes until no label can expand with a gain."""
    energy = graph.energy(costs, labels)
    tried = 0
    for alpha in itertools.cycle(range(costs.count)):
        if tried == costs.count or stop[0] or not free.any():
            break
        trial = _expanded(graph, costs, labels, free, alpha, stop)
        tried += 1
        if (lower := graph.energy(costs, trial)) < energy * TIE:
            labels = trial
            energy = lower
            tried = 1
        report("expanding labels", tried, costs.count)
    return labels


def _completed(graph: Subgraph, costs: Costs, settled: Indices, stop: Stop) -> Indices:
    """Label the nodes that are -1 in `settled`."""
    free = settled < 0
    near = free.copy()
    near[graph.left[free[graph.right]]] = True
    near[graph.right[free[graph.left]]] = True
    subgraph = graph.within(near)
    starts = [np.where(free, start, settled)[near].astype(INDEX) for start in (costs.ranked()[0], 0)]
    start = min(starts, key=lambda labels: subgraph.energy(costs, labels))  # one label cuts no link of weight inf
    labels = settled.copy()
    labels[near] = alpha_expansion(subgraph, costs, start, free[near], stop)
    return labels


def least_energy(graph: Subgraph, costs: Costs, fixed: Indices, stop: Stop) -> Labelling:
    """A labelling of a whole graph that agrees with `fixed` wherever that is not -1."""
    if costs.count <= 2:
        price = costs.of(graph.nodes, costs.count - 1) - costs.of(graph.nodes, 0)
        labels = (costs.count - 1) * source_side(graph, fixed == 1, fixed == 0, stop, price).astype(INDEX)
        return Labelling(labels, *[graph.energy(costs, labels)] * 2)
    isolation = _Isolation(graph, costs, fixed, stop)
    if isolation.bound == np.inf:
        return Labelling(isolation.labels, np.inf, np.inf)
    labels = _completed(graph, costs, isolation.labels, stop)
    energy = graph.energy(costs, labels)
    proved = isolation.bound >= energy * TIE or (isolation.labels >= 0).all()
    return Labelling(labels, energy, energy if proved else max(isolation.bound, energy / 2))

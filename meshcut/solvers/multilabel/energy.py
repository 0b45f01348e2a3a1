"""The terms of a Potts energy: what nodes pay for their labels, and the links that pay for joining two."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ...kernels.arrays import INDEX, Array, Floats, Indices, Longs, Mask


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
        kept = inside[self.left] & inside[self.right]
        position = np.cumsum(inside, dtype=INDEX) - 1
        return Subgraph(self.nodes[inside], position[self.left[kept]], position[self.right[kept]], self.weight[kept])

    def leaving(self, inside: Mask) -> Floats:
        """For each node inside, the weight of its links to the others."""
        cut = np.flatnonzero(inside[self.left] != inside[self.right])
        ends = np.where(inside[self.left[cut]], self.left[cut], self.right[cut])
        return np.bincount(ends, self.weight[cut], len(inside))[inside].astype(float)

    def energy(self, costs: Costs, labels: Indices) -> float:
        return float(costs.of(self.nodes, labels).sum() + self.weight[labels[self.left] != labels[self.right]].sum())


def side_by_side(subgraphs: Sequence[Subgraph]) -> Subgraph:
    """One graph with a copy of each, so that one flow cuts them all."""
    if len(subgraphs) == 1:
        return subgraphs[0]
    nodes, left, right, weight = map(np.concatenate, zip(*subgraphs, strict=True))
    sizes = np.array([len(each.nodes) for each in subgraphs])
    before = np.repeat(sizes.cumsum() - sizes, [len(each.left) for each in subgraphs])
    return Subgraph(nodes, left + before, right + before, weight)

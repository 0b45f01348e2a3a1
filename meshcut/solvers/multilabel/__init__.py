"""The labelling of least Potts energy: a cost for each node's label, and a weight for each link between two labels.

Two labels take one minimum cut. More are NP-hard. `isolation` then cuts each label off from all others at once, as in
Kovtun's test: some optimum agrees with every such cut, and together they bound the energy from below. What they leave
open goes to `expansion`, which for a few labels ends within twice the optimum.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.arrays import INDEX, Indices, Mask
from ...kernels.stop import Stop
from ...kernels.union_find import connected_labels
from ..bands import source_side
from ..solution import TIE
from .energy import Chances, Costs, Subgraph, Votes
from .expansion import alpha_expansion, local_expansion
from .isolation import isolated

__all__ = ["Chances", "Subgraph", "Votes", "alpha_expansion", "least_energy"]

_FEW = 32  # labels up to which each is tried everywhere


class Labelling(NamedTuple):
    labels: Indices
    energy: float  # inf if links of weight inf join nodes that are fixed to different labels
    lower_bound: float  # equal to `energy` if that is proved to be the least


def _unbroken(graph: Subgraph, labels: Indices, free: Mask) -> Indices:
    """The labels, with one for all nodes that links of weight inf join: that of a settled node, if there is one."""
    tied = graph.weight == np.inf
    count, piece = connected_labels(len(labels), graph.left[tied], graph.right[tied])
    label_of = np.empty(count, INDEX)
    label_of[piece] = labels
    label_of[piece[~free]] = labels[~free]
    return label_of[piece]


def _completed(graph: Subgraph, costs: Costs, settled: Indices, stop: Stop) -> Indices:
    """Label the nodes that are -1 in `settled`."""
    is_open = settled < 0
    near = is_open.copy()
    near[graph.left[is_open[graph.right]]] = True
    near[graph.right[is_open[graph.left]]] = True
    subgraph = graph.within(near)
    free = is_open[near]

    def energy(labels: Indices) -> float:
        return subgraph.energy(costs, labels)

    # One label for all cuts no link of weight inf. Under `Votes`, it also costs at most twice the isolation's bound.
    cheapest, uniform = (np.where(is_open, start, settled)[near].astype(INDEX) for start in (costs.ranked()[0], 0))
    labels = settled.copy()
    if costs.count <= _FEW:
        labels[near] = alpha_expansion(subgraph, costs, min(cheapest, uniform, key=energy), free, stop)
    elif free.any():
        expanded = local_expansion(subgraph, costs, _unbroken(subgraph, cheapest, free), free, stop)
        labels[near] = min(expanded, uniform, key=energy)
    return labels


def least_energy(graph: Subgraph, costs: Costs, fixed: Indices, stop: Stop) -> Labelling:
    """A labelling of a whole graph that agrees with `fixed` wherever that is not -1."""
    if costs.count <= 2:
        price = costs.of(graph.nodes, costs.count - 1) - costs.of(graph.nodes, 0)
        labels = (costs.count - 1) * source_side(graph, fixed == 1, fixed == 0, stop, price).astype(INDEX)
        return Labelling(labels, *[graph.energy(costs, labels)] * 2)
    settled, bound = isolated(graph, costs, fixed, stop)
    if bound == np.inf:
        return Labelling(settled, np.inf, np.inf)
    labels = _completed(graph, costs, settled, stop)
    energy = graph.energy(costs, labels)
    if bound >= energy * TIE or (settled >= 0).all():
        return Labelling(labels, energy, energy)
    return Labelling(labels, energy, max(bound, energy / 2) if costs.count <= _FEW else bound)

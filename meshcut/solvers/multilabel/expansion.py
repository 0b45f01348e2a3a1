"""Alpha-expansion (Boykov, Veksler and Zabih): over the whole graph, or for many labels, near where each one is."""

import itertools
from typing import Any, NamedTuple

import numpy as np

from ...kernels.arrays import INDEX, Array, Floats, Indices, Longs, Mask, mask_of, ranges
from ...kernels.progress import report
from ...kernels.stop import Stop
from ...kernels.union_find import connected_labels
from ..bands import source_side
from ..solution import TIE
from .energy import Costs, Subgraph

_REACHES = (1, 4)  # the links over which a label may spread in one move: specks go first, which is cheap
_CHOICES = 4  # passes in which moves that do not touch are chosen


def _switching(graph: Subgraph, costs: Costs, labels: Indices, free: Mask, alpha: Array, stop: Stop) -> Mask:
    """The nodes that do best to take the label `alpha`, which is given by node and is the same at a link's two ends.

    A link between two other labels is paid unless both ends switch. That is a reward to `left` for switching, and a
    cost if it switches alone.
    """
    has_alpha = labels == alpha
    foreign = (labels[graph.left] != labels[graph.right]) & ~has_alpha[graph.left] & ~has_alpha[graph.right]
    reward = np.bincount(graph.left[foreign], graph.weight[foreign], len(labels))
    price = costs.of(graph.nodes, alpha) - costs.of(graph.nodes, labels) - reward
    if foreign.any():
        graph = graph._replace(weight=np.column_stack([graph.weight, np.where(foreign, 0, graph.weight)]))
    return source_side(graph, has_alpha, ~(free | has_alpha), stop, price) & ~has_alpha


def alpha_expansion(graph: Subgraph, costs: Costs, labels: Indices, free: Mask, stop: Stop) -> Indices:
    """Change the labels of the free nodes until no label can expand with a gain."""
    energy = graph.energy(costs, labels)
    tried = 0
    for label in itertools.cycle(range(costs.count)):
        if tried == costs.count or stop[0] or not free.any():
            break
        alpha = np.full_like(labels, label)
        trial = np.where(_switching(graph, costs, labels, free, alpha, stop), alpha, labels)
        tried += 1
        if (lower := graph.energy(costs, trial)) < energy * TIE:
            labels = trial
            energy = lower
            tried = 1
        report("expanding labels", tried, costs.count)
    return labels


class _Windows(NamedTuple):
    """For each label, a copy of the nodes that it may take and of their neighbours."""

    graph: Subgraph
    node: Longs  # by copy: its position in the whole graph
    alpha: Indices
    free: Mask


class _Neighbourhood:
    """A graph's links, as the sparse matrices that spread sets of nodes."""

    def __init__(self, graph: Subgraph, free: Mask) -> None:
        from scipy.sparse import csr_array

        n = len(free)
        own = np.arange(n)
        tails = np.concatenate([graph.left, graph.right, own])
        heads = np.concatenate([graph.right, graph.left, own])
        self.graph = graph
        self.free = free
        self.to_any = csr_array((np.ones(len(tails), bool), (tails, heads)), shape=(n, n))
        self.to_free = csr_array((free[heads], (tails, heads)), shape=(n, n))
        self.to_free.eliminate_zeros()
        self._by_left = np.argsort(graph.left, kind="stable")
        self._first = np.searchsorted(graph.left[self._by_left], np.arange(n + 1))

    def around(self, nodes: Mask, reach: int) -> Mask:
        for _ in range(reach):
            nodes = self.to_any @ nodes
        return nodes

    def windows(self, labels: Indices, count: int, active: Mask, reach: int) -> _Windows:
        """The free nodes within reach of the active ones, once for each label that reaches them."""
        from scipy.sparse import csr_array

        n = len(labels)
        starts = np.flatnonzero(active)
        reached: Any = csr_array((np.ones(len(starts), bool), (labels[starts], starts)), shape=(count, n))
        for _ in range(reach):
            reached = reached @ self.to_free
        reached.data = labels[reached.indices] != np.arange(count).repeat(np.diff(reached.indptr))
        reached.eliminate_zeros()
        copies = (reached @ self.to_any).astype(np.int8) + reached  # 2 where free, 1 on the rim
        copies.sort_indices()
        node = copies.indices.astype(np.int64)
        alpha = np.arange(count, dtype=INDEX).repeat(np.diff(copies.indptr))

        keys = alpha.astype(np.int64) * n + node
        degrees = np.diff(self._first)[node]
        link = self._by_left[ranges(self._first[node], degrees)]
        left = np.arange(len(node)).repeat(degrees)
        wanted = (keys - node)[left] + self.graph.right[link]
        right = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        kept = keys[right] == wanted
        graph = Subgraph(self.graph.nodes[node], left[kept], right[kept], self.graph.weight[link[kept]])
        return _Windows(graph, node, alpha, copies.data == 2)


def _moves(windows: _Windows, costs: Costs, labels: Indices, switching: Mask) -> tuple[Indices, Floats]:
    """The connected piece of switching copies that each copy is in, and what each piece gains by itself."""
    graph = windows.graph
    both = switching[graph.left] & switching[graph.right]
    count, move = connected_labels(len(labels), graph.left[both], graph.right[both])
    after = np.where(switching, windows.alpha, labels)
    was_cut = labels[graph.left] != labels[graph.right]
    changed = np.flatnonzero(was_cut != (after[graph.left] != after[graph.right]))
    end = np.where(switching[graph.left[changed]], graph.left[changed], graph.right[changed])
    saved = np.where(was_cut[changed], graph.weight[changed], -graph.weight[changed])
    gain = np.bincount(move, costs.of(graph.nodes, labels) - costs.of(graph.nodes, after), count)
    return move, (gain + np.bincount(move[end], saved, count)).astype(float)


def _apart(windows: _Windows, move: Indices, gain: Floats, wanted: Mask, n: int) -> Mask:
    """The copies of the best wanted moves that neither share a node nor touch, so that their gains add up."""
    graph = windows.graph
    rank = np.argsort(np.argsort(gain, kind="stable"))
    own = np.flatnonzero(wanted)
    outward = np.flatnonzero(wanted[graph.left] != wanted[graph.right])
    ends = np.array([graph.left[outward], graph.right[outward]])
    inner, beside = np.where(wanted[ends[0]], ends, ends[::-1])
    toucher = move[np.append(own, inner)]
    touched = windows.node[np.append(own, beside)]

    is_open = mask_of(move[own], len(gain))
    is_chosen = np.zeros(len(gain), bool)
    for _ in range(_CHOICES):
        claims = own[(is_open | is_chosen)[move[own]]]
        best = np.full(n, -1)
        np.maximum.at(best, windows.node[claims], np.where(is_chosen, len(gain), rank)[move[claims]])
        is_chosen |= is_open & ~mask_of(toucher[best[touched] > rank[toucher]], len(gain))
        taken = mask_of(windows.node[own[is_chosen[move[own]]]], n)
        is_open &= ~mask_of(toucher[taken[touched]], len(gain))
    return is_chosen[move]


def local_expansion(graph: Subgraph, costs: Costs, labels: Indices, free: Mask, stop: Stop) -> Indices:
    """The same, but each label expands only a few links at a time. One flow tries all labels at once.

    After the first round, only the surroundings of a gain are tried again. The labels must have a finite energy.
    """
    labels = labels.copy()
    neighbourhood = _Neighbourhood(graph, free)
    least_gain = (1 - TIE) * graph.energy(costs, labels)
    for done, reach in enumerate(_REACHES):
        active = np.ones(len(labels), bool)
        while active.any() and not stop[0]:
            windows = neighbourhood.windows(labels, costs.count, active, reach)
            before = labels[windows.node]
            switching = _switching(windows.graph, costs, before, windows.free, windows.alpha, stop)
            move, gain = _moves(windows, costs, before, switching)
            wanted = switching & (gain[move] > least_gain)
            chosen = _apart(windows, move, gain, wanted, len(labels))
            labels[windows.node[chosen]] = windows.alpha[chosen]
            active = neighbourhood.around(mask_of(windows.node[wanted], len(labels)), reach + 1)
        report("expanding labels", done + 1, len(_REACHES))
    return labels

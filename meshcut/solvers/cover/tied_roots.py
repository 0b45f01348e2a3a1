"""Finishing a stretch with multiple-source shortest paths, where so many loops tie that bisection cannot.

Delete the edges that the stretch crosses, in the sheets of its roots. Their ends then lie on one face. A walk
that uses such an edge is, from the last time that it does, a path from one of those ends to its mirror. That
holds if the walk goes from the stretch to its mirror only once, which is so if it cannot afford three times.
"""

from typing import NamedTuple

import numpy as np

from ...embedding import Embedding
from ...kernels.arrays import INDEX, Indices, Longs, Mask, indices_of
from ...kernels.jit import loop
from ...kernels.search import Network, Search
from ...kernels.union_find import connected_labels
from .multiple_source import MAX_BETTI, paired_distances
from .root_searches import WalkTask


class _Lifted(NamedTuple):
    """The slots of the lens's states that stay in it, state by state and clockwise."""

    owner: Indices  # as an index into the states
    slot: Indices  # in the base graph
    reverse: Indices


@loop
def _lift(network: Network, task: WalkTask, states: Indices, index: Indices, first: Indices, lifted: _Lifted) -> int:
    """List the slots lighter than the best walk between states whose `index` is not negative."""
    size = 0
    for i in range(len(states)):
        first[i], node = size, states[i] >> network.bits
        for slot in range(network.first[node], network.first[node + 1]):
            sheet = (states[i] - (node << network.bits)) ^ network.voltage[slot]
            j = index[network.to[slot] << network.bits | sheet]
            if j < 0 or network.length[slot] >= task.weight[0]:
                continue
            lifted.owner[size], lifted.slot[size] = i, slot
            if j > i:  # the later end finds the earlier
                size += 1
                continue
            for other in range(first[j], first[j + 1] if j < i else size):
                if task.dart[lifted.slot[other]] == task.dart[slot] ^ 1:
                    lifted.reverse[size], lifted.reverse[other] = other, size
            size += 1
        first[i + 1] = size
    return size


def _next_kept(owner: Indices, kept: Mask) -> Indices:
    """For each slot, the next kept one clockwise around its owner, or -1."""
    rows = indices_of(kept)
    after = np.searchsorted(rows, np.arange(len(owner)), side="right")
    rows, owners = np.append(rows, INDEX(-1)), np.append(owner[rows], -1)
    after = np.where(owners[after] == owner, after, np.searchsorted(owners[:-1], owner))
    return np.where(owners[after] == owner, rows[after], INDEX(-1))


def _paired(darts: Indices, states: Indices) -> Longs:
    return darts.astype(np.int64) << 32 | states


def best_vertex(search: Search, network: Network, task: WalkTask, crossed: Indices, floor: int) -> Indices | None:
    """A state on the lightest walk that uses the darts of the task's roots, or none if no such walk beats the best.

    The stretch's lens is the states marked `floor` or later. Returns None if its genus is too high.
    """
    states = indices_of(search.mark >= floor)
    index = np.full(len(search.mark), -1, INDEX)
    index[states] = np.arange(len(states), dtype=INDEX)
    lifted = _Lifted(*np.empty((3, int(np.diff(network.first)[states >> network.bits].sum())), INDEX))
    size = _lift(network, task, states, index, np.empty(len(states) + 1, INDEX), lifted)
    owner, slot, reverse = (array[:size] for array in lifted)

    deleted = np.isin(_paired(task.dart[slot], states[owner]), _paired(crossed, task.roots))
    deleted |= deleted[reverse]
    if deleted.all():
        return None
    following = _next_kept(owner, ~deleted)
    leading = indices_of(~deleted & (np.arange(size) < reverse))
    rows = np.stack([leading, reverse[leading]], axis=1).ravel()  # by dart of the lens
    dart = np.empty(size, INDEX)
    dart[rows] = np.arange(len(rows), dtype=INDEX)
    used = np.zeros(len(states) + 1, bool)  # the last entry stands for the states outside
    used[owner[rows]] = True
    vertex = np.where(used, np.cumsum(used) - 1, -1).astype(INDEX)
    successor = dart[following[reverse[rows]]]
    n_faces, face = connected_labels(len(rows), np.arange(len(rows), dtype=INDEX), successor)
    lens = Embedding(vertex[owner[rows]], successor, face, int(used.sum()), n_faces, 0)
    if lens.betti > MAX_BETTI:
        return None

    starts = np.unique(following[deleted & (following >= 0)])
    targets = vertex[index[states[owner[starts]] ^ task.target]]
    starts, targets = starts[targets >= 0], targets[targets >= 0]
    distances = paired_distances(lens, network.length[slot[leading]], dart[starts], targets, task.stop)
    lightest = np.argsort(distances, kind="stable")[:1]
    return states[owner[starts[lightest[distances[lightest] < 1.001 * task.weight[0]]]]]

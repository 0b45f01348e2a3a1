"""Fitted models: sums of decision trees, stored as plain arrays. `training/fit.py` makes them."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..kernels.arrays import Array, Floats
from ..kernels.jit import loop

_BLOCK = 64  # rows that go down a tree side by side, so that their loads overlap


class Trees(NamedTuple):
    """Complete binary trees, one a row. Node i has the children 2i and 2i + 1, and the root is 1."""

    feature: Array  # (trees, leaves) uint8
    threshold: Array  # float32: a greater value goes to the second child
    value: Array  # float32, by leaf

    def score(self, rows: Array) -> Floats:
        """The sum of the trees for each row of features: a log of odds."""
        total = np.zeros(len(rows))
        _add_leaves(self, np.ascontiguousarray(rows, np.float32), np.empty(_BLOCK, np.uint32), total)
        return total

    def chance(self, rows: Array) -> Floats:
        return 1 / (1 + np.exp(-self.score(rows)))


@loop
def _add_leaves(trees: Trees, rows: Array, node: Array, total: Floats) -> None:
    leaves = trees.value.shape[1]
    for start in range(0, len(rows), _BLOCK):
        block, sums = rows[start : start + _BLOCK], total[start : start + _BLOCK]
        for tree in range(len(trees.value)):
            feature, threshold, value, width = trees.feature[tree], trees.threshold[tree], trees.value[tree], 1
            for i in range(len(block)):
                node[i] = 1
            while width < leaves:
                for i in range(len(block)):
                    node[i] = 2 * node[i] + (block[i, feature[node[i]]] > threshold[node[i]])
                width *= 2
            for i in range(len(block)):
                sums[i] += value[node[i] - leaves]


@cache
def stored_trees(path: Path) -> Trees:
    with np.load(path) as arrays:
        return Trees(arrays["feature"], arrays["threshold"], arrays["value"].astype(np.float32))

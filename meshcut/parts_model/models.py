"""Fitted models: sums of decision trees, stored as plain arrays with the names of their features.

`training/fit.py` makes them.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import MeshcutError
from ..kernels.arrays import Array, Floats
from ..kernels.jit import loop

_BLOCK = 64  # rows that go down a tree side by side, so that their loads overlap

Columns = dict[str, Array]


@dataclass(frozen=True)
class Features:
    """A model's input: a row for each thing that it judges, and a column for each name."""

    names: tuple[str, ...]
    rows: Array  # float32

    def __getitem__(self, name: str) -> Array:
        return self.rows[:, self.names.index(name)]

    def take(self, rows: Array) -> "Features":
        return Features(self.names, self.rows[rows])


def features_of(columns: Mapping[str, Array]) -> Features:
    return Features(tuple(columns), np.stack(list(columns.values()), axis=1, dtype=np.float32))


def named(pattern: str, names: tuple[object, ...], columns: Array) -> Columns:
    """The first columns of a table, each under the pattern filled in with its name."""
    return {pattern.format(name): columns[:, i] for i, name in enumerate(names)}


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
        block = rows[start : start + _BLOCK]
        sums = total[start : start + _BLOCK]
        for tree in range(len(trees.value)):
            feature, threshold, value = trees.feature[tree], trees.threshold[tree], trees.value[tree]
            for i in range(len(block)):
                node[i] = 1
            width = 1
            while width < leaves:
                for i in range(len(block)):
                    node[i] = 2 * node[i] + (block[i, feature[node[i]]] > threshold[node[i]])
                width *= 2
            for i in range(len(block)):
                sums[i] += value[node[i] - leaves]


def store_trees(path: Path, trees: Trees, names: tuple[str, ...]) -> None:
    values = trees.value.astype(np.float16)
    np.savez_compressed(path, names=np.array(names), feature=trees.feature, threshold=trees.threshold, value=values)


@cache
def stored_trees(path: Path, names: tuple[str, ...]) -> Trees:
    """The model in a file, which must have been fitted to these features in this order."""
    with np.load(path) as arrays:
        fitted = tuple(arrays["names"].tolist()) if "names" in arrays else ()
        if fitted != names:
            differing = ", ".join(sorted(set(fitted) ^ set(names))[:5]) or "their order"
            raise MeshcutError(
                f"{path.name} was fitted to other features than this code computes (they differ in {differing}); "
                "install meshcut again, or refit the models with training/fit.py"
            )
        return Trees(arrays["feature"], arrays["threshold"], arrays["value"].astype(np.float32))


def chances(path: Path, features: Features) -> Floats:
    """What the model in a file says of each row."""
    return stored_trees(path, features.names).chance(features.rows)

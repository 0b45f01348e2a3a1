"""Distances over the patches, and the tips of a shape, from which they are measured."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..geometry.vectors import norms
from ..kernels.arrays import INDEX, Array, Floats, Indices, wide
from ..kernels.heap import pop
from ..kernels.jit import loop
from ..kernels.search import Network, Search, begin, network_of, new_search, reach, relax
from .patches import Patches

_PEAKED = 3.0  # in choosing the next tip, a peak counts as this many times as far away


class Tips(NamedTuple):
    """Patches far from each other, the ends of limbs first."""

    patch: Indices
    distance: Floats  # (tips, patches)


@loop
def _fill_distances(search: Search, network: Network, sources: Indices, distances: Floats) -> None:
    begin(search, 0)
    for source in sources:
        reach(search, wide(source), 0.0, -1)
    while search.heap.size[0] > 0:
        node = pop(search.heap)
        distances[node] = search.distance[node]
        relax(search, network, wide(node))


def distances_from(patches: Patches, steps: Floats, sources: Sequence[Array]) -> Floats:
    """A row of distances for each set of patches, with `steps` by link. One search serves them all."""
    search = new_search(len(patches.area))
    network = network_of(patches.graph, steps)
    fields = np.full((len(sources), len(patches.area)), np.inf)
    for nodes, field in zip(sources, fields, strict=True):
        _fill_distances(search, network, nodes.astype(INDEX), field)
    return fields


def tips_of(patches: Patches, count: int) -> Tips:
    """Each tip is far from the earlier ones, and if possible a peak of the sum of their distances."""
    first, to, _ = patches.graph
    tips = Tips(np.empty(count, INDEX), np.empty((count, len(patches.area))))
    merit = norms(patches.centre - np.average(patches.centre, axis=0, weights=patches.area))
    total = np.zeros(len(merit))
    nearest = np.full(len(merit), np.inf)
    for i in range(count):
        tips.patch[i] = merit.argmax()
        tips.distance[i] = distances_from(patches, patches.step, [tips.patch[i : i + 1]])[0]
        total += tips.distance[i]
        nearest = np.minimum(nearest, tips.distance[i])
        is_peak = total >= np.maximum.reduceat(total[to], first[:-1])
        merit = np.where(is_peak, _PEAKED * nearest, nearest)
    return tips

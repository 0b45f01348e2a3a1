"""Minimum cuts in which most nodes are decided already, so that only a band of them enters the flow."""

from typing import Protocol

import numpy as np

from ..kernels.arrays import INDEX, Array, Floats, Mask
from ..kernels.stop import Stop
from .flow import graph_of, minimum_cut

_SOURCE, _SINK, _FIRST_FREE = 0, 1, 2


class WeightedLinks(Protocol):
    """Link i joins the nodes `left[i]` and `right[i]`."""

    @property
    def left(self) -> Array: ...
    @property
    def right(self) -> Array: ...
    @property
    def weight(self) -> Floats:
        """It may be 0 or inf, and (m, 2): if only `left` is on the source's side, and if only `right` is."""


def source_side(links: WeightedLinks, source: Mask, sink: Mask, stop: Stop, price: Floats | None = None) -> Mask:
    """The largest source's side of a minimum cut. A node on that side pays its `price`, which may be negative."""
    is_free = ~(source | sink)
    free = np.flatnonzero(is_free)
    node = np.where(sink, INDEX(_SINK), INDEX(_SOURCE))
    node[free] = _FIRST_FREE + np.arange(len(free))

    used = np.flatnonzero(is_free[links.left] | is_free[links.right])
    tails = node[links.left[used]]
    heads = node[links.right[used]]
    capacity = links.weight[used]
    if price is not None:
        priced = free[price[free] != 0]
        tails = np.append(tails, node[priced])
        heads = np.append(heads, np.where(price[priced] < 0, INDEX(_SOURCE), INDEX(_SINK)))
        tolls = np.abs(price[priced])
        capacity = np.concatenate([capacity, tolls if capacity.ndim == 1 else np.column_stack([tolls, tolls])])

    nodes = np.arange(_FIRST_FREE + len(free))
    far = minimum_cut(graph_of(len(nodes), tails, heads), capacity, nodes == _SOURCE, nodes == _SINK, stop)
    side = source.copy()
    side[free] = ~far[_FIRST_FREE:]
    return side

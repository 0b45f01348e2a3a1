"""What a way of cutting costs, in parts. A crumb counts as several, and a wide cut as a fraction of one.

One sweep over a piece's blocks, which joins them slab by slab, gives what lies behind every level along an axis.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.arrays import INDEX, Floats, Indices, Longs
from ...kernels.jit import loop, step
from ...kernels.union_find import find
from .blocks import NO_BLOCK, Blocks
from .merging import SolidPiece
from .printer import LEEWAY

CRUMB = 0.1  # of the mean volume of the parts: what is smaller costs more
SURE, HOPED = 0, 1  # the cost of all that a cut leaves, and if what it takes off elsewhere can be put back

_HOPE = 0.1  # the cost that is hoped for such a piece
_WIDEST_CUT = 0.2  # the cost of the widest cut
_SMALLEST_CRUMB = 3.0  # the further cost of a part without volume
_UNEVENNESS = 0.02  # decides between cuts that are otherwise alike
_MOST_UNEVEN = 0.3  # of the mean volume: a smaller part is no more uneven, so that a neck still wins


class Prices(NamedTuple):
    """What the costs are measured against."""

    size: Floats  # the printer's
    mean_volume: float  # of the parts
    widest: float  # the area of a wide cut
    dowel_area: float  # the section that a dowel needs, or 0
    dowel_depth: float  # how far to either side of a cut it needs that

    def of_cuts(self, areas: Floats, thinnest: Floats) -> Floats:
        """`thinnest` is the least section within a dowel's depth. Too thin a place costs as much as a wide one."""
        return _WIDEST_CUT * np.sqrt(np.where(thinnest < self.dowel_area, 1, np.minimum(areas / self.widest, 1)))


@step
def _grid_cells(size: Floats, x: float, y: float, z: float) -> float:
    fewest = np.inf
    for turn in range(6):
        first, second = turn % 3, (turn + 1 + turn // 3) % 3
        cells = max(np.ceil(x / (size[first] * LEEWAY)), 1.0)
        cells *= max(np.ceil(y / (size[second] * LEEWAY)), 1.0)
        cells *= max(np.ceil(z / (size[3 - first - second] * LEEWAY)), 1.0)
        fewest = min(fewest, cells)
    return fewest


@loop
def _cost_of_box(prices: Prices, x: float, y: float, z: float, volume: float) -> float:
    """That of a piece with these extents, if it is cut by a plain grid where it does not fit."""
    cells = _grid_cells(prices.size, x, y, z)
    share = max(volume / prices.mean_volume, 0.0)
    smallness = max(1 - share / CRUMB, 0.0)
    unevenness = _UNEVENNESS / max(share / cells, _MOST_UNEVEN)
    return cells * (1 + unevenness) + (cells - 1) * _WIDEST_CUT + _SMALLEST_CRUMB * smallness**2


def cost_of_piece(prices: Prices, piece: SolidPiece) -> float:
    x, y, z = piece.extents.tolist()
    return _cost_of_box(prices, x, y, z, piece.volume)


class Groups(NamedTuple):
    """The blocks that a sweep has joined. The rows are by block, and hold a group's measures at its root."""

    parent: Indices  # `NO_BLOCK` until it is swept
    low: Floats
    high: Floats
    volume: Floats
    roots: Longs  # a list, which may hold blocks that have stopped being roots


def room_for_groups(blocks: Blocks) -> Groups:
    count = len(blocks.volume)
    parent = np.full(count, NO_BLOCK, INDEX)
    return Groups(parent, np.empty((count, 3)), np.empty((count, 3)), np.empty(count), np.empty(count, np.int64))


@step
def _join(groups: Groups, root: int, other: int) -> None:
    groups.parent[other] = root
    groups.volume[root] += groups.volume[other]
    for axis in range(3):
        groups.low[root, axis] = min(groups.low[root, axis], groups.low[other, axis])
        groups.high[root, axis] = max(groups.high[root, axis], groups.high[other, axis])


@step
def _add_block(blocks: Blocks, groups: Groups, block: int) -> None:
    groups.parent[block] = block
    groups.volume[block] = blocks.volume[block]
    for axis in range(3):
        groups.low[block, axis] = blocks.low[block, axis]
        groups.high[block, axis] = blocks.high[block, axis]
    own = block
    for way in range(6):
        neighbour = blocks.neighbour[block, way]
        if neighbour != NO_BLOCK and groups.parent[neighbour] != NO_BLOCK:
            root = find(groups.parent, neighbour)
            if root != own:
                _join(groups, root, own)
                own = root


@loop
def sweep(blocks: Blocks, groups: Groups, prices: Prices, order: Longs, axis: int, costs: Floats, root: Longs) -> None:
    """Join some blocks, which come slab by slab along an axis.

    Fills in, for each slab, both costs of the groups up to it and with it, and for each block its root in the end.
    """
    n_roots = 0
    for position in range(len(order)):
        _add_block(blocks, groups, order[position])
        groups.roots[n_roots] = order[position]
        n_roots += 1
        slab = blocks.cell[order[position], axis]
        if position + 1 < len(order) and blocks.cell[order[position + 1], axis] == slab:
            continue
        n_listed, n_roots = n_roots, 0
        total = needed = largest = main_saving = 0.0
        for block in groups.roots[:n_listed]:
            if groups.parent[block] == block:
                groups.roots[n_roots] = block
                n_roots += 1
                x = groups.high[block, 0] - groups.low[block, 0]
                y = groups.high[block, 1] - groups.low[block, 1]
                z = groups.high[block, 2] - groups.low[block, 2]
                cost = _cost_of_box(prices, x, y, z, groups.volume[block])
                saving = cost - _HOPE if _grid_cells(prices.size, x, y, z) == 1 else 0.0
                total += cost
                needed += cost - saving
                if groups.volume[block] > largest:
                    largest = groups.volume[block]
                    main_saving = saving
        costs[SURE, slab] = total
        costs[HOPED, slab] = needed + main_saving
    for position in range(len(order)):
        root[position] = find(groups.parent, order[position])
    for block in order:
        groups.parent[block] = NO_BLOCK

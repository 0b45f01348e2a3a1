"""A tree of bounding boxes over points, segments or triangles, each given as a row of indices into an array of points.

A kernel lists the items that may be near a box, with no stack and no allocation:

    slot = START
    while True:
        slot = next_slot(tree, slot, box, 0.0)
        if slot < 0:
            break
        item = tree.order[slot]
"""

from typing import NamedTuple, cast

import numpy as np

from ..kernels.arrays import Array, Floats, Longs
from ..kernels.jit import loop, step
from .steps import Vector, vector_at
from .triangles import for_kernels

Box = tuple[Vector, Vector]  # the lowest and the highest corner

START = cast(int, np.int64(-1))  # before the first slot; a literal would compile `next_slot` twice
_MORTON_BITS = 20  # for each axis
_MORTON_STEPS = (  # each shift and mask parts the bits further, until two zeros follow each
    (32, 0x1F00000000FFFF),
    (16, 0x1F0000FF0000FF),
    (8, 0x100F00F00F00F00F),
    (4, 0x10C30C30C30C30C3),
    (2, 0x1249249249249249),
)


class BoxTree(NamedTuple):
    """A complete binary tree. Node 1 is the root, node n has the children 2n and 2n + 1, and the last half are leaves.

    A *slot* is a place in `order`. Each leaf holds `leaf_size` slots in a row.
    """

    low: Floats  # by node
    high: Floats
    order: Longs  # by slot: its item
    leaf_size: int


@step
def box_of(points: Floats, items: Longs, item: int) -> Box:
    low = high = vector_at(points, items[item, 0])
    for corner in range(1, items.shape[1]):
        x, y, z = vector_at(points, items[item, corner])
        low = min(low[0], x), min(low[1], y), min(low[2], z)
        high = max(high[0], x), max(high[1], y), max(high[2], z)
    return low, high


@step
def boxes_touch(one: Box, other: Box) -> bool:
    gap = -np.inf
    for axis in range(3):
        gap = max(gap, other[0][axis] - one[1][axis], one[0][axis] - other[1][axis])
    return gap <= 0


@step
def _widen(tree: BoxTree, node: int, box: Box) -> None:
    low, high = box
    for axis in range(3):
        tree.low[node, axis] = min(tree.low[node, axis], low[axis])
        tree.high[node, axis] = max(tree.high[node, axis], high[axis])


@loop
def _bound(tree: BoxTree, points: Floats, items: Longs) -> None:
    first_leaf = len(tree.low) // 2
    for slot in range(len(tree.order)):
        _widen(tree, first_leaf + slot // tree.leaf_size, box_of(points, items, tree.order[slot]))
    for node in range(len(tree.low) - 1, 1, -1):
        _widen(tree, node // 2, (vector_at(tree.low, node), vector_at(tree.high, node)))


def _morton_order(centres: Floats) -> Longs:
    """An order in which points that follow each other mostly lie close together."""
    offsets = centres - centres.min(axis=0)
    codes = (offsets / (offsets.max() or 1) * (2**_MORTON_BITS - 1)).astype(np.int64)
    for shift, mask in _MORTON_STEPS:
        codes = (codes | codes << shift) & mask
    return np.argsort(codes @ [1, 2, 4], kind="stable")


def box_tree(points: Floats, items: Array, leaf_size: int = 1, *, sort: bool = True) -> BoxTree:
    """The tree of some items. With `sort` off they keep their order, which suits curves and an embedding's faces."""
    points, items = for_kernels(points, items)
    order = _morton_order(points[items].mean(axis=1)) if sort and len(items) else np.arange(len(items))
    n_leaves = 1 << (max(len(items) - 1, 0) // leaf_size).bit_length()
    low = np.full((2 * n_leaves, 3), np.inf)
    tree = BoxTree(low, -low, order, leaf_size)
    _bound(tree, points, items)
    return tree


@step
def squared_gap(tree: BoxTree, node: int, box: Box) -> float:
    """The squared distance from a node's box to another: 0 if they touch, and inf for an empty node."""
    low, high = box
    x = max(tree.low[node, 0] - high[0], low[0] - tree.high[node, 0], 0.0)
    y = max(tree.low[node, 1] - high[1], low[1] - tree.high[node, 1], 0.0)
    z = max(tree.low[node, 2] - high[2], low[2] - tree.high[node, 2], 0.0)
    return x * x + y * y + z * z


@step
def _after(node: int) -> int:
    """The node that follows a node's whole subtree, or 0 after the last."""
    while node & 1:
        node >>= 1
    return node + 1 if node > 0 else 0


@step
def next_slot(tree: BoxTree, slot: int, box: Box, squared_reach: float) -> int:
    """The first slot after `slot` whose leaf is within a finite reach of a box. -1 if there is none."""
    first_leaf = len(tree.low) // 2
    if slot + 1 == len(tree.order):
        return -1
    if slot >= 0 and (slot + 1) % tree.leaf_size:
        return slot + 1
    node = 1 if slot < 0 else _after(first_leaf + slot // tree.leaf_size)
    while node > 0:
        if not squared_gap(tree, node, box) <= squared_reach:
            node = _after(node)
        elif node < first_leaf:
            node *= 2
        else:
            return (node - first_leaf) * tree.leaf_size
    return -1


@loop
def _list_pairs(tree: BoxTree, points: Floats, others: Longs, squared_reach: float, pairs: Longs) -> int:
    """Fill as many rows as there are, and return how many it takes."""
    count = 0
    for other in range(len(others)):
        box = box_of(points, others, other)
        slot = START
        while True:
            slot = next_slot(tree, slot, box, squared_reach)
            if slot < 0:
                break
            if count < len(pairs):
                pairs[count, 0] = tree.order[slot]
                pairs[count, 1] = other
            count += 1
    return count


def near_pairs(tree: BoxTree, points: Floats, others: Array, reach: float = 0.0) -> tuple[Longs, Longs]:
    """Each item of the tree with each of some other items whose box is within reach of its leaf's."""
    points, others = for_kernels(points, others)
    pairs = np.empty((16 * len(tree.order), 2), np.int64)
    while (count := _list_pairs(tree, points, others, float(reach) ** 2, pairs)) > len(pairs):
        pairs = np.empty((count, 2), np.int64)
    return pairs[:count, 0], pairs[:count, 1]


@loop
def _list_touching(tree: BoxTree, points: Floats, others: Longs, outside: Array, rows: Longs) -> int:
    """`outside` gets a bit for each side of the root's box that a point is beyond, which rules most items out."""
    for point in range(len(points)):
        bits = 0
        for axis in range(3):
            bits = 4 * bits + 2 * (points[point, axis] < tree.low[1, axis]) + (points[point, axis] > tree.high[1, axis])
        outside[point] = bits
    count = 0
    for other in range(len(others)):
        common = outside[others[other, 0]]
        for corner in range(1, others.shape[1]):
            common &= outside[others[other, corner]]
        if common == 0 and next_slot(tree, START, box_of(points, others, other), 0.0) >= 0:
            rows[count] = other
            count += 1
    return count


def touching_items(tree: BoxTree, points: Floats, others: Array) -> Longs:
    """Those of some other items whose boxes touch any leaf of the tree."""
    points, others = for_kernels(points, others)
    rows = np.empty(len(others), np.int64)
    return rows[: _list_touching(tree, points, others, np.empty(len(points), np.uint8), rows)].copy()

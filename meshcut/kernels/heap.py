"""A binary min-heap of items 0..n-1 whose keys can be lowered."""

from typing import NamedTuple

import numpy as np

from .arrays import INDEX, Floats, Indices, wide
from .jit import step

# `index & NATURAL` changes no index, but spares Numba its test for a negative one: a fifth of a search.
NATURAL = 2**31 - 1


class Heap(NamedTuple):
    key: Floats  # by position
    item: Indices  # by position
    position: Indices  # by item; meaningful only while the item is in the heap
    size: Indices  # one entry; set it to 0 to clear the heap


def new_heap(n: int) -> Heap:
    return Heap(np.empty(n + 1), np.empty(n + 1, INDEX), np.empty(n, INDEX), np.zeros(1, INDEX))


@step
def _place(heap: Heap, at: int, item: int, key: float) -> None:
    heap.key[at & NATURAL], heap.item[at & NATURAL], heap.position[item & NATURAL] = key, item, at


@step
def _rise(heap: Heap, at: int, item: int, key: float) -> None:
    while at > 0:
        above = (at - 1) >> 1 & NATURAL
        if heap.key[above] <= key:
            break
        _place(heap, at, wide(heap.item[above]), heap.key[above])
        at = above
    _place(heap, at, item, key)


@step
def push(heap: Heap, item: int, key: float) -> None:
    """Add an item that is not in the heap."""
    heap.size[0] += 1
    _rise(heap, heap.size[0] - 1, item, key)


@step
def lower(heap: Heap, item: int, key: float) -> None:
    """Lower the key of an item that is in the heap."""
    _rise(heap, wide(heap.position[item]), item, key)


@step
def pop(heap: Heap) -> int:
    """Remove and return the item of least key, which is `heap.key[0]` before the call."""
    top = heap.item[0]
    size = heap.size[0] - 1 & NATURAL
    heap.size[0] = size
    item, key = heap.item[size], heap.key[size]
    heap.key[size] = np.inf
    # Sink the gap to a leaf, then let the last item rise: the choice of child needs no branch.
    at, child = 0, 1
    while child < size:
        child &= NATURAL
        child += heap.key[child + 1] < heap.key[child]
        _place(heap, at, wide(heap.item[child]), heap.key[child])
        at, child = child, 2 * child + 1
    if size > 0:
        _rise(heap, at, wide(item), key)
    return top

"""Disjoint sets over a parent array that starts as `np.arange(n)`. A set's root is its smallest member."""

import numpy as np

from .arrays import INDEX, Array, Indices, Longs
from .jit import loop, step


@step
def find(parent: Indices, item: int) -> int:
    """The root of an item's set, halving the path on the way."""
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item


@step
def union(parent: Indices, a: int, b: int) -> bool:
    """Join two sets. False if they were one already."""
    a, b = find(parent, a), find(parent, b)
    if a == b:
        return False
    parent[max(a, b)] = min(a, b)
    return True


@step
def _number_sets(parent: Indices) -> int:
    count = 0
    for item in range(len(parent)):  # a parent precedes its children, so it is numbered already
        if parent[item] == item:
            parent[item] = count
            count += 1
        else:
            parent[item] = parent[parent[item]]
    return count


@loop
def _join_and_number(parent: Indices, a: Indices, b: Indices) -> int:
    for i in range(len(a)):
        union(parent, a[i], b[i])
    return _number_sets(parent)


@loop
def _join_corners(parent: Indices, faces: Longs) -> None:
    for face in range(len(faces)):
        a, b, c = find(parent, faces[face, 0]), find(parent, faces[face, 1]), find(parent, faces[face, 2])
        parent[a] = parent[b] = parent[c] = min(a, b, c)
    _number_sets(parent)


def vertex_components(n_vertices: int, faces: Array) -> Indices:
    """Each vertex's set, in order of appearance, after joining the corners of each triangle."""
    labels = np.arange(n_vertices, dtype=INDEX)
    _join_corners(labels, np.require(faces, np.int64, ["C", "W"]))
    return labels


def connected_labels(n: int, a: Array, b: Array) -> tuple[int, Indices]:
    """The number of sets after joining each `a[i]` with `b[i]`, and each item's set, in order of appearance."""
    labels = np.arange(n, dtype=INDEX)
    return _join_and_number(labels, np.array(a, INDEX), np.array(b, INDEX)), labels

"""Embeddings from rotation systems (section 2.2)."""

import numbers
from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np

from ..errors import InputError
from ..kernels.arrays import INDEX, Indices, Longs
from ..kernels.union_find import connected_labels
from .core import Embedding

_FORM = "give for each vertex 0..n-1 its neighbours in counterclockwise order, as indices or as (index, key) pairs"


def _flatten(rotation: Any) -> tuple[Longs, Longs, Longs]:
    """The degree of each vertex, and the neighbour and key of each entry."""
    try:
        rows = [rotation[v] for v in range(len(rotation))] if isinstance(rotation, Mapping) else rotation
        rows = [list(row) for row in rows]
        entries = list(chain.from_iterable(rows))
        keys: dict[Any, int] = {None: 0}
        pairs = [(entry, None) if isinstance(entry, numbers.Number) else tuple(entry) for entry in entries]
        key = np.array([keys.setdefault(name, len(keys)) for _, name in pairs], np.int64)
        head = np.array([neighbour for neighbour, _ in pairs])
    except (TypeError, KeyError, ValueError) as error:
        raise InputError(f"the rotation system cannot be read ({error!r}); {_FORM}") from None
    degree = np.array([len(row) for row in rows], np.int64)
    if len(head) == 0:
        raise InputError(f"the rotation system has no edges; {_FORM}")
    if head.dtype.kind not in "iu" or head.ndim != 1 or head.min() < 0 or head.max() >= len(rows):
        raise InputError(f"the rotation system names a neighbour that is not one of 0..{len(rows) - 1}; {_FORM}")
    if degree.min() == 0:
        raise InputError(f"vertex {degree.argmin()} has no edge, so it lies on no surface; leave it out")
    return degree, head.astype(np.int64), key


def _pair_entries(tail: Longs, head: Longs, key: Longs) -> Indices:
    """The dart of each entry. Edges are numbered by their ends, the lower one first."""
    low, high, back = np.minimum(tail, head), np.maximum(tail, head), tail > head
    order = np.lexsort((back, key, high, low))
    name = np.stack([low, high, key], axis=1)[order]
    starts = np.flatnonzero(np.r_[True, (name[1:] != name[:-1]).any(axis=1)])
    sizes = np.diff(np.r_[starts, len(order)])
    is_loop = name[starts, 0] == name[starts, 1]
    balanced = np.where(is_loop, sizes % 2 == 0, 2 * np.add.reduceat(back[order].astype(int), starts) == sizes)
    if not balanced.all():
        u, v, _ = name[starts[balanced.argmin()]]
        raise InputError(f"an edge between vertices {u} and {v} is listed at one end only; list each at both ends")
    start, size = np.repeat(starts, sizes), np.repeat(sizes, sizes)
    rank = np.arange(len(order)) - start
    nested = np.where(2 * rank < size, 2 * rank, 2 * (size - 1 - rank) + 1)
    dart = np.empty(len(order), INDEX)
    dart[order] = start + np.where(np.repeat(is_loop, sizes), rank, nested)
    return dart


def from_rotation(rotation: Any) -> Embedding:
    """The closed surface of a rotation system; `Surface.from_rotation_system` describes the form."""
    degree, head, key = _flatten(rotation)
    owner = np.repeat(np.arange(len(degree)), degree)
    return from_darts(degree, _pair_entries(owner, head, key))


def from_darts(degree: Longs, dart: Indices) -> Embedding:
    """The closed surface around whose vertices, one after the other, these darts leave counterclockwise."""
    owner = np.repeat(np.arange(len(degree)), degree)
    clockwise = np.arange(len(dart)) - 1
    clockwise[np.cumsum(degree) - degree] += degree
    tail, successor = np.empty(len(dart), INDEX), np.empty(len(dart), INDEX)
    tail[dart], successor[dart ^ 1] = owner, dart[clockwise]
    n_faces, face = connected_labels(len(dart), np.arange(len(dart), dtype=INDEX), successor)
    return Embedding(tail, successor, face, len(degree), n_faces, 0)

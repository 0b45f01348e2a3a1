"""The system of quads, in which homotopy is decided (Lazarus and Rivaud; Erickson and Whittlesey).

Contracting a spanning tree and deleting a cotree leaves each component one vertex and one face, with 4g corners. A
*spoke* joins the vertex to the middle of the face through each corner, and the spokes divide the surface into 2g
quads. Every dart is a chord of that face, so it deforms into two spokes: out through one corner, back through another.

Each hole is first filled with a handle. That leaves a closed surface, on which the same walks are homotopic.
"""

from typing import NamedTuple

import numpy as np

from ..embedding import Darts, Embedding
from ..kernels.arrays import INDEX, Indices, Mask, mask_of
from ..kernels.jit import loop
from .coforest import tree_coforest


class Quads(NamedTuple):
    """The spokes of a component are numbered from 0, clockwise around its vertex."""

    out: Indices  # by dart: the spoke through the corner to the left of its tail
    next: Indices  # by dart, with the holes filled: its way back is `out[next[d]]`
    first: Indices  # component c has the spokes `first[c]:first[c + 1]` of the next array
    place: Indices  # by spoke: its number clockwise around the middle of the face


def _with_handles(embedding: Embedding) -> Embedding:
    """A closed embedding with the same darts, and in a corner of each hole two new loops that cross."""
    if embedding.n_holes == 0:
        return embedding
    rims = np.flatnonzero(embedding.face >= embedding.n_faces)
    holes, first_rim = np.unique(embedding.face[rims], return_index=True)
    before = rims[first_rim]
    after = embedding.next[before]
    a = len(embedding.tail) + 4 * np.arange(len(holes), dtype=INDEX)
    b = a + 2
    commutator = np.stack([b, b + 1, a + 1, after], axis=1)  # what follows a, its reverse, b and its reverse
    successor = np.append(embedding.next, commutator)
    successor[before] = a
    tail = np.append(embedding.tail, embedding.tail[after].repeat(4))
    face = np.append(embedding.face, holes.repeat(4))
    return Embedding(tail, successor, face, embedding.n_vertices, embedding.n_faces + embedding.n_holes, 0)


@loop
def _number_corners(darts: Darts, tree: Mask, leftover: Mask, starts: Indices, quads: Quads, closing: Indices) -> None:
    """Go around each component's tree from a leftover dart, or skip it if that is -1. Each such dart ends a corner."""
    for component in range(len(starts)):
        first, size = quads.first[component], quads.first[component + 1] - quads.first[component]
        spoke, d = 0, starts[component]
        while spoke < size:
            d = darts.next[d] if tree[d >> 1] else darts.next[d ^ 1]
            quads.out[d] = spoke
            if leftover[d >> 1]:
                closing[spoke] = d
                spoke += 1
        spoke = 0
        for place in range(size - 1, -1, -1):  # a face's darts run counterclockwise
            quads.place[first + spoke] = place
            spoke = quads.out[darts.next[closing[spoke]]]


def _build(embedding: Embedding) -> Quads:
    closed = _with_handles(embedding)
    parts = tree_coforest(closed)
    component = embedding.vertex_component[closed.tail[2 * parts.leftover]]
    starts = np.full(embedding.n_components, -1, INDEX)
    starts[component] = 2 * parts.leftover
    first = np.append(0, 2 * np.bincount(component, minlength=len(starts))).cumsum(dtype=INDEX)
    quads = Quads(np.zeros(len(closed.tail), INDEX), closed.next, first, np.empty(first[-1], INDEX))
    leftover = mask_of(parts.leftover, closed.n_edges)
    _number_corners(closed.darts, parts.tree, leftover, starts, quads, np.empty(first[-1], INDEX))
    return quads


def quads_of(embedding: Embedding) -> Quads:
    """The system of quads, in linear time. It is kept with the embedding."""
    if "quads" not in embedding.cache:
        embedding.cache["quads"] = _build(embedding)
    return embedding.cache["quads"]

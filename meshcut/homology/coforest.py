"""The tree-coforest decomposition (section 3.2), with short dual arcs."""

from typing import NamedTuple

import numpy as np

from ..embedding import Darts, Embedding
from ..kernels.arrays import INDEX, Array, Indices, Mask, indices_of
from ..kernels.heap import NATURAL
from ..kernels.jit import loop
from ..kernels.prefetch import AHEAD, prefetch
from ..kernels.union_find import union

_UNSEEN = -2


class TreeCoforest(NamedTuple):
    """A partition of the edges into a spanning tree, a dual forest rooted at the holes, and β leftovers.

    A component without a hole has its dual tree rooted at one face, which does not change its homology.
    """

    tree: Mask
    depth: Indices  # by face: its distance from the root in the dual forest
    entry: Indices  # by face: the dart crossed to enter it, which has its parent on the left; -1 at a root
    leftover: Indices  # grouped by component


@loop
def _list_rims(face: Indices, hole: Mask, listed: Mask, queue: Indices) -> int:
    """List one dart of each hole that touches a face."""
    count = 0
    for d in range(len(face)):
        if hole[face[d]] and not hole[face[d ^ 1]] and not listed[face[d]]:
            queue[count], listed[face[d]] = d, True
            count += 1
    return count


@loop
def _span_faces(darts: Darts, parts: TreeCoforest, queue: Indices, count: int, missing: int) -> None:
    """Grow the dual forest breadth-first over the missing faces, and take its edges out of the tree.

    The queue holds one dart of each face, and at first those of `count` roots.
    """
    entry, depth, at, unseen = parts.entry, parts.depth, 0, 0
    while missing > 0:
        if at == count:
            while entry[darts.face[unseen]] != _UNSEEN:
                unseen += 1
            queue[count], entry[darts.face[unseen]] = unseen, -1
            count, missing = count + 1, missing - 1
        if at + AHEAD < count:
            prefetch(darts.next, queue[at + AHEAD])
        d = start = queue[at] & NATURAL
        below = depth[darts.face[d]] + 1
        while True:
            other = darts.face[d ^ 1] & NATURAL
            if entry[other] == _UNSEEN:
                entry[other], depth[other], queue[count], parts.tree[d >> 1] = d, below, d ^ 1, False
                count, missing = count + 1, missing - 1
            d = darts.next[d] & NATURAL
            if d == start:
                break
        at += 1


@loop
def _prune(tail: Indices, edges: Mask, degree: Indices, leaving: Indices) -> None:
    """`leaving[v]` becomes the XOR of the darts from v: at a leaf, its one dart."""
    for d in range(len(tail)):
        present, vertex = np.int32(edges[d >> 1]), tail[d] & NATURAL
        degree[vertex] += present
        leaving[vertex] ^= d * present
    for start in range(len(degree)):
        vertex = start
        while degree[vertex] == 1:
            back = (leaving[vertex] ^ 1) & NATURAL
            edges[back >> 1], degree[vertex] = False, 0
            vertex = tail[back] & NATURAL
            degree[vertex] -= 1
            leaving[vertex] ^= back


def without_dangling(embedding: Embedding, edges: Mask, anchors: Array | None = None) -> Mask:
    """A subgraph without the trees that hang from it, or are all of a component. The paths to `anchors` stay."""
    kept = edges.copy()
    degree, leaving = np.zeros((2, embedding.n_vertices), INDEX)
    if anchors is not None:
        degree[anchors] = 2  # as if each had a loop
    _prune(embedding.tail, kept, degree, leaving)
    return kept


@loop
def _span_vertices(tail: Indices, edges: Indices, parent: Indices, tree: Mask) -> None:
    for e in edges:
        tree[e] = union(parent, tail[2 * e], tail[2 * e + 1])


def hole_mask(embedding: Embedding) -> Mask:
    """Over faces and holes, the holes."""
    hole = np.zeros(embedding.n_faces + embedding.n_holes, bool)
    hole[embedding.n_faces :] = True
    return hole


def tree_coforest(embedding: Embedding, hole: Mask | None = None, edges: Mask | None = None) -> TreeCoforest:
    """The decomposition, in linear time.

    It may be that of some `edges` only, if the others lie between two faces that count as a `hole`.
    """
    hole = hole_mask(embedding) if hole is None else hole
    tree = np.ones(embedding.n_edges, bool) if edges is None else edges.copy()
    depth, queue = np.zeros(len(hole), INDEX), np.empty(len(hole), INDEX)
    parts = TreeCoforest(tree, depth, np.where(hole, INDEX(-1), INDEX(_UNSEEN)), queue[:0])
    missing = len(hole) - int(np.count_nonzero(hole))
    count = _list_rims(embedding.face, hole, np.zeros(len(hole), bool), queue) if missing < len(hole) else 0
    _span_faces(embedding.darts, parts, queue, count, missing)

    # The tree takes the edges farthest from the dual roots, so that those left over close short arcs.
    core = indices_of(without_dangling(embedding, tree))
    core = core[np.argsort(-parts.depth[embedding.shores[core]].sum(axis=1), kind="stable")]
    _span_vertices(embedding.tail, core, np.arange(embedding.n_vertices, dtype=INDEX), tree)
    leftover = np.sort(core[~tree[core]])
    component = embedding.vertex_component[embedding.tail[2 * leftover]]
    return parts._replace(leftover=leftover[np.argsort(component, kind="stable")])

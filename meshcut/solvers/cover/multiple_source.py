"""Shortest paths from many sources on one face (the role of Lemma 5.5), by divide and conquer.

The scheme is that of Das, Kipouridis, Probst Gutenberg and Wulff-Nilsen for planar graphs. Let the shortest
paths from the sources i and j first meet at a node m. If they and the face enclose the sources between i and j,
every path from those to the far side of m crosses one of the two, and may as well follow it to m. So the subtrees
that both trees share on that side can be contracted into m before the interval is halved. On a surface the two
paths enclose anything only if they are homologous, which signatures tell.

Lengths are rounded to whole multiples of one quantum, so that sums are exact and ties are true ties.
"""

from typing import NamedTuple

import numpy as np

from ...embedding import Embedding
from ...homology.signatures import signatures
from ...kernels.arrays import INDEX, Floats, Indices, Longs, Mask, wide
from ...kernels.heap import pop
from ...kernels.jit import loop, step
from ...kernels.search import Network, Search, begin, new_search, reach, relax
from ...kernels.stop import Stop

MAX_BETTI = 63  # a signature is one machine word


class _Minor(NamedTuple):
    """A directed graph whose nodes are vertices of the embedding and whose arcs are paths in it."""

    first: Indices
    to: Indices
    length: Floats
    signature: Longs
    exit: Indices  # where an arc leaves its tail, and where it enters its head, in the clockwise order there
    entry: Indices


class _SourceTree(NamedTuple):
    """The shortest paths from one source. Which arcs are in it follows from the distances."""

    distance: Floats
    order: Indices  # the nodes that it reaches, nearest first
    corner: int  # where the source's face touches it, in the clockwise order
    signature: int  # of the way around the face to the source


class _Parents(NamedTuple):
    """By node, for one tree."""

    node: Indices
    arc: Indices
    signature: Longs  # of the path from the source


class _Merger(NamedTuple):
    """By node: what it is contracted into."""

    root: Indices
    offset: Floats  # the length of the path from the root
    signature: Longs
    exit: Indices
    number: Indices  # of a root in the new minor
    link: Indices  # the next node with the same root, or -1


@loop
def _settle(search: Search, network: Network, source: int, order: Indices, distance: Floats) -> int:
    begin(search, 0)
    reach(search, source, 0.0, -1)
    count = 0
    while search.heap.size[0] > 0:
        v = wide(pop(search.heap))
        order[count], distance[v] = v, search.distance[v]
        relax(search, network, v)
        count += 1
    return count


@loop
def _choose_parents(minor: _Minor, a: _SourceTree, b: _SourceTree, of_a: _Parents, of_b: _Parents) -> None:
    """Prefer an arc that serves both trees. Paths that have met then never part again."""
    for u in a.order:
        for arc in range(minor.first[u], minor.first[u + 1]):
            v = minor.to[arc]
            in_a = a.distance[u] + minor.length[arc] == a.distance[v]
            in_b = b.distance[u] + minor.length[arc] == b.distance[v]
            if in_a and (in_b or of_a.arc[v] < 0):
                of_a.node[v], of_a.arc[v] = u, arc
            if in_b and (in_a or of_b.arc[v] < 0):
                of_b.node[v], of_b.arc[v] = u, arc


@loop
def _sign_paths(minor: _Minor, tree: _SourceTree, parents: _Parents) -> None:
    parents.signature[tree.order[0]] = tree.signature
    for at in range(1, len(tree.order)):
        v = tree.order[at]
        parents.signature[v] = parents.signature[parents.node[v]] ^ minor.signature[parents.arc[v]]


@step
def _leads_away(
    minor: _Minor, a: _SourceTree, b: _SourceTree, of_a: _Parents, of_b: _Parents, m: int, arc: int
) -> bool:
    """Whether the two paths first meet at m, enclose the sources between them, and have the arc outside."""
    if (of_a.arc[m] == of_b.arc[m] and of_a.arc[m] >= 0) or of_a.signature[m] != of_b.signature[m]:
        return False
    start = minor.entry[of_a.arc[m]] if of_a.arc[m] >= 0 else a.corner
    end = minor.entry[of_b.arc[m]] if of_b.arc[m] >= 0 else b.corner
    here = minor.exit[arc]
    return end < here < start if end < start else here < start or end < here


@loop
def _merge(minor: _Minor, a: _SourceTree, b: _SourceTree, of_a: _Parents, of_b: _Parents, merger: _Merger) -> None:
    for v in a.order:
        u, arc = of_a.node[v], of_a.arc[v]
        shared = arc >= 0 and arc == of_b.arc[v]
        if shared and (merger.root[u] != u or _leads_away(minor, a, b, of_a, of_b, u, arc)):
            root = merger.root[u]
            merger.root[v], merger.link[v], merger.link[root] = root, merger.link[root], v
            merger.offset[v] = merger.offset[u] + minor.length[arc]
            merger.signature[v] = merger.signature[u] ^ minor.signature[arc]
            merger.exit[v] = minor.exit[arc] if root == u else merger.exit[u]
        else:
            merger.root[v], merger.link[v], merger.offset[v], merger.signature[v] = v, -1, 0.0, 0


@loop
def _contract(minor: _Minor, merger: _Merger, roots: Indices, new: _Minor, latest: Indices) -> int:
    """Keep the lightest arc from each subtree to each other root, and return the number of arcs."""
    size = 0
    for node in range(len(roots)):
        new.first[node], u = size, roots[node]
        while u >= 0:
            for arc in range(minor.first[u], minor.first[u + 1]):
                head, length = merger.number[minor.to[arc]], merger.offset[u] + minor.length[arc]
                if head < 0 or head == node:
                    continue
                if latest[head] < new.first[node]:
                    latest[head], new.length[size] = size, np.inf
                    size += 1
                at = latest[head]
                if length < new.length[at]:
                    new.to[at], new.length[at], new.entry[at] = head, length, minor.entry[arc]
                    new.signature[at] = merger.signature[u] ^ minor.signature[arc]
                    new.exit[at] = minor.exit[arc] if u == roots[node] else merger.exit[u]
            u = merger.link[u]
    new.first[len(roots)] = size
    return size


def _shared_subtrees(minor: _Minor, a: _SourceTree, b: _SourceTree) -> _Merger:
    n = len(minor.first) - 1
    of_a, of_b = (_Parents(np.empty(n, INDEX), np.full(n, -1, INDEX), np.empty(n, np.int64)) for _ in range(2))
    _choose_parents(minor, a, b, of_a, of_b)
    _sign_paths(minor, a, of_a)
    _sign_paths(minor, b, of_b)
    root, exits, number, link = np.full((4, n), -1, INDEX)
    merger = _Merger(root, np.empty(n), np.empty(n, np.int64), exits, number, link)
    _merge(minor, a, b, of_a, of_b, merger)
    return merger


def _contracted(minor: _Minor, merger: _Merger) -> tuple[_Minor, Indices]:
    """The minor on the roots, and the old node of each."""
    roots = np.flatnonzero(merger.root == np.arange(len(merger.root))).astype(INDEX)
    merger.number[roots] = np.arange(len(roots), dtype=INDEX)
    new = _Minor._make([np.empty(len(roots) + 1, INDEX), *(np.empty_like(array) for array in minor[1:])])
    size = _contract(minor, merger, roots, new, np.full(len(roots), -1, INDEX))
    return _Minor._make([new.first, *(array[:size] for array in new[1:])]), roots


class _Queries(NamedTuple):
    """By source, in order around the face."""

    source: Indices
    target: Indices
    offset: Floats  # from the target's node on to the target
    corner: Indices
    signature: Longs

    def part(self, rows: slice | Mask) -> "_Queries":
        return _Queries._make(array[rows] for array in self)


def _grow(search: Search, minor: _Minor, queries: _Queries, k: int) -> _SourceTree:
    n = len(minor.first) - 1
    order, distance = np.empty(n, INDEX), np.full(n, np.inf)
    network = Network(minor.first, minor.to, minor.length, minor.to, 0)
    count = _settle(search, network, int(queries.source[k]), order, distance)
    return _SourceTree(distance, order[:count], int(queries.corner[k]), int(queries.signature[k]))


def _between(
    search: Search, minor: _Minor, queries: _Queries, a: _SourceTree, b: _SourceTree, stop: Stop
) -> list[float]:
    """The answers to all queries but the first and the last, whose trees are given."""
    if len(queries.source) <= 2 or stop[0]:
        return [np.inf] * (len(queries.source) - 2)
    merger = _shared_subtrees(minor, a, b)
    minor, roots = _contracted(minor, merger)
    queries = queries._replace(
        source=merger.number[queries.source],
        target=merger.number[merger.root[queries.target]],
        offset=queries.offset + merger.offset[queries.target],
    )

    def restricted(tree: _SourceTree) -> _SourceTree:
        order = merger.number[tree.order]
        return tree._replace(distance=tree.distance[roots], order=order[order >= 0])

    k = len(queries.source) // 2
    middle = _grow(search, minor, queries, k)
    return [
        *_between(search, minor, queries.part(slice(k + 1)), restricted(a), middle, stop),
        middle.distance[queries.target[k]] + queries.offset[k],
        *_between(search, minor, queries.part(slice(k, None)), middle, restricted(b), stop),
    ]


def _around_one_face(search: Search, minor: _Minor, queries: _Queries, stop: Stop) -> Floats:
    # Distances between the nodes that matter are at most twice those from one source.
    reached = _grow(search, minor, queries, 0)
    connected = np.isfinite(reached.distance[queries.target])
    answers = np.full(len(connected), np.inf)
    if not connected.any():
        return answers
    queries = queries.part(connected)
    quantum = (4 * reached.distance[reached.order[-1]] + minor.length.max() or 1.0) / 2**52
    minor = minor._replace(length=np.maximum(np.round(minor.length / quantum), 1))
    a, b = _grow(search, minor, queries, 0), _grow(search, minor, queries, -1)
    inner = _between(search, minor, queries, a, b, stop)
    found = [a.distance[queries.target[0]], *inner, b.distance[queries.target[-1]]]
    answers[connected] = quantum * np.array(found[: len(queries.source)])
    return answers


def paired_distances(embedding: Embedding, weights: Floats, corners: Indices, targets: Indices, stop: Stop) -> Floats:
    """The distance from the tail of each dart in `corners` to its own target vertex.

    The darts are distinct and lie on few faces; a face with k of them costs O(log k) searches' worth. The
    embedding has no hole, β at most `MAX_BETTI`, and finite weights.
    """
    graph, labels = embedding.graph, signatures(embedding)
    by_edge = np.array([*labels.branch_bits, 0], np.int64)[labels.branch]
    place = np.empty(len(graph.dart), INDEX)  # a corner lies just before its dart, at an odd number
    place[graph.dart] = 2 * np.arange(len(graph.dart), dtype=INDEX)
    edge = graph.dart >> 1
    minor = _Minor(graph.first, graph.to, weights[edge], by_edge[edge], place[graph.dart], place[graph.dart ^ 1])

    search, answers = new_search(embedding.n_vertices), np.empty(len(corners))
    query_at = np.full(len(place), -1, INDEX)
    query_at[corners] = np.arange(len(corners), dtype=INDEX)
    for face in np.unique(embedding.face[corners]).tolist():
        around = embedding.face_darts(face)
        so_far = np.bitwise_xor.accumulate(by_edge[around >> 1]) ^ by_edge[around >> 1]
        asked = query_at[around] >= 0
        darts, rows = around[asked], query_at[around[asked]]
        queries = _Queries(embedding.tail[darts], targets[rows], np.zeros(len(rows)), place[darts] - 1, so_far[asked])
        answers[rows] = _around_one_face(search, minor, queries, stop)
    return answers

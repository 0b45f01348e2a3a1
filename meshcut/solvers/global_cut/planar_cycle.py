"""The shortest cycle of a planar graph, by divide and conquer (Chalermsook, Fakcharoenphol and Nanongkai).

Two paths of a shortest-path tree and a line through one face divide the edges off the tree into two fair
shares. Some shortest cycle meets each of those paths in one stretch. So it uses one share only, or else it
crosses the first path exactly once and Reif's algorithm finds it. That makes O(n log³ n) with binary heaps.
"""

import numpy as np

from ...embedding import Embedding
from ...embedding.trees import path_from_root
from ...homology.arcs import tour
from ...kernels.arrays import INDEX, Floats, Indices, Mask, mask_of, odd_mask, wide
from ...kernels.heap import pop
from ...kernels.jit import loop, step
from ...kernels.search import Network, Search, begin, network_of, new_search, reach, reached, relax, shortest_paths
from ...kernels.stop import Stop
from ...kernels.union_find import connected_labels
from ..crossing import shortest_around

SMALL = 512  # a graph with no more faces is searched from every vertex; at least 8, or shares could be trivial


@step
def _closes(search: Search, network: Network, dart: Indices, node: int, slot: int) -> bool:
    """Whether a slot of a settled node is off the search's tree and leads to a node that is no farther."""
    other = network.to[slot]
    if not reached(search, wide(other)) or search.distance[other] > search.distance[node]:
        return False
    for end in (node, wide(other)):
        if search.via[end] >= 0 and dart[search.via[end]] >> 1 == dart[slot] >> 1:
            return False
    return True


@loop
def _search_all(search: Search, network: Network, dart: Indices, tail: Indices, cap: float, cycle: Mask) -> None:
    """Flag the edges of the shortest cycle that is lighter than the cap, if there is one."""
    for root in range(len(network.first) - 1):
        begin(search, 0)
        reach(search, root, 0.0, -1)
        while search.heap.size[0] > 0 and 2 * search.heap.key[0] < cap:
            node = wide(pop(search.heap))
            relax(search, network, node)
            for slot in range(network.first[node], network.first[node + 1]):
                other = wide(network.to[slot])
                length = search.distance[node] + network.length[slot] + search.distance[other]
                if length < cap and _closes(search, network, dart, node, slot):
                    cap = length
                    cycle[:] = False
                    cycle[dart[slot] >> 1] = True
                    for end in (node, other):
                        while search.via[end] >= 0:
                            cycle[dart[search.via[end]] >> 1] ^= True
                            end = wide(tail[dart[search.via[end]]])


def _shares(embedding: Embedding, order: Indices, off_tree: Mask) -> tuple[int, int]:
    """Two places in a tour of the tree, in one face, with a fair share of the other edges between."""
    passed = np.empty(len(order), np.int64)  # by dart: the darts off the tree that come before it
    passed[order] = np.cumsum(off_tree[order >> 1]) - off_tree[order >> 1]
    total = 2 * int(off_tree.sum())
    skipped = np.where(off_tree[np.arange(len(order)) >> 1], (passed[embedding.next] - passed - 1) % total + 1, 0)
    widest = np.zeros(embedding.n_faces, np.int64)
    np.maximum.at(widest, embedding.face, skipped)
    corners = np.flatnonzero(embedding.face[order] == widest.argmin())  # of the dual tree's centroid
    share = passed[order[corners]] - passed[order[corners[0]]]
    return int(corners[0]), int(corners[np.abs(2 * share - total).argmin()])


def _across(
    embedding: Embedding, weights: Floats, path: Indices, later: Mask, end: int, cap: float, stop: Stop
) -> Mask:
    """The shortest cycle that crosses a tree path once. `later` are the darts to one side of it."""
    vertices = np.append(embedding.tail[path], end)
    pairs = np.stack([vertices, embedding.n_vertices + np.arange(len(vertices))], axis=1)
    copy = np.arange(embedding.n_vertices)
    copy[vertices] = pairs[:, 1]
    ends = np.where(later, copy[embedding.tail], embedding.tail).reshape(-1, 2)
    ends[path >> 1] = np.stack([pairs[:-1, 0], pairs[1:, 0]], axis=1)
    ends = np.concatenate([ends, np.stack([pairs[:-1, 1], pairs[1:, 1]], axis=1)])
    edge = np.append(np.arange(embedding.n_edges), path >> 1)
    found = shortest_around(embedding.n_vertices + len(vertices), ends, weights[edge], pairs, cap, stop)
    return odd_mask(edge[:0] if found is None else edge[found], embedding.n_edges)


def _with_tree(order: Indices, share: Mask, off_tree: Mask) -> Mask:
    """A share of the edges off the tree, with the tree edges that have some of it at both ends."""
    passed = np.empty(len(order), np.int64)
    passed[order] = np.cumsum(share[order >> 1])
    below = np.abs(passed[0::2] - passed[1::2])
    return share | (~off_tree & (below > 0) & (below < 2 * share.sum()))


def _smoothed(embedding: Embedding, kept: Mask) -> tuple[Embedding, Indices]:
    """A subgraph without its vertices of degree 2, and the edge that each kept edge is part of."""
    darts = embedding.graph.dart[kept[embedding.graph.dart >> 1]]  # clockwise, vertex by vertex
    _, start, degree = np.unique(embedding.tail[darts], return_index=True, return_counts=True)
    inner = start[degree == 2]
    rank = np.cumsum(kept) - 1
    _, chain = connected_labels(int(kept.sum()), rank[darts[inner] >> 1], rank[darts[inner + 1] >> 1])

    darts, degree = darts[np.repeat(degree != 2, degree)], degree[degree != 2]
    slots = np.arange(len(darts), dtype=INDEX)
    clockwise = slots + 1
    clockwise[np.cumsum(degree) - 1] -= degree
    new, tail, successor = np.empty((3, len(darts)), INDEX)
    new[np.argsort(chain[rank[darts >> 1]], kind="stable")] = slots
    tail[new], successor[new ^ 1] = np.repeat(np.arange(len(degree)), degree), new[clockwise]
    n_faces, face = connected_labels(len(darts), slots, successor)
    return Embedding(tail, successor, face, len(degree), n_faces, 0), chain


def shortest_cycle(embedding: Embedding, weights: Floats, cap: float, stop: Stop, small: int = SMALL) -> Mask:
    """A lightest non-empty even subgraph of a connected graph on the sphere, with finite weights.

    It is empty if no cycle is lighter than the cap.
    """
    graph, best = embedding.graph, np.zeros(embedding.n_edges, bool)
    if stop[0]:
        return best
    if embedding.n_faces <= small:
        search = new_search(embedding.n_vertices)
        _search_all(search, network_of(graph, weights), graph.dart, embedding.tail, float(cap), best)
        return best

    down = shortest_paths(graph, weights, embedding.tail[:1]).dart
    off_tree = ~mask_of(down[down >= 0] >> 1, embedding.n_edges)
    order = tour(embedding, ~off_tree, np.zeros(1, INDEX))
    start, end = _shares(embedding, order, off_tree)
    inside = off_tree & mask_of(order[start:end] >> 1, embedding.n_edges)
    for share in (inside, off_tree & ~inside):
        kept = _with_tree(order, share, off_tree)
        part, chain = _smoothed(embedding, kept)
        found = shortest_cycle(part, np.bincount(chain, weights[kept]).astype(float), cap, stop, small)
        if found.any():
            best[:], best[kept] = False, found[chain]
            cap = weights[best].sum()

    corner = int(embedding.tail[order[start]])
    later = mask_of(order[start:], len(order))
    found = _across(embedding, weights, path_from_root(embedding.tail, down, corner), later, corner, cap, stop)
    return found if found.any() else best

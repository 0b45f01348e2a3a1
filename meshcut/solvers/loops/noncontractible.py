"""The shortest non-contractible cycle.

It is the shortest cycle with a non-zero signature, or a shorter one that parts handles from handles or holes.
Such a cycle meets a cut graph, whose paths are searched by stretches. In a shortest-path tree grown from a whole
stretch, each other edge closes a simple cycle. A cycle through the stretch is a product of those that its own
edges close, so the lightest edge that closes a non-contractible one bounds them all from below. A stretch is
halved until that bound is no lighter than the best cycle. Where loops tie that takes too long, and
`handle_slicing` takes over.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...embedding import Darts, Embedding
from ...embedding.trees import breadth_first
from ...homology.disks import FACE, DiskTest, disk_test
from ...kernels.arrays import INDEX, Floats, Indices, Longs, Mask, indices_of, wide
from ...kernels.heap import pop
from ...kernels.jit import loop, step
from ...kernels.search import BLOCKED, Network, Search, begin, network_of, new_search, reach, reached, relax
from ...kernels.stop import Stop
from ...kernels.union_find import union
from ..solution import TIE
from .handle_slicing import shortest_by_slicing
from .nonseparating import shortest_essential

_BUDGET = 8  # slicing costs about as much as settling every vertex this many times for each handle


class Paths(NamedTuple):
    """Disjoint paths that cover a cut graph."""

    roots: Indices  # the vertices, path after path
    onward: Indices  # by root: the dart to the next one
    first: Indices  # path i is `roots[first[i]:first[i + 1]]`


class StretchTree(NamedTuple):
    """The tree of one stretch, and which edges are known to close contractible cycles in it."""

    settled: Indices
    up: Indices  # by vertex: the dart to its parent, or -1
    trivial: Indices  # by edge: the run in which it was found to be so
    seen: Indices  # by face: the run for which the next two hold
    pending: Indices  # by face: its number of darts that are not known to be trivial
    remainder: Indices  # by face: the exclusive or of those darts
    stack: Indices
    dart: Indices  # by slot of the network
    n_faces: int


class BestCycle(NamedTuple):
    weight: Floats  # one entry
    cycle: Indices  # the number of darts, then the darts
    trial: Indices  # the darts of the cycle being tested
    scratch: Indices
    signature: Longs
    weights: Floats  # by edge


def _new_tree(embedding: Embedding) -> StretchTree:
    settled, up = np.empty((2, embedding.n_vertices), INDEX)
    seen, pending, remainder, stack = np.zeros((4, embedding.n_faces + 1), INDEX)
    trivial = np.zeros(embedding.n_edges, INDEX)
    return StretchTree(settled, up, trivial, seen, pending, remainder, stack, embedding.graph.dart, embedding.n_faces)


def _new_best(n: int, test: DiskTest, weights: Floats, cap: float) -> BestCycle:
    cycle, trial, scratch = np.zeros((3, n + 1), INDEX)
    return BestCycle(np.array([cap]), cycle, trial, scratch, np.zeros(test.words.shape[1], np.int64), weights)


@loop
def _mark_leftovers(darts: Darts, entry: Indices, regions: Indices, tips: Mask) -> None:
    """Mark the ends of the edges that are in neither the tree nor a cotree."""
    for e in range(len(darts.tail) // 2):
        u, v = darts.tail[2 * e], darts.tail[2 * e + 1]
        in_tree = entry[v] == 2 * e or entry[u] == 2 * e + 1
        if not in_tree and not union(regions, darts.face[2 * e], darts.face[2 * e + 1]):
            tips[u] = tips[v] = True


@loop
def _rise(tail: Indices, entry: Indices, tips: Indices, taken: Mask, paths: Paths) -> None:
    """Follow the tree from each tip to the root, or to an earlier path."""
    size = 0
    for i in range(len(tips)):
        paths.first[i], v = size, tips[i]
        while not taken[v]:
            taken[v], paths.roots[size], paths.onward[size] = True, v, entry[v] ^ 1
            size += 1
            if entry[v] >= 0:
                v = tail[entry[v]]
    paths.first[len(tips)] = size


def _cut_graph(embedding: Embedding, components: Mask) -> Paths:
    """In some components, a cut graph that also reaches every hole."""
    n, size = embedding.n_vertices, embedding.n_faces + embedding.n_holes
    _, entry = breadth_first(embedding.graph, np.zeros(embedding.n_edges, bool), np.zeros(0, INDEX))
    is_tip = np.zeros(n, bool)
    _mark_leftovers(embedding.darts, entry, np.arange(size, dtype=INDEX), is_tip)
    first, _, around = embedding.face_graph
    is_tip[embedding.tail[around[first[embedding.n_faces : -1]]]] = True
    tips = indices_of(is_tip & components[embedding.vertex_component])
    paths = Paths(np.empty(n, INDEX), np.empty(n, INDEX), np.empty(len(tips) + 1, INDEX))
    _rise(embedding.tail, entry, tips, np.zeros(n, bool), paths)
    return paths


@step
def _null_homologous(test: DiskTest, best: BestCycle, size: int) -> bool:
    for word in range(len(best.signature)):
        best.signature[word] = 0
    for i in range(size):
        branch = test.branch[best.trial[i] >> 1]
        for word in range(len(best.signature) if branch >= 0 else 0):
            best.signature[word] ^= test.words[branch, word]
    bits = 0
    for word in best.signature:
        bits |= word
    return bits == 0


@step
def _has_disk_side(darts: Darts, test: DiskTest, cycle: Indices, size: int) -> bool:
    """Sum the charges to the left of a null-homologous cycle, less those of its own edges and vertices."""
    total = 0
    for i in range(size):
        leaving = cycle[(i + 1) % size]
        total += test.flux[cycle[i]] + 1 - (cycle[i] & 1)
        d = cycle[i] ^ 1
        while True:
            d = darts.next[d ^ 1]
            total -= d == test.anchor[darts.tail[d]]
            if d == leaving:
                break
    faces = (total + FACE // 2) // FACE
    euler = (total - faces * FACE) * (1 if faces > 0 else -1)  # of the side without the root
    return euler == 1 or test.euler[test.component[darts.tail[cycle[0]]]] - euler == 1


@step
def _ascend(darts: Darts, tree: StretchTree, v: int, path: Indices) -> int:
    size = 0
    while tree.up[v] >= 0:
        path[size] = tree.up[v]
        v = darts.tail[tree.up[v] ^ 1]
        size += 1
    return size


@step
def _close(darts: Darts, tree: StretchTree, best: BestCycle, d: int) -> int:
    """Make the cycle that a dart closes the trial, and return its number of darts."""
    up, down = (
        _ascend(darts, tree, darts.tail[d ^ 1], best.trial),
        _ascend(darts, tree, darts.tail[d], best.scratch),
    )
    while up > 0 and down > 0 and best.trial[up - 1] == best.scratch[down - 1]:
        up, down = up - 1, down - 1
    for i in range(down):
        best.trial[up + i] = best.scratch[down - 1 - i] ^ 1
    best.trial[up + down] = d
    return up + down + 1


@step
def _keep_if_lighter(best: BestCycle, size: int) -> None:
    weight = 0.0
    for i in range(size):
        weight += best.weights[best.trial[i] >> 1]
    if weight < best.weight[0]:
        best.weight[0], best.cycle[0] = weight, size
        for i in range(size):
            best.cycle[i + 1] = best.trial[i]


@step
def _clear(darts: Darts, tree: StretchTree, run: int, edge: int) -> None:
    """Record an edge as trivial, and with it the last edge of each face whose others are."""
    size = 1
    tree.stack[0] = edge
    while size > 0:
        size -= 1
        e = tree.stack[size]
        if tree.trivial[e] == run:
            continue
        tree.trivial[e] = run
        for d in range(2 * e, 2 * e + 2):
            f = darts.face[d]
            if f >= tree.n_faces:
                continue
            if tree.seen[f] != run:
                tree.seen[f], tree.pending[f], tree.remainder[f] = run, 1, d
                other = darts.next[d]
                while other != d:
                    tree.pending[f] += 1
                    tree.remainder[f] ^= other
                    other = darts.next[other]
            tree.pending[f] -= 1
            tree.remainder[f] ^= d
            if tree.pending[f] == 1:
                tree.stack[size] = tree.remainder[f] >> 1
                size += 1


@loop
def _grow_tree(
    search: Search,
    network: Network,
    darts: Darts,
    tree: StretchTree,
    paths: Paths,
    low: int,
    high: int,
    radius: float,
) -> int:
    """Settle the vertices nearer to a stretch than a radius, and return their number."""
    begin(search, 0)
    for i in range(low, high):
        reach(search, wide(paths.roots[i]), 0.0, -1 - i)
    count = 0
    while search.heap.size[0] > 0 and search.heap.key[0] < radius:
        v = wide(pop(search.heap))
        relax(search, network, v)
        tree.settled[count], via = v, search.via[v]
        count += 1
        tree.up[v] = tree.dart[via] ^ 1 if via >= 0 else paths.onward[-1 - via] if -via < high else -1
    for at in range(count):
        if tree.up[tree.settled[at]] >= 0:
            _clear(darts, tree, search.clock[0], tree.up[tree.settled[at]] >> 1)
    return count


@loop
def _lightest_closing(
    search: Search,
    network: Network,
    darts: Darts,
    tree: StretchTree,
    test: DiskTest,
    best: BestCycle,
    count: int,
    stop: Stop,
) -> float:
    """The bound of the tree's stretch. Each non-contractible cycle that is met on the way is a candidate."""
    bound = best.weight[0] * TIE
    radius = bound / 2
    for at in range(count):
        u = tree.settled[at]
        for slot in range(network.first[u], network.first[u + 1]):
            d, v = tree.dart[slot], network.to[slot]
            if tree.trivial[d >> 1] == search.clock[0] or not reached(search, v) or search.distance[v] >= radius:
                continue
            total = search.distance[u] + network.length[slot] + search.distance[v]
            if total >= bound or stop[0] != 0:
                continue
            size = _close(darts, tree, best, d)
            if _null_homologous(test, best, size) and _has_disk_side(darts, test, best.trial, size):
                _clear(darts, tree, search.clock[0], d >> 1)
            else:
                bound = total
                _keep_if_lighter(best, size)
    return bound


def shortest_noncontractible(embedding: Embedding, weights: Floats, stop: Stop) -> Indices | None:
    """The darts of a shortest non-contractible cycle, which is simple; None if none has a finite weight."""
    essential = shortest_essential(embedding, weights, stop)
    cycle, weight = essential or (None, np.inf)
    genus = embedding.component_genus
    splittable = (genus > 1) | ((genus == 1) & (embedding.component_holes > 0))
    if weight == 0 or not splittable.any():
        return cycle

    darts, test, paths = embedding.darts, disk_test(embedding), _cut_graph(embedding, splittable)
    search, network = new_search(embedding.n_vertices), network_of(embedding.graph, weights)
    tree, best = _new_tree(embedding), _new_best(embedding.n_vertices, test, weights, weight)

    waiting = [(low, high, 0.0) for low, high in pairwise(paths.first.tolist())]
    budget = _BUDGET * embedding.genus * embedding.n_vertices
    while waiting and not stop[0]:
        if budget <= 0 and best.weight[0] < np.inf:
            lighter = shortest_by_slicing(embedding, weights, float(best.weight[0]), stop)
            if lighter is not None:
                return lighter
            break
        low, high, bound = waiting.pop()
        if low < high and bound < best.weight[0] * TIE:
            count = _grow_tree(search, network, darts, tree, paths, low, high, best.weight[0] * TIE / 2)
            bound = _lightest_closing(search, network, darts, tree, test, best, count, stop)
            budget -= count
        if high - low > 1 and bound < best.weight[0] * TIE:
            half = (low + high) // 2
            waiting += [(low, half, bound), (half, high, bound)]
        else:
            search.mark[paths.roots[low:high]] = BLOCKED
    return best.cycle[1 : 1 + best.cycle[0]].copy() if best.cycle[0] else cycle

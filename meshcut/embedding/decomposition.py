"""From edge sets to curves, and to the regions that they bound. A walk is an array of darts."""

import numpy as np

from ..kernels.arrays import INDEX, Indices, Mask, indices_of, wide
from ..kernels.jit import loop
from ..kernels.union_find import connected_labels
from .core import Darts, Embedding


@loop
def _pair_up(darts: Darts, edges: Mask, chosen: Indices, partner: Indices) -> None:
    """Pair each vertex's chosen darts with their neighbours in the rotation, as in Lemma 2.1.

    `partner` is 0 before, and after it one more than the paired dart, or -1 where a path ends.
    """
    for start in chosen:
        if partner[start] != 0:
            continue
        waiting, d = -1, start
        while True:
            if edges[d >> 1]:
                if waiting < 0:
                    waiting, partner[d] = d, -1
                else:
                    partner[d], partner[waiting] = waiting + 1, d + 1
                    waiting = -1
            d = darts.next[d ^ 1]
            if d == start:
                break


@loop
def _trace(chosen: Indices, partner: Indices, walks: Indices, ends: Indices) -> tuple[int, int]:
    """Follow the pairing, paths first. Returns the numbers of paths and of all walks."""
    size, count, n_paths = 0, 0, 0
    for closed in range(2):
        n_paths = count
        for start in chosen:
            if partner[start] == 0 or (closed == 0 and partner[start] > 0):
                continue
            d = wide(start)
            while d >= 0 and partner[d] != 0:
                walks[size] = d
                size += 1
                following = partner[d ^ 1] - 1
                partner[d], partner[d ^ 1] = 0, 0
                d = following
            ends[count] = size
            count += 1
    return n_paths, count


def decompose(embedding: Embedding, edges: Mask) -> tuple[list[Indices], list[Indices]]:
    """Edge-disjoint, non-crossing cycles and paths whose union is the given subgraph (Lemma 2.1).

    The cycles are weakly simple: one may touch itself at a vertex. Paths end at the vertices of odd degree.
    """
    index = indices_of(edges)
    chosen = np.stack([2 * index, 2 * index + 1], axis=1).ravel()
    partner = np.zeros(len(embedding.tail), INDEX)
    _pair_up(embedding.darts, np.require(edges, bool, ["C", "W"]), chosen, partner)
    darts, ends = np.empty(len(index), INDEX), np.empty(len(index), INDEX)
    n_paths, count = _trace(chosen, partner, darts, ends)
    walks = np.split(darts, ends[:count])[:count]
    return walks[n_paths:], walks[:n_paths]


def split_simple(embedding: Embedding, walk: Indices) -> tuple[list[Indices], Indices]:
    """Take simple cycles out of a walk. Returns them and the simple path left, which is empty if it was closed."""
    start, heads = embedding.tail[walk[0]], embedding.tail[walk ^ 1]
    if len(np.unique(heads)) == len(walk):
        if heads[-1] == start:
            return [walk], walk[:0]
        if start not in heads:
            return [], walk
    cycles = []
    path: list[tuple[int, int]] = []
    length_at = {int(start): 0}
    for dart, head in zip(walk.tolist(), heads.tolist(), strict=True):
        path.append((dart, head))
        length = length_at.setdefault(head, len(path))
        if length < len(path):
            cycles.append(np.array([d for d, _ in path[length:]], INDEX))
            for _, vertex in path[length:-1]:
                del length_at[vertex]
            del path[length:]
    return cycles, np.array([d for d, _ in path], INDEX)


def sides(embedding: Embedding, edges: Mask) -> tuple[int, Indices]:
    """The regions into which edges divide the faces and holes: their number, and the region of each."""
    left, right = embedding.face[0::2][~edges], embedding.face[1::2][~edges]
    return connected_labels(embedding.n_faces + embedding.n_holes, left, right)

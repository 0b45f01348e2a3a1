"""Completing a part of a cut graph by the greedy system of arcs (section 3.1), and local search by doing so again.

No system of arcs from the part is lighter than the greedy one. So dropping some branches of a cut graph and
completing the rest makes it no heavier, and one search exchanges all those branches at once.
"""

import numpy as np

from ...embedding import Embedding
from ...homology.coforest import without_dangling
from ...kernels.arrays import INDEX, Floats, Indices, Mask, indices_of, wide
from ...kernels.heap import pop
from ...kernels.jit import loop
from ...kernels.progress import report
from ...kernels.search import Network, Search, begin, network_of, new_search, reach, relax
from ...kernels.stop import Stop
from ...kernels.union_find import connected_labels, union

_DROPPED = 0.7, 0.5, 0.35  # the share of the branches that a round drops, in turn
_SETTLED = 3e-4  # once that many rounds together gain less than this share of the weight, they are the last


@loop
def _add_forest(search: Search, network: Network, dart: Indices, roots: Indices, edges: Mask) -> None:
    begin(search, 0)
    search.distance[:] = np.inf
    for root in roots:
        reach(search, wide(root), 0.0, -1)
    while search.heap.size[0] > 0:
        vertex = wide(pop(search.heap))
        if search.via[vertex] >= 0:
            edges[dart[search.via[vertex]] >> 1] = True
        relax(search, network, vertex)


@loop
def glue_faces(face: Indices, order: Indices, parent: Indices, cut: Mask) -> None:
    """Take edges out of the cut in the given order, as long as the faces still form trees."""
    for e in order:
        cut[e] = not union(parent, face[2 * e], face[2 * e + 1])


class GreedyArcs:
    """The memory that the completions on one surface share."""

    def __init__(self, embedding: Embedding, weights: Floats) -> None:
        self.embedding, self.weights = embedding, weights
        self._search, self._network = new_search(embedding.n_vertices), network_of(embedding.graph, weights)

    def completed(self, part: Mask, roots: Indices) -> Mask:
        """The cut graph from a part of one, which has the boundary, and from its vertices. Nothing dangles in it.

        Faces are glued first across forbidden edges, so one is left only if every completion has one, and then
        across the edges that would make the longest arcs.
        """
        embedding, cut = self.embedding, part.copy()
        _add_forest(self._search, self._network, embedding.graph.dart, roots, cut)
        others = indices_of(without_dangling(embedding.dual, ~cut))  # the rest are glued in any order
        u, v = embedding.tail[2 * others], embedding.tail[2 * others + 1]
        arcs = np.minimum(self._search.distance[u] + self._search.distance[v], 2.0**1022) + self.weights[others]
        faces = np.arange(embedding.n_faces, dtype=INDEX)
        glue_faces(embedding.face, others[np.argsort(-arcs, kind="stable")], faces, cut)
        return without_dangling(embedding, cut)

    def _regrown(self, cut: Mask, share: float, rng: np.random.Generator) -> Mask:
        """The completion of a cut graph's junctions and boundary, and of all but a share of its branches."""
        edges = indices_of(cut)
        tails = self.embedding.ends[edges].ravel()
        degree = np.bincount(tails)[tails]
        inner = indices_of(degree == 2)
        inner = inner[np.argsort(tails[inner], kind="stable")] >> 1
        count, branch = connected_labels(len(edges), inner[0::2], inner[1::2])
        kept = (rng.random(count) >= share)[branch] | self.embedding.boundary[edges]
        part = cut.copy()
        part[edges] = kept
        return self.completed(part, tails[kept.repeat(2) | (degree > 2)])

    def lightened(self, cut: Mask, passes: int, stop: Stop) -> Mask:
        """A cut graph that is no heavier, after at most so many passes of a few rounds. Both have the boundary."""
        rng, seam = np.random.default_rng(0), ~self.embedding.boundary
        weight = self.weights[cut & seam].sum()
        for done in range(passes):
            before = weight
            for share in _DROPPED:
                if stop[0]:
                    return cut
                other = self._regrown(cut, share, rng)
                if (lighter := self.weights[other & seam].sum()) <= weight:
                    cut, weight = other, lighter
            if before - weight <= _SETTLED * weight:
                break
            report("tightening seams", done + 1, passes)
        return cut

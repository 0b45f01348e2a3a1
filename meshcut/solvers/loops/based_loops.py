"""Shortest loops through a base vertex (Erickson and Har-Peled; Erickson and Whittlesey).

Each edge outside the base's shortest-path tree closes a loop: out along the tree, over the edge, and back. The duals of
those edges form a graph. A loop is contractible if its edge lies on a dangling tree of that graph, without a hole.
The edges that a heaviest spanning forest leaves over close the shortest system of loops.
"""

import numpy as np

from ...embedding import Embedding
from ...embedding.trees import breadth_first, path_from_root, reversed_walk
from ...homology.coforest import without_dangling
from ...kernels.arrays import INDEX, Floats, Indices, indices_of
from ...kernels.search import shortest_paths
from .greedy_arcs import glue_faces


class BasedLoops:
    """The loops of one base. Those with a forbidden edge, or in another component, are left out of every answer."""

    def __init__(self, embedding: Embedding, weights: Floats, base: int) -> None:
        self._embedding, self._weights = embedding, weights
        self._tree = shortest_paths(embedding.graph, weights, np.array([base], INDEX))
        darts = self._tree.dart
        self._outside = np.ones(embedding.n_edges, bool)
        self._outside[darts[darts >= 0] >> 1] = False
        if len(self._tree.order) < embedding.n_vertices:  # the tree must span, or its dual would ring what it missed
            darts = breadth_first(embedding.graph, np.zeros(embedding.n_edges, bool), self._tree.order)[1]
            self._outside[darts[darts >= 0] >> 1] = False

    def _essential(self) -> tuple[Indices, Floats]:
        """The edges that close non-contractible loops, and the weights of those loops, the lightest first."""
        embedding = self._embedding
        holes = np.arange(embedding.n_faces, embedding.n_faces + embedding.n_holes)
        edges = indices_of(without_dangling(embedding.dual, self._outside, holes))
        totals = self._tree.distance[embedding.ends[edges]].sum(axis=1) + self._weights[edges]
        order = np.argsort(totals, kind="stable")
        return edges[order], totals[order]

    def _leftover(self, face: Indices) -> Indices:
        """The edges that a heaviest spanning forest of the faces leaves over, the lightest first."""
        edges, totals = self._essential()
        left = np.zeros(self._embedding.n_edges, bool)
        glue_faces(face, edges[::-1].copy(), np.arange(face.max() + 1, dtype=INDEX), left)
        return edges[left[edges] & np.isfinite(totals)]

    def _loop(self, edge: int) -> Indices:
        tail = self._embedding.tail
        out, back = (path_from_root(tail, self._tree.dart, end) for end in self._embedding.ends[edge])
        return np.concatenate([out, np.array([2 * edge], INDEX), reversed_walk(back)])

    def noncontractible(self) -> Indices | None:
        """The darts of the shortest loop that cannot shrink to a point."""
        edges, totals = self._essential()
        return self._loop(edges[0]) if len(edges) and np.isfinite(totals[0]) else None

    def nonseparating(self) -> Indices | None:
        """The darts of the shortest loop that is not null-homologous once the holes are capped."""
        edges = self._leftover(self._embedding.face)
        return self._loop(edges[0]) if len(edges) else None

    def basis(self) -> list[Indices]:
        """The shortest loops that generate the fundamental group, the lightest first. All holes count as one face."""
        return [self._loop(edge) for edge in self._leftover(np.minimum(self._embedding.face, self._embedding.n_faces))]

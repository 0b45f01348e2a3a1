"""Slits from the tips of limbs to the seams, without which a flattening shrinks the limbs to nothing."""

from typing import NamedTuple

import numpy as np

from ...errors import warn
from ...kernels.arrays import INDEX, Array, Floats, Indices, Mask, indices_of, mask_of, wide
from ...kernels.heap import pop
from ...kernels.jit import loop
from ...kernels.progress import report
from ...kernels.search import Network, Search, begin, network_of, new_search, reach, relax, shortest_paths
from ...kernels.union_find import connected_labels
from ...surface import Surface
from .conformal_scale import ConformalScale

SHRUNK = 0.1  # the ratio of areas below which a place counts as shrunk
TOLERATED = 0.05  # the share of a component's area that may be
_AIM = 0.9 * TOLERATED  # measured by faces, the share differs a little from ours by vertices
_MARGIN = 1.1  # flattenings differ a little in how they measure the scale
_MOST_ROUNDS = 64


class Seams(NamedTuple):
    """A set of seams that slits are added to."""

    edges: Mask
    vertices: Mask  # on a seam or a boundary

    def copy(self) -> "Seams":
        return Seams(self.edges.copy(), self.vertices.copy())


@loop
def _join(search: Search, network: Network, dart: Indices, tail: Indices, tips: Indices, seams: Seams) -> None:
    for tip in tips:
        begin(search, 0)
        reach(search, wide(tip), 0.0, -1)
        while search.heap.size[0] > 0:
            vertex = pop(search.heap)
            if seams.vertices[vertex]:
                while search.via[vertex] >= 0:
                    seams.edges[dart[search.via[vertex]] >> 1] = True
                    vertex = tail[dart[search.via[vertex]]]
                    seams.vertices[vertex] = True
                break
            relax(search, network, vertex)


class Slitter:
    """Adds slits. Each is the lightest path from its tip to the seams, so it leaves a disk a disk."""

    def __init__(self, surface: Surface, weights: Floats) -> None:
        self.surface, self.weights, self.embedding = surface, weights, surface.embedding
        self._network, self._search = network_of(self.embedding.graph, weights), new_search(self.embedding.n_vertices)

    def seams_of(self, edges: Mask) -> Seams:
        embedding = self.embedding
        return Seams(edges, mask_of(embedding.ends[edges | embedding.boundary], embedding.n_vertices))

    def joined(self, seams: Seams, tips: Array) -> Seams:
        """The seams with a slit from each tip in turn, but for those that edges of weight inf shut in."""
        seams, embedding = seams.copy(), self.embedding
        _join(self._search, self._network, embedding.graph.dart, embedding.tail, np.array(tips, INDEX), seams)
        return seams

    def farthest_first(self, seams: Seams, tips: Indices) -> Indices:
        """The order in which near tips can branch off the slits of far ones."""
        distance = shortest_paths(self.embedding.graph, self.weights, indices_of(seams.vertices)).distance
        return tips[np.argsort(-distance[tips], kind="stable")]


class TipFinder:
    """Chooses tips where the conformal scale is least, among the vertices that `allowed` edges lead to."""

    def __init__(self, slitter: Slitter, seams: Seams, allowed: Mask) -> None:
        self.slitter, self.start, self.scale = slitter, seams, ConformalScale(slitter.surface)
        embedding = slitter.embedding
        count, island = connected_labels(embedding.n_vertices, *embedding.ends[allowed].T)
        self.open = mask_of(island[seams.vertices], count)[island]
        self.totals = np.maximum(np.bincount(self.scale.component, self.scale.areas), np.finfo(float).tiny)

    def _shares(self, patches: Mask) -> Floats:
        """For each component, the share of its area that lies in some patches."""
        return np.bincount(self.scale.component, self.scale.areas * patches) / self.totals

    def _worst(self, seams: Seams, ratios: Floats) -> tuple[Indices, Array]:
        """On each component that has room, the deepest vertex of the largest shrunk region, and its region's area."""
        scale, links = self.scale, self.scale.links.tocoo()
        vertex = np.full(len(ratios), -1, INDEX)
        free = indices_of(self.open & ~seams.vertices)
        vertex[scale.patch[free]] = free
        shrunk = ratios < SHRUNK * _MARGIN
        inside = shrunk[links.row] & shrunk[links.col]
        region = connected_labels(len(ratios), links.row[inside], links.col[inside])[1]
        area = np.bincount(region, scale.areas * shrunk * (vertex >= 0))[region]
        patches = np.flatnonzero(vertex >= 0)
        patches = patches[np.lexsort((ratios[patches], -area[patches]))]
        patches = patches[np.sort(np.unique(scale.component[patches], return_index=True)[1])]
        return vertex[patches], area[patches]

    def counted(self, count: int) -> Seams:
        """The seams with so many slits, the most useful first."""
        seams = self.start
        for done in range(count):
            tips, _ = self._worst(seams, self.scale.area_ratios(seams.vertices))
            if len(tips) == 0:
                warn(f"there is room for only {done} of the {count} slits; every vertex in reach is on a seam")
                break
            seams = self.slitter.joined(seams, tips[:1])
            report("slitting", done + 1, count)
        return seams

    def enough(self) -> Seams:
        """The seams with slits until little is shrunk, less those that later ones made needless."""
        seams, component = self.start, self.slitter.embedding.vertex_component
        rounds: list[Indices] = []
        while True:
            ratios = self.scale.area_ratios(seams.vertices)
            shares = self._shares(ratios < SHRUNK * _MARGIN)
            tips, areas = self._worst(seams, ratios)
            tips = tips[(shares[component[tips]] > _AIM) & (areas > 0)]
            if len(tips) == 0 or len(rounds) == _MOST_ROUNDS:
                break
            rounds.append(tips)
            seams = self.slitter.joined(seams, tips)
        left = self._shares(ratios < SHRUNK).max()
        if left > TOLERATED:
            warn(
                f"{left:.0%} of a disk still shrinks over ten times when it is flattened; "
                "allow more edges, or set tips to a larger count"
            )
        return self._thinned(rounds, np.maximum(shares, _AIM)) if len(rounds) > 1 else seams

    def _thinned(self, rounds: list[Indices], allowed: Floats) -> Seams:
        """Each round has at most one tip on a component, so all components are tried at once."""
        component = self.slitter.embedding.vertex_component
        for i in reversed(range(len(rounds) - 1)):
            trial = self.slitter.joined(self.start, np.concatenate(rounds[:i] + rounds[i + 1 :]))
            shares = self._shares(self.scale.area_ratios(trial.vertices) < SHRUNK * _MARGIN)
            rounds[i] = rounds[i][(shares > allowed)[component[rounds[i]]]]
            report("thinning slits", len(rounds) - 1 - i, len(rounds) - 1)
        return self.slitter.joined(self.start, np.concatenate(rounds))

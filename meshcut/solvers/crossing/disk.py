"""The shortest cycle with a given crossing sequence (section 4.2, after Kutz).

A *sequence* lists the sides through which a cycle leaves the disk. Leaving through side s, it comes back
through side `s ^ 1`. The arcs are tight, so some shortest cycle of each homotopy class has the reduced
sequence.
"""

from functools import cached_property

import numpy as np

from ...homology.arcs import Arcs
from ...kernels.arrays import INDEX, Floats, Indices, indices_of, wide
from ...kernels.heap import pop
from ...kernels.jit import loop
from ...kernels.search import Network, Search, begin, network_of, new_search, reach, reached, relax, shortest_paths
from ...kernels.stop import Stop
from ..flow import graph_of
from .annulus import shortest_around

Sequence = tuple[int, ...]

_MAX_REMEMBERED = 1 << 24  # distances kept for the prefixes of sequences


@loop
def _spread(
    search: Search,
    network: Network,
    sources: Indices,
    head_start: Floats,
    cap: float,
    border: Indices,
    out: Floats,
) -> None:
    """Write the distances of the border's nodes; inf for those that are no nearer than the cap."""
    begin(search, 0)
    for i in range(len(sources)):
        reach(search, wide(sources[i]), head_start[i], -1)
    while search.heap.size[0] > 0 and search.heap.key[0] < cap:
        relax(search, network, pop(search.heap))
    for i in range(len(border)):
        near = reached(search, wide(border[i])) and search.distance[border[i]] < cap
        out[i] = search.distance[border[i]] if near else np.inf


class Disk:
    """A surface sliced along its arcs. Where arcs overlap, the gap between them is a path of its own.

    There is a node for each vertex in each of its gaps, so every side is a simple path that is glued to one
    other.
    """

    def __init__(self, arcs: Arcs, weights: Floats) -> None:
        tail, (down, forest, _, leftover) = arcs.embedding.tail, arcs.decomposition
        copies = arcs.last_gap - arcs.first_gap + 1
        zero = np.cumsum(copies, dtype=INDEX) - copies - arcs.first_gap  # vertex v in gap g is node zero[v] + g
        self.n = int(copies.sum())

        nodes = np.arange(self.n, dtype=INDEX)
        vertex = np.repeat(np.arange(len(copies)), copies)
        child, entry = nodes[down[vertex] >= 0], down[vertex][down[vertex] >= 0]
        parent = zero[tail[entry]] + child - zero[tail[entry ^ 1]]
        plain = indices_of(~forest)
        drawn = (zero[tail] + arcs.gap).reshape(-1, 2)
        beyond = drawn[leftover] + np.array([1, -1], INDEX)  # a leftover edge's copy on its other side
        self.ends = np.concatenate([np.stack([parent, child], axis=1), drawn[plain], beyond])
        self.edge = np.concatenate([entry >> 1, plain, leftover])  # the original of each edge
        self.weights = weights[self.edge]

        self.sides: list[Indices] = []  # the nodes of each side, in the order of the polygon
        for side, dart in enumerate(arcs.side_dart):
            walk = arcs.walk(side)
            turn = int(np.flatnonzero(walk == dart)[0])
            out, back = zero[tail[walk[: turn + 1]]], zero[tail[walk[turn:] ^ 1]]
            self.sides.append(np.concatenate([out + arcs.strand[side], back + arcs.strand[side ^ 1] + 1]))
        self._border = np.concatenate(self.sides)
        self._first = np.cumsum([0] + [len(side) for side in self.sides])
        self._distances: dict[Sequence, Floats] = {}

    @cached_property
    def _searcher(self) -> tuple[Search, Network]:
        return new_search(self.n), network_of(graph_of(self.n, *self.ends.T), self.weights)

    def _seam(self, side: int) -> Indices:
        """(k, 2): each node of a side with the one that it is glued to."""
        return np.stack([self.sides[side], self.sides[side ^ 1][::-1]], axis=1)

    def _enter(self, side: int, head_start: Floats, cap: float) -> Floats:
        """The distances of the border in the copy of the disk that lies beyond a side."""
        distances = np.empty(len(self._border))
        _spread(
            *self._searcher,
            self.sides[side ^ 1][::-1].copy(),
            head_start,
            float(cap),
            self._border,
            distances,
        )
        return distances

    def _distances_after(self, prefix: Sequence, head_start: Floats, cap: float) -> Floats:
        if prefix not in self._distances:
            if len(self._distances) * len(self._border) > _MAX_REMEMBERED:
                self._distances.clear()
            self._distances[prefix] = self._enter(prefix[-1], head_start, cap)
        return self._distances[prefix]

    def chords(self, side: int, cap: float) -> Floats:
        """The distance from a side to each side, within the disk. The cap may only fall from call to call."""
        distances = self._distances_after((side ^ 1,), np.zeros(len(self.sides[side])), cap)
        return np.minimum.reduceat(distances, self._first[:-1])

    def lower_bound(self, sequence: Sequence, cap: float) -> float:
        """The length of the shortest path, closed or not, with the crossings of a sequence."""
        arrival = np.zeros(len(self.sides[sequence[0]]))
        for size, side in enumerate((*sequence[1:], sequence[0]), 1):
            distances = self._distances_after(sequence[:size], arrival, cap)
            arrival = distances[self._first[side] : self._first[side + 1]]
            if arrival.min() >= cap:
                break
        return float(arrival.min())

    def shortest_cycle(self, sequence: Sequence, cap: float, stop: Stop) -> Indices | None:
        """The original edges of the shortest cycle with a sequence, if it is lighter than the cap."""
        count = len(sequence)
        copies = [self.ends + i * self.n for i in range(count)]
        seams = [self._seam(side) + self.n * np.array([i, (i + 1) % count]) for i, side in enumerate(sequence)]
        ends = np.concatenate(copies + seams[:-1], dtype=INDEX)
        weights = np.zeros(len(ends))
        weights[: count * len(self.edge)] = np.tile(self.weights, count)
        path = shortest_around(count * self.n, ends, weights, seams[-1], cap, stop)
        return None if path is None else self.edge[path[path < count * len(self.edge)] % len(self.edge)]

    def odd_crossing_bound(self, arc: int, cap: float) -> float:
        """A bound on cycles that cross an arc oddly often, and so twice in a row the same way."""
        seams = [self._seam(2 * other) for other in range(len(self.sides) // 2) if other != arc]
        ends = np.concatenate([self.ends, *seams])
        weights = np.append(self.weights, np.zeros(len(ends) - len(self.ends)))
        paths = shortest_paths(graph_of(self.n, *ends.T), weights, self.sides[2 * arc], cap)
        return min(cap, float(paths.distance[self.sides[2 * arc + 1]].min()))

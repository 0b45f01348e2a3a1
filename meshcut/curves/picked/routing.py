"""Shortest legs between stops, and legs that keep out of each other's way. A leg is an array of darts.

The shortest simple loop through given stops is NP-hard to find. Legs that meet are parted by negotiation
(McMurchie and Ebeling's PathFinder): each in turn is routed again, and pays a rising toll for the vertices that
the others use, or have fought over before.
"""

import math
from typing import NamedTuple

import numpy as np

from ...kernels.arrays import INDEX, Floats, Indices, ranges, wide
from ...kernels.heap import pop
from ...kernels.jit import loop, step
from ...kernels.progress import report
from ...kernels.search import Graph, Search, begin, new_search, reach, reached
from ...solvers.solution import TIE
from ...surface import Surface

_ROUNDS = 30  # of one negotiation
_RISE = 1.5  # of the toll, in each round
_CLEARANCE = 6  # rings of vertices
_EFFORT = 200_000  # the vertices that may be searched before the first simple loop is taken as the answer
_PATIENCE = 200  # searches of the whole mesh, after which no further way is tried


class _Roads(NamedTuple):
    graph: Graph
    tail: Indices
    weights: Floats
    points: Floats
    guided: bool  # no edge is lighter than its length, so the straight line bounds what is left (A*)


class _Tolls(NamedTuple):
    """Entering a vertex costs `history`, and `pressure` for each leg that is on it."""

    history: Floats  # inf at a stop
    users: Indices
    pressure: float


@step
def _way_left(roads: _Roads, vertex: int, end: int) -> float:
    squared = 0.0
    for axis in range(3 if roads.guided else 0):
        squared += (roads.points[vertex, axis] - roads.points[end, axis]) ** 2
    return np.sqrt(squared)


@step
def _toll(tolls: _Tolls, vertex: int) -> float:
    return tolls.history[vertex] + (tolls.pressure * tolls.users[vertex] if tolls.users[vertex] else 0.0)


@loop
def _search(search: Search, roads: _Roads, tolls: _Tolls, start: int, end: int) -> int:
    """Search until the end is settled, and return the number of vertices that were."""
    begin(search, 0)
    reach(search, start, 0.0, -1)
    count = 0
    while search.heap.size[0] > 0:
        vertex = pop(search.heap)
        count += 1
        if vertex == end:
            break
        left = _way_left(roads, vertex, end)
        for slot in range(roads.graph.first[vertex], roads.graph.first[vertex + 1]):
            to, dart = roads.graph.to[slot], roads.graph.dart[slot]
            # Rounding must not make a step negative, or a settled vertex would be lowered.
            cost = max(roads.weights[dart >> 1] + (_way_left(roads, to, end) - left), 0.0)
            reach(
                search, wide(to), search.distance[vertex] + cost + (0.0 if to == end else _toll(tolls, to)), wide(dart)
            )
    return count


@loop
def _walk_back(search: Search, tail: Indices, end: int, darts: Indices) -> int:
    count = 0
    while reached(search, end) and search.via[end] >= 0:
        darts[count] = search.via[end]
        end = tail[darts[count]]
        count += 1
    return count


class Router:
    """Finds the legs from each stop to the next. A search costs only what it touches."""

    def __init__(self, surface: Surface, weights: Floats, stops: Indices) -> None:
        embedding, n = surface.embedding, surface.embedding.n_vertices
        self._roads = _Roads(embedding.graph, embedding.tail, weights, surface.points, weights is surface.lengths)
        self._stops, self._search, self._darts = stops, new_search(n), np.empty(n, INDEX)
        self._effort = 0

    def _new_tolls(self, pressure: float, at_stops: float) -> _Tolls:
        tolls = _Tolls(np.zeros(len(self._darts)), np.zeros(len(self._darts), INDEX), pressure)
        tolls.history[self._stops] = at_stops
        return tolls

    def _leg(self, i: int, tolls: _Tolls) -> Indices:
        """Empty if there is no way."""
        start, end = self._stops[i : i + 2].tolist()
        self._effort += _search(self._search, self._roads, tolls, start, end)
        return self._darts[: _walk_back(self._search, self._roads.tail, end, self._darts)][::-1].copy()

    def _inner(self, leg: Indices) -> Indices:
        return self._roads.tail[leg[1:]]

    def weight(self, legs: list[Indices]) -> float:
        return math.fsum(self._roads.weights[np.concatenate(legs) >> 1].tolist())

    def shortest_legs(self) -> list[Indices]:
        """Each leg as if it were alone; an empty one where weights of inf bar every way."""
        tolls, legs = self._new_tolls(0.0, 0.0), []
        for i in range(len(self._stops) - 1):
            legs.append(self._leg(i, tolls))
            report("joining picks", i + 1, len(self._stops) - 1)
        return legs

    def _tolls_for(self, legs: list[Indices], pressure: float) -> _Tolls:
        tolls = self._new_tolls(pressure, np.inf)
        np.add.at(tolls.users, np.concatenate([self._inner(leg) for leg in legs]), 1)
        return tolls

    def _reroute(self, legs: list[Indices], i: int, tolls: _Tolls) -> None:
        tolls.users[self._inner(legs[i])] -= 1
        legs[i] = self._leg(i, tolls)
        tolls.users[self._inner(legs[i])] += 1

    def _contested(self, leg: Indices, tolls: _Tolls) -> Indices:
        inner = self._inner(leg)
        return inner[(tolls.users[inner] > 1) | np.isinf(tolls.history[inner])]

    def _negotiate(self, shortest: list[Indices], order: list[int], pressure: float, most: float) -> list[Indices]:
        """Legs that meet only at their ends, or none."""
        legs, tolls = list(shortest), self._tolls_for(shortest, pressure)
        for turn in range(_ROUNDS):
            for i in order:
                if len(self._contested(legs[i], tolls)):
                    self._reroute(legs, i, tolls)
                    if len(legs[i]) == 0:
                        return []
            contested = np.concatenate([self._contested(leg, tolls) for leg in legs])
            if len(contested) == 0:
                return legs if turn == 0 and pressure == most else self._pulled_tight(legs, shortest)
            tolls.history[contested] += tolls.pressure / 2
            tolls = tolls._replace(pressure=min(_RISE * tolls.pressure, most))
            report("parting legs that meet", turn + 1, _ROUNDS)
        return []

    def _keep_clear(self, vertices: Indices, tolls: _Tolls, toll: float) -> None:
        """Put a toll on the rings around some vertices, the higher the nearer."""
        first, to, _ = self._roads.graph
        for ring in range(_CLEARANCE):
            vertices = np.unique(to[ranges(first[vertices], first[vertices + 1] - first[vertices])])
            tolls.history[vertices] += toll / 4**ring

    def _spaced(self, shortest: list[Indices], order: list[int], toll: float) -> list[Indices]:
        """Legs laid one by one, each leaving room for later ones to pass; or none.

        In a tangle, negotiation stalls: to cross a leg costs one toll, and to squeeze past it many.
        """
        legs, tolls = list(shortest), self._new_tolls(np.inf, np.inf)
        self._keep_clear(self._stops, tolls, toll)
        for i in order:
            legs[i] = self._leg(i, tolls)
            if len(legs[i]) == 0:
                return []
            tolls.users[self._inner(legs[i])] = 1
            self._keep_clear(self._inner(legs[i]), tolls, toll)
        return self._pulled_tight(legs, shortest)

    def _pulled_tight(self, legs: list[Indices], shortest: list[Indices]) -> list[Indices]:
        """Take out the detours that only tolls caused, until no leg gains by moving alone."""
        tolls, before = self._tolls_for(legs, np.inf), np.inf
        while (weight := self.weight(legs)) < before * TIE:
            before = weight
            for i in range(len(legs)):
                if self.weight([legs[i]]) * TIE > self.weight([shortest[i]]):
                    self._reroute(legs, i, tolls)
        return legs

    def simple_loop(self, shortest: list[Indices]) -> list[Indices]:
        """The lightest legs found that meet only at their ends, or none. There are three stops or more.

        Which leg gives way, and how soon, changes the outcome. Several ways are tried where that is cheap.
        """
        bound, best, least = self.weight(shortest), [], np.inf
        most = bound or float(self._roads.weights.max(initial=0, where=np.isfinite(self._roads.weights))) or 1.0
        gentle = most / sum(map(len, shortest)) / 16
        heaviest = np.argsort([-self.weight([leg]) for leg in shortest], kind="stable")  # it has most room to swerve
        for shift in range(min(len(shortest), 4)):
            order = np.roll(heaviest, -shift).tolist()
            for pressure in (most, gentle):
                legs = self._negotiate(shortest, order, pressure, most)
                legs = legs or self._spaced(shortest, order[::-1], pressure)
                if legs and self.weight(legs) < least:
                    best, least = legs, self.weight(legs)
                if least * TIE <= bound or self._effort > _EFFORT + (0 if best else _PATIENCE * len(self._darts)):
                    return best
        return best

"""Closed walks with their order and direction, which homotopy needs and homology forgets."""

from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, warn
from ...homology.homotopy import CONTRACTIBLE, homotopy_class
from ...kernels.arrays import INDEX, Array, Indices, Longs, mask_of
from ...results import Curves
from ...surface import Surface
from . import as_indices, check_belongs, check_range


class ClosedWalk(NamedTuple):
    darts: Indices  # none if it stays at one vertex
    component: int | None  # None if it has no vertex


class _DartChoices(NamedTuple):
    """Step i of a walk can take any of the darts `darts[first[i]:first[i] + choices[i]]`."""

    darts: Longs
    first: Longs
    choices: Longs


def _steps(surface: Surface, ring: Indices, edges: Array | None) -> _DartChoices:
    """The darts from each vertex of a ring to the next, among some edges or all. A loop has its even dart only."""
    embedding = surface.embedding
    if edges is None:
        visited = mask_of(ring, embedding.n_vertices)
        edges = np.flatnonzero(visited[embedding.tail[0::2]] & visited[embedding.tail[1::2]])
    is_loop = embedding.tail[2 * edges] == embedding.tail[2 * edges + 1]
    darts = np.sort(np.append(2 * edges, 2 * edges[~is_loop] + 1))

    def code(tails: Indices, heads: Indices) -> Longs:
        return tails.astype(np.int64) * embedding.n_vertices + heads

    known, wanted = code(embedding.tail[darts], embedding.tail[darts ^ 1]), code(ring, np.roll(ring, -1))
    order = np.argsort(known, kind="stable")
    first = np.searchsorted(known[order], wanted)
    return _DartChoices(darts[order], first, np.searchsorted(known[order], wanted, side="right") - first)


def _chosen(steps: _DartChoices) -> Indices:
    """Parallel edges are taken in turn, as for homology. A step with no dart stays where it is."""
    first, choices = steps.first[steps.choices > 0], steps.choices[steps.choices > 0]
    if (choices > 1).any():
        pair = steps.darts[first] >> 1
        order = np.argsort(pair, kind="stable")
        first[order] += (np.arange(len(pair)) - np.searchsorted(pair[order], pair[order])) % choices[order]
    return steps.darts[first].astype(INDEX)


def _warn_of_parallels(surface: Surface, steps: _DartChoices, name: str) -> None:
    """Warn if it matters which of some parallel edges a step takes."""
    forks = np.flatnonzero(steps.choices > 1)
    for at in forks[np.unique(steps.first[forks], return_index=True)[1]]:
        one, *others = steps.darts[steps.first[at] :][: steps.choices[at]]
        if any(homotopy_class(surface.embedding, np.array([one, d ^ 1], INDEX)) != CONTRACTIBLE for d in others):
            u, v = surface.walk_vertices(np.array([one, one ^ 1]))
            warn(
                f"{name} steps from vertex {u} to vertex {v}, which several edges join, and takes them in turn; "
                "pass Curves, or divide those edges by new vertices"
            )
            return


def _check_steps(vertices: Array, is_missing: Array, name: str) -> None:
    if not is_missing.any():
        return
    at = int(is_missing.argmax())
    u, v = vertices[at], vertices[(at + 1) % len(vertices)]
    mend = "meshcut.shortest_path joins vertices that lie apart"
    if at == len(vertices) - 1:
        raise InputError(f"{name} is not closed: no edge joins its last vertex, {u}, to its first, {v} ({mend})")
    raise InputError(f"{name} leaves the edges at {name}[{at}]: from vertex {u} to vertex {v} is not an edge ({mend})")


def _of_vertices(surface: Surface, walk: Any, name: str) -> ClosedWalk:
    form = "give a closed sequence of vertices (k,), or Curves with one loop"
    given = as_indices(walk, name, form)
    if given.ndim != 1 or given.dtype.kind == "b" or isinstance(walk, set | frozenset):
        raise InputError(f"{name} does not list vertices in an order; {form}")
    if len(given) == 0:
        return ClosedWalk(np.zeros(0, INDEX), None)
    check_range(given, surface.n_vertices, name, "vertices")
    ring = surface.embedded_vertices(given)
    if ring.min() < 0:
        raise InputError(f"{name}[{ring.argmin()}] is vertex {given[ring.argmin()]}, which no face uses")
    if len(ring) > 1 and ring[0] == ring[-1]:
        given, ring = given[:-1], ring[:-1]
    steps = _steps(surface, ring, None)
    _check_steps(given, (steps.choices == 0) & (ring != np.roll(ring, -1)), name)
    _warn_of_parallels(surface, steps, name)
    return ClosedWalk(_chosen(steps), int(surface.embedding.vertex_component[ring[0]]))


def loop_darts(surface: Surface, curves: Curves) -> list[Indices]:
    """The darts of each loop of a result along edges, which knows its own of any parallel edges."""
    embedding, edges = surface.embedding, np.asarray(curves.edge_indices)
    rings = [surface.embedded_vertices(loop) for loop in curves.loops]
    if len(rings) == 1 and len(rings[0]) == len(edges):  # a walk lists its edges in order, and a subgraph does not
        darts = (2 * edges + (embedding.tail[2 * edges] != rings[0])).astype(INDEX)
        if np.array_equal(embedding.tail[[darts, darts ^ 1]], [rings[0], np.roll(rings[0], -1)]):
            return [darts]
    edges = np.unique(edges)
    return [_chosen(_steps(surface, ring, edges)) for ring in rings]


def closed_walk(surface: Surface, walk: Any, name: str = "walk") -> ClosedWalk:
    """A sequence of vertices, whose first may be repeated at its end, or `Curves` with one loop."""
    if not isinstance(walk, Curves):
        return _of_vertices(surface, walk, name)
    check_belongs(surface, walk, name)
    if walk.on == "vertices":
        raise InputError(f"{name} is a cut on vertices, which runs across edges; give its loops[0] to surface.dual")
    if walk.paths:
        ends = walk.paths[0][[0, -1]]
        raise InputError(f"{name} is not closed: it has a path from vertex {ends[0]} to vertex {ends[1]}")
    if len(walk.loops) > 1:
        raise InputError(f"{name} has {len(walk.loops)} loops, and a homotopy moves one; give one of its loops")
    if not walk.loops:
        return ClosedWalk(np.zeros(0, INDEX), None)
    (darts,) = loop_darts(surface, walk)
    return ClosedWalk(darts, int(surface.embedding.vertex_component[surface.embedding.tail[darts[0]]]))

"""From a solver's edges to the results that users get."""

import math
from typing import Any

import numpy as np

from ..embedding import Embedding, decompose, split_simple
from ..kernels.arrays import INDEX, Floats, Indices, Longs, Mask, odd_mask
from ..results import Curves, Cut
from ..surface import Surface


def simple_walks(embedding: Embedding, edges: Mask) -> tuple[list[Indices], list[Indices]]:
    """A subgraph as simple loops and simple paths."""
    cycles, open_walks = decompose(embedding, edges)
    pieces = [split_simple(embedding, walk) for walk in cycles + open_walks]
    return [cycle for found, _ in pieces for cycle in found], [rest for _, rest in pieces if len(rest)]


def _along_edges(surface: Surface, loops: list[Indices], paths: list[Indices]) -> dict[str, Any]:
    lines = [surface.walk_vertices(np.append(walk, walk[-1] ^ 1)) for walk in loops + paths]
    return {
        "loops": [line[:-1] for line in lines[: len(loops)]],
        "paths": lines[len(loops) :],
        "polylines": [surface.vertices[line] for line in lines],
    }


def _across_edges(surface: Surface, edges: Mask) -> dict[str, Any]:
    """The dual curves of severed edges. A dual cycle that passes through holes falls into paths."""
    embedding = surface.embedding
    loops, paths = [], []
    cycles, open_walks = simple_walks(embedding.dual, edges)
    for walk in cycles:
        exits = np.flatnonzero(embedding.face[walk] >= embedding.n_faces)
        if len(exits):
            paths += np.split(np.roll(walk, -exits[0]), exits[1:] - exits[0])
        else:
            loops.append(walk)
    for walk in open_walks:  # between faces in which three labels meet
        paths += np.split(walk, 1 + np.flatnonzero(embedding.face[walk[1:]] >= embedding.n_faces))

    def faces(walk: Indices) -> Longs:
        return surface.numbering.face_id[embedding.face[walk]].astype(np.int64)

    def passed(walk: Indices) -> Longs:
        darts = np.append(walk, walk[-1] ^ 1)
        return faces(darts[embedding.face[darts] < embedding.n_faces])

    lines = [np.append(walk, walk[0]) for walk in loops] + paths
    return {
        "loops": [faces(walk) for walk in loops],
        "paths": [passed(walk) for walk in paths],
        "polylines": [surface.points[embedding.ends[line >> 1]].mean(axis=1) for line in lines],
    }


def _weighed(surface: Surface, edges: Longs, costs: Floats, lower_bound: float | None) -> dict[str, Any]:
    weight = math.fsum(costs.tolist())
    return {
        "weight": weight,
        "edges": surface.pairs(edges),
        "edge_indices": edges,
        "exact": lower_bound is None,
        "lower_bound": weight if lower_bound is None else min(float(lower_bound), weight),
    }


def curves_of(
    surface: Surface, edges: Mask, weights: Floats, method: str, lower_bound: float | None = None, on: str = "faces"
) -> Curves:
    """The curves along an edge set, or `on="vertices"` across it. Giving a `lower_bound` marks them as not exact."""
    index = np.flatnonzero(edges)
    if on == "faces":
        shape = _along_edges(surface, *simple_walks(surface.embedding, edges))
    else:
        shape = _across_edges(surface, edges)
    return Curves(
        edge_mask=edges, method=method, on=on, **shape, **_weighed(surface, index, weights[index], lower_bound)
    )


def curves_of_walks(
    surface: Surface,
    walks: list[Indices],
    weights: Floats,
    method: str,
    lower_bound: float | None = None,
    closed: bool = True,
) -> Curves:
    """Closed or open walks as they are, with repeats. `weights` is by edge, or (E, 2) by dart."""
    walks = [walk for walk in walks if len(walk)]
    darts = np.concatenate([np.zeros(0, INDEX), *walks])
    index = (darts >> 1).astype(np.int64)
    costs = weights[index] if weights.ndim == 1 else weights.ravel()[darts]
    return Curves(
        edge_mask=odd_mask(index, surface.embedding.n_edges),
        method=method,
        **(_along_edges(surface, walks, []) if closed else _along_edges(surface, [], walks)),
        **_weighed(surface, index, costs, lower_bound),
    )


def cut_of(surface: Surface, far: Mask, on: str, weights: Floats, method: str, lower_bound: float | None = None) -> Cut:
    """The cut around `far`, a mask over the embedding's faces or vertices that get label 1."""
    embedding = surface.embedding
    if on == "faces":
        far = np.append(far[: embedding.n_faces], np.zeros(embedding.n_holes, bool))
        edges = embedding.boundary_of(far)
        if embedding.n_holes:
            edges &= ~embedding.boundary
        shape = _along_edges(surface, *simple_walks(embedding, edges))
        labels = surface.by_face(far.astype(INDEX))
    else:
        edges = far[embedding.tail[0::2]] != far[embedding.tail[1::2]]
        shape = _across_edges(surface, edges)
        labels = surface.by_vertex(far.astype(INDEX))
    index = np.flatnonzero(edges)
    totals = _weighed(surface, index, weights[index], lower_bound)
    return Cut(edge_mask=edges, method=method, on=on, labels=labels, **shape, **totals)

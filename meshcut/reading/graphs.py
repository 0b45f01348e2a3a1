"""networkx's graphs as rotation systems. networkx is imported only by whoever made the graph."""

import numbers
import sys
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, TopologyError
from ..kernels.arrays import Floats

_Edge = tuple[Hashable, Hashable, dict[Any, Any]]


class NamedGraph(NamedTuple):
    nodes: tuple[Hashable, ...]
    darts: list[list[int]]  # by node: those that leave it, counterclockwise; edge e has the darts 2e and 2e + 1
    lengths: Floats  # by edge


def is_networkx(source: object, kind: str = "Graph") -> bool:
    """Whether something is an instance of one of networkx's classes."""
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(source, getattr(networkx, kind))


def _planar_embedding(graph: Any) -> Any:
    """One drawing in the plane of the graph without its loops and parallel edges."""
    if graph.is_directed():
        raise InputError("the graph is directed, and the edges of a surface are not; pass graph.to_undirected()")
    is_planar, embedding = sys.modules["networkx"].check_planarity(graph)
    if not is_planar:
        raise _NotPlanarError(
            "the graph is not planar, so its edges alone do not say on which surface it lies; give its rotation "
            "system, the order of the neighbours around each vertex, to Surface.from_rotation_system"
        )
    return embedding


class _NotPlanarError(TopologyError, InputError):
    """The graph lacks a property, and so is unusable as it is given."""


def _whole_edges(embedding: Any) -> list[_Edge]:
    """Each edge of a PlanarEmbedding once, with the attributes of both its halves."""
    edges, seen = [], set()
    for u, v, data in embedding.edges(data=True):
        if not embedding.has_edge(v, u):
            raise InputError(f"the embedding has the half-edge {(u, v)!r} but not {(v, u)!r}; add each at both ends")
        if (v, u) not in seen:
            seen.add((u, v))
            edges.append((u, v, embedding[v][u] | data))
    return edges


def _check_halves_agree(embedding: Any, weight: Hashable) -> None:
    for u, v, there in embedding.edges(data=weight):
        back = embedding[v][u].get(weight)
        if there is not None and back is not None and (there < back or back < there):
            raise InputError(f"the edge {(u, v)!r} has {weight!r} {there} one way and {back} back; give it one value")


def _lengths(edges: list[_Edge], weight: Hashable | Callable[..., float] | None) -> Floats:
    values = [weight(u, v, data) if callable(weight) else data.get(weight, 1) for u, v, data in edges]
    largest = sys.float_info.max / (16 * len(edges))  # so that no sum overflows
    for (u, v, _), value in zip(edges, values, strict=True):
        is_number = isinstance(value, numbers.Number | np.bool_) and not isinstance(value, complex)
        if not is_number or not (0 <= value <= largest or value == np.inf):
            raise InputError(f"the edge {(u, v)!r} has weight {value!r}; use 0 or more, or inf to forbid an edge")
    return np.array(values, np.float64)


def _rotation(nodes: tuple[Hashable, ...], edges: list[_Edge], embedding: Any) -> list[list[int]]:
    """Parallel edges run side by side, and a loop encloses nothing."""
    between: dict[tuple[Hashable, Hashable], list[int]] = {}
    for edge, (u, v, _) in enumerate(edges):
        between.setdefault((u, v), []).append(2 * edge)
        between.setdefault((v, u), []).insert(0, 2 * edge + 1)
    rotation = []
    for u in nodes:
        neighbours = [v for v in embedding.neighbors_cw_order(u) if v != u][::-1]
        rotation.append([dart for v in (*neighbours, u) for dart in between.get((u, v), ())])
    return rotation


def from_networkx(graph: Any, weight: Hashable | Callable[..., float] | None) -> NamedGraph:
    """A planar graph in some drawing, or a PlanarEmbedding in its own. The edges keep the graph's order."""
    if not is_networkx(graph):
        raise InputError(f"a {type(graph).__name__} is not a networkx graph; see Surface.from_rotation_system")
    is_embedded = is_networkx(graph, "PlanarEmbedding")
    embedding = graph if is_embedded else _planar_embedding(graph)
    edges = _whole_edges(graph) if is_embedded else list(graph.edges(data=True))
    if not edges:
        raise InputError("the graph has no edges, so it lies on no surface")
    lengths = _lengths(edges, weight)
    if is_embedded and weight is not None and not callable(weight):
        _check_halves_agree(graph, weight)

    nodes = tuple(graph)
    try:
        darts = _rotation(nodes, edges, embedding)
    except KeyError:
        darts = []
    if sum(map(len, darts)) != 2 * len(edges):
        raise InputError("the embedding does not order all the neighbours of each node; see its check_structure()")
    return NamedGraph(nodes, darts, lengths)

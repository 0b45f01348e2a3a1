"""The many forms of a rough loop, and whether a tight one is still homotopic to it."""

from collections import Counter
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from ...embedding import Embedding, decompose
from ...embedding.trees import reversed_walk
from ...errors import InputError, warn
from ...homology.homotopy import CONTRACTIBLE, homotopy_class
from ...kernels.arrays import INDEX, Indices, Mask, odd_mask
from ...results import Curves, Geodesics
from ...surface import Surface
from ..selections import edge_list
from ..selections.walks import closed_walk, loop_darts
from .paths import shortest_walk, stops_at


class RoughLoop(NamedTuple):
    edges: Mask  # those that it uses an odd number of times
    walks: list[Indices] | None  # the darts of its closed walks, if it was given as points


def _is_points(loop: Any) -> bool:
    try:
        return np.shape(loop)[1:] == (3,)
    except ValueError:
        return False


def rough_loop(surface: Surface, loop: Any, name: str = "loop") -> RoughLoop:
    """Any form of a loop, along edges."""
    if isinstance(loop, Geodesics):
        lines = [line for line, gone in zip(loop.polylines, loop.collapsed, strict=True) if not gone]
        if not all(np.array_equal(line[0], line[-1]) for line in lines):
            raise InputError(f"{name} holds a geodesic that is not closed; give loops only")
        rings = [line[:-1] + np.diff(line, axis=0) / 100 for line in lines]  # a vertex may lie on two sheets
    elif _is_points(loop):
        rings = [loop]
    else:
        return RoughLoop(odd_mask(edge_list(surface, loop, name), surface.embedding.n_edges), None)
    walks = [shortest_walk(surface, stops_at(surface, points, True, "loop"), surface.lengths) for points in rings]
    return RoughLoop(odd_mask(np.concatenate([np.zeros(0, INDEX), *walks]) >> 1, surface.embedding.n_edges), walks)


def _closed_walks(surface: Surface, loop: Any, rough: RoughLoop) -> list[Indices] | None:
    """None if the loop has ends, or is a set of edges that can be followed in several ways."""
    if rough.walks is not None:
        return rough.walks
    if isinstance(loop, Curves):
        return None if loop.paths else loop_darts(surface, loop)
    if np.ndim(loop) == 1 and np.asarray(loop).dtype.kind in "iu":
        return [closed_walk(surface, loop, "loop").darts]
    _, degree = np.unique(surface.embedding.ends[rough.edges], return_counts=True)
    return decompose(surface.embedding, rough.edges)[0] if (degree == 2).all() else None


def _classes(embedding: Embedding, walks: list[Indices]) -> Counter[Hashable]:
    """Those of the walks that are not contractible, without their directions."""
    classes = Counter[Hashable]()
    for walk in walks:
        both_ways = frozenset(homotopy_class(embedding, way) for way in (walk, reversed_walk(walk)))
        if CONTRACTIBLE not in both_ways:
            classes[embedding.vertex_component[embedding.tail[walk[0]]], both_ways] += 1
    return classes


def warn_if_not_homotopic(surface: Surface, loop: Any, rough: RoughLoop, tight: Curves) -> None:
    """Warn if the loops of a result are not those that were given, slid along the surface."""
    embedding = surface.embedding
    if embedding.betti == 0 or tight.paths:
        return
    walks = _closed_walks(surface, loop, rough)
    if walks is not None and _classes(embedding, walks) != _classes(embedding, loop_darts(surface, tight)):
        warn(
            "the tight loop is not homotopic to the given one: it passed a handle or a hole, or dropped turns in "
            "pairs, as homology over Z2 allows; choose a smaller within=, or use meshcut.straighten, which keeps the "
            "homotopy class"
        )

"""`shortest_path`: an open or closed curve through picks."""

import numpy as np

from ...errors import InputError
from ...kernels.arrays import Floats, Indices
from ...kernels.stop import run_stoppable
from ...results import Curves
from ...solvers.solution import TIE
from ...surface import Surface, load
from ...typing import MeshLike, Picks, Weights
from ..selections.picks import check_one_component, check_pick_count, listed_picks, pick_vertices
from ..tracing import curves_of_walks
from ..weights import checked_weights
from .routing import Router


def stops_at(surface: Surface, picks: Picks, closed: bool, name: str = "picks") -> Indices:
    """The vertices to visit, never the same twice in a row. A closed curve ends with its first."""
    vertices = pick_vertices(surface, picks, name)
    check_one_component(surface, vertices, name)
    check_pick_count(len(np.unique(vertices)), len(vertices), closed, "vertices")
    stops = np.append(vertices, vertices[0]) if closed else vertices
    return stops[np.diff(stops, prepend=-1) != 0]


def _shortest_legs(surface: Surface, router: Router, stops: Indices) -> list[Indices]:
    legs = router.shortest_legs()
    for i, leg in enumerate(legs):
        if len(leg) == 0:
            u, v = surface.numbering.vertex_id[stops[i : i + 2]]
            raise InputError(f"every path from vertex {u} to vertex {v} has an edge of weight inf; allow more edges")
    return legs


def shortest_walk(surface: Surface, stops: Indices, weights: Floats) -> Indices:
    """The darts of the shortest legs, whether or not they meet."""
    return np.concatenate(_shortest_legs(surface, Router(surface, weights, stops), stops))


def _simple_loop(surface: Surface, stops: Indices, weights: Floats) -> Curves:
    visited, times = np.unique(stops[1:], return_counts=True)
    if times.max() > 1:
        vertex = surface.numbering.vertex_id[visited[times.argmax()]]
        raise InputError(f"the picks come back to vertex {vertex}, which a simple loop passes once; drop the repeat")
    router = Router(surface, weights, stops)
    shortest = _shortest_legs(surface, router, stops)
    legs = router.simple_loop(shortest)
    if not legs:
        raise InputError(
            "no simple loop was found through the picks in this order: its legs cannot pass each other; "
            "list the picks in their order around the loop, move them apart, or allow more edges"
        )
    bound = router.weight(shortest)
    exact = router.weight(legs) * TIE <= bound
    method, lower_bound = ("dijkstra", None) if exact else ("rerouting", bound)
    return curves_of_walks(surface, [np.concatenate(legs)], weights, method, lower_bound)


def shortest_path(
    surface: MeshLike, picks: Picks, *, closed: bool = False, weights: Weights = "length", smooth: bool = False
) -> Curves:
    """The lightest curve through some picks, in their order.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    picks : Picks
        Each a vertex index, or a point (3,), which snaps to the nearest corner of the nearest face, or with `smooth` to
        the nearest place on it.
    closed : bool, default False
        Return to the first pick, in a simple loop. That needs three picks. Where the shortest legs would overlap or
        cross, they are rerouted. If that adds weight, `exact` is False and `lower_bound` is the weight of the shortest
        legs.
    weights : str or (E,) array, default "length"
        What an edge costs: a name that `edge_weights` knows, or a value for each row of `surface.edges`. 0 is allowed,
        and `inf` forbids the edge.
    smooth : bool, default False
        Run straight across faces instead of along edges, through the very points that were picked.

    Returns
    -------
    Curves
        The curve is `paths[0]`, or `loops[0]` if closed. An open one runs back over itself where the picks ask for
        that, and along edges it is always exact. The `lower_bound` of a smooth one is from the straight lines between
        the picks.

    Notes
    -----
    Each leg costs one search, which stops at the next pick; a rerouted leg is searched again.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> ring = trimesh.creation.torus(2, 1, major_sections=6, minor_sections=6)
    >>> loop = meshcut.shortest_path(ring, [(1, 0, 0), (-0.5, 0.9, 0), (-0.5, -0.9, 0)], closed=True)
    >>> round(loop.length, 6), loop.exact
    (6.0, True)
    """
    surface = load(surface)
    if smooth:
        from ..smooth import smooth_path

        surface.mesh  # noqa: B018  (refuses a surface without triangles)
        listed, costs = listed_picks(picks), checked_weights(surface, weights)
        return run_stoppable(lambda stop: smooth_path(surface, listed, bool(closed), costs, stop))
    stops, costs = stops_at(surface, picks, bool(closed)), checked_weights(surface, weights)
    if closed:
        return _simple_loop(surface, stops, costs)
    return curves_of_walks(surface, [shortest_walk(surface, stops, costs)], costs, "dijkstra", closed=False)

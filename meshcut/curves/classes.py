"""The lightest members of homology classes."""

import math
import time
from functools import partial

import numpy as np

from ..embedding import Embedding
from ..errors import InputError, LimitError, TopologyError, check_choice, warn
from ..homology.signatures import signatures
from ..kernels.arrays import Floats, Indices, Mask, odd_mask
from ..kernels.stop import check_time_limit, run_stoppable
from ..results import Curves
from ..solvers.cover import lightest_by_cells, lightest_of_every_class, max_betti, shortest_closed_walk
from ..solvers.methods import class_solver
from ..solvers.solution import Solution
from ..surface import Surface, load
from ..typing import ClassMethod, CycleLike, MeshLike, Weights
from .selections import even_subgraph
from .tracing import curves_of, curves_of_walks
from .weights import checked_weights

_PATIENCE = 60.0  # seconds that "auto" spends on a hard class if no time limit is given
_MILP_FACES = 5000  # on larger meshes the integer program does not catch up with the cover's bound


def _solve(embedding: Embedding, weights: Floats, cycle: Mask, method: str, seconds: float) -> Solution:
    solver = partial(lightest_by_cells, seconds=seconds) if method == "auto" else class_solver(method, seconds)
    return run_stoppable(lambda stop: solver(embedding, weights, cycle, stop), seconds)


def _solve_automatically(
    embedding: Embedding, weights: Floats, cycle: Mask, seconds: float
) -> tuple[Solution, ClassMethod]:
    """The cover, cell by cell; and on a small mesh, if that is not done in half the time, the integer program."""
    if embedding.n_faces > _MILP_FACES:
        return _solve(embedding, weights, cycle, "auto", seconds), "cover"
    start = time.monotonic()
    first = _solve(embedding, weights, cycle, "auto", seconds / 2)
    if first.lower_bound is None:
        return first, "cover"
    second = _solve(embedding, weights, first.chosen, "milp", max(seconds + start - time.monotonic(), seconds / 2))
    if second.lower_bound is None:
        return second, "milp"
    best = min(first, second, key=lambda found: weights[found.chosen].sum())
    return best._replace(lower_bound=max(first.lower_bound, second.lower_bound)), "cover" if best is first else "milp"


def _one_walk(surface: Surface, weights: Floats, cycle: Mask, seconds: float) -> Curves:
    embedding = surface.embedding
    labels = signatures(embedding)
    wanted = labels.of(cycle)
    if sum(wanted & block.mask != 0 for block in labels.blocks) > 1:
        raise TopologyError("no single closed walk is in this class, which spans components; use connected=False")
    if weights.ndim == 2:  # from the order of `surface.edges` to that of the darts
        ends = surface.numbering.vertex_id[embedding.ends]
        weights = np.where(ends[:, :1] > ends[:, 1:], weights[:, ::-1], weights)
    found = run_stoppable(lambda stop: shortest_closed_walk(embedding, weights, cycle, stop, seconds), seconds)
    return curves_of_walks(surface, [found.chosen], weights, "cover", found.lower_bound)


def seconds_to_search(time_limit: float | None, method: str = "auto") -> float:
    """How long the search of a class may take, given a user's time limit."""
    return _PATIENCE if method == "auto" and time_limit is None else check_time_limit(time_limit)


def warn_if_unsettled(curves: Curves, time_limit: float | None) -> None:
    """Tell a user who set no time limit that the search of a class gave up."""
    if not curves.exact and time_limit is None:
        warn(
            f"the class is too hard to settle: the best found weighs {curves.weight:.6g}, and none weighs less "
            f"than {curves.lower_bound:.6g}; set time_limit to choose how long to try"
        )


def lightest_of_class(
    surface: Surface, cycle: Mask, weights: Floats, method: str = "auto", seconds: float = _PATIENCE
) -> Curves:
    """The lightest even subgraph that is homologous to one, from checked arguments."""
    if method == "auto":
        found, method = _solve_automatically(surface.embedding, weights, cycle, seconds)
    else:
        found = _solve(surface.embedding, weights, cycle, method, seconds)
    return curves_of(surface, found.chosen, weights, method, found.lower_bound)


def min_homologous(
    surface: MeshLike,
    cycle: CycleLike,
    *,
    connected: bool = False,
    weights: Weights = "length",
    method: ClassMethod = "auto",
    time_limit: float | None = None,
    smooth: bool = False,
) -> Curves:
    """The lightest even subgraph in the Z2 homology class of a closed curve. It is often several loops.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    cycle : CycleLike
        `Curves`, a loop of vertices (k,), vertex pairs (k, 2) or a mask over `surface.edges`. If it bounds a set of
        faces, as a loop around a limb does, the answer is empty, with a warning; `tighten` takes such a loop.
    connected : bool, default False
        Find the shortest single closed walk, which may use an edge twice.
    weights : str or (E,) array, default "length"
        What an edge costs: a name that `edge_weights` knows, or a value for each row of `surface.edges`. 0 is allowed,
        and `inf` forbids the edge. With `connected=True` it may also be (E, 2): the cost from `edges[e, 0]` to
        `edges[e, 1]`, and the cost back.
    method : {"auto", "cover", "crossing", "milp"}, default "auto"
        `"cover"` is the paper's section 5, `"crossing"` its section 4, and `"milp"` the integer program of its section
        6.
    time_limit : float, optional
        After so many seconds the best found is returned, with `exact=False` and a `lower_bound`. Without a limit,
        `"auto"` does that after a minute, and warns.
    smooth : bool, default False
        Go on from the answer along edges to the lightest curves of the class on the surface itself, which run across
        faces. They are within about 0.5%, which is not proved, and never heavier. That search gets the time limit too.

    Returns
    -------
    Curves
        The lightest member of the class.

    Notes
    -----
    The problem is NP-hard in the genus.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> ring = meshcut.load(trimesh.creation.torus(2, 1, major_sections=8, minor_sections=6))
    >>> round(meshcut.min_homologous(ring, meshcut.shortest_cycle(ring, weights="unit")).weight, 6)
    6.0
    """
    check_choice("method", method, ("auto", "cover", "crossing", "milp"))
    if connected and method in ("crossing", "milp"):
        raise InputError(f"method={method!r} finds even subgraphs, not single walks; use 'cover' with connected=True")
    seconds = seconds_to_search(time_limit, method)
    surface = load(surface)
    edges = even_subgraph(surface, cycle)
    costs = checked_weights(surface, weights, directed=connected)
    if smooth:
        from .smooth import smooth_class

        surface.mesh  # noqa: B018  (refuses a surface without triangles)
        if costs.ndim == 2:
            raise InputError("a smooth curve costs the same both ways; give one weight for each edge, or smooth=False")

    if connected:
        curves = _one_walk(surface, costs, edges, seconds)
    else:
        curves = lightest_of_class(surface, edges, costs, method, seconds)
    if curves.lower_bound == math.inf:
        raise InputError("every curve in this class has an edge of weight inf; allow more edges")
    warn_if_unsettled(curves, time_limit)
    if len(curves.edges) == 0:
        warn(
            "the cycle bounds a part of the surface, as a loop around a limb does, so the lightest member of its "
            "class is empty; use meshcut.tighten(surface, loop) to move it to the lightest loop nearby"
        )
    if smooth:
        return run_stoppable(partial(smooth_class, surface, curves, costs, connected=connected, centre=True), seconds)
    return curves


def homology_classes(surface: MeshLike, *, connected: bool = False, weights: Weights = "length") -> list[Curves]:
    """The lightest even subgraph of each of the 2^β - 1 non-zero homology classes, ascending.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    connected : bool, default False
        Find the shortest single closed walk of each class instead.
    weights : str or (E,) array, default "length"
        What an edge costs: a name that `edge_weights` knows, or a value for each row of `surface.edges`. 0 is allowed,
        and `inf` forbids the edge.

    Returns
    -------
    list of Curves
        A class is left out if it has no such member: because of edges of weight inf, or because one walk cannot span
        components.

    Raises
    ------
    LimitError
        If there are too many classes; `homology_basis` works at any genus.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> ring = trimesh.creation.torus(2, 1, major_sections=8, minor_sections=6)
    >>> len(meshcut.homology_classes(ring))
    3
    """
    surface = load(surface)
    embedding, costs = surface.embedding, checked_weights(surface, weights)
    if embedding.betti > max_betti(embedding):
        raise LimitError(
            f"β = {embedding.betti} gives 2^{embedding.betti} - 1 classes, and a mesh of this size allows β = "
            f"{max_betti(embedding)}; use homology_basis, or min_homologous for one class"
        )
    members = run_stoppable(lambda stop: lightest_of_every_class(embedding, costs, bool(connected), stop))
    build = curves_of_walks if connected else _sum_of_walks
    return sorted((build(surface, walks, costs, "cover") for walks in members), key=lambda curves: curves.weight)


def _sum_of_walks(surface: Surface, walks: list[Indices], weights: Floats, method: str) -> Curves:
    return curves_of(surface, odd_mask(np.concatenate(walks) >> 1, len(weights)), weights, method)


def is_homologous(surface: MeshLike, a: CycleLike, b: CycleLike) -> bool:
    """Whether two closed curves together bound a set of faces. Each is given as to `min_homologous`.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    a, b : CycleLike
        Each `Curves`, a loop of vertices (k,), vertex pairs (k, 2) or a mask over `surface.edges`. An empty list is the
        zero class.

    Returns
    -------
    bool
        True if they are in the same class over Z2.

    Notes
    -----
    Linear time, at any genus.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> ring = meshcut.load(trimesh.creation.torus(2, 1))
    >>> meshcut.is_homologous(ring, ring.faces[0], []), meshcut.is_homologous(ring, *meshcut.homology_basis(ring))
    (True, False)
    """
    surface = load(surface)
    difference = even_subgraph(surface, a, "a") ^ even_subgraph(surface, b, "b")
    return signatures(surface.embedding).of(difference) == 0

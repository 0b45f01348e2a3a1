"""The shortest loops of a surface."""

from functools import partial

from ..errors import InputError, TopologyError, check_choice
from ..kernels.arrays import Floats
from ..kernels.stop import Stop, run_stoppable
from ..results import Curves
from ..solvers.cover import minimum_basis
from ..solvers.loops import shortest_noncontractible, shortest_nonseparating
from ..surface import Surface, load
from ..typing import CycleKind, MeshLike, Pick, Weights
from .homotopy import shortest_loop_through
from .tracing import curves_of_walks
from .weights import checked_weights


def _cycle_along_edges(surface: Surface, kind: str, weights: Floats, stop: Stop) -> Curves | None:
    solver = shortest_nonseparating if kind == "nonseparating" else shortest_noncontractible
    cycle = solver(surface.embedding, weights, stop)
    return None if cycle is None else curves_of_walks(surface, [cycle], weights, "cover")


def shortest_cycle(
    surface: MeshLike,
    *,
    kind: CycleKind = "nonseparating",
    weights: Weights = "length",
    through: Pick | None = None,
    smooth: bool = False,
) -> Curves:
    """The shortest simple loop of a kind, at any genus.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    kind : {"nonseparating", "noncontractible"}, default "nonseparating"
        A `"nonseparating"` loop leaves its component in one piece when cut: it runs around or through a handle. A
        `"noncontractible"` loop cannot shrink to a point; it may also ring a hole, or a neck between handles.
    weights : str or (E,) array, default "length"
        What an edge costs: a name that `edge_weights` knows, or a value for each row of `surface.edges`. 0 is allowed,
        and `inf` forbids the edge.
    through : Pick, optional
        A vertex index or a point (3,), at which the loop must start. It is then the shortest closed walk of its kind,
        which may go out and come back along the same edges, and costs one shortest-path search.
    smooth : bool, default False
        Find the shortest loop on the surface itself, which runs across faces. It is within about 0.5%, which is not
        proved, and never heavier than the exact one along edges.

    Returns
    -------
    Curves
        The loop is `loops[0]`.

    Raises
    ------
    TopologyError
        If there is no such loop, as on a sphere.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> ring = trimesh.creation.torus(2, 1, major_sections=8, minor_sections=6)
    >>> round(meshcut.shortest_cycle(ring).weight, 6)
    6.0
    """
    check_choice("kind", kind, ("nonseparating", "noncontractible"))
    surface = load(surface)
    embedding, costs = surface.embedding, checked_weights(surface, weights)
    if smooth:
        from .smooth import smooth_cycle, smooth_cycle_through

        surface.mesh  # noqa: B018  (refuses a surface without triangles)
    if through is not None:
        based = shortest_loop_through(surface, through, kind, costs)
        return run_stoppable(partial(smooth_cycle_through, surface, based, kind, costs)) if smooth else based
    if kind == "nonseparating" and embedding.genus == 0:
        mend = "; kind='noncontractible' finds a loop around a hole" if embedding.betti else ""
        raise TopologyError(f"there is no non-separating cycle, because the surface has genus 0{mend}")
    if embedding.betti == 0:
        raise TopologyError("there is no non-contractible cycle, because each component is a sphere or a disk")
    loop = run_stoppable(partial(smooth_cycle if smooth else _cycle_along_edges, surface, kind, costs))
    if loop is None:
        raise InputError(f"every {kind} cycle has an edge of weight inf; allow more edges")
    return loop


def homology_basis(
    surface: MeshLike, *, cap_holes: bool = False, weights: Weights = "length", smooth: bool = False
) -> list[Curves]:
    """Simple loops of least total weight whose sums give every Z2 homology class, ascending.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    cap_holes : bool, default False
        Ignore the holes, so that no loop merely goes around one.
    weights : str or (E,) array, default "length"
        What an edge costs: a name that `edge_weights` knows, or a value for each row of `surface.edges`. 0 is allowed,
        and `inf` forbids the edge.
    smooth : bool, default False
        Find the loops on the surface itself, across faces, as `shortest_cycle` does.

    Returns
    -------
    list of Curves
        For a component of genus g, 2g loops, and b - 1 more if it has b > 0 holes that are not ignored.

    Notes
    -----
    The basis along edges is exact, and takes β searches for a shortest loop, so its cost is polynomial in the genus.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> ring = trimesh.creation.torus(2, 1, major_sections=8, minor_sections=6)
    >>> [loop.weight for loop in meshcut.homology_basis(ring, weights="unit")]
    [6.0, 8.0]
    """
    surface = load(surface)
    if smooth:
        from .smooth import smooth_basis

        surface.mesh  # noqa: B018  (refuses a surface without triangles)
    embedding, costs = (surface.embedding.capped if cap_holes else surface.embedding, checked_weights(surface, weights))
    cycles = run_stoppable(lambda stop: minimum_basis(embedding, costs, stop))
    if len(cycles) < embedding.betti:
        raise InputError(
            f"the edges of finite weight carry only {len(cycles)} of the {embedding.betti} independent loops; "
            "allow more edges"
        )
    if smooth:
        loops = run_stoppable(lambda stop: smooth_basis(surface, cycles, costs, stop, capped=bool(cap_holes)))
    else:
        loops = [curves_of_walks(surface, [cycle], costs, "cover") for cycle in cycles]
    return sorted(loops, key=lambda curves: curves.weight)

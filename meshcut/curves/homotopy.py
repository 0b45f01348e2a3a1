"""Homotopy: which loops deform into each other, and the shortest ones at a base point."""

from typing import Any

from ..errors import InputError, TopologyError
from ..homology.homotopy import CONTRACTIBLE, homotopy_class
from ..kernels.arrays import Floats
from ..kernels.stop import run_stoppable
from ..results import Curves
from ..solvers.loops import BasedLoops, fewest_crossed_faces
from ..surface import Surface, load
from ..typing import MeshLike, Pick, WalkLike, Weights
from .selections.picks import pick_vertex
from .selections.walks import closed_walk
from .tracing import curves_of_walks
from .weights import checked_weights


def is_contractible(surface: MeshLike, walk: WalkLike) -> bool:
    """Whether a closed walk can shrink to a point without leaving the surface.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    walk : WalkLike
        Vertices (k,), each joined by an edge to the next and the last to the first, or `Curves` with one loop. Vertices
        and edges may repeat.

    Returns
    -------
    bool
        False for a loop around a hole, unless the surface is a disk.

    Notes
    -----
    Exact at any genus, in time about linear in the mesh and the walk.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> ring = meshcut.load(trimesh.creation.torus(2, 1))
    >>> meshcut.is_contractible(ring, ring.faces[0]), meshcut.is_contractible(ring, meshcut.shortest_cycle(ring))
    (True, False)
    """
    surface = load(surface)
    return homotopy_class(surface.embedding, closed_walk(surface, walk).darts) == CONTRACTIBLE


def is_homotopic(surface: MeshLike, a: WalkLike, b: WalkLike) -> bool:
    """Whether one closed walk can slide into another, keeping its direction. No point has to stay fixed.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    a, b : WalkLike
        Each a closed sequence of vertices (k,), which may repeat, or `Curves` with one loop.

    Returns
    -------
    bool
        True if they are freely homotopic. A loop and its reverse are so only if they are contractible.

    Notes
    -----
    Exact at any genus and with holes, in time about linear in the mesh and the walks.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> ring = meshcut.load(trimesh.creation.torus(2, 1))
    >>> loop = list(meshcut.shortest_cycle(ring).loops[0])
    >>> meshcut.is_homologous(ring, loop, 3 * loop), meshcut.is_homotopic(ring, loop, 3 * loop)
    (True, False)
    """
    surface = load(surface)
    first, second = closed_walk(surface, a, "a"), closed_walk(surface, b, "b")
    if len({first.component, second.component} - {None}) > 1:
        return False
    return homotopy_class(surface.embedding, first.darts) == homotopy_class(surface.embedding, second.darts)


def _genus_and_betti(surface: Surface, vertex: int) -> tuple[int, int]:
    """Those of the component of one of the embedding's vertices."""
    embedding = surface.embedding
    if embedding.n_components == 1:
        return embedding.genus, embedding.betti
    component = embedding.vertex_component[vertex]
    genus = int(embedding.component_genus[component])
    return genus, 2 * genus + max(int(embedding.component_holes[component]) - 1, 0)


def homotopy_basis(surface: MeshLike, base: Pick, *, weights: Weights = "length") -> list[Curves]:
    """The shortest system of loops at a base point: every closed walk from there deforms into a product of them.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    base : Pick
        A vertex index, or a point (3,), which snaps to the nearest corner of the nearest face.
    weights : str or (E,) array, default "length"
        What an edge costs: a name that `edge_weights` knows, or a value for each row of `surface.edges`. 0 is allowed,
        and `inf` forbids the edge.

    Returns
    -------
    list of Curves
        2g loops for the base's component, and b - 1 more if it has b > 0 holes, ascending. Each `loops[0]` starts at
        the base, and may leave it and return along the same edges.

    Notes
    -----
    The greedy system of Erickson and Whittlesey, which is exact. It costs one shortest-path search.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> ring = trimesh.creation.torus(2, 1, major_sections=8, minor_sections=6)
    >>> [(int(loop.loops[0][0]), loop.weight) for loop in meshcut.homotopy_basis(ring, 5, weights="unit")]
    [(5, 6.0), (5, 8.0)]
    """
    surface = load(surface)
    vertex, costs = pick_vertex(surface, base, "base"), checked_weights(surface, weights)
    _, betti = _genus_and_betti(surface, vertex)
    walks = BasedLoops(surface.embedding, costs, vertex).basis() if betti else []
    if len(walks) < betti:
        raise InputError(
            f"the edges of finite weight carry only {len(walks)} of the {betti} independent loops at vertex "
            f"{surface.numbering.vertex_id[vertex]}; allow more edges"
        )
    loops = [curves_of_walks(surface, [walk], costs, "dijkstra") for walk in walks]
    return sorted(loops, key=lambda curves: curves.weight)


def shortest_loop_through(surface: Surface, pick: Any, kind: str, weights: Floats) -> Curves:
    """The shortest closed walk of a kind that starts at a pick."""
    vertex = pick_vertex(surface, pick, "through")
    place = f"through vertex {surface.numbering.vertex_id[vertex]}"
    genus, betti = _genus_and_betti(surface, vertex)
    if kind == "nonseparating" and genus == 0:
        mend = "; kind='noncontractible' finds a loop around a hole" if betti else ""
        raise TopologyError(f"there is no non-separating cycle {place}, because its component has genus 0{mend}")
    if betti == 0:
        raise TopologyError(f"there is no non-contractible cycle {place}, because its component is a sphere or a disk")
    loops = BasedLoops(surface.embedding, weights, vertex)
    walk = loops.nonseparating() if kind == "nonseparating" else loops.noncontractible()
    if walk is None:
        raise InputError(f"every {kind} cycle {place} has an edge of weight inf; allow more edges")
    return curves_of_walks(surface, [walk], weights, "dijkstra")


def face_width(surface: MeshLike) -> int:
    """The fewest faces that a closed curve passes through, from vertex to vertex, if it cannot shrink to a point.

    It is also called the representativity of an embedded graph. A curve around a hole counts, and none crosses a hole.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes. `Surface.from_polygons` keeps polygons whole.

    Returns
    -------
    int
        On a triangle mesh, the number of edges of the shortest non-contractible cycle.

    Raises
    ------
    TopologyError
        If every curve is contractible, as on a sphere.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> meshcut.face_width(trimesh.creation.torus(2, 1, major_sections=8, minor_sections=6))
    6
    """
    embedding = load(surface).embedding
    if embedding.betti == 0:
        raise TopologyError("there is no face width, because each component is a sphere or a disk")
    return run_stoppable(lambda stop: fewest_crossed_faces(embedding, stop))

"""`cut_to_disk`: opening each component into one disk."""

import numpy as np

from ...curves.selections import seed_mask
from ...curves.selections.picks import pick_vertices
from ...curves.tracing import curves_of
from ...curves.weights import checked_weights
from ...errors import InputError, warn
from ...geometry.groups import means
from ...geometry.vectors import norms
from ...kernels.arrays import Floats, Indices, Mask, mask_of
from ...kernels.stop import run_stoppable
from ...results import CutMesh
from ...solvers.loops import light_cut_graph, slits
from ...surface import Surface, load
from ...typing import MeshLike, Seeds, Tips, Weights
from ..draft import draft_of, finish, unglue
from .tips import Seams, Slitter, TipFinder


def _distances_from_centres(surface: Surface) -> Floats:
    """How far each vertex is from the mean of its component."""
    component = surface.embedding.vertex_component
    return norms(surface.points - means(component, surface.points)[component])


def _avoided_edges(surface: Surface, avoid: Seeds | None) -> Mask:
    """The edges of a region's faces, or those that touch a mask of vertices."""
    embedding = surface.embedding
    if avoid is None:
        return np.zeros(embedding.n_edges, bool)
    if (
        isinstance(avoid, np.ndarray)
        and avoid.dtype == bool
        and avoid.shape == (surface.n_vertices,) != (surface.n_faces,)
    ):
        return np.logical_or(*seed_mask(surface, avoid, "vertices", "avoid")[embedding.ends.T])
    faces = np.append(seed_mask(surface, avoid, "faces", "avoid"), np.zeros(embedding.n_holes, bool))
    return np.logical_or(*faces[embedding.shores.T])


def _with_tolls(costs: Floats, avoided: Mask) -> Floats:
    """Weights under which any detour is lighter than one avoided edge."""
    return np.where(avoided, costs + (costs.sum(where=np.isfinite(costs)) or 1.0), costs) if avoided.any() else costs


def _checked_tips(surface: Surface, tips: Tips | None) -> str | int | Indices:
    """`"auto"`, a count or the embedding's vertices."""
    if isinstance(tips, bool | np.bool_) or (isinstance(tips, str) and tips != "auto"):
        raise InputError(f"tips={tips!r} is not known; use 'auto', a number of slits, or a list of picks")
    if isinstance(tips, int | np.integer):
        if tips < 0:
            raise InputError(f"tips={tips} is negative; give a number of slits, or a list of picks")
        return int(tips)
    return 0 if tips is None else tips if isinstance(tips, str) else pick_vertices(surface, tips, "tips")


def _sphere_slits(surface: Surface, costs: Floats, avoided: Mask) -> Mask:
    """One slit on each sphere, with its ends outside the avoided region if there is room."""
    remoteness = _distances_from_centres(surface)
    edges = slits(surface.embedding, np.where(avoided, np.inf, costs), surface.lengths, remoteness)
    if (edges & (avoided | np.isinf(costs))).any():
        return slits(surface.embedding, _with_tolls(costs, avoided), surface.lengths, remoteness)
    return edges


def _through_picks(slitter: Slitter, graph: Mask, spheres: Mask, picks: Indices) -> Mask:
    """Seams that reach the picks. On a sphere, a tree between its picks takes the place of the slit."""
    embedding, component = slitter.embedding, slitter.embedding.vertex_component
    of_edge = component[embedding.tail[0::2]]
    is_sphere = mask_of(of_edge[spheres], embedding.n_components)
    roots = picks[np.unique(component[picks], return_index=True)[1]]

    def reaching(edges: Mask, roots: Indices) -> Seams:
        seams = slitter.seams_of(edges)
        seams.vertices[roots] = True
        return slitter.joined(seams, slitter.farthest_first(seams, picks))

    seams = reaching(graph, roots[is_sphere[component[roots]]])
    shut = is_sphere & (np.bincount(of_edge[seams.edges], minlength=len(is_sphere)) < 2)  # one edge opens nothing
    if shut.any():
        seams = reaching(np.where(shut[of_edge], spheres, seams.edges), roots[:0])
    if not seams.vertices[picks].all():
        vertex = slitter.surface.numbering.vertex_id[picks[seams.vertices[picks].argmin()]]
        raise InputError(f"edges of weight inf keep the seams from the tip at vertex {vertex}; allow more edges")
    return seams.edges


def _seam_edges(surface: Surface, costs: Floats, avoided: Mask, tips: str | int | Indices) -> Mask:
    tolled = _with_tolls(costs, avoided)
    graph = run_stoppable(lambda stop: light_cut_graph(surface.embedding, tolled, stop))
    spheres = _sphere_slits(surface, costs, avoided)
    if isinstance(tips, int) and tips == 0:
        return graph | spheres
    slitter = Slitter(surface, tolled)
    if isinstance(tips, np.ndarray):
        return _through_picks(slitter, graph, spheres, tips)
    finder = TipFinder(slitter, slitter.seams_of(graph | spheres), np.isfinite(costs) & ~avoided)
    return (finder.enough() if isinstance(tips, str) else finder.counted(tips)).edges


def cut_to_disk(
    surface: MeshLike, *, weights: Weights = "length", tips: Tips | None = None, avoid: Seeds | None = None
) -> CutMesh:
    """Cut each component open into exactly one disk, along short seams, ready to be flattened.

    The seams go around each handle and join the holes, whose own edges are free. No seam dangles, except that a sphere
    gets one slit between two far ends. A disk is left as it is. No face is split.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    weights : str or (E,) array, default "length"
        What an edge costs: a name that `edge_weights` knows, or a value for each row of `surface.edges`. 0 is allowed,
        and `inf` forbids the edge.
    tips : "auto", int or Picks, optional
        Slits towards the tips of limbs, which a flattening would otherwise shrink. `"auto"` adds them one by one, until
        under 5% of each disk shrinks over ten times in a conformal map. A number asks for so many slits, and a list of
        vertices and points for a slit to each. By default there are none.
    avoid : Seeds, optional
        Faces (indices or a mask), or a mask of vertices, that seams keep out of. Where they cannot, they take few edges
        there, with a warning.

    Returns
    -------
    CutMesh
        The disks. The shortest seams are NP-hard to find, so `seams.exact` is False.

    Notes
    -----
    The seams start as a greedy system of loops, and each branch is then exchanged for the lightest path that can take
    its place. A round of that costs at most one Dijkstra for each branch, of which there are about 6g + 2b.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> ring = trimesh.creation.torus(2, 1, major_sections=8, minor_sections=6)
    >>> disk = meshcut.cut_to_disk(ring)
    >>> disk.surface.genus, disk.surface.n_boundaries
    (0, 1)
    """
    surface = load(surface)
    draft, costs = draft_of(surface), checked_weights(surface, weights)
    avoided = _avoided_edges(surface, avoid)
    edges = _seam_edges(surface, costs, avoided, _checked_tips(surface, tips))
    if np.isinf(costs[edges]).any():
        u, v = surface.pairs(edges & np.isinf(costs))[0]
        raise InputError(
            f"every way to open the mesh into disks cuts an edge of weight inf, such as ({u}, {v}); allow more edges"
        )
    if inside := np.count_nonzero(edges & avoided):
        warn(f"the seams could not keep out of the region to avoid, and have {inside} edges in it; make it smaller")
    seams = curves_of(surface, edges, costs, "tightening", lower_bound=0.0)
    return finish(unglue(draft, seams.edges), surface, seams)

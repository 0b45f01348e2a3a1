"""Minimum cuts between two sets of faces or vertices."""

import math
from dataclasses import replace

import numpy as np

from ..embedding import Embedding
from ..errors import InputError, check_choice, warn
from ..kernels.arrays import Floats, Mask
from ..kernels.stop import check_time_limit, new_stop, run_stoppable
from ..results import Cut
from ..solvers.flow import MaximumFlow
from ..solvers.methods import cut_solver
from ..solvers.solution import Solution
from ..surface import Surface, load
from ..typing import CutMethod, MeshLike, On, Seeds, Weights
from .selections import check_disjoint, seed_mask
from .tracing import cut_of
from .weights import checked_weights

_TINY = 0.03  # the share of a mesh below which a side of a cut may be a mere ring around its seed


def _as_faces(surface: Surface, weights: Floats, seeds: tuple[Mask, Mask], on: str) -> tuple[Floats, Mask, Mask]:
    """The weights and seeds of a cut on faces once holes count as faces, whose edges are free."""
    embedding = surface.embedding
    if on == "vertices" or embedding.n_holes == 0:
        return weights, *seeds
    source, sink = (np.append(seed, np.zeros(embedding.n_holes, bool)) for seed in seeds)
    return np.where(embedding.boundary, 0.0, weights), source, sink


def _closed(surface: Surface, on: str) -> Embedding:
    """The embedding without boundary whose faces are what is divided."""
    return surface.embedding.capped if on == "faces" else surface.embedding.dual


def flows_of(surface: Surface, weights: Floats, on: str) -> MaximumFlow:
    """The flow solver for cuts between the embedding's faces or vertices."""
    if on == "vertices":
        return MaximumFlow.between_faces(surface.embedding.dual, weights, triangles=False)
    return MaximumFlow.between_faces(surface.embedding, weights, triangles=not surface.is_abstract)


def seed_masks(surface: Surface, source: Seeds, sink: Seeds, on: str) -> tuple[Mask, Mask]:
    """The checked seeds of a cut, over the embedding's faces or vertices."""
    seeds = seed_mask(surface, source, on, "source"), seed_mask(surface, sink, on, "sink")
    check_disjoint(surface, *seeds, on, "source and sink")
    return seeds


def _warn_of_ring(surface: Surface, cut: Cut, far: Mask, source: Mask, sink: Mask) -> None:
    """Warn if one side is little more than its seed, and the seed a speck."""
    if surface.is_abstract or cut.weight == 0:
        return
    for name, seed, size in (
        ("source", source, np.count_nonzero(~far)),
        ("sink", sink, np.count_nonzero(far)),
    ):
        count = np.count_nonzero(seed)
        speck = size <= _TINY * len(far) or (size <= 3 and len(far) >= 20)
        if speck and size <= 1.5 * count + 8:
            warn(
                f"the minimum cut is only a ring around the {name} ({size} of {len(far)} {cut.on}), because the "
                f"seed is thinner than any neck; grow it, for instance with meshcut.near(surface, point, radius)"
            )
            return


def solved(flows: MaximumFlow, seeds: tuple[Mask, Mask], certify: bool) -> tuple[Solution, Floats | None]:
    """The sink's side of a minimum cut, and if asked the flow that proves it."""
    # Its kernels are brief, so Ctrl-C needs no second thread, which could not reuse the memory that loading freed.
    return Solution(flows.cut(*seeds, new_stop())), flows.flow() if certify else None


def checked_cut(
    surface: Surface,
    found: Solution,
    flow: Floats | None,
    seeds: tuple[Mask, Mask],
    on: str,
    weights: Floats,
    method: str,
) -> Cut:
    """The result for a solver's answer, unless it has a forbidden edge."""
    far = found.chosen[: len(seeds[0])]
    cut = cut_of(surface, far, on, weights, method, found.lower_bound)
    if cut.lower_bound == np.inf:
        raise InputError("every cut between source and sink has an edge of weight inf; allow more edges")
    _warn_of_ring(surface, cut, far, *seeds)
    return cut if flow is None else replace(cut, flow=np.where(surface.reversed_edges, -flow, flow) + 0.0)  # no -0.0


def check_smooth(surface: Surface, on: str, certify: bool) -> None:
    """Refuse what a cut across faces cannot do."""
    surface.mesh  # noqa: B018  (refuses a surface without triangles)
    if on != "faces":
        raise InputError("a smooth cut divides the surface between seeds of faces; use on='faces', or smooth=False")
    if certify:
        raise InputError("a flow proves only a cut along edges; use certify=False, or smooth=False")


def smoothed(surface: Surface, cut: Cut, seeds: tuple[Mask, Mask], weights: Floats, seconds: float = math.inf) -> Cut:
    """The lightest cut across faces, from that along edges."""
    from .smooth import smooth_cut

    return run_stoppable(lambda stop: smooth_cut(surface, cut, seeds, weights, stop), seconds)


def min_cut(
    surface: MeshLike,
    source: Seeds,
    sink: Seeds,
    *,
    on: On = "faces",
    weights: Weights = "length",
    method: CutMethod = "auto",
    time_limit: float | None = None,
    certify: bool = False,
    smooth: bool = False,
) -> Cut:
    """The lightest set of edges that separates two sets of faces, or of vertices.

    For many cuts with similar seeds, see `Cutter`.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    source, sink : Seeds
        Each an index, indices or a boolean mask. They need not be connected.
    on : {"faces", "vertices"}, default "faces"
        What is divided. A cut on faces runs along edges and may end on a boundary, whose edges are free. A cut on
        vertices severs edges.
    weights : str or (E,) array, default "length"
        What an edge costs: a name that `edge_weights` knows, or a value for each row of `surface.edges`. 0 is allowed,
        and `inf` forbids the edge.
    method : {"auto", "flow", "cover", "crossing"}, default "auto"
        `"flow"` is maximum flow, polynomial at any genus, and what `"auto"` picks. The others are the paper's
        reductions to a homology class, `"cover"` (section 5) and `"crossing"` (section 4), which are exponential in the
        genus at worst.
    time_limit : float, optional
        After so many seconds, `"cover"` and `"crossing"` return the best cut found, with `exact=False`.
    certify : bool, default False
        Also fill `Cut.flow` with a maximum flow, which `verify` checks. Whatever the `method`, that comes from
        `"flow"`.
    smooth : bool, default False
        Find the lightest cut on the surface itself, which runs across faces and enters no face of a seed. The cut
        along edges that `method` finds is where the search starts. It needs `on="faces"`, and has no certificate.

    Returns
    -------
    Cut
        Label 0 is the source's side and any component without a seed, and label 1 the sink's side.

    Notes
    -----
    Of several equally light cuts, `"flow"` gives the one with the smallest sink's side, in about the time of one
    shortest-path search over the mesh. A smooth cut is within about 0.5% of the lightest, which is not proved, and is
    never heavier than the one along edges. Where such cuts tie, as on a prism, it is the middle one.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> tube = trimesh.creation.cylinder(radius=1, height=4, sections=6)
    >>> height = tube.triangles_center[:, 2]
    >>> round(meshcut.min_cut(tube, height < -1.9, height > 1.9).weight, 6)
    6.0
    """
    check_choice("on", on, ("faces", "vertices"))
    check_choice("method", method, ("auto", "cover", "crossing", "flow"))
    seconds = check_time_limit(time_limit)
    surface = load(surface)
    if smooth:
        check_smooth(surface, on, certify)
    method = "flow" if method == "auto" else method
    seeds, costs = seed_masks(surface, source, sink, on), checked_weights(surface, weights)

    if method == "flow":
        found, flow = solved(flows_of(surface, costs, on), seeds, certify)
    else:
        problem, solver = _as_faces(surface, costs, seeds, on), cut_solver(method, seconds)
        found = run_stoppable(lambda stop: solver(_closed(surface, on), *problem, stop), seconds)
        flow = solved(flows_of(surface, costs, on), seeds, certify)[1] if certify else None
    cut = checked_cut(surface, found, flow, seeds, on, costs, method)
    return smoothed(surface, cut, seeds, costs, seconds) if smooth else cut

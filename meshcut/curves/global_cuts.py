"""The minimum cut when no seeds are given."""

import math

import numpy as np

from ..embedding import Embedding
from ..errors import InputError, LimitError, TopologyError, check_choice
from ..kernels.arrays import Floats, Mask
from ..kernels.stop import Stop, check_time_limit, run_stoppable
from ..kernels.union_find import connected_labels
from ..results import Cut
from ..solvers.global_cut import EdgeList, lightest_cut, lightest_separation
from ..solvers.methods import class_solver
from ..solvers.solution import Solution
from ..surface import Surface, load
from ..typing import GlobalMethod, MeshLike, On, Weights
from .tracing import cut_of
from .weights import checked_weights

# Without a time limit. Cuts between two faces have β = 2g + 1, and there are up to 2^(2g + 1) of them.
_MAX_GENUS = {"cover": 4, "crossing": 1}
_MAX_COVER_WORK = 1 << 25  # edges times 8^g: 4^g classes, each dearer as g grows


def _links(embedding: Embedding, weights: Floats, on: str) -> EdgeList:
    """The graph that is cut."""
    ends = embedding.tail if on == "vertices" else embedding.face
    inner = ~embedding.boundary if on == "faces" and embedding.n_holes else slice(None)
    return EdgeList(ends[0::2][inner].copy(), ends[1::2][inner].copy(), weights[inner])


def _free_cut(n: int, links: EdgeList) -> Mask | None:
    """One side of a cut of weight 0, if there is one; between components where possible."""
    paid = links.weight > 0
    count, part = connected_labels(n, links.a, links.b)
    if count == 1 and not paid.all():
        count, part = connected_labels(n, links.a[paid], links.b[paid])
    return part != 0 if count > 1 else None


def _check_fits(embedding: Embedding, method: str) -> None:
    genus = embedding.genus
    if genus > _MAX_GENUS[method] or (method == "cover" and embedding.n_edges << 3 * genus > _MAX_COVER_WORK):
        raise LimitError(
            f"method={method!r} would take too long: it solves 2^{2 * genus} classes (β = {2 * genus}) "
            f"and cuts with β = {2 * genus + 1}; use method='contraction', or set time_limit"
        )


def _by_homology(embedding: Embedding, weights: Floats, on: str, method: str, seconds: float, stop: Stop) -> Solution:
    solver = class_solver(method, seconds)
    if on == "vertices":
        return lightest_separation(embedding.dual, weights, solver, stop)
    # A hole is not a side of a cut. Its edges are free, except one that ties it to a face.
    weights = np.where(embedding.boundary, 0.0, weights)
    first, _, dart = embedding.face_graph
    weights[dart[first[embedding.n_faces : -1]] >> 1] = np.inf
    return lightest_separation(embedding.capped, weights, solver, stop)


def _smaller_side(surface: Surface, side: Mask, on: str) -> Mask:
    """Of two equal sides, the one without the element that comes first."""
    excess = 2 * np.count_nonzero(side) - len(side)
    index = surface.numbering.face_id if on == "faces" else surface.numbering.vertex_id
    return ~side if excess > 0 or (excess == 0 and side[index.argmin()]) else side


def global_min_cut(
    surface: MeshLike,
    *,
    on: On = "faces",
    weights: Weights = "length",
    method: GlobalMethod = "auto",
    time_limit: float | None = None,
) -> Cut:
    """The lightest set of edges that divides the faces, or the vertices, into two non-empty sets.

    With length weights the answer is nearly always the smallest triangle; `necks` finds the narrow places of a shape. A
    disconnected mesh has a cut of weight 0.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    on : {"faces", "vertices"}, default "faces"
        What is divided. A cut on faces runs along edges and may end on a boundary, whose edges are free. A cut on
        vertices severs edges.
    weights : str or (E,) array, default "length"
        What an edge costs: a name that `edge_weights` knows, or a value for each row of `surface.edges`. 0 is allowed,
        and `inf` forbids the edge.
    method : {"auto", "contraction", "cover", "crossing"}, default "auto"
        `"contraction"` is Nagamochi–Ibaraki, at any genus, and what `"auto"` picks. The others are the paper's section
        7, over `"cover"` to genus 4 or `"crossing"` to genus 1. Beyond those they need a `time_limit`.
    time_limit : float, optional
        After so many seconds, any method returns the best cut found, with `exact=False`.

    Returns
    -------
    Cut
        The smaller set has label 1.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> meshcut.global_min_cut(trimesh.creation.icosahedron(), on="vertices", weights="unit").weight
    5.0
    """
    check_choice("on", on, ("faces", "vertices"))
    check_choice("method", method, ("auto", "cover", "crossing", "contraction"))
    method = "contraction" if method == "auto" else method
    seconds = check_time_limit(time_limit)
    surface = load(surface)
    embedding, costs = surface.embedding, checked_weights(surface, weights)
    n = embedding.n_faces if on == "faces" else embedding.n_vertices
    if n < 2:
        raise TopologyError(f"a cut needs two or more {on}, and this surface has only one")

    links = _links(embedding, costs, on)
    free = _free_cut(n, links)
    if free is not None:
        found = Solution(free)
    elif method == "contraction":
        found = run_stoppable(lambda stop: lightest_cut(n, links, stop), seconds)
    else:
        if seconds == math.inf:
            _check_fits(embedding, method)
        found = run_stoppable(lambda stop: _by_homology(embedding, costs, on, method, seconds, stop), seconds)

    side = found.chosen[:n]
    if side.all() or not side.any():  # only holes were cut off, at weight inf, so any cut is as good
        side = np.arange(n) == 0
    cut = cut_of(surface, _smaller_side(surface, side, on), on, costs, method, found.lower_bound)
    if cut.lower_bound == math.inf:
        raise InputError("every cut has an edge of weight inf; allow more edges")
    return cut

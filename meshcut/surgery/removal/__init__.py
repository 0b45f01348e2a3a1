"""`remove_handles`: cutting along non-separating loops and capping both sides."""

import math
import numbers
from functools import partial

from ...curves.weights import checked_weights
from ...errors import InputError, check_choice, warn
from ...results import CutMesh
from ...surface import load
from ...typing import CurvesLike, MeshLike, RemovalMode, Weights
from ..bodies import with_cavities
from ..closing import warn_of_crossings
from ..draft import finish
from .across_faces import across_faces, has_smooth_loops
from .chosen import chosen_loops, cut_chosen
from .operation import Operation
from .search import LoopSearch


def remove_handles(
    surface: MeshLike,
    *,
    max_length: float | None = None,
    mode: RemovalMode = "shortest",
    weights: Weights = "length",
    loops: CurvesLike | None = None,
    gap: float | None = None,
) -> CutMesh:
    """Cut along the shortest non-separating loop and cap both sides, until no handle is left.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    max_length : float, optional
        Cut only loops that are lighter than this under `weights`. By default all handles go.
    mode : {"shortest", "fill", "sever"}, default "shortest"
        `"shortest"` cuts the shortest loop of either kind, which changes the mesh least. `"fill"` cuts tunnel loops,
        whose caps wall up the openings. `"sever"` cuts handle loops, whose caps end the material on both sides of the
        cut.
    weights : str or (E,) array, default "length"
        What an edge costs: a name that `edge_weights` knows, or a value for each row of `surface.edges`. 0 is allowed,
        and `inf` forbids the edge.
    loops : CurvesLike, optional
        Remove only these handles: loops in any form, or `Handle`s, of whose two loops `mode` picks. Faces are
        split along smooth loops.
    gap : float, optional
        How far the two caps of a loop are drawn apart, so that the handle stays removed where equal points are merged,
        as in STL. The default is a fifth of the edges there, and moves only the loop's vertices. A given gap also drags
        along those within that distance. With 0 nothing moves, and the caps lie back to back.

    Returns
    -------
    CutMesh
        An oriented manifold with the same holes and components, in which every face is kept. Caps are appended, have -1
        in `face_map` and take their attributes from the rim. `seams.loops` are the loops, one for each handle removed.

    Notes
    -----
    Caps and moved rims are checked against the surface. Where they would cross it, the gap is narrowed or the loop's
    vertices are moved a little. Failing that another loop is cut, unless `loops` is given. A crossing that remains
    gives a warning that says where.

    The cost is a few times that of one `homology_basis`; with `loops` it is linear.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> ring = trimesh.creation.torus(2, 1, major_sections=8, minor_sections=6)
    >>> meshcut.remove_handles(ring)
    CutMesh(parts=1, faces=108, genus=0, boundaries=0, seams=6)
    """
    check_choice("mode", mode, ("shortest", "fill", "sever"))
    _check_amount("max_length", max_length, "no limit")
    _check_amount("gap", gap, "one that suits the edges")
    if gap == math.inf:
        raise InputError("gap must be finite; give a length in the mesh's units")
    surface = load(surface)
    costs, limit = checked_weights(surface, weights), math.inf if max_length is None else float(max_length)
    if loops is not None and has_smooth_loops(loops):
        return across_faces(surface, loops, costs, partial(remove_handles, max_length=max_length, mode=mode, gap=gap))
    state = Operation(surface, costs, None if gap is None else float(gap))
    if loops is None:
        LoopSearch(state, mode, limit).run(by_length=isinstance(weights, str) and weights == "length")
        if max_length is None and state.genus:
            raise InputError(
                f"{state.genus} of the handles have no loop without an edge of weight inf; "
                "allow more edges, or give a max_length to leave them"
            )
    else:
        cut_chosen(state, chosen_loops(surface, loops, mode, costs, limit))
    _warn_of(state, mode)
    seams = state.seams("greedy" if loops is None else "given")
    return with_cavities(finish(state.without_fillers(), surface, seams), surface)


def _warn_of(state: Operation, mode: str) -> None:
    if state.n_strays:
        warn(
            f"{state.n_strays} of the handles have no simple loop that would {mode} them, as they are "
            "tangled with others; they were cut along the shortest loop of any kind"
        )
    if state.gap is not None and state.n_turned:
        warn(f"gap={state.gap:g} is so wide that it turns {state.n_turned} faces over; choose a smaller one")
    if state.widest_forced:
        asked = "the gap" if state.gap is None else f"gap={state.gap:g}"
        warn(
            f"{asked} is raised to {state.widest_forced:.3g}, since float32 cannot tell points closer than that apart "
            "so far from the origin; move the mesh to the origin for a narrower one"
        )
    warn_of_crossings(state.crossings, "Try another mode, or leave that handle by max_length")


def _check_amount(name: str, value: object, default: str) -> None:
    if value is not None and (isinstance(value, bool) or not isinstance(value, numbers.Real) or not float(value) >= 0):
        raise InputError(f"{name} must be a number, 0 or more, or None for {default}; got {value!r}")

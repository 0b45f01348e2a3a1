"""`remove_handles`: cutting along non-separating loops and capping both sides."""

import math
import numbers
from itertools import compress

import numpy as np

from ...curves.handles.kinds import handle_pairs
from ...curves.handles.turns import Crossings
from ...curves.weights import checked_weights
from ...errors import InputError, check_choice, warn
from ...kernels.arrays import Floats, Indices
from ...kernels.progress import listening, report
from ...kernels.stop import Stop, run_stoppable
from ...results import CutMesh
from ...surface import Surface, load
from ...typing import CurvesLike, MeshLike, RemovalMode, Weights
from ..bodies import with_cavities
from ..draft import finish
from .chosen import chosen_loops, cut_chosen
from .operation import TASK, Operation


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
        Remove only these handles: loops in any form, or `Handle`s, of whose two loops `mode` picks.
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
    state = Operation(surface, costs, None if gap is None else float(gap))
    if loops is None:
        search = _Search(state, mode, limit)
        run_stoppable(lambda stop: search.run(isinstance(weights, str) and weights == "length", stop))
        if max_length is None and state.genus:
            raise InputError(
                f"{state.genus} of the handles have no loop without an edge of weight inf; "
                "allow more edges, or give a max_length to leave them"
            )
    else:
        chosen = chosen_loops(surface, loops, mode, costs, limit)
        run_stoppable(lambda stop: cut_chosen(state, chosen, stop))
    if state.n_strays:
        warn(
            f"{state.n_strays} of the handles have no simple loop that would {mode} them, as they are "
            "tangled with others; they were cut along the shortest loop of any kind"
        )
    if gap is not None and state.n_turned:
        warn(f"gap={gap:g} is so wide that it turns {state.n_turned} faces over; choose a smaller one")
    return with_cavities(finish(state.without_lids(), surface, state.seams("greedy" if loops is None else "given")))


def _check_amount(name: str, value: object, default: str) -> None:
    if value is not None and (isinstance(value, bool) or not isinstance(value, numbers.Real) or not float(value) >= 0):
        raise InputError(f"{name} must be a number, 0 or more, or None for {default}; got {value!r}")


def _uncrossed(surface: Surface, loops: list[Indices]) -> list[Indices]:
    """Of the loops of a minimum basis, ascending, those that cross no earlier one an odd number of times.

    Any lighter loop is a sum of earlier ones, so cutting it leaves these their handles, and they need not wait.
    """
    if not loops:
        return []
    crossed = Crossings(surface.embedding, loops).among(range(len(loops)))
    return list(compress(loops, np.tril(crossed).sum(axis=1) == 0))


class _Search:
    """Rounds of finding the loops that need not wait for others, and cutting them."""

    def __init__(self, state: Operation, mode: str, limit: float) -> None:
        self.state, self.mode, self.limit = state, mode, limit

    def run(self, by_length: bool, stop: Stop) -> None:
        self._cut_all(False, stop)
        # A cap's edges can take a remaining loop under the limit. Only lengths say what they weigh.
        if by_length and self.state.cuts:
            self._cut_all(True, stop)
        report(TASK, self.state.source.genus, self.state.source.genus)

    def _cut_all(self, across_caps: bool, stop: Stop) -> None:
        state, find = self.state, self._light_loops if self.mode == "shortest" else self._loops_of_kind
        while state.genus and not stop[0]:
            report(TASK, len(state.cuts), state.source.genus)
            with listening(None):
                loops = find(state.lengths() if across_caps else state.weights(), stop)
            if not loops:
                return
            state.cut(loops, stop)

    def _light_loops(self, weights: Floats, stop: Stop) -> list[Indices]:
        return _uncrossed(self.state.current, self.state.light_loops(weights, self.limit, stop))

    def _loops_of_kind(self, weights: Floats, stop: Stop) -> list[Indices]:
        """The simple tunnel or handle loops under the limit, ascending; if none is simple, any one loop.

        Loops of one kind cross evenly, so none need wait.
        """
        pairs = handle_pairs(self.state.current, weights, stop)
        walks = [np.concatenate((pair.tunnel if self.mode == "fill" else pair.handle).walks) for pair in pairs]
        wanted = [walk for walk in walks if weights[walk >> 1].sum() < self.limit]
        simple = sorted(filter(self._is_simple, wanted), key=lambda walk: weights[walk >> 1].sum())
        if wanted and not simple:
            self.state.n_strays += 1
            return self._light_loops(weights, stop)[:1]
        return simple

    def _is_simple(self, walk: Indices) -> bool:
        tail = self.state.current.embedding.tail
        return len(np.unique(tail[walk])) == len(walk) and np.array_equal(tail[walk ^ 1], tail[np.roll(walk, -1)])

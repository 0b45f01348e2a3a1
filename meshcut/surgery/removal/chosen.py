"""Removing the handles that a user chose.

An earlier cut may have doubled some vertices of a loop. So each loop is found again, as the shortest non-separating
one among the copies of its edges, which also tells whether it still has a handle.
"""

from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from ...curves.selections import check_belongs, edge_list, even_subgraph
from ...curves.selections.forms import separate_curves, steps_of
from ...curves.tracing import curves_of
from ...errors import InputError
from ...kernels.arrays import Floats, Indices, Longs, mask_of
from ...kernels.progress import report
from ...results import Curves, Geodesics, Handle
from ...surface import Surface
from ..draft import cap_numbers
from .operation import TASK, Operation, disjoint


class Choice(NamedTuple):
    name: str
    edges: Longs
    spares: list[Longs]  # wider and wider sets of edges, for a broken loop; a third holds loops of either kind


def _of_handle(surface: Surface, handle: Handle, mode: str, costs: Floats) -> list[Longs]:
    """The edges of the loops of a handle that a mode allows, the lighter first."""
    loops = [handle.handle_loop] * (mode != "fill") + [handle.tunnel_loop] * (mode != "sever")
    return sorted((edge_list(surface, loop, "loops") for loop in loops), key=lambda edges: costs[edges].sum())


def simple_loops(surface: Surface, item: Any) -> Curves:
    """One item of a `loops` argument, checked."""
    if isinstance(item, Geodesics) or (isinstance(item, Curves) and item.on == "vertices"):
        raise InputError(
            "loops must run along edges or be smooth; give the loop that was straightened, one that was found "
            "with smooth=True, or a cut with on='faces'"
        )
    if not isinstance(item, Curves):
        item = curves_of(surface, even_subgraph(surface, item, "loops"), surface.lengths, "given")
    check_belongs(surface, item, "loops")
    if item.paths:
        raise InputError("loops has a path that is not closed; a handle is cut along a loop")
    return item


def _has_handles(loops: Any) -> bool:
    return isinstance(loops, Handle) or (isinstance(loops, list | tuple) and any(map(_has_handles, loops)))


def loop_items(loops: Any) -> list[Any]:
    """The curves of an argument, with each `Handle` kept whole."""
    if not _has_handles(loops):
        return separate_curves(loops)
    return [loops] if isinstance(loops, Handle) else [item for some in loops for item in loop_items(some)]


def chosen_loops(surface: Surface, loops: Any, mode: str, costs: Floats, limit: float) -> list[Choice]:
    """The checked loops of a `loops` argument, in its order, without those that are not under the limit."""
    items = loop_items(loops)
    # Where handles are tangled, the cuts of others can use up both loops of one and leave one of theirs.
    handles = [item for item in items if isinstance(item, Handle)]
    of_all = [
        np.concatenate([edges for handle in handles for edges in _of_handle(surface, handle, kind, costs)])
        for kind in dict.fromkeys([mode, "shortest"] if handles else [])
    ]
    found = []
    for item in items:
        if isinstance(item, Handle):
            own = _of_handle(surface, item, mode, costs)
            found.append((own[0], [np.concatenate(own), *of_all]))
        else:
            walks = [steps_of(np.append(loop, loop[0])) for loop in simple_loops(surface, item).loops]
            found += [(edges, [edges]) for edges in (edge_list(surface, walk, "loops") for walk in walks)]
    choices = [Choice(f"loop {i} of loops", *pair) for i, pair in enumerate(found)]
    return [choice for choice in choices if limit == np.inf or costs[choice.edges].sum() < limit]


def _found_again(state: Operation, choices: list[Choice]) -> dict[int, Indices]:
    """The current loop of each of some disjoint choices that still has one."""
    owner = np.full(len(state.costs) + 1, -1)
    for number, choice in enumerate(choices):
        owner[choice.edges] = number
    owner = owner[state.source_edges()]
    loops = state.light_loops(np.where(owner >= 0, state.current.lengths, np.inf), np.inf)
    return {int(owner[darts[0] >> 1]): darts for darts in reversed(loops)}


def _rerouted(state: Operation, choice: Choice) -> Indices:
    """A loop on the edges of a choice and those of the caps that it runs into."""
    is_cap = cap_numbers(state.draft)[state.current.numbering.face_id] >= 0
    by_cap, source_edges = is_cap[state.current.embedding.shores].any(axis=1), state.source_edges()
    for tries, edges in enumerate(choice.spares):
        own = mask_of(edges, len(state.costs) + 1)[source_edges]
        for darts in state.light_loops(np.where(own | by_cap, state.lengths(), np.inf), np.inf):
            if own[darts >> 1].any():
                state.n_strays += tries == 2
                return darts
    raise InputError(
        f"{choice.name} goes around no handle of its own: it cuts a piece off, alone or with the other loops, or "
        "crosses one of them. Give one loop for each handle, such as those of meshcut.handles(surface)"
    )


def cut_chosen(state: Operation, choices: list[Choice]) -> None:
    total, broken = len(choices), []
    while choices:
        report(TASK, len(state.cuts), total)
        embedding = state.source.embedding
        apart = disjoint([embedding.ends[choice.edges] for choice in choices], embedding.n_vertices)
        now, choices = list(compress(choices, apart)), list(compress(choices, ~apart))
        loops = _found_again(state, now)
        broken += [choice for number, choice in enumerate(now) if number not in loops]
        if loops:
            state.cut(list(loops.values()))
    for choice in broken:
        state.cut([_rerouted(state, choice)])
    report(TASK, total, total)

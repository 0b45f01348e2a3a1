"""Removing handles along smooth loops, by making those loops edges of a finer surface."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...curves.selections import check_belongs
from ...curves.smooth_results import curves_beside, with_tracks
from ...curves.tracing import curves_of
from ...errors import InputError
from ...geometry.inlay import Inlay, inlay
from ...geometry.refinement import Refinement
from ...geometry.tracks import check_tracks, track_along
from ...kernels.arrays import Floats, odd_mask
from ...results import Curves, CutMesh, Handle, Track
from ...surface import Surface
from ..draft import draft_of, find_pairs, surface_of_draft
from ..subdivision import with_inlay
from .chosen import loop_items, simple_loops


def _curves_in(item: Any) -> list[Any]:
    return [item.handle_loop, item.tunnel_loop] if isinstance(item, Handle) else [item]


def has_smooth_loops(loops: Any) -> bool:
    return any(isinstance(each, Curves) and each.smooth for item in loop_items(loops) for each in _curves_in(item))


def _tracks(surface: Surface, curves: Any) -> list[Track]:
    if not (isinstance(curves, Curves) and curves.smooth):
        return [track_along(surface, np.append(loop, loop[0])) for loop in simple_loops(surface, curves).loops]
    check_belongs(surface, curves, "loops")
    check_tracks(surface, curves.tracks, "loops")
    if not all(track.closed for track in curves.tracks):
        raise InputError("loops has a path that is not closed; a handle is cut along a loop")
    return curves.tracks


def _fine_costs(surface: Surface, costs: Floats, refinement: Refinement) -> Floats:
    """A fine edge costs its length, times the least cost for each length of the edges around it."""
    rates = np.divide(costs, surface.lengths, out=np.full(len(costs), np.inf), where=surface.lengths > 0)
    least = np.full(surface.n_vertices, np.inf)
    np.minimum.at(least, surface.edges, rates[:, None])
    fine = refinement.fine
    rates = least[refinement.supports].min(axis=1)[fine.edges].mean(axis=1)
    return np.where(fine.lengths > 0, rates, 0) * fine.lengths


def _fine_curves(fine: Surface, inlaid: Inlay, owners: range) -> Curves:
    pairs = inlaid.pairs[(owners.start <= inlaid.owners) & (inlaid.owners < owners.stop)]
    edges = odd_mask(find_pairs(fine.edges, pairs[:, 0], pairs[:, 1], fine.n_vertices), len(fine.edges))
    return curves_of(fine, edges, fine.lengths, "given", 0.0)


def across_faces(surface: Surface, loops: Any, costs: Floats, remove: Callable[..., CutMesh]) -> CutMesh:
    """The result of `remove(surface, loops=, weights=)` for loops of which some are smooth."""
    items = loop_items(loops)
    groups = [_tracks(surface, curves) for item in items for curves in _curves_in(item)]
    draft = draft_of(surface)
    inlaid = inlay(draft.vertices, draft.faces, [track for group in groups for track in group])
    draft = with_inlay(draft, inlaid)
    fine = surface_of_draft(draft, surface.name, surface.mesh.path)
    refinement = Refinement(fine, draft.face_map, *inlaid.all_places(surface.n_vertices))

    ends = np.cumsum([len(group) for group in groups])
    curves = (_fine_curves(fine, inlaid, range(end - len(group), end)) for group, end in zip(groups, ends, strict=True))
    fine_loops = [
        Handle(handle_loop=next(curves), tunnel_loop=next(curves)) if isinstance(item, Handle) else next(curves)
        for item in items
    ]
    done = remove(fine, loops=fine_loops, weights=_fine_costs(surface, costs, refinement))

    walks = [np.append(loop, loop[0]) for loop in done.seams.loops] + done.seams.paths
    tracks = [refinement.coarse_track(track_along(fine, walk)) for walk in walks]
    beside = curves_beside(surface, [track for track in tracks if track.closed], "given")
    return replace(
        done,
        vertex_map=np.append(draft.vertex_map, -1)[done.vertex_map],
        face_map=np.append(draft.face_map, -1)[done.face_map],
        seams=with_tracks(surface, beside, tracks, done.seams.weight),
    )

"""The lightest loops across faces: of a kind, of a class, and for a basis."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from ...embedding import Embedding
from ...geometry.tracks import track_across, track_along
from ...kernels.arrays import Floats, Indices, mask_of
from ...kernels.stop import Stop
from ...results import Curves
from ...solvers.cover import cover_of, minimum_basis
from ...solvers.loops import shortest_noncontractible, shortest_nonseparating
from ...surface import Surface
from ..homotopy import is_contractible
from ..selections.walks import closed_walk
from ..smooth_results import curves_beside, with_tracks
from ..tracing import simple_walks
from .classes import lightest_basis, lightest_sum
from .closed_routes import ChordCover, TightLoop, chord_cover
from .finishing import NOISE, finished
from .proxy import LARGE
from .pulling import FINE, pulled
from .strips import LEFT, route_along, strip_of_path, strips_of_loop, turned
from .terrain import Terrain, terrain_of

AnyCurves = TypeVar("AnyCurves", bound=Curves)


def method_after(method: str) -> str:
    """The `method` of a result whose search started from that solver's answer along edges."""
    return f"{method}+chords"


def reach_of(surface: Surface, walks: list[Indices]) -> float:
    """No chord of a lighter curve need be longer than these walks together."""
    return float(sum(surface.lengths[walk >> 1].sum() for walk in walks))


def as_it_is(surface: Surface, along: AnyCurves) -> AnyCurves:
    """The smooth result for curves along edges that weigh nothing."""
    lines = [*(np.append(loop, loop[0]) for loop in along.loops), *along.paths]
    tracks = [track_along(surface, line) for line in lines]
    return with_tracks(surface, replace(along, method=method_after(along.method)), tracks, 0.0, None)


def cover_across(surface: Surface, weights: Floats, reach: float, stop: Stop, *, capped: bool) -> ChordCover:
    """The searches for loops of a surface, whose holes may be capped."""
    terrain = terrain_of(surface.embedding, surface.points, surface.lengths, weights)
    return chord_cover(surface.embedding, terrain, reach, stop, capped=capped)


def curves_of_loops(
    surface: Surface, terrain: Terrain, loops: list[TightLoop], method: str, heaviest: float | None
) -> Curves:
    """The result for some loops. `heaviest` is as for `finished`."""
    tracks, weight = finished(surface, terrain, loops, heaviest)
    along = curves_beside(surface, tracks, method_after(method))
    return with_tracks(surface, along, tracks, weight, 0.0 if weight > 0 else None)


def _lightest_essential(cover: ChordCover, best: TightLoop) -> TightLoop:
    """A curve with a signature is odd under one of its bits."""
    for block in cover.cover.signatures.blocks:
        for bit in block.bits:
            cover.lift([1 << bit], block)
            best = cover.shortest(1, best.weight) or best
    return best


def _lightest_splitting(
    surface: Surface, cover: ChordCover, weights: Floats, reach: float, best: TightLoop
) -> TightLoop:
    """A lighter curve that parts handles from handles or holes, or else the best.

    Such a curve need not cross a shortest loop around a handle. So the faces beside those loops become holes, and then
    it has a signature.
    """
    embedding, terrain, stop = surface.embedding, cover.terrain, cover.cover.stop
    crossed = np.zeros(embedding.n_edges, bool)
    for loop in minimum_basis(embedding.capped, weights, stop):
        (strip,) = strips_of_loop(terrain, route_along(terrain, loop))
        strip = turned(terrain, strip, LEFT)
        crossed[turned(terrain, strip.starting_at(len(strip.darts) // 2), LEFT).darts >> 1] = True
    walled = terrain_of(embedding, surface.points, surface.lengths, np.where(crossed, np.inf, weights))
    walls = mask_of(embedding.shores[crossed], embedding.n_faces + embedding.n_holes)[: embedding.n_faces]
    return _lightest_essential(chord_cover(embedding, walled, reach, stop, capped=False, holes=walls), best)


def _has_splitting_loops(embedding: Embedding) -> bool:
    genus = embedding.component_genus
    return bool(((genus > 1) | ((genus == 1) & (embedding.component_holes > 0))).any())


def _on_proxy(surface: Surface, weights: Floats, stop: Stop) -> Curves | None:
    """The lightest non-separating loop of a large mesh, or None if all weigh inf.

    The search along edges comes last here, because under the weight of a smooth loop it ends soon.
    """
    cover = cover_across(surface, weights, np.inf, stop, capped=True)
    start = shortest_nonseparating(cover.cover.embedding, cover.searched.weights, stop)
    if start is None:
        return None
    best = _lightest_essential(cover, cover.tight_in_mesh(start))
    heaviest = best.weight * (1 + NOISE)
    rival = shortest_nonseparating(surface.embedding, weights, stop, heaviest)
    if rival is not None:
        heaviest = float(weights[rival >> 1].sum())
        best = min(best, cover.tight(rival), key=lambda loop: loop.weight)
    return curves_of_loops(surface, cover.terrain, [best], "cover", heaviest)


def smooth_cycle(surface: Surface, kind: str, weights: Floats, stop: Stop) -> Curves | None:
    """The lightest loop found of a kind, or None if all weigh inf."""
    if kind == "nonseparating" and surface.embedding.n_vertices >= LARGE:
        return _on_proxy(surface, weights, stop)
    solver = shortest_nonseparating if kind == "nonseparating" else shortest_noncontractible
    walk = solver(surface.embedding, weights, stop)
    if walk is None:
        return None
    reach = reach_of(surface, [walk])
    cover = cover_across(surface, weights, reach, stop, capped=kind == "nonseparating")
    heaviest = float(weights[walk >> 1].sum())
    best = _lightest_essential(cover, cover.tight(walk))
    if kind == "noncontractible" and _has_splitting_loops(surface.embedding):
        rival = _lightest_splitting(surface, cover, weights, reach, best)
        if rival is not best:
            curves = curves_of_loops(surface, cover.terrain, [rival], "cover", heaviest)
            if curves.loops and not is_contractible(surface, curves.loops[0]):  # a wall may leak at a closed face
                return curves
    return curves_of_loops(surface, cover.terrain, [best], "cover", heaviest)


def smooth_cycle_through(surface: Surface, along: Curves, kind: str, weights: Floats, stop: Stop) -> Curves:
    """The same for a closed walk that must keep its first vertex."""
    walk = closed_walk(surface, along).darts
    embedding = surface.embedding.capped if kind == "nonseparating" else surface.embedding
    terrain = terrain_of(surface.embedding, surface.points, surface.lengths, weights)
    cover = ChordCover(terrain, cover_of(embedding, weights, stop), reach_of(surface, [walk]), None)
    strip, weight = pulled(terrain, strip_of_path(terrain, route_along(terrain, walk)), FINE, closed=False)
    for block in cover.cover.signatures.blocks:
        for bit in block.bits:
            cover.lift([1 << bit], block)
            strip, weight = cover.shortest_through(int(embedding.tail[walk[0]]), 1, weight) or (strip, weight)
    strip, weight = pulled(terrain, strip, FINE, closed=False)
    tracks = [track_across(surface, *strip)]
    return with_tracks(surface, curves_beside(surface, tracks, method_after(along.method)), tracks, weight)


def smooth_class(
    surface: Surface, along: Curves, weights: Floats, stop: Stop, *, connected: bool, centre: bool
) -> Curves:
    """The lightest curves found in the class of those `along` edges. `centre` moves ties to the middle."""
    if along.weight == 0:
        return as_it_is(surface, along)
    walks = (
        [closed_walk(surface, along).darts] if connected else simple_walks(surface.embedding, along.edge_mask.copy())[0]
    )
    cover = cover_across(surface, weights, reach_of(surface, walks), stop, capped=False)
    loops = lightest_sum(cover, [cover.tight(walk) for walk in walks], connected=connected)
    return curves_of_loops(surface, cover.terrain, loops, along.method, along.weight if centre else None)


def smooth_basis(surface: Surface, walks: list[Indices], weights: Floats, stop: Stop, *, capped: bool) -> list[Curves]:
    """The lightest basis found, from a minimum one along edges."""
    if not walks:
        return []
    cover = cover_across(surface, weights, max(reach_of(surface, [walk]) for walk in walks), stop, capped=capped)
    starts = [cover.tight(walk) for walk in walks]
    loops = []
    for block in cover.cover.signatures.blocks:
        loops += lightest_basis(cover, block, [loop for loop in starts if loop.signature & block.mask], [])
    limits = sorted(float(weights[walk >> 1].sum()) for walk in walks)
    loops.sort(key=lambda loop: loop.weight)
    return [
        curves_of_loops(surface, cover.terrain, [loop], "cover", limit)
        for loop, limit in zip(loops, limits, strict=True)
    ]

"""The lightest loops across faces: of a kind, of a class, and for a basis."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from ...embedding import Embedding
from ...geometry.tracks import track_across, track_along
from ...homology.signatures import hole_mask, signatures_between
from ...kernels.arrays import Floats, Indices, mask_of
from ...kernels.stop import Stop
from ...results import Curves
from ...solvers.cover import Cover, cover_of, minimum_basis
from ...surface import Surface
from ..homotopy import is_contractible
from ..selections.walks import closed_walk
from ..smooth_results import curves_beside, with_tracks
from ..tracing import simple_walks
from .classes import lightest_basis, lightest_sum
from .closed_routes import ChordCover, TightLoop
from .finishing import finished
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


def chord_cover(surface: Surface, cover: Cover, walks: list[Indices] | None) -> ChordCover:
    """The searches across faces that go with those along edges, for curves no longer than some walks together."""
    terrain = terrain_of(surface.embedding, surface.points, surface.lengths, cover.weights)
    return ChordCover(terrain, cover, np.inf if walks is None else reach_of(surface, walks))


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


def _lightest_splitting(surface: Surface, cover: ChordCover, walk: Indices, best: TightLoop) -> TightLoop:
    """A lighter curve that parts handles from handles or holes, or else the best.

    Such a curve need not cross a shortest loop around a handle. So the faces beside those loops become holes, and then
    it has a signature.
    """
    embedding, terrain, stop = surface.embedding, cover.terrain, cover.cover.stop
    crossed = np.zeros(embedding.n_edges, bool)
    for loop in minimum_basis(embedding.capped, cover.cover.weights, stop):
        (strip,) = strips_of_loop(terrain, route_along(terrain, loop))
        strip = turned(terrain, strip, LEFT)
        crossed[turned(terrain, strip.starting_at(len(strip.darts) // 2), LEFT).darts >> 1] = True
    holes = hole_mask(embedding) | mask_of(embedding.shores[crossed], embedding.n_faces + embedding.n_holes)
    weights = np.where(crossed, np.inf, cover.cover.weights)
    walled = Cover(signatures_between(embedding, holes), weights, stop)
    return _lightest_essential(chord_cover(surface, walled, [walk]), best)


def _has_splitting_loops(embedding: Embedding) -> bool:
    genus = embedding.component_genus
    return bool(((genus > 1) | ((genus == 1) & (embedding.component_holes > 0))).any())


def smooth_cycle(surface: Surface, walk: Indices, kind: str, weights: Floats, stop: Stop) -> Curves:
    """The lightest loop found of a kind, from the lightest walk along edges."""
    embedding = surface.embedding.capped if kind == "nonseparating" else surface.embedding
    cover = chord_cover(surface, cover_of(embedding, weights, stop), [walk])
    heaviest = float(weights[walk >> 1].sum())
    best = _lightest_essential(cover, cover.tight(walk))
    if kind == "noncontractible" and _has_splitting_loops(embedding):
        rival = _lightest_splitting(surface, cover, walk, best)
        if rival is not best:
            curves = curves_of_loops(surface, cover.terrain, [rival], "cover", heaviest)
            if curves.loops and not is_contractible(surface, curves.loops[0]):  # a wall may leak at a closed face
                return curves
    return curves_of_loops(surface, cover.terrain, [best], "cover", heaviest)


def smooth_cycle_through(surface: Surface, along: Curves, kind: str, weights: Floats, stop: Stop) -> Curves:
    """The same for a closed walk that must keep its first vertex."""
    walk = closed_walk(surface, along).darts
    embedding = surface.embedding.capped if kind == "nonseparating" else surface.embedding
    cover = chord_cover(surface, cover_of(embedding, weights, stop), [walk])
    terrain = cover.terrain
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
    cover = chord_cover(surface, cover_of(surface.embedding, weights, stop), walks)
    loops = lightest_sum(cover, [cover.tight(walk) for walk in walks], connected=connected)
    return curves_of_loops(surface, cover.terrain, loops, along.method, along.weight if centre else None)


def smooth_basis(
    surface: Surface, embedding: Embedding, walks: list[Indices], weights: Floats, stop: Stop
) -> list[Curves]:
    """The lightest basis found, from a minimum one along edges."""
    if not walks:
        return []
    longest = max(walks, key=lambda walk: reach_of(surface, [walk]))
    cover = chord_cover(surface, cover_of(embedding, weights, stop), [longest])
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

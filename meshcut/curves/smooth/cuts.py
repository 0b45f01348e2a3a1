"""The lightest cut across faces, as a class of the surface without its seeds (Lemma 2.2)."""

import numpy as np

from ...kernels.arrays import Floats, Mask, release_memory
from ...kernels.stop import Stop
from ...results import Cut
from ...surface import Surface
from ..smooth_results import cut_beside, with_tracks
from ..tracing import simple_walks
from .classes import lightest_sum
from .closed_routes import chord_cover
from .finishing import finished
from .loops import as_it_is, method_after, reach_of
from .terrain import terrain_of


def smooth_cut(
    surface: Surface, along: Cut, seeds: tuple[Mask, Mask], weights: Floats, stop: Stop, *, centre: bool = True
) -> Cut:
    """The lightest cut found between two sets of the embedding's faces, from the minimum cut `along` edges."""
    embedding = surface.embedding
    if along.weight == 0:
        return as_it_is(surface, along)
    release_memory(embedding.n_edges)  # that of the flow, which this thread cannot reuse
    terrain = terrain_of(embedding, surface.points, surface.lengths, weights, seeds)
    far = np.append(along.labels[surface.numbering.face_id] == 1, np.zeros(embedding.n_holes, bool))
    walks, _ = simple_walks(embedding, embedding.boundary_of(far))
    cover = chord_cover(embedding, terrain, reach_of(surface, walks), stop, capped=True, holes=seeds[0] | seeds[1])
    loops = lightest_sum(cover, [cover.tight(walk) for walk in walks])
    tracks, weight = finished(surface, terrain, loops, along.weight if centre else None)
    return with_tracks(surface, cut_beside(surface, tracks, *seeds, method_after(along.method)), tracks, weight)

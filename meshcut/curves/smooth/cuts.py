"""The lightest cut across faces, as a class of the surface without its seeds (Lemma 2.2)."""

from functools import partial

import numpy as np

from ...homology.signatures import signatures_between
from ...kernels.arrays import Floats, Mask
from ...kernels.stop import Stop
from ...results import Cut
from ...solvers.cover import cover_of
from ...surface import Surface
from ..smooth_results import cut_beside, with_tracks
from ..tracing import simple_walks
from .classes import lightest_sum
from .closed_routes import ChordCover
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
    terrain = terrain_of(embedding, surface.points, surface.lengths, weights, seeds)
    no_holes = np.zeros(embedding.n_holes, bool)
    source, sink = (np.append(seed, no_holes) for seed in seeds)
    inside = (source[embedding.shores].all(axis=1)) | (sink[embedding.shores].all(axis=1))
    label = partial(signatures_between, hole=source | sink, edges=~inside)
    far = np.append(along.labels[surface.numbering.face_id] == 1, no_holes)
    walks, _ = simple_walks(embedding, embedding.boundary_of(far))

    cover = ChordCover(terrain, cover_of(embedding.capped, terrain.weights, stop, label), reach_of(surface, walks))
    loops = lightest_sum(cover, [cover.tight(walk) for walk in walks])
    tracks, weight = finished(surface, terrain, loops, along.weight if centre else None)
    return with_tracks(surface, cut_beside(surface, tracks, *seeds, method_after(along.method)), tracks, weight)

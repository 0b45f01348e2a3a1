"""The smooth cut between the two ends of an axis, whose seeds reach up to planes.

Whole faces make poor seeds on a CAD part, where one face can be as long as the part. So the planes are inlaid first.
"""

from typing import Any

import numpy as np

from ..geometry.inlay import inlay_steps
from ..geometry.levels import level_of, sides_of_level
from ..geometry.refinement import Refinement, refinement_of
from ..kernels.arrays import mask_of, release_memory
from ..results import Cut
from ..surface import Surface
from .cuts import min_cut
from .selections.seeds import axis_ends
from .smooth_results import cut_beside, with_tracks


def _with_planes(surface: Surface, axis: int, share: float) -> Refinement:
    mesh = surface.mesh
    faces = mesh.faces[mesh.kept]
    low, high = surface.points[:, axis].min(), surface.points[:, axis].max()
    levels = []
    for plane in (low + share * (high - low), high - share * (high - low)):
        heights = mesh.vertices[:, axis] - plane
        levels.append(level_of(faces, heights, sides_of_level(faces, heights)))
    first, second = levels
    supports, shares = np.vstack([first.supports, second.supports]), np.vstack([first.shares, second.shares])
    steps = np.vstack([first.steps, second.steps + len(first.shares)])
    return refinement_of(surface, inlay_steps(mesh.vertices, faces, supports, shares, steps))


def smooth_cut_between_ends(surface: Surface, axis: int | None, share: float, **settings: Any) -> Cut:
    """The seeds are the lowest and the highest `share` of an axis; None is the longest. `settings` go to `min_cut`."""
    axis = int(np.ptp(surface.points, axis=0).argmax()) if axis is None else axis
    refinement = _with_planes(surface, axis, share)
    seeds = axis_ends(refinement.fine, axis, share, "faces")
    release_memory(surface.embedding.n_edges)
    cut = min_cut(refinement.fine, *seeds, smooth=True, **settings)
    tracks = [refinement.coarse_track(track) for track in cut.tracks]

    entered = mask_of(np.concatenate([np.zeros(0, np.int64), *(track.faces for track in tracks)]), surface.n_faces)
    far = mask_of(refinement.parent[cut.labels == 1], surface.n_faces)
    source, sink = ((side & ~entered)[surface.numbering.face_id] for side in (~far, far))
    along = cut_beside(surface, tracks, source, sink, cut.method)
    return with_tracks(surface, along, tracks, cut.weight, None if cut.exact else cut.lower_bound)

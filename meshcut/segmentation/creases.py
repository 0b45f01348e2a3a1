"""The regions between sharp edges: the faces of a machined part."""

import numpy as np

from ..geometry.measures import face_areas, face_normals
from ..geometry.vectors import resolution
from ..kernels.arrays import INDEX, Floats, Indices
from ..kernels.union_find import connected_labels
from ..surface import Surface
from .distances import face_steps, spread
from .links import Links

ANGLE = 30.0  # degrees

_ROUNDING = 1e-4  # radians by which a bend may be off, so that the facets of a regular prism all fall on one side
_MOST_NEEDLES = 8  # in a row


def _trusted_normals(surface: Surface) -> Floats:
    """A face that is too thin to have a normal takes that of the face across its longest edge, in which it lies."""
    embedding = surface.embedding
    darts = embedding.face_graph.dart[: 3 * embedding.n_faces].reshape(-1, 3)
    lengths = surface.lengths[darts >> 1]
    needles = np.flatnonzero(2 * face_areas(surface) <= resolution(surface.points) * lengths.max(axis=1))
    across = embedding.face[darts[needles, lengths[needles].argmax(axis=1)] ^ 1]
    normals = np.vstack([face_normals(surface), np.zeros((embedding.n_holes, 3))])
    normals[needles] = 0
    for _ in range(_MOST_NEEDLES):
        normals[needles] = normals[across]
    return normals[: embedding.n_faces]


def crease_regions(surface: Surface, links: Links, angle: float) -> Indices:
    """The connected regions between the edges that bend by more than so many degrees, and do not weigh inf."""
    normals = _trusted_normals(surface)
    has_normal = np.asarray(normals.any(axis=1))
    bends = np.arccos(np.vecdot(normals[links.left], normals[links.right]).clip(-1, 1))
    is_smooth = has_normal[links.left] & has_normal[links.right] & (bends <= np.radians(angle) + _ROUNDING)
    joined = is_smooth | (links.weight == np.inf)
    regions = connected_labels(len(normals), links.left[joined], links.right[joined])[1]
    if has_normal.all():
        return regions
    nearest = spread(surface, np.where(has_normal, regions, INDEX(-1)), face_steps(surface))
    return links.pieces(nearest)

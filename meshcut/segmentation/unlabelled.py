"""Labels for the components that have none: specks, components without a seed, and the walls of cavities."""

import numpy as np

from ..geometry.groups import means, sums
from ..geometry.measures import bodies_of, face_areas, face_centroids
from ..kernels.arrays import INDEX, Indices, Mask
from ..parts_model.shapes import component_areas
from ..surface import Surface
from .distances import face_steps, spread
from .links import Links
from .narrows import SPECK


def _from_nearest(surface: Surface, labels: Indices, orphans: Mask) -> Indices:
    """Give each component the label of the face that is nearest to its middle in space."""
    from scipy.spatial import KDTree

    centroids = face_centroids(surface)
    known = labels >= 0
    group = np.unique(surface.embedding.face_component[: len(labels)][orphans], return_inverse=True)[1]
    nearest = KDTree(centroids[known]).query(means(group, centroids[orphans]))[1]
    labels = labels.copy()
    labels[orphans] = labels[known][nearest][group]
    return labels


def _through_the_wall(surface: Surface, links: Links, labels: Indices, orphans: Mask) -> Indices:
    """Give each face of a cavity the label of the nearest face of the body around it."""
    from scipy.spatial import KDTree

    component = surface.embedding.face_component[: len(labels)]
    centroids = face_centroids(surface)
    body = np.where(orphans, bodies_of(surface).around[component], -1)
    labels = labels.copy()
    for each in np.unique(body[orphans]):
        outer, inner = component == each, body == each
        labels[inner] = labels[outer][KDTree(centroids[outer]).query(centroids[inner])[1]]

    # The two walls have other triangles, which leaves specks along the borders.
    piece = links.pieces(labels)
    area = sums(piece, face_areas(surface))[piece]
    is_speck = orphans & (area < SPECK * component_areas(surface)[component])
    nearest = spread(surface, np.where(is_speck, INDEX(-1), labels), face_steps(surface)) if is_speck.any() else labels
    return np.where(nearest >= 0, nearest, labels)


def adopted(surface: Surface, links: Links, labels: Indices) -> Indices:
    """Labels for the components that are -1. A cavity has the parts of its body, and any other joins the nearest."""
    orphans = labels < 0
    if not orphans.any():
        return labels
    in_cavity = bodies_of(surface).around[surface.embedding.face_component[: len(labels)]] >= 0
    if (orphans & ~in_cavity).any():
        labels = _from_nearest(surface, labels, orphans & ~in_cavity)
    if (orphans & in_cavity).any():
        labels = _through_the_wall(surface, links, labels, orphans & in_cavity)
    return labels

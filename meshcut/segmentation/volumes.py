"""What a set of faces amounts to as a part: whether it is in one piece, and whether it has a body."""

import numpy as np

from ..geometry.groups import means, sums
from ..geometry.measures import bodies_of, face_areas, triangles
from ..geometry.triangles import volumes_and_areas
from ..kernels.arrays import INDEX, Mask
from ..kernels.union_find import connected_labels
from ..parts_model.shapes import component_areas
from ..surface import Surface
from .distances import mask_of_largest
from .links import Links

_SKIN = 0.05  # a part has no body if its volume for each area is under this share of its component's


def connected_piece(surface: Surface, links: Links, piece: Mask, rest: Mask) -> Mask:
    """A piece of a part, changed so that it and the rest are connected where crossing cuts left crumbs."""
    areas = face_areas(surface)
    host = piece | rest
    rest = host & ~mask_of_largest(links.pieces(piece), piece, areas)
    return host & ~mask_of_largest(links.pieces(rest), rest, areas)


def enclosed_volume(surface: Surface, faces: Mask) -> float:
    """The volume of some faces of one component, with a fan over each rim. It is negative for the liner of a bore."""
    embedding = surface.embedding
    corners = triangles(surface)[faces]
    apex = surface.points[corners[0, :1]]
    cones = volumes_and_areas(surface.points, corners, np.zeros(len(corners), np.int64), apex)[0][0]

    is_inside = np.append(faces, np.zeros(embedding.n_holes, bool))[embedding.face]
    edges = np.flatnonzero(is_inside[0::2] != is_inside[1::2])
    darts = 2 * edges + is_inside[2 * edges + 1]
    vertices, ends = np.unique(embedding.tail[[darts, darts ^ 1]], return_inverse=True)
    tail, head = ends.reshape(2, -1).astype(INDEX)
    rim = connected_labels(len(vertices), tail, head)[1][tail]
    points = surface.points[vertices] - apex
    spans = sums(rim, np.cross(points[tail], points[head]) / 2)
    middles = means(rim, (points[tail] + points[head]) / 2, weights=surface.lengths[edges])
    outward = bodies_of(surface).outward[embedding.face_component[faces.argmax()]]
    return float(outward * (cones - np.vecdot(middles, spans).sum() / 3))


def is_solid(surface: Surface, faces: Mask) -> bool:
    """Whether some faces are of a closed component, and have a body."""
    component = surface.embedding.face_component[faces.argmax()]
    return surface.embedding.component_holes[component] == 0 and not is_skin(surface, faces)


def is_skin(surface: Surface, faces: Mask) -> bool:
    """Whether some faces of a closed component would enclose next to nothing if they were cut out and capped."""
    component = surface.embedding.face_component[faces.argmax()]
    if surface.embedding.component_holes[component] > 0:
        return False
    volume = abs(bodies_of(surface).volume[component])
    area = face_areas(surface)[faces].sum()
    return bool(enclosed_volume(surface, faces) * component_areas(surface)[component] <= _SKIN * volume * area)

"""From the chance of a border at each link to a cost for each edge of the mesh."""

import numpy as np

from ..geometry.measures import bend_angles
from ..kernels.arrays import INDEX, Floats, Indices
from ..kernels.jit import loop
from ..surface import Surface
from .shapes import Shape, modelled_components, shape_of

_RARE = 0.01  # a border is taken to have this chance anywhere
_POWER = 0.7  # of the chance, by which an edge gets cheaper
_BLUR = 0.01  # the distance over which a link's chance carries, in the units of the patches
_CREASE, _RIDGE = 0.25, 2.0  # radians of concave and of convex bend at which an edge costs about half as much
_CHEAPEST = 0.1  # the share of its cost that the sharpest bend leaves


def link_costs(shape: Shape, power: float) -> Floats:
    return shape.patches.length * (_RARE / (shape.chance + _RARE)) ** power


@loop
def _blend(shape_links: tuple[Indices, Indices, Floats, Floats], points: Floats, patch: Indices, out: Floats) -> None:
    """At each point, the mean chance of the links of its patch, weighted by nearness."""
    first, dart, middle, chance = shape_links
    for v in range(len(points)):
        total = weights = 0.0
        for slot in range(first[patch[v]], first[patch[v] + 1]):
            link = dart[slot] >> 1
            squared = _BLUR**2
            for axis in range(3):
                squared += (points[v, axis] - middle[link, axis]) ** 2
            total += chance[link] / squared**2
            weights += 1 / squared**2
        out[v] = total / weights


def _vertex_chances(surface: Surface) -> Floats:
    embedding = surface.embedding
    chances = np.zeros(embedding.n_vertices)
    corners = embedding.face_graph.dart[: 3 * embedding.n_faces].reshape(-1, 3)
    for component in modelled_components(surface):
        shape = shape_of(surface, component)
        patch = np.full(embedding.n_vertices, -1, INDEX)
        patch[embedding.tail.take(corners.take(shape.placement.faces, axis=0))] = shape.placement.home[:, None]
        inside = np.flatnonzero(patch >= 0)
        found = np.empty(len(inside))
        first, _, dart = shape.patches.graph
        points = (surface.points.take(inside, axis=0) - shape.placement.origin) / shape.placement.scale
        _blend((first, dart, shape.patches.middle, shape.chance), points, patch[inside], found)
        chances[inside] = found
    return chances


def _weights(surface: Surface) -> Floats:
    angles = bend_angles(surface)
    tail = surface.embedding.tail
    share = (_RARE / (_vertex_chances(surface) + _RARE)) ** _POWER
    sharpness = np.maximum(-angles / _CREASE, angles / _RIDGE)
    ends = (share.take(tail[0::2]) + share.take(tail[1::2])) / 2
    return surface.lengths * ends * (_CHEAPEST + (1 - _CHEAPEST) / (1 + sharpness))


def _kept(surface: Surface) -> list[Floats]:
    return surface.cached("parts_weights", list[Floats])


def parts_weights(surface: Surface) -> Floats:
    """(E,): length, made cheaper where people would draw a border and in creases. The surface keeps it."""
    kept = _kept(surface)
    if not kept:
        kept.append(_weights(surface))
    return kept[0]


def kept_parts_weights(surface: Surface) -> Floats | None:
    """`parts_weights` if they have been computed, which takes no time."""
    return next(iter(_kept(surface)), None)

"""The place on a surface that is nearest to a point."""

import numpy as np

from ..kernels.arrays import INDEX, Array, Floats, Indices
from ..kernels.jit import loop, step
from ..surface import Surface
from .box_tree import START, BoxTree, box_tree, next_slot, squared_gap
from .measures import triangles
from .steps import Triangle, Vector, dot, minus, norm, plus, plus_scaled, triangle_at, vector_at

_LEAF_SIZE = 64  # the embedding numbers its faces in patches, so these lie close together
_TIE = 1 + 1e-12


@step
def _nearest_on_side(a: Vector, b: Vector, best: Vector) -> Vector:
    """The point of a segment that is nearest to the origin, unless `best` is nearer."""
    along = minus(b, a)
    share = -dot(a, along) / dot(along, along)
    place = b if share >= 1 else plus_scaled(a, share, along) if share > 0 else a
    return place if dot(place, place) < dot(best, best) else best


@step
def _nearest_on_face(triangle: Triangle) -> Vector:
    """The point of a triangle that is nearest to the origin."""
    a, b, c = triangle
    best = _nearest_on_side(c, a, _nearest_on_side(b, c, _nearest_on_side(a, b, a)))
    u, v = minus(b, a), minus(c, a)
    area = dot(u, u) * dot(v, v) - dot(u, v) ** 2
    s = (dot(a, v) * dot(u, v) - dot(a, u) * dot(v, v)) / area
    t = (dot(a, u) * dot(u, v) - dot(a, v) * dot(u, u)) / area
    foot = plus_scaled(plus_scaled(a, s, u), t, v)
    return foot if s > 0 and t > 0 and s + t < 1 and dot(foot, foot) < dot(best, best) else best


@step
def _seen_from(point: Vector, triangle: Triangle) -> Triangle:
    a, b, c = triangle
    return minus(a, point), minus(b, point), minus(c, point)


@step
def _close_face(tree: BoxTree, point: Vector) -> int:
    """A face that is not far from a point: one in the leaf to which the nearer child always leads."""
    first_leaf = len(tree.low) // 2
    box = point, point
    node = 1
    while node < first_leaf:
        node = 2 * node + (squared_gap(tree, 2 * node + 1, box) < squared_gap(tree, 2 * node, box))
    return tree.order[(node - first_leaf) * tree.leaf_size]


@loop
def _search(tree: BoxTree, points: Floats, faces: Indices, point: Vector) -> tuple[int, Vector]:
    """The nearest face, and the way to it. A tie goes to the nearer centroid. Distances are squared."""
    nearest = _close_face(tree, point)
    way = minus(triangle_at(points, faces, nearest)[0], point)
    least = dot(way, way)
    least_to_centroid = np.inf
    slot = START
    while True:
        slot = next_slot(tree, slot, (point, point), least * _TIE)
        if slot < 0:
            break
        triangle = _seen_from(point, triangle_at(points, faces, tree.order[slot]))
        place = _nearest_on_face(triangle)
        centroid = plus(plus(triangle[0], triangle[1]), triangle[2])
        gap = dot(place, place)
        if gap * _TIE < least or (gap <= least * _TIE and dot(centroid, centroid) < least_to_centroid):
            nearest = tree.order[slot]
            way = place
            least = gap
            least_to_centroid = dot(centroid, centroid)
    return nearest, way


@loop
def _fill_distances(tree: BoxTree, points: Floats, faces: Indices, probes: Floats, found: Floats) -> None:
    for row in range(len(probes)):
        found[row] = norm(_search(tree, points, faces, vector_at(probes, row))[1])


def distances(tree: BoxTree, points: Floats, faces: Array, probes: Floats) -> Floats:
    """How far each probe is from the nearest of the triangles in a tree."""
    found = np.empty(len(probes))
    _fill_distances(tree, points, np.require(faces, INDEX, ["C", "W"]), np.require(probes, float, ["C", "W"]), found)
    return found


def face_tree(surface: Surface) -> BoxTree:
    """The tree of the embedding's faces."""
    return surface.cached("face tree", lambda: box_tree(surface.points, triangles(surface), _LEAF_SIZE, sort=False))


def nearest_place(surface: Surface, point: Floats) -> tuple[int, Floats]:
    """The embedding's face that is nearest to a finite point, and the nearest place on it."""
    x, y, z = map(float, point)
    face, way = _search(face_tree(surface), surface.points, triangles(surface), (x, y, z))
    return face, point + np.array(way)

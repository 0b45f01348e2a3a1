"""Which triangles of a mesh pass through each other, touch, or lie flat on each other.

Two triangles are apart exactly if some direction separates them, and a few directions are enough to try. Two that
share a corner meet elsewhere exactly if the far side of one meets the other. Two that share an edge meet only if they
are folded flat.
"""

from typing import NamedTuple

import numpy as np

from ..kernels.arrays import Array, Floats, Longs
from ..kernels.jit import loop, step
from .box_tree import START, BoxTree, box_of, box_tree, next_slot, touching_items
from .steps import Triangle, Vector, cross, dot, minus, norm, normal_of, vector_at
from .triangles import for_kernels

APART = -1.0  # in place of a depth
FLAT_FOLD = 1e-4  # radians between two triangles on one edge, under which they lie on each other

_TOUCH = 1e-9  # of the triangles' size: a smaller gap is none
_NO_AREA = 1e-12  # of a triangle's squared sides; its neighbours then cover all that it does

Corners = tuple[int, int, int]


class Intersections(NamedTuple):
    """Pairs of rows of triangles."""

    ours: Longs  # (n, 2): both are among those that were tested
    mixed: Longs  # (n, 2): one of those, and one of the others

    @property
    def tested(self) -> Longs:
        """The tested triangles that meet any, each as often as it does."""
        return np.append(self.ours, self.mixed[:, 0])

    @property
    def total(self) -> int:
        return len(self.ours) + len(self.mixed)


@step
def corners_of(faces: Longs, face: int) -> Corners:
    return faces[face, 0], faces[face, 1], faces[face, 2]


@step
def _overlap(a: Triangle, b: Triangle, axis: Vector) -> float:
    """How far the shadows of two triangles on an axis overlap; negative for a gap."""
    length = norm(axis)
    if length == 0:
        return np.inf
    a0, a1, a2 = dot(a[0], axis), dot(a[1], axis), dot(a[2], axis)
    b0, b1, b2 = dot(b[0], axis), dot(b[1], axis), dot(b[2], axis)
    return min(max(a0, a1, a2) - min(b0, b1, b2), max(b0, b1, b2) - min(a0, a1, a2)) / length


@step
def _sides(triangle: Triangle) -> Triangle:
    a, b, c = triangle
    return minus(b, a), minus(c, b), minus(a, c)


@loop
def _penetration(a: Triangle, b: Triangle, touch: float) -> float:
    """How far `a`, which may be a segment, has to move to clear b; `APART` if it does by more than `touch`."""
    normal = normal_of(b)
    depth = min(_overlap(a, b, normal), _overlap(a, b, normal_of(a)))
    sides_a, sides_b = _sides(a), _sides(b)
    for i in range(3):  # these part triangles that lie in one plane
        if depth < -touch:
            return APART
        depth = min(depth, _overlap(a, b, cross(normal, sides_b[i])), _overlap(a, b, cross(normal, sides_a[i])))
    for i in range(9):
        if depth < -touch:
            return APART
        depth = min(depth, _overlap(a, b, cross(sides_a[i // 3], sides_b[i % 3])))
    return APART if depth < -touch else max(depth, 0.0)


@step
def _has(corners: Corners, vertex: int) -> bool:
    return vertex == corners[0] or vertex == corners[1] or vertex == corners[2]


@step
def _shared_first(corners: Corners, others: Corners) -> Corners:
    """The corners, turned so that those which the others have too come first."""
    a, b, c = corners
    if _has(others, b) and not _has(others, a):
        return b, c, a
    if _has(others, c) and not _has(others, b):
        return c, a, b
    return corners


@step
def _seen_from(origin: Vector, points: Floats, corners: Corners) -> Triangle:
    a, b, c = vector_at(points, corners[0]), vector_at(points, corners[1]), vector_at(points, corners[2])
    return minus(a, origin), minus(b, origin), minus(c, origin)


@step
def _squared_size(triangle: Triangle) -> float:
    u, v, _ = _sides(triangle)
    return dot(u, u) + dot(v, v)


@loop
def depth_of_meeting(points: Floats, ours: Corners, theirs: Corners, least_fold: float) -> float:
    """How deep two triangles of a mesh are in each other: 0 if they touch or are folded flat, or else `APART`."""
    n_shared = int(_has(theirs, ours[0])) + int(_has(theirs, ours[1])) + int(_has(theirs, ours[2]))
    if n_shared == 3:
        return 0.0
    first, second = _shared_first(ours, theirs), _shared_first(theirs, ours)
    origin = vector_at(points, first[0])
    a, b = _seen_from(origin, points, first), _seen_from(origin, points, second)
    size_a, size_b = _squared_size(a), _squared_size(b)
    if norm(normal_of(a)) <= _NO_AREA * size_a or norm(normal_of(b)) <= _NO_AREA * size_b:
        return APART
    if n_shared == 2:
        wing_a, wing_b = cross(a[1], a[2]), cross(a[1], b[2])
        return 0.0 if norm(cross(wing_a, wing_b)) < least_fold * dot(wing_a, wing_b) else APART
    touch = _TOUCH * np.sqrt(min(size_a, size_b))
    if n_shared == 1:
        return max(_penetration((a[1], a[2], a[2]), b, touch), _penetration((b[1], b[2], b[2]), a, touch))
    return _penetration(a, b, touch)


@loop
def _list_meetings(
    tree: BoxTree, points: Floats, faces: Longs, others: Longs, same: bool, least_fold: float, pairs: Longs
) -> int:
    """Fill as many rows as there are, and return how many it takes. With `same`, the others are the tree's faces."""
    count = 0
    for other in range(len(others)):
        box = box_of(points, others, other)
        slot = START
        while True:
            slot = next_slot(tree, slot, box, 0.0)
            if slot < 0:
                break
            face = tree.order[slot]
            if same and face >= other:
                continue
            if depth_of_meeting(points, corners_of(faces, face), corners_of(others, other), least_fold) != APART:
                if count < len(pairs):
                    pairs[count, 0] = face
                    pairs[count, 1] = other
                count += 1
    return count


def intersections(points: Floats, tested: Array, others: Array, least_fold: float = FLAT_FOLD) -> Intersections:
    """Where some triangles meet each other, and other triangles on the same points, outside their shared corners.

    It takes O(log T) for each triangle that is near the T tested ones, and a glance at the rest.
    """
    points, tested = for_kernels(points, tested)
    tree = box_tree(points, tested)

    def meetings(faces: Longs, same: bool) -> Longs:
        pairs = np.empty((4 * len(tested), 2), np.int64)
        while (count := _list_meetings(tree, points, tested, faces, same, least_fold, pairs)) > len(pairs):
            pairs = np.empty((count, 2), np.int64)
        return pairs[:count]

    near = touching_items(tree, points, others)
    mixed = meetings(np.asarray(others, np.int64)[near], False)
    mixed[:, 1] = near[mixed[:, 1]]
    return Intersections(meetings(tested, True), mixed)


class Piercings(NamedTuple):
    """A row for each side of a face that passes through a triangle."""

    triangle: Longs
    tail: Longs  # the end of the side that is behind the triangle, against its normal
    head: Longs


def piercings(corners: Floats, points: Floats, faces: Longs, near: tuple[Longs, Longs]) -> Piercings:
    """Where the sides of faces pass through triangles (T, 3, 3), from behind. `near` has the pairs to try.

    An inner edge is a side in each direction, so it is listed once. Ties are lost: shift the triangles off any grid.
    """
    triangle, face = near
    triangle = triangle.repeat(3)
    tail, head = faces[face].ravel(), np.roll(faces[face], -1, axis=1).ravel()
    origin = corners[triangle, 0]
    normal = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[triangle]
    rises = (np.vecdot(points[tail] - origin, normal) < 0) & (np.vecdot(points[head] - origin, normal) >= 0)
    triangle, tail, head = triangle[rises], tail[rises], head[rises]
    spokes = corners[triangle] - points[tail, None]
    turns = np.vecdot(np.cross(spokes, np.roll(spokes, -1, axis=1)), (points[head] - points[tail])[:, None])
    inside = (turns > 0).all(axis=1)
    return Piercings(triangle[inside], tail[inside], head[inside])

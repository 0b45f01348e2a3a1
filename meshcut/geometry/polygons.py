"""Polygons with holes in the plane: where their outlines touch, and their constrained Delaunay triangulation.

The corners are rounded to a fine grid, so that which side of a line a point lies on is decided exactly. They are
inserted into one large triangle from coarse to fine, which takes few flips. The sides that are then missing are
flipped into place (Sloan, 1993). The time is about n log n, however the corners line up.
"""

from typing import NamedTuple

import numpy as np

from ..kernels.arrays import Array, Floats, Longs, Mask, mask_of
from ..kernels.jit import loop, step
from ..kernels.union_find import connected_labels
from .box_tree import box_tree, near_pairs

_GRID = 2**28  # steps across; the large triangle is 8 times as wide, and its area still fits 64 bits
_LARGE_TRIANGLE = _GRID * np.array([[-1, -1], [6, -1], [-1, 6]])
_COCIRCULAR = 1e-12  # of the terms of the test, within which an edge is left as it is


def on_grid(xy: Floats) -> Longs:
    offsets = xy - xy.min(axis=0)
    return np.rint(offsets * (_GRID / (offsets.max() or 1))).astype(np.int64)


def touching_sides(grid: Longs, after: Longs) -> Mask:
    """By corner, whether the side that it starts meets any but its two neighbours. `after` is the next corner."""
    sides = np.stack([np.arange(len(after)), after], axis=1)
    points = np.column_stack([grid, np.zeros(len(grid))])
    first, second = near_pairs(box_tree(points, sides, sort=False), points, sides)
    apart = (first < second) & (after[first] != second) & (after[second] != first)
    first, second = first[apart], second[apart]

    def reaches(side: Longs, line: Longs) -> Mask:
        along = grid[after[line]] - grid[line]
        ends = grid[sides[side].T] - grid[line]
        return np.sign(along[:, 0] * ends[..., 1] - along[:, 1] * ends[..., 0]).prod(axis=0) <= 0

    meet = reaches(first, second) & reaches(second, first)
    return mask_of(np.append(first[meet], second[meet]), len(after))


class _DartMesh(NamedTuple):
    """Darts run counterclockwise around the triangles. `dart ^ 1` is the reverse, and a flip keeps an edge's darts."""

    grid: Longs
    tail: Longs  # by dart
    next: Longs  # by dart
    leaving: Longs  # by corner: one of its darts
    is_fixed: Mask  # by edge: a side of the polygon, or of the large triangle
    pending: Longs  # a stack, or a queue, of darts
    is_pending: Mask  # by edge: whether it is on that stack


@step
def _turn(mesh: _DartMesh, a: int, b: int, c: int) -> int:
    """Positive if c is to the left of the way from a to b."""
    x, y = mesh.grid[a, 0], mesh.grid[a, 1]
    return (mesh.grid[b, 0] - x) * (mesh.grid[c, 1] - y) - (mesh.grid[b, 1] - y) * (mesh.grid[c, 0] - x)


@step
def _apex(mesh: _DartMesh, dart: int) -> int:
    return mesh.tail[mesh.next[dart] ^ 1]


@step
def _link(mesh: _DartMesh, first: int, second: int, third: int) -> None:
    mesh.next[first], mesh.next[second], mesh.next[third] = second, third, first
    mesh.leaving[mesh.tail[first]] = first


@step
def _can_flip(mesh: _DartMesh, dart: int) -> bool:
    left, right = _apex(mesh, dart), _apex(mesh, dart ^ 1)
    return _turn(mesh, right, left, mesh.tail[dart]) > 0 and _turn(mesh, right, left, mesh.tail[dart ^ 1]) < 0


@loop
def _flip(mesh: _DartMesh, dart: int) -> None:
    """Turn an edge to run from the apex on its right to that on its left."""
    to_left, to_right = mesh.next[dart], mesh.next[dart ^ 1]
    from_left, from_right = mesh.next[to_left], mesh.next[to_right]
    mesh.tail[dart], mesh.tail[dart ^ 1] = mesh.tail[from_right], mesh.tail[from_left]
    _link(mesh, to_right, dart, from_left)
    _link(mesh, to_left, dart ^ 1, from_right)


@step
def _cosine_at_apex(mesh: _DartMesh, dart: int) -> float:
    """Times the lengths of the two sides at the apex, as `_turn` is the sine."""
    a, b, apex = mesh.tail[dart], mesh.tail[dart ^ 1], _apex(mesh, dart)
    x, y = mesh.grid[apex, 0], mesh.grid[apex, 1]
    return float((mesh.grid[a, 0] - x) * (mesh.grid[b, 0] - x) + (mesh.grid[a, 1] - y) * (mesh.grid[b, 1] - y))


@step
def _is_delaunay(mesh: _DartMesh, dart: int) -> bool:
    """Whether the two angles opposite an edge sum to at most π, by the sine of that sum."""
    a, b = mesh.tail[dart], mesh.tail[dart ^ 1]
    left = _turn(mesh, a, b, _apex(mesh, dart)) * _cosine_at_apex(mesh, dart ^ 1)
    right = _turn(mesh, b, a, _apex(mesh, dart ^ 1)) * _cosine_at_apex(mesh, dart)
    return left + right >= -_COCIRCULAR * (abs(left) + abs(right))


@step
def _push(mesh: _DartMesh, dart: int, size: int) -> int:
    if mesh.is_fixed[dart >> 1] or mesh.is_pending[dart >> 1]:
        return size
    mesh.pending[size] = dart
    mesh.is_pending[dart >> 1] = True
    return size + 1


@loop
def _restore_delaunay(mesh: _DartMesh, size: int) -> None:
    """Flip the edges on the stack, and those around each that is flipped, until all are Delaunay."""
    while size > 0:
        size -= 1
        dart = mesh.pending[size]
        mesh.is_pending[dart >> 1] = False
        if not _is_delaunay(mesh, dart) and _can_flip(mesh, dart):
            _flip(mesh, dart)
            for side in (dart, dart ^ 1):
                size = _push(mesh, mesh.next[side], size)
                size = _push(mesh, mesh.next[mesh.next[side]], size)


@step
def _locate(mesh: _DartMesh, corner: int, dart: int) -> int:
    """A dart of the triangle that holds a corner, by a walk from another dart; -1 if rounding leads it in a circle."""
    n_passed = 0  # the sides of this triangle that have the corner to their left
    for _ in range(4 * len(mesh.tail)):
        if _turn(mesh, mesh.tail[dart], mesh.tail[dart ^ 1], corner) < 0:
            dart ^= 1
            n_passed = 0
        n_passed += 1
        if n_passed == 3:
            return dart
        dart = mesh.next[dart]
    return -1


@step
def _insert(mesh: _DartMesh, corner: int, dart: int, spoke: int) -> None:
    """Join a corner to the triangle of a dart by three new edges, whose darts count from `spoke`."""
    sides = dart, mesh.next[dart], mesh.next[mesh.next[dart]]
    size = 0
    for i in range(3):
        mesh.tail[spoke + 2 * i] = corner
        mesh.tail[spoke + 2 * i + 1] = mesh.tail[sides[i]]
        _link(mesh, spoke + 2 * i, sides[i], spoke + 2 * ((i + 1) % 3) + 1)
        size = _push(mesh, sides[i], size)
    _restore_delaunay(mesh, size)  # this also flips an edge that the corner lies on


@step
def _dart_towards(mesh: _DartMesh, a: int, b: int) -> int:
    """The dart from a to b, or else that from a whose triangle the way to b enters; -1 if it runs through a corner."""
    dart = mesh.leaving[a]
    while True:
        head = mesh.tail[dart ^ 1]
        if head == b or (_turn(mesh, a, head, b) > 0 and _turn(mesh, a, _apex(mesh, dart), b) < 0):
            return dart
        dart = mesh.next[mesh.next[dart]] ^ 1
        if dart == mesh.leaving[a]:
            return -1


@step
def _list_crossed(mesh: _DartMesh, a: int, b: int, dart: int) -> int:
    """Queue the edges on the way from a to b, starting with a dart from its right to its left. 0 if it is barred."""
    count = 0
    while not mesh.is_fixed[dart >> 1]:
        mesh.pending[count] = dart
        count += 1
        apex = _apex(mesh, dart ^ 1)
        if apex == b:
            return count
        side = _turn(mesh, a, b, apex)
        if side == 0:
            break
        dart = mesh.next[dart ^ 1] if side > 0 else mesh.next[mesh.next[dart ^ 1]]
    return 0


@step
def _make_edge(mesh: _DartMesh, a: int, b: int) -> int:
    """Flip away the edges between two corners, and return the dart from a to b; -1 if something is in the way."""
    dart = _dart_towards(mesh, a, b)
    if dart < 0 or mesh.tail[dart ^ 1] == b:
        return dart
    count = _list_crossed(mesh, a, b, mesh.next[dart])
    if count == 0:
        return -1
    while count > 0:  # each pass finds an edge that can be flipped
        n_left = 0
        for i in range(count):
            dart = mesh.pending[i]
            if _can_flip(mesh, dart):
                _flip(mesh, dart)
            one, other = _turn(mesh, a, b, mesh.tail[dart]), _turn(mesh, a, b, mesh.tail[dart ^ 1])
            if min(one, other) < 0 < max(one, other):
                mesh.pending[n_left] = dart
                n_left += 1
        count = n_left
    return _dart_towards(mesh, a, b)


@loop
def _triangulate(mesh: _DartMesh, order: Longs, after: Longs, side_dart: Longs) -> bool:
    """Fill in the triangulation, and the dart of each side. False if the sides touch."""
    dart = 0
    for count in range(len(order)):
        dart = _locate(mesh, order[count], dart)
        if dart < 0:
            return False
        _insert(mesh, order[count], dart, 6 * (count + 1))
        dart = mesh.leaving[order[count]]
    for corner in range(len(after)):
        side_dart[corner] = _make_edge(mesh, corner, after[corner])
        if side_dart[corner] < 0:
            return False
        mesh.is_fixed[side_dart[corner] >> 1] = True
    size = 0
    for edge in range(len(mesh.is_fixed)):
        size = _push(mesh, 2 * edge, size)
    _restore_delaunay(mesh, size)
    return True


def _large_triangle(grid: Longs) -> _DartMesh:
    """A triangle around all corners, with room for them. Its own corners are numbered after them."""
    n_corners = len(grid)
    n_edges = 3 * n_corners + 3
    tail, successor = np.zeros((2, 2 * n_edges), np.int64)
    tail[:6] = n_corners + np.array([0, 1, 1, 2, 2, 0])
    successor[:6] = 2, 5, 4, 1, 0, 3
    return _DartMesh(
        grid=np.vstack([grid, _LARGE_TRIANGLE]),
        tail=tail,
        next=successor,
        leaving=np.zeros(n_corners + 3, np.int64),
        is_fixed=np.arange(n_edges) < 3,
        pending=np.empty(n_edges, np.int64),
        is_pending=np.zeros(n_edges, bool),
    )


def _coarse_to_fine(count: int) -> Array:
    """Rounds that each take about as many corners as all before, at random, and in their order along the outline."""
    return np.argsort(-np.random.default_rng(0).geometric(0.5, count), kind="stable")


def triangulate(grid: Longs, after: Longs) -> Longs | None:
    """The triangles to the left of some outlines that do not touch. None unless those bound a region.

    The outer outline runs counterclockwise, and those of holes clockwise. `after` is the next corner on each.
    """
    mesh = _large_triangle(grid)
    side_dart = np.empty(len(after), np.int64)
    if not _triangulate(mesh, _coarse_to_fine(len(after)), after, side_dart):
        return None
    dart = np.arange(len(mesh.tail))
    passable = dart[~mesh.is_fixed[dart >> 1]]
    count, region = connected_labels(len(dart), np.append(dart, passable), np.append(mesh.next, passable ^ 1))
    is_inside = mask_of(region[side_dart], count)[region]
    if is_inside[0] or is_inside[side_dart ^ 1].any():
        return None
    first = dart[is_inside & (dart < mesh.next) & (dart < mesh.next[mesh.next])]
    return mesh.tail[np.stack([first, mesh.next[first], mesh.next[mesh.next[first]]], axis=1)]

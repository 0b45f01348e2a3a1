"""The shortest curve through a strip's portals, by unfolding them and narrowing a funnel (Lee and Preparata, 1984)."""

from typing import NamedTuple

import numpy as np

from ...kernels.arrays import Array, wide
from ...kernels.jit import loop, step
from .strips import Strip, is_held, lies_on, vertex_at
from .terrain import Terrain, apex_beyond, cross, dot, side_length

_TOUCH = 1e-9  # a curve that passes a vertex within this share of an edge touches it
_END_MOVES = 6  # an end on a rim is moved to the foot of the next bend, which may change that bend


class Unfolded(NamedTuple):
    """The ends of each portal in the plane, as complex numbers."""

    left: Array
    right: Array


@loop
def _unfold(terrain: Terrain, strip: Strip, plane: Unfolded, first: int, last: int) -> None:
    left = complex(0.0, side_length(terrain, wide(strip.darts[first])))
    right = 0j
    for i in range(first, last + 1):
        plane.left[i] = left
        plane.right[i] = right
        dart = wide(strip.darts[i])
        if i == last or strip.darts[i + 1] == dart ^ 1:
            left, right = right, left
        elif strip.darts[i + 1] == terrain.next[dart ^ 1]:
            left = apex_beyond(terrain, dart, left, right)
        else:
            right = apex_beyond(terrain, dart, left, right)


def _room(strip: Strip) -> Unfolded:
    return Unfolded(np.empty(len(strip.darts), complex), np.empty(len(strip.darts), complex))


def unfolded(terrain: Terrain, strip: Strip) -> Unfolded:
    plane = _room(strip)
    _unfold(terrain, strip, plane, 0, len(strip.darts) - 1)
    return plane


@step
def snapped(share: float) -> float:
    """A share within its edge, and exactly at a vertex that it touches. NaN becomes 0."""
    return 1.0 if share > 1 - _TOUCH else share if share > _TOUCH else 0.0


@step
def _point(strip: Strip, plane: Unfolded, i: int) -> complex:
    return plane.right[i] * (1 - strip.shares[i]) + plane.left[i] * strip.shares[i]


@step
def _gather(terrain: Terrain, strip: Strip, at: int, limit: int, way: int) -> int:
    """Move the next portals' places to the one `at` a portal, while it lies on them. Returns the last that it does."""
    while at + way != limit and lies_on(terrain, wide(strip.darts[at]), strip.shares[at], wide(strip.darts[at + way])):
        dart = strip.darts[at + way]
        vertex = vertex_at(terrain, wide(strip.darts[at]), strip.shares[at])
        strip.shares[at + way] = 1 - strip.shares[at] if vertex < 0 else 0.0 if vertex == terrain.tail[dart] else 1.0
        at += way
    return at


@step
def _next_bend(strip: Strip, plane: Unfolded, start: int, last: int) -> int:
    """The portal at whose end the curve bends next, with its share set; or the last."""
    origin = _point(strip, plane, start)
    left = plane.left[start + 1] - origin
    right = plane.right[start + 1] - origin
    left_at = right_at = start + 1
    for i in range(start + 2, last + 1):
        new_left = (plane.left[i] if i < last else _point(strip, plane, i)) - origin
        new_right = (plane.right[i] if i < last else _point(strip, plane, i)) - origin
        if cross(right, new_right) >= 0:
            if cross(left, new_right) > 0:
                strip.shares[left_at] = 1.0
                return left_at
            right = new_right
            right_at = i
        if cross(new_left, left) >= 0:
            if cross(new_left, right) > 0:
                strip.shares[right_at] = 0.0
                return right_at
            left = new_left
            left_at = i
    return last


@step
def _pull_between(terrain: Terrain, strip: Strip, plane: Unfolded, first: int, last: int) -> tuple[int, int]:
    """Make the curve shortest between two places. Returns the portals of the second and the last but one bend."""
    last = _gather(terrain, strip, last, first, -1)
    after_first = -1
    start = first
    while first < last:
        start = _gather(terrain, strip, first, last, 1)
        first = _next_bend(strip, plane, start, last)
        after_first = first if after_first < 0 else after_first
        origin = _point(strip, plane, start)
        way = _point(strip, plane, first) - origin
        for i in range(start + 1, first):
            strip.shares[i] = snapped(cross(way, origin - plane.right[i]) / cross(way, plane.left[i] - plane.right[i]))
    return after_first, start


@step
def _move_end(terrain: Terrain, strip: Strip, plane: Unfolded, end: int, bend: int) -> bool:
    """Move an end on a free rim to the place that is nearest to a bend. False if it stays."""
    if is_held(terrain, strip, end):
        return False
    along = plane.left[end] - plane.right[end]
    before = strip.shares[end]
    strip.shares[end] = snapped(dot(_point(strip, plane, bend) - plane.right[end], along) / dot(along, along))
    return strip.shares[end] != before


@loop
def _pull(terrain: Terrain, strip: Strip, plane: Unfolded) -> None:
    first = wide(0)
    for last in range(1, len(strip.darts)):
        if last < len(strip.darts) - 1 and not is_held(terrain, strip, last):
            continue
        _unfold(terrain, strip, plane, first, last)
        for moves_left in range(_END_MOVES, -1, -1):
            after_first, before_last = _pull_between(terrain, strip, plane, first, last)
            if moves_left == 0:
                break
            moved = _move_end(terrain, strip, plane, first, after_first)
            if not (_move_end(terrain, strip, plane, last, before_last) or moved):
                break
        first = last


def shorten(terrain: Terrain, strip: Strip) -> None:
    """Move a strip's places to the shortest curve through its portals."""
    _pull(terrain, strip, _room(strip))

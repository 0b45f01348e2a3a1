"""A curve as a *strip*: the edges that it crosses, or *portals*, and where it crosses each.

A portal is a dart that is crossed from its left face to its right, so its head is on the curve's left. A curve passes
a vertex by crossing a *fan* of portals at that end. Turning the fan to the other side of the vertex leaves the curve
where it is, and lets it move on. A portal beside a closed face never moves.

A *route* is a row of chords. Each is its portals between two marks, which name the corners where it starts and ends.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.steps import Vector, minus, norm, plus_scaled, scaled, vector_at
from ...kernels.arrays import INDEX, Floats, Indices, wide
from ...kernels.jit import loop, step
from .terrain import Terrain, is_open

ARRIVAL = -1.0  # the share of a dart that leaves a chord's last vertex, with the chord's last face on its left
DEPARTURE = 2.0  # the same, reversed: the dart enters the first vertex, with the first face on its right
LEFT, RIGHT = 1, 2  # the vertices whose fans are turned, as bits


class Strip(NamedTuple):
    """The first and last portal are the curve's ends. They stay, unless on a free rim. A loop has one twice."""

    darts: Indices
    shares: Floats  # of the way from each dart's tail to its head

    @property
    def closed(self) -> bool:
        return bool(self.darts[0] == self.darts[-1] and self.shares[0] == self.shares[-1])

    def reversed(self) -> "Strip":
        return Strip(self.darts[::-1] ^ 1, 1 - self.shares[::-1])

    def part(self, start: int, stop: int) -> "Strip":
        return Strip(self.darts[start:stop], self.shares[start:stop])

    def starting_at(self, start: int) -> "Strip":
        """The same loop."""
        return concatenated([self.part(start, -1), self.part(0, start + 1)])


def concatenated(strips: list[Strip]) -> Strip:
    return Strip(np.concatenate([strip.darts for strip in strips]), np.concatenate([strip.shares for strip in strips]))


def _new_strip(size: int) -> Strip:
    return Strip(np.empty(size, INDEX), np.empty(size))


@step
def place(terrain: Terrain, dart: int, share: float) -> Vector:
    tail = scaled(vector_at(terrain.points, terrain.tail[dart]), 1 - share)
    return plus_scaled(tail, share, vector_at(terrain.points, terrain.tail[dart ^ 1]))


@step
def vertex_at(terrain: Terrain, dart: int, share: float) -> int:
    """The vertex at a share of a dart, or -1."""
    return terrain.tail[dart] if share == 0 else terrain.tail[dart ^ 1] if share == 1 else -1


@step
def lies_on(terrain: Terrain, dart: int, share: float, side: int) -> bool:
    """Whether a place is on the edge of another dart."""
    vertex = vertex_at(terrain, dart, share)
    return dart >> 1 == side >> 1 or vertex == terrain.tail[side] or vertex == terrain.tail[side ^ 1]


@step
def step_rate(terrain: Terrain, dart: int, share: float, next_dart: int, next_share: float) -> float:
    """The rate from one place to the next, which is that of an edge if the step runs along it."""
    side = dart ^ 1
    rate = terrain.rates[terrain.face[side]]
    if (terrain.uniform and rate < np.inf) or (0 < share < 1 and 0 < next_share < 1 and next_dart != side):
        return rate
    for _ in range(3):
        if lies_on(terrain, dart, share, side) and lies_on(terrain, next_dart, next_share, side):
            rate = min(rate, terrain.weights[side >> 1] / max(terrain.lengths[side >> 1], 1e-300))
        side = wide(terrain.next[side])
    return rate


@loop
def _step_weight(terrain: Terrain, strip: Strip, i: int, j: int) -> float:
    dart, next_dart = wide(strip.darts[i]), wide(strip.darts[j])
    length = norm(minus(place(terrain, dart, strip.shares[i]), place(terrain, next_dart, strip.shares[j])))
    return length * step_rate(terrain, dart, strip.shares[i], next_dart, strip.shares[j]) if length > 0 else 0.0


@loop
def weigh(terrain: Terrain, strip: Strip) -> float:
    weight = 0.0
    for i in range(1, len(strip.darts)):
        weight += _step_weight(terrain, strip, i - 1, i)
    return weight


@step
def is_frozen(terrain: Terrain, dart: int) -> bool:
    return max(terrain.rates[terrain.face[dart]], terrain.rates[terrain.face[dart ^ 1]]) == np.inf


@step
def is_held(terrain: Terrain, strip: Strip, i: int) -> bool:
    """Whether a portal's place may not move."""
    dart = wide(strip.darts[i])
    on_rim = max(terrain.face[dart], terrain.face[dart ^ 1]) >= terrain.n_faces
    return is_frozen(terrain, dart) or (not on_rim and (i == 0 or i == len(strip.darts) - 1))


@step
def _put(out: Strip, at: int, dart: int, share: float) -> int:
    """Write a portal if there is room, and return the next position anyway."""
    if at < len(out.darts):
        out.darts[at] = dart
        out.shares[at] = share
    return at + 1


@step
def _survey_fan(terrain: Terrain, corner: int, last: int) -> tuple[int, bool]:
    """The number of portals clockwise from one corner of a vertex to another, and if the faces between are open."""
    count = 0
    clear = True
    while corner != last:
        corner = wide(terrain.next[corner ^ 1])
        count += 1
        clear = clear and (corner == last or is_open(terrain, wide(terrain.face[corner])))
    return count, clear


@step
def _put_fan(terrain: Terrain, out: Strip, at: int, corner: int, last: int, count: int, clockwise: bool) -> int:
    """Write the portals from one corner of a vertex to another. A visit to one corner crosses a side and comes back."""
    if count == 0:
        return _put(out, _put(out, at, corner, 0.0), corner ^ 1, 1.0)
    dart = corner if clockwise else last
    for i in range(count):
        if clockwise:
            _put(out, at + i, dart, 0.0)
        else:
            _put(out, at + count - 1 - i, dart ^ 1, 1.0)
        dart = wide(terrain.next[dart ^ 1])
    return at + count


@loop
def _join(terrain: Terrain, route: Strip, out: Strip) -> int:
    """Put a fan in place of each pair of marks: an open one if there is any, and the shorter one."""
    size = wide(0)
    for i in range(len(route.darts)):
        dart = wide(route.darts[i])
        if route.shares[i] == ARRIVAL and i + 1 < len(route.darts):
            last = route.darts[i + 1] ^ 1
            count, clear = _survey_fan(terrain, dart, last)
            other_count, other_clear = _survey_fan(terrain, last, dart)
            clockwise = count <= other_count if clear == other_clear else clear
            if dart != last or terrain.face[dart] < terrain.n_faces:
                size = _put_fan(terrain, out, size, dart, last, count if clockwise else other_count, clockwise)
        elif route.shares[i] != DEPARTURE or i == 0:
            size = _put(out, size, dart, min(max(route.shares[i], 0.0), 1.0))
    return size


@loop
def _turn_fans(terrain: Terrain, strip: Strip, sides: int, out: Strip) -> int:
    size = wide(0)
    start = 0
    while start < len(strip.darts):
        share = strip.shares[start]
        vertex = vertex_at(terrain, wide(strip.darts[start]), share)
        stop = start + 1
        while stop < len(strip.darts) and vertex >= 0 and strip.shares[stop] == share:
            if vertex_at(terrain, wide(strip.darts[stop]), share) != vertex:
                break
            stop += 1
        is_end = (start == 0 and is_held(terrain, strip, start)) or (
            stop == len(strip.darts) and is_held(terrain, strip, stop - 1)
        )
        on_left = share == 1
        clear = False
        if vertex >= 0 and not is_end and sides & (LEFT if on_left else RIGHT):
            first_dart, last_dart = wide(strip.darts[start]), wide(strip.darts[stop - 1])
            corner = wide(terrain.next[first_dart]) if on_left else first_dart
            last = last_dart ^ 1 if on_left else wide(terrain.next[last_dart ^ 1])
            count, clear = _survey_fan(terrain, corner if on_left else last, last if on_left else corner)
            clear = clear and (count > 0 or terrain.face[corner ^ 1] < terrain.n_faces)
            if clear:
                size = _put_fan(terrain, out, size, corner, last, count, on_left)
        for i in range(start, start if clear else stop):
            size = _put(out, size, wide(strip.darts[i]), strip.shares[i])
        start = stop
    return size


@step
def _goes_around(terrain: Terrain, strip: Strip, first: int) -> bool:
    """Whether four portals lead around a corner of a closed face. Its other side would be the other side of a seed."""
    dart = wide(strip.darts[first + 1])
    stays = lies_on(terrain, wide(strip.darts[first]), strip.shares[first], dart)
    stays = stays and lies_on(terrain, wide(strip.darts[first + 3]), strip.shares[first + 3], dart)
    return not (stays or is_open(terrain, wide(terrain.face[dart])))


@loop
def _drop_returns(terrain: Terrain, strip: Strip) -> int:
    """Where the curve crosses an edge and comes straight back, leave that out unless it pays. Returns the new size."""
    size = 0
    for i in range(len(strip.darts)):
        size = _put(strip, size, wide(strip.darts[i]), strip.shares[i])
        while size >= 4 and strip.darts[size - 2] == strip.darts[size - 3] ^ 1:
            if _goes_around(terrain, strip, size - 4):
                break
            around = weigh(terrain, Strip(strip.darts[size - 4 : size], strip.shares[size - 4 : size]))
            if _step_weight(terrain, strip, size - 4, size - 1) > around * (1 + 1e-12):
                break
            size = _put(strip, size - 3, wide(strip.darts[size - 1]), strip.shares[size - 1])
    return size


def _rewritten(terrain: Terrain, strip: Strip, sides: int | None) -> Strip:
    """A route joined, or with `sides` a strip with its fans turned."""
    size = 4 * len(strip.darts) + 16
    while True:
        out = _new_strip(size)
        size = _join(terrain, strip, out) if sides is None else _turn_fans(terrain, strip, sides, out)
        if size <= len(out.darts):
            return out.part(0, _drop_returns(terrain, out.part(0, size)))


def turned(terrain: Terrain, strip: Strip, sides: int = LEFT | RIGHT) -> Strip:
    """The same curve, on the other side of each vertex that it touches, where the faces there are open."""
    return _rewritten(terrain, strip, sides)


def strip_of_path(terrain: Terrain, route: Strip) -> Strip:
    return _rewritten(terrain, route, None)


def strips_of_loop(terrain: Terrain, route: Strip) -> list[Strip]:
    """The loop of a closed route; or, if it passes through holes with free rims, its arcs from rim to rim."""
    lap = concatenated([route.part(1, len(route.darts)), route.part(0, 1)])
    out = _new_strip(_join(terrain, lap, _new_strip(0)))
    _join(terrain, lap, out)
    if len(out.darts) == 0:  # the route is the rim of a hole
        return []
    beyond = terrain.face[out.darts]
    entries = np.flatnonzero((beyond >= terrain.n_faces) & (terrain.rates[beyond] == 0)).tolist()
    twice = concatenated([out, out])
    if not entries:
        return [twice.part(0, len(out.darts) + 1)]
    stops = [*entries[1:], entries[0] + len(out.darts)]
    return [twice.part(start, stop) for start, stop in zip(entries, stops, strict=True)]


def route_along(terrain: Terrain, walk: Indices) -> Strip:
    """The route of a walk along edges. Each step lies in its cheaper face, or in a hole if the rim is free."""
    left, right = terrain.face[walk], terrain.face[walk ^ 1]
    tied = terrain.rates[left] == terrain.rates[right]
    prefers_right = np.where(terrain.rates[left] == 0, right > left, right < left)
    on_right = np.where(tied, prefers_right, terrain.rates[right] < terrain.rates[left])
    first = np.where(on_right, terrain.next[walk ^ 1], walk)
    last = np.where(on_right, walk ^ 1, terrain.next[walk])
    return Strip(np.stack([first ^ 1, last], axis=1).ravel(), np.tile([DEPARTURE, ARRIVAL], len(walk)))

"""Pulling a curve tight, and moving it to the middle of the curves that tie with it."""

import numpy as np

from .funnel import shorten, unfolded
from .refraction import lighten
from .strips import LEFT, Strip, turned, weigh
from .terrain import Terrain

ROUGH, FINE = 1e-4, 1e-12  # pulling ends when some rounds together gain less than this share

_PATIENCE = 6  # that many rounds
_FINEST_WEIGHTED = 2e-5  # where rates differ, a round only comes near the lightest curve of its strip
_MOST_ROUNDS = 2000
_MOST_PORTALS = 4_000_000  # over all rounds; a curve of thousands of portals has nothing left to gain by then
_GOLDEN = (5**0.5 - 1) / 2
_STRAIGHT = 1e-4  # how far from a line a curve that ties with its parallels may be, as a share of its length
_TOUCH = 1e-9


def _restarted(loop: Strip, share: float) -> Strip:
    """A loop is held at its start, so each round starts it somewhere else."""
    return loop.starting_at(int(share * (len(loop.darts) - 1)))


def pulled(terrain: Terrain, strip: Strip, gain: float, *, closed: bool) -> tuple[Strip, float]:
    """The curve after it has slid as far downhill as it can, and its weight. It is never heavier."""
    best, least = strip, weigh(terrain, strip)
    history = [least]
    rounds = min(_MOST_ROUNDS, _MOST_PORTALS // len(strip.darts))
    if not terrain.uniform:
        gain = max(gain, _FINEST_WEIGHTED)
        rounds //= 20
    for turn in range(max(rounds, _PATIENCE)):
        if closed:
            strip = _restarted(strip, 0.25 + turn * _GOLDEN % 1 / 2)
        strip = turned(terrain, strip)
        (shorten if terrain.uniform else lighten)(terrain, strip)
        weight = weigh(terrain, strip)
        if weight <= least:
            best, least = strip, weight
        history.append(least)
        if len(history) > _PATIENCE and not history[-1 - _PATIENCE] - least > gain * least:
            break
    return best, least


def _stepped_left(terrain: Terrain, strip: Strip, farthest: float, closed: bool) -> tuple[Strip, float] | None:
    """The parallel of a straight curve through the next vertex on its left, and how far that is. None if it bends."""
    strip = turned(terrain, strip, LEFT)
    if closed:
        strip = turned(terrain, _restarted(strip, 0.5), LEFT)
    left, right = unfolded(terrain, strip)
    points = right + strip.shares * (left - right)
    way = points[-1] - points[0]
    if way == 0:
        return None
    left, right, points = (((ends - points[0]) * abs(way) / way).imag for ends in (left, right, points))
    offset = min(float(left.min()), farthest)
    if offset <= 0 or abs(points).max() > _STRAIGHT * abs(way) or (left <= right).any():
        return None
    shares = np.clip((offset - right) / (left - right), 0, 1)
    shares[shares > 1 - _TOUCH] = 1
    if closed:
        shares[-1] = shares[0]
    return Strip(strip.darts, shares), offset


def _slid_left(terrain: Terrain, strip: Strip, farthest: float, heaviest: float, closed: bool) -> tuple[Strip, float]:
    """The farthest parallel that is no heavier than a limit, and how far it is."""
    way = 0.0
    for _ in range(min(_MOST_ROUNDS, _MOST_PORTALS // len(strip.darts))):
        step = _stepped_left(terrain, strip, farthest - way, closed)
        if step is None or not weigh(terrain, step[0]) <= heaviest:
            break
        strip = step[0]
        way += step[1]
    return strip, way


def centred(terrain: Terrain, strip: Strip, heaviest: float, *, closed: bool) -> Strip:
    """Of a tight curve and its parallels that are no heavier than a limit, as on a prism, the one in the middle."""
    _, to_left = _slid_left(terrain, strip, np.inf, heaviest, closed)
    _, to_right = _slid_left(terrain, strip.reversed(), np.inf, heaviest, closed)
    if to_left >= to_right:
        return _slid_left(terrain, strip, (to_left - to_right) / 2, heaviest, closed)[0]
    return _slid_left(terrain, strip.reversed(), (to_right - to_left) / 2, heaviest, closed)[0].reversed()

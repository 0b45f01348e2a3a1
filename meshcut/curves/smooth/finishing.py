"""From the curves that a search chose to the tracks of a result."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...geometry.tracks import track_across
from ...kernels.arrays import Mask
from ...results import Track
from ...surface import Surface
from .closed_routes import TightLoop
from .pulling import FINE, centred, pulled
from .strips import Strip, weigh
from .terrain import Terrain

NOISE = 1e-6  # curves whose weights differ by this share tie, as they do on a prism in float32
_ROUNDING = 1e-13


class Finished(NamedTuple):
    tracks: list[Track]
    weight: float


def _on_rim(terrain: Terrain, strip: Strip) -> Mask:
    """Which steps run along the rim of a hole, or through it."""
    tail, head = terrain.tail[strip.darts], terrain.tail[strip.darts ^ 1]
    vertex = np.where(strip.shares == 0, tail, np.where(strip.shares == 1, head, -1))
    side = strip.darts[:-1] ^ 1
    on_rim = terrain.face[side] >= terrain.n_faces
    for _ in range(3):
        on_side = terrain.face[side ^ 1] >= terrain.n_faces
        for end in (slice(-1), slice(1, None)):
            at_end = (vertex[end] == terrain.tail[side]) | (vertex[end] == terrain.tail[side ^ 1])
            on_side &= at_end | (strip.darts[end] >> 1 == side >> 1)
        on_rim |= on_side
        side = terrain.next[side]
    return on_rim


def _off_rims(terrain: Terrain, strip: Strip) -> list[Strip]:
    """The parts of a cut's curve that run along no rim, because rims are free."""
    if len(terrain.rates) == terrain.n_faces or terrain.rates[-1] == np.inf or strip.closed:
        return [strip]
    breaks = [-1, *np.flatnonzero(_on_rim(terrain, strip)).tolist(), len(strip.darts) - 1]
    return [strip.part(start + 1, stop + 1) for start, stop in pairwise(breaks) if stop > start + 1]


def finished(surface: Surface, terrain: Terrain, loops: list[TightLoop], heaviest: float | None) -> Finished:
    """The curves pulled quite tight. Given the most that all may weigh, each also moves to the middle of its ties."""
    tight = [pulled(terrain, strip, FINE, closed=strip.closed) for loop in loops for strip in loop.strips]
    strips = [strip for strip, _ in tight]
    if heaviest is not None:
        slack = float(np.clip(heaviest / (sum(weight for _, weight in tight) or 1.0) - 1, _ROUNDING, NOISE))
        strips = [centred(terrain, strip, weight * (1 + slack), closed=strip.closed) for strip, weight in tight]
    strips = [part for strip in strips for part in _off_rims(terrain, strip)]
    tracks = [track_across(surface, *strip) for strip in strips]
    return Finished([track for track in tracks if len(track.faces)], sum(weigh(terrain, strip) for strip in strips))

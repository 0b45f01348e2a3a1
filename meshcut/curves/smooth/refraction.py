"""A lighter curve through a strip's portals, where the rates differ and it bends at every edge.

Each place may stay, move a stride or two either way, or go to an end of its edge. Dynamic programming takes the
lightest of all these curves. The strides go from an edge's length down to a small share of it.
"""

import numpy as np

from ...geometry.steps import minus, norm, store, vector_at
from ...kernels.arrays import INDEX, Floats, Indices, wide
from ...kernels.jit import loop, step
from .funnel import snapped
from .strips import Strip, is_held, place, step_rate
from .terrain import Terrain, side_length

_CHOICES = 7
_RATIO = 3.0  # of one stride to the next
_FINEST = 0.004  # as a share of the curve's mean step


@step
def _choice(share: float, stride: float, choice: int) -> float:
    """Choice 0 is to stay, so that ties move nothing."""
    if choice >= _CHOICES - 2:
        return float(choice & 1)
    return snapped(share + stride * ((choice + 2) % 5 - 2))


@loop
def _sweep(
    terrain: Terrain, strip: Strip, stride: float, shares: Floats, total: Floats, back: Indices, at: Floats
) -> None:
    """`shares`, `total` and `back` are by portal and choice. `at` has the points of two portals' choices."""
    n = len(strip.darts)
    for i in range(n):
        dart = wide(strip.darts[i])
        own_stride = stride / side_length(terrain, dart)
        held = is_held(terrain, strip, i)
        here = (i & 1) * _CHOICES
        for choice in range(_CHOICES):
            shares[i, choice] = strip.shares[i] if held else _choice(strip.shares[i], own_stride, choice)
            point = place(terrain, dart, shares[i, choice])
            store(at, here + choice, point)
            total[i, choice] = np.inf if i > 0 else 0.0
            back[i, choice] = 0
            for earlier in range(_CHOICES if i > 0 else 0):
                length = norm(minus(point, vector_at(at, _CHOICES - here + earlier)))
                weight = total[i - 1, earlier]
                if length > 0:
                    before = wide(strip.darts[i - 1])
                    weight += length * step_rate(terrain, before, shares[i - 1, earlier], dart, shares[i, choice])
                if weight < total[i, choice]:
                    total[i, choice] = weight
                    back[i, choice] = earlier
    best = 0
    for choice in range(_CHOICES):
        if total[n - 1, choice] < total[n - 1, best]:
            best = choice
    for i in range(n - 1, -1, -1):
        strip.shares[i] = shares[i, best]
        best = back[i, best]


def lighten(terrain: Terrain, strip: Strip) -> None:
    """Move a strip's places to a curve that is no heavier."""
    ends = terrain.points[terrain.tail[strip.darts]], terrain.points[terrain.tail[strip.darts ^ 1]]
    points = ends[0] + strip.shares[:, None] * (ends[1] - ends[0])
    finest = max(_FINEST * float(np.linalg.norm(np.diff(points, axis=0), axis=1).mean()), terrain.shortest)
    shape = len(strip.darts), _CHOICES
    room = np.empty(shape), np.empty(shape), np.empty(shape, INDEX), np.empty((2 * _CHOICES, 3))
    stride = float(terrain.lengths[strip.darts >> 1].max()) / 5
    while stride > finest:
        _sweep(terrain, strip, stride, *room)
        stride /= _RATIO

"""Choosing among the cuts, so that the expected Rand error is least.

A model gives each pair of sample patches the chance that a person separates them. Separating a pair gains twice
that chance less one, and a local search finds compatible cuts with a high total gain.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.vectors import norms
from ...kernels.arrays import Array, Floats, Longs, Mask
from ...parts_model.shapes import Shape
from ..narrows import SPECK
from .cut_features import Cuts
from .pairs import PAIRS, SAMPLES, likeliest, samples_of

_CLEAR = 0.5  # above this chance a cut is worth something in itself, which decides for parts too small to count
_WORTH = 0.01  # how much, for each unit of chance
_LEAST = 0.1  # the least chance of a cut that is made unasked
_LEAST_IF_ASKED = 0.002  # of one that reaches a count
_LEAST_IF_PLAIN = 0.02  # the same on a shape without parts, which is better halved than chipped
_CHIP = 0.08  # the least area of such a cut if the shape is machined,
_FLAT = 0.3  # which it is with so much of its area in flat patches
_SMALLEST = 1.5 * SPECK  # the least area of a part
_COLLAR, _THINNEST, _THICKEST = 0.33, 0.05, 0.11  # a collar's width: over its girth, at least and at most
_MOST = 60  # cuts, for each unit of detail
_MOSTLY = 0.8  # of an area
_BESIDE = 0.028  # the distance within which two borders run together


class Ranking(NamedTuple):
    """Cuts in the order in which they are made."""

    cuts: list[int]
    gains: list[float]
    clear: int  # how many are made unasked


def _scrap(area: Floats, length: Floats) -> Floats:
    """The area under which a piece beside a cut is a mere collar: one that is shorter than the limb is wide."""
    return np.minimum(0.4 * area, length * np.clip(_COLLAR * length, _THINNEST, _THICKEST))


def conflicts_of(shape: Shape, cuts: Cuts) -> Mask:
    """(cuts, cuts): which cross, run together or have only a scrap between them."""
    patches = shape.patches
    side = cuts.side.astype(np.float32)
    both = side * patches.area.astype(np.float32) @ side.T
    area = both.diagonal()
    quadrants = [both, area[:, None] - both, area - both, 1 - area[:, None] - area + both]
    least, second = np.sort(quadrants, axis=0)[:2]
    smaller = np.minimum.outer(area, area)
    cross = least > np.minimum(0.25 * smaller, 0.02 * np.minimum.outer(cuts.length, cuts.length))
    scrap = second < _scrap(smaller, np.maximum.outer(cuts.length, cuts.length))

    beside = cuts.distance.T < _BESIDE
    shared = cuts.border @ (beside[patches.left] & beside[patches.right]).astype(np.float32)
    run_together = (np.minimum(shared, shared.T) > 0.6) | (np.maximum(shared, shared.T) > 0.85)
    return cross | scrap | run_together


class _LocalSearch(NamedTuple):
    side: Array  # (cuts, samples), as 0 and 1
    gain: Array  # (samples, samples)
    worth: Floats
    conflicts: Mask
    areas: Array  # (cuts, patches): of the patches on the smaller side, else 0
    whole: Array  # of all patches
    scrap: Floats
    most: int  # cuts

    def _leave_parts(self, taken: list[int], cuts: Longs) -> Mask:
        """Which of the cuts divide a part into two that are more than scraps, unlike one around two cut fingers."""
        labels = np.zeros(len(self.whole), np.int64)
        for label, cut in enumerate(sorted(taken, key=lambda cut: -self.areas[cut].sum()), 1):
            labels[self.areas[cut] > 0] = label
        parts = np.eye(len(taken) + 1, dtype=np.float32)[labels]
        inside = self.areas[cuts] @ parts
        return np.minimum(inside, self.whole @ parts - inside).max(axis=1) >= self.scrap[cuts]

    def gains(self, taken: list[int], allowed: Mask) -> Floats:
        """What each cut would add to those taken."""
        signs = 2 * self.side[taken] - 1
        together = signs.T @ signs > len(taken) - 0.5
        cuts = np.flatnonzero(allowed & ~self.conflicts[taken].any(axis=0))
        cuts = cuts[self._leave_parts(taken, cuts)]
        side = self.side[cuts]
        found = np.full(len(allowed), -np.inf)
        found[cuts] = (side @ (self.gain * together) * (1 - side)).sum(axis=1) + self.worth[cuts]
        return found

    def improved(self, taken: list[int], allowed: Mask) -> list[int]:
        """Exchange, drop and add single cuts while that gains."""
        for _ in range(4):
            before = list(taken)
            for cut in before:
                taken.remove(cut)
                if (gains := self.gains(taken, allowed)).max() > 0:
                    taken.append(int(gains.argmax()))
            while len(taken) < self.most and (gains := self.gains(taken, allowed)).max() > 0:
                taken.append(int(gains.argmax()))
            if set(taken) == set(before):
                break
        return taken

    def loss(self, taken: list[int], cut: int) -> float:
        """What one of the taken cuts adds to the others."""
        signs = 2 * self.side[[other for other in taken if other != cut]] - 1
        together = signs.T @ signs > len(signs) - 0.5
        return float(self.side[cut] @ (self.gain * together) @ (1 - self.side[cut]) + self.worth[cut])


def _bundles(cuts: Cuts, area: Array, scrap: Floats, clear: list[int]) -> Mask:
    """The cuts that hold little but the parts of several clear ones, such as a cut around two legs.

    With one of those legs, it would leave the other as a part too, but with the crotch.
    """
    sides = cuts.side[clear].astype(np.float32)
    own = cuts.side * area
    areas = cuts.area[clear]
    holds = (own @ sides.T > _MOSTLY * areas) & (areas < _MOSTLY * cuts.area[:, None])
    covered = (own * (holds @ sides > 0)).sum(axis=1)
    has_several = (holds * areas).max(axis=1, initial=0) < _MOSTLY * covered
    return has_several & (cuts.area - covered < scrap)


def _is_machined(shape: Shape) -> bool:
    return bool(shape.patches.area @ (norms(shape.patches.normal) > 0.9999) >= _FLAT)


def ranking_of(shape: Shape, cuts: Cuts, chance: Floats, conflicts: Mask, apart: Floats) -> Ranking:
    """The best set of cuts, the least useful last, and then the best to add. `apart` is the pair model's output."""
    gain = np.zeros((SAMPLES, SAMPLES), np.float32)
    gain[PAIRS] = (2 * apart - 1) / SAMPLES**2
    side = cuts.side[:, samples_of(shape)].astype(np.float32)
    whole = shape.patches.area.astype(np.float32)
    scrap = np.maximum(_scrap(cuts.area, cuts.length), _SMALLEST)
    worth = _WORTH * (chance - _CLEAR)
    most = int(_MOST * shape.detail)
    search = _LocalSearch(side, gain + gain.T, worth, conflicts, cuts.side * whole, whole, scrap, most)
    start = [cut for cut in likeliest(chance, conflicts) if chance[cut] > _CLEAR]
    is_bundle = _bundles(cuts, whole, scrap, start)
    taken = search.improved([cut for cut in start[:most][::-1] if not is_bundle[cut]], (chance > _LEAST) & ~is_bundle)
    ranked: list[tuple[float, int]] = []
    while taken:
        ranked.insert(0, min((search.loss(taken, cut), cut) for cut in taken))
        taken.remove(ranked[0][1])
    gains = [gain for gain, _ in ranked]
    order = [cut for _, cut in ranked]
    allowed = chance > (_LEAST_IF_ASKED if order else _LEAST_IF_PLAIN)
    if not order and _is_machined(shape):
        allowed &= cuts.area >= _CHIP
    while len(order) < most and (more := search.gains(order, allowed)).max() > -np.inf:
        gains.append(float(more.max()))
        order.append(int(more.argmax()))
    return Ranking(order, gains, len(ranked))

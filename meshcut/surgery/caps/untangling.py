"""Pushing caps into the solid where they leave it, as they do under a flat or hollow part or at a jagged rim."""

import numpy as np

from ...geometry.groups import means, sums
from ...geometry.vectors import norms, unit
from ...kernels.arrays import Array, Floats, Mask, mask_of
from ...kernels.progress import report
from .inspection import Faults, Inspector

_TASK = "fitting caps"
_ROUNDS = 40
_STRIDE = 0.3  # of the edges at a point, in a round
_SPREAD = 0.7  # the share of a push that reaches the points beside it
_SMOOTH = 0.2  # how far a faulty point moves to the mean of its neighbours
_HOPELESS = 2000  # faults in one group of caps, which only noise has
_PATIENCE = 10  # rounds without gain, after which a group of caps is left


class _Untangler:
    """It numbers only the points that the caps use."""

    def __init__(self, inspector: Inspector, points: Floats) -> None:
        self.inspector = inspector
        self.used, corners = np.unique(inspector.faces, return_inverse=True)
        self.faces = corners.reshape(-1, 3)
        self.tails, self.heads = self.faces.ravel(), np.roll(self.faces, -1, axis=1).ravel()
        self.is_free = self.used >= inspector.n_fixed
        self.group = np.empty(len(self.used), np.int64)  # of each free point
        self.group[self.faces] = inspector.group[:, None]
        lengths = norms(points[self.used[self.heads]] - points[self.used[self.tails]])
        self.stride = _STRIDE * means(self.tails, lengths) * self.is_free

    def tally(self, triangles: Mask) -> Array:
        """By group, how many of some triangles it has."""
        return np.bincount(self.inspector.group, triangles)

    def _step(self, points: Floats, faults: Faults) -> Floats:
        """Faulty points follow the remedy and relax, and their neighbours go along."""
        push = unit(sums(self.tails, faults.remedy.repeat(3, axis=0))) * self.stride[:, None]
        relax = _SMOOTH * (means(self.tails, points[self.heads]) - points)
        follow = _SPREAD * means(self.tails, push[self.heads])
        is_faulty = mask_of(self.faces[faults.either], len(points))
        return push + np.where(is_faulty[:, None], relax, follow)

    def run(self, points: Floats, faults: Faults) -> None:
        given = points[self.used]
        best = given.copy()
        at_first = self.tally(faults.either)
        fewest = at_first.copy()
        last_gain = np.zeros(len(fewest))
        for done in range(_ROUNDS):
            is_active = (fewest > 0) & (at_first < _HOPELESS) & (done - last_gain < _PATIENCE)
            if not is_active.any():
                break
            report(_TASK, done, _ROUNDS)
            step = self._step(points[self.used], faults)
            moves = self.is_free & is_active[self.group] & step.any(axis=1)
            points[self.used[moves]] += step[moves]
            has_moved = np.asarray(moves[self.faces].any(axis=1))
            faults = self.inspector.faults(points, has_moved)

            count = self.tally(faults.either)
            is_better = is_active & (count < fewest)
            fewest[is_better] = count[is_better]
            last_gain[is_better] = done
            best[is_better[self.group]] = points[self.used[is_better[self.group]]]
        report(_TASK, _ROUNDS, _ROUNDS)
        is_worth_it = 2 * fewest <= at_first
        points[self.used] = np.where(is_worth_it[self.group, None], best, given)


def untangle(inspector: Inspector, points: Floats, faults: Faults) -> None:
    """Move the points of each group of caps to the best shape found, if that takes most of its faults away."""
    _Untangler(inspector, points).run(points, faults)

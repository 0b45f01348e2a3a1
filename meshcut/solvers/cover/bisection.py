"""The shortest closed walk through any of some stretches, by halving those whose bound leaves hope.

The parts search only the lens of the whole, and a finished root is blocked, because no lighter walk passes
through it. Where loops tie, the bound of a stretch stays too low however short it is. Then `root_bounds` finishes
many roots at a time, and if that fails too, multiple-source shortest paths take over.
"""

from itertools import pairwise

import numpy as np

from ...kernels.arrays import INDEX, Indices
from ...kernels.search import BLOCKED, Network, Search
from ..solution import TIE
from .root_bounds import Laps
from .root_searches import WalkTask, bound_walks, narrow, survey
from .stretches import Support

LOOSE = 1.005  # see `WalkTask.loose`

_FEW_ROOTS = 8  # halving a shorter stretch costs no more than laps
_PATIENCE = 3  # halving gets this many times the work of the outermost lens before laps help it
_PROGRESS = 0.15  # the share of its roots that a lap must finish to be worth another

# Multiple-source shortest paths cost about as much as settling the lens this many times, plus a fixed amount
# for each root. Bisection gets that budget first, so the total is within twice the better of the two.
_LENS_BUDGET = 50
_ROOT_BUDGET = 1500


class Bisection:
    """One task. Roots stay blocked afterwards."""

    def __init__(self, search: Search, spare: Search, network: Network, task: WalkTask, support: Support) -> None:
        """`spare` has room for twice the states."""
        self.search, self.spare, self.network, self.task, self.support = search, spare, network, task, support
        self._patience = 0.0  # the work after which laps begin
        self._laps = Laps(search, spare, network, task, support)

    def _hopeless(self, bound: float) -> bool:
        return bool(bound >= self.task.weight[0] * TIE or self.task.stop[0])

    def _block(self, roots: slice | Indices) -> None:
        states = self.task.roots[roots]
        self.search.mark[states] = self.search.mark[states ^ self.task.target] = BLOCKED

    @property
    def _stalled(self) -> bool:
        """Whether halving has taken so long that loops may tie."""
        return bool(self.task.work[0] >= self._patience)

    def _narrow(self, low: int, high: int, floor: int) -> tuple[float, int, int]:
        return narrow(self.search, self.spare, self.network, self.task, low, high, floor, self._stalled)

    def _halves(self, low: int, high: int, near: int) -> list[tuple[int, int]]:
        """Divide a stretch between the ends of its lightest path, so that neither part finds that path again."""
        margin = (high - low) // 2 if self._stalled else max((high - low) // 8, 1)
        half = min(max(near, low + margin), high - margin)
        return [(low, half), (half, high)][:: 1 if near < half else -1]

    def _thin_out(self, low: int, high: int, floor: int) -> tuple[int, int]:
        """Run laps while they make progress, which the first need not. Returns the range of the roots left."""
        runners = low + np.flatnonzero(self.search.mark[self.task.roots[low:high]] != BLOCKED).astype(INDEX)
        first = True
        while len(runners):
            hopeful = self._laps.run(runners, floor)
            self._block(runners[~hopeful])
            runners = runners[hopeful]
            if len(runners) > (1 - _PROGRESS) * len(hopeful) and not first:
                return int(runners[0]), int(runners[-1]) + 1
            first = False
        return low, low

    def _finish(self, low: int, high: int, floor: int, inherited: float, deadline: float | None) -> bool:
        """Finish a stretch. False if the work passed the deadline first."""
        work = self.task.work
        if deadline is not None and work[0] > deadline:
            return False
        if self._hopeless(inherited):
            self._block(slice(low, high))
            return True
        before = work[0]
        outermost = floor == 0
        bound, near, floor = self._narrow(low, high, floor)
        if near < 0:
            return True
        size = work[0] - before
        if outermost:
            self._patience = work[0] + _PATIENCE * size

        if high - low >= _FEW_ROOTS and self._stalled and not self._hopeless(bound):
            low, high = self._thin_out(low, high, floor)
            if low == high:
                return True
        halves = self._halves(low, high, near)
        if deadline is None and 3 * bound >= self.task.weight[0]:
            budget = work[0] + _LENS_BUDGET * size + _ROOT_BUDGET * (high - low)
            if all(self._finish(*part, floor, bound, budget) for part in halves):
                return True
            if self._finish_at_once(low, high, floor):
                return True
        return all(self._finish(*part, floor, bound, deadline) for part in halves)

    def _finish_at_once(self, low: int, high: int, floor: int) -> bool:
        from .tied_roots import best_vertex

        # The lens is taken again: the best weight has fallen since, and some roots are finished.
        task = self.task._replace(loose=np.inf)
        _, near, floor = narrow(self.search, self.spare, self.network, task, low, high, floor, True)
        if near < 0:
            return True
        darts = self.support.darts[low:high]
        found = best_vertex(self.search, self.network, task._replace(roots=task.roots[low:high]), darts, floor)
        if found is not None:
            bound_walks(self.spare, self.network, task._replace(roots=found), 0, len(found), 0)
        return found is not None

    def run(self, thorough: bool) -> bool:
        """Bound all stretches, and if `thorough` finish them, the most promising first. True if all are finished."""
        ends = self.support.ends
        bounds = np.zeros(len(ends) - 1)
        if len(bounds) > 1 or not thorough:
            survey(self.search, self.network, self.task, ends, bounds)
        if not thorough:
            return self._hopeless(bounds.min())
        for bound, (low, high) in sorted(zip(bounds.tolist(), pairwise(ends.tolist()), strict=True)):
            if bound < np.inf:
                self._finish(low, high, 0, bound, None)
        return True

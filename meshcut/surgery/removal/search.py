"""Rounds of finding the loops that need not wait for others, and cutting them.

A loop whose caps cannot be kept clear of the surface is refused, and the search is repeated without its edges. That
finds a loop beside it, or the handle's other loop. Only when nothing else is left is a refused loop cut after all.
"""

from itertools import compress

import numpy as np

from ...curves.handles.kinds import handle_pairs
from ...curves.handles.turns import Crossings
from ...errors import InputError
from ...kernels.arrays import Floats, Indices
from ...kernels.progress import listening, report
from ...kernels.stop import run_stoppable
from ...surface import Surface
from .operation import TASK, Operation

_REFUSALS = 6  # rounds in which loops may be refused
_LARGE = 100_000  # edges, from which a first search for short loops pays
_FEW = 8  # handles, up to which they may well all be small
_SHORT = 0.1  # of the root of the number of edges, in edges
_SAMPLES = 1000


def _uncrossed(surface: Surface, loops: list[Indices]) -> list[Indices]:
    """Of the loops of a minimum basis, ascending, those that cross no earlier one an odd number of times.

    Any lighter loop is a sum of earlier ones, so cutting it leaves these their handles, and they need not wait.
    """
    if not loops:
        return []
    crossed = Crossings(surface.embedding, loops).among(range(len(loops)))
    return list(compress(loops, np.tril(crossed).sum(axis=1) == 0))


class LoopSearch:
    def __init__(self, state: Operation, mode: str, limit: float) -> None:
        self.state = state
        self.mode = mode
        self.limit = limit
        self.refusals_left = _REFUSALS
        self.is_barred = np.zeros(len(state.costs) + 1, bool)  # by edge of the source, and last for one of a cap

    def run(self, by_length: bool) -> None:
        self._cut_all(across_caps=False)
        # A cap's edges can take a remaining loop under the limit. Only lengths say what they weigh.
        if by_length and self.state.cuts:
            self._cut_all(across_caps=True)
        report(TASK, self.state.source.genus, self.state.source.genus)

    def _cut_all(self, across_caps: bool) -> None:
        state = self.state
        while state.genus:
            report(TASK, len(state.cuts), state.source.genus)
            weights = state.lengths() if across_caps else state.weights()
            if self.is_barred.any():
                loops = self._other_loops(weights)
                if not loops:
                    self.is_barred[:] = False
                    self.refusals_left = 0
                    continue
            elif not (loops := self._loops(weights)):
                return
            refused = state.cut(loops, insist=self.refusals_left == 0)
            if refused:
                self.refusals_left -= 1
                self.is_barred[np.concatenate(refused)] = True
                self.is_barred &= self.refusals_left > 0

    def _other_loops(self, weights: Floats) -> list[Indices]:
        """The loops that keep off the barred edges."""
        try:
            return self._loops(np.where(self.is_barred[self.state.source_edges()], np.inf, weights))
        except InputError:  # too few edges are left to tell the kinds apart
            return []

    def _loops(self, weights: Floats) -> list[Indices]:
        return self._light_loops(weights) if self.mode == "shortest" else self._loops_of_kind(weights)

    def _light_loops(self, weights: Floats) -> list[Indices]:
        """Where all handles are small, their long loops are never searched for."""
        state = self.state
        if len(weights) > _LARGE and state.genus <= _FEW:
            short = _SHORT * weights[:: len(weights) // _SAMPLES].mean() * np.sqrt(len(weights))
            if short < self.limit:
                loops = _uncrossed(state.current, state.light_loops(weights, short))
                if len(loops) == state.genus:
                    return loops
        return _uncrossed(state.current, state.light_loops(weights, self.limit))

    def _loops_of_kind(self, weights: Floats) -> list[Indices]:
        """The simple tunnel or handle loops under the limit, ascending; if none is simple, any one loop.

        Loops of one kind cross evenly, so none need wait.
        """
        current = self.state.current
        with listening(None):
            pairs = run_stoppable(lambda stop: handle_pairs(current, weights, stop))
        walks = [np.concatenate((pair.tunnel if self.mode == "fill" else pair.handle).walks) for pair in pairs]
        wanted = [walk for walk in walks if weights[walk >> 1].sum() < self.limit]
        simple = sorted(filter(self._is_simple, wanted), key=lambda walk: weights[walk >> 1].sum())
        if wanted and not simple:
            self.state.n_strays += 1
            return self._light_loops(weights)[:1]
        return simple

    def _is_simple(self, walk: Indices) -> bool:
        tail = self.state.current.embedding.tail
        return len(np.unique(tail[walk])) == len(walk) and np.array_equal(tail[walk ^ 1], tail[np.roll(walk, -1)])

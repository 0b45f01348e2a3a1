"""The lightest even subgraph of a homology class, by enumerating crossing sequences (Theorem 4.2)."""

import math
from functools import partial

import numpy as np

from ...embedding import Embedding, decompose
from ...errors import LimitError
from ...homology.arcs import Arcs, puncture
from ...kernels.arrays import Floats, Indices, Mask, odd_mask
from ...kernels.progress import report
from ...kernels.stop import Stop, new_stop
from ..prepare import Improver, by_component
from ..solution import TIE, Solution
from .disk import Disk, Sequence
from .triangulations import MAX_ARCS, crossing_vectors, triangulations

MAX_BETTI = 3  # beyond this the enumeration needs a time limit
_MAX_STRIP = 1 << 22  # nodes; the given cycle is not tightened if its own annulus is larger
_BOUNDS = 4  # arcs that are tried for a lower bound


class _SequenceSearch:
    """The best member of a class so far, on a connected surface."""

    def __init__(self, embedding: Embedding, weights: Floats, start: Mask, stop: Stop) -> None:
        if embedding.n_holes == 0:
            embedding, weights, start = (
                puncture(embedding),
                np.append(weights, np.inf),
                np.append(start, False),
            )
        self.arcs = Arcs(embedding, weights)
        self.disk = Disk(self.arcs, weights)
        self.weights, self.stop = weights, stop
        self.best, self.weight = start, float(weights[start].sum())
        self._bounds: dict[Sequence, float] = {}
        self._cycles: dict[Sequence, Indices | None] = {}

    def cap(self) -> float:
        """What an improvement must be lighter than. It only falls, so what failed once stays failed."""
        return self.weight * TIE

    def _offer(self, cycles: list[Indices]) -> None:
        subgraph = odd_mask(np.concatenate(cycles), len(self.weights))
        if self.weights[subgraph].sum() < self.weight:
            self.best, self.weight = subgraph, float(self.weights[subgraph].sum())

    def tighten(self) -> None:
        """Shorten each cycle of the start within its homotopy class, so that pruning begins at once."""
        cycles = []
        for walk in decompose(self.arcs.embedding, self.best)[0]:
            if sequence := tuple(self.arcs.crossing_sequence(walk)):
                shorter = None
                if len(sequence) * self.disk.n <= _MAX_STRIP and not self.stop[0]:
                    shorter = self.disk.shortest_cycle(sequence, self.weights[walk >> 1].sum(), self.stop)
                cycles.append(walk >> 1 if shorter is None else shorter)
        self._offer(cycles)

    def _within_reach(self, sequences: list[Sequence]) -> bool:
        total = sum(self._bounds.get(sequence, 0.0) for sequence in sequences)
        for sequence in sequences:
            if total < self.cap() and sequence not in self._bounds:
                self._bounds[sequence] = self.disk.lower_bound(sequence, self.cap())
                total += self._bounds[sequence]
        return total < self.cap()

    def consider(self, sequences: list[Sequence]) -> None:
        """Try the shortest cycles with the crossing sequences of one triangulation."""
        cycles = []
        for sequence in sequences:
            if not self._within_reach(sequences):
                return
            if sequence not in self._cycles:
                self._cycles[sequence] = self.disk.shortest_cycle(sequence, self.cap(), self.stop)
            cycle = self._cycles[sequence]
            self._bounds[sequence] = math.inf if cycle is None else float(self.weights[cycle].sum())
            if cycle is None:
                return
            cycles.append(cycle)
        self._offer(cycles)

    def lower_bound(self) -> float:
        """No member of the class is lighter. It costs a few shortest-path searches."""
        odd = np.flatnonzero(self.arcs.parity(self.best))[-_BOUNDS:]
        bounds = (self.disk.odd_crossing_bound(arc, self.weight) for arc in odd if not self.stop[0])
        return max(bounds, default=0.0)

    def run(self) -> float | None:
        """Search the class, and return a lower bound if that ends without a proof."""
        parity, bound = self.arcs.parity(self.best), self.lower_bound()
        self.tighten()
        if bound >= self.cap():
            return None
        if len(parity) > MAX_ARCS:
            return bound

        order, chords = self.arcs.polygon(), np.zeros((2 * len(parity), 2 * len(parity)))
        for side in order.tolist():
            if not self.stop[0]:
                chords[side] = self.disk.chords(side, self.cap())
        total = math.prod(len(parity) + 1 - odd for odd in parity.tolist())
        for done, crossings in enumerate(crossing_vectors(parity), 1):
            for sequences in triangulations(order, crossings, chords, self.cap, self.stop):
                self.consider(sequences)
            if bound >= self.cap():
                break
            if self.stop[0]:
                return bound
            report("crossing vectors", done, total)
        return None


def crossing_bound(embedding: Embedding, weights: Floats, cycle: Mask) -> float:
    """A quick lower bound on a class of a connected surface with finite weights, from the arcs alone."""
    return _SequenceSearch(embedding, weights, cycle, new_stop()).lower_bound()


def _improve(embedding: Embedding, stop: Stop, weights: Floats, start: Mask) -> Solution:
    if stop[0]:
        return Solution(start, 0.0)
    search = _SequenceSearch(embedding, weights, start, stop)
    lower_bound = search.run()
    return Solution(search.best[: embedding.n_edges], lower_bound)


def lightest_subgraph(
    embedding: Embedding, weights: Floats, cycle: Mask, stop: Stop, seconds: float = math.inf
) -> Solution:
    """The lightest even subgraph homologous to a given one, in β^O(β) n log² n time.

    A component with β > 3 is a `LimitError` unless there is a time limit, at which the best found is
    returned.
    """

    def improver(part: Embedding) -> Improver:
        if part.betti > MAX_BETTI and seconds == math.inf:
            raise LimitError(
                f"method='crossing' is sure to finish only up to β = {MAX_BETTI}, and here β = {part.betti}; "
                "use method='auto' or 'cover', or set time_limit to get the best found and a bound"
            )
        return partial(_improve, part, stop)

    return by_component(embedding, weights, cycle, improver)

"""A minimum-weight homology basis, by de Pina's method: β shortest cycles, each in a two-sheeted cover.

Each step takes a cocycle that is even on all cycles so far, and adds the shortest cycle on which it is odd. Any
such cocycle will do. So those with short supports go first, several at a time on as many threads, and a class that
needs only a part of the basis gets only that.
"""

from collections import deque
from threading import Lock
from typing import NamedTuple

import numpy as np

from ...embedding import Embedding
from ...homology.gf2 import BitTable, parity
from ...homology.signatures import Block
from ...kernels.arrays import Floats, Indices, Longs
from ...kernels.progress import report
from ...kernels.stop import Stop
from ...kernels.threads import in_parallel
from .closed_walks import Cover, Walk, cover_of

_BATCH = 16  # cocycles that are searched at once; not the number of threads, on which no result may depend
_THREADED = 4000  # states that a search must settle to gain more from a thread than it loses waiting for the GIL


class Generator(NamedTuple):
    """A cycle of a minimum basis."""

    darts: Indices
    weight: float
    signature: int
    cocycle: int  # odd on this cycle and even on the others; no lighter cycle is odd under it


class Basis:
    """As much as has been asked for of the cycles lighter than a cap in a minimum basis of one component."""

    def __init__(self, cover: Cover, block: Block, cap: float = np.inf) -> None:
        self.cover, self.block, self.cap = cover, block, cap
        self._idle = [cover]  # one more is made for each further thread
        self._effort = cover.embedding.n_vertices / cover.signatures.width  # states a search, in the last batch
        self._cocycles = BitTable((1 << bit for bit in block.bits), block.bits)
        self._open = np.ones(len(block.bits), bool)  # by row of the table: not searched yet
        self._too_heavy = ~self._open  # by row: searched in vain
        self._found: dict[int, tuple[Walk, int]] = {}  # by row, with their signatures
        self._sizes = np.diff(cover.signatures.first[block.branches.start : block.branches.stop + 1])
        self._support = np.zeros(len(block.bits))  # by row: its number of edges, when last measured
        self._changed = self._open.copy()  # by row: since then

    def generators(self) -> list[Generator]:
        """The cycles so far, ascending."""
        found = [Generator(*cycle, signature, self._cocycles[row]) for row, (cycle, signature) in self._found.items()]
        return sorted(found, key=lambda generator: generator.weight)

    def _shortest_rows(self, rows: Longs) -> list[int]:
        """A batch of the rows with the shortest supports. Those seldom shrink, so only the front is measured again."""
        while True:
            batch = rows[np.argsort(self._support[rows], kind="stable")[:_BATCH]]
            if not self._changed[batch].any():
                return batch.tolist()
            for row in batch[self._changed[batch]].tolist():
                self._support[row] = self._sizes[self.cover.odd_branches(self._cocycles[row], self.block)].sum()
            self._changed[batch] = False

    def _add(self, row: int, cycle: Walk | None) -> None:
        report("homology basis", self.block.bits.stop - int(self._open.sum()), self.cover.signatures.width)
        self._open[row], self._too_heavy[row] = False, cycle is None
        if cycle is not None:
            signature = self.cover.signatures.of(cycle.darts >> 1)
            others = self._cocycles.odd(signature)
            others[row], self._found[row] = False, (cycle, signature)
            self._cocycles.add(others, self._cocycles[row])
            self._changed |= others

    def _odd_cycle(self, cover: Cover, cocycle: int) -> Walk | None:
        # On a torus, what is even on the first cycle counts its crossings. The sum of both dual arcs does too, but
        # it turns corners, which spoil the bounds.
        if len(self.block.bits) == cocycle.bit_count() == 2 and not cover.signatures.hole.any():
            ((first, _),) = self._found.values()
            return cover.crossing_cycle(first.darts, cocycle, self.block, self.cap)
        return cover.odd_cycle(cocycle, self.block, self.cap)

    def _search_batch(self, rows: list[int]) -> None:
        """Search some rows, and add their cycles in order, whichever search ends first.

        A row has to wait for another batch if an earlier cycle is odd under it, because that changes its cocycle.
        """
        cocycles = {row: self._cocycles[row] for row in rows}
        waiting, lock = deque(rows), Lock()
        cycles: dict[int, Walk | None] = {}

        def is_current(row: int) -> bool:
            return self._cocycles[row] == cocycles[row] and not self.cover.stop[0]

        def search(row: int) -> None:
            with lock:
                if not is_current(row):
                    return
                cover = self._idle.pop() if self._idle else self.cover.twin()
            cycle = self._odd_cycle(cover, cocycles[row])
            with lock:
                self._idle.append(cover)
                cycles[row] = cycle
                while waiting and (waiting[0] in cycles or not is_current(waiting[0])):
                    if is_current(first := waiting.popleft()):
                        self._add(first, cycles[first])

        before = sum(cover.work[0] for cover in self._idle)
        if self._effort >= _THREADED:
            in_parallel(search, rows)
        else:
            for row in rows:
                search(row)
        self._effort = (sum(cover.work[0] for cover in self._idle) - before) / len(rows)

    def extend(self, signature: int | None = None) -> None:
        """Find cycles until they span a signature, or until one that it needs is too heavy; without one, find all."""
        while not self.cover.stop[0]:
            needed = self._open if signature is None else self._cocycles.odd(signature)
            rows = np.flatnonzero(needed & self._open)
            if len(rows) == 0 or (needed & self._too_heavy).any():
                return
            self._search_batch(self._shortest_rows(rows))

    def summands(self, signature: int) -> list[Generator]:
        """The cycles whose sum has a signature, ascending. If it needs a heavier one, they are only some of them."""
        self.extend(signature)
        return [generator for generator in self.generators() if parity(generator.cocycle & signature)]


def light_generators(cover: Cover, block: Block, cap: float = np.inf) -> list[Generator]:
    """The cycles lighter than a cap in a minimum basis of one component, ascending.

    They span every even subgraph that is lighter than the cap, unless the search was stopped.
    """
    basis = Basis(cover, block, cap)
    basis.extend()
    report("homology basis", block.bits.stop, cover.signatures.width)
    return basis.generators()


def minimum_basis(embedding: Embedding, weights: Floats, stop: Stop) -> list[Indices]:
    """Simple cycles of least total weight that span the homology, ascending; fewer than β if inf forbids some."""
    cover = cover_of(embedding, weights, stop)
    found = [generator for block in cover.signatures.blocks for generator in light_generators(cover, block)]
    return [generator.darts for generator in sorted(found, key=lambda generator: generator.weight)]

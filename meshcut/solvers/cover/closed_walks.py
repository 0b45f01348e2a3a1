"""Shortest closed walks in the Z2-homology cover (section 5.2), which is searched and never built.

The cover is taken over a few *cocycles*, linear forms on signatures, instead of all β bits. A walk's class
is then the vector of its signature's inner products with them.
"""

import math
from collections.abc import Callable
from copy import copy
from typing import NamedTuple, cast

import numpy as np

from ...embedding import Embedding, split_simple
from ...errors import LimitError
from ...homology.gf2 import BitTable, parity
from ...homology.signatures import Block, Signatures, signatures
from ...kernels.arrays import INDEX, Floats, Indices, Mask, indices_of
from ...kernels.heap import NATURAL
from ...kernels.jit import loop
from ...kernels.search import Graph, Network, new_search
from ...kernels.stop import Stop
from ...kernels.threads import in_parallel
from . import bisection
from .root_searches import WalkTask, run_directed
from .stretches import Support, support_beside, support_of

MAX_STATES = 1 << 27  # at most 32 bytes each, and the system provides only those that a search touches
GROWTH = 4  # of a cap under which nothing was found
_LARGE = 20_000  # vertices
MAX_BITS = 14  # the lightest subgraph takes up to one search for each class


def max_bits(embedding: Embedding) -> int:
    """The most cocycles whose cover fits."""
    return min(MAX_BITS, max(1, (MAX_STATES // embedding.n_vertices).bit_length() - 1))


class Walk(NamedTuple):
    darts: Indices
    weight: float


class Lengths(NamedTuple):
    by_slot: Floats
    total: float  # of those that are finite
    finite: int  # their number


@loop
def _by_slot(dart: Indices, weights: Floats, shift: int, length: Floats) -> tuple[float, int]:
    total, finite = 0.0, 0
    for slot in range(len(dart)):
        length[slot] = weights[dart[slot] >> shift & NATURAL]
        if length[slot] < np.inf:
            total, finite = total + length[slot], finite + 1
    return total, finite


def _lengths(embedding: Embedding, weights: Floats) -> Lengths:
    length = np.empty(len(embedding.tail))
    return Lengths(length, *_by_slot(embedding.graph.dart, weights.ravel(), 2 - weights.ndim, length))


@loop
def _find_slots(graph: Graph, tail: Indices, crossed: Indices, slots: Indices) -> None:
    """List the slots of both darts of some edges. Each is sought outwards from the last, for the sake of hubs."""
    for end in range(2):
        slot = 0
        for i in range(len(crossed)):
            dart = crossed[i] ^ end
            low, high = graph.first[tail[dart]], graph.first[tail[dart] + 1]
            start, step = slot if low <= slot < high else low, 0
            while True:
                slot = low + (start - low + step) % (high - low)
                if graph.dart[slot] == dart:
                    break
                step = -step if step > 0 else 1 - step
            slots[2 * i + end] = slot


@loop
def _charge(first: Indices, slots: Indices, start: int, new: Indices, old: Indices, voltage: Indices) -> None:
    """Write the voltage of each branch that has a new one to its slots. `new` is for the branches from `start` on."""
    for branch in range(start, start + len(new)):
        if new[branch - start] != old[branch]:
            old[branch] = new[branch - start]
            for at in range(2 * first[branch], 2 * first[branch + 1]):
                voltage[slots[at]] = old[branch]


class Cover:
    """Searches for closed walks, with the working memory that they share. One thread may use it at a time."""

    def __init__(self, signatures: Signatures, weights: Floats, stop: Stop, lengths: Lengths | None = None) -> None:
        """`weights` is by edge, or (E, 2) by dart."""
        self.embedding, self.signatures, self.weights, self.stop = signatures.embedding, signatures, weights, stop
        self._length, total, finite = lengths or _lengths(self.embedding, weights)
        self._slots = np.empty(2 * len(signatures.crossed), INDEX)
        _find_slots(self.embedding.graph, self.embedding.tail, signatures.crossed, self._slots)
        self.short = 8 * total / max(finite, 1) or 1.0  # a first guess at a walk's weight
        self.long = 4 * total + 1.0 if weights.ndim == 1 else np.inf  # no shortest walk uses an edge thrice
        self._tables: dict[Block, BitTable] = {}
        self._clear()

    def _clear(self) -> None:
        """Make the memory that searches write to."""
        graph = self.embedding.graph
        self.network = Network(graph.first, graph.to, self._length, np.zeros(len(graph.to), INDEX), 0)
        self.voltage = np.zeros(len(self.signatures.branch_bits) + 1, INDEX)  # by branch
        self._blank = np.zeros(len(graph.to), bool)
        self.work = np.zeros(1)  # the states settled so far

    def twin(self) -> "Cover":
        """The same cover, for another thread."""
        twin = copy(self)
        twin._clear()
        return twin

    def odd_branches(self, cocycle: int, block: Block) -> Mask:
        """Which of a block's branches are in a cocycle's support."""
        if block not in self._tables:
            bits = self.signatures.branch_bits[block.branches.start : block.branches.stop]
            self._tables[block] = BitTable(bits, block.bits)
        return self._tables[block].odd(cocycle)

    def lift(self, cocycles: list[int], block: Block | None = None) -> None:
        """Take the cover over these cocycles. With a `block`, walks are sought in its component only."""
        signatures, bits = self.signatures, len(cocycles)
        if bits != self.network.bits:
            if bits > max_bits(self.embedding):
                raise LimitError(
                    f"the homology cover needs 2^{bits} sheets here (β = {signatures.width}), "
                    f"and 2^{max_bits(self.embedding)} fit"
                )
            self.network, states = self.network._replace(bits=bits), self.embedding.n_vertices << bits
            self._search, self._spare = new_search(states), new_search(2 * states)
            self._walk, self._ahead = np.empty(2 * states + 1, INDEX), np.empty(states)
        block = block or Block(range(signatures.width), range(len(signatures.branch_bits)))
        self._start, self._own = block.branches.start, np.zeros(len(block.branches), INDEX)
        for bit, cocycle in enumerate(cocycles):
            self._own[self.odd_branches(cocycle, block)] |= 1 << bit
        _charge(signatures.first, self._slots, self._start, self._own, self.voltage, self.network.voltage)

    def _support(self, target: int) -> Support:
        """The support of a bit of the class. A walk crosses that of each of its bits, so the shortest will do."""
        first, bits = self.signatures.first, self.network.bits
        odd = {bit: self._start + indices_of(self._own >> bit & 1 == 1) for bit in range(bits) if target >> bit & 1}
        bit = min(odd, key=lambda bit: (first[odd[bit] + 1] - first[odd[bit]]).sum()) if len(odd) > 1 else min(odd)
        return support_of(self.signatures, self.voltage, bits, bit, odd[bit], self._blank)

    def support(self, target: int) -> Support:
        """The same, for a search of another kind."""
        support = self._support(target)
        support.listed[support.darts] = False
        return support

    def _search_roots(self, support: Support, target: int, cap: float, thorough: bool) -> tuple[Walk | None, bool]:
        """The best walk found below the cap, and whether every stretch is finished."""
        darts = self.embedding.tail, self.embedding.graph.dart
        best = np.array([cap], float), self._walk
        task = WalkTask(support.roots, target, *darts, *best, self._ahead, bisection.LOOSE, self.work, self.stop)
        task.walk[0], finished = 0, True
        if self.weights.ndim == 1:
            finished = bisection.Bisection(self._search, self._spare, self.network, task, support).run(thorough)
        else:
            run_directed(self._search, self.network, task)
        self._search.mark[support.roots] = self._search.mark[support.roots ^ target] = 0
        walk = Walk(task.walk[1 : 1 + task.walk[0]].copy(), float(task.weight[0])) if task.walk[0] else None
        return walk, finished

    def shortest(self, target: int, cap: float = np.inf, guess: float = 0.0) -> Walk | None:
        """The shortest closed walk of a non-zero class, if it is lighter than the cap; if stopped, the best so far.

        The cap is approached in steps from a guess, so that the time depends on the answer and not on the cap.
        """
        return self._approach(self._support(target), target, cap, guess)

    def _approach(self, support: Support, target: int, cap: float, guess: float) -> Walk | None:
        cap, count = min(cap, self.long), len(support.ends) - 1
        # The search from a single stretch needs no cap: it ends at half the weight of its lightest path.
        trial = max(guess, self.short) if self.weights.ndim == 1 and count > 1 else cap
        while True:
            trial = cap if 1.5 * trial >= cap else trial
            walk, _ = self._search_roots(support, target, trial, True)
            if walk is not None or trial == cap or self.stop[0]:
                support.listed[support.darts] = False
                return walk
            # Many curves mean many handles, among which the area within a radius grows fast.
            trial *= max(GROWTH / math.sqrt(count), 1.5)

    def below(self, target: int, cap: float) -> Walk | None:
        """As `shortest`, for a cap that is near the answer."""
        return self.shortest(target, cap, cap)

    def _odd_part(self, walk: Walk | None, cocycle: int) -> Walk | None:
        """The simple cycle in a shortest odd walk, on which edges of weight 0 can hang further cycles."""
        if walk is None or len(set(self.embedding.tail[walk.darts].tolist())) == len(walk.darts):
            return walk
        cycles, _ = split_simple(self.embedding, walk.darts)
        return walk._replace(darts=next(c for c in cycles if parity(self.signatures.of(c >> 1) & cocycle)))

    def odd_cycle(self, cocycle: int, block: Block, cap: float, guess: float = 0.0) -> Walk | None:
        """The shortest simple cycle that is odd under a cocycle, if it is lighter than the cap."""
        self.lift([cocycle], block)
        return self._odd_part(self.shortest(1, cap, guess), cocycle)

    def crossing_cycle(self, cycle: Indices, cocycle: int, block: Block, cap: float) -> Walk | None:
        """As `odd_cycle`, for a cocycle that counts the crossings of a simple cycle, which then gives the roots."""
        self.lift([0], block)
        support = support_beside(self.embedding, cycle, self._blank)
        slots = np.empty(2 * len(support.darts), INDEX)
        _find_slots(self.embedding.graph, self.embedding.tail, support.darts, slots)
        self.network.voltage[slots] = 1
        walk = self._approach(support, 1, cap, 0.0)
        self.network.voltage[slots] = 0
        return self._odd_part(walk, cocycle)

    def glimpse(self, cocycle: int, block: Block, cap: float) -> tuple[Walk | None, bool]:
        """An odd cycle below the cap, if a search or two from each stretch finds one, and whether none is lighter."""
        self.lift([cocycle], block)
        support = self._support(1)
        walk, finished = self._search_roots(support, 1, cap, False)
        support.listed[support.darts] = False
        return self._odd_part(walk, cocycle), finished


def cover_of(
    embedding: Embedding, weights: Floats, stop: Stop, label: Callable[[Embedding], Signatures] = signatures
) -> Cover:
    """The cover of a surface. On a large one, a second thread prepares the graph while the first labels it."""
    if embedding.n_vertices < _LARGE:
        return Cover(label(embedding), weights, stop)
    steps = [lambda: label(embedding), lambda: (embedding.vertex_component, _lengths(embedding, weights))[1]]
    labels, lengths = cast(tuple[Signatures, Lengths], in_parallel(lambda step: step(), steps))
    return Cover(labels, weights, stop, lengths)

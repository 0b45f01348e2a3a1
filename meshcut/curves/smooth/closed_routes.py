"""The lightest closed curve of a homology class, by searches over chords (Lemmas 5.3 and 5.4).

A curve of the class crosses the support of a cocycle, so it passes a *root* beside that. One search from a stretch of
roots bounds all their curves from below. Stretches are halved, the most promising first, until they are short. The
lightest route through a root of each short one is then pulled tight, and only the tight curves are compared: chords
overstate a weight by a share that depends on the direction.
"""

import heapq
from collections.abc import Callable
from functools import partial, reduce
from itertools import pairwise
from operator import xor
from typing import NamedTuple

import numpy as np

from ...embedding import Embedding
from ...homology.signatures import Block, Signatures, signatures, signatures_between
from ...kernels.arrays import INDEX, Indices, Mask
from ...kernels.search import Search, new_search
from ...kernels.stop import Stop
from ...solvers.cover import Cover, Support, cover_of
from ...solvers.solution import TIE
from . import searches
from .chords import bias, chords_of, forget
from .proxy import Proxy, proxy_of
from .pulling import ROUGH, pulled
from .searches import IN_LENS, LENS, TO_MIDDLE
from .steiner_points import Subdivided, subdivided
from .strips import Strip, route_along, strip_of_path, strips_of_loop
from .terrain import Terrain

_WORD = 63  # with more bits than this, chords carry the voltages of one cover in place of signatures
_GAIN = 0.002  # a curve that is lighter than the best by less than this share may be missed
_USUAL_BIAS = 0.6  # the share of the worst bias that a whole curve reaches
_SHORT = 0.04  # a stretch is short, and a vertex near a root, within this share of a curve's length
_WORK = 2e7  # chords that halving may try for one class on a small mesh
_SMALL = 20_000  # vertices; a larger mesh gets less in proportion
_WORK_A_LENS = 2  # and on any mesh, this many times those of the search from each whole stretch
_LAST_TRIES = 3  # stretches that are still tried when that is spent


class TightLoop(NamedTuple):
    """A closed curve across faces. One that passes through holes with free rims has a strip for each arc between."""

    strips: list[Strip]
    weight: float
    signature: int


def total_weight(loops: list[TightLoop]) -> float:
    return sum(loop.weight for loop in loops)


def total_signature(loops: list[TightLoop]) -> int:
    return reduce(xor, (loop.signature for loop in loops), 0)


def _tight_loop(terrain: Terrain, strips: list[Strip], signature: int) -> TightLoop:
    tight = [pulled(terrain, strip, ROUGH, closed=strip.closed) for strip in strips]
    return TightLoop([strip for strip, _ in tight], sum(weight for _, weight in tight), signature)


class _RootRange(NamedTuple):
    """Some consecutive roots, with what a search from them found."""

    bound: float
    low: int
    high: int
    near: int  # the position of a root between the ends of the lightest way to their mirrors


class ChordCover:
    """Searches for closed curves across faces."""

    def __init__(self, terrain: Terrain, cover: Cover, reach: float, copy: Proxy | Subdivided | None) -> None:
        """`cover` is that along edges, whose signatures and roots the searches use. It is on a `copy` of the mesh,
        if that is searched in its place. No curve that is sought is much longer than `reach`.
        """
        self.terrain, self.cover, self._copy = terrain, cover, copy
        self.searched = terrain if copy is None else copy.terrain
        labels = cover.signatures
        self._is_wide = labels.width > _WORD
        words = [0] * len(labels.branch_bits) if self._is_wide else labels.branch_bits
        self._chords = chords_of(self.searched, reach, labels.branch, np.array([*words, 0], np.int64))
        self._bias = bias(self._chords)
        self._bits = 0
        self._rank = np.zeros(len(self.searched.leaving), INDEX)

    def signature(self, walk: Indices) -> int:
        """Of a closed walk along the mesh's edges."""
        return self.cover.signatures.of(walk >> 1 if self._copy is None else self._copy.edges_of(walk))

    def tight(self, walk: Indices) -> TightLoop:
        """A closed walk along the mesh's edges, pulled tight."""
        strips = strips_of_loop(self.terrain, route_along(self.terrain, walk))
        return _tight_loop(self.terrain, strips, self.signature(walk))

    def tight_in_mesh(self, walk: Indices, route: Strip | None = None) -> TightLoop:
        """The same for a closed walk of `cover`, or for a route beside it."""
        route = route or route_along(self.searched, walk)
        strips = strips_of_loop(self.terrain, route) if self._copy is None else self._copy.strips_in_mesh(route, walk)
        return _tight_loop(self.terrain, strips, self.cover.signatures.of(walk >> 1))

    def lift(self, cocycles: list[int], block: Block) -> None:
        """Take the cover over some cocycles of one component."""
        self.cover.lift(cocycles, block)
        if len(cocycles) != self._bits:
            states = len(self._rank) << len(cocycles)
            self._outer, self._inner = new_search(states), new_search(states)
        if self._is_wide:
            self._chords = forget(self._chords)._replace(branch_signature=self.cover.voltage.astype(np.int64))
            cocycles = [1 << bit for bit in range(len(cocycles))]
        self._sheets = searches.sheets_of(self._chords, cocycles, self.cover.stop)
        self._bits = len(cocycles)

    def shortest(self, target: int, cap: float) -> TightLoop | None:
        """The lightest curve found of a non-zero class, if it is lighter than the cap."""
        self._sheets = self._sheets._replace(target=target)
        self._best: TightLoop | None = None
        self._cap = cap
        self._allowed = _WORK * min(1.0, _SMALL / len(self._rank))
        self._tried: set[int] = set()
        for roots in self._roots() if cap > 0 else []:
            self._search_stretch(roots)
        return self._best

    def shortest_through(self, vertex: int, target: int, cap: float) -> tuple[Strip, float] | None:
        """The same for a curve that starts and ends at a vertex, and its weight. It takes no copy of the mesh."""
        self._sheets = self._sheets._replace(target=target)
        self._cap = cap
        self._allowed = 0.0
        _, middle = self._search(self._outer, np.array([vertex << self._bits], INDEX), TO_MIDDLE)
        if middle < 0:
            return None
        route, _ = searches.route_of(self.terrain, self._chords, self._sheets, self._outer, middle)
        strip, weight = pulled(self.terrain, strip_of_path(self.terrain, route), ROUGH, closed=False)
        return (strip, weight) if weight < cap * TIE else None

    @property
    def _limit(self) -> float:
        """The weight of a route that may still become lighter than the best curve."""
        return self._cap * (1 + max(_USUAL_BIAS * self._bias - _GAIN, -1e-6))

    def _far_roots(self, support: Support) -> tuple[Indices, Indices]:
        """The ends of the chords that cross a support far from its own roots, and the position of the nearest root."""
        weights = self.searched.weights[support.darts >> 1]
        if weights.max(initial=0, where=np.isfinite(weights)) <= 2 * _SHORT * self._cap:
            return support.roots[:0], support.roots[:0]
        search, fringe = self._outer, np.empty((len(self._rank), 3), INDEX)
        searches.start(search, support.roots)
        count = searches.find_fringe(self.searched, self._chords, self._sheets, search, support.bit, self._rank, fringe)
        states, owners, crosses = fringe[:count].T
        self._rank[states >> self._bits] = 0
        far = (crosses > 0) & (search.distance[states] > _SHORT / 2 * self._cap)
        return states[far], owners[far]

    def _roots(self) -> list[Indices]:
        """The stretches of roots, each in its order along the support."""
        support = self.cover.support(self._sheets.target)
        far, owners = self._far_roots(support)
        positions = np.concatenate([np.arange(len(support.roots)), owners])
        order = np.argsort(positions, kind="stable")
        roots = np.concatenate([support.roots, far])[order]
        stretches = (roots[low:high] for low, high in pairwise(np.searchsorted(positions[order], support.ends)))
        return [stretch[np.sort(np.unique(stretch, return_index=True)[1])] for stretch in stretches]

    def _spread(self, search: Search, extent: int) -> tuple[float, int]:
        arguments = self.searched, self._chords, self._sheets, search, self._outer
        bound, middle, work = searches.spread(*arguments, self._limit, extent)
        self._allowed += _WORK_A_LENS * work if search is self._outer else -work
        return bound, middle

    def _search(self, search: Search, roots: Indices, extent: int) -> tuple[float, int]:
        searches.start(search, roots)
        return self._spread(search, extent)

    def _pull(self, search: Search, middle: int) -> None:
        route, walk = searches.route_of(self.searched, self._chords, self._sheets, search, middle)
        loop = self.tight_in_mesh(walk, route)
        if loop.weight < self._cap * TIE:
            self._best, self._cap = loop, loop.weight

    def _bound(self, search: Search, roots: Indices, low: int, high: int, extent: int) -> _RootRange | None:
        """Search from a stretch, and pull the lightest route if it closes. None if no route leaves hope."""
        bound, middle = self._search(search, roots[low:high], extent)
        if middle < 0 or self.cover.stop[0]:
            return None
        first, last = (low + searches.root_of(search, state) for state in (middle, middle ^ self._sheets.target))
        if first == last and roots[first] not in self._tried:
            self._tried.add(roots[first])
            self._pull(search, middle)
        if search is self._outer:
            points = self.searched.points[searches.states_to(search, middle) >> self._bits]
            length = np.linalg.norm(np.diff(points, axis=0), axis=1).sum()
            self._short = _SHORT * length * bound / (search.distance[middle] or np.inf)
        return _RootRange(bound, low, high, (first + last) // 2 if 2 * abs(first - last) <= high - low else first)

    def _try_root(self, roots: Indices, at: int, extent: int) -> None:
        if roots[at] not in self._tried:
            self._bound(self._inner, roots, at, at + 1, extent)
            self._tried.add(roots[at])

    def _is_short(self, roots: Indices) -> bool:
        return bool(np.linalg.norm(np.ptp(self.searched.points[roots >> self._bits], axis=0)) <= self._short)

    def _search_stretch(self, roots: Indices) -> None:
        whole = self._bound(self._outer, roots, 0, len(roots), TO_MIDDLE)
        if whole is None:
            return
        if whole.bound * (1 + 10 * self._bias) < self._cap:  # or the lens would be far too large
            self._try_root(roots, whole.near, TO_MIDDLE)
        if whole.bound >= self._limit:
            return
        self._spread(self._outer, LENS)
        mirrors = roots ^ self._sheets.target
        in_lens = (self._outer.mark[mirrors] >= self._outer.clock[0]) & (self._outer.distance[mirrors] < self._limit)
        if in_lens.any():
            near = min(int(np.count_nonzero(in_lens[: whole.near])), int(in_lens.sum()) - 1)
            self._halve(roots[in_lens], whole._replace(high=int(in_lens.sum()), near=near))

    def _halve(self, roots: Indices, whole: _RootRange) -> None:
        waiting = [whole]
        last_tries = _LAST_TRIES
        while waiting and waiting[0].bound < self._limit and last_tries > 0:
            _, low, high, near = heapq.heappop(waiting)
            last_tries -= self._allowed < 0
            if self._allowed < 0 or self._is_short(roots[low:high]):
                self._try_root(roots, near, IN_LENS)
                continue
            for start, stop in pairwise((low, (low + high) // 2, high)):
                if half := self._bound(self._inner, roots, start, stop, IN_LENS):
                    heapq.heappush(waiting, half)


def chord_cover(
    embedding: Embedding, terrain: Terrain, reach: float, stop: Stop, *, capped: bool, holes: Mask | None = None
) -> ChordCover:
    """The searches on a mesh, or on a coarser or finer copy.

    If its holes are `capped`, a curve keeps its class across them. `holes` are closed faces that count as holes.
    """
    copy = proxy_of(embedding, terrain) or subdivided(terrain, reach)
    searched = terrain
    if copy is not None:
        embedding, searched = copy.embedding, copy.terrain
        holes = None if holes is None else holes[copy.face_source]
    label: Callable[[Embedding], Signatures] = signatures
    if holes is not None:
        hole = np.append(holes, np.full(embedding.n_holes, not capped))
        between = hole[embedding.face[0::2]] & hole[embedding.face[1::2]] & np.isinf(searched.weights)
        label = partial(signatures_between, hole=hole, edges=~between)
    cover = cover_of(embedding.capped if capped else embedding, searched.weights, stop, label)
    return ChordCover(terrain, cover, reach, copy)

"""A mesh between rounds of cutting and capping, and how its edges relate to the input's."""

from collections import defaultdict
from dataclasses import replace
from itertools import compress

import numpy as np

from ...curves.tracing import curves_of, curves_of_walks
from ...geometry.intersections import intersections
from ...homology.signatures import signatures
from ...kernels.arrays import INDEX, Array, Floats, Indices, Longs, Mask, distinct, mask_of
from ...kernels.progress import listening
from ...kernels.stop import Stop, run_stoppable
from ...repair.sides import following
from ...results import Curves
from ...solvers.cover import Cover, Generator, light_generators
from ...surface import Surface
from ..caps import Parted, part_along, with_fillers, with_thin_caps
from ..draft import FILLER, Draft, draft_of, find_pairs, find_sides, select, surface_of_draft, unglue

TASK = "removing handles"


def disjoint(loops: list[Array], n_vertices: int) -> Mask:
    """Loops, given by their vertices, of which none touches another; the earlier ones first."""
    taken, chosen = np.zeros(n_vertices, bool), np.zeros(len(loops), bool)
    for number, loop in enumerate(loops):
        if not taken[loop].any():
            taken[loop] = chosen[number] = True
    return chosen


def _steps(loops: list[Longs]) -> Longs:
    return np.vstack([np.stack([loop, np.roll(loop, -1)], axis=1) for loop in loops])


def _carried(loops: list[Longs], old: Draft, new: Draft) -> list[Longs]:
    """The loops of a draft that are still closed after a cut, on the copies of their vertices."""
    if not loops:
        return []
    sides = np.flatnonzero(find_sides(old, _steps(loops)) >= 0)
    ends = np.stack([sides, following(sides)], axis=1)
    copies, onward = defaultdict(list), {}
    for (u, v), (a, b) in zip(old.faces.ravel()[ends].tolist(), new.faces.ravel()[ends].tolist(), strict=True):
        copies[u].append(a)
        onward[a, v], onward[b, u] = b, a

    def followed(loop: list[int]) -> list[int]:
        for start in dict.fromkeys(copies[loop[0]]):
            walk = [start]
            for vertex in loop[1:] + loop[:1]:
                walk.append(onward.get((walk[-1], vertex), -1))
            if walk[-1] == start:
                return walk[:-1]
        return []

    return [np.array(walk) for loop in loops if (walk := followed(loop.tolist()))]


def _thin_crossings(old: Draft, capped: Draft) -> Floats:
    """A point in each face of some back-to-back caps that meets the surface. Their `vertex_map` is to the old draft."""
    points = np.vstack([old.vertices, capped.vertices])
    is_on_rim = mask_of(capped.faces[: len(old.faces)], len(capped.vertices))
    point = np.where(is_on_rim, capped.vertex_map, len(old.vertices) + np.arange(len(is_on_rim)))
    caps = point[capped.faces[len(old.faces) :]]
    met = intersections(points, caps, old.faces[old.face_map != FILLER])
    return points[caps[distinct(met.mixed[:, 0])]].mean(axis=1)


class Operation:
    """Fillers close the input's holes while it lasts, so that loops may follow their rims."""

    def __init__(self, source: Surface, costs: Floats, gap: float | None) -> None:
        self.source, self.costs, self.gap = source, costs, gap
        self.draft = with_fillers(draft_of(source), source)
        self.centres = slice(source.n_vertices, len(self.draft.vertices))  # of the fillers
        self.is_copy = np.arange(len(self.draft.vertices)) < source.n_vertices  # by vertex: it is none of a cap's own
        self.cuts: list[Indices] = []  # as darts of the source; -1 for a step across a cap
        self.n_turned = 0  # faces that a gap turned over
        self.widest_forced = 0.0  # the widest gap that float32 needed in place of the one asked for
        self.crossings = np.zeros((0, 3))  # a point in each face that has come to meet another
        self.n_strays = 0  # loops that are not of the kind asked for
        self._current = source if source.n_boundaries == 0 and source.mesh.kept.all() else None

    @property
    def genus(self) -> int:
        return self.source.genus - len(self.cuts)

    @property
    def current(self) -> Surface:
        """The surface of the draft."""
        if self._current is None:
            self._current = surface_of_draft(self.draft)
        return self._current

    def _source_darts(self, pairs: Longs) -> Indices:
        """For some edges of the draft, from tail to head, the source's dart that each copies, or -1."""
        source = self.source
        u, v = self.draft.vertex_map[pairs].T
        tails = source.embedded_vertices(u)
        is_tail = mask_of(tails[tails >= 0], source.embedding.n_vertices)
        candidates = distinct(np.flatnonzero(is_tail.take(source.embedding.tail)) >> 1)
        edge = np.append(candidates, -1)[find_pairs(source.pairs(candidates), u, v, source.n_vertices)]
        dart = 2 * edge + (source.walk_vertices(2 * edge.astype(INDEX)) != u)
        return np.where((edge >= 0) & self.is_copy[pairs].all(axis=1), dart, -1).astype(INDEX)

    def source_edges(self) -> Indices:
        """By current edge: the source's that it copies, or -1."""
        if self.current is self.source:
            return np.arange(len(self.costs), dtype=INDEX)
        return self._source_darts(self.current.edges) >> 1

    def weights(self) -> Floats:
        """By current edge: the source's, and inf across caps and fillers."""
        return np.append(self.costs, np.inf)[self.source_edges()]

    def lengths(self) -> Floats:
        """By current edge: its length, and inf across fillers."""
        edges = self.current.edges
        return np.where(
            ((edges >= self.centres.start) & (edges < self.centres.stop)).any(axis=1), np.inf, self.current.lengths
        )

    def light_loops(self, weights: Floats, limit: float) -> list[Indices]:
        """The loops of a minimum basis of the current surface that are under a limit, ascending."""
        embedding = self.current.embedding

        def search(stop: Stop) -> list[Generator]:
            cover = Cover(signatures(embedding), weights, stop)
            return [loop for block in cover.signatures.blocks for loop in light_generators(cover, block, limit)]

        with listening(None):
            return [loop.darts for loop in sorted(run_stoppable(search), key=lambda loop: loop.weight)]

    def cut(self, walks: list[Indices], *, insist: bool = True) -> list[Longs]:
        """Cut and cap independent simple loops of the current surface.

        Those that touch take turns, and one that an earlier one crosses is left out. Without `insist`, so is one that
        would make faces meet. Those are returned, as the source's edges along them.
        """
        loops = [self.current.walk_vertices(walk) for walk in walks]
        refused = []
        while loops:
            old = self.draft
            is_apart = disjoint(loops, len(old.vertices))
            refused += self._cut_disjoint(list(compress(loops, is_apart)), insist)
            loops = _carried(list(compress(loops, ~is_apart)), old, self.draft)
        return refused

    def _parted(self, loops: list[Longs]) -> Parted:
        """The draft cut along disjoint loops, with its `vertex_map` to the draft as it is."""
        draft = replace(self.draft, vertex_map=np.arange(len(self.draft.vertices)))
        steps = _steps(loops)
        if self.gap != 0:
            return part_along(draft, steps, self.gap)
        loop_of_step = np.repeat(np.arange(len(loops)), [len(loop) for loop in loops])
        capped = with_thin_caps(unglue(draft, steps), loop_of_step[find_sides(draft, steps)])
        return Parted(capped, 0, 0.0, _thin_crossings(draft, capped), steps[:0, 0])

    def _cut_disjoint(self, loops: list[Longs], insist: bool) -> list[Longs]:
        parted = self._parted(loops)
        refused = []
        while not insist and len(parted.crossing_at):
            is_blamed = mask_of(parted.crossing_at, len(self.draft.vertices))
            darts = [self._source_darts(_steps([loop])) for loop in loops if is_blamed[loop].any()]
            refused += [(some[some >= 0] >> 1).astype(np.int64) for some in darts]
            loops = [loop for loop in loops if not is_blamed[loop].any()]
            if not loops:
                return refused
            parted = self._parted(loops)

        self.cuts += np.split(self._source_darts(_steps(loops)), np.cumsum([len(loop) for loop in loops])[:-1])
        self.n_turned += parted.n_turned
        self.widest_forced = max(self.widest_forced, parted.widest_forced)
        self.crossings = np.vstack([self.crossings, parted.crossings])
        old, rows = self.draft, parted.draft.vertex_map
        self.is_copy = self.is_copy[rows] & mask_of(parted.draft.faces[: len(old.faces)], len(rows))
        self.draft = replace(parted.draft, vertex_map=old.vertex_map[rows])
        self._current = None
        return refused

    def without_fillers(self) -> Draft:
        if self.source.n_boundaries == 0:
            return self.draft
        vertices = np.ones(len(self.draft.vertices), bool)
        vertices[self.centres] = False
        return select(self.draft, vertices, self.draft.face_map != FILLER)

    def seams(self, method: str) -> Curves:
        """The loops, lightest first. If any crossed a cap, their parts that lie on the source."""
        darts = np.concatenate([np.zeros(0, INDEX), *self.cuts])
        if (darts < 0).any():
            return curves_of(self.source, mask_of(darts[darts >= 0] >> 1, len(self.costs)), self.costs, method, 0.0)
        loops = sorted(self.cuts, key=lambda walk: self.costs[walk >> 1].sum())
        return curves_of_walks(self.source, loops, self.costs, method, 0.0)

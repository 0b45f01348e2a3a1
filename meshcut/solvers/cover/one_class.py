"""The lightest even subgraph and the shortest closed walk of a homology class (section 5.3).

Asking for the right class under only some cocycles gives a lower bound, and the optimum if the answer turns
out to be in the class. So cocycles are added one at a time, each one that the last answer violated. They are
the duals of a minimum basis, which makes each of them count: no cycle lighter than its generator is odd under it.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ...embedding import Embedding, decompose
from ...embedding.trees import path_from_root, reversed_walk
from ...errors import LimitError
from ...homology.gf2 import project
from ...homology.signatures import Block
from ...kernels.arrays import INDEX, Floats, Indices, Mask, indices_of, mask_of
from ...kernels.search import shortest_paths
from ...kernels.stop import Stop
from ..solution import TIE, Solution
from .basis import Basis, Generator
from .closed_walks import MAX_BITS, Cover, Walk, cover_of, max_bits
from .dynamic_program import Assembly


class _BestMember(NamedTuple):
    """A member of the class in one component, and what is proved about the optimum."""

    darts: Indices
    weight: float
    lower_bound: float

    @property
    def proved(self) -> bool:
        return self.lower_bound >= self.weight * TIE


def _weigh(cover: Cover, darts: Indices) -> float:
    return float((cover.weights[darts >> 1] if cover.weights.ndim == 1 else cover.weights.ravel()[darts]).sum())


def _sum_of(cover: Cover, walks: list[Indices]) -> Walk:
    """The even subgraph that is the sum of closed walks, as one dart of each edge."""
    edges, times = np.unique(np.concatenate(walks) >> 1, return_counts=True)
    darts = 2 * edges[times % 2 == 1]
    return Walk(darts, _weigh(cover, darts))


def _tour_of(cover: Cover, weights: Floats, walks: list[Indices]) -> Walk:
    """One closed walk that is homologous to a sum of them: it goes out to each loop and back."""
    embedding = cover.embedding
    loops, _ = decompose(embedding, mask_of(_sum_of(cover, walks).darts >> 1, embedding.n_edges))
    legs = [min(loop, reversed_walk(loop), key=partial(_weigh, cover)) for loop in loops]
    if len(legs) > 1:
        forest = shortest_paths(embedding.graph, np.minimum(weights, 1e290), embedding.tail[legs[0][:1]])
        for i, loop in enumerate(legs):
            loop = np.roll(loop, -forest.distance[embedding.tail[loop]].argmin())
            path = path_from_root(embedding.tail, forest.dart, embedding.tail[loop[0]])
            legs[i] = np.concatenate([path, loop, reversed_walk(path)])
    darts = np.concatenate(legs)
    return Walk(darts, _weigh(cover, darts))


def _add_cocycles(
    cover: Cover,
    basis: Basis,
    start: Walk,
    relaxed: Callable[[list[Generator], int, float], list[Indices] | None],
    combine: Callable[[list[Indices]], Walk],
    bits: int = MAX_BITS,
) -> _BestMember:
    """Improve a member of a class until it is proved optimal, the bits run out or the search is stopped.

    `relaxed(chosen, target, cap)` returns the lightest walks below the cap that are right under the chosen
    generators' cocycles, and `combine` makes a member of the class from walks that sum to it.
    """
    wanted = cover.signatures.of(start.darts >> 1)
    bound = max((generator.weight for generator in basis.summands(wanted)), default=0.0)
    best = _BestMember(*start, bound)
    chosen: list[Generator] = []
    walks: list[Indices] = []
    while True:
        error = wanted ^ cover.signatures.of(np.concatenate([np.zeros(0, INDEX), *walks]) >> 1)
        violated = basis.summands(error)
        mended = walks + [generator.darts for generator in violated]
        if not mended or cover.signatures.of(np.concatenate(mended) >> 1) != wanted:
            # The class needs a cycle that is no lighter than the start.
            return best if cover.stop[0] else best._replace(lower_bound=best.weight)
        member = combine(mended) if violated or len(walks) > 1 else Walk(walks[0], _weigh(cover, walks[0]))
        if member.weight < best.weight:
            best = _BestMember(*member, best.lower_bound)
        if best.proved or cover.stop[0] or len(chosen) == min(bits, max_bits(cover.embedding)):
            return best
        chosen.append(violated[-1])
        cocycles = [generator.cocycle for generator in chosen]
        cover.lift(cocycles, basis.block)
        answer = relaxed(chosen, project(wanted, cocycles), best.weight)
        if not cover.stop[0]:
            bound = best.weight if answer is None else sum(_weigh(cover, walk) for walk in answer)
            best = best._replace(lower_bound=max(best.lower_bound, bound))
        if answer is None:
            return best
        walks = answer


def _too_many_sheets(cover: Cover, needed: str) -> LimitError:
    return LimitError(
        f"method='cover' needs {needed} sheets for this class (β = {cover.signatures.width}), and "
        f"2^{max_bits(cover.embedding)} fit; use method='auto', or set time_limit to get the best found and a bound"
    )


def _basis_for(cover: Cover, block: Block, start: Walk, insist: bool) -> Basis:
    basis = Basis(cover, block, start.weight)
    needed = len(basis.summands(cover.signatures.of(start.darts >> 1)))
    if insist and needed > max_bits(cover.embedding):
        raise _too_many_sheets(cover, f"about 2^{needed}")
    return basis


def _insist_on(cover: Cover, best: _BestMember) -> None:
    if not best.proved and not cover.stop[0]:
        raise _too_many_sheets(cover, f"more than 2^{max_bits(cover.embedding)}")


def lightest_subgraph(
    embedding: Embedding, weights: Floats, cycle: Mask, stop: Stop, seconds: float = math.inf, bits: int = MAX_BITS
) -> Solution:
    """The lightest even subgraph homologous to a given one (Theorem 5.8), one component at a time.

    If it needs more bits than fit or are allowed, raises `LimitError`, or under a time limit returns the best found.
    """
    return lightest_like(cover_of(embedding, weights, stop), indices_of(cycle), seconds, bits)


def lightest_like(cover: Cover, edges: Indices, seconds: float, bits: int = MAX_BITS) -> Solution:
    """As `lightest_subgraph`, for the even subgraphs with the same signature as some edges."""
    embedding = cover.embedding
    wanted, component = cover.signatures.of(edges), embedding.vertex_component[embedding.tail[2 * edges]]
    results = []
    for block in cover.signatures.blocks:
        if wanted & block.mask == 0:
            continue
        own = embedding.vertex_component[embedding.tail[2 * cover.signatures.leftover[block.bits.start]]]
        start = _sum_of(cover, [2 * edges[component == own]])
        basis = _basis_for(cover, block, start, seconds == math.inf)
        results.append(_add_cocycles(cover, basis, start, Assembly(cover).refine, partial(_sum_of, cover), bits))
        if seconds == math.inf:
            _insist_on(cover, results[-1])
    darts = np.concatenate([np.zeros(0, INDEX), *(best.darts for best in results)])
    chosen = _sum_of(cover, [darts]).darts >> 1
    proved = all(best.proved for best in results)
    return Solution(mask_of(chosen, embedding.n_edges), None if proved else sum(b.lower_bound for b in results))


def shortest_closed_walk(
    embedding: Embedding, weights: Floats, cycle: Mask, stop: Stop, seconds: float = math.inf
) -> Solution:
    """The darts of the shortest closed walk homologous to an even subgraph (Theorem 5.6).

    The class must be non-zero in at most one component. `weights` is by edge, or (E, 2) by dart.
    """
    cover = cover_of(embedding, weights, stop)
    wanted = cover.signatures.of(cycle)
    if wanted == 0:
        return Solution(np.zeros(0, INDEX))
    (block,) = (block for block in cover.signatures.blocks if wanted & block.mask)
    component = embedding.vertex_component[embedding.tail[0::2]]
    own = cycle & (component == component[cover.signatures.leftover[block.bits.start]])

    # The cheaper direction of each edge bounds a directed walk from below, which is all that the basis must do.
    undirected = cover if weights.ndim == 1 else Cover(cover.signatures, weights.min(axis=1), stop)
    combine = partial(_tour_of, cover, weights if weights.ndim == 1 else weights.sum(axis=1))
    start = combine([2 * np.flatnonzero(own).astype(INDEX)])
    basis = _basis_for(undirected, block, start, seconds == math.inf)

    def relaxed(chosen: list[Generator], target: int, cap: float) -> list[Indices] | None:
        walk = cover.shortest(target, cap, 1.5 * chosen[0].weight)
        return None if walk is None else [walk.darts]

    best = _add_cocycles(cover, basis, start, relaxed, combine)
    if seconds == math.inf:
        _insist_on(cover, best)
    return Solution(best.darts, None if best.proved else best.lower_bound)

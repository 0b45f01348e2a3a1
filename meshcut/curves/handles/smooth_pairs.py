"""The loops of handles, across faces."""

import math

from ...homology.gf2 import Span, project
from ...results import Curves
from ...solvers.cover import Cover, Generator
from ...solvers.loops import Member
from ...surface import Surface
from ..smooth import TightLoop, cover_across, curves_of_loops, duals_of, lightest_basis, lightest_sum
from .kinds import Pair, pairs_in


class SmoothPairs:
    """Replaces the basis of each kind of loop by the lightest across faces, before the loops are paired."""

    def __init__(self, surface: Surface, cover: Cover) -> None:
        self._surface = surface
        self._weights = cover.weights
        self._cover = cover_across(surface, cover.weights, math.inf, cover.stop, capped=True)
        self._found: dict[tuple[int, ...], tuple[TightLoop, float]] = {}  # each with the most that it may weigh
        self.pairs: list[Pair] = pairs_in(surface, cover, self._improve)

    def _weight(self, member: Member) -> float:
        return sum(float(self._weights[walk >> 1].sum()) for walk in member.walks)

    def _key(self, member: Member) -> tuple[int, ...]:
        return int(member.walks[0][0]), member.vector

    def _lightest(self, generators: list[Generator], members: list[Member]) -> list[Member]:
        """Members that span the same. In place of a walk each has its portals, which tell where it lies."""
        if any(len(member.walks) > 1 for member in members):
            return members
        members = sorted(members, key=self._weight)
        starts = [self._cover.tight(member.walks[0]) for member in members]
        signatures = [self._cover.signature(generator.darts) for generator in generators]
        (block,) = (block for block in self._cover.cover.signatures.blocks if block.mask & signatures[0])
        span = Span(start.signature for start in starts)
        others = [signature for signature in signatures if span.add(signature)]
        loops = sorted(lightest_basis(self._cover, block, starts, others), key=lambda loop: loop.weight)
        cocycles = duals_of(signatures, block)
        lightest = []
        for loop, member in zip(loops, members, strict=True):
            lightest.append(Member([loop.strips[0].darts], project(loop.signature, cocycles), False))
            self._found[self._key(lightest[-1])] = loop, self._weight(member)
        return lightest

    def _improve(
        self, generators: list[Generator], handles: list[Member], tunnels: list[Member]
    ) -> tuple[list[Member], list[Member]]:
        return self._lightest(generators, handles), self._lightest(generators, tunnels)

    def curves(self, member: Member) -> Curves:
        """A member that was guessed, or is several walks, keeps the class of each walk."""
        if self._key(member) in self._found:
            loop, heaviest = self._found[self._key(member)]
            loops = [loop]
        else:
            starts = [self._cover.tight(walk) for walk in member.walks]
            loops = [loop for start in starts for loop in lightest_sum(self._cover, [start], connected=True)]
            heaviest = self._weight(member)
        return curves_of_loops(self._surface, self._cover.terrain, loops, "cover", heaviest)

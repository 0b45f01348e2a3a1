"""The loops of handles, across faces."""

from ...homology.gf2 import Span, project
from ...homology.signatures import Block
from ...results import Curves
from ...solvers.cover import Cover, Generator
from ...solvers.loops import Member
from ...surface import Surface
from ..smooth import TightLoop, chord_cover, curves_of_loops, lightest_basis, lightest_sum
from .kinds import Pair, pairs_in


class SmoothPairs:
    """Replaces the basis of each kind of loop by the lightest across faces, before the loops are paired."""

    def __init__(self, surface: Surface, cover: Cover) -> None:
        self._surface = surface
        self._cover = chord_cover(surface, cover, None)
        self._found: dict[tuple[int, ...], tuple[TightLoop, float]] = {}  # each with the most that it may weigh
        self.pairs: list[Pair] = pairs_in(surface, cover, self._improve)

    def _weight(self, member: Member) -> float:
        return sum(float(self._cover.cover.weights[walk >> 1].sum()) for walk in member.walks)

    def _key(self, member: Member) -> tuple[int, ...]:
        return int(member.walks[0][0]), member.vector

    def _lightest(self, block: Block, generators: list[Generator], members: list[Member]) -> list[Member]:
        """Members that span the same. In place of a walk each has its portals, which tell where it lies."""
        if any(len(member.walks) > 1 for member in members):
            return members
        members = sorted(members, key=self._weight)
        starts = [self._cover.tight(member.walks[0]) for member in members]
        span = Span(start.signature for start in starts)
        others = [generator.signature for generator in generators if span.add(generator.signature)]
        loops = sorted(lightest_basis(self._cover, block, starts, others), key=lambda loop: loop.weight)
        cocycles = [generator.cocycle for generator in generators]
        lightest = []
        for loop, member in zip(loops, members, strict=True):
            lightest.append(Member([loop.strips[0].darts], project(loop.signature, cocycles), False))
            self._found[self._key(lightest[-1])] = loop, self._weight(member)
        return lightest

    def _improve(
        self, block: Block, generators: list[Generator], handles: list[Member], tunnels: list[Member]
    ) -> tuple[list[Member], list[Member]]:
        return self._lightest(block, generators, handles), self._lightest(block, generators, tunnels)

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

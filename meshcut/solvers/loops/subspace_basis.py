"""A minimum basis of closed walks for a subspace of the homology, by de Pina's method.

Vectors and forms are integers whose bit i stands for generator i of a minimum basis of the whole component.
"""

from functools import reduce
from operator import xor
from typing import NamedTuple

from ...homology.gf2 import BitTable, Span, null_space, parity, vectors_of
from ...homology.signatures import Block
from ...kernels.arrays import Indices
from ..cover import Cover, Generator, Walk, max_bits

_MAX_SHEET_BITS = 9  # each bit doubles the time of a search
_DETOUR = 1.3  # a guess at what one more constraint adds to a walk


class Member(NamedTuple):
    """An element of a subspace's basis."""

    walks: list[Indices]  # one closed walk; several generators only if the search gave up
    vector: int
    exact: bool  # some minimum basis has all the members for which this is set


def _chosen(generators: list[Generator], vector: int) -> list[Generator]:
    return [generator for i, generator in enumerate(generators) if vector >> i & 1]


def _shortest_inside(
    cover: Cover, block: Block, generators: list[Generator], witness: int, constraints: list[int]
) -> Member | None:
    """The shortest closed walk that is odd under a witness and even under all constraints.

    Only violated constraints become bits of the cover. None if too many do, or if no such walk is finite.
    """
    forms, cocycles = [witness], BitTable((generator.cocycle for generator in generators), block.bits)
    walk: Walk | None = None
    while len(forms) <= min(_MAX_SHEET_BITS, max_bits(cover.embedding)) and not cover.stop[0]:
        lifted = [reduce(xor, (g.cocycle for g in _chosen(generators, form))) for form in forms]
        cover.lift(lifted, block)
        walk = cover.shortest(1, guess=_DETOUR * walk.weight if walk else 0.0)
        if walk is None:
            break
        vector = vectors_of(cocycles.odd(cover.signatures.of(walk.darts >> 1))[None])[0]
        violated = [form for form in constraints if parity(form & vector)]
        if not violated:
            return Member([walk.darts], vector, True)
        forms.append(max(violated, key=int.bit_count))
    return None


def _lightest_sum(generators: list[Generator], witness: int, constraints: list[int]) -> Member:
    """A light sum of generators that meets the same conditions."""
    odd = [vector for vector in null_space(constraints, len(generators)) if parity(vector & witness)]
    vector = min(odd, key=lambda vector: sum(g.weight for g in _chosen(generators, vector)))
    return Member([generator.darts for generator in _chosen(generators, vector)], vector, False)


def minimum_subspace_basis(
    cover: Cover, block: Block, generators: list[Generator], constraints: list[int]
) -> list[Member]:
    """Closed walks of least total weight that span the classes on which all constraints are even.

    A generator that lies in the subspace is taken as it is: no lighter walks span it, inside or outside.
    """
    involved, span = reduce(int.__or__, constraints, 0), Span(constraints)
    members = [Member([g.darts], 1 << i, True) for i, g in enumerate(generators) if not involved >> i & 1]
    # Witnesses of the heaviest generators that will do, because no lighter cycle is odd under those.
    witnesses = [1 << i for i in reversed(range(len(generators))) if involved >> i & 1 and span.add(1 << i)]
    while witnesses:
        witness = witnesses.pop()
        member = _shortest_inside(cover, block, generators, witness, constraints)
        member = member or _lightest_sum(generators, witness, constraints)
        members.append(member)
        witnesses = [other ^ witness if parity(other & member.vector) else other for other in witnesses]
    return members

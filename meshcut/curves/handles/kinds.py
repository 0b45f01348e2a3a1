"""Sorting the homology of each component into what bounds inside the solid and what bounds outside.

On a closed surface in space, a class bounds inside exactly if it links no lifted loop, and outside exactly if
its own lifted copy links no loop. Each kind is half of the homology, and each class of one kind crosses some
class of the other an odd number of times.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...homology.gf2 import Span, vectors_of, words_of
from ...kernels.arrays import Floats, Longs, Mask
from ...kernels.stop import Stop
from ...kernels.union_find import connected_labels
from ...solvers.cover import Cover, Generator, cover_of, light_generators
from ...solvers.loops import Member, minimum_subspace_basis
from ...surface import Surface
from .linking import Linking
from .turns import Crossings

# Given the generators of a component, and its handle and tunnel loops, returns other bases for those two kinds.
Improver = Callable[[list[Generator], list[Member], list[Member]], tuple[list[Member], list[Member]]]


class Pair(NamedTuple):
    """The loops of one handle."""

    handle: Member
    tunnel: Member
    guessed: bool  # linking numbers could not tell which is which


def _matrix(members: list[Member], width: int) -> Floats:
    packed = words_of((member.vector for member in members), width).view(np.uint8)
    return np.unpackbits(packed, axis=1, count=width, bitorder="little").astype(float)


def _rank(matrix: Mask) -> int:
    return len(Span(vectors_of(matrix)))


def _tangles(linked: Mask, crossed: Mask) -> list[Longs]:
    """The groups of loops whose linking numbers no surface without self-intersections could have.

    Loops that neither link nor cross a group do not depend on it, so one bad handle spoils no other.
    """
    count, group = connected_labels(len(linked), *np.argwhere(linked | crossed).T)
    tangles = []
    for loops in (np.flatnonzero(group == i) for i in range(count)):
        links, crossings = linked[np.ix_(loops, loops)], crossed[np.ix_(loops, loops)]
        if not np.array_equal(links ^ links.T, crossings) or 2 * _rank(links) != len(loops):
            tangles.append(loops)
    return tangles


def _guess_pairs(generators: list[Generator], loops: Longs, crossed: Mask, bulge: Floats) -> list[Pair]:
    """Pair loops that cross, and call the one that bulges more the handle loop.

    While the crossing matrix of the rest stays regular, its Pfaffian is odd, so the rest can be paired too.
    """
    pairs = []
    while len(loops):
        for partner in loops[crossed[loops[0], loops]]:
            rest = loops[1:][loops[1:] != partner]
            if _rank(crossed[np.ix_(rest, rest)]) == len(rest):
                break
        ordered = sorted((int(loops[0]), int(partner)), key=lambda i: -bulge[i])
        handle, tunnel = (Member([generators[i].darts], 1 << i, False) for i in ordered)
        pairs.append(Pair(handle, tunnel, True))
        loops = rest
    return pairs


def _match(surface: Surface, handles: list[Member], tunnels: list[Member], crossed: Mask) -> list[Pair]:
    """Give each handle loop a tunnel loop that crosses it an odd number of times, and lies near it."""
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial import distance

    def centres(members: list[Member]) -> Floats:
        points = (surface.points[surface.embedding.tail[member.walks[0]]] for member in members)
        return np.reshape([loop.mean(axis=0) for loop in points], (-1, 3))

    odd = _matrix(handles, len(crossed)) @ crossed @ _matrix(tunnels, len(crossed)).T % 2 == 1
    rows, columns = linear_sum_assignment(np.where(odd, distance.cdist(centres(handles), centres(tunnels)), np.inf))
    return [Pair(handles[i], tunnels[j], False) for i, j in zip(rows, columns, strict=True)]


def pairs_in(surface: Surface, cover: Cover, improve: Improver | None = None) -> list[Pair]:
    """One pair for each handle of a surface that has any. The cover is that of the surface with its holes capped."""
    embedding = surface.embedding
    bases = [light_generators(cover, block) for block in cover.signatures.blocks]
    walks = [generator.darts for generators in bases for generator in generators]
    if len(walks) < 2 * embedding.genus:
        raise InputError(
            f"the edges of finite weight carry only {len(walks)} of the {2 * embedding.genus} loops "
            "around the handles; allow more edges"
        )
    linking, crossings = Linking(surface, walks), Crossings(embedding, walks)
    pairs = []
    for block, generators in zip(cover.signatures.blocks, bases, strict=True):
        linked, crossed = linking.among(block.bits), crossings.among(block.bits)
        excluded = []
        guessed = []
        for loops in _tangles(linked, crossed):
            guessed += _guess_pairs(generators, loops, crossed, linking.bulge[block.bits])
            excluded += [1 << i for i in loops.tolist()]
        handles, tunnels = (
            minimum_subspace_basis(cover, block, generators, excluded + vectors_of(links))
            for links in (linked.T, linked)
        )
        if improve is not None:
            handles, tunnels = improve(generators, handles, tunnels)
        pairs += guessed + _match(surface, handles, tunnels, crossed)
    return pairs


def handle_pairs(surface: Surface, weights: Floats, stop: Stop) -> list[Pair]:
    """The same along edges, from weights."""
    return pairs_in(surface, cover_of(surface.embedding.capped, weights, stop))

"""Undoing the cuts that turn out to be needless, as where a plane through a body also took the tip off a hand."""

import heapq
from collections import defaultdict

import numpy as np

from ...geometry.triangles import area_vectors
from ...kernels.arrays import Floats, Longs
from .dissection import Dissection, SolidPiece
from .outlines import ABOVE, BELOW, Outlines, fans, joined, uncancelled
from .printer import fits


def _contacts(dissection: Dissection) -> dict[int, dict[int, float]]:
    """The area by which each piece meets each of its neighbours."""
    outlines = dissection.outlines
    areas = area_vectors(dissection.points, fans(outlines.ends, outlines.plane)).sum(axis=1)  # two of the three are 0
    caps = outlines.caps()
    pairs = outlines.pieces[np.unique(caps, return_index=True)[1]]
    contacts: dict[int, dict[int, float]] = {piece: defaultdict(float) for piece in dissection.pieces}
    for (below, above), area in zip(pairs.tolist(), np.bincount(caps, areas).tolist(), strict=True):
        contacts[below][above] += area
        contacts[above][below] += area
    return contacts


def _union(one: SolidPiece, other: SolidPiece) -> SolidPiece:
    return SolidPiece(np.minimum(one.low, other.low), np.maximum(one.high, other.high), one.volume + other.volume)


def _joined_up(outlines: Outlines, gone: int, kept: int) -> Outlines:
    """Some outlines once two pieces are one: without the caps between them, or the edges within one cap."""
    pieces = np.where(outlines.pieces == gone, kept, outlines.pieces)
    left = outlines._replace(pieces=pieces).take(pieces[:, BELOW] != pieces[:, ABOVE])
    return left.take(uncancelled(left.ends, left.caps()))


def _touches_itself(ends: Longs) -> bool:
    """Whether the caps of one piece have an edge twice, as the black squares of a chessboard do."""
    return len(np.unique(ends, axis=0)) < len(ends)


def _try_to_merge(dissection: Dissection, gone: int, kept: int, size: Floats) -> bool:
    both = _union(dissection.pieces[gone], dissection.pieces[kept])
    if not fits(both.extents, size):
        return False
    is_theirs = dissection.outlines.of_piece(gone) | dissection.outlines.of_piece(kept)
    outlines = _joined_up(dissection.outlines.take(is_theirs), gone, kept)
    if _touches_itself(outlines.wound_as(kept)):
        return False
    dissection.outlines = joined(dissection.outlines.take(~is_theirs), outlines)
    dissection.piece_of_face[dissection.piece_of_face == gone] = kept
    dissection.pieces[kept] = both
    del dissection.pieces[gone]
    return True


def merge_pieces(dissection: Dissection, size: Floats) -> None:
    """Join neighbours that fit together: the smallest piece first, to that with which it shares the most."""
    contacts = _contacts(dissection)
    waiting = [(piece.volume, number) for number, piece in dissection.pieces.items()]
    heapq.heapify(waiting)
    while waiting:
        _, gone = heapq.heappop(waiting)
        if gone not in dissection.pieces:
            continue
        own = contacts[gone]
        widest_first = sorted(own, key=own.__getitem__, reverse=True)
        kept = next((other for other in widest_first if _try_to_merge(dissection, gone, other, size)), None)
        if kept is None:
            continue
        for other, area in contacts.pop(gone).items():
            del contacts[other][gone]
            if other != kept:
                contacts[other][kept] += area
                contacts[kept][other] += area
        heapq.heappush(waiting, (dissection.pieces[kept].volume, kept))

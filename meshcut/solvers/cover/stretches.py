"""The roots of a search for closed walks: the vertices along one side of a cocycle's support.

The support is a set of dual cycles, and of dual paths between holes. Each of them is one *stretch*. Its roots
are lifted side by side, so that a path to their mirrors has to go round, whatever the other bits of the cover do.
"""

from typing import NamedTuple

import numpy as np

from ...embedding import Embedding
from ...homology.signatures import Signatures
from ...kernels.arrays import INDEX, Indices, Mask, wide
from ...kernels.jit import loop, step


class Support(NamedTuple):
    """The edges that are odd under one bit of the cover, in order along their dual curves."""

    bit: int
    darts: Indices  # one of each edge
    roots: Indices  # the state at the tail of each
    ends: Indices  # stretch i is the range `ends[i]:ends[i + 1]`
    listed: Mask  # by dart: whether it is one of `darts`


class _Lift(NamedTuple):
    tail: Indices
    next: Indices
    face: Indices
    hole: Mask
    branch: Indices  # by edge
    voltage: Indices  # by branch; the last entry is 0, for the edges that no branch crosses
    bits: int


@step
def _follow(lift: _Lift, support: Support, dart: int, size: int) -> int:
    """List the darts of a dual curve from one on, until a hole or an edge that is listed already."""
    sheet = 0
    while not (support.listed[dart] or support.listed[dart ^ 1]):
        support.darts[size], support.roots[size] = dart, lift.tail[dart] << lift.bits | sheet
        support.listed[dart] = True
        size += 1
        if lift.hole[lift.face[dart ^ 1]]:
            break
        dart = lift.next[dart ^ 1]
        while lift.voltage[lift.branch[dart >> 1]] >> support.bit & 1 == 0:
            sheet ^= lift.voltage[lift.branch[dart >> 1]]
            dart = lift.next[dart]
    return size


@loop
def _trace(lift: _Lift, support: Support, first: Indices, crossed: Indices, branches: Indices) -> int:
    """Follow the curves that start at a hole, and then the closed ones. Returns their number."""
    count = 0
    for closed in range(2):
        for branch in branches:
            for dart in (wide(crossed[first[branch]]), crossed[first[branch + 1] - 1] ^ 1):
                if closed or lift.hole[lift.face[dart]]:
                    support.ends[count + 1] = _follow(lift, support, dart, wide(support.ends[count]))
                    count += support.ends[count + 1] > support.ends[count]
    return count


def support_of(
    signatures: Signatures, voltage: Indices, bits: int, bit: int, branches: Indices, blank: Mask
) -> Support:
    """The support of a bit, which is set in the voltage of these branches. It is listed in a blank mask of darts."""
    first = signatures.first
    darts, roots = np.empty((2, (first[branches + 1] - first[branches]).sum()), INDEX)
    support = Support(bit, darts, roots, np.zeros(len(branches) + 2, INDEX), blank)
    lift = _Lift(*signatures.embedding.darts, signatures.hole, signatures.branch, voltage, bits)
    return support._replace(ends=support.ends[: _trace(lift, support, first, signatures.crossed, branches) + 1])


@loop
def _list_leftwards(successor: Indices, cycle: Indices, darts: Indices) -> int:
    size = 0
    for i in range(len(cycle)):
        dart = successor[cycle[i - 1]]
        while dart != cycle[i]:
            darts[size], size = dart, size + 1
            dart = successor[dart ^ 1]
    return size


def support_beside(embedding: Embedding, cycle: Indices, blank: Mask) -> Support:
    """The support of a two-sheeted cover in which the walks that cross a simple cycle oddly are odd."""
    darts = np.empty(len(embedding.tail), INDEX)
    darts = darts[: _list_leftwards(embedding.next, cycle, darts)]
    darts = darts[~np.isin(darts ^ 1, darts)]  # a chord is crossed twice
    blank[darts] = True
    return Support(0, darts, embedding.tail[darts] << 1, np.array([0, len(darts)], INDEX), blank)

"""Most of a maximum flow on a surface, from a few shortest-path searches (after Hassin, 1981).

Give each vertex a potential, and let the flow across an edge be the difference between its ends. That is conserved
at every face, and fits the capacities if the potentials are distances. Slit the surface from a source to a sink,
and take the distances from one bank of the slit, up to the least that reaches the other bank: then that much flow
runs along the slit, spread over as wide a strip as it needs.

The path from bank to bank is a full *girdle*. If it ends where it began, the flow through that limb is maximal. If
not, a second slit further around usually makes it so. Other limbs need slits that avoid the girdles so far.
Whatever is left is for push-relabel, so nothing here need succeed: every step leaves a valid flow.
"""

import numpy as np

from ...embedding import Darts, Embedding
from ...kernels.arrays import Array, Longs, distinct, ranges, release_memory
from ...kernels.jit import loop
from .bucket_search import FARTHEST, BucketSearch, Lists, list_edges, routes
from .network import SINK, SOURCE
from .push_relabel import UNSIGNED
from .rounding import Capacities

_BARRED = 2 * FARTHEST
_LIMBS = 8
_WINDING = 8  # a slit winds if it takes this many times a girdle's weight to close it
_WORTHWHILE = 0.08  # the share of the flow so far that a limb must carry for the next to be sought
_AROUND = 0.8  # how far along the girdle the second slit crosses it


@loop
def _slit_beside(darts: Darts, role: Array, path: Array, d: int, slit: Array) -> int:
    """List and count the darts that one crosses from the source's face left of d to a sink's, beside a path."""
    size, at = 0, 1
    while role[darts.face[d]] != SINK:
        size *= role[darts.face[d]] != SOURCE
        if at < len(path) and darts.tail[d ^ 1] == path[at]:
            d, at = darts.next[d], at + 1
        else:
            slit[size], d, size = d, darts.next[d ^ 1], size + 1
    return size


@loop
def _differences(tail: Array, potential: Longs, flow: Longs) -> None:
    for e in range(len(flow)):
        flow[e] = potential[tail[2 * e + 1]] - potential[tail[2 * e]]


def _slots(lists: Lists, tails: Array, heads: Array) -> Longs:
    """The slots that join some pairs of vertices. Parallel edges give more slots than pairs."""
    degrees = (lists.first[tails + 1] - lists.first[tails]).astype(np.int64)
    slots = ranges(lists.first[tails], degrees)
    return slots[lists.to[slots] == np.repeat(heads, degrees)]


class _PlanarFlow:
    """The differences of the potentials, and what was added across each slit."""

    def __init__(self, embedding: Embedding, capacity: Capacities, role: Array, rim: Longs, ruled: bool) -> None:
        self.darts, self.role = Darts(*(array.view(UNSIGNED) for array in embedding.darts)), role
        self.lists = list_edges(self.darts, embedding.n_vertices, capacity, role, rim)
        self.bucket_search = BucketSearch(self.lists, capacity.typical)
        self.typical, self.ruler = capacity.typical, None  # which measures paths by the capacities, whatever the flow
        if ruled:
            self.ruler = BucketSearch(
                self.lists._replace(room=self.lists.room[: self.lists.first[-1]].copy()), self.typical
            )
        beside = np.concatenate([2 * rim, 2 * rim + 1])
        self.outlets = beside[role[self.darts.face[beside]] == SOURCE]
        self.slits: list[tuple[Array, int]] = []

    def paths(self, *wanted: tuple[Array, int, Array]) -> list[Array]:
        """A path of few edges is found sooner than a light one, but among slivers it winds and makes a poor slit."""
        return routes(self.lists, *wanted) if self.ruler is None else [self.ruler.lightest(*each) for each in wanted]

    def send(self, path: Array) -> tuple[int, Array, Array]:
        """Send what fits along a path of vertices from a source to a sink.

        Returns how much, the girdle, and the part of the path that closes it. Those two may be empty.
        """
        lists, tail = self.lists, self.darts.tail
        slit = np.empty(int((lists.first[path + 1] - lists.first[path]).sum()), UNSIGNED)
        outlet = self.outlets[tail[self.outlets] == path[0]][0]
        slit = slit[: _slit_beside(self.darts, self.role, path, outlet, slit)]
        shore, bank = tail[slit], tail[slit ^ 1]
        across, back = _slots(lists, shore, bank), _slots(lists, bank, shore)
        if not len(slit) == len(across) == len(distinct(slit >> 1)):  # parallel edges, or a path that touches itself
            return 0, path[:0], path[:0]

        ahead, behind = lists.room[across], lists.room[back]
        lists.to[across], lists.room[back] = len(lists.mark) - 1, _BARRED
        lists.room[across] -= self.bucket_search.potential[bank]
        girdle, amount = self.bucket_search.spread(distinct(bank))
        lists.to[across], lists.room[across], lists.room[back] = bank, ahead - amount, behind + amount
        self.slits.append((slit, amount))
        if len(girdle) == 0:
            return amount, girdle, girdle
        low, high = sorted([np.argmax(shore == girdle[1]), np.argmax(bank == girdle[-1])])
        return amount, girdle[:0:-1], shore[low : high + 1]


def _sent(flow: _PlanarFlow) -> tuple[Longs, list[tuple[Array, int]]] | None:
    """Send flow through limb after limb. Returns the potentials and the slits, or None if those need a ruler."""
    sinks = np.flatnonzero(flow.lists.mark & SINK)
    barred, total = sinks[:0], 0
    (path,) = flow.paths((sinks, SOURCE, barred))
    for _ in range(_LIMBS):
        if len(path) == 0:
            break
        amount, girdle, gap = flow.send(path)
        if flow.ruler is None and total == 0 and len(gap) * flow.typical > _WINDING * amount > 0:
            return None
        total += amount
        if amount <= _WORTHWHILE * total or len(girdle) == 0:
            break
        barred, gate = np.concatenate([barred, girdle, gap]), girdle[int(_AROUND * len(girdle))]
        start, others = np.array([gate]), barred[barred != gate]
        path, up, down = flow.paths((sinks, SOURCE, barred), (start, SOURCE, others), (start, SINK, others))
        if len(gap) > 1 and len(up) and len(down):
            flow.send(np.concatenate([up, down[-2::-1]]))
    return flow.bucket_search.potential, flow.slits


def first_flow(embedding: Embedding, capacity: Capacities, role: Array, rim: Longs) -> Longs:
    """By edge, a flow from its left face to its right that is conserved at every free face.

    `role` is by face, and `rim` has the edges between different roles. Inside a seed the flow means nothing.
    """
    tries = (_sent(_PlanarFlow(embedding, capacity, role, rim, ruled)) for ruled in (False, True))
    potential, slits = next(filter(None, tries))
    release_memory(embedding.n_edges)
    flow = np.empty(embedding.n_edges, np.int64)
    _differences(embedding.tail.view(UNSIGNED), potential, flow)
    for slit, amount in slits:
        flow[slit >> 1] += np.where(slit & 1, -amount, amount)
    return flow

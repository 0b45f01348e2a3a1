"""The searches over a surface's vertices that `potentials` makes.

They are most of the time of a cut, and their lengths are integers, so they use Dial's buckets and not the common
heap. A bucket is not sorted, so a vertex may be taken too early. Then it is taken again, which costs time only.
"""

from typing import NamedTuple

import numpy as np

from ...embedding import Darts
from ...kernels.arrays import Array, Longs
from ...kernels.jit import loop, step
from ...kernels.prefetch import AHEAD, prefetch
from ...kernels.threads import in_parallel
from .network import ABSENT, PARALLEL, SINK, SOURCE
from .push_relabel import UNSIGNED
from .rounding import Capacities

FARTHEST = 1 << 61  # no potential is higher

_SEEDS = SOURCE | SINK
_UNSEEN = 2**31 - 1
_WAITING = 2**31
_FINER = 6  # a bucket is this many bits narrower than a typical edge is long
_BUCKETS = 1 << 19
_OFFERS = 4  # for each vertex; a search that makes more is cut short


class Lists(NamedTuple):
    """The edges at each vertex, without those inside a seed. Vertex v owns the slots `first[v]:first[v + 1]`.

    One more vertex comes last, and has no edges. It is the goal, to which those across a slit are led for a search.
    """

    first: Array
    to: Array
    room: Longs  # the most by which the potential at `to` may exceed that of the slot's own vertex
    mark: Array  # by vertex: the roles of the faces around it, if they differ


class _Buckets(NamedTuple):
    """A bucket is a list of offers, which are numbered from 1. A distance is a label less the potential."""

    potential: Longs
    label: Longs
    via: Array  # by vertex: the one before it, plus `_WAITING` while an offer to it stands
    head: Array  # by bucket
    following: Array  # by offer
    vertex: Array  # by offer
    sender: Array  # by offer, counted from the first that is not in a bucket yet
    batch: Array
    shift: int  # from a distance to its bucket


@loop
def _fill_lists(darts: Darts, capacity: Capacities, role: Array, lists: Lists) -> None:
    first, tail = lists.first, darts.tail
    for e in range(len(capacity.real)):
        if role[darts.face[2 * e]] & role[darts.face[2 * e + 1]] & _SEEDS == 0:
            first[tail[2 * e]] += 1
            first[tail[2 * e + 1]] += 1
    total = 0
    for v in range(len(first)):
        total += first[v]
        first[v] = total
    for e in range(len(capacity.real)):
        left, right = role[darts.face[2 * e]], role[darts.face[2 * e + 1]]
        if left & right & _SEEDS == 0:
            u, v, room = tail[2 * e], tail[2 * e + 1], np.int64(min(capacity.real[e] * capacity.scale, capacity.top))
            room *= (left | right) < ABSENT
            first[u] = out = UNSIGNED(first[u] - 1)
            first[v] = back = UNSIGNED(first[v] - 1)
            lists.to[out], lists.to[back], lists.room[out], lists.room[back] = v, u, room, room


def list_edges(darts: Darts, n_vertices: int, capacity: Capacities, role: Array, rim: Longs) -> Lists:
    """`rim` has the edges between faces of different roles."""
    size, mark = len(darts.tail), np.zeros(n_vertices + 1, np.uint8)
    for d in (2 * rim, 2 * rim + 1):
        np.bitwise_or.at(mark, darts.tail[d], role[darts.face[d]])
    lists = Lists(np.zeros(n_vertices + 2, UNSIGNED), np.empty(size, UNSIGNED), np.empty(size, np.int64), mark)
    _fill_lists(darts, capacity, role, lists)
    return lists


@step
def _file_offers(lists: Lists, search: _Buckets, low: int, high: int) -> None:
    for offer in range(low, high):
        v = search.vertex[UNSIGNED(offer)]
        bucket = UNSIGNED(search.label[v] - search.potential[v] >> search.shift)
        search.following[UNSIGNED(offer)], search.head[bucket] = search.head[bucket], offer
        search.via[v] = search.sender[UNSIGNED(offer - low)] | _WAITING
        slot = lists.first[v]
        prefetch(lists.to, slot)
        prefetch(lists.room, slot)
        prefetch(lists.room, slot + 5)


@step
def _take_bucket(search: _Buckets, bucket: int) -> int:
    """Move a bucket's waiting vertices to the batch, and count them."""
    offer, count = search.head[bucket], 0
    search.head[bucket] = 0
    while offer != 0:
        v = search.batch[UNSIGNED(count)] = search.vertex[offer]
        count += search.via[v] >= _WAITING
        search.via[v] &= _WAITING - 1
        offer = search.following[offer]
    return count


@loop
def _spread(lists: Lists, search: _Buckets, size: int) -> tuple[int, bool]:
    """Search from the offers below `size` until the goal's label is final, or the offers run out.

    Returns a distance below which all labels are final, and whether the search came to its end.
    """
    label, bucket, filed, goal = search.label, 0, 1, len(lists.mark) - 1
    while bucket << search.shift < label[goal] or filed < size:
        _file_offers(lists, search, filed, size)
        filed, count = size, _take_bucket(search, bucket)
        bucket += count == 0
        for i in range(count):
            v = search.batch[i]
            if size + lists.first[v + 1] - lists.first[v] >= len(search.vertex):
                return min(bucket << search.shift, label[goal]), False
            here = label[v]
            for slot in range(lists.first[v], lists.first[v + 1]):
                u, offered = lists.to[UNSIGNED(slot)], here + lists.room[UNSIGNED(slot)]
                search.vertex[UNSIGNED(size)], search.sender[UNSIGNED(size - filed)] = u, v
                size += offered < label[u]
                label[u] = min(label[u], offered)
    return label[goal], True


@loop
def _explore(lists: Lists, via: Array, queue: Array, size: int, goal: int) -> int:
    """Search breadth-first from the start of the queue, and return the first vertex with the goal's mark, or -1."""
    at = 0
    while at < size:
        v = queue[UNSIGNED(at)]
        at += 1
        if lists.mark[v] & goal:
            return v
        if at + 2 * AHEAD < size:
            prefetch(lists.first, queue[UNSIGNED(at + 2 * AHEAD)])
            prefetch(lists.to, lists.first[queue[UNSIGNED(at + AHEAD)]])
        for slot in range(lists.first[v], lists.first[v + 1]):
            u = lists.to[UNSIGNED(slot)]
            new = via[u] == _UNSEEN
            via[u], queue[UNSIGNED(size)] = via[u] + new * (np.int64(v) - _UNSEEN), u
            size += new
    return -1


@loop
def _trace(via: Array, v: int, path: Array) -> int:
    size = 0
    while size == 0 or path[size - 1] != v:
        path[size] = v
        size += 1
        v = via[v] & _WAITING - 1
    return size


def _path_from(end: int, via: Array, scratch: Array) -> Array:
    return scratch[: 0 if end < 0 else _trace(via, end, scratch)].copy()


class BucketSearch:
    """Potentials on the vertices, which rise by searches whose lengths are the room that they leave."""

    def __init__(self, lists: Lists, typical: int) -> None:
        self.potential = np.zeros(len(lists.mark), np.int64)
        self._lists, self._shift, self._headroom = lists, max(typical.bit_length() - _FINER, 0), FARTHEST

    def _new_search(self, starts: Array) -> tuple[_Buckets, int]:
        n, end = len(self.potential), len(starts) + 1
        head = np.zeros(min(FARTHEST >> self._shift, _BUCKETS, 4 * n + 4096), UNSIGNED)
        radius = min(len(head) << self._shift, self._headroom)
        label, (via, batch) = self.potential + radius, np.empty((2, n + 1), UNSIGNED)
        following, vertex, sender = np.empty((3, _OFFERS * n), UNSIGNED)
        label[starts], vertex[1:end], sender[: len(starts)] = self.potential[starts], starts, starts
        return _Buckets(self.potential, label, via, head, following, vertex, sender, batch, self._shift), radius

    def spread(self, starts: Array) -> tuple[Array, int]:
        """Add to each potential its distance from the starts, up to that of the goal, or less if that is too far.

        Returns the shortest path from the goal back to a start, or an empty one, and the greatest rise.
        """
        search, limit = self._new_search(starts)
        radius, ended = _spread(self._lists, search, len(starts) + 1)
        self.potential += radius
        np.minimum(self.potential, search.label, out=self.potential)
        self.potential[-1], self._headroom = 0, self._headroom - radius
        return _path_from(len(self.potential) - 1 if ended and radius < limit else -1, search.via, search.batch), radius

    def lightest(self, starts: Array, goal: int, barred: Array) -> Array:
        """Like one of `routes`, but the path is the lightest. The potentials must be 0."""
        starts = np.setdiff1d(starts, barred)
        search, _ = self._new_search(starts)
        search.label[barred] = -1
        radius, goals = _spread(self._lists, search, len(starts) + 1)[0], np.flatnonzero(self._lists.mark & goal)
        goals = goals[(search.label[goals] >= 0) & (search.label[goals] < radius)]
        return _path_from(int(goals[search.label[goals].argmin()]) if len(goals) else -1, search.via, search.batch)


def routes(lists: Lists, *wanted: tuple[Array, int, Array]) -> list[Array]:
    """For each of these starts, marks and barred vertices, the path of fewest edges from that mark to a start.

    It is empty if there is none.
    """
    scratch = np.empty((len(wanted), 2, len(lists.mark) + 1), UNSIGNED)  # here, where freed memory can be reused

    def route(i: int) -> Array:
        (starts, goal, barred), (via, queue) = wanted[i], scratch[i]
        via[:] = _UNSEEN
        via[barred] = 0
        starts = starts[via[starts] == _UNSEEN]
        via[starts], queue[: len(starts)] = starts, starts
        return _path_from(_explore(lists, via, queue, len(starts), goal), via, queue)

    every = range(len(wanted))
    return in_parallel(route, every) if len(lists.to) >= 2 * PARALLEL else [route(i) for i in every]

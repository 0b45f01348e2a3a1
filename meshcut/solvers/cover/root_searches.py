"""The searches in the cover from which `bisection` finds a shortest closed walk.

A walk of class h through a vertex v is a path in the cover from a state (v, s) to its *mirror* (v, s + h)
(Lemma 5.3). One search from a whole stretch of roots bounds all their walks from below, and is the answer for all
of them if it returns to the root that it left. Adding h to every sheet is a symmetry of the cover, so the search
from the stretch is also the search back from its mirror, and it stops at half the weight.

The *lens* of a stretch is the states on any such path that is lighter than the best walk. A part of the stretch
searches only there, and only as far as the distances of the whole leave hope.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.arrays import Floats, Indices, wide
from ...kernels.heap import pop
from ...kernels.jit import loop, step
from ...kernels.search import BLOCKED, Network, Search, begin, reach, reached, relax
from ...kernels.stop import Stop
from ..solution import TIE


class WalkTask(NamedTuple):
    """The task and the best walk so far."""

    roots: Indices  # states; a stretch is a range of these
    target: int
    tail: Indices  # by dart
    dart: Indices  # by slot
    weight: Floats  # one entry: the best weight, at first a cap
    walk: Indices  # the number of darts in the best walk, then the darts
    ahead: Floats  # by state of the outermost lens: its distance to the mirror of that lens's stretch
    loose: float  # while the best weight is over this many times a bound, one root is tried first to lower it
    work: Floats  # one entry: the number of states settled
    stop: Stop


@step
def _through(search: Search, state: int, mirror: int) -> float:
    """The weight of the lightest known path between the two lifts that passes through a state."""
    return search.distance[state] + search.distance[mirror] if reached(search, mirror) else np.inf


@step
def _start(search: Search, task: WalkTask, low: int, high: int, floor: int) -> None:
    """Begin a search from a stretch, over the states marked `floor` or later."""
    begin(search, floor)
    for i in range(low, high):
        reach(search, wide(task.roots[i]), 0.0, -1 - i)


@step
def _block(search: Search, task: WalkTask, low: int, high: int) -> None:
    for i in range(low, high):
        search.mark[task.roots[i]] = search.mark[task.roots[i] ^ task.target] = BLOCKED


@loop
def _grow(search: Search, network: Network, task: WalkTask, whole: bool, record: bool) -> tuple[float, int]:
    """Go on until the lightest path to the mirror is known; or until the `whole` lens is.

    The lens gets the mark `clock[0] + 1`, and with `record` its distances ahead. Returns the path's weight and a
    state in its middle, or the best weight and -1.
    """
    cap, nested = task.weight[0] * TIE, search.clock[1] > 0
    bound, middle, work = cap, -1, 0
    while search.heap.size[0] > 0 and task.stop[0] == 0:
        distance = search.heap.key[0]
        if distance >= (cap if whole else bound / 2):
            break
        state = wide(pop(search.heap))
        mirror = state ^ task.target
        work += 1
        if nested and distance + task.ahead[state] >= cap:
            continue
        if distance < cap / 2 or _through(search, state, mirror) < cap:
            relax(search, network, state)
        total = _through(search, state, mirror)  # only now, because a loop edge may lead straight to the mirror
        if total < cap:
            search.mark[state] = search.mark[mirror] = search.clock[0] + 1
            if record:
                task.ahead[state], task.ahead[mirror] = search.distance[mirror], distance
            if total < bound:
                bound, middle = total, state
    task.work[0] += work
    return bound, middle


@loop
def _retrace(search: Search, network: Network, task: WalkTask, state: int, at: int, way: int) -> tuple[int, int]:
    """Follow the search back from a state. Returns the index of its root and the number of darts.

    Unless `way` is 0, writes the darts to the walk from `at` on: backwards if -1, or reversed if 1.
    """
    size = 0
    while search.via[state] >= 0:
        slot = search.via[state]
        if way != 0:
            task.walk[at + way * size] = task.dart[slot] ^ (way > 0)
        sheet = (state & ((1 << network.bits) - 1)) ^ network.voltage[slot]
        state = task.tail[task.dart[slot]] << network.bits | sheet
        size += 1
    return -1 - search.via[state], size


@loop
def bound_walks(search: Search, network: Network, task: WalkTask, low: int, high: int, floor: int) -> tuple[float, int]:
    """Search a stretch, and keep the path if it closes.

    Returns a bound on its walks, and a root between the ends of the lightest path or -1 if the stretch is finished.
    """
    _start(search, task, low, high, floor)
    weight, middle = _grow(search, network, task, wide(0) > 0, floor == 0 and high - low > 1)
    if middle < 0 or task.stop[0]:
        return weight, -1
    none = wide(0)
    first, out = _retrace(search, network, task, middle, none, none)
    last, back = _retrace(search, network, task, middle ^ task.target, none, none)
    if first != last:
        return weight, (first + last + 1) // 2 if 2 * abs(first - last) <= len(task.roots) else first
    _retrace(search, network, task, middle, out, none - 1)
    _retrace(search, network, task, middle ^ task.target, out + 1, none + 1)
    task.weight[0], task.walk[0] = weight, out + back
    return weight, -1


@loop
def survey(search: Search, network: Network, task: WalkTask, ends: Indices, bounds: Floats) -> None:
    """Bound each of some stretches, and try a root of those that promise much. A finished one gets inf."""
    everywhere = wide(0)
    for i in range(len(bounds)):
        low, high = wide(ends[i]), wide(ends[i + 1])
        bounds[i], near = bound_walks(search, network, task, low, high, everywhere)
        if near < 0:
            bounds[i] = np.inf
            _block(search, task, low, high)
        elif task.weight[0] > task.loose * bounds[i]:
            bound_walks(search, network, task, near, near + 1, everywhere)
            _block(search, task, near, near + 1)


@loop
def narrow(
    search: Search, spare: Search, network: Network, task: WalkTask, low: int, high: int, floor: int, tight: bool
) -> tuple[float, int, int]:
    """As `bound_walks`, and also returns the floor for the parts of an unfinished stretch.

    That is its own lens if it is outermost or that is to be `tight`. Otherwise `ahead` prunes nearly as well.
    """
    bound, near = bound_walks(search, network, task, low, high, floor)
    if near >= 0 and floor == 0 and task.weight[0] > task.loose * bound:
        bound_walks(spare, network, task, near, near + 1, floor)  # first, or the lens would be everything
    if near < 0 or bound >= task.weight[0] * TIE:
        _block(search, task, low, high)
        return bound, -1, floor
    lens = floor
    if floor == 0 or tight:
        _grow(search, network, task, wide(1) > 0, floor == 0)
        lens = search.clock[0] + 1
    if task.weight[0] > task.loose * bound:
        if floor > 0:
            bound_walks(search, network, task, near, near + 1, lens)
        _block(search, task, near, near + 1)
    return bound, near, lens


@loop
def run_directed(search: Search, network: Network, task: WalkTask) -> None:
    """Search the whole way from every root in turn. This needs no symmetry, so lengths may differ by direction."""
    none = wide(0)
    for i in range(len(task.roots)):
        _start(search, task, i, i + 1, none)
        while search.heap.size[0] > 0 and search.heap.key[0] < task.weight[0] * TIE and task.stop[0] == 0:
            state = wide(pop(search.heap))
            if state == task.roots[i] ^ task.target:
                _, size = _retrace(search, network, task, state, none, none)
                _retrace(search, network, task, state, size, none - 1)
                task.weight[0], task.walk[0] = search.distance[state], size
                break
            relax(search, network, state)
        _block(search, task, i, i + 1)

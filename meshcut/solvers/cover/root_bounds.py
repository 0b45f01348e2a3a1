"""A bound for each root of a stretch from one search, which is tight where loops tie.

Give each root a head start, and search from all of them at once for one *lap*, to their mirrors. The time at which
a root's mirror is reached, less its head start, is a lower bound on its walks. The arrivals of one lap are the head
starts of the next. That is Bellman and Ford's iteration towards a potential, under which no root gains from another.

All must run the same way round, which the Z2 cover cannot tell. So crossings of one bit's support are counted with
a sign, modulo 4. The sheet holds the low bit of the count, and a *carry* the high bit. A walk of the class counts 1
in one of its two directions.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.arrays import Floats, Indices, Mask, wide
from ...kernels.heap import pop
from ...kernels.jit import loop
from ...kernels.search import Network, Search, begin, expect, reach, reached
from ..solution import TIE
from .root_searches import WalkTask
from .stretches import Support


class _CarrySearch(NamedTuple):
    search: Search  # over `state << 1 | carry`
    bit: int
    backward: Mask  # by dart: whether it counts -1
    head_start: Floats  # by root


@loop
def _lap(
    lens: Search, network: Network, task: WalkTask, track: _CarrySearch, runners: Indices, floor: int, ends: Floats
) -> None:
    """Find when each root's mirror is reached within the lens, or inf if too late."""
    search, limit, work = track.search, 0.0, 0
    begin(search, 0)
    for i in runners:
        reach(search, task.roots[i] << 1, track.head_start[i], -1)
        limit = max(limit, track.head_start[i] + task.weight[0])
    while search.heap.size[0] > 0 and search.heap.key[0] < limit and task.stop[0] == 0:
        here = wide(pop(search.heap))
        node = here >> network.bits >> 1
        sheet = (here >> 1) - (node << network.bits)
        for slot in range(network.first[node], network.first[node + 1]):
            state, carry = network.to[slot] << network.bits | (sheet ^ network.voltage[slot]), here & 1
            if network.voltage[slot] >> track.bit & 1:
                carry ^= (sheet >> track.bit & 1) ^ track.backward[task.dart[slot]]
            if lens.mark[state] >= floor:
                if not reached(search, state << 1 | carry):
                    expect(network, network.to[slot])
                reach(search, state << 1 | carry, search.distance[here] + network.length[slot], slot)
        work += 1
    for at in range(len(runners)):
        goal = (task.roots[runners[at]] ^ task.target) << 1
        ends[at] = search.distance[goal] if reached(search, goal) else np.inf
    task.work[0] += work


class Laps:
    """The head starts of one task's roots."""

    def __init__(self, search: Search, spare: Search, network: Network, task: WalkTask, support: Support) -> None:
        self.view = search, network, task
        # Any signs give a bound. Those of the dual curves' own directions give a tight one.
        self.track = _CarrySearch(spare, support.bit, support.listed, np.zeros(len(task.roots)))

    def run(self, runners: Indices, floor: int) -> Mask:
        """Which of some roots may still be on a walk lighter than the best.

        All their walks that are must lie in the states marked `floor` or later.
        """
        task, head_start = self.view[2], self.track.head_start
        head_start[runners] -= head_start[runners].min()
        # Larger head starts would add rounding errors beyond those that a tie allows for.
        head_start[runners] = np.minimum(head_start[runners], 4 * task.weight[0])
        ends = np.empty(len(runners))
        _lap(*self.view, self.track, runners, floor, ends)
        hopeful = ends - head_start[runners] < task.weight[0] * TIE
        head_start[runners[hopeful]] = ends[hopeful] - task.weight[0]
        return hopeful

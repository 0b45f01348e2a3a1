"""Putting directed steps in order, as paths and loops."""

import numpy as np

from ..kernels.arrays import Array, Longs, Mask
from ..kernels.jit import loop


def successors(tails: Array, heads: Array) -> Longs:
    """For each step, one that starts where it ends and follows no other, or -1."""
    leaving = np.argsort(tails, kind="stable")
    arriving = np.argsort(heads, kind="stable")
    nodes = heads[arriving]
    turn = np.arange(len(nodes)) - np.searchsorted(nodes, nodes)
    slot = np.searchsorted(tails[leaving], nodes) + turn
    is_matched = slot < np.searchsorted(tails[leaving], nodes, side="right")
    successor = np.full(len(tails), -1, np.int64)
    successor[arriving[is_matched]] = leaving[slot[is_matched]]
    return successor


@loop
def _follow_chains(successor: Longs, starts: Longs, is_done: Mask, order: Longs, first: Longs) -> int:
    n_chains = 0
    size = 0
    for step in starts:
        while step >= 0 and not is_done[step]:
            is_done[step] = True
            order[size] = step
            size += 1
            step = successor[step]
        if size > first[n_chains]:
            n_chains += 1
            first[n_chains] = size
    return n_chains


def chains(successor: Longs) -> tuple[Longs, Longs]:
    """The steps chain by chain, paths before loops. Chain i is `order[first[i]:first[i + 1]]`."""
    n_steps = len(successor)
    is_followed = np.zeros(n_steps, bool)
    is_followed[successor[successor >= 0]] = True
    order = np.empty(n_steps, np.int64)
    first = np.zeros(n_steps + 1, np.int64)
    n_chains = _follow_chains(successor, np.argsort(is_followed, kind="stable"), np.zeros(n_steps, bool), order, first)
    return order, first[: n_chains + 1]

"""From a graph with seeds to the residual network of push-relabel, and back.

The seeds vanish: their edges are full, which gives their neighbours excesses and deficits. So a free node's excess
is always what flows into it, and changing a seed touches its own edges only.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...embedding import crossing
from ...kernels.arrays import INDEX, Array, Floats, Longs, Mask, distinct
from ...kernels.jit import loop, step
from ...kernels.search import Graph
from ...kernels.stop import Stop, new_stop
from ...kernels.threads import in_parallel
from .pieces import Pieces
from .push_relabel import OPEN, SLOT, UNSIGNED, Residual, drain, level, new_residual
from .rounding import MOST, Capacities

FREE, SOURCE, SINK, ABSENT = 0, 1, 2, 4  # a node's role, as uint8; the edges of an absent one do not count
NO_FLOW = _ALL = np.zeros(0, np.int64)
PARALLEL = 200_000  # edges; with fewer, a second thread takes longer to start than it saves


def graph_of(n: int, a: Array, b: Array) -> Graph:
    """The graph on n nodes whose edge e joins `a[e]` and `b[e]`, with dart 2e leaving `a[e]`."""
    owner = np.stack([a, b], axis=1).ravel().astype(INDEX)
    dart = np.argsort(owner, kind="stable").astype(INDEX)
    first = np.concatenate([[0], np.cumsum(np.bincount(owner, minlength=n))]).astype(INDEX)
    return Graph(first, owner[dart ^ 1], dart)


class _Edges(NamedTuple):
    ends: Array  # by dart
    capacity: Capacities
    ties: int  # the first tie
    degree: int


class _Share(NamedTuple):
    """Of a range of edges, those within a range of nodes."""

    first_edge: int
    end_edge: int
    first_node: int
    end_node: int


@step
def _capacity(edges: _Edges, dart: int) -> int:
    given = edges.capacity
    return MOST if dart >> 1 >= edges.ties else int(min(given.real[dart >> given.shift] * given.scale, given.top))


@step
def _forced(edges: _Edges, e: int, a: int, b: int) -> int:
    """The flow on an edge between these roles, of which one at least is not free."""
    if a == b or (a | b) >= ABSENT:
        return 0
    return _capacity(edges, 2 * e) if a == SOURCE or b == SINK else -_capacity(edges, 2 * e + 1)


@step
def _vacancy(net: Residual, v: int) -> int:
    slot, full = v + 1, True
    for k in range(1, len(net.arcs)):
        full &= net.link[UNSIGNED(v + k)] != 0
        slot += full
    return UNSIGNED(slot)


@step
def _slot_between(net: Residual, v: int, u: int, both_ways: int) -> int:
    """Where an edge lies. Parallel edges of one capacity can stand for each other."""
    slot = v + 1
    while True:
        back = net.link[slot] & SLOT
        if back > 0 and back & SLOT - len(net.arcs) == u and net.room[slot] + net.room[back] == both_ways:
            return slot
        slot += 1


@loop
def _detach(net: Residual, edges: _Edges, chosen: Longs, role: Array, flow: Longs) -> None:
    """Take edges out of the network, and note their flows."""
    for i in range(len(chosen)):
        e = chosen[i]
        a, b = edges.ends[2 * e], edges.ends[2 * e + 1]
        v, u = (len(net.arcs) + 1) * a, (len(net.arcs) + 1) * b
        if role[a] | role[b]:
            flow[i] = _forced(edges, e, role[a], role[b])
        elif a != b:
            slot = _slot_between(net, v, u, _capacity(edges, 2 * e) + _capacity(edges, 2 * e + 1))
            back = net.link[slot] & SLOT
            flow[i] = _capacity(edges, 2 * e) - net.room[slot]
            net.room[slot], net.room[back], net.link[slot], net.link[back] = 0, 0, 0, 0
        net.room[v] += flow[i] * (role[a] == FREE)
        net.room[u] -= flow[i] * (role[b] == FREE)


@loop
def _attach(net: Residual, edges: _Edges, chosen: Longs, role: Array, flow: Longs, share: _Share, rest: Longs) -> int:
    """Put in a share of the chosen edges, or of `_ALL`; beyond `flow` they have none. Lists and counts the rest."""
    count = 0
    for i in range(share.first_edge, share.end_edge):
        e = chosen[i] if len(chosen) else i
        a, b = edges.ends[2 * e], edges.ends[2 * e + 1]
        v, u = UNSIGNED((len(net.arcs) + 1) * a), UNSIGNED((len(net.arcs) + 1) * b)
        if not (share.first_node <= a < share.end_node and share.first_node <= b < share.end_node):
            rest[count] = e
            count += 1
        elif role[a] | role[b]:
            amount = _forced(edges, e, role[a], role[b])
            if role[a] == FREE:
                net.room[v] -= amount
            if role[b] == FREE:
                net.room[u] += amount
        elif a != b:
            amount = flow[i] if i < len(flow) else 0
            if e >= edges.ties:  # it takes what its piece holds, so that only a root is left with any
                amount = net.room[v] if -MOST <= net.room[v] <= MOST else 0
            out, back = _capacity(edges, 2 * e) - amount, _capacity(edges, 2 * e + 1) + amount
            here, there = _vacancy(net, v), _vacancy(net, u)
            net.room[here], net.room[there] = out, back
            net.link[here], net.link[there] = there | OPEN * (back > 0), here | OPEN * (out > 0)
            net.room[v] -= amount
            net.room[u] += amount
    return count


def _attach_share(net: Residual, edges: _Edges, chosen: Longs, role: Array, flow: Longs, share: _Share) -> Longs:
    skipped = np.empty(share.end_edge - share.first_edge, np.int64)
    return skipped[: _attach(net, edges, chosen, role, flow, share, skipped)]


def _attach_chosen(net: Residual, edges: _Edges, chosen: Longs, role: Array, flow: Longs) -> None:
    _attach_share(net, edges, chosen, role, flow, _Share(0, len(chosen), 0, len(role)))


def _built(edges: _Edges, role: Array, flow: Longs) -> Residual:
    """The network with a flow in it. A surface's edges are in the order of its faces, so it is built in halves."""
    net, n, size = new_residual(len(role), edges.degree), len(role), len(edges.ends) // 2
    attach = partial(_attach_share, net, edges, _ALL, role, flow)
    if len(flow) < size or size < PARALLEL:
        attach(_Share(0, size, 0, n))
    else:
        half, middle = size // 2, int(edges.ends[size // 2 * 2])
        rest = np.concatenate(in_parallel(attach, [_Share(0, half, 0, middle), _Share(half, size, middle, n)]))
        _attach_chosen(net, edges, rest, role, flow[rest])
    return net


def _swapped(role: Array) -> Array:
    return role ^ np.uint8(SOURCE | SINK) * (role & (SOURCE | SINK) > 0)


def _unbalanced(net: Residual) -> Array:
    return net.stride * np.flatnonzero(net.room[:: net.stride]).astype(UNSIGNED)


def _surplus(ends: Array, capacity: Capacities, role: Array, rim: Longs) -> float:
    """How much more the sources' edges can carry than the sinks'."""
    seed = role[ends[2 * rim]] | role[ends[2 * rim + 1]]
    return float(np.sum(capacity.rounded(2 * rim) * (1.0 * (seed == SOURCE) - (seed == SINK))))


class FlowNetwork:
    """A flow in a graph, which is kept while the seeds change.

    `rim` has the edges between different roles. The first `flow` is by edge, or `NO_FLOW`. It must be conserved at
    free nodes, and is overwritten.
    """

    def __init__(self, pieces: Pieces, capacity: Capacities, role: Array, rim: Longs, flow: Longs) -> None:
        role = pieces.spread(role)
        # Excess that cannot get through only makes work, so an undirected flow starts at the narrower end.
        self._pieces, self._backwards = pieces, capacity.shift == 1 and _surplus(pieces.ends, capacity, role, rim) > 0
        if self._backwards:
            role, flow = _swapped(role), np.negative(flow, out=flow)
        self._edges = _Edges(pieces.ends, capacity, pieces.n_edges, pieces.degree)
        self._net, self._role = _built(self._edges, role, flow), role
        self._unsettled = self._nodes_at(rim) if 20 * len(rim) < len(role) else _unbalanced(self._net)

    def _nodes_at(self, edges: Longs) -> Array:
        """The nodes where a change of these edges can leave an excess or a deficit."""
        nodes = self._edges.ends.reshape(-1, 2)[edges].ravel()
        return distinct(self._net.stride * np.concatenate([nodes, self._pieces.roots(nodes)]))

    def kept_side(self, role: Array) -> Mask | None:
        """The last sink's side, if the roles only add seeds on their own sides, which changes neither cut nor proof."""
        n = self._pieces.n_nodes
        far, before = self._far[:n], _swapped(self._role[:n]) if self._backwards else self._role[:n]
        changed = np.flatnonzero(role != before)
        agree = (before[changed] == FREE) & (role[changed] == np.where(far[changed], SINK, SOURCE))
        return far if agree.all() else None

    def reseed(self, role: Array) -> float:
        """Change the roles of a drained network. Returns roughly how much more flow must cross the graph."""
        role = self._pieces.spread(_swapped(role) if self._backwards else role)
        changed = _edges_at(self._edges.ends, role != self._role)
        flow, touched = np.zeros(len(changed), np.int64), self._nodes_at(changed)
        _detach(self._net, self._edges, changed, self._role, flow)
        _attach_chosen(self._net, self._edges, changed, role, flow)
        self._role, self._unsettled = role, distinct(np.concatenate([self._unsettled, touched]))
        excess = self._net.room[touched].astype(float)
        downstream = self._far[touched // self._net.stride] != self._backwards
        return max(excess[downstream].sum(), 0.0) + max(-excess[~downstream].sum(), 0.0)

    def sink_side(self, stop: Stop) -> Mask:
        """Make the flow maximal, and return the least sink's side of a minimum cut."""
        net = self._net
        self._unsettled, floor = drain(net, self._unsettled, stop)
        if self._backwards or floor is None:
            starts = self._unsettled[(net.room[self._unsettled] > 0) == self._backwards]
            floor = level(net, starts, forward=self._backwards)[0]
        self._far = (net.link[:: net.stride] > floor) | (self._role == (SOURCE if self._backwards else SINK))
        return self._far[: self._pieces.n_nodes]

    def conserved_flow(self) -> Floats:
        """By edge, a maximum flow of a drained, undirected network, with no excess or deficit left in it."""
        net, edges, role = self._net, self._edges, self._role
        flow = _take_flow(net._replace(room=net.room.copy(), link=net.link.copy()), edges, role)
        flow, supplied, share = _give_back(edges, role, flow, net.room[:: net.stride])
        back, drained, back_share = _give_back(edges, _swapped(role), -flow, -net.room[:: net.stride])
        result: Floats = back.astype(np.float64) * (1.0 if self._backwards else -1.0)
        result[supplied] *= share
        result[drained] *= back_share
        return result


@loop
def _list_edges_at(ends: Array, nodes: Mask, chosen: Longs) -> int:
    count = 0
    for e in range(len(chosen)):
        if nodes[ends[2 * e]] | nodes[ends[2 * e + 1]]:
            chosen[count] = e
            count += 1
    return count


def _edges_at(ends: Array, nodes: Mask) -> Longs:
    chosen = np.empty(len(ends) // 2, np.int64)
    return chosen[: _list_edges_at(ends, nodes, chosen)].copy()


def _take_flow(net: Residual, edges: _Edges, role: Array) -> Longs:
    """The flow on every edge that is not a tie. It spoils the network."""
    flow = np.zeros(edges.ties, np.int64)
    _detach(net, edges, np.arange(len(flow)), role, flow)
    return flow


def _give_back(edges: _Edges, role: Array, flow: Longs, excess: Longs) -> tuple[Longs, Longs, Floats]:
    """Return stranded excess to the sources. Gives the new flow, the sources' edges, and the share of each in use."""
    net, rim = _built(edges, role, flow), np.flatnonzero(crossing(edges.ends, role))
    a, b = edges.ends.reshape(-1, 2)[rim].T
    feeds = role[a] | role[b] == SOURCE
    rim, fed = rim[feeds], np.where(role[a] == FREE, a, b)[feeds]
    supply = np.zeros(len(role), np.int64)
    np.add.at(supply, fed, edges.capacity.rounded(2 * rim))
    net.room[:: net.stride] = np.maximum(excess, 0) - supply
    drain(net, _unbalanced(net), new_stop())
    share = -net.room[net.stride * fed] / np.maximum(supply[fed], 1)
    return _take_flow(net, edges, role), rim, share


Network = FlowNetwork  # its name in a `Cutter` that version 0.1 pickled

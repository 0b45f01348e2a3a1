"""Maximum flows and minimum cuts with real capacities, afresh or from the flow of other seeds."""

from typing import Self

import numpy as np

from ...embedding import Embedding, crossing
from ...kernels.arrays import Array, Floats, Longs, Mask, release_memory
from ...kernels.search import Graph
from ...kernels.stop import Stop
from .network import ABSENT, NO_FLOW, SINK, FlowNetwork
from .pieces import Pieces, split, whole
from .potentials import first_flow
from .push_relabel import UNSIGNED
from .rounding import Capacities, better_rounding, first_rounding

_LARGE = 30_000  # edges; with fewer, potentials save less than they cost
# If new seeds set this many times the last cut's weight moving, or that of a few edges, starting again is faster.
_AFRESH, _FEW = 1.5, 64

_Kept = dict[tuple[float, float], FlowNetwork]  # by the factors of its rounding


class MaximumFlow:
    """The flows of one graph, each started from the one before. After an interruption it is of no further use."""

    def __init__(self, ends: Array, pieces: Pieces, capacity: Capacities, surface: Embedding | None) -> None:
        """`ends` gives the node of each dart. If those are the faces of a `surface`, potentials start the flow."""
        self._ends, self._pieces, self._capacity, self._surface = ends, pieces, capacity, surface
        self._networks: _Kept = {}  # as the last cut used them
        self._weight = 0.0  # of the last cut

    @classmethod
    def between_faces(cls, embedding: Embedding, capacity: Floats, *, triangles: bool) -> Self:
        """The flows from face to face of a surface, with capacities by edge. None passes through a hole."""
        ends, n, large = embedding.face.view(UNSIGNED), embedding.n_faces + embedding.n_holes, len(capacity) >= _LARGE
        if triangles:
            pieces, degree = whole(ends, n), 3
        else:
            pieces, degree = split(ends, np.arange(n) >= embedding.n_faces)
        return cls(ends, pieces, first_rounding(capacity, degree, potentials=large), embedding if large else None)

    def _new_network(self, role: Array, capacity: Capacities) -> FlowNetwork:
        rim = np.flatnonzero(crossing(self._ends, role))
        flow = NO_FLOW if self._surface is None else first_flow(self._surface, capacity, role, rim)
        return FlowNetwork(self._pieces, capacity, role, rim, flow)

    def _solve(self, role: Array, capacity: Capacities, kept: _Kept, stop: Stop) -> tuple[FlowNetwork, Mask]:
        network = kept.pop(capacity.factors, None)
        if network is not None:
            if (far := network.kept_side(role)) is not None:
                return network, far
            bearable = _AFRESH * max(self._weight * capacity.scale, _FEW * capacity.typical)
            if network.reseed(role) > bearable and self._surface is not None:
                network = None
        if network is None:
            network = self._new_network(role, capacity)
            release_memory(len(self._ends) // 2)
        return network, network.sink_side(stop)

    def _entering(self, far: Mask, role: Array) -> Longs:
        """The darts that enter a set of nodes."""
        edges = np.flatnonzero(crossing(self._ends, far))
        a, b = self._ends.reshape(-1, 2)[edges].T
        return (2 * edges + far[a])[role[a] | role[b] < ABSENT]

    def cut(self, source: Mask, sink: Mask, stop: Stop) -> Mask:
        """The least sink's side of a minimum cut. Nodes beyond the masks are absent."""
        role = np.full(self._pieces.n_nodes, ABSENT, np.uint8)
        role[: len(source)] = source.view(np.uint8) + SINK * sink.view(np.uint8)
        kept, self._networks = self._networks, {}
        capacity: Capacities | None = self._capacity
        while capacity is not None and capacity.factors not in self._networks:
            self._networks[capacity.factors], far = self._solve(role, capacity, kept, stop)
            darts = self._entering(far, role)
            capacity = None if stop[0] else better_rounding(capacity, darts)
        self._weight = float(self._capacity.real[darts >> self._capacity.shift].sum())
        return far[: len(source)]

    def flow(self) -> Floats:
        """By edge, from its first dart's node, a flow that proves the last cut minimal. It needs capacities by edge."""
        (scale, lift), network = next(reversed(self._networks.items()))
        return network.conserved_flow() / scale / lift


def minimum_cut(graph: Graph, capacity: Floats, source: Mask, sink: Mask, stop: Stop) -> Mask:
    """The least sink's side of a minimum cut, which has no node that is connected to no seed.

    `capacity` is by edge, or (E, 2) by dart, and may be 0 or inf.
    """
    ends = np.empty(len(graph.to), UNSIGNED)
    ends[graph.dart ^ 1] = graph.to
    pieces, degree = split(ends, source | sink)
    return MaximumFlow(ends, pieces, first_rounding(capacity, degree, potentials=False), None).cut(source, sink, stop)

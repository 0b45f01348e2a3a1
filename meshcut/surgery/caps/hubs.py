"""The lines that run from junctions into the solid, and the hubs at which they meet. `junctions` chooses which do.

An *end* is the dart by which an unfinished ring leaves a junction or hub; its *mate* is the ring's other end.
"""

import math
from typing import NamedTuple

import numpy as np

from ...geometry.vectors import norms, unit
from ...kernels.arrays import Floats, Longs
from ...kernels.union_find import connected_labels
from .borders import HOLE, BorderDarts, cycles_of

STEEP = 0.3  # the cosine with the inward normal from which a line counts as running into the solid
_SINK = 0.4  # how deep a hub lies under junctions that are side by side, as a share of their spread
_GROWTH = 1.6  # of the steps of a line, from the surface inwards
_SHORTEST_STEP = 0.01  # of a line's length


class OpenNode(NamedTuple):
    """A junction or a hub at which rings end."""

    point: int
    ends: list[int]  # counterclockwise: what is left of one is right of the next
    junctions: list[int]  # the vertices that lead to it


class _Hub(NamedTuple):
    point: int
    arrivals: list[list[int]]  # for each node that leads to it, the ends that it brings
    junctions: list[int]


def _mates(counterclockwise: Longs) -> Longs:
    """(k, 2): the two ends of each run of seams between junctions."""
    dart = np.arange(len(counterclockwise))
    passes = counterclockwise[counterclockwise] == dart  # its tail has only two seams
    _, run = connected_labels(len(dart) // 2, dart[passes] >> 1, counterclockwise[passes] >> 1)
    ends = dart[~passes]
    return ends[np.argsort(run[ends >> 1], kind="stable")].reshape(-1, 2)


class FrameBuilder:
    """The columns of the darts, as lists that grow with the lines, and the nodes at which rings still end."""

    def __init__(self, darts: BorderDarts, vertices: Floats, inward: Floats, n_copies: int) -> None:
        self.vertices = vertices
        self.inward = inward
        self.n_copies = n_copies
        self.point, self.start, self.end, self.side, self.next = (column.tolist() for column in darts)
        self.rim: list[int] = cycles_of(darts.next).tolist()
        self.line_points: list[Floats] = []
        self.nodes: dict[int, OpenNode] = {}  # by point
        self.node_of: dict[int, int] = {}  # by end

        heads = darts.point[np.arange(len(darts.point)) ^ 1]
        self.edge_length = np.zeros(len(vertices))
        np.maximum.at(self.edge_length, darts.point, norms(vertices[darts.point] - vertices[heads]))

        counterclockwise = np.argsort(darts.next) ^ 1
        mates = _mates(counterclockwise)
        ends = mates.ravel()
        self.mate: dict[int, int] = dict(zip(ends.tolist(), mates[:, ::-1].ravel().tolist(), strict=True))
        for first in ends[np.unique(darts.point[ends], return_index=True)[1]].tolist():
            around = [first]
            while counterclockwise[around[-1]] != first:
                around.append(int(counterclockwise[around[-1]]))
            self._add_node(self.point[first], around, [self.point[first]])

    def darts(self) -> BorderDarts:
        columns = self.point, self.start, self.end, self.side, self.next
        return BorderDarts(*(np.array(column, np.int64) for column in columns))

    def position(self, point: int) -> Floats:
        return self.vertices[point] if point < len(self.vertices) else self.line_points[point - len(self.vertices)]

    def ends_beside(self, end: int) -> list[int]:
        """All ends of the node of one, starting with it."""
        ends = self.nodes[self.node_of[end]].ends
        i = ends.index(end)
        return ends[i:] + ends[:i]

    def reach(self, end: int) -> float:
        """How far an end is from its mate."""
        return math.dist(self.position(self.node_of[end]), self.position(self.node_of[self.mate[end]]))

    def slopes(self, junctions: list[int]) -> Floats:
        """How steeply the way from each junction to their mean runs into the solid."""
        points = self.vertices[junctions]
        return np.vecdot(unit(points.mean(axis=0) - points), self.inward[junctions])

    def _join(self, one: int, other: int) -> None:
        self.next[one ^ 1] = other
        self.next[other ^ 1] = one
        far_of_one, far_of_other = self.mate.pop(one), self.mate.pop(other)
        if far_of_one != other:
            self.mate[far_of_one] = far_of_other
            self.mate[far_of_other] = far_of_one

    def _add_node(self, point: int, around: list[int], junctions: list[int]) -> None:
        """Join the neighbouring ends that are between the same two rims, and keep the others as a node."""
        ends: list[int] = []
        for end in around:
            if ends and self.rim[ends[-1] ^ 1] == self.rim[end]:
                self._join(ends.pop(), end)
            else:
                ends.append(end)
        while ends and self.rim[ends[-1] ^ 1] == self.rim[ends[0]]:
            self._join(ends.pop(), ends.pop(0))
        if ends:
            self.nodes[point] = OpenNode(point, ends, junctions)
            self.node_of.update(dict.fromkeys(ends, point))

    def _new_point(self, position: Floats) -> int:
        self.line_points.append(position)
        return len(self.vertices) + len(self.line_points) - 1

    def _advance(self, ends: list[int], point: int) -> list[int]:
        """Lengthen the rings by one step to a point, and return their new ends."""
        # The piece left of each end gets its own copy of both ends of the step; `attach` finds which copies are one.
        near = [HOLE if self.side[end] == HOLE else self.n_copies + 2 * i for i, end in enumerate(ends)]
        far = [HOLE if copy == HOLE else copy + 1 for copy in near]
        self.n_copies += 2 * len(ends)
        longer = []
        for i, end in enumerate(ends):
            new = len(self.point)
            self.point += [point, self.point[end]]
            self.start += [far[i], near[i - 1]]
            self.end += [near[i], far[i - 1]]
            self.side += [self.side[end], self.side[end ^ 1]]
            self.rim += [self.rim[end], self.rim[end ^ 1]]
            self.next += [end, -1]
            self.next[end ^ 1] = new + 1
            mate = self.mate.pop(end)
            self.mate[mate] = new
            self.mate[new] = mate
            longer.append(new)
        return longer

    def _hub_position(self, nodes: list[OpenNode], junctions: list[int], step: float) -> Floats:
        """The mean of the junctions, or a point under it if they lie side by side."""
        centre = self.vertices[junctions].mean(axis=0)
        is_by_hole = any(self.start[end] == HOLE for node in nodes for end in node.ends)
        if is_by_hole or self.slopes(junctions).mean() >= STEEP:
            return centre
        spread = max(norms(self.vertices[junctions] - centre).mean(), step / 2)
        return centre + _SINK * spread * self.inward[junctions].mean(axis=0)

    def _run_line(self, node: OpenNode, hub: int, step: float) -> list[int]:
        """Lengthen a node's rings to a hub, in growing steps, and return their ends there."""
        origin, target = self.position(node.point), self.position(hub)
        length = math.dist(origin, target)
        done = stride = max(step * math.sqrt(len(node.junctions)), _SHORTEST_STEP * length)
        ends = node.ends
        while done + stride < length:
            ends = self._advance(ends, self._new_point(origin + done / length * (target - origin)))
            stride *= _GROWTH
            done += stride
        return self._advance(ends, hub)

    def _gather(self, points: list[int]) -> _Hub:
        """Run lines from some nodes to a new hub."""
        nodes = [self.nodes.pop(point) for point in points]
        junctions = [junction for node in nodes for junction in node.junctions]
        step = self.edge_length[junctions].mean()
        hub = self._new_point(self._hub_position(nodes, junctions, step))
        return _Hub(hub, [self._run_line(node, hub, step) for node in nodes], junctions)

    def merge(self, one: int, other: int) -> None:
        """Join two ends of different nodes at a new hub, where the nodes' other ends go on."""
        points = [self.node_of[one], self.node_of[other]]
        i = self.nodes[points[0]].ends.index(one)
        j = self.nodes[points[1]].ends.index(other)
        hub, (ours, theirs), junctions = self._gather(points)
        self._join(ours[i], theirs[j])
        self._add_node(hub, ours[i + 1 :] + ours[:i] + theirs[j + 1 :] + theirs[:j], junctions)

    def close(self, points: list[int]) -> None:
        """Finish, at one hub, all rings of some nodes that hold both ends of each."""
        for ends in self._gather(points).arrivals:
            for end in ends:
                if end in self.mate:
                    self._join(end, self.mate[end])

"""Closing the seams into polygons, each between two pieces, where three or more pieces meet.

A *junction* is a vertex with more than two seams. From it a line runs into the solid, along which the walls of those
seams meet, to a *hub*. There walls between the same two pieces join up, and the others go on to a further hub. Two
junctions of the same pieces thus get one line between them. Every wall is used once from each side, so the volumes of
the pieces sum to the whole wherever the hubs lie.

An *end* is the dart by which an unfinished polygon leaves a junction or hub; its *mate* is the polygon's other end.
"""

import heapq
import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...geometry.vectors import norms, unit
from ...kernels.arrays import Floats, Longs
from ...kernels.union_find import connected_labels
from .borders import HOLE, Darts, cycles_of

_STEEP = 0.3  # the cosine with the inward normal from which a line counts as running into the solid
_FACING = 0.6  # the same, for two junctions on opposite walls of a hollow body
_SINK = 0.4  # how deep a hub lies under junctions that are side by side, as a share of their spread
_GROWTH = 1.6  # of the steps of a line, from the surface inwards
_STAR = 300  # the most junctions for one hub; the check for crossings is quadratic in the walls at it
_MOST_COMPARED = 1_000_000  # more pairs of junctions than this are noise, not the two walls of a body


class Frame(NamedTuple):
    """The borders and the lines. `darts.next` runs around the polygons, each of which is there in both directions."""

    darts: Darts  # those of the borders, then those of the lines
    forward: Longs  # the darts of one direction of each polygon, with no hole on their left
    points: Floats  # the draft's vertices, then those of the lines
    n_borders: int  # the darts that lie on the surface
    n_copies: int  # the opened draft's vertices, and the copies of the lines' points


class _Node(NamedTuple):
    """A junction or a hub."""

    point: int
    ends: list[int]  # counterclockwise: what is left of one is right of the next
    junctions: list[int]  # the vertices that lead to it


def _rotations(items: list[int]) -> list[tuple[int, ...]]:
    return [tuple(items[i:] + items[:i]) for i in range(len(items))]


class _Builder:
    def __init__(self, darts: Darts, vertices: Floats, inward: Floats, n_copies: int) -> None:
        self.vertices, self.inward, self.n_copies = vertices, inward, n_copies
        self.point, self.start, self.end, self.side, self.next = (column.tolist() for column in darts)
        self.rim: list[int] = cycles_of(darts.next).tolist()
        self.extra: list[Floats] = []
        self.nodes: dict[int, _Node] = {}  # by point; only those with ends
        self.node_of: dict[int, int] = {}  # by end

        dart = np.arange(len(darts.point))
        turn = np.argsort(darts.next) ^ 1
        passing = turn[turn] == dart
        _, arc = connected_labels(len(dart) // 2, dart[passing] >> 1, turn[passing] >> 1)
        ends = dart[~passing][np.argsort(arc[dart[~passing] >> 1], kind="stable")]
        self.mate: dict[int, int] = dict(zip(ends.tolist(), ends.reshape(-1, 2)[:, ::-1].ravel().tolist(), strict=True))
        self.edge_length = np.zeros(len(vertices))
        np.maximum.at(self.edge_length, darts.point, norms(vertices[darts.point] - vertices[darts.point[dart ^ 1]]))
        for first in ends[np.unique(darts.point[ends], return_index=True)[1]].tolist():
            around = [first]
            while turn[around[-1]] != first:
                around.append(int(turn[around[-1]]))
            self._add(self.point[first], around, [self.point[first]])

    def position(self, point: int) -> Floats:
        return self.vertices[point] if point < len(self.vertices) else self.extra[point - len(self.vertices)]

    def _join(self, e: int, f: int) -> None:
        self.next[e ^ 1], self.next[f ^ 1] = f, e
        a, b = self.mate.pop(e), self.mate.pop(f)
        if a != f:
            self.mate[a], self.mate[b] = b, a

    def _add(self, point: int, around: list[int], junctions: list[int]) -> None:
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
            self.nodes[point] = _Node(point, ends, junctions)
            self.node_of.update(dict.fromkeys(ends, point))

    def _new_point(self, position: Floats) -> int:
        self.extra.append(position)
        return len(self.vertices) + len(self.extra) - 1

    def _advance(self, ends: list[int], point: int) -> list[int]:
        """Lengthen the polygons by one step to a point, and return their new ends."""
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
            self.mate[mate], self.mate[new] = new, mate
            longer.append(new)
        return longer

    def _slopes(self, junctions: list[int]) -> Floats:
        """How steeply the way from each junction to their mean runs into the solid."""
        places = self.vertices[junctions]
        return np.vecdot(unit(places.mean(axis=0) - places), self.inward[junctions])

    def _gather(self, points: list[int]) -> tuple[int, list[list[int]], list[int]]:
        """Run lines from some nodes to a new hub. Returns it, the ends that each brings there, and the junctions."""
        nodes = [self.nodes.pop(point) for point in points]
        junctions = [junction for node in nodes for junction in node.junctions]
        centre, step = self.vertices[junctions].mean(axis=0), self.edge_length[junctions].mean()
        by_hole = any(self.start[end] == HOLE for node in nodes for end in node.ends)
        if not by_hole and self._slopes(junctions).mean() < _STEEP:
            spread = max(norms(self.vertices[junctions] - centre).mean(), step / 2)
            centre = centre + _SINK * spread * self.inward[junctions].mean(axis=0)
        hub, arrivals = self._new_point(centre), []
        for node in nodes:
            origin, ends = self.position(node.point), node.ends
            length = math.dist(origin, centre)
            done = stride = max(step * math.sqrt(len(node.junctions)), length / 100)
            while done + stride < length:
                ends = self._advance(ends, self._new_point(origin + done / length * (centre - origin)))
                stride *= _GROWTH
                done += stride
            arrivals.append(self._advance(ends, hub))
        return hub, arrivals, junctions

    def merge(self, e: int, f: int) -> int:
        """Join two ends of different nodes at a new hub, and return it."""
        points = [self.node_of[e], self.node_of[f]]
        i, j = self.nodes[points[0]].ends.index(e), self.nodes[points[1]].ends.index(f)
        hub, (ours, theirs), junctions = self._gather(points)
        self._join(ours[i], theirs[j])
        self._add(hub, ours[i + 1 :] + ours[:i] + theirs[j + 1 :] + theirs[:j], junctions)
        return hub

    def close(self, points: list[int]) -> None:
        """Finish, at one hub, all polygons of some nodes that hold both ends of each."""
        for ends in self._gather(points)[1]:
            for end in ends:
                if end in self.mate:
                    self._join(end, self.mate[end])

    def _mirrors(self, e: int, f: int) -> bool:
        """Whether merging at two ends would finish both nodes."""
        ours, theirs = self.nodes[self.node_of[e]].ends, self.nodes[self.node_of[f]].ends
        i, j = ours.index(e), theirs.index(f)
        return len(ours) == len(theirs) and all(
            self.rim[ours[(i + k) % len(ours)]] == self.rim[theirs[j - k] ^ 1] for k in range(len(ours))
        )

    def _reach(self, end: int) -> float:
        return math.dist(self.position(self.node_of[end]), self.position(self.node_of[self.mate[end]]))

    def merge_nearest(self, mirrors_only: bool) -> None:
        """Merge the nodes at the two ends of a polygon, the nearest first, for as long as there are any."""
        waiting = sorted((self._reach(end), end, mate) for end, mate in self.mate.items() if end < mate)
        while waiting:
            _, e, f = heapq.heappop(waiting)
            if self.mate.get(e) != f or self.node_of[e] == self.node_of[f]:
                continue
            if mirrors_only and not self._mirrors(e, f):
                continue
            far_ends = [self.mate[end] for own in (e, f) for end in self.nodes[self.node_of[own]].ends]
            self.merge(e, f)
            for end in far_ends:
                if end in self.mate:
                    heapq.heappush(waiting, (self._reach(end), end, self.mate[end]))

    def close_stars(self) -> None:
        """Give one hub to each connected set of junctions that lie around their mean, as on a convex body."""
        points = list(self.nodes)
        row = {point: i for i, point in enumerate(points)}
        links = np.array([[row[self.node_of[end]] for end in pair] for pair in self.mate.items()]).reshape(-1, 2)
        groups = defaultdict(list)
        for point, group in zip(points, connected_labels(len(points), *links.T)[1].tolist(), strict=True):
            groups[group].append(point)
        for members in groups.values():
            if len(members) <= _STAR and self._slopes(members).min() > _STEEP:
                self.close(members)

    def _facing_pairs(self, ours: list[int], theirs: list[int]) -> list[tuple[int, int]]:
        """The junctions of two lists that are each other's nearest across the solid, and nearer than their mates."""
        gaps = self.vertices[theirs] - self.vertices[ours, None]
        slopes = np.minimum(np.vecdot(gaps, self.inward[ours, None]), -np.vecdot(gaps, self.inward[theirs]))
        distance = np.where(slopes > _FACING * norms(gaps), norms(gaps), np.inf)
        return [
            (ours[i], theirs[j])
            for i, j in enumerate(distance.argmin(axis=1).tolist())
            if distance[:, j].argmin() == i
            and distance[i, j] < 1.01 * max(min(map(self._reach, self.nodes[p].ends)) for p in (ours[i], theirs[j]))
        ]

    def merge_facing(self, label: list[int]) -> None:
        """Merge the junctions of the same labels on the outer and the inner wall of a hollow body.

        Their rims differ, and count as one from here on.
        """
        by_labels, first_end = defaultdict(list), {}
        for point, node in self.nodes.items():
            key, first_end[point] = min(zip(_rotations([label[end] for end in node.ends]), node.ends, strict=True))
            by_labels[key].append(point)
        found, same = [], []
        for key, ours in by_labels.items():
            mirrored = (key[0], *key[:0:-1])
            theirs = by_labels.get(mirrored, [])
            if key < mirrored and len(set(key)) == len(key) and 0 < len(ours) * len(theirs) <= _MOST_COMPARED:
                for u, v in self._facing_pairs(ours, theirs):
                    ends = sorted(self.nodes[u].ends + self.nodes[v].ends, key=label.__getitem__)
                    same += [(self.rim[e], self.rim[f]) for e, f in pairwise(ends) if label[e] == label[f]]
                    found.append((first_end[u], next(f for f in self.nodes[v].ends if label[f ^ 1] == key[0])))
        if found:
            self.rim = connected_labels(max(self.rim) + 1, *np.array(same).T)[1][self.rim].tolist()
        for e, f in found:
            self.merge(e, f)


def frame_of(darts: Darts, label: Longs, vertices: Floats, inward: Floats, n_copies: int) -> Frame:
    """Close the borders into polygons. `label` is by dart, and `inward` holds the normals of their vertices."""
    builder, n_borders = _Builder(darts, vertices, inward, n_copies), len(darts.point)
    if (label[0::2] != label[1::2]).all():
        builder.merge_facing(label.tolist())
    builder.merge_nearest(mirrors_only=True)
    builder.close_stars()
    builder.merge_nearest(mirrors_only=False)
    for point in list(builder.nodes):  # their polygons are interlocked, as around a handle
        builder.close([point])

    columns = (builder.point, builder.start, builder.end, builder.side, builder.next)
    darts = Darts(*(np.array(column, np.int64) for column in columns))
    rank = np.where(darts.side == HOLE, len(darts.side), builder.rim)
    forward = np.flatnonzero(rank < rank[np.arange(len(rank)) ^ 1])
    return Frame(darts, forward, np.vstack([vertices, *builder.extra]), n_borders, builder.n_copies)

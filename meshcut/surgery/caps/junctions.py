"""Closing the seams into rings, each between two pieces, where three or more pieces meet.

A *junction* is a vertex with more than two seams. From it a line runs into the solid, along which the caps of those
seams meet, to a *hub*. There caps between the same two pieces join up, and the others go on to a further hub. Two
junctions of the same pieces thus get one line between them. Every cap is used once from each side, so the volumes of
the pieces sum to the whole wherever the hubs lie.
"""

import heapq
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...geometry.triangles import vertex_normals
from ...geometry.vectors import norms
from ...kernels.arrays import Floats, Longs
from ...kernels.union_find import connected_labels
from ..draft import Draft, faces_at
from .borders import HOLE, BorderDarts, cycles_of
from .hubs import STEEP, FrameBuilder

_FACING = 0.6  # the least cosine with the inward normal of the way between two junctions on opposite walls
_STAR = 300  # the most junctions for one hub; the check for crossings is quadratic in the caps at it
_MOST_COMPARED = 1_000_000  # more pairs of junctions than this are noise, not the two walls of a body


class Frame(NamedTuple):
    """The borders and the lines. `darts.next` runs around the rings, each of which is there in both directions."""

    darts: BorderDarts  # those of the borders, then those of the lines
    rim: Longs  # by dart: the rim of its piece or hole
    forward: Longs  # the darts of one direction of each ring, with no hole on their left
    points: Floats  # the draft's vertices, then those of the lines
    n_borders: int  # the darts that lie on the surface
    n_copies: int  # the opened draft's vertices, and the copies of the lines' points


def _are_mirrors(builder: FrameBuilder, one: int, other: int) -> bool:
    """Whether merging at two ends would finish both nodes."""
    ours, theirs = builder.ends_beside(one), builder.ends_beside(other)
    if len(ours) != len(theirs):
        return False
    return all(builder.rim[end] == builder.rim[theirs[-k] ^ 1] for k, end in enumerate(ours))


def _merge_nearest(builder: FrameBuilder, mirrors_only: bool) -> None:
    """Merge the nodes at the two ends of a ring, the nearest first, for as long as there are any."""
    waiting = sorted((builder.reach(end), end, mate) for end, mate in builder.mate.items() if end < mate)
    while waiting:
        _, one, other = heapq.heappop(waiting)
        if builder.mate.get(one) != other or builder.node_of[one] == builder.node_of[other]:
            continue
        if mirrors_only and not _are_mirrors(builder, one, other):
            continue
        far_ends = [builder.mate[end] for end in builder.ends_beside(one) + builder.ends_beside(other)]
        builder.merge(one, other)
        for end in far_ends:
            if end in builder.mate:
                heapq.heappush(waiting, (builder.reach(end), end, builder.mate[end]))


def _close_stars(builder: FrameBuilder) -> None:
    """Give one hub to each connected set of junctions that lie around their mean, as on a convex body."""
    points = list(builder.nodes)
    row = {point: i for i, point in enumerate(points)}
    links = np.array([[row[builder.node_of[end]] for end in pair] for pair in builder.mate.items()]).reshape(-1, 2)
    stars = defaultdict(list)
    for point, star in zip(points, connected_labels(len(points), *links.T)[1].tolist(), strict=True):
        stars[star].append(point)
    for members in stars.values():
        if len(members) <= _STAR and builder.slopes(members).min() > STEEP:
            builder.close(members)


def _facing_pairs(builder: FrameBuilder, ours: list[int], theirs: list[int]) -> list[tuple[int, int]]:
    """The junctions of two lists that are each other's nearest across the solid, and nearer than their mates."""
    gaps = builder.vertices[theirs] - builder.vertices[ours, None]
    slopes = np.minimum(np.vecdot(gaps, builder.inward[ours, None]), -np.vecdot(gaps, builder.inward[theirs]))
    distance = np.where(slopes > _FACING * norms(gaps), norms(gaps), np.inf)
    pairs = []
    for i, j in enumerate(distance.argmin(axis=1).tolist()):
        to_mates = max(min(map(builder.reach, builder.nodes[point].ends)) for point in (ours[i], theirs[j]))
        if distance[:, j].argmin() == i and distance[i, j] < 1.01 * to_mates:
            pairs.append((ours[i], theirs[j]))
    return pairs


def _merge_facing(builder: FrameBuilder, label: list[int]) -> None:
    """Merge the junctions of the same labels on the outer and the inner wall of a hollow body.

    Their rims differ, and count as one from here on.
    """
    by_labels = defaultdict(list)  # the labels around a junction, starting with the least
    first_end = {}
    for point, node in builder.nodes.items():
        turns = ((tuple(label[end] for end in builder.ends_beside(first)), first) for first in node.ends)
        labels, first_end[point] = min(turns)
        by_labels[labels].append(point)

    merges, same_rims = [], []
    for labels, ours in by_labels.items():
        mirrored = (labels[0], *labels[:0:-1])
        theirs = by_labels.get(mirrored, [])
        if labels < mirrored and len(set(labels)) == len(labels) and 0 < len(ours) * len(theirs) <= _MOST_COMPARED:
            for here, there in _facing_pairs(builder, ours, theirs):
                ends = sorted(builder.nodes[here].ends + builder.nodes[there].ends, key=label.__getitem__)
                same_rims += [(builder.rim[a], builder.rim[b]) for a, b in pairwise(ends) if label[a] == label[b]]
                facing_end = next(end for end in builder.nodes[there].ends if label[end ^ 1] == labels[0])
                merges.append((first_end[here], facing_end))
    if merges:
        _, merged = connected_labels(max(builder.rim) + 1, *np.array(same_rims).T)
        builder.rim = merged[builder.rim].tolist()
    for one, other in merges:
        builder.merge(one, other)


def _frame(darts: BorderDarts, rim: Longs, points: Floats, n_borders: int, n_copies: int) -> Frame:
    rank = np.where(darts.side == HOLE, len(rim), rim)
    forward = np.flatnonzero(rank < rank[np.arange(len(rank)) ^ 1])
    return Frame(darts, rim, forward, points, n_borders, n_copies)


def frame_of(closed: Draft, darts: BorderDarts, label: Longs, n_copies: int) -> Frame:
    """Close the borders of a draft into rings. `label` is by dart, and `n_copies` counts the opened vertices."""
    n_borders = len(darts.point)
    dart = np.arange(n_borders)
    if (darts.next[darts.next ^ 1] == dart ^ 1).all():
        return _frame(darts, cycles_of(darts.next), closed.vertices, n_borders, n_copies)

    inward = -vertex_normals(closed.vertices, faces_at(closed.faces, darts.point, len(closed.vertices)))
    builder = FrameBuilder(darts, closed.vertices, inward, n_copies)
    if (label[0::2] != label[1::2]).all():
        _merge_facing(builder, label.tolist())
    _merge_nearest(builder, mirrors_only=True)
    _close_stars(builder)
    _merge_nearest(builder, mirrors_only=False)
    for point in list(builder.nodes):  # their rings are interlocked, as around a handle
        builder.close([point])
    points = np.vstack([closed.vertices, *builder.line_points])
    return _frame(builder.darts(), np.array(builder.rim), points, n_borders, builder.n_copies)

"""Clearing the last crossings of a mesh, by trying other positions for one vertex at a time.

A position costs the depth to which the vertex's faces are in others, and a toll for each that they meet. Short moves
are tried first, and the first that meets nothing is taken.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.box_tree import START, BoxTree, box_of, boxes_touch, next_slot, touching_items
from ...geometry.intersections import APART, FLAT_FOLD, Intersections, corners_of, depth_of_meeting
from ...geometry.steps import plus_scaled, store, vector_at
from ...geometry.vectors import unit
from ...kernels.arrays import Floats, Longs, Mask, distinct, mask_of
from ...kernels.jit import loop
from ...kernels.union_find import connected_labels
from ..draft import rows_at
from .nearby import Nearby, swept_tree

_ROUNDS = 40
_PATIENCE = 5  # rounds in which the crossings must fall
_GAIN = 0.8  # to this share
_FEW = 20  # pairs of faces, which are cheap to try for longer
_SOME = 150  # pairs, which are always worth a try
_CROWDED = 0.1  # pairs for each tested face; only noise, or a mesh that passes through itself, has more
_HOPELESS = 80  # free vertices in one knot of crossings; more are no local matter
_RADII = np.repeat([1 / 64, 1 / 16, 1 / 4, 1 / 2, 1], 8)  # of the trial moves, as shares of a vertex's reach
_TOLL = 0.05  # of a vertex's reach
_WANTED_FOLD = 0.05  # radians between two faces on an edge


class _Surroundings(NamedTuple):
    """The faces near some vertices. Those at vertex i are `star[first[i]:first[i + 1]]`."""

    faces: Longs
    tree: BoxTree  # over wherever the faces may move in this round
    vertices: Longs
    reach: Floats  # by row of `vertices`
    first: Longs
    star: Longs


@loop
def _cost(near: _Surroundings, points: Floats, row: int, enough: float) -> float:
    """The cost of a vertex where it is, or anything from `enough` up."""
    cost = 0.0
    for face in near.star[near.first[row] : near.first[row + 1]]:
        box = box_of(points, near.faces, face)
        slot = START
        while cost < enough:
            slot = next_slot(near.tree, slot, box, 0.0)
            if slot < 0:
                break
            other = near.tree.order[slot]
            if other != face and boxes_touch(box, box_of(points, near.faces, other)):
                ours, theirs = corners_of(near.faces, face), corners_of(near.faces, other)
                depth = depth_of_meeting(points, ours, theirs, _WANTED_FOLD)
                cost += 0.0 if depth == APART else depth + _TOLL * near.reach[row]
    return cost


@loop
def _try_moves(near: _Surroundings, points: Floats, moves: Floats) -> None:
    """Leave each vertex at its cheapest position, in turn."""
    for row in range(len(near.vertices)):
        vertex = near.vertices[row]
        best = start = vector_at(points, vertex)
        least = _cost(near, points, row, np.inf)
        for move in range(len(moves)):
            if least == 0:
                break
            store(points, vertex, plus_scaled(start, near.reach[row], vector_at(moves, move)))
            cost = _cost(near, points, row, least)
            if cost < 0.99 * least:  # so that no vertex wanders for nothing
                best = vector_at(points, vertex)
                least = cost
        store(points, vertex, best)


def _surroundings(points: Floats, tested: Longs, others: Longs, vertices: Longs, reach: Floats) -> _Surroundings:
    is_moving = mask_of(vertices, len(points))
    reach = reach * is_moving
    swept = swept_tree(points, tested[rows_at(tested, is_moving)], reach)
    close = [faces[touching_items(swept, points, faces)] for faces in (tested, others)]
    faces = np.vstack(close)

    face, corner = np.nonzero(is_moving[faces])
    owner = faces[face, corner]
    order = np.argsort(owner, kind="stable")
    first = np.searchsorted(owner[order], np.append(vertices, len(points)))
    return _Surroundings(faces, swept_tree(points, faces, reach), vertices, reach[vertices], first, face[order])


def _in_large_knots(tested: Longs, met: Intersections, is_free: Mask) -> Mask:
    """The vertices of faces that meet, where many such faces hang together."""
    faces = tested[met.tested]
    tails = np.append(faces[:, [0, 0]], tested[met.ours[:, 0], 0])
    heads = np.append(faces[:, 1:], tested[met.ours[:, 1], 0])
    _, knot = connected_labels(len(is_free), tails, heads)
    return np.bincount(knot, is_free)[knot] > _HOPELESS


def nudge(points: Floats, nearby: Nearby, reach: Floats, least_fold: float = FLAT_FOLD) -> Intersections:
    """Move points in place until the tested faces meet nothing, or that seems hopeless. Returns what still meets.

    In a round each point moves by up to its `reach`, which is 0 for a fixed one.
    """
    tested = nearby.tested
    rng = np.random.default_rng(0)
    is_free: Mask = reach > 0
    best = met = nearby.meetings(points, least_fold)
    if met.total == 0 or met.total > max(_SOME, _CROWDED * len(tested)):
        return met
    is_free &= ~_in_large_knots(tested, met, is_free)
    best_points = points[is_free]
    last_gain = 0
    goal = _GAIN * met.total
    for done in range(_ROUNDS):
        vertices = distinct(tested[met.tested].ravel())
        vertices = vertices[is_free[vertices]]
        if len(vertices) == 0 or done - last_gain > (_PATIENCE if best.total > _FEW else 3 * _PATIENCE):
            break
        moves = _RADII[:, None] * unit(rng.normal(size=(len(_RADII), 3)))
        _try_moves(_surroundings(points, tested, nearby.faces(points), vertices, reach), points, moves)
        met = nearby.meetings(points, least_fold)
        if met.total < best.total:
            best = met
            best_points = points[is_free]
        if met.total <= goal:
            last_gain = done
            goal = _GAIN * met.total
    points[is_free] = best_points
    return best

"""Cutting along loops, capping both sides, and drawing the two caps of each loop apart."""

from typing import NamedTuple

import numpy as np

from ...geometry.groups import means
from ...geometry.triangles import area_vectors, vertex_normals
from ...geometry.vectors import norms, resolution, unit
from ...kernels.arrays import Floats, Longs, Mask
from ...kernels.stop import Stop
from ..draft import Draft, faces_at
from .attaching import attach
from .borders import Darts, open_borders
from .junctions import frame_of
from .walls import Walls, side_normals, walls_of

_GAP = 0.2  # by default, in the edges at the loop
_HALVINGS = 5  # of the move of a vertex that would turn a face over
_REACH = 2  # a given gap drags along the vertices within so many moves of the rim


class Parted(NamedTuple):
    draft: Draft  # with its caps still back to back
    moves: Floats  # by vertex
    n_turned: int  # the faces that these turn over


def _local_lengths(points: Floats, faces: Longs, rim: Longs, wall: Longs) -> Floats:
    """By place, the typical edge at its loop: a geometric mean, which the long sides of slivers hardly sway."""
    near = faces_at(faces, rim, len(points))
    lengths = norms(points[near] - points[np.roll(near, 1, axis=1)]).ravel()
    logs = means(near.ravel()[lengths > 0], np.log(lengths[lengths > 0]), len(points))[rim]
    return np.exp(means(wall, logs, wall.max() + 1))


def _directions(opened: Draft, darts: Darts, walls: Walls) -> Floats:
    """By slot, the normal of the wall on the side where the faces of its right piece lie."""
    normals, n_places = vertex_normals(walls.points[walls.at], walls.triangles), len(walls.dart)
    steps = walls.points[walls.at[walls.after]] - walls.points[walls.at[:n_places]]
    rightward = np.cross(steps, sum(side_normals(opened, darts.side[walls.dart ^ i]) for i in range(2)))
    signs = np.where(np.bincount(walls.wall[:n_places], np.vecdot(normals[:n_places], rightward)) < 0, -1, 1)
    normals *= signs[walls.wall, None]
    flat = ~normals.any(axis=1)  # a loop on a line, around a handle without thickness
    normals[flat] = unit(rightward)[walls.place[flat]]
    return normals


def _slides(opened: Draft, walls: Walls, copies: Longs, across: Floats) -> Floats:
    """(slots, 2, 3): moves that open a gap of 1, with the rims kept on the surface where they can be.

    A side that lies in the plane of its cap, as at the mouth of a bore, stays, and the other moves for both.
    """
    n_places, rims = len(walls.dart), copies[: len(walls.dart)]
    normals = vertex_normals(opened.vertices, faces_at(opened.faces, rims, len(opened.vertices)))[rims]
    moves = across[:, None] * [[-1], [1]]
    off = np.vecdot(moves[:n_places], normals)[..., None]
    ease = 1 - off[..., 0] ** 2
    shares = np.stack([np.bincount(walls.wall[:n_places], side) for side in ease.T], axis=1).clip(min=0) + 1e-9
    moves[:n_places] += (off**2 * moves[:n_places] - off * normals) / np.maximum(ease, 0.5)[..., None]
    return moves * (shares / shares.sum(axis=1, keepdims=True))[walls.wall, :, None]


def _turned(points: Floats, faces: Longs, moves: Floats) -> Mask:
    """The faces that would face the other way, or nearly vanish."""
    before = area_vectors(points, faces)
    a, b, c = (points[faces] + moves[faces]).transpose(1, 0, 2)
    return np.vecdot(before, np.cross(b - a, c - a) / 2) < 0.1 * np.vecdot(before, before)


def _drag(opened: Draft, rim: Longs, moves: Floats) -> None:
    """Move the vertices near a rim with it, less and less."""
    from scipy import sparse
    from scipy.sparse import csgraph

    tails, heads, n = opened.faces.ravel(), np.roll(opened.faces, 1, axis=1).ravel(), len(opened.vertices)
    lengths = norms(opened.vertices[tails] - opened.vertices[heads]) + np.finfo(float).tiny
    reach = _REACH * norms(moves[:n])
    distance, _, source = csgraph.dijkstra(
        sparse.csr_array((lengths, (tails, heads)), (n, n)), False, rim, True, limit=reach.max(), min_only=True
    )
    near = np.flatnonzero((distance > 0) & (distance < reach[source.clip(min=0)]))
    moves[near] = moves[source[near]] * (1 - distance[near] / reach[source[near]])[:, None]


def part_along(closed: Draft, sides: Mask, gap: float | None, stop: Stop) -> Parted:
    """Cut a draft without holes along disjoint simple loops. With no `gap` given, only the loops' vertices move."""
    opened, darts, _ = open_borders(closed, sides)
    frame = frame_of(darts, 0 * darts.side, closed.vertices, closed.vertices, len(opened.vertices))
    walls = walls_of(closed, frame, None, stop)
    capped, copies = attach(opened, frame, walls)
    n_places, points = len(walls.dart), capped.vertices
    local = _local_lengths(closed.vertices, closed.faces, walls.at[:n_places], walls.wall[:n_places])[walls.wall]
    least = np.minimum(2 * resolution(points), local / 2)
    width = np.maximum(_GAP * local if gap is None else gap, least)
    moves, floor = np.zeros(points.shape), np.zeros(len(points))
    moves[copies] = width[:, None, None] * _slides(opened, walls, copies, _directions(opened, darts, walls))
    floor[copies] = (least / width)[:, None]
    if gap is not None:
        _drag(opened, copies[:n_places].ravel(), moves)
    near = faces_at(opened.faces, np.flatnonzero(moves[: len(opened.vertices)].any(axis=1)), len(points))
    if gap is None:
        share = np.ones((len(points), 1))
        for _ in range(_HALVINGS):
            share[near[_turned(points, near, share * moves)]] /= 2
        moves *= np.maximum(share, floor[:, None])
    return Parted(capped, moves, int(np.count_nonzero(_turned(points, near, moves))))

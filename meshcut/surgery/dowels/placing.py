"""Where on a flat joint there is room for sockets.

All that lies within a socket's depth of the joint casts a shadow on it. The *room* at a point of the joint is its
distance from that shadow, so it counts a limb that tapers or bends, a cavity and another socket alike.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.box_tree import BoxTree, box_tree
from ...geometry.nearest import distances
from ...geometry.vectors import norms
from ...kernels.arrays import Floats
from .sizes import Dowel

_FIRST_CELLS = 12  # across the joint
_MOST_CELLS = 128  # that are divided in one round
_FINEST = 1 / 64  # of the greatest room: the size of the last cells
_N_DIRECTIONS = 24  # in which a pair of sockets may lie
_LEVERAGE = 0.02  # what a pair's span is worth beside its room; it decides between pairs with the same room
_ROUNDING = 1e-9
_QUARTERS = np.array([[-1, -1], [1, -1], [-1, 1], [1, 1]]) / 4
_FAN = [(0, 1, 2), (0, 2, 3), (0, 3, 4), (0, 4, 5)]


def shadow_of(corners: Floats, low: float, high: float) -> Floats:
    """(n, 3, 2): what some triangles (T, 3, 3) have between two values of z, as triangles seen along z."""
    lowest, highest = corners[..., 2].min(axis=1), corners[..., 2].max(axis=1)
    is_whole = (lowest >= low) & (highest <= high)
    tails = corners[~is_whole & (highest >= low) & (lowest <= high)]
    ends = np.stack([tails, np.roll(tails, -1, axis=1)], axis=2)  # by triangle, side and end

    heights = ends[..., 2:]
    clipped = heights.clip(low, high)
    steps = ends[:, :, 1:] - ends[:, :, :1]
    rises = np.where(steps[..., 2:] == 0, 1, steps[..., 2:])
    ends = ends + steps * ((clipped - heights) / rises).clip(-1, 1)

    # At most one side is wholly outside. It shrinks to where the next one starts.
    is_outside = (heights < low).all(axis=2, keepdims=True) | (heights > high).all(axis=2, keepdims=True)
    outlines = np.where(is_outside, np.roll(ends, -1, axis=1)[:, :, :1], ends).reshape(-1, 6, 3)
    return np.vstack([corners[is_whole], outlines[:, _FAN].reshape(-1, 3, 3)])[..., :2]


class _PlaneRegion(NamedTuple):
    """Triangles in the plane."""

    tree: BoxTree
    points: Floats
    faces: np.ndarray

    def distances(self, xy: Floats) -> Floats:
        return distances(self.tree, self.points, self.faces, _in_space(xy))


def _in_space(xy: Floats) -> Floats:
    return np.column_stack([xy, np.zeros(len(xy))])


def _plane_region(corners: Floats) -> _PlaneRegion:
    points = _in_space(corners.reshape(-1, 2))
    faces = np.arange(len(points)).reshape(-1, 3)
    return _PlaneRegion(box_tree(points, faces), points, faces)


def _samples(joint: Floats, shadow: Floats, least: float) -> tuple[Floats, Floats]:
    """Points with at least so much room, and their room. They lie closest together where it is greatest.

    Room changes no faster than the place does, so a cell whose middle has far too little is given up.
    """
    within, obstacles = _plane_region(joint), _plane_region(shadow)
    low, high = joint.min(axis=(0, 1)), joint.max(axis=(0, 1))
    extent = (high - low).max()
    size = extent / _FIRST_CELLS
    cells = (low + high - extent + size) / 2 + size * np.mgrid[:_FIRST_CELLS, :_FIRST_CELLS].reshape(2, -1).T
    points, rooms = np.zeros((0, 2)), np.zeros(0)
    while len(cells):
        outside = within.distances(cells)
        room = np.where(outside <= _ROUNDING * extent, obstacles.distances(cells), -outside)
        points = np.vstack([points, cells[room >= least]])
        rooms = np.append(rooms, room[room >= least])
        if size <= _FINEST * rooms.max(initial=least):
            break
        roomiest = np.argsort(-room, kind="stable")[:_MOST_CELLS]
        promising = roomiest[room[roomiest] + size / np.sqrt(2) >= least]
        cells = (cells[promising, None] + size * _QUARTERS).reshape(-1, 2)
        size /= 2
    return points, rooms


def _best_pair(points: Floats, rooms: Floats, least_span: float) -> Floats | None:
    """Two points that are far from the walls and from each other. The points come by falling room."""
    angles = np.pi * np.arange(_N_DIRECTIONS) / _N_DIRECTIONS
    along = points @ [np.cos(angles), np.sin(angles)]
    spans = np.maximum.accumulate(along) - np.minimum.accumulate(along)  # of the first so many points
    merit = np.where(spans >= least_span, np.minimum(rooms[:, None], spans / 2) + _LEVERAGE * spans, 0)
    if not merit.any():
        return None
    last, direction = np.unravel_index(merit.argmax(), merit.shape)
    roomy = along[: last + 1, direction]
    return points[[roomy.argmin(), roomy.argmax()]]


def places(joint: Floats, shadow: Floats, dowel: Dowel) -> Floats:
    """(k, 2): two places for sockets, or else one, or none. The joint and the shadow are triangles in the plane."""
    if np.ptp(joint, axis=(0, 1)).min() < 2 * dowel.reach:
        return np.zeros((0, 2))
    points, rooms = _samples(joint, shadow, dowel.reach)
    if len(points) == 0:
        return points
    order = np.lexsort((norms(points), -rooms))
    pair = _best_pair(points[order], rooms[order], dowel.radius + dowel.reach)
    return points[order[:1]] if pair is None else pair

"""Where values by vertex, interpolated linearly, pass from 0 or less to more than 0."""

from typing import NamedTuple

import numpy as np

from ..kernels.arrays import Array, Floats, Longs, Mask
from ..kernels.jit import loop
from .tracks import tidy_places


class Level(NamedTuple):
    """Steps between places, each with what is above the level to its left."""

    supports: Longs  # (n, 3) as in a `Track`
    shares: Floats  # (n, 3)
    steps: Longs  # (k, 2)
    shores: Longs  # (k, 2) the faces to the left and the right of each step; the same for a step across one


@loop
def _span(faces: Longs, heights: Floats, has_high: Mask, has_low: Mask, n_zeros: Longs) -> None:
    for face in range(len(faces)):
        a, b, c = heights[faces[face, 0]], heights[faces[face, 1]], heights[faces[face, 2]]
        has_high[face] = max(a, b, c) > 0
        has_low[face] = min(a, b, c) < 0
        n_zeros[face] = (a == 0) + (b == 0) + (c == 0)


class LevelSides(NamedTuple):
    """Which sides of the level each face has a part on. A face that lies on it may be given to either."""

    above: Mask
    below: Mask
    n_zeros: Longs  # its corners on the level


def sides_of_level(faces: Array, heights: Floats) -> LevelSides:
    """A face that lies on the level is below it."""
    above, below = np.empty((2, len(faces)), bool)
    n_zeros = np.empty(len(faces), np.int64)
    _span(np.require(faces, np.int64, ["C", "W"]), np.require(heights, float, ["C", "W"]), above, below, n_zeros)
    return LevelSides(above, below | ~above, n_zeros)


def _across_faces(faces: Array, heights: Floats, crossed: Longs) -> Longs:
    """(k, 2, 2): the edges on which each step starts and ends, the end that is not above first."""
    corners = faces[crossed].astype(np.int64)
    ahead = np.roll(corners, -1, axis=1)
    falls = (heights[corners] > 0) & (heights[ahead] <= 0)
    rises = (heights[corners] <= 0) & (heights[ahead] > 0)
    return np.stack([ahead[falls], corners[falls], corners[rises], ahead[rises]], axis=1).reshape(-1, 2, 2)


def _along_edges(faces: Array, heights: Floats, sides: LevelSides) -> tuple[Longs, Longs]:
    """The edges on the level that have a face above it to the left and one below it to the right, and those faces."""
    near = np.flatnonzero(sides.n_zeros >= 2)
    corners = faces[near].astype(np.int64)
    ahead = np.roll(corners, -1, axis=1)
    row, corner = np.nonzero((heights[corners] == 0) & (heights[ahead] == 0))
    pairs = np.stack([corners[row, corner], ahead[row, corner]], axis=1)
    face = near[row]
    high = np.flatnonzero(sides.above[face])
    low = np.flatnonzero(~sides.above[face])
    forwards, backwards = pairs[high] @ [len(heights), 1], pairs[low] @ [1, len(heights)]
    _, left, right = np.intersect1d(forwards, backwards, assume_unique=True, return_indices=True)
    return pairs[high[left]], np.stack([face[high[left]], face[low[right]]], axis=1)


def level_of(faces: Array, heights: Floats, sides: LevelSides) -> Level:
    """The border between the two sides of the level 0."""
    crossed = np.flatnonzero(sides.above & sides.below)
    pairs, shores = _along_edges(faces, heights, sides)
    edges = np.vstack([_across_faces(faces, heights, crossed), np.stack([pairs, pairs], axis=2)])
    low = edges[..., 0]
    high = np.where(heights[low] == 0, low, edges[..., 1])  # a place at a vertex is the same for all its edges
    codes, steps = np.unique(low * len(heights) + high, return_inverse=True)

    low, high = np.divmod(codes, len(heights))
    rise = heights[high] - heights[low]
    along = -heights[low] / np.where(rise > 0, rise, 1)
    supports, shares = tidy_places(np.stack([low, high], axis=1), np.stack([1 - along, along], axis=1))
    return Level(supports, shares, steps.reshape(-1, 2), np.vstack([np.stack([crossed, crossed], axis=1), shores]))

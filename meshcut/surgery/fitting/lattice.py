"""The levels at which a piece may be cut: its narrow places, even divisions, and as far as the printer reaches.

A level keeps clear of the vertices where there is room, so that the cut leaves no slivers and grazes no edge.
"""

import math

import numpy as np

from ...kernels.arrays import Floats
from .blocks import profile
from .dissection import PieceMesh
from .merging import SolidPiece
from .printer import LEEWAY, MOST_PARTS

_STRETCHES = 16  # along a piece's longest side, each of which gives its narrowest place
_LEAST_STRETCHES = 4
_SAMPLES = 7  # of the section in each stretch
_SAME_AREA = 1e-3  # as a share; of sections so alike, that in the middle of its stretch is taken
_DIVISIONS = 4  # of the even ones, for each side of the printer
_PLAY = 1e-3  # of the piece's extent: how far a level may move to clear the vertices
_SPACING = 0.01  # of the extent: a narrow place so near to another level is left out
_MOVES = np.array([0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6, 7, -7, 8, -8]) / 8


def cleared(levels: Floats, play: float, coordinates: Floats) -> Floats:
    """Each level moved by at most `play`, and no more than it takes to be well clear of some sorted coordinates."""
    tries = levels[:, None] + play * _MOVES
    above = np.searchsorted(coordinates, tries).clip(1, len(coordinates) - 1)
    gaps = np.minimum(tries - coordinates[above - 1], coordinates[above] - tries)
    return tries[np.arange(len(levels)), np.minimum(gaps, play / 2).argmax(axis=1)]


def divisions(low: float, high: float, count: int, side: float, coordinates: Floats) -> Floats:
    """The levels that divide a stretch about evenly into so many, of which none is longer than `side`."""
    slack = max(side - (high - low) / count, 0)
    return cleared(np.linspace(low, high, count + 1)[1:-1], min(slack / 3, _PLAY * (high - low)), coordinates)


def _narrowest(mesh: PieceMesh, axis: int, low: float, high: float, n_stretches: int) -> Floats:
    levels = np.linspace(low, high, n_stretches * _SAMPLES + 2)
    off_middle = abs(np.linspace(-1, 1, _SAMPLES))
    areas = profile(mesh, axis, levels).reshape(-1, _SAMPLES) * (1 + _SAME_AREA * off_middle)
    return levels[1:-1].reshape(-1, _SAMPLES)[np.arange(n_stretches), areas.argmin(axis=1)]


def _with_levels(levels: Floats, more: Floats, spacing: float) -> Floats:
    """Add those that lie between the first two, and keep some distance from all."""
    for level in more[(levels[0] < more) & (more < levels[1])].tolist():
        if abs(levels - level).min() > spacing:
            levels = np.append(levels, level)
    return levels


def _levels_along(mesh: PieceMesh, piece: SolidPiece, axis: int, size: Floats, tolerance: float) -> Floats:
    low, high = float(piece.low[axis]), float(piece.high[axis])
    extent = high - low
    play = _PLAY * extent
    coordinates = np.sort(mesh.points[:, axis])

    wanted = [np.array([plane.level for plane in mesh.neighbouring if plane.axis == axis])]
    for side in np.unique(size[size * LEEWAY < extent]).tolist():
        count = math.ceil(extent / (side * LEEWAY))
        if count <= MOST_PARTS:  # or else the piece is not turned this way
            even = divisions(low, high, count, side, coordinates)
            wanted.append(even[max(len(even) - _DIVISIONS, 0) // 2 :][:_DIVISIONS])
            reach = side * (1 - 2 * _PLAY)
            wanted.append(cleared(np.array([low + reach, high - reach]), _PLAY * side, coordinates))
    levels = _with_levels(np.array([low, high]), np.concatenate(wanted), 4 * tolerance)

    n_stretches = max(round(_STRETCHES * extent / piece.extents.max()), _LEAST_STRETCHES)
    narrowest = cleared(_narrowest(mesh, axis, low, high, n_stretches), play, coordinates)
    return np.sort(_with_levels(levels, narrowest, max(_SPACING * extent, 4 * tolerance)))


def lattice_of(mesh: PieceMesh, piece: SolidPiece, size: Floats, tolerance: float) -> list[Floats]:
    """The levels along each axis, with the piece's two ends."""
    return [_levels_along(mesh, piece, axis, size, tolerance) for axis in range(3)]

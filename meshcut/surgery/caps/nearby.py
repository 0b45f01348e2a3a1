"""The faces of a large mesh that some moving triangles can meet, so that each check need not pass over them all."""

import numpy as np

from ...geometry.box_tree import BoxTree, box_tree, touching_items
from ...geometry.groups import means
from ...geometry.intersections import FLAT_FOLD, Intersections, intersections
from ...geometry.vectors import norms
from ...kernels.arrays import Floats, Longs, Mask

_MARGIN = 1.5  # in the edges at a point: how far it may move before the faces are gathered anew


def edge_sizes(points: Floats, faces: Longs) -> Floats:
    """By point, the mean length of its edges among some faces."""
    tails, heads = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
    used, tail = np.unique(tails, return_inverse=True)
    sizes = np.zeros(len(points))
    sizes[used] = means(tail, norms(points[tails] - points[heads]))
    return sizes


def swept_tree(points: Floats, faces: Longs, reach: Floats) -> BoxTree:
    """The tree of the boxes in which faces stay while each point moves by up to its reach."""
    corners, margins = points[faces.T], reach[faces.T][..., None]
    diagonals = np.stack([(corners - margins).min(axis=0), (corners + margins).max(axis=0)], axis=1)
    return box_tree(diagonals.reshape(-1, 3), np.arange(2 * len(faces)).reshape(-1, 2))


class Nearby:
    """The faces that stay where they are, near those that are `tested`. Both are on the same points."""

    def __init__(self, points: Floats, tested: Longs, fixed: Longs, is_ignored: Mask | None = None) -> None:
        self.tested = tested
        self._fixed = fixed
        self._is_ignored = is_ignored
        self._used, corners = np.unique(tested, return_inverse=True)
        self._own_faces = corners.reshape(-1, 3)
        self._gather(points)

    def _gather(self, points: Floats) -> None:
        self._anchors = points[self._used]
        self._margins = _MARGIN * edge_sizes(self._anchors, self._own_faces)
        rows = touching_items(swept_tree(self._anchors, self._own_faces, self._margins), points, self._fixed)
        self._rows = rows if self._is_ignored is None else rows[~self._is_ignored[rows]]

    def rows(self, points: Floats) -> Longs:
        """The fixed faces that may meet a tested one, with the points where they are."""
        if (norms(points[self._used] - self._anchors) > self._margins).any():
            self._gather(points)
        return self._rows

    def faces(self, points: Floats) -> Longs:
        return self._fixed[self.rows(points)]

    def meetings(self, points: Floats, least_fold: float = FLAT_FOLD) -> Intersections:
        """What the tested faces meet. The others are rows of `faces`."""
        return intersections(points, self.tested, self.faces(points), least_fold)

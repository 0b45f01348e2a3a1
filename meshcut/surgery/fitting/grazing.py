"""The vertices at which a plane only grazes the surface, as where it is tangent to a bore.

A part would touch its own cap there. Levels keep clear of vertices where they can, but a model that is a whole number
of printers long leaves no choice. Such a vertex is moved a hair off the plane instead.
"""

import numpy as np

from ...geometry.groups import means, sums
from ...kernels.arrays import Array, Longs, Mask, mask_of
from ..draft import rows_at
from .outlines import Outlines


def _off_the_surface(near: Longs, side: Array, is_tested: Mask) -> Array:
    """The surface passes a plane cleanly at a vertex if its neighbours go from one side to the other and back once."""
    count = len(side)
    vertex = near.ravel()
    ahead, behind = (side[np.roll(near, turn, axis=1)].ravel().astype(float) for turn in (-1, 1))
    n_passes = sums(vertex, abs(ahead - behind), count) / 2
    has_above, has_below = mask_of(vertex[ahead > 0], count), mask_of(vertex[ahead < 0], count)
    is_clean = (n_passes == 2) & has_above & has_below

    beside_level_edges = sums(vertex, (ahead + behind) * (ahead * behind == 0), count)
    way = np.where(has_above & (~has_below | (beside_level_edges >= 0)), 1, -1)
    return way * (is_tested & (has_above | has_below) & ~is_clean)


def ways_off(faces: Longs, outlines: Outlines, side: Array, is_tested: Mask) -> Array:
    """By vertex, 1 or -1 for the side to which one of those tested has to move, or 0. `side` is 0 for them."""
    near = faces[rows_at(faces, is_tested)]
    is_tested = is_tested & ~mask_of(near[~side[near].any(axis=1)], len(side))  # a face in the plane stays in it
    way = _off_the_surface(near, side, is_tested)

    # An outline grazes where both its edges at a vertex lead to the same side.
    row, end = np.nonzero(is_tested[outlines.ends])
    vertex = outlines.ends[row, end]
    _, visit = np.unique(outlines.caps()[row] * len(side) + vertex, return_inverse=True)
    leaning = means(visit, side[outlines.ends[row, 1 - end]])[visit]
    grazes = (abs(leaning) == 1) & (way[vertex] == 0)
    way[vertex[grazes]] = leaning[grazes]
    return way

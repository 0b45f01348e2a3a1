"""What fits the printer. A part may be turned by quarter turns, so its extents may meet the size in any order."""

from itertools import permutations

import numpy as np

from ...kernels.arrays import Floats

MOST_PARTS = 1000
LEEWAY = 1 + 1e-12  # so that a third of 0.3 fits 0.1

_TURNS = np.array(list(permutations(range(3))))


def fits(extents: Floats, size: Floats) -> bool:
    return bool((np.sort(extents) <= np.sort(size) * LEEWAY).all())


def plain_grid(extents: Floats, size: Floats) -> Floats:
    """The cells along each axis of the grid over a box that has the fewest. They are floats, which cannot wrap."""
    with np.errstate(over="ignore"):
        counts = np.ceil(extents / (size[_TURNS] * LEEWAY)).clip(min=1)
        cut_areas = (counts - 1) @ (np.roll(extents, 1) * np.roll(extents, 2))
        return counts[np.lexsort((cut_areas, counts.prod(axis=1)))[0]]

"""Sums, means and bounds of the numbers or vectors in each group. `groups[i]` is the group of `values[i]`."""

import numpy as np

from ..kernels.arrays import Array, Floats


def sums(groups: Array, values: Array, count: int = 0) -> Floats:
    """A row for each group, and at least `count` rows."""
    if values.ndim == 1:
        return np.bincount(groups, values, count).astype(float, copy=False)
    return np.stack([sums(groups, column, count) for column in values.T], axis=1)


def means(groups: Array, values: Array, count: int = 0, weights: Floats | None = None) -> Floats:
    """The mean is 0 for a group that is empty, or has no weight."""
    by_row = (slice(None),) + (None,) * (values.ndim - 1)
    totals = sums(groups, values if weights is None else values * weights[by_row], count)
    sizes = np.bincount(groups, weights, count)
    return totals / np.where(sizes > 0, sizes, 1)[by_row]


def bounds(groups: Array, values: Floats, count: int) -> tuple[Floats, Floats]:
    """The least and the greatest, axis by axis: inf and -inf for an empty group."""
    low = np.full((count, *values.shape[1:]), np.inf)
    high = -low
    np.minimum.at(low, groups, values)
    np.maximum.at(high, groups, values)
    return low, high

"""Triangle strips and fans as plain triangles."""

import numpy as np

from ..kernels.arrays import Array, Longs, ranges


def strip_triangles(corners: Array, sizes: Array) -> tuple[Array, Longs]:
    """The triangles of strips that lie in a row, each wound as its strip's first, and the strip of each."""
    sizes = sizes.astype(np.int64)
    starts, counts = np.cumsum(sizes) - sizes, np.maximum(sizes - 2, 0)
    first, strip = ranges(starts, counts), np.repeat(np.arange(len(sizes)), counts)
    odd = (first - starts[strip]) % 2
    return corners[np.column_stack([first + 2 * odd, first + 1, first + 2 - 2 * odd])], strip


def drawn_strip_triangles(corners: Array, sizes: Array) -> tuple[Array, Longs]:
    """The same, where the index -1 starts a strip anew, and an index is repeated to turn or to jump."""
    row = np.repeat(np.arange(len(sizes)), sizes)
    restarts = corners == -1
    piece = (row + np.cumsum(restarts))[~restarts]
    triangles, which = strip_triangles(corners[~restarts], np.bincount(piece))
    drawn = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    return triangles[drawn], row[~restarts][np.searchsorted(piece, which[drawn])]


def fan_triangles(corners: Array) -> Array:
    """The triangles of one fan around its first corner."""
    rim = np.arange(1, len(corners) - 1)
    return corners[np.column_stack([rim, rim + 1, np.zeros_like(rim)])]

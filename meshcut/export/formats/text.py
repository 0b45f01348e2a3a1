"""Tables as text."""

from collections.abc import Iterator

import numpy as np

from ...kernels.arrays import Array

_CHUNK = 1 << 16  # rows formatted at a time, which bounds the memory and lets Ctrl-C in


def text_rows(template: str, table: Array) -> Iterator[str]:
    """A %-template filled with each row of a table."""
    for start in range(0, len(table), _CHUNK):
        rows = table[start : start + _CHUNK]
        yield template * len(rows) % tuple(rows.ravel().tolist())


def ragged_rows(templates: Array, table: Array, sizes: Array) -> Iterator[str]:
    """Each of an array of %-templates, filled with as many rows of a table as its entry of `sizes`."""
    ends = np.append(0, np.cumsum(sizes))
    for start in range(0, len(sizes), _CHUNK):
        stop = min(start + _CHUNK, len(sizes))
        yield "".join(templates[start:stop]) % tuple(table[ends[start] : ends[stop]].ravel().tolist())

"""Keeping a short run short: nearly all of it is spent importing libraries, and the first time compiling."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager

_ALLOCATIONS = 1_000_000  # between collections; the imports together stay below it


@contextmanager
def collecting_rarely() -> Iterator[None]:
    """Spare the garbage collector its passes over the imported modules, both now and when Python exits."""
    atexit.register(gc.freeze)
    thresholds = gc.get_threshold()
    gc.set_threshold(_ALLOCATIONS)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)

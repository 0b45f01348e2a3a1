"""The array types used throughout. Kernels are compiled once for each dtype, so keep to these."""

import ctypes
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

INDEX = np.int32

Indices = NDArray[np.int32]  # inside the embedding, homology and solver layers
Longs = NDArray[np.int64]  # indices that users see
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Array = NDArray[Any]

# In a kernel, `wide(i)` is i as a 64-bit integer. Numba compiles a function again for each type of argument, and for
# each constant, so an index that is read from a 32-bit array is widened before it is passed on.
wide: Any = np.int64


def read_only(array: Array) -> Array:
    """A view that cannot be written to, for handing to users.

    Kernels get the writable original, because Numba would compile them again for a read-only array.
    """
    view = array.view()
    view.flags.writeable = False
    return view


def release_memory(n_edges: int) -> None:
    """Return freed arrays to the system, if the mesh is so large that this is worth a fiftieth of a cut's time.

    glibc keeps those of up to 32 MB, in holes that larger ones do not fit.
    """
    if n_edges >= 2_000_000 and sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(ctypes.c_size_t(0))


def indices_of(mask: Mask) -> Indices:
    """Where a mask is true."""
    return np.flatnonzero(mask).astype(INDEX)


def mask_of(indices: Array | int, size: int) -> Mask:
    """The mask that is true at the given indices."""
    mask = np.zeros(size, np.bool_)
    mask[indices] = True
    return mask


def distinct(values: Array) -> Array:
    """The different values in order. `np.unique` hashes them first, which takes many times longer."""
    values = np.sort(values)
    return np.concatenate([values[:1], values[1:][values[1:] != values[:-1]]])


def odd_mask(indices: Array, size: int) -> Mask:
    """The mask that is true at the indices given an odd number of times: their sum over Z2."""
    values, counts = np.unique(indices, return_counts=True)
    return mask_of(values[counts % 2 == 1], size)


def ranges(starts: Array, lengths: Array, step: int = 1) -> Longs:
    """The ranges with these starts and lengths, in a row."""
    before = np.cumsum(lengths) - lengths
    return np.repeat(starts - step * before, lengths) + step * np.arange(lengths.sum())

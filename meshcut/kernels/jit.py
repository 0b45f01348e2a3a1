"""The decorators that compile hot loops."""

from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast

import numba

from .cache import KernelCache
from .compiler import LeanCompiler

F = TypeVar("F", bound=Callable[..., Any])

_TAG = "checked" if numba.config.BOUNDSCHECK else "fast"  # Numba's cache does not tell the two apart


def _compile(function: F, **options: Any) -> F:
    function.__qualname__ += f"_{_TAG}"
    options.update(pipeline_class=LeanCompiler, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    compiled = numba.njit(**options)(function)
    if compiled is not function:  # as it is with the compiler turned off
        compiled._cache = KernelCache(cast(FunctionType, function))
    return cast(F, compiled)


def kernel(function: F) -> F:
    """Compile a function that Python calls, or one that allocates arrays."""
    return _compile(function, _nrt=True)


def loop(function: F) -> F:
    """Compile a function that Python calls and that allocates nothing. See `step` for the gain."""
    return _compile(function, _nrt=False)


def step(function: F) -> F:
    """Compile a function that only kernels call and that allocates nothing.

    Without reference counting, passing a NamedTuple of arrays to a small function is free; with it, each
    call costs two atomic operations an array. Without a Python wrapper it also compiles sooner.
    """
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "no_cpython_wrapper": True}
    return cast(F, numba.njit(_nrt=False, forceinline=True, pipeline_class=LeanCompiler, **options)(function))

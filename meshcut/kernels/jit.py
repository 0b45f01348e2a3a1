"""The decorators that compile hot loops."""

import os
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from .fingerprint import fingerprint

F = TypeVar("F", bound=Callable[..., Any])

_TAG = "checked" if numba.config.BOUNDSCHECK else "fast"  # Numba's cache does not tell the two apart


class _Cache(FunctionCache):
    """Numba's disk cache, in which a full disk, a forbidden folder or a damaged file only costs a compilation."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first import all that its compiler needs, which takes a third of a short run.
        rtsys.initialize(target_context)
        try:
            return self._load_overload(sig, target_context)
        except Exception:
            self._forget()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            self._forget()  # the index is written first, and would lead to an older kernel's file

    def _index_key(self, sig: Any, codegen: Any) -> tuple[Any, ...]:
        return *super()._index_key(sig, codegen), fingerprint(self._py_func)

    def _forget(self) -> None:
        with suppress(OSError):
            os.unlink(self._cache_file._index_path)


def _compile(function: F, **options: Any) -> F:
    function.__qualname__ += f"_{_TAG}"
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    compiled = numba.njit(**options)(function)
    if compiled is not function:  # as it is with the compiler turned off
        with suppress(RuntimeError, OSError):  # neither the package's folder nor the user's cache folder can be written
            compiled._cache = _Cache(function)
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
    return cast(F, numba.njit(_nrt=False, forceinline=True, **options)(function))

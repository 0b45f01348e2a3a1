"""A checksum of all that is compiled into a kernel.

Numba's cache notices a change in a kernel's own file only. But the constants, the kernels and the NamedTuples that it
takes from other files are compiled into it as well, so the checksum follows the kernel's global names.
"""

import zlib
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_PLAIN = (bool, int, float, complex, str, bytes, np.generic, np.dtype, type(None))


def fingerprint(function: FunctionType) -> int:
    """The same in every process, until the function or anything that it uses changes."""
    checksum = 0
    for piece in _describe(function, set()):
        checksum = zlib.crc32(piece, checksum)
    return checksum


def _describe(value: Any, seen: set[FunctionType]) -> Iterator[bytes]:
    if isinstance(value, _PLAIN):
        yield repr(value).encode()
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}".encode() + value.tobytes()
    elif isinstance(value, tuple):
        for item in value:
            yield from _describe(item, seen)
    elif isinstance(value, frozenset):
        yield repr(sorted(map(repr, value))).encode()
    elif isinstance(value, type):
        yield f"{value.__module__}.{value.__qualname__}{getattr(value, '_fields', '')}".encode()
    elif isinstance(value, CodeType):
        yield value.co_code
        yield from _describe((value.co_names, value.co_consts), seen)
    elif isinstance(value, FunctionType):
        yield from _describe_function(value, seen)
    elif not isinstance(value, ModuleType) and (source := _source_of(value)):
        yield from _describe_function(source, seen)


def _source_of(compiled: Any) -> FunctionType | None:
    """The Python function behind a kernel or an intrinsic."""
    source = getattr(compiled, "py_func", None) or getattr(compiled, "_defn", None)
    return source if isinstance(source, FunctionType) else None


def _describe_function(function: FunctionType, seen: set[FunctionType]) -> Iterator[bytes]:
    if function in seen:
        return
    seen.add(function)
    yield from _describe((function.__code__, function.__defaults__), seen)
    names = list(_names_in(function.__code__))
    for name in names:
        value = function.__globals__.get(name)
        if isinstance(value, ModuleType):  # as in `module.CONSTANT`; libraries are covered by Numba's own version
            is_ours = value.__name__.partition(".")[0] == function.__module__.partition(".")[0]
            value = tuple(vars(value).get(attribute) for attribute in names) if is_ours else None
        yield from _describe(value, seen)


def _names_in(code: CodeType) -> Iterator[str]:
    """The global names and attributes that a function uses, its inner functions included."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)

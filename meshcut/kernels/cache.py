"""Where compiled kernels are kept between runs.

The folders and files are Numba's own. But Numba reads only the folder that it can write, and gives up if there is
none. Here read-only folders are read too, so a container can bring its kernels along. A full disk, a forbidden folder
or a damaged file only costs a compilation.
"""

import hashlib
import os
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, cached_property
from types import FunctionType
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.misc.appdirs import AppDirs

from .fingerprint import fingerprint

save_errors: list[Exception] = []  # of the kernels that this process compiled and could not keep in a writable folder


def _folders(source: str) -> list[str]:
    """`NUMBA_CACHE_DIR`, the source's `__pycache__`, and the user's cache folder, in the order of preference."""
    package = os.path.dirname(os.path.abspath(source))
    name = f"{os.path.basename(package)}_{hashlib.sha1(os.fsencode(package), usedforsecurity=False).hexdigest()}"
    chosen = [os.path.join(numba.config.CACHE_DIR, name)] if numba.config.CACHE_DIR else []
    return [*chosen, os.path.join(package, "__pycache__"), os.path.join(AppDirs("numba", False).user_cache_dir, name)]


@cache
def _is_writable(folder: str) -> bool:
    try:
        os.makedirs(folder, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def writable_folder(source: str) -> str | None:
    """Where the kernels of a source file are saved, if anywhere."""
    return next(filter(_is_writable, _folders(source)), None)


def _forget(file: IndexDataCacheFile) -> None:
    with suppress(OSError):
        os.unlink(file._index_path)


class KernelCache(FunctionCache):
    """The cache of one kernel. It touches no file until the kernel is called."""

    def __init__(self, function: FunctionType) -> None:
        self._py_func, self._name, self._enabled = function, repr(function), True
        self._source = function.__code__.co_filename

    @property
    def cache_path(self) -> str | None:
        return writable_folder(self._source)

    @cached_property
    def _stamp(self) -> int | None:
        """The source's content, which unlike its date survives being copied into an image."""
        with suppress(OSError), open(self._source, "rb") as file:
            return zlib.crc32(file.read())
        return None

    def _file(self, folder: str) -> IndexDataCacheFile:
        module, function = os.path.splitext(os.path.basename(self._source))[0], self._py_func
        python = f"py{sys.version_info.major}{sys.version_info.minor}{getattr(sys, 'abiflags', '')}"
        name = f"{module}.{function.__qualname__}-{function.__code__.co_firstlineno}.{python}"
        return IndexDataCacheFile(folder, name.replace("<", "").replace(">", ""), self._stamp)

    def _readable(self) -> Iterator[IndexDataCacheFile]:
        """The folder that is written to and the read-only ones. So an empty `NUMBA_CACHE_DIR` gives a fresh start."""
        first, *others = _folders(self._source)
        yield self._file(first)
        for folder in filter(os.path.isdir, others):
            if folder == self.cache_path or not _is_writable(folder):
                yield self._file(folder)

    def _index_key(self, sig: Any, codegen: Any) -> tuple[Any, ...]:
        return *super()._index_key(sig, codegen), fingerprint(self._py_func)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first import all that its compiler needs, which takes a third of a short run.
        rtsys.initialize(target_context)
        key = self._index_key(sig, target_context.codegen())
        for file in self._readable():
            try:
                if (stored := file.load(key)) is None:
                    continue
                compiled = CompileResult._rebuild(target_context, *stored)
                if compiled.signature.args == tuple(sig):  # two processes that save at once can mix up their files
                    return compiled
            except Exception:
                pass  # it is damaged, or this user may not read it
            _forget(file)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        folder = self.cache_path
        if folder is None or data.library.has_dynamic_globals:
            return
        file = self._file(folder)
        try:
            os.makedirs(folder, exist_ok=True)
            file.save(self._index_key(sig, data.codegen), data._reduce())
        except Exception as error:
            save_errors.append(error)
            _forget(file)  # the index is written first, and would lead to an older kernel's file

    def flush(self) -> None:
        if self.cache_path is not None:
            _forget(self._file(self.cache_path))

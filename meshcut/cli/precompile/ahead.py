"""Letting the other cores compile what a first run will need last, while it compiles what it needs first."""

import os
import subprocess
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ...kernels.threads import thread_count

LARGE = "large"  # the word for a run on a mesh so large that the solvers take other ways
_LARGE_FILE = 500_000  # bytes
_MOST_WORKERS = 3  # each must first import the compiler, so more gain little


def words_of(arguments: list[str]) -> set[str]:
    """What tells the kinds of run apart: the command's words, the suffixes of its files, and whether one is large."""
    words = {word for argument in arguments for word in argument.split("=", 1)}
    is_large = any(os.path.isfile(word) and os.path.getsize(word) > _LARGE_FILE for word in words)
    return words | {os.path.splitext(word)[1].lower() for word in words} | ({LARGE} if is_large else set())


def _start_workers(words: Collection[str], started: "list[subprocess.Popen[str]]") -> None:
    from . import catalog, worker

    entries = catalog.entries_for(words)[::-1]
    count = min(thread_count() - 1, _MOST_WORKERS, len(entries))
    for first in range(count):
        started.append(worker.start(entries[first::count], subprocess.DEVNULL))


@contextmanager
def compiling_ahead(arguments: list[str]) -> Iterator[None]:
    """Start workers as soon as Numba has to compile. Nothing waits for them: what they have not done is done here."""
    if thread_count() == 1:
        yield
        return
    from numba.core import event

    started: list[subprocess.Popen[str]] = []

    class Starter(event.Listener):
        is_done = False

        def on_start(self, compilation: Any) -> None:
            if not self.is_done and compilation.data["dispatcher"].stats.cache_path:
                self.is_done = True
                with suppress(OSError):
                    _start_workers(words_of(arguments), started)

        def on_end(self, _: Any) -> None:
            pass

    try:
        with event.install_listener("numba:compile", Starter()):
            yield
    finally:
        for process in started:
            process.kill()
            process.wait()

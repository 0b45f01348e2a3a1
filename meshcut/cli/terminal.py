"""What the command writes to standard error."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

_PATIENCE = 1.0  # seconds of work before a progress bar appears
NOWHERE_TO_KEEP = "no cache folder can be written, so every run compiles again; set NUMBA_CACHE_DIR to one that can"


def printable(text: str) -> str:
    """Text on one line, with no character that a terminal would obey."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def say(message: str) -> None:
    print(f"meshcut: {printable(message)}", file=sys.stderr, flush=True)


class ProgressBar:
    """One bar for the task in hand, on a terminal only, so that logs and pipes stay clean."""

    def __init__(self, quiet: bool) -> None:
        self._wanted = not quiet and sys.stderr.isatty()
        self._start = time.monotonic()
        self._task = ""
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._wanted = False  # a solver's thread may outlive an interrupt
        self._close()

    def _close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None

    def show(self, task: str, done: int, total: int) -> None:
        if not self._wanted or time.monotonic() - self._start < _PATIENCE:
            return
        if self._bar is None or task != self._task or done < self._bar.n:
            from tqdm import tqdm

            self._close()
            tqdm.set_lock(threading.RLock())  # its default is a semaphore, which an abrupt exit would leak
            self._task = task
            self._bar = tqdm(desc=task, total=total, initial=done, leave=False, unit="", file=sys.stderr)
        self._bar.total = total
        self._bar.update(done - self._bar.n)

    def hide(self) -> None:
        """Make way for a line of text. The next `show` draws the bar again."""
        if self._bar is not None:
            self._bar.clear()


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """Say once that Numba is compiling, which it does only for kernels that are not in its cache, and what is kept."""
    from numba.core import event

    from ..kernels.cache import save_errors

    class Announcer(event.Listener):
        said = False

        def on_start(self, compilation: Any) -> None:
            if not Announcer.said:
                Announcer.said = True
                is_kept = compilation.data["dispatcher"].stats.cache_path is not None
                say(f"compiling for this machine; {'later runs start at once' if is_kept else NOWHERE_TO_KEEP}")

        def on_end(self, _: Any) -> None:
            pass

    known = len(save_errors)
    with event.install_listener("numba:compile", Announcer()):
        yield
    if len(save_errors) > known:
        say(f"the compiled kernels were not kept after all, so the next run compiles again: {save_errors[-1]}")

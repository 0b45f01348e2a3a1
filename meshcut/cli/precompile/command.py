"""Compile the kernels now and keep them, as for a container's image, so that no run has to."""

import subprocess
from argparse import ArgumentParser, Namespace
from collections import Counter
from itertools import groupby
from pathlib import Path

from ...errors import InputError
from ...kernels.threads import thread_count
from ..terminal import ProgressBar, printable

_MOST_WORKERS = 8  # each takes about half a gigabyte


def describe(parser: ArgumentParser) -> None:
    parser.add_argument("-q", "--quiet", action="store_true", help="print no progress")


def _shares(entries: list[str], count: int) -> list[list[str]]:
    """About equal shares. A file's kernels stay together, because they have steps in common."""
    files = [list(group) for _, group in groupby(sorted(entries), lambda entry: entry.partition(":")[0])]
    shares: list[list[str]] = [[] for _ in range(min(count, len(files)))]
    for group in sorted(files, key=len, reverse=True):
        min(shares, key=len).extend(group)
    return shares


def _outcomes(entries: list[str], bar: ProgressBar) -> Counter[str]:
    """How often the workers printed each line."""
    from . import worker

    outcomes = Counter[str]()
    workers = [worker.start(share, subprocess.PIPE) for share in _shares(entries, min(thread_count(), _MOST_WORKERS))]
    try:
        outputs = [process.stdout for process in workers if process.stdout is not None]
        while lines := [line for output in outputs if (line := output.readline())]:
            outcomes.update(map(str.strip, lines))
            bar.show("kernels", outcomes.total(), len(entries))
    finally:
        for process in workers:
            process.kill()
            process.communicate()
    return outcomes


def _cache_folder() -> str:
    import numba

    from ...kernels import cache

    if numba.config.DISABLE_JIT:
        raise InputError("Numba's compiler is turned off; unset NUMBA_DISABLE_JIT")
    folder = cache.writable_folder(cache.__file__)
    if folder is None:
        raise InputError("no cache folder can be written; set NUMBA_CACHE_DIR, or run this as the package's owner")
    return str(Path(folder).parent)


def run(options: Namespace) -> None:
    import compileall

    from . import catalog, worker

    package = Path(__file__).parents[2]
    folder, entries = _cache_folder(), list(catalog.entries())
    with ProgressBar(options.quiet) as bar:
        outcomes = _outcomes(entries, bar)
    if outcomes.total() < len(entries):
        raise InputError("a compiling process died; if memory ran out, set MESHCUT_THREADS=1")
    if failures := outcomes.keys() - {worker.KEPT, worker.SKIPPED}:
        raise InputError(f"the kernels cannot be kept in {folder!r}: {failures.pop()}; set NUMBA_CACHE_DIR")
    compileall.compile_dir(package, quiet=2)  # some installers leave even that to the first run
    where = package if Path(folder).is_relative_to(package) else folder
    print(f"{outcomes[worker.KEPT]} kernels are compiled, in {printable(str(where))}", flush=True)

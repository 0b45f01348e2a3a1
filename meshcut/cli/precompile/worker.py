"""A program that compiles the catalog's entries that its arguments name, and prints a line for each."""

import gc
import os
import subprocess
import sys
from pathlib import Path

from . import catalog

KEPT, SKIPPED = "kept", "skipped"  # any other line says why a kernel could not be kept


def start(entries: list[str], output: int) -> "subprocess.Popen[str]":
    """Start this program, with the same copy of the package."""
    here = os.pathsep.join([str(Path(__file__).parents[3]), *filter(None, [os.environ.get("PYTHONPATH")])])
    command = [sys.executable, "-P", "-m", __name__, *entries]
    environment = os.environ | {"PYTHONPATH": here, "OPENBLAS_NUM_THREADS": "1"}
    nowhere = subprocess.DEVNULL
    return subprocess.Popen(command, env=environment, stdin=nowhere, stdout=output, stderr=nowhere, text=True)


def _compile(entry: str) -> str:
    from ...kernels.cache import save_errors

    found = catalog.resolved(entry, catalog.entries()[entry])
    if found is None:
        return SKIPPED
    kernel, signature = found
    try:
        kernel.compile(signature)
    except Exception:  # it takes other types than the catalog says
        return SKIPPED
    return repr(save_errors.pop()) if save_errors else KEPT


if __name__ == "__main__":
    gc.disable()  # the compiler frees little, and the passes over it are slow
    for name in sys.argv[1:]:
        print(_compile(name), flush=True)
    os._exit(0)

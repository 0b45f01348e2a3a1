"""Whole processes of the command on a small mesh, beside a bare import and MeshLib's process."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import trimesh

from meshes import ROOT, ends, mesh, title
from reporting import COMMAND, row, table
from timing import best_of

_MESHLIB = "import job, pathlib, sys; job.timed(job.with_meshlib, pathlib.Path(sys.argv[1]))"


def _seconds(*words, fresh_in=None):
    """With `fresh_in`, each run gets an empty cache in that folder."""

    def prepare():
        cache = {} if fresh_in is None else {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=fresh_in)}
        options = {"env": os.environ | cache, "cwd": ROOT / "benchmarks", "check": True, "capture_output": True}
        return partial(subprocess.run, [str(word) for word in words], **options)

    return best_of(prepare).seconds


def start_up(_):
    arrays = mesh("fertility", 1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "mesh.ply")
        trimesh.Trimesh(*arrays, process=False).export(path)
        np.save(path.with_suffix(".npy"), ends(*arrays))
        cut = (COMMAND, "cut", path, "--ends", "--cap", "--pieces", Path(folder, "pieces"), "--pieces-format", "stl")
        segment = (COMMAND, "segment", path, "--cap")
        unit = _seconds(sys.executable, "-c", "import numba, scipy.sparse")
        runs = {
            "`meshcut --help`": partial(_seconds, COMMAND, "--help"),
            "`meshcut cut --cap --pieces`": partial(_seconds, *cut),
            "the same by MeshLib": partial(_seconds, sys.executable, "-c", _MESHLIB, path),
            "the first such `meshcut cut`, which compiles": partial(_seconds, *cut, fresh_in=folder),
            "the first `meshcut segment --cap`": partial(_seconds, *segment, fresh_in=folder),
        }
        table(f"The command on {title('fertility', 1)}", "process", "s", "over `import numba, scipy.sparse`")
        for name, run in runs.items():
            seconds = run()
            row(name, seconds, seconds / unit)


def compiling(_):
    table("Compiling every kernel", "process", "s")
    with tempfile.TemporaryDirectory() as folder:
        row("`meshcut compile`", _seconds(COMMAND, "compile", fresh_in=folder))


SECTIONS = [start_up, compiling]

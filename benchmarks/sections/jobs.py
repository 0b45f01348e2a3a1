"""The whole job from a PLY file to two capped STL files, and saving alone, beside MeshLib."""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import trimesh

import meshcut
import peers
from job import STEPS
from meshes import ROOT, ends, mesh, title
from reporting import agree, row, table
from timing import RUNS, best_of, in_child

_PATIENCE = 6  # MeshLib's job gets so many times a peer's seconds, nearly all of which go to its cut


def _write_input(folder, name, arrays):
    trimesh.Trimesh(*arrays, process=False).export(Path(folder, f"{name}.ply"))
    np.save(Path(folder, f"{name}.npy"), ends(*arrays))


def _run(program, folder, n_runs, timeout=None):
    command = [sys.executable, ROOT / "benchmarks" / "job.py", program, folder, str(n_runs)]
    try:
        return json.loads(subprocess.check_output(command, timeout=timeout).splitlines()[-1])
    except subprocess.TimeoutExpired:
        return None


def _dijkstra(arrays):
    surface = meshcut.load(arrays)
    return best_of(partial(peers.dijkstra, surface.edges, surface.edge_lengths)).seconds


def _jobs(heading, names, n_runs, timeout):
    table(f"{heading}, in SciPy Dijkstras", "mesh", "faces", "program", *STEPS, "all", "all, s", "peak MB")
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            _write_input(folder, "warm", mesh(name[0], 1))
            _write_input(folder, "mesh", mesh(*name))
            unit, n_faces = _dijkstra(mesh(*name)), len(mesh(*name)[1])
            mesh.cache_clear()
            _run("meshcut", folder, 1)  # a process that compiles has a higher peak
            runs = {"meshcut": _run("meshcut", folder, n_runs), "MeshLib": _run("meshlib", folder, 1, timeout)}
        for program, run in runs.items():
            if run is None:
                row("", "", program, *[""] * (len(STEPS) + 1), f"over {timeout:g}", "")
                continue
            agree(f"the cuts of {title(*name)}", run["length"], runs["meshcut"]["length"])
            seconds = run["seconds"]
            start = (title(*name), f"{n_faces:,}") if program == "meshcut" else ("", "")
            in_dijkstras = (each / unit for each in [*seconds, sum(seconds)])
            row(*start, program, *in_dijkstras, sum(seconds), run["peak"] // 10**6)


def whole_job(timeout):
    _jobs("The whole job", [("boot", 16), ("skull", 16), ("koala", 16)], RUNS, _PATIENCE * timeout)


def huge_job(timeout):
    _jobs("The whole job on ten million faces", [("boot", 256)], 1, timeout)


def saving(timeout):
    arrays = mesh("skull", 16)
    surface = meshcut.load(arrays)
    solids = meshcut.cut_open(surface, meshcut.min_cut(surface, *ends(*arrays)), cap=True)
    sources = {"a `Surface`": [surface], "two parts": solids.parts, "a `CutMesh`": [solids], "arrays": [arrays]}
    table(f"Saving {title('skull', 16)}, over MeshLib's time", "format", "MeshLib, s", *sources)

    def save_all(paths, meshes):
        for path, source in zip(paths, meshes, strict=False):
            meshcut.save(path, source)

    def prepare(paths, meshes):
        for path in paths:
            path.unlink(missing_ok=True)
        return partial(save_all, paths, meshes)

    with tempfile.TemporaryDirectory() as folder:
        for suffix in ("stl", "ply", "obj", "3mf"):
            paths = [Path(folder, f"mesh_{number}.{suffix}") for number in range(len(solids.parts))]
            theirs = in_child(peers.mesh_lib_save, *arrays, paths[0], timeout=timeout)
            unit = timeout if theirs is None else theirs.seconds
            ratios = (best_of(partial(prepare, paths, meshes)).seconds / unit for meshes in sources.values())
            row(suffix.upper(), f"over {timeout:g}" if theirs is None else unit, *ratios)


SECTIONS = [whole_job, saving, huge_job]

"""The whole job in a process of its own: load a PLY file, cut it, cap the two sides and save each as STL.

    python benchmarks/job.py meshcut|meshlib FOLDER RUNS

FOLDER holds `mesh.ply` and its seeds in `mesh.npy`, and a small pair named `warm` to load the code with. It prints the
seconds of the fastest run's steps, the length of the cut and the peak memory. It imports nothing else of the
benchmark, so it also runs under the Python of an earlier release.
"""

import json
import sys
import time
import warnings
from pathlib import Path

import numpy as np

STEPS = ("load", "cut", "cap", "save")


def with_meshcut(path, source, sink):
    """It yields after each of `STEPS`, and then the length of the cut."""
    import meshcut

    surface = meshcut.load(path)
    yield
    cut = meshcut.min_cut(surface, source, sink)
    yield
    parts = meshcut.cut_open(surface, cut, cap=True).parts
    yield
    for number, part in enumerate(parts):
        meshcut.save(path.with_name(f"part_{number}.stl"), part)
    yield
    yield cut.length


def with_meshlib(path, source, sink):
    from meshlib import mrmeshnumpy, mrmeshpy

    mesh = mrmeshpy.loadMesh(path)
    yield
    seeds = [mrmeshnumpy.faceBitSetFromBools(mask) for mask in (source, sink)]
    side = mrmeshpy.segmentByGraphCut(mesh.topology, *seeds, mrmeshpy.edgeLengthMetric(mesh))
    yield
    parts, length = [mesh.cloneRegion(faces) for faces in (side, mesh.topology.getValidFaces() - side)], 0
    for part in parts:
        for edge in part.topology.findHoleRepresentiveEdges():
            length += part.holePerimeter(edge) / 2
            mrmeshpy.fillHole(part, edge)
    yield
    for number, part in enumerate(parts):
        mrmeshpy.saveMesh(part, path.with_name(f"part_{number}.stl"))
    yield
    yield length


def timed(job, path):
    for old in path.parent.glob("part_*.stl"):
        old.unlink()
    steps, seconds = job(path, *np.load(path.with_suffix(".npy"))), []
    for _ in STEPS:
        start = time.perf_counter()
        next(steps)
        seconds.append(time.perf_counter() - start)
    return {"seconds": seconds, "length": next(steps)}


def peak_resident_bytes():
    """It is read here, because what the system reports to a parent includes the parent's own."""
    return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])


def main(name, folder, n_runs):
    warnings.simplefilter("ignore")
    job = {"meshcut": with_meshcut, "meshlib": with_meshlib}[name]
    timed(job, Path(folder, "warm.ply"))
    runs = [timed(job, Path(folder, "mesh.ply"))]
    peak = peak_resident_bytes()
    runs += [timed(job, Path(folder, "mesh.ply")) for _ in range(int(n_runs) - 1)]
    print(json.dumps(min(runs, key=lambda run: sum(run["seconds"])) | {"peak": peak}))


if __name__ == "__main__":
    main(*sys.argv[1:])

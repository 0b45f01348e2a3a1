"""Minimum cuts beside maximum-flow libraries, and what the command costs in memory."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean
from unittest.mock import patch

import numpy as np
import trimesh

import meshcut
import peers
from meshes import ends, mesh, title
from reporting import agree, ours, row, table
from timing import best_of, in_child

LARGE = [("koala", 16), ("skull", 16), ("boot", 16), ("fertility", 64), ("rocker-arm", 64)]
SMALL = [("pizza", 1), ("boot", 1), ("fertility", 4)]
FLOWS = {"HPF": peers.pseudoflow, "OR-Tools": peers.or_tools}


def _lead(peer, arrays, seeds, cut, timeout):
    """A peer's time over ours, or at least that if it was cut off; and how to print it."""
    result = in_child(peer, *arrays, *seeds, timeout=timeout)
    if result is None:
        return timeout / cut.seconds, f"over {timeout / cut.seconds:.0f}"
    agree(peer.__name__, result.value, cut.value.weight)
    return (result.seconds / cut.seconds,) * 2


def cuts(timeout):
    flows = {name: peer for name, peer in FLOWS.items() if name != "HPF" or find_spec("thinhpf")}
    columns = "meshcut, s", "in Dijkstras", "on one thread", *(f"{name} ÷ meshcut" for name in flows)
    table("`min_cut`", "mesh", "faces", *columns)
    for group in (LARGE, SMALL):
        ratios = []
        for name in group:
            arrays = mesh(*name)
            surface, seeds = meshcut.load(arrays), ends(*arrays)
            unit = best_of(partial(peers.dijkstra, surface.edges, surface.edge_lengths)).seconds
            cut = ours(arrays, meshcut.min_cut, *seeds)
            with patch.dict(os.environ, MESHCUT_THREADS="1"):
                own = cut.seconds / unit, ours(arrays, meshcut.min_cut, *seeds).seconds / unit
            leads, cells = zip(*(_lead(peer, arrays, seeds, cut, timeout) for peer in flows.values()), strict=True)
            ratios.append([*own, *leads])
            row(title(*name), f"{len(arrays[1]):,}", cut.seconds, *own, *cells)
        row("**geometric mean**", "", "", *map(geometric_mean, zip(*ratios, strict=True)))


def _again(arrays, before, after):
    """The time of a `Cutter` for changed seeds, over that of a fresh cut with them."""

    def prepare():
        cutter = meshcut.Cutter(arrays)
        cutter.cut(*before)
        return partial(cutter.cut, *after)

    again, fresh = best_of(prepare), ours(arrays, meshcut.min_cut, *after)
    if not np.array_equal(again.value.labels, fresh.value.labels):
        sys.exit("the Cutter and min_cut differ")
    return again.seconds / fresh.seconds


def cutter(_):
    kinds = "a face on its own side", "a face on the other side", "that face removed", "a patch on the other side"
    table("`Cutter`: the cut again after one more seed, over a fresh cut", "mesh", *kinds, "a fresh cut with its proof")
    rng, ratios = np.random.default_rng(0), []
    for name in LARGE:
        surface, (source, sink) = meshcut.load(mesh(*name)), ends(*mesh(*name))
        labels = meshcut.min_cut(surface, source, sink).labels
        own, other = (rng.choice(np.flatnonzero((labels == side) & ~source & ~sink)) for side in (0, 1))
        patch_of_faces = meshcut.near(surface, surface.vertices[surface.faces[other]].mean(axis=0))
        plain, *more = ((_with(source, added) & ~sink, sink) for added in ([], own, other, patch_of_faces))
        changes = (plain, more[0]), (plain, more[1]), (more[1], plain), (plain, more[2])
        proved, bare = (best_of(partial(partial, meshcut.min_cut, surface, *plain, certify=c)) for c in (True, False))
        ratios.append([*(_again(mesh(*name), *change) for change in changes), proved.seconds / bare.seconds])
        row(title(*name), *ratios[-1])
    row("**geometric mean**", *map(geometric_mean, zip(*ratios, strict=True)))


def _with(mask, indices):
    mask = mask.copy()
    mask[indices] = True
    return mask


def _peak_bytes(arrays):
    """Of a command that loads a PLY file and cuts it, on its second run, with the kernels compiled."""
    # The peak is read inside the child, because what the system reports to a parent includes the parent's own.
    script = "import sys, meshcut.cli as c; c.main(sys.argv[1:]); print(open('/proc/self/status').read())"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "mesh.ply")
        trimesh.Trimesh(*arrays, process=False).export(path)
        for _ in range(2):
            status = subprocess.check_output([sys.executable, "-c", script, "cut", path, "--ends"], text=True)
    return 1024 * int(status.split("VmHWM:")[1].split()[0])


def _sizes(heading, names):
    table(heading, "mesh", "faces", "load, ns a face", "cut, ns a face", "peak MB", "bytes a face")
    for name in names:
        arrays = mesh(*name)
        n, peak = len(arrays[1]), _peak_bytes(arrays)
        times = best_of(partial(partial, meshcut.load, arrays)), ours(arrays, meshcut.min_cut, *ends(*arrays))
        row(title(*name), f"{n:,}", *(round(1e9 * each.seconds / n) for each in times), peak // 10**6, peak // n)


def memory(_):
    _sizes("Peak memory of a process that loads a PLY file and cuts it", [("skull", 16), ("koala", 16)])


def huge(_):
    _sizes("Over ten million faces", [("boot", 16), ("boot", 64), ("boot", 256)])
    mesh.cache_clear()


SECTIONS = [cuts, cutter, memory, huge]

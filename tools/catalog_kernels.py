"""Write the catalog of kernels, from which the command compiles ahead. Run it after `make test`.

It runs the command in several ways and records the kernels that each calls. It adds those that only the tests left in
Numba's cache, and keeps the earlier entries of the kernels that it did not see.
"""

import contextlib
import io
import json
import multiprocessing
import os
import pickle
import pkgutil
import tempfile
from importlib import import_module
from pathlib import Path

import trimesh

import meshcut
from meshcut.cli import main
from meshcut.cli.precompile import catalog
from meshcut.cli.precompile.ahead import LARGE
from meshcut.kernels.cache import KernelCache
from meshcut.kernels.fingerprint import fingerprint

ASSETS = Path(__file__).resolve().parent.parent / "assets"
CRITTER, PRETZEL = ASSETS / "critter.ply", ASSETS / "pretzel.ply"
CAP, SMOOTH = "--cap", "--smooth"

# The words that tell a run apart, the rest of its command line, and the options that each get a run of their own.
RUNS = [
    ("info", f"{CRITTER}", []),
    ("cut", f"{PRETZEL} --ends", [CAP, SMOOTH, f"{CAP} {SMOOTH}", "--pieces=pieces", "--certify"]),
    ("cut --global", f"{PRETZEL}", []),
    ("cut --plane", f"0 0 0 1 0 0 {PRETZEL}", [CAP]),
    (f"cut {LARGE}", "large.ply --ends", []),
    ("path", f"{CRITTER} --pick 0,500,900", [SMOOTH]),
    ("tighten", f"{CRITTER} --pick 0,500,900", [CAP, SMOOTH]),
    ("girth", f"{CRITTER} --pick 500", [CAP]),
    ("loops", f"{PRETZEL}", [SMOOTH, "--kind=handles", "--kind=noncontractible", "--through=0"]),
    ("disk", f"{PRETZEL}", []),
    ("clean", f"{PRETZEL}", []),
    ("segment", f"{CRITTER}", [CAP, SMOOTH, f"{CAP} {SMOOTH}", "--method=necks", "--method=creases"]),
    ("segment --seed", f"0 --seed 2000 {CRITTER}", [CAP]),
    ("refine", f"{CRITTER} --labels labels.txt", [CAP, SMOOTH]),
    ("split", f"{CRITTER} --labels labels.txt", [CAP, SMOOTH, f"{CAP} {SMOOTH}"]),
    ("fit", f"{CRITTER} --size 1 1 1", []),
]


def command_lines():
    """By the words that tell it apart, each command line."""
    lines = {}
    for words, rest, variants in RUNS:
        for options in ["", *variants]:
            telling = [word for word in options.replace("=", " ").split() if word not in ("pieces", "0")]
            lines[" ".join([words, *telling])] = [word for word in f"{words} {rest} {options}".split() if word != LARGE]
    lines["pick"] = lines["segment --seed --cap"]
    lines[".png"] = [*lines["info"], "-o", "picture.png"]
    return lines


def called_by(line):
    """The kernels that a command line asks the cache for, in order. It needs a process that has called none."""
    calls, load = [], KernelCache.load_overload

    def recording(cache, signature, context):
        calls.append((catalog.name_of(cache._py_func), [catalog.described(kind) for kind in signature]))
        return load(cache, signature, context)

    KernelCache.load_overload = recording
    with contextlib.redirect_stdout(io.StringIO()):
        status = main([*line, "--quiet"])
    return calls if status == 0 else None


def recorded_runs():
    os.environ["MESHCUT_THREADS"] = "1"
    lines, critter = command_lines(), trimesh.load(CRITTER, process=False)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        trimesh.load(PRETZEL).subdivide().subdivide().subdivide().export("large.ply")
        Path("labels.txt").write_text("\n".join(str(int(x > 0) + int(x > 0.3)) for x in critter.triangles_center[:, 0]))
        with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
            return dict(zip(lines, pool.map(called_by, lines.values(), chunksize=1), strict=True))


def kernels():
    """Every kernel of the package that Python can call."""
    names = [module.name for module in pkgutil.walk_packages(meshcut.__path__, "meshcut.")]
    modules = [import_module(name) for name in names if ".plugins" not in name]
    found = [value for module in modules for value in vars(module).values() if type(value).__name__ == "CPUDispatcher"]
    return {catalog.name_of(kernel.py_func): kernel for kernel in found if isinstance(kernel._cache, KernelCache)}


def cached_signatures(kernel):
    """Those for which the kernel, as it is, was compiled with or without bounds checks."""
    module = Path(kernel.py_func.__code__.co_filename).stem
    for index in Path(kernel.stats.cache_path).glob(f"{module}.{kernel.__name__}_*.nbi"):
        with contextlib.suppress(Exception), index.open("rb") as file:
            pickle.load(file)  # Numba's version
            yield from (key[0] for key in pickle.load(file)[1] if key[-1] == fingerprint(kernel.py_func))


def write(runs, known):
    seen = [call for calls in runs.values() for call in calls or ()]
    for name, kernel in known.items():
        seen += [(name, [catalog.described(kind) for kind in signature]) for signature in cached_signatures(kernel)]
    names = {name for name, _ in seen}
    earlier = [(entry.rpartition(":")[0], types) for entry, types in catalog.entries().items()]
    seen += [(name, types) for name, types in earlier if name not in names]

    variants = {}
    for name, types in seen:
        if catalog.resolved(name, types) and types not in variants.setdefault(name, []):
            variants[name].append(types)
    entries = {f"{name}:{i}": types for name in sorted(variants) for i, types in enumerate(variants[name])}
    orders = {
        words: [f"{name}:{variants[name].index(types)}" for name, types in calls if types in variants.get(name, ())]
        for words, calls in runs.items()
        if calls is not None
    }
    sections = [
        f'"{title}": {{\n' + ",\n".join(f"{json.dumps(key)}: {json.dumps(row)}" for key, row in rows.items()) + "\n}"
        for title, rows in (("entries", entries), ("runs", orders))
    ]
    catalog.PATH.write_text("{\n" + ",\n".join(sections) + "\n}\n")
    print(f"{len(entries)} entries; runs that failed: {sorted(runs.keys() - orders.keys())}")
    print(f"kernels that nothing called: {sorted(known.keys() - variants.keys())}")


if __name__ == "__main__":
    every_kernel = kernels()  # imported before the runs are forked
    write(recorded_runs(), every_kernel)

"""Installed use, concurrent use and interruption."""

import ast
import json
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import meshcut
import shapes
from conftest import ROOT
from meshcut.kernels import progress
from meshcut.kernels.stop import run_stoppable


def test_the_wheel_works_outside_the_checkout_with_nowhere_to_cache(tmp_path, installed):
    site = shutil.copytree(installed.site, tmp_path / "site", ignore=shutil.ignore_patterns("__pycache__"))
    assert "meshcut = meshcut.cli:main" in next(site.glob("*.dist-info/entry_points.txt")).read_text()

    # Permissions do not stop root, so a file stands where each cache folder would be.
    for folder in {path.parent for path in site.rglob("*.py")}:
        (folder / "__pycache__").touch()
    (tmp_path / "home").touch()
    environment = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")}
    environment |= {"PYTHONPATH": str(site), "HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": str(tmp_path / "home")}
    before = set(site.rglob("*"))
    script = "import sys, meshcut.cli; print(meshcut.__file__); sys.exit(meshcut.cli.main(sys.argv[1:]))"
    command = [sys.executable, "-c", script, "cut", ROOT / "assets" / "pretzel.ply", "--ends", "--json"]
    where, line = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).splitlines()
    assert where.startswith(str(site)) and json.loads(line)["weight"] > 0 and set(site.rglob("*")) == before


def test_importing_is_light():
    script = "import sys, meshcut, meshcut.cli; print(sorted({'numpy', 'numba', 'trimesh'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_a_cut_is_the_same_with_the_compiler_turned_off():
    script = "import meshcut, shapes; print(meshcut.min_cut(shapes.torus(), range(16), range(48, 64)).weight)"
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    weight = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT / "tests/support", env=environment)
    assert float(weight) == pytest.approx(meshcut.min_cut(shapes.torus(), range(16), range(48, 64)).weight)


def test_every_exported_name_exists():
    assert all(getattr(meshcut, name).__name__ == name for name in meshcut.__all__)


def test_editors_see_every_exported_name():
    tree = ast.parse((ROOT / "meshcut" / "__init__.pyi").read_text())
    assert sorted(node.asname for node in ast.walk(tree) if getattr(node, "asname", None)) == meshcut.__all__


@pytest.mark.parametrize(
    "pool", [ThreadPoolExecutor, partial(ProcessPoolExecutor, mp_context=multiprocessing.get_context("spawn"))]
)
def test_threads_and_processes_share_a_surface(pool):
    mesh = shapes.two_tori(40, 20)
    source, sink = shapes.ends(meshcut.load(mesh), 0, -1.5, 8)
    calls = [
        partial(meshcut.min_cut, source=source, sink=sink),
        partial(meshcut.min_cut, source=source, sink=sink, method="cover"),
        partial(meshcut.shortest_cycle, kind="noncontractible"),
        meshcut.shortest_cycle,
    ]
    expected, surface = [call(mesh).edges for call in calls], meshcut.load(mesh)
    with pool(3) as workers:
        futures = [workers.submit(call, surface) for call in calls * 4]
    assert all(np.array_equal(f.result().edges, edges) for f, edges in zip(futures, expected * 4, strict=True))


def test_threads_may_be_the_first_to_import(tmp_path):
    import trimesh

    paths = [tmp_path / f"torus.{suffix}" for suffix in ("ply", "obj", "off", "stl", "glb")]
    for path in paths:
        trimesh.Trimesh(*shapes.torus()).export(path)
    script = """if True:
        import sys, meshcut
        from concurrent.futures import ThreadPoolExecutor
        sys.setswitchinterval(1e-5)
        work = lambda path: len(meshcut.handles(path)[0].handle_loop.to_path().entities)
        print(*ThreadPoolExecutor(5).map(work, sys.argv[1:]))
    """
    assert subprocess.check_output([sys.executable, "-c", script, *paths], text=True).split() == ["1"] * 5


def test_a_solver_is_told_to_stop_and_its_errors_arrive():
    def until_stopped(stop):
        while not stop[0]:
            threading.Event().wait(0.001)
        return "best so far"

    assert run_stoppable(until_stopped, 0.05) == "best so far"
    with pytest.raises(ZeroDivisionError):
        run_stoppable(lambda stop: 1 / 0)


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_ends_the_call_and_the_work_behind_it(interruptible):
    surface = meshcut.load(shapes.random_mesh(np.random.default_rng(0), genus=100, extra=1000))
    steps, workers, raised = [], set(), threading.Event()

    def interrupt_at_the_third_step(task, done, total):
        steps.append(done)
        workers.add(threading.current_thread())
        if len(steps) == 3:
            os.kill(os.getpid(), signal.SIGINT)
            raised.wait(60)

    try:
        with progress.listening(interrupt_at_the_third_step), pytest.raises(KeyboardInterrupt):
            meshcut.homology_basis(surface)
    finally:
        raised.set()
    workers.pop().join()
    assert len(steps) <= 4 and len(meshcut.homology_basis(surface)) == 200


def test_the_wheel_holds_every_file_of_the_package(installed):
    def files(folder):
        return {path.relative_to(folder) for path in folder.rglob("*.*") if "__pycache__" not in path.parts}

    assert files(installed.site / "meshcut") == files(ROOT / "meshcut")

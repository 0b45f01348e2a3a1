"""The integer program of section 6, and the process that solves it."""

import errno
import io
import pickle
import subprocess
import sys

import numpy as np
import pytest

import meshcut
import shapes
from meshcut.solvers.integer import highs
from solver_checks import KINDS, check_class, random_cycle, weights_of


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("genus", range(4))
@pytest.mark.filterwarnings("ignore:the cycle bounds")
def test_milp_is_exact(genus, kind):
    rng = np.random.default_rng([genus, KINDS.index(kind)])
    for holes in range(3 if genus < 3 else 1):
        surface = meshcut.load(shapes.random_mesh(rng, genus, holes))
        check_class(surface, weights_of(rng, len(surface.edges), kind), random_cycle(surface, rng), "milp")


def test_milp_refuses_a_large_surface_without_a_time_limit():
    surface = meshcut.load(shapes.torus(200, 200))
    with pytest.raises(meshcut.LimitError, match=r"β = 2.*'cover'"):
        meshcut.min_homologous(surface, np.arange(200), method="milp")


def test_milp_in_its_own_process_gives_the_same_answer(monkeypatch):
    monkeypatch.setattr(highs, "_SMALL", 0)
    rng = np.random.default_rng(3)
    surface = meshcut.load(shapes.random_mesh(rng, genus=2))
    check_class(surface, weights_of(rng, len(surface.edges), "real"), random_cycle(surface, rng), "milp")


def test_stopping_highs_ends_its_process(monkeypatch):
    children, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: children.append(start(*a, **k)) or children[0])
    monkeypatch.setattr(highs, "_SMALL", 0)
    answer = highs.minimise({"c": np.ones(1)}, np.inf, lambda: bool(children))
    assert not answer.optimal
    assert children[0].returncode not in (None, 0)


@pytest.mark.parametrize("code", [errno.EPIPE, errno.EINVAL], ids=["POSIX", "Windows"])
def test_a_dead_process_is_no_error_of_the_pipe(monkeypatch, code):
    class DeadPipe(io.BytesIO):
        def flush(self):
            raise OSError(code, "the other end is closed")

        def close(self):
            super().close()
            self.flush()

    def dead_child(*_, **__):
        child = start([sys.executable, "-S", "-c", "raise SystemExit(1)"])
        child.stdin = DeadPipe()
        return child

    start = subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", dead_child)
    monkeypatch.setattr(highs, "_SMALL", 0)
    assert highs.minimise({"c": np.ones(1)}, np.inf, lambda: False) is None


def test_highs_loads_scipy_before_it_watches_its_stdin():
    """The other order can hang on Windows."""
    script = (
        "import os, runpy, sys, threading;"
        "threading.Thread.start = lambda _: os._exit(3 if 'scipy.optimize' in sys.modules else 4);"
        "runpy.run_path(sys.argv[1], run_name='__main__')"
    )
    question = pickle.dumps(({"c": [1.0]}, np.inf))
    assert subprocess.run([sys.executable, "-c", script, highs.__file__], input=question, timeout=60).returncode == 3

import argparse
import multiprocessing
import os
import threading

import numpy as np
import pytest

import meshcut
import shapes
from meshcut.cli import batch
from meshcut.kernels import progress
from meshcut.kernels.threads import SETTING, cores, in_parallel, thread_count
from meshcut.solvers.flow import bucket_search, maximum, network


def test_the_setting_is_read_at_each_call(monkeypatch):
    for text, expected in [("", cores()), ("1", 1), (" 7 ", 7)]:
        monkeypatch.setenv(SETTING, text)
        assert thread_count() == expected
    for text in ("0", "-1", "two", "1.5", "²"):
        monkeypatch.setenv(SETTING, text)
        with pytest.raises(meshcut.InputError, match=SETTING):
            thread_count()


def test_work_runs_on_as_many_threads_as_allowed_and_starts_no_more(monkeypatch):
    monkeypatch.setenv(SETTING, "3")
    together, heard = threading.Barrier(3, timeout=60), []

    def work(item):
        together.wait()
        progress.report("work", item, 9)
        assert in_parallel(lambda _: threading.get_ident(), range(2)) == [threading.get_ident()] * 2
        return item, threading.get_ident()

    with progress.listening(lambda task, done, total: heard.append(done)):
        items, threads = zip(*in_parallel(work, range(9)), strict=True)
    assert list(items) == sorted(heard) == list(range(9)) and len(set(threads)) == 3 == thread_count()
    with pytest.raises(ZeroDivisionError):
        in_parallel(lambda item: 1 / item, range(-3, 3))
    monkeypatch.setenv(SETTING, "1")
    assert set(in_parallel(lambda _: threading.get_ident(), range(4))) == {threading.get_ident()}


@pytest.mark.parametrize("weights", ["unit", "length"])
def test_a_cut_and_its_proof_do_not_depend_on_the_threads(weights, monkeypatch):
    for module, name in [(maximum, "_LARGE"), (network, "PARALLEL"), (bucket_search, "PARALLEL")]:
        monkeypatch.setattr(module, name, 0)
    surface, cuts = meshcut.load(shapes.two_tori(60, 30)), []
    for threads in "1233":
        monkeypatch.setenv(SETTING, threads)
        cuts.append(meshcut.min_cut(surface, *shapes.ends(surface, 1, -1.5, 1.5), weights=weights, certify=True))
    assert all(np.array_equal(cut.labels, cuts[0].labels) and np.array_equal(cut.flow, cuts[0].flow) for cut in cuts)


@pytest.mark.skipif(os.name != "posix", reason="copies a file descriptor")
@pytest.mark.parametrize(
    ("jobs", "meshes", "share"), [(None, 3, 6), (2, 3, 3), (4, 9, 1), (9, 9, 1), (0, 9, 1), (0, 2, 3)]
)
def test_jobs_divide_the_threads(jobs, meshes, share, monkeypatch):
    class InThisProcess(threading.Thread):
        terminate = kill = lambda self: None

        def __init__(self, target, args, daemon):
            ours = multiprocessing.connection.Connection(os.dup(args[0].fileno()))
            super().__init__(target=target, args=(ours, *args[1:]), daemon=daemon)

        def join(self, _):
            pass

    monkeypatch.setattr(os, "environ", {SETTING: "6", "MKL_NUM_THREADS": "5"})
    monkeypatch.setattr(multiprocessing.get_context("spawn"), "Process", InThisProcess)
    monkeypatch.setattr(batch, "_hold_back_interrupts", None)
    monkeypatch.setattr(batch, "run_job", lambda *_, **__: dict(os.environ))
    with batch.Batch(argparse.Namespace(jobs=jobs, meshes=["a"] * meshes, quiet=True)) as running:
        reports = list(running.reports())
    expected = dict.fromkeys([SETTING, "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], str(share))
    assert reports == [expected | {"MKL_NUM_THREADS": "5"}] * meshes

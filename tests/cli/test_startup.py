import numpy as np
import pytest
from numba.core import event

import meshcut
import shapes
from meshcut.cli import startup, warm_up
from meshcut.embedding import decomposition
from meshcut.kernels.threads import SETTING
from meshcut.solvers.flow import bucket_search, maximum, network, potentials, push_relabel

KERNELS = [decomposition._trace, push_relabel._sweep, push_relabel._search, network._attach, bucket_search._spread]


def test_the_warm_up_compiles_what_a_cut_uses(monkeypatch):
    def types_seen(run):
        seen = {}
        with monkeypatch.context() as patch:
            for module in (decomposition, push_relabel, network, bucket_search, potentials):
                for name, kernel in vars(module).items():
                    if any(kernel is each for each in KERNELS):

                        def spy(*arguments, kernel=kernel):
                            seen[kernel] = [kernel.typeof_pyval(argument) for argument in arguments]
                            return kernel(*arguments)

                        patch.setattr(module, name, spy)
            run()
        return seen

    def cuts():
        for least in (np.inf, 0):
            monkeypatch.setattr(maximum, "_LARGE", least)
            meshcut.min_cut(shapes.torus(), range(16), range(48, 64))

    seen = types_seen(warm_up.main)
    assert len(seen) == len(KERNELS) and seen == types_seen(cuts)


@pytest.mark.parametrize(("threads", "wanted", "count"), [("2", True, 1), ("1", True, 0), ("2", False, 0)])
def test_one_process_compiles_ahead_and_ends_with_the_command(threads, wanted, count, monkeypatch):
    started, start = [], startup._start_warm_up
    monkeypatch.setattr(startup, "_start_warm_up", lambda: started.append(start()) or started[-1])
    monkeypatch.setenv(SETTING, threads)
    with startup.compiling_ahead(wanted):
        assert not started
        for kernel in KERNELS:
            with event.trigger_event("numba:compile", data={"dispatcher": kernel}):
                pass
    assert len(started) == count and all(process.returncode is not None for process in started)

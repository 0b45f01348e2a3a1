"""A cache that cannot be written or read costs a compilation, and nothing else."""

import errno
import os
import runpy
import subprocess
import sys

import numba
import numpy as np
import pytest
from numba.core.caching import IndexDataCacheFile

from meshcut.cli.terminal import announcing_compilation
from meshcut.kernels import cache
from meshcut.kernels.jit import loop, step

SOURCE = """
import numpy as np
from meshcut.kernels.jit import kernel

@kernel
def make():
    return np.empty({})
"""


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Define a kernel as a new process would, and return what it gives and whether it came from the cache."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(tmp_path)
    path = tmp_path / "cached_kernel.py"

    def run(size):
        if not path.exists() or path.read_text() != SOURCE.format(size):
            path.write_text(SOURCE.format(size))
        make = runpy.run_path(str(path), run_name=path.stem)["make"]
        return len(make()), bool(make.stats.cache_hits)

    return run


@pytest.mark.parametrize(("code", "step"), [(errno.ENOSPC, "_save_data"), (errno.EROFS, "_open_for_write")])
def test_a_failed_write_leaves_no_older_kernel_in_its_place(fresh, monkeypatch, code, step):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    assert fresh(1) == (1, False)
    with monkeypatch.context() as patch:
        patch.setattr(IndexDataCacheFile, step, fail)
        assert fresh(20) == (20, False)
    assert fresh(20) == (20, False) and fresh(20) == (20, True)


def test_a_damaged_cache_is_replaced_and_a_new_process_loads_it(fresh, tmp_path):
    fresh(3)
    for suffix in ("nbi", "nbc"):
        (file,) = tmp_path.rglob(f"*.{suffix}")
        file.write_bytes(file.read_bytes()[:40])
        assert fresh(3) == (3, False)
    script = "from cached_kernel import make; print(len(make()), len(make.stats.cache_hits))"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment).split() == [
        b"3",
        b"1",
    ]


@pytest.mark.parametrize("chosen_folder", [False, True])
def test_a_read_only_package_uses_the_kernels_that_it_has(fresh, tmp_path, monkeypatch, capsys, chosen_folder):
    """Permissions do not stop root, so the answer to whether a folder can be written is replaced."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    assert fresh(3) == (3, False) and list(tmp_path.glob("__pycache__/*.nbc"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache") if chosen_folder else "")
    monkeypatch.setattr(cache, "_is_writable", lambda folder: folder.startswith(str(tmp_path / "cache")))
    with announcing_compilation():
        assert fresh(3) == (3, True) and capsys.readouterr().err == ""
        assert fresh(4) == (4, False) and fresh(4) == (4, chosen_folder)
    assert ("later runs start at once" if chosen_folder else "every run compiles again") in capsys.readouterr().err


def test_the_command_takes_its_promise_back_if_the_disk_is_full(fresh, monkeypatch, capsys):
    def fail(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(IndexDataCacheFile, "_save_data", fail)
    with announcing_compilation():
        fresh(1)
    assert "the next run compiles again: [Errno 28]" in capsys.readouterr().err


CALLER = """
from meshcut.kernels.jit import kernel
from shapes_of_kernels import other
from shapes_of_kernels.other import SIZES, doubled

@kernel
def total():
    return doubled(SIZES[1]) + other.EXTRA

print(total(), len(total.stats.cache_hits))
"""
OTHER = """
from meshcut.kernels.jit import step

SIZES, FACTOR, EXTRA = (1, 10), 2, 0

@step
def doubled(x):
    return FACTOR * x
"""


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [("10)", "100)", 200), (", 2,", ", 30,", 300), (", 0", ", 50", 70), ("FACTOR * x", "x + FACTOR + 1", 13)],
    ids=["a constant", "a callee's constant", "a module's constant", "a callee"],
)
def test_a_change_in_another_file_compiles_the_kernel_again(tmp_path, old, new, expected):
    package = tmp_path / "shapes_of_kernels"
    package.mkdir()
    (package / "caller.py").write_text(CALLER)

    def run(other):
        (package / "other.py").write_text(other)
        command = [sys.executable, "-B", "-c", "import shapes_of_kernels.caller"]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return [int(word) for word in subprocess.check_output(command, cwd=tmp_path, env=environment).split()]

    assert run(OTHER) == [20, 0]
    assert run(OTHER.replace(old, new)) == [expected, 0]
    assert run(OTHER) == [20, 1]


@step
def _clamped(x, low, high):
    return min(max(x, low), high)


def test_the_lean_compiler_chooses_as_numba_does(tmp_path, monkeypatch):
    def choices(a, b, values):
        least = min
        return (
            min(a, b),
            max(b, a),
            _clamped(values[0], a, b),
            min(max(values[0], a), b),
            least(a, b),
            max(values),
            max(a, b, values[1]),
        )

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    ours, theirs = loop(choices), numba.njit(choices)
    for a, b in [(np.int32(-3), 2), (np.nan, 1.0), (1.0, np.nan), (0.0, -0.0)]:
        found = ours(a, b, np.arange(2, 4))
        assert repr(found) == repr(theirs(a, b, np.arange(2, 4))) and repr(found[2]) == repr(found[3])

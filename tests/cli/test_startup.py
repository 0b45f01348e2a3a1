"""What a run imports, and compiling ahead of it."""

import json
import subprocess
import sys

import numba
import numpy as np
import pytest
from numba.core import event

from conftest import ROOT
from meshcut.cli import main
from meshcut.cli.precompile import ahead, catalog, worker
from meshcut.embedding import Darts, decomposition
from meshcut.kernels import cache
from meshcut.kernels.arrays import read_only
from meshcut.kernels.threads import SETTING

PAIR_UP = "embedding.decomposition:_pair_up:0"


def test_a_capped_cut_imports_only_what_it_uses(tmp_path):
    outputs = [word for suffix in ("stl", "obj", "3mf") for word in ("-o", tmp_path / f"{{part}}.{suffix}")]
    words = ["cut", ROOT / "assets" / "pretzel.ply", "--ends", "--cap", "--pieces", tmp_path, *outputs]
    script = "import sys; from meshcut.cli import main; assert main(sys.argv[1:]) == 0; print(*sys.modules)"
    imported = set(subprocess.check_output([sys.executable, "-c", script, *words], text=True).splitlines()[-1].split())
    ours = {
        f"meshcut.{name}" for name in ("view", "segmentation", "parts_model", "solvers.cover", "reading.formats.obj")
    }
    assert "meshcut.surgery.caps" in imported and not imported & {"trimesh", "scipy.spatial", "PIL", *ours}


def test_the_catalog_is_mostly_current():
    """If this fails, run tools/catalog_kernels.py."""
    entries = catalog.entries()
    fitting = [name for name, types in entries.items() if catalog.resolved(name, types)]
    assert len(fitting) > 0.9 * len(entries) > 100
    for line in ("cut a.ply --ends", "segment a.ply --cap", "loops a.ply", "clean a.ply", "disk a.ply", "pick"):
        needed = catalog.entries_for(ahead.words_of(line.split()))
        assert len(needed) > 5 and set(needed) <= set(entries)


def test_a_run_compiles_ahead_what_its_options_need():
    plain, capped, drawn = (
        catalog.entries_for(ahead.words_of(["cut", "a.ply", *more])) for more in ([], ["--cap"], ["--output=a.PNG"])
    )
    assert capped[: len(plain)] == plain and any(entry.startswith("surgery") for entry in capped)
    assert set(plain) < set(drawn) and any(entry.startswith("view") for entry in drawn)
    assert not any(entry.startswith(("surgery", "view", "segmentation")) for entry in plain)


def test_types_come_back_as_numba_sees_them():
    indices = np.zeros(4, np.int32)
    arrays = [np.zeros((2, 3)).T, np.zeros(4, bool)[::2], read_only(indices)]
    for value in [1, 0.5, True, None, np.uint32(1), *arrays, (1.0, 2.0), (1, indices), Darts(*[indices] * 3)]:
        kind = numba.typeof(value)
        assert catalog.type_of(json.loads(json.dumps(catalog.described(kind)))) == kind


@pytest.mark.parametrize("name", ["gone:_pair_up", "embedding.decomposition:gone", "embedding.decomposition:_trace"])
def test_an_entry_that_no_longer_fits_is_skipped(name):
    assert catalog.resolved(name, ["int64"]) is None
    assert catalog.resolved(PAIR_UP, [{"embedding.core:Darts": ["int64"]}] * 4) is None


@pytest.mark.parametrize(("threads", "count"), [("2", 1), ("3", 2), ("1", 0)])
def test_workers_start_with_the_compiler_and_end_with_the_command(threads, count, monkeypatch):
    started, start = [], worker.start
    monkeypatch.setattr(worker, "start", lambda *given: started.append(start(*given)) or started[-1])
    monkeypatch.setenv(SETTING, threads)
    with ahead.compiling_ahead(["segment"]):
        assert not started
        for _ in range(2):
            with event.trigger_event("numba:compile", data={"dispatcher": decomposition._trace}):
                pass
    assert len(started) == count and all(process.returncode is not None for process in started)


def test_what_the_command_compiles_is_what_a_call_loads(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(catalog, "entries", lambda: {PAIR_UP: []})
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert main(["compile"]) == 0 and capsys.readouterr().out.startswith("1 kernels are compiled")
    assert len(list(tmp_path.rglob("*.nbc"))) == 1
    script = """if True:
        import numpy as np
        from meshcut.embedding import Darts, decomposition as d
        none = np.zeros(0, np.int32)
        d._pair_up(Darts(none, none, none), none > 0, none, none)
        print(len(d._pair_up.stats.cache_hits))
    """
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "1"


def test_compiling_with_nowhere_to_keep_it_is_an_error(monkeypatch, capsys):
    monkeypatch.setattr(cache, "_is_writable", lambda _: False)
    assert main(["compile"]) == 2 and "NUMBA_CACHE_DIR" in capsys.readouterr().err

import json
import os
import shutil
import signal
import subprocess
import sys
import warnings
import zipfile
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

import meshcut

# Kernels do not check their indices, so a mistake could pass unseen. Importing meshcut does not import Numba.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")  # idle BLAS threads spin, and take the core of the other worker

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
_reference = SHARED / "meshes" / "reference.json"
REFERENCE = json.loads(_reference.read_text()) if _reference.exists() else {}

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def shared_file(name, folder="meshes"):
    path = SHARED / folder / name
    if not path.exists():
        pytest.skip(f"../shared/{folder}/{name} is absent")
    return path


@cache
def shared_surface(name):
    path = shared_file(name)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", meshcut.MeshcutWarning)
        return meshcut.load(path)


def with_reference(key):
    """Parametrise a test over `name, expected` for the real meshes that have a reference value."""
    rows = [pytest.param(name, row[key], id=name) for name, row in REFERENCE.items() if key in row]
    absent = pytest.param(None, None, marks=pytest.mark.skip(reason="../shared/meshes is absent"))
    return pytest.mark.parametrize(("name", "expected"), rows or [absent])


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """The unpacked wheel, and an environment in which Python finds it."""
    tmp_path = tmp_path_factory.mktemp("wheel")
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT / "meshcut", source / "meshcut", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as wheel:
        wheel.extractall(site)
    return SimpleNamespace(site=site, environment=os.environ | {"PYTHONPATH": str(site)})


@pytest.fixture(autouse=True)
def recovery_folder(tmp_path_factory, monkeypatch, request):
    """A picker keeps a copy of its clicks in the user's folder, which no test may touch."""
    state = tmp_path_factory.getbasetemp() / "state" / str(abs(hash(request.node.nodeid)))
    monkeypatch.setenv("XDG_STATE_HOME", str(state))
    return state / "meshcut" / "picks"


@pytest.fixture
def without_three_js(monkeypatch):
    """As after an upgrade of trimesh that moves it."""
    from meshcut.view.web import scripts

    monkeypatch.setattr(scripts, "_THREE", "not in any page")
    scripts.library.cache_clear()
    yield
    scripts.library.cache_clear()


@pytest.fixture
def interruptible():
    """Ctrl-C raises, also where the tests were started in the background, with SIGINT ignored."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)

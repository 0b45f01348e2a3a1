"""Provably shortest cuts and loops on triangle meshes.

The names in `__all__` are the public interface; the modules behind them may change. `__init__.pyi` lists them. Each
is imported on first use, so that `import meshcut` and `meshcut --help` do not wait for Numba and trimesh.
"""

from threading import RLock

import lazy_loader

__version__ = "0.2.0"

_load, _, __all__ = lazy_loader.attach_stub(__name__, __file__)
_importing = RLock()  # two threads that enter the package by different modules could see one half imported


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'meshcut' has no attribute {name!r}")
    with _importing:
        value = globals()[name] = _load(name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

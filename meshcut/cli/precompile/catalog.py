"""The kernels, their argument types, and the order in which runs of the command first call them.

`catalog.json` is a hint, written by `tools/catalog_kernels.py`. A kernel that it lacks is compiled when it is called,
and an entry that no longer fits its kernel is skipped.
"""

import json
from collections.abc import Collection
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

PATH = Path(__file__).with_name("catalog.json")


@cache
def _catalog() -> dict[str, Any]:
    return json.loads(PATH.read_text("utf-8"))


def entries() -> dict[str, list[Any]]:
    """The described argument types of each entry. `module:kernel:1` is a kernel's second set of types."""
    return _catalog()["entries"]


def entries_for(words: Collection[str]) -> list[str]:
    """What a run will call, in order. It comes from the recorded runs that have most of its words, and no others."""
    runs = {frozenset(name.split()): called for name, called in _catalog()["runs"].items()}
    fitting = [run for run in runs if run <= set(words)]
    closest = [run for run in fitting if not any(run < other for other in fitting)]
    return list(dict.fromkeys(entry for run in closest for entry in runs[run]))


def name_of(thing: Any) -> str:
    """`module:name` for a function or a class of the package."""
    return f"{thing.__module__.removeprefix('meshcut.')}:{thing.__name__}"


def named(name: str) -> Any:
    module, attribute = name.split(":")[:2]
    return getattr(import_module(f"meshcut.{module}"), attribute)


def described(kind: Any) -> Any:
    """A Numba type as JSON: a string for a number or an array, a list for a tuple and a dict for a NamedTuple."""
    from numba import types

    if isinstance(kind, types.Array):
        return f"{kind.dtype} {kind.ndim} {kind.layout}" + " read-only" * (not kind.mutable)
    if isinstance(kind, types.BaseTuple):
        items = [described(item) for item in kind]
        return {name_of(kind.instance_class): items} if isinstance(kind, types.BaseNamedTuple) else items
    return str(kind)


def type_of(description: Any) -> Any:
    """The inverse of `described`."""
    from numba import types

    if isinstance(description, list):
        return types.BaseTuple.from_types([type_of(item) for item in description])
    if isinstance(description, dict):
        ((name, items),) = description.items()
        if len(items) != len(named(name)._fields):
            raise TypeError(f"{name} has other fields")
        return types.BaseTuple.from_types([type_of(item) for item in items], named(name))
    scalar, *shape = description.split()
    kind = types.boolean if scalar == "bool" else getattr(types, scalar)
    return types.Array(kind, int(shape[0]), shape[1], readonly="read-only" in shape) if shape else kind


def resolved(name: str, description: list[Any]) -> tuple[Any, tuple[Any, ...]] | None:
    """A kernel and its argument types, or None if it is gone or has other arguments."""
    try:
        kernel, signature = named(name), tuple(map(type_of, description))
        return (kernel, signature) if len(signature) == kernel.py_func.__code__.co_argcount else None
    except (ImportError, AttributeError, TypeError):
        return None

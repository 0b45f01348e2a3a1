"""`polydata.meshcut`, the accessor that PyVista imports on first use through the entry point `pyvista.accessors`.

`arguments` translates PyVista's cells, array names and lines for a function, and `outputs` makes a PolyData of its
result. `source` relates the PolyData to its surface, and carries its arrays over.
"""

import inspect
from collections.abc import Callable
from typing import Any

import pyvista

import meshcut

from ...results import Result
from .arguments import translated
from .outputs import polydata_of
from .source import Source

_DRAWS_CUTS = {"tighten"}  # it finds a loop, which is a `Cut` only if it divides the surface


def _function(name: str) -> Callable[..., Any] | None:
    """The public function of a name, if it takes a surface first."""
    function = getattr(meshcut, name) if name in dir(meshcut) else None
    takes_surface = inspect.isfunction(function) and next(iter(inspect.signature(function).parameters)) == "surface"
    return function if takes_surface else None


class MeshcutAccessor:
    """meshcut's functions as methods of a PolyData, such as `mesh.meshcut.min_cut(source, sink)`.

    Those that find or cut return a new PolyData with the input's arrays, labels in `label` and curves as lines.

    Attributes
    ----------
    result : object
        What the function that made this PolyData returns by itself, or None.
    """

    def __init__(self, polydata: Any) -> None:
        self._polydata = polydata
        self.result: Any = None

    def __dir__(self) -> list[str]:
        return ["result", *(name for name in dir(meshcut) if _function(name))]

    def __getattr__(self, name: str) -> Callable[..., Any]:
        function = _function(name)
        if function is None:
            raise AttributeError(f"meshcut has no function {name!r} that takes a surface")

        def method(*arguments: Any, lines: bool = name in _DRAWS_CUTS, **keywords: Any) -> Any:
            source = Source(self._polydata)
            call = translated(source, function, arguments, keywords)
            result = function(*call.args, **call.kwargs)
            if name == "near" and call.arguments.get("on", "faces") == "faces":
                return source.cells_of(result)
            if not isinstance(result, Result | list):
                return result
            output = polydata_of(source, result, lines)
            output.meshcut.result = result
            return output

        method.__name__, method.__doc__ = name, function.__doc__
        return method


pyvista.register_dataset_accessor("meshcut", pyvista.PolyData)(MeshcutAccessor)

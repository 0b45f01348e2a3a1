"""Arguments in PyVista's terms: cells by their ids, arrays by their names, and curves as a PolyData's lines."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
import pyvista

from ...errors import InputError
from ...kernels.arrays import Array, Longs, mask_of
from ...results import Result
from .outputs import LABEL, is_on_input_faces
from .source import Source

_SEEDS = ("source", "sink", "avoid")
_FIELDS = ("labels", "values", "fixed")
_CURVES = ("curves", "cycle", "loop", "loops", "walk", "a", "b", "cut")


def _named(source: Source, name: str, argument: str, prefer_points: bool) -> tuple[Array, str]:
    """An array of the PolyData, and what the surface calls its rows."""
    kinds = {"faces": source.polydata.cell_data, "vertices": source.polydata.point_data}
    for on in sorted(kinds, reverse=prefer_points):
        if name in kinds[on]:
            return np.asarray(kinds[on][name]), on
    names = ", ".join(repr(known) for data in kinds.values() for known in data) or "none"
    raise InputError(f"{argument}={name!r} is not an array of the PolyData's cells or points; it has {names}")


def _by_element(source: Source, rows: Array, on: str | None) -> Array:
    """Rows by cell as rows by face, and rows by point as rows by vertex. Any others stay."""
    if on != "vertices" and rows.shape[:1] == (source.polydata.n_cells,):
        return rows[source.cell_of_face]
    if on != "faces" and rows.shape[:1] == (source.polydata.n_points,) and len(rows) != source.surface.n_faces:
        return rows[source.surface.vertex_map]
    return rows


def _array_or_none(value: Any) -> Array | None:
    """None for what is no array of numbers, which the function itself takes or refuses."""
    try:
        array = np.asarray(sorted(value) if isinstance(value, set | frozenset) else value)
    except (ValueError, TypeError):
        return None
    return array if array.dtype.kind in "biuf" else None


def _seed(source: Source, seed: Any, argument: str, on: str) -> Any:
    if isinstance(seed, str):
        values, found_on = _named(source, seed, argument, on == "vertices")
        if found_on != on:
            raise InputError(f"{argument}={seed!r} is an array over the {found_on}; pass on={found_on!r}")
        seed = values > 0
    given = _array_or_none(seed)
    if given is None or given.ndim > 1 or given.dtype.kind == "f":
        return seed
    if given.dtype.kind == "b":
        return _by_element(source, given, on)
    if on == "vertices":
        return seed
    if len(strays := given[~np.isin(given, source.cell_of_face)]):
        raise InputError(f"{argument} names cell {strays[0]}, which is not a polygon of the PolyData; choose another")
    return np.flatnonzero(mask_of(given, source.polydata.n_cells)[source.cell_of_face])


def _seed_sets(source: Source, seeds: Any) -> Any:
    if not isinstance(seeds, list | tuple | np.ndarray) or getattr(seeds, "ndim", 1) == 0:
        return seeds
    return [_seed(source, seed, f"seeds[{i}]", "faces") for i, seed in enumerate(seeds)]


def _line_steps(polydata: Any) -> Longs:
    """(k, 2): the pairs of points that follow each other on a line."""
    cells = polydata.GetLines()
    points, ends = (pyvista.convert_array(array) for array in (cells.GetConnectivityArray(), cells.GetOffsetsArray()))
    starts = np.flatnonzero(~mask_of(ends[1:] - 1, len(points)))
    return np.stack([points[starts], points[starts + 1]], axis=1)


def _own_curves(source: Source, argument: str) -> Any:
    """What the PolyData itself shows: the result that it was made of, its lines, or the borders of its labels."""
    polydata = source.polydata
    if is_on_input_faces(polydata.meshcut.result):
        return polydata.meshcut.result
    if polydata.n_lines:
        return _line_steps(polydata)
    if LABEL in polydata.cell_data:
        shores = source.surface.edge_faces
        left, right = np.asarray(polydata.cell_data[LABEL])[source.cell_of_face][shores.T]
        return (left != right) & (shores.min(axis=1) >= 0)
    raise InputError(f"{argument} is missing, and the PolyData has no lines and no {LABEL!r} to stand for it")


def _results(source: Source, value: Any, argument: str) -> Any:
    """A PolyData that the accessor returned stands for its result, and the input's copy for its lines."""
    if isinstance(value, list | tuple) and any(isinstance(item, pyvista.PolyData) for item in value):
        return [_results(source, item, argument) for item in value]
    if not isinstance(value, pyvista.PolyData):
        return value
    if value.meshcut.result is not None:
        result = value.meshcut.result
        return result[0] if isinstance(result, list) and len(result) == 1 else result
    if value.n_lines and np.array_equal(value.points, source.polydata.points):
        return _line_steps(value)
    raise InputError(f"{argument} is a PolyData without lines on this one's points; pass one that .meshcut returned")


def _with_own_data(source: Source, call: inspect.BoundArguments) -> None:
    """Fill in labels or curves that are needed and not given, so that calls chain."""
    missing = [
        name
        for name, parameter in call.signature.parameters.items()
        if parameter.default is parameter.empty and name not in call.arguments
    ]
    if missing == ["labels"]:
        call.arguments["labels"] = LABEL
    elif len(missing) == 1 and missing[0] in _CURVES:
        call.arguments[missing[0]] = _own_curves(source, missing[0])


def translated(source: Source, function: Callable[..., Any], arguments: Any, keywords: Any) -> inspect.BoundArguments:
    """The arguments of a function for the surface of a PolyData."""
    call = inspect.signature(function).bind_partial(source.surface, *arguments, **keywords)
    _with_own_data(source, call)
    given = call.arguments
    for name, value in list(given.items()):
        on = "vertices" if name == "values" else given.get("on")
        value = _results(source, value, name)
        if name in _SEEDS:
            value = _seed(source, value, name, on or "faces")
        elif name == "seeds":
            value = _seed_sets(source, value)
        elif name in _FIELDS and isinstance(value, str):
            rows, on = _named(source, value, name, on == "vertices")
            value = _by_element(source, rows, on)
            if name == "labels" and "on" in call.signature.parameters:
                given["on"] = on
        elif name in _FIELDS and not isinstance(value, Result) and (array := _array_or_none(value)) is not None:
            value = _by_element(source, array, on)
        given[name] = value
    return call

"""Results of any kind as the few things that can be drawn or written: lines, labels, seeds and values."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..curves.selections import check_belongs, edge_list
from ..errors import InputError
from ..kernels.arrays import Array, Floats, Longs
from ..repair.pieces import in_order
from ..results import Curves, Cut, CutMesh, Geodesics, Handle, Segmentation
from ..surface import Surface, load
from .moving import check_within, elsewhere, polylines_on, walks_of
from .palette import AREAS, area_slots

_KINDS = "a result of meshcut, integer labels, indices, vertex pairs, a mask, or a list or dict of those"


@dataclass(frozen=True, eq=False)
class Lines:
    name: str
    polylines: list[Floats]  # a loop repeats its first point
    walks: list[Longs] | None = None  # the vertices that those points are, if they run along edges
    length: float | None = None  # the result's own, where the lines may have been moved to another surface


@dataclass(frozen=True, eq=False)
class Labels:
    name: str  # of one part
    on: str  # "faces" or "vertices"
    values: Array  # int32; negative for none
    border: Lines | None = None  # where they meet, if that is among the lines
    is_cut: bool = False
    smooth: Cut | Segmentation | None = None  # the result, if its borders run across faces


@dataclass(frozen=True, eq=False)
class Seeds:
    name: str
    on: str
    indices: Longs


@dataclass(frozen=True, eq=False)
class Values:
    name: str
    by_vertex: Floats


@dataclass
class Layers:
    """All that was given with a surface, in the order given and with the indices of that surface."""

    surface: Surface
    lines: list[Lines] = field(default_factory=list)
    labels: list[Labels] = field(default_factory=list)
    seeds: list[Seeds] = field(default_factory=list)
    cut_meshes: list[CutMesh] = field(default_factory=list)
    source: CutMesh | None = None  # what was given as the surface, if that was a CutMesh
    is_view: bool = False  # a view also takes values, and the results of any surface with the same faces
    values: Values | None = None

    @property
    def pieces(self) -> CutMesh | None:
        """The CutMesh to draw or write. `surface` is either the one that it was cut from, or its own."""
        if len(self.cut_meshes) > 1:
            raise InputError("a mesh file or a view holds one CutMesh; give each its own")
        return self.cut_meshes[0] if self.cut_meshes else self.source

    @property
    def painted(self) -> Labels | None:
        """The labels that give the colours: the last that are not a cut's, or else those of the only cut."""
        chosen = [labels for labels in self.labels if not labels.is_cut]
        return chosen[-1] if chosen else self.labels[0] if len(self.labels) == 1 else None

    @property
    def shown(self) -> Surface:
        """The surface that is drawn or written."""
        return self.surface if self.pieces is None else self.pieces.surface

    def origin(self, on: str) -> Longs:
        """For each face or vertex of `shown`, that of `surface`; -1 for what surgery added."""
        size = self.shown.n_faces if on == "faces" else self.shown.n_vertices
        if self.pieces is None or self.shown is self.surface:
            return np.arange(size)
        return (self.pieces.face_map if on == "faces" else self.pieces.vertex_map)[:size]

    def carried(self, labels: Labels) -> Labels:
        """Labels of `surface`, over `shown`."""
        return replace(labels, values=np.append(labels.values, np.int32(-1))[self.origin(labels.on)])


def piece_labels(surface: Surface, pieces: CutMesh | None = None) -> Labels:
    """The parts of a `CutMesh` whose surface this is, or else the components in the order of their first faces."""
    parts = in_order(surface.face_components) if pieces is None else pieces.part_of_face
    return Labels("piece", "faces", parts.astype(np.int32))


def lines_of(name: str, curves: Curves) -> Lines:
    return Lines(name, curves.polylines, walks_of(curves))


def steps_of(lines: list[Array], empty: Array) -> Array:
    """(k, 2, ...): the two ends of each step along some polylines or walks."""
    starts, ends = ([empty, *(line[part] for line in lines)] for part in (np.s_[:-1], np.s_[1:]))
    return np.stack([np.concatenate(starts), np.concatenate(ends)], axis=1)


def layers_of(source: Any, results: tuple[Any, ...], on: str | None = None, *, is_view: bool = False) -> Layers:
    """Sort results into layers, and refuse those of another mesh. `on` says what plain arrays are over."""
    layers = Layers(load(source), source=source if isinstance(source, CutMesh) else None, is_view=is_view)
    named = [(name or _noun(layers, item, on), item) for name, item in _named(list(results), "")]
    total, seen = Counter(name for name, _ in named), Counter[str]()
    for name, result in named:
        _add(layers, f"{name} {seen[name]}" if total[name] > 1 else name, result, on)
        seen[name] += 1
    return layers


def is_list_of_results(value: Any) -> bool:
    """A list of numbers, in contrast, is one result."""
    return isinstance(value, list | tuple) and not (value and all(np.isscalar(item) for item in value))


def _named(value: Any, name: str, is_top: bool = True) -> Iterator[tuple[str, Any]]:
    """The results inside lists and dicts, each with the keys that lead to it."""
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from _named(item, f"{name} {key}".strip(), False)
    elif is_top or is_list_of_results(value):
        for item in value:
            yield from _named(item, name, False)
    elif value is not None:
        yield name, value


def _noun(layers: Layers, result: Any, on: str | None) -> str:
    nouns = {Cut: "cut", Handle: "handle", Geodesics: "geodesic", Segmentation: "part", CutMesh: "piece"}
    if isinstance(result, Curves) and not isinstance(result, Cut):
        return "loop" if len(result.loops) == 1 and not result.paths else "curves"
    if _are_values(layers, result):
        return "values"
    return nouns.get(type(result)) or _meaning(layers.surface, as_array(result), on)[0]


def _add(layers: Layers, name: str, result: Any, on: str | None) -> None:
    if layers.source is not None and result is layers.source.seams:
        return  # they lie on the mesh before the cut, and come with the pieces anyway
    if isinstance(result, Cut):
        border = _add_curves(layers, name, result)
        _add_labels(layers, "side", result, border)
    elif isinstance(result, Curves):
        _add_curves(layers, name, result)
    elif isinstance(result, Handle):
        _add_curves(layers, name, result.handle_loop)
        tunnel = name.replace("handle", "tunnel") if "handle" in name else f"{name} tunnel"
        _add_curves(layers, tunnel, result.tunnel_loop)
    elif isinstance(result, Geodesics) and layers.is_view:
        layers.lines.append(Lines(name, polylines_on(layers.surface, result), length=result.length))
    elif isinstance(result, Geodesics):
        check_within(layers.surface, result.polylines)
        layers.lines.append(Lines(name, result.polylines))
    elif isinstance(result, Segmentation):
        border = _add_curves(layers, "borders", result.borders)
        _add_labels(layers, name, result, border)
    elif isinstance(result, CutMesh):
        if result.surface is not layers.surface:
            check_curves(layers.surface, result.seams)
        layers.cut_meshes.append(result)
    elif _are_values(layers, result):
        _add_values(layers, name, np.array(result, np.float64))
    else:
        _add_array(layers, name, as_array(result), on)


def check_curves(surface: Surface, curves: Curves) -> None:
    """Refuse curves of another mesh, also of one that has the same faces in another place."""
    check_belongs(surface, curves, "the result")
    walks = walks_of(curves)
    if walks is None:
        check_within(surface, curves.polylines)
    elif walks and not np.array_equal(surface.vertices[np.concatenate(walks)], np.vstack(curves.polylines)):
        raise elsewhere()


def _add_labels(layers: Layers, name: str, result: Cut | Segmentation, border: Lines) -> None:
    if len(result.labels) != (layers.surface.n_faces if result.on == "faces" else layers.surface.n_vertices):
        raise elsewhere()
    smooth = result if result.smooth else None
    layers.labels.append(Labels(name, result.on, result.labels, border, isinstance(result, Cut), smooth))


def _add_curves(layers: Layers, name: str, curves: Curves) -> Lines:
    lines = lines_of(name, curves)
    if layers.is_view:
        lines = replace(lines, polylines=polylines_on(layers.surface, curves), length=curves.length)
    else:
        check_curves(layers.surface, curves)
    layers.lines.append(lines)
    return lines


def _are_values(layers: Layers, result: Any) -> bool:
    """Whether a view is given an array of floats."""
    is_array = isinstance(result, list | tuple) or hasattr(result, "__array__")
    return layers.is_view and is_array and np.size(result) > 0 and np.asarray(result).dtype.kind == "f"


def _add_values(layers: Layers, name: str, values: Floats) -> None:
    if values.shape != (layers.surface.n_vertices,):
        raise InputError(
            f"an array of float64 is not a result unless it has a value for each of the {layers.surface.n_vertices} "
            f"vertices, and this has shape {values.shape}; labels and indices must be integers"
        )
    if not np.isfinite(values).any():
        raise InputError("the values are all NaN or infinite, so there is nothing to draw")
    if layers.values is not None:
        raise InputError("a view draws one array of values; give each its own")
    layers.values = Values(name, values)


def as_array(value: Any) -> Array:
    """What is not one of meshcut's results, as an array of integers or booleans."""
    try:
        array = np.atleast_1d(sorted(value) if isinstance(value, set | frozenset) else value)
    except (ValueError, TypeError):
        array = np.array([None])
    if array.size and array.dtype.kind not in "biu":
        given = f"an array of {array.dtype}" if isinstance(value, np.ndarray) else f"a {type(value).__name__}"
        raise InputError(f"{given} is not a result; give {_KINDS}")
    return array if array.dtype.kind == "b" else array.astype(np.int64)


def _meaning(surface: Surface, array: Array, on: str | None) -> tuple[str, str]:
    """Whether an array holds a "label" for each element, a "seed" or "edges", and the elements it is over."""
    sizes = {"faces": surface.n_faces, "vertices": surface.n_vertices}
    whole = [elements for elements, size in sizes.items() if array.shape == (size,)]
    if whole:
        return "seed" if array.dtype.kind == "b" else "label", on if on in whole else whole[0]
    if array.shape[1:] == (2,) or (array.dtype.kind == "b" and array.shape == (surface.embedding.n_edges,)):
        return "edges", "vertices"
    if array.ndim > 1 or array.dtype.kind == "b":
        raise InputError(
            f"an array of shape {array.shape} does not fit this mesh of {surface.n_faces} faces and "
            f"{surface.n_vertices} vertices; give {_KINDS}"
        )
    return "seed", on or "faces"


def _add_array(layers: Layers, name: str, array: Array, on: str | None) -> None:
    surface = layers.surface
    meaning, over = _meaning(surface, array, on)
    if meaning == "edges":
        pairs = surface.pairs(edge_list(surface, array, "an array of edges"))
        layers.lines.append(Lines(name, list(surface.vertices[pairs]), list(pairs)))
    elif meaning == "label":
        if array.max() >= 2**31:
            raise InputError(f"the label {array.max()} is too large; labels are 32-bit integers")
        layers.labels.append(Labels(name, over, np.maximum(array, -1).astype(np.int32)))
    else:
        indices = np.flatnonzero(array) if array.dtype.kind == "b" else array
        size = surface.n_faces if over == "faces" else surface.n_vertices
        outside = indices[(indices < 0) | (indices >= size)]
        if len(outside):
            raise InputError(f"index {outside[0]} is out of range for the {size} {over}; use 0 to {size - 1}")
        layers.seeds.append(Seeds(name, over, indices))


def color_slots(surface: Surface, labels: Labels) -> Longs:
    """The colour of each face or vertex of a surface, as `area_slots` gives it."""
    if labels.values.max() < len(AREAS):  # each keeps its own, so no neighbours are needed
        return np.maximum(labels.values, -1, dtype=np.int64)
    embedding, numbering = surface.embedding, surface.numbering
    if labels.on == "vertices":
        return area_slots(labels.values, surface.edges)
    shores = embedding.shores[(embedding.shores < embedding.n_faces).all(axis=1)]
    return area_slots(labels.values, numbering.face_id[shores].astype(np.int64))

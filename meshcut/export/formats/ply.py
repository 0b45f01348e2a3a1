"""Binary PLY. trimesh's writer rounds positions to float32, and has no room for the mark of a cut."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from urllib.parse import quote

import numpy as np

from ...kernels.arrays import Array
from ...reading.convert import CORNER_UV, one_material, split_uv_seams, with_column
from ...reading.mark import CUT_COMMENT
from ...reading.materials import base_color, image_of
from ...safe_write.files import Chunk, Content, Sidecars
from ...safe_write.names import one_line
from ...scene.palette import MARKS, PLAIN, opaque
from ..losses import warn_of_lost_looks
from ..model import Model, numeric

Columns = dict[str, Array]  # a two-dimensional one is a list property

_TYPES = {"i1": "char", "u1": "uchar", "i2": "short", "u2": "ushort", "i4": "int", "u4": "uint"}
_TYPES |= {"f4": "float", "f8": "double"}
_CHANNELS = ("red", "green", "blue", "alpha")
_NAMED, _MOST_NAMES = ("label", "piece", "object", "filament"), 1000  # readers limit the size of a header
_CHUNK = 1 << 15  # rows, which then stay in the cache


def ply_bytes(model: Model, sidecars: Sidecars) -> Content:
    warn_of_lost_looks(model, "PLY")
    material, attributes = one_material(model.attributes, is_final=True)
    vertex = _named("xyz", _narrowed(model.vertices))
    face: Columns = {"vertex_indices": model.faces.astype(np.int32)}
    image, face_colors = image_of(material), attributes.face_colors
    if material is not None and image is None and face_colors is None:
        face_colors = np.tile(base_color(material), (len(model.faces), 1))
    for columns, colors in ((vertex, attributes.vertex_colors), (face, face_colors)):
        columns |= {} if colors is None else _named(_CHANNELS, colors)
    elements, vertex_data, face_data = {"vertex": vertex, "face": face}, attributes.vertex_data, model.face_fields
    if model.has_curves:
        marks = model.curve_marks()
        elements["curve_point"], vertex_data = _curve_points(model), with_column(vertex_data, "curve", marks)
        if model.is_plain:
            vertex |= _named(_CHANNELS, opaque(np.array([*MARKS, PLAIN]))[np.where(marks < 0, -1, marks % len(MARKS))])
    if model.label is not None:
        vertex_data = _with_echo(vertex_data, model.label, "quality", np.float32)
        face_data = _with_echo(
            _with_echo(face_data, model.label, "quality", np.float32), model.label, "intensity", np.uint8
        )
    _add_data(vertex, vertex_data, "xyzst")
    _add_data(face, face_data, ("vertex_index", CORNER_UV))
    if attributes.corner_uv is not None:
        _add_uv(elements, model, attributes.corner_uv)

    comments = [CUT_COMMENT] * model.cut + ([] if image is None else [f"TextureFile {sidecars.image(image)}"])
    named = [entry for entry in attributes.provenance.label_names if entry.name and entry.attribute in _NAMED]
    comments += [f"{entry.attribute} {entry.value} {_comment_text(entry.name)}" for entry in named[:_MOST_NAMES]]
    header = ["ply", "format binary_little_endian 1.0", *(f"comment {comment}" for comment in comments)]
    packed = [_pack(name, columns) for name, columns in elements.items()]
    header += [line for lines, _ in packed for line in lines]
    return chain(["\n".join([*header, "end_header\n"]).encode()], *(body for _, body in packed))


def _comment_text(name: str) -> str:
    """Quoted as in a URL, because readers want ASCII, and take two words for keywords wherever they stand."""
    text = quote(one_line(name)[:60], safe=" !&'()+,/:;=")
    return re.sub(r"(?i)e(?=nd_header)|t(?=exturefile)", lambda letter: f"%{ord(letter[0]):X}", text)


def _named(names: Iterable[str], table: Array) -> Columns:
    return dict(zip(names, table.T, strict=True))


def _narrowed(values: Array) -> Array:
    """As float32, which more programs read, if that loses nothing."""
    with np.errstate(over="ignore"):
        single = values.astype(np.float32)
    return single if np.array_equal(single, values) else values


def _add_uv(elements: dict[str, Columns], model: Model, corner_uv: Array) -> None:
    """Blender reads UVs by vertex only, so the vertices on seams are doubled, and listed for `load` to join."""
    n_given, corner_uv = len(model.vertices), corner_uv.astype(np.float32)
    faces, rows, uv = split_uv_seams(model.faces, corner_uv.astype(np.float64), n_given)
    elements["vertex"] = {name: values[rows] for name, values in elements["vertex"].items()}
    elements["vertex"] |= _named("st", uv.astype(np.float32))
    if len(rows) > n_given:
        elements["face"] |= {"vertex_indices": faces.astype(np.int32), CORNER_UV: corner_uv.reshape(-1, 6)}
        elements["doubled"] = {"vertex": rows[n_given:].astype(np.int32)}


def _curve_points(model: Model) -> Columns:
    """An element that other programs skip. An `edge` element would make trimesh take the file for a path."""
    polylines = [(i, points) for i, line in enumerate(model.lines) for points in line.polylines]
    sizes = [len(points) for _, points in polylines]
    return _named("xyz", _narrowed(np.vstack([points for _, points in polylines]))) | {
        "curve": np.repeat([i for i, _ in polylines], sizes).astype(np.int32),
        "polyline": np.repeat(np.arange(len(sizes), dtype=np.int32), sizes),
    }


def _with_echo(data: Columns, label: str, name: str, dtype: type) -> Columns:
    """Repeat the labels as the one field that a program reads: MeshLab's `quality`, or VTK's `intensity`.

    A field of the mesh's own stays. One that only echoes the labels of an earlier file does not.
    """
    earlier = (values for key, values in data.items() if key != name and values.dtype == np.int32)
    if name in data and not any(np.array_equal(data[name], values.astype(dtype)) for values in earlier):
        return data
    others, labels = {key: values for key, values in data.items() if key != name}, data[label]
    fits = ((labels.astype(dtype) == labels) | (labels == -1)).all()
    return others | {name: labels.astype(dtype)} if fits else others


def _add_data(columns: Columns, data: Columns, reserved: Iterable[str]) -> None:
    """Add attributes under names that are single words and mean nothing else."""
    for name, values in numeric(data, "PLY").items():
        word = re.sub(r"[^\w.-]", "_", name, flags=re.ASCII) or "_"
        while word in columns or word in (*reserved, *_CHANNELS):
            word += "_"
        columns[word] = _storable(values)


def _storable(values: Array) -> Array:
    """In one of PLY's types, which have no booleans and no 64-bit integers."""
    if values.dtype.str[1:] in _TYPES:
        return values
    if values.dtype.kind == "b":
        return values.astype(np.uint8)
    fits = values.dtype.kind != "f" and np.array_equal(values.astype(np.int32), values)
    return values.astype(np.int32 if fits else np.float64)


def _pack(element: str, columns: Columns) -> tuple[list[str], Iterator[Chunk]]:
    """The lines of the header and the rows of an element."""
    n_rows = len(next(iter(columns.values())))
    header, fields = [f"element {element} {n_rows}"], []
    for name, values in columns.items():
        kind = _TYPES[values.dtype.str[1:]]
        if values.ndim == 2:
            fields.append(np.full(n_rows, values.shape[1], np.uint8 if values.shape[1] < 256 else np.int32))
            kind = f"list {_TYPES[fields[-1].dtype.str[1:]]} {kind}"
        header.append(f"property {kind} {name}")
        fields.append(values)
    return header, _rows(fields)


def _rows(fields: list[Array]) -> Iterator[Chunk]:
    """NumPy copies a list into its rows several times faster as one block of bytes than number by number."""
    row = np.dtype([(f"f{i}", f"V{values[:1].nbytes}") for i, values in enumerate(fields)])
    for start in range(0, len(fields[0]), _CHUNK):
        rows = np.empty(min(_CHUNK, len(fields[0]) - start), row)
        for i, values in enumerate(fields):
            some = np.ascontiguousarray(values[start : start + _CHUNK], values.dtype.newbyteorder("<"))
            rows[f"f{i}"] = some.reshape(-1).view(row[i])
        yield rows.view(np.uint8).data

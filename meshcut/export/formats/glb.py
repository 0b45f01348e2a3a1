"""GLB: one mesh with the faces in their order, or a node for each named part; and a line object for each result.

trimesh's writer gives UVs a grey texture, makes every material a metal, and stores sRGB where linear colours belong.
"""

import json
import struct
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ... import __version__
from ...errors import InputError, warn
from ...geometry.vectors import unit
from ...kernels.arrays import Array, Floats, Longs
from ...reading.atlas import SLOTS
from ...reading.convert import one_material, with_column
from ...reading.formats.gltf.provenance import ASSUMED, STATED
from ...reading.images import encoded
from ...reading.mark import mark_metadata
from ...reading.materials import as_pbr, to_linear
from ...reading.mesh import Attributes
from ...reading.places import first_equal
from ...reading.provenance import Provenance
from ...reading.units import METER
from ...repair.pieces import rows_by_label
from ...safe_write.files import Sidecars
from ...safe_write.names import told_apart
from ...scene.layers import steps_of
from ...scene.palette import INK, MARKS, color_codes
from ..losses import warn_of_lost_looks
from ..model import Model

FACE_DATA = "face_attributes"  # in the mesh's `extras`
_LINES, _TRIANGLES = 1, 4
_IN_PBR = ("baseColorFactor", "metallicFactor", "roughnessFactor", "baseColorTexture", "metallicRoughnessTexture")
_MATTE = {"pbrMetallicRoughness": {"metallicFactor": 0.0}, "doubleSided": True}

Node = dict[str, Any]


class _File:
    """The JSON tree and the binary chunk."""

    def __init__(self, provenance: Provenance) -> None:
        self.tree: Node = {"asset": {"version": "2.0", "generator": f"meshcut {__version__}"}}
        self._data = bytearray()
        self._scale = (provenance.unit or METER) / METER  # glTF is in metres
        if provenance.unit is not None:
            self.tree["asset"]["extras"] = {"unit": ASSUMED if provenance.is_unit_assumed else STATED}

    def add(self, key: str, item: Node) -> int:
        self.tree.setdefault(key, []).append(item)
        return len(self.tree[key]) - 1

    def view(self, data: bytes, **more: int) -> int:
        view = {"buffer": 0, "byteOffset": len(self._data), "byteLength": len(data)}
        self._data += data + bytes(-len(data) % 4)
        return self.add("bufferViews", view | more)

    def accessor(self, values: Array, *, is_index: bool = False) -> int:
        """Indices, or one to four finite numbers a vertex."""
        values = values.astype("<u4" if is_index else "<f4").reshape(len(values), -1)
        item = {
            "bufferView": self.view(values.tobytes(), target=34963 if is_index else 34962),
            "componentType": 5125 if is_index else 5126,
            "type": "SCALAR" if values.shape[1] == 1 else f"VEC{values.shape[1]}",
            "count": len(values),
        }
        return self.add("accessors", item | {"min": values.min(axis=0).tolist(), "max": values.max(axis=0).tolist()})

    def texture(self, image: Any) -> Node:
        kind, data = encoded(image)
        source = self.add("images", {"bufferView": self.view(data), "mimeType": f"image/{kind}"})
        return {"index": self.add("textures", {"source": source})}

    def node(self, name: str, mesh: Node, origin: Floats) -> int:
        place = {"translation": (origin * self._scale).tolist()} if origin.any() else {}
        place |= {"scale": [self._scale] * 3} if self._scale != 1 else {}
        return self.add("nodes", {"name": name, "mesh": self.add("meshes", {"name": name} | mesh)} | place)

    def to_bytes(self) -> bytes:
        text = json.dumps(self.tree | {"buffers": [{"byteLength": len(self._data)}]}, separators=(",", ":")).encode()
        text += b" " * (-len(text) % 4)
        size = 28 + len(text) + len(self._data)
        if size >= 2**32:
            raise InputError("a GLB file holds at most 4 GB; save as .ply")
        header = struct.pack("<4sIII4s", b"glTF", 2, size, len(text), b"JSON")
        return b"".join([header, text, struct.pack("<I4s", len(self._data), b"BIN"), self._data])


def glb_bytes(model: Model, sidecars: Sidecars) -> bytes:
    """Borders that the colours show already stay out of the scene, so that MeshLab loads the mesh alone."""
    origin, file = _origin(model.vertices), _File(model.attributes.provenance)
    if np.abs(model.vertices - origin).max() > np.finfo(np.float32).max:
        raise InputError("GLB has float32 positions, which cannot hold this mesh's; scale it, or save as .ply")
    warn_of_lost_looks(model, "GLB")
    nodes = [file.node(name, mesh, origin) for name, mesh in _meshes(file, model, origin)]
    for i, line in enumerate(model.lines):
        polylines = [points - origin for points in line.polylines if len(points) > 1]
        if polylines and model.has_curves:
            mesh = _lines(file, [_in_threes(points) for points in polylines], MARKS[i % len(MARKS)])
            nodes.insert(-1, file.node(line.name, mesh, origin))  # MeshLab selects the last
        elif polylines:
            file.node(line.name, _lines(file, polylines, INK), origin)
    file.tree["scene"] = file.add("scenes", {"nodes": nodes})
    return file.to_bytes()


def _origin(vertices: Floats) -> Floats:
    """Positions are float32, so a mesh far from the origin is stored about its middle and moved back."""
    low, high = vertices.min(axis=0), vertices.max(axis=0)
    return (low + high) / 2 if np.abs(low + high).max() > 20 * (high - low).max() else np.zeros(3)


def _in_threes(points: Floats) -> Floats:
    """A polyline whose last point repeats until its segments come in threes.

    MeshLab reads any three points in a row as a face, and aborts if some are left over. These faces have no area.
    """
    return np.pad(points, ((0, (1 - len(points)) % 3), (0, 0)), mode="edge")


def _lines(file: _File, polylines: list[Floats], color: tuple[int, int, int]) -> Node:
    points = steps_of(polylines, np.zeros((0, 3))).reshape(-1, 3)
    colors = np.tile(to_linear(np.array([*color, 255])), (len(points), 1))
    columns = {"POSITION": file.accessor(points), "COLOR_0": file.accessor(colors)}
    return {"primitives": [{"attributes": columns, "mode": _LINES}]}


def _meshes(file: _File, model: Model, origin: Floats) -> Iterator[tuple[str, Node]]:
    """glTF has attributes by vertex only. A vertex is doubled for each further UV, normal or colour around it."""
    material, attributes = one_material(model.attributes, is_final=True)
    if attributes.corner_uv is not None:
        attributes = replace(attributes, corner_uv=np.nan_to_num(attributes.corner_uv.astype(np.float32)))
    attributes = replace(attributes, corner_normals=model.corner_normals())
    by_face = attributes.vertex_colors is None or model.colored_on == "faces"
    face_colors = attributes.face_colors if by_face else None
    rows, faces = _split_corners(model, attributes, face_colors)

    def by_vertex(corner_values: Array) -> Array:
        values = np.zeros((len(rows), corner_values.shape[-1]))
        values[faces] = corner_values
        return values

    columns = {"POSITION": model.vertices[rows] - origin}
    if attributes.corner_normals is not None:
        normals = unit(by_vertex(attributes.corner_normals))
        columns["NORMAL"] = np.where(normals.any(axis=1, keepdims=True), normals, [0, 0, 1])  # each must have length 1
    if attributes.corner_uv is not None:
        columns["TEXCOORD_0"] = by_vertex(attributes.corner_uv) * [1, -1] + [0, 1]
    if face_colors is not None:
        of_materials = model.attributes.face_colors is None  # those are factors, which are linear already
        columns["COLOR_0"] = by_vertex((face_colors / 255 if of_materials else to_linear(face_colors))[:, None])
    elif attributes.vertex_colors is not None:
        columns["COLOR_0"] = to_linear(attributes.vertex_colors[rows])
    columns |= {name: values[rows] for name, values in _custom(attributes.vertex_data).items()}

    look: Node = {}
    has_uv = attributes.corner_uv is not None
    if material is not None or has_uv:  # trimesh skips the UVs of a mesh without a material
        look["material"] = file.add("materials", _MATTE if material is None else _material(file, material, has_uv))

    for name, part in _parts(model, rows, faces):
        accessors = {key: file.accessor(values[part.vertices]) for key, values in columns.items()}
        indices = file.accessor(part.triangles.ravel(), is_index=True)
        primitive = {"attributes": accessors, "indices": indices, "mode": _TRIANGLES} | look
        extras = mark_metadata(cut=model.cut, n_vertices=len(part.vertices) - len(part.doubled), doubled=part.doubled)
        if attributes.face_data:
            extras[FACE_DATA] = {str(key): _listed(values[part.faces]) for key, values in attributes.face_data.items()}
        yield name, {"primitives": [primitive]} | ({"extras": extras} if extras else {})


class _Primitive(NamedTuple):
    vertices: Longs  # rows of the columns; the doubles come last
    doubled: Longs  # for each double, the place in `vertices` of its original
    faces: Longs  # of the model
    triangles: Longs  # those faces, as places in `vertices`


def _parts(model: Model, rows: Longs, faces: Longs) -> Iterator[tuple[str, _Primitive]]:
    """The whole mesh, or each of its groups if they have names. `rows` are the vertices that those of `faces` were."""
    if not model.names:
        yield "mesh", _Primitive(np.arange(len(rows)), rows[len(model.vertices) :], np.arange(len(faces)), faces)
        return
    kept = np.flatnonzero(model.kept)
    values, which = np.unique(model.face_groups[kept], return_inverse=True)
    names = told_apart(map(model.name_of, values.tolist()))
    place = np.empty(len(rows), np.int64)
    for name, members in zip(names, rows_by_label(which, len(values)), strict=True):
        used = np.unique(faces[kept[members]])
        _, firsts, original = np.unique(rows[used], return_index=True, return_inverse=True)
        doubles = np.delete(np.arange(len(used)), firsts)
        vertices = used[np.append(firsts, doubles)]
        place[vertices] = np.arange(len(vertices))
        yield name, _Primitive(vertices, original[doubles], kept[members], place[faces[kept[members]]])


def _material(file: _File, material: Any, has_uv: bool) -> Node:
    pbr = as_pbr(material)
    names = ("name", "alphaMode", "doubleSided", "emissiveFactor", "metallicFactor", "roughnessFactor")
    fields = {name: getattr(pbr, name) for name in names + ("alphaCutoff",) * (pbr.alphaMode == "MASK")}
    fields["baseColorFactor"] = None if pbr.baseColorFactor is None else pbr.baseColorFactor / 255
    fields = {name: np.asarray(value).tolist() for name, value in fields.items() if value is not None}
    fields |= {slot: file.texture(image) for slot in SLOTS if has_uv and (image := getattr(pbr, slot)) is not None}
    inner = {name: fields.pop(name) for name in _IN_PBR if name in fields}
    return fields | {"pbrMetallicRoughness": inner}


def _split_corners(model: Model, attributes: Attributes, face_colors: Array | None) -> tuple[Array, Array]:
    """The vertex that each new one is, and the new faces. The first corner of a vertex keeps its index."""
    corners, n_given = model.faces.ravel(), len(model.vertices)
    alike = corners
    if attributes.corner_uv is not None:
        alike = first_equal(np.column_stack([corners, attributes.corner_uv.reshape(-1, 2)])).astype(np.int64)
    if attributes.corner_normals is not None:
        normal = first_equal(attributes.corner_normals.reshape(-1, 3))
        alike = first_equal(np.column_stack([alike, normal, np.zeros_like(normal)])).astype(np.int64)
    if face_colors is not None:
        alike = alike << 32 | color_codes(face_colors).repeat(3)
    _, firsts, which = np.unique(alike, return_index=True, return_inverse=True)
    index = corners[firsts]
    doubles = np.setdiff1d(np.arange(len(firsts)), np.unique(index, return_index=True)[1], assume_unique=True)
    rows = np.append(np.arange(n_given), index[doubles])
    index[doubles] = n_given + np.arange(len(doubles))
    return rows, index[which].reshape(-1, 3)


def _custom(data: dict[str, Array]) -> dict[str, Array]:
    """The vertex attributes that glTF allows, under names that start with an underscore as it demands."""
    columns: dict[str, Array] = {}
    for name, values in data.items():
        fits = values.dtype.kind in "biuf" and values.shape[1:] in ((), (1,), (2,), (3,), (4,))
        if fits and (np.abs(values.astype(float)) <= np.finfo(np.float32).max).all():
            columns = with_column(columns, str(name).removeprefix("_"), values)
        else:
            warn(f"GLB holds up to four finite numbers a vertex, so {name!r} is left out; save as .json to keep it")
    return {f"_{name}": values for name, values in columns.items()}


def _listed(values: Array) -> list[Any]:
    """A face attribute as JSON, which has no infinity or NaN."""
    if values.dtype.kind == "f":
        return np.where(np.isfinite(values), values.astype(float).astype(object), np.array(None)).tolist()
    return values.tolist() if values.dtype.kind in "biu" else values.astype(str).tolist()

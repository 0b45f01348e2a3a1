"""The JSON tree of a glTF file, and the arrays that its accessors stand for."""

import base64
import json
import struct
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from ....errors import InputError
from ....kernels.arrays import Array
from ...archives import Allowance
from ...extras import library
from ...text import decodings
from ..file import MeshFile
from .draco import claimed_counts

Tree = dict[str, Any]

HEADER = struct.Struct("<4sIII4s")  # magic, version, length of the file, length and type of the first chunk
_DTYPES = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5124: "<i4", 5125: "<u4", 5126: "<f4"}
_SHAPES = {"SCALAR": (1,), "VEC2": (2,), "VEC3": (3,), "VEC4": (4,), "MAT2": (2, 2), "MAT3": (3, 3), "MAT4": (4, 4)}
_DRACO, _MESHOPT = "KHR_draco_mesh_compression", ("EXT_meshopt_compression", "KHR_meshopt_compression")
_READ = "KHR_mesh_quantization KHR_texture_transform KHR_node_visibility EXT_mesh_gpu_instancing"
_NO_SHAPE = """KHR_texture_basisu EXT_texture_webp EXT_texture_avif MSFT_texture_dds KHR_lights_punctual EXT_lights_ies
    EXT_lights_image_based KHR_animation_pointer KHR_xmp_json_ld KHR_node_hoverability KHR_node_selectability"""
_SHADING = """anisotropy clearcoat diffuse_transmission dispersion emissive_strength ior iridescence
    pbrSpecularGlossiness sheen specular transmission unlit variants volume"""
_KNOWN = {_DRACO, *_MESHOPT, *_READ.split(), *_NO_SHAPE.split()} | {f"KHR_materials_{x}" for x in _SHADING.split()}


def extension(owner: Tree, name: str) -> Tree:
    """An object's part of an extension; empty if it has none."""
    return (owner.get("extensions") or {}).get(name) or {}


class Document:
    """Buffers, views and accessors are read when first asked for, and once."""

    def __init__(self, file: MeshFile) -> None:
        is_text = file.suffix == ".gltf" and not file.head.startswith(b"glTF")
        text, self._chunk = (file.text(), None) if is_text else _split(file)
        self.tree: Tree = json.loads(next(decodings(text)).rstrip("\0"), parse_float=_number)
        self.folder, self.allowance = file.folder(), Allowance(file.packed_size)
        self._files: dict[Path, bytes] = {}
        self._buffers: dict[int, memoryview] = {}
        self._views: dict[int, memoryview] = {}
        self._arrays: dict[int, Array] = {}
        if not (version := str(self.tree.get("asset", {}).get("version", 2))).startswith("2"):
            raise InputError(f"it is glTF {version[:10]!r}; export it as glTF 2")
        if unknown := [name for name in self.tree.get("extensionsRequired", []) if name not in _KNOWN]:
            raise InputError(
                f"it requires the extension {str(unknown[0])[:80]!r}, which is not read; export it without"
            )

    def item(self, kind: str, index: object) -> Tree:
        """An entry of one of the top-level lists."""
        items = self.tree.get(kind, [])
        if type(index) is not int or not 0 <= index < len(items):
            raise InputError(f"it refers to number {str(index)[:20]!r} of its {len(items):,} {kind}; it is damaged")
        return items[index]

    def array(self, index: int) -> Array:
        """An accessor's values, a row for each element. Those that are normalized are floats."""
        accessor = self.item("accessors", index)
        if index not in self._arrays:
            dtype, shape = np.dtype(_DTYPES[accessor["componentType"]]), _SHAPES[accessor["type"]]
            width, count = int(np.prod(shape)), _natural(accessor, "count")
            if "bufferView" in accessor:
                values = self._rows(accessor, count, width, dtype)
            else:
                self.allowance.spend(count * width * dtype.itemsize)
                values = np.zeros((count, width), dtype)
            if sparse := accessor.get("sparse"):
                n_changed, values = _natural(sparse, "count"), values.copy()
                rows = self._rows(
                    sparse["indices"], n_changed, 1, np.dtype(_DTYPES[sparse["indices"]["componentType"]])
                )
                values[rows[:, 0]] = self._rows(sparse["values"], n_changed, width, dtype)
            self._arrays[index] = _scaled(values.reshape(count, *shape), accessor)
        return self._arrays[index]

    def decompress(self, primitive: Tree) -> None:
        """Fill in the accessors that a primitive holds with Draco, unless they have plain data too."""
        positions = self.item("accessors", primitive["attributes"]["POSITION"])
        if "bufferView" in positions or "sparse" in positions:
            return
        if not (draco := extension(primitive, _DRACO)):
            raise InputError("its positions have no data; export it with plain buffers")
        decode, stream = library("DracoPy", "reading Draco compression").decode, self.view(draco["bufferView"])
        self._check_draco(primitive, *claimed_counts(stream))
        decoded = decode(bytes(stream))
        arrays = {attribute["unique_id"]: attribute["data"] for attribute in decoded.attributes}
        for name, number in draco["attributes"].items():
            if (index := primitive["attributes"].get(name)) is not None:
                self._arrays[index] = _scaled(arrays[number], self.item("accessors", index))
        if primitive.get("mode", 4) in (4, 5):  # Draco gives plain triangles, whatever went in
            primitive.update(mode=4, indices=len(self.tree["accessors"]))
            self.tree["accessors"].append({})
            self._arrays[primitive["indices"]] = np.asarray(decoded.faces)

    def _check_draco(self, primitive: Tree, n_vertices: int, n_faces: int) -> None:
        """Some exporters' accessors have the counts from before compression, so only a far larger claim is damage."""
        accessors = [self.item("accessors", index) for index in primitive["attributes"].values()]
        width = sum(int(np.prod(_SHAPES[accessor["type"]])) for accessor in accessors)
        self.allowance.spend(4 * (n_vertices * width + 3 * n_faces))
        if "indices" in primitive:
            n_corners = _natural(self.item("accessors", primitive["indices"]), "count")
            n_listed = max(_natural(accessor, "count") for accessor in accessors)
            if n_faces > n_corners or n_vertices > n_corners + n_listed:
                raise InputError("its Draco stream claims more than its accessors hold; it is damaged")

    def view(self, index: int) -> memoryview:
        """The bytes of a buffer view, unpacked."""
        view = self.item("bufferViews", index)
        if index not in self._views:
            packed = extension(view, _MESHOPT[0]) or extension(view, _MESHOPT[1])
            buffer = self.item("buffers", view["buffer"])
            has_plain = "uri" in buffer or (view["buffer"] == 0 and not buffer.get("extensions"))
            is_packed = packed and not (has_plain and set(_MESHOPT).isdisjoint(self.tree.get("extensionsRequired", [])))
            self._views[index] = self._unpacked(packed) if is_packed else self._slice(view)
        return self._views[index]

    def named(self, uri: str) -> bytes | None:
        """The bytes of a data URI or of a local file."""
        if uri.startswith("data:"):
            return base64.b64decode(uri.partition(",")[2] + "==")
        path = self.folder.find(unquote(uri).encode()) or self.folder.find(uri.encode())
        if path is not None and path not in self._files:
            self._files[path] = path.read_bytes()
            self.allowance.packed_size += len(self._files[path])
        return None if path is None else self._files[path]

    def _rows(self, place: Tree, count: int, width: int, dtype: np.dtype) -> Array:
        data, start = self.view(place["bufferView"]), _natural(place, "byteOffset", 0)
        size = width * dtype.itemsize
        stride = _natural(self.item("bufferViews", place["bufferView"]), "byteStride", 0) or size
        if stride < size or start + (count - 1) * stride + size > len(data):
            raise InputError(
                f"an accessor claims {count:,} values, more than the file holds; it is truncated or damaged"
            )
        return np.ndarray((count, width), dtype, data, start, (stride, dtype.itemsize))

    def _slice(self, view: Tree) -> memoryview:
        start, length = _natural(view, "byteOffset", 0), _natural(view, "byteLength")
        data = self._buffer(view["buffer"])[start : start + length]
        if len(data) < length:
            raise InputError(f"a view claims {length:,} bytes, more than the file holds; it is truncated or damaged")
        return data

    def _buffer(self, index: int) -> memoryview:
        uri = self.item("buffers", index).get("uri")
        if index not in self._buffers:
            data = self._chunk if uri is None else self.named(uri)
            if data is None and uri is None:
                raise InputError("a buffer has no data; it is truncated or damaged")
            if data is None:
                raise InputError(f"it needs the file {str(uri)[:200]!r}, which is not in its folder")
            self._buffers[index] = memoryview(data)
        return self._buffers[index]

    def _unpacked(self, packed: Tree) -> memoryview:
        meshopt = library("meshopt", "reading meshopt compression")
        data, count, stride = bytes(self._slice(packed)), _natural(packed, "count"), _natural(packed, "byteStride")
        self.allowance.spend(count * stride)
        rows = meshopt.decode_gltf_buffer(data, count, stride, packed["mode"], packed.get("filter", "NONE"))
        return memoryview(rows.tobytes())


def _number(text: str) -> float:
    """An index may be written as 1.0."""
    value = float(text)
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def _natural(owner: Tree, key: str, default: int | None = None) -> int:
    value = owner.get(key, default)
    if type(value) is not int or value < 0:
        raise InputError(f"it has {str(value)[:20]!r} as a {key}; it is damaged")
    return value


def _scaled(values: Array, accessor: Tree) -> Array:
    if not accessor.get("normalized") or values.dtype.kind == "f":
        return values
    return np.maximum(values / np.iinfo(np.dtype(_DTYPES[accessor["componentType"]])).max, -1.0)


def _split(file: MeshFile) -> tuple[bytes, memoryview | None]:
    """The JSON of a GLB file, and its binary chunk."""
    if not file.head.startswith(b"glTF"):
        raise InputError("it is not a GLB file: it does not start with 'glTF'")
    _, version, size, text_size, _ = HEADER.unpack(file.head[: HEADER.size].ljust(HEADER.size, b"\xff"))
    if max(size, HEADER.size + text_size) > file.size:
        raise InputError("its header claims more bytes than the file holds; it is truncated or damaged")
    if version != 2:
        raise InputError(f"it is glTF {version}; export it as glTF 2")
    data, end = file.data(), HEADER.size + text_size
    length, has_chunk = int.from_bytes(data[end : end + 4], "little"), data[end + 4 : end + 7] == b"BIN"
    return data[HEADER.size : end], memoryview(data)[end + 8 : end + 8 + length] if has_chunk else None

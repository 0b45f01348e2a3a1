"""Results from JSON. Nothing in a file is trusted: every type, shape and index is checked."""

import base64
import json
import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..curves.selections import edges_between
from ..errors import InputError, MeshcutError
from ..geometry.tracks import check_tracks
from ..joints import Sockets
from ..kernels.arrays import Array, Longs, odd_mask
from ..reading.convert import BY_FACE, to_trimesh
from ..reading.mesh import Attributes, Group
from ..reading.polygons import RawPolygons
from ..reading.provenance import Provenance
from ..repair.manifold import repair
from ..results import Curves, Cut, CutMesh, Geodesics, Handle, Segmentation, Track
from ..scene.layers import check_curves, check_within
from ..surface import Surface, load, surface_of
from .records import FORMAT, VERSION, Record, fingerprint

_DTYPES = {"i": np.int64, "f": np.float64, "b": np.bool_}
_SOURCE_KINDS = {"i": "i", "f": "if", "b": "b"}
_INT32 = range(-(2**31), 2**31)
_ROUNDING = 1e-9


class _DamageError(Exception):
    """Names the field that is wrong."""


def read_result(path: Any, source: Any) -> Any:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"the path comes first, as a string or a Path; got a {type(path).__name__}")
    name = repr(os.fsdecode(path))
    if_other = "is not a meshcut result; write one with meshcut.save('x.json', surface, result)"
    tree = read_versioned(Path(os.path.expanduser(os.fsdecode(path))), name, FORMAT, VERSION, if_other)
    surface = load(source)
    try:
        mesh, record = _field(tree, "mesh", dict | None), _field(tree, "result", dict | None)
        if mesh is None:
            return _unattached(record, surface, name)
        if _field(mesh, "sha256", str) != fingerprint(surface):
            sizes = _field(mesh, "vertices", int), _field(mesh, "faces", int)
            same = sizes == (surface.n_vertices, surface.n_faces)
            how = "other coordinates or faces" if same else "{:,} vertices and {:,} faces".format(*sizes)
            raise InputError(f"{name} was saved for another mesh, with {how}; load it against that one")
        return _result(record, surface)
    except _DamageError as error:
        raise InputError(f"{name} is damaged: its {error} is missing or wrong; save the result again") from None
    except RecursionError:
        raise InputError(f"{name} is damaged: its lists are nested too deeply") from None


def read_versioned(path: Path, name: str, form: str, newest: int, if_other: str) -> Record:
    """The JSON in a file that names a format and a version of it. `if_other` is said of a file in another format."""
    if not os.path.isfile(path):
        raise InputError(f"{name}: {'it is not a regular file' if os.path.exists(path) else 'no such file'}")
    try:
        tree = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{name} is not valid JSON; it is truncated, or meshcut did not save it as .json") from None
    if not isinstance(tree, dict) or tree.get("format") != form:
        raise InputError(f"{name} {if_other}")
    version = tree.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"{name} is damaged: it has no format version")
    if version > newest:
        raise InputError(f"{name} has format version {version}, newer than this release's {newest}; upgrade meshcut")
    return tree


def _unattached(record: Record | None, surface: Surface, name: str) -> CutMesh:
    """A CutMesh that was saved without the mesh it came from, so that only its maps can tell that mesh."""
    if record is None or record.get("type") != "CutMesh":
        raise _DamageError("'mesh'")
    try:
        pieces = _cut_mesh(record, surface)
    except _DamageError:
        pieces = None
    if pieces is None or not _was_cut_from(pieces, surface):
        raise InputError(f"{name} is damaged or was saved for another mesh; load it against the one that was cut")
    return pieces


def _was_cut_from(pieces: CutMesh, surface: Surface) -> bool:
    """Surgery keeps every face, and the first copy of each vertex where it was. Making room for caps moves some.

    Only `split_to_fit` leaves anything out: whole components that are open.
    """
    found, first = np.unique(pieces.vertex_map, return_index=True)
    in_place = (pieces.mesh.vertices[first[found >= 0]] == surface.vertices[found[found >= 0]]).all(axis=1)
    is_near_cap = np.isin(found[found >= 0], pieces.vertex_map[pieces.mesh.faces[pieces.face_map < 0]])
    n_moved = np.count_nonzero(~in_place & ~is_near_cap)
    fits = n_moved <= (np.count_nonzero(~is_near_cap) / 2 if is_near_cap.any() else 0)
    faces, component = np.setdiff1d(pieces.face_map, -1), surface.face_components
    is_left_out = (surface.embedding.component_holes[component] > 0) & ~np.isin(component, component[faces])
    return bool(fits) and np.array_equal(faces, np.flatnonzero(surface.mesh.kept & ~is_left_out))


def _require(condition: Any, key: str) -> None:
    if not condition:
        raise _DamageError(repr(key))


def _field(record: Any, key: str, kind: Any) -> Any:
    _require(isinstance(record, dict) and key in record and isinstance(record[key], kind), key)
    return record[key]


def _flag(record: Record, key: str) -> bool:
    """A field that is written only if it is true."""
    return key in record and _field(record, key, bool)


def _array(values: Any, key: str, kind: str, shape: tuple[int, ...], within: range | None = None) -> Array:
    """A list as an array of integers ("i"), finite floats ("f") or booleans ("b"). A length of -1 is free."""
    _require(isinstance(values, list), key)
    try:
        array = np.array(values) if values else np.zeros((0, *shape[1:]), _DTYPES[kind])
    except (ValueError, OverflowError):
        raise _DamageError(repr(key)) from None
    _require(array.dtype.kind in _SOURCE_KINDS[kind] and np.isfinite(array).all(), key)
    _require(array.shape == (len(array) if shape[0] < 0 else shape[0], *shape[1:]), key)
    _require(within is None or ((within.start <= array) & (array < within.stop)).all(), key)
    return array.astype(_DTYPES[kind])


def _weight(record: Record, key: str) -> float:
    value = _field(record, key, int | float | str)
    _require(value in ("inf", "-inf") or (type(value) in (int, float) and abs(value) <= sys.float_info.max), key)
    return float(value)


def _result(record: Any, surface: Surface) -> Any:
    if record is None:
        return None
    kind = _field(record, "type", str)
    if kind == "list":
        return [_result(item, surface) for item in _field(record, "items", list)]
    if kind == "dict":
        return {key: _result(item, surface) for key, item in _field(record, "items", dict).items()}
    _require(kind in _READERS, "type")
    return _READERS[kind](record, surface)


def _plain_array(record: Record, surface: Surface) -> Array:
    values = _field(record, "values", list)
    first = values[0] if values else 0
    return _array(values, "values", "b" if type(first) is bool else "i", (-1, 2) if type(first) is list else (-1,))


def _polylines(record: Record) -> list[Array]:
    return [_array(line, "polylines", "f", (-1, 3)) for line in _field(record, "polylines", list)]


def _labels(record: Record, surface: Surface, on: str, within: range) -> Array:
    size = surface.n_faces if on == "faces" else surface.n_vertices
    return _array(record.get("labels"), "labels", "i", (size,), within).astype(np.int32)


def _optional(record: Record, key: str, kind: str, size: int, within: range | None = None) -> Array | None:
    return None if record.get(key) is None else _array(record[key], key, kind, (size,), within)


def _edge_indices(record: Record, surface: Surface, edges: Longs) -> Longs:
    """The saved rows tell parallel edges apart. In a release that orders edges otherwise, the pairs count."""
    rows = _array(record.get("edge_indices"), "edge_indices", "i", (len(edges),), range(surface.embedding.n_edges))
    try:
        return rows if np.array_equal(surface.pairs(rows), edges) else edges_between(surface, edges, "it")
    except InputError:
        raise _DamageError("'edges'") from None


def _track(record: Any, surface: Surface) -> Track:
    supports = _array(_field(record, "supports", list), "supports", "i", (-1, 3), range(surface.n_vertices))
    _require(len(supports), "supports")
    shares = _array(record.get("shares"), "shares", "f", supports.shape)
    _require((shares >= 0).all() and (abs(shares.sum(axis=1) - 1) < _ROUNDING).all(), "shares")
    faces = _array(record.get("faces"), "faces", "i", (len(supports) - 1,))
    sides = _optional(record, "sides", "i", 2, _INT32)
    return Track(supports=supports, shares=shares, faces=faces, sides=None if sides is None else tuple(sides.tolist()))


def _tracks(record: Record, surface: Surface) -> list[Track]:
    if "tracks" not in record:
        return []
    tracks = [_track(item, surface) for item in _field(record, "tracks", list)]
    try:
        check_tracks(surface, tracks)
    except InputError:
        raise _DamageError("'tracks'") from None
    return tracks


def _curves(record: Any, surface: Surface) -> Curves:
    kind, on = _field(record, "type", str), _field(record, "on", str)
    _require(kind in ("Curves", "Cut"), "type")
    _require(on in ("faces", "vertices"), "on")
    visited = surface.n_vertices if on == "faces" else surface.n_faces
    edges = _array(record.get("edges"), "edges", "i", (-1, 2), range(surface.n_vertices))
    rows = _edge_indices(record, surface, edges)
    loops, paths = (
        [_array(walk, key, "i", (-1,), range(visited)) for walk in _field(record, key, list)]
        for key in ("loops", "paths")
    )
    polylines = _polylines(record)
    smooth = "tracks" in record
    tracks = _tracks(record, surface)
    _require(len(polylines) == (len(tracks) if smooth else len(loops) + len(paths)), "polylines")
    for track, line in zip(tracks, polylines, strict=False):
        _require(len(line) == len(track.shares), "tracks")
        _require(np.allclose(track.at(surface.vertices), line, 0, _ROUNDING * abs(line).max()), "tracks")
    fields: Record = {
        "weight": _weight(record, "weight"),
        "lower_bound": _weight(record, "lower_bound"),
        "exact": _field(record, "exact", bool),
        "method": _field(record, "method", str),
        "edge_mask": odd_mask(rows, surface.embedding.n_edges),
    }
    _require(fields["lower_bound"] <= fields["weight"], "lower_bound")
    fields.update(on=on, edges=edges, edge_indices=rows, loops=loops, paths=paths, polylines=polylines)
    fields.update(smooth=smooth, tracks=tracks, are_borders=_flag(record, "are_borders"))
    if kind == "Cut":
        flow = _optional(record, "flow", "f", surface.embedding.n_edges)
        fields.update(labels=_labels(record, surface, on, range(-1, 2)), flow=flow)
    curves = Cut(**fields) if kind == "Cut" else Curves(**fields)
    try:
        check_curves(surface, curves)
    except InputError:
        raise _DamageError("'loops' or 'polylines'") from None
    return curves


def _handle(record: Record, surface: Surface) -> Handle:
    return Handle(**{key: _curves(_field(record, key, dict), surface) for key in ("handle_loop", "tunnel_loop")})


def _geodesics(record: Record, surface: Surface) -> Geodesics:
    polylines = _polylines(record)
    kinds = {"lengths": "f", "collapsed": "b", "converged": "b"}
    arrays = {key: _array(record.get(key), key, kind, (len(polylines),)) for key, kind in kinds.items()}
    try:
        check_within(surface, polylines)
    except InputError:
        raise _DamageError("'polylines'") from None
    for key, row in (("areas", ()), ("centers", (3,)), ("normals", (3,))):
        if record.get(key) is not None:
            arrays[key] = _array(record[key], key, "f", (len(polylines), *row))
    return Geodesics(polylines=polylines, tracks=_tracks(record, surface), **arrays)


def _segmentation(record: Record, surface: Surface) -> Segmentation:
    borders = _curves(_field(record, "borders", dict), surface)
    energies = {key: _weight(record, key) for key in ("energy", "energy_bound") if record.get(key) is not None}
    _require(all(track.sides is not None for track in borders.tracks), "sides")
    labels = _labels(record, surface, borders.on, _INT32)
    minus_one_is_label = _flag(record, "minus_one_is_label")
    return Segmentation(labels=labels, borders=borders, minus_one_is_label=minus_one_is_label, **energies)


def _cut_mesh(record: Record, surface: Surface) -> CutMesh:
    vertices = _array(record.get("vertices"), "vertices", "f", (-1, 3))
    faces = _array(record.get("faces"), "faces", "i", (-1, 3), range(len(vertices)))
    vertex_map = _array(record.get("vertex_map"), "vertex_map", "i", (len(vertices),), range(-1, surface.n_vertices))
    face_map = _array(record.get("face_map"), "face_map", "i", (len(faces),), range(-1, surface.n_faces))
    _require(len(faces) and not surface.is_abstract, "faces")
    attributes = _attributes(_field(record, "attributes", dict), surface, len(vertices), len(faces))
    try:
        clean = repair(RawPolygons(vertices, faces.flatten(), np.full(len(faces), 3), attributes), weld=False)
    except MeshcutError:
        raise _DamageError("'faces'") from None
    _require(clean.kept.all() and np.array_equal(clean.faces, faces), "faces")
    mesh, rows = to_trimesh(vertices, faces, attributes, cut=True)
    pieces = CutMesh(
        mesh=mesh,
        surface=surface_of(replace(clean, repairs=(), name=surface.name, path=surface.mesh.path, cut=True)),
        vertex_map=vertex_map[rows],
        face_map=face_map,
        seams=_curves(_field(record, "seams", dict), surface),
        face_parts=_optional(record, "face_parts", "i", len(faces), range(len(faces))),
        face_caps=_optional(record, "cap_of_face", "i", len(faces), range(-1, len(faces))),
        sockets=None if record.get("sockets") is None else _sockets(record["sockets"], len(faces)),
    )
    _require(pieces.face_caps is None or np.array_equal(pieces.face_caps >= 0, face_map < 0), "cap_of_face")
    part = pieces.part_of_face
    of_component = np.zeros(pieces.surface.n_components, np.int64)
    of_component[pieces.surface.face_components] = part
    _require(np.bincount(part).all() and (of_component[pieces.surface.face_components] == part).all(), "face_parts")
    return replace(pieces, part_labels=_optional(record, "part_labels", "i", part.max() + 1))


def _sockets(record: Any, n_faces: int) -> Sockets:
    caps = _array(_field(record, "caps", list), "caps", "i", (-1,), range(n_faces))
    return Sockets(caps, _array(record.get("centers"), "centers", "f", (len(caps), 3)))


def _attributes(record: Record, surface: Surface, n_vertices: int, n_faces: int) -> Attributes:
    layouts = {key: (dtype, (n_faces, *row)) for key, (dtype, row) in BY_FACE.items()}
    fields: Record = {
        "uv_by_vertex": _field(record, "uv_by_vertex", bool),
        "groups": tuple(map(Group._make, _texts(record, "groups", len(Group._fields)))),
        "header": _texts(record, "header", 2),
        "provenance": surface.mesh.attributes.provenance,  # for a file that has none, as earlier releases wrote it
    }
    if "provenance" in record:
        fields["provenance"] = Provenance.from_plain(record["provenance"])
        _require(fields["provenance"], "provenance")
    for key, (dtype, shape) in (layouts | {"vertex_colors": (np.uint8, (n_vertices, 4))}).items():
        if record.get(key) is not None:
            values = _unpacked(record[key], key, shape[0])
            _require(values.shape == shape and np.can_cast(values.dtype, dtype, "same_kind"), key)
            fields[key] = values.astype(dtype)
    _require(np.isin(fields.get("face_group", -1), np.arange(-1, len(fields["groups"]))).all(), "face_group")
    for key, size in (("vertex_data", n_vertices), ("face_data", n_faces)):
        fields[key] = {name: _unpacked(packed, key, size) for name, packed in _field(record, key, dict).items()}
    materials = surface.mesh.attributes.materials
    if "face_material" in fields:  # the mesh may have been loaded without its materials this time
        which = fields["face_material"]
        fields["face_material"] = np.where((which >= 0) & (which < len(materials)), which, -1).astype(np.int32)
    return Attributes(materials=materials, **fields)


def _texts(record: Record, key: str, width: int) -> tuple[tuple[str, ...], ...]:
    rows = record.get(key, [])
    _require(isinstance(rows, list) and all(isinstance(row, list) and len(row) == width for row in rows), key)
    _require(all(isinstance(text, str) for row in rows for text in row), key)
    return tuple(map(tuple, rows))


def _unpacked(record: Any, key: str, size: int) -> Array:
    try:
        dtype, shape = np.dtype(_field(record, "dtype", str)), _field(record, "shape", list)
        if dtype.kind == "O":
            values = np.fromiter(_field(record, "values", list), object).reshape(shape)
        else:
            values = np.frombuffer(base64.b64decode(_field(record, "base64", str)), dtype).reshape(shape).copy()
    except (ValueError, TypeError, SyntaxError, OverflowError):
        raise _DamageError(repr(key)) from None
    _require(values.shape[:1] == (size,), key)
    return values


_READERS = {
    "array": _plain_array,
    "Curves": _curves,
    "Cut": _curves,
    "CutMesh": _cut_mesh,
    "Geodesics": _geodesics,
    "Handle": _handle,
    "Segmentation": _segmentation,
}

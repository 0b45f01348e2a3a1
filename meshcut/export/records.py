"""Results as JSON. `restore` reads them back, and docs/formats.md lists the fields."""

import base64
import hashlib
import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import __version__
from ..errors import InputError
from ..joints import Sockets
from ..kernels.arrays import Array
from ..reading.convert import BY_FACE
from ..reading.mesh import Attributes
from ..results import Curves, Cut, CutMesh, Geodesics, Handle, Result, Segmentation, Track
from ..scene.layers import as_array, is_list_of_results, layers_of
from ..surface import Surface, load

FORMAT = "meshcut-result"
VERSION = 1  # raise it only for a change that older releases would misread, and keep reading every older one

Record = dict[str, Any]


def fingerprint(surface: Surface) -> str:
    """A checksum of the coordinates and faces, or of an abstract graph's edges and faces."""
    if surface.is_abstract:
        arrays = [
            surface.edges,
            np.array([len(face) for face in surface.faces]),
            np.concatenate(surface.faces),
        ]
    else:
        arrays = [surface.vertices + 0.0, surface.faces]  # adding 0 turns -0 into 0
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(array.astype("<f8" if array.dtype.kind == "f" else "<i8").tobytes())
    return digest.hexdigest()


def json_bytes(source: Any, result: Any) -> bytes:
    if isinstance(source, CutMesh) and (result is None or result is source):
        mesh, result = None, source  # the mesh that it came from is not at hand
    else:
        layers = layers_of(load(source), (result,))
        if any(pieces.surface is layers.surface for pieces in layers.cut_meshes):
            raise InputError("save a CutMesh as .json alone, or with the surface that it was cut from")
        mesh = _mesh(layers.surface)
    tree = {"format": FORMAT, "version": VERSION, "meshcut": __version__, "mesh": mesh}
    tree["result"] = _record(result)
    return json.dumps(tree, allow_nan=False, separators=(",", ":")).encode() + b"\n"


def _mesh(surface: Surface) -> Record:
    return {
        "name": surface.name,
        "vertices": surface.n_vertices,
        "faces": surface.n_faces,
        "edges": surface.embedding.n_edges,
        "genus": surface.genus,
        "boundaries": surface.n_boundaries,
        "sha256": fingerprint(surface),
    }


def _record(value: Any) -> Record | None:
    if value is None:
        return None
    if isinstance(value, Curves):
        return _curves(value)
    if isinstance(value, Handle):
        return {
            "type": "Handle",
            "handle_loop": _curves(value.handle_loop),
            "tunnel_loop": _curves(value.tunnel_loop),
        }
    if isinstance(value, Geodesics):
        return {
            "type": "Geodesics",
            "lengths": value.lengths.tolist(),
            "collapsed": value.collapsed.tolist(),
            "converged": value.converged.tolist(),
            "polylines": [line.tolist() for line in value.polylines],
            **_optional(value, "areas", "centers", "normals"),
            **({"tracks": _tracks(value.tracks)} if value.tracks else {}),
        }
    if isinstance(value, Segmentation):
        record = {"type": "Segmentation", "labels": value.labels.tolist(), "borders": _curves(value.borders)}
        record |= {"minus_one_is_label": True} if value.minus_one_is_label else {}
        return record | _optional(value, "energy", "energy_bound")
    if isinstance(value, CutMesh):
        return _cut_mesh(value)
    if isinstance(value, Mapping):
        return {"type": "dict", "items": {str(key): _record(item) for key, item in value.items()}}
    if is_list_of_results(value):
        return {"type": "list", "items": [_record(item) for item in value]}
    return {"type": "array", "values": as_array(value).tolist()}


def _number(value: float) -> float | str:
    """JSON has no infinity."""
    return float(value) if math.isfinite(value) else str(float(value))


def _optional(result: Result, *names: str) -> Record:
    """The fields that are not None. A file without their keys is whole, so they need no new version."""
    given = {name: value for name in names if (value := getattr(result, name)) is not None}
    return {name: value.tolist() if np.ndim(value) else _number(value) for name, value in given.items()}


def _tracks(tracks: list[Track]) -> list[Record]:
    return [
        {
            "supports": track.supports.tolist(),
            "shares": track.shares.tolist(),
            "faces": track.faces.tolist(),
            "sides": None if track.sides is None else [int(label) for label in track.sides],
        }
        for track in tracks
    ]


def _curves(curves: Curves) -> Record:
    return {
        "type": "Cut" if isinstance(curves, Cut) else "Curves",
        "weight": _number(curves.weight),
        "lower_bound": _number(curves.lower_bound),
        "exact": bool(curves.exact),
        "method": curves.method,
        "on": curves.on,
        "length": curves.length,
        "edges": curves.edges.tolist(),
        "edge_indices": curves.edge_indices.tolist(),
        "loops": [loop.tolist() for loop in curves.loops],
        "paths": [path.tolist() for path in curves.paths],
        "polylines": [line.tolist() for line in curves.polylines],
        **({"tracks": _tracks(curves.tracks)} if curves.smooth else {}),
        **({"are_borders": True} if curves.are_borders else {}),
    } | ({"labels": curves.labels.tolist()} | _optional(curves, "flow") if isinstance(curves, Cut) else {})


def _cut_mesh(pieces: CutMesh) -> Record:
    mesh = pieces.surface.mesh
    return {
        "type": "CutMesh",
        "seams": _curves(pieces.seams),
        "vertices": mesh.vertices.tolist(),
        "faces": mesh.faces.tolist(),
        "vertex_map": pieces.vertex_map[: len(mesh.vertices)].tolist(),
        "face_map": pieces.face_map.tolist(),
        "attributes": _attributes(mesh.attributes),
        **_optional(pieces, "face_parts", "part_labels"),
        **({} if pieces.face_caps is None else {"cap_of_face": pieces.face_caps.tolist()}),
        **({} if pieces.sockets is None else {"sockets": _sockets(pieces.sockets)}),
    }


def _sockets(sockets: Sockets) -> Record:
    return {"caps": sockets.caps.tolist(), "centers": sockets.centers.tolist()}


def _attributes(attributes: Attributes) -> Record:
    """All but the materials, which the mesh that it is loaded against has."""
    record: Record = {
        "uv_by_vertex": bool(attributes.uv_by_vertex),
        "groups": attributes.groups,
        "header": attributes.header,
        "provenance": attributes.provenance.to_plain(),
    }
    for name in ("vertex_colors", *BY_FACE):
        values = getattr(attributes, name)
        record[name] = None if values is None else _packed(name, values)
    for name in ("vertex_data", "face_data"):
        record[name] = {str(key): _packed(key, values) for key, values in getattr(attributes, name).items()}
    return record


def _packed(name: str, values: Array) -> Record:
    """An array of any type. As bytes it keeps its NaNs, which JSON cannot spell."""
    record: Record = {"dtype": values.dtype.str, "shape": values.shape}
    if values.dtype.kind not in "OV":
        return record | {"base64": base64.b64encode(values.tobytes()).decode()}
    try:
        items = json.loads(json.dumps(values.ravel().tolist(), allow_nan=False))
    except (TypeError, ValueError):
        raise InputError(f"JSON cannot hold the attribute {name!r}; make it numbers or text") from None
    return record | {"dtype": "|O", "values": items}

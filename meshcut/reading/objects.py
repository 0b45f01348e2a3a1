"""Meshes that are in memory already: arrays, a Trimesh, a Scene and PyVista's PolyData."""

import sys
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..kernels.arrays import Array, Floats
from . import mark
from .cells import polygons_of_cells
from .checks import check_has_faces, check_size
from .convert import COLOR, CORNER_UV
from .materials import is_placeholder, rgba
from .mesh import Attributes
from .polygons import RawPolygons, from_polygons
from .provenance import from_metadata
from .scenes import assembled


def from_object(source: Any) -> RawPolygons:
    """A copy of any of them. A library that was never imported cannot have made the source."""
    trimesh, pyvista = sys.modules.get("trimesh"), sys.modules.get("pyvista")
    if trimesh is not None and isinstance(source, trimesh.Trimesh):
        return from_trimesh(source)
    if trimesh is not None and isinstance(source, trimesh.Scene):
        return from_scene(source)
    if trimesh is not None and isinstance(source, trimesh.PointCloud):
        check_has_faces(len(source.vertices), 0)
    if pyvista is not None and isinstance(source, pyvista.DataObject):
        if not isinstance(source, pyvista.PolyData):
            raise InputError(f"a PyVista {type(source).__name__} is not a surface; pass its extract_surface()")
        return from_polydata(source)
    if isinstance(source, tuple | list) and len(source) == 2:
        return _from_arrays(*source)
    raise InputError(
        f"cannot load a {type(source).__name__}; pass a path, Trimesh, Scene, PolyData or (vertices, faces)"
    )


def _numbers(values: Any, name: str, shape: str) -> Array:
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O":
            array = array.astype(np.float64)
    except (ValueError, TypeError, OverflowError):
        array = None
    if array is None or array.dtype.kind not in "iuf":
        raise InputError(f"{name} must be an array of real numbers of shape {shape}")
    return array


def _from_arrays(vertices: Any, faces: Any) -> RawPolygons:
    vertices = _numbers(vertices, "vertices", "(V, 3)")
    if vertices.shape[1:] != (3,) and vertices.shape != (0,):
        raise InputError(f"vertices must have shape (V, 3), not {vertices.shape}")
    return from_polygons(vertices, *corners_and_sizes(faces), Attributes())


def corners_and_sizes(faces: Any) -> tuple[Array, Array]:
    shape = "(F, 3), or a list of polygons"
    listed = isinstance(faces, list | tuple) or (isinstance(faces, np.ndarray) and faces.dtype.kind == "O")
    if listed:
        try:
            corners, sizes = [corner for face in faces for corner in face], [len(face) for face in faces]
        except TypeError:
            raise InputError(f"faces must have shape {shape}") from None
        flat = _numbers(corners, "faces", shape)
        if flat.ndim != 1:
            raise InputError(f"faces must have shape {shape}")
        return flat, np.array(sizes, np.int64)
    faces = _numbers(faces, "faces", shape)
    if faces.ndim != 2 and faces.shape != (0,):
        raise InputError(f"faces must have shape {shape}, not {faces.shape}")
    check_size(0, len(faces))
    return faces.ravel(), np.broadcast_to(faces.shape[-1], len(faces))


def _columns(values: Mapping[str, Any], length: int) -> dict[str, Array]:
    """Copies of the attributes that have one row for each element."""
    arrays = {}
    for name, value in values.items():
        try:
            array = np.array(value)
        except ValueError:  # ragged rows
            array = np.fromiter(value, object)
        if array.shape[:1] == (length,):
            arrays[name] = array
    return arrays


def _pop_colors(data: dict[str, Array], name: str) -> Array | None:
    colors = data.get(name)
    is_colors = colors is not None and colors.dtype == np.uint8 and colors.shape[1:] in ((3,), (4,))
    return rgba(data.pop(name)) if is_colors else None


def from_trimesh(mesh: Any) -> RawPolygons:
    """A Trimesh with its visual and attributes."""
    raw = _from_arrays(mesh.vertices, mesh.faces)
    provenance, header = from_metadata(mesh.metadata)
    attributes = Attributes(
        vertex_data=_columns(mesh.vertex_attributes, len(raw.vertices)),
        face_data=_columns(mesh.face_attributes, len(raw.sizes)),
        header=header,
        provenance=provenance,
    )
    uv = None
    if mesh.visual.kind == "texture":
        attributes, uv = _with_texture(attributes, mesh.visual, raw)
    elif mesh.visual.kind == "vertex" and len(mesh.visual.vertex_colors) == len(raw.vertices):
        attributes = replace(attributes, vertex_colors=rgba(mesh.visual.vertex_colors))
    elif mesh.visual.kind == "face" and len(mesh.visual.face_colors) == len(raw.sizes):
        attributes = replace(attributes, face_colors=rgba(mesh.visual.face_colors))

    data = attributes.face_data
    if attributes.face_colors is None and mesh.visual.kind is not None:
        attributes = replace(attributes, face_colors=_pop_colors(data, COLOR))
    if uv is None and CORNER_UV in data and data[CORNER_UV].shape[1:] == (6,):
        uv = data.pop(CORNER_UV).astype(np.float64).reshape(-1, 2)
    return replace(
        raw,
        attributes=attributes,
        corner_uv=uv,
        cut=np.ones(len(raw.sizes), np.bool_) if mark.is_cut(mesh.metadata) else None,
        originals=mark.originals(mesh.metadata, raw.vertices),
        name=str(mesh.metadata.get("file_name") or mesh.metadata.get("name") or ""),
    )


def _with_texture(attributes: Attributes, visual: Any, raw: RawPolygons) -> tuple[Attributes, Floats | None]:
    """The attributes with the visual's colours and materials, and the UV of each corner."""
    uv = None
    by_vertex = _columns(visual.vertex_attributes, len(raw.vertices))
    if "uv" in by_vertex:
        attributes, uv = replace(attributes, uv_by_vertex=True), by_vertex["uv"][:, :2][raw.corners]
    if COLOR in by_vertex:
        attributes = replace(attributes, vertex_colors=rgba(by_vertex[COLOR]))
    if visual.material is None or is_placeholder(visual.material):
        return attributes, uv
    materials = tuple(getattr(visual.material, "materials", [visual.material]))
    which = np.array(() if visual.face_materials is None else visual.face_materials, np.int32)
    if which.shape != (len(raw.sizes),) or which.max() >= len(materials):
        which = np.full(len(raw.sizes), 0 if materials else -1, np.int32)
    return replace(attributes, materials=materials, face_material=which), uv


def from_scene(scene: Any) -> RawPolygons:
    """Every placed copy of every mesh of a Scene, in the order of `scene.geometry`."""
    import trimesh

    placements: dict[str, list[Floats]] = {name: [] for name in scene.geometry}
    for node in scene.graph.nodes_geometry:
        matrix, name = scene.graph[node]
        placements.get(name, []).append(matrix)
    meshes = [(mesh, placements[name]) for name, mesh in scene.geometry.items() if placements[name]]
    surfaces = [(mesh, at) for mesh, at in meshes if isinstance(mesh, trimesh.Trimesh) and len(mesh.faces)]
    if not surfaces:
        check_has_faces(sum(len(getattr(mesh, "vertices", ())) * len(at) for mesh, at in meshes), 0)
    return assembled((from_trimesh(mesh), matrices) for mesh, matrices in surfaces)


def from_polydata(mesh: Any) -> RawPolygons:
    """The polygons of a PyVista data set, with its point and cell data. Its points and lines are no faces."""
    corners, sizes, cells = polygons_of_cells(mesh)
    cut = mark.CUT_COMMENT in mesh.field_data
    vertex_data = _columns(mesh.point_data, mesh.n_points)
    face_data = {name: values[cells] for name, values in _columns(mesh.cell_data, mesh.n_cells).items()}
    uv, corner_uv = vertex_data.pop(mesh.point_data.active_texture_coordinates_name, None), None
    if CORNER_UV in face_data and face_data[CORNER_UV].shape[1:] == (6,) and (sizes == 3).all():
        corner_uv = face_data.pop(CORNER_UV)
    uv = uv if uv is None or uv.ndim == 2 else np.column_stack([uv, 0 * uv])
    vertex_colors, face_colors = (
        _pop_colors(data, "RGBA" if "RGBA" in data else "RGB") for data in (vertex_data, face_data)
    )
    attributes = Attributes(None, (), None, vertex_colors, face_colors, vertex_data, face_data, uv is not None)
    return from_polygons(mesh.points, corners, sizes, attributes, corner_uv=corner_uv, vertex_uv=uv, cut=cut)

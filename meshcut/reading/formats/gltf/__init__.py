"""GLB and glTF, by the specification.

`document` turns accessors into arrays, `nodes` says where each mesh is placed, `deform` applies morph targets and
skins, `looks` has trimesh read the materials, and `provenance` lists what is left over. trimesh alone would take the
numbers of an accessor as they are stored, and skip or zero what it does not know.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from ....errors import InputError
from ....kernels.arrays import Array, Floats
from ... import mark
from ...checks import check_has_faces
from ...mesh import Attributes
from ...polygons import RawPolygons, from_polygons
from ...scenes import assembled, moved_normals
from ...strips import fan_triangles, strip_triangles
from ..file import MeshFile, refused_as
from .deform import morphed, skinned
from .document import Document, Tree
from .looks import LookTable
from .nodes import MeshPlacement, Nodes
from .provenance import provenance_of

_TRIANGLES, _STRIP, _FAN = 4, 5, 6


def read_gltf(file: MeshFile) -> RawPolygons:
    with refused_as("glTF"), np.errstate(all="ignore"):
        document = Document(file)
        nodes, looks = Nodes(document), LookTable(document)
        placed = nodes.placements()
        raw = assembled(_pieces(document, nodes, looks, placed), document.allowance)
        n_placed = sum(len(placement.matrices) for placements in placed.values() for placement in placements)
        provenance = provenance_of(document.tree, looks, n_placed, [document.item("meshes", i) for i in placed])
    return replace(raw, attributes=replace(raw.attributes, provenance=provenance))


def _pieces(
    document: Document, nodes: Nodes, looks: LookTable, placed: dict[int, list[MeshPlacement]]
) -> Iterator[tuple[RawPolygons, Floats]]:
    """Each primitive in each of its poses, with the matrices that place it."""
    n_points, is_empty = 0, True
    for number, placements in sorted(placed.items()):
        mesh = document.item("meshes", number)
        poses = [list(run) for _, run in groupby(placements, lambda placement: (placement.weights, placement.skin))]
        matrices = [np.concatenate([placement.matrices for placement in run]) for run in poses]
        for primitive in mesh["primitives"]:
            if "POSITION" not in primitive["attributes"]:
                continue
            document.decompress(primitive)
            count = len(document.array(primitive["attributes"]["POSITION"]))
            faces = _faces(document, primitive, count)
            n_points += count
            if len(faces):
                is_empty = False
                for run, at in zip(poses, matrices, strict=True):
                    raw = _primitive(document, looks, mesh, primitive, faces, run[0].weights)
                    if run[0].skin is None or "JOINTS_0" not in primitive["attributes"]:
                        yield raw, at
                    else:
                        raw, matrix = skinned(document, primitive, raw, nodes.joint_matrices(run[0].skin), at[0])
                        yield raw, np.broadcast_to(matrix, at.shape)
    if is_empty:
        check_has_faces(n_points, 0)


def _faces(document: Document, primitive: Tree, n_vertices: int) -> Array:
    mode = primitive.get("mode", _TRIANGLES)
    if mode in range(_TRIANGLES):  # points and lines
        return np.zeros((0, 3), np.int64)
    corners = document.array(primitive["indices"]).ravel() if "indices" in primitive else np.arange(n_vertices)
    if mode == _STRIP:
        return strip_triangles(corners, np.array([len(corners)]))[0]
    if mode == _FAN:
        return fan_triangles(corners)
    if mode != _TRIANGLES:
        raise InputError(f"a primitive has the mode {str(mode)[:20]!r}, which glTF does not define")
    if len(corners) % 3:
        raise InputError(f"a primitive has {len(corners):,} corners, which make no whole triangles; it is damaged")
    return corners.reshape(-1, 3)


def _primitive(
    document: Document, looks: LookTable, mesh: Tree, primitive: Tree, faces: Array, weights: tuple[float, ...]
) -> RawPolygons:
    """A primitive with its morph targets applied."""
    vertices = morphed(document, primitive, "POSITION", weights)
    if vertices.shape[1] != 3:
        raise InputError(f"its positions have {vertices.shape[1]} coordinates instead of 3")
    look = looks.of(primitive)
    columns = {
        name: values
        for name in primitive["attributes"]
        if name.startswith("_") or name in ("COLOR_0", "NORMAL", look.uv_name)
        if len(values := morphed(document, primitive, name, weights)) == len(vertices)
    }
    colors, uv = columns.pop("COLOR_0", None), columns.pop(look.uv_name, None)
    normals = columns.pop("NORMAL", None)
    attributes = Attributes(
        materials=() if look.material is None else (look.material,),
        face_material=None if look.material is None else np.zeros(len(faces), np.int32),
        vertex_colors=None if colors is None else looks.colors(colors, mesh, primitive),
        vertex_data={name: np.array(values) for name, values in columns.items()},
        uv_by_vertex=uv is not None,
    )
    extras = mesh["extras"] if isinstance(mesh.get("extras"), dict) else {}
    sizes, uv = np.broadcast_to(3, len(faces)), None if uv is None else look.transformed(uv)
    raw = from_polygons(vertices, faces.ravel(), sizes, attributes, vertex_uv=uv, cut=mark.is_cut(extras))
    if normals is not None and normals.shape[1:] == (3,):
        raw = replace(raw, corner_normals=moved_normals(normals, np.eye(3))[raw.corners])
    return replace(raw, originals=mark.originals(extras, raw.vertices))

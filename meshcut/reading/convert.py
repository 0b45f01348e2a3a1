"""Attributes on their way out: selecting rows, and building a Trimesh."""

from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from ..errors import warn
from ..kernels.arrays import Array, Floats, Longs
from .atlas import pack
from .mark import mark_metadata
from .materials import base_color, image_of, placing, portable
from .mesh import Attributes, CleanMesh, Group
from .places import first_equal
from .provenance import as_metadata

# Face attributes for what a Trimesh's visual has no room for. `read` takes them back.
CORNER_UV = "texcoord"  # (F, 6), as PLY files have it
COLOR = "color"  # (F, 4); also trimesh's name for vertex colours beside a texture
UNPAINTED = (204, 204, 204, 255)  # a face without a material, among faces that have one

# The arrays of `Attributes` that have a row for each face, with their types and the shapes of those rows.
BY_FACE: dict[str, tuple[type, tuple[int, ...]]] = {
    "corner_uv": (np.float64, (3, 2)),
    "face_material": (np.int32, ()),
    "face_colors": (np.uint8, (4,)),
    "face_group": (np.int32, ()),
    "face_polygon": (np.int32, ()),
    "corner_place": (np.int32, (3,)),
    "corner_normals": (np.float32, (3, 3)),
}
_STRUCTURE = ("face_group", "face_polygon", "corner_place", "corner_normals")  # those that a Trimesh lacks
_LOOK = ("corner_uv", "materials", "face_material", "face_colors")  # those that `one_material` changes
_ORIGIN = "_meshcut_origin"  # on a Trimesh: what it was made from, in types that unpickle without meshcut
_CLEAN_FACES = "_meshcut_clean_faces"


def vouch_for(part: Any) -> None:
    """Note on a Trimesh that its faces are an oriented manifold, which they stay until they are edited."""
    setattr(part, _CLEAN_FACES, np.asarray(part.faces).astype(np.int32))


def is_vouched_for(source: Any) -> bool:
    known = getattr(source, _CLEAN_FACES, None)
    return isinstance(known, np.ndarray) and np.array_equal(known, np.asarray(source.faces))


def take(attributes: Attributes, vertex_rows: Array, face_rows: Array) -> Attributes:
    """The attributes of the given vertices and faces, in that order. Rows may repeat."""
    by_face: dict[str, Any] = {
        name: values[face_rows] for name in BY_FACE if (values := getattr(attributes, name)) is not None
    }
    return replace(
        attributes,
        vertex_colors=None if attributes.vertex_colors is None else attributes.vertex_colors[vertex_rows],
        vertex_data={name: values[vertex_rows] for name, values in attributes.vertex_data.items()},
        face_data={name: values[face_rows] for name, values in attributes.face_data.items()},
        **by_face,
    )


def flat_from(attributes: Attributes, first: int) -> Attributes:
    """The attributes with the faces from `first` on, such as caps, shaded flat and part of no polygon."""
    new: dict[str, Any] = {}
    if attributes.corner_normals is not None:
        new["corner_normals"] = attributes.corner_normals.copy()
        new["corner_normals"][first:] = 0
    if attributes.corner_place is not None:
        new["corner_place"] = attributes.corner_place.copy()
        new["corner_place"][first:] = 0
    if attributes.face_group is not None and any(group.smoothing for group in attributes.groups):
        flat = [group._replace(smoothing="off") for group in attributes.groups]
        new["groups"] = groups = tuple(dict.fromkeys([*attributes.groups, *flat]))
        number = {group: i for i, group in enumerate(groups)}
        smooth_rows, flat_rows = (np.array([number[g] for g in some], np.int32) for some in (attributes.groups, flat))
        new["face_group"] = np.append(
            smooth_rows[attributes.face_group[:first]], flat_rows[attributes.face_group[first:]]
        )
    return replace(attributes, **new)


def with_column(data: dict[str, Array], name: str, values: Array) -> dict[str, Array]:
    """Attributes with one more. Another of that name stays, as `input_name`."""
    if name in data and not np.array_equal(data[name], values):
        other = next(new for i in count() if (new := f"input_{name}" + f"_{i}" * (i > 0)) not in data)
        warn(f"the mesh's own attribute {name!r} is kept as {other!r}, because meshcut writes one of that name")
        data = {other if key == name else key: column for key, column in data.items()}
    return data | {name: values}


def to_trimesh(vertices: Floats, faces: Longs, attributes: Attributes, *, cut: bool) -> tuple[Any, Longs]:
    """A Trimesh with the same faces in the same order, and the given vertex that each of its vertices is.

    A Trimesh has one UV a vertex. So under a texture the vertices on UV seams are doubled, after the given
    ones, and the mark lists them. Without a texture, UVs with seams go in the face attribute "texcoord".
    `cut` marks the mesh as cut open.
    """
    import trimesh

    material, merged = one_material(attributes)
    n_given = len(vertices)
    own_faces, rows, uv = faces, np.arange(n_given), None
    if merged.corner_uv is not None:
        split_faces, split_rows, split_uv = split_uv_seams(faces, merged.corner_uv, n_given)
        plain = len(split_rows) == n_given and not _has_colors(merged)
        if plain or merged.uv_by_vertex or image_of(material) is not None:
            own_faces, rows, uv = split_faces, split_rows, split_uv
    own = take(merged, rows, np.arange(len(faces)))
    mesh = trimesh.Trimesh(vertices.take(rows, axis=0), np.array(own_faces), process=False)
    mesh.metadata.update(mark_metadata(cut=cut, n_vertices=n_given, doubled=rows[n_given:]))
    mesh.metadata.update(as_metadata(attributes.provenance, attributes.header))
    mesh.vertex_attributes.update(own.vertex_data)
    mesh.face_attributes.update(own.face_data)
    _dress(mesh, own, material, uv)
    if attributes.materials or any(getattr(attributes, name) is not None for name in _STRUCTURE):
        whole = {name: getattr(attributes, name) for name in (*_STRUCTURE, *_LOOK)}
        groups = [tuple(group) for group in attributes.groups]
        setattr(mesh, _ORIGIN, (vertices, faces, whole, groups, material, merged.corner_uv, merged.face_colors))
    return mesh, rows


def recalled(source: object, mesh: CleanMesh) -> Attributes:
    """The attributes of a mesh that was loaded from `source`, with those that `to_trimesh` had no room for.

    Those are polygons, groups, normals and separate materials. They hold while the Trimesh is not edited.
    """
    attributes = mesh.attributes
    if not hasattr(source, _ORIGIN):
        return attributes
    vertices, faces, whole, groups, material, corner_uv, face_colors = getattr(source, _ORIGIN)
    if not np.array_equal(vertices.take(faces, axis=0), mesh.vertices.take(mesh.faces, axis=0)):
        return attributes
    same_look = (
        all(item is material for item in attributes.materials)
        and np.array_equal(corner_uv, attributes.corner_uv)  # type: ignore[arg-type]
        and np.array_equal(face_colors, attributes.face_colors)  # type: ignore[arg-type]
    )
    attributes = replace(attributes, groups=tuple(map(Group._make, groups)))
    return replace(attributes, **{name: values for name, values in whole.items() if same_look or name not in _LOOK})


def one_material(attributes: Attributes, *, is_final: bool = False) -> tuple[Any, Attributes]:
    """The one material, or None, that stands for all those in use, and the attributes that go with it.

    Several textures are packed into an atlas, which moves the UVs. Plain materials become face colours.
    `is_final` warns if the atlas is blurrier than the textures, which are then lost.
    """
    if attributes.face_material is None or not attributes.materials:
        return (attributes.materials[0] if attributes.materials else None), attributes
    import trimesh

    used, which = np.unique(attributes.face_material, return_inverse=True)
    if (used < 0).all():
        return None, attributes
    unpainted = trimesh.visual.material.SimpleMaterial(diffuse=UNPAINTED)
    materials = [attributes.materials[i] if i >= 0 else unpainted for i in used]
    corner_uv = attributes.corner_uv
    if len(used) > 1 and (corner_uv is None or all(image_of(material) is None for material in materials)):
        colors = np.array([base_color(material) for material in materials], np.uint8)[which]
        return None, attributes if _has_colors(attributes) else replace(attributes, face_colors=colors)
    scales, offsets = np.array([placing(material) for material in materials]).transpose(1, 0, 2)
    if corner_uv is not None and (offsets.any() or (scales != 1).any()):
        corner_uv = corner_uv * scales[which, None] + offsets[which, None]
    material = materials[0]
    if len(used) > 1 and corner_uv is not None:
        material, corner_uv, sharpness = pack(materials, which, corner_uv)
        if is_final and sharpness < 0.9:
            warn(f"one texture must hold all {len(used)}, at {sharpness:.0%} of their width; save as .obj to keep them")
    material, only = portable(material), np.zeros_like(attributes.face_material)
    return material, replace(attributes, corner_uv=corner_uv, materials=(material,), face_material=only)


def material_colors(attributes: Attributes) -> Array | None:
    """The colour of each face's material. None if there are no materials, or if any has a texture."""
    materials = attributes.materials
    if not materials or attributes.face_material is None or any(image_of(item) is not None for item in materials):
        return None
    return np.array([*map(base_color, materials), UNPAINTED], np.uint8)[attributes.face_material]


def _has_colors(attributes: Attributes) -> bool:
    return attributes.vertex_colors is not None or attributes.face_colors is not None


def split_uv_seams(faces: Longs, corner_uv: Floats, n_vertices: int) -> tuple[Longs, Longs, Floats]:
    """Faces in which a vertex has one UV, that of its first corner; the vertex that each was; and the UVs."""
    corners, corner_uv = faces.flatten(), corner_uv.reshape(-1, 2)
    used, first_corner = np.unique(corners, return_index=True)
    uv = np.zeros((n_vertices, 2))
    uv[used] = corner_uv[first_corner]
    others = np.flatnonzero((uv[corners].view(np.int64) != np.ascontiguousarray(corner_uv).view(np.int64)).any(axis=1))
    firsts, copy = np.unique(first_equal(np.column_stack([corners[others], corner_uv[others]])), return_inverse=True)
    rows = np.concatenate([np.arange(n_vertices), corners[others[firsts]]])
    corners[others] = n_vertices + copy
    return corners.reshape(-1, 3), rows, np.concatenate([uv, corner_uv[others[firsts]]])


def _dress(mesh: Any, attributes: Attributes, material: Any, uv: Floats | None) -> None:
    """Give a Trimesh its visual, and put what that cannot hold in attributes."""
    import trimesh

    if uv is not None or (material is not None and not _has_colors(attributes)):
        mesh.visual = trimesh.visual.TextureVisuals(uv=uv, material=material)
        if attributes.vertex_colors is not None:
            mesh.visual.vertex_attributes[COLOR] = attributes.vertex_colors
    elif attributes.vertex_colors is not None:
        mesh.visual.vertex_colors = attributes.vertex_colors
    elif attributes.face_colors is not None:
        mesh.visual.face_colors = attributes.face_colors
    if attributes.face_colors is not None and mesh.visual.kind != "face":
        mesh.face_attributes = with_column(mesh.face_attributes, COLOR, attributes.face_colors)
    if attributes.corner_uv is not None and uv is None:
        mesh.face_attributes = with_column(mesh.face_attributes, CORNER_UV, attributes.corner_uv.reshape(-1, 6))

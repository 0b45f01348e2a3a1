"""The records of a loaded mesh: its attributes, and what `repair` makes of it. Stored pickles name this module."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..kernels.arrays import Array, Floats, Indices, Longs, Mask
from .provenance import UNKNOWN, Provenance


class Group(NamedTuple):
    """The lines of an OBJ file that are in force at a face, each as the text after its keyword; "" for none."""

    object: str = ""  # o
    groups: str = ""  # g, which may list several names
    smoothing: str = ""  # s
    material: str = ""  # usemtl, whether or not a library defines it


@dataclass(frozen=True, eq=False)
class Attributes:
    """What a mesh carries beside its shape. Rows follow `CleanMesh.vertices` and `CleanMesh.faces`."""

    corner_uv: Floats | None = None  # (F, 3, 2); by corner, so that stitching a seam loses nothing
    materials: tuple[Any, ...] = ()  # trimesh materials, with their images
    face_material: Indices | None = None  # (F,) into `materials`; -1 for none
    vertex_colors: Array | None = None  # (V, 4) uint8
    face_colors: Array | None = None  # (F, 4) uint8
    vertex_data: dict[str, Array] = field(default_factory=dict)
    face_data: dict[str, Array] = field(default_factory=dict)
    uv_by_vertex: bool = False  # it came with a Trimesh's `visual.uv`, so a Trimesh made of it has that too
    groups: tuple[Group, ...] = ()
    face_group: Indices | None = None  # (F,) into `groups`
    face_polygon: Indices | None = None  # (F,) the input polygon that each is a part of; None if all were triangles
    corner_place: Indices | None = None  # (F, 3) each corner's place in that polygon
    corner_normals: Array | None = None  # (F, 3, 3) float32: the file's own, which hold its hard edges; or zeros
    header: tuple[tuple[str, str], ...] = ()  # the metadata of a GIFTI file's points, such as the hemisphere
    provenance: Provenance = UNKNOWN  # not by a factory: older pickles lack it, and find the class's


@dataclass(frozen=True, eq=False)
class Repair:
    """One kind of change that `load` made."""

    kind: str
    count: int
    element: str  # what `indices` refer to: "faces" or "vertices"
    indices: Longs


@dataclass(frozen=True, eq=False)
class CleanMesh:
    """An oriented manifold, possibly with boundary, made of the faces where `kept` is true.

    Side `3 * f + i` of face f runs from `faces[f, i]` to `faces[f, (i + 1) % 3]`. Every vertex of a kept face
    has exactly one fan of kept faces around it.
    """

    vertices: Floats  # (V, 3): the input's, used or not, then those that repairs made
    faces: Longs  # (F, 3): every triangle of the input, dropped ones too
    kept: Mask  # (F,)
    twin: Indices  # (3F,): the opposite side, or -1 on a boundary and in a dropped face
    vertex_map: Longs  # (V,): the input vertex that each vertex is, or was split from
    vertex_alias: Longs  # (V,): the vertex that stands for each in `faces`; itself unless stitched away
    polygon_map: Longs  # (F,): the input polygon of each triangle
    repairs: tuple[Repair, ...] = ()
    attributes: Attributes = field(default_factory=Attributes)
    name: str = ""
    path: str | None = None  # the absolute path of the file that it was read from
    cut: bool = False  # it has the mark of a mesh that was cut open, which a copy must carry too

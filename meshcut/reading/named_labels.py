"""Labels that a mesh holds as an attribute."""

from typing import Literal

from ..errors import InputError
from ..kernels.arrays import Array
from .mesh import CleanMesh


def labels_named(mesh: CleanMesh, name: str, on: str | None = None) -> tuple[Array, Literal["faces", "vertices"]]:
    """An attribute, and what it is over. One of the faces comes before one of the vertices."""
    by_face, by_vertex = mesh.attributes.face_data, mesh.attributes.vertex_data
    if name in by_face and on != "vertices":
        return by_face[name], "faces"
    if name in by_vertex and on != "faces":
        return by_vertex[name], "vertices"
    known = {"faces": by_face, "vertices": by_vertex}.get(on or "", by_face | by_vertex)
    others = ", ".join(map(repr, known)) or "none"
    raise InputError(f"the mesh has no attribute {name[:40]!r} on its {on or 'faces or vertices'}; it has {others}")

"""The bodies that a slicer should see in a mesh."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..geometry import measures
from ..kernels.arrays import Longs, Mask, distinct, mask_of
from ..reading.provenance import OBJECT
from ..repair.pieces import rows_by_label
from ..safe_write.names import one_line, told_apart
from .model import Model, numbered


class Body(NamedTuple):
    """A part of a CutMesh, a named object of the input, or else the whole mesh."""

    vertices: Longs  # of the model, ascending
    faces: Longs  # of the model, ascending
    triangles: Longs  # those faces as rows of `vertices`, wound outward if the body is closed
    is_closed: bool
    name: str


def _faces_to_turn(model: Model, part: Longs) -> Mask:
    """The faces of the components that enclose their solid on the wrong side. A cavity's wall faces the cavity."""
    surface = model.surface
    volume, around, _ = measures.bodies_of(surface)
    component = surface.face_components
    part_of_component = np.empty(len(volume), np.int64)
    part_of_component[component[surface.mesh.kept]] = part[surface.mesh.kept]
    is_cavity = (around >= 0) & (part_of_component[around] == part_of_component)  # in another part it stands alone
    return np.where(is_cavity, volume > 0, volume < 0)[component]


def _parts(model: Model) -> tuple[Longs, Sequence[str]]:
    """Each face's body, and their names. The input's objects stay apart if no two are joined by an edge."""
    if model.part_of_face is not None:
        return model.part_of_face, model.part_names
    objects, table = model.attributes.face_data.get(OBJECT), model.attributes.provenance.table(OBJECT)
    if table and objects is not None and objects.shape == model.kept.shape and not model.names:
        twin = model.surface.mesh.twin
        if (objects[twin // 3] == objects.repeat(3))[twin >= 0].all():
            values, which = numbered(objects[model.kept])
            part = np.zeros(len(objects), np.int64)
            part[model.kept] = which
            names = (one_line(table[value].name) if value in table else "" for value in values.tolist())
            return part, told_apart(name or f"part_{number}" for number, name in enumerate(names))
    return np.zeros(len(model.faces), np.int64), model.part_names


def bodies_of(model: Model) -> list[Body]:
    """The bodies in the order of `CutMesh.parts`, without the faces that `load` dropped."""
    mesh, bodies = model.surface.mesh, []
    part, names = _parts(model)
    is_turned = _faces_to_turn(model, part)
    is_on_rim = mask_of(np.flatnonzero(mesh.twin < 0) // 3, len(mesh.faces))
    row = np.empty(len(mesh.vertices), np.int64)
    for name, faces in zip(names, rows_by_label(np.where(mesh.kept, part, -1), len(names)), strict=True):
        corners = mesh.faces.take(faces, axis=0)
        vertices = distinct(corners.ravel())
        row[vertices] = np.arange(len(vertices))
        triangles = row.take(corners)
        is_closed = not is_on_rim[faces].any()
        if is_closed:
            triangles[is_turned[faces]] = triangles[is_turned[faces], ::-1]
        bodies.append(Body(vertices, faces, triangles, is_closed, name))
    return bodies

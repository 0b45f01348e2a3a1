"""The bodies that a slicer should see in a mesh."""

from typing import NamedTuple

import numpy as np

from ..geometry import measures
from ..kernels.arrays import Longs, Mask
from .model import Model


class Body(NamedTuple):
    """A part of a CutMesh, or a whole mesh that was not cut into pieces."""

    vertices: Longs  # of the model, ascending
    faces: Longs  # of the model, ascending
    triangles: Longs  # those faces as rows of `vertices`, wound outward if the body is closed
    is_closed: bool


def _faces_to_turn(model: Model, part: Longs) -> Mask:
    """The faces of the components that enclose their solid on the wrong side. A cavity's wall faces the cavity."""
    surface = model.surface
    volume, around, _ = measures.bodies_of(surface)
    component = surface.face_components
    part_of_component = np.empty(len(volume), np.int64)
    part_of_component[component[surface.mesh.kept]] = part[surface.mesh.kept]
    is_cavity = (around >= 0) & (part_of_component[around] == part_of_component)  # in another part it stands alone
    return np.where(is_cavity, volume > 0, volume < 0)[component]


def bodies_of(model: Model) -> list[Body]:
    """The bodies in the order of `CutMesh.parts`, without the faces that `load` dropped."""
    mesh, bodies = model.surface.mesh, []
    part = np.zeros(len(mesh.faces), np.int64) if model.part_of_face is None else model.part_of_face
    order = np.flatnonzero(mesh.kept)[np.argsort(part[mesh.kept], kind="stable")]
    is_turned = _faces_to_turn(model, part)
    for faces in np.split(order, np.flatnonzero(np.diff(part[order])) + 1):
        vertices, corners = np.unique(mesh.faces[faces], return_inverse=True)
        triangles = corners.reshape(-1, 3)
        is_closed = bool((mesh.twin.reshape(-1, 3)[faces] >= 0).all())
        if is_closed:
            triangles[is_turned[faces]] = triangles[is_turned[faces], ::-1]
        bodies.append(Body(vertices, faces, triangles, is_closed))
    return bodies

"""The bodies that a slicer should see in a mesh."""

from typing import NamedTuple

import numpy as np

from ..geometry.triangles import area_vectors
from ..kernels.arrays import Longs
from .model import Model


class Body(NamedTuple):
    """A part of a CutMesh, or a whole mesh that was not cut into pieces."""

    vertices: Longs  # of the model, ascending
    faces: Longs  # of the model, ascending
    triangles: Longs  # those faces as rows of `vertices`, wound outward if the body is closed
    is_closed: bool


def bodies_of(model: Model) -> list[Body]:
    """The bodies in the order of `CutMesh.parts`, without the faces that `load` dropped."""
    mesh, bodies = model.surface.mesh, []
    part = np.zeros(len(mesh.faces), np.int64) if model.part_of_face is None else model.part_of_face
    order = np.flatnonzero(mesh.kept)[np.argsort(part[mesh.kept], kind="stable")]
    for faces in np.split(order, np.flatnonzero(np.diff(part[order])) + 1):
        vertices, corners = np.unique(mesh.faces[faces], return_inverse=True)
        triangles, is_closed = corners.reshape(-1, 3), bool((mesh.twin.reshape(-1, 3)[faces] >= 0).all())
        points = mesh.vertices[vertices] - mesh.vertices[vertices[0]]
        is_inside_out = is_closed and np.vdot(points[triangles[:, 0]], area_vectors(points, triangles)) < 0
        bodies.append(Body(vertices, faces, triangles[:, ::-1] if is_inside_out else triangles, is_closed))
    return bodies

"""Dividing the faces that smooth borders cross, so that colours end at the true curves."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..geometry.regions import refined
from ..geometry.vectors import unit
from ..kernels.arrays import Floats, Longs, Mask
from ..results import Cut, Segmentation
from ..surface import Surface
from .render_mesh import RenderMesh


class Subdivision(NamedTuple):
    face_labels: Longs  # the true label of each face that is whole
    is_divided: Mask  # by face
    corners: Floats  # (k, 3, 3) the triangles in the divided faces
    parents: Longs  # (k,) their faces
    labels: Longs  # (k,)


def subdivision_of(surface: Surface, result: Cut | Segmentation) -> Subdivision:
    regions = refined(surface, result)
    face_labels = np.full(surface.n_faces, -1)
    face_labels[regions.face_map] = regions.labels
    is_divided = np.bincount(regions.face_map, minlength=surface.n_faces) > 1
    rows = np.flatnonzero(is_divided[regions.face_map])
    corners = regions.vertices[regions.faces[rows]]
    return Subdivision(face_labels, is_divided, corners, regions.face_map[rows], regions.labels[rows])


def subdivided(mesh: RenderMesh, subdivision: Subdivision) -> tuple[RenderMesh, Longs]:
    """The whole surface's mesh with the smaller triangles in place of their faces, and the label of each triangle."""
    row_of_face = np.zeros(len(subdivision.is_divided), np.int64)
    row_of_face[mesh.face_id] = np.arange(len(mesh.faces))
    parents = row_of_face[subdivision.parents]
    outer = mesh.faces[parents]
    weights = _barycentric(mesh.points[outer], subdivision.corners)
    is_reversed = np.linalg.det(weights) < 0  # an inside-out mesh is drawn with its faces turned
    weights[is_reversed] = weights[is_reversed, ::-1]

    whole = ~subdivision.is_divided[mesh.face_id]
    nearest_corner = np.take_along_axis(outer, weights.argmax(axis=2), axis=1)
    appearance = mesh.appearance
    finer = replace(
        mesh,
        points=np.vstack([mesh.points, (weights @ mesh.points[outer]).reshape(-1, 3)]),
        normals=np.vstack([mesh.normals, unit(weights @ mesh.normals[outer]).reshape(-1, 3)]),
        faces=np.vstack([mesh.faces[whole], len(mesh.points) + np.arange(outer.size).reshape(-1, 3)]),
        vertex_id=np.append(mesh.vertex_id, mesh.vertex_id[nearest_corner]),
        face_id=np.append(mesh.face_id[whole], subdivision.parents),
        smooth=np.vstack([mesh.smooth[whole], mesh.smooth[parents].all(axis=1, keepdims=True).repeat(3, axis=1)]),
        appearance=appearance and appearance.taken(whole).followed_by(appearance.within(parents, weights)),
    )
    return finer, np.append(subdivision.face_labels[mesh.face_id[whole]], subdivision.labels)


def _barycentric(triangles: Floats, points: Floats) -> Floats:
    """(k, 3, 3): for each of three points in each triangle, the weights of its corners. Slivers are allowed."""
    first = triangles[:, :1]
    later = (points - first) @ np.linalg.pinv(triangles[:, 1:] - first)
    return np.concatenate([1 - later.sum(axis=2, keepdims=True), later], axis=2).clip(0, 1)

"""The connected pieces of a clean mesh."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..kernels.arrays import Array, Longs
from ..reading.convert import take, to_trimesh, vouch_for
from ..reading.mesh import CleanMesh

if TYPE_CHECKING:
    from trimesh import Trimesh

_FEW_PARTS = 6  # a pass for each is faster than a sort


def rows_by_label(labels: Array, count: int) -> list[Longs]:
    """The indices that have each label from 0 to `count - 1`, ascending; those labelled -1 are left out."""
    if count <= _FEW_PARTS:
        return [np.flatnonzero(labels == label) for label in range(count)]
    sizes = np.bincount(labels + 1, minlength=count + 1)
    keys = labels.astype(np.int16) if count < 2**15 else labels  # NumPy sorts those by radix
    return np.split(np.argsort(keys, kind="stable"), np.cumsum(sizes)[:-1])[1:]


def in_order(labels: Array) -> Longs:
    """Non-negative labels, numbered anew from 0 in the order in which they first appear."""
    first = np.full(labels.max() + 1, len(labels))
    np.minimum.at(first, labels, np.arange(len(labels)))
    return np.argsort(np.argsort(first))[labels]


def without_uv(mesh: CleanMesh) -> CleanMesh:
    """A mesh with its colours and data, but no UVs or materials."""
    bare = replace(mesh.attributes, corner_uv=None, materials=(), face_material=None, uv_by_vertex=False)
    return replace(mesh, attributes=bare)


def split_parts(mesh: CleanMesh, face_part: Array) -> "list[Trimesh]":
    """One Trimesh for each part, with no unused vertex. No two parts share a vertex."""
    count = int(face_part.max()) + 1
    faces_by_part = rows_by_label(face_part, count)
    vertex_part = np.full(len(mesh.vertices), -1, np.int32)
    for corners in mesh.faces.T:
        vertex_part[corners] = face_part
    parts, row = [], np.empty(len(mesh.vertices), np.int64)
    for faces, vertices in zip(faces_by_part, rows_by_label(vertex_part, count), strict=True):
        row[vertices] = np.arange(len(vertices))
        triangles = row.take(mesh.faces.take(faces, axis=0))
        attributes = take(mesh.attributes, vertices, faces)
        part, _ = to_trimesh(mesh.vertices.take(vertices, axis=0), triangles, attributes, cut=True)
        vouch_for(part)
        parts.append(part)
    return parts

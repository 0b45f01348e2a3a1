"""The connected pieces of a clean mesh."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..kernels.arrays import INDEX, Array, Floats, Longs
from ..kernels.union_find import connected_labels
from ..reading.convert import take, to_trimesh, vouch_for
from ..reading.mesh import Attributes, CleanMesh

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
    run_starts = np.flatnonzero(np.append(True, labels[1:] != labels[:-1]))
    np.minimum.at(first, labels[run_starts], run_starts)
    return np.argsort(np.argsort(first)).take(labels)


def face_pieces(mesh: CleanMesh) -> Longs:
    """For each face of a mesh that has none dropped, its connected piece, in the order of their first faces."""
    corners = mesh.faces.astype(INDEX)
    _, piece = connected_labels(len(mesh.vertices), corners[:, 0].repeat(2), corners[:, 1:].ravel())
    return in_order(piece.take(corners[:, 0]))


def without_uv(attributes: Attributes) -> Attributes:
    """The colours and data, but no UVs or materials."""
    return replace(attributes, corner_uv=None, materials=(), face_material=None, uv_by_vertex=False)


def part_arrays(
    mesh: CleanMesh, attributes: Attributes, face_part: Array
) -> Iterator[tuple[Floats, Longs, Attributes]]:
    """The vertices, faces and attributes of each part, with no unused vertex. No two parts share a vertex."""
    count = int(face_part.max()) + 1
    faces_by_part = rows_by_label(face_part, count)
    vertex_part = np.full(len(mesh.vertices), -1, np.int32)
    for corners in mesh.faces.T:
        vertex_part[corners] = face_part
    row = np.empty(len(mesh.vertices), np.int64)
    for faces, vertices in zip(faces_by_part, rows_by_label(vertex_part, count), strict=True):
        row[vertices] = np.arange(len(vertices))
        triangles = row.take(mesh.faces.take(faces, axis=0))
        yield mesh.vertices.take(vertices, axis=0), triangles, take(attributes, vertices, faces)


def split_parts(mesh: CleanMesh, attributes: Attributes, face_part: Array) -> "list[Trimesh]":
    """One Trimesh for each part."""
    parts = []
    for arrays in part_arrays(mesh, attributes, face_part):
        part, _ = to_trimesh(*arrays, cut=True)
        vouch_for(part)
        parts.append(part)
    return parts

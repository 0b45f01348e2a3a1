"""Embeddings from polygons that are glued along their sides."""

from typing import NamedTuple

import numpy as np

from ..kernels.arrays import INDEX, Indices, Longs, Mask, indices_of
from ..kernels.jit import loop, step
from ..kernels.prefetch import AHEAD, prefetch
from ..kernels.union_find import connected_labels
from .core import Darts, Embedding

# Faces are numbered in breadth-first patches of this size, so that a search's front stays in the cache
# whichever way it runs.
_PATCH = 1024


def _close_holes(darts: Darts, n_vertices: int, n_faces: int) -> Embedding:
    """Finish an embedding whose darts with face -1 have no `next` yet."""
    tail, successor, face = darts
    rim = indices_of(face < 0)
    if len(rim) == 0:  # which spares a first run some compiling
        return Embedding(tail, successor, face, n_vertices, n_faces, 0)
    leaving = np.empty(n_vertices, INDEX)  # a manifold has at most one such dart at each vertex
    leaving[tail[rim]] = np.arange(len(rim), dtype=INDEX)
    following = leaving[tail[rim ^ 1]]
    successor[rim] = rim[following]
    n_holes, hole = connected_labels(len(rim), np.arange(len(rim), dtype=INDEX), following)
    face[rim] = n_faces + hole
    return Embedding(tail, successor, face, n_vertices, n_faces, n_holes)


def glue(successor: Indices, twin: Indices) -> tuple[Embedding, Indices]:
    """Glue polygons into a surface, and return it with the dart that each side became.

    `successor[s]` is the side after s around its polygon, and `twin[s]` the side glued to it, or -1 to leave
    it on a boundary. Faces are numbered in the order of their first sides.
    """
    side = np.arange(len(twin), dtype=INDEX)
    glued, leads = twin >= 0, (twin < 0) | (side < twin)
    dart = 2 * (np.cumsum(leads, dtype=INDEX) - 1)
    dart[~leads] = dart[twin[~leads]] + 1
    n_faces, polygon = connected_labels(len(side), side, successor)
    n_vertices, corner = connected_labels(len(side), side[glued], successor[twin[glued]])

    size = 2 * int(leads.sum())
    darts = Darts(np.empty(size, INDEX), np.empty(size, INDEX), np.full(size, -1, INDEX))
    darts.tail[dart], darts.tail[dart ^ 1] = corner, corner[successor]
    darts.next[dart], darts.face[dart] = dart[successor], polygon
    return _close_holes(darts, n_vertices, n_faces), dart


class Numbering(NamedTuple):
    """How a mesh's indices relate to those of its embedding, which leaves out what is unused or dropped."""

    vertex_id: Indices  # embedding to mesh
    face_id: Indices
    vertex_of: Indices  # mesh to embedding, or -1
    face_of: Indices


def numbering_of(vertex_id: Indices, n_vertices: int, n_faces: int) -> Numbering:
    """The numbering of an embedding that keeps the order of the faces, and some of n vertices."""
    vertex_of = np.full(n_vertices, -1, INDEX)
    vertex_of[vertex_id] = np.arange(len(vertex_id), dtype=INDEX)
    faces = np.arange(n_faces, dtype=INDEX)
    return Numbering(vertex_id, faces, vertex_of, faces)


@loop
def _order_faces(twin: Indices, kept: Mask, numbering: Numbering, frontier: Indices) -> None:
    """Number the kept faces patch by patch. A new patch starts at the oldest face that an earlier one saw."""
    face_id, face_of = numbering.face_id, numbering.face_of
    count, head, end, unseen = 0, 0, 0, 0
    while count < len(face_id):
        if head < end:
            seed = frontier[head]
            head += 1
        else:
            seed = unseen
            unseen += 1
        if face_of[seed] >= 0 or not kept[seed]:
            continue
        at, full = count, count + _PATCH
        face_of[seed], face_id[count] = count, seed
        count += 1
        while at < count:
            for side in range(3 * face_id[at], 3 * face_id[at] + 3):
                if twin[side] < 0:
                    continue
                other = twin[side] // 3
                if face_of[other] < 0 and count < full:
                    face_of[other], face_id[count] = count, other
                    prefetch(twin, 3 * other + 1)
                    count += 1
                elif face_of[other] == -1:
                    face_of[other], frontier[end] = -2, other
                    end += 1
            at += 1


@step
def _prefetch_face(corners: Longs, twin: Indices, numbering: Numbering, dart_of: Indices, f: int) -> None:
    """Ask for the rows of a face some way ahead, and for what those of a nearer one point to."""
    last = len(numbering.face_id) - 1
    far = 3 * numbering.face_id[min(f + 2 * AHEAD, last)]
    prefetch(corners, far)
    prefetch(corners, far + 2)
    prefetch(twin, far + 1)
    prefetch(dart_of, far + 1)
    near = 3 * numbering.face_id[min(f + AHEAD, last)]
    for side in range(near, near + 3):
        prefetch(numbering.vertex_of, corners[side])


@loop
def _number_darts(corners: Longs, twin: Indices, numbering: Numbering, darts: Darts, dart_of: Indices) -> int:
    """Number vertices and edges as the faces meet them, and return the number of vertices."""
    n_vertices, n_darts = 0, 0
    for f in range(len(numbering.face_id)):
        _prefetch_face(corners, twin, numbering, dart_of, f)
        base = 3 * numbering.face_id[f]
        for side in range(base, base + 3):
            if numbering.vertex_of[corners[side]] < 0:
                numbering.vertex_of[corners[side]] = n_vertices
                numbering.vertex_id[n_vertices] = corners[side]
                n_vertices += 1
            if twin[side] >= 0 and dart_of[twin[side]] >= 0:
                dart_of[side] = dart_of[twin[side]] + 1
            else:
                dart_of[side] = n_darts
                darts.face[n_darts + 1] = -1
                n_darts += 2
        for i in range(3):
            d, after = dart_of[base + i], base + (i + 1) % 3
            darts.tail[d] = numbering.vertex_of[corners[base + i]]
            darts.tail[d ^ 1] = numbering.vertex_of[corners[after]]
            darts.next[d], darts.face[d] = dart_of[after], f
    return n_vertices


def from_triangles(faces: Longs, kept: Mask, twin: Indices, n_vertices: int) -> tuple[Embedding, Numbering]:
    """The embedding of the kept triangles of an oriented manifold, renumbered so that neighbours are close.

    Side `3 * f + i` leaves `faces[f, i]`, and `twin` is the opposite side or -1.
    """
    corners, twin, kept = (
        np.require(array.ravel(), dtype, ["C", "W"])
        for array, dtype in ((faces, np.int64), (twin, INDEX), (kept, bool))
    )
    n_faces = int(np.count_nonzero(kept))
    numbering = Numbering(
        np.empty(n_vertices, INDEX),
        np.empty(n_faces, INDEX),
        np.full(n_vertices, -1, INDEX),
        np.full(len(faces), -1, INDEX),
    )
    _order_faces(twin, kept, numbering, np.empty(n_faces, INDEX))
    size = 6 * n_faces - int(np.count_nonzero(twin >= 0))
    darts = Darts(np.empty(size, INDEX), np.empty(size, INDEX), np.empty(size, INDEX))
    used = _number_darts(corners, twin, numbering, darts, np.full(len(twin), -1, INDEX))
    return _close_holes(darts, used, n_faces), numbering._replace(vertex_id=numbering.vertex_id[:used])

"""Where the triangles of walls pass through the surface or through each other."""

from typing import NamedTuple

import numpy as np

from ...geometry.box_tree import START, BoxTree, box_of, box_tree, next_slot
from ...geometry.steps import Triangle, cross, dot, minus, norm, normal_of, plus_scaled, store, triangle_at, vector_at
from ...geometry.triangles import for_kernels
from ...kernels.arrays import Floats, Longs
from ...kernels.jit import loop

_SHAKE = 1e-6  # of a triangle's size: a wall in a plane of the mesh's own edges is moved off that tie
_CLEAR = 1e-9  # of an edge's length: how far its ends must be from a plane to be on a side of it


class Crossings(NamedTuple):
    """By triangle of the walls."""

    n_faces: Longs  # that it crosses
    normal: Floats  # the sum of their unit normals


@loop
def _pierces(a: Triangle, b: Triangle) -> bool:
    """Whether a side of one triangle passes clean through another. One that ends at a shared corner does not."""
    normal = normal_of(b)
    for i in range(3):
        along = minus(a[(i + 1) % 3], a[i])
        p, q, r = minus(b[0], a[i]), minus(b[1], a[i]), minus(b[2], a[i])
        here = dot(normal, p)
        there = here - dot(normal, along)
        scale = max(dot(p, p), dot(q, q), dot(r, r), dot(along, along))
        clear = _CLEAR**2 * scale * max(dot(normal, normal), _CLEAR * scale**2)
        if here * there < 0 and min(here**2, there**2) > clear:
            u, v, w = dot(along, cross(p, q)), dot(along, cross(q, r)), dot(along, cross(r, p))
            slack = _CLEAR * abs(u + v + w)
            if min(u, v, w) > slack or max(u, v, w) < -slack:
                return True
    return False


@loop
def _search(tree: BoxTree, corners: Floats, rows: Longs, vertices: Floats, faces: Longs, found: Crossings) -> None:
    for face in range(len(faces)):
        box = box_of(vertices, faces, face)
        slot = START
        while True:
            slot = next_slot(tree, slot, box, 0.0)
            if slot < 0:
                break
            row = tree.order[slot]
            ours, theirs = triangle_at(corners, rows, row), triangle_at(vertices, faces, face)
            if _pierces(theirs, ours) or _pierces(ours, theirs):
                normal = normal_of(theirs)
                found.n_faces[row] += 1
                if norm(normal) > 0:
                    store(found.normal, row, plus_scaled(vector_at(found.normal, row), 1 / norm(normal), normal))


def crossings(corners: Floats, vertices: Floats, faces: Longs) -> Crossings:
    """How some triangles, (T, 3, 3), cross the faces of a mesh. Takes O(log T) for each face that is near them."""
    found = Crossings(np.zeros(len(corners), np.int64), np.zeros((len(corners), 3)))
    soup = for_kernels(corners.reshape(-1, 3), np.arange(3 * len(corners)).reshape(-1, 3))
    _search(box_tree(*soup), *soup, *for_kernels(vertices, faces), found)
    return found


def shaken(points: Floats, n_fixed: int, scale: Floats) -> Floats:
    """Points of which all but the first are moved a hair, in proportion to their `scale`."""
    noise = np.random.default_rng(0).uniform(-_SHAKE, _SHAKE, points.shape)
    noise[:n_fixed] = 0
    return points + noise * scale[:, None]

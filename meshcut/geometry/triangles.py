"""Areas, normals and volumes of triangles, given as rows of indices into an array of points."""

import numpy as np

from ..kernels.arrays import Array, Floats, Longs
from ..kernels.jit import loop
from .groups import sums
from .steps import dot, minus, norm, normal_of, scaled, store, triangle_at, vector_at
from .vectors import norms, unit


def for_kernels(points: Array, faces: Array) -> tuple[Floats, Longs]:
    """A mesh in the one pair of types for which the kernels of `geometry` are compiled. Copied only if it differs."""
    return np.require(points, np.float64, ["C", "W"]), np.require(faces, np.int64, ["C", "W"])


@loop
def _fill_area_vectors(points: Floats, faces: Longs, vectors: Floats) -> None:
    for face in range(len(faces)):
        store(vectors, face, scaled(normal_of(triangle_at(points, faces, face)), 0.5))


def area_vectors(points: Floats, faces: Array) -> Floats:
    """(F, 3): the normals by the winding, each as long as its triangle's area."""
    vectors = np.empty((len(faces), 3))
    _fill_area_vectors(*for_kernels(points, faces), vectors)
    return vectors


def areas(points: Floats, faces: Array) -> Floats:
    return norms(area_vectors(points, faces))


def normals(points: Floats, faces: Array) -> Floats:
    """(F, 3): unit normals by the winding; zero for a triangle without area."""
    return unit(area_vectors(points, faces))


def vertex_normals(points: Floats, faces: Array) -> Floats:
    """Unit normals, with faces weighed by their angles so that slivers count for no more than they cover."""
    corners = points[faces]
    to_next = np.roll(corners, -1, axis=1) - corners
    to_previous = np.roll(corners, 1, axis=1) - corners
    crosses = np.cross(to_next, to_previous)
    angles = np.arctan2(norms(crosses), np.vecdot(to_next, to_previous))
    weighed = unit(crosses) * angles[..., None]

    used, which = np.unique(faces, return_inverse=True)
    by_vertex = np.zeros(points.shape)
    by_vertex[used] = unit(sums(which.ravel(), weighed.reshape(-1, 3), len(used)))
    return by_vertex


@loop
def _add_cones(points: Floats, faces: Longs, groups: Longs, apexes: Floats, volume: Floats, area: Floats) -> None:
    for face in range(len(faces)):
        triangle = triangle_at(points, faces, face)
        normal = normal_of(triangle)
        group = groups[face]
        volume[group] += dot(normal, minus(triangle[0], vector_at(apexes, group))) / 6
        area[group] += norm(normal) / 2


def volumes_and_areas(points: Floats, faces: Array, groups: Array, apexes: Floats) -> tuple[Floats, Floats]:
    """For each group of faces, the signed volume of its cone from an apex, and its area."""
    volume = np.zeros(len(apexes))
    area = np.zeros(len(apexes))
    groups = np.require(groups, np.int64, ["C", "W"])
    _add_cones(*for_kernels(points, faces), groups, np.array(apexes, float, order="C"), volume, area)
    return volume, area

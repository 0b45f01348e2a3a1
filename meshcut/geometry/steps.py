"""Vector arithmetic for kernels. A vector is a tuple, which lives in registers and needs no allocation."""

import numpy as np

from ..kernels.arrays import Array, Floats
from ..kernels.jit import step

Vector = tuple[float, float, float]
Triangle = tuple[Vector, Vector, Vector]


@step
def vector_at(points: Floats, row: int) -> Vector:
    return points[row, 0], points[row, 1], points[row, 2]


@step
def store(points: Floats, row: int, vector: Vector) -> None:
    points[row, 0], points[row, 1], points[row, 2] = vector


@step
def triangle_at(points: Floats, faces: Array, face: int) -> Triangle:
    return vector_at(points, faces[face, 0]), vector_at(points, faces[face, 1]), vector_at(points, faces[face, 2])


@step
def plus(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@step
def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@step
def scaled(a: Vector, factor: float) -> Vector:
    return factor * a[0], factor * a[1], factor * a[2]


@step
def plus_scaled(a: Vector, factor: float, b: Vector) -> Vector:
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@step
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@step
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@step
def norm(a: Vector) -> float:
    return np.sqrt(dot(a, a))


@step
def normal_of(triangle: Triangle) -> Vector:
    """The normal by the winding, twice as long as the triangle's area."""
    a, b, c = triangle
    return cross(minus(b, a), minus(c, a))

"""What a curve across faces costs: a *rate*, or weight for each length, in every face and along every edge.

A face's rate is the weight of its perimeter over its length. So one edge of weight inf closes both its faces. Along an
edge, a curve pays the least of the edge's own rate and those of its faces, and never more than the edge weighs.
"""

from typing import NamedTuple

import numpy as np

from ...embedding import Embedding
from ...kernels.arrays import INDEX, Floats, Indices, Mask
from ...kernels.jit import loop, step

_SHORTEST = 1e-10  # an edge is unfolded as if it were at least this share of the longest
_EVEN = 1 + 1e-9  # rates within this factor are the same


class Terrain(NamedTuple):
    """A triangulated surface with its rates."""

    tail: Indices
    next: Indices
    face: Indices
    leaving: Indices  # by vertex: one of its darts
    points: Floats
    lengths: Floats  # by edge
    weights: Floats  # by edge
    rates: Floats  # by face and hole; inf closes it, and 0 in a hole lets curves end on its rim
    n_faces: int
    uniform: bool  # whether all that is open has one rate
    cheapest: float  # the least rate
    shortest: float  # the length that edges of no length are given


@loop
def _sum_sides(terrain: Terrain, weights: Floats, perimeters: Floats, free_rims: bool) -> None:
    for dart in range(len(terrain.tail)):
        terrain.leaving[terrain.tail[dart]] = dart
        if not (free_rims and terrain.face[dart ^ 1] >= terrain.n_faces):
            terrain.rates[terrain.face[dart]] += weights[dart >> 1]
            perimeters[terrain.face[dart]] += terrain.lengths[dart >> 1]


@loop
def _weigh_edges(terrain: Terrain, weights: Floats, seed: Indices) -> tuple[float, float]:
    """Returns the least and the greatest finite rate, of faces and of edges that are on no free rim."""
    least = np.inf
    most = 0.0
    for edge in range(len(weights)):
        left, right = terrain.face[2 * edge], terrain.face[2 * edge + 1]
        length = terrain.lengths[edge]
        beside = min(terrain.rates[left], terrain.rates[right])
        weight = np.inf if seed[left] != 0 and seed[left] == seed[right] else weights[edge]
        terrain.weights[edge] = weight if beside == np.inf else min(weight, beside * length)
        is_free = max(left, right) >= terrain.n_faces and terrain.rates[max(left, right)] == 0
        if length > 0 and weight < np.inf and not is_free:
            least = min(least, weight / length)
            most = max(most, weight / length)
    return least, most


def terrain_of(
    embedding: Embedding, points: Floats, lengths: Floats, weights: Floats, seeds: tuple[Mask, Mask] | None = None
) -> Terrain:
    """With the `seeds` of a cut, their faces are closed, and the rims of holes are free."""
    n_faces, size = embedding.n_faces, embedding.n_faces + embedding.n_holes
    leaving = np.empty(embedding.n_vertices, INDEX)
    rates = np.zeros(size)
    shortest = _SHORTEST * float(lengths.max()) or 1.0
    terrain = Terrain(
        *embedding.darts, leaving, points, lengths, np.empty(len(weights)), rates, n_faces, True, 0.0, shortest
    )
    perimeters = np.zeros(size)
    _sum_sides(terrain, weights, perimeters, seeds is not None)
    np.divide(rates, perimeters, out=rates, where=perimeters > 0)
    rates[n_faces:] = np.inf if seeds is None else 0.0

    seed = np.zeros(size, INDEX)
    for number, faces in enumerate(seeds or (), 1):
        seed[:n_faces][faces] = number
        rates[:n_faces][faces] = np.inf
    least, most = _weigh_edges(terrain, weights, seed)
    return terrain._replace(uniform=bool(most <= least * _EVEN), cheapest=min(least, most))


@step
def is_open(terrain: Terrain, face: int) -> bool:
    """Whether a curve may run inside a face."""
    return face < terrain.n_faces and terrain.rates[face] < np.inf


@step
def side_length(terrain: Terrain, dart: int) -> float:
    return max(terrain.lengths[dart >> 1], terrain.shortest)


@step
def cross(a: complex, b: complex) -> float:
    """Positive if b points to the left of a."""
    return a.real * b.imag - a.imag * b.real


@step
def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@step
def apex_beyond(terrain: Terrain, portal: int, left: complex, right: complex) -> complex:
    """Where the far corner of the triangle behind a portal lies in the plane, given the portal's head and tail."""
    from_right = terrain.next[portal ^ 1]
    scale = 1 / side_length(terrain, portal) ** 2
    to_right = side_length(terrain, from_right) ** 2 * scale
    to_left = side_length(terrain, terrain.next[from_right]) ** 2 * scale
    along = (1 + to_left - to_right) / 2
    return left + complex(along, np.sqrt(max(to_left - along * along, 0.0))) * (right - left)

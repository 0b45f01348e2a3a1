"""How much a surface bends across each edge, at a scale relative to the model.

On a dense scan the angle at an edge is mostly noise. The sum of angle × length × (direction ⊗ direction) over the
edges of a patch, over its area, is its curvature tensor (Cohen-Steiner and Morvan, 2003), in which noise cancels.
Overlapping patches gather that sum and spread it back, so the time is linear however many edges a patch has.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.measures import bend_angles, face_areas
from ...kernels.arrays import INDEX, Floats, Indices, Mask
from ...kernels.jit import loop, step
from ...kernels.search import Graph
from ...surface import Surface

_SCALE = 0.02  # the radius of a patch, over the root of its component's area
_STRIP = 1.5  # the width over which a bend is taken, in radii
_CORE = 0.5  # the weight in a patch above which a vertex needs no patch of its own

# A *moment* is a row of seven: xx, yx, yy, zx, zy and zz of the sum above, and then the area.
_AREA = 6


class _Mesh(NamedTuple):
    graph: Graph
    tail: Indices
    points: Floats
    radius: Floats  # by vertex
    lengths: Floats
    angles: Floats
    areas: Floats  # by edge: of its two faces


class _Patch(NamedTuple):
    centres: Indices  # the vertices in the user's order, so that the order and winding of faces do not matter
    vertices: Indices
    weights: Floats
    seen: Indices  # by vertex: the centre of the last patch that looked at it


@step
def _run(mesh: _Mesh, edge: int, axis: int) -> float:
    return mesh.points[mesh.tail[2 * edge], axis] - mesh.points[mesh.tail[2 * edge + 1], axis]


@loop
def _vertex_moments(mesh: _Mesh, moments: Floats) -> None:
    for dart in range(len(mesh.tail)):
        vertex, edge = mesh.tail[dart], dart >> 1
        moments[vertex, _AREA] += mesh.areas[edge] / 6
        share = mesh.angles[edge] / mesh.lengths[edge] / 2 if mesh.lengths[edge] > 0 else 0.0
        for i in range(3):
            for j in range(i + 1):
                moments[vertex, i * (i + 1) // 2 + j] += share * _run(mesh, edge, i) * _run(mesh, edge, j)


@step
def _fill(mesh: _Mesh, patch: _Patch, centre: int) -> int:
    """List the vertices that can be reached from one without leaving its ball, and return their number."""
    patch.vertices[0], patch.weights[0], patch.seen[centre] = centre, 1.0, centre
    at, size = 0, 1
    while at < size:
        for slot in range(mesh.graph.first[patch.vertices[at]], mesh.graph.first[patch.vertices[at] + 1]):
            vertex = mesh.graph.to[slot]
            if patch.seen[vertex] == centre:
                continue
            patch.seen[vertex], squared = centre, 0.0
            for axis in range(3):
                squared += (mesh.points[vertex, axis] - mesh.points[centre, axis]) ** 2
            if squared < mesh.radius[centre] ** 2:
                patch.vertices[size], patch.weights[size] = vertex, (1 - squared / mesh.radius[centre] ** 2) ** 2
                size += 1
        at += 1
    return size


@loop
def _blur(mesh: _Mesh, patch: _Patch, moments: Floats, covered: Mask, total: Floats, blurred: Floats) -> None:
    for centre in patch.centres:
        if covered[centre]:
            continue
        size = _fill(mesh, patch, centre)
        total[:] = 0
        for at in range(size):
            for k in range(_AREA + 1):
                total[k] += patch.weights[at] * moments[patch.vertices[at], k]
        for at in range(size):
            covered[patch.vertices[at]] |= patch.weights[at] > _CORE
            for k in range(_AREA + 1):
                blurred[patch.vertices[at], k] += patch.weights[at] * total[k]


@loop
def _bends(mesh: _Mesh, moments: Floats, bends: Floats) -> None:
    """An edge keeps its own angle to the extent that it, or its faces, span the strip."""
    for edge in range(len(bends)):
        u, v, length = mesh.tail[2 * edge], mesh.tail[2 * edge + 1], mesh.lengths[edge]
        area, strip, across = moments[u, _AREA] + moments[v, _AREA], _STRIP * mesh.radius[u], 0.0
        if length == 0 or area == 0:
            continue
        for i in range(3):
            for j in range(i + 1):
                k = i * (i + 1) // 2 + j
                across += (1 + (i != j)) * (moments[u, k] + moments[v, k]) * _run(mesh, edge, i) * _run(mesh, edge, j)
        own = min(max(length, mesh.areas[edge] / length) / strip, 1.0)
        bends[edge] = own * mesh.angles[edge] + (1 - own) * strip * across / (length * length * area)


def _measure(surface: Surface) -> Floats:
    embedding, areas, n = surface.embedding, face_areas(surface), surface.embedding.n_vertices
    radius = _SCALE * np.sqrt(np.bincount(embedding.face_component[: embedding.n_faces], areas))
    beside = np.append(areas, np.zeros(embedding.n_holes)).take(embedding.face)
    mesh = _Mesh(
        embedding.graph,
        embedding.tail,
        surface.points,
        radius[embedding.vertex_component],
        surface.lengths,
        bend_angles(surface),
        beside[0::2] + beside[1::2],
    )
    order = surface.numbering.vertex_of
    patch = _Patch(order[order >= 0], np.empty(n, INDEX), np.empty(n), np.full(n, -1, INDEX))
    moments, blurred = np.zeros((2, n, _AREA + 1))
    bends = np.zeros(embedding.n_edges)
    _vertex_moments(mesh, moments)
    _blur(mesh, patch, moments, np.zeros(n, bool), np.zeros(_AREA + 1), blurred)
    _bends(mesh, blurred, bends)
    return bends


def broad_bends(surface: Surface) -> Floats:
    """(E,): the angle through which a strip along each edge bends: positive on a ridge, negative in a valley."""
    return surface.cached("broad bends", lambda: _measure(surface))

"""A coarse copy of a fine mesh, on which the global search costs a fraction. Its curves are weighed on the mesh itself.

The vertices are gathered in nearly flat *cells* around some of them. Each face that touches three cells becomes a face
between their centres. If every cell is a disk, that is the same surface, and its edges stand for walks in the mesh. The
vertices on the border of a closed face or a hole are all centres, so that border stays as it is.
"""

from typing import NamedTuple

import numpy as np

from ...embedding import Embedding, glue
from ...geometry.steps import cross, dot, minus, norm, plus, scaled, store, vector_at
from ...geometry.vectors import norms
from ...kernels.arrays import INDEX, Array, Floats, Indices, Mask, wide
from ...kernels.heap import NATURAL
from ...kernels.jit import loop, step
from ...kernels.search import Graph
from .strips import Strip, route_along, strips_of_loop
from .terrain import Terrain

LARGE = 60_000  # vertices; a smaller mesh is searched as it is

_CENTRES = 10_000  # the cells are so large that a flat mesh would have about this many
_WIDEST = 6  # but reach no more edges than this from their centres
_FLAT = np.cos(np.radians(14))  # of the normals in a cell, against that of its centre
_WORTHWHILE = 0.4  # the most centres for each vertex at which a proxy still saves time
_LONG = 6  # an edge is long at this many times the spacing of the vertices
_UNSEEN = 127


class _Clusters(NamedTuple):
    centre: Indices  # by vertex
    hops: Indices  # from there
    homeward: Indices  # the dart that leads there, or -1


class Proxy(NamedTuple):
    embedding: Embedding
    terrain: Terrain
    face_source: Indices  # by face: a face of the mesh, which is closed if it is
    dart_source: Indices  # by dart: one of the mesh that joins the same two cells
    image: Indices  # by edge of the mesh: its edge here, or -1 inside a cell
    homeward: Indices
    mesh: Terrain

    def edges_of(self, walk: Indices) -> Array:
        """The edges of a walk that is homotopic to one in the mesh."""
        edges = self.image[walk >> 1]
        return edges[edges >= 0]

    def strips_in_mesh(self, route: Strip, walk: Indices) -> list[Strip]:
        """Of a closed route, by way of a walk beside it, which goes from centre to centre."""
        darts = np.empty(len(walk) * (2 * _WIDEST + 1), INDEX)
        darts = darts[: _expand(self.mesh.tail, self.homeward, self.dart_source[walk], darts)]
        return strips_of_loop(self.mesh, route_along(self.mesh, darts))


@loop
def _expand(tail: Indices, homeward: Indices, crossings: Indices, darts: Indices) -> int:
    size = 0
    for crossing in crossings:
        start = size
        dart = homeward[tail[crossing]]
        while dart >= 0:
            darts[size] = dart ^ 1
            size += 1
            dart = homeward[tail[dart ^ 1]]
        for i in range((size - start) // 2):
            darts[start + i], darts[size - 1 - i] = darts[size - 1 - i], darts[start + i]
        dart = crossing
        while dart >= 0:
            darts[size] = dart
            size += 1
            dart = homeward[tail[dart ^ 1]]
    return size


@loop
def _find_normals(graph: Graph, points: Floats, normals: Floats) -> float:
    """Returns about the area."""
    area = 0.0
    for vertex in range(len(points)):
        here = vector_at(points, vertex)
        total = 0.0, 0.0, 0.0
        before = minus(vector_at(points, graph.to[graph.first[vertex + 1] - 1]), here)
        for slot in range(graph.first[vertex], graph.first[vertex + 1]):
            spoke = minus(vector_at(points, graph.to[slot & NATURAL] & NATURAL), here)
            total = plus(total, cross(spoke, before))
            before = spoke
        store(normals, vertex, scaled(total, 1 / norm(total)))
        area += norm(total) / 6
    return area


@loop
def _force_centres(terrain: Terrain, longest: float, forced: Mask) -> None:
    """At the ends of the edges on a border, and of long ones: the faces between cells of slivers would fold."""
    for edge in range(len(terrain.weights)):
        left, right = terrain.face[2 * edge] & NATURAL, terrain.face[2 * edge + 1] & NATURAL
        is_beside_closed = max(terrain.rates[left], terrain.rates[right]) == np.inf and terrain.weights[edge] < np.inf
        if is_beside_closed or max(left, right) >= terrain.n_faces or terrain.lengths[edge] > longest:
            forced[terrain.tail[2 * edge]] = forced[terrain.tail[2 * edge + 1]] = True


@step
def _grow(graph: Graph, cells: _Clusters, queue: Indices, count: int, radius: int) -> None:
    """Make the vertices in the queue centres, and give them all that lies nearer to them than to an earlier one."""
    for vertex in queue[:count]:
        cells.centre[vertex] = vertex
        cells.hops[vertex] = 0
        cells.homeward[vertex] = -1
    at = 0
    while at < count and cells.hops[queue[at]] < radius:
        vertex = queue[at] & NATURAL
        hops = cells.hops[vertex] + 1
        for slot in range(graph.first[vertex], graph.first[vertex + 1]):
            other = graph.to[slot & NATURAL] & NATURAL
            if hops < cells.hops[other]:
                cells.centre[other] = cells.centre[vertex]
                cells.hops[other] = hops
                cells.homeward[other] = graph.dart[slot & NATURAL] ^ 1
                queue[count] = other
                count += 1
        at += 1


@loop
def _gather(graph: Graph, normals: Floats, cells: _Clusters, queue: Indices, count: int, radius: int) -> None:
    """The queue starts with the vertices that must be centres."""
    for vertex in range(-1, len(normals)):
        if vertex >= 0:
            if cells.hops[vertex] == 0:
                continue
            is_seen = cells.hops[vertex] != _UNSEEN
            if is_seen and dot(vector_at(normals, vertex), vector_at(normals, cells.centre[vertex])) >= _FLAT:
                continue
            queue[0] = vertex
            count = 1
        _grow(graph, cells, queue, count, radius)


@loop
def _list_sides(terrain: Terrain, centre: Indices, sides: Indices) -> int:
    """List the three darts of each face that touches three cells."""
    count = 0
    for edge in range(len(terrain.weights)):
        a, b = centre[terrain.tail[2 * edge] & NATURAL], centre[terrain.tail[2 * edge + 1] & NATURAL]
        for dart in range(2 * edge, 2 * edge + 2 * (a != b)):
            second = terrain.next[dart] & NATURAL
            third = terrain.next[second] & NATURAL
            apex = centre[terrain.tail[third]]
            if dart < min(second, third) and apex != a and apex != b and terrain.face[dart] < terrain.n_faces:
                sides[count], sides[count + 1], sides[count + 2] = dart, second, third
                count += 3
    return count


@loop
def _follow_borders(terrain: Terrain, cells: _Clusters, sides: Indices, links: Indices, image: Indices) -> None:
    """Follow the border between two cells from each side.

    A row of `links` gets the dart of the side where it ends, or -1 at a hole, and the shortest way across it. The edges
    that it crosses get the side's number as their `image`.
    """
    for side in range(len(sides)):
        dart = best = wide(sides[side])
        while True:
            image[dart >> 1] = side
            hops = cells.hops[terrain.tail[dart]] + cells.hops[terrain.tail[dart ^ 1]]
            if hops < cells.hops[terrain.tail[best]] + cells.hops[terrain.tail[best ^ 1]]:
                best = dart
            from_tail = wide(terrain.next[dart ^ 1])
            apex = cells.centre[terrain.tail[from_tail ^ 1]]
            if terrain.face[dart ^ 1] >= terrain.n_faces:
                links[side, 0] = -1
                break
            if apex == cells.centre[terrain.tail[dart ^ 1]]:
                dart = from_tail
            elif apex == cells.centre[terrain.tail[dart]]:
                dart = wide(terrain.next[from_tail])
            else:
                links[side, 0] = dart ^ 1
                break
        links[side, 1] = best


def _cells_of(embedding: Embedding, normals: Floats, forced: Mask) -> _Clusters:
    n = embedding.n_vertices
    cells = _Clusters(np.empty(n, INDEX), np.full(n, _UNSEEN, INDEX), np.empty(n, INDEX))
    queue = np.empty(n, INDEX)
    count = int(np.count_nonzero(forced))
    queue[:count] = np.flatnonzero(forced)
    _gather(embedding.graph, normals, cells, queue, count, int(np.clip(np.sqrt(n / _CENTRES), 2, _WIDEST)))
    return cells


def _is_no_disk(embedding: Embedding, centre: Indices) -> Mask:
    """By vertex: whether its cell has a loop that no faces of the cell fill."""
    own = centre[embedding.tail]
    is_inner = own[0::2] == own[1::2]
    fills = np.repeat(is_inner, 2) & is_inner[embedding.next >> 1] & (embedding.face < embedding.n_faces)
    n_vertices, n_edges, n_corners = (
        np.bincount(c, minlength=len(centre)) for c in (centre, own[0::2][is_inner], own[fills])
    )
    return (n_vertices - n_edges + n_corners // 3 != 1)[centre]


def _terrain_between(terrain: Terrain, coarse: Embedding, centres: Indices, faces: Indices, darts: Indices) -> Terrain:
    points = terrain.points[centres]
    lengths = norms(points[coarse.tail[0::2]] - points[coarse.tail[1::2]])
    rates = np.append(terrain.rates[faces], terrain.rates[terrain.n_faces :])
    mesh_weights = terrain.weights[darts[0::2] >> 1]
    weights = np.where(coarse.boundary | np.isinf(mesh_weights), mesh_weights, terrain.cheapest * lengths)
    leaving = np.empty(coarse.n_vertices, INDEX)
    leaving[coarse.tail] = np.arange(len(coarse.tail))
    between = terrain._replace(tail=coarse.tail, next=coarse.next, face=coarse.face, n_faces=coarse.n_faces)
    return between._replace(leaving=leaving, points=points, lengths=lengths, weights=weights, rates=rates)


def _proxy_of(embedding: Embedding, terrain: Terrain, cells: _Clusters) -> Proxy | None:
    """None unless every cell is a disk."""
    sides = np.empty(len(terrain.tail), INDEX)
    sides = sides[: _list_sides(terrain, cells.centre, sides)].copy()
    links, image = np.empty((len(sides), 2), INDEX), np.full(embedding.n_edges, -1, INDEX)
    _follow_borders(terrain, cells, sides, links, image)
    order = np.argsort(sides).astype(INDEX)
    twin = np.where(links[:, 0] < 0, INDEX(-1), order[np.searchsorted(sides[order], links[:, 0])])
    coarse, darts = glue(np.roll(np.arange(len(sides), dtype=INDEX).reshape(-1, 3), -1, axis=1).ravel(), twin)
    euler = [each.n_vertices - each.n_edges + each.n_faces for each in (coarse, embedding)]
    if euler[0] != euler[1] or coarse.n_vertices != np.count_nonzero(cells.hops == 0):
        return None

    dart_source = np.empty(len(coarse.tail), INDEX)
    dart_source[darts ^ 1] = links[:, 1] ^ 1
    dart_source[darts] = links[:, 1]
    centres = np.empty(coarse.n_vertices, INDEX)
    centres[coarse.tail[darts]] = cells.centre[terrain.tail[sides]]
    faces = terrain.face[sides[0::3]]
    between = _terrain_between(terrain, coarse, centres, faces, dart_source)
    return Proxy(coarse, between, faces, dart_source, np.append(darts >> 1, INDEX(-1))[image], cells.homeward, terrain)


def proxy_of(embedding: Embedding, terrain: Terrain) -> Proxy | None:
    """None for a mesh that is small or rough, or whose rates differ."""
    if embedding.n_vertices < LARGE or not terrain.uniform:
        return None
    normals = np.empty((embedding.n_vertices, 3))
    spacing = np.sqrt(_find_normals(embedding.graph, terrain.points, normals) / embedding.n_vertices)
    forced = np.zeros(embedding.n_vertices, bool)
    _force_centres(terrain, _LONG * spacing, forced)
    for _ in range(3):
        cells = _cells_of(embedding, normals, forced)
        if np.count_nonzero(cells.hops == 0) > _WORTHWHILE * embedding.n_vertices:
            break
        if proxy := _proxy_of(embedding, terrain, cells):
            return proxy
        forced |= (cells.hops == 0) | _is_no_disk(embedding, cells.centre)
    return None

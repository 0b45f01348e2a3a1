"""Following a guide across the faces.

The side of a vertex is its distance across the nearest stretch of the guide, and the curve is where that is 0. Which
stretch is nearest is decided along the surface, so a curve keeps to its own sheet of a thin wall.
"""

from typing import NamedTuple

import numpy as np

from ...embedding import Darts
from ...geometry.steps import Vector, dot, minus, norm, plus_scaled, vector_at
from ...geometry.vectors import norms
from ...kernels.arrays import INDEX, Floats, Indices, Longs, Mask, wide
from ...kernels.heap import pop
from ...kernels.jit import loop, step
from ...kernels.search import Network, Search, begin, network_of, new_search, reach, reached, relax
from ...surface import Surface
from .network import BorderNetwork, Strands

_RELAXATIONS = 4  # more take out no more of the kinks that a rough surface leaves
_STARTS = 8  # the places from which a loop is sought


class Steps(NamedTuple):
    """Curves as steps between places on edges."""

    darts: Longs  # (k, 2) that each step starts and ends on
    shares: Floats  # (k, 2) of the way along those
    row: Longs  # the dart of the border network that a step is near
    rank: Longs  # the first row of its strand, by which the strands of a border are in order

    def where(self, chosen: Mask | Longs) -> "Steps":
        return Steps(self.darts[chosen], self.shares[chosen], self.row[chosen], self.rank[chosen])

    def edges(self, surface: Surface) -> Longs:
        """(k, 2, 2): the vertices of `darts`."""
        return surface.embedding.tail[np.stack([self.darts, self.darts ^ 1], axis=2)].astype(np.int64)

    def ends(self, surface: Surface) -> Floats:
        """(k, 2, 3): where each starts and ends."""
        edges = surface.points[self.edges(surface)]
        return edges[:, :, 0] + self.shares[..., None] * (edges[:, :, 1] - edges[:, :, 0])


def joined(*several: Steps) -> Steps:
    return Steps(*map(np.concatenate, zip(*several, strict=True)))


def along_edges(network: BorderNetwork, rows: Longs) -> Steps:
    """Some darts as they are."""
    return Steps(network.darts[rows, None].repeat(2, axis=1), np.tile([0.0, 1.0], (len(rows), 1)), rows, rows)


def relaxed(surface: Surface, steps: Steps) -> Steps:
    """Slide each inner place along its edge, towards where the way between its neighbours is shortest."""
    inner = np.flatnonzero(steps.rank[:-1] == steps.rank[1:])
    edges = surface.points[steps.edges(surface)]
    starts, ways = edges[:, :, 0], edges[:, :, 1] - edges[:, :, 0]
    start, way = starts[inner, 1], ways[inner, 1]
    squared = np.vecdot(way, way) + 1e-300
    shares = steps.shares.copy()
    for _ in range(_RELAXATIONS):
        ends = starts + shares[..., None] * ways
        offsets = np.stack([ends[inner, 0], ends[inner + 1, 1]]) - start
        along = np.vecdot(offsets, way) / squared
        gaps = norms(offsets - along[..., None] * way) + 1e-300
        best = ((along * gaps[::-1]).sum(axis=0) / gaps.sum(axis=0)).clip(0, 1)
        shares[inner, 1] = shares[inner + 1, 0] = (shares[inner, 1] + best) / 2
    return steps._replace(shares=shares)


class _TracedMesh(NamedTuple):
    darts: Darts
    leaving: Indices  # the dart of each slot of the network
    network: Network
    points: Floats
    n_faces: int
    search: Search  # its last run has reached the vertices around one strand
    home: Longs  # for those, the strand's nearest node
    order: Indices  # those that it has settled, nearest first
    is_near: Mask  # the vertices that any run has reached


class _Course(NamedTuple):
    strands: Strands
    points: Floats  # of the guide, by node
    across: Floats


class _Passed(NamedTuple):
    """The places of the curves so far."""

    darts: Longs
    shares: Floats
    nodes: Longs


@loop
def _surround(terrain: _TracedMesh, strands: Strands, strand: int, radii: Floats) -> int:
    """Search from a strand's vertices. Returns how many vertices are within the radius of their nearest node."""
    search = terrain.search
    begin(search, 0)
    for node in range(strands.first[strand], strands.first[strand + 1]):
        reach(search, strands.vertex[node], 0.0, -1)
        terrain.home[strands.vertex[node]] = node
    count = 0
    while search.heap.size[0] > 0:
        vertex = wide(pop(search.heap))
        terrain.is_near[vertex] = True
        if search.via[vertex] >= 0:
            terrain.home[vertex] = terrain.home[terrain.darts.tail[terrain.leaving[search.via[vertex]]]]
        if search.distance[vertex] <= radii[terrain.home[vertex]]:
            terrain.order[count] = vertex
            count += 1
            relax(search, terrain.network, vertex)
    return count


@step
def _gap(course: _Course, node: int, point: Vector) -> float:
    offset = minus(point, vector_at(course.points, node))
    return dot(offset, offset)


@loop
def _side(terrain: _TracedMesh, course: _Course, vertex: int) -> float:
    """How far a vertex lies to the left of the guide."""
    strands, point, node = course.strands, vector_at(terrain.points, vertex), terrain.home[vertex]
    if strands.vertex[node] == vertex and (strands.previous[node] == node or strands.next[node] == node):
        return 0.0
    while True:
        ahead, behind = strands.next[node], strands.previous[node]
        if ahead == node or (behind != node and _gap(course, behind, point) < _gap(course, ahead, point)):
            ahead = behind
        if not _gap(course, ahead, point) < _gap(course, node, point):
            break
        node = ahead

    here, across = vector_at(course.points, node), vector_at(course.across, node)
    way = minus(vector_at(course.points, ahead), here)
    share = min(max(dot(minus(point, here), way) / (dot(way, way) + 1e-300), 0.0), 1.0)
    across = plus_scaled(across, share, minus(vector_at(course.across, ahead), across))
    return dot(minus(point, plus_scaled(here, share, way)), across)


@step
def _crossing(terrain: _TracedMesh, course: _Course, dart: int) -> float:
    """Where a dart passes from the right of the guide to its left, or -1."""
    tail, head = wide(terrain.darts.tail[dart]), wide(terrain.darts.tail[dart ^ 1])
    if not (reached(terrain.search, tail) and reached(terrain.search, head)):
        return -1.0
    low, high = _side(terrain, course, tail), _side(terrain, course, head)
    return low / (low - high) if low <= 0 < high else -1.0


@step
def _point_on(terrain: _TracedMesh, dart: int, share: float) -> Vector:
    tail = vector_at(terrain.points, terrain.darts.tail[dart])
    return plus_scaled(tail, share, minus(vector_at(terrain.points, terrain.darts.tail[dart ^ 1]), tail))


@step
def _note(terrain: _TracedMesh, passed: _Passed, size: int, dart: int, share: float) -> int:
    passed.darts[size] = dart
    passed.shares[size] = share
    passed.nodes[size] = terrain.home[terrain.darts.tail[dart ^ (share > 0.5)]]
    return size + 1


@loop
def _walk(terrain: _TracedMesh, course: _Course, passed: _Passed, size: int, start: int, goal: int) -> int:
    """Go from a crossed dart to the vertex `goal`, or with -1 back to the dart. Returns the size, negated if lost."""
    darts, dart, n_before = terrain.darts, start, size
    while size + 2 < len(passed.darts):
        share = _crossing(terrain, course, dart)
        if share < 0:
            break
        size = _note(terrain, passed, size, dart, share)
        if dart == start and size > n_before + 1:
            return size if goal < 0 else -size
        if darts.tail[dart] == goal:
            return size
        if darts.face[dart ^ 1] >= terrain.n_faces:
            break
        dart = wide(darts.next[dart ^ 1])
        apex = wide(darts.tail[dart ^ 1])
        if apex == goal:
            return _note(terrain, passed, size, dart, 1.0)
        if reached(terrain.search, apex) and _side(terrain, course, apex) <= 0:
            dart = wide(darts.next[dart])
    return -size


@step
def _trace_path(terrain: _TracedMesh, course: _Course, strand: int, passed: _Passed, size: int) -> int:
    """Leave the first pin through the face in which the curve runs most nearly as its guide."""
    strands = course.strands
    node = strands.first[strand]
    pin, goal = strands.vertex[node], strands.vertex[strands.first[strand + 1] - 1]
    origin = vector_at(terrain.points, pin)
    heading = minus(vector_at(course.points, node + 1), origin)
    best, best_cosine = -1, -np.inf
    for slot in range(terrain.network.first[pin], terrain.network.first[pin + 1]):
        spoke = wide(terrain.leaving[slot])
        opposite = wide(terrain.darts.next[spoke])
        share = _crossing(terrain, course, opposite) if terrain.darts.face[spoke] < terrain.n_faces else -1.0
        way = minus(_point_on(terrain, opposite, share), origin)
        if share >= 0 and dot(way, heading) / norm(way) > best_cosine:
            best, best_cosine = spoke, dot(way, heading) / norm(way)
    if best < 0:
        return -size
    size = _note(terrain, passed, size, best, 0.0)
    return _walk(terrain, course, passed, size, wide(terrain.darts.next[best]), goal)


@step
def _trace_loop(terrain: _TracedMesh, course: _Course, strand: int, n_near: int, passed: _Passed, size: int) -> int:
    """Start near the strand. A curve that passes few of its nodes is some other one, around a bump."""
    n_nodes = course.strands.first[strand + 1] - course.strands.first[strand]
    lost = -size
    n_starts = 0
    i = 0
    while i < n_near and n_starts < _STARTS:
        vertex = terrain.order[i]
        i += 1
        for slot in range(terrain.network.first[vertex], terrain.network.first[vertex + 1]):
            dart = wide(terrain.leaving[slot]) ^ (_side(terrain, course, wide(vertex)) > 0)
            if _crossing(terrain, course, dart) >= 0:
                end = _walk(terrain, course, passed, size, dart, wide(-1))
                if end > size + n_nodes // 4:
                    return end
                lost = -abs(end)
                n_starts += 1
                i += n_nodes // _STARTS
                break
    return lost


@loop
def _trace(terrain: _TracedMesh, course: _Course, strand: int, n_near: int, passed: _Passed, size: int) -> int:
    if size + 2 >= len(passed.darts):
        return -size
    if course.strands.closed[strand]:
        return _trace_loop(terrain, course, strand, n_near, passed, size)
    return _trace_path(terrain, course, strand, passed, size)


@loop
def _trace_all(
    terrain: _TracedMesh, course: _Course, radii: Floats, passed: _Passed, first: Longs, lost: Longs
) -> None:
    for strand in range(len(lost)):
        n_near = _surround(terrain, course.strands, strand, radii)
        end = _trace(terrain, course, strand, n_near, passed, first[strand])
        first[strand + 1] = max(end, first[strand])
        if end <= 0:
            lost[strand] = passed.nodes[-end - 1] if -end > first[strand] else course.strands.first[strand]


class Tracer:
    """Traces the strands of one surface, and remembers the vertices near them."""

    def __init__(self, surface: Surface) -> None:
        embedding = surface.embedding
        n_vertices = embedding.n_vertices
        self.is_near = np.zeros(n_vertices, bool)
        self._terrain = _TracedMesh(
            embedding.darts,
            embedding.graph.dart,
            network_of(embedding.graph, surface.lengths),
            surface.points,
            embedding.n_faces,
            new_search(n_vertices),
            np.empty(n_vertices, np.int64),
            np.empty(n_vertices, INDEX),
            self.is_near,
        )
        self._surrounded = -1, 0  # the strand that `sections` has searched around last, and the vertices that it found
        room = 4 * embedding.n_edges
        self._passed = _Passed(np.empty(room, np.int64), np.empty(room), np.empty(room, np.int64))

    def _steps(self, strands: Strands, starts: Longs, strand: Longs) -> Steps:
        places = starts[:, None] + np.arange(2)
        darts, shares, nodes = self._passed
        return Steps(darts[places], shares[places], strands.row[nodes[starts]], strands.row[strands.first[strand]])

    def trace(self, strands: Strands, points: Floats, across: Floats, radii: Floats) -> tuple[Steps, Longs]:
        """The curve of each guide within the radii of its nodes, and the node where each was lost, or -1."""
        lost = np.full(len(strands.closed), -1, np.int64)
        first = np.zeros(len(lost) + 1, np.int64)
        course = _Course(strands, np.ascontiguousarray(points), np.ascontiguousarray(across))
        self._surrounded = -1, 0
        _trace_all(self._terrain, course, radii, self._passed, first, lost)
        strand = np.repeat(np.arange(len(lost)), np.diff(first))
        starts = np.flatnonzero(strand[:-1] == strand[1:])
        return self._steps(strands, starts, strand[starts]), lost

    def sections(self, strands: Strands, strand: int, radius: float, planes: Floats) -> list[Steps | None]:
        """One strand's curve in each plane (point, normal), or None where there is none within the radius."""
        if self._surrounded[0] != strand:
            self._surrounded = strand, _surround(self._terrain, strands, strand, np.full(len(strands.row), radius))
        n_near = self._surrounded[1]
        own = slice(strands.first[strand], strands.first[strand + 1])
        vertices = self._terrain.points[strands.vertex[own]]
        course = _Course(strands, np.empty((len(strands.row), 3)), np.empty((len(strands.row), 3)))
        found: list[Steps | None] = []
        for point, normal in planes:
            course.points[own] = vertices - np.outer((vertices - point) @ normal, normal)
            course.across[own] = normal
            size = _trace(self._terrain, course, strand, n_near, self._passed, 0)
            found.append(self._steps(strands, np.arange(size - 1), np.full(size - 1, strand)) if size > 0 else None)
        return found

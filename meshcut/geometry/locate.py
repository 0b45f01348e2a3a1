"""Finding on which edges the points of a polyline lie, by following it from face to face.

Following, and not looking each point up, keeps a curve on its own sheet where two sheets touch. Where both
sheets lie beside the last point, only later points tell which is right, so the best few ways are all followed.
"""

from typing import NamedTuple

import numpy as np

from ..embedding import Darts
from ..errors import InputError
from ..kernels.arrays import INDEX, Floats, Indices, Mask
from ..kernels.jit import loop, step
from ..results import Track
from ..surface import Surface
from .slivers import plump_points
from .tracks import track_across

_SNAP = 1e-7  # points this close, as a share of their edge, are one point
_OFF = 1e-4  # how far from its edge a point may be, as a share of the polyline's length
_WAYS = 8


class _Ways(NamedTuple):
    """The best ways to follow a line, each array by point and way."""

    edge: Indices
    share: Floats  # of the way along the edge's even dart; exactly 0 or 1 at a vertex
    place: Indices  # the vertex that the point is on, or -1 less its edge
    before: Indices  # the way at the point before
    error: Floats  # the sum of the squared distances so far; inf for no way


class _Ground(NamedTuple):
    darts: Darts
    points: Floats
    n_faces: int


@step
def _project(mesh: _Ground, edge: int, point: Floats) -> tuple[float, float]:
    """The squared distance from a point to an edge, and the share of the edge at which it is nearest."""
    a, b = mesh.points[mesh.darts.tail[2 * edge]], mesh.points[mesh.darts.tail[2 * edge + 1]]
    along, squared, gap = 0.0, 0.0, 0.0
    for axis in range(3):
        along += (point[axis] - a[axis]) * (b[axis] - a[axis])
        squared += (b[axis] - a[axis]) ** 2
    share = min(max(along / squared, 0.0), 1.0) if squared > 0 else 0.0
    for axis in range(3):
        gap += (point[axis] - a[axis] - share * (b[axis] - a[axis])) ** 2
    return gap, 0.0 if share < _SNAP else 1.0 if share > 1 - _SNAP else share


@step
def _offer(mesh: _Ground, ways: _Ways, line: Floats, i: int, side: int, before: int, limit: float) -> None:
    """Try point i on a side of a face. It takes the row of a worse way to the same place, or else of the worst."""
    gap, share = _project(mesh, side >> 1, line[i])
    if gap > limit:
        return
    error = gap + (ways.error[i - 1, before] if i > 0 else 0.0)
    place = mesh.darts.tail[(side & ~1) + int(share == 1)] if share == 0 or share == 1 else -1 - (side >> 1)
    way = 0
    for other in range(_WAYS):
        if ways.error[i, other] < np.inf and ways.place[i, other] == place:
            way = other
            break
        if ways.error[i, other] > ways.error[i, way]:
            way = other
    if error < ways.error[i, way]:
        ways.error[i, way], ways.place[i, way], ways.before[i, way] = error, place, before
        ways.edge[i, way], ways.share[i, way] = side >> 1, share


@step
def _advance(mesh: _Ground, ways: _Ways, line: Floats, i: int, before: int, limit: float) -> None:
    """Try point i on the sides of the faces at a way's point i - 1."""
    start = dart = 2 * ways.edge[i - 1, before] + int(ways.share[i - 1, before] == 1)
    while True:
        side = dart
        for _ in range(3 if mesh.darts.face[dart] < mesh.n_faces else 0):
            _offer(mesh, ways, line, i, side, before, limit)
            side = mesh.darts.next[side]
        dart = mesh.darts.next[dart ^ 1] if ways.place[i - 1, before] >= 0 else dart ^ 1
        if dart == start:
            return


@loop
def _follow(mesh: _Ground, ways: _Ways, line: Floats, edge: int, limit: float) -> None:
    """Follow a line from an edge, in every way that keeps each point within a squared distance."""
    _offer(mesh, ways, line, 0, 2 * edge, 0, limit)
    for i in range(1, len(line)):
        for before in range(_WAYS):
            if ways.error[i - 1, before] < np.inf:
                _advance(mesh, ways, line, i, before, limit)


@loop
def _edges_near(mesh: _Ground, point: Floats, limit: float, near: Mask) -> None:
    for edge in range(len(near)):
        near[edge] = _project(mesh, edge, point)[0] <= limit


def _ways_from(mesh: _Ground, line: Floats, edge: int, limit: float) -> _Ways:
    shape = len(line), _WAYS
    edges, place, before = np.zeros((3, *shape), INDEX)
    ways = _Ways(edges, np.zeros(shape), place, before, np.full(shape, np.inf))
    _follow(mesh, ways, line, edge, limit)
    if np.array_equal(line[0], line[-1]):  # a loop should end on the sheet where it starts
        ways.error[-1, place[-1] != place[0, 0]] += limit
    return ways


def _best_track(surface: Surface, ways: _Ways) -> Track:
    chosen = [int(ways.error[-1].argmin())]
    for row in ways.before[:0:-1].tolist():
        chosen.append(row[chosen[-1]])
    at = np.arange(len(chosen)), np.array(chosen[::-1])
    return track_across(surface, 2 * ways.edge[at], ways.share[at])


def locate(surface: Surface, line: Floats) -> Track | None:
    """The track of a polyline that bends only on edges, in time linear in the mesh. None if it has no length."""
    embedding = surface.embedding
    line = np.array(line, float, order="C")
    limit = (_OFF * np.linalg.norm(np.diff(line, axis=0), axis=1).sum()) ** 2
    if limit == 0:
        return None
    mesh, near = _Ground(embedding.darts, plump_points(surface), embedding.n_faces), np.empty(embedding.n_edges, bool)
    _edges_near(mesh, line[0], limit, near)
    found = (_ways_from(mesh, line, edge, limit) for edge in np.flatnonzero(near).tolist())
    best = min(found, key=lambda ways: ways.error[-1].min(), default=None)
    if best is None or best.error[-1].min() == np.inf:
        raise InputError(
            "a geodesic is off this mesh, or runs where faces are flat or overlap; pass the surface that "
            "it came from, or cut along the curves that it was straightened from"
        )
    return _best_track(surface, best)

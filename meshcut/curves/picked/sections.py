"""The loop in which a plane meets a surface, followed from face to face so that it costs only its own length.

A vertex in the plane counts as below it, so every section is closed. Across a hole it runs straight.
"""

from typing import NamedTuple

import numpy as np

from ...embedding import Darts
from ...geometry.measures import triangles
from ...geometry.slivers import plump_points
from ...geometry.tracks import track_across
from ...kernels.arrays import INDEX, Array, Floats, Indices, Mask
from ...kernels.jit import loop, step
from ...kernels.search import Graph
from ...results import Track
from ...surface import Surface
from ..selections.picks import nearest_place

_SNAP = 1e-6  # a vertex this near a plane is in it, as a share of the size of the face where the section starts
_CLIMBS = 6  # the places on a section from which a parallel one is sought
_FLAT = 1e-4  # how far a planar polyline may be from its plane, as a share of its extent


class _Sliceable(NamedTuple):
    darts: Darts
    graph: Graph
    points: Floats


class _Plane(NamedTuple):
    origin: Floats
    normal: Floats
    level: float  # along the normal, from the origin
    snap: float


@step
def _height(mesh: _Sliceable, plane: _Plane, dart: int) -> float:
    """Of a dart's tail."""
    height = -plane.level
    for axis in range(3):
        height += (mesh.points[mesh.darts.tail[dart], axis] - plane.origin[axis]) * plane.normal[axis]
    return height if abs(height) > plane.snap else 0.0


@step
def _climb(mesh: _Sliceable, plane: _Plane, dart: int) -> int:
    """Go on uphill from a dart whose tail is below the plane, to one that crosses it; -1 at a summit."""
    while _height(mesh, plane, dart ^ 1) <= 0:
        vertex, best = mesh.darts.tail[dart ^ 1], dart
        for slot in range(mesh.graph.first[vertex], mesh.graph.first[vertex + 1]):
            if _height(mesh, plane, mesh.graph.dart[slot] ^ 1) > _height(mesh, plane, best ^ 1):
                best = mesh.graph.dart[slot]
        if best == dart:
            return -1
        dart = best
    return dart


@loop
def _follow(mesh: _Sliceable, plane: _Plane, start: int, crossed: Indices, points: Floats) -> int:
    """List the upward darts that a section crosses, and where. Returns their number."""
    start = dart = _climb(mesh, plane, start) if _height(mesh, plane, start) <= 0 else -1
    count = 0
    while dart >= 0 and (count == 0 or dart != start):
        low, high = _height(mesh, plane, dart), _height(mesh, plane, dart ^ 1)
        a, b = mesh.points[mesh.darts.tail[dart]], mesh.points[mesh.darts.tail[dart ^ 1]]
        for axis in range(3):
            points[count, axis] = a[axis] + (b[axis] - a[axis]) * (low / (low - high))
        crossed[count] = dart
        count += 1
        while _height(mesh, plane, dart ^ 1) > 0:
            dart = mesh.darts.next[dart]
        dart ^= 1
    return count


def axes_across(normal: Floats) -> Floats:
    """(2, 3): unit vectors at right angles to a unit normal and to each other."""
    x, y, z = normal.tolist()
    sign = 1.0 if z >= 0 else -1.0
    a = -1 / (sign + z)
    return np.array([[1 + sign * x * x * a, sign * x * y * a, -sign * x], [x * y * a, sign + y * y * a, -y]])


def area_and_centre(polygon: Array) -> tuple[float, complex]:
    """The signed area and the centroid of a polygon of complex numbers. Without area, the centroid is 0."""
    ahead = np.append(polygon[1:], polygon[0])
    fans = (polygon.conj() * ahead).imag / 2
    area = float(fans.sum())
    return area, complex(fans @ (polygon + ahead) / (3 * area)) if area else 0j


class Section(NamedTuple):
    """A closed polygon in a plane."""

    normal: Floats
    darts: Indices  # crossed upwards
    points: Floats  # one on each dart
    bridges: Mask  # which steps to the next point cross a hole
    length: float
    bridged: float  # the length of those steps
    radius: float  # of a circle of its area
    centre: Floats  # of its area, from the slicer's place


class Slicer:
    """Makes the sections through the place on a surface that is nearest to a point, and parallel ones."""

    def __init__(self, surface: Surface, point: Floats, points: Floats | None = None) -> None:
        """`points` may stand in for the surface's, if they lie close to them."""
        embedding, points = surface.embedding, surface.points if points is None else points
        self._mesh, self._n_faces = _Sliceable(embedding.darts, embedding.graph, points), embedding.n_faces
        self._crossed, self._points = np.empty(embedding.n_edges, INDEX), np.empty((embedding.n_edges, 3))
        face, self.place = nearest_place(surface, point)
        corners = triangles(surface)[face]
        spokes = embedding.graph.dart[embedding.graph.first[corners[0]] : embedding.graph.first[corners[0] + 1]]
        side = spokes[embedding.face[spokes] == face][0]
        self._sides = np.array([side, embedding.next[side], embedding.next[embedding.next[side]]])
        self.corners: Floats = points[embedding.tail[self._sides]]
        self._snap = _SNAP * float(surface.lengths[self._sides >> 1].max())

    def _section(self, normal: Floats, level: float, start: int) -> Section | None:
        count = _follow(self._mesh, _Plane(self.place, normal, level, self._snap), start, self._crossed, self._points)
        if count == 0:
            return None
        darts, points, axes = self._crossed[:count].copy(), self._points[:count].copy(), axes_across(normal)
        here: Array = (points - self.place) @ axes.T @ [1, 1j]
        steps = abs(np.append(here[1:], here[0]) - here)
        length = float(steps.sum())
        area, centre = area_and_centre(here)
        if abs(area) <= (_SNAP * length) ** 2 or length <= self._snap:
            return None
        bridges = self._mesh.darts.face[darts] >= self._n_faces
        middle = centre.real * axes[0] + centre.imag * axes[1] + level * normal
        return Section(normal, darts, points, bridges, length, steps @ bridges, (abs(area) / np.pi) ** 0.5, middle)

    def through(self, normal: Floats) -> Section | None:
        """The section through the place, with this normal or its opposite. None if it encloses nothing."""
        for way in (normal, -normal):
            heights = (self.corners - self.place) @ way
            top = int(heights.argmax())
            rising = self._sides[top - 1] if heights[top - 1] <= heights[top - 2] else self._sides[top] ^ 1
            if (section := self._section(way, 0.0, int(rising))) is not None:
                return section
        return None

    def parallel(self, section: Section, offset: float) -> Section | None:
        """The section that one becomes when its plane moves so far along its normal. None if it vanishes."""
        for dart in section.darts[:: -(-len(section.darts) // _CLIMBS)].tolist():
            normal, start = (section.normal, dart) if offset > 0 else (-section.normal, dart ^ 1)
            if (found := self._section(normal, abs(offset), start)) is not None:
                return found
        return None


def outline_of(section: Section, tape: bool) -> Floats:
    """The points of a section, or those of its convex hull."""
    if not tape:
        return section.points
    from scipy.spatial import ConvexHull

    return section.points[ConvexHull((section.points - section.points[0]) @ axes_across(section.normal).T).vertices]


def tracks_of(surface: Surface, section: Section) -> list[Track]:
    """A section as one loop, or as the paths between the holes that it bridges."""
    tails, heads = surface.points[surface.embedding.tail[[section.darts, section.darts ^ 1]]]
    shares = np.clip(np.vecdot(section.points - tails, heads - tails) / np.vecdot(heads - tails, heads - tails), 0, 1)
    steps = np.arange(len(shares))
    if section.bridges.any():
        starts = 1 + np.flatnonzero(section.bridges)
        parts = np.split(np.roll(steps, -starts[0]), starts[1:] - starts[0])
    else:
        parts = [np.append(steps, 0)]
    tracks = (track_across(surface, section.darts[part], shares[part]) for part in parts)
    return [track for track in tracks if len(track.faces)]


def without_repeats(line: Floats) -> Floats:
    """A polyline without steps of no length."""
    return line[np.append(True, np.diff(line, axis=0).any(axis=1))]


def beneath(surface: Surface, line: Floats) -> list[Floats]:
    """The polylines on a surface under a girth that bridges hollows or holes. Empty if the line is no girth."""
    if len(line) < 4 or not np.array_equal(line[0], line[-1]):
        return []
    offsets = line - line[0]
    normal, slack = np.linalg.svd(offsets, full_matrices=False)[2][2], _FLAT * np.ptp(line, axis=0).max()
    section = Slicer(surface, line[0], plump_points(surface)).through(normal)  # as `cut_open` sees flat faces
    if section is None or abs(offsets @ normal).max() > slack:
        return []
    from scipy.spatial import KDTree

    if KDTree(section.points).query(line)[0].max() > slack:
        return []
    if not section.bridges.any():
        return [without_repeats(np.vstack([section.points, section.points[:1]]))]
    starts = 1 + np.flatnonzero(section.bridges)
    return [*map(without_repeats, np.split(np.roll(section.points, -starts[0], axis=0), starts[1:] - starts[0]))]

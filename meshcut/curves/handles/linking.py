"""Linking numbers over Z2 between the loops of a surface and their copies lifted a hair off it.

Two closed curves are linked if, seen from any generic direction, one passes over the other an odd number of
times. Only the parity is counted, so nothing is integrated or rounded. A tree of boxes finds the crossings, in
about log n steps for each segment.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.box_tree import START, BoxTree, box_of, box_tree, next_slot
from ...geometry.groups import bounds
from ...geometry.measures import outward_signs
from ...geometry.vectors import OBLIQUE_FRAME, norms, unit
from ...kernels.arrays import Floats, Indices, Longs, Mask
from ...kernels.jit import loop, step
from ...surface import Surface
from .turns import clear_turns

# Vertices move this share of the way to their neighbours. That gives flat faces an area, and parts sheets
# that only touch, such as the two caps of a removed handle.
_RELAX = 1e-6
_LIFT = 1e-8  # in edge lengths; well under `_RELAX`, to fit between those sheets
_STATION = 0.37  # how far along its darts a lifted loop crosses them; any value that meshes do not favour


class _SpaceCurves(NamedTuple):
    """Polygons in view coordinates. Segment i starts at point i."""

    points: Floats
    segments: Longs  # (n, 2)
    polygon: Longs  # by segment, ascending

    def among(self, wanted: range) -> "_SpaceCurves":
        """Some consecutive polygons, numbered from 0."""
        start, stop = np.searchsorted(self.polygon, [wanted.start, wanted.stop])
        rows = slice(start, stop)
        return _SpaceCurves(self.points[rows], self.segments[rows] - start, self.polygon[rows] - wanted.start)


def _polygons(points: Floats, sizes: Longs) -> _SpaceCurves:
    ends = np.cumsum(sizes)
    segments = np.arange(len(points))[:, None] + np.arange(2)
    segments[ends - 1, 1] = ends - sizes
    return _SpaceCurves(points, segments, np.repeat(np.arange(len(sizes)), sizes))


@step
def _side(a: _SpaceCurves, i: int, b: _SpaceCurves, j: int) -> float:
    """Positive if point j of b is seen to the left of segment i of a."""
    dx = a.points[a.segments[i, 1], 0] - a.points[i, 0]
    dy = a.points[a.segments[i, 1], 1] - a.points[i, 1]
    return dx * (b.points[j, 1] - a.points[i, 1]) - dy * (b.points[j, 0] - a.points[i, 0])


@step
def _passes_over(a: _SpaceCurves, i: int, b: _SpaceCurves, j: int) -> bool:
    """Whether segment j of b is seen to cross in front of segment i of a."""
    after_i, after_j = a.segments[i, 1], b.segments[j, 1]
    b0, b1 = _side(a, i, b, j), _side(a, i, b, after_j)
    if (b0 > 0) == (b1 > 0):
        return False
    a0, a1 = _side(b, j, a, i), _side(b, j, a, after_i)
    if (a0 > 0) == (a1 > 0):
        return False
    rise_a = (a.points[after_i, 2] - a.points[i, 2]) * a0 / (a0 - a1)
    rise_b = (b.points[after_j, 2] - b.points[j, 2]) * b0 / (b0 - b1)
    return b.points[j, 2] - a.points[i, 2] > rise_a - rise_b


@loop
def _link_all(loops: _SpaceCurves, tree: BoxTree, lifted: _SpaceCurves, linked: Mask) -> None:
    for j in range(len(lifted.segments)):
        low, high = box_of(lifted.points, lifted.segments, j)
        behind = (low[0], low[1], tree.low[1, 2]), high
        slot = START
        while True:
            slot = next_slot(tree, slot, behind, 0.0)
            if slot < 0:
                break
            i = tree.order[slot]
            linked[loops.polygon[i], lifted.polygon[j]] ^= _passes_over(loops, i, lifted, j)


def _relaxed_points(surface: Surface) -> Floats:
    """The points in view coordinates, each component about an origin of its own so as to lose no digits."""
    component, graph = surface.embedding.vertex_component, surface.embedding.graph
    origins = surface.points[np.unique(component, return_index=True)[1]]
    points = surface.points - origins[component]
    around = np.add.reduceat(points[graph.to], graph.first[:-1]) / np.diff(graph.first)[:, None]
    return (points + _RELAX * (around - points)) @ (OBLIQUE_FRAME * np.linalg.det(OBLIQUE_FRAME))


def _outward_normals(surface: Surface, points: Floats, darts: Indices) -> Floats:
    """For each dart, the direction out of the solid that clears both its faces, however sharp the edge."""
    embedding = surface.embedding
    tail, head = points[embedding.tail[darts]], points[embedding.tail[darts ^ 1]]
    normals = np.zeros_like(tail)
    for side, sign in ((darts, 1), (darts ^ 1, -1)):
        apex = points[embedding.tail[embedding.next[side] ^ 1]]
        is_face = embedding.face[side] < embedding.n_faces
        normals += sign * is_face[:, None] * unit(np.cross(head - tail, apex - tail))
    return unit(normals) * outward_signs(surface)[embedding.vertex_component[embedding.tail[darts]], None]


class Linking:
    """How some closed walks lie in space."""

    bulge: Floats  # by walk: near 1 if the normals point away from its centre, as around a rod; -1 in a bore

    def __init__(self, surface: Surface, walks: list[Indices]) -> None:
        tail, points = surface.embedding.tail, _relaxed_points(surface)
        self._loops = _polygons(points[tail[np.concatenate(walks)]], np.array([len(walk) for walk in walks]))

        darts, walk = clear_turns(surface.embedding, walks)
        along, sizes = points[tail[darts ^ 1]] - points[tail[darts]], np.bincount(walk)
        stations, normals = points[tail[darts]] + _STATION * along, _outward_normals(surface, points, darts)
        heights = _LIFT * norms(along)[:, None]
        self._lifted = _polygons(stations + heights * normals, sizes)

        low, high = bounds(self._loops.polygon, self._loops.points, len(walks))
        spokes = unit(stations - (low + high)[walk] / 2)
        self.bulge = np.bincount(walk, np.vecdot(spokes, normals)) / sizes

    def among(self, walks: range) -> Mask:
        """(k, k): whether each of some consecutive walks links the lifted copy of each."""
        loops = self._loops.among(walks)
        linked = np.zeros((len(walks), len(walks)), bool)
        _link_all(loops, box_tree(loops.points, loops.segments), self._lifted.among(walks), linked)
        return linked

"""Closing each hole of a draft by itself, on the vertices of its rim: for a while, or by the thin caps of handles."""

from typing import NamedTuple

import numpy as np

from ...kernels.arrays import INDEX, Floats, Indices, Longs, Mask
from ...kernels.stop import run_stoppable
from ...repair.sides import following
from ...surface import Surface
from ..draft import FILLER, Draft, cap_marks, find_sides, surface_of_draft, with_blends
from ..spanning import span
from .attaching import with_faces


class _HoleRims(NamedTuple):
    """The corners around all holes, in the direction that a cap's faces wind."""

    vertex: Longs  # by corner
    hole: Longs  # by corner
    after: Longs  # by corner: the next around its hole
    side: Longs  # by corner: the side that runs to it from the next
    first: Indices  # by hole: its first corner, and last the number of corners


def _rims(draft: Draft, surface: Surface) -> _HoleRims:
    embedding = surface.embedding
    first_dart, _, darts = embedding.face_graph
    start = first_dart[embedding.n_faces]
    vertex = surface.walk_vertices(darts[start:])
    first = first_dart[embedding.n_faces :] - start
    after = np.arange(1, len(vertex) + 1)
    after[first[1:] - 1] = first[:-1]

    corner_of_side = find_sides(draft, np.stack([vertex, vertex[after]], axis=1)).ravel()
    sides = np.flatnonzero(corner_of_side >= 0)
    hole = np.repeat(np.arange(embedding.n_holes), np.diff(first))
    return _HoleRims(vertex, hole, after, sides[np.argsort(corner_of_side[sides])], first.astype(INDEX))


def _rim_uv(corner_uv: Floats, rims: _HoleRims) -> Floats:
    """The UV at each corner. A rim across a UV seam has one UV all round, lest its cap smear the atlas."""
    corner_uv = corner_uv.reshape(-1, 2)
    uv = corner_uv[following(rims.side)]
    is_torn = np.bincount(rims.hole, (uv[rims.after] != corner_uv[rims.side]).any(axis=1)) > 0
    return np.where(is_torn[rims.hole, None], uv[rims.first[rims.hole]], uv)


def _close(draft: Draft, rims: _HoleRims, triangles: Indices, is_fan: Mask, marks: Longs) -> Draft:
    """Add triangles between corners, and a fan around a new vertex in some holes. `marks` is by hole."""
    first = rims.first[:-1]

    def centres(values: Floats) -> Floats:
        """The mean over each fanned hole, and exactly the value if there is only one."""
        start = values[first]
        offsets = np.add.reduceat(values - start[rims.hole], first)
        return (start + (offsets.T / np.diff(rims.first)).T)[is_fan]

    spokes = np.flatnonzero(is_fan[rims.hole])
    centre = len(rims.vertex) + (np.cumsum(is_fan) - 1)[rims.hole[spokes]]  # numbered as further corners
    corners = np.vstack([triangles, np.stack([spokes, rims.after[spokes], centre], axis=1)])
    grown = with_blends(draft, rims.vertex[first[is_fan]], lambda values: centres(values[rims.vertex]))
    vertex = np.append(rims.vertex, np.arange(len(draft.vertices), len(grown.vertices)))

    uv = draft.attributes.corner_uv
    if uv is not None:
        uv = _rim_uv(uv, rims)
        uv = np.vstack([uv, centres(uv)])[corners]
    return with_faces(grown, vertex[corners], rims.side[corners[:, 1]] // 3, uv, marks[rims.hole[corners[:, 0]]])


def with_fillers(draft: Draft, surface: Surface) -> Draft:
    """Close each hole of a surface's draft by a fan, whose faces are marked `FILLER`. The centres are appended."""
    n_holes = surface.n_boundaries
    if n_holes == 0:
        return draft
    no_triangles = np.zeros((0, 3), INDEX)
    return _close(draft, _rims(draft, surface), no_triangles, np.ones(n_holes, bool), np.full(n_holes, FILLER))


def with_thin_caps(draft: Draft, loop_of_side: Longs) -> Draft:
    """Close each hole by the triangles of least area on its rim, or failing that by a fan.

    The two holes of a loop count as one cap. `loop_of_side` has its number at the sides of the faces along it.
    """
    surface = surface_of_draft(draft)
    rims = _rims(draft, surface)
    rings = surface.embedded_vertices(rims.vertex)
    graph = surface.embedding.graph
    triangles, failed = run_stoppable(lambda stop: span(graph, surface.points, rings, rims.first, stop))
    marks = cap_marks(draft, loop_of_side.ravel()[rims.side[rims.first[:-1]]])
    return _close(draft, rims, triangles, failed, marks)

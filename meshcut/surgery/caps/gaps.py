"""Cutting along loops, capping both sides, and drawing the two copies of each cap apart without a crossing.

A cap is first cleared of the surface as one sheet. The gap is then narrowed wherever it makes faces meet, and what
still meets is nudged apart.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...geometry.box_tree import box_tree, near_pairs, touching_items
from ...geometry.groups import means, sums
from ...geometry.intersections import Intersections, intersections
from ...geometry.triangles import area_vectors, vertex_normals
from ...geometry.vectors import norms, resolution, unit
from ...kernels.arrays import Floats, Longs, Mask, distinct, mask_of
from ..draft import FILLER, Draft, faces_at, rows_at
from .attaching import attach
from .borders import BorderDarts, open_borders
from .cap_mesh import Caps, caps_of
from .filling import roughness
from .junctions import frame_of
from .nearby import Nearby, edge_sizes
from .nudging import nudge

_GAP = 0.2  # by default, in the edges at the loop
_HALVINGS = 5  # of the move of a vertex that would turn a face over, or make faces meet
_REACH = 2  # a given gap drags along the vertices within so many moves of the rim
_ROOM = 0.02  # radians that a cap should keep from the faces at its rim, for the gap to open in
_RIM_REACH = 0.3  # of the edges at a loop: how far its vertices are nudged at a time


class Parted(NamedTuple):
    draft: Draft
    n_turned: int  # the faces that the gap turned over
    widest_forced: float  # the widest gap that float32 needed in place of a narrower one; or 0
    crossings: Floats  # (n, 3) the middle of each face that has come to meet another
    crossing_at: Longs  # vertices of the given draft, on the loops that are to blame


def _local_lengths(closed: Draft, caps: Caps) -> Floats:
    """By vertex of the caps, the typical edge at its loop: a geometric mean, which slivers' long sides hardly sway."""
    rim = caps.point[: caps.n_rim]
    near = faces_at(closed.faces, rim, len(closed.vertices))
    lengths = norms(closed.vertices[near] - closed.vertices[np.roll(near, 1, axis=1)]).ravel()
    logs = means(near.ravel()[lengths > 0], np.log(lengths[lengths > 0]), len(closed.vertices))
    return np.exp(means(caps.cap[: caps.n_rim], logs[rim]))[caps.cap]


def _rightward(closed: Draft, darts: BorderDarts, caps: Caps) -> Floats:
    """By vertex of the caps, the normal of its cap on the side where the faces of the right piece lie."""
    points = caps.points[caps.point]
    normals = vertex_normals(points, caps.triangles)
    steps = points[caps.after] - points[: caps.n_rim]
    along_surface = np.cross(steps, darts.normals(closed, caps.dart) + darts.normals(closed, caps.dart ^ 1))
    agreement = sums(caps.cap[: caps.n_rim], np.vecdot(normals[: caps.n_rim], along_surface))
    normals *= np.where(agreement < 0, -1, 1)[caps.cap, None]
    has_none = ~normals.any(axis=1)  # a loop on a line, around a handle without thickness
    normals[has_none] = unit(along_surface)[caps.near_rim[has_none]]
    return normals


def _slides(opened: Draft, caps: Caps, rims: Longs, rightward: Floats) -> Floats:
    """(vertices of the caps, 2, 3): moves that open a gap of 1, with the rims kept on the surface where they can be.

    A side that lies in the plane of its cap, as at the mouth of a bore, stays, and the other moves for both.
    """
    moves = rightward[:, None] * [[-1], [1]]
    on_rim = moves[: caps.n_rim]
    normals = vertex_normals(opened.vertices, faces_at(opened.faces, rims, len(opened.vertices)))[rims]
    off_surface = np.vecdot(on_rim, normals)[..., None]
    ease = 1 - off_surface**2  # of sliding: 1 where the surface is square to the cap
    on_rim += (off_surface**2 * on_rim - off_surface * normals) / np.maximum(ease, 0.5)
    shares = sums(caps.cap[: caps.n_rim], ease[..., 0]).clip(min=0) + 1e-9
    return moves * (shares / shares.sum(axis=1, keepdims=True))[caps.cap, :, None]


def _drag(opened: Draft, rim: Longs, moves: Floats) -> Longs:
    """Move the vertices near a rim with it, less and less, and return them."""
    from scipy import sparse
    from scipy.sparse import csgraph

    n = len(opened.vertices)
    tails, heads = opened.faces.ravel(), np.roll(opened.faces, 1, axis=1).ravel()
    lengths = norms(opened.vertices[tails] - opened.vertices[heads]) + np.finfo(float).tiny
    graph = sparse.csr_array((lengths, (tails, heads)), (n, n))
    reach = _REACH * norms(moves[:n])
    distance, _, source = csgraph.dijkstra(graph, False, rim, True, limit=reach.max(), min_only=True)
    near = np.flatnonzero((distance > 0) & (distance < reach[source.clip(min=0)]))
    moves[near] = moves[source[near]] * (1 - distance[near] / reach[source[near]])[:, None]
    return near


class _Flaws(NamedTuple):
    """Where the input passes through itself near a cap, there is no inside to keep the cap in."""

    is_ignored: Mask  # by face: it met another before the cut, or is a filler
    is_beyond_help: Mask  # by vertex of the caps: its cap is near a face that did


def _flaws(closed: Draft, caps: Caps) -> _Flaws:
    is_filler = closed.face_map == FILLER
    tree = box_tree(caps.points, caps.faces)
    near = touching_items(tree, closed.vertices, closed.faces)
    near = near[~is_filler[near]]
    met = intersections(closed.vertices, closed.faces[near], closed.faces[:0])
    is_flawed = mask_of(near[met.tested], len(is_filler))
    triangle, _ = near_pairs(tree, closed.vertices, closed.faces[near[met.tested]])
    return _Flaws(is_filler | is_flawed, np.isin(caps.cap, caps.cap_of_triangle[triangle]))


def _clear_caps(closed: Draft, caps: Caps, flaws: _Flaws) -> None:
    """Nudge the caps' own points off the surface."""
    reach = edge_sizes(caps.points, caps.faces)
    reach[: len(closed.vertices)] = 0
    reach[caps.point[flaws.is_beyond_help]] = 0
    nudge(caps.points, Nearby(caps.points, caps.faces, closed.faces, flaws.is_ignored), reach, _ROOM)


class _Gap:
    """The moves that draw the copies of the caps apart. Each vertex makes a share of its own."""

    def __init__(self, capped: Draft, is_ignored: Mask, moving: Longs, moves: Floats, least_share: Floats) -> None:
        """`is_ignored` is by face of the surface, which the caps follow."""
        self.capped = capped
        self.moving = moving
        self.moves = moves
        self.moves[moving] += roughness(capped.vertices[moving], len(moving))
        self.least_share = least_share
        self.share = np.ones(len(moves))
        self._points = capped.vertices.copy()

        rows = rows_at(capped.faces, mask_of(moving, len(moves)))
        self.on_surface = capped.faces[rows[rows < len(is_ignored)]]
        is_ignored = np.pad(is_ignored, (0, len(capped.faces) - len(is_ignored)))
        self.tested = capped.faces[rows[~is_ignored[rows]]]
        is_ignored[rows] = True
        self.nearby = Nearby(self.points(), self.tested, capped.faces, is_ignored)

    def points(self) -> Floats:
        """The vertices after the moves, in an array that the next call overwrites."""
        share = np.maximum(self.share[self.moving], self.least_share[self.moving])
        self._points[self.moving] = self.capped.vertices[self.moving] + share[:, None] * self.moves[self.moving]
        return self._points

    def turned(self, points: Floats) -> Longs:
        """The faces of the surface that some points would make face the other way, or nearly vanish."""
        before, after = (area_vectors(some, self.on_surface) for some in (self.capped.vertices, points))
        return self.on_surface[np.vecdot(before, after) < 0.1 * np.vecdot(before, before)]

    def spare_slivers(self) -> None:
        for _ in range(_HALVINGS):
            turned = self.turned(self.points())
            if len(turned) == 0:
                break
            self.share[turned] /= 2

    def narrow_at_crossings(self) -> Intersections:
        """Halve the moves at faces that meet, as often as that leaves the fewest."""
        best = met = self.nearby.meetings(self.points())
        best_share = self.share.copy()
        for _ in range(_HALVINGS):
            if met.total == 0:
                break
            self.share[self.tested[met.tested]] /= 2
            met = self.nearby.meetings(self.points())
            if met.total < best.total:
                best = met
                best_share = self.share.copy()
        self.share = best_share
        return best


def _to_blame(crossings: Floats, caps: Caps, flaws: _Flaws) -> Longs:
    """For each crossing, a vertex on the rim of the nearest cap, unless that is beyond help."""
    if len(crossings) == 0:
        return np.zeros(0, np.int64)
    from scipy import spatial

    _, nearest = spatial.KDTree(caps.points[caps.point]).query(crossings)
    return caps.point[caps.near_rim[nearest[~flaws.is_beyond_help[nearest]]]]


def part_along(closed: Draft, loops: Longs, gap: float | None) -> Parted:
    """Cut a draft without holes along the edges of disjoint simple loops. With no `gap`, only their vertices move."""
    opened, darts, _ = open_borders(closed, loops)
    frame = frame_of(closed, darts, np.zeros_like(darts.side), len(opened.vertices))
    caps = caps_of(closed, frame, None)
    flaws = _flaws(closed, caps)
    _clear_caps(closed, caps, flaws)
    capped, copies, _ = attach(opened, frame, caps)
    rims = copies[: caps.n_rim]

    local = _local_lengths(closed, caps)
    least = np.minimum(2 * resolution(capped.vertices), local / 2)
    wanted = _GAP * local if gap is None else np.full(len(local), gap)
    width = np.maximum(wanted, least)
    moves = np.zeros(capped.vertices.shape)
    moves[copies] = width[:, None, None] * _slides(opened, caps, rims, _rightward(closed, darts, caps))
    least_share = np.zeros(len(moves))
    least_share[copies] = (least / width)[:, None]
    moving = copies.ravel() if gap is None else np.append(copies, _drag(opened, rims.ravel(), moves))

    opening = _Gap(capped, flaws.is_ignored, moving, moves, least_share)
    if gap is None:
        opening.spare_slivers()
    met = opening.narrow_at_crossings()
    points = opening.points()
    n_turned = len(opening.turned(points))
    if met.total:
        reach = np.zeros(len(points))
        reach[copies] = (local * ~flaws.is_beyond_help)[:, None]
        reach[rims] *= _RIM_REACH
        met = nudge(points, opening.nearby, reach)

    crossings = points[opening.tested[distinct(met.tested)]].mean(axis=1)
    forced = float(width[width > wanted].max(initial=0))
    return Parted(replace(capped, vertices=points), n_turned, forced, crossings, _to_blame(crossings, caps, flaws))

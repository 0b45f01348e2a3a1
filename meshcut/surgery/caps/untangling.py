"""Pushing walls into the solid where they leave it, as they do under a flat or hollow part or at a jagged rim."""

from typing import NamedTuple

import numpy as np

from ...geometry.groups import means, sums
from ...geometry.vectors import norms, unit
from ...kernels.arrays import INDEX, Array, Floats, Longs, Mask, mask_of
from ...kernels.progress import report
from ...kernels.stop import Stop
from ...kernels.union_find import connected_labels
from ...repair.sides import following
from ..draft import Draft
from .crossings import crossings, shaken
from .junctions import Frame
from .walls import Walls, side_normals

_TASK = "fitting caps"
_LEAST_ANGLE = 0.03  # radians between a cap and the face beside it
_ROUNDS = 40
_STRIDE = 0.3  # of the edges at a point, in a round
_SPREAD = 0.7  # the share of a push that reaches the points beside it
_SMOOTH = 0.2  # how far a faulty point moves to the mean of its neighbours
_HOPELESS = 2000  # faults in one group of walls, which only noise has
_OBSTACLE = 6  # crossings away from the rim that are more than a scrape
_PATIENCE = 10  # rounds without gain, after which a group of walls is left


class Faults(NamedTuple):
    """By triangle of the walls."""

    crossing: Mask  # it passes through the surface or another wall
    outside: Mask  # it leaves the rim along the surface, or on the outside
    remedy: Floats  # the way into the solid

    @property
    def either(self) -> Mask:
        return self.crossing | self.outside


class _Wedges(NamedTuple):
    """The solid at each edge of the rims, which the triangle on that edge should enter."""

    triangle: Longs
    apex: Longs  # the triangle's third point
    origin: Floats
    axes: Floats  # (n, 2, 3): square to the edge, along the left face and under it
    angle: Floats  # to the right face


def _angles(axes: Floats, vectors: Floats) -> Floats:
    x, y = np.vecdot(axes, vectors[:, None]).T
    return np.arctan2(y, x) % (2 * np.pi)


def _wedges(draft: Draft, frame: Frame, walls: Walls, exempt: Mask) -> _Wedges:
    slots, n_places = walls.triangles.ravel(), len(walls.dart)
    on_rim = np.flatnonzero((slots < n_places) & (slots[following(np.arange(len(slots)))] < n_places))
    on_rim = on_rim[walls.dart[slots[on_rim]] < frame.n_borders]
    darts, dart = frame.darts, walls.dart[slots[on_rim]]
    origin = draft.vertices[darts.point[dart]]
    along = unit(draft.vertices[darts.point[dart ^ 1]] - origin)
    left, right = side_normals(draft, darts.side[dart]), side_normals(draft, darts.side[dart ^ 1])
    axes = np.stack([np.cross(left, along), -left], axis=1)
    angle = _angles(axes, np.cross(along, right))
    clear = left.any(axis=1) & right.any(axis=1) & (np.abs(angle - np.pi) < np.pi - 4 * _LEAST_ANGLE)
    apex = walls.at[slots[following(following(on_rim))]]
    kept = clear & ~exempt[slots[on_rim]]
    return _Wedges(on_rim[kept] // 3, apex[kept], origin[kept], axes[kept], angle[kept])


class Inspector:
    """Finds the faults of some walls, wherever their points are moved. It numbers only the points that they use."""

    def __init__(self, draft: Draft, frame: Frame, walls: Walls, exempt: Mask) -> None:
        """`exempt` marks the places of walls that may lie outside the solid."""
        self.draft, (self.used, at) = draft, np.unique(walls.at, return_inverse=True)
        self.faces, self.n_fixed = at[walls.triangles], int(np.searchsorted(self.used, len(draft.vertices)))
        self.wedges = _wedges(draft, frame, walls._replace(at=at), exempt)
        self.tails, self.heads = self.faces.ravel(), np.roll(self.faces, -1, axis=1).ravel()
        points = walls.points[self.used]
        self.size = means(self.tails, norms(points[self.heads] - points[self.tails]), len(points))

    def faults(self, points: Floats, chosen: Mask | None = None) -> Faults:
        """Those of all triangles, or of the `chosen` ones among themselves."""
        chosen = np.ones(len(self.faces), bool) if chosen is None else chosen
        points = shaken(points, self.n_fixed, self.size)
        corners, wedges = points[self.faces[chosen]], self.wedges
        surface = crossings(corners, self.draft.vertices, self.draft.faces)
        found = Faults(np.zeros_like(chosen), np.zeros_like(chosen), np.zeros((len(chosen), 3)))
        found.crossing[chosen] = (surface.n_faces > 0) | (crossings(corners, points, self.faces[chosen]).n_faces > 0)
        found.remedy[chosen] = -unit(surface.normal)
        angle = _angles(wedges.axes, points[wedges.apex] - wedges.origin)
        wrong = chosen[wedges.triangle] & ((angle < _LEAST_ANGLE) | (angle > wedges.angle - _LEAST_ANGLE))
        half, axes = wedges.angle[wrong, None] / 2, wedges.axes[wrong]
        found.outside[wedges.triangle[wrong]] = True
        found.remedy[wedges.triangle[wrong]] += np.cos(half) * axes[:, 0] + np.sin(half) * axes[:, 1]
        return found


class _Untangler:
    """Walls that share a free point are one *group*, which keeps the best shape that it has had."""

    def __init__(self, inspector: Inspector) -> None:
        self.inspector, tails, heads = inspector, inspector.tails.astype(INDEX), inspector.heads.astype(INDEX)
        self.free = np.arange(len(inspector.used)) >= inspector.n_fixed
        joined = self.free[tails] & self.free[heads]
        self.count, self.group = connected_labels(len(self.free), tails[joined], heads[joined])
        self.face_group = self.group[inspector.faces.max(axis=1)]

    def tally(self, triangles: Array) -> Array:
        """By group, how many of some triangles it has."""
        return np.bincount(self.face_group[triangles], minlength=self.count)

    def _step(self, points: Floats, found: Faults) -> Floats:
        inspector, n = self.inspector, len(points)
        tails, heads, faulty = inspector.tails, inspector.heads, mask_of(inspector.faces[found.either], n)[:, None]
        push = unit(sums(tails, found.remedy.repeat(3, axis=0), n)) * (_STRIDE * inspector.size * self.free)[:, None]
        relax = _SMOOTH * (means(tails, points[heads], n) - points)
        return push + np.where(faulty, relax, _SPREAD * means(tails, push[heads], n))

    def improved(self, points: Floats, first: Faults, stop: Stop) -> Floats:
        """The points, with those of each group moved if that takes most of its faults away."""
        group, at_first = self.group, self.tally(first.either)
        found, least, gained, best, moved = first, at_first.copy(), 0 * at_first, points.copy(), points.copy()
        for done in range(_ROUNDS):
            active = (least > 0) & (at_first < _HOPELESS) & (done - gained < _PATIENCE)
            if not active.any() or stop[0]:
                break
            report(_TASK, done, _ROUNDS)
            moved += self._step(moved, found) * (self.free & active[group])[:, None]
            found = self.inspector.faults(moved, active[self.face_group])
            better = active & (self.tally(found.either) < least)
            least[better], gained[better] = self.tally(found.either)[better], done
            best[better[group]] = moved[better[group]]
        report(_TASK, _ROUNDS, _ROUNDS)
        return np.where((2 * least <= at_first)[group, None], best, points)

    def detours(self, first: Faults, last: Faults) -> Mask:
        """The triangles that met an obstacle, in groups that were in the solid at their rims and are now clear."""
        met = first.crossing & self.free[self.inspector.faces].all(axis=1)
        was_inside = self.tally(first.outside) < 0.05 * self.tally(self.inspector.wedges.triangle)
        return met & (was_inside & (self.tally(last.either) == 0) & (self.tally(met) >= _OBSTACLE))[self.face_group]


def untangle(inspector: Inspector, points: Floats, stop: Stop) -> tuple[Faults, Floats]:
    """Move the walls' points in place. Returns the faults left, and where a wall is bent around an obstacle."""
    given = points[inspector.used]
    first = inspector.faults(given)
    if not first.either.any():
        return first, given[:0]
    untangler = _Untangler(inspector)
    points[inspector.used] = untangler.improved(given, first, stop)
    last = inspector.faults(points[inspector.used])
    return last, given[inspector.faces[untangler.detours(first, last)]].mean(axis=1)

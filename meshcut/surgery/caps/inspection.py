"""Where caps leave the solid: by passing through the surface or each other, or right at their rims."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...geometry.groups import means, sums
from ...geometry.intersections import intersections
from ...geometry.triangles import normals
from ...geometry.vectors import unit
from ...kernels.arrays import Floats, Longs, Mask, mask_of
from ...kernels.union_find import connected_labels
from ...repair.sides import following
from ..draft import Draft
from .cap_mesh import Caps
from .junctions import Frame
from .nearby import Nearby

_LEAST_ANGLE = 0.03  # radians between a cap and the face beside it
_LEAST_FLAT_ANGLE = 1e-3  # the same for a flat cap, which is worth keeping so


class Faults(NamedTuple):
    """By triangle of the caps."""

    crossing: Mask  # it meets the surface or another cap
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
    margin: Floats  # the angle to keep from both


def _angles(axes: Floats, vectors: Floats) -> Floats:
    x, y = np.vecdot(axes, vectors[:, None]).T
    return np.arctan2(y, x) % (2 * np.pi)


def _wedges(draft: Draft, frame: Frame, caps: Caps, is_exempt: Mask) -> _Wedges:
    vertices = caps.triangles.ravel()
    is_rim = caps.triangles < caps.n_rim
    sides = np.flatnonzero(is_rim & np.roll(is_rim, -1, axis=1))
    sides = sides[(caps.dart[vertices[sides]] < frame.n_borders) & ~is_exempt[vertices[sides]]]
    dart = caps.dart[vertices[sides]]

    origin = draft.vertices[frame.darts.point[dart]]
    along = unit(draft.vertices[frame.darts.point[dart ^ 1]] - origin)
    left, right = frame.darts.normals(draft, dart), frame.darts.normals(draft, dart ^ 1)
    axes = np.stack([np.cross(left, along), -left], axis=1)
    angle = _angles(axes, np.cross(along, right))
    apex = caps.point[vertices[following(following(sides))]]
    margin = np.where(caps.is_flat[vertices[sides]], _LEAST_FLAT_ANGLE, _LEAST_ANGLE)

    is_clear = left.any(axis=1) & right.any(axis=1) & (np.abs(angle - np.pi) < np.pi - 4 * _LEAST_ANGLE)
    wedges = _Wedges(sides // 3, apex, origin, axes, angle, margin)
    return _Wedges._make(column[is_clear] for column in wedges)


class Inspector:
    """Finds the faults of some caps, wherever their points are moved. The draft's vertices are fixed."""

    def __init__(self, draft: Draft, frame: Frame, caps: Caps, is_exempt: Mask) -> None:
        """`is_exempt` marks the rim vertices of caps that may lie outside the solid."""
        self._setting = draft, frame, is_exempt
        self.caps = caps
        self.faces = caps.faces
        self.cap = caps.cap_of_triangle
        self.is_flat = caps.is_flat[caps.triangles[:, 0]]
        self.nearby = Nearby(caps.points, self.faces, draft.faces)
        self.n_fixed = len(draft.vertices)
        self.wedges = _wedges(draft, frame, caps, is_exempt)

    def of(self, caps: Caps) -> "Inspector":
        """The inspector of other caps on the same rims."""
        draft, frame, is_exempt = self._setting
        return Inspector(draft, frame, caps, is_exempt)

    @cached_property
    def group(self) -> Longs:
        """By triangle. Caps that meet along a line into the solid are one *group*."""
        free = (self.faces - self.n_fixed).clip(min=-1)
        leader = free.max(axis=1)
        triangle, corner = np.nonzero(free >= 0)
        return connected_labels(leader.max() + 1, leader[triangle], free[triangle, corner])[1][leader].astype(np.int64)

    def _is_flat_enough(self, crossing: Mask, is_wrong: Mask) -> Mask:
        """By wedge: its cap is flat, meets nothing and is mostly well inside, so it only passes a thin spot."""
        cap = self.cap[self.wedges.triangle]
        is_inside = means(cap, is_wrong.astype(float))[cap] < 0.5
        return self.is_flat[self.wedges.triangle] & is_inside & ~np.isin(cap, self.cap[crossing])

    def faults(self, points: Floats, chosen: Mask | None = None) -> Faults:
        """Those of all triangles, or of only the `chosen` ones."""
        count = len(self.faces)
        chosen = np.ones(count, bool) if chosen is None else chosen
        rows = np.flatnonzero(chosen)
        surface = self.nearby.faces(points)
        met = intersections(points, self.faces[rows], np.vstack([surface, self.faces[~chosen]]))
        crossing = mask_of(rows[met.tested], count)
        triangle, face = met.mixed[met.mixed[:, 1] < len(surface)].T
        remedy = -unit(sums(rows[triangle], normals(points, surface[face]), count))

        wedges = self.wedges
        angle = _angles(wedges.axes, points[wedges.apex] - wedges.origin)
        is_wrong = chosen[wedges.triangle] & ((angle < wedges.margin) | (angle > wedges.angle - wedges.margin))
        is_wrong &= ~self._is_flat_enough(crossing, is_wrong)
        half = wedges.angle[is_wrong, None] / 2
        along_left, under_left = wedges.axes[is_wrong].transpose(1, 0, 2)
        remedy[wedges.triangle[is_wrong]] += np.cos(half) * along_left + np.sin(half) * under_left
        return Faults(crossing, mask_of(wedges.triangle[is_wrong], count), remedy)

"""Closed polygons in space, kept in one array."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....geometry.groups import means, sums
from ....geometry.vectors import norms, resolution, unit
from ....kernels.arrays import Array, Floats, Longs, Mask, ranges

_ROUGHEST = 1e-3  # of a ring's radius: no ring that strays further from its plane is flat, however coarse float32 is


@dataclass(frozen=True, eq=False)
class Rings:
    """Ring r has the corners `points[first[r]:first[r + 1]]`."""

    points: Floats
    first: Longs

    def __len__(self) -> int:
        return len(self.first) - 1

    def corners(self, rings: Array | int) -> Longs:
        """The corners of one ring, or of several in a row."""
        rings = np.atleast_1d(rings)
        return ranges(self.first[rings], self.sizes[rings])

    def select(self, rings: Array) -> "Rings":
        return Rings(self.points[self.corners(rings)], np.append(0, np.cumsum(self.sizes[rings])))

    @cached_property
    def sizes(self) -> Longs:
        return np.diff(self.first)

    @cached_property
    def ring(self) -> Longs:
        """By corner."""
        return np.repeat(np.arange(len(self)), self.sizes)

    @cached_property
    def after(self) -> Longs:
        """By corner: the next around its ring."""
        after = np.arange(1, len(self.points) + 1)
        after[self.first[1:] - 1] = self.first[:-1]
        return after

    @cached_property
    def before(self) -> Longs:
        before = np.empty_like(self.after)
        before[self.after] = np.arange(len(before))
        return before

    @cached_property
    def steps(self) -> Floats:
        """By corner: the way to the next."""
        return self.points[self.after] - self.points

    @cached_property
    def perimeters(self) -> Floats:
        return sums(self.ring, norms(self.steps), len(self))

    @cached_property
    def centres(self) -> Floats:
        return means(self.ring, self.points, len(self))

    @cached_property
    def spokes(self) -> Floats:
        """By corner: the way to it from its ring's centre."""
        return self.points - self.centres[self.ring]

    @cached_property
    def sectors(self) -> Floats:
        """By corner: the area vector of the triangle between its step and the centre."""
        return np.cross(self.spokes, self.steps) / 2

    @cached_property
    def area_vectors(self) -> Floats:
        return sums(self.ring, self.sectors, len(self))

    @cached_property
    def areas(self) -> Floats:
        return norms(self.area_vectors)

    @cached_property
    def normals(self) -> Floats:
        """The direction from which each ring looks largest, and runs counterclockwise."""
        return unit(self.area_vectors)

    @cached_property
    def radii(self) -> Floats:
        """How far each ring reaches from its centre."""
        return np.maximum.reduceat(norms(self.spokes), self.first[:-1])

    @cached_property
    def tolerances(self) -> Floats:
        """How far rounding to float32 may have taken each ring off a plane."""
        return np.minimum(4 * resolution(self.points), _ROUGHEST * self.radii)

    @cached_property
    def is_flat(self) -> Mask:
        heights = np.abs(np.vecdot(self.spokes, self.normals[self.ring]))
        return (np.maximum.reduceat(heights, self.first[:-1]) <= self.tolerances) & (self.areas > 0)

    def lie_in_plane_of(self, rings: Array, outer: int) -> Mask:
        """Whether each of some rings lies in the plane of another."""
        some = self.select(rings)
        heights = np.abs((some.points - self.centres[outer]) @ self.normals[outer])
        return np.maximum.reduceat(heights, some.first[:-1]) <= self.tolerances[outer]

    def fans(self, chosen: Longs) -> Longs:
        """Triangles from some rings to their centres, which are numbered after the corners, in the order given."""
        centre = np.full(len(self), -1)
        centre[chosen] = len(self.points) + np.arange(len(chosen))
        corners = np.flatnonzero(centre[self.ring] >= 0)
        return np.stack([corners, self.after[corners], centre[self.ring[corners]]], axis=1)


def plane_axes(normal: Floats) -> Floats:
    """(3, 2): two axes that are square to a normal and counterclockwise about it, and oblique to any grid."""
    oblique = np.sqrt([2.0, 3.0, 7.0]) * np.where(np.arange(3) == np.abs(normal).argmax(), 0.1, 1)
    u = unit(np.cross(oblique, normal))
    return np.stack([u, np.cross(normal, u)], axis=1)

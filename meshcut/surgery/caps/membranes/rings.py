"""Closed polygons in space, kept in one array."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....geometry.groups import means, sums
from ....geometry.vectors import norms, unit
from ....kernels.arrays import Floats, Longs


@dataclass(frozen=True, eq=False)
class Rings:
    """Ring r has the corners `points[first[r]:first[r + 1]]`. A corner's row is its *place*."""

    points: Floats
    first: Longs

    def __len__(self) -> int:
        return len(self.first) - 1

    def places(self, ring: int) -> Longs:
        return np.arange(self.first[ring], self.first[ring + 1])

    @cached_property
    def sizes(self) -> Longs:
        return np.diff(self.first)

    @cached_property
    def ring(self) -> Longs:
        """By place."""
        return np.repeat(np.arange(len(self)), self.sizes)

    @cached_property
    def after(self) -> Longs:
        """By place: the next around its ring."""
        after = np.arange(1, len(self.points) + 1)
        after[self.first[1:] - 1] = self.first[:-1]
        return after

    @cached_property
    def steps(self) -> Floats:
        """By place: the way to the next."""
        return self.points[self.after] - self.points

    @cached_property
    def centres(self) -> Floats:
        return means(self.ring, self.points, len(self))

    @cached_property
    def wedges(self) -> Floats:
        """By place: the area vector of the triangle between its step and the centre."""
        return np.cross(self.points - self.centres[self.ring], self.steps) / 2

    @cached_property
    def area_vectors(self) -> Floats:
        return sums(self.ring, self.wedges, len(self))

    @cached_property
    def normals(self) -> Floats:
        """The direction from which each ring looks largest, and runs counterclockwise."""
        return unit(self.area_vectors)

    @cached_property
    def radii(self) -> Floats:
        """How far each ring reaches from its centre."""
        return np.maximum.reduceat(norms(self.points - self.centres[self.ring]), self.first[:-1])

    def fans(self, chosen: Longs) -> Longs:
        """Triangles from some rings to their centres, which are numbered after the places, in the order given."""
        hub = np.full(len(self), -1)
        hub[chosen] = len(self.points) + np.arange(len(chosen))
        places = np.flatnonzero(hub[self.ring] >= 0)
        return np.stack([places, self.after[places], hub[self.ring[places]]], axis=1)


def plane_axes(normal: Floats) -> Floats:
    """(3, 2): two axes that are square to a normal and counterclockwise about it, and oblique to any grid."""
    oblique = np.sqrt([2.0, 3.0, 7.0]) * np.where(np.arange(3) == np.abs(normal).argmax(), 0.1, 1)
    u = unit(np.cross(oblique, normal))
    return np.stack([u, np.cross(normal, u)], axis=1)

"""How a shape widens on the two sides of a cut, which tells a neck from a cut across a tube or a cone."""

from typing import NamedTuple

import numpy as np

from ..geometry.measures import face_areas
from ..kernels.arrays import INDEX, Floats, Longs, Mask
from ..kernels.union_find import connected_labels
from ..surface import Surface
from .contours import LEVELS, level_segments, scaled
from .limbs import Border

_WAIST = 1.14  # a neck has this much waist,
_FLARE = 1.8  # or this much flare
_TUBE = 1.3  # without a waist, less flare than this is a plain tube or cone
_NEAR = 1.6  # in radii of the cut; farther along a bent tube the curves run askew,
_ASKEW = 1.5  # which alone lengthens them by up to this factor


class Widening(NamedTuple):
    waist: float  # by how much both sides grow wider than the cut
    flare: float  # by how much the cut's ratio rises as it moves to one side; 1 on a cone

    @property
    def is_neck(self) -> bool:
        return self.waist >= _WAIST or self.flare >= _FLARE

    @property
    def is_tube(self) -> bool:
        return self.waist < _WAIST and self.flare < _TUBE


class Profile(NamedTuple):
    """The curves at even distances from a cut, as one row for each face that each passes through."""

    face: Longs
    curve: Longs  # its level, plus LEVELS on the side of the cut's part
    length: Floats
    spacing: float
    girth: float  # of the cut
    radius: float  # of one of its loops

    def widening(self, surface: Surface, inside: Mask, outside: Mask) -> Widening:
        """The widening within some faces `inside` the cut's part and some `outside` it."""
        rows = (inside | outside)[self.face]
        girths = np.bincount(self.curve[rows], self.length[rows], 2 * LEVELS).reshape(2, LEVELS) / self.girth
        trusted = girths / np.where(np.arange(LEVELS) * self.spacing > _NEAR * self.radius, _ASKEW, 1)
        behind = np.array([[face_areas(surface)[side].sum()] for side in (inside, outside)])
        swept = girths.cumsum(axis=1) * self.girth * self.spacing
        return Widening(trusted.max(axis=1).min(), (girths**2 * behind / (behind + swept)).max())


def profile_of(surface: Surface, border: Border, distances: Floats) -> Profile:
    """The profile around a border, given each vertex's distance from it."""
    farthest = distances.max(where=np.isfinite(distances), initial=0)
    segments = level_segments(surface, scaled(distances, farthest))
    curve = border.part[segments.face] * LEVELS + segments.level
    vertices, ends = np.unique(surface.embedding.ends[border.edges].ravel(), return_inverse=True)
    loops = connected_labels(len(vertices), *ends.astype(INDEX).reshape(-1, 2).T)[0]
    radius = border.girth / (2 * np.pi * loops)
    return Profile(segments.face, curve, segments.length, farthest / LEVELS, border.girth, radius)

"""A surface with some of its faces split, and the way back from its curves to those of the surface."""

from typing import NamedTuple

from ..kernels.arrays import Floats, Longs
from ..results import Track
from ..surface import Surface
from .tracks import composed


class Refinement(NamedTuple):
    """All indices are the users' of the two surfaces."""

    fine: Surface
    parent: Longs  # for each of its faces, the coarse face that holds it
    supports: Longs  # (V, 3) each of its vertices is a weighted mean of coarse ones
    shares: Floats  # (V, 3)

    def coarse_track(self, track: Track) -> Track:
        supports, shares = composed(track.supports, track.shares, self.supports, self.shares)
        return Track(supports=supports, shares=shares, faces=self.parent[track.faces], sides=track.sides)

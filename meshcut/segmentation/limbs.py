"""Moving a rough border around a limb until it is a minimum cut.

A *limb* is a connected set of faces whose *rest*, the other faces of its component, is connected too.
"""

from typing import NamedTuple

import numpy as np

from ..geometry.measures import face_areas
from ..kernels.arrays import Floats, Longs, Mask
from ..kernels.stop import Stop
from ..solvers.bands import source_side
from ..surface import Surface
from .contours import corners_of
from .distances import geodesic_distances, mask_of_largest
from .links import Links

_CORE = 0.6  # a margin takes at most this share of a side's depth
_WORTH = 0.8  # under 1, a border stays on the limb's side of a crease rather than climb the body
_SLACK = 1.3  # a true waist is preferred to a cut of better score up to this factor


class Border(NamedTuple):
    """The border of a limb, measured."""

    part: Mask  # the side with less area
    component: int
    area: float  # of the part
    weight: float
    girth: float  # the length, as if small holes on the way were filled
    edges: Longs

    @property
    def score(self) -> float:
        return self.weight**2 / self.area if self.area > 0 else np.inf

    @property
    def ratio(self) -> float:
        return self.girth**2 / self.area if self.area > 0 else np.inf


class Limbs:
    """The operations on the limbs of one surface, under the weights of some links."""

    def __init__(self, surface: Surface, links: Links, stop: Stop) -> None:
        self.surface, self.links, self.stop = surface, links, stop
        self._areas = face_areas(surface)
        self._component = surface.embedding.face_component[: len(self._areas)]
        self._hole_darts = np.flatnonzero(surface.embedding.face >= len(self._areas))

    def area_of(self, faces: Mask) -> float:
        return float(self._areas[faces].sum())

    def rest_of(self, limb: Mask) -> Mask:
        return ~limb & (self._component == self._component[limb.argmax()])

    def _edges_around(self, limb: Mask) -> Longs:
        return self.links.edge[self.links.between(limb)]

    def distances_from(self, edges: Longs, radius: float = np.inf) -> Floats:
        return geodesic_distances(self.surface, self.surface.embedding.ends[edges].ravel(), radius)

    def _girth_of(self, limb: Mask) -> float:
        """Crossing a hole costs a cut nothing, but a row of windows does not make a wall narrow."""
        face, lengths, darts = self.surface.embedding.face, self.surface.lengths, self._hole_darts
        length = lengths[self._edges_around(limb)].sum()
        sides = 2 * (face[darts] - len(limb)) + limb[face[darts ^ 1]]
        arcs = np.bincount(sides, lengths[darts >> 1], 2 * self.surface.n_boundaries).reshape(-1, 2)
        return float(length + arcs.min(axis=1)[arcs.sum(axis=1) < 2 * length].sum() * 2 / np.pi)

    def border_of(self, limb: Mask) -> Border:
        part = min(limb, self.rest_of(limb), key=self.area_of)
        measures = self.area_of(part), self.links.cost(limb), self._girth_of(limb)
        return Border(part, int(self._component[limb.argmax()]), *measures, self._edges_around(limb))

    def _depths(self, limb: Mask, radius: float) -> Floats:
        """How far each face is from the rim of a limb; inf if a corner is beyond `radius`."""
        distances = self.distances_from(self._edges_around(limb), radius)
        return distances[corners_of(self.surface)].mean(axis=0)

    @staticmethod
    def _core(side: Mask, depths: Floats, margin: float) -> Mask:
        """A side without a margin along the rim."""
        return side & (depths >= min(margin, _CORE * depths[side].max()))

    def _beyond(self, limb: Mask, depths: Floats, margin: float) -> Mask:
        """The core of the rest, and all other components."""
        rest = self.rest_of(limb)
        return self._core(rest, depths, margin) | ~(limb | rest)

    def tidied(self, faces: Mask) -> Mask:
        """The largest piece of some faces, with whatever it cuts off from the largest piece of the rest."""
        limb = mask_of_largest(self.links.pieces(faces), faces, self._areas)
        rest = self.rest_of(limb)
        return (limb | rest) & ~mask_of_largest(self.links.pieces(limb), rest, self._areas)

    def improved(self, limb: Mask, margin: float, *, waist: bool = False) -> tuple[Mask, bool]:
        """The best limb within a margin, and whether its border lies clear of the margin's two sides.

        The best has the least squared weight over area. To first order that is a minimum cut in which each
        face earns half the weight times its share of the area. For a `waist`, only the weight counts.
        """
        links, depths = self.links, self._depths(limb, 2 * margin)
        weight = links.weight[links.between(limb)]
        worth = _WORTH * weight[np.isfinite(weight)].sum() / 2
        source, sink = self._core(limb, depths, margin), self._beyond(limb, depths, margin)
        price = None if waist else -self._areas / self.area_of(limb) * worth
        side = source_side(links, source, sink, self.stop, price)
        pinned = links.between(side) & (links.between(source) | links.between(sink))
        return self.tidied(side), not pinned.any()

    def tightened(self, limb: Mask, margin: float) -> Border:
        """A minimum cut near the rim of a limb: if there is a good one, a waist clear of its source.

        A tapering limb has none, since every cut slides towards its tip. Then the limb itself is the source.
        """
        links, area = self.links, self.area_of(limb)
        is_slim = area < 2 * self.area_of(self.rest_of(limb))
        depths = self._depths(limb, 2 * margin + is_slim * area / (2 * np.pi * margin))
        sink = self._beyond(limb, depths, margin)
        base = self.border_of(source_side(links, limb, sink, self.stop))
        for reach in (np.inf, margin) if is_slim else (margin,):
            source = self._core(limb, depths, reach)
            side = source_side(links, source, sink, self.stop)
            if not (links.between(side) & links.between(source)).any():
                waist = self.border_of(side)
                if waist.score <= _SLACK * base.score:
                    return waist
        return base

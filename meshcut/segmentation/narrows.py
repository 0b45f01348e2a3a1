"""Finding necks: contours suggest them, minimum cuts place them, and their profiles confirm them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..geometry.groups import means
from ..geometry.vectors import norms
from ..kernels.arrays import Floats, Mask, mask_of
from ..kernels.progress import report
from ..kernels.stop import Stop
from ..parts_model.shapes import component_areas
from ..surface import Surface
from .contours import Contour, limb_of, promising_contours, scaled
from .distances import geodesic_distances, largest_of_each
from .limbs import Border, Limbs
from .links import Links
from .profiles import Profile, profile_of

SPECK = 0.002  # the least area of a part, as a share of the largest component

_TIPS = 16  # the number of distance fields
_PEAKED = 4.0  # in choosing the next tip, a peak counts as this many times as far away
_TRIES = 150  # the most contours that are turned into cuts
_STEPS = 4  # the most margins by which a border moves from its contour
_BLUNTEST = 6.0  # the largest ratio of a neck, just under that of a hemisphere
_ASKEW = 1.4  # by how much a border that is not yet tight may exceed that
_BULGE = 1.2  # between two distinct necks, the shape is this much wider than they are


class Neck(NamedTuple):
    border: Border
    profile: Profile
    flare: float


def _peaks(surface: Surface, values: Floats) -> Mask:
    """The vertices with no higher neighbour."""
    u, v = surface.embedding.ends.T
    return ~mask_of(np.where(values[u] < values[v], u, v), len(values))


def _fields(surface: Surface, least_area: float) -> Iterator[Floats]:
    """Distance fields from the tips of the shape, with one tip in every component that could have a neck.

    A tip is far from the earlier ones, and if possible a peak of the sum of their distances, as the end of
    every limb is.
    """
    component = surface.embedding.vertex_component
    roomy = component_areas(surface) >= 2 * least_area
    merit = norms(surface.points - means(component, surface.points)[component])
    nearest, total = np.full(len(component), np.inf), np.zeros(len(component))
    for _ in range(_TIPS):
        distances = geodesic_distances(surface, largest_of_each(component, merit)[roomy])
        nearest, total = np.minimum(nearest, distances), total + distances
        merit = np.where(_peaks(surface, total), _PEAKED * nearest, nearest)
        yield scaled(distances, distances[largest_of_each(component, distances)][component])


def _contours(surface: Surface, least_area: float, stop: Stop) -> list[Contour]:
    """The best contours of all fields, without those that a better one all but coincides with."""
    found: list[Contour] = []
    for done, field in enumerate(_fields(surface, least_area), 1):
        if stop[0]:
            return []
        found += promising_contours(surface, field, least_area, _ASKEW * _BLUNTEST)
        report("measuring the shape", done, _TIPS)

    found.sort(key=lambda contour: (not contour.is_waist, contour.ratio))
    centres = np.array([contour.centre for contour in found])
    girths, areas = np.array([(contour.girth, contour.area) for contour in found]).reshape(-1, 2).T
    kept: list[Contour] = []
    left = np.ones(len(found), bool)
    while left.any() and len(kept) < _TRIES:
        best = found[left.argmax()]
        kept.append(best)
        close = np.linalg.norm(centres - best.centre, axis=1) <= 0.15 * girths
        left &= ~(close & (abs(areas - best.area) <= 0.2 * np.minimum(girths**2, 2 * areas)))
    return kept


def _settled(limbs: Limbs, contour: Contour, seen: list[Border]) -> Border | None:
    """The minimum cut that a contour leads to; None if it leads nowhere, or to a border that was seen."""
    limb, radius = limb_of(limbs.surface, contour), contour.girth / (2 * np.pi)
    if limbs.area_of(limb) == 0 or limbs.area_of(limbs.rest_of(limb)) == 0:
        return None
    limb, cost = limbs.tidied(limb), np.inf
    waist, is_free = limbs.improved(limb, radius, waist=True) if contour.is_waist else (limb, False)
    for _ in range(_STEPS):
        limb, is_free = (waist, True) if is_free else limbs.improved(limb, radius)
        border = limbs.border_of(limb)
        if border.ratio > _ASKEW * _BLUNTEST or border.girth == 0:
            return None
        radius = border.girth / (2 * np.pi)
        ring = min(np.pi * radius**2, 0.15 * border.area) / 2
        near = (other for other in seen if abs(other.area - border.area) <= ring)
        if any(limbs.area_of(border.part != other.part) <= ring for other in near):
            return None
        previous, cost = cost, border.weight**2 / limbs.area_of(limb)
        if is_free or cost >= 0.9 * previous:
            seen += [border, limbs.tightened(limb, radius)]
            return seen[-1]
    return None


def _repeats(limbs: Limbs, border: Border, distances: Floats, other: Border) -> bool:
    """Whether only a sliver or a plain tube lies between two borders. `distances` are from the first."""
    if border.component != other.component:
        return False
    shared = limbs.area_of(border.part & other.part)
    between = border.area + other.area - 2 * shared
    if shared < 0.5 * min(border.area, other.area):  # the parts lie on opposite sides
        between = component_areas(limbs.surface)[border.component] - between
    girth = (border.girth + other.girth) / 2
    gap = distances[limbs.surface.embedding.ends[other.edges]].mean()
    return between <= girth * (_BULGE * gap + 0.02 * girth)


def _only_gathers(limbs: Limbs, border: Border, necks: list[Neck]) -> bool:
    """Whether a border holds little but the parts of better necks, as one around two fingers does."""
    own = border.part.copy()
    for neck in necks:
        if limbs.area_of(neck.border.part & ~border.part) < 0.1 * neck.border.area:
            own &= ~neck.border.part
    return border.girth**2 > _BLUNTEST * limbs.area_of(own)


def find_necks(surface: Surface, links: Links, stop: Stop) -> list[Neck]:
    """The necks of a surface under the links' weights, best first."""
    least_area = SPECK * component_areas(surface).max()
    if least_area == 0:
        return []
    limbs, contours = Limbs(surface, links, stop), _contours(surface, least_area, stop)
    seen: list[Border] = []
    cuts = []
    for done, contour in enumerate(contours, 1):
        if stop[0]:
            return []
        cut = _settled(limbs, contour, seen)
        if cut and cut.area >= least_area and 0 < cut.ratio <= _BLUNTEST and cut.weight < np.inf:
            cuts.append(cut)
        report("cutting necks", done, len(contours))

    necks: list[Neck] = []
    for cut in sorted(cuts, key=lambda cut: cut.score):
        if stop[0]:
            return []
        if _only_gathers(limbs, cut, necks):
            continue
        distances = limbs.distances_from(cut.edges)
        if not any(_repeats(limbs, cut, distances, neck.border) for neck in necks):
            profile = profile_of(surface, cut, distances)
            widening = profile.widening(surface, cut.part, limbs.rest_of(cut.part))
            if widening.is_neck:
                necks.append(Neck(cut, profile, widening.flare))
    return necks

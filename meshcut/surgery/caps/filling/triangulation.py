"""A first triangulation of each cap, on the corners of its rings.

It is made in a *chart*: a copy of the cap in which it does not overlap itself. That is its shadow on a plane, with any
kinks smoothed out, or for a ring that has no such shadow the triangles of least area on it.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from ....geometry.polygons import on_grid, touching_sides, triangulate
from ....geometry.vectors import norms, unit
from ....kernels.arrays import INDEX, Floats, Longs, Mask
from ....kernels.search import Graph
from ....kernels.stop import new_stop
from ...spanning import span
from .rings import Rings, plane_axes

_FAN = 12  # a ring of at most so many corners, all in sight of its centre, gets a fan
_IN_SIGHT = 0.3  # the least cosine between the normals of such a ring and of each triangle of its fan
_END_ON = 0.02  # an edge whose shadow is under this share of its length counts as a kink
_PARTING = 1e-3  # of its shorter side: how far each visit to a pinch moves into its own corner of the cap
_WIDTHS = (0.7, 1, 1, 1.5, 2, 3, 4, 6, 9, 14, 20, 30, 50, 80)  # of the rounds of smoothing, in corners
_SHRINKS = (1, 0.7, 0.3)  # of holes whose shadows cross the outer ring's
_TUBE = 0.15  # the spread of the normals along a tube, as a share of that across it
_SPANNED = 160  # the most corners for the least area, which is cubic


class CoarseCaps(NamedTuple):
    chart: Floats  # (n, 3): the rings' corners, then the centres of fans
    triangles: Longs
    is_planar: Mask  # by row of `chart`: whether its cap's chart is a plane
    cap: Longs  # by row of `chart`: the outer ring of its cap


class _Chart(NamedTuple):
    """One cap."""

    points: Floats  # by corner
    triangles: Longs


def _around_ring(values: Floats, weights: Floats) -> Floats:
    """The weighted sums of the values in a window about each corner of one ring."""
    radius = len(weights) // 2
    return np.convolve(values[np.arange(-radius, len(values) + radius) % len(values)], weights, "valid")


def _smoothed(points: Floats, width: float) -> Floats:
    radius = int(4 * width + 0.5)
    bell = np.exp(-((np.arange(-radius, radius + 1) / width) ** 2) / 2)
    return np.stack([_around_ring(axis, bell / bell.sum()) for axis in points.T], axis=1)


def _parted_at_pinches(shadow: Floats, rings: Rings) -> Floats:
    """A shadow in which the corners that are at one point have each moved a little to the left of their outline."""
    xy = shadow @ [1, 1j]
    _, which, visits = np.unique(xy, return_inverse=True, return_counts=True)
    pinches = np.flatnonzero(visits[which] > 1)
    ahead = xy[rings.after[pinches]] - xy[pinches]
    behind = xy[rings.before[pinches]] - xy[pinches]
    opening = (np.angle(behind) - np.angle(ahead)) % (2 * np.pi)
    xy[pinches] += _PARTING * np.minimum(abs(ahead), abs(behind)) * np.exp(1j * (np.angle(ahead) + opening / 2))
    return np.column_stack([xy.real, xy.imag])


def _smoothed_near(shadow: Floats, rings: Rings, kinked: Mask, width: float) -> Floats | None:
    """The shadow, smoothed around the sides that start at `kinked` corners. None if a ring is too short for that."""
    kinked = kinked | kinked[rings.before]
    shadow = shadow.copy()
    for ring in np.unique(rings.ring[kinked]).tolist():
        corners = rings.corners(ring)
        if 8 * width > max(len(corners), 8):
            return None
        is_near = _around_ring(kinked[corners].astype(float), np.ones(2 * int(width) + 1)) > 0
        shadow[corners[is_near]] = _smoothed(shadow[corners], width)[is_near]
    return shadow


def _without_kinks(shadow: Floats, rings: Rings) -> Floats | None:
    """The shadow of a cap's rings, smoothed where it touches itself until it does not; None if that takes much."""
    is_end_on = norms(shadow[rings.after] - shadow) < _END_ON * norms(rings.steps)
    shadow = _parted_at_pinches(shadow, rings)
    for done, width in enumerate(_WIDTHS):
        kinked = touching_sides(on_grid(shadow), rings.after)
        if done == 0:
            kinked |= is_end_on
        if not kinked.any():
            return shadow
        smoother = _smoothed_near(shadow, rings, kinked, width)
        if smoother is None:
            break
        shadow = smoother
    return None


def _views(rings: Rings, inward: Floats) -> list[Floats]:
    """The directions to look at a cap from: square to it, and along the surface if that is a tube.

    The second hides the teeth of a slanted, jagged rim, which overhang in the first.
    """
    normal = unit(rings.area_vectors[0] - rings.area_vectors[1:].sum(axis=0))
    spread, axes = np.linalg.eigh(inward.T * norms(rings.steps) @ inward)
    cosine = axes[:, 0] @ normal
    is_tube = spread[0] < _TUBE * spread[1] and abs(cosine) > 0.3
    is_jagged = np.ptp(rings.points @ normal) > 0.01 * rings.radii[0]
    if is_tube and is_jagged:
        return [np.sign(cosine) * axes[:, 0], normal]
    return [normal] if normal.any() else []


def _planar(rings: Rings, inward: Floats) -> _Chart | None:
    """The chart of a cap whose first ring is the outer one, if it has a simple shadow."""
    origin = rings.centres[0]
    shrinks = _SHRINKS if len(rings) > 1 else _SHRINKS[:1]
    for shrink, view in product(shrinks, _views(rings, inward)):
        axes = plane_axes(view)
        shrunk = rings.points - (1 - shrink) * rings.spokes * (rings.ring > 0)[:, None]
        shadow = _without_kinks((shrunk - origin) @ axes, rings)
        if shadow is None or (triangles := triangulate(on_grid(shadow), rings.after)) is None:
            continue
        # The chart lies in the cap's mean plane, so that a rim that is nearly plane gets such a cap.
        slopes = np.linalg.lstsq(shadow, (rings.points - origin) @ view)[0]
        return _Chart(origin + shadow @ (axes.T + np.outer(slopes, view)), triangles)
    return None


def _least_area(points: Floats) -> _Chart | None:
    """The chart of any ring but one that lies on a line. A long one is spanned on some corners, and ears are added."""
    n = len(points)
    stride = 1 << ((n - 1) // _SPANNED).bit_length()
    chart = _smoothed(points, 0.6 * stride) if n > _FAN else points
    corners = np.arange(0, n, stride, dtype=INDEX)
    no_edges = Graph(np.zeros(n + 1, INDEX), corners[:0], corners[:0])
    coarse, failed = span(no_edges, chart, corners, np.array([0, len(corners)], INDEX), new_stop())
    triangles = [corners[coarse].astype(np.int64)]
    while (stride := stride // 2) > 0:
        middle = np.arange(stride, n, 2 * stride)
        triangles.append(np.stack([middle - stride, middle, np.minimum(middle + stride, n) % n], axis=1))
    return None if failed[0] else _Chart(chart, np.vstack(triangles))


def _rings_of_caps(outer_of: Longs, chosen: Mask) -> list[Longs]:
    """The `chosen` rings by cap, each cap's outer ring first."""
    rings = np.flatnonzero(chosen)
    rings = rings[np.lexsort((outer_of[rings] != rings, outer_of[rings]))]
    return np.split(rings, np.flatnonzero(outer_of[rings] == rings))[1:]


def coarse_caps(rings: Rings, outer_of: Longs, inward: Floats) -> CoarseCaps:
    """Triangulate the caps, which are numbered by their outer rings. Holes that do not fit get caps of their own."""
    chart = rings.points.copy()
    cap_of_ring = outer_of.copy()
    is_planar = np.ones(len(rings), bool)
    is_hidden = np.vecdot(unit(rings.sectors), rings.normals[rings.ring]) < _IN_SIGHT
    is_alone = np.bincount(outer_of, minlength=len(rings)) == 1
    is_fan = is_alone & (rings.sizes <= _FAN) & (np.bincount(rings.ring, is_hidden) == 0)

    triangles = []
    waiting = _rings_of_caps(outer_of, ~is_fan)
    while waiting:
        members = waiting.pop()
        corners = rings.corners(members)
        found = _planar(rings.select(members), inward[corners])
        if found is None and len(members) > 1:
            waiting += list(members[:, None])
            cap_of_ring[members] = members
            continue
        if found is None:
            found = _least_area(rings.points[corners])
            is_planar[members] = False
        if found is None or len(corners) == 3:  # a single triangle would have no vertex of its own
            is_fan[members] = True
        else:
            chart[corners] = found.points
            triangles.append(corners[found.triangles])

    fans = np.flatnonzero(is_fan)
    ring = np.append(rings.ring, fans)
    chart = np.vstack([chart, rings.centres[fans]])
    return CoarseCaps(chart, np.vstack([*triangles, rings.fans(fans)]), is_planar[ring], cap_of_ring[ring])

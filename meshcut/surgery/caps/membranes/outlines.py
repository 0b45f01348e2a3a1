"""A first triangulation of each wall, on the corners of its rings.

It is made in a *chart*: a copy of the wall in which it does not overlap itself. That is its shadow on a plane, with
any kinks smoothed out, or for a ring that has no such shadow the triangles of least area on it.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from ....geometry.vectors import norms, unit
from ....kernels.arrays import INDEX, Floats, Longs, Mask
from ....kernels.jit import loop, step
from ....kernels.search import Graph
from ....kernels.stop import Stop
from ...spanning import span
from .rings import Rings, plane_axes

_FAN = 12  # a ring of at most so many corners, all in sight of its centre, gets a fan
_JITTER = 1e-7  # of an edge; Earcut leaves out corners that are exactly in line
_END_ON = 0.02  # an edge whose shadow is under this share of its length counts as a kink
_WIDTHS = (0.7, 1, 1, 1.5, 2, 3, 4, 6, 9, 14, 20, 30, 50, 80)  # of the rounds of smoothing, in corners
_SHRINKS = (1, 0.7, 0.3)  # of holes whose shadows cross the outer ring's
_TUBE = 0.15  # the spread of the normals along a tube, as a share of that across it
_SPANNED = 160  # the most corners for the least area, which is cubic


class Outline(NamedTuple):
    chart: Floats  # (n, 3): the places, then the centres of fans
    triangles: Longs
    planar: Mask  # by row of `chart`: whether its wall's chart is a plane
    wall: Longs  # by row of `chart`


@step
def _left(xy: Floats, a: int, b: int, c: int) -> bool:
    return (xy[b, 0] - xy[a, 0]) * (xy[c, 1] - xy[a, 1]) > (xy[b, 1] - xy[a, 1]) * (xy[c, 0] - xy[a, 0])


@loop
def _mark_crossed(xy: Floats, after: Longs, by_x: Longs, crossed: Mask) -> None:
    """Mark both ends of the steps that cross. `by_x` lists the steps by their least x."""
    for i in range(len(by_x)):
        a, b = by_x[i], after[by_x[i]]
        for j in range(i + 1, len(by_x)):
            c, d = by_x[j], after[by_x[j]]
            if min(xy[c, 0], xy[d, 0]) > max(xy[a, 0], xy[b, 0]):
                break
            apart = b == c or a == d or _left(xy, a, b, c) == _left(xy, a, b, d)
            if not apart and _left(xy, c, d, a) != _left(xy, c, d, b):
                crossed[a] = crossed[b] = crossed[c] = crossed[d] = True


def _smoothed(points: Floats, width: float) -> Floats:
    from scipy import ndimage

    return ndimage.gaussian_filter1d(points, width, axis=0, mode="wrap")


def _without_kinks(xy: Floats, wall: Rings) -> Floats | None:
    """The shadow of a wall's rings, smoothed where it crosses itself until it does not; None if that takes much."""
    from scipy import ndimage

    lengths, original = norms(wall.steps), xy
    noise = _JITTER * lengths.mean() * np.random.default_rng(0).uniform(-1, 1, xy.shape)
    for width in _WIDTHS:
        kinked, shaken = np.zeros(len(xy), bool), xy + noise
        _mark_crossed(shaken, wall.after, np.argsort(np.minimum(shaken[:, 0], shaken[wall.after, 0])), kinked)
        if xy is original:
            end_on = np.flatnonzero(norms(xy[wall.after] - xy) < _END_ON * lengths)
            kinked[end_on] = kinked[wall.after[end_on]] = True
        if not kinked.any():
            return shaken
        xy = xy.copy()
        for ring in np.unique(wall.ring[kinked]).tolist():
            places = wall.places(ring)
            if 8 * width > max(len(places), 8):
                return None
            near = ndimage.maximum_filter1d(kinked[places], 2 * int(width) + 1, mode="wrap")
            xy[places[near]] = _smoothed(xy[places], width)[near]
    return None


def _ears(xy: Floats, wall: Rings) -> Longs | None:
    """The triangles of a polygon with holes, if each step of its rings is the side of one."""
    import mapbox_earcut

    triangles = mapbox_earcut.triangulate_float64(xy, wall.first[1:].astype(np.uint32)).reshape(-1, 3).astype(np.int64)
    if len(triangles) != len(xy) + 2 * len(wall) - 4:
        return None
    tails, heads = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    outer = ~np.isin(heads * len(xy) + tails, tails * len(xy) + heads)
    whole = outer.sum() == len(xy) and (wall.after[tails[outer]] == heads[outer]).all()
    return triangles if whole and len(np.unique(tails * len(xy) + heads)) == len(tails) else None


def _views(wall: Rings, inward: Floats) -> list[Floats]:
    """The directions to look at a wall from: square to it, and along the surface if that is a tube.

    The second hides the teeth of a slanted, jagged rim, which overhang in the first.
    """
    normal = unit(wall.area_vectors[0] - wall.area_vectors[1:].sum(axis=0))
    spread, axes = np.linalg.eigh(inward.T * norms(wall.steps) @ inward)
    cosine = axes[:, 0] @ normal
    if spread[0] < _TUBE * spread[1] and abs(cosine) > 0.3 and np.ptp(wall.points @ normal) > 0.01 * wall.radii[0]:
        return [np.sign(cosine) * axes[:, 0], normal]
    return [normal] if normal.any() else []


def _planar(wall: Rings, inward: Floats) -> tuple[Floats, Longs] | None:
    """The chart and triangles of a wall whose first ring is the outer one, if it has a simple shadow."""
    for shrink, view in product(_SHRINKS[: 1 if len(wall) == 1 else None], _views(wall, inward)):
        axes = plane_axes(view)
        shadow, centres = ((points - wall.centres[0]) @ axes for points in (wall.points, wall.centres[wall.ring]))
        xy = _without_kinks(np.where(wall.ring[:, None] > 0, centres + shrink * (shadow - centres), shadow), wall)
        if xy is not None and (triangles := _ears(xy, wall)) is not None:
            # The chart lies in the wall's mean plane, so that a rim that is nearly plane gets such a wall.
            slopes = np.linalg.lstsq(xy, (wall.points - wall.centres[0]) @ view)[0]
            return wall.centres[0] + xy @ (axes.T + np.outer(slopes, view)), triangles
    return None


def _least_area(points: Floats, stop: Stop) -> tuple[Floats, Longs] | None:
    """The chart and triangles of any ring but one that lies on a line. A long one is spanned on some corners."""
    n, stride = len(points), 1 << (-(-len(points) // _SPANNED) - 1).bit_length()
    chart = _smoothed(points, 0.6 * stride) if n > _FAN else points
    corners = np.arange(0, n, stride, dtype=INDEX)
    no_edges = Graph(np.zeros(n + 1, INDEX), corners[:0], corners[:0])
    coarse, failed = span(no_edges, chart, corners, np.array([0, len(corners)], INDEX), stop)
    triangles = [corners[coarse].astype(np.int64)]
    while (stride := stride // 2) > 0:
        middle = np.arange(stride, n, 2 * stride)
        triangles.append(np.stack([middle - stride, middle, np.minimum(middle + stride, n) % n], axis=1))
    return None if failed[0] else (chart, np.vstack(triangles))


def outline(rings: Rings, outer_of: Longs, inward: Floats, stop: Stop) -> Outline:
    """Triangulate the walls, which are numbered by their outer rings. A hole that does not fit gets its own wall."""
    chart, planar, wall_of = rings.points.copy(), np.ones(len(rings), bool), outer_of.copy()
    hidden = np.vecdot(unit(rings.wedges), rings.normals[rings.ring]) < 0.3
    lone = np.bincount(outer_of, minlength=len(rings)) == 1
    fanned = lone & (rings.sizes <= _FAN) & (np.bincount(rings.ring, hidden) == 0)
    waiting = [[ring] for ring in np.flatnonzero(lone & ~fanned).tolist()]
    for outer in np.unique(outer_of[outer_of != np.arange(len(rings))]).tolist():
        waiting.append([outer, *(ring for ring in np.flatnonzero(outer_of == outer).tolist() if ring != outer)])

    triangles = []
    while waiting and not stop[0]:
        members = waiting.pop()
        places = np.concatenate([rings.places(ring) for ring in members])
        found = _planar(Rings(rings.points[places], np.append(0, np.cumsum(rings.sizes[members]))), inward[places])
        if found is None and len(members) > 1:
            waiting += [[ring] for ring in members]
            wall_of[members] = members
            continue
        if found is None:
            found, planar[members] = _least_area(rings.points[places], stop), False
        if found is None or len(places) == 3:  # a single triangle would have no vertex of its own
            fanned[members] = True
        else:
            chart[places] = found[0]
            triangles.append(places[found[1]])
    fans = np.flatnonzero(fanned)
    ring = np.append(rings.ring, fans)
    return Outline(
        np.vstack([chart, rings.centres[fans]]), np.vstack([*triangles, rings.fans(fans)]), planar[ring], wall_of[ring]
    )

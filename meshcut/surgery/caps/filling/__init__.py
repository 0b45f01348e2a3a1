"""Filling rings by smooth caps, in the three usual steps: `triangulation`, `refinement` and `fairing`.

A plane rim gets a plane cap, and a rim with a simple shadow gets a height field over it, which cannot fold. No edge
joins two corners of a rim, so none can coincide with an edge of the surface. `nesting` tells which rings share a cap.
"""

from typing import NamedTuple

import numpy as np

from ....geometry.groups import bounds
from ....geometry.vectors import norms, resolution
from ....kernels.arrays import Floats, Longs, Mask, mask_of
from .fairing import harmonic
from .refinement import Refined, refined, without_chords
from .rings import Rings
from .triangulation import coarse_caps

_ROUGHNESS = 1e-3  # of the resolution


class Filling(NamedTuple):
    """Caps that wind as their rings do. Their first vertices are the rings' corners."""

    points: Floats  # by vertex
    triangles: Longs
    cap: Longs  # by vertex
    near_corner: Longs  # by vertex: a corner near it
    is_flat: Mask  # by vertex: whether its cap lies in a plane


def roughness(points: Floats, count: int) -> Floats:
    """Random moves for so many of some points, far too small for float32 to show.

    Triangles that lie in one plane to the last digit but one look to other programs as if they crossed.
    """
    return _ROUGHNESS * resolution(points) * np.random.default_rng(0).uniform(-1, 1, (count, 3))


def _wanted_lengths(rings: Rings) -> Floats:
    """By corner, the mean of its two sides, but at least half the mean of its ring's."""
    lengths = norms(rings.steps)
    least = (rings.perimeters / rings.sizes / 2)[rings.ring]
    return np.maximum((lengths + lengths[rings.before]) / 2, least) + np.finfo(float).tiny


def _pinches(cap: Longs, point: Longs) -> Mask:
    """The corners at points that their cap visits more than once."""
    _, which, visits = np.unique(cap * (point.max() + 1) + point, return_inverse=True, return_counts=True)
    return visits[which] > 1


def _flat_caps(rings: Rings, cap: Longs) -> Mask:
    """By ring, whether all corners of its cap lie in its plane. `cap` is by corner."""
    heights = np.abs(np.vecdot(rings.points - rings.centres[cap], rings.normals[cap]))
    return rings.is_flat & ~mask_of(cap[heights > rings.tolerances[cap]], len(rings))


def _faired(rings: Rings, mesh: Refined, cap: Longs, is_planar: Mask) -> Floats:
    """The vertices in space. A plane chart is moved only by what its rim is off, so it keeps its even triangles."""
    n_corners = len(rings.points)
    base = np.where(is_planar[:, None], mesh.points, rings.centres[cap])
    offsets = rings.points - base[:n_corners]
    noise = roughness(rings.points, len(base))
    is_off = mask_of(cap[:n_corners][norms(offsets) > np.abs(noise).max()], len(rings))
    points = base + harmonic(mesh.points, mesh.triangles[is_off[cap[mesh.triangles[:, 0]]]], offsets) + noise

    low, high = bounds(cap[:n_corners], rings.points, len(rings))
    points = np.where((low == high)[cap], low[cap], points)  # a cap that is square to an axis is exactly so
    points[:n_corners] = rings.points
    return points


def fill(rings: Rings, outer_of: Longs, point: Longs, inward: Floats) -> Filling:
    """Span each outer ring and its holes, which run the other way. A cap has the number of its outer ring.

    By corner, `point` tells which are the same, and `inward` is the surface's normal along the step, or 0.
    """
    coarse = coarse_caps(rings, outer_of, inward)
    n_corners = len(rings.points)
    near_corner = np.append(np.arange(n_corners), rings.first[coarse.cap[n_corners:]])
    mesh = refined(coarse.chart, coarse.triangles, coarse.cap, _wanted_lengths(rings)[near_corner])

    is_pinch = _pinches(coarse.cap[:n_corners], point)
    mesh = without_chords(mesh, is_pinch)
    if is_pinch.any():  # halving a chord between two visits to a point has joined a vertex to both
        mesh = without_chords(mesh, is_pinch)

    cap = coarse.cap[mesh.origin]
    points = _faired(rings, mesh, cap, coarse.is_planar[mesh.origin])
    return Filling(points, mesh.triangles, cap, near_corner[mesh.origin], _flat_caps(rings, cap[:n_corners])[cap])

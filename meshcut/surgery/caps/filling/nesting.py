"""Which rings are holes in the cap of another, as the inner rim of a cut pipe is.

Rings in one plane nest as they lie. Others nest if they are nearly parallel, and either lie close together or the
outer one's cap would otherwise meet the surface.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ....geometry.box_tree import box_tree, near_pairs
from ....geometry.groups import sums
from ....geometry.intersections import piercings
from ....geometry.vectors import OBLIQUE_FRAME, norms
from ....kernels.arrays import Floats, Longs, Mask, mask_of
from ..borders import HOLE
from .rings import Rings, plane_axes

_HOLLOW = -0.25  # the bulge under which a ring goes around an opening
_PARALLEL = 0.3  # the least cosine between the normals of a ring and its hole
_NEAR = 0.5  # in radii: a hole so near a ring's plane needs no more evidence, if it is large
_LARGE = 0.1  # of the ring's area
_SAMPLES = 24  # of a ring's corners, to tell whether it is inside another
_INSIDE = 0.7  # the share of those that must be
_APART = 0.3  # the share that may be inside another hole
_SHIFT = 1e-6  # of a ring's radius, which takes its fan off any plane of the mesh's own edges


class _Match(NamedTuple):
    """A ring that may be a hole in the cap of another."""

    cost: float
    inner: int
    outer: int
    is_near: bool


def _bulges(rings: Rings, inward: Floats) -> Floats:
    """By ring, about 1 if it has the solid inside it and -1 if it has it outside. `inward` is by corner."""
    girths = np.minimum(rings.perimeters, 2 * np.pi * rings.radii)  # teeth add nothing
    leftward = np.cross(rings.normals[rings.ring], rings.steps)
    return sums(rings.ring, np.vecdot(leftward, inward)) / np.where(girths > 0, girths, 1)


def _are_inside(points: Floats, rings: Rings, outer: int, normal: Floats) -> Mask:
    """Whether each point is seen within a ring, by the parity of the sides that pass it on the right."""
    axes = plane_axes(normal)
    x, y = (points @ axes).T
    start = rings.points[rings.corners(outer)] @ axes
    end = np.roll(start, -1, axis=0)
    point, side = np.nonzero((start[:, 1] > y[:, None]) != (end[:, 1] > y[:, None]))
    share = (y[point] - start[side, 1]) / (end[side, 1] - start[side, 1])
    passes_right = start[side, 0] + share * (end[side, 0] - start[side, 0]) > x[point]
    return np.bincount(point[passes_right], minlength=len(points)) % 2 == 1


def _share_inside(rings: Rings, inner: int, outer: int, normal: Floats) -> float:
    """How much of one ring is seen within another."""
    corners = rings.corners(inner)
    stride = -(-len(corners) // _SAMPLES)
    return float(_are_inside(rings.points[corners[::stride]], rings, outer, normal).mean())


def _labels_fit(rings: Rings, labels: Longs, inner: Longs | int, outer: Longs | int) -> Mask:
    """Whether two rings have the same label above them, and the same below."""
    is_opposed = np.vecdot(rings.normals[inner], rings.normals[outer]) < 0
    return (np.where(is_opposed[..., None], labels[inner], labels[inner, ::-1]) == labels[outer]).all(axis=-1)


def _nest_in_planes(rings: Rings, bulge: Floats, labels: Longs) -> Longs:
    """For each flat ring around an opening, the smallest around it in its plane. For any other ring, itself."""
    outer_of = np.arange(len(rings))
    is_flat_cut = rings.is_flat & (labels != HOLE).all(axis=1)
    holes = np.flatnonzero(is_flat_cut & (bulge < 0))
    outers = np.flatnonzero(is_flat_cut & (bulge > 0))
    if len(holes) == 0:
        return outer_of
    probes = rings.points[rings.first[holes]] + rings.steps[rings.first[holes]] / 2  # no pinch lies within a side
    for outer in outers[np.argsort(-rings.areas[outers])].tolist():
        fits = (norms(probes - rings.centres[outer]) < rings.radii[outer]) & (rings.areas[holes] < rings.areas[outer])
        rows = np.flatnonzero(fits)
        if len(rows):
            rows = rows[rings.lie_in_plane_of(holes[rows], outer) & _labels_fit(rings, labels, holes[rows], outer)]
            outer_of[holes[rows[_are_inside(probes[rows], rings, outer, rings.normals[outer])]]] = outer
    return outer_of


def _matches(rings: Rings, holes: Longs, outers: Longs, labels: Longs) -> list[_Match]:
    """The pairs that fit in labels and in projection, the best first."""
    found = []
    for inner in holes.tolist():
        offsets = rings.centres[inner] - rings.centres[outers]
        heights = np.abs(np.vecdot(offsets, rings.normals[outers]))
        fits = _labels_fit(rings, labels, inner, outers) & (rings.areas[outers] > rings.areas[inner])
        fits &= np.abs(rings.normals[outers] @ rings.normals[inner]) > _PARALLEL
        fits &= np.vecdot(offsets, offsets) - heights**2 < rings.radii[outers] ** 2
        for outer, height in zip(outers[fits].tolist(), heights[fits].tolist(), strict=True):
            if _share_inside(rings, inner, outer, rings.normals[outer]) > _INSIDE:
                is_near = height < _NEAR * rings.radii[outer] and rings.areas[inner] > _LARGE * rings.areas[outer]
                found.append(_Match(height + rings.radii[outer] / 10, inner, outer, bool(is_near)))
    return sorted(found)


def _pierced(rings: Rings, chosen: Longs, vertices: Floats, faces: Longs) -> Mask:
    """By ring, whether it is chosen and a disk across it would meet the surface."""
    if len(chosen) == 0:
        return np.zeros(len(rings), bool)
    fans = rings.fans(chosen)
    centres = rings.centres[chosen] + _SHIFT * rings.radii[chosen, None] * OBLIQUE_FRAME[0]
    points = np.vstack([rings.points, centres])
    met = piercings(points[fans], vertices, faces, near_pairs(box_tree(points, fans), vertices, faces))
    ends = vertices[np.stack([met.tail, met.head], axis=1)]
    ends_on_ring = (ends[:, :, None] == points[fans[met.triangle, None, :2]]).all(axis=3).any(axis=(1, 2))
    return mask_of(rings.ring[fans[met.triangle[~ends_on_ring], 0]], len(rings))


def _overlaps_any(rings: Rings, inner: int, others: list[int], normal: Floats) -> bool:
    """Whether a ring is seen to overlap any of some others."""
    offsets = rings.centres[others] - rings.centres[inner]
    is_close = np.vecdot(offsets, offsets) - (offsets @ normal) ** 2 < (rings.radii[others] + rings.radii[inner]) ** 2
    return any(
        max(_share_inside(rings, other, inner, normal), _share_inside(rings, inner, other, normal)) >= _APART
        for other in np.compress(is_close, others).tolist()
    )


def outer_rings(rings: Rings, inward: Floats, labels: Longs, vertices: Floats, faces: Longs) -> Longs:
    """For each ring, the one in whose cap it is a hole, or itself.

    `inward` is the surface's normal at each step, and `labels` has those to the left and right of each ring.
    """
    bulge = _bulges(rings, inward)
    outer_of = _nest_in_planes(rings, bulge, labels)
    is_free = outer_of == np.arange(len(rings))
    matches = _matches(rings, np.flatnonzero(is_free & (bulge < _HOLLOW)), np.flatnonzero(bulge > 0), labels)
    far = np.unique([match.outer for match in matches if not match.is_near]).astype(np.int64)
    is_pierced = _pierced(rings, far, vertices, faces)
    holes: dict[int, list[int]] = defaultdict(list)
    for inner in np.flatnonzero(~is_free).tolist():
        holes[outer_of[inner]].append(inner)
    for _, inner, outer, is_near in matches:
        is_wanted = outer_of[inner] == inner and (is_near or is_pierced[outer])
        if is_wanted and not _overlaps_any(rings, inner, holes[outer], rings.normals[outer]):
            outer_of[inner] = outer
            holes[outer].append(inner)
    return outer_of

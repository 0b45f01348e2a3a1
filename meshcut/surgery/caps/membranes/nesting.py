"""Which rings are holes in the wall of another, as the inner rim of a cut pipe is."""

from collections import defaultdict

import numpy as np

from ....geometry.vectors import norms
from ....kernels.arrays import Floats, Longs, Mask
from ..crossings import crossings, shaken
from .rings import Rings, plane_axes

_HOLLOW = -0.25  # the bulge under which a ring goes around an opening
_PARALLEL = 0.3  # the least cosine between the normals of a ring and its hole
_NEAR, _LARGE = 0.5, 0.1  # a hole so near a ring's plane, in radii, and so large, in area, needs no more evidence
_SAMPLES = 24  # of a ring's corners, to tell whether it is inside another


def bulges(rings: Rings, inward: Floats) -> Floats:
    """By ring, about 1 if it has the solid inside it and -1 if it has it outside. `inward` is by place."""
    girths = np.minimum(np.bincount(rings.ring, norms(rings.steps)), 2 * np.pi * rings.radii)  # teeth add nothing
    leftward = np.cross(rings.normals[rings.ring], rings.steps)
    return np.bincount(rings.ring, np.vecdot(leftward, inward)) / np.where(girths > 0, girths, 1)


def _share_inside(rings: Rings, inner: int, outer: int, normal: Floats) -> float:
    """How much of one ring is seen within another."""
    axes, places = plane_axes(normal) @ [1, 1j], rings.places(inner)
    samples = rings.points[places[:: -(-len(places) // _SAMPLES)]] @ axes
    spokes = rings.points[rings.places(outer)] @ axes - samples[:, None]
    return float(np.mean(np.abs(np.angle(np.roll(spokes, -1, axis=1) * spokes.conj()).sum(axis=1)) > np.pi))


def _candidates(rings: Rings, bulge: Floats, labels: Longs) -> list[tuple[float, int, int, bool]]:
    """(cost, hole, ring around it, whether they are near), for the pairs that fit in labels and in projection."""
    found, areas = [], norms(rings.area_vectors)
    for inner in np.flatnonzero(bulge < _HOLLOW).tolist():
        cosines, offsets = rings.normals @ rings.normals[inner], rings.centres[inner] - rings.centres
        heights = np.abs(np.vecdot(offsets, rings.normals))
        fits = (np.where(cosines[:, None] < 0, labels[inner], labels[inner, ::-1]) == labels).all(axis=1)
        fits &= (bulge > 0) & (areas > areas[inner]) & (np.abs(cosines) > _PARALLEL)
        for outer in np.flatnonzero(fits & (np.vecdot(offsets, offsets) - heights**2 < rings.radii**2)).tolist():
            if _share_inside(rings, inner, outer, rings.normals[outer]) > 0.7:
                radius = rings.radii[outer]
                near = bool(heights[outer] < _NEAR * radius and areas[inner] > _LARGE * areas[outer])
                found.append((heights[outer] + radius / 10, inner, outer, near))
    return sorted(found)


def _pierced(rings: Rings, chosen: Longs, vertices: Floats, faces: Longs) -> Mask:
    """By ring, whether it is chosen and a disk across it would meet the surface."""
    fans = rings.fans(chosen)
    points = np.vstack([rings.points, shaken(rings.centres[chosen], 0, rings.radii[chosen])])
    met = crossings(points[fans], vertices, faces).n_faces
    return np.bincount(rings.ring[fans[:, 0]], met, len(rings)) > 0


def outer_rings(rings: Rings, bulge: Floats, labels: Longs, vertices: Floats, faces: Longs) -> Longs:
    """For each ring, the one in whose wall it is a hole, or itself. `labels` has those to its left and right."""
    outer_of, candidates = np.arange(len(rings)), _candidates(rings, bulge, labels)
    far = np.unique([outer for _, _, outer, near in candidates if not near]).astype(np.int64)
    pierced = _pierced(rings, far, vertices, faces)
    holes: dict[int, list[int]] = defaultdict(list)
    for _, inner, outer, near in candidates:
        if outer_of[inner] != inner or not (near or pierced[outer]):
            continue
        close = [h for h in holes[outer] if _may_overlap(rings, h, inner, rings.normals[outer])]
        pairs = [pair for hole in close for pair in ((hole, inner), (inner, hole))]
        if all(_share_inside(rings, *pair, rings.normals[outer]) < 0.3 for pair in pairs):
            outer_of[inner] = outer
            holes[outer].append(inner)
    return outer_of


def _may_overlap(rings: Rings, a: int, b: int, normal: Floats) -> bool:
    offset = rings.centres[a] - rings.centres[b]
    return bool(offset @ offset - (offset @ normal) ** 2 < (rings.radii[a] + rings.radii[b]) ** 2)

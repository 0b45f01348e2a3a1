"""Mending caps that leave the solid: they are untangled and nudged, and failing that divided more finely."""

from typing import NamedTuple

import numpy as np

from ...geometry.triangles import areas
from ...geometry.vectors import norms, resolution
from ...kernels.arrays import Floats, Mask, mask_of
from ...repair.sides import following, pair_sides
from ..draft import faces_at
from ..subdivision import pieces_at_midpoints
from .cap_mesh import Caps
from .filling import roughness
from .inspection import Faults, Inspector
from .nearby import edge_sizes
from .nudging import nudge
from .untangling import untangle

_HAIR = 2  # of the resolution: how far a flat cap is nudged at a time
_FINE = 30  # of the resolution: the height of a face under which rounding to float32 may turn it
_DIVISIONS = 4
_FEW_GROUPS = 4  # that cross; more are noise
_FEW = 150  # crossing triangles, up to which dividing them may help


class Mended(NamedTuple):
    inspector: Inspector  # with the caps
    crossing: Mask  # by triangle


def _reach(inspector: Inspector, points: Floats) -> Floats:
    reach = edge_sizes(points, inspector.faces)
    reach[: inspector.n_fixed] = 0
    return reach


def lift_flat_caps(inspector: Inspector) -> None:
    """Move flat caps by a hair where that clears them, as off a ridge that touches their plane."""
    points = inspector.caps.points
    given = points.copy()
    reach = np.zeros(len(points))
    reach[inspector.faces[inspector.is_flat]] = _HAIR * resolution(points[inspector.faces])
    reach[: inspector.n_fixed] = 0
    met = nudge(points, inspector.nearby, reach)
    not_cleared = inspector.faces[np.isin(inspector.cap, inspector.cap[met.tested])]
    points[not_cleared] = given[not_cleared]


def _pushed_in(inspector: Inspector, faults: Faults) -> Mended:
    points = inspector.caps.points
    if not faults.either.any():
        return Mended(inspector, faults.crossing)
    untangle(inspector, points, faults)
    met = nudge(points, inspector.nearby, _reach(inspector, points))
    return Mended(inspector, mask_of(met.tested, len(inspector.faces)))


def _divided(caps: Caps, chosen: Mask) -> Caps:
    """The caps with the inner edges of some triangles, and of those at their inner vertices, halved."""
    is_near = mask_of(caps.triangles[chosen], len(caps.point))
    is_near[: caps.n_rim] = False
    twin, _ = pair_sides(caps.triangles, len(caps.point))
    is_halved = is_near[caps.triangles].any(axis=1).repeat(3)
    sides = np.flatnonzero((twin > np.arange(len(twin))) & (is_halved | is_halved[twin]))
    ends = np.sort(caps.triangles.ravel()[np.stack([sides, following(sides)], axis=1)], axis=1)

    edge_of_side = np.full(len(twin), -1)
    edge_of_side[sides] = edge_of_side[twin[sides]] = np.arange(len(sides))
    parents, pieces = pieces_at_midpoints(caps.triangles, edge_of_side.reshape(-1, 3), len(caps.point))
    middles = caps.points[caps.point[ends]].mean(axis=1)
    return caps._replace(
        points=np.vstack([caps.points, middles + roughness(middles, len(middles))]),
        triangles=np.vstack([np.delete(caps.triangles, parents, axis=0), pieces]),
        point=np.append(caps.point, len(caps.points) + np.arange(len(sides))),
        cap=np.append(caps.cap, caps.cap[ends[:, 1]]),
        near_rim=np.append(caps.near_rim, caps.near_rim[ends[:, 1]]),
        is_flat=np.append(caps.is_flat, caps.is_flat[ends[:, 1]]),
    )


def _clear_in_float32(inspector: Inspector) -> None:
    """Nudge curved caps off the slivers at their rims that a file's rounding would turn into them."""
    points, nearby = inspector.caps.points, inspector.nearby
    if inspector.is_flat.all() or not _has_slivers(inspector):
        return
    rounded = points.astype(np.float32).astype(float)
    given = rounded.copy()
    reach = _reach(inspector, points)
    reach[inspector.faces[inspector.is_flat]] = 0
    nudge(rounded, nearby, reach)
    is_moved = (rounded != given).any(axis=1)
    if is_moved.any() and nearby.meetings(np.where(is_moved[:, None], rounded, points)).total == 0:
        points[is_moved] = rounded[is_moved]


def _has_slivers(inspector: Inspector) -> bool:
    """Whether any face at the rims is so thin that float32 hardly holds it."""
    points = inspector.caps.points
    faces = faces_at(inspector.nearby.faces(points), inspector.faces, len(points))
    longest = norms(points[faces] - points[np.roll(faces, 1, axis=1)]).max(axis=1)
    return bool((2 * areas(points, faces) < _FINE * resolution(points[faces]) * longest).any())


def _made_finer(mended: Mended) -> Mended:
    for _ in range(_DIVISIONS):
        if not 0 < np.count_nonzero(mended.crossing) <= _FEW:
            break
        inspector = mended.inspector.of(_divided(mended.inspector.caps, mended.crossing))
        mended = _pushed_in(inspector, inspector.faults(inspector.caps.points))
    return mended


def mend(inspector: Inspector, faults: Faults) -> Mended:
    """Move the points of some caps, which have these faults. Finer caps are returned only if they meet nothing."""
    first = best = _pushed_in(inspector, faults)
    if first.crossing.any() and len(np.unique(inspector.group[first.crossing])) <= _FEW_GROUPS:
        best = _made_finer(first)
    if best.crossing.any():
        return first
    _clear_in_float32(best.inspector)
    return best

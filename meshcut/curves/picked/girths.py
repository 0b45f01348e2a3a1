"""`girth`: the plane section through a point that is square to its limb.

A section is *square* if the centres of the sections parallel to it move along its normal. The shortest section
through a point is not: on a taper it leans towards the tip, and is short by the square of the slope.
"""

from typing import NamedTuple

import numpy as np

from ...errors import TopologyError, warn
from ...kernels.arrays import Floats
from ...results import Geodesics
from ...surface import load
from ...typing import MeshLike, Pick
from ..geodesics.flips import length_of
from ..selections.picks import checked_point, is_index, pick_vertex
from .sections import Section, Slicer, axes_across, without_repeats

_OFFSETS = (0.7, 0.25, 0.08, 0.02)  # of the parallel sections, in radii; a nearer one stands in at a fork or an end
_STEEPEST = 2.0  # the change of radius and centre with the offset, beyond which a section is not the same limb's
_MOST_BRIDGED = 0.25  # the share of a girth that may lie across holes
_TURNS, _TILTS = (
    12,
    np.radians([0, -12, 12, -24, 24, -36, 36]),
)  # the first planes: around the surface's normal, and leaning from it
_STARTS = 4  # how many of them are made square
_STEPS = 12
_PROBE, _STRIDE = 0.02, 0.3  # radians: for a derivative, and the most in one step
_DAMPING = 0.05  # every section of a ball is square, and noise must not steer among them
_SETTLED, _SQUARE = 1e-8, 0.1  # the lean at which the search ends, and up to which a section counts as square


class _Change(NamedTuple):
    """From a section to a parallel one, for a unit of offset."""

    share: float  # the offset, in radii
    drift: Floats
    taper: float


class _Trial(NamedTuple):
    """A section, and how it changes for a unit of offset along its normal."""

    section: Section
    drift: Floats  # (3,) of the centre, across the normal
    bend: float  # how far the drifts on its two sides differ
    taper: float  # of its length over 2π, on the steeper side

    @property
    def lean(self) -> float:
        return float(np.linalg.norm(self.drift))

    def score(self, strictness: float) -> float:
        """The length, raised for whatever marks a sliver off a bulge or a corner, which may be square too."""
        oblong = self.section.length / (2 * np.pi * self.section.radius)
        steep = (1 + self.taper**2) * (1 + self.taper**4)
        return self.section.length * oblong**2 * steep * (1 + strictness * self.lean**2 + 4 * self.bend**2)


def _change(slicer: Slicer, section: Section, way: int) -> _Change | None:
    """None if no parallel section on that side belongs to the same limb."""
    for share in _OFFSETS:
        offset = way * share * section.radius
        if (other := slicer.parallel(section, offset)) is not None:
            drift = (other.centre - section.centre) / offset - section.normal
            taper = abs((other.length - section.length) / offset) / (2 * np.pi)
            if max(taper, float(np.linalg.norm(drift))) <= _STEEPEST:
                return _Change(share, drift, taper)
    return None


def _try(slicer: Slicer, normal: Floats) -> _Trial | None:
    section = slicer.through(normal / np.linalg.norm(normal))
    if section is None or section.bridged > _MOST_BRIDGED * section.length:
        return None
    changes = [change for way in (-1, 1) if (change := _change(slicer, section, way))]
    if not changes:
        return _Trial(section, _STEEPEST * axes_across(section.normal)[0], 0.0, _STEEPEST)
    drift = sum(change.share * change.drift for change in changes) / sum(change.share for change in changes)
    bend = float(np.linalg.norm(changes[0].drift - changes[-1].drift))
    return _Trial(section, drift * np.sign(section.normal @ normal), bend, max(change.taper for change in changes))


def _newton_step(slicer: Slicer, normal: Floats, trial: _Trial) -> Floats:
    """The turn of the normal that would end the drift."""
    axes = axes_across(normal)
    probes = [_try(slicer, normal + _PROBE * axis) for axis in axes]
    if probes[0] is None or probes[1] is None:
        turn = axes @ trial.drift
    else:
        slopes = axes @ (np.array([probes[0].drift, probes[1].drift]) - trial.drift).T / _PROBE
        turn = -np.linalg.inv(slopes.T @ slopes + _DAMPING**2 * np.eye(2)) @ slopes.T @ axes @ trial.drift
    return turn @ axes * _STRIDE / max(float(np.linalg.norm(turn)), _STRIDE)


def _squared(slicer: Slicer, normal: Floats, trial: _Trial) -> _Trial:
    """Turn a plane while that makes its section lean less."""
    for _ in range(_STEPS):
        if trial.lean < _SETTLED:
            break
        turn = _newton_step(slicer, normal, trial)
        for share in (1, 1 / 2, 1 / 4, 1 / 8):
            turned = _try(slicer, normal + share * turn)
            if turned is not None and turned.lean < trial.lean and turned.section.length < 1.5 * trial.section.length:
                normal, trial = (normal + share * turn) / np.linalg.norm(normal + share * turn), turned
                break
        else:
            break
    return trial


def _first_normals(slicer: Slicer) -> Floats:
    """Of planes that go down into the surface. A face without area has some plane, which serves as well."""
    along, across, up = np.linalg.svd(slicer.corners - slicer.corners[0])[2]
    sides = slicer.corners - np.roll(slicer.corners, 1, axis=0)
    longest = sides[np.linalg.norm(sides, axis=1).argmax()]
    turns = np.arctan2(longest @ across, longest @ along) + np.pi * np.arange(_TURNS)[:, None] / _TURNS
    level = np.cos(turns) * along + np.sin(turns) * across
    return np.vstack([np.cos(tilt) * level + np.sin(tilt) * up for tilt in _TILTS])


def _square_section(slicer: Slicer) -> _Trial:
    starts = [(normal, trial) for normal in _first_normals(slicer) if (trial := _try(slicer, normal)) is not None]
    if not starts:
        raise TopologyError("no section through the point closes around a limb: the surface is open or flat there")
    starts.sort(key=lambda start: start[1].score(4))
    return min((_squared(slicer, *start) for start in starts[:_STARTS]), key=lambda trial: trial.score(16))


def _outline(section: Section, place: Floats, tape: bool) -> Floats:
    """The closed polyline of a section or of its convex hull, from its point nearest to a place."""
    points = section.points
    if tape:
        from scipy.spatial import ConvexHull

        points = points[ConvexHull((points - place) @ axes_across(section.normal).T).vertices]
    first = int(np.linalg.norm(points - place, axis=1).argmin())
    return without_repeats(np.vstack([points[first:], points[: first + 1]]))


def girth(surface: MeshLike, point: Pick, *, tape: bool = False) -> Geodesics:
    """Measure around the limb through a point, square to the limb.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    point : Pick
        A vertex index, or a point (3,), which snaps to the nearest place on the surface.
    tape : bool, default False
        Bridge hollows as a tape measure does, instead of following the surface.

    Returns
    -------
    Geodesics
        One closed polyline, in a plane through the point; `length` is the girth. It runs straight across a hole, with a
        warning.

    Notes
    -----
    Where no section is square, as in a fork, the best compromise has `converged` False, with a warning. The cost is
    that of following a few hundred sections.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> cone = trimesh.creation.cone(radius=2, height=8, sections=6)
    >>> round(meshcut.girth(cone, (1, 0, 4)).length, 6)
    6.0
    """
    surface = load(surface)
    place = surface.points[pick_vertex(surface, point, "point")] if is_index(point) else checked_point(point)
    slicer = Slicer(surface, place)
    found = _square_section(slicer)
    if found.lean > _SQUARE:
        warn(
            f"no section through the point is square to a limb (the best leans {np.degrees(np.arctan(found.lean)):.0f}"
            " degrees), as in a fork or at an end; pick farther along the limb"
        )
    if found.section.bridged > 0:
        warn(f"the girth runs straight across holes in the mesh for {found.section.bridged:.3g} of its length")
    line = _outline(found.section, slicer.place, bool(tape))
    return Geodesics(
        polylines=[line],
        lengths=np.array([length_of(line)]),
        collapsed=np.zeros(1, bool),
        converged=np.array([found.lean <= _SQUARE]),
    )

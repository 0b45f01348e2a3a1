"""`girth`: the plane section through a point that is square to its limb.

A section is *square* if the centres of the sections parallel to it move along its normal. The shortest section
through a point is not: on a taper it leans towards the tip, and is short by the square of the slope.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, TopologyError, warn
from ...geometry.vectors import polyline_length, unit
from ...kernels.arrays import Floats
from ...results import Geodesics
from ...surface import load
from ...typing import MeshLike, Pick, Point
from ..selections.picks import checked_point, is_index, pick_vertex
from .sections import Section, Slicer, area_and_centre, axes_across, outline_of, tracks_of, without_repeats

_OFFSETS = (0.7, 0.25, 0.08, 0.02)  # of the parallel sections, in radii; a nearer one stands in at a fork or an end
_STEEPEST = 2.0  # the change of radius and centre with the offset, beyond which a section is not the same limb's
_FLARE = 0.2  # so much more growth than nearer by marks a fork
_MOST_BRIDGED = 0.25  # the share of a girth that may lie across holes
_TURNS, _TILTS = (
    12,
    np.radians([0, -12, 12, -24, 24, -36, 36]),
)  # the first planes: around the surface's normal, and leaning from it
_STARTS = 6  # how many of them are made square
_APART = np.cos(np.radians(15))  # no two of those are nearer to each other
_STEPS = 12
_PROBE, _STRIDE = 0.02, 0.3  # radians: for a derivative, and the most in one step
_DAMPING = 0.05  # every section of a ball is square, and noise must not steer among them
_RIVAL, _AGREE = 1.15, 0.03  # a square section within this factor of the best score must have its length to this share
_SETTLED, _SQUARE = 1e-8, 0.1  # the lean at which the search ends, and up to which a section counts as square


class _Change(NamedTuple):
    """From a section to a parallel one, for a unit of offset."""

    share: float  # the offset, in radii
    drift: Floats
    growth: float  # of the length over 2π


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


def _changes(slicer: Slicer, section: Section, way: int) -> Iterator[_Change]:
    """To the parallel sections on one side that may belong to the same limb, the farthest first."""
    for share in _OFFSETS:
        offset = way * share * section.radius
        if (other := slicer.parallel(section, offset)) is not None:
            drift = (other.centre - section.centre) / offset - section.normal
            growth = (other.length - section.length) / abs(offset) / (2 * np.pi)
            if max(abs(growth), float(np.linalg.norm(drift))) <= _STEEPEST:
                yield _Change(share, drift, growth)


def _change(slicer: Slicer, section: Section, way: int) -> _Change | None:
    """None if no parallel section on that side belongs to the same limb.

    One that has grown far faster than a nearer one has reached a fork, as that of a chest reaches the arms.
    """
    changes = _changes(slicer, section, way)
    change = next(changes, None)
    if change is not None and change.growth > _FLARE:
        nearer = next(changes, None)
        if nearer is not None and change.growth > _FLARE + max(nearer.growth, 0):
            return nearer
    return change


def _try(slicer: Slicer, normal: Floats) -> _Trial | None:
    section = slicer.through(normal / np.linalg.norm(normal))
    if section is None or section.bridged > _MOST_BRIDGED * section.length:
        return None
    changes = [change for way in (-1, 1) if (change := _change(slicer, section, way))]
    if not changes:
        return _Trial(section, _STEEPEST * axes_across(section.normal)[0], 0.0, _STEEPEST)
    drift = sum(change.share * change.drift for change in changes) / sum(change.share for change in changes)
    bend = float(np.linalg.norm(changes[0].drift - changes[-1].drift))
    return _Trial(
        section, drift * np.sign(section.normal @ normal), bend, max(abs(change.growth) for change in changes)
    )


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


def _square_sections(slicer: Slicer) -> list[_Trial]:
    """Sections that were made square from different starts, the best first."""
    trials = [(normal, trial) for normal in _first_normals(slicer) if (trial := _try(slicer, normal)) is not None]
    if not trials:
        raise TopologyError("no section through the point closes around a limb: the surface is open or flat there")
    starts: list[tuple[Floats, _Trial]] = []
    for normal, trial in sorted(trials, key=lambda start: start[1].score(4)):
        if len(starts) < _STARTS and all(abs(normal @ other) < _APART for other, _ in starts):
            starts.append((normal, trial))
    return sorted((_squared(slicer, *start) for start in starts), key=lambda trial: trial.score(16))


def _square_section(slicer: Slicer) -> tuple[Section, bool]:
    """The best section, and whether it is square and has no rival. If not, that is a warning."""
    best, *others = _square_sections(slicer)
    if best.lean > _SQUARE:
        warn(
            f"no section through the point is square to a limb (the best leans {np.degrees(np.arctan(best.lean)):.0f}"
            " degrees), as in a fork or at an end; pick farther along the limb, or give a normal"
        )
        return best.section, False
    for other in others if best.bend > _SQUARE else []:  # on a straight limb there is no doubt
        differs = abs(other.section.length / best.section.length - 1) > _AGREE
        if differs and other.lean <= _SQUARE and other.score(16) < _RIVAL * best.score(16):
            warn(
                f"two sections through the point are about equally square to a limb, of lengths "
                f"{best.section.length:.4g} and {other.section.length:.4g}; give a normal to choose the plane"
            )
            return best.section, False
    return best.section, True


def _checked_normal(normal: Any) -> Floats:
    direction = checked_point(normal, "normal")
    if not direction.any():
        raise InputError("normal is zero, so it gives no plane; give a direction, such as (0, 0, 1)")
    return unit(direction / abs(direction).max())


def _given_section(slicer: Slicer, normal: Floats) -> Section:
    section = slicer.through(normal)
    if section is None:
        raise InputError("the plane only touches the surface at the point; choose another normal, or another point")
    if section.bridged > _MOST_BRIDGED * section.length:
        raise TopologyError("the section in that plane does not close around a limb: the surface is open there")
    return section


def girth(surface: MeshLike, point: Pick, *, tape: bool = False, normal: Point | None = None) -> Geodesics:
    """Measure around the limb through a point, square to the limb.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    point : Pick
        A vertex index, or a point (3,), which snaps to the nearest place on the surface.
    tape : bool, default False
        Bridge hollows as a tape measure does, instead of following the surface.
    normal : Point, optional
        The normal of the plane, such as (0, 0, 1) for a level tape around a body. Without it, the plane is square to
        the limb.

    Returns
    -------
    Geodesics
        One closed polyline, in a plane through the point; `length` is the girth. It runs straight across a hole, with a
        warning. `areas[0]` is the area that it encloses, `centers[0]` the centroid of that, and `normals[0]` the
        plane's unit normal: the given one, or else that with its largest coordinate positive.

    Notes
    -----
    Where no section is square, as in a fork, the best compromise has `converged` False, with a warning. So has
    the better of two square sections of different lengths. The search follows a few hundred sections.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> cone = trimesh.creation.cone(radius=2, height=8, sections=6)
    >>> round(meshcut.girth(cone, (1, 0, 4)).length, 6)
    6.0
    """
    surface = load(surface)
    place = surface.points[pick_vertex(surface, point, "point")] if is_index(point) else checked_point(point)
    direction = None if normal is None else _checked_normal(normal)
    slicer = Slicer(surface, place)
    if direction is None:
        section, converged = _square_section(slicer)
        direction = section.normal * np.sign(section.normal[abs(section.normal).argmax()])
    else:
        section, converged = _given_section(slicer, direction), True
    if section.bridged > 0:
        warn(f"the girth runs straight across holes in the mesh for {section.bridged:.3g} of its length")

    points, axes = outline_of(section, bool(tape)), axes_across(direction)
    area, centre = area_and_centre((points - slicer.place) @ axes.T @ [1, 1j])
    first = int(np.linalg.norm(points - slicer.place, axis=1).argmin())
    line = without_repeats(np.vstack([points[first:], points[: first + 1]]))
    return Geodesics(
        polylines=[line],
        lengths=np.array([polyline_length(line)]),
        collapsed=np.zeros(1, bool),
        converged=np.array([converged]),
        tracks=tracks_of(surface, section),
        areas=np.array([abs(area)]),
        centers=(slicer.place + centre.real * axes[0] + centre.imag * axes[1])[None],
        normals=direction[None] + 0.0,
    )

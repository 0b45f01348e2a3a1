"""Putting each border in a plane near it. A border between junctions keeps them, so its plane passes through both."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from ...geometry.vectors import norms, unit
from ...kernels.arrays import Floats, Mask, mask_of
from .audit import Audit, distances
from .network import BorderNetwork
from .tracer import Steps, Tracer, joined

_PLANAR = 1e-7  # how far a border that is flat already lies off its plane, as a share of its size
_TILTS = np.tan(np.radians([7, 15, 25, 40]))
_HEADINGS = 8  # of each tilt
_SLIDES = np.array([0, 0.1, -0.1, 0.2, -0.2, 0.35, -0.35, 0.55, -0.55, 0.8, -0.8])  # as shares of the reach
_BATCH = 32  # planes whose sections are compared at a time
_MOST_PLANES = 256
_MOST_TRIES = 24  # sections of one border that may fail the audit


def _frame(offsets: Floats, weights: Floats) -> Floats:
    """The principal axes of offsets from a point, as rows, the one along which they spread least first."""
    return np.linalg.eigh((offsets * weights[:, None]).T @ offsets)[1].T


def _planes_near(line: Floats, pins: Floats, reach: float) -> Floats:
    """(n, 2, 3): the points and normals of planes through the pins, those that fit the segments best first."""
    middles = line.mean(axis=1)
    weights = norms(line[:, 1] - line[:, 0]) + 1e-300
    centre = pins[0] if len(pins) else np.average(middles, axis=0, weights=weights)
    offsets = middles - centre
    chord = unit(pins[-1] - pins[0]) if len(pins) else np.zeros(3)
    if chord.any():
        around = np.vstack([offsets - np.outer(offsets @ chord, chord), chord * norms(offsets).max()])
        normal = _frame(around, np.append(weights, 2 * weights.sum()))[0]
        turns = np.radians(np.arange(-60, 61, 4))
        normals = np.outer(np.cos(turns), normal) + np.outer(np.sin(turns), np.cross(chord, normal))
    else:
        area = np.cross(line[:, 0] - centre, line[:, 1] - centre).sum(axis=0)  # spikes do not turn this
        axes = _frame(area[None], np.ones(1))
        normal, axes = axes[2], axes[:2]
        turns = 2 * np.pi * np.arange(_HEADINGS) / _HEADINGS
        headings = np.c_[np.cos(turns), np.sin(turns)] @ axes
        normals = unit(np.vstack([normal, _frame(offsets, weights)[0], *(normal + tilt * headings for tilt in _TILTS)]))
    slides = _SLIDES[:1] if len(pins) else _SLIDES * min(reach, 2 * norms(offsets).max())
    planes = np.array([(centre + slide * normal, normal) for normal, slide in product(normals, slides)])

    fits = 1 if chord.any() else (planes[:, 1] @ normal) ** 2 + 1e-9
    heights = middles @ planes[:, 1].T - np.vecdot(planes[:, 0], planes[:, 1])
    order = np.argsort(weights @ heights**2 / fits, kind="stable")
    return planes[order[abs(heights).max(axis=0)[order] <= reach]][:_MOST_PLANES]


def _is_planar(line: Floats) -> bool:
    offsets = line.reshape(-1, 3) - line[0, 0]
    return bool(abs(offsets @ _frame(offsets, np.ones(len(offsets)))[0]).max() <= _PLANAR * abs(offsets).max())


class Flattener:
    """Tries the sections of each border in turn, until all that are left pass the audit together."""

    def __init__(self, network: BorderNetwork, tracer: Tracer, audit: Audit, smooth: Steps, reach: float) -> None:
        self._network = network
        self._tracer = tracer
        self._audit = audit
        self._reach = reach
        self._strands = network.strands(np.ones(len(network.darts), bool))  # strand i is border i
        self._old_ends = network.ends()
        border = network.border[smooth.row]
        order = np.argsort(border, kind="stable")
        self._smooth = [smooth.where(rows) for rows in np.split(order, np.cumsum(np.bincount(border))[:-1])]
        self._planes: dict[int, Floats] = {}  # of the sections on trial

    @property
    def is_flat(self) -> Mask:
        """The borders that have been put in a plane."""
        return mask_of(np.array(list(self._planes), np.int64), self._network.n_borders)

    def run(self, is_wanted: Mask, area_error: float) -> Steps:
        """All borders, the wanted ones flat where that changes no part's area by more than a share."""
        network = self._network
        order = np.argsort(-np.bincount(network.border, network.lengths))
        longest_first = order[is_wanted[order]].tolist()
        choices = {border: self._sections(border) for border in longest_first}
        tries = np.zeros(network.n_borders, np.int64)
        current = list(self._smooth)
        waiting = longest_first
        while True:
            for border in waiting:
                self._planes.pop(border, None)
                tries[border] += 1
                section = next(choices[border], None) if tries[border] <= _MOST_TRIES else None
                current[border] = self._smooth[border] if section is None else section
            steps = joined(*current)
            self._audit.update(steps, np.isin(network.border, waiting))
            waiting = self._to_replace(area_error)
            if not waiting:
                return steps

    def _to_replace(self, area_error: float) -> list[int]:
        """The flat borders that the audit faults. The smooth ones passed it together."""
        network = self._network
        sides = network.sides[network.first[:-1]]
        is_flat = self.is_flat
        at_fault = mask_of(network.border[self._audit.at_fault], network.n_borders)
        is_troubled = mask_of(sides[at_fault], len(network.part_areas))
        is_off = ~is_troubled & (abs(self._audit.gains) > area_error * network.part_areas + 1e-12 * self._reach**2)
        if not at_fault.any() and not is_off.any():
            return []
        suspects = (at_fault | is_off[sides].any(axis=1)), (is_troubled | is_off)[sides].any(axis=1), is_flat
        return next((np.flatnonzero(some & is_flat).tolist() for some in suspects if (some & is_flat).any()), [])

    def _sections(self, border: int) -> Iterator[Steps]:
        """The flat curves that a border could become, the nearest first."""
        network, strands = self._network, self._strands
        surface = network.surface
        line = self._smooth[border].ends(surface)
        if _is_planar(line):
            return
        rows = slice(network.first[border], network.first[border + 1])
        old = self._old_ends[rows]
        pins = old[:0, 0] if strands.closed[border] else np.array([old[0, 0], old[-1, 1]])
        planes = _planes_near(line, pins, self._reach)
        shared = self._planes_of_same_joint(border)[: 0 if len(pins) else None]
        leftwards = np.cross(network.normals[rows], old[:, 1] - old[:, 0]).sum(axis=0)

        for batch in (shared, planes[:1], *np.split(planes[1:], range(_BATCH, len(planes), _BATCH))):
            batch[batch[:, 1] @ leftwards < 0, 1] *= -1
            found = self._tracer.sections(strands, border, 1.5 * self._reach, batch) if len(batch) else []
            costs = np.array([self._cost(old, section) for section in found])
            for i in np.argsort(costs)[: np.isfinite(costs).sum()]:
                self._planes[border] = batch[i]
                yield found[i]

    def _planes_of_same_joint(self, border: int) -> Floats:
        """Those of other borders between the same labels, as the outer and the inner wall of a hollow limb have."""
        labels = self._network.part_labels[self._network.sides[self._network.first[:-1]]]
        same = [plane for other, plane in self._planes.items() if (labels[other] == labels[border]).all()]
        return np.array(same[:_BATCH]).reshape(-1, 2, 3)

    def _cost(self, old: Floats, section: Steps | None) -> float:
        """How far a section is from the old border, on average and at worst; inf if that is beyond reach."""
        if section is None:
            return np.inf
        new = section.ends(self._network.surface)
        groups = np.zeros(len(old), np.int64), np.zeros(len(new), np.int64)
        gaps = np.concatenate(distances(old, groups[0], new, groups[1], self._reach))
        return float(gaps.mean() + gaps.max()) if gaps.max() <= self._reach else np.inf

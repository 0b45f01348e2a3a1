"""Smoothing all borders at once, and holding them back wherever the audit finds a fault.

Each fault at a dart makes its guide cling more closely to it. After a few the dart stays as it is, so the rounds end.
"""

import numpy as np

from ...geometry.groups import sums
from ...geometry.vectors import norms
from ...kernels.arrays import Floats, Longs, Mask, mask_of
from .audit import Belt, Verdict, distances
from .guides import Guides, guides_of, tapers
from .network import BorderNetwork, Strands
from .tracer import Steps, Tracer, along_edges, joined

_AREA_ERROR = 0.015  # as a share of a part
_AREA_TRIES = 3  # the shifts that may fail to restore a part's area before that counts as a fault
_FAULTS = 4  # that freeze a dart
_HOLD = 6.0  # the factor by which each fault makes a dart pull harder
_PATIENCE = 10  # the rounds after which one fault is enough
_FEWEST_EDGES = 5  # of a part's borders; with fewer it has no zigzag
_LEAST_ROOM = 0.05  # as a share of an edge; a border that may move less stays


def _shifts(network: BorderNetwork, strands: Strands, spans: Floats, gains: Floats) -> Floats:
    """The least shifts of strands to their left that take the gains back. A shift sweeps its strand's span."""
    from scipy.sparse import csc_array, diags_array
    from scipy.sparse.linalg import spsolve

    sides = network.sides[strands.row[strands.first[:-1]]]
    entries = np.tile([1.0, -1.0], len(sides)), (np.arange(len(sides)).repeat(2), sides.ravel())
    incidence = csc_array(entries, shape=(len(sides), len(gains)))
    laplacian = incidence.T @ diags_array(spans) @ incidence
    slack = 1e-6 * laplacian.diagonal()  # the gains of parts that can trade area need not sum to 0
    return incidence @ np.atleast_1d(spsolve(csc_array(laplacian + diags_array(np.where(slack > 0, slack, 1))), gains))


def _spread(strands: Strands, guides: Guides, is_hit: Mask) -> Mask:
    """The nodes within half a width of some."""
    way = np.cumsum(guides.steps) - guides.steps
    nodes = np.arange(len(way))
    behind = np.maximum.accumulate(np.where(is_hit, nodes, 0))
    ahead = np.minimum.accumulate(np.where(is_hit, nodes, nodes[-1])[::-1])[::-1]
    near = is_hit | is_hit[strands.previous]
    for hit in (behind, ahead):
        near |= is_hit[hit] & (strands.strand[hit] == strands.strand) & (abs(way[hit] - way) <= guides.widths / 2)
    return near


class Smoother:
    def __init__(self, network: BorderNetwork, tracer: Tracer, within: float) -> None:
        self._network = network
        self._tracer = tracer
        self._within = within
        self._old_ends = network.ends()
        n_darts = len(network.darts)
        self._faults = np.zeros(n_darts, np.int64)
        self._holds = np.ones(n_darts)
        self._shifts = np.zeros(n_darts)  # to the left
        self._area_tries = np.zeros(len(network.part_areas), np.int64)

        n_edges = np.bincount(network.sides.ravel())
        is_alone = np.diff(network.first)[network.border] == 1
        is_tiny = (n_edges[network.sides] < _FEWEST_EDGES).any(axis=1) & (network.successor >= 0)
        is_cramped = within < _LEAST_ROOM * network.lengths
        self._faults[network.creases(within) | is_alone | is_tiny | is_cramped] = _FAULTS

    def run(self) -> tuple[Steps, Verdict | None]:
        """The smooth borders, and the audit of them unless they are the old ones."""
        network = self._network
        n_rounds = 0
        while (is_free := self._faults < _FAULTS).any():
            n_rounds += 1
            strands = network.strands(is_free)
            guides = guides_of(network, strands, self._within, self._holds[strands.row])
            taper = tapers(strands, guides)
            steps, is_astray = self._follow(strands, guides, taper)
            verdict = Belt(network, self._tracer.is_near).judge(steps)
            at_fault = is_astray | mask_of(steps.row[verdict.at_fault], len(is_free))
            is_off = abs(verdict.gains) > _AREA_ERROR * network.part_areas + 1e-12 * self._within**2
            if not at_fault.any() and not is_off.any():
                return steps, verdict

            is_troubled = mask_of(network.sides[at_fault], len(is_off))
            self._area_tries += is_off & ~is_troubled
            at_fault |= (is_off & (self._area_tries > _AREA_TRIES))[network.sides].any(axis=1)
            if at_fault.any() and not (at_fault & is_free).any():  # only a frozen dart is named, so hold its neighbours
                at_fault = mask_of(network.sides[at_fault], len(is_off))[network.sides].any(axis=1)
                at_fault |= not (at_fault & is_free).any()
            self._restore_areas(strands, guides.steps * taper, np.where(is_troubled, 0, verdict.gains))
            self._holds[np.unique(strands.row[_spread(strands, guides, at_fault[strands.row])])] *= _HOLD
            self._faults[at_fault] += 1 if n_rounds < _PATIENCE else _FAULTS
        return along_edges(network, np.arange(len(network.darts))), None

    def _follow(self, strands: Strands, guides: Guides, taper: Floats) -> tuple[Steps, Mask]:
        """All borders, along edges where frozen or lost. Also the darts where a curve was lost or went too far."""
        network = self._network
        points = guides.points + guides.across * (self._shifts[strands.row] * taper)[:, None]
        moves = norms(points - network.surface.points[strands.vertex])
        radii = 2 * np.maximum.reduceat(moves, strands.first[:-1]) + self._within / 4
        traced, lost = self._tracer.trace(strands, points, guides.across, radii)

        strand_of = np.full(len(network.darts), -1)
        strand_of[strands.row] = np.where(lost[strands.strand] < 0, strands.strand, -1)
        is_astray = mask_of(strands.row[lost[lost >= 0]], len(strand_of))
        moved = np.flatnonzero(strand_of >= 0)
        if len(moved):
            new = traced.ends(network.surface), strand_of[traced.row]
            from_old, from_new = distances(self._old_ends[moved], strand_of[moved], *new, self._within)
            is_astray[moved[from_old > self._within]] = True
            is_astray[traced.row[from_new > self._within]] = True
        return joined(traced, along_edges(network, np.flatnonzero(strand_of < 0))), is_astray

    def _restore_areas(self, strands: Strands, spans: Floats, gains: Floats) -> None:
        shifts = _shifts(self._network, strands, sums(strands.strand, spans), gains)
        rows: Longs = strands.row
        self._shifts[rows] = (self._shifts[rows] + shifts[strands.strand]).clip(-self._within / 2, self._within / 2)

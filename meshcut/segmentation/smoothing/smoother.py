"""Smoothing all borders at once, and holding them back wherever the audit finds a fault.

Each fault at a dart makes its guide cling more closely to it. After a few the dart stays as it is, so the rounds end.
"""

import numpy as np

from ...geometry.groups import sums
from ...geometry.vectors import norms, unit
from ...kernels.arrays import Floats, Longs, Mask, mask_of
from .audit import Audit, distances
from .guides import Guides, guides_of, tapers
from .network import BorderNetwork, Strands
from .tracer import Steps, Tracer, along_edges, joined, relaxed

AREA_ERROR = 0.015  # as a share of a part
_AREA_TRIES = 3  # the shifts that may fail to restore a part's area before that counts as a fault
_FAULTS = 6  # that freeze a dart; one at the dart itself counts twice
_HOLD = 8.0  # the factor by which each fault makes a dart pull harder
_PATIENCE = 10  # the rounds after which one fault is enough
_ROOM = 1.5  # in which a curve is sought, as a multiple of how far its guide is from the strand
_STUCK = 0.3  # as a share of a border
_FEWEST_EDGES = 5  # of a part's borders; with fewer it has no zigzag
_LEAST_ROOM = 0.05  # as a share of an edge; a border that may move less stays


def _shifts(sides: Longs, spans: Floats, gains: Floats, is_fixed: Mask) -> Floats:
    """The least shifts of darts to their left that take back the gains of some parts. Each sweeps its span."""
    from scipy.sparse import csc_array, diags_array
    from scipy.sparse.linalg import spsolve

    entries = (is_fixed[sides] * [1.0, -1.0]).ravel(), (np.arange(len(sides)).repeat(2), sides.ravel())
    incidence = csc_array(entries, shape=(len(sides), len(gains)))
    laplacian = incidence.T @ diags_array(spans) @ incidence
    slack = 1e-6 * laplacian.diagonal()  # the gains of parts that can trade area need not sum to 0
    return incidence @ np.atleast_1d(spsolve(csc_array(laplacian + diags_array(np.where(slack > 0, slack, 1))), gains))


class Smoother:
    def __init__(self, network: BorderNetwork, tracer: Tracer, audit: Audit, within: float) -> None:
        self._network = network
        self._tracer = tracer
        self._audit = audit
        self._within = within
        self._n_rounds = 0
        self._old_ends = network.ends()
        n_darts = len(network.darts)
        self._faults = np.zeros(n_darts, np.int64)
        self._holds = np.ones(n_darts)
        self._shifts = np.zeros(n_darts)  # to the left
        self._spans = np.zeros(n_darts)  # the area that each sweeps for a unit of shift
        self._reaches = np.zeros(n_darts)  # the length of each one's guide, in widths of the smoothing
        self._area_tries = np.zeros(len(network.part_areas), np.int64)

        n_edges = np.bincount(network.sides.ravel())
        is_alone = np.diff(network.first)[network.border] == 1
        is_tiny = (n_edges[network.sides] < _FEWEST_EDGES).any(axis=1) & (network.successor >= 0)
        is_cramped = within < _LEAST_ROOM * network.lengths
        self._is_crease = network.creases(within)
        self._faults[self._is_crease | is_alone | is_tiny | is_cramped] = _FAULTS

    def run(self) -> Steps:
        """The smooth borders."""
        network = self._network
        steps = along_edges(network, np.arange(len(network.darts)))
        is_due = mask_of(network.border[self._faults < _FAULTS], network.n_borders)[network.border]
        is_unaudited = np.zeros(len(is_due), bool)
        while is_due.any():
            self._n_rounds += 1
            fresh, is_astray = self._follow(is_due)
            steps = joined(steps.where(~is_due[steps.row]), fresh)
            is_unaudited |= is_due
            if is_astray.any():
                is_due = self._hold(is_astray)
            else:
                self._audit.update(steps, is_unaudited)
                is_unaudited[:] = False
                is_due = self._answer_audit()
            is_due = mask_of(network.border[is_due], network.n_borders)[network.border]
        return steps

    def stuck(self) -> Mask:
        """The long borders, clear of creases, of which the faults have frozen much."""
        network = self._network
        lengths = sums(network.border, network.lengths)
        frozen = sums(network.border, network.lengths * ((self._faults >= _FAULTS) & (self._holds > 1)))
        return (frozen > _STUCK * lengths) & (lengths > 2 * self._within) & (sums(network.border, self._is_crease) == 0)

    def _follow(self, is_due: Mask) -> tuple[Steps, Mask]:
        """Some borders, along edges where frozen or lost. Also the darts where a curve was lost or went too far."""
        network = self._network
        is_free = is_due & (self._faults < _FAULTS)
        if not is_free.any():
            return along_edges(network, np.flatnonzero(is_due)), is_free
        strands = network.strands(is_free)
        guides = guides_of(network, strands, self._within, self._holds[strands.row])
        taper = tapers(strands, guides)
        self._remember(strands, guides, taper)
        points = guides.points + guides.across * (self._shifts[strands.row] * taper)[:, None]
        traced, lost = self._tracer.trace(strands, points, guides.across, self._radii(strands, guides, points))
        traced = relaxed(network.surface, traced)

        strand_of = np.full(len(is_due), -1)
        strand_of[strands.row] = np.where(lost[strands.strand] < 0, strands.strand, -1)
        self._holds[is_free & (strand_of < 0)] *= _HOLD  # where it was lost says little of why
        is_astray = mask_of(strands.row[lost[lost >= 0]], len(is_due))
        moved = np.flatnonzero(strand_of >= 0)
        if len(moved):
            new = traced.ends(network.surface), strand_of[traced.row]
            from_old, from_new = distances(self._old_ends[moved], strand_of[moved], *new, self._within)
            is_astray[moved[from_old > self._within]] = True
            is_astray[traced.row[from_new > self._within]] = True
        return joined(traced, along_edges(network, np.flatnonzero(is_due & (strand_of < 0)))), is_astray

    def _radii(self, strands: Strands, guides: Guides, points: Floats) -> Floats:
        """How far from each node its curve is sought. A strand that has been at fault may have lacked room."""
        tangents = unit(points[strands.next] - points[strands.previous])
        moves = norms(np.cross(points - self._network.surface.points[strands.vertex], tangents))
        ahead, behind = strands.next, strands.previous
        n_nodes = guides.widths.sum() / (guides.steps.sum() or 1)  # in one width
        for _ in range(int(np.log2(2 + n_nodes))):
            moves = np.maximum(moves, np.maximum(moves[ahead], moves[behind]))
            ahead, behind = ahead[ahead], behind[behind]
        was_at_fault = np.maximum.reduceat(self._faults[strands.row], strands.first[:-1]) > 0
        return _ROOM * moves + self._within * np.where(was_at_fault, 1 / 2, 1 / 8)[strands.strand]

    def _remember(self, strands: Strands, guides: Guides, taper: Floats) -> None:
        leaves = strands.next != np.arange(len(strands.row))
        rows = strands.row[leaves]
        self._spans[rows] = (guides.steps * (taper + taper[strands.next]) / 2)[leaves]
        self._reaches[rows] = (guides.steps / guides.widths)[leaves]

    def _hold(self, at_fault: Mask) -> Mask:
        """Make the darts at fault, and those within half a width of them, cling more closely. Returns all those."""
        way = np.cumsum(self._reaches)
        rows = np.arange(len(way))
        behind = np.maximum.accumulate(np.where(at_fault, rows, 0))
        ahead = np.minimum.accumulate(np.where(at_fault, rows, rows[-1])[::-1])[::-1]
        border = self._network.border
        is_held = at_fault.copy()
        for hit in (behind, ahead):
            is_held |= at_fault[hit] & (border[hit] == border) & ((abs(way[hit] - way) <= 0.5) | (abs(hit - rows) == 1))
        self._holds[is_held] *= _HOLD
        self._faults[is_held] += 1
        self._faults[at_fault] += 1 if self._n_rounds < _PATIENCE else _FAULTS
        return is_held

    def _answer_audit(self) -> Mask:
        """Hold the darts that the audit faults, and shift those of parts whose areas are off. Returns both."""
        network = self._network
        is_free = self._faults < _FAULTS
        at_fault = self._audit.at_fault.copy()
        gains = self._audit.gains
        is_off = abs(gains) > AREA_ERROR * network.part_areas + 1e-12 * self._within**2
        is_troubled = mask_of(network.sides[at_fault], len(is_off))
        self._area_tries += is_off
        at_fault |= (is_off & (self._area_tries > _AREA_TRIES))[network.sides].any(axis=1)
        if not (at_fault & is_free).any():  # a frozen dart can only be wronged by a neighbour
            at_fault[:] = mask_of(network.sides[at_fault], len(is_off))[network.sides].any(axis=1)
        is_shifted = (is_off & ~is_troubled)[network.sides].any(axis=1) & is_free
        if is_shifted.any():
            is_fixed = (self._area_tries > 0) & ~is_troubled
            shifts = _shifts(network.sides[is_shifted], self._spans[is_shifted], gains, is_fixed)
            self._shifts[is_shifted] = (self._shifts[is_shifted] + shifts).clip(-self._within / 2, self._within / 2)
        is_due = self._hold(at_fault & is_free) | is_shifted
        if not is_due.any() and (at_fault.any() or is_off.any()):  # nothing names the cause, so hold all
            return self._hold(is_free)
        return is_due

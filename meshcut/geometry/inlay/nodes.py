"""The vertices that the places of curves become. A place that is all but on an edge, or at a vertex, moves there."""

import numpy as np

from ...kernels.arrays import Floats, Longs, ranges
from ..tracks import tidy_places
from ..vectors import norms

GRID = 2**40  # shares are rounded to whole parts of this, for exact arithmetic

_LEAST_SHARE = 1e-9  # far more than one of those parts


def _onto_edges(points: Floats, supports: Longs, shares: Floats, tolerance: float) -> tuple[Longs, Floats]:
    """Move the places inside faces that are near a side to the nearest point of it."""
    inner = np.flatnonzero(shares[:, 2] > 0)
    corners = points[supports[inner]]
    sides = np.roll(corners, -1, axis=1) - corners
    offsets = np.einsum("nk,nkx->nx", shares[inner], corners)[:, None] - corners
    squared = np.vecdot(sides, sides)
    along = (np.vecdot(offsets, sides) / np.where(squared > 0, squared, 1)).clip(0, 1)
    gaps = norms(offsets - along[..., None] * sides)

    moves = np.flatnonzero((gaps.min(axis=1, initial=np.inf) <= tolerance) | (shares[inner, 2] < _LEAST_SHARE))
    side = gaps[moves].argmin(axis=1) if len(moves) else moves
    shares = shares.copy()
    shares[inner[moves]] = 0
    shares[inner[moves], side] = 1 - along[moves, side]
    shares[inner[moves], (side + 1) % 3] = along[moves, side]
    supports = supports.copy()
    supports[inner], shares[inner] = tidy_places(supports[inner], shares[inner])
    return supports, shares


class NewVertices:
    """The new vertices: those on edges, in order along each, and then those inside faces. Their supports ascend."""

    def __init__(self, points: Floats, supports: Longs, shares: Floats, tolerance: float) -> None:
        self._n_old = len(points)
        supports, shares = _onto_edges(points, supports, shares, tolerance)
        self.vertex = supports[:, 0].copy()  # for each place

        lengths = norms(points[supports[:, 0]] - points[supports[:, 1]])
        with np.errstate(divide="ignore", invalid="ignore"):
            least = np.fmax(tolerance / lengths, _LEAST_SHARE)
        on_edges = np.flatnonzero((shares[:, 2] == 0) & (shares[:, 1] > least))
        edge_supports, edge_shares = self._number_on_edges(on_edges, supports, shares, least)
        self.n_on_edges = len(edge_shares)
        self._edge_codes = self._codes(edge_supports[:, 0], edge_supports[:, 1])

        inner_supports, inner_shares = self._number_in_faces(np.flatnonzero(shares[:, 2] > 0), supports, shares)
        self.supports = np.vstack([edge_supports, inner_supports])
        self.shares = np.vstack([edge_shares, inner_shares])
        self.points = np.einsum("nk,nkx->nx", self.shares, points[self.supports])

    def _codes(self, u: Longs, v: Longs) -> Longs:
        return np.minimum(u, v) * self._n_old + np.maximum(u, v)

    def _number_on_edges(self, places: Longs, supports: Longs, shares: Floats, least: Floats) -> tuple[Longs, Floats]:
        u, v = supports[places, :2].T
        codes = self._codes(u, v)
        along = np.where(u < v, shares[places, 1], shares[places, 0])
        order = np.lexsort((along, codes))
        is_new = (np.diff(codes[order], prepend=-1) != 0) | (np.diff(along[order], prepend=-1) > least[places[order]])
        self.vertex[places[order]] = self._n_old + np.cumsum(is_new) - 1
        low, high = np.divmod(codes[order[is_new]], self._n_old)
        along = along[order[is_new]]
        return np.stack([low, high, high], axis=1), np.stack([1 - along, along, np.zeros(len(along))], axis=1)

    def _number_in_faces(self, places: Longs, supports: Longs, shares: Floats) -> tuple[Longs, Floats]:
        order = np.argsort(supports[places], axis=1)
        supports = np.take_along_axis(supports[places], order, axis=1)
        shares = np.take_along_axis(shares[places], order, axis=1)
        keys = np.hstack([supports, np.rint(shares * GRID).astype(np.int64)])
        _, first, which = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        self.vertex[places] = self._n_old + self.n_on_edges + which.ravel()
        return supports[first], shares[first]

    def supports_of(self, vertices: Longs) -> Longs:
        """(..., 3): the supports of old and new vertices."""
        supports = np.repeat(vertices[..., None], 3, axis=-1)
        is_new = vertices >= self._n_old
        supports[is_new] = self.supports[vertices[is_new] - self._n_old]
        return supports

    def shares_in(self, corners: Longs, vertices: Longs) -> Floats:
        """(n, 3): the shares that some new vertices have of the corners of their face."""
        rows = vertices - self._n_old
        return np.einsum("nk,nkc->nc", self.shares[rows], self.supports[rows, :, None] == corners)

    def on(self, u: Longs, v: Longs) -> tuple[Longs, Longs]:
        """The first new vertex on each edge, from its lower end, and how many there are."""
        codes = self._codes(u, v)
        first = np.searchsorted(self._edge_codes, codes)
        return self._n_old + first, np.searchsorted(self._edge_codes, codes, side="right") - first

    def along_edges(self, steps: Longs, edges: Longs) -> tuple[Longs, Longs]:
        """Divide steps at the vertices that they pass on their edges. Returns the pairs, and the step of each."""
        first, counts = self.on(edges[:, 0], edges[:, 1])
        # The stops of an edge are its lower end (-1), its new vertices (0, 1, ...) and its upper end.
        stops = np.select([steps == edges[:, :1], steps == edges[:, 1:]], [-1, counts[:, None]], steps - first[:, None])
        travel = stops[:, 1] - stops[:, 0]
        step = np.repeat(np.arange(len(steps)), abs(travel))
        done = ranges(np.zeros(len(steps), np.int64), abs(travel))
        passed = stops[step, :1] + np.sign(travel)[step, None] * (done[:, None] + [0, 1])
        at_ends = [passed < 0, passed == counts[step, None]]
        return np.select(at_ends, [edges[step, :1], edges[step, 1:]], first[step, None] + passed), step

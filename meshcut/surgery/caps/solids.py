"""From a draft and its seams to closed pieces."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...geometry.groups import means, sums
from ...geometry.vectors import norms
from ...kernels.arrays import Array, Floats, Longs, Mask, mask_of
from ...surface import Surface
from ..draft import Draft, components_of
from .attaching import attach
from .borders import HOLE, Cutting, open_borders
from .cap_mesh import caps_of, with_liners
from .inspection import Inspector
from .junctions import Frame, frame_of
from .liners import LinerLayer, liner_caps, liner_layers
from .mending import lift_flat_caps, mend
from .obstacles import CapTriangles, cut_through
from .pinches import with_pinches_joined
from .spacing import spaced
from .volumes import FIXED, inflated, joined_by_caps, solids_of, with_hollows


class Shells(NamedTuple):
    """The components of the input."""

    surface: Surface
    around: Longs  # by component: the one whose cavity it is, or -1

    def of_faces(self, draft: Draft) -> Longs:
        """By face of a draft without caps."""
        if len(self.around) == 1:
            return np.zeros(len(draft.faces), np.int64)
        return self.surface.face_components[draft.face_map]

    def in_cavity(self, draft: Draft) -> Mask:
        is_cavity = self.around >= 0
        return is_cavity[self.of_faces(draft)] if is_cavity.any() else np.zeros(len(draft.faces), bool)


class Closed(NamedTuple):
    """A capped draft, and what its user should hear of."""

    draft: Draft
    cutting: Cutting  # the given one, with any walls that caps met cut too
    solid: Longs  # by face: its component, or for a cavity's the one around it
    n_shut: int  # the edges of seams that were left shut
    n_empty: int  # the pieces that have no volume
    crossings: Floats  # (n, 3) the middle of each triangle of a cap that meets something


def _rims_left_open(frame: Frame, longest_hole: float) -> Mask:
    """By rim, whether it is that of a hole which is too long to fill."""
    darts = np.flatnonzero(frame.darts.side[: frame.n_borders] == HOLE)
    tails, heads = frame.points[frame.darts.point[[darts, darts ^ 1]]]
    lengths = sums(frame.rim[darts], norms(heads - tails), len(frame.rim))
    return mask_of(frame.rim[darts], len(frame.rim)) & (lengths > longest_hole)


class _Closing:
    """The steps of `close_pieces` for one cutting. It starts with its caps spanned and inspected, but not mended."""

    def __init__(self, cutting: Cutting, shells: Shells, longest_hole: float) -> None:
        self.cutting = cutting
        self.shells = shells
        self.closed = cutting.draft
        self.opened, self.borders, self.n_shut = open_borders(self.closed, cutting.seams)
        self.n_old = len(self.closed.faces)
        self.piece_of_vertex = components_of(self.opened)
        self.piece = self.piece_of_vertex.take(self.opened.faces[:, 0])
        self.n_pieces = int(self.piece_of_vertex.max()) + 1

        # Without labels the pieces stand in for them, and any two rings may nest.
        self.label = self.piece if cutting.labels is None else _ranks(cutting.labels)
        self.nest_by = np.zeros(self.n_old, np.int64) if cutting.labels is None else self.label
        darts = with_pinches_joined(self.closed, self.borders, self.borders.beside(self.nest_by))
        frame = frame_of(self.closed, darts, darts.beside(self.label), len(self.opened.vertices))

        is_by_open_hole = _rims_left_open(frame, longest_hole)[frame.rim[np.arange(len(frame.rim)) ^ 1]]
        self.open_faces = darts.side[is_by_open_hole[: frame.n_borders]] // 3
        self.frame = frame._replace(forward=frame.forward[~is_by_open_hole[frame.forward]])
        self.span([])

    def span(self, layers: list[LinerLayer]) -> None:
        """Make the caps, and inspect them."""
        frame = self.frame
        by_liner = np.zeros(len(frame.rim), bool)
        for layer in layers:
            by_liner[layer.rim] = by_liner[layer.rim ^ 1] = True
        self.caps = caps_of(self.closed, frame._replace(forward=frame.forward[~by_liner[frame.forward]]), self.nest_by)
        for rim, liner_of_piece in layers:
            liner = liner_of_piece[self.piece]
            faces = self.closed.faces[liner >= 0]
            obstacles = np.vstack([self.closed.faces, self.caps.faces])
            sunk = liner_caps(self.caps.points, faces, liner[liner >= 0], frame.darts.point[rim], obstacles)
            self.caps = with_liners(self.caps, frame, rim, sunk)
        piece = frame.darts.beside(self.piece)
        self.inspector = Inspector(self.closed, frame, self.caps, piece[self.caps.dart] == piece[self.caps.dart ^ 1])
        self.faults = self.inspector.faults(self.caps.points)
        if (self.faults.crossing & self.inspector.is_flat).any():
            lift_flat_caps(self.inspector)
            self.faults = self.inspector.faults(self.caps.points)
        self.crossing = self.faults.crossing
        self.spanned_nearby = self.inspector.nearby.rows(self.caps.points)
        self.spanned_points = self.caps.points[len(self.closed.vertices) :].copy()

    @property
    def n_crossing(self) -> int:
        return int(np.count_nonzero(self.crossing))

    def _firm_points(self) -> Mask:
        """The points of the caps that mostly leave their rims into the solid, and so do not span an opening."""
        inspector = self.inspector
        on_rim = inspector.wedges.triangle
        share_outside = means(inspector.cap[on_rim], self.faults.outside[on_rim] * 1.0, inspector.cap.max() + 1)
        return mask_of(inspector.faces[share_outside[inspector.cap] < 0.5], len(self.caps.points))

    def cut_through(self, is_urgent: bool) -> Cutting | None:
        """The cutting that also cuts the walls which the crossing caps met as they were spanned."""
        if not self.crossing.any() or len(self.crossing) != len(self.faults.crossing):  # divided caps were clear
            return None
        group = self.inspector.group
        rows = np.flatnonzero(mask_of(group[self.crossing], group.max() + 1)[group])
        vertex = self.caps.triangles[rows, 0]
        dart = self.caps.dart[self.caps.near_rim[vertex]]
        shell = self.shells.of_faces(self.closed)
        triangles = CapTriangles(
            points=np.vstack([self.closed.vertices, self.spanned_points]),
            faces=self.inspector.faces[rows],
            group=group[rows],
            behind=self.frame.darts.beside(self.label, dart ^ 1),
            ahead=self.frame.darts.beside(self.label, dart),
            shell=self.frame.darts.beside(shell, dart),
            is_flat=self.caps.is_flat[vertex],
            is_crossing=self.faults.crossing[rows],
            nearby=self.spanned_nearby,
            firm_points=self._firm_points(),
        )
        around = self.shells.around
        body = np.where(around < 0, np.arange(len(around)), around)
        return cut_through(self.cutting, triangles, shell, body, is_urgent)

    def _mend_and_attach(self) -> None:
        self.inspector, self.crossing = mend(self.inspector, self.faults)
        self.caps = self.inspector.caps
        self.draft, solid = self.opened, self.piece_of_vertex
        if len(self.caps.triangles):
            self.draft, self.copies, vertex_of = attach(self.opened, self.frame, self.caps)
            solid = joined_by_caps(self.draft, self.n_old, self.piece_of_vertex, vertex_of)
        self.solids = solids_of(self.draft, self.n_old, solid)

    def _having(self, faces: Array | slice) -> Mask:
        """The solids that have any of some faces of the draft."""
        return mask_of(self.solids.of_vertex[self.draft.faces[faces, 0]], len(self.solids.volume))

    @property
    def is_sealed(self) -> Mask:
        """By solid: it has a cap and no hole."""
        return self._having(slice(self.n_old, None)) & ~self._having(self.open_faces)

    def _line_empty_pieces(self) -> None:
        is_empty = self.is_sealed & self.solids.is_empty
        if not is_empty.any():
            return
        solid = self.solids.of_vertex[self.draft.faces[: self.n_old, 0]]
        wanted = mask_of(self.piece[is_empty[solid]], self.n_pieces)
        if layers := liner_layers(self.borders, self.piece, self.label, wanted):
            self.span(layers)
            self._mend_and_attach()

    def _place_cavities(self) -> None:
        """What is left of a cavity, cut or not, belongs to a solid around it."""
        in_cavity = self.shells.in_cavity(self.closed)
        if in_cavity.any():
            of_cavity = self._having(np.flatnonzero(in_cavity)) & ~self._having(np.flatnonzero(~in_cavity))
            self.solids = with_hollows(self.draft, self.solids, of_cavity)

    def _inflate_empty_pieces(self) -> None:
        if not (self.is_sealed & self.solids.is_empty).any():
            return
        n_fixed, points = len(self.closed.vertices), self.caps.points
        vertex, side = np.nonzero(self.copies != HOLE)
        free_point = np.full(len(self.draft.vertices), FIXED)
        free_point[self.copies[vertex, side]] = (self.caps.point[vertex] - n_fixed).clip(min=FIXED)
        moves, self.solids = inflated(self.draft, self.n_old, self.solids, self.is_sealed, free_point)
        points[n_fixed : n_fixed + len(moves)] += moves
        is_free = free_point != FIXED
        self.draft.vertices[is_free] += moves[free_point[is_free]]
        self.crossing = self.inspector.faults(points).crossing

    def finish(self) -> Closed:
        self._mend_and_attach()
        self._line_empty_pieces()
        self._place_cavities()
        self._inflate_empty_pieces()
        vertices, touching = spaced(self.draft, self.solids.of_vertex)
        crossings = np.vstack(
            [self.caps.points[self.inspector.faces[self.crossing]], vertices[self.draft.faces[touching]]]
        )
        return Closed(
            draft=replace(self.draft, vertices=vertices),
            cutting=self.cutting,
            solid=self.solids.of_vertex.take(self.draft.faces[:, 0]),
            n_shut=self.n_shut,
            n_empty=int(np.count_nonzero(self.is_sealed & (self.solids.volume <= 0))),
            crossings=crossings.mean(axis=1),
        )


def _ranks(labels: Longs) -> Longs:
    """Labels numbered from 0, in their order. Sorting is spared where they already are."""
    is_dense = labels.min() == 0 and labels.max() < len(labels) and np.bincount(labels).all()
    return labels if is_dense else np.unique(labels, return_inverse=True)[1]


def close_pieces(cutting: Cutting, shells: Shells, longest_hole: float) -> Closed:
    """Open the seams and cap the pieces, and the holes whose rims are no longer than `longest_hole`.

    A wall that is plainly in a cap's way is cut at once. One that may be a bump is cut only if the cap cannot be bent
    around it.
    """
    work = _Closing(cutting, shells, longest_hole)
    if (deeper := work.cut_through(is_urgent=False)) is not None:
        work = min(work, _Closing(deeper, shells, longest_hole), key=lambda closing: closing.n_crossing)
    closed = work.finish()
    if (deeper := work.cut_through(is_urgent=True)) is not None:
        closed = min(closed, _Closing(deeper, shells, longest_hole).finish(), key=lambda found: len(found.crossings))
    return closed

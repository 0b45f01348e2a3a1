"""From a draft and its seams to closed pieces."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...geometry.triangles import vertex_normals
from ...kernels.arrays import Array, Floats, Longs, Mask, mask_of
from ...kernels.stop import Stop
from ..draft import Draft, components_of, faces_at
from .attaching import attach
from .borders import HOLE, open_borders
from .junctions import frame_of
from .skins import skinnable
from .spacing import spaced
from .untangling import Inspector, untangle
from .volumes import inflated, solids_of, with_hollows
from .walls import walls_of, with_skins


class Closed(NamedTuple):
    """A capped draft, and what its user should hear of. Places are (n, 3), one for each triangle concerned."""

    draft: Draft
    solid: Longs  # by face: its component, or for a cavity's the one around it
    n_shut: int  # the edges of seams that were left shut
    n_empty: int  # the pieces that have no volume
    crossings: Floats  # where a wall passes through something
    detours: Floats  # where it would have, had it not been bent


class _Closing:
    """The steps of `close_pieces`. They keep `draft` capped by `walls`, and `solids` measured."""

    def __init__(self, closed: Draft, sides: Mask, labels: Longs | None, lids: bool, stop: Stop) -> None:
        self.closed, self.stop = closed, stop
        self.opened, self.borders, self.n_shut = open_borders(closed, sides)
        darts, self.vertex_piece = self.borders, components_of(self.opened)
        self.piece = self.vertex_piece[self.opened.faces[:, 0]]
        self.draft, self.n_pieces = self.opened, int(self.vertex_piece.max()) + 1
        self.crossings = self.detours = np.zeros((0, 3))
        self.label = self.piece if labels is None else np.unique(labels, return_inverse=True)[1]
        self.nest_by = 0 * self.piece if labels is None else self.label
        inward = -vertex_normals(closed.vertices, faces_at(closed.faces, darts.point, len(closed.vertices)))
        beside = np.where(darts.side == HOLE, HOLE, self.label[darts.side // 3])
        self.frame = frame = frame_of(darts, beside, closed.vertices, inward, len(self.opened.vertices))
        self.open_faces = darts.side[0::2][darts.side[1::2] == HOLE][: 0 if lids else None] // 3
        if not lids:
            self.frame = frame._replace(forward=frame.forward[frame.darts.side[frame.forward ^ 1] != HOLE])

    def span(self, skinned: Mask) -> None:
        """Make the walls. The `skinned` pieces get a copy of themselves for one."""
        frame, side = self.frame, self.frame.darts.side
        lined = skinned[self.piece[side // 3]] & (side != HOLE)
        spanned = frame._replace(forward=frame.forward[~lined[frame.forward] & ~lined[frame.forward ^ 1]])
        self.walls = walls_of(self.closed, spanned, self.nest_by, self.stop)
        if skinned.any():
            faces = self.opened.faces[skinned[self.piece]]
            self.walls = with_skins(self.walls, frame, self.opened, faces, self.vertex_piece, np.flatnonzero(lined))
        left, right = self.piece[side[[self.walls.dart, self.walls.dart ^ 1]] // 3]
        self.inspector = Inspector(self.closed, frame, self.walls, left == right)
        faults, self.detours = untangle(self.inspector, self.walls.points, self.stop)
        self.crossings = self.walls.points[self.walls.faces[faults.crossing]].mean(axis=1)
        self.draft, self.copies = attach(self.opened, frame, self.walls)
        self.solids = solids_of(self.draft, len(self.piece))

    def _having(self, faces: Array | slice) -> Mask:
        """The solids that have any of some faces of the draft."""
        return mask_of(self.solids.of_vertex[self.draft.faces[faces, 0]], len(self.solids.volume))

    def sealed(self) -> Mask:
        """The solids that have a cap and no hole."""
        return self._having(slice(len(self.piece), None)) & ~self._having(self.open_faces)

    def line_empty_pieces(self) -> None:
        empty = (self.sealed() & self.solids.empty)[self.solids.of_vertex[self.draft.faces[: len(self.piece), 0]]]
        wanted = mask_of(self.piece[empty], self.n_pieces)
        if wanted.any() and (skinned := skinnable(self.borders, self.piece, self.label, wanted)).any():
            self.span(skinned)

    def place_cavities(self, in_cavity: Mask) -> None:
        """What is left of a cavity, cut or not, belongs to a solid around it."""
        if in_cavity.any():
            of_cavity = self._having(np.flatnonzero(in_cavity)) & ~self._having(np.flatnonzero(~in_cavity))
            self.solids = with_hollows(self.draft, self.solids, of_cavity)

    def inflate(self) -> None:
        if not (self.sealed() & self.solids.empty).any():
            return
        n_fixed, real, walls = len(self.closed.vertices), self.copies != HOLE, self.walls
        point = np.full(len(self.draft.vertices), HOLE)
        point[self.copies[real]] = (walls.at[np.nonzero(real)[0]] - n_fixed).clip(min=HOLE)
        moves, self.solids = inflated(self.draft, len(self.piece), self.solids, self.sealed(), point, self.stop)
        walls.points[n_fixed : n_fixed + len(moves)] += moves
        self.draft.vertices[point != HOLE] += moves[point[point != HOLE]]
        faults = self.inspector.faults(walls.points[self.inspector.used])
        self.crossings = walls.points[walls.faces[faults.crossing]].mean(axis=1)


def close_pieces(closed: Draft, sides: Mask, labels: Longs | None, in_cavity: Mask, lids: bool, stop: Stop) -> Closed:
    """Open the marked sides of a draft that is wound outwards, and cap the pieces; with `lids`, the holes too.

    `labels` and `in_cavity` are by face.
    """
    work = _Closing(closed, sides, labels, lids, stop)
    if len(work.frame.forward):
        work.span(np.zeros(work.n_pieces, bool))
        work.line_empty_pieces()
    else:
        work.solids = solids_of(work.draft, len(work.piece))
    work.place_cavities(in_cavity)
    work.inflate()
    draft, solid = work.draft, work.solids.of_vertex
    n_empty = int(np.count_nonzero(work.sealed() & (work.solids.volume <= 0)))
    draft = replace(draft, vertices=spaced(draft.vertices, draft.faces, solid))
    return Closed(draft, solid[draft.faces[:, 0]], work.n_shut, n_empty, work.crossings, work.detours)

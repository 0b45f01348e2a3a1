"""A solid that is cut into pieces by planes square to the axes, one piece at a time.

The pieces share their vertices, and two that meet share one cap. An edge that is split is split for all that have it.
So each joint is the same on both sides, however either is cut further, and a cut is undone by dropping its cap.
"""

import copy
from typing import NamedTuple

import numpy as np

from ...geometry.groups import bounds
from ...geometry.inlay import rows_of_pieces
from ...geometry.inlay.corners import cut_corners
from ...geometry.nesting import windings
from ...geometry.triangles import area_vectors, areas, normals, volumes_and_areas
from ...kernels.arrays import INDEX, Array, Floats, Longs, Mask, distinct, mask_of
from ...kernels.union_find import connected_labels
from ..caps.filling import roughness
from ..draft import find_pairs, rows_at
from .grazing import ways_off
from .merging import Contacts, SolidPiece, contacts_of
from .outlines import ABOVE, BELOW, NO_OUTLINES, AxisPlane, Outlines, fans, halved, joined, uncancelled

_HAIR = 12  # in tolerances: more than the removal of thin faces closes
_NO_VOLUME = 1e-12  # of a shell's area, to the power 3/2


class PieceMesh(NamedTuple):
    """One piece by itself."""

    points: Floats
    faces: Longs
    floors: Longs  # the fans of the caps that face against their axes
    ceilings: Longs  # and of those that face along them
    neighbouring: list[AxisPlane]  # the planes of the caps that touch it


class Splits(NamedTuple):
    """New vertices on edges."""

    ends: Longs  # (n, 2)
    along: Floats  # the share of the way from the first end to the second


def _sides_of(faces: Longs) -> Longs:
    return np.stack([faces, np.roll(faces, -1, axis=1)], axis=2).reshape(-1, 2)


def _solids_of_shells(
    points: Floats, faces: Longs, caps: Longs, shell: Longs, tolerance: float
) -> tuple[Longs, Floats]:
    """By shell, the one that bounds its solid from outside, and its own volume. `shell` is by face, and then by cap."""
    closed = np.vstack([faces, caps])
    count = int(shell.max()) + 1
    apexes = np.empty((count, 3))
    apexes[shell] = points[closed[:, 0]]
    volume, area = volumes_and_areas(points, closed, shell, apexes)
    is_outer = volume > _NO_VOLUME * area**1.5

    solid = np.arange(count)
    inner_faces = np.flatnonzero(~is_outer[shell[: len(faces)]])
    if len(inner_faces) and is_outer.any():
        largest_first = inner_faces[np.argsort(-areas(points, faces[inner_faces]), kind="stable")]
        inner, first = np.unique(shell[largest_first], return_index=True)
        probed = faces[largest_first[first]]
        found = windings(points, closed, shell, points[probed].mean(axis=1) - tolerance * normals(points, probed))
        holds = np.flatnonzero(is_outer[found.shell])
        smallest_last = holds[np.argsort(-volume[found.shell[holds]], kind="stable")]
        solid[inner[found.point[smallest_last]]] = found.shell[smallest_last]
    return solid, volume


class Dissection:
    """The faces of a closed mesh that is wound outwards, and the outlines of the caps between its pieces."""

    def __init__(self, points: Floats, faces: Longs, tolerance: float) -> None:
        """A vertex within `tolerance` of a plane is moved onto it."""
        self.points = points.copy()
        self.faces = faces
        self.tolerance = tolerance
        self.parent = np.arange(len(faces))  # by face: the given one that it is a part of
        self.splits: list[Splits] = []  # their vertices follow the given ones
        self.planes: list[AxisPlane] = []
        self.outlines = NO_OUTLINES
        self.pieces: dict[int, SolidPiece] = {}
        self._n_numbered = 0
        self.piece_of_face = self._new_pieces(faces, faces[:0])[faces[:, 0]]

    def copy(self) -> "Dissection":
        twin = copy.copy(self)
        vars(twin).update({name: copy.copy(value) for name, value in vars(self).items()})
        return twin

    def _new_pieces(self, faces: Longs, caps: Longs) -> Longs:
        """Number and measure the pieces that some faces and fans bound. Returns the piece of each vertex of them."""
        tails = np.concatenate([faces[:, 0], faces[:, 0], caps[:, 0]], dtype=INDEX)
        heads = np.concatenate([faces[:, 1], faces[:, 2], caps[:, 1]], dtype=INDEX)
        count, component = connected_labels(len(self.points), tails, heads)
        firsts = np.append(faces[:, 0], caps[:, 0])
        is_shell = mask_of(component[firsts], count)
        shell = (np.cumsum(is_shell) - 1)[component]
        solid, volume = _solids_of_shells(self.points, faces, caps, shell[firsts], self.tolerance)

        outer, piece_of_shell = np.unique(solid, return_inverse=True)
        piece = piece_of_shell[shell]
        used = np.flatnonzero(is_shell[component])
        lows, highs = bounds(piece[used], self.points[used], len(outer))
        first_number = self._n_numbered
        for measures in zip(lows, highs, np.bincount(piece_of_shell, volume).tolist(), strict=True):
            self.pieces[self._n_numbered] = SolidPiece(*measures)
            self._n_numbered += 1
        return first_number + piece

    def normal_axes(self, outlines: Outlines) -> Longs:
        return np.array([plane.axis for plane in self.planes], np.int64)[outlines.plane]

    def mesh_of(self, piece: int) -> PieceMesh:
        own = self.outlines.take(self.outlines.of_piece(piece))
        faces = self.faces[self.piece_of_face == piece]
        is_on_cap = mask_of(own.ends, len(self.points))
        touching = distinct(self.outlines.plane[is_on_cap[self.outlines.ends[:, 0]]])

        is_used = is_on_cap | mask_of(faces, len(self.points))
        number = np.cumsum(is_used) - 1
        floors, ceilings = (
            number[fans(some.wound_as(piece), some.plane)]
            for some in (own.take(own.pieces[:, side] == piece) for side in (ABOVE, BELOW))
        )
        return PieceMesh(self.points[is_used], number[faces], floors, ceilings, [self.planes[i] for i in touching])

    def _split_edges(self, pairs: Longs, plane: AxisPlane) -> None:
        """Put a vertex where each of some edges crosses a plane."""
        n_old = len(self.points)
        tails, heads = self.points[pairs.T]
        along = (plane.level - tails[:, plane.axis]) / (heads - tails)[:, plane.axis]
        between = tails + along[:, None] * (heads - tails) + roughness(tails, len(tails))
        crossings = between.clip(np.minimum(tails, heads), np.maximum(tails, heads))  # so it stays in a cap's plane
        crossings[:, plane.axis] = plane.level
        self.points = np.vstack([self.points, crossings])
        self.splits.append(Splits(pairs, along))

        near = rows_at(self.faces, mask_of(pairs[:, 0], n_old))
        row = find_pairs(pairs, self.faces[near], np.roll(self.faces[near], -1, axis=1), n_old)
        is_crossed = (row >= 0).any(axis=1)
        near, row = near[is_crossed], row[is_crossed]
        parents, pieces = cut_corners(self.points, self.faces[near], np.where(row < 0, -1, n_old + row))
        old_face, places = rows_of_pieces(len(self.faces), near[parents])
        self.faces = self.faces.take(old_face, axis=0)
        self.faces[places] = pieces
        self.parent = self.parent[old_face]
        self.piece_of_face = self.piece_of_face[old_face]

        row = find_pairs(pairs, self.outlines.ends[:, 0], self.outlines.ends[:, 1], n_old)
        crossed = np.flatnonzero(row >= 0)
        second_halves = self.outlines.take(crossed)
        second_halves.ends[:, 0] = n_old + row[crossed]
        self.outlines = joined(self.outlines, second_halves)
        self.outlines.ends[crossed, 1] = n_old + row[crossed]

    def _settle(self, is_own: Mask, plane: AxisPlane) -> Array:
        """Put the vertices that are near a plane on it, or off it where it grazes. Returns the side of each vertex."""
        coordinate = self.points[:, plane.axis]
        is_on = is_own & (abs(coordinate - plane.level) <= self.tolerance)
        coordinate[is_on] = plane.level
        side = np.sign(coordinate - plane.level).astype(np.int8)
        if not is_on.any():
            return side
        is_on[self.outlines.ends[self.normal_axes(self.outlines) == plane.axis]] = False  # an earlier cap holds them
        while (way := ways_off(self.faces, self.outlines, side, is_on)).any():
            moved = np.flatnonzero(way)
            side[moved] = way[moved]
            coordinate[moved] += _HAIR * self.tolerance * way[moved]
            is_on[moved] = False
        return side

    def _inlay(self, piece: int, plane: AxisPlane) -> Array:
        """Split the edges of a piece that cross a plane. Returns the sign of each vertex's height over it."""
        faces = self.faces[self.piece_of_face == piece]
        around_caps = self.outlines.take(self.outlines.of_piece(piece)).wound_as(piece)
        is_own = mask_of(faces, len(self.points)) | mask_of(around_caps, len(self.points))
        side = self._settle(is_own, plane)

        a, b, c = side[faces.T]
        edges = np.vstack([_sides_of(faces[(a != b) | (b != c)]), around_caps])  # the piece has each both ways
        rising = np.unique(edges[(side[edges] == [-1, 1]).all(axis=1)], axis=0)
        if len(rising):
            self._split_edges(rising, plane)
        return np.append(side, np.zeros(len(rising), np.int8))

    def _number_of(self, plane: AxisPlane) -> int:
        if plane not in self.planes:
            self.planes.append(plane)
        return self.planes.index(plane)

    def cut(self, piece: int, plane: AxisPlane) -> list[int]:
        """Cut a piece that reaches over a plane by more than the tolerance on both sides. Returns the new ones."""
        side = self._inlay(piece, plane)
        rows = np.flatnonzero(self.piece_of_face == piece)
        a, b, c = side[self.faces[rows].T]
        is_above = a + b + c > 0
        lying = np.flatnonzero((a | b | c) == 0)  # such a face goes with the solid behind it
        is_above[lying] = area_vectors(self.points, self.faces[rows[lying]])[:, plane.axis] < 0

        is_own = self.outlines.of_piece(piece)
        own = self.outlines.take(is_own)
        halves = halved(own, piece, self.points, self.normal_axes(own), side, plane.axis)
        touches = (a == 0) | (b == 0) | (c == 0)
        edges = np.vstack([_sides_of(self.faces[rows[is_above & touches]]), halves[ABOVE].wound_as(piece)])
        edges = edges[~side[edges].any(axis=1)]
        ends = edges[uncancelled(edges, np.zeros(len(edges), np.int64))]
        section = Outlines(ends, np.full(len(ends), self._number_of(plane)), np.empty_like(ends))

        del self.pieces[piece]
        first_new = self._n_numbered
        for half, own_rows, wound in ((BELOW, rows[~is_above], ends), (ABOVE, rows[is_above], ends[:, ::-1])):
            outlines = halves[half]
            caps = fans(np.vstack([outlines.wound_as(piece), wound]), np.append(outlines.plane, section.plane))
            piece_of_vertex = self._new_pieces(self.faces[own_rows], caps)
            self.piece_of_face[own_rows] = piece_of_vertex[self.faces[own_rows, 0]]
            outlines.pieces[outlines.pieces == piece] = piece_of_vertex[outlines.ends[:, 0]]
            section.pieces[:, half] = piece_of_vertex[ends[:, 0]]
        self.outlines = joined(self.outlines.take(~is_own), *halves, section)
        return list(range(first_new, self._n_numbered))

    def contacts(self, pieces: list[int]) -> Contacts:
        """The area by which each of some pieces meets each other one of them."""
        is_below, is_above = np.isin(self.outlines.pieces.T, pieces)
        outlines = self.outlines.take(is_below & is_above)
        areas = area_vectors(self.points, fans(outlines.ends, outlines.plane)).sum(axis=1)  # two of the three are 0
        return contacts_of(pieces, outlines.pieces, areas)

    def merge(self, gone: int, kept: int) -> bool:
        """Make one piece a part of another. False, and nothing is changed, if that would touch itself along an edge."""
        is_theirs = self.outlines.of_piece(gone) | self.outlines.of_piece(kept)
        outlines = self.outlines.take(is_theirs).with_merged(gone, kept)
        ends = outlines.wound_as(kept)
        if len(distinct(ends @ [len(self.points), 1])) < len(ends):  # as the black squares of a chessboard do
            return False
        self.outlines = joined(self.outlines.take(~is_theirs), outlines)
        self.piece_of_face[self.piece_of_face == gone] = kept
        self.pieces[kept] = self.pieces[kept].united(self.pieces.pop(gone))
        return True

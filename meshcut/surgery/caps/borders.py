"""The graph of the seams and of the holes' edges, with what lies on either side of it."""

from typing import NamedTuple

import numpy as np

from ...geometry.triangles import for_kernels, normals
from ...geometry.vectors import unit
from ...kernels.arrays import INDEX, Array, Floats, Longs, mask_of
from ...kernels.jit import loop
from ...kernels.union_find import connected_labels
from ...repair.sides import following, pair_sides
from ..draft import Draft, find_pairs, rows_at, unglue

HOLE = -1  # in place of a vertex, side or label


class Cutting(NamedTuple):
    """A draft that is wound outwards, and where to cut it."""

    draft: Draft
    seams: Longs  # (k, 2) edges
    labels: Longs | None  # by face, if the seams are their borders


class BorderDarts(NamedTuple):
    """Directed edges, of which `d ^ 1` is the reverse of d. Each knows the piece on its left, or that a hole is."""

    point: Longs  # its tail, in the draft before it was opened
    start: Longs  # the piece's copy of its tail
    end: Longs  # the piece's copy of its head
    side: Longs  # the side of the piece's face along it, or near it
    next: Longs  # the dart after it, around the piece or hole

    def beside(self, by_face: Array, darts: Array | slice = slice(None)) -> Longs:
        """The value of the face to the left of each of some darts, or `HOLE`."""
        side = self.side[darts]
        return np.where(side == HOLE, HOLE, by_face[side // 3])

    def normals(self, draft: Draft, darts: Array) -> Floats:
        """The unit normal of the face to the left of each of some darts; 0 for a hole."""
        side = self.side[darts]
        return normals(draft.vertices, draft.faces[side // 3]) * (side != HOLE)[:, None]

    def inward(self, draft: Draft, darts: Array) -> Floats:
        """The way into the solid from each of some darts."""
        return -unit(self.normals(draft, darts) + self.normals(draft, darts ^ 1))


def cycles_of(successor: Array) -> Longs:
    """For each item of a permutation, the number of its cycle."""
    return connected_labels(len(successor), np.arange(len(successor), dtype=INDEX), successor)[1].astype(np.int64)


@loop
def _balance_neighbours(faces: Longs, balance: Longs) -> None:
    """Each neighbour of a vertex comes once after it and once before, so this leaves 0 unless it is on a hole."""
    for face in range(len(faces)):
        a, b, c = faces[face, 0], faces[face, 1], faces[face, 2]
        balance[a] += b - c
        balance[b] += c - a
        balance[c] += a - b


def _border_sides(closed: Draft, seams: Longs) -> Longs:
    """(k, 2): the two sides of each seam, and of each edge of a hole. Only the faces around them are paired."""
    n_vertices = len(closed.vertices)
    balance = np.zeros(n_vertices, np.int64)
    _balance_neighbours(for_kernels(closed.vertices, closed.faces)[1], balance)
    is_on_border = (balance != 0) | mask_of(seams, n_vertices)
    near = rows_at(closed.faces, is_on_border)
    faces = closed.faces[near]

    side = (3 * near[:, None] + np.arange(3)).ravel()
    twin, _ = pair_sides(faces, n_vertices)
    twin = np.where(twin < 0, HOLE, side[twin])
    is_seam = find_pairs(seams, faces, np.roll(faces, -1, axis=1), n_vertices).ravel() >= 0
    is_listed = np.where(twin == HOLE, is_on_border[faces.ravel()], is_seam & (side < twin))
    return np.stack([side[is_listed], twin[is_listed]], axis=1)


def _ends(draft: Draft, sides: Longs) -> Longs:
    """(k, 2): the tail and the head of some sides."""
    return draft.faces.ravel()[np.stack([sides, following(sides)], axis=1)]


def _darts(closed: Draft, opened: Draft, edges: Longs) -> BorderDarts:
    side = edges.ravel()
    point = _ends(closed, edges[:, 0]).ravel()
    start, end = np.where(side == HOLE, HOLE, _ends(opened, side).T)

    # A copy of a vertex has one fan, and so one dart that leaves it. A vertex is on at most one hole.
    n_copies = len(opened.vertices)
    dart = np.arange(len(side))
    leaving = np.empty(2 * n_copies, np.int64)
    leaving[np.where(side == HOLE, n_copies + point, start)] = dart
    successor = leaving[np.where(side == HOLE, n_copies + point[dart ^ 1], end)]
    return BorderDarts(point, start, end, side, successor)


def open_borders(closed: Draft, seams: Longs) -> tuple[Draft, BorderDarts, int]:
    """Open the seams that have a different rim on each side. Also counts the edges of the others, which stay shut."""
    edges = _border_sides(closed, seams)
    n_shut = 0
    while True:
        opened = unglue(closed, _ends(closed, edges[edges[:, 1] != HOLE, 0]))
        darts = _darts(closed, opened, edges)
        left_rim, right_rim = cycles_of(darts.next).reshape(-1, 2).T
        is_slit = left_rim == right_rim
        if not is_slit.any():
            return opened, darts, n_shut
        edges = edges[~is_slit]
        n_shut += int(is_slit.sum())

"""The borders of a labelling along edges, and their division into the strands that are free to move."""

from typing import NamedTuple

import numpy as np

from ...curves.selections.labels import edges_between_faces
from ...geometry.chains import chains, successors
from ...geometry.groups import sums
from ...geometry.measures import face_areas, triangles
from ...geometry.triangles import normals
from ...geometry.vectors import unit
from ...kernels.arrays import Floats, Longs, Mask, indices_of, mask_of
from ...kernels.union_find import connected_labels
from ...surface import Surface

_SHARP = np.cos(np.radians(35))
_CREASE_LENGTH = 3  # a crease is a run of sharp edges this many times as long as a border may move
_CREASE_SHARE = 1 / 3  # or this share of its border


class Strands(NamedTuple):
    """Runs of a network's darts, as nodes at their vertices. An open one is pinned at both ends."""

    first: Longs  # strand s has the nodes `first[s]:first[s + 1]`
    closed: Mask
    strand: Longs  # by node, as are the rest
    vertex: Longs
    row: Longs  # in the network, of the dart that leaves a node; at an end, of the one that arrives
    previous: Longs  # an end is its own neighbour
    next: Longs

    @property
    def is_end(self) -> Mask:
        nodes = np.arange(len(self.row))
        return (self.previous == nodes) | (self.next == nodes)


class BorderNetwork:
    """The darts between parts, with the greater label to the left. A border joins two junctions, or is a loop.

    The arrays by dart are in the order of the borders, and a dart's place in them is its row.
    """

    def __init__(self, surface: Surface, labels: Longs) -> None:
        embedding = surface.embedding
        self.surface = surface
        is_border = edges_between_faces(embedding, labels)
        joins = ~(is_border | embedding.boundary)
        self.part = connected_labels(embedding.n_faces, embedding.face[0::2][joins], embedding.face[1::2][joins])[1]
        self.part_areas = sums(self.part, face_areas(surface))
        self.part_labels = np.empty(len(self.part_areas), np.int64)
        self.part_labels[self.part] = labels

        edges = np.flatnonzero(is_border)
        darts = 2 * edges + (labels[embedding.face[2 * edges]] < labels[embedding.face[2 * edges + 1]])
        tails, heads = embedding.tail[darts], embedding.tail[darts ^ 1]
        is_junction = np.bincount(np.append(tails, heads), minlength=embedding.n_vertices) != 2
        is_junction[embedding.ends[embedding.boundary]] = True
        successor = np.where(is_junction[heads], -1, successors(tails, heads))
        order, self.first = chains(successor)

        self.darts = darts[order]
        self.vertices = np.stack([tails[order], heads[order]], axis=1)
        self.border = np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))
        self.successor = np.append(np.argsort(order), -1)[successor[order]]
        self.lengths = surface.lengths[self.darts >> 1]
        shores = embedding.face[np.stack([self.darts, self.darts ^ 1], axis=1)]
        self.sides = self.part[shores].astype(np.int64)  # the parts to the left and the right
        left, right = (normals(surface.points, triangles(surface)[faces]) for faces in shores.T)
        self.normals = unit(left + right)
        self.is_sharp = (np.vecdot(left, right) < _SHARP) & left.any(axis=1) & right.any(axis=1)

    @property
    def n_borders(self) -> int:
        return len(self.first) - 1

    def ends(self) -> Floats:
        """(k, 2, 3): where each dart starts and ends."""
        return self.surface.points[self.vertices]

    def creases(self, within: float) -> Mask:
        """The darts that run along a crease. A short run of sharp edges is only a coarse mesh's corner."""
        linked = indices_of(self.is_sharp & (self.successor >= 0) & self.is_sharp[self.successor])
        run = connected_labels(len(self.darts), linked, self.successor[linked].astype(linked.dtype))[1]
        enough = np.minimum(_CREASE_LENGTH * within, _CREASE_SHARE * sums(self.border, self.lengths)[self.border])
        return self.is_sharp & (sums(run, self.lengths)[run] >= enough)

    def strands(self, is_free: Mask) -> Strands:
        """The runs of free darts."""
        rows = np.flatnonzero(is_free)
        number = np.full(len(is_free) + 1, -1)
        number[rows] = np.arange(len(rows))
        successor = number[self.successor[rows]]
        order, first = chains(successor)
        closed = successor[order[first[1:] - 1]] >= 0

        # An open strand has one more node than darts: its last dart is there twice.
        is_last = mask_of(first[1:][~closed] - 1, len(rows))
        row = rows[order].repeat(1 + is_last)
        first = first + np.append(0, np.cumsum(~closed))
        starts, lasts = first[:-1], first[1:] - 1
        darts = self.darts[row]
        darts[lasts[~closed]] ^= 1
        previous, following = np.arange(len(row)) - 1, np.arange(len(row)) + 1
        previous[starts] = np.where(closed, lasts, starts)
        following[lasts] = np.where(closed, starts, lasts)
        strand = np.repeat(np.arange(len(closed)), np.diff(first))
        vertex = self.surface.embedding.tail[darts].astype(np.int64)
        return Strands(first, closed, strand, vertex, row, previous, following)

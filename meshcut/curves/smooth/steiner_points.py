"""A finer copy of a coarse mesh, on which the global search can bend where the rate changes.

Chords bend only at vertices, but where rates differ a lightest curve bends on edges, and joins a cheap edge midway. So
long edges with such a contrast get more vertices, and each face beside one becomes a fan around its centroid.
"""

from typing import NamedTuple

import numpy as np

from ...embedding import Embedding
from ...geometry.groups import means
from ...geometry.vectors import norms
from ...kernels.arrays import INDEX, Array, Indices, Longs, Mask, indices_of, ranges
from .strips import Strip, strips_of_loop
from .terrain import Terrain

_CONTRAST = 1.03  # of the rates along and beside an edge
_SPACING = 0.006  # no closer than this share of the curve's length
_MOST_PIECES = 20  # of an edge
_MOST_POINTS = 6000


class Subdivided(NamedTuple):
    """The pieces of the mesh's edges are numbered first, in order, and then the spokes. Vertices keep their numbers."""

    embedding: Embedding
    terrain: Terrain
    face_source: Indices  # by face: the mesh's face that holds it
    dart_source: Indices  # by dart of a piece: the mesh's
    sides: Indices  # by spoke: the piece that leaves its foot, with the spoke on its left
    first: Longs  # by edge of the mesh: its first piece; the last entry is the number of pieces

    def edges_of(self, walk: Indices) -> Array:
        """The edges of a walk in the mesh."""
        return ranges(self.first[walk >> 1], np.diff(self.first)[walk >> 1])

    def _without_spokes(self, strip: Strip) -> Strip:
        """A place at the foot of a spoke stays, as a crossing of the piece there and back. Others on spokes go."""
        spoke = (strip.darts >> 1) - self.first[-1]
        sides = self.sides[spoke.clip(0)]
        beyond = self.terrain.face[sides ^ 1]
        is_free_rim = (beyond >= self.terrain.n_faces) & (self.terrain.rates[beyond] == 0)
        at_foot = (spoke >= 0) & (strip.shares == strip.darts & 1) & ~is_free_rim
        darts = np.stack([np.where(at_foot, sides, strip.darts), sides ^ 1], axis=1)
        shares = np.stack([np.where(at_foot, 0, strip.shares), np.ones(len(sides))], axis=1)
        is_kept = np.stack([at_foot | (spoke < 0), at_foot], axis=1)
        return Strip(darts[is_kept], shares[is_kept])

    def strip_in_mesh(self, strip: Strip) -> Strip:
        """The same curve, but straight in each face of the mesh. It must end on the mesh's edges."""
        pieces, shares = self._without_spokes(strip)
        darts = self.dart_source[pieces]
        start, stop = self.first[darts >> 1], self.first[(darts >> 1) + 1]
        before = np.where(darts & 1, stop - 1 - (pieces >> 1), (pieces >> 1) - start)
        return Strip(darts, (before + shares) / (stop - start))

    def strips_in_mesh(self, route: Strip, walk: Indices) -> list[Strip]:
        """Of a closed route."""
        strips = strips_of_loop(self.terrain, route)
        if len(strips) == 1 and strips[0].closed:
            on_edges = np.flatnonzero(strips[0].darts >> 1 < self.first[-1])
            strips = [strips[0].starting_at(int(on_edges[0]))] if len(on_edges) else []
        return [self.strip_in_mesh(strip) for strip in strips]


def _piece_counts(terrain: Terrain, reach: float) -> Longs:
    beside = np.where(np.isfinite(terrain.rates), terrain.rates, 0)[terrain.face]
    dearest = np.maximum(beside[0::2], beside[1::2]) * terrain.lengths
    holes = np.maximum(terrain.face[0::2], terrain.face[1::2])
    is_free_rim = (holes >= terrain.n_faces) & (terrain.rates[holes] == 0)
    lengths = np.where((dearest > _CONTRAST * terrain.weights) & ~is_free_rim, terrain.lengths, 0)
    size = min(reach, float(norms(np.ptp(terrain.points, axis=0))))
    spacing = max(_SPACING * size, lengths.sum() / _MOST_POINTS, terrain.shortest)
    return np.clip(np.rint(lengths / spacing), 1, _MOST_PIECES).astype(np.int64)


def _with_pieces(terrain: Terrain, counts: Longs) -> tuple[Terrain, Indices]:
    """The edges divided, which makes polygons of the faces. Also returns the mesh's dart for each new one."""
    edge = np.repeat(np.arange(len(counts)), counts)
    first = np.cumsum(counts) - counts
    number = np.arange(len(edge)) - first[edge]
    source = (2 * edge[:, None] + [0, 1]).ravel().astype(INDEX)
    is_first, is_last = number == 0, number == counts[edge] - 1

    start = len(terrain.points) + np.cumsum(~is_first) - 1
    tail = terrain.tail[source]
    tail[0::2][~is_first] = start[~is_first]
    tail[1::2][~is_last] = start[~is_first]
    along = (number / counts[edge])[~is_first, None]
    ends = terrain.points[terrain.tail.reshape(-1, 2)[edge[~is_first]]]
    points = np.vstack([terrain.points, (1 - along) * ends[:, 0] + along * ends[:, 1]])

    first_dart = np.stack([2 * first, 2 * (first + counts) - 1], axis=1).ravel()
    successor = first_dart[terrain.next[source]].astype(INDEX)
    successor[0::2][~is_last] = 2 * np.flatnonzero(~is_last) + 2
    successor[1::2][~is_first] = 2 * np.flatnonzero(~is_first) - 1
    lengths, weights = ((values / counts)[edge] for values in (terrain.lengths, terrain.weights))
    polygons = terrain._replace(tail=tail, next=successor, face=terrain.face[source], points=points)
    return polygons._replace(lengths=lengths, weights=weights), source


def _with_fans(polygons: Terrain, fanned: Mask) -> tuple[Terrain, Indices, Indices]:
    """Some faces as fans. Also returns the old face of each, and the side that leaves the foot of each spoke."""
    sides = indices_of(fanned[polygons.face])
    whole = indices_of(~fanned[: polygons.n_faces])
    source = np.concatenate([whole, polygons.face[sides], np.arange(polygons.n_faces, len(fanned), dtype=INDEX)])
    renumbered = np.empty(len(fanned), INDEX)
    renumbered[source] = np.arange(len(source))
    fan = (np.cumsum(fanned) - 1)[polygons.face[sides]]
    points = np.vstack([polygons.points, means(fan, polygons.points[polygons.tail[sides]])])

    room = np.zeros(2 * len(sides), INDEX)
    tail, successor, face = (np.append(old, room) for old in (polygons.tail, polygons.next, renumbered[polygons.face]))
    inward = len(polygons.tail) + 2 * np.arange(len(sides))  # from each side's tail to the centroid
    following = inward[np.searchsorted(sides, polygons.next[sides])]
    tail[inward] = polygons.tail[sides]
    tail[inward + 1] = len(polygons.points) + fan
    successor[sides], successor[following], successor[inward + 1] = following, inward + 1, sides
    face[sides] = face[following] = face[inward + 1] = len(whole) + np.arange(len(sides))

    leaving = np.empty(len(points), INDEX)
    leaving[tail] = np.arange(len(tail))
    spokes = norms(points[tail[inward]] - points[tail[inward + 1]])
    spoke_weights = polygons.rates[polygons.face[sides]] * np.maximum(spokes, polygons.shortest)
    fans = polygons._replace(tail=tail, next=successor, face=face, leaving=leaving, points=points)
    fans = fans._replace(lengths=np.append(fans.lengths, spokes), weights=np.append(fans.weights, spoke_weights))
    n_faces = len(whole) + len(sides)
    return fans._replace(rates=fans.rates[source], n_faces=n_faces), source[:n_faces], sides


def subdivided(terrain: Terrain, reach: float) -> Subdivided | None:
    """None where no edge is long enough to matter to a curve of about that length, or the rate is uniform."""
    if terrain.uniform or (counts := _piece_counts(terrain, reach)).max() == 1:
        return None
    polygons, piece_source = _with_pieces(terrain, counts)
    fanned = np.zeros(len(terrain.rates), bool)
    fanned[terrain.face.reshape(-1, 2)[counts > 1]] = True
    fanned[terrain.n_faces :] = False
    fans, face_source, sides = _with_fans(polygons, fanned)
    embedding = Embedding(
        fans.tail, fans.next, fans.face, len(fans.points), fans.n_faces, len(fanned) - terrain.n_faces
    )
    return Subdivided(embedding, fans, face_source, piece_source, sides, np.append(0, counts.cumsum()))

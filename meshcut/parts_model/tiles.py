"""One component as triangles that are all smaller than a patch, so that its tessellation hardly matters."""

from typing import NamedTuple

import numpy as np

from ..embedding.core import Darts
from ..geometry.measures import face_areas, face_centroids, outward_signs
from ..geometry.vectors import norms
from ..kernels.arrays import INDEX, Floats, Indices, wide
from ..kernels.jit import loop, step
from ..surface import Surface

SPARE = 60_000  # the most splits; only thousands of long slivers need more, and are left longer

_LONGEST = 0.018  # edges are halved down to this, on a component of area 1
_SHRINK = 0.75  # each sweep splits the edges over this share of the last sweep's limit, so the longest go first
_ALIKE = 1e-9  # of the component's size: lengths that differ by less are equal but for rounding
_UNSEEN = -2


class Tiles(NamedTuple):
    """Corner c of tile `c // 3` owns the edge to the next corner."""

    points: Floats
    halved: Indices  # (points, 2): for a new point, the ends of the edge that it halves
    vertex: Indices  # by corner
    twin: Indices  # by corner: the corner across its edge, or -1
    face: Indices  # by tile: the embedding's face that it is part of


@step
def _after(corner: int) -> int:
    return corner + 1 if corner % 3 < 2 else corner - 2


@step
def _split_side(tiles: Tiles, corner: int, middle: int, new: int) -> None:
    """Make a tile end at the middle of a corner's edge. The first corner of tile `new` owns the other half."""
    second = _after(corner)
    tiles.vertex[3 * new], tiles.vertex[3 * new + 1] = middle, tiles.vertex[second]
    tiles.vertex[3 * new + 2], tiles.vertex[second] = tiles.vertex[_after(second)], middle
    beyond = tiles.twin[second]
    tiles.twin[3 * new], tiles.twin[3 * new + 1] = -1, beyond
    if beyond >= 0:
        tiles.twin[beyond] = 3 * new + 1
    tiles.twin[second], tiles.twin[3 * new + 2] = 3 * new + 2, second
    tiles.face[new] = tiles.face[corner // 3]


@loop
def _split_longer(tiles: Tiles, n_points: int, n_tiles: int, limit: float) -> tuple[int, int]:
    """Halve the edges over a limit while there is room. Returns the new numbers of points and tiles."""
    for corner in range(3 * n_tiles):
        twin = wide(tiles.twin[corner])
        a, b = tiles.vertex[corner], tiles.vertex[_after(corner)]
        if twin > corner or n_points == len(tiles.points):
            continue
        squared = 0.0
        for axis in range(3):
            squared += (tiles.points[a, axis] - tiles.points[b, axis]) ** 2
        if squared > limit * limit:
            for axis in range(3):
                tiles.points[n_points, axis] = (tiles.points[a, axis] + tiles.points[b, axis]) / 2
            tiles.halved[n_points, 0], tiles.halved[n_points, 1] = a, b
            _split_side(tiles, corner, n_points, n_tiles)
            n_tiles += 1
            if twin >= 0:
                _split_side(tiles, twin, n_points, n_tiles)
                tiles.twin[corner], tiles.twin[3 * n_tiles] = 3 * n_tiles, corner
                tiles.twin[twin], tiles.twin[3 * n_tiles - 3] = 3 * n_tiles - 3, twin
                n_tiles += 1
            n_points += 1
    return n_points, n_tiles


@step
def _following(darts: Darts, dart: int, flip: bool) -> int:
    return wide(darts.next[darts.next[dart]] if flip else darts.next[dart])


@loop
def _copy_outwards(darts: Darts, start: int, flip: bool, corner_of: Indices, entries: Indices, tiles: Tiles) -> None:
    """Make a tile of each face, breadth first from a dart. With `flip`, each runs along its face's darts backwards."""
    entries[0] = start
    count = 1
    for tile in range(len(entries)):
        dart = wide(entries[tile])
        tiles.face[tile] = darts.face[dart]
        for corner in range(3 * tile, 3 * tile + 3):
            tiles.vertex[corner] = darts.tail[dart ^ 1 if flip else dart]
            if corner_of[dart ^ 1] == _UNSEEN:
                entries[count] = dart ^ 1
                beyond = dart ^ 1
                for new in range(3 * count, 3 * count + 3):
                    corner_of[beyond] = new
                    beyond = _following(darts, beyond, flip)
                count += 1
            tiles.twin[corner] = corner_of[dart ^ 1]
            dart = _following(darts, dart, flip)


def _first_dart(surface: Surface, faces: Indices, flip: bool) -> int:
    """A dart that the shape singles out, however it is numbered, wound or placed. In a tie, coordinates decide."""
    embedding = surface.embedding
    points = surface.points
    areas = face_areas(surface)[faces]
    distance = norms(points - areas @ face_centroids(surface).take(faces, axis=0) / areas.sum())
    distance[embedding.vertex_component != embedding.face_component[faces[0]]] = 0
    tolerance = _ALIKE * distance.max()

    darts = np.flatnonzero((distance >= distance.max() - tolerance)[embedding.tail]) ^ flip
    darts = darts[embedding.face[darts] < embedding.n_faces]
    tail = embedding.tail[darts ^ flip]
    head = embedding.tail[darts ^ (not flip)]
    apex = embedding.tail[embedding.next[embedding.next[darts]]]
    sides = [norms(points[a] - points[b]) for a, b in ((tail, head), (head, apex), (apex, tail))]
    best = np.arange(len(darts))
    for key in (distance[head], distance[apex], *sides, *points[tail].T, *points[head].T):
        best = best[key[best] >= key[best].max() - tolerance]
    return int(darts[best[0]])


def tiles_of(surface: Surface, faces: Indices, origin: Floats, scale: float, spare: int = SPARE) -> Tiles:
    """The tiles of a component's faces, wound outwards, with at most `spare` splits.

    The first of them stand where the faces did. Their order does not depend on that of the mesh, and so neither does
    anything that is made of them.
    """
    embedding = surface.embedding
    component = embedding.face_component[faces[0]]
    n_points = embedding.n_vertices
    n_tiles = len(faces)
    room = n_tiles + 2 * spare
    vertex, twin = np.empty((2, 3 * room), INDEX)
    points = np.empty((n_points + spare, 3))
    tiles = Tiles(points, np.empty((len(points), 2), INDEX), vertex, twin, np.empty(room, INDEX))
    tiles.points[:n_points] = (surface.points - origin) / scale

    flip = bool(outward_signs(surface)[component] < 0)
    start = _first_dart(surface, faces, flip)
    corner_of = np.where(embedding.face < embedding.n_faces, INDEX(_UNSEEN), INDEX(-1))
    second = embedding.next[start]
    corner_of[[start, second, embedding.next[second]]] = (0, 2, 1) if flip else (0, 1, 2)
    _copy_outwards(embedding.darts, start, flip, corner_of, np.empty(n_tiles, INDEX), tiles)

    inside = embedding.vertex_component[embedding.tail[0::2]] == component
    longest = surface.lengths.max(where=inside, initial=0) / scale
    if longest > _LONGEST:
        sweeps = int(np.log(_LONGEST / longest) / np.log(_SHRINK))
        for power in range(sweeps, -1, -1):
            before = 0
            while n_points > before:  # a split makes new edges, which may be over the limit too
                before = n_points
                n_points, n_tiles = _split_longer(tiles, n_points, n_tiles, _LONGEST / _SHRINK**power)
    corners = slice(3 * n_tiles)
    return Tiles(points[:n_points], tiles.halved[:n_points], vertex[corners], twin[corners], tiles.face[:n_tiles])

"""One component as triangles that are all smaller than a patch, so that its tessellation hardly matters."""

from typing import NamedTuple

import numpy as np

from ..geometry.measures import outward_signs
from ..kernels.arrays import INDEX, Floats, Indices, wide
from ..kernels.jit import loop, step
from ..surface import Surface

_LONGEST = 0.018  # edges are halved down to this, on a component of area 1
_SPARE = 60_000  # the most splits; only thousands of long slivers need more, and are left longer
_SHRINK = 0.75  # each sweep splits the edges over this share of the last sweep's limit, so the longest go first


class Tiles(NamedTuple):
    """Corner c of tile `c // 3` owns the edge to the next corner. The component has area 1."""

    points: Floats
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
            _split_side(tiles, corner, n_points, n_tiles)
            n_tiles += 1
            if twin >= 0:
                _split_side(tiles, twin, n_points, n_tiles)
                tiles.twin[corner], tiles.twin[3 * n_tiles] = 3 * n_tiles, corner
                tiles.twin[twin], tiles.twin[3 * n_tiles - 3] = 3 * n_tiles - 3, twin
                n_tiles += 1
            n_points += 1
    return n_points, n_tiles


@loop
def _copy_corners(darts: Indices, tail: Indices, faces: Indices, corner_of: Indices, tiles: Tiles, flip: bool) -> None:
    """Fill in the tiles that are whole faces. With `flip`, each runs along its face's darts backwards."""
    for corner in range(3 * len(faces)):
        dart = darts[3 * faces[corner // 3] + (2 - corner % 3 if flip else corner % 3)]
        tiles.vertex[corner], tiles.twin[corner] = tail[dart ^ 1 if flip else dart], corner_of[dart ^ 1]
        corner_of[dart] = corner
        if corner_of[dart ^ 1] >= 0:
            tiles.twin[corner_of[dart ^ 1]] = corner


def tiles_of(surface: Surface, faces: Indices, origin: Floats, scale: float) -> Tiles:
    """The tiles of a component's faces, wound outwards. The first of them stand where the faces did."""
    embedding = surface.embedding
    component, n_points, n_tiles = embedding.face_component[faces[0]], embedding.n_vertices, len(faces)
    room = n_tiles + 2 * _SPARE
    vertex, twin = np.empty((2, 3 * room), INDEX)
    tiles = Tiles(np.empty((n_points + _SPARE, 3)), vertex, twin, np.empty(room, INDEX))
    inside = embedding.vertex_component == component
    tiles.points[:n_points] = (surface.points - origin) / scale
    tiles.face[:n_tiles] = faces
    flip = bool(surface.cached("outward_signs", lambda: outward_signs(surface))[component] < 0)
    _copy_corners(
        embedding.face_graph.dart, embedding.tail, faces, np.full(len(embedding.tail), -1, INDEX), tiles, flip
    )

    longest = surface.lengths.max(where=inside[embedding.tail[0::2]], initial=0) / scale
    if longest > _LONGEST:
        sweeps = int(np.log(_LONGEST / longest) / np.log(_SHRINK))
        for power in range(sweeps, -1, -1):
            before = 0
            while n_points > before:  # a split makes new edges, which may be over the limit too
                before = n_points
                n_points, n_tiles = _split_longer(tiles, n_points, n_tiles, _LONGEST / _SHRINK**power)
    return Tiles(tiles.points[:n_points], tiles.vertex[: 3 * n_tiles], tiles.twin[: 3 * n_tiles], tiles.face[:n_tiles])

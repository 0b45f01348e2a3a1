"""Making each pick a vertex, so that a path can start and end at the very point."""

from typing import Any, NamedTuple

import numpy as np

from ...geometry.measures import triangles
from ...geometry.nearest import nearest_place
from ...geometry.tracks import tidy_places
from ...kernels.arrays import INDEX, Floats, Longs
from ...surface import Surface
from ..selections.picks import checked_point, is_index, pick_vertex
from .terrain import Terrain

_ON_EDGE = 1e-10  # a smaller share of a corner is rounding


class Stops(NamedTuple):
    """A terrain with a vertex at each pick. A face is split in three around one, and keeps its number and darts."""

    terrain: Terrain
    vertices: list[int]  # by pick
    supports: Longs  # for each new vertex, its place on the embedding
    shares: Floats


class _Piece(NamedTuple):
    """A face, or a part of one."""

    sides: list[int]  # dart i leaves corner i
    corners: Floats  # (3, 3): each as shares of the whole face's corners


def _shares_in(corners: Floats, point: Floats) -> Floats:
    """Of a point of a triangle. In a face without area, those of the nearest place on a side."""
    spokes = corners - point
    areas = np.cross(np.roll(spokes, -1, axis=0), np.roll(spokes, -2, axis=0))
    normal = areas.sum(axis=0)
    sides = np.roll(corners, -1, axis=0) - corners
    squares = np.vecdot(sides, sides)
    if normal @ normal > (_ON_EDGE * squares.max()) ** 2:
        shares = areas @ normal / (normal @ normal)
    else:
        longest = int(squares.argmax())
        along = -spokes[longest] @ sides[longest] / (squares[longest] or 1.0)
        shares = np.roll([1 - along, along, 0.0], longest)
    shares[shares < _ON_EDGE] = 0
    return shares / shares.sum()


def _sides_of(surface: Surface, terrain: Terrain, face: int) -> list[int]:
    dart = terrain.leaving[triangles(surface)[face, 0]]
    while terrain.face[dart] != face:
        dart = terrain.next[dart ^ 1]
    return [int(dart), int(terrain.next[dart]), int(terrain.next[terrain.next[dart]])]


def _place_of(surface: Surface, terrain: Terrain, point: Floats) -> tuple[int, Floats]:
    """The nearest face, and the shares of its corners. A point on an edge takes the cheaper face."""
    face, place = nearest_place(surface, point)
    shares = _shares_in(surface.points[triangles(surface)[face]], place)
    if np.count_nonzero(shares) == 2:
        other = int(terrain.face[_sides_of(surface, terrain, face)[(int(shares.argmin()) + 1) % 3] ^ 1])
        if other < terrain.n_faces and (terrain.rates[other], other) < (terrain.rates[face], face):
            share_of = dict(zip(triangles(surface)[face].tolist(), shares.tolist(), strict=True))
            return other, np.array([share_of.get(corner, 0.0) for corner in triangles(surface)[other].tolist()])
    return face, shares


class _Splitter:
    """Splits faces in a copy of a terrain that has room for some more vertices."""

    def __init__(self, surface: Surface, terrain: Terrain, count: int) -> None:
        def longer(values: Any, more: int) -> Any:
            return np.concatenate([values, np.zeros((more * count, *values.shape[1:]), values.dtype)])

        self.surface, self.old = surface, terrain
        n_faces = terrain.n_faces + 2 * count
        face = np.where(terrain.face < terrain.n_faces, terrain.face, terrain.face + INDEX(2 * count))
        self.terrain = terrain._replace(
            tail=longer(terrain.tail, 6),
            next=longer(terrain.next, 6),
            face=longer(face, 6),
            leaving=longer(terrain.leaving, 1),
            points=longer(terrain.points, 1),
            lengths=longer(terrain.lengths, 3),
            weights=longer(terrain.weights, 3),
            rates=np.insert(terrain.rates, terrain.n_faces, np.zeros(2 * count)),
            n_faces=n_faces,
        )
        self.pieces: dict[int, list[_Piece]] = {}
        self.count = 0

    def _piece_with(self, face: int, shares: Floats) -> tuple[_Piece, Floats]:
        """Take out the part of a face that holds a place. Also returns the place's shares of its corners."""
        pieces = self.pieces.setdefault(face, [_Piece(_sides_of(self.surface, self.old, face), np.eye(3))])
        within = [
            np.linalg.solve(piece.corners.T, shares) if abs(np.linalg.det(piece.corners)) > 1e-14 else -np.ones(3)
            for piece in pieces
        ]
        best = int(np.argmax(np.min(within, axis=1)))
        return pieces.pop(best), within[best].astype(float)

    def split(self, face: int, shares: Floats) -> int:
        """Put a vertex at a place, and return it."""
        terrain, old = self.terrain, self.old
        piece, within = self._piece_with(face, shares)
        vertex = len(old.leaving) + self.count
        inward = len(old.tail) + 6 * self.count + 2 * np.arange(3)  # from each corner to the vertex
        faces = [terrain.face[piece.sides[0]], old.n_faces + 2 * self.count, old.n_faces + 2 * self.count + 1]
        self.count += 1

        terrain.points[vertex] = shares @ old.points[triangles(self.surface)[face]]
        terrain.leaving[vertex] = inward[0] ^ 1
        terrain.tail[inward] = terrain.tail[piece.sides]
        terrain.tail[inward ^ 1] = vertex
        terrain.rates[faces] = old.rates[face]
        for i, side in enumerate(piece.sides):
            after = (i + 1) % 3
            sides = [side, int(inward[after]), int(inward[i]) ^ 1]
            terrain.next[sides] = np.roll(sides, -1)
            terrain.face[sides] = faces[i]
            self.pieces[face].append(_Piece(sides, np.stack([piece.corners[i], piece.corners[after], shares])))

        rates = np.full(3, old.rates[face])
        for i, side in enumerate(piece.sides):
            if within[i - 1] < _ON_EDGE and terrain.lengths[side >> 1] > 0:  # two spokes run along this side
                rates[[i, (i + 1) % 3]] = terrain.weights[side >> 1] / terrain.lengths[side >> 1]
        lengths = np.linalg.norm(terrain.points[terrain.tail[inward]] - terrain.points[vertex], axis=1)
        terrain.lengths[inward >> 1] = lengths
        terrain.weights[inward >> 1] = rates * np.maximum(lengths, np.finfo(float).tiny)
        return vertex


def stops_on(surface: Surface, terrain: Terrain, picks: list[Any]) -> Stops:
    """Picks at one place get one vertex."""
    stops: list[Any] = []  # a vertex, or the key of a place
    places: dict[Any, tuple[int, Floats]] = {}
    for i, pick in enumerate(picks):
        if is_index(pick) or np.isscalar(pick) or pick is None:
            stops.append(pick_vertex(surface, pick, f"picks[{i}]"))
            continue
        face, shares = _place_of(surface, terrain, checked_point(pick, f"picks[{i}]"))
        if np.count_nonzero(shares) == 1:
            stops.append(int(triangles(surface)[face, shares.argmax()]))
        else:
            stops.append((face, *shares.round(9).tolist()))
            places.setdefault(stops[-1], (face, shares))
    if not places:
        return Stops(terrain, stops, np.zeros((0, 3), np.int64), np.zeros((0, 3)))
    splitter = _Splitter(surface, terrain, len(places))
    vertex_of = {key: splitter.split(*place) for key, place in places.items()}
    faces, all_shares = zip(*places.values(), strict=True)
    supports, tidy = tidy_places(triangles(surface)[list(faces)], np.array(all_shares))
    return Stops(splitter.terrain, [vertex_of.get(stop, stop) for stop in stops], supports, tidy)

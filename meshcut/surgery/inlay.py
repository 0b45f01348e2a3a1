"""Making edges of curves that run across faces, and may cross each other there."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from ..kernels.arrays import INDEX, Longs
from ..surface import Surface
from .draft import Draft
from .locate import SNAP, Track
from .subdivision import split_faces

Point = tuple[float, float]
Pair = tuple[int, int]

_CORNERS = ((0.0, 0.0), (1.0, 0.0), (0.0, 1.0))
_IN_LINE = 1e-10  # a distance in a face with the corners above


def _area(a: Point, b: Point, c: Point) -> float:
    """Twice the signed area."""
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _between(a: Point, b: Point, share: float) -> Point:
    return a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])


def _sides(cell: list[int]) -> list[Pair]:
    return list(pairwise([*cell, cell[0]]))


class _Face:
    """A triangle in a plane of its own, divided by chords into convex cells."""

    def __init__(self, rim: dict[int, Point], next_vertex: int) -> None:
        self.places, self.cells, self.rim = dict(rim), [list(rim)], set(_sides(list(rim)))
        self.crossings: list[int] = []  # the vertices where chords cross
        self._next_vertex = next_vertex

    def add_chord(self, start: int, end: int) -> None:
        a, b = self.places[start], self.places[end]
        length = float(np.hypot(b[0] - a[0], b[1] - a[1]))
        height = {v: _area(a, b, place) / length for v, place in self.places.items()}
        height = {v: h if abs(h) > _IN_LINE else 0.0 for v, h in height.items()}
        made: dict[Pair, int] = {}
        cells = []
        for cell in self.cells:
            ring = []
            for u, v in _sides(cell):
                ring.append(u)
                if height[u] * height[v] < 0:
                    if (v, u) not in made:
                        made[u, v] = made[v, u] = self._cross(u, v, height[u] / (height[u] - height[v]))
                    ring.append(made[u, v])
            for sign in (1, -1):
                if any(sign * height[v] > 0 for v in cell):
                    cells.append([v for v in ring if sign * height.get(v, 0.0) >= 0])
        self.cells = cells

    def _cross(self, u: int, v: int, share: float) -> int:
        self.crossings.append(self._next_vertex + len(self.crossings))
        self.places[self.crossings[-1]] = _between(self.places[u], self.places[v], share)
        return self.crossings[-1]

    def chord_pieces(self) -> list[Pair]:
        return [side for cell in self.cells for side in _sides(cell) if side not in self.rim]

    def triangles(self) -> list[list[int]]:
        """Clip ears off each cell, so that neither an ear nor what is left is flat."""
        found = []
        for cell in map(list, self.cells):
            while len(cell) > 3:
                places = [self.places[v] for v in cell]
                ears = [_area(places[i - 2], places[i - 1], places[i]) for i in range(len(cell))]
                whole = sum(_area(places[0], b, c) for b, c in pairwise(places[1:]))
                i = int(np.argmax([min(ear, whole - ear) for ear in ears]))
                found.append([cell[i - 2], cell[i - 1], cell[i]])
                del cell[i - 1]
            found.append(cell)
        return found


class _Stops:
    """The vertices along each edge, its ends too: the old ones by the user's indices, and then new ones."""

    def __init__(self, surface: Surface, tracks: list[Track]) -> None:
        edge, share, _ = map(np.concatenate, zip(*tracks, strict=True))
        self._ends = surface.numbering.vertex_id[surface.embedding.ends]
        self.vertex = self._ends[edge, (share == 1).astype(int)]  # for each given point
        inner = np.flatnonzero((share > 0) & (share < 1))
        inner = inner[np.lexsort((share[inner], edge[inner]))]
        fresh = (np.diff(edge[inner], prepend=-1) != 0) | (np.diff(share[inner], prepend=-1) > SNAP)
        self.vertex[inner] = surface.n_vertices + np.cumsum(fresh) - 1
        edge, share = edge[inner[fresh]], share[inner[fresh]]
        self.supports, self.shares = self._ends[edge][:, [0, 1, 1]], np.c_[1 - share, share, 0 * share]
        self.inner: dict[int, dict[int, float]] = defaultdict(dict)
        for vertex, (e, t) in enumerate(zip(edge.tolist(), share.tolist(), strict=True), surface.n_vertices):
            self.inner[e][vertex] = t

    def along(self, dart: int) -> dict[int, float]:
        """The vertices in order along a dart, each with its share of the way."""
        u, v = self._ends[dart >> 1].tolist()
        stops = {u: 0.0, **self.inner.get(dart >> 1, {}), v: 1.0}
        return {vertex: 1 - t for vertex, t in reversed(stops.items())} if dart & 1 else stops


def _sort_steps(surface: Surface, tracks: list[Track], stops: _Stops) -> tuple[list[Pair], dict[int, list[Pair]]]:
    """The pieces of edges that tracks run along, and by face the chords that they make."""
    embedding, chords = surface.embedding, defaultdict(list)
    pieces: list[Pair] = []
    vertices = np.split(stops.vertex, np.cumsum([len(track.edge) for track in tracks]))
    for track, line in zip(tracks, vertices, strict=False):
        for face, (u, v) in zip(track.face[1:].tolist(), pairwise(line.tolist()), strict=True):
            rows = [list(stops.along(dart)) for dart in embedding.face_darts(face).tolist()]
            if row := next((row for row in rows if u in row and v in row), None):
                low, high = sorted((row.index(u), row.index(v)))
                pieces += pairwise(row[low : high + 1])
            else:
                chords[face].append((u, v))
    return pieces, chords


def inlay(surface: Surface, draft: Draft, tracks: list[Track], edges: Longs) -> tuple[Draft, Longs]:
    """Split a surface's draft along tracks. Also returns the vertex pairs along them and along `edges`."""
    embedding = surface.embedding
    stops = _Stops(surface, tracks)
    pairs, chords = _sort_steps(surface, tracks, stops)
    pairs += [piece for edge in edges.tolist() for piece in pairwise(stops.along(2 * edge))]
    supports, shares, parents, pieces = stops.supports.tolist(), stops.shares.tolist(), [], []
    touched = np.unique(embedding.shores[np.array(list(stops.inner), INDEX)])
    for f in touched[touched < embedding.n_faces].tolist():
        darts = embedding.face_darts(f)
        rim = {
            vertex: _between(_CORNERS[k], _CORNERS[(k + 1) % 3], share)
            for k, dart in enumerate(darts.tolist())
            for vertex, share in stops.along(dart).items()
        }
        face = _Face(rim, surface.n_vertices + len(supports))
        for chord in chords[f]:
            face.add_chord(*chord)
        supports += [surface.walk_vertices(darts).tolist()] * len(face.crossings)
        shares += [[1 - x - y, x, y] for x, y in map(face.places.__getitem__, face.crossings)]
        pairs += face.chord_pieces()
        triangles = face.triangles()
        pieces += triangles
        parents += [surface.numbering.face_id[f]] * len(triangles)
    if parents:
        rows = np.searchsorted(draft.face_map, parents)
        draft = split_faces(draft, np.array(supports), np.array(shares), rows, np.array(pieces))
    return draft, np.array(pairs, np.int64).reshape(-1, 2)

"""The lightest curve across faces through picks."""

from itertools import pairwise
from typing import Any

import numpy as np

from ...errors import InputError
from ...geometry.tracks import track_through
from ...geometry.vectors import polyline_length
from ...kernels.arrays import INDEX, Floats, Longs
from ...kernels.progress import report
from ...kernels.search import new_search
from ...kernels.stop import Stop
from ...results import Curves, Track
from ...surface import Surface
from ..selections.picks import check_one_component, check_pick_count
from ..smooth_results import curves_beside, with_tracks
from . import searches
from .chords import chords_of, no_signatures
from .pulling import FINE, pulled
from .steiner_points import subdivided
from .stops import Stops, stops_on
from .strips import Strip, concatenated, strip_of_path, weigh
from .terrain import Terrain, terrain_of

_BESIDE = 1e-6  # a crossing this near to a pick on the same edge, as a share of the edge, is the pick
_STRAIGHT = 1 + 1e-12


class _Legs:
    """Finds the lightest curves between vertices."""

    def __init__(self, terrain: Terrain, reach: float, stop: Stop) -> None:
        """A leg is about as long as `reach`."""
        self.terrain = terrain
        self._copy = subdivided(terrain, reach)
        self._searched = terrain if self._copy is None else self._copy.terrain
        self._chords = chords_of(self._searched, np.inf, *no_signatures(self._searched), path=True)
        self._sheets = searches.sheets_of(self._chords, [0], stop)
        self._search = new_search(2 * len(self._searched.leaving))

    def between(self, start: int, end: int) -> Strip | None:
        """None if closed faces bar every way."""
        arguments = self._searched, self._chords, self._sheets, self._search
        searches.start(self._search, np.array([2 * start, 2 * end + 1], INDEX))
        _, middle, _ = searches.spread(*arguments, self._search, np.inf, searches.TO_MIDDLE)
        if middle < 0:
            return None
        route, _ = searches.route_of(*arguments, middle & ~1)
        strip = strip_of_path(self._searched, route)
        if self._copy is not None:
            strip = self._copy.strip_in_mesh(strip)
        return pulled(self.terrain, strip, FINE, closed=False)[0]


def _vertices(terrain: Terrain, leg: Strip) -> Longs:
    """The vertex at each place, or -1."""
    ends = terrain.tail[leg.darts ^ (leg.shares == 1)]
    return np.where((leg.shares == 0) | (leg.shares == 1), ends, -1).astype(np.int64)


def _meeting(terrain: Terrain, legs: list[Strip]) -> list[int]:
    """The legs of a loop that pass a vertex twice, or cross another in a face."""
    whole = concatenated(legs)
    leg_of = np.repeat(np.arange(len(legs)), [len(leg.darts) for leg in legs])
    vertices = _vertices(terrain, whole)
    arrives = (vertices >= 0) & (vertices != np.roll(vertices, 1))
    visited, times = np.unique(vertices[arrives], return_counts=True)
    meeting = set(leg_of[np.isin(vertices, visited[times > 1])].tolist())

    # Around a face, a place is at the number of its side plus its share. Two steps cross if their ends alternate.
    steps = np.flatnonzero(np.diff(leg_of) == 0)
    entries, exits = whole.darts[steps] ^ 1, whole.darts[steps + 1]
    lowest = np.minimum(entries, np.minimum(terrain.next[entries], terrain.next[terrain.next[entries]]))
    around = [
        (np.where(sides == lowest, 0, np.where(sides == terrain.next[lowest], 1, 2)) + shares) % 3
        for sides, shares in ((entries, 1 - whole.shares[steps]), (exits, whole.shares[steps + 1]))
    ]
    order = np.argsort(lowest, kind="stable")
    low, high, face, own = np.minimum(*around)[order], np.maximum(*around)[order], lowest[order], leg_of[steps][order]
    for gap in range(1, int(np.unique(face, return_counts=True)[1].max(initial=0))):
        for a, b in ((slice(gap, None), slice(-gap)), (slice(-gap), slice(gap, None))):
            crossing = (face[a] == face[b]) & (low[a] < low[b]) & (low[b] < high[a]) & (high[a] < high[b])
            meeting.update(own[a][crossing].tolist(), own[b][crossing].tolist())
    return sorted(meeting)


def _clear_of(terrain: Terrain, others: list[Strip], ends: tuple[int, int]) -> Terrain:
    """The terrain without the edges that some legs touch, except at the ends of another."""
    closed = np.zeros(len(terrain.lengths), bool)
    passed = np.zeros(len(terrain.leaving) + 1, bool)
    for leg in others:
        vertices = _vertices(terrain, leg)
        closed[leg.darts[vertices < 0] >> 1] = True
        passed[vertices] = True
    passed[list(ends)] = False
    closed |= passed[terrain.tail].reshape(-1, 2).any(axis=1)
    rates = terrain.rates.copy()
    rates[terrain.face.reshape(-1, 2)[closed]] = np.inf
    return terrain._replace(weights=np.where(closed, np.inf, terrain.weights), rates=rates)


def _parted(terrain: Terrain, legs: list[Strip], ends: list[tuple[int, int]], stop: Stop) -> list[Strip]:
    """The legs of a simple loop. One that meets another goes around the others, the heaviest first."""
    legs, moved = list(legs), set()
    while meeting := _meeting(terrain, legs):
        movable = [i for i in meeting if i not in moved]
        if not movable:
            raise InputError(
                "no simple loop was found through the picks in this order: its legs cannot pass each other; "
                "list the picks in their order around the loop, move them apart, or allow more edges"
            )
        i = max(movable, key=lambda i: weigh(terrain, legs[i]))
        moved.add(i)
        legs[i] = (
            _Legs(_clear_of(terrain, legs[:i] + legs[i + 1 :], ends[i]), np.inf, stop).between(*ends[i]) or legs[i]
        )
    return legs


def _places(surface: Surface, stops: Stops, leg: Strip) -> tuple[Longs, Floats]:
    """The places of a leg on the embedding, without its crossings of the edges that were made for picks."""
    terrain, n_vertices = stops.terrain, surface.embedding.n_vertices
    vertices = _vertices(terrain, leg)
    tail, head = terrain.tail[leg.darts], terrain.tail[leg.darts ^ 1]
    supports = np.where(vertices[:, None] >= 0, vertices[:, None], np.stack([tail, head, head], axis=1))
    shares = np.stack([1 - leg.shares, leg.shares, 0 * leg.shares], axis=1)
    shares[vertices >= 0] = 1, 0, 0
    at_pick = vertices >= n_vertices
    supports[at_pick] = stops.supports[vertices[at_pick] - n_vertices]
    shares[at_pick] = stops.shares[vertices[at_pick] - n_vertices]

    kept = (vertices >= 0) | (leg.darts < len(surface.embedding.tail))
    for end in (0, -1):
        if np.count_nonzero(shares[end]) == 2:
            a, b = supports[end, :2]
            share = np.where(
                (tail == a) & (head == b), leg.shares, np.where((tail == b) & (head == a), 1 - leg.shares, 9)
            )
            kept &= (vertices >= 0) | (abs(share - shares[end, 1]) > _BESIDE)
    return supports[kept], shares[kept]


def _track(surface: Surface, stops: Stops, legs: list[Strip]) -> Track:
    supports, shares = zip(*(_places(surface, stops, leg) for leg in legs), strict=True)
    return track_through(surface, surface.numbering.vertex_id[np.vstack(supports)], np.vstack(shares))


def smooth_path(surface: Surface, picks: list[Any], closed: bool, weights: Floats, stop: Stop) -> Curves:
    """The lightest curve found through some picks, in their order."""
    stops = stops_on(surface, terrain_of(surface.embedding, surface.points, surface.lengths, weights), picks)
    terrain, vertices = stops.terrain, stops.vertices
    homes = np.append(np.arange(surface.embedding.n_vertices), stops.supports[:, 0])
    check_one_component(surface, homes[vertices].astype(INDEX))
    check_pick_count(len(set(vertices)), len(vertices), closed, "places")
    visits = [*vertices, vertices[0]] if closed else vertices
    ends = [(start, end) for start, end in pairwise(visits) if start != end]
    if closed and len(ends) > len(set(vertices)):
        raise InputError("the picks come back to a place, which a simple loop passes once; drop the repeat")

    straight = polyline_length(terrain.points[visits])
    finder, legs = _Legs(terrain, straight / len(ends), stop), []
    for start, end in ends:
        leg = finder.between(start, end)
        if leg is None:
            raise InputError(
                f"every path from picks[{vertices.index(start)}] to picks[{vertices.index(end)}] meets an edge of "
                "weight inf, or a face that has one; allow more edges"
            )
        legs.append(leg)
        report("joining picks", len(legs), len(ends))
    if closed:
        legs = _parted(terrain, legs, ends, stop)

    tracks = [_track(surface, stops, legs)]
    weight = sum(weigh(terrain, leg) for leg in legs)
    if terrain.uniform:  # without the rounding of the faces that were split
        weight = terrain.cheapest * polyline_length(tracks[0].at(surface.vertices))
    bound = terrain.cheapest * straight
    along = curves_beside(surface, tracks, "chords")
    return with_tracks(surface, along, tracks, weight, None if weight <= bound * _STRAIGHT else bound)

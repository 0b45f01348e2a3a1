"""Checking new borders against the old ones: how far they have moved, and whether they divide the surface as before."""

from typing import NamedTuple

import numpy as np

from ...geometry.groups import sums
from ...geometry.inlay import inlay_steps
from ...geometry.measures import triangles
from ...geometry.regions import regions_between, sides_along
from ...geometry.tracks import tidy_places
from ...geometry.triangles import areas
from ...geometry.vectors import norms
from ...kernels.arrays import Floats, Longs, Mask, indices_of, mask_of, ranges
from ...repair.sides import pair_sides
from .network import BorderNetwork
from .tracer import Steps

_SAMPLES = 10  # on a length of curve as long as the distance that is allowed
_CLEAR_MAJORITY = 0.9  # with less of a region's border agreed on its part, all of that border is at fault


def _samples(ends: Floats, spacing: float) -> tuple[Floats, Longs]:
    """The middles of equal pieces of segments, and the segment of each."""
    counts = 1 + (norms(ends[:, 1] - ends[:, 0]) / spacing).astype(np.int64)
    segment = np.repeat(np.arange(len(ends)), counts)
    shares = (ranges(np.zeros(len(ends), np.int64), counts) + 0.5) / counts[segment]
    return ends[segment, 0] + shares[:, None] * (ends[:, 1] - ends[:, 0])[segment], segment


def distances(old: Floats, old_group: Longs, new: Floats, new_group: Longs, limit: float) -> tuple[Floats, Floats]:
    """For old and new segments, a bound on how far any point is from the other kind in its group, up to the limit."""
    from scipy.spatial import KDTree

    spacing = limit / _SAMPLES
    clouds, segments = [], []
    for ends, group in ((old, old_group), (new, new_group)):
        points, segment = _samples(ends, spacing)
        clouds.append(np.c_[points, 2 * limit * group[segment]])  # a fourth coordinate keeps the groups apart
        segments.append(segment)
    found = []
    for cloud, segment, other in zip(clouds, segments, clouds[::-1], strict=True):
        gaps = KDTree(other, balanced_tree=False).query(cloud, distance_upper_bound=limit)[0]
        found.append(np.maximum.reduceat(gaps, np.flatnonzero(np.diff(segment, prepend=-1))) + spacing / 2)
    return found[0], found[1]


class Verdict(NamedTuple):
    at_fault: Mask  # the steps that cross another curve, or divide or join parts
    gains: Floats  # by part, in area
    faces: Longs  # the embedding's faces near the borders
    parts: Longs  # the part that has most of each of those


def _heaviest(groups: Longs, values: Longs, weights: Floats, count: int) -> tuple[Longs, Floats]:
    """For each group, the value with the most weight or -1, and its share of the group's weight."""
    width = int(values.max(initial=0)) + 1
    codes, which = np.unique(groups * width + values, return_inverse=True)
    totals = np.bincount(which, weights)
    order = np.argsort(totals)
    group, value = np.divmod(codes[order], width)
    best, most = np.full(count, -1), np.zeros(count)
    best[group], most[group] = value, totals[order]  # of a group's, the last one stands
    whole = sums(groups, weights, count)
    return best, most / np.where(whole > 0, whole, 1)


class Belt:
    """The faces around some vertices, among them all that the borders pass, before and after they move.

    Its zones are the connected pieces of parts in it. New borders are right if they leave each zone in one piece.
    """

    def __init__(self, network: BorderNetwork, is_near: Mask) -> None:
        surface = network.surface
        self._network = network
        is_near = is_near | mask_of(surface.embedding.ends[network.darts >> 1], len(is_near))
        touched = is_near.view(np.uint8).take(triangles(surface))
        n_touched = touched[:, 0] + touched[:, 1] + touched[:, 2]
        self._rows = np.flatnonzero(n_touched)
        corners = triangles(surface).take(self._rows, axis=0)
        vertices = indices_of(mask_of(corners, len(is_near)))
        self._number = np.empty(len(is_near), np.int64)
        self._number[vertices] = np.arange(len(vertices))
        self._points = surface.points.take(vertices, axis=0)
        self._faces = self._number.take(corners)
        self._is_outermost = n_touched[self._rows] == 1  # no curve enters these

        ends = self._number[surface.embedding.tail[np.stack([network.darts, network.darts ^ 1], axis=1)]]
        walls = sides_along(self._faces, ends, len(vertices))
        self._zone = regions_between(pair_sides(self._faces, len(vertices))[0], walls)
        self._zone_sides = self._zone[walls // 3]
        self._zone_part = np.empty(self._zone.max() + 1, np.int64)
        self._zone_part[self._zone] = network.part[self._rows]

    def judge(self, steps: Steps) -> Verdict:
        network = self._network
        edges = self._number[steps.edges(network.surface)].reshape(-1, 2)
        along = steps.shares.ravel()
        supports, shares = tidy_places(edges, np.stack([1 - along, along], axis=1))
        inlaid = inlay_steps(self._points, self._faces, supports, shares, np.arange(len(edges)).reshape(-1, 2))
        points = inlaid.points(self._points)
        faces, rows = inlaid.faces(self._faces)
        walls = sides_along(faces, inlaid.pairs, len(points))
        region = regions_between(pair_sides(faces, len(points))[0], walls)
        sizes = areas(points, faces)

        # Each edge of a curve claims the region on each side for the zone that was there.
        shores = region[walls // 3]
        claims = self._zone_sides[steps.row[inlaid.owners]]
        lengths = norms(points[inlaid.pairs[:, 0]] - points[inlaid.pairs[:, 1]]) + 1e-300
        zone, majority = _heaviest(shores.ravel(), claims.ravel(), lengths.repeat(2), region.max() + 1)
        is_disputed = (claims != zone[shores]) | (majority[shores] < _CLEAR_MAJORITY) | (walls < 0)
        is_unclaimed = zone[region] < 0
        zone[region[is_unclaimed]] = self._zone[rows[is_unclaimed]]

        at_fault = mask_of(inlaid.owners[is_disputed.any(axis=1)], len(steps.row))
        is_disputed_zone = mask_of(claims[is_disputed.any(axis=1)], len(self._zone_part))
        is_broken = self._broken_zones(zone, region, rows) & ~is_disputed_zone
        at_fault |= is_broken[self._zone_sides[steps.row]].any(axis=1)

        before, after = network.part[self._rows[rows]], self._zone_part[zone[region]]
        n_parts = len(network.part_areas)
        gains = sums(after, sizes, n_parts) - sums(before, sizes, n_parts)
        parts = after[: len(self._rows)].copy()
        is_split = mask_of(inlaid.parents, len(self._rows))
        pieces = np.flatnonzero(is_split[rows])
        parts[is_split] = _heaviest(rows[pieces], after[pieces], sizes[pieces], len(self._rows))[0][is_split]
        return Verdict(at_fault, gains, self._rows, parts)

    def _broken_zones(self, zone: Longs, region: Longs, rows: Longs) -> Mask:
        """The zones that are gone, are in several pieces, or have lost a face on the belt's edge."""
        is_broken = np.bincount(zone, minlength=len(self._zone_part)) != 1
        has_changed = self._is_outermost[rows] & (zone[region] != self._zone[rows])
        is_broken[self._zone[rows[has_changed]]] = True
        return is_broken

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
from ...kernels.arrays import Array, Floats, Indices, Longs, Mask, indices_of, mask_of, ranges, wide
from ...kernels.jit import loop
from ...kernels.union_find import connected_labels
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
        gaps = KDTree(other, balanced_tree=False, compact_nodes=False).query(cloud, distance_upper_bound=limit)[0]
        found.append(np.maximum.reduceat(gaps, np.flatnonzero(np.diff(segment, prepend=-1))) + spacing / 2)
    return found[0], found[1]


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


@loop
def _count_corners(faces: Indices, is_near: Mask, counts: Array) -> None:
    for face in range(len(faces)):
        counts[face] = is_near[wide(faces[face, 0])] + is_near[wide(faces[face, 1])] + is_near[wide(faces[face, 2])]


class _Findings(NamedTuple):
    at_fault: Longs  # the rows near which a curve crosses another, or divides or joins parts
    faces: Longs  # for each piece of a face that changes its part, that face
    parts: Longs  # its new part
    sizes: Floats  # its area
    majorities: Longs  # for each face of the belt, the part that has most of it


class _Belt:
    """Some faces around borders, among them all that those borders pass, before and after they move.

    Its zones are the connected pieces of parts in it. New borders are right if they leave each zone in one piece.
    """

    def __init__(self, network: BorderNetwork, faces: Longs, is_outermost: Mask, rows: Longs) -> None:
        """No curve enters the outermost faces. `rows` are the network's darts in the belt."""
        surface = network.surface
        self._network = network
        self._is_outermost = is_outermost
        self._face_ids = faces
        corners = triangles(surface).take(faces, axis=0)
        vertices = indices_of(mask_of(corners, len(surface.points)))
        self._number = np.empty(len(surface.points), np.int64)
        self._number[vertices] = np.arange(len(vertices))
        self._points = surface.points.take(vertices, axis=0)
        self._faces = self._number.take(corners)

        walls = sides_along(self._faces, self._number[network.vertices[rows]], len(vertices))
        self._zone = regions_between(pair_sides(self._faces, len(vertices))[0], walls)
        self._zone_sides = np.empty(network.sides.shape, np.int64)
        self._zone_sides[rows] = self._zone[walls // 3]
        self._zone_part = np.empty(self._zone.max() + 1, np.int64)
        self._zone_part[self._zone] = network.part[faces]

    def judge(self, steps: Steps) -> _Findings:
        edges = self._number[steps.edges(self._network.surface)].reshape(-1, 2)
        along = steps.shares.ravel()
        supports, shares = tidy_places(edges, np.stack([1 - along, along], axis=1))
        inlaid = inlay_steps(self._points, self._faces, supports, shares, np.arange(len(edges)).reshape(-1, 2))
        points = inlaid.points(self._points)
        faces, parent = inlaid.faces(self._faces)
        walls = sides_along(faces, inlaid.pairs, len(points))
        region = regions_between(pair_sides(faces, len(points))[0], walls)

        # Each edge of a curve claims the region on each side for the zone that was there.
        shores = region[walls // 3]
        claims = self._zone_sides[steps.row[inlaid.owners]]
        lengths = norms(points[inlaid.pairs[:, 0]] - points[inlaid.pairs[:, 1]]) + 1e-300
        zone, majority = _heaviest(shores.ravel(), claims.ravel(), lengths.repeat(2), region.max() + 1)
        is_disputed = ((claims != zone[shores]) | (majority[shores] < _CLEAR_MAJORITY) | (walls < 0)).any(axis=1)
        old_zone = self._zone[parent]
        is_unclaimed = zone[region] < 0
        zone[region[is_unclaimed]] = old_zone[is_unclaimed]
        new_zone = zone[region]

        # A zone is broken if it is gone, is in several pieces, or has lost a face on the belt's edge.
        is_broken = np.bincount(zone, minlength=len(self._zone_part)) != 1
        is_broken[old_zone[self._is_outermost[parent] & (new_zone != old_zone)]] = True
        is_broken[claims[is_disputed]] = False  # the dispute says better where the cause is
        at_fault = np.append(inlaid.owners[is_disputed], np.flatnonzero(is_broken[self._zone_sides[steps.row]].any(1)))

        parts = self._zone_part[new_zone]
        moved = np.flatnonzero(parts != self._zone_part[old_zone])
        majorities = parts[: len(self._faces)].copy()
        is_split = mask_of(inlaid.parents, len(majorities))
        pieces = np.flatnonzero(is_split[parent])
        largest, _ = _heaviest(parent[pieces], parts[pieces], areas(points, faces[pieces]), len(majorities))
        majorities[is_split] = largest[is_split]
        sizes = areas(points, faces[moved])
        return _Findings(steps.row[at_fault], self._face_ids[parent[moved]], parts[moved], sizes, majorities)


class Audit:
    """What is known of the latest borders. An update looks only at the belts in which something has changed."""

    def __init__(self, network: BorderNetwork, is_near: Mask) -> None:
        """`is_near` grows with the tracing, and marks the vertices between which the borders have moved."""
        self._network = network
        self._is_near = is_near
        is_near[network.vertices] = True
        self.at_fault = np.zeros(len(network.darts), bool)  # by row
        self.parts = network.part.copy()  # for each face, the part that has most of it
        self._moved = np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)  # as in `_Findings`

    @property
    def gains(self) -> Floats:
        """The area that each part has gained."""
        faces, parts, sizes = self._moved
        n_parts = len(self._network.part_areas)
        return sums(parts, sizes, n_parts) - sums(self._network.part[faces], sizes, n_parts)

    def update(self, steps: Steps, has_changed: Mask) -> None:
        """Take in all borders, of which those at some rows have changed."""
        network = self._network
        n_touched = np.empty(len(self.parts), np.uint8)
        _count_corners(triangles(network.surface), self._is_near, n_touched)
        faces = np.flatnonzero(n_touched.astype(bool))
        is_due = np.ones(len(has_changed), bool)
        if not has_changed.all():
            a, b, c = triangles(network.surface).take(faces, axis=0).T
            n_belts, belt = connected_labels(len(self._is_near), np.append(a, a), np.append(b, c))
            is_changed_belt = mask_of(belt[network.vertices[has_changed]], n_belts)
            faces = faces[is_changed_belt[belt[a]]]
            is_due = is_changed_belt[belt[network.vertices[:, 0]]]

        found = _Belt(network, faces, n_touched[faces] == 1, np.flatnonzero(is_due)).judge(
            steps.where(is_due[steps.row])
        )
        self.at_fault[is_due] = False
        self.at_fault[found.at_fault] = True
        self.parts[faces] = found.majorities
        stands = ~mask_of(faces, len(self.parts))[self._moved[0]]
        old_faces, old_parts, old_sizes = (values[stands] for values in self._moved)
        self._moved = np.r_[old_faces, found.faces], np.r_[old_parts, found.parts], np.r_[old_sizes, found.sizes]

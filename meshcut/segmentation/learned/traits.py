"""What the models know of a cut: its border, the two sides, and how the shape goes on from it."""

from typing import NamedTuple

import numpy as np

from ...kernels.arrays import INDEX, Array, Floats, Indices, Mask, indices_of
from ...kernels.jit import loop
from ...kernels.search import network_of, new_search
from ...kernels.threads import in_parallel
from ...parts_model.measures import fill_distances
from ...parts_model.patches import Patches, outer
from ...parts_model.shapes import Shape
from ...parts_model.sight import INWARD

_BIN, _BINS = 0.01, 100  # the profile of a side, by distance from the cut
_WINDOWS = np.array([0, 0.02, 0.05, 0.1, 0.2])
_RADII = np.array([0, 0.7, 1.5, 3, 6])  # windows in units of the cut's radius
_LINK_COLUMNS = [0, 1, 19, 22, 24, 25, 26, 27, 29, 34, 36, 37, 38, 39, 44, 49, 51, 52, 63, 70, 72]  # of `of_links`
_SYMMETRIC = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]  # from `outer` to a matrix


class Cuts(NamedTuple):
    """Cuts of the patches, one a row."""

    side: Mask  # (cuts, patches): the side with less area
    distance: Array  # (cuts, patches) float32: from the border
    border: Array  # (cuts, links), sparse: each link's share of the border's length
    traits: Array  # (cuts, k) float32

    def joined(self, other: "Cuts") -> "Cuts":
        from scipy.sparse import vstack

        side, distance, traits = (np.vstack([self[i], other[i]]) for i in (0, 1, 3))
        return Cuts(side, distance, vstack([self.border, other.border], "csr"), traits)


def _distances(shape: Shape, crossed: Mask) -> Array:
    patches, n = shape.patches, len(shape.patches.area)
    network, found = network_of(patches.graph, shape.measures.steps), np.empty((len(crossed), n))

    def fill(start: int) -> None:
        search = new_search(n)
        for links, row in zip(crossed[start : start + 32], found[start : start + 32], strict=True):
            links = indices_of(links)
            fill_distances(search, network, np.append(patches.left[links], patches.right[links]).astype(INDEX), row)

    in_parallel(fill, range(0, len(crossed), 32))
    return (found + patches.radius / 2).astype(np.float32)


@loop
def _sum_profiles(side: Mask, distance: Array, values: Floats, profiles: Floats, depths: Floats) -> None:
    """Sum the patches' values by cut, side and distance, each spread over three bins."""
    for cut in range(len(side)):
        for v in range(side.shape[1]):
            which, at = 1 - side[cut, v], min(distance[cut, v] / _BIN, _BINS - 2.0)
            depths[cut, which] = max(depths[cut, which], distance[cut, v])
            whole = int(at)
            for k in range(values.shape[1]):
                profiles[cut, which, k, max(whole - 1, 0)] += values[v, k] * (1 - at + whole) / 2
                profiles[cut, which, k, whole] += values[v, k] / 2
                profiles[cut, which, k, whole + 1] += values[v, k] * (at - whole) / 2


@loop
def _count_rays(side: Mask, met: Indices, area: Floats, crossing: Floats) -> None:
    """For each cut and side, the area times the number of its inward and outward rays that meet the other side."""
    for cut in range(len(side)):
        for v in range(side.shape[1]):
            if side[cut, v]:
                for ray in range(met.shape[1]):
                    if met[v, ray] >= 0 and not side[cut, met[v, ray]]:
                        crossing[cut, int(ray >= INWARD)] += area[v]


def _spreads(moments: Floats) -> tuple[Floats, Floats, Floats]:
    """From the means of x and `outer(x)`: the centre, the spreads along the principal axes, and those axes."""
    variances, axes = np.linalg.eigh((moments[:, 3:9] - outer(moments[:, :3]))[:, _SYMMETRIC])
    return moments[:, :3], np.sqrt(np.maximum(variances, 0) + 1e-6), axes


def _profile_traits(shape: Shape, side: Mask, distance: Array, length: Floats) -> list[Floats]:
    area, of_patches = shape.patches.area, shape.measures.of_patches
    values = np.column_stack([area, area * of_patches[:, 0], area * of_patches[:, 4]])
    profiles, depths = np.zeros((len(side), 2, 3, _BINS)), np.zeros((len(side), 2))
    _sum_profiles(side, distance, values, profiles, depths)
    sums = np.concatenate([np.zeros((*profiles.shape[:3], 1)), profiles.cumsum(axis=3)], axis=3)
    found = []
    for edges in (np.tile(_WINDOWS, (len(side), 1)), np.maximum(length / (2 * np.pi), 0.012)[:, None] * _RADII):
        at = np.minimum(edges / _BIN, _BINS - 1)[:, None, None]
        low, high = (np.take_along_axis(sums, at.astype(int) + i, axis=3) for i in (0, 1))
        within = np.diff(low + (high - low) * (at % 1), axis=3)
        girth = np.log(within[:, :, 0] / (np.diff(edges) * length[:, None])[:, None] + 0.05)
        thickness, bend = (within[:, :, k] / (within[:, :, 0] + 1e-6) for k in (1, 2))
        found += [*girth[:, 0].T, *girth[:, 1].T, *(girth[:, 1] - girth[:, 0]).T[:3], *girth.min(axis=1).T[1:3]]
        found += [*(thickness[:, 1] - thickness[:, 0]).T[:3], *(bend[:, 1] - bend[:, 0]).T[:2]]
    widest = np.log((sums[:, :, 0, 4:] - sums[:, :, 0, :-4]).max(axis=2) / (4 * _BIN * length[:, None]))
    return [*found, *widest.T, widest.min(axis=1), *np.log(depths).T, *np.log(depths.T / length)]


def _side_traits(shape: Shape, side: Mask, middle: Floats, across: Floats, length: Floats) -> list[Floats]:
    patches = shape.patches
    cones = (patches.centre * patches.normal).sum(axis=1)
    columns = [np.ones(len(cones)), patches.centre, outer(patches.centre), patches.normal, cones]
    values = np.column_stack([*columns, shape.measures.of_patches]) * patches.area[:, None]
    inner = side.astype(float) @ values
    found, means = [], []
    for sums in (inner, values.sum(axis=0) - inner):
        area, mean = sums[:, 0], sums[:, 1:] / sums[:, :1]
        centre, spreads, axes = _spreads(mean)
        volume = np.maximum(sums[:, 13] - (sums[:, 10:13] * middle).sum(axis=1), 0) / 3 + 1e-6
        found += [np.log(volume / area**1.5), np.log(volume / length**3), np.log(volume / spreads.prod(axis=1))]
        found += [*np.log(spreads[:, :2] / spreads[:, 1:]).T, np.log(spreads[:, 2] ** 2 / area), *mean[:, 13:].T]
        found += [abs((axes[:, :, k] * across).sum(axis=1)) for k in (0, 2)]
        found += [np.linalg.norm(centre - middle, axis=1) / spreads[:, 2], np.linalg.norm(mean[:, 9:12], axis=1)]
        means.append(mean[:, 13:])
    return [*found, *(means[0] - means[1]).T, np.linalg.norm(inner[:, 10:13], axis=1) / length**2]


def _borders(patches: Patches, crossed: Mask) -> tuple[Array, Array]:
    from scipy.sparse import csr_array

    cut, link = np.nonzero(crossed)
    length = np.bincount(cut, patches.length[link], len(crossed))
    return csr_array((patches.length[link] / length[cut], (cut, link)), shape=crossed.shape), length


def described(shape: Shape, side: Mask) -> Cuts:
    patches, chance = shape.patches, shape.chance
    crossed = side.take(patches.left, axis=1) != side.take(patches.right, axis=1)
    (border, length), distance, area = _borders(patches, crossed), _distances(shape, crossed), side @ patches.area
    likely = np.column_stack([chance, np.log(chance + 0.003), chance**2, chance < 0.02, chance < 0.08, chance > 0.3])
    bends = shape.measures.of_links[:, [1, 19, 34]]
    middle, spreads, axes = _spreads(border @ np.hstack([patches.middle, outer(patches.middle)]))
    crossing = np.zeros((len(side), 2))
    _count_rays(side, shape.measures.sight.patch, patches.area, crossing)
    costs = length * (border @ (0.01 / (chance + 0.01)))

    found = [np.log(area), np.log(length), np.log(length**2 / area), np.log(costs), np.log(costs**2 / area)]
    found += [*(border @ np.hstack([likely, bends < -0.1, bends > 0.5, shape.measures.of_links[:, _LINK_COLUMNS]])).T]
    found += [*np.log(spreads / length[:, None]).T, *np.log(spreads[:, :2] / spreads[:, 1:]).T]
    found += [*np.log(crossing.T / area + 0.01), *np.log(crossing.T / length**2 + 0.01)]
    found += _profile_traits(shape, side, distance, length) + _side_traits(shape, side, middle, axes[:, :, 0], length)
    return Cuts(side, distance, border, np.stack(found, axis=1, dtype=np.float32))

"""What the models know of a cut: its border, the two sides, and how the shape goes on from it.

A cut's *inner* side is the one with less area.
"""

from typing import NamedTuple

import numpy as np

from ...geometry import groups
from ...geometry.vectors import norms
from ...kernels.arrays import Array, Floats, Indices, Mask
from ...kernels.jit import loop
from ...parts_model.models import Columns, Features, features_of, named
from ...parts_model.patches import outer
from ...parts_model.rays import INWARD
from ...parts_model.shapes import Shape
from .regions import border_distances, borders_of

_SIDES = ("inner", "outer")
_BIN, _BINS = 0.01, 100  # the profile of a side, by distance from the cut
_WINDOWS = np.array([0, 0.02, 0.05, 0.1, 0.2])
_RADII = np.array([0, 0.7, 1.5, 3, 6])  # windows in units of the cut's radius
_SYMMETRIC = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]  # from `outer` to a matrix

# The links' features whose mean along the border is a feature of the cut.
_BENDS = ("turn", "bend_across_link_2", "bend_across_link_8")
_ALONG_BORDER = (
    "bend", "turn",
    "bend_across_link_2", "least_curvature_2", "least_curvature_by_girth_2",
    "thickness_2", "depth_2", "openness_2", "depth_slope_2",
    "bend_across_link_8", "bend_across_step_8", "least_curvature_8", "greatest_curvature_8",
    "least_curvature_by_girth_8", "depth_slope_8",
    "bend_across_link_32", "bend_across_step_32", "least_curvature_32", "height_32",
    "squareness", "mean_waist",
)  # fmt: skip


class Cuts(NamedTuple):
    """Cuts of the patches, one a row."""

    side: Mask  # (cuts, patches): the inner side
    distance: Array  # (cuts, patches) float32: from the border
    border: Array  # (cuts, links), sparse: each link's share of the border's length
    features: Features

    @property
    def area(self) -> Array:
        return np.exp(self.features["log_area"])

    @property
    def length(self) -> Array:
        return np.exp(self.features["log_length"])

    def joined(self, other: "Cuts") -> "Cuts":
        from scipy.sparse import vstack

        return Cuts(
            np.vstack([self.side, other.side]),
            np.vstack([self.distance, other.distance]),
            vstack([self.border, other.border], "csr"),
            Features(self.features.names, np.vstack([self.features.rows, other.features.rows])),
        )


class _Ellipsoids(NamedTuple):
    """The second moments of a set of points, for each cut."""

    centre: Floats
    spreads: Floats  # (cuts, 3): the standard deviations along the principal axes, ascending
    axes: Floats  # (cuts, 3, 3): those axes, in columns


def _ellipsoids(centre: Floats, mean_products: Floats) -> _Ellipsoids:
    variances, axes = np.linalg.eigh((mean_products - outer(centre))[:, _SYMMETRIC])
    return _Ellipsoids(centre, np.sqrt(np.maximum(variances, 0) + 1e-6), axes)


def _proportions(spreads: Floats) -> Columns:
    return named("{}", ("flatness", "elongation"), np.log(spreads[:, :2] / spreads[:, 1:]))


@loop
def _sum_profiles(side: Mask, distance: Array, values: Floats, profiles: Floats, depths: Floats) -> None:
    """Sum the patches' values by cut, side and distance, each spread over three bins."""
    for cut in range(len(side)):
        for v in range(side.shape[1]):
            which = 1 - side[cut, v]
            depths[cut, which] = max(depths[cut, which], distance[cut, v])
            at = min(distance[cut, v] / _BIN, _BINS - 2.0)
            whole = int(at)
            for k in range(values.shape[1]):
                profiles[k, which, cut, max(whole - 1, 0)] += values[v, k] * (1 - at + whole) / 2
                profiles[k, which, cut, whole] += values[v, k] / 2
                profiles[k, which, cut, whole + 1] += values[v, k] * (at - whole) / 2


@loop
def _count_rays(side: Mask, met: Indices, area: Floats, crossing: Floats) -> None:
    """For each cut, the inner area times the number of its inward and outward rays that meet the outer side."""
    for cut in range(len(side)):
        for v in range(side.shape[1]):
            if side[cut, v]:
                for ray in range(met.shape[1]):
                    if met[v, ray] >= 0 and not side[cut, met[v, ray]]:
                        crossing[cut, int(ray >= INWARD)] += area[v]


def _window_features(running: Floats, edges: Floats, length: Floats) -> Columns:
    """The girth, thickness and curvature between some distances from each cut, given their running sums by bin."""
    at = np.minimum(edges / _BIN, _BINS - 1)[None, None]
    below, above = (np.take_along_axis(running, at.astype(int) + i, axis=3) for i in (0, 1))
    area, thickness, curvature = np.diff(below + (above - below) * (at % 1), axis=3)
    inner_girth, outer_girth = np.log(area / (np.diff(edges) * length[:, None]) + 0.05)
    inner_thickness, outer_thickness = thickness / (area + 1e-6)
    inner_curvature, outer_curvature = curvature / (area + 1e-6)
    return {
        **named("inner_girth_{}", (0, 1, 2, 3), inner_girth),
        **named("outer_girth_{}", (0, 1, 2, 3), outer_girth),
        **named("girth_step_{}", (0, 1, 2), outer_girth - inner_girth),
        **named("least_girth_{}", (1, 2), np.minimum(inner_girth, outer_girth)[:, 1:]),
        **named("thickness_step_{}", (0, 1, 2), outer_thickness - inner_thickness),
        **named("curvature_step_{}", (0, 1), outer_curvature - inner_curvature),
    }


def _profile_features(shape: Shape, side: Mask, distance: Array, length: Floats) -> Columns:
    area = shape.patches.area
    of_patches = shape.measures.of_patches
    values = np.column_stack([area, area * of_patches["thickness"], area * of_patches["mean_curvature"]])
    profiles = np.zeros((values.shape[1], len(_SIDES), len(side), _BINS))
    depths = np.zeros((len(side), len(_SIDES)))
    _sum_profiles(side, distance, values, profiles, depths)
    running = np.pad(profiles.cumsum(axis=3), ((0, 0), (0, 0), (0, 0), (1, 0)))

    radius = np.maximum(length / (2 * np.pi), 0.012)
    found: Columns = {}
    for kind, edges in (("fixed", np.tile(_WINDOWS, (len(side), 1))), ("scaled", radius[:, None] * _RADII)):
        found |= {f"{kind}_{name}": column for name, column in _window_features(running, edges, length).items()}
    area_within = running[0]
    widest = np.log((area_within[..., 4:] - area_within[..., :-4]).max(axis=2) / (4 * _BIN * length)).T
    return {
        **found,
        **named("{}_widest", _SIDES, widest),
        "least_widest": widest.min(axis=1),
        **named("{}_reach", _SIDES, np.log(depths)),
        **named("{}_reach_by_length", _SIDES, np.log(depths / length[:, None])),
    }


def _side_features(shape: Shape, side: Mask, rim: _Ellipsoids, length: Floats) -> Columns:
    """The volume and proportions of the two sides, and their means of the patches' features."""
    patches = shape.patches
    of_patches = shape.measures.of_patches
    fields = [
        np.ones((len(patches.area), 1)),
        patches.centre,
        outer(patches.centre),
        patches.normal,
        np.vecdot(patches.centre, patches.normal)[:, None],
        np.column_stack(list(of_patches.values())),
    ]
    breaks = np.cumsum([field.shape[1] for field in fields[:-1]])
    weighted = np.hstack(fields) * patches.area[:, None]
    inner = side.astype(float) @ weighted

    found: Columns = {}
    for which, sums in zip(_SIDES, (inner, weighted.sum(axis=0) - inner), strict=True):
        area, centres, products, normals, cones, totals = np.split(sums, breaks, axis=1)
        body = _ellipsoids(centres / area, products / area)
        volume = np.maximum(cones[:, 0] - np.vecdot(normals, rim.centre), 0) / 3 + 1e-6  # of the cone from the rim
        longest = body.spreads[:, 2]
        across = rim.axes[:, :, 0]
        columns = {
            "volume_by_area": np.log(volume / area[:, 0] ** 1.5),
            "volume_by_length": np.log(volume / length**3),
            "volume_by_spread": np.log(volume / body.spreads.prod(axis=1)),
            **_proportions(body.spreads),
            "spread_by_area": np.log(longest**2 / area[:, 0]),
            **named("{}", tuple(of_patches), totals / area),
            "short_axis_across": abs(np.vecdot(body.axes[:, :, 0], across)),
            "long_axis_across": abs(np.vecdot(body.axes[:, :, 2], across)),
            "offset": norms(body.centre - rim.centre) / longest,
            "mean_normal": norms(normals / area),
        }
        found |= {f"{which}_{name}": column for name, column in columns.items()}
    found |= {f"{name}_step": found[f"inner_{name}"] - found[f"outer_{name}"] for name in of_patches}
    found["spanned_area"] = norms(normals) / length**2
    return found


def _border_means(shape: Shape, border: Array) -> Columns:
    chance = shape.chance
    of_links = shape.measures.of_links
    by_link = {
        "chance": chance,
        "log_chance": np.log(chance + 0.003),
        "squared_chance": chance**2,
        "very_unlikely": chance < 0.02,
        "unlikely": chance < 0.08,
        "likely": chance > 0.3,
        **{f"concave_{name}": of_links[name] < -0.1 for name in _BENDS},
        **{f"convex_{name}": of_links[name] > 0.5 for name in _BENDS},
        **{name: of_links[name] for name in _ALONG_BORDER},
    }
    return named("border_{}", tuple(by_link), border @ np.column_stack(list(by_link.values())))


def described(shape: Shape, side: Mask) -> Cuts:
    from scipy.sparse import csr_array

    patches = shape.patches
    crossed = borders_of(patches, side)
    cut, link = np.nonzero(crossed)
    length = groups.sums(cut, patches.length[link], len(crossed))
    border = csr_array((patches.length[link] / length[cut], (cut, link)), shape=crossed.shape)
    distance = border_distances(patches, crossed)

    area = side @ patches.area
    cost = length * (border @ (0.01 / (shape.chance + 0.01)))
    rim = _ellipsoids(border @ patches.middle, border @ outer(patches.middle))
    crossing = np.zeros((len(side), 2))
    _count_rays(side, shape.measures.hits.patch, patches.area, crossing)
    columns = {
        "log_area": np.log(area),
        "log_length": np.log(length),
        "log_ratio": np.log(length**2 / area),
        "log_cost": np.log(cost),
        "log_cost_ratio": np.log(cost**2 / area),
        **_border_means(shape, border),
        **named("rim_{}_spread", ("least", "middle", "greatest"), np.log(rim.spreads / length[:, None])),
        **{f"rim_{name}": column for name, column in _proportions(rim.spreads).items()},
        **named("{}_rays_by_area", ("inward", "outward"), np.log(crossing / area[:, None] + 0.01)),
        **named("{}_rays_by_length", ("inward", "outward"), np.log(crossing / length[:, None] ** 2 + 0.01)),
        **_profile_features(shape, side, distance, length),
        **_side_features(shape, side, rim, length),
    }
    return Cuts(side, distance, border, features_of(columns))

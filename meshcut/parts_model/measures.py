"""What the border model knows of each link. Nothing here depends on size, place or direction."""

from typing import NamedTuple

import numpy as np

from ..geometry.vectors import norms, unit
from ..kernels.arrays import Array, Floats
from .fields import Tips, tips_of
from .models import Columns, Features, features_of, named
from .patches import OUTER_COUNTS, Patches, outer
from .rays import FAR, INWARD, NARROW, Hits, cast_rays

_SCALES = (0, 2, 8, 32)  # steps of diffusion; a feature's name ends in those that it was measured after
_LEVEL = 0.02  # the spacing of the level curves of a distance
_MARGIN = 3  # empty levels before the first, so that differences do not wrap around

# How a patch lies in the solid. Thickness and depth are logs of the inward rays' lengths, in a narrow and a wide
# cone. Openness is how far the outward rays get, and remoteness the mean distance from the rest of the surface.
_VOLUMETRIC = ("thickness", "depth", "openness", "remoteness")


class Measures(NamedTuple):
    tips: Tips
    hits: Hits
    of_patches: Columns  # `_VOLUMETRIC`, then the mean and Gaussian curvature
    of_links: Features


class _Averages(NamedTuple):
    """Means over a neighbourhood, in a row for each patch or link."""

    bending: Array  # (n, 6): the curvature tensor, in the layout of `outer`
    volumetric: Array  # (n, 4)
    normal: Array
    centre: Array

    @property
    def mean_curvature(self) -> Array:
        return self.bending[:, :3].sum(axis=1) / 2

    @property
    def mean_square_curvature(self) -> Array:
        return self.bending**2 @ OUTER_COUNTS / 2

    def by_name(self, name: str) -> Array:
        return self.volumetric[:, _VOLUMETRIC.index(name)]

    def at_links(self, patches: Patches) -> "_Averages":
        return _Averages(*((values[patches.left] + values[patches.right]) / 2 for values in self))


def _diffused(patches: Patches, start: _Averages) -> dict[int, _Averages]:
    """The values at each scale, after so many steps of averaging with the neighbours by area."""
    from scipy.sparse import csr_array, diags_array

    first, to, _ = patches.graph
    near = csr_array((patches.area[to], to, first)) + diags_array(patches.area)
    average = (diags_array(1 / near.sum(axis=1)) @ near).astype(np.float32)
    values = np.hstack(start).astype(np.float32)
    breaks = np.cumsum([field.shape[1] for field in start[:-1]])
    found = {}
    for done in range(max(_SCALES) + 1):
        if done in _SCALES:
            found[done] = _Averages(*np.split(values, breaks, axis=1))
        values = average @ values
    return found


def _squashed(curvature: Floats) -> Floats:
    return np.arcsinh(curvature / 5)


def _volumetric(patches: Patches, tips: Tips, hits: Hits) -> Floats:
    reach = np.log(hits.distance + 0.003)
    thickness = np.median(reach[:, :NARROW], axis=1)
    depth = reach[:, :INWARD].mean(axis=1)
    openness = np.sqrt(hits.distance[:, INWARD:] / FAR).mean(axis=1)
    area_by_tip = np.bincount(tips.distance.argmin(axis=0), patches.area, len(tips.patch))
    remoteness = area_by_tip @ tips.distance
    return np.column_stack([thickness, depth, openness, remoteness / remoteness.max()])


def _level_features(patches: Patches, tips: Tips) -> Columns:
    """How squarely the distances from the tips cross each link, and how the girth changes there."""
    at_left = tips.distance[:, patches.left]
    at_right = tips.distance[:, patches.right]
    squareness = abs(at_left - at_right) / patches.step
    distance = at_left + at_right

    # Tables with a row for each tip and a column for each level, in which each link has a slot for each tip.
    level = np.minimum(distance / (2 * _LEVEL), 500).astype(np.int64)
    n_tips, n_links = level.shape
    n_levels = level.max() + 2 * _MARGIN + 2
    slot = np.arange(n_tips)[:, None] * n_levels + _MARGIN + level
    link_areas = np.tile(patches.length * patches.step / 2, n_tips)
    areas = np.bincount(slot.ravel(), link_areas, n_tips * n_levels).reshape(n_tips, n_levels)
    girth = np.log((2 * areas + np.roll(areas, 1, 1) + np.roll(areas, -1, 1)) / (4 * _LEVEL) + 0.01)
    slimness = girth - np.log(areas.cumsum(axis=1) + 1e-3) / 2
    before = girth - np.roll(girth, 2, 1)
    after = np.roll(girth, -2, 1) - girth
    tables = {"girth": girth, "slimness": slimness, "widening_before": before, "widening_after": after}

    waist = (after - before).take(slot)
    found = {"squareness": squareness.mean(axis=0), "most_waist": waist.max(axis=0), "mean_waist": waist.mean(axis=0)}
    for which, tip in (("nearest", distance.argmin(axis=0)), ("slimmest", slimness.take(slot).argmin(axis=0))):
        chosen = tip, np.arange(n_links)
        found[f"{which}_tip_squareness"] = squareness[chosen]
        found[f"{which}_tip_distance"] = distance[chosen]
        found |= {f"{which}_tip_{name}": table.take(slot[chosen]) for name, table in tables.items()}
    return found


def _features_at_scale(patches: Patches, averages: _Averages, directions: Columns, girth: Floats) -> Columns:
    mean = averages.at_links(patches)
    spread = np.sqrt(np.maximum(mean.mean_square_curvature - mean.mean_curvature**2, 0))
    least = mean.mean_curvature - spread
    slopes = abs(averages.volumetric[patches.left] - averages.volumetric[patches.right]) / patches.step[:, None]
    return {
        **{name: _squashed((mean.bending * products).sum(axis=1)) for name, products in directions.items()},
        "least_curvature": _squashed(least),
        "greatest_curvature": _squashed(mean.mean_curvature + spread),
        "least_curvature_by_girth": np.arcsinh(least * girth),
        **{name: mean.by_name(name) for name in ("thickness", "depth", "openness")},
        **named("{}_slope", _VOLUMETRIC, np.log(slopes + 0.1)),
        "flatness": norms(mean.normal),
        "height": np.vecdot(patches.middle - mean.centre, unit(mean.normal)) * 50,
    }


def _link_features(patches: Patches, scales: dict[int, _Averages], typical: Floats, tips: Tips) -> Features:
    left_normal, right_normal = unit(patches.normal)[[patches.left, patches.right]]
    gap = patches.centre[patches.right] - patches.centre[patches.left]
    turn = np.vecdot(right_normal - left_normal, gap) / patches.step
    found = {
        "bend": patches.bend,
        "turn": turn,
        "turn_rate": _squashed(turn / patches.step),
        "normal_cosine": np.vecdot(left_normal, right_normal),
    }

    # An edge's `outer` lies along it, and so measures the bend across it.
    directions = {
        "bend_across_link": outer(patches.along) * OUTER_COUNTS,
        "bend_along_step": outer(unit(np.cross(left_normal + right_normal, gap))) * OUTER_COUNTS,
        "bend_across_step": outer(unit(gap)) * OUTER_COUNTS,
    }
    depth = scales[2].by_name("depth")
    girth = np.exp(depth[patches.left] + depth[patches.right]) ** 0.5
    for scale, averages in scales.items():
        columns = _features_at_scale(patches, averages, directions, girth)
        found |= {f"{name}_{scale}": column for name, column in columns.items()}

    broad = scales[32].at_links(patches)
    found |= named("relative_{}", _VOLUMETRIC, broad.volumetric - typical)
    found["relative_girth"] = np.log(girth) - typical[_VOLUMETRIC.index("depth")]
    found["remoteness"] = broad.by_name("remoteness")
    return features_of(found | _level_features(patches, tips))


def _patch_features(averages: _Averages) -> Columns:
    precise = _Averages(*(values.astype(float) for values in averages))
    gaussian = 2 * precise.mean_curvature**2 - precise.mean_square_curvature
    return {
        **named("{}", _VOLUMETRIC, precise.volumetric),
        "mean_curvature": _squashed(precise.mean_curvature),
        "gaussian_curvature": np.arcsinh(gaussian / 50),
    }


def measures_of(patches: Patches, n_tips: int) -> Measures:
    tips = tips_of(patches, n_tips)
    hits = cast_rays(patches)
    volumetric = _volumetric(patches, tips, hits)
    bending = patches.bending / patches.area[:, None]
    scales = _diffused(patches, _Averages(bending, volumetric, patches.normal, patches.centre))
    of_links = _link_features(patches, scales, np.average(volumetric, axis=0, weights=patches.area), tips)
    return Measures(tips, hits, _patch_features(scales[2]), of_links)

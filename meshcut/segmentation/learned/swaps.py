"""Improving the labels from clicks border by border, as the swap moves of a graph cut do.

Two neighbouring regions are pooled, and the cuts between their clicks compete to divide them again. With the other
borders in place, a model can see where in its part each click would lie.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...geometry.groups import bounds
from ...kernels.arrays import Array, Floats, Indices, Longs, Mask, indices_of
from ...parts_model.fields import distances_from
from ...parts_model.models import Columns, Features, features_of
from ...parts_model.shapes import Shape
from .clicks import Candidates
from .pool import distinct_rows
from .regions import depths_of, pieces_of

_RIVALS = 32  # the most cuts that compete for a border
_WITHIN = 0.25  # the least share of a cut's border that is within the two regions
_SHARPNESS = 1.5  # the model spreads its chances over near misses too, which this power undoes
_OF_ODDS = 0.5  # the power of the click model's odds, which know less but err less often
_STAY = 0.1  # the share of the vote that the border has as it is
_MOST_CLICKS = 8  # of a painted seed, the patches that are measured
_FAR = 2.0  # the distance from a border that is not there
_NEARBY = (0.04, 0.1)  # distances from a click, within which to look for a deeper place

_OF_CUT = ("log_chance", "log_area", "log_length", "log_ratio", "log_cost", "border_chance", "border_log_chance")
_AMONG_RIVALS = {  # the features by which rivals are compared, with -1 where more is better
    "odds": -1,
    "log_chance": -1,
    "log_length": 1,
    "log_cost": 1,
    "border_chance": -1,
    "off_centre": 1,
    "area_beyond": 1,
    "climb": 1,
    "smaller_depth_beyond": 1,
    "larger_depth_beyond": 1,
}


class Swap(NamedTuple):
    """The ways to divide two regions."""

    patches: Indices  # of both
    labels: tuple[int, int]
    first: Mask  # (rivals, patches): those that get the first label
    features: Features


class _LabelPieces(NamedTuple):
    """The connected pieces of a labelling."""

    region: Indices  # by patch
    exactness: float  # how near the clicks are to the middles of their regions, which tells how the user clicks


def _regions(shape: Shape, labels: Indices, seeds: Indices) -> _LabelPieces:
    patches = shape.patches
    region = pieces_of(patches, labels)
    count = int(region.max()) + 1
    depth = depths_of(patches, labels)
    clicked = seeds >= 0
    centrality = bounds(region[clicked], depth[clicked], count)[1] / bounds(region, depth, count)[1]
    return _LabelPieces(region, float(centrality[centrality > 0].mean()))


def _neighbours(shape: Shape, region: Indices, seeds: Indices) -> list[tuple[int, int]]:
    """A clicked patch in each of two regions that touch, for every such pair. Small regions come first."""
    patches = shape.patches
    clicked = indices_of(seeds >= 0)
    click_in = np.full(region.max() + 1, -1)
    click_in[region[clicked]] = clicked
    ends = np.sort(region[[patches.left, patches.right]], axis=0)
    pairs = np.unique(ends[:, (ends[0] != ends[1]) & (click_in[ends] >= 0).all(axis=0)], axis=1)
    order = np.argsort(np.bincount(region, patches.area)[pairs].min(axis=0), kind="stable")
    return [(one, other) for one, other in click_in[pairs].T[order].tolist()]


def _region_features(
    side: Mask, clicks: Longs, from_clicks: Floats, from_cut: Array, from_rest: Array, area: Floats
) -> Columns:
    """Where the clicks lie in the region that each rival gives them. Distances are by patch of the two regions."""
    depth = np.minimum(from_cut, from_rest) * side
    main = int(depth[:, clicks].mean(axis=0).argmax())
    from_click = from_clicks[main]
    at_click = depth[:, clicks[main]]
    deepest = depth.max(axis=1)
    size = side @ area
    cut_gap = from_cut[:, clicks[main]]
    rest_gap = np.full(len(side), from_rest[clicks[main]])
    climbs = [depth[:, from_click <= radius].max(axis=1) - at_click for radius in _NEARBY]
    return {
        "area": size,
        "depth": at_click,
        "centrality": at_click / deepest,
        "depth_beyond": deepest - at_click,
        "area_beyond": (depth > at_click[:, None] + 0.005) @ area / size,
        "to_deepest": from_click[depth.argmax(axis=1)],
        "near_climb": climbs[0],
        "far_climb": climbs[1],
        "cut_gap": cut_gap,
        "rest_gap": rest_gap,
        "gap_ratio": np.log(cut_gap / rest_gap),
        "gap_difference": cut_gap - rest_gap,
        "cut_gap_by_depth": cut_gap / deepest,
        "cut_gap_by_size": cut_gap / np.sqrt(size),
    }


def _rivals(shape: Shape, candidates: Candidates, both: Mask, clicks: list[Longs]) -> tuple[Longs, Mask, Floats]:
    """The likeliest distinct ways to part two sets of clicks: the candidate, its first side and its share within."""
    cuts, usable = candidates.cuts, candidates.usable
    holds = [cuts.side[:, each][usable] for each in clicks]
    is_inner = holds[0][:, 0]
    parts_them = (holds[0] == is_inner[:, None]).all(axis=1) & (holds[1] != is_inner[:, None]).all(axis=1)
    within = (cuts.border @ (both[shape.patches.left] & both[shape.patches.right]))[usable]
    rivals = np.flatnonzero(parts_them & (within >= _WITHIN))
    rivals = rivals[np.argsort(-candidates.odds[rivals], kind="stable")[: 2 * _RIVALS]]
    first = cuts.side[usable[rivals]][:, both] == is_inner[rivals, None]
    kept = distinct_rows(first)[:_RIVALS]
    return rivals[kept], first[kept], within[rivals[kept]]


def _swap(
    shape: Shape, candidates: Candidates, regions: _LabelPieces, seeds: Indices, pair: tuple[int, int]
) -> Swap | None:
    patches = shape.patches
    sides = [regions.region == regions.region[click] for click in pair]
    both = sides[0] | sides[1]
    seeded = [np.flatnonzero(side & (seeds >= 0)) for side in sides]
    rivals, first, within = _rivals(shape, candidates, both, seeded)
    if len(rivals) < 2:
        return None

    own = indices_of(both)
    clicks = [each[:: len(each) // _MOST_CLICKS + 1] for each in seeded]
    from_cut = candidates.cuts.distance[candidates.usable[rivals]][:, own]
    from_rest = np.minimum(depths_of(patches, both)[own], _FAR)
    from_clicks = [distances_from(patches, patches.step, list(each[:, None]))[:, own] for each in clicks]
    one, other = (
        _region_features(side, np.searchsorted(own, each), distances, from_cut, from_rest, patches.area[own])
        for side, each, distances in zip((first, ~first), clicks, from_clicks, strict=True)
    )
    is_smaller = one["area"] <= other["area"]
    found = {name: candidates.features[name][rivals] for name in _OF_CUT}
    found |= {f"smaller_{name}": np.where(is_smaller, one[name], other[name]) for name in one}
    found |= {f"larger_{name}": np.where(is_smaller, other[name], one[name]) for name in one}
    found |= {
        "odds": candidates.odds[rivals],
        "within": within,
        "exactness": np.full(len(rivals), regions.exactness),
        "off_centre": one["depth_beyond"] + other["depth_beyond"],
        "area_beyond": np.sqrt(one["area_beyond"] * one["area"]) + np.sqrt(other["area_beyond"] * other["area"]),
        "climb": one["far_climb"] + other["far_climb"],
        "balance": np.log(found["smaller_cut_gap"] / found["larger_cut_gap"]),
    }
    for name, sign in _AMONG_RIVALS.items():
        found[f"{name}_behind_best"] = sign * found[name] - (sign * found[name]).min()
    return Swap(own, (int(seeds[pair[0]]), int(seeds[pair[1]])), first, features_of(found))


def votes_of(rivals: Mask, score: Floats) -> Floats:
    """For each patch, the chance that it is in the right rival, given a log of the odds of each."""
    odds = np.exp(score - score.max())
    return odds @ rivals / odds.sum()


def _has_present_border(swap: Swap, area: Floats, labels: Indices) -> bool:
    """Whether some rival is about the border as it is. If that is made of several cuts, no single one can compete."""
    present = labels[swap.patches] == swap.labels[0]
    smaller = min(area @ present, area @ ~present)
    return bool(((swap.first != present) @ area).min() <= 0.002 + 0.05 * smaller)


def swaps_of(shape: Shape, candidates: Candidates, labels: Indices, seeds: Indices) -> Iterator[Swap]:
    """A swap for each border in turn. The caller may change `labels` in between."""
    seen = labels.copy()
    regions = _regions(shape, labels, seeds)
    for pair in _neighbours(shape, regions.region, seeds):
        if not np.array_equal(seen, labels):
            seen = labels.copy()
            regions = _regions(shape, labels, seeds)
        if seeds[pair[0]] != seeds[pair[1]] and (swap := _swap(shape, candidates, regions, seeds, pair)):
            yield swap


def swapped_labels(
    shape: Shape, candidates: Candidates, labels: Indices, seeds: Indices, score: Callable[[Features], Floats]
) -> Indices:
    """Each patch goes to the likelier of its two labels, which is expected to put the least area on the wrong side."""
    labels = labels.copy()
    for swap in swaps_of(shape, candidates, labels, seeds):
        if _has_present_border(swap, shape.patches.area[swap.patches], labels):
            votes = votes_of(swap.first, _SHARPNESS * score(swap.features) + _OF_ODDS * swap.features["odds"])
            votes = (1 - _STAY) * votes + _STAY * (labels[swap.patches] == swap.labels[0])
            labels[swap.patches] = np.where(votes > 0.5, *swap.labels)
    return labels

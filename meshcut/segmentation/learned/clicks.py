"""Cuts between clicks, and what is known of them. `seeds` has a label for each patch with a click, and -1 elsewhere."""

from typing import NamedTuple

import numpy as np

from ...geometry.groups import bounds, sums
from ...kernels.arrays import Array, Floats, Indices, Longs, Mask, indices_of
from ...kernels.stop import Stop
from ...parts_model.costs import link_costs
from ...parts_model.fields import distances_from
from ...parts_model.models import Columns, Features, features_of
from ...parts_model.patches import Patches
from ...parts_model.shapes import Shape
from .cut_features import Cuts, described
from .pool import Task, cuts_of, penalised_steps, row_keys
from .regions import pieces_of

_BANDS = (0.02, 0.2, 0.35, 0.5, 0.65, 0.8, 0.98)  # shares of the way from one click to another
_RINGS = (0, 0.02, 0.035, 0.06, 0.1, 0.17)  # distances from a click
_SWALLOWED = 0.3  # of a side: the share of a part without a click, times that part's chance
_NONE = 9  # the distance of a click that is not there

_OF_CUT = ("log_area", "log_length", "log_ratio", "log_cost", "log_cost_ratio", "border_chance", "border_log_chance")
_AMONG_RIVALS = {  # the features by which rivals are compared, with -1 where more is better
    "log_chance": -1,
    "off_centre": 1,
    "log_length": 1,
    "log_ratio": 1,
    "log_cost": 1,
    "border_chance": -1,
    "log_area": 1,
}


class Candidates(NamedTuple):
    """The cuts that lie between clicks."""

    cuts: Cuts
    usable: Longs  # their rows in `cuts`
    features: Features  # the click model's input
    odds: Floats  # and its output, as a log


class _Gaps(NamedTuple):
    """How the clicks lie."""

    from_cut: Floats  # (cuts, clicks)
    from_next: Floats  # from the nearest other click
    cell_area: Floats  # of the patches that are nearest to each


def clicks_of(patches: Patches, seeds: Indices) -> list[Indices]:
    """The patches of each connected piece of a seed."""
    piece = pieces_of(patches, seeds)
    return [indices_of(piece == each) for each in np.unique(piece[seeds >= 0])]


def cuts_between(shape: Shape, seeds: Indices, stop: Stop) -> Cuts:
    """Cuts around each click and on the way to the nearest others, since the pool may have none there."""
    patches = shape.patches
    costs = link_costs(shape, 0.7)
    clicks = clicks_of(patches, seeds)
    plain = distances_from(patches, patches.step, clicks)
    penalised = distances_from(patches, penalised_steps(shape), clicks)
    first = np.array([click[0] for click in clicks])
    foreign = seeds[first] != seeds[first, None]
    gaps = np.where(foreign, penalised[:, first], np.inf)
    tasks = []
    for a, b in enumerate(gaps.argmin(axis=1).tolist()):
        ends = first[a], first[b]
        others = foreign[a]
        ring = np.where(plain[others].min(axis=0) == 0, np.inf, plain[a])
        tasks += [Task(ring, *band, costs, ends) for band in zip(_RINGS[:-2], _RINGS[2:], strict=True)]
        alone = penalised[a] / (penalised[a] + penalised[others].min(axis=0))
        tasks += [Task(alone, *band, costs, ends) for band in ((0.1, 0.5), (0.3, 0.7), (0.5, 0.9))]
    for a, b in _spanning_pairs(gaps):
        field = plain[a] / (plain[a] + plain[b])
        ends = first[a], first[b]
        tasks += [Task(field, *band, costs, ends) for band in zip(_BANDS[:-2], _BANDS[2:], strict=True)]
    return described(shape, cuts_of(patches, tasks, stop))


def _spanning_pairs(gaps: Floats) -> list[tuple[int, int]]:
    from scipy.sparse.csgraph import minimum_spanning_tree

    return list(zip(*minimum_spanning_tree(np.where(gaps < np.inf, gaps, 0)).nonzero(), strict=True))


def kinds_of(holds: Mask) -> Longs:
    """A number for each way in which cuts divide the clicks, given which clicks each holds."""
    return np.unique(row_keys(holds ^ holds[:, :1]), return_inverse=True)[1]


def overreaching(patches: Patches, cuts: Cuts, chance: Floats, seeds: Indices) -> Mask:
    """The cuts around a lone click that take in much of another part, as the next tooth in a row."""
    held = np.sum([cuts.side[:, click].any(axis=1) for click in clicks_of(patches, seeds)], axis=0)
    lone = held == 1
    bare = (held == 0) & (chance > _SWALLOWED)
    found = np.zeros(len(chance), bool)
    areas = cuts.side[lone] * patches.area
    found[lone] = (areas @ cuts.side[bare].T * chance[bare]).max(axis=1, initial=0) > _SWALLOWED * areas.sum(axis=1)
    return found


def _side_features(clicks: _Gaps, side: Mask, held: Mask, distance: Array, area: Floats, length: Floats) -> Columns:
    """Where the clicks on one side of each cut lie. People click in the middle of a part, so little lies deeper."""
    gaps = np.where(held, clicks.from_cut, _NONE)
    nearest, second = np.sort(gaps, axis=1).T[:2]
    farthest = (clicks.from_cut * held).max(axis=1)
    deepest = (distance * side).max(axis=1, initial=0)
    spacing = clicks.from_next[gaps.argmin(axis=1)]
    side_area = side @ area
    return {
        "clicks": held.sum(axis=1),
        "nearest": nearest,
        "second_nearest": second,
        "nearest_by_depth": nearest / deepest,
        "farthest_by_depth": farthest / deepest,
        "depth_beyond": deepest - farthest,
        "area_beyond": (side & (distance > farthest[:, None] + 0.005)) @ area / side_area,
        "nearest_by_spacing": nearest / spacing,
        "spacing": spacing,
        "area_by_cells": side_area / (held @ clicks.cell_area),
        "nearest_by_length": nearest / length,
    }


def click_features(shape: Shape, cuts: Cuts, chance: Floats, seeds: Indices) -> tuple[Longs, Features]:
    """The cuts that lie between clicks and run through none, and the click model's input for each."""
    patches = shape.patches
    clicks = clicks_of(patches, seeds)
    counts = np.stack([cuts.side[:, click].sum(axis=1) for click in clicks], axis=1)
    spares_clicks = (counts % [len(click) for click in clicks] == 0).all(axis=1)
    usable = np.flatnonzero(spares_clicks & (counts > 0).any(axis=1) & (counts == 0).any(axis=1))
    holds = counts[usable] > 0
    side = cuts.side[usable]
    distance = cuts.distance[usable]
    own = cuts.features.take(usable)

    fields = distances_from(patches, patches.step, clicks)
    gaps = _Gaps(
        from_cut=np.stack([distance[:, click].mean(axis=1) for click in clicks], axis=1),
        from_next=np.sort(fields[:, [click[0] for click in clicks]], axis=1)[:, 1] + 1e-3,
        cell_area=sums(fields.argmin(axis=0), patches.area, len(clicks)),
    )
    found: Columns = {}
    off_centre = np.zeros(len(usable))
    for which, mask, held in (("inner", side, holds), ("outer", ~side, ~holds)):
        columns = _side_features(gaps, mask, held, distance, patches.area, cuts.length[usable])
        found |= {f"{which}_{name}": column for name, column in columns.items()}
        off_centre += columns["depth_beyond"] * (columns["clicks"] == 1)
    found["log_chance"] = np.log(chance[usable])
    found["off_centre"] = off_centre
    found["balance"] = found["inner_nearest"] / found["outer_nearest"]
    found |= {name: own[name] for name in _OF_CUT}

    # Cuts that divide the clicks alike are rivals, of which one at most is right.
    kind = kinds_of(holds)
    for name, sign in _AMONG_RIVALS.items():
        values = sign * found[name]
        found[f"{name}_behind_best"] = values - bounds(kind, values, len(usable))[0][kind]
    found["share_of_chance"] = chance[usable] ** 2 / np.bincount(kind, chance[usable] ** 2)[kind]
    return usable, features_of(found)

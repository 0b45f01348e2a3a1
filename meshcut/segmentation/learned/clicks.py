"""Cuts between clicks, and what is known of them. `seeds` has a label for each patch with a click, and -1 elsewhere."""

import numpy as np

from ...kernels.arrays import Array, Floats, Indices, Longs, Mask, indices_of
from ...kernels.stop import Stop
from ...kernels.union_find import connected_labels
from ...parts_model.costs import link_costs
from ...parts_model.patches import Patches
from ...parts_model.shapes import Shape
from .pool import Task, cuts_of, distances_from, walled_steps
from .traits import Cuts, described

_BANDS = (0.02, 0.2, 0.35, 0.5, 0.65, 0.8, 0.98)  # shares of the way from one click to another
_RINGS = (0, 0.02, 0.035, 0.06, 0.1, 0.17)  # distances from a click
_SWALLOWED = 0.3  # of a side: the share of a part without a click, times that part's chance


def clicks_of(patches: Patches, seeds: Indices) -> list[Indices]:
    """The patches of each connected piece of a seed."""
    same = seeds[patches.left] == seeds[patches.right]
    _, piece = connected_labels(len(seeds), patches.left[same], patches.right[same])
    return [indices_of(piece == each) for each in np.unique(piece[seeds >= 0])]


def cuts_between(shape: Shape, seeds: Indices, stop: Stop) -> Cuts:
    """Cuts around each click and on the way to the nearest others, since the pool may have none there."""
    patches, costs, clicks = shape.patches, link_costs(shape, 0.7), clicks_of(shape.patches, seeds)
    plain, walled = (distances_from(patches, steps, clicks) for steps in (shape.measures.steps, walled_steps(shape)))
    first = np.array([click[0] for click in clicks])
    foreign = seeds[first] != seeds[first, None]
    gaps = np.where(foreign, walled[:, first], np.inf)
    tasks = []
    for a, b in enumerate(gaps.argmin(axis=1).tolist()):
        ends, others = (first[a], first[b]), foreign[a]
        ring = np.where(plain[others].min(axis=0) == 0, np.inf, plain[a])
        tasks += [Task(ring, *band, costs, ends) for band in zip(_RINGS[:-2], _RINGS[2:], strict=True)]
        alone = walled[a] / (walled[a] + walled[others].min(axis=0))
        tasks += [Task(alone, *band, costs, ends) for band in ((0.1, 0.5), (0.3, 0.7), (0.5, 0.9))]
    for a, b in _spanning_pairs(gaps):
        field, ends = plain[a] / (plain[a] + plain[b]), (first[a], first[b])
        tasks += [Task(field, *band, costs, ends) for band in zip(_BANDS[:-2], _BANDS[2:], strict=True)]
    return described(shape, cuts_of(patches, tasks, stop))


def _spanning_pairs(gaps: Floats) -> list[tuple[int, int]]:
    from scipy.sparse.csgraph import minimum_spanning_tree

    return list(zip(*minimum_spanning_tree(np.where(gaps < np.inf, gaps, 0)).nonzero(), strict=True))


def kinds_of(holds: Mask) -> Longs:
    """A number for each way in which cuts divide the clicks, given which clicks each holds."""
    keys = np.ascontiguousarray(np.packbits(holds ^ holds[:, :1], axis=1))
    return np.unique(keys.view(f"V{keys.shape[1]}").ravel(), return_inverse=True)[1]


def overreaching(patches: Patches, cuts: Cuts, chance: Floats, seeds: Indices) -> Mask:
    """The cuts around a lone click that take in much of another part, as the next tooth in a row."""
    held = np.sum([cuts.side[:, click].any(axis=1) for click in clicks_of(patches, seeds)], axis=0)
    lone, bare, found = held == 1, (held == 0) & (chance > _SWALLOWED), np.zeros(len(chance), bool)
    areas = cuts.side[lone] * patches.area
    found[lone] = (areas @ cuts.side[bare].T * chance[bare]).max(axis=1, initial=0) > _SWALLOWED * areas.sum(axis=1)
    return found


def click_rows(shape: Shape, cuts: Cuts, chance: Floats, seeds: Indices) -> tuple[Longs, Array]:
    """The cuts that lie between clicks and run through none, and the click model's input for each."""
    patches, clicks = shape.patches, clicks_of(shape.patches, seeds)
    counts = np.stack([cuts.side[:, click].sum(axis=1) for click in clicks], axis=1)
    whole = (counts % [len(click) for click in clicks] == 0).all(axis=1)
    usable = np.flatnonzero(whole & (counts > 0).any(axis=1) & (counts == 0).any(axis=1))
    holds, side, distance, traits = counts[usable] > 0, cuts.side[usable], cuts.distance[usable], cuts.traits[usable]
    gap = np.stack([distance[:, click].mean(axis=1) for click in clicks], axis=1)
    fields = distances_from(patches, shape.measures.steps, clicks)
    apart = np.sort(fields[:, [click[0] for click in clicks]], axis=1)[:, 1] + 1e-3
    cell = np.bincount(fields.argmin(axis=0), patches.area, len(clicks))

    # People click in the middle of a part, so little of a side lies deeper than a lone click in it.
    rows, off_centre = [], np.zeros(len(usable))
    for mask, held in ((side, holds), (~side, ~holds)):
        gaps, deepest = np.where(held, gap, 9), (distance * mask).max(axis=1, initial=0)
        (least, second), nearest = np.sort(gaps, axis=1).T[:2], gaps.argmin(axis=1)
        most, area = (gap * held).max(axis=1), mask @ patches.area
        deeper = (mask & (distance > most[:, None] + 0.005)) @ patches.area
        rows += [held.sum(axis=1), least, second, least / deepest, most / deepest, deepest - most, deeper / area]
        rows += [least / apart[nearest], apart[nearest], area / (held @ cell), least / np.exp(traits[:, 1])]
        off_centre += (deepest - most) * (held.sum(axis=1) == 1)
    own = np.log(chance[usable])
    rows += [own, off_centre, rows[1] / rows[12], *traits[:, :7].T]

    # Cuts that divide the clicks alike are rivals, of which one at most is right.
    kind = kinds_of(holds)
    for values in (-own, off_centre, traits[:, 1], traits[:, 2], traits[:, 3], -traits[:, 5], traits[:, 0]):
        best = np.full(len(usable), np.inf)
        np.minimum.at(best, kind, values)
        rows.append(values - best[kind])
    rows.append(chance[usable] ** 2 / np.bincount(kind, chance[usable] ** 2)[kind])
    return usable, np.stack(rows, axis=1, dtype=np.float32)

"""A further click on a region that went to the wrong part. Its label takes that region, and nothing else changes.

Cuts of the pool, minimum cuts around the click and plain neighbourhoods each propose a region. A model, which knows
that people click in the middle of what is wrong, weighs them, and they vote patch by patch.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from ...kernels.arrays import Array, Floats, Indices, Mask, indices_of, mask_of
from ...kernels.stop import Stop
from ...parts_model.costs import link_costs
from ...parts_model.fields import distances_from
from ...parts_model.models import Columns, Features, features_of
from ...parts_model.patches import Patches
from ...parts_model.shapes import Shape
from ...solvers.flow import minimum_cut
from .pool import distinct_rows, penalised_steps
from .regions import border_distances, borders_of, depths_of, pieces_of
from .swaps import votes_of
from .turns import Click

_FROM_POOL = 24  # the most regions that the pool proposes
_ENOUGH = 0.35  # of the vote: under a half, since a click that does too little is worse than one that does too much
_ROOM = 0.05  # a click gets all that is nearer than the nearest border, up to this distance
_FIRM = 0.035  # the width of the strip beyond an old border that a cut on the mesh may not give back
_NEAR = 0.01  # added to a distance before its log is taken
_FAR = 2.0  # the distance from a border that is not there

# In units of the click's distance from the nearest border: what a region holds at least, and at most.
_AROUND_CLICK = ((0, 1), (0.5, 1.5), (0.5, 3), (0.9, 2), (0.9, 4))
# The same in units of its distance from its own part, measured from that part; then how far along the border it goes.
_ALONG_BORDER = ((1, 2.2), (1.5, 3), (1.8, 4.5))
_WIDTHS, _REACHES = (1.2, 2, 3), (3, 7, np.inf)
_RETREATS = ((1, 0.6), (0.8, 0.4), (0.55, 0.15))  # in units of its distance from the other seeds, measured from those
_RINGS = (0, 0.02, 0.035, 0.06, 0.1, 0.17, 0.3, 0.5)  # distances from the click


class Clicked(NamedTuple):
    """The state that clicks have led to, by patch."""

    labels: Indices
    seeds: Indices  # the label of each patch that was clicked, and -1 for the others
    gained: Mask  # what corrections took beside a border or a click, and what therefore keeps its label on the mesh

    @classmethod
    def at_first(cls, labels: Indices, seeds: Indices) -> "Clicked":
        return cls(labels, seeds, np.zeros(len(labels), bool))


class Correction(NamedTuple):
    """The regions that a click may mean."""

    regions: Mask  # (rivals, patches)
    features: Features


class _Mistake(NamedTuple):
    click: Mask
    middle: int  # the patch of the click that is farthest from the borders
    own: Mask  # the part that the click is for
    host: Mask  # and the part that it is in
    kept: Mask  # the other labels' seeds
    depth: Array  # by patch: the distance from the nearest border,
    from_own: Array  # from the click's own part,
    from_click: Floats  # from the click
    from_kept: Floats  # and from the other labels' seeds


def _mistake(shape: Shape, state: Clicked, click: Indices, label: int) -> _Mistake | None:
    """None if the click is well inside its own part."""
    patches = shape.patches
    own = state.labels == label
    kept = (state.seeds >= 0) & (state.seeds != label)
    wrong = click[~own[click] & ~kept[click]]
    hosts = state.labels
    if len(wrong) == 0:
        # On the mesh a border runs through the patches beside it, so a click on one of those may be beyond it.
        beside = patches.graph.to[patches.graph.first[click[0]] : patches.graph.first[click[0] + 1]]
        if len(click) > 1 or state.seeds[click[0]] >= 0 or own[beside].all():
            return None
        wrong = click
        own[click] = False
        hosts = np.where(mask_of(click, len(own)), state.labels[beside[~own[beside]][0]], state.labels)

    depth = np.minimum(depths_of(patches, hosts), _FAR)
    from_own = np.minimum(depths_of(patches, own), _FAR)
    middle = int(wrong[depth[wrong].argmax()])
    from_click, from_kept = np.minimum(distances_from(patches, patches.step, [wrong, indices_of(kept)]), _FAR)
    host = hosts == hosts[middle]
    return _Mistake(mask_of(wrong, len(own)), middle, own, host, kept, depth, from_own, from_click, from_kept)


def _from_pool(mistake: _Mistake, sides: Mask, chance: Floats) -> tuple[Mask, Floats]:
    """What the likeliest cuts would give the click, and their chances."""
    order = np.argsort(-chance, kind="stable")
    gained = (sides[order] == sides[order, mistake.middle, None]) & ~mistake.own
    gained[gained[:, mistake.kept].any(axis=1)] &= mistake.host
    usable = np.flatnonzero(~gained[:, mistake.kept].any(axis=1))
    usable = usable[distinct_rows(gained[usable])[:_FROM_POOL]]
    return gained[usable], chance[order[usable]]


def _bands(shape: Shape, mistake: _Mistake) -> Iterator[tuple[Mask, Mask]]:
    """What a region holds at least and at most, for each minimum cut to be tried."""
    unit = mistake.depth[mistake.middle] + _NEAR
    for least, most in _AROUND_CLICK:
        yield mistake.from_click <= least * unit, mistake.from_click < most * unit
    gap = mistake.from_own[mistake.middle] + _NEAR
    for least, most in _ALONG_BORDER:
        inner = mistake.host & (mistake.from_own < least * gap) & (mistake.from_click < _REACHES[0] * gap)
        yield inner, mistake.from_own < most * gap
        yield mistake.host & (mistake.from_own < least * gap / 1.5), mistake.host & (mistake.from_own < most * gap)
    room = mistake.from_kept[mistake.middle]
    for least, most in _RETREATS:
        yield mistake.host & (mistake.from_kept >= least * room), mistake.host & (mistake.from_kept > most * room)
        yield (mistake.from_kept >= least * room) & (mistake.from_click < 3 * room), mistake.from_click < 5 * room
    penalised = distances_from(shape.patches, penalised_steps(shape), [indices_of(mistake.click)])[0]
    for field in (mistake.from_click, penalised / 2):
        for least, most in zip(_RINGS[:-2], _RINGS[2:], strict=True):
            yield (field <= least) & mistake.host, (field < most) & mistake.host


def _minimum_cuts(shape: Shape, mistake: _Mistake, stop: Stop) -> list[Mask]:
    costs = link_costs(shape, 0.7)
    found = []
    for least, most in _bands(shape, mistake):
        source = (least & ~mistake.kept) | mistake.own | mistake.click
        found.append(~minimum_cut(shape.patches.graph, costs, source, (~most | mistake.kept) & ~source, stop))
    return found


def _neighbourhoods(mistake: _Mistake) -> list[Mask]:
    """Regions with the click in their middle, for where the shape gives no hint."""
    unit = mistake.depth[mistake.middle]
    gap = mistake.from_own[mistake.middle]
    balls = [mistake.from_click <= share * unit for share in (0, 1, 1.5)]
    strips = [
        (mistake.from_own < width * (gap + _NEAR / 2)) & (mistake.from_click < reach * gap)
        for width, reach in product(_WIDTHS, _REACHES)
    ]
    return balls + strips + [strip & mistake.host for strip in strips]


def _whole_region(patches: Patches, state: Clicked, mistake: _Mistake, proposed: Mask) -> Mask:
    """The piece of a proposal that holds the click, and whatever that would cut off from its seeds."""
    proposed = (proposed & ~mistake.own & ~mistake.kept) | mistake.click

    piece = pieces_of(patches, proposed)
    region = mask_of(piece[mistake.click], len(piece))[piece]
    piece = pieces_of(patches, np.where(region, -1, state.labels))
    is_seeded = mask_of(piece[state.seeds >= 0], len(piece))[piece]
    touches = mask_of(
        piece[np.append(patches.left, patches.right)[np.tile(borders_of(patches, region), 2)]], len(piece)
    )
    return region | (touches[piece] & ~is_seeded & ~mistake.own)


def _log(values: Array) -> Array:
    return np.log(values + _NEAR)


def _border_features(shape: Shape, mistake: _Mistake, regions: Mask) -> Columns:
    """Of the border that each region draws, and of those that it wipes out."""
    patches = shape.patches
    rim = borders_of(patches, regions)
    drawn = rim & borders_of(patches, regions | mistake.own)
    wiped = rim & ~drawn
    costs = link_costs(shape, 0.7)
    found = {}
    for which, links in (("drawn", drawn), ("wiped", wiped)):
        lengths = links * patches.length
        length = lengths.sum(axis=1) + 1e-3
        found[f"{which}_length"] = np.log(length)
        found[f"{which}_cost"] = np.log(links @ costs + 1e-3)
        found[f"{which}_chance"] = lengths @ shape.chance / length
        found[f"{which}_log_chance"] = lengths @ np.log(shape.chance + 0.003) / length
    for name in ("length", "cost", "log_chance"):
        found[f"{name}_step"] = found[f"drawn_{name}"] - found[f"wiped_{name}"]
    found["wiped_share"] = wiped @ patches.length / (borders_of(patches, mistake.own) @ patches.length + 1e-3)
    return found


def _place_features(shape: Shape, state: Clicked, mistake: _Mistake, regions: Mask) -> Columns:
    """Where in each region the click lies."""
    area = shape.patches.area
    from_rim = border_distances(shape.patches, borders_of(shape.patches, regions))
    depth = from_rim * regions
    deepest = depth.max(axis=1)
    at_click = depth[:, mistake.middle]
    size = regions @ area
    unit = mistake.depth[mistake.middle]
    return {
        "log_area": np.log(size),
        "area_by_depth": np.log(size / (at_click + _NEAR) ** 2),
        "share_of_host": regions @ (area * mistake.host) / (area @ mistake.host),
        "share_in_host": regions @ (area * mistake.host) / size,
        "area_by_own": np.log(size / (area @ mistake.own + 1e-3)),
        "depth": at_click,
        "depth_by_unit": _log(at_click) - _log(unit),
        "deepest_by_unit": _log(deepest) - _log(unit),
        "depth_beyond": deepest - at_click,
        "centrality": at_click / deepest,
        "area_beyond": (depth > at_click[:, None] + _NEAR / 2) @ area / size,
        "reach": _log((mistake.from_click * regions).max(axis=1)) - _log(at_click),
        "width_by_gap": _log((mistake.from_own * regions).max(axis=1)) - _log(mistake.from_own[mistake.middle]),
        "hosts": np.count_nonzero(regions @ (state.labels[:, None] == np.unique(state.labels)), axis=1),
        "to_seed": from_rim[:, mistake.kept].min(axis=1, initial=_FAR),
    }


def _likeness_features(regions: Mask, area: Floats, chance: Floats) -> Columns:
    """How many regions are much like each, and how likely the cuts of those are."""
    beyond = (regions * area) @ ~regions.T
    size = (regions @ area)[:, None]
    close, broad = (np.exp(-(beyond + beyond.T) / (0.001 + share * size)) for share in (0.1, 0.4))
    return {
        "close_rivals": close.sum(axis=1),
        "broad_rivals": broad.sum(axis=1),
        "broad_chance": broad @ chance / broad.sum(axis=1),
    }


def _situation(shape: Shape, mistake: _Mistake) -> dict[str, float]:
    """What is the same for all regions."""
    middle = mistake.middle
    return {
        "unit": mistake.depth[middle],
        "gap_by_unit": mistake.from_own[middle] / mistake.depth[middle],
        "host_area": shape.patches.area @ mistake.host,
        "seed_distance": mistake.from_kept[middle],
        "curvature": shape.measures.of_patches["gaussian_curvature"][middle],
    }


def _correction(shape: Shape, sides: Mask, chance: Floats, state: Clicked, mistake: _Mistake, stop: Stop) -> Correction:
    pooled, chances = _from_pool(mistake, sides, chance)
    families = pooled, _minimum_cuts(shape, mistake, stop), _neighbourhoods(mistake)
    proposed = np.vstack(families) & ~mistake.own
    family = np.repeat(np.arange(len(families)), [len(each) for each in families])
    chances = np.append(chances, np.zeros(len(proposed) - len(chances)))
    kept = distinct_rows(proposed)
    regions = np.array([_whole_region(shape.patches, state, mistake, each) for each in proposed[kept]])
    distinct = distinct_rows(regions)
    regions, kept = regions[distinct], kept[distinct]

    found = {"family": family[kept], "chance": chances[kept]}
    found |= _border_features(shape, mistake, regions) | _place_features(shape, state, mistake, regions)
    found |= _likeness_features(regions, shape.patches.area, chances[kept])
    for name in ("drawn_log_chance", "chance", "cost_step"):
        found[f"{name}_by_mean"] = found[name] - found[name].mean()
    found |= {name: np.full(len(regions), value) for name, value in _situation(shape, mistake).items()}
    return Correction(regions, features_of(found))


def corrected(
    shape: Shape,
    sides: Mask,
    chance: Floats,
    state: Clicked,
    click: Click,
    score: Callable[[Correction], Floats],
    stop: Stop,
) -> Clicked:
    """The state after one more click. `sides` and `chance` are the pool's, and `score` gives logs of odds."""
    labels, seeds, gained = state
    if mistake := _mistake(shape, state, click.patches, click.label):
        correction = _correction(shape, sides, chance, state, mistake, stop)
        is_close = mistake.from_click <= min(mistake.depth[mistake.middle], _ROOM)
        is_chosen = votes_of(correction.regions, score(correction)) > _ENOUGH
        region = _whole_region(shape.patches, state, mistake, is_chosen | is_close)
        labels = np.where(region, click.label, labels)
        gained = np.where(region, is_close | (mistake.from_own < _FIRM), gained)
    is_taken = mask_of(click.patches, len(labels)) & (labels == click.label)
    return Clicked(labels, np.where(is_taken, click.label, seeds), gained)

"""Clicks on the examples, and what they teach the two click models."""

from typing import NamedTuple

import numpy as np
from people import Example, by_area
from workshop import Lesson, seeded

from meshcut.kernels.stop import new_stop
from meshcut.parts_model.fields import distances_from
from meshcut.segmentation.learned.clicks import click_features, cuts_between
from meshcut.segmentation.learned.cut_features import Cuts
from meshcut.segmentation.learned.drafts import drafted_labels
from meshcut.segmentation.learned.inference import candidates_of
from meshcut.segmentation.learned.swaps import swaps_of

LIGHT = 0.35  # a border of less weight is kept only by chance, and weighted to make up for it


class Session(NamedTuple):
    """One person's clicks on one example."""

    name: str
    kind: str  # "exact", "sloppy", "partial" or "plain"
    example: Example
    table: np.ndarray  # (patches, labels), as in `Example.people`
    seeds: np.ndarray
    cuts: Cuts


def in_part(example, table, clicked, rng):
    """A person's parts and clicks, with most of the parts beside the largest left in it, unclicked."""
    patches = example.shape.patches
    rest = table.sum(axis=0).argmax()
    ends = table.argmax(axis=1)[[patches.left, patches.right]]
    beside = np.setdiff1d(ends[:, (ends == rest).any(axis=0)], rest)
    gone = rng.permutation(beside)[rng.integers(1, 3) :]
    table = table.copy()
    table[:, rest] += table[:, gone].sum(axis=1)
    return np.delete(table, gone, axis=1), np.delete(clicked, gone)


def by_nearness(shape, count, rng):
    """Clicks at random on a shape without parts, each of which should get what is nearest to it."""
    clicked = rng.choice(len(shape.patches.area), count, replace=False)
    nearest = distances_from(shape.patches, shape.patches.step, list(clicked[:, None])).argmin(axis=0)
    return np.eye(count, dtype=np.float32)[nearest] * shape.patches.area[:, None], clicked


def _clicks_on(example):
    """The kind, the wanted parts and the clicked patches of each session."""
    rng = seeded("clicks", example.name)
    given = [("exact" if exact else "sloppy", example.people[who], clicked) for who, exact, clicked in example.clicks]
    if not given and example.category == "made":
        return [("plain", *by_nearness(example.shape, count, rng)) for count in (2, 2, 2, 3, 4)]
    if given and example.category != "scan":
        repeats = 4 if example.category in ("made", "row") else 2
        given += [("partial", *in_part(example, *given[-(i % 2)][1:], rng)) for i in range(repeats)]
    return given


def session_of(shop, name, kind, example, pool, table, seeds):
    between = shop.kept("between", name, lambda: cuts_between(example.shape, seeds, new_stop()))
    return Session(name, kind, example, table, seeds, pool.joined(between))


def sessions_of(shop, name):
    """The sessions on an example, with only some of the people's exact clicks."""
    exact = 4 if name.startswith("stretch") else 7
    example = shop.example(name)
    pool = shop.pool(example)
    for i, (kind, table, clicked) in enumerate(_clicks_on(example)):
        seeds = np.full(len(example.shape.patches.area), -1, np.int32)
        seeds[clicked] = np.arange(len(clicked))
        is_wanted = kind != "exact" or (i < exact and example.category != "scan")
        if is_wanted and len(set(clicked)) > 1:
            yield session_of(shop, f"{name}/{i}", kind, example, pool, table, seeds)


def click_lessons(shop, name):
    """A cut is right if every part lies on the side of its click."""
    for session in sessions_of(shop, name):
        example, cuts, seeds = session.example, session.cuts, session.seeds
        usable, features = click_features(example.shape, cuts, shop.cut_chances(example.name, cuts), seeds)
        table = by_area(example, session.table)[:, seeds[seeds >= 0]]
        side, area, length = cuts.side[usable], cuts.area[usable], cuts.length[usable]
        inside = side.astype(np.float32) @ table
        astray = np.where(side[:, seeds >= 0], table.sum(axis=0) - inside, inside).sum(axis=1)
        target = np.clip(1.2 - 1.2 * astray / (0.005 + np.minimum(0.5 * area, 0.06 * length)), 0, 1)
        lesson = Lesson(shop.fold[example.name], features, target, (area + 0.02) ** 0.3)
        yield lesson.thinned(np.where(target > 0, 0.6, 0.25), seeded("clicks", session.name))


def _swap_lesson(fold, swap, table):
    """The less area a rival puts on the wrong side, the likelier it should be."""
    one, other = table[swap.patches][:, swap.labels].T
    astray = swap.first @ other + ~swap.first @ one
    smaller = min(one.sum(), other.sum())
    merit = np.exp((astray.min() - astray) / (0.002 + 0.05 * smaller))
    weight = ((smaller + 0.005) * (one.sum() + other.sum())) ** 0.4
    return Lesson(fold, swap.features, merit / merit.sum(), np.full(len(merit), weight))


def swap_lessons(shop, name):
    """A lesson for each border of a session's draft."""
    fold = shop.fold[name]
    shop.use(fold)
    for session in sessions_of(shop, name):
        shape, seeds = session.example.shape, session.seeds
        table = by_area(session.example, session.table)
        if session.kind != "plain" and (candidates := candidates_of(shape, session.cuts, seeds)):
            swaps = swaps_of(shape, candidates, drafted_labels(shape, candidates, seeds), seeds)
            rng = seeded("swaps", session.name)
            for lesson in (_swap_lesson(fold, swap, table) for swap in swaps):
                keep = min(lesson.weight[0] / LIGHT, 1)
                if rng.random() < keep:
                    yield lesson._replace(weight=lesson.weight / keep)

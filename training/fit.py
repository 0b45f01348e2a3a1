"""Refit the models of `segment`: python training/fit.py DATA WORK

DATA has the benchmark's meshes as CATEGORY/NUMBER.npz, with `vertices`, `faces` and a row of face `labels` for each
person. The models fitted to all categories are written into the package. WORK gets four more sets, each fitted
without a quarter of the categories, for `score.py`.

Each model learns from what the earlier ones say of categories that they have not seen, as they will in use.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import generated
import numpy as np
from boosting import boosted
from people import example_of, name_of, read

from meshcut.kernels.stop import new_stop
from meshcut.parts_model import shapes
from meshcut.parts_model.fields import distances_from
from meshcut.parts_model.models import Features, store_trees
from meshcut.segmentation.learned import choice, clicks, cut_features, inference, pairs, pool

FOLDS = 4
PLAIN, BUMPY, ROWS = 36, 12, 20  # generated shapes


class Lesson(NamedTuple):
    """What one example teaches one model."""

    fold: int
    features: Features
    target: np.ndarray
    weight: np.ndarray


def folds_of(paths):
    """The fold of each category."""
    return {category: i % FOLDS for i, category in enumerate(sorted({path.parent.name for path in paths}))}


def examples_of(paths, rng):
    """Pairs of a fold and an example."""
    found, folds = [], folds_of(paths)
    for path in paths:
        (surface, labels), fold, name = read(path), folds[path.parent.name], name_of(path)
        found.append((fold, example_of(name, surface, labels, rng, 6, 2)))
        found.append((fold, example_of(f"scan/{name}", *generated.scanned(surface, labels, rng), rng, 1, 1)))
    made = [generated.plain(i, rng) for i in range(PLAIN)] + [
        generated.bumpy(generated.scattered, rng) for _ in range(BUMPY)
    ]
    for i, (surface, labels) in enumerate(made):
        found.append((i // 3 % FOLDS, example_of(f"made/{i}", surface, labels.repeat(2, axis=0), rng, 1, 1)))
    return found


def rows_of_teeth(rng):
    """More examples for the click model alone."""
    made = (generated.bumpy(generated.in_a_row, rng) for _ in range(ROWS))
    return [
        (i % FOLDS, example_of(f"made/row{i}", surface, labels.repeat(2, axis=0), rng, 1, 1))
        for i, (surface, labels) in enumerate(made)
    ]


def fitted(lessons, **options):
    """A model without each fold, and last the model of all."""
    rows = [(lesson.fold, (lesson.features.rows, lesson.target, lesson.weight)) for lesson in lessons]
    groups = ([arrays for own, arrays in rows if own != fold] for fold in range(FOLDS + 1))
    models = [boosted(*map(np.concatenate, zip(*group, strict=True)), **options) for group in groups]
    return models, lessons[0].features.names


def thinned(lesson, keep, rng):
    """Each row with the chance `keep`, and weighted to make up for it."""
    kept = rng.random(len(lesson.target)) < keep
    return Lesson(lesson.fold, lesson.features.take(kept), lesson.target[kept], (lesson.weight / keep)[kept])


def fit_links(examples, rng):
    lessons = []
    for fold, example in examples:
        patches, drawn = example.shape.patches, example.drawn
        share = (drawn[:, patches.left] != drawn[:, patches.right]).mean(axis=0)
        lesson = Lesson(fold, example.shape.measures.of_links, share, patches.length)
        lessons.append(thinned(lesson, np.select([share > 0.15, share > 0], [0.7, 0.25], 0.07), rng))
    return fitted(lessons, trees=200, depth=6, extra_trees=True)


def by_area(example, table):
    return (table / table.sum(axis=1, keepdims=True) * example.shape.patches.area[:, None]).astype(np.float32)


def agreement(example, cuts, table):
    """For each cut, 1 if it runs through none of a person's parts, falling to 0 as it shaves more off them."""
    table = by_area(example, table)
    inside = cuts.side.astype(np.float32) @ table
    shaved, (area, length) = np.minimum(inside, table.sum(axis=0) - inside).sum(axis=1), (cuts.area, cuts.length)
    return np.clip(1.2 - 1.2 * shaved / np.minimum(0.5 * area, 0.05 * length), 0, 1)


def importance(cuts):
    return cuts.area**0.4


def fit_cuts(examples, pools):
    lessons = [
        Lesson(
            fold,
            cuts.features,
            np.mean([agreement(example, cuts, each) for each in example.people], 0),
            importance(cuts),
        )
        for (fold, example), cuts in zip(examples, pools, strict=True)
    ]
    options = {"learning_rate": 0.05, "feature_fraction": 0.2, "min_data_in_leaf": 50}
    return fitted(lessons, trees=300, depth=5, extra_trees=True, **options)


def fit_pairs(examples, pools, of_cuts, rng):
    lessons, (i, j) = [], pairs.PAIRS
    for (fold, example), cuts in zip(examples, pools, strict=True):
        shape, drawn = example.shape, example.drawn[:, pairs.samples_of(example.shape)]
        rows = pairs.pair_features(
            shape, cuts, of_cuts[fold].chance(cuts.features.rows), choice.conflicts_of(shape, cuts)
        )
        lessons.append(
            thinned(Lesson(fold, rows, (drawn[:, i] != drawn[:, j]).mean(axis=0), np.ones(len(i))), 0.03, rng)
        )
    return fitted(lessons, trees=80, depth=4, extra_trees=True, min_data_in_leaf=500)


class Session(NamedTuple):
    """One person's clicks on one example."""

    fold: int
    example: tuple
    table: np.ndarray
    seeds: np.ndarray
    pool: cut_features.Cuts
    between: cut_features.Cuts

    @property
    def cuts(self):
        return self.pool.joined(self.between)


def in_part(example, table, clicked, rng):
    """A person's parts and clicks, with most of the parts beside the largest left in it, unclicked."""
    drawn, patches, rest = table.argmax(axis=1), example.shape.patches, table.sum(axis=0).argmax()
    ends = drawn[[patches.left, patches.right]]
    beside = np.setdiff1d(ends[:, (ends == rest).any(axis=0)], rest)
    gone = rng.permutation(beside)[rng.integers(1, 3) :]
    table = table.copy()
    table[:, rest] += table[:, gone].sum(axis=1)
    return np.delete(table, gone, axis=1), np.delete(clicked, gone)


def by_nearness(shape, count, rng):
    """Clicks at random on a shape without parts, each of which should get what is nearest to it."""
    clicked = rng.choice(len(shape.patches.area), count, replace=False)
    nearest = distances_from(shape.patches, shape.patches.step, list(clicked[:, None])).argmin(axis=0)
    return np.eye(count, dtype=np.float32)[nearest], clicked


def sessions_of(examples, pools, rng):
    for (fold, example), cuts in zip(examples, pools, strict=True):
        given = [(example.people[person], clicked) for person, clicked in example.clicks]
        if not given and example.category == "made":
            given = [by_nearness(example.shape, count, rng) for count in (2, 2, 2, 3, 4)]
        elif given and example.category != "scan":
            repeats = 4 if example.category == "made" else 1
            given += [in_part(example, *given[-1 - i % 2], rng) for i in range(repeats)]
        for table, clicked in given:
            seeds = np.full(len(example.shape.patches.area), -1, np.int32)
            seeds[clicked] = np.arange(len(clicked))
            if len(set(clicked)) > 1:
                yield Session(fold, example, table, seeds, cuts, clicks.cuts_between(example.shape, seeds, new_stop()))


def fit_clicks(sessions, of_cuts, rng):
    """A cut is right if every part lies on the side of its click."""
    lessons = []
    for session in sessions:
        fold, shape, cuts, seeds = session.fold, session.example.shape, session.cuts, session.seeds
        usable, rows = clicks.click_features(shape, cuts, of_cuts[fold].chance(cuts.features.rows), seeds)
        table = by_area(session.example, session.table)[:, seeds[seeds >= 0]]
        side, (area, length) = cuts.side[usable], (cuts.area[usable], cuts.length[usable])
        inside = side.astype(np.float32) @ table
        astray = np.where(side[:, seeds >= 0], table.sum(axis=0) - inside, inside).sum(axis=1)
        target = np.clip(1.2 - 1.2 * astray / (0.005 + np.minimum(0.5 * area, 0.06 * length)), 0, 1)
        lesson = Lesson(fold, rows, target, (area + 0.02) ** 0.3)
        lessons.append(thinned(lesson, np.where(target > 0, 0.8, 0.4), rng))
    return fitted(lessons, trees=150, depth=6, extra_trees=True)


def pools_of(examples, of_links):
    for fold, (_, shape, *_) in examples:
        shape.chance[:] = of_links[fold].chance(shape.measures.of_links.rows)
        yield cut_features.described(shape, pool.pool_of(shape, new_stop()))


def save(name, found, work):
    models, names = found
    for fold, model in enumerate(models[:-1]):
        (work / str(fold)).mkdir(parents=True, exist_ok=True)
        store_trees(work / str(fold) / f"{name}.npz", model, names)
    store_trees(shapes.MODEL if name == "links" else inference.FOLDER / f"{name}.npz", models[-1], names)
    print(f"fitted {name}", flush=True)
    return models


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path)
    options, seeded = parser.parse_args(), np.random.default_rng
    examples = examples_of(sorted(options.data.glob("*/*.npz")), seeded(0))
    of_links, teeth = save("links", fit_links(examples, seeded(1)), options.work), rows_of_teeth(seeded(4))
    pools = list(pools_of(examples, of_links))
    of_cuts = save("cuts", fit_cuts(examples, pools), options.work)
    save("pairs", fit_pairs(examples, pools, of_cuts, seeded(2)), options.work)
    sessions = [*sessions_of(examples, pools, seeded(5)), *sessions_of(teeth, pools_of(teeth, of_links), seeded(6))]
    save("clicks", fit_clicks(sessions, of_cuts, seeded(3)), options.work)


if __name__ == "__main__":
    main()

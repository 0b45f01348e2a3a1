"""Refit the models of `segment`: python training/fit.py DATA WORK

DATA has the benchmark's meshes as CATEGORY/NUMBER.npz, with `vertices`, `faces` and a row of face `labels` for each
person. The models fitted to all categories are written into the package. WORK gets four more sets, each fitted
without a quarter of the categories, for `score.py`. It also keeps the patches and pools, so that a second run does
only what is missing: delete what a change outdates.

Each model learns from what the earlier ones say of categories that they have not seen, as they will in use.
"""

import argparse
import shutil
from pathlib import Path

import numpy as np
from correcting import correction_lessons
from people import by_area
from sessions import click_lessons, swap_lessons
from workshop import ALL, Lesson, Workshop, seeded

from meshcut.parts_model import shapes
from meshcut.segmentation.learned import inference
from meshcut.segmentation.learned.choice import conflicts_of
from meshcut.segmentation.learned.pairs import PAIRS, pair_features, samples_of


def link_lessons(shop, name):
    example = shop.unscored(name)
    patches = example.shape.patches
    share = (example.drawn[:, patches.left] != example.drawn[:, patches.right]).mean(axis=0)
    lesson = Lesson(shop.fold[name], example.shape.measures.of_links, share, patches.length)
    yield lesson.thinned(np.select([share > 0.15, share > 0], [0.7, 0.25], 0.07), seeded("links", name))


def agreement(example, cuts, table):
    """For each cut, 1 if it runs through none of a person's parts, falling to 0 as it shaves more off them."""
    table = by_area(example, table)
    inside = cuts.side.astype(np.float32) @ table
    shaved = np.minimum(inside, table.sum(axis=0) - inside).sum(axis=1)
    return np.clip(1.2 - 1.2 * shaved / np.minimum(0.5 * cuts.area, 0.05 * cuts.length), 0, 1)


def cut_lessons(shop, name):
    example = shop.example(name)
    cuts = shop.pool(example)
    target = np.mean([agreement(example, cuts, each) for each in example.people], axis=0)
    yield Lesson(shop.fold[name], cuts.features, target, cuts.area**0.4)


def pair_lessons(shop, name):
    example = shop.example(name)
    cuts = shop.pool(example)
    features = pair_features(example.shape, cuts, shop.cut_chances(name, cuts), conflicts_of(example.shape, cuts))
    drawn = example.drawn[:, samples_of(example.shape)]
    apart = (drawn[:, PAIRS[0]] != drawn[:, PAIRS[1]]).mean(axis=0)
    yield Lesson(shop.fold[name], features, apart, np.ones(len(apart))).thinned(0.03, seeded("pairs", name))


def fit_without_clicks(shop):
    shop.fit("links", link_lessons, shop.general, trees=200, depth=6)
    careful = {"learning_rate": 0.05, "feature_fraction": 0.2, "min_data_in_leaf": 50}
    shop.fit("cuts", cut_lessons, shop.general, trees=300, depth=5, **careful)
    shop.fit("pairs", pair_lessons, shop.general, trees=80, depth=4, min_data_in_leaf=500)


def fit_for_clicks(shop):
    shop.fit("clicks", click_lessons, shop.fold, trees=150, depth=6)
    shop.fit("swaps", swap_lessons, shop.unscanned, rivals=True, trees=200, depth=5)
    shop.fit("corrections", correction_lessons, shop.unscanned, rivals=True, trees=250, depth=5)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path)
    options = parser.parse_args()
    shop = Workshop(options.data, options.work)
    of_links, of_others = shapes.MODEL, inference.FOLDER
    fit_without_clicks(shop)
    fit_for_clicks(shop)
    for model in shop.model("links", ALL).parent.glob("*.npz"):
        shutil.copyfile(model, of_links if model.stem == "links" else of_others / model.name)


if __name__ == "__main__":
    main()

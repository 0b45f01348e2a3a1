"""Score `segment` on categories that its models have not seen: python training/score.py DATA WORK

WORK is where `fit.py` left its models. Prints the Rand error by category, and what further clicks mend. Draws
WORK/CATEGORY.png: for each mesh a person's parts, then those of the three calls. `--weights concavity` scores the
method that has no model. The errors of each mesh are kept in WORK/scores: delete that to score again.
"""

import argparse
import tempfile
from collections import defaultdict
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from people import clicks_of, rand_error, read
from PIL import Image
from workshop import Workshop, on_all_cores

import meshcut
from meshcut.segmentation.links import links_of

COLUMNS = ("people", "nothing", "count", "first person's clicks", "everyone's clicks")
SHOWN = 4  # labellings of each mesh
TILE = 200  # pixels
CORRECTORS, CORRECTIONS = 4, 3  # people on each mesh who click again, and how often at most
NOTICED = 0.01  # the least share of the faces in a wrong region that gets a further click


class Correction(NamedTuple):
    mended: float  # the share of the wrong region
    before: float  # the Rand error
    after: float


class Trial(NamedTuple):
    errors: list  # by column
    labellings: list  # the first person's, then those of the three calls
    corrections: list  # for each of some people, a list in turn


def error(labels, drawn):
    """The Rand error between two labellings of the faces."""
    a, b = (np.unique(each, return_inverse=True)[1] for each in (labels, drawn))
    table = np.zeros((a.max() + 1, b.max() + 1))
    np.add.at(table, (a, b), 1 / len(a))
    return rand_error(np.arange(len(table)), table)


def middles(surface, labels):
    faces = surface.numbering.face_id
    return faces[clicks_of(surface, labels[faces])].tolist()


def corrections_of(surface, wanted, found, segment):
    """Click in the middle of the largest wrong region, for the label that it should have, again and again."""
    seeds = [[face] for face in middles(surface, wanted)]
    for _ in range(CORRECTIONS):
        mistake = np.where(found != wanted, wanted, -1)
        piece = surface.by_face(links_of(surface, surface.lengths).pieces(mistake[surface.numbering.face_id]))
        region = piece == np.bincount(piece + 1, mistake >= 0).argmax() - 1
        if (region & (mistake >= 0)).mean() < NOTICED:
            return
        click = middles(surface, region)[1]
        seeds[wanted[click]].append(click)
        before, found = found, segment(seeds).labels
        yield Correction((found == wanted)[region].mean(), error(before, wanted), error(found, wanted))


def trial_of(path, weights):
    surface, people = read(path)
    people = [np.unique(labels, return_inverse=True)[1] for labels in people]
    segment = partial(meshcut.segment, surface, weights=weights)
    free = segment().labels
    counted = segment(parts=np.bincount([labels.max() + 1 for labels in people]).argmax()).labels
    clickers = [labels for labels in people if labels.max() > 0]
    clicked = [segment(middles(surface, labels)).labels for labels in clickers]
    by_clicker = [error(found, wanted) for found, wanted in zip(clicked, clickers, strict=True)]
    errors = [
        np.mean([error(a, b) for i, a in enumerate(people) for b in people[:i]]),
        *(np.mean([error(found, labels) for labels in people]) for found in (free, counted)),
        by_clicker[0],
        np.mean(by_clicker),
    ]
    corrections = [
        list(corrections_of(surface, wanted, found, segment))
        for wanted, found in zip(clickers[:CORRECTORS], clicked, strict=False)
    ]
    return Trial(errors, [clickers[0], free, counted, clicked[0]], corrections)


def kept_trial(shop, weights, name):
    shop.use(shop.fold[name])
    return shop.kept(f"scores/{weights}", name, partial(trial_of, shop.data / f"{name}.npz", weights))


def picture(surface, labels, title):
    with tempfile.TemporaryDirectory() as folder:
        meshcut.show(surface, labels, size=(TILE, TILE), title=title, legend=False).save(Path(folder, "tile.png"))
        return Image.open(Path(folder, "tile.png")).convert("RGB")


def contact_sheet(tiles):
    across = 2 * SHOWN
    sheet = Image.new("RGB", (across * TILE, -(-len(tiles) // across) * TILE), "white")
    for i, tile in enumerate(tiles):
        sheet.paste(tile.resize((TILE, TILE)), (i % across * TILE, i // across * TILE))
    return sheet


def tiles_of(path, name, trial):
    surface = read(path)[0]
    titles = [
        f"{word} {value:.0f}" for word, value in zip((name, "nothing", "count", "clicks"), trial.errors, strict=False)
    ]
    return [picture(surface, labels, title) for labels, title in zip(trial.labellings, titles, strict=True)]


def print_scores(trials):
    """`trials` has a list for each category."""
    means = {category: np.mean([trial.errors for trial in own], axis=0) for category, own in trials.items()}
    print("| category |", " | ".join(COLUMNS), "|\n" + "| --- " * (1 + len(COLUMNS)) + "|")
    for category, row in (*means.items(), ("mean", np.mean(list(means.values()), axis=0))):
        print(f"| {category} |", " | ".join(f"{value:.2f}" for value in row), "|")


def print_corrections(runs):
    """`runs` has the corrections of each person who made any."""
    mended, before, after = np.transpose([run[0] for run in runs])
    last = np.mean([run[-1].after for run in runs])
    print(f"\n| {len(runs)} regions, with categories left out | |\n| --- | --- |")
    print(f"| share of the region that is mended, on average | {mended.mean():.0%} |")
    print(f"| regions that are over half mended | {(mended > 0.5).mean():.0%} |")
    errors = f"{before.mean():.1f}, {after.mean():.1f}, {last:.1f}"
    print(f"| Rand error before, after one click, and after up to three | {errors} |")
    print(f"| cases in which the click raises the error by over 0.5 | {(after > before + 0.5).mean():.0%} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--weights", default="parts")
    parser.add_argument("--sheets", action=argparse.BooleanOptionalAction, default=True)
    options = parser.parse_args()
    shop = Workshop(options.data, options.work)
    trials, tiles = defaultdict(list), defaultdict(list)
    found = on_all_cores(partial(kept_trial, shop, options.weights), shop.drawn)
    for name, trial in zip(shop.drawn, found, strict=True):
        path = options.data / f"{name}.npz"
        trials[path.parent.name].append(trial)
        tiles[path.parent.name] += tiles_of(path, name, trial) if options.sheets else []
    print_scores(trials)
    print_corrections([run for own in trials.values() for trial in own for run in trial.corrections if run])
    for category in tiles if options.sheets else ():
        contact_sheet(tiles[category]).save(options.work / f"{category}.png")


if __name__ == "__main__":
    main()

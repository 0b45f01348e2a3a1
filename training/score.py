"""Score `segment` on categories that its models have not seen: python training/score.py DATA WORK

WORK is where `fit.py` left its models. Prints the Rand error by category, and draws WORK/CATEGORY.png: for each mesh a
person's parts, then those of the three calls. `--weights concavity` scores the method that has no model.
"""

import argparse
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
from fit import folds_of
from people import clicks_of, name_of, rand_error, read
from PIL import Image

import meshcut
from meshcut.parts_model import shapes
from meshcut.segmentation.learned import inference

COLUMNS = ("people", "nothing", "count", "clicks")
TILE = 200  # pixels


def error(labels, drawn):
    """The Rand error between two labellings of the faces."""
    a, b = (np.unique(each, return_inverse=True)[1] for each in (labels, drawn))
    table = np.zeros((a.max() + 1, b.max() + 1))
    np.add.at(table, (a, b), 1 / len(a))
    return rand_error(np.arange(len(table)), table)


def tried(surface, people, weights):
    """For each column, a labelling and its error. The first person with two parts or more clicks."""
    counts, faces = [len(np.unique(labels)) for labels in people], surface.numbering.face_id
    clicker = next(labels for labels, count in zip(people, counts, strict=True) if count > 1)
    free, counted = (
        meshcut.segment(surface, parts=n, weights=weights).labels for n in (None, np.bincount(counts).argmax())
    )
    clicked = meshcut.segment(surface, faces[clicks_of(surface, clicker[faces])], weights=weights).labels
    among = [error(a, b) for i, a in enumerate(people) for b in people[:i]]
    errors = [np.mean(among), *(np.mean([error(found, each) for each in people]) for found in (free, counted))]
    return [np.unique(clicker, return_inverse=True)[1], free, counted, clicked], [*errors, error(clicked, clicker)]


def picture(surface, labels, title):
    with tempfile.TemporaryDirectory() as folder:
        meshcut.show(surface, labels, size=(TILE, TILE), title=title, legend=False).save(Path(folder, "tile.png"))
        return Image.open(Path(folder, "tile.png")).convert("RGB")


def contact_sheet(tiles):
    across = 2 * len(COLUMNS)
    sheet = Image.new("RGB", (across * TILE, -(-len(tiles) // across) * TILE), "white")
    for i, tile in enumerate(tiles):
        sheet.paste(tile.resize((TILE, TILE)), (i % across * TILE, i // across * TILE))
    return sheet


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--weights", default="parts")
    parser.add_argument("--sheets", action=argparse.BooleanOptionalAction, default=True)
    options = parser.parse_args()
    paths, errors = sorted(options.data.glob("*/*.npz")), defaultdict(list)
    print("| category |", " | ".join(COLUMNS), "|\n" + "| --- " * (1 + len(COLUMNS)) + "|")
    for category, fold in folds_of(paths).items():
        inference.FOLDER, tiles = options.work / str(fold), []
        shapes.MODEL = inference.FOLDER / "links.npz"
        for path in (path for path in paths if path.parent.name == category):
            surface, people = read(path)
            labellings, found = tried(surface, people, options.weights)
            errors[category].append(found)
            titles = [f"{name} {value:.0f}" for name, value in zip((name_of(path), *COLUMNS[1:]), found, strict=True)]
            tiles += [picture(surface, *each) for each in zip(labellings, titles, strict=True) if options.sheets]
        if options.sheets:
            contact_sheet(tiles).save(options.work / f"{category}.png")
        print(f"| {category} |", " | ".join(f"{value:.1f}" for value in np.mean(errors[category], 0)), "|", flush=True)
    means = np.mean([np.mean(rows, axis=0) for rows in errors.values()], axis=0)
    print("| mean |", " | ".join(f"{value:.1f}" for value in means), "|")


if __name__ == "__main__":
    main()

"""The examples, their pools and the models of each fold, kept in a folder so that each is computed once."""

import pickle
import zlib
from pathlib import Path
from typing import NamedTuple

import generated
import numpy as np
from boosting import boosted
from people import example_of, name_of, read

from meshcut.kernels.stop import new_stop
from meshcut.parts_model import shapes
from meshcut.parts_model.models import Features, chances, store_trees
from meshcut.segmentation.learned import inference
from meshcut.segmentation.learned.cut_features import described
from meshcut.segmentation.learned.pool import pool_of

FOLDS = 4
ALL = FOLDS  # the fold that leaves nothing out
PLAIN, BUMPY, ROWS = 36, 12, 20  # generated shapes
EVERYONE = 99


class Lesson(NamedTuple):
    """What one example teaches one model."""

    fold: int
    features: Features
    target: np.ndarray
    weight: np.ndarray

    def thinned(self, keep, rng):
        """Each row with the chance `keep`, and weighted to make up for it."""
        kept = rng.random(len(self.target)) < keep
        return Lesson(self.fold, self.features.take(kept), self.target[kept], (self.weight / keep)[kept])


def seeded(*words):
    return np.random.default_rng(zlib.crc32(" ".join(words).encode()))


def folds_of(paths):
    """The fold of each category."""
    return {category: i % FOLDS for i, category in enumerate(sorted({path.parent.name for path in paths}))}


class Workshop:
    """Examples are named CATEGORY/NUMBER, scan/CATEGORY/NUMBER, made/NUMBER and row/NUMBER."""

    def __init__(self, data, work):
        self.data = Path(data)
        self.work = Path(work)
        paths = sorted(self.data.glob("*/*.npz"))
        by_category = folds_of(paths)
        drawn = {name_of(path): by_category[path.parent.name] for path in paths}
        self.drawn = list(drawn)
        self.fold = drawn | {f"scan/{name}": fold for name, fold in drawn.items()}
        self.fold |= {f"made/{i}": i // 3 % FOLDS for i in range(PLAIN + BUMPY)}
        self.general = list(self.fold)
        self.fold |= {f"row/{i}": i % FOLDS for i in range(ROWS)}  # for the click models alone

    def kept(self, kind, name, make):
        path = self.work / kind / f"{name}.pickle"
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.with_suffix(".part").write_bytes(pickle.dumps(make()))
            path.with_suffix(".part").replace(path)
        return pickle.loads(path.read_bytes())

    def model(self, name, fold):
        return self.work / str(fold) / f"{name}.npz"

    def _new_example(self, name):
        rng = seeded(name)
        kind, rest = name.split("/", 1)
        if kind == "scan":
            return example_of(name, *generated.scanned(*read(self.data / f"{rest}.npz"), rng), rng, 1, 1)
        if kind == "made" and int(rest) < PLAIN:
            return example_of(name, *generated.plain(int(rest), rng), rng, 1, 1)
        if kind in ("made", "row"):
            placing = generated.in_a_row if kind == "row" else generated.scattered
            return example_of(name, *generated.bumpy(placing, rng), rng, 1, 1)
        return example_of(name, *read(self.data / f"{name}.npz"), rng, EVERYONE, 3)

    def unscored(self, name):
        return self.kept("examples", name, lambda: self._new_example(name))

    def example(self, name):
        """With the chances of a link model that has not seen it."""
        example = self.unscored(name)
        links = example.shape.measures.of_links
        model = self.model("links", self.fold[name])
        example.shape.chance[:] = self.kept("chances", name, lambda: chances(model, links))
        return example

    def pool(self, example):
        return self.kept("pools", example.name, lambda: described(example.shape, pool_of(example.shape, new_stop())))

    def use(self, fold):
        """Make the package apply the models of a fold."""
        inference.FOLDER = self.work / str(fold)
        shapes.MODEL = self.model("links", fold)

    def cut_chances(self, name, cuts):
        return chances(self.model("cuts", self.fold[name]), cuts.features)

    def lessons(self, model, teach, names):
        """What `teach(self, name)` yields for each example."""
        for name in names:
            yield from self.kept(f"lessons/{model}", name, lambda name=name: list(teach(self, name)))

    def fit(self, name, teach, examples, *, rivals=False, **options):
        """Fit a model without each fold, and one to all, unless that is done. With `rivals`, see `boosted`."""
        folds = [fold for fold in range(FOLDS + 1) if not self.model(name, fold).exists()]
        lessons = list(self.lessons(name, teach, examples)) if folds else []
        for fold in folds:
            used = [(each.features.rows, each.target, each.weight) for each in lessons if each.fold != fold]
            sizes = [len(target) for _, target, _ in used] if rivals else None
            trees = boosted(*map(np.concatenate, zip(*used, strict=True)), rivals=sizes, **options)
            self.model(name, fold).parent.mkdir(parents=True, exist_ok=True)
            store_trees(self.model(name, fold), trees, lessons[0].features.names)
            print(f"fitted {name} {fold}", flush=True)

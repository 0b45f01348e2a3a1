"""The examples, their pools and the models of each fold, kept in a folder so that each is computed once."""

import os
import pickle
import zlib
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import generated
import numpy as np
from boosting import boosted
from people import example_of, name_of, read

from meshcut.kernels.stop import new_stop
from meshcut.kernels.threads import SETTING, cores
from meshcut.parts_model import shapes
from meshcut.parts_model.models import Features, chances, store_trees
from meshcut.segmentation.learned import inference
from meshcut.segmentation.learned.cut_features import described
from meshcut.segmentation.learned.pool import pool_of

FOLDS = 4
ALL = FOLDS  # the fold that leaves nothing out
PLAIN, BUMPY, ROWS = 36, 12, 20  # generated shapes
EVERYONE = 99
VARIANTS = ("scan", "stretch1", "stretch2")  # of each mesh that people labelled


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


def on_all_cores(work, items):
    """`[work(item) for item in items]`, in a process for each core. Each has one thread, so results repeat exactly."""
    os.environ |= dict.fromkeys((SETTING, "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    with ProcessPoolExecutor(cores(), get_context("spawn")) as pool:
        return list(pool.map(work, items))


def folds_of(paths):
    """The fold of each category."""
    return {category: i % FOLDS for i, category in enumerate(sorted({path.parent.name for path in paths}))}


class Workshop:
    """Examples are named CATEGORY/NUMBER, VARIANT/CATEGORY/NUMBER, made/NUMBER and row/NUMBER."""

    def __init__(self, data, work):
        self.data = Path(data)
        self.work = Path(work)
        paths = sorted(self.data.glob("*/*.npz"))
        by_category = folds_of(paths)
        drawn = {name_of(path): by_category[path.parent.name] for path in paths}
        self.drawn = list(drawn)
        self.fold = drawn | {f"{kind}/{name}": fold for kind in VARIANTS for name, fold in drawn.items()}
        self.fold |= {f"made/{i}": i // 3 % FOLDS for i in range(PLAIN + BUMPY)}
        self.general = list(self.fold)
        self.fold |= {f"row/{i}": i % FOLDS for i in range(ROWS)}  # for the click models alone
        self.unscanned = [name for name in self.fold if not name.startswith("scan/")]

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
        if kind.startswith("stretch"):
            return example_of(name, *generated.stretched(*read(self.data / f"{rest}.npz"), rng), rng, EVERYONE, 0)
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

    def lessons(self, model, teach, name):
        """What `teach(self, name)` yields for an example."""
        return self.kept(f"lessons/{model}", name, lambda: list(teach(self, name)))

    def _prepare(self, model, teach, name):
        self.lessons(model, teach, name)

    def _fit_fold(self, model, teach, examples, options, fold):
        lessons = [each for name in examples if self.fold[name] != fold for each in self.lessons(model, teach, name)]
        rows = np.concatenate([each.features.rows for each in lessons])
        target = np.concatenate([each.target for each in lessons])
        weight = np.concatenate([each.weight for each in lessons])
        if options.get("rivals"):
            options = options | {"rivals": [len(each.target) for each in lessons]}
        self.model(model, fold).parent.mkdir(parents=True, exist_ok=True)
        store_trees(self.model(model, fold), boosted(rows, target, weight, **options), lessons[0].features.names)

    def fit(self, model, teach, examples, **options):
        """Fit a model without each fold, and one to all, unless that is done.

        The options are those of `boosted`. With `rivals=True`, the rows of each lesson are rivals.
        """
        if folds := [fold for fold in reversed(range(FOLDS + 1)) if not self.model(model, fold).exists()]:
            on_all_cores(partial(self._prepare, model, teach), examples)
            on_all_cores(partial(self._fit_fold, model, teach, examples, options), folds)
            print(f"fitted {model}", flush=True)

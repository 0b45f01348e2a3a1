"""The models applied to one component: its cuts, their order, and its parts for some clicks."""

from functools import partial
from pathlib import Path

import numpy as np

from ...kernels.arrays import Floats, Indices
from ...kernels.stop import Stop
from ...parts_model.models import Features, chances, stored_trees
from ...parts_model.shapes import Shape
from .choice import Ranking, conflicts_of, ranking_of
from .clicks import Candidates, click_features, cuts_between, overreaching
from .corrections import Clicked, Correction, corrected
from .cut_features import Cuts
from .drafts import drafted_labels, plain_labels
from .pairs import pair_features
from .swaps import swapped_labels
from .turns import Click

FOLDER = Path(__file__).with_name("models")

_PLAIN = 0.05  # if no cut between the clicks has this chance, the shape has no parts for them
_DOUBT = 0.1  # what is left of the chance of a cut that overreaches


def cut_chances(cuts: Cuts) -> Floats:
    """That a person makes each cut."""
    return chances(FOLDER / "cuts.npz", cuts.features)


def ranked(shape: Shape, cuts: Cuts) -> Ranking:
    if len(cuts.side) == 0:
        return Ranking([], [], 0)
    chance = cut_chances(cuts)
    conflicts = conflicts_of(shape, cuts)
    apart = chances(FOLDER / "pairs.npz", pair_features(shape, cuts, chance, conflicts))
    return ranking_of(shape, cuts, chance, conflicts, apart)


def candidates_of(shape: Shape, cuts: Cuts, seeds: Indices) -> Candidates | None:
    """The cuts between the clicks, with the odds that the person who clicked makes each; None if none is likely."""
    chance = cut_chances(cuts)
    usable, features = click_features(shape, cuts, chance, seeds)
    if chance[usable].max(initial=0) < _PLAIN:
        return None
    doubt = np.where(overreaching(shape.patches, cuts, chance, seeds)[usable], _DOUBT, 1)
    given = chances(FOLDER / "clicks.npz", features) * doubt
    return Candidates(cuts, usable, features, np.log(given / (1 - given)))


def _scores(model: str, features: Features) -> Floats:
    return stored_trees(FOLDER / f"{model}.npz", features.names).score(features.rows)


def labels_among(shape: Shape, cuts: Cuts, seeds: Indices) -> Indices:
    """A label for each patch, with borders from among some cuts, given seeds with two labels or more."""
    candidates = candidates_of(shape, cuts, seeds)
    if candidates is None:
        return plain_labels(shape, seeds)
    draft = drafted_labels(shape, candidates, seeds)
    return swapped_labels(shape, candidates, draft, seeds, partial(_scores, "swaps"))


def clicked_labels(shape: Shape, pool: Cuts, seeds: Indices, stop: Stop) -> Indices:
    return labels_among(shape, pool.joined(cuts_between(shape, seeds, stop)), seeds)


def after_click(shape: Shape, pool: Cuts, state: Clicked, click: Click, stop: Stop) -> Clicked:
    """The state after a further click."""

    def score(correction: Correction) -> Floats:
        return _scores("corrections", correction.features)

    return corrected(shape, pool.side, cut_chances(pool), state, click, score, stop)

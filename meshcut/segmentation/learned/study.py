"""The models applied to one component: its cuts, their order, and its parts for some clicks."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...kernels.arrays import Indices
from ...kernels.stop import Stop
from ...parts_model.models import Trees, stored_trees
from ...parts_model.shapes import Shape
from .choice import Ranking, conflicts_of, pair_rows, ranking_of
from .clicks import click_rows, cuts_between, overreaching
from .drafts import best_labels, nearest_labels
from .traits import Cuts

FOLDER = Path(__file__).with_name("models")

_PLAIN = 0.05  # if no cut between the clicks has this chance, they divide the shape by distance
_DOUBT = 0.1  # what is left of the chance of a cut that overreaches


class Models(NamedTuple):
    cuts: Trees  # that a person makes a cut
    pairs: Trees  # that a person separates two patches
    clicks: Trees  # that the person who clicked makes a cut


def stored_models() -> Models:
    return Models(*(stored_trees(FOLDER / f"{name}.npz") for name in Models._fields))


def ranked(shape: Shape, cuts: Cuts, models: Models) -> Ranking:
    if len(cuts.side) == 0:
        return Ranking([], [], 0)
    chance, conflicts = models.cuts.chance(cuts.traits), conflicts_of(shape, cuts)
    return ranking_of(shape, cuts, chance, conflicts, models.pairs.chance(pair_rows(shape, cuts, chance, conflicts)))


def clicked_labels(shape: Shape, pool: Cuts, seeds: Indices, models: Models, stop: Stop) -> Indices:
    """A label for each patch, given seeds with two labels or more."""
    cuts = pool.joined(cuts_between(shape, seeds, stop))
    chance = models.cuts.chance(cuts.traits)
    usable, rows = click_rows(shape, cuts, chance, seeds)
    if chance[usable].max(initial=0) < _PLAIN:
        return nearest_labels(shape, seeds, np.zeros_like(seeds))
    given = models.clicks.chance(rows) * np.where(overreaching(shape.patches, cuts, chance, seeds)[usable], _DOUBT, 1)
    return best_labels(shape, cuts, usable, given, seeds)

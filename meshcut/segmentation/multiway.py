"""The lightest borders between several seeds: isolating cuts, then alpha-expansion."""

import numpy as np

from ..kernels.arrays import INDEX, Indices, Mask
from ..kernels.progress import report
from ..kernels.stop import Stop
from ..solvers.bands import source_side
from ..solvers.multilabel import Subgraph, Votes, alpha_expansion
from .links import Links


def isolating_cuts(links: Links, seeds: Indices, count: int, stop: Stop) -> list[Mask]:
    """For each label, its side of a minimum cut from all other seeds. `seeds` is -1 where a face has none.

    Each border of a labelling lies around two labels, so half the sum of these cuts is a lower bound.
    """
    sides: list[Mask] = []
    for label in range(count):
        if count == 2 and label == 1:
            return [sides[0], ~sides[0]]
        sides.append(source_side(links, seeds == label, (seeds >= 0) & (seeds != label), stop))
        report("isolating seeds", label + 1, count if count > 2 else 1)
    return sides


def from_isolating_cuts(links: Links, sides: list[Mask]) -> Indices:
    """A labelling within 2 - 2/k of the lightest: the label with the heaviest cut takes what is left."""
    *lighter, heaviest = np.argsort([links.cost(side) for side in sides], kind="stable")
    labels = np.full(len(sides[0]), heaviest, INDEX)
    for label in lighter:
        labels[sides[label]] = label
    return labels


def expanded(links: Links, seeds: Indices, labels: Indices, stop: Stop) -> Indices:
    """Lighten the borders of a labelling by alpha-expansion. Only the seeds must keep their labels."""
    faces = Subgraph(np.arange(len(seeds)), links.left, links.right, links.weight)
    indifferent = Votes(int(seeds.max()) + 1, labels, np.zeros(len(seeds)))
    return alpha_expansion(faces, indifferent, labels, seeds < 0, stop)

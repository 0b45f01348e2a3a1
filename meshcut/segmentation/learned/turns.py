"""The order of the clicks. A label's *main* click says where its part is, and each of the others corrects the result.

A seed is a set of faces, so the order is inferred, and does not depend on how the faces are listed or numbered.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.groups import bounds
from ...kernels.arrays import Floats, Indices, Longs, Mask
from ...parts_model.fields import distances_from
from ...parts_model.patches import Patches
from .clicks import clicks_of
from .regions import depths_of

_MOST_CORRECTIONS = 16  # for each label; any further clicks count as main ones, which bounds the time


class Click(NamedTuple):
    label: int
    patches: Indices


def _room(patches: Patches, clicks: list[Indices], label: Longs, rivals: Mask) -> Floats:
    """How far each click reaches from the `rivals` that have other labels."""
    owner = np.repeat(np.arange(len(clicks)), [len(click) for click in clicks])
    clicked = np.concatenate(clicks)
    room = np.zeros(len(clicks))
    for each in np.flatnonzero(np.bincount(label) > 1).tolist():
        sources = clicked[(rivals & (label != each))[owner]]
        distance = distances_from(patches, patches.step, [sources])[0]
        room = np.where(label == each, bounds(owner, distance[clicked], len(clicks))[1], room)
    return room


def _ranks(label: Longs, room: Floats) -> Longs:
    """Each click's place among those of its label, from the one with the most room."""
    order = np.lexsort((-room, label))
    return np.argsort(order) - np.searchsorted(label[order], label)


def main_and_further(patches: Patches, seeds: Indices) -> tuple[Indices, list[Click]]:
    """The seeds of the main clicks, by patch, and the other clicks.

    A correction lies near a border. So the main click is the one that is farthest from the other labels.
    """
    clicks = clicks_of(patches, seeds)
    label = seeds[[click[0] for click in clicks]].astype(np.int64)
    is_main = np.ones(len(clicks), bool)
    for _ in range(2):  # the second time, the other labels' corrections do not count
        rank = _ranks(label, _room(patches, clicks, label, is_main))
        is_main = rank < np.maximum(np.bincount(label) - _MOST_CORRECTIONS, 1)[label]

    further = [Click(int(label[i]), clicks[i]) for i in np.flatnonzero(~is_main)]
    main = seeds.copy()
    for click in further:
        main[click.patches] = -1
    return main, further


def next_click(patches: Patches, labels: Indices, waiting: list[Click]) -> int:
    """Which click was most likely made next: people click where the labels are wrong, the grossest mistake first."""
    depth = depths_of(patches, labels)
    wrongness = [depth[clicked].max(where=labels[clicked] != label, initial=0) for label, clicked in waiting]
    return int(np.argmax(wrongness))

"""The order of the clicks. A label's first click says where its part is, and each later one corrects the result."""

from typing import NamedTuple

import numpy as np

from ...geometry.groups import bounds
from ...kernels.arrays import INDEX, Indices, distinct
from ...surface import Surface
from .lifting import Layout, face_pieces

_MOST_CORRECTIONS = 16  # for each label; any clicks before those count as first ones, which bounds the time


class Seeds(NamedTuple):
    """By face of the embedding."""

    label: Indices  # -1 for a face that is in no seed
    turn: Indices  # its place in the list of its seed; 0 throughout a mask


class Click(NamedTuple):
    label: int
    patches: Indices


def clicks_in_turn(surface: Surface, layout: Layout, seeds: Seeds, faces: Indices) -> tuple[Indices, list[Click]]:
    """A label for each patch of a first click, else -1; then the later clicks, all second ones before any third.

    A click is a connected piece of a seed, among the seeded `faces` of one component.
    """
    leaders, click = np.unique(face_pieces(surface, seeds.label)[faces], return_inverse=True)
    label = seeds.label[leaders]
    turn = bounds(click, seeds.turn[faces].astype(float), len(leaders))[0]
    order = np.lexsort((turn, label))
    start, end = (np.searchsorted(label[order], label, side) for side in ("left", "right"))
    place = np.argsort(order)
    is_first = (turn == turn[order[start]]) | (place < end - _MOST_CORRECTIONS)

    first = np.full(len(layout.first) - 1, -1, INDEX)
    first[layout.patch[faces[is_first[click]]]] = label[click[is_first[click]]]
    later = [each for each in np.lexsort((label, place - start)).tolist() if not is_first[each]]
    return first, [Click(int(label[each]), distinct(layout.patch[faces[click == each]])) for each in later]

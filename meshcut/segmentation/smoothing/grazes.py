"""Pulling apart two limbs that only graze each other, so that each has a loop of its own to put in a plane.

Their short common border has the same third part at both ends. That part takes the faces along one side of it.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.groups import sums
from ...geometry.measures import face_areas, triangles
from ...geometry.vectors import norms
from ...kernels.arrays import Longs, mask_of
from .network import BorderNetwork

_SHORT = 0.6  # the longest common border, as a share of what else either limb has in common with the third part
_LARGEST_STRIP = 0.05  # as a share of the part that gives it up
_MOST_TRIES = 48  # each takes linear time


class Graze(NamedTuple):
    edge: int  # the lowest of the border that it replaces, which names it
    faces: Longs
    width: float


def _grazes(network: BorderNetwork) -> list[tuple[int, int]]:
    """The borders that may go, the shortest first, each with its third part."""
    first, last = network.first[:-1], network.first[1:] - 1
    sides = network.sides[first].tolist()
    ends = np.stack([network.vertices[first, 0], network.vertices[last, 1]], axis=1).tolist()
    lengths = sums(network.border, network.lengths)
    paths = np.flatnonzero(network.successor[last] < 0)
    parts_at: dict[int, set[int]] = {}
    in_common: dict[frozenset[int], float] = {}
    for border in paths.tolist():
        pair = frozenset(sides[border])
        in_common[pair] = in_common.get(pair, 0) + lengths[border]
        for vertex in ends[border]:
            parts_at.setdefault(vertex, set()).update(pair)

    found = []
    for border in paths[np.argsort(lengths[paths], kind="stable")].tolist():
        start, end = ends[border]
        for third in (parts_at[start] & parts_at[end]) - set(sides[border]):
            if all(lengths[border] <= _SHORT * in_common.get(frozenset((part, third)), 0) for part in sides[border]):
                found.append((border, third))
    return found


def _edge_of(network: BorderNetwork, border: int) -> int:
    return int(network.darts[network.first[border] : network.first[border + 1]].min()) >> 1


def _strip(network: BorderNetwork, border: int) -> Graze:
    """The faces of the larger part that touch a border."""
    surface = network.surface
    sides = network.sides[network.first[border]]
    donor = sides[network.part_areas[sides].argmax()]
    own = np.flatnonzero(network.part == donor)
    is_on_border = mask_of(network.vertices[network.border == border], len(surface.points))
    faces = own[is_on_border[triangles(surface)[own]].any(axis=1)]
    corners = surface.points[triangles(surface)[faces]]
    return Graze(_edge_of(network, border), faces, float(norms(corners - np.roll(corners, 1, axis=1)).max()))


def _with_strip(network: BorderNetwork, strip: Graze, third: int) -> BorderNetwork | None:
    """None unless the parts stay the same and the borders become fewer."""
    if (
        face_areas(network.surface)[strip.faces].sum()
        > _LARGEST_STRIP * network.part_areas[network.part[strip.faces[0]]]
    ):
        return None
    part = network.part.copy()
    part[strip.faces] = third
    changed = BorderNetwork(network.surface, network.part_labels[part])
    renamed = np.empty(len(network.part_areas), part.dtype)
    renamed[part] = changed.part
    is_same = len(changed.part_areas) == len(renamed) and np.array_equal(renamed[part], changed.part)
    return changed if is_same and changed.n_borders < network.n_borders else None


def pulled_apart(network: BorderNetwork, widest: float, kept: set[int]) -> tuple[BorderNetwork, list[Graze]]:
    """The network without its grazes, and the strips that took their place. `kept` names grazes that must stay."""
    strips: list[Graze] = []
    tried = set(kept)
    for _ in range(_MOST_TRIES):
        waiting = (graze for graze in _grazes(network) if _edge_of(network, graze[0]) not in tried)
        if (graze := next(waiting, None)) is None:
            break
        border, third = graze
        strip = _strip(network, border)
        tried.add(strip.edge)
        is_fresh = not any(np.isin(strip.faces, other.faces).any() for other in strips)  # so no border moves twice
        if strip.width <= widest and is_fresh and (changed := _with_strip(network, strip, third)) is not None:
            network = changed
            strips.append(strip)
    return network, strips

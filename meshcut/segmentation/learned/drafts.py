"""From the chances of the cuts between clicks to first labels: several drafts are made greedily, and the best is kept.

A draft takes cuts in some order. Each divides the *cells* that still hold the clicks of several labels.
"""

from typing import NamedTuple

import numpy as np

from ...homology.gf2 import vectors_of
from ...kernels.arrays import INDEX, Array, Floats, Indices, Longs, Mask, indices_of
from ...kernels.union_find import connected_labels
from ...parts_model.fields import distances_from
from ...parts_model.shapes import Shape
from .clicks import Candidates, clicks_of, kinds_of
from .pool import penalised_steps
from .regions import borders_of, depths_of

_DRAFTS = 32
_CENTRED = 6.0  # what a part loses, in log odds, for the root of the area that lies deeper than its click
_SCATTERED = 1.0  # and what a cut loses for parting two clicks of one label
_SHARP = 0.5  # radians
_TIE = 0.05  # in how far the clicks are off centre
_ALL = 0.98  # of the area, but for slivers
_BARRIER = 100  # the distance across a cell's border: more than any within it


class _Division(NamedTuple):
    cut: int
    cell: int  # that it divides; its inner side becomes a new cell


def nearest_labels(shape: Shape, seeds: Indices, cells: Array) -> Indices:
    """Each patch takes the label of the nearest seed, if possible without leaving its cell."""
    patches = shape.patches
    labels = np.unique(seeds[seeds >= 0])
    steps = penalised_steps(shape) + _BARRIER * borders_of(patches, cells)
    return labels[distances_from(patches, steps, [indices_of(seeds == label) for label in labels]).argmin(axis=0)]


def _draft(holds: list[int], order: list[int], labels: list[int]) -> tuple[_Division, ...]:
    """Divide until each cell has one label. The clicks that a cut, a label or a cell holds are the bits of a number."""
    cells = [sum(labels)]
    mixed = {0}
    found = []
    for cut in order:
        for cell in sorted(mixed):
            if 0 != (inside := cells[cell] & holds[cut]) != cells[cell]:
                cells[cell] ^= inside
                cells.append(inside)
                found.append(_Division(cut, cell))
                mixed = {i for i in (*mixed, len(found)) if all(cells[i] & ~label for label in labels)}
        if not mixed:
            break
    return tuple(found)


def _drafts(held: Mask, odds: Floats, owned: Mask) -> list[tuple[_Division, ...]]:
    """The draft of the likeliest cuts, and those of shaken orders, some of which favour cuts around a lone click."""
    by_kind, by_cut = np.random.default_rng(0).normal(size=(2, _DRAFTS, len(odds)))
    favour = np.arange(_DRAFTS)[:, None] % 3 * (held.sum(axis=1) == 1)
    shaken = odds + by_kind[:, kinds_of(held)] + 0.4 * by_cut + favour
    orders = np.argsort(-np.vstack([odds, shaken]), axis=1, kind="stable")
    holds, labels = vectors_of(held), vectors_of(owned)
    return list(dict.fromkeys(_draft(holds, order, labels) for order in orders.tolist()))


def _off_centre(shape: Shape, cells: Indices, depth: Array, clicked: Longs) -> float:
    """The sum over the cells of the root of the area that lies deeper than their clicks."""
    at_click = np.zeros(cells.max() + 1, np.float32)
    np.maximum.at(at_click, cells[clicked], depth[clicked])
    return float(np.sqrt(np.bincount(cells, shape.patches.area * (depth > at_click[cells] + 0.01))).sum())


def plain_labels(shape: Shape, seeds: Indices) -> Indices:
    """For a shape without parts: by distance, or by its sharp edges.

    Those decide if each region between them has a label of its own, or if they leave the clicks as central.
    """
    patches = shape.patches
    is_blunt = abs(patches.bend) < _SHARP
    left, right = (ends[is_blunt].astype(INDEX) for ends in (patches.left, patches.right))
    sides = connected_labels(len(seeds), left, right)[1]

    def off_centre(labels: Indices) -> float:
        depth = depths_of(patches, labels)
        return _off_centre(shape, labels, depth, np.flatnonzero(seeds >= 0))

    by_edges = nearest_labels(shape, seeds, sides)
    clicked = np.unique(sides[seeds >= 0])
    if len(clicked) == len(np.unique(seeds[seeds >= 0])) and patches.area[np.isin(sides, clicked)].sum() > _ALL:
        return by_edges
    by_distance = nearest_labels(shape, seeds, np.zeros_like(sides))
    return by_edges if off_centre(by_edges) <= off_centre(by_distance) + _TIE else by_distance


def drafted_labels(shape: Shape, candidates: Candidates, seeds: Indices) -> Indices:
    """The draft whose cuts are likely and whose clicks are near the middles of their parts."""
    cuts, usable = candidates.cuts, candidates.usable
    clicks = [click[0] for click in clicks_of(shape.patches, seeds)]
    held = cuts.side[:, clicks][usable]
    owned = np.unique(seeds[clicks])[:, None] == seeds[clicks]
    scatters = ((held @ owned.T) & (~held @ owned.T)).any(axis=1)
    odds = candidates.odds - _SCATTERED * scatters

    merits, divided = [], []
    for draft in _drafts(held, odds, owned):
        cells = np.zeros(len(seeds), INDEX)
        for new, (cut, cell) in enumerate(draft, 1):
            cells[(cells == cell) & cuts.side[usable[cut]]] = new
        used = [division.cut for division in draft]
        depth = cuts.distance[usable[used]].min(axis=0, initial=9)
        merits.append(odds[used].sum() - _CENTRED * _off_centre(shape, cells, depth, np.flatnonzero(seeds >= 0)))
        divided.append(cells)
    return nearest_labels(shape, seeds, divided[np.argmax(merits)])

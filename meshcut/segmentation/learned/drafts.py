"""From the chances of the cuts between clicks to labels: several drafts are made greedily, and the best is kept."""

import numpy as np

from ...homology.gf2 import vectors_of
from ...kernels.arrays import INDEX, Array, Floats, Indices, Longs, Mask, indices_of
from ...parts_model.fields import distances_from
from ...parts_model.shapes import Shape
from .clicks import clicks_of, kinds_of
from .cut_features import Cuts
from .pool import penalised_steps

_DRAFTS = 32
_CENTRED = 6.0  # what a part loses, in log odds, for the root of the area that lies deeper than its click


def nearest_labels(shape: Shape, seeds: Indices, cells: Array) -> Indices:
    """Each patch takes the label of the nearest seed, if possible without leaving its cell."""
    patches, labels = shape.patches, np.unique(seeds[seeds >= 0])
    steps = penalised_steps(shape) + 100 * (cells[patches.left] != cells[patches.right])
    return labels[distances_from(patches, steps, [indices_of(seeds == label) for label in labels]).argmin(axis=0)]


def _splits(holds: list[int], order: list[int], labels: list[int]) -> tuple[tuple[int, int], ...]:
    """Pairs of a cut and the cell that it splits, until each cell has one label. Sets of clicks are bit masks."""
    cells, found = [sum(labels)], []
    mixed = {0}
    for cut in order:
        for host in sorted(mixed):
            if 0 != (inside := cells[host] & holds[cut]) != cells[host]:
                cells[host] ^= inside
                cells.append(inside)
                found.append((cut, host))
                mixed = {i for i in (*mixed, len(found)) if all(cells[i] & ~label for label in labels)}
        if not mixed:
            break
    return tuple(found)


def _drafts(held: Mask, odds: Floats, labels: Indices) -> list[tuple[tuple[int, int], ...]]:
    """The splits by the likeliest cuts, and by shaken orders, some of which favour cuts around a lone click."""
    holds, masks, kind = vectors_of(held), vectors_of(np.unique(labels)[:, None] == labels), kinds_of(held)
    noise, lone = np.random.default_rng(0).normal(size=(2, _DRAFTS, len(odds))), held.sum(axis=1) == 1
    shaken = noise[0][:, kind] + 0.4 * noise[1] + lone * (np.arange(_DRAFTS) % 3)[:, None]
    orders = np.argsort(-np.vstack([odds, odds + shaken]), axis=1, kind="stable")
    return list(dict.fromkeys(_splits(holds, order, masks) for order in orders.tolist()))


def best_labels(shape: Shape, cuts: Cuts, usable: Longs, chance: Floats, seeds: Indices) -> Indices:
    """The draft whose cuts are likely and whose clicks are near the middles of their parts."""
    first, clicked = [click[0] for click in clicks_of(shape.patches, seeds)], np.flatnonzero(seeds >= 0)
    odds, merits, divisions = np.log(chance / (1 - chance)), [], []
    for splits in _drafts(cuts.side[:, first][usable], odds, seeds[first]):
        cells, used = np.zeros(len(seeds), INDEX), [cut for cut, _ in splits]
        for new, (cut, host) in enumerate(splits, 1):
            cells[(cells == host) & cuts.side[usable[cut]]] = new
        depth, at_click = cuts.distance[usable[used]].min(axis=0, initial=9), np.zeros(len(used) + 1, np.float32)
        np.maximum.at(at_click, cells[clicked], depth[clicked])
        deeper = np.bincount(cells, shape.patches.area * (depth > at_click[cells] + 0.01))
        merits.append(odds[used].sum() - _CENTRED * np.sqrt(deeper).sum())
        divisions.append(cells)
    return nearest_labels(shape, seeds, divisions[np.argmax(merits)])

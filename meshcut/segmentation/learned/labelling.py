"""Labels for a whole surface, component by component."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from ...geometry.measures import face_areas, face_centroids
from ...kernels.arrays import INDEX, Floats, Indices, Mask, mask_of
from ...kernels.progress import report
from ...kernels.stop import Stop
from ...kernels.threads import in_parallel
from ...parts_model.shapes import Shape, component_areas, modelled_components, shape_of
from ...surface import Surface
from ..links import Links
from ..narrows import SPECK
from .choice import Ranking
from .cut_features import Cuts, described
from .inference import clicked_labels, ranked
from .lifting import Layout, face_pieces, layout_of, lifted
from .pool import pool_of

T = TypeVar("T")

_FAITHFUL = 0.5  # a cut is dropped if the mesh's edges are too few to enclose its area to within this share


class _Split(NamedTuple):
    unclear: bool
    loss: float
    component: int
    cut: int


def _kept(surface: Surface, key: Hashable, make: Callable[[], T], stop: Stop) -> T:
    """`surface.cached`, but work that was interrupted is not kept."""

    def finished() -> T:
        value = make()
        if stop[0]:
            raise KeyboardInterrupt
        return value

    return surface.cached(key, finished)


def _pooled(surface: Surface, component: int, stop: Stop) -> tuple[Shape, Layout, Cuts]:
    shape = shape_of(surface, component)

    def pool() -> tuple[Shape, Layout, Cuts]:
        return shape, layout_of(surface, shape), described(shape, pool_of(shape, stop))

    return _kept(surface, ("pool", component), pool, stop)


def _ranking(surface: Surface, component: int, stop: Stop) -> Ranking:
    shape, _, cuts = _pooled(surface, component, stop)
    return _kept(surface, ("ranking", component), lambda: ranked(shape, cuts), stop)


def _splits(surface: Surface, components: list[int], stop: Stop) -> list[_Split]:
    """The cuts of some components in one order, which keeps each component's own."""
    found, areas = [], component_areas(surface)
    for done, component in enumerate(components):
        report("ranking cuts", done, len(components))
        cuts, gains, clear = _ranking(surface, component, stop)
        losses = np.maximum.accumulate(-np.array(gains)) * (areas[component] / areas.max()) ** 2
        found += [_Split(i >= clear, losses[i], component, cut) for i, cut in enumerate(cuts)]
    report("ranking cuts", 1, 1)
    return sorted(found, key=lambda split: split[:2])


def _inside(surface: Surface, weights: Floats, stop: Stop, split: _Split) -> Mask:
    """The faces on a cut's smaller side; none if the mesh cannot follow it."""
    shape, layout, cuts = _pooled(surface, split.component, stop)
    side, inside = cuts.side[split.cut], np.zeros(len(layout.patch), bool)
    inside[shape.faces] = lifted(surface, shape, layout, weights, side.view(np.int8), side & False, stop)[shape.faces]
    wanted = shape.patches.area[side].sum() * shape.scale**2
    return inside & (abs(face_areas(surface)[inside].sum() - wanted) <= _FAITHFUL * wanted)


def _new_part(surface: Surface, links: Links, labels: Indices, inside: Mask) -> Mask:
    """What a cut takes from the part that most of it runs through. Both that and the rest are connected."""
    areas, crossed = face_areas(surface), np.flatnonzero(links.between(inside))
    left, right = labels[links.left[crossed]], labels[links.right[crossed]]
    host = labels == np.bincount(left, surface.lengths[links.edge[crossed]] * (left == right), 1).argmax()
    for _ in range(2):  # the largest piece inside, then the largest piece of the rest
        piece = face_pieces(surface, np.where(host & inside, INDEX(0), INDEX(-1)))
        inside = host & ~(inside & (piece == np.bincount(piece, areas * (host & inside)).argmax()))
    least = min(areas[inside].sum(), areas[host & ~inside].sum())
    return inside & (least >= SPECK * component_areas(surface).max())


def split_at_learned_cuts(
    surface: Surface, links: Links, weights: Floats, labels: Indices, parts: int | None, stop: Stop
) -> Indices:
    """Split the labelled components at every clear cut, or until there are so many parts or no cuts are left."""
    if labels.max() + 1 == parts:
        return labels
    labelled = mask_of(surface.embedding.face_component[: len(labels)][labels >= 0], surface.n_components)
    splits = _splits(surface, [each for each in modelled_components(surface).tolist() if labelled[each]], stop)
    splits = [split for split in splits if parts is not None or not split.unclear]
    while splits and labels.max() + 1 != parts and not stop[0]:
        count = len(splits) if parts is None else parts - labels.max() - 1
        batch, splits = splits[:count], splits[count:]
        for done, inside in enumerate(in_parallel(partial(_inside, surface, weights, stop), batch), 1):
            labels = np.where(_new_part(surface, links, labels, inside), labels.max() + 1, labels)
            report("splitting parts", done, len(batch))
    return labels


def _share_crowded_patches(surface: Surface, layout: Layout, seeds: Indices, lost: Indices, labels: Indices) -> None:
    """Where a patch holds the seeds of several labels, give each of its faces to the nearest."""
    from scipy.spatial import KDTree

    for patch in np.unique(layout.patch[lost]):
        faces = layout.faces[layout.first[patch] : layout.first[patch + 1]]
        own, centroids = faces[seeds[faces] >= 0], face_centroids(surface)
        labels[faces] = seeds[own[KDTree(centroids[own]).query(centroids[faces])[1]]]


def _without_crumbs(surface: Surface, links: Links, labels: Indices, seeded: Indices) -> Indices:
    """Give each piece that has no seed to a neighbour that has one."""
    piece = face_pieces(surface, labels)
    label_of = np.full(len(labels), -1, INDEX)
    label_of[piece[seeded]] = labels[seeded]
    if np.array_equal(label_of.take(piece), labels):
        return labels
    crossed = np.flatnonzero(links.between(labels))
    ends = piece[[links.left[crossed], links.right[crossed]]]
    crumb, host = np.hstack([ends, ends[::-1]])
    while (joins := (label_of[crumb] < 0) & (label_of[host] >= 0)).any():
        label_of[crumb[joins]] = label_of[host[joins]]
    return label_of.take(piece)


def labels_from_clicks(surface: Surface, links: Links, weights: Floats, seeds: Indices, stop: Stop) -> Indices:
    """The seeds' parts, and -1 in components that have no seed. Every component with two labels has area."""
    component, seeded = surface.embedding.face_component[: len(seeds)], np.flatnonzero(seeds >= 0).astype(INDEX)
    label_of = np.full(surface.n_components, -1, INDEX)
    label_of[component[seeded]] = seeds[seeded]
    labels = label_of.take(component)
    for each in np.unique(component[seeded][labels[seeded] != seeds[seeded]]).tolist():
        shape, layout, pool = _pooled(surface, each, stop)
        faces, by_patch = seeded[component[seeded] == each], np.full(len(shape.patches.area), -1, INDEX)
        by_patch[layout.patch[faces]] = seeds[faces]
        if np.ptp(by_patch[by_patch >= 0]) > 0:
            coarse = clicked_labels(shape, pool, by_patch, stop)
            labels[shape.faces] = lifted(surface, shape, layout, weights, coarse, by_patch >= 0, stop)[shape.faces]
        _share_crowded_patches(surface, layout, seeds, faces[labels[faces] != seeds[faces]], labels)
    labels[seeded] = seeds[seeded]
    return _without_crumbs(surface, links, labels, seeded)

"""Labels for a whole surface, component by component."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from ...geometry.measures import face_areas, face_centroids
from ...kernels.arrays import INDEX, Floats, Indices, Mask, indices_of
from ...kernels.progress import report
from ...kernels.stop import Stop
from ...kernels.threads import in_parallel
from ...parts_model.shapes import MOST_DETAIL, Shape, component_areas, convex_components, shape_of, usual_detail
from ...surface import Surface
from ..links import Links
from ..narrows import SPECK
from ..volumes import is_skin
from .choice import Ranking
from .cut_features import Cuts, described
from .drafts import plain_labels
from .inference import clicked_labels, ranked
from .lifting import Layout, face_pieces, layout_of, lifted
from .pool import pool_of

T = TypeVar("T")

_FAITHFUL = 0.5  # a cut is dropped if the mesh's edges are too few to enclose its area to within this share
_CROWDED = 17  # for each unit of detail, the cuts from which the tips may have missed some
_CLICKS = 24  # and the labels that its patches suffice for


class _Split(NamedTuple):
    unclear: bool
    loss: float
    component: int
    detail: float
    cut: int


def _kept(surface: Surface, key: Hashable, make: Callable[[], T], stop: Stop) -> T:
    """`surface.cached`, but work that was interrupted is not kept."""

    def finished() -> T:
        value = make()
        if stop[0]:
            raise KeyboardInterrupt
        return value

    return surface.cached(key, finished)


def _pooled(surface: Surface, component: int, detail: float, stop: Stop) -> tuple[Shape, Layout, Cuts]:
    shape = shape_of(surface, component, detail)

    def pool() -> tuple[Shape, Layout, Cuts]:
        return shape, layout_of(surface, shape), described(shape, pool_of(shape, stop))

    return _kept(surface, ("pool", component, detail), pool, stop)


def _ranking(surface: Surface, component: int, stop: Stop) -> tuple[float, Ranking]:
    """A detail and the cuts at it. The detail doubles while so many parts are found that there may be more."""

    def rank() -> tuple[float, Ranking]:
        detail = usual_detail(surface, component)
        while True:
            shape, _, cuts = _pooled(surface, component, detail, stop)
            ranking = ranked(shape, cuts)
            if ranking.clear < _CROWDED * detail or detail >= MOST_DETAIL or stop[0]:
                return detail, ranking
            detail = max(2 * detail, 1)

    return _kept(surface, ("ranking", component), rank, stop)


def _splits(surface: Surface, components: list[int], stop: Stop) -> list[_Split]:
    """The cuts of some components in one order, which keeps each component's own."""
    areas = component_areas(surface)
    found = []
    for done, component in enumerate(components):
        report("ranking cuts", done, len(components))
        detail, (cuts, gains, clear) = _ranking(surface, component, stop)
        losses = np.maximum.accumulate(-np.array(gains)) * (areas[component] / areas.max()) ** 2
        found += [_Split(i >= clear, losses[i], component, detail, cut) for i, cut in enumerate(cuts)]
    report("ranking cuts", 1, 1)
    return sorted(found, key=lambda split: (split.unclear, split.loss))


def _inside(surface: Surface, weights: Floats, stop: Stop, split: _Split) -> Mask:
    """The faces on a cut's smaller side; none if the mesh cannot follow it."""
    shape, layout, cuts = _pooled(surface, split.component, split.detail, stop)
    side = cuts.side[split.cut]
    faces = shape.placement.faces
    inside = np.zeros(len(layout.patch), bool)
    inside[faces] = lifted(surface, shape, layout, weights, side.view(np.int8), np.zeros_like(side), stop)[faces]
    wanted = shape.patches.area[side].sum() * shape.placement.scale**2
    return inside & (abs(face_areas(surface)[inside].sum() - wanted) <= _FAITHFUL * wanted)


def _new_part(surface: Surface, links: Links, labels: Indices, inside: Mask) -> Mask:
    """What a cut takes from the part that most of it runs through; nothing unless both pieces are real parts."""
    areas = face_areas(surface)
    crossed = np.flatnonzero(links.between(inside))
    left, right = labels[links.left[crossed]], labels[links.right[crossed]]
    host = labels == np.bincount(left, surface.lengths[links.edge[crossed]] * (left == right), 1).argmax()
    for _ in range(2):  # the largest piece inside, then the largest piece of the rest
        piece = face_pieces(surface, np.where(host & inside, INDEX(0), INDEX(-1)))
        inside = host & ~(inside & (piece == np.bincount(piece, areas * (host & inside)).argmax()))
    pieces = inside, host & ~inside
    if min(areas[piece].sum() for piece in pieces) < SPECK * component_areas(surface).max():
        return np.zeros_like(inside)
    return inside & (not any(is_skin(surface, piece) for piece in pieces))


def split_at_learned_cuts(
    surface: Surface,
    links: Links,
    weights: Floats,
    labels: Indices,
    components: list[int],
    parts: int | None,
    stop: Stop,
) -> Indices:
    """Split some labelled components at every clear cut, or until there are so many parts or no cuts are left."""
    if labels.max() + 1 == parts:
        return labels
    splits = _splits(surface, components, stop)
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


def _detail_for_clicks(surface: Surface, component: int, count: int) -> float:
    """Enough that each of so many labels has its share of patches."""
    detail = usual_detail(surface, component)
    while count > _CLICKS * detail and detail < MOST_DETAIL:
        detail = max(2 * detail, 1)
    return detail


def _clicked_component(
    surface: Surface, weights: Floats, component: int, seeds: Indices, labels: Indices, stop: Stop
) -> None:
    """Write the parts of one component into `labels`."""
    faces = indices_of(seeds >= 0)
    faces = faces[surface.embedding.face_component[faces] == component]
    detail = _detail_for_clicks(surface, component, len(np.unique(seeds[faces])))
    shape, layout, pool = _pooled(surface, component, detail, stop)
    by_patch = np.full(len(shape.patches.area), -1, INDEX)
    by_patch[layout.patch[faces]] = seeds[faces]
    if np.ptp(by_patch[by_patch >= 0]) > 0:
        is_convex = convex_components(surface)[component]
        coarse = plain_labels(shape, by_patch) if is_convex else clicked_labels(shape, pool, by_patch, stop)
        own = shape.placement.faces
        labels[own] = lifted(surface, shape, layout, weights, coarse, by_patch >= 0, stop)[own]
    _share_crowded_patches(surface, layout, seeds, faces[labels[faces] != seeds[faces]], labels)


def labels_from_clicks(surface: Surface, links: Links, weights: Floats, seeds: Indices, stop: Stop) -> Indices:
    """The seeds' parts, and -1 in components that have no seed. Every component with two labels has area."""
    component = surface.embedding.face_component[: len(seeds)]
    seeded = indices_of(seeds >= 0)
    label_of = np.full(surface.n_components, -1, INDEX)
    label_of[component[seeded]] = seeds[seeded]
    labels = label_of.take(component)
    for each in np.unique(component[seeded][labels[seeded] != seeds[seeded]]).tolist():
        _clicked_component(surface, weights, each, seeds, labels, stop)
    labels[seeded] = seeds[seeded]
    return _without_crumbs(surface, links, labels, seeded)

"""From chambers among the patches to labels of the mesh, with a minimum cut in each throat."""

from typing import NamedTuple

import numpy as np

from ...geometry.groups import bounds, sums
from ...geometry.measures import face_areas
from ...kernels.arrays import INDEX, Floats, Indices, Longs, Mask, indices_of, mask_of
from ...kernels.search import shortest_paths
from ...kernels.stop import Stop
from ...kernels.union_find import connected_labels
from ...parts_model.shapes import enlarged_patches, modelled_components, usual_detail
from ...solvers.bands import source_side
from ...surface import Surface
from ..distances import face_steps, spread, spread_by_cell
from ..links import Links
from .balls import chambers_of

_HANDLES = 60  # that the patches of one unit of detail can show
_FACES = 12  # for each chamber, at least
_FINEST = 64  # detail
_REACH = 0.5  # how far a border may move in one round, in radii of its chamber,
_CORE = 0.6  # and as a share of the chamber's depth
_ROUNDS = 3
_CRUMB = 0.1  # a piece with less than this share of its label's largest piece goes to its neighbours


class _Rough(NamedTuple):
    """The chambers of one component, by face of the embedding."""

    cell: Indices  # -1 in other components
    radius: Floats  # of the face's chamber


class Throat(NamedTuple):
    edges: Longs
    side: Indices  # the chambers behind it: those on its smaller side, or its smaller one if it separates nothing
    area: float  # of those


def _rough_chambers(surface: Surface, component: int) -> _Rough | None:
    def find() -> _Rough | None:
        genus = int(surface.embedding.component_genus[component])
        detail = min(genus // _HANDLES + 1, _FINEST) if genus >= _HANDLES else usual_detail(surface, component)
        patches, placement = enlarged_patches(surface, component, detail)
        chambers = chambers_of(patches.scaled(detail**-0.5), genus)
        if chambers is None or len(placement.faces) < _FACES * len(chambers.balls.radius):
            return None
        rough = _Rough(np.full(surface.embedding.n_faces, -1, INDEX), np.zeros(surface.embedding.n_faces))
        rough.cell[placement.faces] = chambers.cell[placement.home]
        radius = chambers.balls.radius * placement.scale * detail**0.5
        rough.radius[placement.faces] = radius[rough.cell[placement.faces]]
        return rough

    return surface.cached(("chambers", int(component)), find)


def chambered_components(surface: Surface, among: Indices | Longs) -> list[int]:
    """Those of some components that are many-chambered, largest first."""
    candidates = modelled_components(surface)
    return [each for each in candidates[np.isin(candidates, among)].tolist() if _rough_chambers(surface, each)]


def _without_crumbs(surface: Surface, links: Links, labels: Indices, pinned: Mask) -> Indices:
    piece = links.pieces(labels)
    area = sums(piece, face_areas(surface))[piece]
    largest = bounds(labels + 1, area, labels.max() + 2)[1][labels + 1]
    kept = (area >= _CRUMB * largest) | mask_of(piece[pinned], len(piece))[piece]
    return labels if kept.all() else spread(surface, np.where(kept, labels, INDEX(-1)), face_steps(surface))


def _recut(surface: Surface, links: Links, labels: Indices, reach: Floats, pinned: Mask, stop: Stop) -> Indices:
    """Move every border to a minimum cut within its reach. The bands do not overlap, so one flow serves them all."""
    border = np.flatnonzero(links.between(labels))
    rim = np.append(links.left[border], links.right[border])
    across = np.full(len(labels), -1, INDEX)
    np.maximum.at(across, rim, labels[np.append(links.right[border], links.left[border])])
    steps = face_steps(surface).copy()
    steps[links.edge[border]] = np.inf
    across = spread(surface, across, steps)
    depth = shortest_paths(surface.embedding.face_graph, steps, rim).distance[: len(labels)]
    deepest = bounds(labels + 1, depth, labels.max() + 2)[1][labels + 1]
    free = (across >= 0) & (depth < np.minimum(reach, _CORE * deepest)) & ~pinned

    # A free face chooses between its own label and that across its border: the lower is the source's. To a face of
    # another band, or of none, it is linked as to the terminal of that face's label.
    lower, higher = np.minimum(labels, across), np.maximum(labels, across)
    source, sink = len(labels), len(labels) + 1
    used = np.tile(np.flatnonzero(free[links.left] | free[links.right]), 2)
    is_reversed = np.arange(len(used)) >= len(used) // 2
    own = np.where(is_reversed, links.right[used], links.left[used])
    beside = np.where(is_reversed, links.left[used], links.right[used])
    in_band = free[beside] & (lower[beside] == lower[own]) & (higher[beside] == higher[own])
    other = np.select(
        [in_band, labels[beside] == lower[own], labels[beside] == higher[own]], [beside, source, sink], -1
    )
    kept = free[own] & (other >= 0) & ~(in_band & is_reversed)
    bands = Links(links.edge[used[kept]], own[kept], other[kept], links.weight[used[kept]])
    is_lower = source_side(bands, np.append(~free, [True, False]), mask_of(sink, sink + 1), stop)[:source]
    return np.where(free, np.where(is_lower, lower, higher), labels)


def _tightened(surface: Surface, links: Links, labels: Indices, radius: Floats, pinned: Mask, stop: Stop) -> Indices:
    labels = _without_crumbs(surface, links, labels, pinned)
    for _ in range(_ROUNDS):
        before = labels
        labels = _without_crumbs(surface, links, _recut(surface, links, labels, _REACH * radius, pinned, stop), pinned)
        if np.array_equal(before, labels):
            break
    return labels


def _chamber_labels(surface: Surface, links: Links, component: int, stop: Stop) -> Indices:
    """The chamber of each face, numbered from 0; -1 in other components."""
    rough = _rough_chambers(surface, component)
    assert rough is not None
    labels = _tightened(surface, links, rough.cell, rough.radius, np.zeros(len(rough.cell), bool), stop)
    labels = labels.copy()
    labels[labels >= 0] = np.unique(labels[labels >= 0], return_inverse=True)[1]
    return labels


def _borders(links: Links, labels: Indices) -> tuple[Indices, Indices, Longs, Longs]:
    """The two chambers of each throat; then the links that are in throats, and the throat of each."""
    crossed = np.flatnonzero(links.between(labels))
    ends = np.sort([labels[links.left[crossed]], labels[links.right[crossed]]], axis=0)
    (one, other), throat = np.unique(ends, axis=1, return_inverse=True)
    return one, other, crossed, throat.ravel()


def _grouped(surface: Surface, links: Links, labels: Indices, count: int) -> Indices:
    """For each chamber, one of so many groups. The smallest group joins the one that it is most widely open to."""
    one, other, crossed, throat = _borders(links, labels)
    girth = sums(throat, surface.lengths[links.edge[crossed]])
    area = sums(labels + 1, face_areas(surface))[1:]
    group = np.arange(len(area), dtype=INDEX)
    for _ in range(len(area) - count):
        sizes = sums(group, area, len(area))
        smallest = np.where(mask_of(group, len(area)), sizes, np.inf).argmin()
        touches = (group[one] == smallest) != (group[other] == smallest)
        opening = sums((group[one] + group[other] - smallest)[touches], girth[touches], len(area))
        group[group == smallest] = np.divide(opening, sizes, out=np.zeros(len(area)), where=sizes > 0).argmax()
    return np.unique(group, return_inverse=True)[1].astype(INDEX)


def split_into_chambers(
    surface: Surface, links: Links, labels: Indices, components: list[int], parts: int | None, stop: Stop
) -> Indices:
    """Split some labelled components at all their throats, or until there are so many parts."""
    labels = labels.copy()
    for component in components:
        chamber = _chamber_labels(surface, links, component, stop)
        inside = indices_of(chamber >= 0)
        part = chamber[inside]
        if parts is not None:
            part = _grouped(surface, links, chamber, parts - labels.max())[part]
        labels[inside] = np.where(part == 0, labels[inside], labels.max() + part)
    return labels


def labels_by_chamber(surface: Surface, links: Links, component: int, seeds: Indices, stop: Stop) -> Indices:
    """The seeds' parts in one component, and -1 outside it. A chamber with no seed goes whole to the nearest."""
    rough = _rough_chambers(surface, component)
    assert rough is not None
    chamber = _chamber_labels(surface, links, component, stop)
    seeds = np.where(chamber >= 0, seeds, INDEX(-1))
    labels = spread_by_cell(surface, links, chamber, seeds)
    return _tightened(surface, links, labels, rough.radius, seeds >= 0, stop)


def throats_of(surface: Surface, links: Links, component: int, stop: Stop) -> tuple[Indices, list[Throat]]:
    """The chamber of each face, and the throats between the chambers."""
    labels = _chamber_labels(surface, links, component, stop)
    one, other, crossed, throat = _borders(links, labels)
    area = sums(labels + 1, face_areas(surface))[1:]
    edges = np.split(links.edge[crossed][np.argsort(throat, kind="stable")], np.bincount(throat).cumsum()[:-1])
    found = []
    for i in range(len(one)):
        n_pieces, piece = connected_labels(len(area), np.delete(one, i), np.delete(other, i))
        if n_pieces > 1:
            side = indices_of(piece == sums(piece, area).argmin())
        else:
            side = np.array([one[i] if area[one[i]] <= area[other[i]] else other[i]], INDEX)
        found.append(Throat(edges[i], side, float(area[side].sum())))
    return labels, found

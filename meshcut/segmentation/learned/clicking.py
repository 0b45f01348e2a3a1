"""Labels for a whole surface from clicks, component by component."""

import numpy as np

from ...geometry.measures import face_centroids
from ...kernels.arrays import INDEX, Floats, Indices, indices_of
from ...kernels.stop import Stop
from ...parts_model.shapes import MOST_DETAIL, convex_components, usual_detail
from ...surface import Surface
from ..links import Links
from .corrections import Clicked
from .drafts import plain_labels
from .inference import after_click, clicked_labels
from .kept import pooled
from .lifting import Layout, face_pieces, lifted
from .turns import main_and_further, next_click

_CLICKS = 24  # for each unit of detail, the labels that its patches suffice for

_History = dict[bytes, Clicked]  # the state after some clicks, by those clicks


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


def _state_after(surface: Surface, component: int, detail: float, seeds: Indices, stop: Stop) -> Clicked:
    """The surface keeps the states of its last run of corrections, so that one more click is as a rule one step."""
    shape, _, pool = pooled(surface, component, detail, stop)
    main, waiting = main_and_further(shape.patches, seeds)
    last_run = surface.cached(("corrections", component, detail), lambda: [_History()])
    known = last_run[0]
    key = main.tobytes()
    if (state := known.get(key)) is None:
        is_convex = convex_components(surface)[component]
        labels = plain_labels(shape, main) if is_convex else clicked_labels(shape, pool, main, stop)
        state = Clicked.at_first(labels, main)
    history = {key: state}
    while waiting and not stop[0]:
        click = waiting.pop(next_click(shape.patches, state.labels, waiting))
        key += np.array([click.label, len(click.patches), *click.patches]).tobytes()
        state = history[key] = known.get(key) or after_click(shape, pool, state, click, stop)
    if len(history) > 1 and not stop[0]:
        last_run[0] = history
    return state


def _clicked_component(
    surface: Surface, weights: Floats, component: int, seeds: Indices, labels: Indices, stop: Stop
) -> None:
    """Write the parts of one component into `labels`."""
    faces = indices_of(seeds >= 0)
    faces = faces[surface.embedding.face_component[faces] == component]
    detail = _detail_for_clicks(surface, component, len(np.unique(seeds[faces])))
    shape, layout, _ = pooled(surface, component, detail, stop)
    by_patch = np.full(len(shape.patches.area), -1, INDEX)
    by_patch[layout.patch[faces]] = seeds[faces]
    if np.ptp(by_patch[by_patch >= 0]) > 0:
        state = _state_after(surface, component, detail, by_patch, stop)
        pinned = (by_patch >= 0) | state.gained
        own = shape.placement.faces
        labels[own] = lifted(surface, shape, layout, weights, state.labels, pinned, stop)[own]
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

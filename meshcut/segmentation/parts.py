"""`necks` and `segment`."""

import numbers
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..curves.selections import check_disjoint, seed_mask
from ..curves.tracing import curves_of, cut_of
from ..curves.weights import checked_weights
from ..errors import InputError
from ..geometry.measures import face_areas
from ..kernels.arrays import INDEX, Indices, Mask, mask_of
from ..kernels.stop import run_stoppable
from ..parts_model import parts_weights
from ..parts_model.shapes import component_areas
from ..results import Cut, Segmentation
from ..surface import Surface, load
from ..typing import MeshLike, SeedSets, Weights
from .distances import adopt_components
from .growth import grown, has_single_clicks, is_click
from .learned import labels_from_clicks, split_at_learned_cuts
from .links import Links, links_of
from .multiway import expanded, from_isolating_cuts, isolating_cuts
from .narrows import Neck, find_necks
from .partition import completed, main_components, split_at_best_necks

_BOUNDED = 200_000  # labels × faces, up to which clicks get a lower bound


class _Found(NamedTuple):
    labels: Indices
    method: str
    lower_bound: float | None  # None if no labelling is lighter


def _check_count(value: Any, name: str, least: int) -> None:
    if value is not None and (isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least):
        raise InputError(f"{name} must be a whole number, {least} or more, or None; got {value!r}")


def _necks_under(surface: Surface, weights: Any) -> list[Neck]:
    """The necks under some weights, which the surface keeps if the weights have a name."""
    face_areas(surface)  # refuses an abstract graph
    links = links_of(surface, checked_weights(surface, weights))

    def find() -> list[Neck]:
        return run_stoppable(lambda stop: find_necks(surface, links, stop))

    return surface.cached(("necks", weights), find) if isinstance(weights, str) else find()


def necks(surface: MeshLike, *, count: int | None = None) -> list[Cut]:
    """The narrow places of a shape, best first, and at most `count` of them.

    Each is an exact minimum cut, by length, between two regions that lie on either side of it; the choice of
    regions is a heuristic. Label 1 is the side with less area, and the rank is by length over the root of
    that area. Cuts with only a sliver or a plain tube between them count as one. A shape that never narrows,
    such as a ball, a cone or a ring, has none. The cost is that of a few hundred passes over the mesh.

    >>> import trimesh
    >>> outline = [[0, -3], [2, -2], [2, -1], [0.5, 0], [2, 1], [2, 2], [0, 3]]
    >>> [round(neck.weight, 6) for neck in necks(trimesh.creation.revolve(outline, sections=6))]
    [3.0]
    """
    _check_count(count, "count", 0)
    surface = load(surface)
    found = _necks_under(surface, "length")[:count]
    return [cut_of(surface, neck.border.part, "faces", surface.lengths, "flow") for neck in found]


def _seed_labels(surface: Surface, seeds: Any) -> Indices:
    """The label of each of the embedding's faces that is in a seed, and -1 for the others."""
    is_list = isinstance(seeds, list | tuple | range) or (isinstance(seeds, np.ndarray) and seeds.ndim > 0)
    if not is_list or len(seeds) == 0 or isinstance(seeds[0], bool | np.bool_):
        raise InputError("seeds must be a list with one seed for each label: a face, a list of faces or a mask")
    labels = np.full(surface.embedding.n_faces, -1, INDEX)
    for label, seed in enumerate(seeds):
        faces = seed_mask(surface, seed, "faces", f"seeds[{label}]")
        other = labels[faces].max()
        if other >= 0:
            check_disjoint(surface, labels == other, faces, "faces", f"seeds[{other}] and seeds[{label}]")
        labels[faces] = label
    return labels


def _lightest(surface: Surface, links: Links, seeds: Indices, sides: list[Mask]) -> Indices:
    """The best labelling that the isolating cuts lead to, for two labels the minimum; -1 in unseeded components."""
    labels = from_isolating_cuts(links, sides)
    if len(sides) > 2:
        labels = run_stoppable(partial(expanded, links, seeds, labels))
    component = surface.embedding.face_component[: len(seeds)]
    return np.where(mask_of(component[seeds >= 0], surface.n_components)[component], labels, INDEX(-1))


def _is_learned(weights: Any) -> bool:
    return isinstance(weights, str) and weights == "parts"


def _isolated(links: Links, seeds: Indices) -> list[Mask]:
    return run_stoppable(lambda stop: isolating_cuts(links, seeds, int(seeds.max()) + 1, stop))


def _from_grown(surface: Surface, links: Links, seeds: Indices, weights: Any) -> Indices:
    seeded = surface.embedding.face_component[np.flatnonzero(seeds >= 0)]
    if _is_learned(weights) and component_areas(surface)[seeded].all():
        return run_stoppable(lambda stop: labels_from_clicks(surface, links, parts_weights(surface), seeds, stop))
    found = _necks_under(surface, weights)
    seeds = run_stoppable(lambda stop: grown(surface, links, seeds, found, stop))
    return _lightest(surface, links, seeds, _isolated(links, seeds))


def _with_seeds(surface: Surface, links: Links, seeds: Indices, weights: Any, grow: bool | None) -> _Found:
    count = int(seeds.max()) + 1
    if count == 1:
        return _Found(np.zeros_like(seeds), "flow", None)
    if _is_learned(weights) and grow is None and has_single_clicks(surface, seeds):
        grow = True
    # For clicks the isolating cuts give only a weak bound, and on a large mesh they would take most of the time.
    sides = [] if _is_learned(weights) and grow and count * len(seeds) > _BOUNDED else _isolated(links, seeds)
    bound = sum(links.cost(side) for side in sides) / 2
    if bound == np.inf:
        raise InputError("every border between the seeds has an edge of weight inf; allow more edges")
    if grow is None:
        grow = any(is_click(surface, links, seeds == label, side) for label, side in enumerate(sides))

    labels = _from_grown(surface, links, seeds, weights) if grow else _lightest(surface, links, seeds, sides)
    method = "flow" if count == 2 or (grow and _is_learned(weights)) else "expansion"
    exact = count == 2 and links.cost(labels) <= bound
    return _Found(
        adopt_components(surface, labels), method + " from grown seeds" * bool(grow), None if exact else bound
    )


def _without_seeds(surface: Surface, links: Links, parts: int | None, weights: Any) -> _Found:
    if parts is not None and parts > surface.embedding.n_faces:
        raise InputError(f"parts={parts} is more than the {surface.embedding.n_faces} faces; ask for fewer")
    whole = main_components(surface, parts)
    if _is_learned(weights):
        split = run_stoppable(partial(split_at_learned_cuts, surface, links, parts_weights(surface), whole, parts))
    else:
        found = [] if whole.max() + 1 == parts else _necks_under(surface, weights)
        split = run_stoppable(partial(split_at_best_necks, surface, links, whole, found, parts))
    labels = run_stoppable(partial(completed, surface, links, split, parts))
    return _Found(labels, "ranked cuts" if _is_learned(weights) else "necks", 0.0)


def segment(
    surface: MeshLike,
    seeds: SeedSets | None = None,
    *,
    parts: int | None = None,
    weights: Weights = "parts",
    grow: bool | None = None,
) -> Segmentation:
    """Label the faces by part, with a minimum cut for each border.

    Without seeds, the borders are those that people are likely to draw, by models fitted to the Princeton
    Segmentation Benchmark. Each component is at least one part, except that specks join the nearest. With
    `parts=N` there are exactly N, and one more splits one of them. Parts are numbered from the largest, and the
    result is not exact. The time is about a second for each large component, and linear beyond that.

    `seeds` has one entry for each label: a face, a list of faces or a mask. Seeds keep their labels, and a
    component with no seed takes the nearest label. Regions are used as they are: two are divided by an exact
    minimum cut, and more, which is NP-hard, by alpha-expansion within twice the `lower_bound`.

    The lightest border around a mere click is a ring, so clicks are grown into the parts that they point at.
    `exact` and `lower_bound` still refer to the seeds as given, so such a result is as a rule not exact.
    `grow=True` or `False` forces the choice. Pass a `Surface` to make calls after the first fast.

    With any `weights` but `"parts"`, no model is used: parts meet at the necks under those weights.

    >>> import trimesh
    >>> outline = [[0, -3], [2, -2], [2, -1], [0.5, 0], [2, 1], [2, 2], [0, 3]]
    >>> segment(trimesh.creation.revolve(outline, sections=6)).n_parts
    2
    """
    _check_count(parts, "parts", 1)
    if grow is not None and not isinstance(grow, bool | np.bool_):
        raise InputError(f"grow must be True, False or None; got {grow!r}")
    surface = load(surface)
    face_areas(surface)  # refuses an abstract graph
    costs = checked_weights(surface, weights)
    links = (
        surface.cached("parts_links", lambda: links_of(surface, costs))
        if _is_learned(weights)
        else links_of(surface, costs)
    )
    if seeds is None:
        labels, method, bound = _without_seeds(surface, links, parts, weights)
    else:
        given = _seed_labels(surface, seeds)
        if parts not in (None, len(seeds)):
            raise InputError(f"parts={parts} does not match the {len(seeds)} seeds; give one or the other")
        labels, method, bound = _with_seeds(surface, links, given, weights, grow)

    edges = mask_of(links.edge[links.between(labels)], len(costs))
    borders = curves_of(surface, edges, costs, method, bound)
    if borders.weight == np.inf:
        mend = "ask for fewer parts" if seeds is None else "pass grow=False"
        raise InputError(f"the borders that were found have an edge of weight inf; allow more edges, or {mend}")
    return Segmentation(labels=surface.by_face(labels), borders=borders)

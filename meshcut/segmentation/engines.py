"""The labels of `segment`: which engine does what, with seeds and without."""

from collections.abc import Hashable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..kernels.arrays import INDEX, Floats, Indices, Mask, mask_of
from ..kernels.stop import Stop, run_stoppable
from ..parts_model.shapes import component_areas, modelled_components
from ..surface import Surface
from .chambers import chambered_components, labels_by_chamber, split_into_chambers
from .creases import crease_regions
from .distances import spread_by_cell
from .growth import grown, has_single_clicks, is_click
from .learned import labels_from_clicks, split_at_learned_cuts
from .links import Links
from .multiway import expanded, from_isolating_cuts, isolating_cuts
from .narrows import Neck, find_necks
from .partition import by_size, completed, main_components, split_at_best_necks
from .unlabelled import adopted

_BOUNDED = 200_000  # labels × faces, up to which clicks get a lower bound


class Request(NamedTuple):
    """The checked arguments that hold with and without seeds."""

    surface: Surface
    method: str  # never "auto"
    weights: Floats  # by edge
    links: Links
    key: Hashable | None  # the name of the weights, under which the surface may keep what follows from them
    angle: float


class Found(NamedTuple):
    labels: Indices  # by face of the embedding
    method: str
    lower_bound: float | None  # None if no labelling is lighter
    only_halved: bool = False  # whether every border is an arbitrary cut across a plain part


def necks_under(surface: Surface, links: Links, key: Hashable | None) -> list[Neck]:
    """The necks under some weights, which the surface keeps if the weights have a name."""

    def find() -> list[Neck]:
        return run_stoppable(lambda stop: find_necks(surface, links, stop))

    return find() if key is None else surface.cached(("necks", key), find)


def _chambered(request: Request, faces: Mask) -> list[int]:
    """The many-chambered components that have some of the faces. A throat cannot go around forbidden edges."""
    if not np.isfinite(request.links.weight).all():
        return []
    surface = request.surface
    among = np.flatnonzero(mask_of(surface.embedding.face_component[: len(faces)][faces], surface.n_components))
    return run_stoppable(lambda _: chambered_components(surface, among))


def _lightest(surface: Surface, links: Links, seeds: Indices, sides: list[Mask]) -> Indices:
    """The best labelling that the isolating cuts lead to, for two labels the minimum; -1 in unseeded components."""
    labels = from_isolating_cuts(links, sides)
    if len(sides) > 2:
        labels = run_stoppable(partial(expanded, links, seeds, labels))
    component = surface.embedding.face_component[: len(seeds)]
    return np.where(mask_of(component[seeds >= 0], surface.n_components)[component], labels, INDEX(-1))


def _isolated(links: Links, seeds: Indices) -> list[Mask]:
    return run_stoppable(lambda stop: isolating_cuts(links, seeds, int(seeds.max()) + 1, stop))


def _grown_by_engine(request: Request, seeds: Indices) -> Indices:
    surface, links = request.surface, request.links
    seeded = surface.embedding.face_component[np.flatnonzero(seeds >= 0)]
    if request.method == "learned" and component_areas(surface)[seeded].all():
        return run_stoppable(partial(labels_from_clicks, surface, links, request.weights, seeds))
    seeds = run_stoppable(partial(grown, surface, links, seeds, necks_under(surface, links, request.key)))
    return _lightest(surface, links, seeds, _isolated(links, seeds))


def _from_clicks(request: Request, seeds: Indices) -> Indices:
    """The parts that the seeds point at; -1 in components that have none."""
    surface = request.surface
    component = surface.embedding.face_component[: len(seeds)]
    chambered = _chambered(request, seeds >= 0)
    if not chambered:
        return _grown_by_engine(request, seeds)
    others = np.where(np.isin(component, chambered), INDEX(-1), seeds)
    labels = _grown_by_engine(request, others) if (others >= 0).any() else others
    for each in chambered:
        own = run_stoppable(partial(labels_by_chamber, surface, request.links, each, seeds))
        labels = np.where(own >= 0, own, labels)
    return labels


def with_seeds(request: Request, seeds: Indices, grow: bool | None) -> Found:
    surface, links = request.surface, request.links
    count = int(seeds.max()) + 1
    if count == 1:
        return Found(np.zeros_like(seeds), "flow", None)
    if request.method == "creases":
        labels = spread_by_cell(surface, links, crease_regions(surface, links, request.angle), seeds)
        return Found(adopted(surface, links, labels), "creases", 0.0)
    is_learned = request.method == "learned"
    if is_learned and grow is None and has_single_clicks(surface, seeds):
        grow = True
    # For clicks the isolating cuts give only a weak bound, and on a large mesh they would take most of the time.
    sides = [] if is_learned and grow and count * len(seeds) > _BOUNDED else _isolated(links, seeds)
    bound = sum(links.cost(side) for side in sides) / 2
    if bound == np.inf:
        raise InputError("every border between the seeds has an edge of weight inf; allow more edges")
    if grow is None:
        grow = any(is_click(surface, links, seeds == label, side) for label, side in enumerate(sides))

    labels = _from_clicks(request, seeds) if grow else _lightest(surface, links, seeds, sides)
    labels = adopted(surface, links, labels)
    solver = "flow" if count == 2 or (grow and is_learned) else "expansion"
    is_exact = count == 2 and links.cost(labels) <= bound
    return Found(labels, f"{solver} from grown seeds" if grow else solver, None if is_exact else bound)


def _split_by_engine(
    request: Request, labels: Indices, components: list[int], parts: int | None, stop: Stop
) -> Indices:
    surface, links = request.surface, request.links
    if request.method == "learned":
        return split_at_learned_cuts(surface, links, request.weights, labels, components, parts, stop)
    necks = [neck for neck in necks_under(surface, links, request.key) if neck.border.component in components]
    return split_at_best_necks(surface, links, labels, necks, parts, stop)


def without_seeds(request: Request, parts: int | None) -> Found:
    surface, links = request.surface, request.links
    if request.method == "creases":
        return Found(by_size(surface, crease_regions(surface, links, request.angle)), "creases", 0.0)
    if parts is not None and parts > surface.embedding.n_faces:
        raise InputError(f"parts={parts} is more than the {surface.embedding.n_faces} faces; ask for fewer")
    whole = main_components(surface, parts)
    labels = whole
    chambered: list[int] = []
    if whole.max() + 1 != parts:
        chambered = _chambered(request, whole >= 0)
        labels = run_stoppable(partial(split_into_chambers, surface, links, whole, chambered, parts))
        is_left = mask_of(surface.embedding.face_component[: len(whole)][whole >= 0], surface.n_components)
        is_left[chambered] = False
        candidates = modelled_components(surface) if request.method == "learned" else np.arange(surface.n_components)
        if components := candidates[is_left[candidates]].tolist():
            labels = run_stoppable(partial(_split_by_engine, request, labels, components, parts))
    method = "chambers" if chambered else "ranked cuts" if request.method == "learned" else "necks"
    only_halved = labels.max() == whole.max()
    return Found(run_stoppable(partial(completed, surface, links, labels, parts)), method, 0.0, only_halved)

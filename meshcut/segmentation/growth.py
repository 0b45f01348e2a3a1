"""Growing clicks into regions, so that the lightest border is not a ring around a click."""

import numpy as np

from ..geometry.groups import sums
from ..geometry.measures import face_areas, face_normals
from ..geometry.vectors import norms
from ..kernels.arrays import INDEX, Indices, Mask
from ..kernels.stop import Stop
from ..parts_model.shapes import component_areas
from ..surface import Surface
from .distances import face_distances, face_steps, spread
from .links import Links
from .narrows import Neck
from .partition import split_at_necks

_SMALL = 0.03  # the share of its component under which a patch may be a click: twice the default of `near`
_FLAT = 0.75  # the length of a click's mean normal, at least; a hemisphere has 0.5
_MARGIN = 0.25  # the share of the way from a border to the seed that is left for the cut to decide


def has_single_clicks(surface: Surface, seeds: Indices) -> bool:
    """Whether some seed is only small faces that do not touch, which is a click whatever its isolating cut."""
    faces, (first, to, _) = np.flatnonzero(seeds >= 0), surface.embedding.face_graph
    beside = to[first[faces, None] + np.arange(3)]
    touches = ((beside < len(seeds)) & (seeds.take(beside, mode="clip") == seeds[faces, None])).any(axis=1)
    shares = face_areas(surface)[faces] / (component_areas(surface)[surface.embedding.face_component[faces]] + 1e-300)
    return bool((np.bincount(seeds[faces], shares + touches) <= _SMALL).any())


def is_click(surface: Surface, links: Links, seed: Mask, side: Mask) -> bool:
    """Whether a seed only points at a part: its isolating cut, whose `side` is given, is a ring around it.

    The ring holds little area, and either that is nearly flat or the seed is no more than single faces.
    """
    component = surface.embedding.face_component[: len(seed)]
    seeded = np.bincount(component[seed], minlength=surface.n_components) > 0
    side = side & seeded[component]
    areas = face_areas(surface)[side]
    if areas.sum() > _SMALL * component_areas(surface)[seeded].sum() or links.cost(side) == 0:
        return False
    if not (seed[links.left] & seed[links.right]).any():
        return True
    piece = links.pieces(side)[side]
    return bool(norms(sums(piece, areas[:, None] * face_normals(surface)[side])).sum() >= _FLAT * areas.sum())


def _cells(surface: Surface, links: Links, seeds: Indices, necks: list[Neck], stop: Stop) -> Indices:
    """The parts left by the lightest necks that lie between different seeds and run through none."""
    faces = np.flatnonzero(seeds >= 0)
    within_seed = (seeds[links.left] >= 0) & ~links.between(seeds)
    necks = [neck for neck in necks if not (links.between(neck.border.part) & within_seed).any()]

    def weight_if_between(neck: Neck, inside: Mask, outside: Mask) -> float:
        here, there = seeds[faces[inside[faces]]], seeds[faces[outside[faces]]]
        separates = len(here) > 0 and len(there) > 0 and np.ptp(np.append(here, there)) > 0
        return neck.border.weight if separates else np.inf

    whole = surface.embedding.face_component[: len(seeds)]
    return [whole, *split_at_necks(surface, links, whole, necks, weight_if_between, stop)][-1]


def grown(surface: Surface, links: Links, seeds: Indices, necks: list[Neck], stop: Stop) -> Indices:
    """Seeds that have spread up to the necks between them, or else most of the way to each other."""
    walls = links.between(_cells(surface, links, seeds, necks, stop))
    steps = face_steps(surface).copy()
    steps[links.edge[walls]] = np.inf
    nearest = spread(surface, seeds, steps)

    # A border may not be pinned to a forbidden edge.
    open_border = links.between(nearest) & (~walls | (links.weight == np.inf))
    beside = np.union1d(links.left[open_border], links.right[open_border])
    to_border = face_distances(surface, steps, beside)
    to_seed = face_distances(surface, steps, np.flatnonzero(seeds >= 0))
    settled = (seeds >= 0) | ((1 - _MARGIN) * to_border > _MARGIN * to_seed)
    return np.where(settled, nearest, INDEX(-1))

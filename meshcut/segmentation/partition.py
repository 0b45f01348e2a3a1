"""Dividing a shape with no seeds: by components, at necks, and by halving."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..geometry.measures import bodies_of, face_areas
from ..kernels.arrays import INDEX, Indices, Mask
from ..kernels.progress import report
from ..kernels.stop import Stop
from ..parts_model.shapes import component_areas
from ..surface import Surface
from .halving import halved
from .links import Links
from .narrows import SPECK, Neck
from .unlabelled import adopted
from .volumes import connected_piece

_SLIM = 3.5  # up to this ratio, any neck makes a part without being asked to
_STUBBY, _SHARP = 5.6, 2.0  # and up to this ratio, one with at least this flare
_POOR = 9.0  # beyond this ratio, halving a part is better than a neck
_BULK = 0.25  # the power of the area that favours large parts, so that a leg goes before an equally slim ear

# How late a neck should split a part, given the part's faces inside and outside it; inf for never.
# Splitting elsewhere may only raise it.
Rank = Callable[[Neck, Mask, Mask], float]


def _split_by(surface: Surface, links: Links, labels: Indices, neck: Neck) -> tuple[Mask, Mask] | None:
    """The two pieces into which a neck divides the part that most of it runs through; None if it does not."""
    inside = links.between(neck.border.part) & ~links.between(labels)
    if not inside.any():
        return None
    hosts, which = np.unique(labels[links.left[inside]], return_inverse=True)
    host = labels == hosts[np.bincount(which, surface.lengths[links.edge[inside]]).argmax()]
    if not (host & neck.border.part).any() or not (host & ~neck.border.part).any():
        return None
    return host & neck.border.part, host & ~neck.border.part


def split_at_necks(
    surface: Surface, links: Links, labels: Indices, necks: list[Neck], rank: Rank, stop: Stop
) -> Iterator[Indices]:
    """Yield the labelling after each split, always taking the neck that ranks first in the parts so far."""

    def priority(neck: Neck) -> float:
        pieces = _split_by(surface, links, labels, neck)
        return rank(neck, *pieces) if pieces else np.inf

    waiting = [(priority(neck), i) for i, neck in enumerate(necks)]
    while waiting and not stop[0]:
        waiting.sort(reverse=True)
        old, i = waiting.pop()
        new = priority(necks[i])
        if new == np.inf:
            continue
        if new > old:
            waiting.append((new, i))
        elif pieces := _split_by(surface, links, labels, necks[i]):
            labels = np.where(connected_piece(surface, links, *pieces), labels.max() + 1, labels)
            yield labels


def by_size(surface: Surface, labels: Indices) -> Indices:
    """The same parts, numbered from the largest."""
    order = np.argsort(-np.bincount(labels, face_areas(surface)), kind="stable")
    return np.argsort(order).astype(INDEX)[labels]


def main_components(surface: Surface, parts: int | None) -> Indices:
    """A label for each component that is a part; -1 for specks, for cavities and for all but the `parts` largest."""
    areas = component_areas(surface)
    is_cavity = bodies_of(surface).around >= 0
    rank = np.argsort(np.lexsort((-areas, is_cavity))).astype(INDEX)
    labels = rank[surface.embedding.face_component[: surface.embedding.n_faces]]
    count = int(np.count_nonzero((areas >= SPECK * areas[~is_cavity].max()) & ~is_cavity))
    if parts is not None and (parts <= count or np.count_nonzero(labels < count) < parts):
        count = parts
    return np.where(labels < count, labels, INDEX(-1))


def split_at_best_necks(
    surface: Surface, links: Links, labels: Indices, necks: list[Neck], parts: int | None, stop: Stop
) -> Indices:
    """Split the labelled faces at every clear neck, or until there are so many parts or no necks are left."""
    areas = face_areas(surface)

    def if_ratio_under(limit: float, neck: Neck, *pieces: Mask) -> float:
        """A neck around two fingers that are parts already would cut off only a scrap, so it never ranks."""
        squared, area = neck.border.girth**2, min(areas[piece].sum() for piece in pieces)
        return squared / area ** (1 + _BULK) if squared < limit * area else np.inf

    def if_clear(neck: Neck, inside: Mask, outside: Mask) -> float:
        """Limbs that are parts already do not count as widening: without its wings, a fuselage is a tube."""
        if neck.profile.widening(surface, inside, outside).is_tube:
            return np.inf
        return if_ratio_under(_STUBBY if neck.flare >= _SHARP else _SLIM, neck, inside, outside)

    for rank in (if_clear,) if parts is None else (if_clear, partial(if_ratio_under, _POOR)):
        splits = split_at_necks(surface, links, labels, necks, rank, stop)
        while labels.max() + 1 != parts and (split := next(splits, None)) is not None:
            labels = split
    return labels


def completed(surface: Surface, links: Links, labels: Indices, parts: int | None, stop: Stop) -> Indices:
    """Halve parts until there are so many, label the specks and cavities, and number the parts from the largest."""
    while parts is not None and labels.max() + 1 < parts and not stop[0]:
        labels = halved(surface, links, labels, stop)
        report("splitting parts", int(labels.max()) + 1, parts)
    return by_size(surface, adopted(surface, links, labels))

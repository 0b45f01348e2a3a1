"""Labels for a whole surface without seeds: the cuts of all its components, made in one order."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...geometry.measures import face_areas
from ...kernels.arrays import INDEX, Floats, Indices, Mask
from ...kernels.progress import report
from ...kernels.stop import Stop
from ...kernels.threads import in_parallel
from ...parts_model.shapes import MOST_DETAIL, component_areas, usual_detail
from ...surface import Surface
from ..links import Links
from ..narrows import SPECK
from ..volumes import is_skin
from .choice import Ranking
from .inference import ranked
from .kept import kept, pooled
from .lifting import face_pieces, lifted

_FAITHFUL = 0.5  # a cut is dropped if the mesh's edges are too few to enclose its area to within this share
_CROWDED = 17  # for each unit of detail, the cuts from which the tips may have missed some


class _Split(NamedTuple):
    unclear: bool
    loss: float
    component: int
    detail: float
    cut: int


def _ranking(surface: Surface, component: int, stop: Stop) -> tuple[float, Ranking]:
    """A detail and the cuts at it. The detail doubles while so many parts are found that there may be more."""

    def rank() -> tuple[float, Ranking]:
        detail = usual_detail(surface, component)
        while True:
            shape, _, cuts = pooled(surface, component, detail, stop)
            ranking = ranked(shape, cuts)
            if ranking.clear < _CROWDED * detail or detail >= MOST_DETAIL or stop[0]:
                return detail, ranking
            detail = max(2 * detail, 1)

    return kept(surface, ("ranking", component), rank, stop)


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
    shape, layout, cuts = pooled(surface, split.component, split.detail, stop)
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

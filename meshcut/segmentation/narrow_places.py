"""`necks`."""

from functools import partial

import numpy as np

from ..curves.tracing import curves_of, cut_of
from ..errors import LimitError
from ..geometry.measures import face_areas
from ..kernels.arrays import INDEX, Indices, mask_of
from ..kernels.stop import run_stoppable
from ..parts_model.shapes import component_areas
from ..results import Cut
from ..surface import Surface, load
from ..typing import MeshLike
from .chambers import Throat, chambered_components, throats_of
from .engines import necks_under
from .links import links_of
from .narrows import SPECK
from .parts import check_count

_MOST_BYTES = 4e9  # in the labels and edge masks of the cuts


def _cut_at(surface: Surface, chamber: Indices, throat: Throat) -> Cut:
    edges = mask_of(throat.edges, surface.embedding.n_edges)
    labels = surface.by_face(np.isin(chamber, throat.side).astype(INDEX))
    return Cut(labels=labels, **vars(curves_of(surface, edges, surface.lengths, "flow")))


def necks(surface: MeshLike, *, count: int | None = None) -> list[Cut]:
    """The narrow places of a shape, best first.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    count : int, optional
        The most to return. By default, all.

    Returns
    -------
    list of Cut
        Each is an exact minimum cut, by length, between two regions that a heuristic chose on either side of it. Label
        1 is the side with less area, and the rank is by length over the root of that area. In a network of chambers, a
        throat may separate nothing by itself: its curve is that one throat, and label 1 is the smaller of its two
        chambers.

    Notes
    -----
    Cuts with only a sliver or a plain tube between them count as one. A shape that never narrows, such as a ball, a
    cone or a ring, has none. The cost is that of a few hundred passes over the mesh.

    Examples
    --------
    >>> import trimesh
    >>> outline = [[0, -3], [2, -2], [2, -1], [0.5, 0], [2, 1], [2, 2], [0, 3]]
    >>> [round(neck.weight, 6) for neck in necks(trimesh.creation.revolve(outline, sections=6))]
    [3.0]
    """
    check_count(count, "count", 0)
    surface = load(surface)
    face_areas(surface)  # refuses an abstract graph
    links = links_of(surface, surface.lengths)
    areas = component_areas(surface)
    roomy = np.flatnonzero(areas >= SPECK * areas.max())
    chambered = run_stoppable(lambda _: chambered_components(surface, roomy))

    ranked = []  # pairs of a score and what makes the cut
    for component in chambered:
        chamber, throats = run_stoppable(partial(throats_of, surface, links, component))
        for throat in throats:
            score = surface.lengths[throat.edges].sum() ** 2 / throat.area
            ranked.append((score, partial(_cut_at, surface, chamber, throat)))
    for neck in necks_under(surface, links, "length") if len(chambered) < len(roomy) else []:
        if neck.border.component not in chambered:
            make = partial(cut_of, surface, neck.border.part, "faces", surface.lengths, "flow")
            ranked.append((neck.border.score, make))
    best = sorted(ranked, key=lambda pair: pair[0])[:count]
    if len(best) * (4 * surface.n_faces + surface.embedding.n_edges) > _MOST_BYTES:
        raise LimitError(f"the {len(best):,} necks would not fit in memory; pass count=, or use segment(...).borders")
    return [make() for _, make in best]

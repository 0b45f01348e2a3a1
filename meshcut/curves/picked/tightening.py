"""`tighten`: from a rough loop to the lightest one within reach."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ...embedding import Embedding, sides
from ...errors import InputError, warn
from ...geometry.measures import face_areas, triangles
from ...kernels.arrays import INDEX, Floats, Indices, Mask, indices_of
from ...kernels.search import shortest_paths
from ...kernels.stop import run_stoppable
from ...kernels.union_find import connected_labels
from ...results import Curves, Cut, Geodesics
from ...solvers.flow import graph_of, minimum_cut
from ...solvers.solution import TIE
from ...surface import Surface, load
from ...typing import CycleLike, MeshLike, Picks, Weights
from ..classes import lightest_of_class, seconds_to_search, warn_if_unsettled
from ..selections import even_subgraph
from ..selections.seeds import check_distance
from ..tracing import curves_of, cut_of
from ..weights import checked_weights
from .rough_loops import rough_loop, warn_if_not_homotopic


class _Sides(NamedTuple):
    """The regions into which a loop divides the faces."""

    region: Indices  # by face
    side: Indices  # by region: twice its component, plus its label


def _sides_of(surface: Surface, edges: Mask, known: Cut | None) -> _Sides | None:
    """None unless the edges divide the surface. The smaller side gets label 1, unless the labels are known."""
    embedding = surface.embedding
    inner = edges & ~embedding.boundary
    n, region = sides(embedding, edges | embedding.boundary)
    left, right = region[embedding.shores[inner].T]
    # Each region has two copies, and a step across the loop changes copy. The two meet if the loop does not divide.
    sheet = connected_labels(2 * n, np.append(left, left + n), np.append(right + n, right))[1].reshape(2, n)
    if len(left) == 0 or (sheet[0] == sheet[1]).any():
        return None
    side = np.empty(n, region.dtype)
    side[region] = 2 * embedding.face_component
    side += sheet[0] > sheet[1]
    region = region[: embedding.n_faces]
    if known is None:
        area = np.bincount(side[region], face_areas(surface), 2 * embedding.n_components)
        side ^= (area[1::2] > area[0::2])[side >> 1]
    else:
        side[region] = side[region] & ~1 | known.labels[surface.numbering.face_id]
    return _Sides(region, side)


def _distances(surface: Surface, edges: Mask, radius: float) -> Floats:
    """By vertex, the distance from a loop along edges; inf beyond the radius."""
    embedding = surface.embedding
    return shortest_paths(embedding.graph, surface.lengths, embedding.ends[edges].ravel(), radius).distance


def _relabelled(embedding: Embedding, label: Mask, free: Mask, weights: Floats, distance: Floats) -> Mask:
    """The labels after a minimum cut in a graph of the free faces alone, with nodes 0 and 1 for the rest."""
    faces, node = indices_of(free), label.astype(INDEX)
    if len(faces) == 0:
        return label
    node[faces] = 2 + np.arange(len(faces))
    beside = np.append(free, np.zeros(embedding.n_holes, bool)).take(embedding.face)
    edges = np.flatnonzero((beside[0::2] | beside[1::2]) & ~embedding.boundary)
    # A tie goes to the nearest loop, so that one on a cylinder does not wander.
    away = distance.take(embedding.tail[2 * edges]) + distance.take(embedding.tail[2 * edges + 1])
    costs = weights[edges] * (1 + (1 - TIE) * away / (away.max(initial=0) or 1.0))
    graph, nodes = graph_of(2 + len(faces), *node[embedding.shores[edges].T]), np.arange(2 + len(faces))
    return run_stoppable(lambda stop: minimum_cut(graph, costs, nodes == 0, nodes == 1, stop))[node]


def _cut_in_band(
    surface: Surface, edges: Mask, parts: _Sides, within: float | None, weights: Floats, smooth: bool
) -> Cut:
    """The minimum cut that keeps the labels of the faces out of reach."""
    reach = _radius(surface, edges) if within is None else within
    distance = _distances(surface, edges, 2 * reach if within is None else reach)
    a, b, c = distance.take(triangles(surface).T)
    far = np.maximum(np.maximum(a, b), c)
    depth, deepest = np.zeros(len(parts.side)), np.zeros(parts.side.max() + 1)
    np.maximum.at(depth, parts.region, far)
    np.maximum.at(deepest, parts.side, depth)
    deepest = deepest[parts.side]

    # A loop that can reach the end of its limb would vanish there. Shallower regions are curls, and may.
    holds = depth >= np.minimum(deepest, reach) / 2
    if within is not None:
        holds &= np.isfinite(deepest)
    limit = np.where(holds, np.minimum(depth / 2, reach), reach)[parts.region]
    free = (far <= limit) & (limit > 0) & np.isfinite(far)
    chosen = _relabelled(surface.embedding, (parts.side & 1).astype(bool)[parts.region], free, weights, distance)
    is_held = within is not None and bool(depth[holds].any())
    if is_held:
        warn(
            f"a whole side of the loop is within {within:.6g} of it, so the loop could shrink to nothing; it was moved "
            f"at most {depth[holds].max() / 2:.6g} that way, which is half the way; choose a smaller within="
        )
    cut = cut_of(surface, chosen, "faces", weights, "flow", 0.0 if is_held else None)
    if not smooth or cut.weight == math.inf:
        return cut
    from ..smooth import smooth_cut

    seeds = ~free & ~chosen, ~free & chosen
    return run_stoppable(partial(smooth_cut, surface, cut, seeds, weights, centre=False))


def _radius(surface: Surface, edges: Mask) -> float:
    """That of a circle as long as the longest loop."""
    lines = curves_of(surface, edges, surface.lengths, "given").polylines
    return max(float(np.linalg.norm(np.diff(line, axis=0), axis=1).sum()) for line in lines) / (2 * math.pi)


def _by_class(
    surface: Surface, edges: Mask, within: float | None, weights: Floats, seconds: float
) -> tuple[Curves, Floats]:
    """The lightest homologous curves in reach; the loop itself if it is one of them. Also the weights in reach."""
    costs = weights
    if within is not None:
        near = np.isfinite(_distances(surface, edges, within)).take(surface.embedding.tail)
        costs = np.where(near[0::2] & near[1::2] if within else edges, weights, np.inf)
    found = lightest_of_class(surface, edges, costs, seconds=seconds)
    if found.exact and weights[edges].sum() * TIE <= found.weight:
        found = curves_of(surface, edges, weights, found.method)
    return found, costs


def tighten(
    surface: MeshLike,
    loop: CycleLike | Geodesics | Picks,
    *,
    within: float | None = None,
    weights: Weights = "length",
    time_limit: float | None = None,
    smooth: bool = False,
) -> Cut | Curves:
    """Move a rough loop to the lightest one within reach.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    loop : CycleLike, Geodesics or Picks
        `Curves`, `Geodesics`, a loop of vertices (k,), vertex pairs (k, 2), an edge mask, or points (k, 3), which are
        joined in order.
    within : float, optional
        No vertex of the result is farther than this from the loop, measured along edges. Without it, a loop around a
        limb moves by its radius (its length over 2π), and at most half the way to the end of the limb. A loop around
        or through a handle may move anywhere.
    weights : str or (E,) array, default "length"
        What an edge costs: a name that `edge_weights` knows, or a value for each row of `surface.edges`. 0 is allowed,
        and `inf` forbids the edge.
    time_limit : float, optional
        For a loop around or through handles: after so many seconds the best found is returned, with `exact=False` and
        a `lower_bound`. Without a limit, that happens after a minute, with a warning.
    smooth : bool, default False
        Find the lightest loop on the surface itself, across the faces that lie within reach. It is within about 0.5%,
        which is not proved, and never heavier than the one along edges.

    Returns
    -------
    Cut or Curves
        A loop that divides the surface becomes the minimum `Cut` within reach, with label 1 on the smaller side; a
        `Cut` keeps its labels. Any other loop becomes the lightest `Curves` of its homology class. A result
        that is not homotopic to the loop comes with a warning.

    Notes
    -----
    If `within` takes in a whole side, the loop stops half way, with a warning and `exact=False`. A dividing loop costs
    a search and a flow in the band around it, and any other as much as `min_homologous`.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> vase = trimesh.creation.revolve([(0, 0), (3, 0), (2, 1), (1, 2), (2, 3), (3, 4), (0, 4)], sections=6)
    >>> rough = [(2, 0, 1), (-1, 1.7, 3), (-1, -1.7, 1)]
    >>> round(meshcut.tighten(vase, rough).length, 6)
    6.0
    """
    if within is not None:
        check_distance(within, "within")
        within = float(within)
    seconds = seconds_to_search(time_limit)
    surface = load(surface)
    surface.mesh  # noqa: B018  (refuses a surface without coordinates)
    rough, costs = rough_loop(surface, loop), checked_weights(surface, weights)
    edges = rough.edges
    if not edges.any():
        raise InputError("loop is empty, or runs back over itself; give one that goes around something")
    parts = _sides_of(surface, edges, loop if isinstance(loop, Cut) else None)
    if parts is None:
        found, costs = _by_class(surface, even_subgraph(surface, edges, "loop"), within, costs, seconds)
    else:
        found = _cut_in_band(surface, edges, parts, within, costs, smooth)
    if found.weight == math.inf:
        raise InputError("every loop within reach has an edge of weight inf; allow more edges, or a larger within=")
    if parts is None:
        warn_if_unsettled(found, time_limit)
    if parts is None and smooth:
        from ..smooth import smooth_class

        found = run_stoppable(partial(smooth_class, surface, found, costs, connected=False, centre=False), seconds)
    warn_if_not_homotopic(surface, loop, rough, found)
    return found

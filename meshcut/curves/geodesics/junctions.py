"""What keeps a graph of seams the same graph when it is straightened.

Its junctions stay. Between them, geodesics that are found one by one may cross, or bend around the same vertex
or a hole's rim, and a cut along them would then part the surface. Such branches are found here.
The borders of a segmentation count as such a graph even if they are separate loops, and must also stay near.
"""

from dataclasses import dataclass

import numpy as np

from ...geometry.vectors import norms, polyline_length
from ...kernels.arrays import Array, Floats, Indices, Longs, Mask, mask_of
from ...results import Curves, Cut
from ...surface import Surface
from .flips import Straightened
from .stretches import Stretch

_TOUCH = 1e-4  # as a share of a typical edge; above the nudge that flat faces get
_NEAR = 0.15  # how far a border may slide, as a share of its length
_SEAMS = "tightening"  # the `method` of the seams of `cut_to_disk`, which may be a single path


@dataclass(frozen=True, eq=False)
class SeamGraph:
    pinned: Mask  # by vertex; at first the junctions
    rims: Indices  # (k, 2) the edges of holes that it must keep off
    touch: float  # the distance at which two branches meet
    stays_near: bool  # whether a branch that slides far is pinned, so that the parts on its two sides remain


def seam_graph(surface: Surface, curves: Curves) -> SeamGraph | None:
    """None for curves that are free to pass each other: those without a junction, a `Cut`, or a single walk."""
    embedding, edges = surface.embedding, curves.edge_indices
    vertices, degrees = np.unique(embedding.ends[edges], return_counts=True)
    is_graph = not isinstance(curves, Cut) and len(curves.polylines) > 1 and bool((degrees > 2).any())
    if len(edges) == 0 or not (is_graph or curves.are_borders or curves.method == _SEAMS):
        return None
    rims = embedding.ends[:0] if embedding.boundary[edges].any() else embedding.ends[embedding.boundary]
    pinned = mask_of(np.append(vertices[degrees != 2], rims), embedding.n_vertices)
    return SeamGraph(pinned, rims, _TOUCH * float(np.median(surface.lengths[edges])), curves.are_borders)


def _share(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.zeros(len(part)), where=whole > 0).clip(0, 1)


def _gaps(first: Floats, second: Floats) -> Floats:
    """The distance between each two segments, given as (k, 2, 3)."""
    u, v, w = first[:, 1] - first[:, 0], second[:, 1] - second[:, 0], first[:, 0] - second[:, 0]
    uu, uv, vv, uw, vw = (np.vecdot(a, b) for a, b in ((u, u), (u, v), (v, v), (u, w), (v, w)))
    s = _share(uv * vw - vv * uw, uu * vv - uv * uv)
    t = _share(vw + s * uv, vv)
    s = _share(t * uv - uw, uu)
    return np.linalg.norm(w + s[:, None] * u - t[:, None] * v, axis=1)


def _near_pairs(segments: Floats, touch: float) -> tuple[Longs, Longs]:
    """The pairs of different segments that touch, in one order or both."""
    from scipy.spatial import KDTree

    middles, lengths = segments.mean(axis=1), np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1)
    around = KDTree(middles).query_ball_point(middles, lengths + touch)  # the longer of two finds the other
    a, b = np.repeat(np.arange(len(around)), [len(found) for found in around]), np.concatenate(around)
    near = (a != b) & (_gaps(segments[a], segments[b]) <= touch)
    return a[near], b[near]


def _steps(values: Array) -> Array:
    return np.stack([values[:-1], values[1:]], axis=1)


def _has_slid(surface: Surface, stretch: Stretch, points: Floats) -> bool:
    from scipy.spatial import KDTree

    before = surface.points[list(stretch.vertices)]
    way = np.append(0, norms(np.diff(points, axis=0)).cumsum())
    samples = np.stack([np.interp(np.linspace(0, way[-1], 100), way, axis) for axis in points.T], axis=1)
    return bool(KDTree(samples).query(before)[0].max() > _NEAR * polyline_length(before))


def crowded(surface: Surface, graph: SeamGraph, branches: dict[Stretch, Straightened]) -> list[Stretch]:
    """The branches that have collapsed or slid, or that meet a rim, a branch or themselves anywhere but at a pin."""
    segments, pins = [surface.points[graph.rims]], [graph.rims]
    owners, along = [np.full(len(graph.rims), -1)], [np.zeros((len(graph.rims), 2))]
    for i, (stretch, (points, _, _)) in enumerate(branches.items()):
        segments.append(_steps(points))
        pins.append(_steps(np.r_[stretch.vertices[0], np.full(len(points) - 2, -1), stretch.vertices[-1]]))
        owners.append(np.full(len(points) - 1, i))
        along.append(_steps(np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())))
    pin, owner, way = np.vstack(pins), np.concatenate(owners), np.vstack(along)

    a, b = _near_pairs(np.vstack(segments), graph.touch)
    shared = ((pin[a, :, None] == pin[b, None]) & (pin[a, :, None] >= 0)).sum(axis=(1, 2))
    between = np.maximum(way[a, 0] - way[b, 1], way[b, 0] - way[a, 1])
    meet = (shared != 1) & ((owner[a] != owner[b]) | (between > 2 * graph.touch))
    guilty = set(owner[np.append(a[meet], b[meet])].tolist())
    if graph.stays_near:
        guilty |= {
            i for i, (stretch, found) in enumerate(branches.items()) if _has_slid(surface, stretch, found.points)
        }
    return [stretch for i, (stretch, found) in enumerate(branches.items()) if i in guilty or found.collapsed]

"""Caps that follow a piece just under its surface, for one that no cap across its rims can give a volume.

The inside of a cup or the wall of a bore is such a piece. It becomes a *liner*.
"""

import numpy as np

from ...geometry.groups import means
from ...geometry.intersections import intersections
from ...geometry.triangles import vertex_normals
from ...geometry.vectors import norms
from ...kernels.arrays import Array, Floats, Longs, Mask, mask_of
from ..draft import Draft
from .borders import HOLE, BorderDarts
from .filling import Filling, roughness
from .filling.refinement import Refined, without_chords

_DEPTH = 0.5  # in edge lengths
_HALVINGS = 5  # of the depth, where the solid is thinner


def can_be_lined(darts: BorderDarts, piece: Longs, label: Longs, wanted: Mask) -> Mask:
    """Those of the `wanted` pieces that have simple loops for rims, with one label beyond. No two are neighbours.

    `piece` and `label` are by face.
    """
    reverse = np.arange(len(darts.side)) ^ 1
    own = darts.beside(piece)
    other = own[reverse]
    label_beyond = darts.beside(label, reverse)
    is_plain = (darts.next[darts.next ^ 1] == reverse) & (other != HOLE) & (own != other)
    sizes = np.bincount(piece, minlength=len(wanted))
    chosen = np.zeros(len(wanted), bool)
    for one in sorted(np.flatnonzero(wanted & (sizes > 1)).tolist(), key=sizes.__getitem__):
        rim = np.flatnonzero(own == one)
        chosen[one] = len(np.unique(label_beyond[rim])) == 1 and is_plain[rim].all() and not chosen[other[rim]].any()
    return chosen


def _sunk(closed: Draft, copy: Refined, rim_points: Longs) -> Floats:
    """The points of a copy of some faces, sunk as deep as the solid has room for. Its first are the draft's rim."""
    points, triangles, _ = copy
    n_rim, n_vertices = len(rim_points), len(closed.vertices)
    tails, heads = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    depth = _DEPTH * means(tails, norms(points[tails] - points[heads]), len(points))
    depth[:n_rim] = 0
    inward = -vertex_normals(points, triangles)
    faces = np.append(rim_points, n_vertices + np.arange(n_rim, len(points)))[triangles]
    for _ in range(_HALVINGS):
        sunk = np.vstack([closed.vertices, points + depth[:, None] * inward])
        crossing = intersections(sunk, faces, closed.faces).tested
        if len(crossing) == 0:
            break
        depth[mask_of(triangles[crossing], len(points))] /= 2
    return points + depth[:, None] * inward + roughness(points, len(points))


def liners(closed: Draft, opened: Draft, faces: Longs, piece: Array, darts: BorderDarts, rim: Longs) -> Filling:
    """A sunk copy of some faces of opened pieces, around which the darts `rim` run. `piece` is by opened vertex."""
    from scipy import spatial

    vertex = np.append(darts.start[rim], np.setdiff1d(faces, darts.start[rim]))
    row = np.empty(len(opened.vertices), np.int64)
    row[vertex] = np.arange(len(vertex))
    copy = without_chords(Refined(opened.vertices[vertex], row[faces], vertex), np.zeros(len(rim), bool))
    cap = piece[copy.origin]

    by_piece = np.column_stack([copy.points, 4 * np.ptp(copy.points) * cap])  # so that the nearest is of the same piece
    _, near_rim = spatial.KDTree(by_piece[: len(rim)]).query(by_piece)
    near_rim[: len(rim)] = np.arange(len(rim))
    return Filling(_sunk(closed, copy, darts.point[rim]), copy.triangles, cap, near_rim, np.zeros(len(cap), bool))

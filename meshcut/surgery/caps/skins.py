"""Walls that follow a piece just under its surface, for one that no wall across its rims can give a volume.

The inside of a cup or the wall of a bore is such a piece. It becomes a liner.
"""

import numpy as np

from ...geometry.groups import means
from ...geometry.triangles import vertex_normals
from ...geometry.vectors import norms
from ...kernels.arrays import Array, Longs, Mask
from ..draft import Draft
from .borders import HOLE, Darts
from .crossings import crossings, shaken
from .membranes import Membranes, without_chords

_DEPTH = 0.5  # in edge lengths
_HALVINGS = 5  # of the depth, where the solid is thinner


def skinnable(darts: Darts, piece: Longs, label: Longs, wanted: Mask) -> Mask:
    """Those of the `wanted` pieces that have simple loops for rims, with one label beyond. No two are neighbours.

    `piece` and `label` are by face.
    """
    dart = np.arange(len(darts.side))
    own, other = piece[darts.side // 3], piece[darts.side[dart ^ 1] // 3]
    beyond = np.where(darts.side[dart ^ 1] == HOLE, HOLE, label[darts.side[dart ^ 1] // 3])
    plain = (darts.next[darts.next ^ 1] == dart ^ 1) & (beyond != HOLE) & (own != other)
    chosen, sizes = np.zeros(len(wanted), bool), np.bincount(piece, minlength=len(wanted))
    for one in sorted(np.flatnonzero(wanted & (sizes > 1)).tolist(), key=sizes.__getitem__):
        rim = np.flatnonzero((own == one) & (darts.side != HOLE))
        chosen[one] = len(np.unique(beyond[rim])) == 1 and plain[rim].all() and not chosen[other[rim]].any()
    return chosen


def skins(opened: Draft, faces: Longs, piece: Array, rim: Longs) -> Membranes:
    """A copy of some faces of pieces, sunk into the solid but for the `rim`, whose vertices are the places.

    `piece` is by vertex, and numbers the walls.
    """
    from scipy import spatial

    vertex = np.append(rim, np.setdiff1d(faces, rim))
    slot = np.empty(len(opened.vertices), np.int64)
    slot[vertex] = np.arange(len(vertex))
    points, triangles, wall = opened.vertices[vertex], slot[faces], piece[vertex]
    points, triangles, origin = without_chords(points, triangles, np.zeros(len(rim), bool))
    tails, heads = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    depth = _DEPTH * means(tails, norms(points[tails] - points[heads]), len(points))
    depth[: len(rim)] = 0
    inward = -vertex_normals(points, triangles)
    for _ in range(_HALVINGS):
        sunk = shaken(points + depth[:, None] * inward, len(rim), depth)
        crossing = crossings(sunk[triangles], opened.vertices, opened.faces).n_faces > 0
        if not crossing.any():
            break
        depth[triangles[crossing]] /= 2
    apart = np.column_stack([points, 4 * np.ptp(points) * wall[origin]])
    _, place = spatial.KDTree(apart[: len(rim)]).query(apart)
    place[: len(rim)] = np.arange(len(rim))
    return Membranes(points + depth[:, None] * inward, triangles, wall[origin], place)

"""Caps that follow a piece just under its surface, for one that no cap across its rims can give a volume.

The inside of a cup or the wall of a bore is such a piece. It becomes a *liner*. Where one lies at the bottom of
another, the outer one's cap passes under both.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.groups import means
from ...geometry.intersections import intersections
from ...geometry.triangles import vertex_normals
from ...geometry.vectors import norms
from ...kernels.arrays import Floats, Longs, Mask, mask_of
from .borders import HOLE, BorderDarts
from .filling import Filling, roughness
from .filling.refinement import Refined, without_chords

_DEPTH = 0.5  # in edge lengths
_HALVINGS = 10  # of the depth, where the solid is thinner
_LAYERS = 4


class LinerLayer(NamedTuple):
    """Liners of which no two are neighbours."""

    rim: Longs  # the darts that have a liner on their left and its host on their right, ascending
    liner: Longs  # by piece: the liner whose cap passes under it, or -1


def liner_layers(darts: BorderDarts, piece: Longs, label: Longs, wanted: Mask) -> list[LinerLayer]:
    """The liners among the `wanted` pieces, the outermost layer first. `piece` and `label` are by face.

    A liner has simple loops for rims, with one label beyond them, not counting the liners that it holds.
    """
    reverse = np.arange(len(darts.side)) ^ 1
    own = darts.beside(piece)
    other = own[reverse]
    label_beyond = darts.beside(label, reverse)
    is_plain = (darts.next[darts.next ^ 1] == reverse) & (other != HOLE) & (own != other)
    sizes = np.bincount(piece, minlength=len(wanted))
    outermost = np.full(len(wanted), -1)  # by piece: the outermost liner so far that it is, or lies in
    layers: list[LinerLayer] = []
    for _ in range(_LAYERS):
        is_inner = outermost >= 0
        liner = np.full(len(wanted), -1)
        rims = []
        for one in sorted(np.flatnonzero(wanted & ~is_inner & (sizes > 1)).tolist(), key=sizes.__getitem__):
            around = np.flatnonzero(own == one)
            rim = around[~is_inner[other[around]]]
            held = np.isin(outermost, outermost[other[np.setdiff1d(around, rim)]])
            is_enclosed = (held[other] | (other == one))[held[own]].all()
            has_one_host = len(np.unique(label_beyond[rim])) == 1 and (liner[other[rim]] < 0).all()
            if is_plain[around].all() and is_enclosed and has_one_host:
                liner[held] = liner[one] = one
                rims.append(rim)
        if not rims:
            break
        outermost = np.where(liner >= 0, liner, outermost)
        layers.insert(0, LinerLayer(np.sort(np.concatenate(rims)), liner))
    return layers


def _sunk(copy: Refined, rim: Longs, points: Floats, obstacles: Longs) -> Floats:
    """The points of a copy of some faces, sunk as deep as there is room. Its first vertices are the `rim` points."""
    own, triangles, _ = copy
    tails, heads = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    depth = _DEPTH * means(tails, norms(own[tails] - own[heads]), len(own))
    depth[: len(rim)] = 0
    inward = -vertex_normals(own, triangles)
    faces = np.append(rim, len(points) + np.arange(len(rim), len(own)))[triangles]
    for _ in range(_HALVINGS):
        crossing = intersections(np.vstack([points, own + depth[:, None] * inward]), faces, obstacles).tested
        if len(crossing) == 0:
            break
        depth[mask_of(triangles[crossing], len(own))] /= 2
    return own + depth[:, None] * inward + roughness(own, len(own))


def liner_caps(points: Floats, faces: Longs, liner: Longs, rim: Longs, obstacles: Longs) -> Filling:
    """A copy of some faces, sunk but for the `rim` points so that it meets no obstacle. `liner` is by face."""
    from scipy import spatial

    used = np.append(rim, np.setdiff1d(faces, rim))
    row = np.empty(len(points), np.int64)
    row[used] = np.arange(len(used))
    liner_of_row = np.empty(len(used), np.int64)
    liner_of_row[row[faces]] = liner[:, None]
    copy = without_chords(Refined(points[used], row[faces], np.arange(len(used))), np.zeros(len(rim), bool))
    cap = liner_of_row[copy.origin]

    by_liner = np.column_stack([copy.points, 4 * np.ptp(copy.points) * cap])  # so that the nearest is of the same liner
    _, near_rim = spatial.KDTree(by_liner[: len(rim)]).query(by_liner)
    near_rim[: len(rim)] = np.arange(len(rim))
    return Filling(_sunk(copy, rim, points, obstacles), copy.triangles, cap, near_rim, np.zeros(len(cap), bool))

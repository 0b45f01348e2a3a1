"""The volumes of closed pieces, and moving their walls until each has some."""

from typing import NamedTuple

import numpy as np

from ...geometry.nesting import windings_of_shells
from ...geometry.triangles import area_vectors, volumes_and_areas
from ...geometry.vectors import resolution
from ...kernels.arrays import Floats, Longs, Mask
from ...kernels.stop import Stop
from ..draft import Draft, components_of
from .borders import HOLE

_THICKNESS = 0.05  # of a piece that is given a volume, in its edges
_ROUNDS = 30


class Solids(NamedTuple):
    """The components of a capped draft."""

    of_vertex: Longs
    volume: Floats
    least: Floats  # the volume that rounding to float32 cannot turn negative
    wanted: Floats  # that of a thin but real piece

    @property
    def empty(self) -> Mask:
        return self.volume <= self.least


def _origins(draft: Draft, solid: Longs, count: int) -> Floats:
    origins = np.zeros((count, 3))
    origins[solid] = draft.vertices
    return origins


def solids_of(draft: Draft, n_old: int) -> Solids:
    """Measure a draft whose first `n_old` faces are not caps."""
    solid = components_of(draft)
    by_face, origins = solid[draft.faces[:, 0]], _origins(draft, solid, solid.max() + 1)
    (outer, area), (inner, cap_area) = (
        volumes_and_areas(draft.vertices, draft.faces[rows], by_face[rows], origins)
        for rows in (slice(n_old), slice(n_old, None))
    )
    edge = np.sqrt(area / np.bincount(by_face[:n_old], minlength=len(area)).clip(min=1))
    least = np.minimum(resolution(draft.vertices) * (area + cap_area) / 4, _THICKNESS * edge * area / 4)
    share = np.abs((outer + inner).sum()) * area / (2 * area.sum() or 1)
    return Solids(solid, outer + inner, least, np.maximum(np.minimum(_THICKNESS * edge * area, share), 2 * least))


def with_hollows(draft: Draft, solids: Solids, of_cavity: Mask) -> Solids:
    """The solids, with each empty one `of_cavity` joined to the smallest other around it, or else to the largest."""
    hollow = of_cavity & solids.empty
    if not hollow.any():
        return solids
    n = len(hollow)
    shell = solids.of_vertex[draft.faces[:, 0]]
    inner, outer, number = windings_of_shells(draft.vertices, draft.faces, shell, np.flatnonzero(hollow))
    holding = np.flatnonzero((number > 0) & ~of_cavity[outer])
    smallest_last = holding[np.argsort(-solids.volume[outer[holding]])]
    owner = np.where(hollow, np.where(of_cavity, -np.inf, solids.volume).argmax(), np.arange(n))
    owner[inner[smallest_last]] = outer[smallest_last]
    volume, least = (np.bincount(owner, values, n).astype(float) for values in (solids.volume, solids.least))
    return Solids(owner[solids.of_vertex], volume, least, np.maximum(solids.wanted, 2 * least))


def inflated(draft: Draft, n_old: int, solids: Solids, bound: Mask, point: Longs, stop: Stop) -> tuple[Floats, Solids]:
    """The least move of the walls' points that gives each `bound` solid a volume, and the solids after it.

    `point` is, by vertex, the point that may move, or `HOLE`. Both copies move together, so the sum is kept. Volumes
    are cubic in the points, and the steps are Gauss-Newton's.
    """
    from scipy import sparse
    from scipy.sparse import linalg

    caps, vertices, origins = draft.faces[n_old:], draft.vertices.copy(), _origins(draft, solids.of_vertex, len(bound))
    owner, free = solids.of_vertex[caps[:, 0]], point != HOLE
    face, corner = np.nonzero(free[caps])
    entries = (owner[face].repeat(3), (3 * point[caps[face, corner], None] + [0, 1, 2]).ravel())
    moves, volume, held = np.zeros((point.max() + 1, 3)), solids.volume, np.zeros(len(bound), bool)
    uncapped = volume - volumes_and_areas(vertices, caps, owner, origins)[0]
    for _ in range(_ROUNDS):
        empty = bound & (volume <= solids.least)
        if not empty.any() or stop[0]:
            break
        held |= empty
        rows = np.flatnonzero(held & (volume < 2 * solids.wanted))
        gradients = area_vectors(vertices, caps)[face].ravel() / 3
        slopes = sparse.csr_array((gradients, entries), (len(volume), moves.size))[rows]
        scale = 1 / np.maximum(linalg.norm(slopes, axis=1), np.finfo(float).tiny ** 0.25)
        lack = (solids.wanted - volume)[rows].clip(min=0)
        moves += linalg.lsqr(sparse.diags_array(scale) @ slopes, scale * lack, iter_lim=200)[0].reshape(-1, 3)
        vertices[free] = draft.vertices[free] + moves[point[free]]
        volume = uncapped + volumes_and_areas(vertices, caps, owner, origins)[0]
    return moves, solids._replace(volume=volume)

"""The volumes of closed pieces, and moving their caps until each has some."""

from typing import NamedTuple

import numpy as np

from ...geometry.groups import sums
from ...geometry.nesting import windings_of_shells
from ...geometry.triangles import area_vectors, volumes_and_areas
from ...geometry.vectors import resolution
from ...kernels.arrays import Floats, Longs, Mask
from ...kernels.union_find import vertex_components
from ..draft import Draft

FIXED = -1  # in place of a point that may move

_THICKNESS = 0.05  # of a piece that is given a volume, in its edges
_ROUNDS = 30


class SolidVolumes(NamedTuple):
    """The components of a capped draft."""

    of_vertex: Longs
    volume: Floats
    least: Floats  # the volume that rounding to float32 cannot turn negative
    wanted: Floats  # that of a thin but real piece

    @property
    def is_empty(self) -> Mask:
        return self.volume <= self.least


def _apexes(draft: Draft, solid: Longs, count: int) -> Floats:
    """A vertex of each solid."""
    vertex = np.zeros(count, np.int64)
    vertex[solid] = np.arange(len(solid))
    return draft.vertices[vertex]


def joined_by_caps(draft: Draft, n_old: int, piece: Longs, vertex_of: Longs) -> Longs:
    """By vertex of a capped draft, its component, given each opened vertex's piece and what it has become."""
    n_pieces = piece.max() + 1
    node = np.full(len(draft.vertices), -1)
    node[vertex_of] = piece
    is_new = node < 0
    n_nodes = n_pieces + np.count_nonzero(is_new)
    node[is_new] = np.arange(n_pieces, n_nodes)
    merged = np.flatnonzero(node[vertex_of] != piece)  # one vertex has come of two pieces
    links = np.stack([piece[merged], piece[merged], node[vertex_of[merged]]], axis=1)
    return vertex_components(n_nodes, np.vstack([node[draft.faces[n_old:]], links])).astype(np.int64).take(node)


def solids_of(draft: Draft, n_old: int, solid: Longs) -> SolidVolumes:
    """Measure a draft whose first `n_old` faces are not caps. `solid` is the component of each vertex."""
    by_face = solid.take(draft.faces[:, 0])
    apexes = _apexes(draft, solid, solid.max() + 1)
    volume, area = volumes_and_areas(draft.vertices, draft.faces[:n_old], by_face[:n_old], apexes)
    cap_volume, cap_area = volumes_and_areas(draft.vertices, draft.faces[n_old:], by_face[n_old:], apexes)
    volume += cap_volume

    edge = np.sqrt(area / np.bincount(by_face[:n_old], minlength=len(area)).clip(min=1))
    thin = _THICKNESS * edge * area
    least = np.minimum(resolution(draft.vertices) * (area + cap_area), thin) / 4
    fair_share = np.abs(volume.sum()) * area / (2 * area.sum() or 1)
    return SolidVolumes(solid, volume, least, np.maximum(np.minimum(thin, fair_share), 2 * least))


def with_hollows(draft: Draft, solids: SolidVolumes, of_cavity: Mask) -> SolidVolumes:
    """The solids, with each empty one `of_cavity` joined to the smallest other around it, or else to the largest."""
    is_hollow = of_cavity & solids.is_empty
    if not is_hollow.any():
        return solids
    count = len(is_hollow)
    shell = solids.of_vertex[draft.faces[:, 0]]
    inner, outer, number = windings_of_shells(draft.vertices, draft.faces, shell, np.flatnonzero(is_hollow))
    holding = np.flatnonzero((number > 0) & ~of_cavity[outer])
    smallest_last = holding[np.argsort(-solids.volume[outer[holding]])]
    largest = np.where(of_cavity, -np.inf, solids.volume).argmax()
    owner = np.where(is_hollow, largest, np.arange(count))
    owner[inner[smallest_last]] = outer[smallest_last]

    least = sums(owner, solids.least, count)
    wanted = np.maximum(solids.wanted, 2 * least)
    return SolidVolumes(owner[solids.of_vertex], sums(owner, solids.volume, count), least, wanted)


def inflated(
    draft: Draft, n_old: int, solids: SolidVolumes, is_sealed: Mask, point: Longs
) -> tuple[Floats, SolidVolumes]:
    """The least move of the caps' points that gives each sealed solid a volume, and the solids after it.

    `point` is, by vertex, the point that may move, or `FIXED`. Both copies move together, so the sum is kept. Volumes
    are cubic in the points, and the steps are Gauss-Newton's.
    """
    from scipy import sparse
    from scipy.sparse import linalg

    caps = draft.faces[n_old:]
    owner = solids.of_vertex[caps[:, 0]]
    apexes = _apexes(draft, solids.of_vertex, len(is_sealed))
    without_caps = solids.volume - volumes_and_areas(draft.vertices, caps, owner, apexes)[0]

    is_free = point != FIXED
    face, corner = np.nonzero(is_free[caps])
    coordinates = 3 * point[caps[face, corner], None] + np.arange(3)
    entries = owner[face].repeat(3), coordinates.ravel()  # of the Jacobian of the volumes

    vertices = draft.vertices.copy()
    moves = np.zeros((point.max() + 1, 3))
    volume = solids.volume
    was_empty = np.zeros(len(is_sealed), bool)
    for _ in range(_ROUNDS):
        is_empty = is_sealed & (volume <= solids.least)
        if not is_empty.any():
            break
        was_empty |= is_empty
        rows = np.flatnonzero(was_empty & (volume < 2 * solids.wanted))
        gradients = area_vectors(vertices, caps)[face].ravel() / 3
        jacobian = sparse.csr_array((gradients, entries), (len(volume), moves.size))[rows]
        scale = 1 / np.maximum(linalg.norm(jacobian, axis=1), np.finfo(float).tiny ** 0.25)
        lack = (solids.wanted - volume)[rows].clip(min=0)
        moves += linalg.lsqr(sparse.diags_array(scale) @ jacobian, scale * lack, iter_lim=200)[0].reshape(-1, 3)
        vertices[is_free] = draft.vertices[is_free] + moves[point[is_free]]
        volume = without_caps + volumes_and_areas(vertices, caps, owner, apexes)[0]
    return moves, solids._replace(volume=volume)

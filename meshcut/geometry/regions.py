"""The regions into which a smooth result divides a surface, and their labels."""

from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..kernels.arrays import Array, Floats, Indices, Longs, Mask, indices_of, mask_of
from ..kernels.union_find import connected_labels
from ..repair.sides import following, pair_sides
from ..results import Cut, Segmentation, Track
from ..surface import Surface
from .inlay import Inlay, inlay
from .vectors import norms

_SPLIT_FACE = 1e-6  # the vote of a face that a curve enters, beside that of a whole one


class Regions(NamedTuple):
    """A mesh in which the borders of a labelling are edges. It has the kept faces in their order, and more."""

    vertices: Floats
    faces: Longs
    face_map: Longs  # to the surface
    labels: Longs  # by face


def tracks_of_borders(result: Cut | Segmentation) -> list[Track]:
    return result.tracks if isinstance(result, Cut) else result.borders.tracks


def refined(surface: Surface, result: Cut | Segmentation) -> Regions:
    """The surface with the borders of a smooth result inlaid, and the true label of each face."""
    mesh = surface.mesh
    tracks = tracks_of_borders(result)
    kept = np.flatnonzero(mesh.kept)
    inlaid = inlay(mesh.vertices, mesh.faces[kept], tracks)
    vertices = inlaid.points(mesh.vertices)
    faces, rows = inlaid.faces(mesh.faces[kept])
    labels = true_labels(vertices, faces, inlaid, tracks, result.labels[kept[rows]])
    return Regions(vertices, faces, kept[rows], labels)


def sides_along(faces: Longs, pairs: Longs, n_vertices: int) -> Longs:
    """(k, 2): for each pair, the side `3 * face + corner` that runs along it and the one that runs back, or -1."""
    corners = faces.ravel()
    is_end = mask_of(pairs, n_vertices)
    near = np.flatnonzero(is_end[corners])
    codes = corners[near] * n_vertices + corners[following(near)]
    order = np.argsort(codes)
    wanted = pairs * n_vertices + pairs[:, ::-1]
    found = order[np.searchsorted(codes[order], wanted).clip(max=len(codes) - 1)]
    return np.where(codes[found] == wanted, near[found], -1)


def regions_between(twin: Indices, walls: Longs) -> Longs:
    """For each face, its region: what can be reached without crossing one of the sides in `walls`."""
    is_open = twin > np.arange(len(twin))
    is_open[walls[walls >= 0]] = False
    sides = indices_of(is_open)
    return connected_labels(len(twin) // 3, sides // 3, twin[sides] // 3)[1].astype(np.int64)


def true_labels(points: Floats, faces: Longs, inlaid: Inlay, tracks: list[Track], nearest: Array) -> Longs:
    """The label of each face of an inlaid mesh, given that of the whole face that it is a part of.

    Tracks without `sides` must be those of a cut, whose labels are 0 and 1.
    """
    twin, _ = pair_sides(faces, len(points))
    walls = sides_along(faces, inlaid.pairs, len(points))
    region = regions_between(twin, walls)
    shores = np.where(walls < 0, -1, region[walls // 3])
    if all(track.sides is not None for track in tracks):
        sides = np.array([track.sides for track in tracks], np.int64).reshape(-1, 2)[inlaid.owners]
        lengths = norms(points[inlaid.pairs[:, 0]] - points[inlaid.pairs[:, 1]])
        return _by_sides(region, shores, sides, lengths, nearest)
    is_split = mask_of(inlaid.parents, len(faces))
    is_split[len(faces) - len(inlaid.parents) + np.count_nonzero(is_split) :] = True
    return _by_parity(region, shores, walls, is_split, nearest)


def _by_sides(region: Longs, shores: Longs, sides: Longs, lengths: Floats, nearest: Array) -> Longs:
    """Each edge of a border votes for the label on each side, and against the other one.

    Where two borders have merged into one edge, the votes for the label that was between them cancel.
    """
    lengths = lengths + 1e-9 * (lengths.max(initial=0) or 1)  # an edge without length has a vote too
    voters = np.concatenate([shores, shores]).ravel()
    candidates = np.concatenate([sides, sides[:, ::-1]]).ravel()
    votes = np.concatenate([lengths, -lengths]).repeat(2)
    ballots, which = np.unique(np.stack([voters, candidates], axis=1), axis=0, return_inverse=True)
    totals = np.bincount(which.ravel(), votes, len(ballots))
    counted = np.flatnonzero((ballots[:, 0] >= 0) & (totals > 1e-12 * lengths.sum()))
    winners = ballots[counted[np.argsort(totals[counted])]]  # of a region's, the last one stands

    label = np.empty(region.max() + 1, np.int64)
    label[region] = nearest  # for the regions that no border runs along
    label[winners[:, 0]] = winners[:, 1]
    return label[region]


def _by_parity(region: Longs, shores: Longs, walls: Longs, is_split: Mask, nearest: Array) -> Longs:
    """The label changes at each edge that the curves pass an odd number of times. The whole faces say which is 0."""
    inner = np.flatnonzero(shores.min(axis=1) >= 0)
    _, first, counts = np.unique(walls[inner].min(axis=1), return_index=True, return_counts=True)
    left, right = 2 * shores[inner[first]].T  # node 2r says that region r has label 0, and node 2r + 1 that it has 1
    changes = counts % 2
    n_nodes = 2 * (int(region.max()) + 1)
    n_sheets, sheet = connected_labels(n_nodes, np.r_[left, left + 1], np.r_[right + changes, right + 1 - changes])
    if (sheet[0::2] == sheet[1::2]).any():
        raise InputError("the curves of this cut do not divide the surface; pass the surface that it came from")
    votes = np.bincount(sheet[2 * region + nearest], np.where(is_split, _SPLIT_FACE, 1), n_sheets)
    return (votes[sheet[1::2]] > votes[sheet[0::2]]).astype(np.int64)[region]

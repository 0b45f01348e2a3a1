"""Making edges of curves that run across faces. They may cross, touch, overlap and end anywhere.

`nodes` turns the curves' places into vertices. `corners` splits the many faces that one chord crosses, and `chords`
the few others, in exact arithmetic. `thin` then removes the pieces that would have no area in float32.
"""

from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...kernels.arrays import Array, Floats, Longs, Mask, mask_of, ranges
from ...results import Track
from ..vectors import norms, snap_distance
from .chords import FaceWithChords
from .corners import cut_corners
from .nodes import NewVertices
from .thin import without_thin_pieces

_SHAKE = 2**10  # in units of the last place


class Inlay(NamedTuple):
    """How to split a mesh. The new vertices follow the old ones."""

    supports: Longs  # (n, 3) each new vertex is a weighted mean of old ones
    shares: Floats  # (n, 3)
    parents: Longs  # (p,) the face that each piece is a part of
    pieces: Longs  # (p, 3)
    pairs: Longs  # (k, 2) the edges along the curves, in their order and direction
    owners: Longs  # (k,) the track, or the step, that each of those belongs to

    def new_points(self, points: Floats) -> Floats:
        """The positions of the new vertices.

        MeshLab takes faces for crossing if they are in one plane but for rounding, as those of a flat cap are. So each
        coordinate is shaken by far more than rounding, unless its supports or all new vertices share it exactly.
        """
        corners = points[self.supports]
        exact = np.einsum("nk,nkx->nx", self.shares, corners)
        if len(exact) == 0:
            return exact
        spans = np.ptp(corners, axis=1)
        shake = min(_SHAKE * np.spacing(abs(corners).max()), 1e-9 * spans.max())
        shaken = exact + np.random.default_rng(0).uniform(-shake, shake, exact.shape)
        shaken = np.where(np.ptp(exact, axis=0) <= shake, np.median(exact, axis=0), shaken)
        return np.where(spans == 0, corners[:, 0], shaken)

    def points(self, points: Floats) -> Floats:
        """The old vertices' positions, and then the new ones'."""
        return np.vstack([points, self.new_points(points)])

    def all_places(self, n_old: int) -> tuple[Longs, Floats]:
        """The supports and shares of the old vertices, and then of the new ones."""
        supports = np.vstack([np.arange(n_old)[:, None].repeat(3, axis=1), self.supports])
        return supports, np.vstack([np.tile([1.0, 0, 0], (n_old, 1)), self.shares])

    def faces(self, faces: Longs) -> tuple[Longs, Longs]:
        """The faces after the split, and the old face of each."""
        rows, places = rows_of_pieces(len(faces), self.parents)
        split = faces.take(rows, axis=0)
        split[places] = self.pieces
        return split, rows


def rows_of_pieces(n_faces: int, parents: Longs) -> tuple[Longs, Longs]:
    """The old face of each new one, and the row of each piece: a first piece takes its face's, and others follow."""
    is_first = mask_of(np.unique(parents, return_index=True)[1], len(parents))
    places = np.where(is_first, parents, n_faces + np.cumsum(~is_first) - 1)
    return np.concatenate([np.arange(n_faces), parents[~is_first]]), places


def inlay(points: Floats, faces: Longs, tracks: list[Track]) -> Inlay:
    """Inlay tracks in an oriented manifold. Places move by a few units of float32 at most."""
    sizes = np.array([len(track.shares) for track in tracks], np.int64)
    supports = np.vstack([np.zeros((0, 3), np.int64), *(track.supports for track in tracks)])
    shares = np.vstack([np.zeros((0, 3)), *(track.shares for track in tracks)])
    starts = ranges(np.cumsum(sizes) - sizes, sizes - 1)
    found = inlay_steps(points, faces, supports, shares, np.stack([starts, starts + 1], axis=1))
    return found._replace(owners=np.repeat(np.arange(len(tracks)), sizes - 1)[found.owners])


def inlay_steps(points: Floats, faces: Longs, supports: Longs, shares: Floats, steps: Longs) -> Inlay:
    """The same for places in the form of a `Track`'s, and steps (k, 2) between places that share a face."""
    tolerance = _tolerance(points, supports[steps].reshape(-1, 6))
    nodes = NewVertices(points, supports, shares, tolerance)
    owners = np.flatnonzero(nodes.vertex[steps[:, 0]] != nodes.vertex[steps[:, 1]])
    ends = nodes.vertex[steps[owners]]
    spanned = _spanned(nodes.supports_of(ends).reshape(-1, 6))
    is_chord = spanned[:, 1] != spanned[:, 2]

    on_edges, which = nodes.along_edges(ends[~is_chord], spanned[~is_chord, :2])
    split = _split(points, faces, nodes, ends[is_chord], spanned[is_chord])
    owners = np.concatenate([owners[~is_chord][which], owners[is_chord][split.owners]])
    order = np.argsort(owners, kind="stable")
    exact = split._replace(pairs=np.vstack([on_edges, split.pairs])[order], owners=owners[order])

    parents, pieces, pairs, rows = without_thin_pieces(
        exact.points(points), len(points), faces, exact.parents, exact.pieces, exact.pairs, tolerance
    )
    is_used = mask_of(pieces, len(points) + len(exact.shares))
    is_used[: len(points)] = True
    number = np.cumsum(is_used) - 1
    kept = is_used[len(points) :]
    return Inlay(exact.supports[kept], exact.shares[kept], parents, number[pieces], number[pairs], exact.owners[rows])


def _tolerance(points: Floats, corners: Longs) -> float:
    """The distance within which two places are one, given the vertices around each step."""
    if len(corners) == 0:
        return 0.0
    sizes = norms(np.ptp(points[corners], axis=1))
    return snap_distance(points, float(np.median(sizes)))


def _spanned(vertices: Longs) -> Longs:
    """The two or three different vertices of each row, ascending. Of two, the second is repeated."""
    low = vertices.min(axis=1)
    high = vertices.max(axis=1)
    middle = np.where(vertices > low[:, None], vertices, high[:, None]).min(axis=1)
    return np.stack([low, middle, high], axis=1)


def _rows_of(triangles: Longs, wanted: Longs) -> Longs:
    """For each row of ascending vertices, the triangle that has them."""
    both = np.vstack([np.sort(triangles, axis=1), wanted])
    order = np.lexsort(both.T)  # stable, so a triangle comes just before the rows that equal it
    latest = np.maximum.accumulate(np.where(order < len(triangles), np.arange(len(order)), 0))
    rows = np.empty(len(both), np.int64)
    rows[order] = order[latest]
    if (rows >= len(triangles)).any() or (both[rows] != both).any():
        raise InputError("a curve leaves the faces of this mesh; pass the surface that it came from")
    return rows[len(triangles) :]


def _grouped(groups: Array, chosen: Mask) -> dict[int, list[int]]:
    """The indices in each of the chosen groups."""
    members: dict[int, list[int]] = {group: [] for group in np.flatnonzero(chosen).tolist()}
    for index in np.flatnonzero(chosen[groups]).tolist():
        members[groups[index]].append(index)
    return members


def _split(points: Floats, faces: Longs, nodes: NewVertices, chords: Longs, spanned: Longs) -> Inlay:
    """Split the faces at the nodes and along the chords, which are the `owners`."""
    n_old = len(points)
    touched = mask_of(nodes.supports, n_old).view(np.uint8).take(faces)
    near = np.flatnonzero(touched[:, 0] + touched[:, 1] + touched[:, 2] >= 2)
    triangles = faces[near]
    first, counts = nodes.on(triangles, np.roll(triangles, -1, axis=1))
    chord_face = _rows_of(triangles, spanned)
    inner_face = _rows_of(triangles, nodes.supports[nodes.n_on_edges :])

    n_on_rim = counts.sum(axis=1)
    has_spoke = mask_of(chord_face[chords.min(axis=1) < n_old], len(near))
    is_hard = mask_of(inner_face, len(near)) | (counts.max(axis=1, initial=0) > 1) | (n_on_rim + has_spoke > 2)
    is_easy = (n_on_rim > 0) & ~is_hard
    everywhere = np.vstack([points, nodes.points])
    rows, easy_pieces = cut_corners(everywhere, triangles[is_easy], np.where(counts > 0, first, -1)[is_easy])
    easy_chords = np.flatnonzero(is_easy[chord_face])

    parents, pieces = [near[is_easy][rows]], [easy_pieces]
    pairs, owners = [chords[easy_chords]], [easy_chords]
    supports, shares = [nodes.supports], [nodes.shares]
    next_vertex = len(everywhere)
    inner_of = _grouped(inner_face, is_hard)
    for row, own_chords in _grouped(chord_face, is_hard).items():
        corners = triangles[row]
        on_rim = ranges(first[row], counts[row])
        inner = n_old + nodes.n_on_edges + np.array(inner_of[row], np.int64)
        vertices = np.concatenate([on_rim, inner])
        places = dict(zip(vertices.tolist(), nodes.shares_in(corners, vertices).tolist(), strict=True))
        face = FaceWithChords(corners.tolist(), points[corners], places, chords[own_chords].tolist(), next_vertex)

        next_vertex += len(face.crossings)
        supports.append(np.tile(corners, (len(face.crossings), 1)))
        shares.append(face.crossings)
        pieces.append(face.pieces)
        parents.append(np.full(len(face.pieces), near[row]))
        for chord, walk in zip(own_chords, face.walks, strict=True):
            pairs.append(np.stack([walk[:-1], walk[1:]], axis=1))
            owners.append(np.full(len(walk) - 1, chord))
    columns: list[list[Any]] = [supports, shares, parents, pieces, pairs, owners]
    return Inlay(*(np.concatenate(column) for column in columns))

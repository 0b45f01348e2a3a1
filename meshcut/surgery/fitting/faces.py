"""The input's surface as a dissection has divided it: its attributes, its seams, and no faces too thin for float32."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...geometry.chains import chains, successors
from ...geometry.inlay import rows_of_pieces
from ...geometry.inlay.thin import without_thin_pieces
from ...geometry.regions import regions_between, sides_along
from ...geometry.tracks import composed, track_through
from ...kernels.arrays import Floats, Longs, mask_of
from ...repair.sides import pair_sides
from ...results import Curves
from ...surface import Surface
from ..draft import Draft
from ..seams import joint_seams
from ..subdivision import split_faces
from .dissection import Dissection
from .outlines import Outlines, uncancelled


class Places(NamedTuple):
    """Each vertex of a dissection as a weighted mean of three of the input's. One within the solid gets near ones."""

    supports: Longs
    shares: Floats


class Divided(NamedTuple):
    """A draft in which the rims of the caps are edges. It has the dissection's vertices."""

    draft: Draft
    piece_of_face: Longs
    outlines: Outlines


def places_of(dissection: Dissection, n_given: int) -> Places:
    count = len(dissection.points)
    supports = np.arange(count).repeat(3).reshape(-1, 3)
    shares = np.tile([1.0, 0, 0], (count, 1))
    start = n_given
    for ends, along in dissection.splits:
        new = slice(start, start + len(along))
        supports[new], shares[new] = composed(ends, np.column_stack([1 - along, along]), supports, shares)
        start = new.stop
    return Places(supports, shares)


def seams_of(surface: Surface, whole: Draft, dissection: Dissection, places: Places) -> Curves:
    """The rims of the caps, as far as they run over the input's faces."""
    outlines = dissection.outlines
    tracks = []
    if len(outlines.ends):
        sides = sides_along(dissection.faces, outlines.ends, len(dissection.points))[:, 0]
        on_input = (sides >= 0) & (whole.face_map[dissection.parent[sides // 3]] >= 0)
        steps = outlines.ends[on_input]
        nodes = outlines.caps()[on_input, None] * len(dissection.points) + steps
        order, first = chains(successors(*nodes.T))
        for start, end in pairwise(first.tolist()):
            walk = np.append(steps[order[start], 0], steps[order[start:end], 1])
            tracks.append(track_through(surface, places.supports[walk], places.shares[walk]))
    return joint_seams(surface, np.zeros(surface.embedding.n_edges, bool), [], tracks)


def _pieces_between(draft: Draft, outlines: Outlines, usual: Longs) -> Longs:
    """The piece of each face, by the rims around it. Where no rim is near, it keeps its usual one."""
    sides = sides_along(draft.faces, outlines.ends, len(draft.vertices))
    region = regions_between(pair_sides(draft.faces, len(draft.vertices))[0], sides)
    piece = np.empty(region.max() + 1, np.int64)
    piece[region] = usual
    piece[region[sides[sides >= 0] // 3]] = outlines.pieces[:, ::-1][sides >= 0]
    return piece[region]


def divided(whole: Draft, dissection: Dissection, places: Places) -> Divided:
    """Split the faces of the draft that a dissection was made of."""
    n_given, n_faces = len(whole.vertices), len(whole.faces)
    points, outlines, piece_of_face = dissection.points.copy(), dissection.outlines, dissection.piece_of_face
    rows = np.flatnonzero(mask_of(dissection.parent[n_faces:], n_faces)[dissection.parent])
    exact = dissection.faces[rows]
    parents, pieces, ends, kept = without_thin_pieces(
        points, n_given, whole.faces, dissection.parent[rows], exact, outlines.ends, dissection.tolerance
    )
    draft = split_faces(whole, places.supports[n_given:], places.shares[n_given:], parents, pieces)
    if not np.array_equal(pieces, exact):
        outlines = outlines.take(kept)._replace(ends=ends)
        outlines = outlines.take(uncancelled(ends, outlines.caps()))
        parent = rows_of_pieces(n_faces, parents)[0]
        piece_of_face = _pieces_between(draft, outlines, piece_of_face[parent])
        levels = np.array([plane.level for plane in dissection.planes])
        points[outlines.ends.T, dissection.normal_axes(outlines)] = levels[outlines.plane]  # a rim may have slid
    return Divided(replace(draft, vertices=points), piece_of_face, outlines)

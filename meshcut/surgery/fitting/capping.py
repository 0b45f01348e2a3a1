"""From the outlines of a dissection to closed parts, each with its own vertices and its own copy of its caps."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...geometry.chains import chains
from ...geometry.intersections import intersections
from ...geometry.vectors import unit
from ...kernels.arrays import Floats, Longs, Mask, distinct, mask_of
from ...repair.pieces import in_order
from ..caps.attaching import with_faces
from ..caps.filling import fill
from ..caps.filling.nesting import outer_rings
from ..caps.filling.rings import Rings
from ..draft import Draft, cap_marks, nearest_corners, rows_at, select, unglue, with_copies
from .faces import Divided
from .outlines import ABOVE, BELOW


class Capped(NamedTuple):
    draft: Draft
    part_of_face: Longs
    crossings: Floats  # (n, 3) the middle of each triangle of a cap that meets another face of its part


class _FlatCaps(NamedTuple):
    """Triangles that wind as the piece below them does."""

    points: Floats  # the draft's vertices, and then those within the caps
    faces: Longs
    cap: Longs  # by face
    pieces: Longs  # by face: those below and above it


def _next_edges(nodes: Longs, angles: Floats) -> Longs:
    """The edge that follows each around its cap. Where a cap touches itself, that is the one farthest to the left.

    `nodes` has the tail and the head of each edge, and `angles` the direction in which it leaves each of those.
    """
    leaving = np.lexsort((angles[:, 0], nodes[:, 0]))
    arriving = np.lexsort((angles[:, 1], nodes[:, 1]))
    _, first, node, count = np.unique(nodes[leaving, 0], return_index=True, return_inverse=True, return_counts=True)
    wraps = angles[arriving[first], 1] < angles[leaving[first], 0]
    turn = (np.arange(len(nodes)) - first[node] - wraps[node]) % count[node]
    successor = np.empty(len(nodes), np.int64)
    successor[arriving] = leaving[first[node] + turn]
    return successor


def _flat_caps(divided: Divided, axis: Longs) -> _FlatCaps:
    """`axis` is that of the normal, by edge of the outlines."""
    points, outlines = divided.draft.vertices, divided.outlines
    cap = outlines.caps()
    steps = points[outlines.ends[:, 1]] - points[outlines.ends[:, 0]]
    headings = np.take_along_axis(steps, np.column_stack([axis + 1, axis + 2]) % 3, axis=1) @ [1, 1j]
    angles = np.angle(np.column_stack([headings, -headings]))
    edge, first = chains(_next_edges(cap[:, None] * len(points) + outlines.ends, angles))

    vertex = outlines.ends[edge, 0]
    rings = Rings(points[vertex], first)
    inward = np.cross(np.eye(3)[axis[edge]], unit(steps[edge]))
    ring_cap = cap[edge[first[:-1]]]
    outer_of = outer_rings(rings, inward, np.column_stack([ring_cap, ring_cap]), points, divided.draft.faces)
    filling = fill(rings, outer_of, vertex, inward)

    inner = filling.points[len(vertex) :]
    faces = np.append(vertex, len(points) + np.arange(len(inner)))[filling.triangles]
    outer = filling.cap[filling.triangles[:, 0]]
    return _FlatCaps(np.vstack([points, inner]), faces, outer, outlines.pieces[edge[first[outer]]])


def _crossings(caps: _FlatCaps, divided: Divided) -> Floats:
    """Only an input that passes through itself gives any. Bodies that overlap each other are left to do so."""
    met = intersections(caps.points, caps.faces, divided.draft.faces)
    one, other = caps.pieces[met.ours.T]
    ours = met.ours[(one[:, :, None] == other[:, None]).any(axis=(1, 2))]
    mixed = met.mixed[(caps.pieces[met.mixed[:, 0]] == divided.piece_of_face[met.mixed[:, 1:]]).any(axis=1)]
    return caps.points[caps.faces[distinct(np.append(ours, mixed[:, 0]))]].mean(axis=1)


def _with_caps(draft: Draft, caps: _FlatCaps, is_on_rim: Mask) -> Draft:
    """Append the lower copies of the caps and then the upper ones, with the attributes of the nearest rim."""
    n_old = len(draft.vertices)
    beside_rims = rows_at(draft.faces, is_on_rim)
    vertices = distinct(caps.faces.ravel())
    corner = np.zeros(len(caps.points), np.int64)
    corner[vertices] = nearest_corners(draft, beside_rims, caps.points[vertices])
    grown = replace(with_copies(draft, draft.faces.ravel()[corner[n_old:]]), vertices=caps.points)

    _, first, cap = np.unique(caps.cap, return_index=True, return_inverse=True)
    uv = draft.attributes.corner_uv
    if uv is not None:  # one for a whole cap, lest it smear the atlas
        uv = np.tile(uv.reshape(-1, 2)[corner[caps.faces[first, 0]]][cap, None], (2, 1, 1))
    donors = np.tile(corner[caps.faces[:, 0]] // 3, 2)
    marks = cap_marks(draft, np.tile(cap, 2))
    return with_faces(grown, np.vstack([caps.faces, caps.faces[:, ::-1]]), donors, uv, marks)


def _parted(draft: Draft, part_of_face: Longs, is_shared: Mask) -> Draft:
    """Give each part its own copy of the shared vertices, and another wherever it touches itself at one."""
    n_old = len(draft.vertices)
    corners = np.flatnonzero(is_shared[draft.faces.ravel()])
    uses, use = np.unique(part_of_face[corners // 3] * n_old + draft.faces.ravel()[corners], return_inverse=True)
    vertex = uses % n_old
    is_copy = ~mask_of(np.unique(vertex, return_index=True)[1], len(vertex))
    own = np.where(is_copy, n_old + np.cumsum(is_copy) - 1, vertex)
    faces = draft.faces.copy()
    faces.ravel()[corners] = own[use]
    return unglue(with_copies(replace(draft, faces=faces), vertex[is_copy]), np.column_stack([own, own]))


def capped(divided: Divided, axis: Longs, n_given: int) -> Capped:
    """Close the pieces. `axis` is that of the normal, by edge of the outlines. The given vertices keep their rows."""
    draft, piece, crossings = divided.draft, divided.piece_of_face, np.zeros((0, 3))
    if len(axis):
        caps = _flat_caps(divided, axis)
        crossings = _crossings(caps, divided)
        draft = _with_caps(draft, caps, mask_of(divided.outlines.ends, len(draft.vertices)))
        piece = np.concatenate([piece, caps.pieces[:, BELOW], caps.pieces[:, ABOVE]])
        draft = _parted(draft, piece, mask_of(caps.faces, len(draft.vertices)))
    is_kept = mask_of(draft.faces, len(draft.vertices))
    is_kept[:n_given] = True
    return Capped(select(draft, is_kept, np.ones(len(piece), bool)), in_order(piece), crossings)

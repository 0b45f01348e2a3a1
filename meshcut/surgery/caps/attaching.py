"""Sewing a copy of each cap to the piece on either side of it. The copies borrow their attributes from the rim."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...kernels.arrays import Floats, Longs, Mask, mask_of
from ...kernels.union_find import connected_labels
from ...reading.convert import flat_from
from ...repair.sides import following
from ..draft import Draft, cap_marks, take_attributes
from .borders import HOLE
from .cap_mesh import Caps
from .junctions import Frame

LEFT, RIGHT = 0, 1  # of a cap's darts


class Attached(NamedTuple):
    draft: Draft
    copies: Longs  # (vertices of the caps, 2): the draft's vertex in the left and the right copy, or `HOLE`
    vertex_of: Longs  # by opened vertex: what it has become


def with_faces(draft: Draft, faces: Longs, donors: Longs, uv: Floats | None, marks: Longs) -> Draft:
    """Append faces with the attributes of `donors`, but with UVs of their own and no given normals."""
    n_old = len(draft.faces)
    attributes = take_attributes(draft, added_faces=donors)
    if attributes.corner_uv is not None:
        attributes.corner_uv[n_old:] = uv
    return replace(
        draft,
        faces=np.vstack([draft.faces, faces]),
        attributes=flat_from(attributes, n_old),
        face_map=np.append(draft.face_map, marks),
    )


def _copies(frame: Frame, caps: Caps, n_opened: int) -> tuple[Longs, Longs]:
    """The two copies of each vertex of the caps, and what each opened vertex becomes.

    Where a cap turns at a point, the copies beside its two darts there are one.
    """
    darts = frame.darts
    on_rim = np.stack([darts.start[caps.dart], darts.end[caps.dart ^ 1]], axis=1)
    within = frame.n_copies + np.arange(2 * (len(caps.point) - caps.n_rim)).reshape(-1, 2)
    copies = np.vstack([on_rim, within])
    copies[darts.side[caps.dart[caps.near_rim] ^ 1] == HOLE, RIGHT] = HOLE

    onward = caps.dart[caps.after]
    arriving = np.append(caps.dart, onward ^ 1)
    leaving = np.append(onward, caps.dart ^ 1)
    by_piece = darts.side[arriving] != HOLE
    same = darts.end[arriving[by_piece]], darts.start[leaving[by_piece]]
    count, merged = connected_labels(frame.n_copies + within.size, *same)

    is_used = mask_of(np.append(merged[:n_opened], merged[copies[copies != HOLE]]), count)
    vertex = (np.cumsum(is_used) - 1)[merged]
    return np.where(copies == HOLE, HOLE, vertex[copies]), vertex[:n_opened]


def _donor_corners(opened: Draft, frame: Frame, sides: Longs, copies: Longs, vertex_of: Longs) -> Longs:
    """By vertex of a copy, the corner of a piece's face that it takes after: its own, or one on the rim near it."""
    corner = np.zeros(max(copies.max(), vertex_of.max()) + 1, np.int64)
    near_corners = np.stack([sides[:, LEFT], following(sides[:, RIGHT])], axis=1)
    corner[copies[copies != HOLE]] = near_corners[copies != HOLE]
    border = frame.darts.side[: frame.n_borders]
    own_corners = border[border != HOLE]
    corner[vertex_of[opened.faces.ravel()[own_corners]]] = own_corners
    return corner


def _with_vertices(opened: Draft, caps: Caps, copies: Longs, corner: Longs, vertex_of: Longs) -> Draft:
    """The opened draft with the vertices of the copies."""
    donors = opened.faces.ravel()[corner]
    donors[vertex_of] = np.arange(len(vertex_of))
    vertices = opened.vertices.take(donors, axis=0)
    vertex, side = np.nonzero(copies != HOLE)
    vertices[copies[vertex, side]] = caps.points[caps.point[vertex]]
    are_merged = vertex_of[-1] != len(vertex_of) - 1 or (np.diff(vertex_of) != 1).any()
    faces = vertex_of[opened.faces] if are_merged else opened.faces
    return Draft(vertices, faces, take_attributes(opened, donors), opened.vertex_map[donors], opened.face_map)


def _copy_uv(corner_uv: Floats, corners: Longs, sides: Longs, is_on_seam: Mask, caps: Caps) -> Floats:
    """The UV of each vertex in one copy of the caps, from the corner that it takes after.

    A cap on a UV seam has one UV all over, lest it smear the atlas.
    """
    corner_uv = corner_uv.reshape(-1, 2)
    uv = corner_uv[corners]
    rim_sides = sides[: caps.n_rim]
    in_faces = corner_uv[rim_sides] + corner_uv[following(rim_sides)]
    in_cap = uv[: caps.n_rim] + uv[caps.after]
    is_torn = is_on_seam & (in_faces != in_cap).any(axis=1)
    _, first, cap = np.unique(caps.cap, return_index=True, return_inverse=True)
    has_tear = np.bincount(cap[: caps.n_rim], is_torn) > 0
    return np.where(has_tear[cap, None], uv[first[cap]], uv)


def attach(opened: Draft, frame: Frame, caps: Caps) -> Attached:
    """Append the left copies of the caps, and then the right ones. A cap over a hole has only a left one."""
    copies, vertex_of = _copies(frame, caps, len(opened.vertices))
    sides = frame.darts.side[caps.dart[caps.near_rim, None] ^ [LEFT, RIGHT]]  # of the pieces' faces, by vertex
    corner = _donor_corners(opened, frame, sides, copies, vertex_of)
    grown = _with_vertices(opened, caps, copies, corner, vertex_of)

    left = caps.triangles[:, ::-1]
    right = caps.triangles[copies[caps.triangles[:, 0], RIGHT] != HOLE]
    triangles = np.vstack([left, right])
    copy = np.repeat([LEFT, RIGHT], [len(left), len(right)])[:, None]

    uv = opened.attributes.corner_uv
    if uv is not None:
        is_on_seam = caps.dart < frame.n_borders
        by_copy = [_copy_uv(uv, corner[copies[:, i]], sides[:, i], is_on_seam, caps) for i in (LEFT, RIGHT)]
        uv = np.stack(by_copy)[copy, triangles]
    donors = sides[triangles, copy][:, 1] // 3
    marks = cap_marks(opened, caps.cap[triangles[:, 0]])
    return Attached(with_faces(grown, copies[triangles, copy], donors, uv, marks), copies, vertex_of)

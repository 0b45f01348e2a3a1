"""Sinking the sockets of a capped draft, joint by joint. Those of each are in the way of those that follow."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import warn
from ...geometry.box_tree import box_tree, near_pairs
from ...joints import Joint, Sockets, faces_of_caps, joints_of
from ...kernels.arrays import Floats, Longs, mask_of
from ...kernels.progress import report
from ...repair.pieces import rows_by_label
from ..caps.attaching import with_faces
from ..caps.filling.rings import Rings, plane_axes
from ..draft import Draft, cap_numbers, nearest_corners, select, with_copies
from .placing import places, shadow_of
from .sinking import NEW, SocketedCap, mouths_at, rim_of, with_sockets
from .sizes import Dowel

_EXAMPLES = 4  # joints that a warning names
_ZERO = 1e-9  # of a joint's width: a smaller coordinate is written as 0


class Socketed(NamedTuple):
    draft: Draft
    part_of_face: Longs
    sockets: Sockets


class _Replacement(NamedTuple):
    rows: Longs  # the faces of one copy of a cap
    patch: SocketedCap


def _rows_in_box_of(points: Floats, vertices: Floats, faces: Longs) -> Longs:
    """The faces that may reach into the box around some points."""
    tree = box_tree(points, np.arange(len(points))[None])
    return near_pairs(tree, vertices, faces)[1]


class _Parts:
    """The parts of a draft, and the sockets that they have been given so far."""

    def __init__(self, draft: Draft, part_of_face: Longs, dowel: Dowel) -> None:
        self._draft = draft
        self._dowel = dowel
        self._part_of_face = part_of_face
        self.cap_of_face = cap_numbers(draft)
        self._faces_of_cap = faces_of_caps(self.cap_of_face)
        self._faces_of_part = rows_by_label(part_of_face, int(part_of_face.max()) + 1)
        self._sunk = [np.zeros((0, 3, 3)) for _ in self._faces_of_part]  # by part: the triangles of its sockets
        self.replacements: list[_Replacement] = []

    def _copy(self, joint: Joint, part: int) -> Longs:
        rows = self._faces_of_cap[joint.cap]
        return rows[self._part_of_face[rows] == part]

    def _shadow(self, joint: Joint, part: int, inward: Floats) -> Floats:
        """Of all that may be in the way of a socket in one part. The joint's rim counts, whatever lies beyond it."""
        vertices, faces = self._draft.vertices, self._draft.faces
        reach = self._dowel.depth + self._dowel.wall
        rim, first = rim_of(faces[self._copy(joint, part)])
        swept = np.vstack([vertices[rim], vertices[rim] + reach * inward])
        rows = self._faces_of_part[part]
        rows = rows[_rows_in_box_of(swept, vertices, faces[rows])]
        others = faces[rows[self.cap_of_face[rows] != joint.cap]]
        frame = np.column_stack([plane_axes(joint.normal), inward])
        corners = np.vstack([vertices[others], self._sunk[part]])
        shadow = shadow_of(((corners.reshape(-1, 3) - joint.center) @ frame).reshape(-1, 3, 3), 0, reach)

        outline = Rings((vertices[rim] - joint.center) @ frame, first)
        sides = outline.points[np.column_stack([np.arange(len(rim)), outline.after, outline.after])]
        return np.vstack([shadow, sides[..., :2]])

    def _centers(self, joint: Joint) -> Floats:
        first, second = joint.parts
        axes = plane_axes(joint.normal)
        cap = (self._draft.vertices[self._draft.faces[self._copy(joint, first)]] - joint.center) @ axes
        shadow = np.vstack([self._shadow(joint, first, -joint.normal), self._shadow(joint, second, joint.normal)])
        return joint.center + places(cap, shadow, self._dowel) @ axes.T

    def sink(self, joint: Joint) -> Floats:
        """Give both sides of a joint what sockets fit, and return their centres."""
        centers = self._centers(joint)
        if len(centers) == 0:
            return centers
        mouths = mouths_at(centers, joint.normal, self._dowel)
        both = []
        for part, turn in zip(joint.parts, (1, -1), strict=True):
            rows = self._copy(joint, part)
            faces = self._draft.faces[rows]
            patch = with_sockets(self._draft.vertices, faces, mouths[:, ::turn], turn * joint.normal, self._dowel.depth)
            if patch is None:
                return centers[:0]
            both.append(_Replacement(rows, patch))
        for part, (_, patch) in zip(joint.parts, both, strict=True):
            self._sunk[part] = np.vstack([self._sunk[part], patch.points[patch.triangles[patch.n_on_cap :]]])
        self.replacements += both
        return centers


def _replaced(draft: Draft, part_of_face: Longs, replacements: list[_Replacement]) -> tuple[Draft, Longs]:
    """The draft with its patches, which take the attributes of the faces that they replace, and each face's part."""
    patches = [patch for _, patch in replacements]
    offsets = np.cumsum([0, *(len(patch.points) for patch in patches[:-1])])
    triangles = np.vstack([patch.triangles + offset for patch, offset in zip(patches, offsets, strict=True)])
    points = np.vstack([patch.points for patch in patches])
    vertex = np.concatenate([patch.vertex for patch in patches])
    corner = np.concatenate([nearest_corners(draft, rows, patch.points) for rows, patch in replacements])

    is_new = vertex == NEW
    n_old = len(draft.vertices)
    grown = with_copies(draft, draft.faces.ravel()[corner[is_new]])
    grown = replace(grown, vertices=np.vstack([draft.vertices, points[is_new]]))
    vertex[is_new] = np.arange(n_old, len(grown.vertices))
    donors = corner[triangles[:, 0]] // 3
    uv = draft.attributes.corner_uv
    uv = None if uv is None else uv.reshape(-1, 2)[corner[triangles]]
    grown = with_faces(grown, vertex[triangles], donors, uv, draft.face_map[donors])

    is_gone = mask_of(np.concatenate([rows for rows, _ in replacements]), len(grown.faces))
    n_vertices = len(grown.vertices)
    is_kept = mask_of(grown.faces[~is_gone], n_vertices) | ~mask_of(grown.faces[is_gone], n_vertices)
    return select(grown, is_kept, ~is_gone), np.append(part_of_face, part_of_face[donors])[~is_gone]


def _warn_of(bare: list[Joint], n_joints: int, cause: str) -> None:
    if bare:
        centers = [np.where(abs(joint.center) > _ZERO * joint.area**0.5, joint.center, 0) for joint in bare[:_EXAMPLES]]
        where = ", ".join("({:.6g}, {:.6g}, {:.6g})".format(*center) for center in centers)
        more = f" and {len(bare) - _EXAMPLES} more" if len(bare) > _EXAMPLES else ""
        warn(f"no socket for dowels in {len(bare)} of the {n_joints} joints, at {where}{more}: {cause}")


def sink_sockets(draft: Draft, part_of_face: Longs, dowel: Dowel) -> Socketed:
    """Give each flat joint of a capped draft two pairs of sockets, or one. Warns of the joints that get none."""
    parts = _Parts(draft, part_of_face, dowel)
    joints = joints_of(draft.vertices, draft.faces, parts.cap_of_face, part_of_face)
    flat = sorted((joint for joint in joints if joint.flat), key=lambda joint: joint.area)  # small ones have no choice
    centers = []
    for done, joint in enumerate(flat, 1):
        centers.append(parts.sink(joint))
        report("sinking sockets", done, len(flat))

    counts = [len(own) for own in centers]
    too_small = (
        f"too small for one, which needs solid material {2 * dowel.reach:.3g} across and "
        f"{dowel.depth + dowel.wall:.3g} deep on both sides. Choose thinner or shorter dowels, or glue the parts there"
    )
    _warn_of([joint for joint, count in zip(flat, counts, strict=True) if count == 0], len(joints), too_small)
    not_flat = "not flat. Cut with a plane, or flatten the borders with flat=True"
    _warn_of([joint for joint in joints if not joint.flat], len(joints), not_flat)

    caps = np.repeat([joint.cap for joint in flat], counts).astype(np.int64)
    sockets = Sockets(caps, np.vstack([np.zeros((0, 3)), *centers]))
    if not parts.replacements:
        return Socketed(draft, part_of_face, sockets)
    return Socketed(*_replaced(draft, part_of_face, parts.replacements), sockets)

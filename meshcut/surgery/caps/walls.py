"""The walls between the pieces of a mesh. Each becomes two caps, or one if it closes a hole."""

from typing import NamedTuple

import numpy as np

from ...embedding import Embedding
from ...geometry.triangles import area_vectors
from ...geometry.vectors import unit
from ...kernels.arrays import INDEX, Floats, Longs
from ...kernels.stop import Stop
from ..draft import Draft
from .borders import HOLE, cycles_of
from .junctions import Frame
from .membranes import membranes
from .membranes.nesting import bulges, outer_rings
from .membranes.rings import Rings
from .skins import skins


class Walls(NamedTuple):
    """Triangles that wind as the cap of the piece on the right of their darts does.

    A *slot* is a vertex of one wall. The first slots are the *places* around the rims, each the tail of a dart.
    """

    points: Floats  # the draft's vertices, which are fixed, then the points of the lines, then those within walls
    at: Longs  # by slot: its point
    triangles: Longs  # of slots
    wall: Longs  # by slot
    place: Longs  # by slot: a place near it
    dart: Longs  # by place
    after: Longs  # by place: the next around its ring

    @property
    def faces(self) -> Longs:
        """The triangles, of points."""
        return self.at[self.triangles]


def _polygons(frame: Frame) -> tuple[Longs, Longs]:
    """The darts around each polygon in a row, and where each polygon starts."""
    darts = frame.forward
    after = np.searchsorted(darts, frame.darts.next[darts]).astype(INDEX)
    if len(darts) % 2:  # an embedding has darts in pairs; the odd one out makes a last face of its own
        after = np.append(after, INDEX(len(darts)))
    polygon = cycles_of(after).astype(INDEX)
    first, _, order = Embedding(polygon, after, polygon, 0, int(polygon.max(initial=-1)) + 1, 0).face_graph
    return darts[order[: len(darts)]], first[first <= len(darts)].astype(np.int64)


def side_normals(draft: Draft, side: Longs) -> Floats:
    """The unit normal of the face of each side; 0 for a hole."""
    return unit(area_vectors(draft.vertices, draft.faces[side // 3])) * (side != HOLE)[:, None]


def _inward(draft: Draft, frame: Frame, dart: Longs) -> Floats:
    """The inward normal of the surface along some darts; 0 on a line."""
    left, right = (side_normals(draft, frame.darts.side[dart ^ turn]) for turn in range(2))
    return -unit(left + right) * (dart < frame.n_borders)[:, None]


def _nested(draft: Draft, frame: Frame, dart: Longs, first: Longs, label: Longs) -> tuple[Longs, Longs]:
    """The darts with each hole turned to run against the ring around it, and that ring for each ring."""
    rings, side = Rings(frame.points[frame.darts.point[dart]], first), frame.darts.side
    sides = side[dart[first[:-1], None] ^ [0, 1]]
    labels = np.where(sides == HOLE, HOLE, label[sides // 3])
    outer_of = outer_rings(rings, bulges(rings, _inward(draft, frame, dart)), labels, draft.vertices, draft.faces)
    turned = (outer_of != np.arange(len(rings))) & (np.vecdot(rings.normals, rings.normals[outer_of]) > 0)
    backward = (first[:-1] + first[1:] - 1)[rings.ring] - np.arange(len(dart))
    return np.where(turned[rings.ring], dart[backward] ^ 1, dart), outer_of


def walls_of(draft: Draft, frame: Frame, label: Longs | None, stop: Stop) -> Walls:
    """Span the polygons of a frame. Rings nest only between equal labels, which are by face."""
    if len(none := frame.forward) == 0:
        return Walls(frame.points, none, none.reshape(0, 3), none, none, none, none)
    dart, first = _polygons(frame)
    outer_of = np.arange(len(first) - 1)
    if label is not None:
        dart, outer_of = _nested(draft, frame, dart, first, label)
    at = frame.darts.point[dart]
    rings = Rings(frame.points[at], first)
    spanned = membranes(rings, outer_of, at, _inward(draft, frame, dart), stop)
    inner = spanned.points[len(at) :]
    at = np.append(at, len(frame.points) + np.arange(len(inner)))
    return Walls(
        np.vstack([frame.points, inner]), at, spanned.triangles, spanned.wall, spanned.place, dart, rings.after
    )


def with_skins(walls: Walls, frame: Frame, opened: Draft, faces: Longs, piece: Longs, dart: Longs) -> Walls:
    """Add the skins of the pieces that have these faces, and these darts around them. `piece` is by vertex."""
    skin, n_old, n_new = skins(opened, faces, piece, frame.darts.start[dart]), len(walls.dart), len(dart)
    at = np.append(frame.darts.point[dart], len(walls.points) + np.arange(len(skin.points) - n_new))
    is_inner = np.append(np.arange(len(walls.at)) >= n_old, np.arange(len(at)) >= n_new)
    order = np.argsort(is_inner, kind="stable")  # places first
    return Walls(
        np.vstack([walls.points, skin.points[n_new:]]),
        np.append(walls.at, at)[order],
        np.argsort(order)[np.vstack([walls.triangles, len(walls.at) + skin.triangles])],
        np.append(walls.wall, n_old + skin.wall)[order],
        np.append(walls.place, n_old + skin.place)[order],
        np.append(walls.dart, dart),
        np.append(walls.after, n_old + np.searchsorted(dart, frame.darts.next[dart])),
    )

"""The caps between the pieces of a mesh, as one set of triangles. Each piece later gets its own copy of its caps."""

from typing import NamedTuple

import numpy as np

from ...embedding import Embedding
from ...kernels.arrays import INDEX, Floats, Longs, Mask
from ..draft import Draft
from .borders import cycles_of
from .filling import Filling, fill
from .filling.nesting import outer_rings
from .filling.rings import Rings
from .junctions import Frame


class Caps(NamedTuple):
    """Triangles that wind as the piece on the right of their darts does.

    Caps that meet share *points*, but each has its own *vertices*. The first of those are the *rim vertices*, each the
    tail of a dart.
    """

    points: Floats  # the draft's vertices, then the points of the lines, then those within caps
    triangles: Longs  # of vertices
    point: Longs  # by vertex
    cap: Longs  # by vertex
    near_rim: Longs  # by vertex: a rim vertex near it
    is_flat: Mask  # by vertex: whether its cap lies in a plane
    dart: Longs  # by rim vertex
    after: Longs  # by rim vertex: the next around its ring

    @property
    def n_rim(self) -> int:
        return len(self.dart)

    @property
    def faces(self) -> Longs:
        """The triangles, of points."""
        return self.point[self.triangles]

    @property
    def cap_of_triangle(self) -> Longs:
        return self.cap[self.triangles[:, 0]]


def _rings(frame: Frame) -> tuple[Longs, Longs]:
    """The darts around each ring in a row, and where each ring starts."""
    darts = frame.forward
    after = np.searchsorted(darts, frame.darts.next[darts]).astype(INDEX)
    if len(darts) % 2:  # an embedding has darts in pairs; the odd one out makes a last face of its own
        after = np.append(after, INDEX(len(darts)))
    ring = cycles_of(after).astype(INDEX)
    first, _, order = Embedding(ring, after, ring, 0, int(ring.max(initial=-1)) + 1, 0).face_graph
    return darts[order[: len(darts)]], first[first <= len(darts)].astype(np.int64)


def _inward(draft: Draft, frame: Frame, dart: Longs) -> Floats:
    """The inward normal of the surface along some darts; 0 on a line."""
    return frame.darts.inward(draft, dart) * (dart < frame.n_borders)[:, None]


def _nested(draft: Draft, frame: Frame, dart: Longs, first: Longs, label: Longs) -> tuple[Longs, Longs]:
    """The darts with each hole turned to run against the ring around it, and that ring for each ring."""
    rings = Rings(frame.points[frame.darts.point[dart]], first)
    labels = frame.darts.beside(label, dart[first[:-1], None] ^ [0, 1])
    outer_of = outer_rings(rings, _inward(draft, frame, dart), labels, draft.vertices, draft.faces)
    is_turned = (outer_of != np.arange(len(rings))) & (np.vecdot(rings.normals, rings.normals[outer_of]) > 0)
    backward = (first[:-1] + first[1:] - 1)[rings.ring] - np.arange(len(dart))
    return np.where(is_turned[rings.ring], dart[backward] ^ 1, dart), outer_of


def _caps(points: Floats, frame: Frame, dart: Longs, after: Longs, filling: Filling) -> Caps:
    """The caps of a filling whose first vertices are the tails of some darts. Its other points follow `points`."""
    inner = filling.points[len(dart) :]
    return Caps(
        points=np.vstack([points, inner]),
        triangles=filling.triangles,
        point=np.append(frame.darts.point[dart], len(points) + np.arange(len(inner))),
        cap=filling.cap,
        near_rim=filling.near_corner,
        is_flat=filling.is_flat,
        dart=dart,
        after=after,
    )


def caps_of(draft: Draft, frame: Frame, label: Longs | None) -> Caps:
    """Span the rings of a frame. They nest only between equal labels, which are by face, and not at all without."""
    if len(frame.forward) == 0:
        none = frame.forward
        return Caps(frame.points.copy(), none.reshape(0, 3), none, none, none, none > 0, none, none)
    dart, first = _rings(frame)
    outer_of = np.arange(len(first) - 1)
    if label is not None and len(outer_of) > 1:
        dart, outer_of = _nested(draft, frame, dart, first, label)
    point = frame.darts.point[dart]
    rings = Rings(frame.points[point], first)
    return _caps(frame.points, frame, dart, rings.after, fill(rings, outer_of, point, _inward(draft, frame, dart)))


def with_liners(caps: Caps, frame: Frame, dart: Longs, liners: Filling) -> Caps:
    """Add liners, whose rim vertices are the tails of some darts in ascending order."""
    added = _caps(caps.points, frame, dart, np.searchsorted(dart, frame.darts.next[dart]), liners)
    is_inner = np.append(np.arange(len(caps.point)) >= caps.n_rim, np.arange(len(added.point)) >= added.n_rim)
    rim_first = np.argsort(is_inner, kind="stable")
    return Caps(
        points=added.points,
        triangles=np.argsort(rim_first)[np.vstack([caps.triangles, len(caps.point) + added.triangles])],
        point=np.append(caps.point, added.point)[rim_first],
        cap=np.append(caps.cap, caps.cap.max(initial=-1) + 1 + added.cap)[rim_first],
        near_rim=np.append(caps.near_rim, caps.n_rim + added.near_rim)[rim_first],
        is_flat=np.append(caps.is_flat, added.is_flat)[rim_first],
        dart=np.append(caps.dart, added.dart),
        after=np.append(caps.after, caps.n_rim + added.after),
    )

"""What a mode shows."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...kernels.arrays import Array, Floats, Longs
from ...results import Cut, Segmentation
from ...scene.layers import steps_of
from ...scene.palette import Color
from ...surface import Surface
from ...view.figure import DOT, Stroke
from ...view.render_mesh import RenderMesh
from ...view.subdivision import subdivision_of

WHITE = (255, 255, 255)
_HIDDEN_DOT = 0.55  # the opacity of a dot behind the mesh


class Target(NamedTuple):
    """Something that the pointer can choose on the screen."""

    kind: str  # a "point", the "stretch" that leads to a point, or a handle's "loop"
    number: int
    segments: Floats  # (k, 2, 3)
    tip: str


class Decals(NamedTuple):
    """The parts of the faces that a border crosses, painted over them."""

    corners: Floats  # (k, 3, 3)
    paint: Array  # (k,)
    faces: Longs  # (k,) the face that each lies in


NO_DECALS = Decals(np.zeros((0, 3, 3)), np.zeros(0, np.uint8), np.zeros(0, np.int64))


@dataclass(frozen=True)
class Drawing:
    status: str  # the result in a few words
    strokes: list[Stroke]
    paint: Array  # for each triangle of the mesh
    targets: list[Target] = field(default_factory=list)
    decals: Decals = NO_DECALS


def segments_of(polylines: list[Floats]) -> Floats:
    return steps_of(polylines, np.zeros((0, 3)))


def line(polylines: list[Floats], color: Color, width: float) -> Stroke:
    return Stroke(segments_of(polylines), color, width)


def dots(points: Floats, color: Color) -> list[Stroke]:
    """Dots with a white rim, which shows on any colour. Behind the mesh they are paler, and have none."""
    segments = np.stack([points, points], axis=1).reshape(-1, 2, 3)
    return [Stroke(segments, WHITE, DOT + 4, hidden=0), Stroke(segments, color, DOT, hidden=_HIDDEN_DOT)]


def painted(surface: Surface, mesh: RenderMesh, result: Cut | Segmentation, slots: Longs) -> tuple[Array, Decals]:
    """The paint of each triangle of the mesh, given each label's colour, and the decals along smooth borders."""
    if not result.smooth:
        return slots[result.labels[mesh.face_id]].astype(np.uint8), NO_DECALS
    fine = subdivision_of(surface, result)
    decals = Decals(fine.corners, slots[fine.labels].astype(np.uint8), fine.parents)
    return slots[fine.face_labels[mesh.face_id]].astype(np.uint8), decals

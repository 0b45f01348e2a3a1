"""An orthographic camera, and the choice of a good one."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from ..geometry.vectors import unit
from ..kernels.arrays import Floats
from .figure import Figure
from .raster import draw_triangles, new_canvas

_SKETCH = 80  # pixels across the pictures by which directions are compared
_FILLED = 0.9  # the share of its room that the mesh takes
_X, _Y, _Z = np.eye(3)


@dataclass(frozen=True)
class Camera:
    eye: Floats  # the unit direction from the mesh to the eye
    up: Floats
    zoom: float = 1.0  # at 1 the whole mesh fits
    center: Floats | None = None  # the point in the middle of the picture, if not the mesh's middle

    @property
    def axes(self) -> Floats:
        """(3, 3): the columns are the picture's right, down and towards the eye."""
        right = unit(np.cross(self.up, self.eye))
        return np.stack([right, np.cross(right, self.eye), self.eye], axis=1)


class Framing(NamedTuple):
    """What the picture, the page and the plot all fit into their room for the mesh."""

    middle: Floats  # the point that is seen in the middle
    span: Floats  # (2,): the width and height that must fit, in the mesh's units

    def magnification(self, columns: float, rows: float, headroom: float) -> float:
        """Pixels to a unit. The mesh stays in the middle, and `headroom` pixels clear of the top."""
        rows = min(rows, max(rows - 2 * headroom, rows / 2) / _FILLED)
        return float(1 / (max(self.span / (columns, rows)) or 1))


def framing_of(camera: Camera, points: Floats) -> Framing:
    turned = (points - points[0]) @ camera.axes  # a point is taken off, so that a far mesh keeps its precision
    low, high = turned.min(axis=0), turned.max(axis=0)
    middle = points[0] + camera.axes @ (low + high) / 2 if camera.center is None else camera.center
    return Framing(middle, (high - low)[:2] / (_FILLED * camera.zoom))


def choose_camera(figure: Figure, eye: Floats | None, up: Floats | None) -> Camera:
    """The camera with what was given. Without an eye, the oblique view that shows most."""
    if eye is not None:
        return Camera(unit(eye), _upright(unit(eye)) if up is None else unit(up))
    cameras = _candidates(None if up is None else unit(up))
    points = figure.mesh.points
    low, high = points.min(axis=0), points.max(axis=0)
    middle, scale = (low + high) / 2, (_SKETCH - 1) / (np.linalg.norm(high - low) or 1)
    marks = [(stroke.segments.mean(axis=1) - middle) * scale for stroke in figure.strokes]
    marks = [spots[:: len(spots) // 200 + 1] for spots in marks if len(spots)][:30]
    points = (points - middle) * scale
    scores = [_score(figure, camera, points, marks) * liking for camera, liking in cameras]
    return cameras[int(np.argmax(np.round(scores, 6)))][0]


def _upright(eye: Floats) -> Floats:
    """Most files have y up; seen along y, z is."""
    return _Y if abs(eye[1]) < 0.8 else _Z


def _candidates(up: Floats | None) -> list[tuple[Camera, float]]:
    """Views from a little above and beside each axis, and how far each is liked before looking."""
    rounds = [(_Y, _Z, 1.0), (_Y, _X, 0.97), (_Z, -_Y, 0.85)]
    if up is not None:
        front = unit(np.cross(np.eye(3)[np.abs(up).argmin()], up))
        rounds = [(up, front, 1.0), (up, np.cross(up, front), 1.0), (up, unit(front + up), 0.9)]
    return [
        (
            Camera(unit(sign * front + turn * np.cross(top, front) + 0.42 * top + 1e-3), top),
            liking * bias,
        )
        for (top, front, liking), (sign, bias), turn in product(rounds, ((1, 1.0), (-1, 0.93)), (0.5, -0.5))
    ]


def _score(figure: Figure, camera: Camera, points: Floats, marks: list[Floats]) -> float:
    """More for a larger area with a longer outline, and for seeing some of every colour and curve."""
    axes, canvas = camera.axes, new_canvas(_SKETCH + 1, _SKETCH + 1)
    draw_triangles(canvas, points @ axes + _SKETCH / 2, figure.mesh.faces)
    areas = np.bincount(figure.paint[canvas.face[canvas.face >= 0]])
    shares = []
    for spots in marks:
        x, y, height = (spots @ axes + _SKETCH / 2).T
        row, column = np.clip(np.rint([y, x]), 0, _SKETCH).astype(int)
        shares.append(np.mean(canvas.height[row, column] < height + 1.5))
    seen = np.sqrt(shares).mean() if shares else 1.0
    outline = sum(np.count_nonzero(np.diff(canvas.face >= 0, axis=axis)) for axis in (0, 1))
    return float(np.sqrt(areas).sum() ** 2 * np.sqrt(outline) * (1 + seen))

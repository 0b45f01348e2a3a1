"""The mode in which a point and a direction give the plane of `plane_cut`."""

from typing import Any, ClassVar

import numpy as np

from ...curves.level_cuts import plane_cut
from ...curves.picked import girth
from ...errors import InputError
from ...kernels.arrays import Floats, Longs
from ...results import Cut, CutMesh
from ...scene.palette import INK
from ...surgery import split
from ...view.arguments import checked_vector
from ...view.figure import BORDER
from .base import Option, call_of
from .drawing import Drawing, line, painted
from .points import PointMode, point_text

_AXES = {"x": [1.0, 0.0, 0.0], "y": [0.0, 1.0, 0.0], "z": [0.0, 0.0, 1.0]}


class PlaneMode(PointMode):
    caption = "Plane"
    hint = "Click where to cut, or hold Shift and draw a line across the mesh."
    options: ClassVar = {
        "normal": Option("Square to", "The limb at the point, or an axis", "limb", ("limb", *_AXES)),
        "local": Option("Only here", "Cut only the limb at the point, not all that the plane meets", True),
    }

    _normal: list[float] | None = None  # that of the outcome

    def checked_option(self, name: str, value: Any) -> Any:
        if name != "normal" or isinstance(value, str):
            return super().checked_option(name, value)
        vector = checked_vector("normal", value)
        if vector is None or not vector.any():
            raise InputError(f"normal must be 'limb', 'x', 'y', 'z' or a vector that is not zero; got {value!r}")
        return vector.tolist()

    def draw(self, point: Floats, normal: Any) -> None:
        """Set the whole plane, in one step."""
        options = {**self.history.present.options, "normal": self.checked_option("normal", normal)}
        self.history.push(clicks=(self.checked_stop(point),), options=options)

    def _found_normal(self) -> list[float]:
        normal = self.option("normal")
        if normal != "limb":
            return _AXES[normal] if isinstance(normal, str) else normal
        normals = girth(self.surface, self.picks[0]).normals
        assert normals is not None
        return normals[0].tolist()

    def sketch(self) -> Cut | None:
        self._normal = None  # as it stays if finding it fails
        if not self.clicks:
            return None
        self._normal = self._found_normal()
        return plane_cut(self.surface, self.picks[0], self._normal, local=self.option("local"))

    def solids(self, fill_holes: bool) -> CutMesh:
        return split(self.surface, self.outcome.result, cap=True, fill_holes=fill_holes)

    def label_slots(self) -> Longs:
        return np.arange(2)

    def drawing(self) -> Drawing:
        strokes, targets = self.marks()
        result = self.outcome.result
        if result is None:
            return Drawing("", strokes, self.bare(), targets)
        paint, decals = painted(self.surface, self.mesh, result, self.label_slots())
        status = f"Cut of length {result.length:.4g} at {point_text(self.picks[0])}"
        return Drawing(status, [line(result.polylines, INK, BORDER), *strokes], paint, targets, decals)

    def code(self) -> str:
        return call_of("plane_cut", *map(str, self.picks), str(self._normal), local=self.option("local"))

    def command(self) -> list[str]:
        if self._normal is None:
            return []
        return ["cut", "--plane", *map(repr, self.picks[0] + self._normal), *["--local"] * self.option("local")]

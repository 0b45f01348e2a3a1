"""The modes whose clicks are points that can be moved: a path or a loop through them, and a girth."""

import numbers
import warnings
from contextlib import suppress
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np

from ...curves.picked import girth, shortest_path
from ...curves.selections.picks import checked_point, is_index, pick_vertex
from ...errors import InputError, MeshcutError
from ...geometry.nearest import nearest_place
from ...geometry.vectors import norms, resolution
from ...kernels.arrays import Floats
from ...results import Curves, Geodesics
from ...scene.palette import INK, MARKS
from ...surgery import cut_open
from ...view.figure import CURVE, Stroke
from .base import Mode, Option, call_of, command_of, weights_option
from .drawing import Drawing, Target, dots, line, segments_of

FINE_MESH = 20_000  # faces beyond which a smooth curve takes a moment, and the one along edges is a fair sketch of it

Stop = int | tuple[float, ...]  # a vertex, or a point on the surface


def point_text(point: Any) -> str:
    return " ".join(f"{value:.6g}" for value in point)


def pick_words(picks: list[Any]) -> list[str]:
    """The command's options for vertices and points."""
    groups = [["--pick", str(pick)] if is_index(pick) else ["--pick-at", *map(repr, pick)] for pick in picks]
    return [word for group in groups for word in group]


class PointMode(Mode):
    has_many: ClassVar[bool] = False  # or else one point, which each click replaces

    def checked_stop(self, pick: Any) -> Stop:
        if is_index(pick):
            return self.vertex_of(pick)
        return tuple(nearest_place(self.surface, checked_point(pick))[1].tolist())

    def vertex_of(self, pick: Any) -> int:
        return int(self.surface.numbering.vertex_id[pick_vertex(self.surface, pick)])

    def place_of(self, pick: Any) -> list[float]:
        return self.surface.vertices[pick].tolist() if is_index(pick) else list(pick)

    def _checked_number(self, number: Any, count: int) -> int:
        if not isinstance(number, numbers.Integral) or not 0 <= int(number) < count:
            raise InputError(
                f"there is no point {number!r}; the points are numbered from 0, and there are {len(self.clicks)}"
            )
        return int(number)

    def add(self, pick: Any, label: int) -> None:
        self.change((self.checked_stop(pick),))

    def insert(self, number: int, pick: Any) -> None:
        raise InputError(f"the mode {self.caption!r} has one point; move it instead")

    def move(self, number: int, pick: Any) -> None:
        number = self._checked_number(number, len(self.clicks))
        self.change((*self.clicks[:number], self.checked_stop(pick), *self.clicks[number + 1 :]))

    def remove(self, number: int) -> None:
        number = self._checked_number(number, len(self.clicks))
        self.change(self.clicks[:number] + self.clicks[number + 1 :])

    def check_free(self, point: Floats, moved: int | None = None) -> None:
        """Refuse a point of the mouse's that would fall on another than the one that is `moved`."""

    @property
    def picks(self) -> list[Any]:
        return [self.place_of(stop) for stop in self.clicks]

    def stored_clicks(self) -> list[Any]:
        return list(self.clicks)

    def restored_clicks(self, stored: list[Any]) -> tuple[Stop, ...]:
        """A point is not snapped again, which would change its last digits."""
        if len(stored) > 1 and not self.has_many:
            raise InputError(f"the mode {self.caption!r} has one point")
        return tuple(self.vertex_of(stop) if is_index(stop) else tuple(checked_point(stop).tolist()) for stop in stored)

    def marks(self) -> tuple[list[Stroke], list[Target]]:
        """The points, to see and to take hold of."""
        places = np.reshape([self.place_of(pick) for pick in self.picks], (-1, 3))
        targets = [
            Target("point", number, np.array([[place, place]]), f"point {number} at {point_text(place)}")
            for number, place in enumerate(places)
        ]
        return dots(places, INK), targets


class GirthMode(PointMode):
    caption = "Girth"
    hint = "Click a limb to measure around it."
    options: ClassVar = {"tape": Option("Tape", "Bridge the hollows", False)}

    def sketch(self) -> Geodesics | None:
        return girth(self.surface, self.picks[0], **self.keywords("tape")) if self.clicks else None

    def labelled(self) -> Any:
        return cut_open(self.surface, self.outcome.result)

    def drawing(self) -> Drawing:
        strokes, targets = self.marks()
        result = self.outcome.result
        if result is None:
            return Drawing("", strokes, self.bare(), targets)
        status = f"Girth {result.length:.4g} at {point_text(self.picks[0])}"
        return Drawing(status, [line(result.polylines, MARKS[0], CURVE), *strokes], self.bare(), targets)

    def code(self) -> str:
        return call_of("girth", *map(str, self.picks), **self.keywords("tape"))

    def command(self) -> list[str]:
        return ["girth", *pick_words(self.picks), *["--tape"] * self.option("tape")]


class PathMode(PointMode):
    """The clicks keep the very points picked. Along edges, each stands for the nearest corner of its face."""

    caption = "Path"
    hint = "Click two or more points, in order. Drag one to move it, or click the line to insert one."
    options: ClassVar = {
        "borders": Option("Curve", "Along the edges, or smooth across faces", "edges", ("edges", "smooth")),
        "weights": weights_option("length"),
    }
    has_many = True
    closed: ClassVar[bool] = False

    @property
    def _is_smooth(self) -> bool:
        return self.option("borders") == "smooth"

    def _pick_of(self, stop: Stop) -> Any:
        if is_index(stop):
            return stop
        return self.place_of(stop) if self._is_smooth else self.vertex_of(stop)

    @property
    def picks(self) -> list[Any]:
        return [self._pick_of(stop) for stop in self.clicks]

    def add(self, pick: Any, label: int) -> None:
        self.insert(len(self.clicks), pick)

    def click(self, points: Floats, radius: float, label: int) -> None:
        self.check_free(points[0])
        self.add(points[0], label)

    def insert(self, number: int, pick: Any) -> None:
        number = self._checked_number(number, len(self.clicks) + 1)
        self.change((*self.clicks[:number], self.checked_stop(pick), *self.clicks[number:]))

    def check_free(self, point: Floats, moved: int | None = None) -> None:
        others = [pick for number, pick in enumerate(self.picks) if number != moved]
        if self._pick_of(self.checked_stop(point)) in others:
            raise InputError("the nearest corner has a point already; a smooth curve takes points anywhere")

    def _keywords(self) -> dict[str, Any]:
        switches = {"closed": self.closed, "smooth": self._is_smooth}
        return {name: True for name, is_on in switches.items() if is_on} | self.keywords("weights")

    def sketch(self) -> Curves | None:
        picks = self.picks
        if len(set(map(str, picks))) < 2 + self.closed:
            return None
        if self.is_slow_to_finish():
            with suppress(MeshcutError), warnings.catch_warnings(action="ignore"):  # two points may share a corner
                return shortest_path(self.surface, picks, closed=self.closed, **self.keywords("weights"))
        return shortest_path(self.surface, picks, **self._keywords())

    def is_slow_to_finish(self) -> bool:
        return self._is_smooth and self.surface.n_faces > FINE_MESH

    def finished(self, sketch: Curves) -> Curves:
        is_final = sketch.smooth == self._is_smooth
        return sketch if is_final else shortest_path(self.surface, self.picks, **self._keywords())

    def drawing(self) -> Drawing:
        strokes, targets = self.marks()
        result = self.outcome.shown
        if result is None:
            return Drawing("", strokes, self.bare(), targets)
        stops = np.array([target.segments[0, 0] for target in targets])
        for number, leg in enumerate(_legs(result.polylines[0], stops, self.closed), 1):
            targets.append(Target("stretch", number, segments_of([leg]), ""))
        status = f"{self.caption} of length {result.length:.4g} through {len(self.clicks)} points"
        return Drawing(status, [line(result.polylines, MARKS[0], CURVE), *strokes], self.bare(), targets)

    def code(self) -> str:
        return call_of("shortest_path", str(self.picks), **self._keywords())

    def command(self) -> list[str]:
        switches = [*["--closed"] * self.closed, *["--smooth"] * self._is_smooth]
        return command_of(["path", *pick_words(self.picks), *switches], **self.keywords("weights"))


class LoopMode(PathMode):
    caption = "Loop"
    hint = "Click three or more points, in order. Drag one to move it, or click the line to insert one."
    closed = True

    def labelled(self) -> Any:
        return cut_open(self.surface, self.outcome.result)


def _legs(polyline: Floats, stops: Floats, closed: bool) -> list[Floats]:
    """A curve that passes some stops in their order, as the stretches from each to the next."""
    if closed:
        ring = np.roll(polyline[:-1], -int(norms(polyline[:-1] - stops[0]).argmin()), axis=0)
        polyline = np.vstack([ring, ring[:1]])
    rows = [0]
    for stop in stops[1:] if closed else stops[1:-1]:
        gaps = norms(polyline[rows[-1] :] - stop)
        rows.append(rows[-1] + int(np.argmax(gaps <= gaps.min() + resolution(polyline))))
    return [polyline[start : end + 1] for start, end in pairwise([*rows, len(polyline) - 1])]

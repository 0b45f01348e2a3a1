"""The mode in which clicks choose the loops at which `remove_handles` cuts."""

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...curves.handles import handles
from ...curves.selections.picks import checked_point, is_index, pick_vertices
from ...errors import InputError
from ...geometry.vectors import OBLIQUE_FRAME, norms, unit
from ...kernels.arrays import Floats
from ...results import Curves, CutMesh
from ...scene.palette import INK, Color, mark_color
from ...surgery import remove_handles, split
from ...view.arguments import checked_number
from ...view.figure import BORDER, CURVE, Stroke, counted
from ...view.render_mesh import nearest
from ..history import Work
from .base import Mode, Outcome, call_of
from .drawing import Drawing, Target, segments_of

_SIDES = ("handle_loop", "tunnel_loop")
_ACTIONS = ("Sever", "Fill")
_DASHES = 14  # around a tunnel loop
_CLOSE_VIEW = 2  # how far a close view of a handle reaches, in radii of its loops
_ALIKE = 5  # a loop that is this many times as long as its partner is left out of a close view


class HandleRow(NamedTuple):
    """A handle in the list."""

    color: Color
    lengths: tuple[float, float]  # of its two loops
    center: Floats  # of a close view
    radius: float
    eye: Floats


class HandleMode(Mode):
    """Loop 2i is the handle loop of handle i, and loop 2i + 1 its tunnel loop. Those two cross: one is chosen."""

    caption = "Handles"
    hint = "Click a solid loop to sever its handle, or a dashed one to fill its opening."
    explode = 0.0

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.outcome = Outcome(Work(), is_finished=True)  # not the present work's, so that an update finds the loops

    @cached_property
    def loops(self) -> list[Curves]:
        return [getattr(handle, side) for handle in handles(self.surface) for side in _SIDES]

    @property
    def _has_loops(self) -> bool:
        """Whether they have been found. Only a step whose failure is caught may look for them."""
        return "loops" in vars(self)

    def add(self, pick: Any, label: int) -> None:
        if not self.loops:
            raise InputError("this mesh has no handles")
        if not is_index(pick):
            points = [np.vstack(loop.polylines) for loop in self.loops]
            owner = np.repeat(np.arange(len(points)), [len(each) for each in points])
            pick = owner[nearest(np.vstack(points), checked_point(pick))]
        if not 0 <= pick < len(self.loops):
            raise InputError(f"loop {pick} is out of range; use 0 to {len(self.loops) - 1}, or a point")
        others = [loop for loop in self.clicks if loop // 2 != pick // 2]
        self.change(tuple(sorted(others if pick in self.clicks else [*others, int(pick)])))

    def choose_shorter(self, length: float) -> None:
        """Choose the handles with a loop shorter than a length, and no others. A loop that was chosen stays."""
        length = checked_number("length", length, 0, np.inf)
        lengths = np.reshape([loop.length for loop in self.loops], (-1, 2))
        chosen = {loop // 2: loop for loop in self.clicks}
        short = np.flatnonzero(lengths.min(axis=1, initial=np.inf) < length).tolist()
        self.change(tuple(chosen.get(handle, 2 * handle + int(lengths[handle].argmin())) for handle in short))

    @property
    def picks(self) -> list[int]:
        return list(self.clicks)

    def stored_clicks(self) -> list[Any]:
        """Not by their numbers, which another release may give otherwise."""
        return [{"kind": _SIDES[loop % 2], "vertices": self.loops[loop].loops[0].tolist()} for loop in self.clicks]

    def restored_clicks(self, stored: list[Any]) -> tuple[int, ...]:
        """Each takes the loop of its kind that runs nearest to it."""
        chosen = {}
        for loop in stored:
            points = self.surface.points[pick_vertices(self.surface, loop["vertices"])]
            of_kind = range(_SIDES.index(loop["kind"]), len(self.loops), 2)
            gaps = [norms(self._box(number) - [points.min(axis=0), points.max(axis=0)]).sum() for number in of_kind]
            number = of_kind[int(np.argmin(gaps))]
            chosen[number // 2] = number
        return tuple(sorted(chosen.values()))

    def _box(self, number: int) -> Floats:
        points = self.loops[number].polylines[0]
        return np.array([points.min(axis=0), points.max(axis=0)])

    def sketch(self) -> list[Curves] | None:
        loops = self.loops
        return [loops[number] for number in self.clicks] or None

    def is_slow_to_finish(self) -> bool:
        return bool(self.clicks)

    def finished(self, sketch: list[Curves]) -> CutMesh:
        return remove_handles(self.surface, loops=sketch)

    def solids(self, fill_holes: bool) -> CutMesh:
        cleaned = self.outcome.result
        if not fill_holes:
            return cleaned
        closed = split(cleaned, np.zeros(cleaned.surface.n_faces, int), cap=True, fill_holes=True)
        face_map = np.append(cleaned.face_map, -1)[closed.face_map]
        vertex_map = cleaned.vertex_map[closed.vertex_map]
        return replace(closed, seams=cleaned.seams, face_map=face_map, vertex_map=vertex_map, part_labels=None)

    @property
    def rows(self) -> list[HandleRow]:
        """The handles, the shortest first."""
        return self._rows if self._has_loops else []

    @cached_property
    def _rows(self) -> list[HandleRow]:
        from scipy.spatial import KDTree

        tree, rows = KDTree(self.mesh.points, balanced_tree=False), []
        for handle, pair in enumerate(zip(self.loops[0::2], self.loops[1::2], strict=True)):
            lengths = pair[0].length, pair[1].length
            seen = [loop.polylines[0] for loop in pair if loop.length <= _ALIKE * min(lengths)]
            points = np.vstack(seen)
            center = (points.min(axis=0) + points.max(axis=0)) / 2
            radius = _CLOSE_VIEW * float(norms(points - center).max())
            outwards = unit(self.mesh.normals[tree.query_ball_point(center, radius)].sum(axis=0))
            axis = unit(np.cross(seen[-1][:-1] - center, seen[-1][1:] - center).sum(axis=0))
            # From outside, and enough along the opening to see through it.
            eye = unit(outwards + np.copysign(1, axis @ outwards) * axis + OBLIQUE_FRAME[0] / 100)
            rows.append(HandleRow(mark_color(handle), lengths, center, radius, eye))
        return rows

    def drawing(self) -> Drawing:
        free: dict[Color, list[Floats]] = {}
        chosen, targets = [], []
        for number, loop in enumerate(self.loops if self._has_loops else []):
            handle, side = divmod(number, 2)
            segments = segments_of(loop.polylines)
            targets.append(
                Target("loop", number, segments, f"{_ACTIONS[side]} handle {handle}: length {loop.length:.3g}")
            )
            if number in self.clicks:
                chosen.append(Stroke(segments, INK, CURVE + 5, hidden=0))
                chosen.append(Stroke(segments, mark_color(handle), CURVE + 1, hidden=0.7))
            else:
                free.setdefault(mark_color(handle), []).append(_dashed(loop.polylines[0]) if side else segments)
        strokes = [Stroke(np.vstack(parts), color, BORDER, hidden=0.4) for color, parts in free.items()]
        return Drawing(self._status(), strokes + chosen, self.bare(), targets)

    def _status(self) -> str:
        genus = self.surface.genus
        if self.outcome.result is not None:
            return (
                f"{counted(len(self.clicks), 'handles')} removed: genus {genus} → {self.outcome.result.surface.genus}"
            )
        return f"{counted(len(self.clicks), 'handles')} chosen" if self.clicks else counted(genus, "handles")

    def code(self) -> str:
        loops = ", ".join(f"found[{loop // 2}].{_SIDES[loop % 2]}" for loop in self.clicks)
        return f"found = meshcut.handles(surface)\n{call_of('remove_handles', f'loops=[{loops}]')}"

    def command(self) -> list[str]:
        walks = [",".join(map(str, self.loops[loop].loops[0])) for loop in self.clicks]
        return ["clean", *(word for walk in walks for word in ("--loop", walk))]


def _dashed(polyline: Floats) -> Floats:
    """(k, 2, 3): the segments of every other stretch, where the stretches are equally long."""
    along = np.append(0, np.cumsum(norms(np.diff(polyline, axis=0))))
    breaks = np.linspace(0, along[-1], 2 * _DASHES + 1)
    stations = np.union1d(along, breaks)
    points = np.stack([np.interp(stations, along, axis) for axis in polyline.T], axis=1)
    is_dash = np.searchsorted(breaks, stations[:-1], side="right") % 2 == 1
    return segments_of([points])[is_dash]

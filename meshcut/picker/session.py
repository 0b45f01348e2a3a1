"""The picker's model: a mesh, the work in each mode, and what is chosen. It knows nothing of a browser."""

import warnings
from typing import Any, NamedTuple, cast, get_args

import numpy as np

from ..errors import InputError, check_choice
from ..results import CutMesh
from ..safe_write.inputs import paths_of
from ..surface import load
from ..typing import Borders, MeshLike, PickMode
from ..view.reduction import reduced
from ..view.render_mesh import render_mesh_of
from .modes import MODES, HandleMode, Mode, PlaneMode, PointMode, SeedMode
from .modes.base import Outcome
from .modes.seeds import checked_label


class _Solids(NamedTuple):
    outcome: Outcome
    fill_holes: bool
    parts: CutMesh
    warnings: list[warnings.WarningMessage]


class Session:
    def __init__(self, surface: MeshLike) -> None:
        self.surface = load(surface)
        self.title = self.surface.mesh.name  # which refuses an abstract graph
        self.inputs = paths_of(surface) + paths_of(self.surface)  # the files that nothing may replace
        self.drawn = reduced(render_mesh_of(self.surface))[0]
        self.modes = {name: kind(self.surface, self.drawn) for name, kind in MODES.items()}
        self.seeds = cast(SeedMode, self.modes["seeds"])
        self.fill_holes = False  # whether the solids close the mesh's own holes too
        self.given_weights: Any = None  # the last array of them, which stays among the choices
        self._mode: PickMode = "seeds"
        self._label = 0
        self._solids: _Solids | None = None

    def start(self, *, seeds: Any = None, names: Any = None, weights: Any = None, borders: Any = "edges") -> None:
        """Take the arguments of `pick`, which are no step to undo."""
        if names is not None and (isinstance(names, str | bytes) or not np.iterable(names)):
            raise InputError(f"names must be a list with a name for each label; got {names!r}")
        if seeds is not None and (not isinstance(seeds, list | tuple | range | np.ndarray) or not np.iterable(seeds)):
            raise InputError("seeds must be a list with one seed for each label: a face, a list of faces or a mask")
        check_choice("borders", borders, get_args(Borders))
        for label, name in enumerate(() if names is None else names):
            self.seeds.rename(checked_label(label), str(name))
        for label, seed in enumerate(() if seeds is None else seeds):
            self.seeds.add(seed, label)
        for mode in self.modes.values():
            if weights is not None and "weights" in mode.options:
                self.set_option(mode, "weights", weights)
            if borders != "edges" and "borders" in mode.options:
                mode.set_option("borders", borders if borders in mode.options["borders"].choices else "smooth")
            mode.history.start_here()

    @property
    def mode(self) -> PickMode:
        return self._mode

    @mode.setter
    def mode(self, mode: PickMode) -> None:
        check_choice("mode", mode, tuple(MODES))
        self._mode = mode

    @property
    def current(self) -> Mode:
        return self.modes[self._mode]

    @property
    def point_mode(self) -> PointMode:
        """The present mode, if it has points; and likewise for the next two."""
        if not isinstance(mode := self.current, PointMode):
            raise self._lack_of("points")
        return mode

    @property
    def plane_mode(self) -> PlaneMode:
        if not isinstance(mode := self.current, PlaneMode):
            raise self._lack_of("plane")
        return mode

    @property
    def handle_mode(self) -> HandleMode:
        if not isinstance(mode := self.current, HandleMode):
            raise self._lack_of("handles")
        return mode

    def _lack_of(self, things: str) -> InputError:
        return InputError(f"the mode {self._mode!r} has no {things}")

    @property
    def label(self) -> int:
        """The label that a click seeds: the one chosen, or if that has gone, the nearest."""
        return min(self.seeds.labels, key=lambda label: abs(label - self._label))

    @label.setter
    def label(self, label: int) -> None:
        self._label = checked_label(label)
        self.seeds.add_label(self._label)

    def set_option(self, mode: Mode, name: str, value: Any) -> None:
        if name not in mode.options:
            raise self._lack_of(name)
        mode.set_option(name, value)
        if name == "weights" and not isinstance(value, str):
            self.given_weights = mode.option(name)

    def finished_mode(self) -> Mode:
        """The present mode, with its result. Having none is an `InputError`."""
        mode = self.current
        mode.update(finish=True)
        if mode.outcome.result is None:
            raise InputError(f"there is no result yet: {mode.outcome.complaints.error or 'click on the mesh first'}")
        return mode

    def solids(self) -> CutMesh:
        """The closed parts of the present result. The last are kept, since a preview is often saved next."""
        mode = self.finished_mode()
        kept = self._solids
        if kept is None or (kept.outcome, kept.fill_holes) != (mode.outcome, self.fill_holes):
            with warnings.catch_warnings(record=True, action="always") as caught:
                parts = mode.solids(self.fill_holes)
            kept = self._solids = _Solids(mode.outcome, self.fill_holes, parts, caught or [])
        for each in kept.warnings:
            warnings.warn(each.message, stacklevel=1)
        return kept.parts

"""`Picker`: the modes behind an anywidget.

The browser gets `_mesh` once, and a new `_frame` after each change. It sends events, each with a token that the frame
repeats, and with the mode and label that its user saw. They go as messages, since traits would merge quick clicks.
"""

import base64
import numbers
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, cast, get_args

import anywidget
import numpy as np
import traitlets

from ...curves.weights import checked_weights
from ...errors import InputError, check_choice
from ...safe_write.files import png_bytes
from ...scene.palette import AREAS, SEEDS
from ...surface import Surface, load
from ...typing import MeshLike, Pick, PickMode, Point, Seeds, SeedSets, WeightKind, Weights
from ..arguments import checked_directions, checked_number
from ..camera import choose_camera
from ..figure import Figure
from ..picture import DEFAULT_SIZE, picture_of
from ..reduction import reduced
from ..skin import skin_of
from ..web.packing import packed_skin, packed_strokes, place_of
from ..web.scripts import library, text_of
from .curves import GirthMode, HandleMode, LoopMode, PathMode
from .mode import Mode, text_of_error
from .seeds import SeedMode

_MODES: dict[str, type[Mode]] = {
    "seeds": SeedMode,
    "path": PathMode,
    "loop": LoopMode,
    "girth": GirthMode,
    "handles": HandleMode,
}
_MOST_LABELS = 1000


class Picker(anywidget.AnyWidget):
    """A mesh to click on in a notebook. Make one with `pick`.

    Each mode keeps its own clicks and its own undo. `result`, `picks`, `code`, `error` and `weights` are those of the
    present `mode`. `picker.observe(function, "result")` calls a function after each change.
    """

    _mesh = traitlets.Dict().tag(sync=True)
    _frame = traitlets.Dict().tag(sync=True)

    def __init__(
        self,
        surface: MeshLike,
        seeds: SeedSets | None = None,
        *,
        names: Sequence[str] | None = None,
        mode: PickMode = "seeds",
        weights: Weights | None = None,
        eye: Point | None = None,
        up: Point | None = None,
        height: int = 520,
    ) -> None:
        check_choice("mode", mode, tuple(_MODES))
        (eye, up), self._height = checked_directions(eye, up), int(checked_number("height", height, 100, 4096))
        self._names = _checked_names(names)
        self._surface = load(surface)
        title = self._surface.mesh.name  # which refuses an abstract graph
        self._skin = reduced(skin_of(self._surface))[0]
        self._modes = {name: kind(self._surface, self._skin) for name, kind in _MODES.items()}
        self._seeds = cast(SeedMode, self._modes["seeds"])
        self._mode, self._label, self._token, self._refusal = mode, 0, "", ""
        self._given: Any = None  # the last array of weights, which stays among the choices
        # JupyterLab may deliver clicks on another thread than the one that runs the cells.
        self._lock = threading.RLock()
        if weights is not None:
            for each in self._modes.values():
                self._set_option(each, "weights", self._checked_weights(weights), strict=False)
        self._start_from(seeds)
        self._current.update()

        self._place = place_of(self._skin)
        self._camera = choose_camera(Figure(self._skin, self._seeds.bare(), [], [], title, "faces"), eye, up)
        name, source = library()
        self._esm = f"{source}const meshcut = globalThis.{name};\n{text_of('picker/picker.js')}"
        self._css = text_of("picker/picker.css")
        layout = {"title": _text(title), "height": self._height, "areas": AREAS, "seeds": SEEDS}
        modes = [[name, each.caption, each.hint] for name, each in self._modes.items()]
        mesh = packed_skin(self._skin, self._camera, self._place) | layout | {"modes": modes}
        super().__init__(_mesh=mesh, _frame=self._next_frame())
        self.on_msg(self._receive)

    def _start_from(self, seeds: Any) -> None:
        if seeds is None:
            return
        if not isinstance(seeds, list | tuple | range | np.ndarray) or not np.iterable(seeds):
            raise InputError("seeds must be a list with one seed for each label: a face, a list of faces or a mask")
        for label, seed in enumerate(seeds):
            self._seeds.history = [self._seeds.with_pick(seed, _checked_label(label))]
            self._name_up_to(label)

    @property
    def surface(self) -> Surface:
        """The mesh, as it was loaded."""
        return self._surface

    @property
    def seeds(self) -> list[list[int]]:
        """The faces of each label, for `segment`. Labels without a seed are left out, here and in `names`."""
        with self._lock:
            return self._seeds.picks

    @property
    def names(self) -> list[str]:
        """The name of each of the `seeds`, and so of each label of their result."""
        with self._lock:
            return [self._names[label] for label in self._seeds.by_label()]

    @property
    def picks(self) -> list[Any]:
        """The clicks of this mode: the seeds, the vertices of a path or loop, a girth's point, or loops' numbers."""
        with self._lock:
            return self._current.picks

    @property
    def result(self) -> Any:
        """What `segment`, `shortest_path`, `girth` or `remove_handles` returns; None without clicks or on an error."""
        with self._lock:
            return self._current.result

    @property
    def error(self) -> str | None:
        """Why the clicks have no result, if finding it failed."""
        with self._lock:
            return self._current.error or None

    @property
    def code(self) -> str:
        """Python that computes `result`, given `meshcut` and `surface`. Print it."""
        with self._lock:
            return self._current.code()

    @property
    def mode(self) -> PickMode:
        """What a click does: "seeds", "path", "loop", "girth" or "handles". It can be set."""
        return self._mode

    @mode.setter
    def mode(self, mode: PickMode) -> None:
        check_choice("mode", mode, tuple(_MODES))
        with self._changing(solve=self._modes[mode].result is None):
            self._mode = mode

    @property
    def label(self) -> int:
        """The label that a click seeds. It can be set."""
        return self._label

    @label.setter
    def label(self, label: int) -> None:
        with self._changing(solve=False):
            self._label = self._name_up_to(_checked_label(label))

    @property
    def weights(self) -> Weights | None:
        """The weights of this mode, or None if it has none. They can be set."""
        return self._current.option("weights")

    @weights.setter
    def weights(self, weights: Weights) -> None:
        with self._changing():
            self._set_option(self._current, "weights", self._checked_weights(weights))

    @property
    def tape(self) -> bool:
        """Whether a girth bridges the hollows, as a tape measure does. It can be set."""
        return self._modes["girth"].option("tape")

    @tape.setter
    def tape(self, tape: bool) -> None:
        with self._changing(solve=self._mode == "girth"):
            self._set_option(self._modes["girth"], "tape", bool(tape))

    def add(self, face: Seeds | Pick, label: int | None = None) -> None:
        """Click from Python: seed a label, by default the present one, with a face, faces or a mask.

        The other modes take a vertex or a point instead. "handles" takes a point or a loop's number, which is 2i for
        the `handle_loop` of `handles(surface)[i]` and 2i + 1 for its `tunnel_loop`; a second time unchooses it.
        """
        with self._changing():
            label = self._label if label is None else _checked_label(label)
            self._current.change(self._current.with_pick(face, label))
            self._name_up_to(label)

    def undo(self) -> None:
        """Take back the last click, brush stroke or `clear` of this mode."""
        with self._changing():
            self._current.undo()

    def clear(self) -> None:
        """Drop the clicks of this mode."""
        with self._changing():
            self._current.change(())

    @property
    def _current(self) -> Mode:
        return self._modes[self._mode]

    def _name_up_to(self, label: int) -> int:
        self._names += [f"part {i}" for i in range(len(self._names), label + 1)]
        return label

    def _checked_weights(self, weights: Any) -> Any:
        if isinstance(weights, str):
            check_choice("weights", weights, get_args(WeightKind))
            return weights
        self._given = checked_weights(self._surface, weights)
        return self._given

    def _set_option(self, mode: Mode, name: str, value: Any, strict: bool = True) -> None:
        if mode.option(name) is not None:
            mode.options[name], mode.result = value, None
        elif strict:
            raise InputError(f"the mode {self._mode!r} has no {name}")

    @contextmanager
    def _changing(self, solve: bool = True) -> Iterator[None]:
        """Around a change. If that is refused, nothing follows; Ctrl-C in the solver still leaves a true frame."""
        with self._lock:
            old, self._refusal = self._current.result, ""
            yield
            try:
                if solve:
                    self._current.update()
            finally:
                self._frame = self._next_frame()
            if (new := self._current.result) is not old:
                self.notify_change(traitlets.Bunch(name="result", old=old, new=new, owner=self, type="change"))

    def _receive(self, _widget: Any, event: dict[str, Any], _buffers: Any) -> None:
        """An event from the browser. Nothing there would show an exception, so it goes into the frame."""
        with self._lock:
            try:
                self._token = event["token"]
                self._act(event)
            except Exception as error:
                self._refusal = text_of_error(error)
            finally:
                if self._refusal or self._frame["token"] != self._token:
                    self._frame = self._next_frame()

    def _act(self, event: dict[str, Any]) -> None:
        kind = event["type"]
        if kind == "prepare":
            return self._current.prepare()
        self._label = self._name_up_to(_checked_label(event["label"]))
        if event["mode"] != self._mode:
            self.mode = event["mode"]
        if kind == "click":
            points = self._place.received(np.reshape(event["points"], (-1, 3)).astype(float))
            with self._changing():
                self._current.change(self._current.with_click(points, event["radius"] * self._place.size, self._label))
        elif kind == "weights":
            self.weights = self._given if event["value"] == "given" else event["value"]
        elif kind == "tape":
            self.tape = event["value"]
        elif kind == "undo":
            self.undo()
        elif kind == "clear":
            self.clear()

    def _next_frame(self) -> dict[str, Any]:
        mode, weights = self._current, self.weights
        drawing, sizes = mode.drawing(), {label: len(faces) for label, faces in self._seeds.by_label().items()}
        paint, strokes = drawing.paint.tobytes(), packed_strokes(drawing.strokes, self._place)
        return {
            "token": self._token,
            "paint": paint,
            "strokes": strokes,
            "drawing": hash((paint, *(tuple(stroke.values()) for stroke in strokes))) % 2**50,
            "status": _text(drawing.status),
            "error": _text(self._refusal or mode.error),
            "warning": _text(mode.warning),
            "code": mode.code() if mode.clicks else "",
            "mode": self._mode,
            "label": self._label,
            "labels": [[_text(name), sizes.get(label, 0)] for label, name in enumerate(self._names)],
            "weights": weights if weights is None or isinstance(weights, str) else "given",
            "kinds": [*get_args(WeightKind), *["given"] * (self._given is not None)],
            "tape": mode.option("tape"),
            "canUndo": len(mode.history) > 1,
        }

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        """The widget, and a picture of it for where no kernel runs, such as GitHub."""
        bundle = super()._repr_mimebundle_(**kwargs)
        with self._lock:
            drawing = self._current.drawing()
        figure = Figure(self._skin, drawing.paint, drawing.strokes, [], self._surface.name, "faces")
        png = png_bytes(picture_of(figure, self._camera, (DEFAULT_SIZE[0], self._height)))
        return bundle and (bundle[0] | {"image/png": base64.b64encode(png).decode()}, bundle[1])

    def __repr__(self) -> str:
        return f"Picker({self._surface.name or 'mesh'!r}, mode={self._mode!r}, result={self._current.result!r})"


def _text(text: str) -> str:
    """A file's name may hold bytes that are not Unicode, which a message cannot carry."""
    return text.encode(errors="replace").decode()


def _checked_label(label: Any) -> int:
    if isinstance(label, bool) or not isinstance(label, numbers.Integral) or not 0 <= int(label) < _MOST_LABELS:
        raise InputError(f"label must be a whole number from 0 to {_MOST_LABELS - 1}; got {label!r}")
    return int(label)


def _checked_names(names: Any) -> list[str]:
    """At least two, since a cut needs two labels."""
    if names is not None and (isinstance(names, str | bytes) or not np.iterable(names)):
        raise InputError(f"names must be a list with a name for each label; got {names!r}")
    given = [] if names is None else [str(name) for name in names]
    return given + [f"part {i}" for i in range(len(given), 2)]

"""`Picker`: a session behind an anywidget.

The browser gets `_setup` once, and a new `_frame` after each change. Its events come as messages, since traits would
merge quick clicks. Each is acknowledged at once, which tells a kernel at work from one that is gone.
"""

import base64
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from ..results import CutMesh
from ..surface import Surface
from ..typing import Borders, FilePath, MeshLike, Pick, PickMode, Point, Seeds, SeedSets, Weights
from ..view.arguments import checked_directions, checked_number
from .dialogue import Dialogue
from .frames import Framer, Message
from .front_end import script_for
from .keeping import Keeper
from .modes.seeds import checked_label
from .saving import save_session
from .session import Session


def _option(name: str, doc: str, mode: PickMode | None = None) -> Any:
    """A property for an option of one mode, or else of the present one."""

    def read(picker: "Picker") -> Any:
        return picker._session.modes[mode or picker.mode].option(name)

    def write(picker: "Picker", value: Any) -> None:
        with picker._changing() as session:
            session.set_option(session.modes[mode or picker.mode], name, value)

    return property(read, write, doc=doc)


class Picker(anywidget.AnyWidget):
    """A mesh to click on in a notebook. Make one with `pick`.

    Each mode keeps its own clicks, settings and undo. `picker.observe(function, "result")` calls a function after each
    change of the result.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    seeds : SeedSets, optional
        Those to start from.
    names : list of str, optional
        A name for each label.
    mode : str, default "seeds"
        What a click does at first.
    weights : str or (E,) array, optional
        By default those of each mode's function.
    eye, up : Point, optional
        The view, as in `show`.
    height : int, default 520
        That of the canvas, in pixels.
    borders : {"edges", "smooth", "flat"}, default "edges"
        How borders and curves run at first.
    file : str or PathLike, optional
        The .json file to start from, and to keep the work in.

    Attributes
    ----------
    surface : Surface
        The mesh, as it was loaded.
    seeds : list of list of int
        The faces of each label that has any, as `segment` takes them.
    names : list of str
        The name of each of `seeds`, and so of each label of their result.
    picks : list
        The clicks of this mode.
    result : Segmentation, Cut, Curves, Geodesics, CutMesh or None
        What this mode's function returns; None with too few clicks, or after an error.
    solids : CutMesh
        The closed parts of `result`.
    error : str or None
        Why the clicks have no result, if finding it failed.
    code : str
        Python that computes `result`.
    mode, label, weights, borders, tape, normal, local, fill_holes
        The settings, which can be set.
    """

    _setup = traitlets.Dict().tag(sync=True)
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
        borders: Borders = "edges",
        file: FilePath | None = None,
    ) -> None:
        directions = checked_directions(eye, up)
        height = int(checked_number("height", height, 100, 4096))
        session = self._session = Session(surface)
        session.mode = mode
        session.start(seeds=seeds, names=names, weights=weights, borders=borders)
        self._dialogue = Dialogue(session, Keeper(session, file), Framer(session, *directions, height))
        session.current.update(finish=True)
        self._announced = session.current.outcome.result  # the last that observers know of
        self._esm = script_for("notebook.js")
        super().__init__(_setup=self._dialogue.framer.setup(), _frame=self._dialogue.frame())
        self.on_msg(self._receive)

    @property
    def surface(self) -> Surface:
        """The mesh, as it was loaded."""
        return self._session.surface

    @property
    def seeds(self) -> list[list[int]]:
        """The faces of each label, for `segment`. Labels without a seed are left out, here and in `names`."""
        with self._dialogue.lock:
            return self._session.seeds.picks

    @property
    def names(self) -> list[str]:
        """The name of each of the `seeds`, and so of each label of their result."""
        with self._dialogue.lock:
            return self._session.seeds.names

    @property
    def picks(self) -> list[Any]:
        """The clicks of this mode: seeds, the vertices or points of a path or loop, one point, or loops' numbers."""
        with self._dialogue.lock:
            return self._session.current.picks

    @property
    def result(self) -> Any:
        """What this mode's function returns; None with too few clicks, or after an error."""
        with self._finished() as session:
            return session.current.outcome.result

    @property
    def solids(self) -> CutMesh:
        """The closed parts of `result`, which Preview shows and Save writes. Having no result is an `InputError`."""
        with self._finished() as session:
            return session.solids()

    @property
    def error(self) -> str | None:
        """Why the clicks have no result, if finding it failed."""
        with self._finished() as session:
            return session.current.outcome.complaints.error or None

    @property
    def code(self) -> str:
        """Python that computes `result`, given `meshcut` and `surface`. Print it."""
        with self._dialogue.lock:
            return self._session.current.code()

    @property
    def mode(self) -> PickMode:
        """What a click does: "seeds", "plane", "path", "loop", "girth" or "handles"."""
        return self._session.mode

    @mode.setter
    def mode(self, mode: PickMode) -> None:
        with self._changing() as session:
            session.mode = mode

    @property
    def label(self) -> int:
        """The label that a click seeds."""
        return self._session.label

    @label.setter
    def label(self, label: int) -> None:
        with self._changing() as session:
            session.label = label

    @property
    def fill_holes(self) -> bool:
        """Whether `solids` close the mesh's own holes too."""
        return self._session.fill_holes

    @fill_holes.setter
    def fill_holes(self, fill_holes: bool) -> None:
        with self._changing() as session:
            session.fill_holes = bool(fill_holes)

    weights = _option("weights", "The weights of this mode, or None if it has none.")
    borders = _option("borders", 'How this mode\'s curves run: "edges", "smooth" or, for parts, "flat"; else None.')
    tape = _option("tape", "Whether a girth bridges the hollows, as a tape measure does.", "girth")
    normal = _option("normal", 'What the plane is square to: "limb", "x", "y", "z" or a vector.', "plane")
    local = _option("local", "Whether the plane cuts only the limb at its point.", "plane")

    def add(self, face: Seeds | Pick, label: int | None = None) -> None:
        """Click from Python.

        Parameters
        ----------
        face : Seeds or Pick
            For "seeds" a face, faces or a mask. For "handles" a point, or a loop's number: 2i for the `handle_loop` of
            `handles(surface)[i]` and 2i + 1 for its `tunnel_loop`; a second time unchooses it. For the other modes a
            vertex or a point.
        label : int, optional
            The label to seed; by default the present one.
        """
        with self._changing() as session:
            session.current.add(face, session.label if label is None else checked_label(label))

    def insert(self, number: int, pick: Pick) -> None:
        """Insert a point in the path or loop.

        Parameters
        ----------
        number : int
            The place that it takes in `picks`.
        pick : Pick
            A vertex or a point.
        """
        with self._changing() as session:
            session.point_mode.insert(number, pick)

    def move(self, number: int, pick: Pick) -> None:
        """Move a point.

        Parameters
        ----------
        number : int
            Its place in `picks`.
        pick : Pick
            The vertex or point that it goes to.
        """
        with self._changing() as session:
            session.point_mode.move(number, pick)

    def remove(self, number: int) -> None:
        """Delete a point, or in the mode "seeds" a label with its seeds.

        Parameters
        ----------
        number : int
            The point's place in `picks`, or the label. The other labels keep their numbers.
        """
        with self._changing() as session:
            if session.mode == "seeds":
                session.seeds.remove_label(checked_label(number))
            else:
                session.point_mode.remove(number)

    def rename(self, label: int, name: str) -> None:
        """Name a label.

        Parameters
        ----------
        label : int
            Its number, as `add` takes it.
        name : str
            Any text. In files it is made safe.
        """
        with self._changing() as session:
            session.seeds.rename(checked_label(label), str(name))

    def choose_shorter(self, length: float) -> None:
        """In the mode "handles", choose those that have a loop shorter than a length, and no others.

        Parameters
        ----------
        length : float
            In the mesh's units. A handle that was not chosen yet is cut at its shorter loop.
        """
        with self._changing() as session:
            session.handle_mode.choose_shorter(length)

    def undo(self) -> None:
        """Take back the last change in this mode: of its clicks, its settings or its labels."""
        with self._changing() as session:
            session.current.history.undo()

    def redo(self) -> None:
        """Make again the change that `undo` took back."""
        with self._changing() as session:
            session.current.history.redo()

    def clear(self) -> None:
        """Drop the clicks of this mode."""
        with self._changing() as session:
            session.current.change(())

    def save(self, path: FilePath, *, overwrite: bool = False, unit: str | float | None = None) -> list[Path]:
        """Write the parts, the labelled mesh or the clicks, as the button Save does.

        Parameters
        ----------
        path : str or PathLike
            A .3mf file gets `solids`, and so does .stl, with a file for each that ends in its name. With `{part}` in
            the name, any mesh format does the same. A .json file gets the clicks, names and settings, for
            `pick(file=)`. The other formats of `meshcut.save` get the labelled mesh.
        overwrite : bool, default False
            Replace files that exist. The mesh's own file is never replaced.
        unit : str or float, optional
            What the coordinates are in, as `meshcut.save` takes it. By default the unit of the mesh's file.

        Returns
        -------
        list of Path
            The files written.

        Raises
        ------
        InputError
            If there is no result, or a file exists or cannot be written. Then none is written.
        """
        with self._finished() as session:
            return save_session(session, path, lambda _: overwrite, unit)

    @contextmanager
    def _changing(self) -> Iterator[Session]:
        """Around a change. If that is refused, nothing follows; Ctrl-C in the solver still leaves a true frame."""
        with self._dialogue.lock:
            yield self._session
            self._dialogue.forget_complaints()
            self._dialogue.keeper.keep(by_mouse=False)
            self._finish()

    @contextmanager
    def _finished(self) -> Iterator[Session]:
        """Around a look at the result, which after a click of the mouse may still be a sketch."""
        with self._dialogue.lock:
            if not self._session.current.outcome.is_finished:
                self._finish()
            yield self._session

    def _finish(self) -> None:
        try:
            self._session.current.update(finish=True)
        finally:
            self._frame = self._dialogue.frame()
        self._announce()

    def _announce(self) -> None:
        outcome, old = self._session.current.outcome, self._announced
        if outcome.is_finished and outcome.result is not old:
            self._announced = outcome.result
            self.notify_change(traitlets.Bunch(name="result", old=old, new=outcome.result, owner=self, type="change"))

    def _receive(self, _widget: Any, event: Message, _buffers: Any) -> None:
        self.send({"heard": event.get("token")})
        with self._dialogue.lock:
            try:
                self._dialogue.receive(event)
            finally:
                self._frame = self._dialogue.frame()
            self._announce()

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        """The widget, and a picture of it for where no kernel runs, such as GitHub."""
        bundle = super()._repr_mimebundle_(**kwargs)
        with self._dialogue.lock:
            png = self._dialogue.framer.picture()
        return bundle and (bundle[0] | {"image/png": base64.b64encode(png).decode()}, bundle[1])

    def __repr__(self) -> str:
        result = self._session.current.outcome.result
        return f"Picker({self.surface.name or 'mesh'!r}, mode={self.mode!r}, result={result!r})"

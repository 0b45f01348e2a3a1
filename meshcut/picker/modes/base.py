"""What all modes of the picker share: options, a history of clicks, and the result of the present ones."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, get_args

import numpy as np

from ...curves.weights import checked_weights
from ...errors import MeshcutError, MeshcutWarning, check_choice
from ...kernels.arrays import Array, Floats, Longs, read_only
from ...results import CutMesh
from ...surface import Surface
from ...surgery import cut_open
from ...typing import WeightKind
from ...view.figure import BARE
from ...view.render_mesh import RenderMesh
from ..history import History, Work
from .drawing import Drawing


class Option(NamedTuple):
    caption: str
    tip: str
    default: str | bool
    choices: tuple[str, ...] = ()  # none for a switch


def weights_option(default: WeightKind) -> Option:
    return Option("Weights", "What an edge costs", default, get_args(WeightKind))


@dataclass
class Complaints:
    """What went wrong, as text for the screen."""

    error: str = ""
    warnings: list[str] = field(default_factory=list)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Swallow any error. Ctrl-C passes, and is noted."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", MeshcutWarning)
            try:
                yield
            except Exception as error:
                self.error = str(error) if isinstance(error, MeshcutError) else f"{type(error).__name__}: {error}"
            except KeyboardInterrupt:
                self.error = "interrupted; the clicks are kept"
                raise
        self.warnings += [str(each.message) for each in caught if each.category is MeshcutWarning]


@dataclass(eq=False)
class Outcome:
    """What came of some work. It is found in two steps, so that a click is answered before the slow one."""

    work: Work
    sketch: Any = None  # what the quick step found
    result: Any = None
    is_finished: bool = False
    complaints: Complaints = field(default_factory=Complaints)

    @property
    def shown(self) -> Any:
        return self.sketch if self.result is None else self.result


class Mode(ABC):
    caption: ClassVar[str]  # on its button
    hint: ClassVar[str] = ""  # shown in place of the labels
    options: ClassVar[dict[str, Option]] = {}
    explode: ClassVar[float] = 0.4  # how far a preview takes the parts apart

    def __init__(self, surface: Surface, mesh: RenderMesh) -> None:
        self.surface = surface
        self.mesh = mesh
        self.history = History()
        self.outcome = Outcome(self.history.present, is_finished=True)

    @property
    def clicks(self) -> tuple[Any, ...]:
        return self.history.present.clicks

    def change(self, clicks: tuple[Any, ...]) -> None:
        if clicks or self.clicks:
            self.history.push(clicks=clicks)

    def option(self, name: str) -> Any:
        """Its value, chosen or by default; None if the mode has no such option."""
        return self.history.present.options.get(name, self.options[name].default) if name in self.options else None

    def checked_option(self, name: str, value: Any) -> Any:
        if name == "weights" and not isinstance(value, str):
            checked_weights(self.surface, value)
            return read_only(np.array(value, np.float64))
        if not self.options[name].choices:
            return bool(value)
        check_choice(name, value, self.options[name].choices)
        return value

    def set_option(self, name: str, value: Any) -> None:
        self.history.push(options={**self.history.present.options, name: self.checked_option(name, value)})

    def update(self, *, finish: bool) -> None:
        """Bring the outcome up to date. A failure is kept as text, and the clicks stay."""
        work, solved = self.history.present, self.outcome.work
        if work.clicks is not solved.clicks or work.options is not solved.options:
            self.outcome = Outcome(work, is_finished=True)  # as it stays if the step fails
            with self.outcome.complaints.collecting():
                self.outcome.sketch = self.sketch()
                self.outcome.is_finished = False
        outcome = self.outcome
        if not outcome.is_finished and (finish or not self.is_slow_to_finish()):
            outcome.is_finished = True
            with outcome.complaints.collecting():
                outcome.result = None if outcome.sketch is None else self.finished(outcome.sketch)

    def keywords(self, *names: str) -> dict[str, Any]:
        """Those of some options that the user chose."""
        return {name: value for name, value in self.history.present.options.items() if name in names}

    def bare(self) -> Array:
        return np.full(len(self.mesh.faces), BARE, np.uint8)

    # The clicks

    @abstractmethod
    def add(self, pick: Any, label: int) -> None:
        """A click that is given in Python. A bad one is an `InputError`."""

    def click(self, points: Floats, radius: float, label: int) -> None:
        """A click at a point (1, 3), or a brush of some radius along points."""
        self.add(points[0], label)

    @property
    @abstractmethod
    def picks(self) -> list[Any]:
        """The clicks, as the mode's function takes them."""

    @abstractmethod
    def stored_clicks(self) -> list[Any]:
        """The clicks, as JSON holds them."""

    @abstractmethod
    def restored_clicks(self, stored: list[Any]) -> tuple[Any, ...]:
        """The inverse of `stored_clicks`, which checks them."""

    # The result

    def prepare(self) -> None:  # noqa: B027
        """Do ahead of the first click the work that does not depend on it."""

    @abstractmethod
    def sketch(self) -> Any:
        """The quick step towards the result, or None if the clicks are too few."""

    def is_slow_to_finish(self) -> bool:
        return False

    def finished(self, sketch: Any) -> Any:
        return sketch

    def solids(self, fill_holes: bool) -> CutMesh:
        """The closed parts of the result."""
        return cut_open(self.surface, self.outcome.result, cap=True, fill_holes=fill_holes)

    def labelled(self) -> Any:
        """What `save` takes to write the result as one mesh."""
        return self.outcome.result

    @property
    def names(self) -> list[str]:
        """Those of the result's labels, if it has any."""
        return []

    def label_slots(self) -> Longs | None:
        """The colour of each of the result's labels, if it has any."""
        return None

    @abstractmethod
    def drawing(self) -> Drawing: ...

    @abstractmethod
    def code(self) -> str:
        """Python that gives the result, given `meshcut` and `surface`."""

    @abstractmethod
    def command(self) -> list[str]:
        """The subcommand and the options that give the result; none if the command cannot."""


def call_of(function: str, *arguments: str, **keywords: Any) -> str:
    """The line of code that calls a function. An array of weights is left to a variable."""
    named = [f"{key}={key if isinstance(value, np.ndarray) else repr(value)}" for key, value in keywords.items()]
    return f"result = meshcut.{function}({', '.join(['surface', *arguments, *named])})"


def command_of(words: list[str], weights: Any = None) -> list[str]:
    """The words with the option for the weights that were chosen. The command takes no array of them."""
    return words if weights is None else [*words, "--weights", weights] if isinstance(weights, str) else []

"""The picker's side of the talk with a browser, which sends events and is answered with frames.

An event has a `type`, and a `token` that the frame repeats. A user's event also has the mode and the label that the
user saw. A frame that is not `isFinished` makes the browser send "finish" once it has nothing else to say.
"""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..kernels.arrays import Floats
from .frames import Framer, Message, text
from .keeping import Copy, Keeper
from .modes.base import Complaints
from .modes.seeds import checked_label
from .saving import FilesExistError, save_session
from .session import Session

_MOST_NAMED = 6  # files in the report of a save
# The library's advice names its arguments; these are the controls that stand for them.
_AS_CONTROLS = {
    "name that, as in unit='mm'": "choose that in Save",
    "leave out local=True": 'turn off "Only here"',
    "cut with cap=True, and fill any holes": "tick the box in Save that closes the mesh's own holes",
}


class Dialogue:
    def __init__(self, session: Session, keeper: Keeper, framer: Framer) -> None:
        self.session = session
        self.keeper = keeper
        self.framer = framer
        self.lock = threading.RLock()  # events may come on another thread than the one that runs the cells
        self.revision = 0  # the number of the user's events so far
        self._token = ""
        self._complaints = Complaints()  # about the last event
        self._reply: Message = {}  # to the last event
        self._copies: list[Copy] | None = None  # on offer; None until a browser has come
        self._is_previewing = False
        self._preview: Message | None = None
        self._previewed: tuple[Any, ...] = ()  # what that was made from

    def receive(self, event: Message) -> None:
        """Nothing in a browser would show an exception, so it goes into the frame."""
        kind = event.get("type")
        self._token = str(event.get("token"))
        self._reply = {}
        if kind != "finish":
            self._complaints = Complaints()
        with self._complaints.collecting():
            if kind in _OWN_EVENTS:
                _OWN_EVENTS[kind](self)
            else:
                self._act(event)
        self.session.current.update(finish=False)

    def forget_complaints(self) -> None:
        self._complaints = Complaints()

    def _act(self, event: Message) -> None:
        if event["type"] not in _USER_EVENTS:
            raise InputError(f"the event {event['type']!r} is not known")
        self.revision += 1
        if event["mode"] != self.session.mode:
            self.session.mode = event["mode"]
            self._is_previewing = False
        self.session.label = event["label"]
        _USER_EVENTS[event["type"]](self, event)
        self.keeper.keep(by_mouse=True)

    def frame(self) -> Message:
        outcome = self.session.current.outcome
        self._is_previewing &= outcome.shown is not None
        is_preview_due = self._is_previewing and not self._has_preview()
        return self.framer.controls() | {
            "token": self._token,
            "revision": self.revision,
            "scene": self.framer.scene(),
            "isFinished": outcome.is_finished and not is_preview_due,
            "isPreviewing": self._is_previewing,
            "preview": self._preview if self._is_previewing and not is_preview_due else None,
            "error": _reworded(self._complaints.error or outcome.complaints.error),
            "warning": _reworded(" ".join(dict.fromkeys(outcome.complaints.warnings + self._complaints.warnings))),
            "copies": [copy.caption for copy in self._copies or ()],
            "file": text(self.keeper.file or ""),
            "reply": self._reply,
        }

    # What the front end asks for by itself

    def _offer_copies(self) -> None:
        if self._copies is None:
            self._copies = self.keeper.earlier_copies()

    def _has_preview(self) -> bool:
        return self._previewed == (self.session.current.outcome, self.session.fill_holes)

    def _finish(self) -> None:
        self.session.current.update(finish=True)
        if self._is_previewing and not self._has_preview():
            self._is_previewing = False  # as it stays if this fails
            self._preview = self.framer.preview() | {"key": self._token}
            self._previewed = self.session.current.outcome, self.session.fill_holes
            self._is_previewing = True

    def _send_picture(self) -> None:
        self.session.current.update(finish=True)
        self._reply = {"picture": self.framer.picture()}

    # What the user does

    def _points(self, sent: Any) -> Floats:
        points = np.reshape(sent, (-1, 3)).astype(float)
        if len(points) == 0 or not (np.abs(points) < 10).all():
            raise InputError("the click is not on the mesh")
        return self.framer.place.received(points)

    def _click(self, event: Message) -> None:
        radius = max(float(event["radius"]), 0) * self.framer.place.size
        self.session.current.click(self._points(event["points"]), radius, self.session.label)

    def _insert(self, event: Message) -> None:
        mode = self.session.point_mode
        (point,) = self._points(event["point"])
        mode.check_free(point)
        mode.insert(event["number"], point)

    def _move(self, event: Message) -> None:
        mode = self.session.point_mode
        (point,) = self._points(event["point"])
        mode.check_free(point, event["number"])
        mode.move(event["number"], point)

    def _remove(self, event: Message) -> None:
        self.session.point_mode.remove(event["number"])

    def _draw_plane(self, event: Message) -> None:
        self.session.plane_mode.draw(self._points(event["point"])[0], event["normal"])

    def _toggle_loop(self, event: Message) -> None:
        self.session.handle_mode.add(int(event["number"]), 0)

    def _choose_shorter(self, event: Message) -> None:
        self.session.handle_mode.choose_shorter(event["length"])

    def _set_option(self, event: Message) -> None:
        name, value = event["name"], event["value"]
        is_given = name == "weights" and value == "given"
        self.session.set_option(self.session.current, name, self.session.given_weights if is_given else value)

    def _rename(self, event: Message) -> None:
        self.session.seeds.rename(checked_label(event["number"]), str(event["name"]))

    def _set_preview(self, event: Message) -> None:
        self._is_previewing = bool(event["value"])

    def _set_fill_holes(self, event: Message) -> None:
        self.session.fill_holes = bool(event["value"])

    def _recover(self, event: Message) -> None:
        """With no number, the offer is declined."""
        if self._copies and event["number"] is not None:
            self.keeper.recover(self._copies[event["number"]])
        self._copies = []

    def _save(self, event: Message) -> None:
        """`replace` lists the files that the user was asked about."""
        agreed = event["replace"]
        try:
            files = save_session(self.session, event["path"], lambda file: text(file) in agreed, event.get("unit"))
        except FilesExistError as error:
            self._reply = {"existing": [text(file) for file in error.paths], "names": _names_of(error.paths)}
        else:
            self._reply = {"saved": text(f"Saved {_names_of(files)} in {files[0].absolute().parent}")}


def _reworded(message: str) -> str:
    for argument, control in _AS_CONTROLS.items():
        message = message.replace(argument, control)
    return text(message)


def _names_of(files: list[Path]) -> str:
    more = f" and {len(files) - _MOST_NAMED} more" if len(files) > _MOST_NAMED else ""
    return text(", ".join(file.name for file in files[:_MOST_NAMED]) + more)


_OWN_EVENTS: dict[Any, Callable[[Dialogue], None]] = {
    "copies": Dialogue._offer_copies,
    "prepare": lambda dialogue: dialogue.session.current.prepare(),
    "finish": Dialogue._finish,
    "picture": Dialogue._send_picture,
}
_USER_EVENTS: dict[str, Callable[[Dialogue, Message], None]] = {
    "choose": lambda dialogue, event: None,  # a mode or a label, which every event carries
    "click": Dialogue._click,
    "insert": Dialogue._insert,
    "move": Dialogue._move,
    "remove": Dialogue._remove,
    "plane": Dialogue._draw_plane,
    "loop": Dialogue._toggle_loop,
    "shorter": Dialogue._choose_shorter,
    "option": Dialogue._set_option,
    "rename": Dialogue._rename,
    "removeLabel": lambda dialogue, event: dialogue.session.seeds.remove_label(event["label"]),
    "undo": lambda dialogue, event: dialogue.session.current.history.undo(),
    "redo": lambda dialogue, event: dialogue.session.current.history.redo(),
    "clear": lambda dialogue, event: dialogue.session.current.change(()),
    "preview": Dialogue._set_preview,
    "fillHoles": Dialogue._set_fill_holes,
    "recover": Dialogue._recover,
    "save": Dialogue._save,
}

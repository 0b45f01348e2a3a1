"""Keeping the work on disk after each change: in the user's file, and in a copy from which it can be recovered."""

import os
import secrets
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError, warn
from ..safe_write.files import check_output, write_files
from ..view.figure import counted
from . import stored
from .session import Session

_COPIES_OF_A_MESH = 8
_COPIES = 200


class Copy(NamedTuple):
    """The work of an earlier picker on the same mesh."""

    caption: str
    path: Path


def recovery_folder() -> Path:
    base = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.local/state")
    return Path(base, "meshcut", "picks")


def _newest_first(pattern: str) -> list[Path]:
    try:
        return sorted(recovery_folder().glob(pattern), key=lambda path: path.stat().st_mtime_ns, reverse=True)
    except OSError:
        return []


class Keeper:
    """Each picker has a copy of its own, so that a new one never replaces the work that it could recover.

    The copy starts with the first change that the mouse makes: what Python did can be done again.
    """

    def __init__(self, session: Session, file: Any) -> None:
        self._session = session
        self._has_opened = False
        self.file = None if file is None else self._opened(file)
        self._copy: Path | None = None
        self._kept = self._version()

    def _opened(self, file: Any) -> Path:
        if not isinstance(file, str | os.PathLike):
            raise InputError(f"file must be a string or a Path; got a {type(file).__name__}")
        path = Path(os.path.expanduser(os.fsdecode(file)))
        if not os.path.lexists(path):
            return check_output(path, inputs=self._session.inputs, suffixes=(".json",)).absolute()
        stored.restore(self._session, stored.read_tree(path, self._session.surface), str(path))
        for mode in self._session.modes.values():
            mode.history.start_here()
        self._has_opened = True
        return path.absolute()

    def _version(self) -> tuple[Any, ...]:
        """Equal for as long as nothing that is stored changes."""
        session = self._session
        return (
            session.mode,
            session.label,
            session.fill_holes,
            *(mode.history.present for mode in session.modes.values()),
        )

    @property
    def _prefix(self) -> str:
        return stored.checksum(self._session.surface)[:24]

    def keep(self, *, by_mouse: bool) -> None:
        """A failure to write is a warning, since the work itself goes on."""
        if self._version() == self._kept:
            return
        self._kept = self._version()
        modes = self._session.modes.values()
        if by_mouse and self._copy is None and any(mode.history.can_undo for mode in modes):
            self._copy = self._new_copy()
        has_names = any(name != f"part {label}" for label, name in self._session.seeds.labels.items())
        has_work = has_names or any(mode.clicks for mode in modes)
        paths = [path for path in (self.file, self._copy if has_work else None) if path is not None]
        data = stored.bytes_of(self._session) if paths else b""
        for path in paths:
            try:
                write_files({path: data})
            except InputError as error:
                warn(f"the clicks are not kept: {error}")

    def _new_copy(self) -> Path:
        with suppress(OSError):  # writing the copy will tell
            recovery_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
            for old in _newest_first(f"{self._prefix}-*.json")[_COPIES_OF_A_MESH - 1 :]:
                old.unlink()
            for old in _newest_first("*-*.json")[_COPIES - 1 :]:
                old.unlink()
        return recovery_folder() / f"{self._prefix}-{secrets.token_hex(4)}.json"

    def earlier_copies(self) -> list[Copy]:
        """The newest first. A picker that has opened its own file has nothing to recover."""
        copies = []
        for path in [] if self._has_opened else _newest_first(f"{self._prefix}-*.json"):
            with suppress(InputError, OSError, KeyError, TypeError, AttributeError):
                modes = stored.read_tree(path, self._session.surface)["modes"]
                n_clicks = sum(len(mode["clicks"]) for mode in modes.values())
                when = time.strftime("%d %b, %H:%M", time.localtime(path.stat().st_mtime))
                if path != self._copy:
                    copies.append(Copy(f"{counted(n_clicks, 'clicks')} of {when}", path))
        return copies

    def recover(self, copy: Copy) -> None:
        stored.restore(self._session, stored.read_tree(copy.path, self._session.surface), str(copy.path))

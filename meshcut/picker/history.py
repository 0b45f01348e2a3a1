"""What the user has done in one mode, with undo and redo."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any


@dataclass(frozen=True, eq=False)
class Work:
    """Each field is replaced, never changed, so that undoing is going back to an earlier `Work`."""

    clicks: tuple[Any, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)  # those that the user chose
    names: Mapping[int, str] = field(default_factory=dict)  # of the labels, by their numbers


class History:
    def __init__(self) -> None:
        self._steps = [Work()]
        self._at = 0

    @property
    def present(self) -> Work:
        return self._steps[self._at]

    @property
    def can_undo(self) -> bool:
        return self._at > 0

    @property
    def can_redo(self) -> bool:
        return self._at < len(self._steps) - 1

    def push(self, **changes: Any) -> None:
        """Make one step, which drops those that were undone."""
        self._steps[self._at + 1 :] = [replace(self.present, **changes)]
        self._at += 1

    def undo(self) -> None:
        self._at -= self.can_undo

    def redo(self) -> None:
        self._at += self.can_redo

    def amend(self, change: Callable[[Work], Work]) -> None:
        """Make a change that is no step, and so holds in all of them."""
        self._steps = [change(work) for work in self._steps]

    def start_here(self) -> None:
        self._steps = [self.present]
        self._at = 0

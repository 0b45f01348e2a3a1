"""The kinds of click. A `Mode` keeps those of one kind, calls the public function that they are for, and draws."""

from .base import Mode
from .handles import HandleMode
from .plane import PlaneMode
from .points import GirthMode, LoopMode, PathMode, PointMode
from .seeds import SeedMode

__all__ = ["MODES", "HandleMode", "Mode", "PlaneMode", "PointMode", "SeedMode"]

MODES: dict[str, type[Mode]] = {
    "seeds": SeedMode,
    "plane": PlaneMode,
    "path": PathMode,
    "loop": LoopMode,
    "girth": GirthMode,
    "handles": HandleMode,
}

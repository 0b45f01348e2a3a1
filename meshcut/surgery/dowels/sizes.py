"""The size of a dowel, and the room that its sockets need."""

import math
import numbers
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError

N_SIDES = 48  # of a socket, which is a prism around the dowel

_WALL = 0.25  # of the diameter


class Dowel(NamedTuple):
    diameter: float
    depth: float  # of each of its two sockets

    @property
    def radius(self) -> float:
        """To the corners of a socket, whose sides touch the dowel."""
        return self.diameter / 2 / math.cos(math.pi / N_SIDES)

    @property
    def wall(self) -> float:
        """The least material around a socket, and under it."""
        return _WALL * self.diameter

    @property
    def reach(self) -> float:
        """How far the axis of a socket stays from any surface."""
        return self.radius + self.wall


def positive_lengths(given: Any, count: int) -> list[float] | None:
    """So many finite numbers over 0, or None if that is not what was given."""
    values = given.tolist() if isinstance(given, np.ndarray) else given
    if not isinstance(values, list | tuple) or len(values) != count:
        return None
    are_numbers = all(isinstance(value, numbers.Real) and not isinstance(value, bool) for value in values)
    return list(map(float, values)) if are_numbers and all(0 < value < math.inf for value in values) else None


def checked_dowel(dowels: Any, cap: bool = True) -> Dowel | None:
    if dowels is None:
        return None
    lengths = positive_lengths(dowels, 2)
    if lengths is None:
        raise InputError(f"dowels must be a diameter and a depth, both over 0, such as (6, 10); got {dowels!r}")
    if not cap:
        raise InputError("dowels go with cap=True, as their sockets are sunk into the caps")
    return Dowel(*lengths)

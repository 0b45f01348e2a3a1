"""Checks of the arguments that `show` and `pick` share."""

import math
import numbers
from typing import Any

import numpy as np

from ..errors import InputError
from ..geometry.vectors import unit
from ..kernels.arrays import Floats

_SIDES = range(16, 4097)  # of a picture, in pixels


def checked_number(name: str, value: Any, least: float, most: float) -> float:
    if not isinstance(value, numbers.Real) or not least <= float(value) <= most:
        raise InputError(f"{name} must be a number from {least} to {most}; got {value!r}")
    return float(value)


def checked_vector(name: str, value: Any) -> Floats | None:
    if value is None:
        return None
    try:
        vector = np.array(value, np.float64)
    except (ValueError, TypeError):
        vector = np.zeros(0)
    if vector.shape != (3,) or not np.isfinite(vector).all():
        raise InputError(f"{name} must be three finite numbers (x, y, z); got {value!r}")
    return vector


def _direction(name: str, value: Any) -> Floats | None:
    vector = checked_vector(name, value)
    if vector is not None and not vector.any():
        raise InputError(f"{name} is a direction, so it cannot be zero")
    return None if vector is None else unit(vector / np.abs(vector).max())


def checked_directions(eye: Any, up: Any) -> tuple[Floats | None, Floats | None]:
    eye, up = _direction("eye", eye), _direction("up", up)
    if eye is not None and up is not None and np.linalg.norm(np.cross(eye, up)) < 1e-6:
        raise InputError("eye and up are parallel; give an up that lies across the line of sight")
    return eye, up


def checked_limits(limits: Any) -> tuple[float, float] | None:
    if limits is None:
        return None
    ends = list(limits) if np.iterable(limits) else []
    are_numbers = len(ends) == 2 and all(isinstance(end, numbers.Real) and math.isfinite(end) for end in ends)
    if not are_numbers or ends[0] >= ends[1]:
        raise InputError(f"limits must be two finite numbers (low, high), in rising order; got {limits!r}")
    return float(ends[0]), float(ends[1])


def checked_size(size: Any) -> tuple[int, int]:
    sides = list(size) if isinstance(size, tuple | list) else []
    if len(sides) != 2 or not all(isinstance(side, numbers.Integral) and side in _SIDES for side in sides):
        raise InputError(f"size must be (width, height), each from {_SIDES[0]} to {_SIDES[-1]} pixels; got {size!r}")
    return int(sides[0]), int(sides[1])

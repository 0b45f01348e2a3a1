"""Units of length. A unit is held as its length in millimetres."""

import math
from numbers import Real
from typing import Any

from ..errors import InputError

MILLIMETER, METER = 1.0, 1000.0
UNITS = {"micron": 0.001, "millimeter": MILLIMETER, "centimeter": 10.0, "inch": 25.4, "foot": 304.8, "meter": METER}
_OTHER_SPELLINGS = {"um": "micron", "µm": "micron", "μm": "micron", "micrometer": "micron", "mm": "millimeter"}
_OTHER_SPELLINGS |= {"cm": "centimeter", "in": "inch", "inche": "inch", "ft": "foot", "feet": "foot", "m": "meter"}


def unit_named(text: str) -> float | None:
    """The unit with this name, in either spelling, or in trimesh's form "0.1 * meters". None if it is not known."""
    factor, times, name = text.lower().rpartition("*")
    name = name.strip().removesuffix("s").replace("metre", "meter")
    try:
        unit = UNITS[_OTHER_SPELLINGS.get(name, name)] * (float(factor) if times else 1)
    except (KeyError, ValueError):
        return None
    return usable(unit)


def usable(unit: float) -> float | None:
    """A length that a file gives as its unit, without the rounding of one that has a name. None if it is no length."""
    if not 1e-30 < unit < 1e30:
        return None
    return next((named for named in UNITS.values() if math.isclose(unit, named, rel_tol=1e-6)), unit)


def name_of_unit(unit: float) -> str | None:
    """The unit's name, as 3MF spells it."""
    return next((name for name, length in UNITS.items() if length == unit), None)


def checked_unit(unit: Any) -> float:
    """The unit that a user gave by its name, or by its length in millimetres."""
    is_number = isinstance(unit, Real) and not isinstance(unit, bool)
    found = usable(float(unit)) if is_number else unit_named(unit) if isinstance(unit, str) else None
    if found is None:
        raise InputError(f"the unit {str(unit)[:30]!r} is not known; use um, mm, cm, m, inch, foot or a number of mm")
    return found

"""Curves that start from what a user points at.

`paths` joins picks by the legs that `routing` finds, and `tightening` moves a rough loop to the lightest one nearby.
`girths` searches among the plane `sections` through a point for the one that is square to its limb.
"""

from .girths import girth
from .paths import shortest_path
from .rough_loops import rough_loop
from .sections import beneath
from .tightening import tighten

__all__ = ["beneath", "girth", "rough_loop", "shortest_path", "tighten"]

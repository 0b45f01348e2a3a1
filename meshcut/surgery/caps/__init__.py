"""Closing the pieces of a cut mesh. The entry points are `close_pieces`, in `solids`, and `part_along`, in `gaps`.

A *cap* is one surface between two pieces, and each of them gets a copy of it. In the order of the steps:

- `borders` opens the seams, and `pinches` and `junctions` close them into rings between two pieces each.
- `cap_mesh` spans the rings, by `filling` or, for a hollow piece, by `liners`.
- `inspection` finds where the caps leave the solid. `obstacles` cuts another wall that is in their way. `mending`
  pushes them back in by `untangling`, and clears the last crossings by `nudging`. All look only at faces `nearby`.
- `attaching` sews the copies to the pieces. `volumes` sees that none is empty, and `spacing` that none touches itself.

`holes` closes single holes on their own vertices.
"""

from .borders import Cutting
from .gaps import Parted, part_along
from .holes import with_fillers, with_thin_caps
from .solids import Closed, Shells, close_pieces

__all__ = ["Closed", "Cutting", "Parted", "Shells", "close_pieces", "part_along", "with_fillers", "with_thin_caps"]

"""`split_to_fit`: cutting a solid into parts that fit a printer.

- `dissection` makes the cuts, one plane through one piece at a time. Its caps are only `outlines`.
- `search` drives it. For each piece, `lattice` offers levels, `blocks` measures the piece between them, and `planning`
  tries cuts at their `costs`. `merging` then undoes those that were needless.
- `faces` brings the cuts back to the input's attributes, and `capping` closes the parts.
"""

import math
from dataclasses import replace

import numpy as np

from ...errors import InputError, warn
from ...geometry.groups import sums
from ...geometry.measures import bodies_of
from ...geometry.triangles import areas
from ...geometry.vectors import snap_distance
from ...results import CutMesh, changed
from ...surface import Surface, load
from ...typing import MeshLike, Numbers
from ..bodies import turned_outward
from ..caps import Cutting, Shells, close_pieces
from ..caps.spacing import spaced
from ..closing import warn_of_crossings
from ..dowels.sizes import checked_dowel, positive_lengths
from ..dowels.sockets import sink_sockets
from ..draft import Draft, cap_marks, components_of, draft_of, finish, select
from .capping import capped
from .dissection import Dissection
from .faces import divided, places_of, seams_of
from .search import cut_to_fit

_SHEET = 0.9  # an open component is a sheet if it takes this share of its own area to close it


def split_to_fit(surface: MeshLike, size: Numbers, *, dowels: Numbers | None = None) -> CutMesh:
    """Cut a model into few closed parts that each fit a printer, by flat cuts at narrow places.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes. Its holes are filled, and loose sheets that enclose nothing are left
        out. Both give a warning.
    size : (3,) array
        The sides of the printer's box, in the mesh's units. A part fits if its box along the mesh's axes does, with
        the sides in any order.
    dowels : (float, float), optional
        A diameter and a depth: sink matching sockets into both sides of each joint, as `cut_open` does.

    Returns
    -------
    CutMesh
        Its `parts` are solids that stay where they were in the model, and `joints` tells which meet where. A model that
        fits already is not cut.

    Raises
    ------
    InputError
        If a side is not over 0, if there would be over 1,000 parts, or if the mesh encloses no volume.

    Notes
    -----
    The cuts are square to the mesh's axes, and come from a search that proves nothing to be best. A body gets no more
    parts than the plain grid with the fewest cells, unless that grid leaves several pieces in a cell.

    Examples
    --------
    >>> import trimesh
    >>> rod = trimesh.creation.cylinder(radius=20, height=500)
    >>> solids = split_to_fit(rod, (200, 200, 200), dowels=(6, 10))
    >>> len(solids.parts), [len(joint.sockets) for joint in solids.joints]
    (3, [2, 2])
    """
    sides = positive_lengths(size, 3)
    if sides is None:
        raise InputError(f"size must be three finite lengths over 0, such as (220, 220, 250); got {size!r}")
    dowel = checked_dowel(dowels)
    surface = load(surface)
    whole = _solid_draft(surface)
    tolerance = snap_distance(surface.points, float(surface.lengths.mean()))
    dissection = cut_to_fit(Dissection(whole.vertices, whole.faces, tolerance), np.array(sides), dowel)
    if surface.n_boundaries:
        warn(
            f"the mesh is open, and a part must be a solid, so its holes were filled; there were {surface.n_boundaries}"
        )

    places = places_of(dissection, len(whole.vertices))
    split = divided(whole, dissection, places)
    draft, part_of_face, crossings = capped(split, dissection.normal_axes(split.outlines), len(whole.vertices))
    warn_of_crossings(crossings, "The mesh passes through itself there; mend it first")
    draft = replace(draft, vertices=spaced(draft, components_of(draft)).vertices)
    sockets = None
    if dowel is not None:
        draft, part_of_face, sockets = sink_sockets(draft, part_of_face, dowel)
    seams = seams_of(surface, whole, dissection, places)
    return changed(finish(draft, surface, seams), face_parts=part_of_face, sockets=sockets)


def _solid_draft(surface: Surface) -> Draft:
    """A surface's draft, wound outwards, with its holes filled and without its sheets."""
    draft = draft_of(surface)
    bodies = bodies_of(surface)
    draft = turned_outward(draft, surface, bodies)
    if surface.n_boundaries == 0:
        return draft
    uncut = Cutting(draft, np.zeros((0, 2), np.int64), None)
    closed = close_pieces(uncut, Shells(surface, bodies.around), math.inf)
    warn_of_crossings(closed.crossings, "Close the mesh's holes first")

    is_cap = closed.draft.face_map < 0
    area = areas(closed.draft.vertices, closed.draft.faces)
    is_sheet = sums(closed.solid, area * is_cap) > _SHEET * sums(closed.solid, area * ~is_cap)
    is_kept = ~is_sheet[closed.solid]
    if not is_kept.any():
        raise InputError("the mesh is an open sheet, which encloses no volume; give it a thickness first")
    if is_sheet.any():
        warn(f"{is_sheet.sum()} loose sheets, such as stray triangles, enclose no volume and are left out of the parts")
    solids = select(closed.draft, np.ones(len(closed.draft.vertices), bool), is_kept)
    solids.face_map[is_cap[is_kept]] = cap_marks(draft, -closed.draft.face_map[is_cap & is_kept])
    return solids

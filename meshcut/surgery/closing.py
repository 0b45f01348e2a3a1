"""The last step of `cut_open` and `split`: opening the seams, capping them if asked, and naming the parts."""

import math
import numbers
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError, warn
from ..geometry.measures import bodies_of
from ..geometry.vectors import norms
from ..kernels.arrays import Floats, Longs, Mask
from ..repair.pieces import in_order
from ..results import Curves, CutMesh, changed
from ..surface import Surface
from .bodies import turned_outward
from .caps import Closed, Cutting, Shells, close_pieces
from .dowels.sizes import Dowel, checked_dowel
from .draft import Draft, finish, unglue

_EXAMPLES = 3  # places that a warning names


class Seamed(NamedTuple):
    """A draft in which the curves to be cut are edges."""

    draft: Draft
    pairs: Longs  # those edges
    severed: Longs  # the ends of the edges whose midpoints follow the input's vertices, if cuts on vertices halved any
    labels: Longs | None = None  # by face of the draft, if the curves are their borders


class Capping(NamedTuple):
    """How to close the pieces."""

    longest_hole: float  # that is filled
    dowel: Dowel | None


def checked_capping(cap: object, fill_holes: bool | float, dowels: object) -> Capping | None:
    """None if the pieces stay open."""
    if not isinstance(cap, bool | np.bool_):
        raise InputError(f"cap must be True or False; got {cap!r}")
    if not isinstance(fill_holes, np.bool_ | numbers.Real) or not float(fill_holes) >= 0:
        raise InputError(
            f"fill_holes must be True, False or the length of the longest rim to fill, 0 or more; got {fill_holes!r}"
        )
    if fill_holes and not cap:
        raise InputError(f"fill_holes={fill_holes} goes with cap=True")
    dowel = checked_dowel(dowels, bool(cap))
    return Capping(_longest_hole(fill_holes), dowel) if cap else None


def _longest_hole(fill_holes: bool | float) -> float:
    if isinstance(fill_holes, bool | np.bool_):
        return math.inf if fill_holes else -math.inf
    return float(fill_holes)


def _map_to_own_side(opened: Draft, closed: Draft, severed: Longs, first_midpoint: int) -> Draft:
    """Map each copy of a midpoint to an end of its edge that it is still joined to, and a centre likewise."""
    vertex_map, first_centre = opened.vertex_map.copy(), first_midpoint + len(severed)
    face, corner = np.nonzero((closed.faces >= first_midpoint) & (closed.faces < first_centre))
    for turn in (1, 2):
        neighbour = closed.faces[face, (corner + turn) % 3]
        is_end = (severed[closed.faces[face, corner] - first_midpoint] == neighbour[:, None]).any(axis=1)
        vertex_map[opened.faces[face, corner][is_end]] = neighbour[is_end]
    face, corner = np.nonzero(closed.faces >= first_centre)
    vertex_map[opened.faces[face, corner]] = vertex_map[opened.faces[face, corner - 1]]
    return replace(opened, vertex_map=vertex_map)


def warn_of_crossings(crossings: Floats, mend: str) -> None:
    """Say where faces that surgery made or moved meet others. `crossings` has a point in each."""
    if len(crossings) == 0:
        return
    examples = [crossings[0]]
    distance = norms(crossings - crossings[0])
    while len(examples) < _EXAMPLES and distance.max() > 0:  # as far apart as they can be
        examples.append(crossings[distance.argmax()])
        distance = np.minimum(distance, norms(crossings - examples[-1]))
    places = ", ".join("({:.6g}, {:.6g}, {:.6g})".format(*point) for point in examples)
    warn(
        f"a cap passes through the surface or another cap, at {len(crossings)} triangles, such as near {places}; "
        f"the result is closed but overlaps there. {mend}"
    )


def _warn_of(closed: Closed) -> None:
    if closed.n_shut:
        warn(
            f"{closed.n_shut} edges of the curves enclose nothing, so they stay shut under cap=True; "
            "close the curves into loops, or end them on holes"
        )
    warn_of_crossings(closed.crossings, "Choose a smoother or flatter border, or cut with a plane")
    if closed.n_empty:
        warn(f"{closed.n_empty} of the parts enclose no volume; give their faces the labels of their neighbours")


def _part_labels(part: Longs, labels: Longs, in_cavity: Mask) -> Longs:
    """The label of each part's outer wall, or else of its cavity's. The rows are the faces that are no caps."""
    part_labels = np.empty(part.max() + 1, np.int64)
    part_labels[part] = labels
    if in_cavity.any():
        part_labels[part[~in_cavity]] = labels[~in_cavity]
    return part_labels


def separate(surface: Surface, seamed: Seamed, seams: Curves, capping: Capping | None) -> CutMesh:
    """Open the seams of a surface's draft."""
    draft, labels = seamed.draft, seamed.labels
    in_cavity = np.zeros(len(draft.faces), bool)
    face_parts = sockets = pieces = None
    if capping is not None:
        bodies = bodies_of(surface)
        shells = Shells(surface, bodies.around)
        cutting = Cutting(turned_outward(draft, surface, bodies), seamed.pairs, labels)
        closed = close_pieces(cutting, shells, capping.longest_hole)
        _warn_of(closed)
        opened = closed.draft
        draft, _, labels = closed.cutting
        in_cavity = shells.in_cavity(draft)
        if in_cavity.any():
            face_parts = in_order(closed.solid)
        else:
            pieces = closed.solid
        if capping.dowel is not None:
            from .dowels.sockets import sink_sockets

            opened, face_parts, sockets = sink_sockets(opened, in_order(closed.solid), capping.dowel)
    else:
        opened = unglue(draft, seamed.pairs)
    if len(seamed.severed):
        opened = _map_to_own_side(opened, draft, seamed.severed, surface.n_vertices)
    result = changed(finish(opened, surface, seams), face_parts=face_parts, sockets=sockets)
    if pieces is not None and face_parts is None:
        result.surface.cached("pieces", lambda: in_order(pieces))
    if labels is None:
        return result
    return changed(result, part_labels=_part_labels(result.part_of_face[: len(labels)], labels, in_cavity))

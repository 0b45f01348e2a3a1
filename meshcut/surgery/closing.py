"""The last step of `cut_open` and `split`: opening the seams, capping them if asked, and naming the parts."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError, warn
from ..geometry.measures import bodies_of
from ..kernels.arrays import Floats, Longs
from ..kernels.stop import run_stoppable
from ..repair.pieces import in_order
from ..results import Curves, CutMesh
from ..surface import Surface
from .bodies import turned_outward
from .caps import Closed, close_pieces
from .draft import Draft, find_sides, finish, unglue


class Seamed(NamedTuple):
    """A draft in which the curves to be cut are edges."""

    draft: Draft
    pairs: Longs  # those edges
    severed: Longs  # the ends of the edges whose midpoints follow the input's vertices, if cuts on vertices halved any
    labels: Longs | None = None  # by face of the draft, if the curves are their borders


def check_cap(cap: object, fill_holes: object) -> None:
    for name, value in (("cap", cap), ("fill_holes", fill_holes)):
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{name} must be True or False; got {value!r}")
    if fill_holes and not cap:
        raise InputError("fill_holes=True goes with cap=True")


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


def _place(points: Floats) -> str:
    return "({:.6g}, {:.6g}, {:.6g})".format(*points[0])


def _warn_of(closed: Closed) -> None:
    if closed.n_shut:
        warn(
            f"{closed.n_shut} edges of the curves enclose nothing, so they stay shut under cap=True; "
            "close the curves into loops, or end them on holes"
        )
    if len(closed.crossings):
        warn(
            f"a cap passes through the surface or another cap, at {len(closed.crossings)} of its triangles, such as "
            f"near {_place(closed.crossings)}; the parts are closed but overlap there. "
            "Cut the wall that is in the way too, or choose a smoother or flatter border"
        )
    if len(closed.detours):
        warn(
            f"a flat cap would pass through the surface near {_place(closed.detours)}, so it is bent around it; "
            "cut the wall that is in the way too, for a flat one"
        )
    if closed.n_empty:
        warn(f"{closed.n_empty} of the parts enclose no volume; give their faces the labels of their neighbours")


def separate(surface: Surface, seamed: Seamed, seams: Curves, cap: bool, fill_holes: bool) -> CutMesh:
    """Open the seams of a surface's draft."""
    draft, in_cavity, face_parts = seamed.draft, np.zeros(len(seamed.draft.faces), bool), None
    if cap:
        bodies = bodies_of(surface)
        draft = turned_outward(draft, surface, bodies)
        in_cavity = (bodies.around >= 0)[surface.face_components[draft.face_map]]
        sides = find_sides(draft, seamed.pairs) >= 0
        closed = run_stoppable(lambda stop: close_pieces(draft, sides, seamed.labels, in_cavity, fill_holes, stop))
        _warn_of(closed)
        opened, face_parts = closed.draft, in_order(closed.solid) if in_cavity.any() else None
    else:
        opened = unglue(draft, find_sides(draft, seamed.pairs) >= 0)
    if len(seamed.severed):
        opened = _map_to_own_side(opened, draft, seamed.severed, surface.n_vertices)
    result = replace(finish(opened, surface, seams), face_parts=face_parts)
    if seamed.labels is None:
        return result
    part = result.part_of_face[: len(seamed.labels)]
    part_labels = np.empty(part.max() + 1, np.int64)
    for faces in (in_cavity, ~in_cavity):  # a part has the label of its outer wall
        part_labels[part[faces]] = seamed.labels[faces]
    return replace(result, part_labels=part_labels)

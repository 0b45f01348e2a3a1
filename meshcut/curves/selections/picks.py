"""Picks: vertex indices, or points that snap to the surface."""

import numbers
from typing import Any

import numpy as np

from ...errors import InputError
from ...geometry.measures import triangles
from ...geometry.nearest import nearest_place
from ...kernels.arrays import INDEX, Floats, Indices
from ...surface import Surface

_FARTHEST = 1e100  # beyond this, squared distances may overflow


def checked_point(point: Any, name: str = "point") -> Floats:
    """Three finite coordinates."""
    try:
        given = np.asarray(point)
    except ValueError:
        given = np.zeros(0)
    if given.shape != (3,) or given.dtype.kind not in "iuf" or not (abs(given.astype(float)) < _FARTHEST).all():
        shown = given.tolist() if given.shape in ((3,), ()) else f"shape {given.shape}"
        raise InputError(f"{name} must be three finite coordinates (x, y, z); got {shown!r}")
    return given.astype(np.float64)


def is_index(pick: Any) -> bool:
    """Whether a pick names a vertex."""
    if isinstance(pick, np.ndarray):
        return pick.ndim == 0 and pick.dtype.kind in "iu"
    return isinstance(pick, numbers.Integral) and not isinstance(pick, bool)


def pick_vertex(surface: Surface, pick: Any, name: str = "pick") -> int:
    """The embedding's vertex for one pick. A point takes the nearest corner of the nearest face.

    Among whole polygons it takes the nearest vertex.
    """
    if not is_index(pick):
        if np.isscalar(pick) or pick is None:
            raise InputError(f"{name} is {pick!r}; give a vertex index (an integer) or a point (x, y, z)")
        point = checked_point(pick, name)
        if surface.is_abstract and surface.has_coordinates:
            return int(np.linalg.norm(surface.points - point, axis=1).argmin())
        face, place = nearest_place(surface, point)
        corners = triangles(surface)[face]
        return int(corners[np.linalg.norm(surface.points[corners] - place, axis=1).argmin()])
    if not 0 <= pick < surface.n_vertices:
        raise InputError(f"{name} names vertex {pick}, which is out of range; use 0 to {surface.n_vertices - 1}")
    vertex = int(surface.embedded_vertices(np.array([pick]))[0])
    if vertex < 0:
        raise InputError(f"{name} names vertex {pick}, which no face uses; choose another")
    return vertex


def listed_picks(picks: Any, name: str = "picks") -> list[Any]:
    """Each pick, in order and with repeats; there may be none.

    `picks` is a sequence of vertex indices and points in any mix, such as an array (k,) or (k, 3). A lone index
    is one pick, and so are three bare numbers that are not all integers.
    """
    if is_index(picks):
        picks = [picks]
    if isinstance(picks, str | bytes | set | frozenset | dict) or not np.iterable(picks):
        raise InputError(f"{name} must be a list of vertex indices or points (x, y, z), not {type(picks).__name__}")
    items = list(picks)
    if len(items) == 3 and all(isinstance(item, numbers.Real) for item in items) and not all(map(is_index, items)):
        items = [items]
    return items


def pick_vertices(surface: Surface, picks: Any, name: str = "picks") -> Indices:
    """The embedding's vertex for each of the `listed_picks`."""
    items = listed_picks(picks, name)
    return np.array([pick_vertex(surface, item, f"{name}[{i}]") for i, item in enumerate(items)], INDEX)


def check_pick_count(different: int, count: int, closed: bool, where: str) -> None:
    """Refuse too few picks for a path or a loop. `where` names what must differ."""
    if different >= 2 + closed:
        return
    given = f"{different} different" if different < count else different
    if closed:
        mend = "add a third pick, on the far side" if different == 2 else "add more"
        raise InputError(f"a loop needs three picks on different {where}, and has {given}; {mend}")
    raise InputError(f"a path needs two picks on different {where}, and has {given}; add more")


def check_one_component(surface: Surface, vertices: Indices, name: str = "picks") -> None:
    """Refuse picks that no curve can join."""
    component = surface.embedding.vertex_component[vertices]
    if (component != component[:1]).any():
        other = int((component != component[0]).argmax())
        raise InputError(
            f"{name}[0] and {name}[{other}] lie on different components of the mesh, so no curve joins them; "
            "pick on one component"
        )

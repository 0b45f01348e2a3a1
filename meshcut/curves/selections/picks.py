"""Picks: vertex indices, or points that snap to the surface."""

import numbers
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...geometry.measures import triangles
from ...kernels.arrays import INDEX, Floats, Indices
from ...kernels.jit import loop, step
from ...surface import Surface

_FARTHEST = 1e100  # beyond this, squared distances may overflow
_BLOCK = 256  # faces in a box; the embedding numbers its faces in patches, so these lie close together
_TIE = 1 + 1e-12

_Vector = tuple[float, float, float]


class _Boxes(NamedTuple):
    """A mesh, and the bounds of each block of its faces."""

    points: Floats
    faces: Indices
    low: Floats
    high: Floats


@loop
def _bound(boxes: _Boxes) -> None:
    for face in range(len(boxes.faces)):
        box = face // _BLOCK
        for corner in range(3):
            for axis in range(3):
                value = boxes.points[boxes.faces[face, corner], axis]
                boxes.low[box, axis] = min(boxes.low[box, axis], value)
                boxes.high[box, axis] = max(boxes.high[box, axis], value)


@step
def _box_gap(boxes: _Boxes, box: int, point: Floats) -> float:
    squared = 0.0
    for axis in range(3):
        squared += max(boxes.low[box, axis] - point[axis], point[axis] - boxes.high[box, axis], 0.0) ** 2
    return squared


@step
def _dot(a: _Vector, b: _Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@step
def _add(a: _Vector, times: float, b: _Vector) -> _Vector:
    return a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]


@step
def _nearest_on_side(a: _Vector, b: _Vector, best: _Vector) -> _Vector:
    """The point of a segment that is nearest to the origin, unless `best` is nearer."""
    along = _add(b, -1.0, a)
    share = -_dot(a, along) / _dot(along, along)
    place = b if share >= 1 else _add(a, share, along) if share > 0 else a
    return place if _dot(place, place) < _dot(best, best) else best


@step
def _nearest_on_face(a: _Vector, b: _Vector, c: _Vector) -> _Vector:
    """The point of a triangle that is nearest to the origin."""
    best = _nearest_on_side(c, a, _nearest_on_side(b, c, _nearest_on_side(a, b, a)))
    u, v = _add(b, -1.0, a), _add(c, -1.0, a)
    area = _dot(u, u) * _dot(v, v) - _dot(u, v) ** 2
    s = (_dot(a, v) * _dot(u, v) - _dot(a, u) * _dot(v, v)) / area
    t = (_dot(a, u) * _dot(u, v) - _dot(a, v) * _dot(u, u)) / area
    foot = _add(_add(a, s, u), t, v)
    return foot if s > 0 and t > 0 and s + t < 1 and _dot(foot, foot) < _dot(best, best) else best


@step
def _offset(boxes: _Boxes, vertex: int, point: Floats) -> _Vector:
    return boxes.points[vertex, 0] - point[0], boxes.points[vertex, 1] - point[1], boxes.points[vertex, 2] - point[2]


@loop
def _snap(boxes: _Boxes, point: Floats, offset: Floats) -> int:
    """The nearest face, with the way to it in `offset`. A tie goes to the nearer centroid."""
    n, start = len(boxes.low), 0
    for box in range(n):
        if _box_gap(boxes, box, point) < _box_gap(boxes, start, point):
            start = box
    nearest, least, least_middle = 0, np.inf, np.inf
    for turn in range(n):
        box = (start + turn) % n
        if _box_gap(boxes, box, point) > least * _TIE:
            continue
        for face in range(box * _BLOCK, min((box + 1) * _BLOCK, len(boxes.faces))):
            a = _offset(boxes, boxes.faces[face, 0], point)
            b = _offset(boxes, boxes.faces[face, 1], point)
            c = _offset(boxes, boxes.faces[face, 2], point)
            place, middle = _nearest_on_face(a, b, c), _add(_add(a, 1.0, b), 1.0, c)
            gap = _dot(place, place)
            if gap * _TIE < least or (gap <= least * _TIE and _dot(middle, middle) < least_middle):
                nearest, least, least_middle = face, gap, _dot(middle, middle)
                offset[0], offset[1], offset[2] = place
    return nearest


def _boxes(surface: Surface) -> _Boxes:
    faces = triangles(surface)
    shape = -(-len(faces) // _BLOCK), 3
    boxes = _Boxes(surface.points, faces, np.full(shape, np.inf), np.full(shape, -np.inf))
    _bound(boxes)
    return boxes


def nearest_place(surface: Surface, point: Floats) -> tuple[int, Floats]:
    """The embedding's face that is nearest to a checked point, and the nearest place on it."""
    offset = np.zeros(3)
    return _snap(surface.cached("boxes", lambda: _boxes(surface)), point, offset), point + offset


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
    """The embedding's vertex for one pick. A point takes the nearest corner of the nearest face."""
    if not is_index(pick):
        if np.isscalar(pick) or pick is None:
            raise InputError(f"{name} is {pick!r}; give a vertex index (an integer) or a point (x, y, z)")
        face, place = nearest_place(surface, checked_point(pick, name))
        corners = triangles(surface)[face]
        return int(corners[np.linalg.norm(surface.points[corners] - place, axis=1).argmin()])
    if not 0 <= pick < surface.n_vertices:
        raise InputError(f"{name} names vertex {pick}, which is out of range; use 0 to {surface.n_vertices - 1}")
    vertex = int(surface.embedded_vertices(np.array([pick]))[0])
    if vertex < 0:
        raise InputError(f"{name} names vertex {pick}, which no face uses; choose another")
    return vertex


def pick_vertices(surface: Surface, picks: Any, name: str = "picks") -> Indices:
    """The embedding's vertex for each pick, in order and with repeats; there may be none.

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
    return np.array([pick_vertex(surface, item, f"{name}[{i}]") for i, item in enumerate(items)], INDEX)


def check_one_component(surface: Surface, vertices: Indices, name: str = "picks") -> None:
    """Refuse picks that no curve can join."""
    component = surface.embedding.vertex_component[vertices]
    if (component != component[:1]).any():
        other = int((component != component[0]).argmax())
        raise InputError(
            f"{name}[0] and {name}[{other}] lie on different components of the mesh, so no curve joins them; "
            "pick on one component"
        )

"""Choosing seeds by position."""

import numbers
from typing import Any

import numpy as np

from ...errors import InputError, check_choice
from ...geometry.measures import face_areas, face_centroids, triangles
from ...kernels.arrays import Array, Floats, Longs, Mask
from ...kernels.union_find import connected_labels
from ...surface import Surface, load
from ...typing import MeshLike, On, Point
from .picks import checked_point, nearest_place

_REACH = 0.07  # the default radius, over the root of the component's area: a patch of about 1.5% of it


def check_distance(value: Any, name: str) -> None:
    """Refuse an argument that is no distance. It may be inf."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not float(value) >= 0:
        raise InputError(f"{name} must be a distance of 0 or more, in the mesh's units; got {value!r}")


def _nearest_on_segments(a: Floats, b: Floats) -> Floats:
    """The point of each segment that is nearest to the origin."""
    along = b - a
    squared = np.vecdot(along, along)
    share = np.divide(-np.vecdot(a, along), squared, out=np.zeros_like(squared), where=squared > 0)
    return a + share.clip(0, 1)[..., None] * along


def _sheet_in_ball(surface: Surface, face: int, centre: Floats, radius: float) -> Mask:
    """The faces that can be reached from one without leaving a ball."""
    embedding = surface.embedding
    offsets = surface.points - centre
    close = np.linalg.norm(offsets, axis=1)[embedding.tail[0::2]] <= radius + surface.lengths
    edges = np.flatnonzero(close & ~embedding.boundary)
    gaps = np.linalg.norm(_nearest_on_segments(*offsets[embedding.ends[edges].T]), axis=1)
    sheet = connected_labels(embedding.n_faces, *embedding.shores[edges[gaps <= radius]].T)[1]
    return sheet == sheet[face]


def _positions(surface: Surface, on: str) -> tuple[Floats, Array]:
    """Where the embedding's faces or vertices are, and the user's index of each."""
    check_choice("on", on, ("faces", "vertices"))
    centroids = face_centroids(surface)  # refuses an abstract graph
    if on == "faces":
        return centroids, surface.numbering.face_id
    return surface.points, surface.numbering.vertex_id


def near(surface: MeshLike, point: Point, radius: float | None = None, *, on: On = "faces") -> Longs:
    """The faces around a point in space, as a seed.

    They are the face nearest to `point`, and the faces with a centroid within `radius` of `point` that can be
    reached from it without leaving that ball. So a seed on one finger does not jump to the next, nor through a wall.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    point : Point
        Three coordinates, which need not lie on the surface.
    radius : float, optional
        0 gives the nearest face alone. Without a radius, the ball is centred on the nearest place on the surface and
        covers about 1.5% of that component's area.
    on : {"faces", "vertices"}, default "faces"
        `"vertices"` gives vertices, for a cut on vertices.

    Returns
    -------
    (k,) int array
        Ascending indices, and never none.

    Notes
    -----
    The time is linear in the size of the mesh.

    Examples
    --------
    >>> square = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], [[0, 1, 2], [0, 2, 3]]
    >>> near(square, (0.1, 0.9, 5.0))
    array([1])
    """
    centre = checked_point(point)
    if radius is not None:
        check_distance(radius, "radius")
    surface = load(surface)
    positions, index = _positions(surface, on)
    face, place = nearest_place(surface, centre)
    if radius is None:
        component = surface.embedding.face_component[: surface.embedding.n_faces]
        centre, radius = place, _REACH * np.sqrt(face_areas(surface)[component == component[face]].sum())

    sheet = _sheet_in_ball(surface, face, centre, float(radius))
    gaps = np.linalg.norm(positions - centre, axis=1)
    candidates: Array
    if on == "faces":
        nearest, candidates = face, np.flatnonzero(sheet)
    else:
        corners = triangles(surface)
        nearest, candidates = corners[face, gaps[corners[face]].argmin()], corners[sheet].ravel()
    return np.unique(index[np.append(candidates[gaps[candidates] <= radius], nearest)]).astype(np.int64)


def axis_ends(surface: Surface, axis: int | None, share: float, on: str) -> tuple[Longs, Longs]:
    """The faces or vertices in the lowest and the highest `share` of an axis; None is the longest axis.

    Where no centroid lies that far out, as on a coarse mesh, the outermost ones stand in.
    """
    check_choice("on", on, ("faces", "vertices"))
    mesh, numbering = surface.mesh, surface.numbering
    low, high = surface.points.min(axis=0), surface.points.max(axis=0)
    axis = int((high - low).argmax()) if axis is None else axis
    coordinate, index = mesh.vertices[:, axis], numbering.face_id if on == "faces" else numbering.vertex_id
    # One coordinate of the centroids takes far less memory than all three.
    a, b, c = mesh.faces.T
    along = ((coordinate[a] + coordinate[b] + coordinate[c]) / 3 if on == "faces" else coordinate)[index]
    depth = share * (high - low)[axis]
    first = along <= max(low[axis] + depth, along.min())
    last = along >= min(high[axis] - depth, along.max())
    if (first & last).any():
        raise InputError(f"the mesh has no two ends along {'xyz'[axis]}; choose another axis, or give seeds")
    return np.sort(index[first]).astype(np.int64), np.sort(index[last]).astype(np.int64)

"""`level_cut` and `plane_cut`: cuts that follow a level of values by vertex, or a plane."""

import numbers
from dataclasses import fields, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, warn
from ..geometry.chains import chains, successors
from ..geometry.levels import Level, LevelSides, level_of, sides_of_level
from ..geometry.measures import outward_signs, triangles
from ..geometry.triangles import area_vectors
from ..geometry.vectors import snap_distance, unit
from ..kernels.arrays import Array, Floats, Longs, Mask, odd_mask
from ..results import Cut, Track
from ..surface import Surface, load
from ..typing import MeshLike
from .limb_sections import limb_at
from .selections.picks import checked_point
from .smooth_results import walk_beside, with_tracks
from .tracing import curves_of, cut_of


def level_cut(surface: MeshLike, values: ArrayLike, level: float = 0.0) -> Cut:
    """Cut exactly where values by vertex, interpolated linearly over the faces, pass a level.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    values : (V,) array
        A finite number for each vertex, such as a height, a distance or a probability.
    level : float, default 0.0
        The value at which to cut. What lies exactly on it counts as below it.

    Returns
    -------
    Cut
        A smooth cut with label 1 above the level, and 0 elsewhere. Its `weight` is its length. Nothing was minimised,
        so `exact` is False.

    Raises
    ------
    InputError
        If a value is NaN or infinite, or the whole surface is on one side of the level.

    Notes
    -----
    Linear time.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> box = trimesh.creation.box()
    >>> meshcut.level_cut(box, box.vertices[:, 2], 0.25).length
    4.0
    """
    surface = load(surface)
    if isinstance(level, bool) or not isinstance(level, numbers.Real) or not np.isfinite(float(level)):
        raise InputError(f"level must be a finite number; got {level!r}")
    given = _checked_values(surface, values)
    heights = given / 2 - float(level) / 2  # halved, so that no difference overflows
    sides = sides_of_level(triangles(surface), heights)
    if not (sides.above.any() and sides.below.any()):
        raise InputError(
            f"level={level:g} cuts nothing, as the values run from {given.min():g} to {given.max():g}; "
            "choose a level between those"
        )
    found = level_of(triangles(surface), heights, sides)
    tracks, _ = _tracks_of(surface, found)
    return _cut_along(surface, tracks, _mostly_above(surface, heights, sides), "level")


def plane_cut(surface: MeshLike, point: ArrayLike, normal: ArrayLike, *, local: bool = False) -> Cut:
    """Cut exactly at a plane.

    A face that lies in the plane goes with the solid behind it. A vertex counts as in the plane if float32 could
    hardly tell it from there.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    point : (3,) array
        A point of the plane.
    normal : (3,) array
        Its normal, of any length but 0.
    local : bool, default False
        Cut only the limb that `point` is in or nearest to, with the walls of any bore or cavity inside it. Warns if
        that separates nothing, as on the handle of a cup. All labels are then 0, and `split` still opens the cut.

    Returns
    -------
    Cut
        A smooth cut with label 1 on the side that `normal` points to. Its `weight` is its length. Nothing was
        minimised, so `exact` is False.

    Raises
    ------
    InputError
        If `normal` is zero, or the plane misses the mesh or only touches it.

    Notes
    -----
    Linear time.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> box = trimesh.creation.box()
    >>> parts = meshcut.split(box, meshcut.plane_cut(box, (0, 0, 0.25), (0, 0, 1)), cap=True).parts
    >>> sorted(round(float(part.volume), 6) for part in parts)
    [0.25, 0.75]
    """
    surface = load(surface)
    surface.mesh  # noqa: B018  (refuses a surface without coordinates)
    if not isinstance(local, bool | np.bool_):
        raise InputError(f"local must be True or False; got {local!r}")
    origin, direction = checked_point(point), checked_point(normal, "normal")
    if not direction.any():
        raise InputError("normal is zero, so it gives no plane; give a direction, such as (0, 0, 1)")
    direction = unit(direction / abs(direction).max())

    heights = surface.points @ direction - origin @ direction
    heights[abs(heights) <= snap_distance(surface.points, float(surface.lengths.mean()))] = 0
    sides = _sides_of_plane(surface, heights, direction)
    found = level_of(triangles(surface), heights, sides)
    if len(found.steps) == 0 or not heights.min() < 0 < heights.max():
        raise InputError(
            f"the plane misses the mesh, which lies from {heights.min():.6g} to {heights.max():.6g} along the normal "
            "from the point; choose a point inside it"
        )
    tracks, shores = _tracks_of(surface, found)
    above = _mostly_above(surface, heights, sides)
    if not local:
        return _cut_along(surface, tracks, above, "plane")
    tracks, far = limb_at(surface, origin, direction, tracks, shores, heights, above)
    return _slit_along(surface, tracks) if far is None else _cut_along(surface, tracks, far, "plane")


def _checked_values(surface: Surface, values: Any) -> Floats:
    """The values by vertex of the embedding."""
    n_given = int(surface.mesh.vertex_map.max()) + 1
    form = f"give one number for each of the {surface.n_vertices} vertices"
    try:
        given = np.asarray(values)
    except (ValueError, TypeError):
        raise InputError(f"values is not an array of one shape; {form}") from None
    if given.dtype.kind not in "biuf":
        raise InputError(f"values must hold real numbers, not {given.dtype}; {form}")
    given = given[:, 0] if given.shape[1:] == (1,) else given
    if given.shape not in ((surface.n_vertices,), (n_given,)):
        raise InputError(f"values has shape {given.shape}; {form}")
    rows: Array = surface.numbering.vertex_id
    rows = rows if len(given) == surface.n_vertices else surface.mesh.vertex_map[rows]
    used = given[rows].astype(float)
    if not np.isfinite(used).all():
        vertex = rows[~np.isfinite(used)].min()
        shown = "NaN" if np.isnan(given[vertex]) else given[vertex]
        raise InputError(f"values[{vertex}] is {shown}; give a finite number for each vertex that a face uses")
    return used


def _sides_of_plane(surface: Surface, heights: Floats, normal: Floats) -> LevelSides:
    sides = sides_of_level(triangles(surface), heights)
    flat = np.flatnonzero(sides.n_zeros == 3)
    if len(flat):
        outward = outward_signs(surface)[surface.embedding.face_component[flat]]
        faces_down = outward * (area_vectors(surface.points, triangles(surface)[flat]) @ normal) < 0
        sides.above[flat] = faces_down
        sides.below[flat] = ~faces_down
    return sides


def _mostly_above(surface: Surface, heights: Floats, sides: LevelSides) -> Mask:
    """The faces whose middles are above the level."""
    crossed = np.flatnonzero(sides.above & sides.below)
    above = sides.above.copy()
    above[crossed] = (heights[triangles(surface)[crossed]] / 3).sum(axis=1) > 0
    return above


def _tracks_of(surface: Surface, level: Level) -> tuple[list[Track], Longs]:
    """The level as tracks, and for each the embedding's faces to the left and the right of its first step."""
    order, first = chains(successors(*level.steps.T))
    supports = surface.numbering.vertex_id[level.supports].astype(np.int64)
    faces = surface.numbering.face_id[level.shores[:, 0]].astype(np.int64)
    tracks = []
    for start, end in pairwise(first.tolist()):
        steps = order[start:end]
        places = np.append(level.steps[steps[0], 0], level.steps[steps, 1])
        tracks.append(Track(supports=supports[places], shares=level.shares[places], faces=faces[steps], sides=(1, 0)))
    return tracks, level.shores[order[first[:-1]]]


def _cut_along(surface: Surface, tracks: list[Track], far: Mask, method: str) -> Cut:
    return with_tracks(surface, cut_of(surface, far, "faces", surface.lengths, method, 0.0), tracks)


def _slit_along(surface: Surface, tracks: list[Track]) -> Cut:
    """A cut that has the same label on both sides."""
    warn(
        "the cut separates nothing, as the limb at the point is joined to the rest on both sides; "
        "cut it at a second place too, or leave out local=True"
    )
    darts = np.concatenate([walk_beside(surface, track) for track in tracks])
    along = curves_of(surface, odd_mask(darts >> 1, surface.embedding.n_edges), surface.lengths, "plane", 0.0)
    labels = surface.by_face(np.zeros(surface.embedding.n_faces, np.int32))
    cut = Cut(**{entry.name: getattr(along, entry.name) for entry in fields(along)}, labels=labels)
    return with_tracks(surface, cut, [replace(track, sides=(0, 0)) for track in tracks])

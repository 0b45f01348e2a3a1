"""A PolyData beside its surface, and its arrays on any mesh that was made from it."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...geometry.vectors import norms
from ...kernels.arrays import Array, Floats, Longs
from ...reading.cells import polygons_of_cells
from ...reading.objects import from_polydata
from ...repair.triangulation import triangles_of
from ...surface import load

_ROLES = ("scalars", "vectors", "normals", "texture_coordinates")


class Mixture(NamedTuple):
    """New points as weighted means of the input's. The first of each has the largest share."""

    points: Longs  # (n, 3), or (n, 1) if they are copies
    shares: Floats

    @classmethod
    def copies(cls, points: Array) -> "Mixture":
        return cls(points[:, None], np.ones((len(points), 1)))

    def of(self, values: Array) -> Array:
        """Real numbers are interpolated, and anything else comes from the nearest point."""
        mixed = values[self.points[:, 0]]
        between = np.flatnonzero(self.shares[:, 0] < 1)
        if values.dtype.kind in "fc" and len(between):
            mixed[between] = np.einsum("nk,nk...->n...", self.shares[between], values[self.points[between]])
        return mixed


def _barycentric(corners: Floats, places: Floats) -> Floats:
    """(n, 3): the shares of the corners (n, 3, 3) in a place on each triangle."""
    a, b, c = np.moveaxis(corners - places[:, None], 1, 0)
    areas = np.stack([norms(np.cross(b, c)), norms(np.cross(c, a)), norms(np.cross(a, b))], axis=1)
    areas[areas.sum(axis=1) == 0] = 1
    return areas / areas.sum(axis=1, keepdims=True)


def _with_blank(values: Array) -> Array:
    """With a last row for cells that the input does not have: NaN, -1, or else zeros."""
    blank = np.zeros((1, *values.shape[1:]), values.dtype)
    if values.dtype.kind in "fi":
        blank[:] = np.nan if values.dtype.kind == "f" else -1
    return np.concatenate([values, blank])


class Source:
    """The input of one call. A PolyData can change, so nothing is kept for the next."""

    def __init__(self, polydata: Any) -> None:
        self.polydata, self.surface = polydata, load(polydata)
        self.corners, self.sizes, self.cell_of_polygon = polygons_of_cells(polydata)
        self.cell_of_face = self.cell_of_polygon[self.surface.polygon_map]

    @cached_property
    def triangles(self) -> Longs:
        """The surface's faces on the PolyData's points, as they were before any seam was stitched."""
        if len(self.sizes) == self.surface.n_faces:
            return self.corners.reshape(-1, 3).astype(np.int64)
        return triangles_of(from_polydata(self.polydata)).faces

    def cells_of(self, faces: Array) -> Longs:
        return np.unique(self.cell_of_face[faces])

    def mixture(self, places: Floats, faces: Longs, face_map: Longs, otherwise: Longs) -> Mixture:
        """The points of a mesh whose faces are parts of the surface's. One of no such face copies `otherwise`."""
        parent = np.full(len(places), -1)
        parent[faces[face_map >= 0]] = face_map[face_map >= 0, None]
        points = np.where(parent[:, None] < 0, otherwise[:, None], self.triangles[parent])
        corners = np.asarray(self.polydata.points, np.float64)[points]
        distances = np.linalg.norm(corners - places[:, None], axis=2)
        shares = np.eye(3)[distances.argmin(axis=1)]
        inside = np.flatnonzero((distances.min(axis=1) > 0) & (parent >= 0))
        shares[inside] = _barycentric(corners[inside], places[inside])
        order = np.argsort(-shares, axis=1)
        return Mixture(np.take_along_axis(points, order, 1), np.take_along_axis(shares, order, 1))


def copy_arrays(given: Any, output: Any, points: Mixture, cells: Longs) -> None:
    """Give a PolyData another's arrays, with their roles. `cells` has the given cell of each, or -1."""
    for name in given.point_data:
        output.point_data.set_array(points.of(np.asarray(given.point_data[name])), name)
    for name in given.cell_data:
        output.cell_data.set_array(_with_blank(np.asarray(given.cell_data[name]))[cells], name)
    output.GetFieldData().DeepCopy(given.GetFieldData())
    for ours, theirs in ((output.point_data, given.point_data), (output.cell_data, given.cell_data)):
        for role in _ROLES:
            if (name := getattr(theirs, f"active_{role}_name")) is not None:
                setattr(ours, f"active_{role}_name", name)

"""VTK's cells as polygons, the same for a file and for a PyVista mesh in memory."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..kernels.arrays import Array, ranges
from .checks import check_has_faces
from .strips import drawn_strip_triangles

_POLY_VERTEX, _POLYLINE, _TRIANGLE, _STRIP, _POLYGON, _PIXEL, _QUAD = 2, 4, 5, 6, 7, 8, 9
_NO_AREA, _FLAT = (0, 1, _POLY_VERTEX, 3, _POLYLINE), (_TRIANGLE, _STRIP, _POLYGON, _PIXEL, _QUAD)


def polygons_of_cells(mesh: Any) -> tuple[Array, Array, Array]:
    """The polygons and then the strips' triangles, as corners and sizes, and the cell of each."""
    corners, sizes, kinds = _cells(mesh)
    if not np.isin(kinds, _NO_AREA + _FLAT).all():
        raise InputError(_no_surface("volume or curved cells"))
    check_has_faces(mesh.n_points, int(np.isin(kinds, _FLAT).sum()))
    if (kinds == _POLYGON).all():
        return corners, sizes, np.arange(len(sizes))

    starts = np.cumsum(sizes) - sizes
    third = starts[(kinds == _PIXEL) & (sizes == 4)] + 2  # a pixel's corners run in a Z
    corners[third], corners[third + 1] = corners[third + 1], corners[third]
    whole = np.flatnonzero(np.isin(kinds, _FLAT) & (kinds != _STRIP))
    strips = np.flatnonzero(kinds == _STRIP)
    triangles, which = drawn_strip_triangles(corners[ranges(starts[strips], sizes[strips])], sizes[strips])
    return (
        np.append(corners[ranges(starts[whole], sizes[whole])], triangles),
        np.append(sizes[whole], np.full(len(which), 3)),
        np.append(whole, strips[which]),
    )


def _no_surface(what: str) -> str:
    return f"it holds {what}, not a surface; pass pyvista.read(path).extract_surface() to meshcut.load"


def _cells(mesh: Any) -> tuple[Array, Array, Array]:
    """The vertices of all cells in a row, the number that each has, and its type."""
    import pyvista

    if isinstance(mesh, pyvista.PolyData):
        lists = [mesh.GetVerts(), mesh.GetLines(), mesh.GetPolys(), mesh.GetStrips()]
        kinds = np.repeat([_POLY_VERTEX, _POLYLINE, _POLYGON, _STRIP], [cells.GetNumberOfCells() for cells in lists])
    elif isinstance(mesh, pyvista.UnstructuredGrid):
        check_has_faces(mesh.n_points, mesh.n_cells)
        lists, kinds = [mesh.GetCells()], mesh.celltypes
    else:
        raise InputError(_no_surface(f"a grid ({type(mesh).__name__})"))
    corners = np.concatenate([pyvista.convert_array(cells.GetConnectivityArray()) for cells in lists])
    sizes = np.concatenate([np.diff(pyvista.convert_array(cells.GetOffsetsArray())) for cells in lists])
    if sizes.min(initial=0) < 0 or sizes.sum() != len(corners) or len(sizes) != len(kinds):
        raise InputError("its cells disagree with their offsets; it is truncated or damaged")
    return corners, sizes.astype(np.int64), kinds

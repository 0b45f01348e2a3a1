"""A result as a new PolyData."""

from typing import Any

import numpy as np
import pyvista

from ...geometry.regions import refined
from ...kernels.arrays import Array, Floats, Longs
from ...reading.convert import with_column
from ...reading.mark import CUT_COMMENT
from ...results import Cut, CutMesh, Segmentation
from ...scene.layers import Lines, layers_of
from .source import Mixture, Source, copy_arrays

LABEL, CURVE = "label", "curve"
_FACTS = ("weight", "length", "exact", "lower_bound")


def _is_smooth_labelling(result: Any) -> bool:
    return isinstance(result, Cut | Segmentation) and result.smooth


def is_on_input_faces(result: Any) -> bool:
    """Whether the PolyData of a result has the surface that the result was found on."""
    return result is not None and not isinstance(result, CutMesh) and not _is_smooth_labelling(result)


def _cell_array(corners: Array, sizes: Array) -> Any:
    offsets = np.append(0, np.cumsum(sizes))
    return pyvista.CellArray.from_arrays(offsets.astype(pyvista.ID_TYPE), corners.astype(pyvista.ID_TYPE), deep=True)


def _new_mesh(source: Source, points: Floats, corners: Array, sizes: Array, mixture: Mixture, cells: Longs) -> Any:
    output = pyvista.PolyData()
    output.points = np.array(points)
    output.SetPolys(_cell_array(corners, sizes))
    copy_arrays(source.polydata, output, mixture, cells)
    return output


def _same_mesh(source: Source, divided: bool) -> Any:
    """The input's points and polygons, whole or as the surface's triangles."""
    points = source.polydata.points
    copies = Mixture.copies(np.arange(len(points)))
    if divided:
        sizes = np.full(source.surface.n_faces, 3)
        return _new_mesh(source, points, source.triangles.ravel(), sizes, copies, source.cell_of_face)
    return _new_mesh(source, points, source.corners, source.sizes, copies, source.cell_of_polygon)


def _changed_mesh(source: Source, points: Floats, faces: Longs, face_map: Longs, vertex_map: Longs) -> Any:
    """A mesh whose faces are parts of the surface's, or caps."""
    mixture = source.mixture(points, faces, face_map, source.surface.vertex_map[vertex_map])
    cells = np.append(source.cell_of_face, -1)[face_map]
    return _new_mesh(source, points, faces.ravel(), np.full(len(faces), 3), mixture, cells)


def _set_array(output: Any, name: str, values: Array, on: str) -> None:
    """Make an array the active scalars. Another of its name is renamed, since PyVista would confuse the two."""
    for data in (output.point_data, output.cell_data):
        if name in data:
            columns = with_column({key: np.asarray(data[key]) for key in data}, name, values)
            for key in set(columns) - set(data.keys()):
                data.set_array(columns[key], key)
            data.remove(name)
    (output.cell_data if on == "faces" else output.point_data).set_array(np.array(values, np.int32), name)
    output.set_active_scalars(name, "cell" if on == "faces" else "point")


def _of_pieces(source: Source, pieces: CutMesh) -> Any:
    points, faces = np.asarray(pieces.mesh.vertices), np.asarray(pieces.mesh.faces)
    output = _changed_mesh(source, points, faces, pieces.face_map, pieces.vertex_map)
    output.field_data[CUT_COMMENT] = np.ones(1, np.uint8)
    if (pieces.face_map < 0).any():  # the input's normals would shade the caps wrongly
        output.point_data.active_normals_name = output.cell_data.active_normals_name = None
    _set_array(output, LABEL, pieces.part_of_face, "faces")
    return output


def _of_labels(source: Source, result: Cut | Segmentation) -> Any:
    if result.smooth:
        points, faces, face_map, labels = refined(source.surface, result)
        own = np.arange(len(points)).clip(max=source.surface.n_vertices - 1)  # read only for unused vertices
        output = _changed_mesh(source, points, faces, face_map, own)
    else:
        output = _same_mesh(source, divided=result.on == "faces")
        labels = result.labels if result.on == "faces" else result.labels[: source.polydata.n_points]
    _set_array(output, LABEL, labels, "faces" if result.smooth else result.on)
    return output


def _add_lines(output: Any, lines: list[Lines], point_of_vertex: Longs | None) -> None:
    """A curve along edges uses the mesh's points. Any other gets its own, with the data of the nearest."""
    from scipy.spatial import KDTree

    cells, numbers, loose = [], [], [np.zeros((0, 3))]
    n_points = output.n_points
    for number, line in enumerate(lines):
        for i, polyline in enumerate(line.polylines):
            if len(polyline) < 2:
                continue
            numbers.append(number)
            if line.walks is not None and point_of_vertex is not None:
                cells.append(point_of_vertex[line.walks[i]])
                continue
            size = len(polyline) - (len(polyline) > 2 and np.array_equal(polyline[0], polyline[-1]))
            cells.append(n_points + np.arange(len(polyline)) % size)
            loose.append(polyline[:size])
            n_points += size
    if not cells:
        return
    added = np.vstack(loose)
    nearest = KDTree(output.points, balanced_tree=False).query(added)[1] if len(added) else np.zeros(0, np.int64)
    plain = output.copy(deep=False)
    output.clear_data()
    output.SetPoints(pyvista.vtk_points(np.vstack([plain.points, added]) if len(added) else plain.points))
    output.SetLines(_cell_array(np.concatenate(cells), np.array([len(cell) for cell in cells])))
    rows = np.append(np.full(len(cells), -1), np.arange(plain.n_cells))  # VTK numbers lines before polygons
    copy_arrays(plain, output, Mixture.copies(np.append(np.arange(plain.n_points), nearest)), rows)
    _set_array(output, CURVE, np.append(numbers, np.full(plain.n_cells, -1)), "faces")


def _add_facts(output: Any, result: Any) -> None:
    """As field data, with a value for each result of a list."""
    results = result if isinstance(result, list) else [result]
    for name in _FACTS:
        if results and hasattr(results[0], name):
            output.field_data[f"meshcut_{name}"] = np.array([getattr(each, name) for each in results])
        elif f"meshcut_{name}" in output.field_data:
            output.field_data.remove(f"meshcut_{name}")


def polydata_of(source: Source, result: Any, with_borders: bool) -> Any:
    """Labels go in `label`, and curves become lines. The borders of labels do only if they are asked for."""
    is_labelled = isinstance(result, Cut | Segmentation | CutMesh)
    if isinstance(result, CutMesh):
        output = _of_pieces(source, result)
    else:
        output = _of_labels(source, result) if is_labelled else _same_mesh(source, divided=False)
    if with_borders or not is_labelled:
        curves = result.seams if isinstance(result, CutMesh) else result
        point_of_vertex = source.surface.vertex_map if is_on_input_faces(result) else None
        _add_lines(output, layers_of(source.surface, (curves,)).lines, point_of_vertex)
    if is_labelled:
        output.set_active_scalars(LABEL)
    _add_facts(output, result)
    return output

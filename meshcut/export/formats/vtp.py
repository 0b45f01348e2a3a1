"""VTK's XML PolyData, in which labels and attributes are fields. It is plain enough to write without VTK."""

import base64
from collections.abc import Iterator
from xml.sax.saxutils import quoteattr

import numpy as np

from ...kernels.arrays import Array
from ...reading.convert import CORNER_UV, material_colors, split_uv_seams, with_column
from ...reading.mark import CUT_COMMENT
from ...safe_write.files import Sidecars
from ...safe_write.names import one_line
from ...scene.palette import MARKS, opaque
from ..model import Model, numeric

Fields = dict[str, Array]

_COLORS, _UV = "RGBA", "TCoords"


def vtp_bytes(model: Model, sidecars: Sidecars) -> bytes:
    """VTK numbers lines before polygons, so the borders of labels are left out, and cell i is face i."""
    points, (by_point, by_cell) = model.vertices, _fields(model)
    lines: list[Array] = []
    if model.has_curves:
        loose, walks = model.indexed_curves()
        points, lines = np.vstack([points, loose]), [walk for own in walks for walk in own]
        curve = np.repeat(np.arange(len(walks), dtype=np.int32), [len(own) for own in walks])
        by_point = {name: _padded(values, 0, len(loose)) for name, values in by_point.items()}
        by_cell = {name: _padded(values, len(lines), 0) for name, values in by_cell.items()}
        by_cell = with_column(by_cell, "curve", _padded(curve, 0, len(model.faces)))
        if _COLORS in by_cell and by_cell[_COLORS].shape[1:] == (4,):
            by_cell[_COLORS][: len(lines)] = opaque(np.array(MARKS))[curve % len(MARKS)]

    shown = model.label or ("curve" if lines else None)
    on_points = model.groups is not None and model.groups.on == "vertices"
    scalars = "" if shown is None else f' Scalars="{shown}"'
    uv = f' TCoords="{_UV}"' * (model.attributes.corner_uv is not None and _UV in by_point)
    text = [
        '<?xml version="1.0"?>\n',
        '<VTKFile type="PolyData" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n<PolyData>\n',
        *_element("FieldData", {CUT_COMMENT: np.ones(1, np.uint8)} if model.cut else {}),
        f'<Piece NumberOfPoints="{len(points)}" NumberOfLines="{len(lines)}" NumberOfPolys="{len(model.faces)}">\n',
        *_element("PointData", by_point, scalars * on_points + uv),
        *_element("CellData", by_cell, scalars * (not on_points)),
        *_element("Points", {"Points": points}),
        *_element("Lines", _cells(np.concatenate(lines), np.array([len(walk) for walk in lines])) if lines else {}),
        *_element("Polys", _cells(model.faces.ravel(), np.full(len(model.faces), 3))),
        "</Piece>\n</PolyData>\n</VTKFile>\n",
    ]
    return "".join(text).encode()


def _fields(model: Model) -> tuple[Fields, Fields]:
    """The attributes, colours and UVs of the vertices and of the faces."""
    attributes = model.attributes
    by_point, by_cell = numeric(attributes.vertex_data, "VTP"), numeric(model.face_fields, "VTP")
    if attributes.vertex_colors is not None and model.colored_on != "faces":
        by_point = with_column(by_point, _COLORS, attributes.vertex_colors)
    face_colors = material_colors(attributes) if attributes.face_colors is None else attributes.face_colors
    if face_colors is not None and model.colored_on != "vertices":
        by_cell = with_column(by_cell, _COLORS, face_colors)
    if attributes.corner_uv is not None:
        _, rows, uv = split_uv_seams(model.faces, attributes.corner_uv, len(model.vertices))
        if len(rows) == len(model.vertices):
            by_point = with_column(by_point, _UV, uv)
        else:
            by_cell = with_column(by_cell, CORNER_UV, attributes.corner_uv.reshape(-1, 6))
    if model.groups is not None and model.label is not None:  # PyVista takes a name on both for the points'
        (by_point if model.groups.on == "faces" else by_cell).pop(model.label)
    return by_point, by_cell


def _padded(values: Array, before: int, after: int) -> Array:
    """With rows of -1, or of 0 if they are not signed integers."""
    widths = [(before, after)] + [(0, 0)] * (values.ndim - 1)
    return np.pad(values, widths, constant_values=-1 if values.dtype.kind == "i" else 0)


def _cells(corners: Array, sizes: Array) -> Fields:
    return {"connectivity": corners.astype(np.int32), "offsets": np.cumsum(sizes)}


def _element(tag: str, fields: Fields, options: str = "") -> Iterator[str]:
    yield f"<{tag}{options}>\n"
    for name, values in fields.items():
        kind = {"f": "Float", "i": "Int"}.get(values.dtype.kind, "UInt")
        size = min(max(values.itemsize, 4), 8) if kind == "Float" else values.itemsize
        data = values.astype(f"<{kind[0].lower()}{size}").tobytes()
        yield (
            f'<DataArray type="{kind}{8 * size}" Name={quoteattr(one_line(name) or "_")} format="binary" '
            f'NumberOfComponents="{values.size // len(values)}" NumberOfTuples="{len(values)}">\n'
        )
        yield base64.b64encode(len(data).to_bytes(8, "little") + data).decode() + "\n</DataArray>\n"
    yield f"</{tag}>\n"

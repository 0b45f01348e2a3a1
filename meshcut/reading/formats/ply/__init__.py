"""PLY, as text or in either byte order: what its properties mean."""

from dataclasses import replace

import numpy as np

from ....errors import InputError
from ....kernels.arrays import Array
from ...checks import check_claim, check_has_faces, check_last_corner
from ...convert import CORNER_UV, take
from ...materials import rgba
from ...mesh import Attributes
from ...polygons import RawPolygons, from_polygons
from ...provenance import Provenance
from ...strips import drawn_strip_triangles
from ...text import TextLines
from ..file import MeshFile
from .header import Header, parse_header
from .rows import Column, Columns, binary_columns, text_columns

_UV_NAMES = (("s", "t"), ("u", "v"), ("texture_u", "texture_v"), ("texture_s", "texture_t"))
_ABSENT = Column(np.zeros(0), None)


def read_ply(file: MeshFile) -> RawPolygons:
    header = parse_header(file.head)
    n_vertices = header.n_rows("vertex")
    check_has_faces(n_vertices, header.n_rows("face") + header.n_rows("tristrips"))
    header = header._replace(elements=[e for e in header.elements if e.n_rows and e.properties])
    for name in ("vertex", "face", "tristrips"):
        if sum(element.name == name for element in header.elements) > 1:
            raise InputError(f"its header has the element {name!r} twice; export it as one mesh")
    tables, ends_in_face = _read_text(file, header) if header.format == "ascii" else _read_binary(file, header)
    vertex, face = tables.get("vertex", {}), tables.get("face", {})

    vertices = _pop(vertex, "x", "y", "z")
    if vertices is None:
        raise InputError("it has no vertices with the properties x, y and z")
    corners, sizes = _pop_polygons(face) if face or "tristrips" not in tables else (np.zeros(0, int), np.zeros(0, int))
    if "tristrips" in tables:
        corners, sizes, face = _with_strips(corners, sizes, face, tables["tristrips"])
    check_has_faces(n_vertices, len(sizes))
    _pop(vertex, "nx", "ny", "nz")  # normals follow from the shape, and would be wrong once seams are stitched
    corner_uv, vertex_uv = _pop_corner_uv(face, sizes), _pop_vertex_uv(vertex)
    attributes = _pop_textures(face, file, header, len(sizes))
    attributes = replace(attributes, vertex_colors=_pop_colors(vertex), face_colors=_pop_colors(face))
    attributes = replace(attributes, vertex_data=_data(vertex), face_data=_data(face))
    names = tuple(entry for entry in header.label_names if entry.attribute in vertex | face)
    attributes = replace(attributes, provenance=Provenance(label_names=names))
    raw = from_polygons(
        vertices, corners, sizes, attributes, corner_uv=corner_uv, vertex_uv=vertex_uv, cut=file.is_cut()
    )
    if ends_in_face:
        check_last_corner(corners.astype(np.int64), sizes, n_vertices, first_index=0)
    return _without_doubles(raw, tables["doubled"]) if "doubled" in tables else raw


def _read_text(file: MeshFile, header: Header) -> tuple[dict[str, Columns], bool]:
    """The tables that are of use, and whether the file stops right after a vertex index."""
    counts, n_rows = (header.n_rows("vertex"), header.n_rows("face")), sum(e.n_rows for e in header.elements)
    check_claim(*counts, 2 * n_rows, file.size)
    text = file.text()
    lines = TextLines.of(text)[header.n_lines :]
    check_claim(*counts, n_rows, len(lines))
    tables = {}
    for element in header.elements:
        if element.name in ("vertex", "face", "tristrips", "doubled"):
            tables[element.name] = text_columns(element, lines[: element.n_rows])
        lines = lines[element.n_rows :]
    lines.require(lines.starting(b"comment"), "is beyond the rows that the header claims; correct the header")
    last = header.elements[-1:]
    return tables, text[-1:].isdigit() and any(e.name == "face" and len(e.properties) == 1 for e in last)


def _read_binary(file: MeshFile, header: Header) -> tuple[dict[str, Columns], bool]:
    least_size = header.size + sum(e.n_rows * e.least_row_size() for e in header.elements)
    check_claim(header.n_rows("vertex"), header.n_rows("face"), least_size, file.size)
    data, at, tables = file.data(), header.size, {}
    for element in header.elements:
        tables[element.name], at = binary_columns(element, header.format, data, at)
    if data[at:].strip(b"\r\n\0 \x1a"):
        raise InputError(f"it holds {len(data) - at:,} bytes more than its header claims; it is damaged")
    return tables, False


def _pop(columns: Columns, *names: str) -> Array | None:
    """Take out some single-valued properties as the columns of an array, if all are there."""
    if all(name in columns and columns[name].lengths is None for name in names):
        return np.column_stack([columns.pop(name).values for name in names])
    return None


def _pop_polygons(face: Columns) -> tuple[Array, Array]:
    for name in ("vertex_indices", "vertex_index", *face):
        corners, sizes = face.get(name, _ABSENT)
        if sizes is not None and name != CORNER_UV:
            del face[name]
            return corners, sizes
    raise InputError("its faces have no list of vertex indices")


def _with_strips(corners: Array, sizes: Array, face: Columns, strip: Columns) -> tuple[Array, Array, Columns]:
    """The faces and then the strips' triangles. A property that only one of the two has is 0 for the other."""
    triangles, rows = drawn_strip_triangles(*_pop_polygons(strip))
    columns = {}
    for name, (values, lengths) in (strip | face).items():
        if lengths is not None and name in face:
            columns[name] = Column(values, np.pad(lengths, (0, len(rows))))
        elif lengths is None:
            of_faces = values if name in face else np.zeros(len(sizes), values.dtype)
            own = strip.get(name)
            of_strips = own.values[rows] if own and own.lengths is None else np.zeros(len(rows), values.dtype)
            columns[name] = Column(np.append(of_faces, of_strips), None)
    return np.append(corners, triangles), np.append(sizes, np.full(len(rows), 3)), columns


def _without_doubles(raw: RawPolygons, doubled: Columns) -> RawPolygons:
    """Take back the copies of vertices that meshcut appends on UV seams, unless the file was edited since."""
    copied = _pop(doubled, "vertex")
    if copied is None or copied.dtype.kind not in "iu":
        return raw
    copied, n_own = copied[:, 0].astype(np.int64), len(raw.vertices) - len(copied)
    if copied.min() < 0 or copied.max() >= n_own or not np.array_equal(raw.vertices[n_own:], raw.vertices[copied]):
        return raw
    corners = np.append(np.arange(n_own), copied)[raw.corners]
    attributes = take(raw.attributes, np.arange(n_own), np.arange(len(raw.sizes)))
    return replace(raw, vertices=raw.vertices[:n_own], corners=corners, attributes=attributes)


def _pop_colors(columns: Columns) -> Array | None:
    for prefix in ("", "diffuse_"):
        names = [prefix + channel for channel in ("red", "green", "blue", "alpha")]
        if (colors := _pop(columns, *names[: 3 + (names[3] in columns)])) is not None:
            return rgba(colors)
    return None


def _pop_corner_uv(face: Columns, sizes: Array) -> Array | None:
    """The UV of each corner; zeros in a face that has none."""
    values, lengths = face.get(CORNER_UV, _ABSENT)
    if lengths is None or not (whole := lengths == 2 * sizes).any():
        return None
    del face[CORNER_UV]
    uv = np.zeros((sizes.sum(), 2))
    uv[np.repeat(whole, sizes)] = values[np.repeat(whole, lengths)].reshape(-1, 2)
    return uv


def _pop_vertex_uv(vertex: Columns) -> Array | None:
    return next((uv for names in _UV_NAMES if (uv := _pop(vertex, *names)) is not None), None)


def _pop_textures(face: Columns, file: MeshFile, header: Header, n_faces: int) -> Attributes:
    """The images that the header names, and each face's `texnumber` among them."""
    images = [file.folder().image(name) for name in header.textures]
    if all(image is None for image in images):
        return Attributes()
    import trimesh

    numbers = _pop(face, "texnumber")
    which = np.zeros(n_faces) if numbers is None else numbers[:, 0]
    which = np.where((which >= 0) & (which < len(images)), which, -1).astype(np.int32)
    return Attributes(
        None, tuple(trimesh.visual.material.SimpleMaterial(image, diffuse=(255, 255, 255)) for image in images), which
    )


def _data(columns: Columns) -> dict[str, Array]:
    """The other properties, but for lists that vary in length."""
    return {
        name: values if lengths is None else values.reshape(len(lengths), -1)
        for name, (values, lengths) in columns.items()
        if lengths is None or (lengths == lengths[0]).all()
    }

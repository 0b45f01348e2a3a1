"""FreeSurfer's files: surfaces through nibabel, and the volume information, labels and annotations that it misreads."""

import re
import struct
from typing import NamedTuple

import numpy as np

from ...errors import InputError, warn
from ...kernels.arrays import Array, Floats, Longs
from ..checks import check_claim
from ..extras import library
from ..mark import CUT_COMMENT
from ..mesh import Attributes
from ..polygons import RawPolygons, from_polygons
from ..provenance import LABEL, LabelName, Provenance, SpaceTransform
from ..text import TextLines, decodings, plain_text, to_bytewise
from .file import MeshFile, refused_as

TRIANGLE_MAGIC, _QUAD_MAGIC = b"\xff\xff\xfe", b"\xff\xff\xfd"
REAL_RAS_TAG, VOLUME_TAG = 2, 20
UNKNOWN_SPACE, SCANNER_SPACE = 0, 1  # NIfTI's codes

# The lines of a surface's volume information, and the names that FreeSurfer gives their values in GIFTI.
VOLUME_FILE = "VolGeomFname"
VOLUME_LINES = {
    "volume": ("VolGeomWidth", "VolGeomHeight", "VolGeomDepth"),
    "voxelsize": ("VolGeomXsize", "VolGeomYsize", "VolGeomZsize"),
    **{f"{row.lower()}ras": tuple(f"VolGeom{row}_{axis}" for axis in "RAS") for row in "XYZC"},
}
_SURFACE_AXES = np.array([[-1, 0, 0], [0, 0, -1], [0, 1, 0]])  # a volume's axes, by row, in its surfaces' space


def is_freesurfer(head: bytes) -> bool:
    """Whether a file starts as a FreeSurfer surface does. Their suffixes, such as .pial, name no format."""
    return head.startswith((TRIANGLE_MAGIC, _QUAD_MAGIC))


def read_freesurfer(file: MeshFile) -> RawPolygons:
    nibabel = library("nibabel", "reading a FreeSurfer surface")
    with refused_as("as a FreeSurfer surface"):
        if file.head.startswith(TRIANGLE_MAGIC):
            start = file.head.index(b"\n", file.head.index(b"\n") + 1) + 1  # after two lines of comment
            n_vertices, n_faces = struct.unpack_from(">II", file.head, start)
            end = start + 8 + 12 * (n_vertices + n_faces)
        else:
            start = 0
            n_vertices, n_faces = (int.from_bytes(file.head[at : at + 3], "big") for at in (3, 6))
            end = 9 + 12 * (n_vertices + n_faces)
        check_claim(n_vertices, n_faces, end, file.size)
        with np.errstate(invalid="ignore"):
            vertices, faces = nibabel.freesurfer.read_geometry(str(file.path))
        with file.path.open("rb") as stream:
            stream.seek(end)
            attributes = _placing(stream.read(1 << 16))
        is_cut = CUT_COMMENT.encode() in file.head[:start]
        return from_polygons(vertices, faces.ravel(), np.broadcast_to(3, len(faces)), attributes, cut=is_cut)


def _placing(tags: bytes) -> Attributes:
    """Where the surface lies in its volume, in the terms of GIFTI, from the tags that follow the faces."""
    is_in_scanner = False
    if int.from_bytes(tags[:4], "big") == REAL_RAS_TAG:
        is_in_scanner, tags = any(tags[4:8]), tags[8:]
    lines = re.findall(r"(?m)^(\w+) *= *(.*)$", next(decodings(b"\n".join(tags[4:].split(b"\n")[:8]))))
    given = dict(lines if int.from_bytes(tags[:4], "big") == VOLUME_TAG else [])
    header: dict[str, str] = {}
    matrix = np.eye(4)
    if given.get("valid", "0")[:1] != "0":
        try:
            for line, names in VOLUME_LINES.items():
                header |= zip(names, given[line].split(), strict=True)
            matrix = matrix if is_in_scanner else _to_scanner(header)
            header[VOLUME_FILE] = given.get("filename", "").strip()
        except (KeyError, ValueError):
            warn("the surface is loaded without its volume information, which is damaged")
            header = {}
    space = SCANNER_SPACE if is_in_scanner else UNKNOWN_SPACE
    transforms = (SpaceTransform(space, SCANNER_SPACE, tuple(matrix.ravel().tolist())),)
    provenance = Provenance(transforms=transforms if header or is_in_scanner else ())
    return Attributes(header=tuple(header.items()), provenance=provenance)


def _to_scanner(header: dict[str, str]) -> Floats:
    """The matrix from a surface's space to the scanner's. For a conformed volume it only adds the centre's offset."""
    *axes, centre = (np.array([header[name] for name in VOLUME_LINES[f"{row}ras"]], float) for row in "xyzc")
    matrix = np.eye(4)
    matrix[:3] = np.column_stack([np.transpose(axes) @ _SURFACE_AXES, centre])
    if not np.isfinite(matrix).all():
        raise ValueError(matrix)
    return matrix


class VertexLabels(NamedTuple):
    """A file of labels."""

    values: Array  # by vertex
    names: tuple[LabelName, ...]


def is_label_file(data: bytes, *, has_suffix: bool) -> bool:
    """By its usual comment, or by its suffix and its first rows. A plain list of numbers may have the suffix too."""
    start = to_bytewise(data[:2000])
    has_rows = re.match(rb"\s*(?:[^\n]*\n)?\s*\d+ *\n\s*(?:\S+ +){4}\S+ *(?:\n|\Z)", start)
    return bool(re.match(rb"(?i)\s*#! *ascii label", start) or (has_suffix and has_rows))


def read_label_file(data: bytes) -> Longs:
    """The vertices of a .label file: a comment, a count, and for each a row of its number, position and value."""
    text = plain_text(data)
    first_line = text.lstrip().partition(b"\n")[0]
    has_title = not first_line.startswith(b"#") and not first_line.strip().isdigit()
    lines = TextLines.of(text)[int(has_title) :]
    if len(lines) == 0 or lines.widths[0] != 1 or not lines[:1].block().strip().isdigit():
        raise InputError("it does not start as FreeSurfer's .label files do, with a comment and the number of rows")
    count, rows = int(lines[:1].numbers()[0]), lines[1:]
    if count != len(rows):
        raise InputError(f"it claims {count:,} vertices and lists {len(rows):,}; it is truncated or damaged")
    rows.require(rows.widths == 5, "is not a vertex, its three coordinates and a value")
    vertices = rows.table(1)[:, 0]
    rows.require(vertices != -1, "is a point of a volume, not a vertex; map the label to the surface first")
    rows.require((vertices >= 0) & (vertices < 2**31) & (vertices == vertices.round()), "does not start with a vertex")
    return vertices.astype(np.int64)


def read_annotation(data: bytes) -> VertexLabels:
    """An .annot file, which gives each vertex a colour. Its label is the entry with that colour, or -1.

    nibabel takes the vertices to be in order, gives an unlisted colour its neighbour's label, and allocates what the
    file claims.
    """
    words = _Words(data)
    count = words.one()
    vertices, codes = words.many(2 * count).reshape(count, 2).T
    if not ((vertices >= 0) & (vertices < count)).all():
        raise InputError("it names vertices beyond its own count; it is damaged, or no FreeSurfer annotation")
    if words.is_spent or words.one() != 1:
        raise InputError("it has no colour table, so its labels have no numbers; save it with one")
    names = []
    label_of_code: dict[int, int] = {}
    for value, name, (red, green, blue, transparency) in _color_table(words):
        label_of_code.setdefault(red + (green << 8) + (blue << 16), value)
        color = np.clip([red, green, blue, 255 - transparency], 0, 255) / 255
        names.append(LabelName(LABEL, value, name, tuple(color.tolist())))
    used, which = np.unique(codes, return_inverse=True)
    values = np.full(count, -1, np.int32)
    values[vertices] = np.array([label_of_code.get(code, -1) if code else -1 for code in used.tolist()])[which]
    return VertexLabels(values, tuple(names))


def _color_table(words: "_Words") -> list[tuple[int, str, list[int]]]:
    """Each entry's number, name and colour. The first version starts with their count, and the second with -2."""
    start = words.one()
    if start > 0:
        words.text()  # the file that the table came from
        return [(number, words.text(), words.many(4).tolist()) for number in range(start)]
    if start != -2:
        raise InputError(f"its colour table has the version {-start}, which is not read")
    words.one()  # the highest number
    words.text()
    return [(words.one(), words.text(), words.many(4).tolist()) for _ in range(words.one())]


class _Words:
    """Big-endian integers, and texts after their lengths."""

    def __init__(self, data: bytes) -> None:
        self._rest = memoryview(data)

    @property
    def is_spent(self) -> bool:
        return len(self._rest) == 0

    def _take(self, n_bytes: int) -> memoryview:
        if not 0 <= n_bytes <= len(self._rest):
            raise InputError("it claims more than it holds; it is truncated, or no FreeSurfer annotation")
        taken, self._rest = self._rest[:n_bytes], self._rest[n_bytes:]
        return taken

    def many(self, count: int) -> Longs:
        return np.frombuffer(self._take(4 * count), ">i4").astype(np.int64)

    def one(self) -> int:
        return int(self.many(1)[0])

    def text(self) -> str:
        return next(decodings(bytes(self._take(self.one())).partition(b"\0")[0]))

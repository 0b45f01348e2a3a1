"""OFF, with colours, normals and UVs. trimesh reads the vertices; it would fan or refuse the polygons."""

import io
import re
from itertools import pairwise

import numpy as np

from ...errors import InputError
from ...kernels.arrays import Array, Floats, ranges
from ..checks import check_claim, check_has_faces, check_last_corner
from ..materials import rgba
from ..mesh import Attributes
from ..polygons import RawPolygons, from_polygons
from ..text import TextLines, to_bytewise
from .file import MeshFile

_HEADER = re.compile(rb"\s*((?:ST|C|N){0,3}OFF)?\s*(\d{1,30})\s+(\d{1,30})(?: +\d+)? *\n", re.IGNORECASE)


def read_off(file: MeshFile) -> RawPolygons:
    header = _HEADER.match(TextLines.of(to_bytewise(file.head))[:2].block())
    if header is None:
        raise InputError("it does not start with OFF and the numbers of vertices and faces, as a text OFF file does")
    kind, n_vertices, n_faces = (header[1] or b"OFF").upper(), int(header[2]), int(header[3])
    check_has_faces(n_vertices, n_faces)
    check_claim(n_vertices, n_faces, 2 * (n_vertices + n_faces), file.size)

    text = file.text()
    body = TextLines.of(text)[header[0].count(b"\n") :]
    if len(body) != n_vertices + n_faces:
        body = _one_a_line(body, kind, n_vertices, n_faces) or body
    check_claim(n_vertices, n_faces, n_vertices + n_faces, len(body))
    v, f, rest = body[:n_vertices], body[n_vertices : n_vertices + n_faces], body[n_vertices + n_faces :]
    vertices = _positions(v)
    corners, sizes, face_colors = _polygons(f)
    rest.require(rest.widths < 4, f"is a face beyond the {n_faces:,} that the header claims; correct the header")
    colors, uv = _colors_and_uv(v, kind)
    attributes = Attributes(vertex_colors=colors, face_colors=face_colors)
    raw = from_polygons(vertices, corners, sizes, attributes, vertex_uv=uv, cut=file.is_cut())
    if len(rest) == 0 and text[-1:].isdigit() and f.widths[-1] == sizes[-1] + 1:
        check_last_corner(corners.astype(np.int64), sizes, n_vertices, first_index=0)
    return raw


def _one_a_line(body: TextLines, kind: bytes, n_vertices: int, n_faces: int) -> TextLines | None:
    """The same words with a line for each vertex and face, if they make exactly that many of both.

    OFF lets a line break anywhere. Only a face's colour ends with its line.
    """
    if body.widths.sum() < 3 * n_vertices + 4 * n_faces:
        return None
    words = body.block().split()
    line_ends = np.repeat(np.cumsum(body.widths), body.widths).tolist()  # for each word
    for n_channels in (4, 3) if b"C" in kind else (0,):
        width = 3 + 3 * (b"N" in kind) + n_channels + 2 * (b"ST" in kind)
        starts = list(range(0, width * n_vertices + 1, width))
        while (at := starts[-1]) < len(words) and words[at].isdigit() and len(words[at]) < 10:
            last_index = at + int(words[at])
            starts.append(line_ends[last_index] if last_index < len(words) else len(words) + 1)
        if starts[-1] == len(words) and len(starts) == n_vertices + n_faces + 1:
            return TextLines.of(b"\n".join(b" ".join(words[start:end]) for start, end in pairwise(starts)))
    return None


def _positions(v: TextLines) -> Floats:
    import trimesh

    def by_trimesh(block: bytes) -> Floats:
        header = b"OFF\n%d 0\n" % block.count(b"\n")
        return trimesh.exchange.off.load_off(io.StringIO((header + block).decode("latin-1")))["vertices"]

    v.require(v.widths >= 3, "has a vertex with fewer than 3 coordinates")
    return v.parse(by_trimesh, 3)


def _polygons(f: TextLines) -> tuple[Floats, Array, Array | None]:
    """The corners in a row, each polygon's number of them, and the colours that may follow."""
    numbers, first = f.numbers(), np.cumsum(f.widths) - f.widths
    sizes = numbers[first]
    whole = (sizes >= 0) & (sizes < f.widths) & (sizes == np.floor(sizes))
    f.require(whole, "is not a face: a count, and then as many vertex indices")
    sizes = sizes.astype(np.int64)
    n_extra, colors = f.widths - sizes - 1, None
    if (n_extra >= 3).any():
        present = (np.arange(4) < n_extra[:, None]) & (n_extra >= 3)[:, None]
        values = np.where(present, numbers.take((first + sizes + 1)[:, None] + np.arange(4), mode="clip"), 0)
        colors = np.where(present, rgba(values), np.uint8(255))
    return numbers[ranges(first + 1, sizes)], sizes, colors


def _colors_and_uv(v: TextLines, kind: bytes) -> tuple[Array | None, Floats | None]:
    """After the position come, as far as the keyword names them, a normal, a colour and a UV."""
    has_uv, width = b"ST" in kind, int(v.widths.min(initial=12))
    start, end = 6 if b"N" in kind else 3, width - 2 * has_uv
    if len(v) == 0 or end < start or not (has_uv or b"C" in kind):
        return None, None
    table = v.table(width)
    colors = rgba(table[:, start:end]) if b"C" in kind and end - start in (3, 4) else None
    return colors, table[:, end:] if has_uv else None

"""Wavefront OBJ. trimesh reads the vertices and materials; it would reorder, split and fan the faces."""

import io
import re
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...kernels.arrays import INDEX, Array, Floats, Indices, Longs
from ..checks import check_has_faces, check_last_corner
from ..materials import Folder, read_mtl, rgba, uncommented
from ..mesh import Attributes, Group
from ..polygons import RawPolygons, from_polygons
from ..text import TextLines, counts_before, decodings, guarded, word_ends
from .file import MeshFile

_CONTINUED = re.compile(rb"\\ *\n(?! *[A-Za-z#])")  # a comment or a name may just end in a backslash
_CORNER = re.compile(rb"[-+]?\d+(?:/(?:[-+]?\d+)?){0,2}")
_CORNER_EXAMPLE = "a corner like 7, 7/2 or 7/2/5"


def read_obj(file: MeshFile) -> RawPolygons:
    text = file.text()
    lines = TextLines.of(_CONTINUED.sub(b"\r", text) if b"\\" in text else text)
    v, f = lines.after(b"v"), lines.after(b"f")
    vertices, colors = _vertices(v)
    check_has_faces(len(v), len(f))
    sizes = f.widths
    f.require(sizes >= 3, "has a face with fewer than 3 corners")
    _check_keywords(lines)
    vertex, texture, normal = map(np.concatenate, zip(*map(_corners, f.chunks()), strict=True))
    corners = _from_zero(vertex, f, v)
    outside = (corners < 0) | (corners >= len(v))
    if outside.any():
        index, row = vertex[outside][0], np.repeat(np.arange(len(f)), sizes)[outside][0]
        f.fail(row, f"has vertex index {index}, out of range: there are {len(v):,} vertices, counted from 1")
    if not text[-1:].isspace() and f.end[-1] == len(lines.text) and b"#" not in f.line(-1):
        _check_ending(f, corners, len(v))
    groups, face_group = _groups(lines, f)
    attributes = replace(
        _materials(lines, f, file.folder()), vertex_colors=colors, groups=groups, face_group=face_group
    )
    vt = lines.after(b"vt")
    uv = _by_corner(texture, f, vt, 2)
    uv = None if len(vt) == 1 and uv is not None and not uv.any() else uv  # a lone `vt 0 0` only fills a field
    raw = from_polygons(vertices, corners, sizes, attributes, corner_uv=uv, cut=file.is_cut())
    return replace(raw, corner_normals=_normals(normal, f, lines.after(b"vn")))


def _check_keywords(lines: TextLines) -> None:
    """Refuse lines that would be skipped although they hold data."""
    chars = np.frombuffer(lines.text, np.uint8)
    first, second = chars[lines.start], chars[lines.start + 1]
    numeric = np.frombuffer(b"0123456789+-./,;", np.uint8)
    run_together = np.isin(first, np.frombuffer(b"vf", np.uint8)) & np.isin(second, numeric)
    lines.require(~np.isin(first, numeric) & ~run_together, "does not start with a keyword and a space")


def _vertices(v: TextLines) -> tuple[Floats, Array | None]:
    """Positions, and colours if any line has six numbers."""
    import trimesh

    def by_trimesh(block: bytes) -> Floats:
        text = "v" + block[:-1].decode("latin-1").replace("\n", "\nv")
        return trimesh.exchange.obj.load_obj(io.StringIO(text), skip_materials=True)["vertices"]

    v.require(v.widths >= 3, "has a vertex with fewer than 3 coordinates")
    if (v.widths == 3).all():
        return v.parse(by_trimesh, 3), None
    table = v.table(7, fill=1.0)  # trimesh drops every colour if one line has none, and loses the alpha
    table[v.widths < 6, 3:] = 1.0
    return table[:, :3], rgba(table[:, 3:]) if (v.widths >= 6).any() else None


def _corners(f: TextLines) -> tuple[Longs, ...]:
    """Each corner's `v`, `vt` and `vn` index as written; 0 for none."""
    block = f.block()
    if b" /" in block:
        f.blame_word(_CORNER, _CORNER_EXAMPLE)
    if b"/" in block:
        block = block.replace(b"//", b"/0/").replace(b"/ ", b" ").replace(b"/\n", b"\n")
    chars = np.frombuffer(block, np.uint8)
    n_fields = 1 + counts_before(word_ends(chars), np.flatnonzero(chars == ord("/")))
    try:
        values = np.fromstring(guarded(block, _CORNER).replace(b"/", b" "), np.int64, sep=" ")
    except ValueError:
        values = np.zeros(0, np.int64)
    if len(values) != n_fields.sum() or n_fields.max() > 3:
        f.blame_word(_CORNER, _CORNER_EXAMPLE)
    first = np.cumsum(n_fields) - n_fields
    return values[first], *(np.where(n_fields > k, values.take(first + k, mode="clip"), 0) for k in (1, 2))


def _check_ending(f: TextLines, corners: Longs, n_vertices: int) -> None:
    """Refuse a last face, with no line break after it, that has visibly lost its end."""
    *_, before, last = f.line(-1).split()
    if last.count(b"/") < before.count(b"/") or last.endswith(b"/") > before.endswith(b"/"):
        f.fail(-1, "ends in the middle of a corner")
    if b"/" not in last:
        check_last_corner(corners, f.widths, n_vertices, first_index=1)


def _from_zero(indices: Longs, f: TextLines, listed: TextLines) -> Longs:
    """Indices counted from 0. A negative one counts back from the face's own line."""
    if indices.min() > 0:
        return indices - 1
    so_far = np.repeat(np.searchsorted(listed.start, f.start), f.widths)
    return np.where(indices < 0, so_far + indices, indices - 1)


def _by_corner(indices: Longs, f: TextLines, listed: TextLines, width: int, dtype: type = np.float64) -> Array | None:
    """The `vt` or `vn` of each corner; zeros where it has none, which does not bear on the surface."""
    if len(listed) == 0 or not indices.any():
        return None
    rows = _from_zero(indices, f, listed)
    table: Array = np.vstack([listed.table(width), np.zeros(width)]).astype(dtype)
    return table[np.where((rows >= 0) & (rows < len(listed)), rows, -1)]


def _normals(indices: Longs, f: TextLines, vn: TextLines) -> Array | None:
    """Exporters write anything for the normal of a flat face, and that is no reason to refuse a mesh."""
    try:
        with np.errstate(over="ignore"):
            normals = _by_corner(indices, f, vn, 3, np.float32)
    except InputError:
        return None
    return None if normals is None else np.nan_to_num(normals, copy=False, posinf=0, neginf=0)


def _groups(lines: TextLines, f: TextLines) -> tuple[tuple[Group, ...], Indices | None]:
    """The states that the `o`, `g`, `s` and `usemtl` lines set, in order of first use, and each face's."""
    switches = [lines.after(keyword) for keyword in (b"o", b"g", b"s", b"usemtl")]
    if not any(map(len, switches)):
        return (), None
    run = np.searchsorted(np.sort(np.concatenate([switch.start for switch in switches])), f.start)
    changes = np.diff(run, prepend=-1) > 0
    columns = []
    for switch in switches:
        written = [b"", *(switch.line(row) for row in range(len(switch)))]
        names = {line: next(decodings(uncommented(line.replace(b"\r", b" ")))) for line in set(written)}
        columns.append([names[written[row]] for row in np.searchsorted(switch.start, f.start[changes]).tolist()])
    number: dict[tuple[str, ...], int] = {}
    of_run = np.array([number.setdefault(state, len(number)) for state in zip(*columns, strict=True)], INDEX)
    return tuple(Group(*state) for state in number), of_run[np.cumsum(changes) - 1]


def _library_names(line: bytes, folder: Folder) -> list[bytes]:
    """The files of an `mtllib` line, whose spaces may be between names or within one."""
    whole = [name for name in (line, uncommented(line)) if folder.find(name)]
    words = uncommented(line).split()
    are_files = all(word.lower().endswith(b".mtl") for word in words) or any(map(folder.find, words))
    return whole[:1] or (words if are_files else [uncommented(line)])


def _materials(lines: TextLines, f: TextLines, folder: Folder) -> Attributes:
    libraries, uses = lines.after(b"mtllib"), lines.after(b"usemtl")
    known: dict[bytes, Any] = {}
    for line in dict.fromkeys(libraries.line(row) for row in range(len(libraries) if len(uses) else 0)):
        for name in _library_names(line, folder):
            known.update(read_mtl(folder, name))
    names = [uncommented(uses.line(row)) for row in range(len(uses) if known else 0)]
    number = {name: i for i, name in enumerate(dict.fromkeys(name for name in names if name in known))}
    if not number:
        return Attributes()
    current = np.array([-1] + [number.get(name, -1) for name in names], np.int32)
    return Attributes(None, tuple(map(known.get, number)), current[np.searchsorted(uses.start, f.start)])

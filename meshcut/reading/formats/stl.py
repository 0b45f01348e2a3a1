"""STL. trimesh reads it, once it is known to be whole; on its own it drops an unfinished solid in silence."""

import io
import re
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...kernels.arrays import Array, Floats
from ..checks import check_claim, check_has_faces
from ..mark import CUT_COMMENT
from ..mesh import Attributes
from ..places import first_equal
from ..polygons import RawPolygons, from_polygons
from ..provenance import OBJECT, Provenance, named_values
from ..text import TextLines, counts_before, decodings, plain_text, to_bytewise
from .file import MeshFile

_HEADER, _FACET = 84, 50
_NOT_TEXT = re.compile(rb"[\x00-\x08\x0e-\x1f\x7f\xff]")


def read_stl(file: MeshFile) -> RawPolygons:
    n_faces = int.from_bytes(file.head[_HEADER - 4 : _HEADER], "little")
    start = to_bytewise(file.head[:2000])
    has_binary = b"\0" in start or _NOT_TEXT.search(start, _HEADER - 4, _HEADER)  # a huge count has no zero byte
    is_text = file.size != _HEADER + _FACET * n_faces and (b"endloop" in start or not has_binary)
    vertices, sizes, attributes = _from_text(file) if is_text else _from_binary(file, n_faces)
    is_cut = CUT_COMMENT.encode() in start[:_HEADER]
    raw = from_polygons(vertices, np.arange(len(vertices)), sizes, attributes, cut=is_cut)
    # meshcut moves the two sides of a cut apart, so in its files the equal corners are exactly those of one vertex.
    return replace(raw, indexed=False, originals=first_equal(raw.vertices).astype(np.int64) if is_cut else None)


def _from_binary(file: MeshFile, n_faces: int) -> tuple[Array, Array, Attributes]:
    import trimesh

    size = _HEADER + _FACET * n_faces
    check_claim(3 * n_faces, n_faces, size, file.size)
    if file.size >= size + _FACET:
        raise InputError(f"its header claims {n_faces:,} faces, fewer than the file holds; it is damaged or no STL")
    check_has_faces(0, n_faces)
    vertices = trimesh.exchange.stl.load_stl_binary(io.BytesIO(file.data()[:size]))["vertices"]
    return vertices, np.broadcast_to(3, n_faces), Attributes()


def _from_text(file: MeshFile) -> tuple[Array, Array, Attributes]:
    import trimesh

    def by_trimesh(block: bytes) -> Floats:
        vertices = block[:-1].decode("latin-1").replace("\n", "\nvertex")
        return trimesh.exchange.stl.load_stl_ascii(io.StringIO(f"solid\nvertex{vertices}\nendsolid"))["vertices"]

    name = re.match(rb"(?i)solid[^\r\n\0]*\0[^\r\n]*", file.head)  # padded to a fixed width
    lines = TextLines.of(file.text() if name is None else plain_text(b"solid" + file.data()[name.end() :]))
    if not lines[:1].block().lower().startswith((b"solid", b"facet")):
        raise InputError("it is not an STL file: it is text, but does not start with 'solid'")
    facets, v = lines.after(b"facet"), lines.after(b"vertex")
    v.require(v.widths == 3, "has a vertex without exactly 3 coordinates")
    if not lines[-1:].block().lower().replace(b" ", b"").startswith(b"endsolid"):
        raise InputError("it does not end with 'endsolid'; the file is truncated")
    check_has_faces(0, len(facets))
    v.require(v.start > facets.start[0], "has a vertex outside a facet")
    facet_ends = np.append(facets.start[1:], len(lines.text))
    sizes = counts_before(facet_ends, v.start)
    facets.require(sizes >= 3, "starts a facet with fewer than 3 vertices")
    n_loops = counts_before(facet_ends, lines.after(b"endloop").start)
    facets.require(n_loops < 2, "starts a facet with several loops")
    return v.parse(by_trimesh, 3) if (sizes == 3).all() else v.table(3), sizes, _solids(lines.after(b"solid"), facets)


def _solids(starts: TextLines, facets: TextLines) -> Attributes:
    """If there are several, each facet's solid, and their names."""
    used, objects = np.unique(np.searchsorted(starts.start, facets.start) - 1, return_inverse=True)
    if len(used) < 2:
        return Attributes()
    names = (next(decodings(starts.line(row))) if row >= 0 else "" for row in used.tolist())
    provenance = Provenance(label_names=named_values(OBJECT, names))
    return Attributes(face_data={OBJECT: objects.astype(np.int32)}, provenance=provenance)

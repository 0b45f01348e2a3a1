"""3MF, with an object for each part. trimesh's writer needs lxml and networkx, and has no colours."""

import io
import zipfile
from collections.abc import Iterator
from html import escape

import numpy as np

from ...errors import warn
from ...kernels.arrays import Array, Floats
from ...reading.mark import CUT_COMMENT
from ...reading.provenance import FILAMENT
from ...reading.units import MILLIMETER, name_of_unit
from ...safe_write.files import Chunk, Sidecars
from ..bodies import Body, bodies_of
from ..losses import warn_of_assumed_unit
from ..model import Model, numbered, numbered_colors
from .text import mixed_rows, text_rows

_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_MODEL = "3D/3dmodel.model"
_PACKAGE = {
    "[Content_Types].xml": (
        '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>'
        "</Types>"
    ),
    "_rels/.rels": (
        '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
        f'<Relationship Id="rel0" Target="/{_MODEL}" '
        'Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>'
        "</Relationships>"
    ),
}
_COLORS = 1  # the id of the colour group; the objects follow
_SLIC3R = "http://schemas.slic3r.org/3mf/2017/06"
_LONGEST_ROW = 110  # bytes of a vertex or a triangle, on average


def threemf_bytes(model: Model, sidecars: Sidecars) -> bytes:
    model.warn_of_lost_curves("3MF")
    warn_of_assumed_unit(model)
    bodies = bodies_of(model)
    if n_open := sum(not body.is_closed for body in bodies):
        which = "the mesh is" if len(bodies) == 1 else f"{n_open} of the {len(bodies)} parts are"
        mend = "cut with cap=True, and fill any holes" if model.is_pieces else "fill its holes"
        warn(f"{which} open, and a slicer needs closed solids; {mend}")
    is_huge = _LONGEST_ROW * (len(model.vertices) + len(model.faces)) >= zipfile.ZIP64_LIMIT
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as archive:
        members = {name: [text.encode()] for name, text in _PACKAGE.items()} | {_MODEL: _document(model, bodies)}
        for name, chunks in members.items():
            # A member that is opened by name has a fixed date, so the file is the same on every run.
            with archive.open(name, "w", force_zip64=is_huge and name == _MODEL) as member:
                member.write(_XML.encode())
                for chunk in chunks:
                    member.write(chunk)
    return file.getvalue()


def _sized(model: Model) -> tuple[Floats, str]:
    """The positions and their unit. One that 3MF has no name for is converted to millimetres."""
    unit = model.attributes.provenance.unit or MILLIMETER
    name = name_of_unit(unit)
    return (model.vertices, name) if name else (model.vertices * unit, "millimeter")


def _filaments(model: Model) -> Array | None:
    """Each face's, if it came from a slicer's project."""
    values = model.attributes.face_data.get(FILAMENT)
    is_known = values is not None and values.ndim == 1 and values.dtype.kind in "iu"
    return values if is_known and model.attributes.provenance.table(FILAMENT) else None


def _document(model: Model, bodies: list[Body]) -> Iterator[Chunk]:
    points, unit = _sized(model)
    slic3r = f' xmlns:slic3rpe="{_SLIC3R}"' * (_filaments(model) is not None)
    yield (
        f'<model unit="{unit}" xml:lang="en-US" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02" '
        f'xmlns:m="http://schemas.microsoft.com/3dmanufacturing/material/2015/02"{slic3r}>\n'
        '<metadata name="Application">meshcut</metadata>\n'
    ).encode()
    yield (f'<metadata name="Description">{CUT_COMMENT}</metadata>\n' * model.cut + "<resources>\n").encode()
    on, colors = model.flat_colors()
    slots = None
    if on is not None:
        palette, slots = numbered_colors(colors)
        rows = '<m:color color="#%02X%02X%02X%02X"/>\n' * len(palette) % tuple(palette.ravel().tolist())
        yield f'<m:colorgroup id="{_COLORS}">\n{rows}</m:colorgroup>\n'.encode()
    for number, body in enumerate(bodies):
        corner_slots = None
        if slots is not None:
            corner_slots = slots[body.faces, None] if on == "faces" else slots[body.vertices][body.triangles]
        color = "" if corner_slots is None else f' pid="{_COLORS}" pindex="{corner_slots[0, 0]}"'
        yield f'<object id="{_COLORS + 1 + number}" name="{escape(body.name)}" type="model"{color}>\n'.encode()
        yield b"<mesh>\n<vertices>\n"
        yield from text_rows('<vertex x="%r" y="%r" z="%r"/>\n', points.take(body.vertices, axis=0))
        yield b"</vertices>\n<triangles>\n"
        yield from _triangles(body, corner_slots, _filaments(model))
        yield b"</triangles>\n</mesh>\n</object>\n"
    items = "".join(f'<item objectid="{_COLORS + 1 + number}"/>\n' for number in range(len(bodies)))
    yield f"</resources>\n<build>\n{items}</build>\n</model>\n".encode()


def _triangles(body: Body, slots: Array | None, filaments: Array | None) -> Iterator[Chunk]:
    """`slots` are the colours of the faces (F, 1) or of their corners (F, 3)."""
    triangle, table = '<triangle v1="%d" v2="%d" v3="%d"', body.triangles
    if slots is not None and (slots != slots[0, 0]).any():
        triangle += f' pid="{_COLORS}"' + "".join(f' p{i + 1}="%d"' for i in range(slots.shape[1]))
        table = np.column_stack([table, slots])
    if filaments is None:
        return text_rows(triangle + "/>\n", table)
    used, which = numbered(filaments[body.faces])
    return mixed_rows([f"{triangle}{_paint(filament)}/>\n" for filament in used.tolist()], which, table)


def _paint(filament: int) -> str:
    """PrusaSlicer's attribute for a whole triangle. Bambu Studio's has no namespace, which the standard forbids."""
    code = f"{4 * filament:X}" if filament < 3 else f"{filament - 3:X}C"
    return f' slic3rpe:mmu_segmentation="{code}"' if 0 < filament <= 16 else ""

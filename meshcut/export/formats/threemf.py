"""3MF, with an object for each part. trimesh's writer needs lxml and networkx, and has no colours."""

import io
import zipfile
from collections.abc import Iterator
from html import escape

import numpy as np

from ...errors import warn
from ...kernels.arrays import Array
from ...reading.mark import CUT_COMMENT
from ...safe_write.files import Sidecars
from ...scene.palette import color_codes
from ..bodies import Body, bodies_of
from ..model import Model
from .text import text_rows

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


def threemf_bytes(model: Model, sidecars: Sidecars) -> bytes:
    model.warn_of_lost_curves("3MF")
    bodies = bodies_of(model)
    if n_open := sum(not body.is_closed for body in bodies):
        which = "the mesh is" if len(bodies) == 1 else f"{n_open} of the {len(bodies)} parts are"
        mend = "cut with cap=True, and fill any holes" if model.is_pieces else "fill its holes"
        warn(f"{which} open, and a slicer needs closed solids; {mend}")
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, text in (_PACKAGE | {_MODEL: "".join(_document(model, bodies))}).items():
            # A bare ZipInfo has a fixed date, so the file is the same on every run.
            archive.writestr(zipfile.ZipInfo(name), _XML + text, zipfile.ZIP_DEFLATED, compresslevel=3)
    return file.getvalue()


def _document(model: Model, bodies: list[Body]) -> Iterator[str]:
    yield (
        '<model unit="millimeter" xml:lang="en-US" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02" '
        'xmlns:m="http://schemas.microsoft.com/3dmanufacturing/material/2015/02">\n'
        '<metadata name="Application">meshcut</metadata>\n'
    )
    yield f'<metadata name="Description">{CUT_COMMENT}</metadata>\n' * model.cut + "<resources>\n"
    on, colors = model.flat_colors()
    slots = None
    if on is not None:
        _, firsts, slots = np.unique(color_codes(colors), return_index=True, return_inverse=True)
        yield f'<m:colorgroup id="{_COLORS}">\n'
        yield from text_rows('<m:color color="#%02X%02X%02X%02X"/>\n', colors[firsts])
        yield "</m:colorgroup>\n"
    for number, body in enumerate(bodies):
        corner_slots = None
        if slots is not None:
            corner_slots = slots[body.faces, None] if on == "faces" else slots[body.vertices][body.triangles]
        yield from _object(model, number, body, corner_slots)
    yield "</resources>\n<build>\n"
    yield from (f'<item objectid="{_COLORS + 1 + number}"/>\n' for number in range(len(bodies)))
    yield "</build>\n</model>\n"


def _object(model: Model, number: int, body: Body, slots: Array | None) -> Iterator[str]:
    """`slots` are the colours of the faces (F, 1) or of their corners (F, 3)."""
    color = "" if slots is None else f' pid="{_COLORS}" pindex="{slots[0, 0]}"'
    name = escape(model.part_names[number])
    yield f'<object id="{_COLORS + 1 + number}" name="{name}" type="model"{color}>\n<mesh>\n<vertices>\n'
    yield from text_rows('<vertex x="%r" y="%r" z="%r"/>\n', model.vertices[body.vertices])
    yield "</vertices>\n<triangles>\n"
    triangle, table = '<triangle v1="%d" v2="%d" v3="%d"', body.triangles
    if slots is not None and (slots != slots[0, 0]).any():
        triangle += f' pid="{_COLORS}"' + "".join(f' p{i + 1}="%d"' for i in range(slots.shape[1]))
        table = np.column_stack([table, slots])
    yield from text_rows(triangle + "/>\n", table)
    yield "</triangles>\n</mesh>\n</object>\n"

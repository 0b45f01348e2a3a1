"""GIFTI, through nibabel. Its programs expect the kind of contents in the name, as in `lh.surf.gii`."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, warn
from ...kernels.arrays import Array
from ...reading.convert import with_column
from ...reading.extras import library
from ...reading.formats.gifti import STRUCTURE
from ...reading.mark import CUT_COMMENT, KEY
from ...reading.provenance import LABEL, SpaceTransform
from ...safe_write.files import Sidecars
from ...safe_write.names import one_line
from ..losses import in_float32, warn_of_lost_unit
from ..model import Model, numeric

_TRANSFORM = re.compile(rb"(?s)<CoordinateSystemTransformMatrix>.*?</CoordinateSystemTransformMatrix>")


def gifti_bytes(model: Model, sidecars: Sidecars) -> bytes:
    """The surface, the labels or the values, as the name says. A plain .gii file holds them all."""
    values = numeric(model.attributes.vertex_data, "GIFTI")
    if model.has_curves:
        values = with_column(values, "curve", model.curve_marks())
    if lost := sorted(map(str, model.attributes.face_data.keys() - values.keys())):
        warn(f"GIFTI holds values by vertex only, and not {', '.join(map(repr, lost))}; save as .vtp to keep them")
    named = {entry.attribute for entry in model.attributes.provenance.label_names} | {model.label, "curve"}
    names = [name for name in values if LABEL in name or name in named]
    labels = {name: values.pop(name) for name in names if values[name].dtype.kind in "iu" and values[name].ndim == 1}

    kind = Path(sidecars.path.stem).suffix.lower()
    if kind in (".label", ".func", ".shape"):
        if not (labels if kind == ".label" else labels | values):
            raise InputError(f"a {kind}.gii file holds values by vertex, and there are none; save as .surf.gii")
        return _file(model, False, labels, {}) if kind == ".label" else _file(model, False, {}, labels | values)
    if kind != ".surf":
        return _file(model, True, labels, values)
    if labels or values:
        mend = "save a .label.gii or .func.gii too, or a plain .gii"
        warn(f"a .surf.gii file holds only the surface, and not {', '.join(map(repr, labels | values))}; {mend}")
    return _file(model, True, {}, {})


def _file(model: Model, has_surface: bool, labels: dict[str, Array], values: dict[str, Array]) -> bytes:
    gifti, header = library("nibabel", "writing GIFTI").gifti, dict(model.attributes.header)
    meta = {key: header[key] for key in header.keys() & {STRUCTURE}} | ({KEY: CUT_COMMENT} if model.cut else {})
    image = gifti.GiftiImage(meta=gifti.GiftiMetaData(meta))

    def add(array: Array, intent: str, meta: dict[str, str]) -> None:
        meta = {one_line(key): one_line(text) for key, text in meta.items()}
        image.add_gifti_data_array(gifti.GiftiDataArray(array, intent, meta=gifti.GiftiMetaData(meta)))

    if has_surface:
        warn_of_lost_unit(model, "GIFTI")
        add(in_float32(model.vertices, "GIFTI"), "pointset", header)
        add(model.faces.astype(np.int32), "triangle", {})
    for name, column in labels.items():
        add(column.astype(np.int32), "label", {"Name": name})
    for name, column in values.items():
        is_whole = has_surface and column.dtype.kind != "f" and np.array_equal(column.astype(np.int32), column)
        add(column.astype(np.int32 if is_whole else np.float32), "none", {"Name": name})
    image.labeltable.labels = _table(gifti, model, labels)
    transforms = b"".join(map(_transform_xml, model.attributes.provenance.transforms))
    return _TRANSFORM.sub(transforms, image.to_bytes(), count=1) if has_surface and transforms else image.to_bytes()


def _transform_xml(transform: SpaceTransform) -> bytes:
    """nibabel writes only one, and rounds it to six decimals."""
    spaces = library("nibabel", "writing GIFTI").nifti1.xform_codes.niistring
    source, target = (spaces.get(code, spaces[0]) for code in transform[:2])
    rows = "%r %r %r %r\n" * 4 % transform.matrix
    return (
        f"<CoordinateSystemTransformMatrix><DataSpace>{source}</DataSpace><TransformedSpace>{target}</TransformedSpace>"
        f"<MatrixData>{rows}</MatrixData></CoordinateSystemTransformMatrix>"
    ).encode()


def _table(gifti: Any, model: Model, labels: dict[str, Array]) -> list[Any]:
    """A name and a colour for each label. All arrays share the table, and `LABEL` has the last word."""
    entries = {}
    for attribute in sorted(labels, key=lambda name: name == LABEL):
        values = {*np.unique(labels[attribute]).tolist(), *model.attributes.provenance.table(attribute)}
        for value, name, color in model.label_table(attribute, list(values)):
            entries[value] = gifti.GiftiLabel(value, *color)
            entries[value].label = name
    return [entries[value] for value in sorted(entries)]

"""GIFTI, through nibabel. Its programs expect the kind of contents in the name, as in `lh.surf.gii`."""

from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, warn
from ...kernels.arrays import Array
from ...reading.convert import with_column
from ...reading.extras import library
from ...reading.mark import CUT_COMMENT, KEY
from ...safe_write.files import Sidecars
from ...safe_write.names import one_line
from ...scene.palette import AREAS, opaque
from ..model import LABEL, Model, numeric

_STRUCTURE = "AnatomicalStructurePrimary"  # which Connectome Workbench wants in every file of a hemisphere


def gifti_bytes(model: Model, sidecars: Sidecars) -> bytes:
    """The surface, the labels or the values, as the name says. A plain .gii file holds them all."""
    values = numeric(model.attributes.vertex_data, "GIFTI")
    if model.has_curves:
        values = with_column(values, "curve", model.curve_marks())
    if lost := sorted(map(str, model.attributes.face_data.keys() - values.keys())):
        warn(f"GIFTI holds values by vertex only, and not {', '.join(map(repr, lost))}; save as .vtp to keep them")
    names = [name for name in values if LABEL in name or name in (model.label, "curve")]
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
    meta = {key: header[key] for key in header.keys() & {_STRUCTURE}} | ({KEY: CUT_COMMENT} if model.cut else {})
    image = gifti.GiftiImage(meta=gifti.GiftiMetaData(meta))

    def add(array: Array, intent: str, meta: dict[str, str]) -> None:
        meta = {one_line(key): one_line(text) for key, text in meta.items()}
        image.add_gifti_data_array(gifti.GiftiDataArray(array, intent, meta=gifti.GiftiMetaData(meta)))

    if has_surface:
        add(model.vertices.astype(np.float32), "pointset", header)
        add(model.faces.astype(np.int32), "triangle", {})
    for name, column in labels.items():
        add(column.astype(np.int32), "label", {"Name": name})
    for name, column in values.items():
        is_whole = has_surface and column.dtype.kind != "f" and np.array_equal(column.astype(np.int32), column)
        add(column.astype(np.int32 if is_whole else np.float32), "none", {"Name": name})
    image.labeltable.labels = _table(gifti, labels, model.names)
    return image.to_bytes()


def _table(gifti: Any, labels: dict[str, Array], names: dict[int, str]) -> list[Any]:
    """A name and a colour for each label. Negative ones, which mean none, are transparent."""
    entries, colors = [], opaque(np.array(AREAS)) / 255
    for key in np.unique(np.concatenate([np.zeros(0, np.int32), *labels.values()])).tolist():
        entries.append(gifti.GiftiLabel(key, *(colors[key % len(colors)] * (key >= 0)).tolist()))
        entries[-1].label = names.get(key, f"label_{key}" if key >= 0 else "none")
    return entries

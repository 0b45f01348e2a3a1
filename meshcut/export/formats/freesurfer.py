"""FreeSurfer's surfaces and annotations. nibabel writes them only to a path, and merges labels of one colour."""

import numpy as np

from ...errors import InputError, warn
from ...reading.formats.freesurfer import (
    REAL_RAS_TAG,
    SCANNER_SPACE,
    TRIANGLE_MAGIC,
    VOLUME_FILE,
    VOLUME_LINES,
    VOLUME_TAG,
)
from ...reading.mark import CUT_COMMENT
from ...reading.provenance import LABEL
from ...safe_write.files import Chunk, Sidecars
from ...safe_write.names import one_line
from ..losses import in_float32, warn_of_lost_unit
from ..model import Model

_FORMAT = "FreeSurfer's format"
_FEW_LABELS = 256  # a table of up to so many has no gaps, which nibabel would close


def _words(*numbers: object) -> bytes:
    return np.array(numbers, ">i4").tobytes()


def _text(text: str) -> bytes:
    return _words(len(text.encode()) + 1) + text.encode() + b"\0"


def freesurfer_bytes(model: Model, sidecars: Sidecars) -> list[Chunk]:
    """Every vertex, so that values by vertex still fit, and the faces that `load` kept."""
    if model.has_labels:
        warn("a FreeSurfer surface holds no labels, so only the mesh is written; save an .annot file too")
    else:
        model.warn_of_lost_curves(_FORMAT)
    warn_of_lost_unit(model, _FORMAT)
    points, faces = in_float32(model.vertices, _FORMAT), model.kept_faces
    stamp = f"created by {CUT_COMMENT if model.cut else 'meshcut'}\n\n".encode()
    counts = _words(len(points), len(faces))
    return [TRIANGLE_MAGIC, stamp, counts, points.astype(">f4").tobytes(), faces.astype(">i4").tobytes(), _tags(model)]


def _tags(model: Model) -> bytes:
    """Whether the points are in the scanner's space, and the volume that they came from."""
    header, transforms = dict(model.attributes.header), model.attributes.provenance.transforms
    is_in_scanner = any(transform.source == SCANNER_SPACE for transform in transforms)
    try:
        rows = {line: [float(header[name]) for name in names] for line, names in VOLUME_LINES.items()}
    except (KeyError, ValueError):
        if transforms and not is_in_scanner:
            warn("the mesh has no volume information, so a FreeSurfer surface cannot hold its transform; save as .gii")
        return _words(REAL_RAS_TAG, 1) if is_in_scanner else b""
    lines = ["valid = 1  # volume info valid", f"filename = {one_line(header.get(VOLUME_FILE, '')) or 'unknown'}"]
    lines += [f"{line:6} = {' '.join(f'{value:.16g}' for value in values)}" for line, values in rows.items()]
    return _words(REAL_RAS_TAG, is_in_scanner, VOLUME_TAG) + "\n".join([*lines, ""]).encode()


def annotation_bytes(model: Model, sidecars: Sidecars) -> list[Chunk]:
    """A vertex has its label's colour, so each label gets one of its own. Black is for none."""
    attribute = model.label or LABEL
    labels = model.attributes.vertex_data.get(attribute)
    if labels is None or labels.ndim != 1 or labels.dtype.kind not in "iu" or not 0 <= labels.max() < 2**24 - 1:
        raise InputError("an .annot file holds labels by vertex, and there are none; save the surface as lh.white")
    used, which = np.unique(labels, return_inverse=True)
    values = {value for value in (*used.tolist(), *model.attributes.provenance.table(attribute)) if 0 <= value < 2**24}
    values = set(range(max(values) + 1)) if max(values) < _FEW_LABELS else values

    code_of_label: dict[int, int] = {}
    taken, entries = {0}, []
    for value, name, color in model.label_table(attribute, sorted(values)):
        red, green, blue, alpha = (round(255 * min(max(channel, 0), 1)) for channel in color)
        code = red + (green << 8) + (blue << 16)
        stride = 1
        while code in taken:
            code = (code + stride) % 2**24
            stride = 2 * value + 1  # odd, so that it reaches every colour; and its own, so that few probe the same
        taken.add(code)
        code_of_label[value] = code
        entries.append(_words(value) + _text(name) + _words(code & 255, code >> 8 & 255, code >> 16, 255 - alpha))
    codes = np.array([code_of_label.get(value, 0) for value in used.tolist()])[which]
    rows = np.column_stack([np.arange(len(codes)), codes]).astype(">i4").tobytes()
    table = _words(1, -2, max(values) + 1) + _text("meshcut") + _words(len(entries))  # it is there, in version 2
    return [_words(len(codes)), rows, table, *entries]

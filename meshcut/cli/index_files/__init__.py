"""Files of seeds and of labels, which the command reads beside a mesh.

`sheet` splits their text into cells, and `vertex_files` reads those of neuroimaging.
"""

import io
import os
import re
from itertools import islice

import numpy as np

from ...errors import InputError
from ...kernels.arrays import Array, Floats, Longs
from ...reading import read_polygons
from ...reading.formats.labels import naming, unpacked
from ...reading.mesh import Attributes
from ...reading.provenance import FILAMENT, LABEL, OBJECT
from .sheet import Sheet

Run = tuple[int, int]  # the first and the last index

_RUN = re.compile(r"([0-9]{1,18})(?:-([0-9]{1,18}))?")
_INDEX_NAME = re.compile(r"(?:face|triangle|cell|vertex|point|seed)s?[ _]?(?:ids?|ind\w+|numbers?)?|vtkoriginal\w+ids")
_ROW_NAME = re.compile(r"ids?|index|indices|idx|row")
_LABEL_NAME = re.compile(r"(?:label|part|segment|class)s?(?:[ _]?ids?)?")
_MESH_NAME = re.compile(r"(?i)\.(?:ply|vt[kpu]|gii|obj|off|stl|glb|gltf|3mf|dae|zip)(?:\.gz|\.bz2|\.xz)?$")
_NPY = b"\x93NUMPY"


def parse_runs(text: str, option: str) -> list[Run]:
    """The indices and ranges of a list such as `3,7,10-20`."""
    runs = []
    for item in text.replace(",", " ").split():
        if (run := _run(item)) is None:
            raise InputError(f"{option} has {item[:20]!r}, which is no index; write 3,7,10-20 or @FILE")
        runs.append(run)
    return runs


def read_runs(path: str) -> list[Run]:
    """The indices and ranges, in order, of a text file, or of a .npy file of indices or a mask."""
    with naming(path):
        data = unpacked(path)
        if not data.startswith(_NPY):
            return _runs_of(Sheet.of(data))
        values = _npy(data).ravel()
        indices = np.flatnonzero(values) if values.dtype.kind == "b" else _whole(values, "an index")
        if (indices < 0).any():
            raise InputError(f"it has {indices.min()}, which is no index; count from 0")
        return [(index, index) for index in indices.tolist()]


def read_labels(path: str) -> Array:
    """Integer labels (n,), or probabilities (n, k), from a .npy file, text, or the `label` of a mesh file.

    The labels of a file's polygons are repeated for their triangles. The caller checks n against its mesh.
    """
    with naming(path):
        if _MESH_NAME.search(os.fspath(path)):
            values = _mesh_labels(path)
        else:
            data = unpacked(path)
            values = _npy(data) if data.startswith(_NPY) else _labels_of(Sheet.of(data))
        return as_labels(values)


def as_labels(values: Array) -> Array:
    """A column of whole numbers, or several of probabilities."""
    values = np.atleast_1d(values.squeeze())
    if values.size == 0 or values.ndim > 2:
        raise InputError(f"its shape is {values.shape}; give each face a label or a row of probabilities")
    if values.ndim == 2:
        return values.astype(np.float64)
    return _whole(values, "a label; give whole numbers, or a column of probabilities for each label")


def _run(word: str) -> Run | None:
    match = _RUN.fullmatch(word)
    return None if match is None else (int(match[1]), int(match[2] or match[1]))


def _npy(data: bytes) -> Array:
    """The header is checked first, because NumPy allocates what it claims."""
    stream, npy = io.BytesIO(data), np.lib.format
    try:
        read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        shape, fortran_order, dtype = read_header(stream)
        if dtype.kind in "biuf":
            return np.frombuffer(data, dtype, offset=stream.tell()).reshape(shape, order="F" if fortran_order else "C")
    except Exception:  # the header is Python source, on which NumPy's parser fails in many ways
        raise InputError("it is a truncated or damaged .npy file") from None
    raise InputError(f"it holds {dtype}, not numbers; save an array of integers or floats")


def _whole(values: Array, what: str) -> Longs:
    with np.errstate(invalid="ignore"):
        whole = values.astype(np.int64)
    if (whole != values).any():
        row = int(np.argmax(whole != values))
        raise InputError(f"its value number {row}, counted from 0, is {values[row]}, which is not {what}")
    return whole


def own_labels(attributes: Attributes) -> str:
    """The attribute that holds a mesh's labels: `label`, or else a slicer's paint, or else the file's objects."""
    data = attributes.face_data | attributes.vertex_data
    for name in (LABEL, FILAMENT, OBJECT):
        if name in data:
            return name
    others = ", ".join(map(repr, data)) or "no other"
    raise InputError(f"it has no property 'label' on its faces or vertices; it has {others}")


def _mesh_labels(path: str) -> Array:
    raw = read_polygons(path)
    name = own_labels(raw.attributes)
    if name in raw.attributes.face_data:
        return np.repeat(raw.attributes.face_data[name], raw.sizes - 2, axis=0)
    return raw.attributes.vertex_data[name]


def _named(names: list[str], *patterns: re.Pattern[str]) -> int | None:
    """The one column whose name matches the first pattern that any matches."""
    for pattern in patterns:
        if columns := [column for column, name in enumerate(names) if pattern.fullmatch(name)]:
            return columns[0] if len(columns) == 1 else None
    return None


def _numeric_columns(width: int, rows: list[list[str]]) -> list[int]:
    """Those that hold more than names and notes."""
    return [i for i in range(width) if any(re.match(r"[-+.]?\d|#", "".join(row[i : i + 1])) for row in rows)]


def _index_columns(sheet: Sheet, rows: list[list[str]]) -> list[int] | None:
    """The columns that hold the indices, if the header gives the columns different meanings."""
    names = sheet.names
    if len(names) < 2 or all(len(row) == 1 for row in rows):
        return None
    if any(any(row[len(names) :]) for row in rows) or (sheet.delimiter is None and len(rows[0]) != len(names)):
        return None  # it is a title
    if (column := _named(names, _INDEX_NAME)) is not None:
        return [column]
    used = _numeric_columns(len(names), rows)
    used = used[1:] if len(used) > 1 and used[0] == 0 and not names[0] else used  # the row numbers of pandas and R
    if len(rows) == 1 or len({re.sub(r"[\d_ ]+", "", names[i]) for i in used}) <= 1:
        return used
    raise InputError(f"it has the columns {', '.join(repr(names[i]) for i in used)}; name the one to use 'seed'")


def _runs_of(sheet: Sheet) -> list[Run]:
    rows = list(sheet.rows())
    columns = _index_columns(sheet, [cells for _, cells in rows])
    words = [
        (line, word)
        for line, cells in rows
        for column, cell in enumerate(cells)
        if columns is None or column in columns
        for word in sheet.words(cell)
    ]
    has_integers = any(word.isdigit() for _, word in words)
    runs = []
    for line, word in words:
        if (run := _run(word)) is None:
            value = sheet.number(word)
            maybe_thousands = has_integers and re.fullmatch(r"[1-9]\d{0,2}\.000", word)
            if value is None or not 0 <= value < 2**53 or not value.is_integer() or maybe_thousands:
                raise InputError(f"line {line} has {word[:30]!r}, which is no index; write 3,7,1000-1020")
            run = int(value), int(value)
        runs.append(run)
    return runs


def _labels_of(sheet: Sheet) -> Floats:
    """The table, without a column that numbers its rows; only the labels, if the header names their column."""
    table, first_rows = sheet.plain_table(), [cells for _, cells in islice(sheet.rows(), 100)]
    columns = index = None
    if first_rows and 1 < len(sheet.names) <= len(first_rows[0]) and not any(first_rows[0][len(sheet.names) :]):
        label, index = _named(sheet.names, _LABEL_NAME), _named(sheet.names, _INDEX_NAME, _ROW_NAME)
        columns = _numeric_columns(len(sheet.names), first_rows) if label is None else [label]
        columns = columns if index is None else [index, *(column for column in columns if column != index)]
    table = _table(sheet, columns) if table is None else table if columns is None else table[:, columns]
    if index is not None:
        table = table[np.argsort(table[:, 0], kind="stable")]
    counts = table.size > 0 and table[0, 0] in (0, 1) and (np.diff(table[:, 0]) == 1).all()
    if index is not None and not counts:
        raise InputError("its column of indices skips or repeats some; give one row for every face, or every vertex")
    # Three rows of probabilities cannot count up by chance.
    is_numbered = index is not None or (counts and table.shape[1] > 1 and (len(table) > 2 or sheet.names[:1] == [""]))
    return table[:, 1:] if is_numbered else table


def _table(sheet: Sheet, columns: list[int] | None) -> Floats:
    """The numbers cell by cell, which names what is wrong."""
    rows: list[list[float]] = []
    for line, cells in sheet.rows():
        if columns is None:
            filled = [column for column, cell in enumerate(cells) if cell]
            cells = cells[filled[0] : filled[-1] + 1]
        else:
            cells = ["".join(cells[column : column + 1]) for column in columns]
        row = []
        for cell in cells:
            if (value := sheet.number(cell)) is None:
                found = f"{cell[:30]!r}, which is no plain number" if cell else "an empty cell"
                raise InputError(f"line {line} has {found}; give every face, or every vertex, a value")
            row.append(value)
        if rows and len(row) != len(rows[0]):
            raise InputError(f"line {line} has {len(row)} values, and those before it have {len(rows[0])}")
        rows.append(row)
    if not rows:
        raise InputError("it holds no numbers")
    return np.array(rows)

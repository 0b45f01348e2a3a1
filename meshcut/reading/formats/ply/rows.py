"""The rows of a PLY file's elements. trimesh reads text without lists; it refuses or fans lists that vary."""

import io
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....errors import InputError
from ....kernels.arrays import Array, Longs, ranges
from ....kernels.jit import loop
from ...text import TextLines
from .header import Element, Property


class Column(NamedTuple):
    """The values of one property, in a row."""

    values: Array
    lengths: Array | None  # how many belong to each row, for a list


Columns = dict[str, Column]


def text_columns(element: Element, lines: TextLines) -> Columns:
    """The properties of an ASCII element, which has a line for each row."""
    problem = f"does not have the values that the header lists for a {element.name}"
    if all(p.length_dtype is None for p in element.properties):
        lines.require(lines.widths == len(element.properties), problem)
        width = len(element.properties)
        table = lines.parse(lambda block: _by_trimesh(block, width), width)
        return {p.name: Column(_cast(table[:, i], p.dtype), None) for i, p in enumerate(element.properties)}

    numbers, ends = lines.numbers(), np.cumsum(lines.widths)

    def fetch(at: Longs, dtype: np.dtype) -> Array:
        return numbers[at]

    def check(at: Array) -> None:
        lines.require(at <= ends, problem)

    columns, at = _walk(element, ends - lines.widths, fetch, lambda dtype: 1, check)
    lines.require(at == ends, problem)
    return {p.name: columns[p.name]._replace(values=_cast(columns[p.name].values, p.dtype)) for p in element.properties}


def _cast(values: Array, dtype: np.dtype) -> Array:
    """Numbers in their declared type, unless that would turn one into another."""
    with np.errstate(invalid="ignore", over="ignore"):
        cast = values.astype(dtype)
    return cast if dtype.kind == "f" or np.array_equal(cast, values) else values


def binary_columns(element: Element, form: str, data: bytes, start: int) -> tuple[Columns, int]:
    """The properties of a binary element, and where it ends."""

    def fetch(at: Longs, dtype: np.dtype) -> Array:
        everywhere = np.ndarray(max(len(data) - dtype.itemsize + 1, 0), dtype, data, strides=(1,))
        return _native(everywhere[at])

    def check(at: Array) -> None:
        if not (at <= len(data)).all():
            raise InputError(f"it ends in the middle of its {element.name} list; the file is truncated or damaged")

    first, after = _walk(element, np.array([start]), fetch, lambda dtype: dtype.itemsize, check)
    row = np.dtype([(f"p{i}", _field(p, first[p.name].values.size)) for i, p in enumerate(element.properties)])
    end = start + element.n_rows * row.itemsize
    if end <= len(data) and row.itemsize == after[0] - start:  # all rows may be like the first
        rows = np.frombuffer(data, row, element.n_rows, start)
        columns = [_from_field(rows[f"p{i}"]) for i in range(len(element.properties))]
        if all(column.lengths is None or (column.lengths == column.lengths[0]).all() for column in columns):
            return {p.name: column for p, column in zip(element.properties, columns, strict=True)}, end

    starts = _row_starts(element, form, data, start)
    check(starts)
    varying, _ = _walk(element, starts[:-1], fetch, lambda dtype: dtype.itemsize, check)
    return varying, int(starts[-1])


def _native(values: Array) -> Array:
    return values.astype(values.dtype.newbyteorder("="))


def _field(p: Property, length: int) -> np.dtype:
    return p.dtype if p.length_dtype is None else np.dtype([("f0", p.length_dtype), ("f1", p.dtype, (length,))])


def _from_field(field: Array) -> Column:
    if field.dtype.names is None:
        return Column(_native(field), None)
    return Column(_native(field["f1"]).ravel(), field["f0"].astype(np.int64))


def _by_trimesh(block: bytes, width: int) -> Array:
    """Lines of `width` numbers. Under neutral names, trimesh leaves the rows as they are."""
    import trimesh

    properties, n_rows = "".join(f"property double p{i}\n" for i in range(width)), block.count(b"\n")
    header = f"ply\nformat ascii 1.0\nelement rows {n_rows}\n{properties}end_header\n"
    loaded = trimesh.exchange.ply.load_ply(io.BytesIO(header.encode() + block), skip_materials=True)
    return np.hstack([loaded["metadata"]["_ply_raw"]["rows"]["data"][f"p{i}"] for i in range(width)])


def _walk(
    element: Element,
    at: Longs,
    fetch: Callable[[Longs, np.dtype], Array],
    width: Callable[[np.dtype], int],
    check: Callable[[Array], None],
) -> tuple[Columns, Longs]:
    """Read all rows at once, a property at a time, from where each starts. Also returns where each ends."""
    columns = {}
    for name, dtype, length_dtype in element.properties:
        if length_dtype is None:
            check(at + width(dtype))
            columns[name], at = Column(fetch(at, dtype), None), at + width(dtype)
            continue
        check(at + width(length_dtype))
        claims, at = fetch(at, length_dtype).astype(np.float64), at + width(length_dtype)
        check(np.where((claims >= 0) & (claims == np.floor(claims)), at + claims * width(dtype), np.inf))
        lengths = claims.astype(np.int64)
        columns[name] = Column(fetch(ranges(at, lengths, width(dtype)), dtype), lengths)
        at = at + lengths * width(dtype)
    return columns, at


def _row_starts(element: Element, form: str, data: bytes, start: int) -> Longs:
    """Where each row starts and the last one ends; beyond the data if the rows do not fit."""
    layout = np.array(
        [(0 if p.length_dtype is None else p.length_dtype.itemsize, p.dtype.itemsize) for p in element.properties]
    )
    starts = np.full(element.n_rows + 1, len(data) + 1, np.int64)
    _skip_rows(np.frombuffer(data, np.uint8), layout, form == "binary_big_endian", start, starts)
    return starts


@loop
def _skip_rows(data: Array, layout: Longs, big_endian: bool, at: int, starts: Longs) -> None:
    """`layout` has, for each property, the bytes of its length (0 if it is no list) and of one value."""
    for row in range(len(starts) - 1):
        starts[row] = at
        for k in range(len(layout)):
            n_bytes = layout[k, 0]
            if at + n_bytes > len(data):
                return
            length = 0 if n_bytes else 1
            for i in range(n_bytes):
                length = min(256 * length + data[at + (i if big_endian else n_bytes - 1 - i)], len(data))
            at += n_bytes + length * layout[k, 1]
    starts[-1] = at

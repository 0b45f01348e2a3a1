"""Tables as text, a chunk at a time. That bounds the memory, and lets Ctrl-C in."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...kernels.arrays import Array, Floats, Longs
from ...kernels.jit import loop
from ...kernels.threads import in_parallel
from ...safe_write.files import Chunk
from .decimals import LONGEST, powers_of_ten, put_float, put_whole

_FEW = 100_000  # numbers, which Python formats in less time than it takes to compile
_CHUNK, _AT_ONCE = 1 << 14, 8  # lines, and chunks
_FIELD = re.compile(r"%(?:%|d|r|\.(\d)g)")
_END, _WHOLE, _FLOAT, _BARE_FLOAT = range(4)


class _Templates(NamedTuple):
    """Templates as steps. Each step is some fixed text, and then a number or the template's end."""

    first_step: Longs  # by template
    kinds: Longs  # by step
    text_starts: Longs  # by step, and one more
    texts: Array  # bytes


def text_rows(template: str, table: Array) -> Iterator[Chunk]:
    """A template filled with each row of a table. Its fields are %d, %r, or such as %.6g."""
    return mixed_rows([template], np.zeros(len(table), np.uint8), table)


def mixed_rows(templates: Sequence[str], which: Array, table: Array) -> Iterator[Chunk]:
    """`templates[which[i]]` for each i, filled with as many of a table's next rows as it has fields for."""
    if table.size < _FEW or not (table.dtype.kind in "iu" or np.isfinite(table).all()):
        yield ("".join([templates[i] for i in which.tolist()]) % tuple(table.ravel().tolist())).encode()
        return
    steps, powers, width = _as_steps(templates), powers_of_ten(), table.shape[1]
    n_fields = np.diff(steps.first_step) - 1
    most_bytes = np.diff(steps.text_starts[steps.first_step]) + LONGEST * n_fields
    chunks = [which[start : start + _CHUNK] for start in range(0, len(which), _CHUNK)]
    first_rows = np.cumsum([0, *(n_fields[chunk].sum() // width for chunk in chunks)])
    precisions = [found[1] for found in _FIELD.finditer(templates[0]) if found[0] != "%%"][:width]

    def formatted(number: int) -> Chunk:
        values = np.array(table[first_rows[number] : first_rows[number + 1]], np.float64, order="C")
        for column, digits in enumerate(precisions):
            if digits:
                values[:, column] = _rounded(values[:, column], int(digits))
        lines = chunks[number].astype(np.int64)
        text = np.empty(most_bytes[lines].sum(), np.uint8)
        return text[: _fill(steps, lines, values.ravel(), values.ravel().view(np.int64), powers, text)].data

    for start in range(0, len(chunks), _AT_ONCE):
        yield from in_parallel(formatted, range(start, min(start + _AT_ONCE, len(chunks))))


def _as_steps(templates: Sequence[str]) -> _Templates:
    first_step, kinds, texts = [0], [], []
    for template in templates:
        at = 0
        for field in _FIELD.finditer(template):
            if field[0] != "%%":
                texts.append(template[at : field.start()])
                kinds.append({"%d": _WHOLE, "%r": _FLOAT}.get(field[0], _BARE_FLOAT))
                at = field.end()
        texts.append(template[at:])
        kinds.append(_END)
        first_step.append(len(kinds))
    encoded = [text.replace("%%", "%").encode() for text in texts]
    starts = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    characters = np.frombuffer(bytearray().join(encoded), np.uint8)
    return _Templates(np.array(first_step, np.int64), np.array(kinds, np.int64), starts, characters)


def _rounded(values: Floats, digits: int) -> Floats:
    """To so many significant digits. Powers of ten are exact only up to 10²², so Python rounds the far smaller."""
    n_decimals = digits - 1 - np.floor(np.log10(np.where(values == 0, 1, np.abs(values))))
    scale = 10 ** n_decimals.clip(0, 22)
    rounded = np.rint(values * scale) / scale
    extreme = np.flatnonzero((n_decimals < 0) | (n_decimals > 22))
    rounded[extreme] = [float(f"{value:.{digits}g}") for value in values[extreme].tolist()]
    return rounded


@loop
def _fill(templates: _Templates, lines: Longs, values: Floats, bits: Longs, powers: Array, text: Array) -> int:
    """Returns the length of the text. `bits` are those of `values`."""
    at = 0
    n_written = 0
    for template in lines:
        for step in range(templates.first_step[template], templates.first_step[template + 1]):
            for place in range(templates.text_starts[step], templates.text_starts[step + 1]):
                text[np.uint64(at)] = templates.texts[np.uint64(place)]  # unsigned spares a test for negative indices
                at += 1
            kind = templates.kinds[step]
            if kind == _WHOLE:
                at = put_whole(text, at, int(values[n_written]))
            elif kind != _END:
                at = put_float(text, at, bits[n_written], powers, kind == _BARE_FLOAT)
            n_written += kind != _END
    return at

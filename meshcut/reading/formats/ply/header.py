"""The header of a PLY file."""

import re
from typing import NamedTuple
from urllib.parse import unquote

import numpy as np

from ....errors import InputError
from ...provenance import LabelName
from ...text import quoted, to_bytewise, wide_encoding

_SIZED = {f"{kind}{bits}": f"{kind[0]}{bits // 8}" for kind in ("int", "uint") for bits in (8, 16, 32, 64)}
_NAMED = {"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"}
_TYPES = _SIZED | _NAMED | {"float": "f4", "double": "f8", "float16": "f2", "float32": "f4", "float64": "f8"}
_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
_LABEL_NAME = re.compile(rb"comment (label|piece|object|filament) (-?\d{1,9}) (.+)")
_END = re.compile(rb"(?i)[\r\n][ \t]*end_header[ \t]*(?:#[^\r\n]*)?(?:\r\n|\r|\n|\Z)")


class Property(NamedTuple):
    name: str
    dtype: np.dtype
    length_dtype: np.dtype | None  # None unless it is a list


class Element(NamedTuple):
    name: str
    n_rows: int
    properties: list[Property]

    def least_row_size(self) -> int:
        """The bytes of a binary row whose lists are empty."""
        return sum((p.dtype if p.length_dtype is None else p.length_dtype).itemsize for p in self.properties)


class Header(NamedTuple):
    format: str
    elements: list[Element]
    textures: list[bytes]
    label_names: list[LabelName]  # from comments such as `label 3 head`
    size: int  # in bytes; of use for a binary file only
    n_lines: int  # as `TextLines` counts them

    def n_rows(self, name: str) -> int:
        return sum(element.n_rows for element in self.elements if element.name == name)


def parse_header(head: bytes) -> Header:
    """Read the header from the first bytes of a file."""
    if not to_bytewise(head[:400]).lstrip().lower().startswith(b"ply") and b"format" not in to_bytewise(head[:400]):
        raise InputError("it is not a PLY file: it does not start with 'ply'")
    head = to_bytewise(head) if wide_encoding(head[:16]) else head
    end = _END.search(head)
    if end is None:
        raise InputError("its header has no end_header line; the file is truncated or damaged")
    lines = [line.strip() for line in to_bytewise(head[: end.end()]).split(b"\n")]
    lines = [line for line in lines if line and not line.startswith(b"#")]
    textures = [found[1] for line in lines if (found := re.match(rb"(?i)comment +TextureFile +(.+)", line))]
    named = (found.groups() for line in lines if (found := _LABEL_NAME.fullmatch(line)))
    names = [LabelName(attribute.decode(), int(value), unquote(name)) for attribute, value, name in named]
    form, elements = _declarations(lines)
    return Header(form, elements, textures, names, end.end(), len(lines))


def _declarations(lines: list[bytes]) -> tuple[str, list[Element]]:
    form, elements = "", []
    for line in lines:
        keyword, *words = line.split(b"#")[0].decode("utf-8", "replace").split() or [""]
        try:
            if keyword.lower() == "format":
                form = words[0].lower()
            elif keyword.lower() == "element":
                name, count = words
                if not count.isdigit() or len(count) > 30:
                    raise ValueError(count)
                elements.append(Element(name.lower(), int(count), []))
            elif keyword.lower() == "property":
                elements[-1].properties.append(_property(words, _ORDERS[form]))
        except (ValueError, KeyError, IndexError):
            raise InputError(f"its header has the line {quoted(line)}, which is not valid PLY there") from None
    if form not in _ORDERS:
        raise InputError(f"its header does not give the format as one of {', '.join(_ORDERS)}")
    return form, elements


def _property(words: list[str], order: str) -> Property:
    *types, name = words
    dtypes = [np.dtype(order + _TYPES[word.lower()]) for word in types if word.lower() != "list"]
    if len(types) == 1:
        return Property(name, dtypes[0], None)
    length_dtype, dtype = dtypes
    if length_dtype.kind == "f":
        raise ValueError(types)
    return Property(name, dtype, length_dtype)

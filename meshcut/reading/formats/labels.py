"""Files that hold a label for each vertex of a brain's surface, and a table of their names and colours."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...errors import InputError, LimitError, MeshcutError
from ..archives import Allowance, decompressor
from .freesurfer import VertexLabels, read_annotation
from .gifti import read_gifti_values

_NAME = re.compile(r"(?i)\.(annot|gii)(?:\.gz|\.bz2|\.xz)?$")


def has_label_table(path: str) -> bool:
    """Whether the name is that of an .annot or a GIFTI file."""
    return _NAME.search(path) is not None


def read_vertex_labels(path: str) -> VertexLabels:
    with naming(path):
        data = unpacked(path)
        if _NAME.findall(path)[0].lower() == "annot":
            return read_annotation(data)
        return read_gifti_values(data, Path(path).stat().st_size)


@contextmanager
def naming(path: str) -> Iterator[None]:
    """Start the message of whatever fails with the name of a file that goes beside a mesh."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot read {path!r}: {error.strerror}") from None
    except MeshcutError as error:
        raise type(error)(f"cannot read {path!r}: {error}") from None
    except MemoryError:
        raise LimitError(f"cannot read {path!r}: it does not fit in memory") from None


def unpacked(path: str) -> bytes:
    """The bytes of a file, which may be compressed."""
    data = Path(path).read_bytes()
    if (opener := decompressor(data)) is None:
        return data
    Allowance(len(data)).copy(opener(io.BytesIO(data)), plain := io.BytesIO())
    return plain.getvalue()

"""VTK's legacy files, VTP and VTU, through VTK's own readers."""

import codecs
import locale
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ...errors import InputError
from ..archives import Allowance
from ..extras import library
from ..objects import from_polydata
from ..polygons import RawPolygons
from ..text import wide_encoding
from .file import MeshFile, refused_as

_OUTPUT_WINDOW = threading.Lock()
_XML_COUNT = re.compile(rb"""\bNumberOf(\w{1,20})\s*=\s*["']([^"'<>]*)""")
_XML_TAG = re.compile(rb"""<(/?)(\w++)((?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+)>""")
_XML_BITS = re.compile(rb"""\btype\s*=\s*["'][A-Za-z]+(8|16|32|64)["']""")
_LEGACY_COUNTS = re.compile(
    rb"(?i)\n *+(?:(?:POINTS|VERTICES|LINES|POLYGONS|TRIANGLE_STRIPS|CELLS|CELL_TYPES|POINT_DATA|CELL_DATA)"
    rb"\s++(-?\d++)(?: ++(-?\d++))?|[^\s\d.-]\S*+ (-?\d++) (-?\d++) [a-z_]{3})"
)


def read_vtk(file: MeshFile) -> RawPolygons:
    pyvista = library("pyvista", "reading VTK files")
    with refused_as("VTK"), _as_vtk_spells(file) as plain:
        _check_counts(plain)
        return from_polydata(pyvista.wrap(_read(plain)))


@contextmanager
def _as_vtk_spells(file: MeshFile) -> Iterator[MeshFile]:
    """VTK takes no byte-order mark, no UTF-16 and no bare carriage returns, so a text file with those is copied."""
    start = file.head[:16]
    if not (start.startswith(codecs.BOM_UTF8) or wide_encoding(start) or re.match(rb"#[^\r\n]*\r(?!\n)", file.head)):
        yield file
        return
    with TemporaryDirectory() as folder:
        (path := Path(folder, "mesh")).write_bytes(re.sub(rb"^<\?xml[^>]*>", b"", file.text()))
        yield replace(MeshFile.at(path), packed_size=file.packed_size)


def _check_counts(file: MeshFile) -> None:
    """VTK allocates what a file claims, and crashes on some claims."""
    if b"<VTKFile" in file.head:
        xml = file.data().partition(b"<AppendedData")[0]
        counts = [int(count) for _, count in _XML_COUNT.findall(xml)]
        Allowance(file.packed_size).spend(_unpacked_size(xml))  # it may be compressed
    else:
        start = file.head.find(b"\n") + 1  # of the title, which may say anything
        found = [[int(count or 1) for count in counts] for counts in _LEGACY_COUNTS.findall(file.data(), start)]
        counts = [count for row in found for count in row]
        if any(max(first, second, width * rows) > file.size for first, second, width, rows in found):
            raise InputError("it claims more values than the file holds; it is truncated or damaged")
    if min(counts, default=0) < 0:
        raise InputError("it has a negative count; it is damaged")


def _unpacked_size(xml: bytes) -> int:
    """The bytes of the arrays that an XML file claims. Each has a row for each point or cell, unless it is a field."""
    size, section = 0, b""
    n_points = n_cells = 0
    for closes, tag, text in _XML_TAG.findall(re.sub(rb"(?s)<!--.*?(?:-->|\Z)", b"", xml)):
        counts = {name: abs(int(count)) for name, count in _XML_COUNT.findall(text)}
        if tag == b"Piece" and not closes:
            n_points = counts.pop(b"Points", 0)
            n_cells = sum(counts.values())
            size += 12 * (n_points + n_cells)
        elif tag in (b"FieldData", b"PointData", b"Points", b"CellData"):
            section = b"" if closes else tag
        elif tag.endswith(b"Array") and not closes:
            rows = {b"FieldData": 1, b"PointData": n_points, b"Points": n_points}.get(section, n_cells)
            bits = _XML_BITS.search(text)
            row_size = counts.get(b"Components", 1) * (int(bits[1]) // 8 if bits else 8)
            size += max(rows, counts.get(b"Tuples", 1)) * row_size
    return size


def _read(file: MeshFile) -> Any:
    """VTK raises nothing. It writes what went wrong to its one output window, and returns what it has so far."""
    from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow
    from vtkmodules.vtkIOLegacy import vtkDataSetReader
    from vtkmodules.vtkIOXML import vtkXMLPolyDataReader, vtkXMLUnstructuredGridReader

    if b"<VTKFile" in file.head:
        reader: Any = vtkXMLPolyDataReader() if b"<PolyData" in file.head else vtkXMLUnstructuredGridReader()
    else:
        reader = vtkDataSetReader()
        for kind in ("Scalars", "Vectors", "Normals", "Tensors", "ColorScalars", "TCoords", "Fields"):
            getattr(reader, f"ReadAll{kind}On")()
    reader.SetFileName(str(file.path))
    with _OUTPUT_WINDOW:
        window, before = vtkStringOutputWindow(), vtkOutputWindow.GetInstance()
        verbosity, language = vtkLogger.GetCurrentVerbosityCutoff(), locale.setlocale(locale.LC_ALL)
        vtkOutputWindow.SetInstance(window)
        vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
        try:
            reader.Update()
        finally:
            locale.setlocale(locale.LC_ALL, language)  # VTK 9.5 leaves the process in the C locale
            vtkLogger.SetStderrVerbosity(verbosity)
            vtkOutputWindow.SetInstance(before)
    if (messages := window.GetOutput()) or reader.GetOutput() is None:
        messages = messages if isinstance(messages, str) else messages.decode(errors="replace")
        cause = "".join(messages.strip().splitlines()[1:2]).rpartition("): ")[2]
        raise InputError(f"VTK cannot read it ({cause[:150]!r}); it is truncated or damaged")
    return reader.GetOutput()

"""The files that a mesh was read from, which no output may replace."""

import gzip
import os
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote_to_bytes

_HEADER = 1 << 24  # bytes within which a PLY or GLB file has named its textures, and the most that are unpacked
_NAMING = re.compile(
    rb"(?im)(?:^ *(?:mtllib|map_\w+|bump|norm|disp|decal|refl|comment +TextureFile) +\"?"
    rb'|"uri" *: *")([^"\n]{1,1000})'
)


def paths_of(source: Any) -> list[Any]:
    """The file that a path, Surface, CutMesh, Trimesh or Scene stands for, if there is one."""
    if isinstance(source, str | os.PathLike):
        return [source, os.path.expanduser(source)]
    surface = getattr(source, "surface", source)
    if getattr(surface, "is_abstract", None) is False:
        path = surface.mesh.path
    else:
        path = getattr(getattr(source, "source", None), "file_path", None)
    return [path] if path else []


def companions(path: Path) -> Iterator[Path]:
    """The material libraries and textures that a mesh file names."""
    for named in _named_by(path):
        yield named
        if named.suffix.lower() == ".mtl":
            yield from _named_by(named, path.parent)


def _named_by(path: Path, *other_folders: Path) -> set[Path]:
    from ..reading.materials import Folder, uncommented
    from ..reading.text import to_bytewise

    is_packed = path.suffix.lower() == ".gz"
    suffix = Path(path.stem if is_packed else path).suffix.lower()
    if suffix not in (".obj", ".mtl", ".ply", ".glb", ".gltf") or not os.path.isfile(path):
        return set()
    try:
        with gzip.open(path) if is_packed else path.open("rb") as file:
            text = file.read(_HEADER if is_packed or suffix in (".ply", ".glb") else -1)
    except (OSError, EOFError, zlib.error):
        return set()
    names = set()
    for line in set(_NAMING.findall(text[20:] if suffix == ".glb" else to_bytewise(text))):
        for words in (line.split(b" "), uncommented(line).split(b" "), [unquote_to_bytes(line)]):
            # Options come before a name, and a name may hold spaces.
            names |= {*words, *(b" ".join(words[i:]) for i in range(len(words)))}
    folder = Folder(path.parent, *other_folders)
    return {found for name in names if b"." in name and (found := folder.find(name)) is not None}

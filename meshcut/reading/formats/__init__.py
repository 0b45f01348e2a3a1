"""The file formats, one a file or folder, and the choice among them.

Where trimesh reads a format, we decode the text, check the counts, hand trimesh the part that it reads rightly, and
take from the file what it would lose: polygons, and the order of faces and vertices. The rarer formats go through
the libraries of the extra `formats`.
"""

import os
import stat
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from ...errors import InputError, MeshcutError
from ..archives import COMPRESSED, Allowance, decompressor, unzip
from ..polygons import RawPolygons
from .file import MeshFile
from .freesurfer import is_freesurfer, read_freesurfer

# The module and the function that read each format. Only the one that is needed is imported.
_READERS = {
    ".obj": ("obj", "read_obj"),
    ".ply": ("ply", "read_ply"),
    ".stl": ("stl", "read_stl"),
    ".off": ("off", "read_off"),
    ".glb": ("gltf", "read_gltf"),
    ".gltf": ("gltf", "read_gltf"),
    ".3mf": ("threemf", "read_3mf"),
    ".dae": ("dae", "read_dae"),
    ".vtk": ("vtk", "read_vtk"),
    ".vtp": ("vtk", "read_vtk"),
    ".vtu": ("vtk", "read_vtk"),
    ".gii": ("gifti", "read_gifti"),
}


def from_file(path: Path) -> RawPolygons:
    """Read a file in the format that its suffix names. A FreeSurfer surface may have any name."""
    try:
        status = os.stat(path)
    except (FileNotFoundError, NotADirectoryError, ValueError):
        hint = "; download it first" if path.parts[:1] in (("http:",), ("https:",)) else ""
        raise InputError(f"no such file{hint}") from None
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"it is {'a directory, ' if path.is_dir() else ''}not a regular file; name a mesh file")
    file = MeshFile.at(path)
    read = _read_zipped if file.suffix == ".zip" else _read_compressed if file.suffix in COMPRESSED else _read
    _check_start(file)
    return replace(read(file), name=path.name)


def _check_start(file: MeshFile) -> None:
    if file.head.startswith(b"version https://git-lfs"):
        raise InputError("it is a Git LFS pointer, not the mesh; run `git lfs pull`")
    if file.size == 0:
        raise InputError("the file is empty, so it has no faces")


def _read(file: MeshFile) -> RawPolygons:
    _check_start(file)
    if file.suffix in _READERS:
        module, reader = _READERS[file.suffix]
        return getattr(import_module(f".{module}", __name__), reader)(file)
    if not is_freesurfer(file.head):
        raise InputError(
            f"unknown format {file.suffix!r}; the supported ones are {', '.join(_READERS)} and FreeSurfer surfaces, "
            "also as .gz or .zip"
        )
    return read_freesurfer(file)


def _read_compressed(file: MeshFile) -> RawPolygons:
    suffix, opener = Path(file.path.stem).suffix.lower(), decompressor(file.head)
    if opener is None:  # a browser may unpack a download and keep its name
        return _read(replace(file, suffix=suffix))
    with TemporaryDirectory() as folder:
        path = Path(folder, "mesh")
        with opener(file.path) as source, path.open("wb") as target:
            Allowance(file.size).copy(source, target)
        return _read(replace(MeshFile.at(path), suffix=suffix, home=file.home, packed_size=file.size))


def _read_zipped(file: MeshFile) -> RawPolygons:
    with TemporaryDirectory() as folder:
        paths = unzip(file.path, Path(folder))
        meshes = [path for path in paths if path.suffix.lower() in _READERS]
        meshes = meshes or [path for path in paths if is_freesurfer(MeshFile.at(path).head)]
        names = [repr(path.relative_to(folder).as_posix()) for path in meshes]
        if not meshes:
            raise InputError(f"it holds no mesh file; the supported suffixes are {', '.join(_READERS)}")
        if len(meshes) > 1:
            listed = ", ".join(names[:5] + ["..."] * (len(names) > 5))
            raise InputError(f"it holds {len(names):,} meshes ({listed}); unpack it and name one")
        try:
            return _read(replace(MeshFile.at(meshes[0]), packed_size=file.size))
        except MeshcutError as error:
            raise type(error)(f"{names[0]}: {error}") from error.__cause__

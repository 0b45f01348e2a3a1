"""Writing the pieces of a cut mesh into a folder."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, warn
from ..export import save
from ..kernels.arrays import Longs
from ..kernels.progress import report
from ..results import CutMesh
from ..surface import Surface
from .facts import Facts
from .names import identity


def check_folder(name: str) -> Path:
    """Refuse a folder that cannot be made or written to, without making it yet."""
    folder = Path(name)
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not os.path.isdir(existing):
        raise InputError(f"cannot write pieces to {name!r}: {str(existing)!r} is not a folder; choose another")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"cannot write pieces to {name!r}: permission denied; choose another folder")
    return folder


def pieces_of(surface: Surface, result: Any, *, cap: bool = False, fill_holes: bool = False) -> CutMesh:
    """The mesh cut along a subcommand's result. One that has cut it already has also seen to the caps."""
    from ..surgery import cut_open

    return result if isinstance(result, CutMesh) else cut_open(surface, result, cap=cap, fill_holes=fill_holes)


def _in_order(pieces: CutMesh) -> Longs:
    """The parts in the order of their labels, where they have them."""
    labels = np.zeros(pieces.part_of_face.max() + 1) if pieces.part_labels is None else pieces.part_labels
    return np.argsort(labels, kind="stable")


def rows(pieces: CutMesh) -> list[Facts]:
    """The parts in the order of their files. An open one has no volume."""
    from ..geometry.triangles import volumes_and_areas

    mesh, part = pieces.surface.mesh, pieces.part_of_face
    sizes, is_open = np.bincount(part), np.bincount(part, (mesh.twin < 0).reshape(-1, 3).any(axis=1)) > 0
    volumes, areas = volumes_and_areas(
        mesh.vertices, mesh.faces, part, np.tile(mesh.vertices[mesh.faces[0, 0]], (len(sizes), 1))
    )
    return [
        ({} if pieces.part_labels is None else {"label": int(pieces.part_labels[i])})
        | {"faces": int(sizes[i]), "area": float(areas[i]), "volume": None if is_open[i] else float(volumes[i])}
        for i in _in_order(pieces)
    ]


def write_pieces(
    folder: Path, surface: Surface, result: Any, suffix: str, protected: list[str], *, uv: bool = True
) -> list[str]:
    """Write each connected piece as part_0, part_1 and so on, and return the paths."""
    pieces = pieces_of(surface, result)
    parts = [(pieces.parts if uv else pieces.plain_parts)[i] for i in _in_order(pieces)]
    paths = [folder / f"part_{i}.{suffix}" for i in range(len(parts))]
    taken = {identity(path) for path in protected}
    for path in paths:
        if identity(path) in taken:
            raise InputError(f"cannot write {str(path)!r}: it is an input or another output; choose another folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make {str(folder)!r}: {error.strerror}; choose another folder") from None
    for done, (path, part) in enumerate(zip(paths, parts, strict=True), 1):
        save(path, part)
        report("writing pieces", done, len(parts))
    if (folder / f"part_{len(parts)}.{suffix}").exists():
        warn(f"{str(folder)!r} also holds pieces of an earlier run, from part_{len(parts)}.{suffix} on")
    return [str(path) for path in paths]

"""Writing the pieces of a cut mesh into a folder."""

import os
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, warn
from ..export import save
from ..export.meshes import label_table, name_for_part, parts_to_save
from ..kernels.arrays import Longs
from ..kernels.progress import report
from ..results import Cut, CutMesh, Segmentation
from ..safe_write.names import file_stems, labels_of_parts, part_paths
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


def pieces_of(
    surface: Surface,
    result: Any,
    *,
    cap: bool = False,
    fill_holes: bool | float = False,
    dowels: list[float] | None = None,
) -> CutMesh:
    """The mesh cut along a subcommand's result. One that has cut it already has also seen to the caps."""
    from ..surgery.opening import cut_open, warn_if_whole

    if isinstance(result, CutMesh):
        return result
    pieces = cut_open(surface, [] if result is None else result, cap=cap, fill_holes=fill_holes, dowels=dowels)
    if not isinstance(result, Cut | Segmentation | None):
        warn_if_whole(surface, pieces)
    return pieces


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


def sizes(pieces: CutMesh) -> list[list[float]]:
    """The extents of the parts, in the order of their files."""
    from ..geometry.groups import bounds

    mesh, part = pieces.surface.mesh, pieces.part_of_face
    low, high = bounds(part.repeat(3), mesh.vertices[mesh.faces.ravel()], part.max() + 1)
    return (high - low)[_in_order(pieces)].tolist()


def joint_facts(pieces: CutMesh) -> Facts:
    """The joints, with their parts by their places among the `rows`, and the number of dowels if any were asked for."""
    row = np.argsort(_in_order(pieces))
    joints = [
        {
            "parts": sorted(row[list(joint.parts)].tolist()),
            "cap": joint.cap,
            "area": joint.area,
            "position": joint.center.tolist(),
            "flat": joint.flat,
            "sockets": len(joint.sockets),
        }
        for joint in pieces.joints
    ]
    dowels = {} if pieces.sockets is None else {"dowels": len(pieces.sockets.caps)}
    return dowels | {"joints": sorted(joints, key=itemgetter("parts"))}


def _check_free(paths: list[Path], protected: list[str]) -> None:
    taken = {identity(path) for path in protected}
    for path in paths:
        if identity(path) in taken:
            raise InputError(f"cannot write {str(path)!r}: it is an input or another output; choose another folder")


def _checked_names(names: Any) -> dict[int, str]:
    return {value: entry.name for value, entry in label_table(names).items() if entry.name}


def write_named(template: str, pieces: CutMesh, protected: list[str], *, names: Any, unit: str | None) -> list[str]:
    """Write a file for each piece, given a name with `{part}` in it, and return the paths."""
    paths = part_paths(Path(template).expanduser(), pieces, _checked_names(names))
    _check_free(paths, protected)
    save(template, pieces, names=names, unit=unit)
    return [str(paths[i]) for i in _in_order(pieces)]


def write_pieces(
    folder: Path,
    surface: Surface,
    result: Any,
    suffix: str,
    protected: list[str],
    *,
    uv: bool = True,
    names: Any = None,
    unit: str | None = None,
) -> list[str]:
    """Write each connected piece under its label's name, or as part_0, part_1 and so on, and return the paths."""
    pieces, given = pieces_of(surface, result), _checked_names(names)
    order, labels = _in_order(pieces), labels_of_parts(pieces)
    all_parts = parts_to_save(pieces, f".{suffix}", uv=uv)
    parts = [all_parts[i] for i in order]
    own_names = [given.get(labels[i]) for i in order]
    stems = file_stems(name or f"part_{i}" for i, name in enumerate(own_names))
    paths = [folder / f"{stem}.{suffix}" for stem in stems]
    _check_free(paths, protected)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make {str(folder)!r}: {error.strerror}; choose another folder") from None
    for done, (path, part, name) in enumerate(zip(paths, parts, own_names, strict=True), 1):
        save(path, part, names=name_for_part(pieces, name), unit=unit)
        report("writing pieces", done, len(parts))
    if not given and (folder / f"part_{len(parts)}.{suffix}").exists():
        warn(f"{str(folder)!r} also holds pieces of an earlier run, from part_{len(parts)}.{suffix} on")
    return [str(path) for path in paths]

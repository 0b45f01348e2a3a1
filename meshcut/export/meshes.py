"""The files that `save` writes for a mesh, or for each of its parts."""

import os
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..reading.formats.labels import has_label_table, read_vertex_labels
from ..reading.provenance import LABEL, LabelName
from ..repair.known import opened_mesh
from ..repair.pieces import part_arrays, split_parts, without_uv
from ..results import CutMesh
from ..safe_write.files import Content, Sidecars, check_output, format_suffix
from ..safe_write.names import PART, checked_names, one_line, part_names, part_paths
from ..surface import deferred_surface
from .assembly import LabelTable, SaveOptions, model_of
from .formats import ENCODERS, encoder
from .model import FORMATS_WITH_CAPS, caps_if_any, with_cap_numbers

Files = dict[Path, Content]


def label_table(names: Any) -> LabelTable:
    """The argument `names`, checked."""
    if not isinstance(names, str | os.PathLike) or not has_label_table(os.fsdecode(names)):
        return {value: LabelName(LABEL, value, name) for value, name in checked_names(names).items()}
    entries = read_vertex_labels(os.path.expanduser(os.fsdecode(names))).names
    return {entry.value: entry._replace(name=one_line(entry.name)) for entry in entries}


def mesh_files(target: Path, surface: Any, result: Any, options: SaveOptions, files: Files) -> Files:
    """Add the mesh's file to `files`, after its materials and textures."""
    files[target] = encoder(format_suffix(target))(model_of(surface, result, options), Sidecars(target, files))
    return files


def part_files(template: Path, surface: Any, result: Any, options: SaveOptions) -> Files:
    pieces = surface if result is None else result
    if not isinstance(pieces, CutMesh) or format_suffix(template) not in ENCODERS:
        raise InputError(f"{PART} stands for each part of a CutMesh, in a mesh format; `split` the mesh first")
    paths = [check_output(path, inputs=(surface, result)) for path in part_paths(template, pieces, options.names)]
    files: Files = {}
    parts = parts_to_save(pieces, format_suffix(template))
    for path, part, name in zip(paths, parts, part_names(pieces, options.names), strict=True):
        table = label_table(name_for_part(pieces, name if options.table else None))
        mesh_files(path, part, None, options._replace(table=table), files)
    return files


def parts_to_save(pieces: CutMesh, suffix: str, *, uv: bool = True) -> list[Any]:
    """`parts`, or `plain_parts`. Without UVs or materials they are surfaces, which spares importing trimesh."""
    mesh = pieces.surface.mesh
    attributes = mesh.attributes if uv else without_uv(mesh.attributes)
    if suffix in FORMATS_WITH_CAPS:
        attributes = with_cap_numbers(attributes, caps_if_any(pieces))
    if attributes.corner_uv is not None or attributes.materials:
        return split_parts(mesh, attributes, pieces.part_of_face)
    return [deferred_surface(opened_mesh(*arrays)) for arrays in part_arrays(mesh, attributes, pieces.part_of_face)]


def name_for_part(pieces: CutMesh, name: str | None) -> list[str | None]:
    """The `names` that give a part its name. None do if it has labels of its own, which they would rename."""
    attributes = pieces.surface.mesh.attributes
    return [] if LABEL in attributes.vertex_data or LABEL in attributes.face_data else [name]

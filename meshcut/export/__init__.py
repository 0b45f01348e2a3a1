"""Writing meshes and results to files, and reading results back."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..safe_write.files import Sidecars, check_output, write_files
from ..typing import FilePath, MeshLike, ResultLike

__all__ = ["check_output", "load_result", "save"]


def save(
    path: FilePath,
    surface: MeshLike,
    result: ResultLike | None = None,
    *,
    names: Sequence[str | None] | Mapping[int, str] | None = None,
) -> None:
    """Write a mesh and a result, in the format that the suffix names.

    | suffix | holds |
    | --- | --- |
    | .ply | the mesh in its own order, with an int32 `label` and a colour on each face and vertex |
    | .obj | the mesh with its polygons, a group and a material for each label, and the curves as `l` lines |
    | .glb | the mesh in the labels' colours, and the curves as lines |
    | .3mf | an object for each part of a `CutMesh`, with colours, for a slicer |
    | .stl | the faces alone |
    | .off | the mesh in its own order, with colours |
    | .vtp | the mesh with its labels and attributes as fields, and the curves as lines, for PyVista |
    | .gii | the mesh with its labels and attributes by vertex; it needs the extra `formats` |
    | .json | the result alone, whole, for `load_result` |
    | .png, .html | what `show(surface, result)` draws |

    Parameters
    ----------
    path : str or PathLike
        The file to write. It appears whole or not at all. With `{part}` in its name, each part of a `CutMesh` gets a
        file, in which that stands for the part's name.
    surface : MeshLike
        The mesh. For a `CutMesh`, here or as the result, the cut mesh is written with its UVs, texture, colours and
        attributes, and loads still open.
    result : ResultLike, optional
        Any result, a list or dict of them, or an array of labels.
    names : list or dict of str, optional
        `names[i]` is the name of label i, for the objects of 3MF, the groups of OBJ, the nodes of GLB, the label table
        of GIFTI and the comments of PLY. A part of a `CutMesh` has the name of its label in `part_labels`, or without
        those the name of its own number. Names are made safe, and numbered where they repeat.

    Raises
    ------
    InputError
        If the path cannot be written, or the mesh was read from it.

    Notes
    -----
    The time is linear in the size of the mesh, but for a few sorts.

    Examples
    --------
    >>> import meshcut, tempfile, trimesh
    >>> ring = meshcut.load(trimesh.creation.torus(2, 1, major_sections=8, minor_sections=6))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     meshcut.save(f"{folder}/disk.obj", meshcut.cut_to_disk(ring))
    ...     meshcut.load(f"{folder}/disk.obj").n_boundaries
    1
    """
    from ..safe_write.names import PART, checked_names

    target = check_output(path, inputs=(surface, result))
    given = checked_names(names)
    suffix = target.suffix.lower()
    if PART in target.name:
        write_files(_part_files(target, surface, result, given))
    elif suffix in (".png", ".html"):
        from ..view import show

        show(surface, result).save(target)
    elif suffix == ".json":
        from .records import json_bytes

        write_files({target: json_bytes(surface, result)})
    else:
        files: dict[Path, bytes] = {}
        _add_mesh(files, target, surface, result, given)
        write_files(files)


def _add_mesh(files: dict[Path, bytes], target: Path, surface: Any, result: Any, names: dict[int, str]) -> None:
    """Add the mesh's file, after its materials and textures."""
    from .formats import ENCODERS
    from .model import model_of

    files[target] = ENCODERS[target.suffix.lower()](model_of(surface, result, names), Sidecars(target, files))


def _part_files(template: Path, surface: Any, result: Any, names: dict[int, str]) -> dict[Path, bytes]:
    from ..results import CutMesh
    from ..safe_write.names import PART, part_names, part_paths
    from .formats import ENCODERS

    pieces = surface if result is None else result
    if not isinstance(pieces, CutMesh) or template.suffix.lower() not in ENCODERS:
        raise InputError(f"{PART} stands for each part of a CutMesh, in a mesh format; `split` the mesh first")
    paths = [check_output(path, inputs=(surface, result)) for path in part_paths(template, pieces, names)]
    files: dict[Path, bytes] = {}
    for path, part, name in zip(paths, pieces.parts, part_names(pieces, names), strict=True):
        _add_mesh(files, path, part, None, {0: name} if names else {})
    return files


def load_result(path: FilePath, surface: MeshLike) -> Any:
    """Read back the result that `save` wrote to a .json file, given the mesh that it was computed on.

    Parameters
    ----------
    path : str or PathLike
        The .json file.
    surface : MeshLike
        The mesh that the result was computed on.

    Returns
    -------
    result
        Equal to the saved one in every field.

    Raises
    ------
    InputError
        If the mesh has other faces or coordinates, if the file is damaged, or if it is in a newer version of the
        format.

    Examples
    --------
    >>> import meshcut, tempfile, trimesh
    >>> ring = meshcut.load(trimesh.creation.torus(2, 1, major_sections=8, minor_sections=6))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     meshcut.save(f"{folder}/loop.json", ring, meshcut.shortest_cycle(ring, weights="unit"))
    ...     meshcut.load_result(f"{folder}/loop.json", ring).weight
    6.0
    """
    from .restore import read_result

    return read_result(path, surface)

"""Writing meshes and results to files, and reading results back."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..safe_write.files import FREESURFER, check_output, format_suffix, write_files
from ..typing import FilePath, MeshLike, ResultLike

__all__ = ["check_output", "load_result", "save"]


def save(
    path: FilePath,
    surface: MeshLike,
    result: ResultLike | None = None,
    *,
    names: Sequence[str | None] | Mapping[int, str] | FilePath | None = None,
    unit: str | float | None = None,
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
    | .annot | labels by vertex, for FreeSurfer |
    | .white, .pial, lh.* | a FreeSurfer surface, with the input's volume information |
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
        Any result, a list or dict of them, or an array of labels. Faces are split at the borders of a smooth cut or
        segmentation, except in GIFTI and .annot, where each vertex takes the label of its side.
    names : list or dict of str, or a path, optional
        `names[i]` is the name of label i, for the objects of 3MF, the groups of OBJ, the nodes of GLB, the label table
        of GIFTI and the comments of PLY. A part of a `CutMesh` has the name of its label in `part_labels`, or without
        those the name of its own number. Names are made safe, and numbered where they repeat. The path of an .annot
        or .label.gii file gives its table's names and colours. By default they are those that the mesh's file had.
    unit : {"um", "mm", "cm", "m", "inch", "foot"} or float, optional
        What the coordinates are in, or that length in millimetres. 3MF and GLB record it, and STL warns if it is not
        the millimetre. By default it is the unit of the mesh's file, if that had one.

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
    from ..reading.units import checked_unit
    from ..safe_write.names import PART
    from .assembly import SaveOptions
    from .meshes import label_table, mesh_files, part_files

    target = check_output(path, inputs=(surface, result, names))
    suffix = format_suffix(target)
    is_bare = suffix in (".stl", FREESURFER)
    is_by_vertex = suffix in (".gii", ".annot")
    options = SaveOptions(label_table(names), None if unit is None else checked_unit(unit), is_bare, is_by_vertex)
    if PART in target.name:
        write_files(part_files(target, surface, result, options))
    elif suffix in (".png", ".html"):
        from ..view import show

        show(surface, result).save(target)
    elif suffix == ".json":
        from .records import json_bytes

        write_files({target: json_bytes(surface, result)})
    else:
        write_files(mesh_files(target, surface, result, options, {}))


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

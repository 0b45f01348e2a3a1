"""The files of neuroimaging as seeds and labels: .label, .annot and GIFTI. All of them are over vertices."""

import os
import re

import numpy as np

from ...errors import InputError
from ...kernels.arrays import Array, Longs, mask_of
from ...reading.formats.freesurfer import VertexLabels, is_label_file, read_label_file
from ...reading.formats.labels import has_label_table, naming, read_vertex_labels, unpacked
from ...surface import Surface

_LABEL_NAME = re.compile(r"(?i)\.label(?:\.gz|\.bz2|\.xz)?$")
_CHOICE = re.compile(r"(?is)(.*?\.(?:annot|gii)(?:\.gz|\.bz2|\.xz)?):(.+)")


def file_and_choice(text: str) -> tuple[str, str | None]:
    """The two halves of such as `lh.aparc.annot:insula`."""
    match = None if os.path.lexists(text) else _CHOICE.fullmatch(text)
    return (text, None) if match is None else (match[1], match[2])


def listed_vertices(path: str) -> Longs | None:
    """Those of a .label file, which may have another name; None for any other file."""
    if not os.path.isfile(path):  # a pipe can be read only once
        return None
    with naming(path):
        data = unpacked(path)
        return read_label_file(data) if is_label_file(data, has_suffix=bool(_LABEL_NAME.search(path))) else None


def read_seed_vertices(text: str, surface: Surface | None) -> Longs | None:
    """The vertices of a .label file, or those that have the chosen labels; None for any other file."""
    path, choice = file_and_choice(text)
    if not has_label_table(path):
        return listed_vertices(path)
    labels = read_vertex_labels(path)
    with naming(path):
        values = labels.values if surface is None else _fitted(labels.values, surface)
        if values.size != len(values):
            raise InputError("it holds several arrays and no labels; name a file with one")
        return np.flatnonzero(np.isin(values.ravel(), _chosen(labels, choice)))


def read_labels_by_vertex(path: str, surface: Surface) -> Array | None:
    """A row for each vertex; None for any other file. A .label file gives its vertices 1, and the others 0."""
    if has_label_table(path):
        values = read_vertex_labels(path).values
        with naming(path):
            return _fitted(values, surface)
    if (vertices := listed_vertices(path)) is None:
        return None
    if vertices.max(initial=0) >= surface.n_vertices:
        raise InputError(f"{path!r} names vertex {vertices.max()}, and the mesh has {surface.n_vertices:,}")
    return mask_of(vertices, surface.n_vertices)[surface.vertex_map].astype(np.int64)


def faces_within(surface: Surface, vertices: Longs) -> Longs:
    """The faces that have all their corners among some vertices, or if there are none, any corner."""
    mesh = surface.mesh
    is_chosen = mask_of(mesh.vertex_alias[vertices], surface.n_vertices)[mesh.vertex_map]
    n_corners = is_chosen[mesh.faces].sum(axis=1) * mesh.kept
    return np.flatnonzero(n_corners >= (3 if n_corners.max() == 3 else 1))


def _fitted(values: Array, surface: Surface) -> Array:
    """With rows for the vertices that repairs made."""
    n_given = int(surface.vertex_map.max()) + 1
    if len(values) not in (n_given, surface.n_vertices):
        raise InputError(f"it is for a surface of {len(values):,} vertices, and this one has {n_given:,}")
    return values if len(values) == surface.n_vertices else values[surface.vertex_map]


def _chosen(labels: VertexLabels, choice: str | None) -> list[float]:
    """The values that a list of names and numbers stands for. A file that marks only one region needs no list."""
    used = np.unique(labels.values)
    name_of = {entry.value: entry.name for entry in labels.names}
    regions = used[used > 0] if (used > 0).any() or len(used) == 1 else used[used == 0]
    if choice is None and len(regions) == 1:
        return regions.tolist()
    known = [name_of.get(value) or f"{value:g}" for value in used[used >= 0][:9].tolist()]
    listed = ", ".join(repr(name[:40]) for name in known[:8]) + ", ..." * (len(known) > 8)
    if choice is None:
        raise InputError(f"it has the labels {listed}; choose some, as in @FILE:NAME or @FILE:3,5")

    chosen: list[float] = []
    for word in [choice] if choice in name_of.values() else map(str.strip, choice.split(",")):
        values = [value for value, name in name_of.items() if name == word]
        values = values or [value for value, name in name_of.items() if name.casefold() == word.casefold()]
        values = values or ([int(word)] if re.fullmatch(r"-?[0-9]{1,10}", word) else [])
        if not np.isin(values, used).any():
            raise InputError(f"no vertex has the label {word[:40]!r}; it has {listed}")
        chosen += values
    return chosen

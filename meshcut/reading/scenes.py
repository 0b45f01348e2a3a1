"""Placing copies of meshes and joining them into one, for every source that is a scene."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..errors import InputError
from ..kernels.arrays import Array, Floats, ranges
from .archives import Allowance
from .checks import OverLimitError, check_has_faces, check_size, checked_vertices
from .convert import take
from .mesh import Attributes
from .polygons import RawPolygons
from .provenance import UNKNOWN, Provenance

MAX_DEPTH = 10_000
MAX_REUSED_NODES = 200_000  # a few nodes that each use the next twice stand for billions
_COST_OF_A_MESH = 200  # in vertices and triangles, however few it has

Node = TypeVar("Node", bound=Hashable)


def check_depth(depth: int) -> None:
    """Refuse nodes that are nested too deep."""
    if depth > MAX_DEPTH:
        raise OverLimitError(f"its nodes are nested deeper than the limit of {MAX_DEPTH:,}; flatten the scene")


def check_reuses(n_reused: int) -> None:
    """Refuse a scene that uses its nodes again too often."""
    if n_reused > MAX_REUSED_NODES:
        raise OverLimitError(f"it places more copies than the limit of {MAX_REUSED_NODES:,}; export a part of it")


def leaves(root: Node, children: Callable[[Node], list[tuple[Node, Floats]]]) -> dict[Node, list[Floats]]:
    """The placements of each node without children, in a scene whose nodes may be used many times.

    `children` gives those of a node with their matrices. It is asked once for each node.
    """
    known: dict[Node, list[tuple[Node, Floats]]] = {}
    found: dict[Node, list[Floats]] = {}
    path: dict[Node, None] = {}
    stack, n_reused = [(root, np.eye(4), 0)], 0
    while stack:
        node, matrix, depth = stack.pop()
        while len(path) > depth:
            path.popitem()
        if node in path:
            raise InputError("its nodes form a cycle: one contains itself")
        check_depth(depth)
        path[node] = None
        n_reused += node in known
        check_reuses(n_reused)
        if node not in known:
            known[node] = children(node)
        if not known[node]:
            found.setdefault(node, []).append(matrix)
        stack += [(child, matrix @ local, depth + 1) for child, local in reversed(known[node])]
    return found


def assembled(
    meshes: Iterable[tuple[RawPolygons, list[Floats] | Floats]], allowance: Allowance | None = None
) -> RawPolygons:
    """Each mesh in turn, once for each of its matrices. The size is checked before any copy is made."""
    kept, n_vertices, n_faces = [], 0, 0
    for raw, matrices in meshes:
        n_vertices += len(raw.vertices) * len(matrices)
        n_faces += (len(raw.corners) - 2 * len(raw.sizes)) * len(matrices)
        check_size(n_vertices, n_faces)
        kept.append((raw, matrices))
        if allowance is not None:
            allowance.check_placed(n_vertices + n_faces + _COST_OF_A_MESH * len(kept))
    check_has_faces(n_vertices, n_faces)
    pieces = [_placed(raw, np.asarray(matrices, np.float64)) for raw, matrices in kept]
    return pieces[0] if len(pieces) == 1 else _joined(pieces)


def _placed(raw: RawPolygons, matrices: Floats) -> RawPolygons:
    count, n_vertices, n_corners = len(matrices), len(raw.vertices), len(raw.corners)
    if count == 1 and np.array_equal(matrices[0], np.eye(4)):
        return raw
    with np.errstate(all="ignore"):
        moved = raw.vertices @ matrices[:, :3, :3].transpose(0, 2, 1) + matrices[:, None, :3, 3]
        mirrored = np.linalg.det(matrices[:, :3, :3]) < 0
    # A mirror image is wound the other way, so that outside stays outside.
    corners = np.where(mirrored[:, None], ranges(np.cumsum(raw.sizes) - 1, raw.sizes, -1), np.arange(n_corners))
    polygons, offsets = np.tile(np.arange(len(raw.sizes)), count), n_vertices * np.arange(count)[:, None]
    return replace(
        raw,
        vertices=checked_vertices(moved.reshape(-1, 3)),
        corners=(raw.corners[corners] + offsets).ravel(),
        sizes=raw.sizes[polygons],
        attributes=take(raw.attributes, np.tile(np.arange(n_vertices), count), polygons),
        corner_uv=None if raw.corner_uv is None else raw.corner_uv[corners.ravel()],
        corner_normals=None if raw.corner_normals is None else _placed_normals(raw.corner_normals[corners], matrices),
        cut=None if raw.cut is None else raw.cut[polygons],
        originals=None if raw.originals is None else (raw.originals + offsets).ravel(),
    )


def _placed_normals(normals: Array, matrices: Floats) -> Array:
    """(copies, C, 3) normals, in a row."""
    return moved_normals(normals, matrices[:, None, :3, :3]).reshape(-1, 3)


def moved_normals(normals: Array, linear: Floats) -> Array:
    """Unit normals after a linear map for each, which may stretch or mirror. Those that are no direction become 0."""
    with np.errstate(all="ignore"):
        cofactors = np.cross(np.roll(linear, -1, axis=-2), np.roll(linear, -2, axis=-2))
        moved = np.einsum("...ij,...j->...i", cofactors * np.sign(np.linalg.det(linear))[..., None, None], normals)
        moved /= np.linalg.norm(moved, axis=-1, keepdims=True)
    return np.nan_to_num(moved, posinf=0, neginf=0).astype(np.float32)


def _stacked(arrays: list[Array | None], lengths: list[int], fill: int = 0) -> Array | None:
    """Rows of all the pieces, filled in for those that have none. None if none has, or if they do not fit."""
    present = [array for array in arrays if array is not None]
    if len({(array.shape[1:], array.dtype.kind in "biuf") for array in present}) != 1:
        return None
    shape, dtype = present[0].shape[1:], present[0].dtype
    return np.concatenate(
        [np.full((n, *shape), fill, dtype) if a is None else a for a, n in zip(arrays, lengths, strict=True)]
    )


def _stacked_data(tables: list[dict[str, Array]], lengths: list[int]) -> dict[str, Array]:
    names = dict.fromkeys(name for table in tables for name in table)
    columns = {name: _stacked([table.get(name) for table in tables], lengths) for name in names}
    return {name: column for name, column in columns.items() if column is not None}


def _joined(pieces: list[RawPolygons]) -> RawPolygons:
    n_vertices, n_faces = [len(p.vertices) for p in pieces], [len(p.sizes) for p in pieces]
    n_corners = [len(p.corners) for p in pieces]
    offsets = np.cumsum(n_vertices) - n_vertices
    originals = [np.arange(len(p.vertices)) if p.originals is None else p.originals for p in pieces]
    return RawPolygons(
        np.concatenate([p.vertices for p in pieces]),
        np.concatenate([p.corners for p in pieces]) + np.repeat(offsets, n_corners),
        np.concatenate([p.sizes for p in pieces]),
        _joined_attributes([p.attributes for p in pieces], n_vertices, n_faces),
        _stacked([p.corner_uv for p in pieces], n_corners),
        _stacked([p.cut for p in pieces], n_faces),
        np.concatenate(originals) + np.repeat(offsets, n_vertices),
        corner_normals=_stacked([p.corner_normals for p in pieces], n_corners),
    )


def _joined_attributes(parts: list[Attributes], n_vertices: list[int], n_faces: list[int]) -> Attributes:
    materials = {id(material): material for part in parts for material in part.materials}
    number = {key: i for i, key in enumerate(materials)}
    face_materials = [
        None
        if part.face_material is None
        else np.array([number[id(material)] for material in part.materials] + [-1], np.int32)[part.face_material]
        for part in parts
    ]
    return Attributes(
        None,
        tuple(materials.values()),
        _stacked(face_materials, n_faces, -1),
        _stacked([part.vertex_colors for part in parts], n_vertices, 255),
        _stacked([part.face_colors for part in parts], n_faces, 255),
        _stacked_data([part.vertex_data for part in parts], n_vertices),
        _stacked_data([part.face_data for part in parts], n_faces),
        any(part.uv_by_vertex for part in parts),
        header=parts[0].header if all(part.header == parts[0].header for part in parts) else (),
        provenance=_shared_provenance([part.provenance for part in parts]),
    )


def _shared_provenance(parts: list[Provenance]) -> Provenance:
    """That of pieces of one file. Those of several files may still have one unit."""
    if all(part == parts[0] for part in parts):
        return parts[0]
    units = {part.unit for part in parts}
    return Provenance(units.pop(), any(part.is_unit_assumed for part in parts)) if len(units) == 1 else UNKNOWN

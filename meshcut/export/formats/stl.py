"""Binary STL. It has no indices, so programs join the corners that are at one place."""

from collections.abc import Iterator

import numpy as np

from ...errors import warn
from ...geometry.steps import norm, normal_of, triangle_at
from ...geometry.triangles import for_kernels, vertex_normals
from ...kernels.arrays import Array, Floats, Longs, mask_of
from ...kernels.jit import loop
from ...kernels.prefetch import AHEAD, prefetch
from ...reading.mark import CUT_COMMENT
from ...reading.places import first_equal
from ...safe_write.files import Chunk, Sidecars
from ..losses import extent_of, in_float32, warn_of_lost_unit
from ..model import Model

_FACET = np.dtype([("numbers", "V48"), ("spare", "<u2")])  # a normal and three corners
_MERGED = 2e-8  # trimesh joins the points that agree to eight decimals
_CHUNK = 1 << 14  # facets, which then stay in the cache
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)


def stl_bytes(model: Model, sidecars: Sidecars) -> Iterator[Chunk]:
    """The faces that `load` kept, in their order."""
    if model.has_labels:
        warn("STL holds no labels, so only the mesh is written; save as .ply, or `split` it into parts first")
    else:
        model.warn_of_lost_curves("STL")
    warn_of_lost_unit(model, "STL")
    vertices, faces = model.vertices, model.kept_faces
    if not (used := mask_of(faces, len(vertices))).all():
        vertices, faces = vertices[used], (np.cumsum(used) - 1)[faces]
    points = in_float32(vertices, "STL")
    if model.cut and len(met := _maybe_met(points)):
        if model.is_pieces:
            _warn_of_touching(model, points[met], np.flatnonzero(used)[met])
        _move_apart(vertices, faces, points, met)
    header = (CUT_COMMENT if model.cut else "meshcut").encode().ljust(80, b"\0")
    return _chunks(header, *for_kernels(vertices, faces), points)


def _chunks(header: bytes, vertices: Floats, faces: Longs, points: Array) -> Iterator[Chunk]:
    yield header + len(faces).to_bytes(4, "little")
    numbers = np.empty((_CHUNK, 12), np.float32)
    for start in range(0, len(faces), _CHUNK):
        some = faces[start : start + _CHUNK]
        _fill_facets(vertices, some, points, numbers)
        facets = np.zeros(len(some), _FACET)
        facets["numbers"] = numbers[: len(some)].astype("<f4", copy=False).view("V48")[:, 0]
        yield facets.view(np.uint8).data


@loop
def _fill_facets(vertices: Floats, faces: Longs, points: Array, numbers: Array) -> None:
    for face in range(len(faces)):
        for corner in range(3):
            coming = 3 * faces[min(face + 2 * AHEAD, len(faces) - 1), corner]
            prefetch(vertices, coming)
            prefetch(points, coming)
        normal = normal_of(triangle_at(vertices, faces, face))
        length = norm(normal)
        for axis in range(3):
            numbers[face, axis] = normal[axis] / length if length > 0 else 0.0
            for corner in range(3):
                numbers[face, 3 + 3 * corner + axis] = points[faces[face, corner], axis]


def _maybe_met(points: Array) -> Longs:
    """The points that have the checksum of another. A sort of those is the fastest way to find that there are none."""
    codes = (points + np.float32(0)).view(np.uint32) @ _MIXERS  # adding turns -0 into 0
    ordered = np.sort(codes)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if len(repeated) == 0:
        return np.zeros(0, np.int64)
    return np.flatnonzero(repeated.take(np.searchsorted(repeated, codes), mode="clip") == codes)


def _warn_of_touching(model: Model, points: Array, vertices: Longs) -> None:
    """`points` are those of some of the model's `vertices`."""
    assert model.part_of_face is not None
    part_of_vertex = np.empty(len(model.vertices), np.int64)
    part_of_vertex[model.faces] = model.part_of_face[:, None]
    open_parts = model.part_of_face[np.flatnonzero(model.surface.mesh.twin < 0) // 3]
    solid = np.where(np.isin(part_of_vertex[vertices], open_parts), -1, part_of_vertex[vertices])
    other = solid[first_equal(points)]
    if ((solid != other) & (solid >= 0) & (other >= 0)).any():
        warn(
            "the parts touch, and STL has no objects, so a slicer prints them as one piece unless told to split it; "
            "save as .3mf, or save each of `.parts`"
        )


def _move_apart(vertices: Floats, faces: Longs, points: Array, suspects: Longs) -> None:
    """Change float32 positions until no two meet, so that joining equal corners leaves the cut open.

    The first vertex at a place stays. The others sink into their own solids by a few steps of float32.
    """
    step = max(float(np.spacing(np.abs(points).max())), min(_MERGED, 1e-5 * extent_of(vertices)))
    while len(later := np.flatnonzero((first := first_equal(points[suspects])) != np.arange(len(suspects)))):
        met = suspects[later]
        around = np.unique(np.flatnonzero(mask_of(met, len(vertices))[faces]) // 3)
        inward = -vertex_normals(vertices, faces[around])[met]
        inward[~inward.any(axis=1), 0] = 1
        points[met] += inward * (2 * step * (1 + _ranks(first[later])))[:, None]
        step *= 1.5
        suspects = _maybe_met(points)


def _ranks(keys: Array) -> Longs:
    """For each key, how many before it are equal to it."""
    order = np.argsort(keys, kind="stable")
    ranks = np.empty(len(keys), np.int64)
    ranks[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return ranks

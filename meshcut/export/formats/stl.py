"""Binary STL. It has no indices, so programs join the corners that are at one place."""

import numpy as np

from ...errors import InputError, warn
from ...geometry.triangles import area_vectors, vertex_normals
from ...geometry.vectors import unit
from ...kernels.arrays import Array, Floats, Longs
from ...reading.mark import CUT_COMMENT
from ...reading.places import first_equal
from ...safe_write.files import Sidecars
from ..bodies import Body, bodies_of
from ..model import Model

_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
_MERGED = 2e-8  # trimesh joins the points that agree to eight decimals


def stl_bytes(model: Model, sidecars: Sidecars) -> bytes:
    """The faces that `load` kept, in their order."""
    if model.groups is not None and not model.is_pieces:
        warn("STL holds no labels, so only the mesh is written; save as .ply, or `split` it into parts first")
    else:
        model.warn_of_lost_curves("STL")
    used, corners = np.unique(model.faces[model.surface.mesh.kept], return_inverse=True)
    vertices, faces = model.vertices[used], corners.reshape(-1, 3)
    if np.abs(vertices).max() > np.finfo(np.float32).max / 2:
        raise InputError("STL has float32 positions, which cannot hold this mesh's; scale it, or save as .ply")
    points = vertices.astype(np.float32)
    _warn_of_rounding(vertices, points)
    if model.cut:
        if model.is_pieces:
            _warn_of_touching(points, used, bodies_of(model))
        points = _moved_apart(vertices, faces, points)
    facets = np.zeros(len(faces), _FACET)
    facets["normal"], facets["corners"] = unit(area_vectors(vertices, faces)), points[faces]
    header = (CUT_COMMENT if model.cut else "meshcut").encode().ljust(80, b"\0")
    return header + len(faces).to_bytes(4, "little") + facets.tobytes()


def _warn_of_rounding(vertices: Floats, points: Array) -> None:
    """A few close vertices may meet in any mesh. Many do if it lies far from the origin."""
    low, high = vertices.min(axis=0), vertices.max(axis=0)
    if np.abs(points - vertices).max() > 1e-4 * (high - low).max():
        warn("STL's float32 positions distort a mesh this far from the origin; move it there, or save as .ply")


def _warn_of_touching(points: Array, used: Longs, bodies: list[Body]) -> None:
    solid = np.full(len(points), -1)
    for number, body in enumerate(bodies):
        solid[np.searchsorted(used, body.vertices)] = number if body.is_closed else -1
    other = solid[first_equal(points)]
    if ((solid != other) & (solid >= 0) & (other >= 0)).any():
        warn(
            "the parts touch, and STL has no objects, so a slicer prints them as one piece unless told to split it; "
            "save as .3mf, or save each of `.parts`"
        )


def _moved_apart(vertices: Floats, faces: Longs, points: Array) -> Array:
    """Float32 positions in which no two vertices meet, so that joining equal corners leaves the cut open.

    The first vertex at a place stays. The others sink into their own solids by a few steps of float32.
    """
    size = np.ptp(vertices, axis=0).max()
    step = max(float(np.spacing(np.abs(points).max())), min(_MERGED, 1e-5 * size))
    inward = -vertex_normals(vertices, faces)
    inward[~inward.any(axis=1), 0] = 1
    while len(met := np.flatnonzero((first := first_equal(points)) != np.arange(len(points)))):
        points[met] += inward[met] * (2 * step * (1 + _ranks(first[met])))[:, None]
        step *= 1.5
    return points


def _ranks(keys: Array) -> Longs:
    """For each key, how many before it are equal to it."""
    order = np.argsort(keys, kind="stable")
    ranks = np.empty(len(keys), np.int64)
    ranks[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return ranks

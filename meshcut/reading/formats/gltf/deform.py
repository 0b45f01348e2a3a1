"""Morph targets and skins, in the pose that a viewer shows before any animation plays."""

from dataclasses import replace

import numpy as np

from ....errors import InputError
from ....kernels.arrays import Array, Floats
from ...checks import checked_vertices
from ...polygons import RawPolygons
from ...scenes import moved_normals
from .document import Document, Tree

_SAME = 1e-5  # inverse bind matrices are float32


def morphed(document: Document, primitive: Tree, name: str, weights: tuple[float, ...]) -> Array:
    """An attribute plus its weighted targets."""
    values = document.array(primitive["attributes"][name])
    for weight, target in zip(weights, primitive.get("targets", []), strict=False):
        if weight and name in target:
            change = document.array(target[name]).astype(np.float64)
            if len(change) != len(values):
                raise InputError(f"a morph target has {len(change):,} rows for {len(values):,} vertices; it is damaged")
            values = values + weight * np.pad(change, ((0, 0), (0, values.shape[1] - change.shape[1])))
    return values


def skinned(
    document: Document, primitive: Tree, raw: RawPolygons, joints: Floats, own: Floats
) -> tuple[RawPolygons, Floats]:
    """The mesh where its joints put it, and the matrix that is left to apply. Its own node's, `own`, does not count."""
    reach = np.append(np.full(3, np.abs(raw.vertices).max()), 1)
    if (np.abs(joints - own)[:, :3] @ reach).max() <= _SAME * np.abs(own[:3, :3]).max() * reach[0]:
        return raw, own  # the bind pose, which blending would only blur
    names, count = primitive["attributes"], len(raw.vertices)
    blend, total = np.zeros((count, 3, 4)), np.zeros(count)
    for name in (name for name in names if name.startswith("JOINTS_")):
        numbers, weights = document.array(names[name]), document.array(names[name.replace("JOINTS", "WEIGHTS")])
        numbers = np.where(weights != 0, numbers, 0).astype(np.int64)
        if len(numbers) != count or numbers.min() < 0 or numbers.max() >= len(joints):
            raise InputError(f"its {name[:20]!r} do not fit its vertices and its {len(joints):,} joints; it is damaged")
        for column in range(numbers.shape[1]):
            blend += weights[:, column, None, None] * joints[numbers[:, column], :3]
        total += weights.sum(axis=1, dtype=np.float64)
    blend = np.where(total[:, None, None] != 0, blend / total[:, None, None], own[:3])
    moved = np.einsum("vij,vj->vi", blend[:, :, :3], raw.vertices) + blend[:, :, 3]
    # A mirror is left to be applied, because placing the mesh then turns its faces.
    mirror = np.diag([-1.0 if (np.linalg.det(blend[:, :, :3]) < 0).mean() > 0.5 else 1.0, 1, 1, 1])
    if raw.corner_normals is not None:
        raw = replace(raw, corner_normals=moved_normals(raw.corner_normals, mirror[:3, :3] @ blend[raw.corners, :, :3]))
    return replace(raw, vertices=checked_vertices(moved * mirror.diagonal()[:3])), mirror

"""Rays cast from each patch, into the solid and out of it, as for the shape diameter function.

Patches stand in as discs, so the cost does not depend on the mesh. Embree would do too, but has no wheel for
Linux on ARM.
"""

from typing import NamedTuple

import numpy as np

from ..geometry.vectors import unit
from ..kernels.arrays import INDEX, Array, Floats, Indices
from ..kernels.jit import loop
from ..kernels.threads import in_parallel
from .patches import Patches

FAR = 1.0  # the distance of a ray that meets nothing
NARROW, INWARD = 4, 10  # the first rays are a narrow cone inwards, the next a wide one, and the rest look outwards

_TILTS = np.radians([8, 16, 23, 30, 40, 46, 52, 58, 64, 70, 160, 140, 130, 120])  # from the inward normal
_GOLDEN = np.pi * (3 - np.sqrt(5))
_DISC = 2.0  # a disc's radius over its patch's `radius`: wide enough to leave few gaps
_BITS = 15  # for a patch's number, below the distance in one integer, whose minimum the compiler can vectorise
_STEPS = 2**15  # of distance
_BATCH = 512  # patches that a thread takes at a time


class Hits(NamedTuple):
    patch: Indices  # (n, rays): the patch that a ray meets, or -1
    distance: Floats  # (n, rays)


@loop
def _nearest_discs(discs: Array, origin: int, rays: Array, found: Indices) -> None:
    """For each ray of some patches, the least key of a disc that it meets from the side that it started on."""
    x, y, z, nx, ny, nz, reach = discs[0], discs[1], discs[2], discs[3], discs[4], discs[5], discs[6]
    zero, far = np.float32(0), np.float32(FAR)
    for i in range(len(rays)):
        ox, oy, oz = x[origin + i], y[origin + i], z[origin + i]
        for ray in range(rays.shape[1]):
            ux, uy, uz = rays[i, ray, 0], rays[i, ray, 1], rays[i, ray, 2]
            side = np.float32(1 if ray < INWARD else -1)
            best = np.int32(_STEPS << _BITS)
            for j in range(len(x)):
                dx, dy, dz = x[j] - ox, y[j] - oy, z[j] - oz
                facing = ux * nx[j] + uy * ny[j] + uz * nz[j]
                t = (dx * nx[j] + dy * ny[j] + dz * nz[j]) / facing
                dx, dy, dz = dx - t * ux, dy - t * uy, dz - t * uz
                met = (facing * side > zero) & (t > zero) & (t < far) & (dx * dx + dy * dy + dz * dz < reach[j])
                steps = np.int32((t if met else far) * np.float32(_STEPS / FAR))
                key = np.int32(np.int32(steps << _BITS) | np.int32(j))
                best = min(best, key)
            found[i, ray] = best


def cast_rays(patches: Patches) -> Hits:
    n = len(patches.area)
    normal = unit(patches.normal)
    # A frame that turns with the shape, and differs from patch to patch.
    first = unit(np.cross(normal, patches.along[patches.graph.dart[patches.graph.first[:-1]] >> 1]))
    turns = _GOLDEN * np.arange(len(_TILTS))
    local = np.stack([np.sin(_TILTS) * np.cos(turns), np.sin(_TILTS) * np.sin(turns), -np.cos(_TILTS)], axis=1)
    rays = (local @ np.stack([first, np.cross(normal, first), normal], axis=1)).astype(np.float32)
    discs = np.ascontiguousarray(np.vstack([patches.centre.T, normal.T, (_DISC * patches.radius) ** 2]), np.float32)
    keys = np.empty((n, len(_TILTS)), INDEX)
    batches = [slice(start, start + _BATCH) for start in range(0, n, _BATCH)]
    in_parallel(lambda batch: _nearest_discs(discs, batch.start, rays[batch], keys[batch]), batches)
    steps, patch = np.divmod(keys, 1 << _BITS)
    return Hits(np.where(steps < _STEPS, patch, -1).astype(INDEX), (steps + 1) * (FAR / _STEPS))

"""Inside and outside: how the shells of a mesh wind around points, and which shells are the cavities of others.

A *shell* is a set of faces that is closed, or nearly. Its winding number at a point counts the faces that a ray from
the point leaves by, less those that it enters by.
"""

from typing import NamedTuple

import numpy as np

from ..kernels.arrays import Array, Floats, Longs
from .box_tree import box_tree, near_pairs
from .groups import sums
from .vectors import OBLIQUE_FRAME

_PROBE = np.array([0.2137, 0.3571, 0.4292])  # barycentric coordinates that no grid favours
_VIEW = OBLIQUE_FRAME * np.linalg.det(OBLIQUE_FRAME)  # right-handed; the rays run along its z


class Windings(NamedTuple):
    """A row for each shell that winds around each point."""

    point: Longs
    shell: Longs
    number: Longs  # positive within a shell that faces outwards


def windings(points: Floats, faces: Array, shell: Array, probes: Floats) -> Windings:
    """The winding numbers around some points that are not 0. `shell` is by face. Takes one pass over the faces."""
    origin = points[faces[0, 0]]
    seen = (points - origin) @ _VIEW
    starts = (probes - origin) @ _VIEW
    ends = np.column_stack([starts[:, :2], np.full(len(starts), seen[:, 2].max())])
    rays = np.arange(2 * len(starts)).reshape(2, -1).T
    ray, face = near_pairs(box_tree(np.vstack([starts, ends]), rays), seen, faces)

    x, y, z = (seen[faces[face]] - starts[ray, None]).transpose(2, 0, 1)
    beside_sides = x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)
    barycentric = np.roll(beside_sides, -1, axis=1)  # times twice the area of the face's shadow
    facing = (barycentric > 0).all(axis=1) * 1 - (barycentric < 0).all(axis=1)
    is_hit = facing * np.vecdot(barycentric, z) > 0

    n_shells = int(shell.max()) + 1
    pairs, row = np.unique(ray[is_hit] * n_shells + shell[face[is_hit]], return_inverse=True)
    number = sums(row, facing[is_hit]).astype(np.int64)
    probe, around = np.divmod(pairs[number != 0], n_shells)
    return Windings(probe, around, number[number != 0])


def windings_of_shells(points: Floats, faces: Array, shell: Array, inner: Longs) -> Windings:
    """How the other shells wind around a point on the first face of each `inner` one, which takes the point's place."""
    first_face = np.full(int(shell.max()) + 1, len(faces))
    np.minimum.at(first_face, shell, np.arange(len(faces)))
    found = windings(points, faces, shell, _PROBE @ points[faces[first_face[inner]]])
    is_other = inner[found.point] != found.shell
    return Windings(inner[found.point[is_other]], found.shell[is_other], found.number[is_other])


def containers(points: Floats, faces: Array, shell: Array, volume: Floats) -> Longs:
    """For each shell, the one whose cavity it is, or -1. `volume` is by shell, and 0 for one that has no inside.

    A cavity is wound against the smallest shell around it, which is no cavity itself.
    """
    container = np.full(len(volume), -1)
    if not (volume > 0).any() or not (volume < 0).any():
        return container
    size = np.abs(volume)
    inner, outer, _ = windings_of_shells(points, faces, shell, np.flatnonzero(size))
    is_larger = size[outer] > size[inner]
    inner, outer = inner[is_larger], outer[is_larger]
    smallest_first = np.argsort(size[outer], kind="stable")
    tightest = smallest_first[np.unique(inner[smallest_first], return_index=True)[1]]
    opposed = tightest[np.sign(volume[inner[tightest]]) != np.sign(volume[outer[tightest]])]
    for row in opposed[np.argsort(-size[inner[opposed]], kind="stable")].tolist():  # from the outside in
        if container[outer[row]] < 0:
            container[inner[row]] = outer[row]
    return container

"""Where the parts of a cut mesh meet. A *joint* is a cap of which two parts each have a copy."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .kernels.arrays import Floats, Longs, Mask, indices_of, read_only
from .kernels.union_find import connected_labels
from .reading.mesh import CleanMesh
from .repair.pieces import in_order, rows_by_label

_FLAT = 1e-4  # of a cap's radius: how far a flat one may stray from its plane
_ROUNDING = 32  # steps of float32 by which it may stray as well, as cutting moves a rim by a few
_ROUGHEST = 1e-2  # of its radius, however coarse float32 is
_SAME_PLACE = 1e-2  # of a triangle's size: how far its copy may have been moved


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Joint:
    """A place where two parts of a `CutMesh` meet. Its measures are those before any socket was sunk.

    Attributes
    ----------
    parts : (int, int)
        The two, as indices in `CutMesh.parts`, the lower first.
    cap : int
        The number that its faces have in `CutMesh.cap_of_face`, in both parts.
    area : float
        The area of one side.
    center : (3,) array
        Its centroid, which can lie in a hole of it.
    normal : (3,) array
        Its mean unit normal, from the first part into the second.
    flat : bool
        Whether it lies in a plane.
    sockets : (k, 3) array
        The middle of the mouth of each pair of sockets. They run along `normal`, both ways.
    """

    parts: tuple[int, int]
    cap: int
    area: float
    center: Floats
    normal: Floats
    flat: bool
    sockets: Floats

    def __repr__(self) -> str:
        return f"Joint(parts={self.parts}, area={self.area:.6g}, flat={self.flat}, sockets={len(self.sockets)})"


class Sockets(NamedTuple):
    """The pairs of sockets in a cut mesh. Stored pickles name this class."""

    caps: Longs  # by pair: the cap that it is in
    centers: Floats  # (k, 3)


def _area_vectors(corners: Floats) -> Floats:
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def _is_flat(corners: Floats, center: Floats, normal: Floats) -> bool:
    spokes = corners - center
    radius = np.linalg.norm(spokes, axis=2).max()
    rounding = _ROUNDING * np.finfo(np.float32).eps * abs(corners).max()
    tolerance = np.clip(rounding, _FLAT * radius, _ROUGHEST * radius)
    return bool(normal.any() and abs(spokes @ normal).max() <= tolerance)


def _measured(corners: Floats, parts: tuple[int, int], cap: int, sockets: Floats) -> Joint:
    """The joint of the triangles (T, 3, 3) that its first part has."""
    vectors = _area_vectors(corners)
    total = vectors.sum(axis=0)
    normal = total / (np.linalg.norm(total) or 1)
    if len(sockets):  # its shadow is the joint as it was
        corners = corners - ((corners - sockets[0]) @ normal)[..., None] * normal
        vectors = _area_vectors(corners)
    areas = np.linalg.norm(vectors, axis=1)
    center = np.average(corners.mean(axis=1), axis=0, weights=areas if areas.any() else None)
    return Joint(
        parts=parts,
        cap=cap,
        area=float(areas.sum()),
        center=read_only(center),
        normal=read_only(normal),
        flat=_is_flat(corners, center, normal),
        sockets=read_only(sockets),
    )


def faces_of_caps(cap_of_face: Longs) -> list[Longs]:
    """The faces of each cap, in both its copies."""
    on_caps = np.flatnonzero(cap_of_face >= 0)
    return [on_caps[rows] for rows in rows_by_label(cap_of_face[on_caps], int(cap_of_face.max()) + 1)]


def joints_of(
    vertices: Floats, faces: Longs, cap_of_face: Longs, part_of_face: Longs, sockets: Sockets | None = None
) -> list[Joint]:
    """The caps that lie between two different parts, in the order of those."""
    joints = []
    for cap, rows in enumerate(faces_of_caps(cap_of_face)):
        part = part_of_face[rows]
        if len(rows) and part.min() != part.max():
            corners = vertices[faces[rows[part == part.min()]]]
            centers = np.zeros((0, 3)) if sockets is None else sockets.centers[sockets.caps == cap]
            joints.append(_measured(corners, (int(part.min()), int(part.max())), cap, centers))
    return sorted(joints, key=lambda joint: joint.parts)


def _copies_of(corners: Floats) -> Longs:
    """For each triangle, the one that lies on it, or else itself."""
    from scipy import spatial

    own = np.arange(len(corners))
    centres = corners.mean(axis=1)
    gaps, nearest = spatial.KDTree(centres).query(centres, k=2)
    other = np.where(nearest[:, 0] == own, nearest[:, 1], nearest[:, 0]).clip(max=len(own) - 1)
    vectors = _area_vectors(corners)
    is_near = gaps[:, 1] <= _SAME_PLACE * np.linalg.norm(np.ptp(corners, axis=1), axis=1)
    return np.where(is_near & (np.vecdot(vectors, vectors[other]) <= 0), other, own)


def found_caps(mesh: CleanMesh, is_cap: Mask, part_of_face: Longs) -> Longs:
    """The number of each face's cap, or -1, told from the shape of a result that was stored without them."""
    cap_of_face = np.full(len(is_cap), -1)
    rows = np.flatnonzero(is_cap)
    if len(rows) == 0:
        return cap_of_face
    copy = rows[_copies_of(mesh.vertices[mesh.faces[rows]])]
    beyond = np.full(len(is_cap), -1)  # by face of a cap: the part that it faces
    beyond[rows] = part_of_face[copy]

    sides = indices_of(is_cap.repeat(3) & (mesh.twin >= 0))
    face, neighbour = sides // 3, mesh.twin[sides] // 3
    is_alike = beyond[face] == beyond[neighbour]
    _, cap = connected_labels(len(is_cap), np.append(face[is_alike], rows), np.append(neighbour[is_alike], copy))
    cap_of_face[rows] = in_order(cap[rows])
    return cap_of_face

"""Replacing one copy of a flat cap by one with sockets. Its rim stays, so nothing else changes."""

from typing import NamedTuple

import numpy as np

from ...geometry.chains import chains, successors
from ...kernels.arrays import Floats, Longs, indices_of
from ...kernels.union_find import connected_labels
from ...repair.sides import following, pair_sides
from ..caps.filling import fill, roughness
from ..caps.filling.rings import Rings, plane_axes
from .sizes import N_SIDES, Dowel

NEW = -1  # in place of a vertex of the draft


class SocketedCap(NamedTuple):
    """Triangles that take the place of some faces of a draft."""

    points: Floats
    triangles: Longs
    vertex: Longs  # by point: the draft's, or `NEW`
    n_on_cap: int  # the first triangles; the others are the sockets'


def rim_of(faces: Longs) -> tuple[Longs, Longs]:
    """The vertices around some faces, ring by ring, and where each ring starts. A pinch is passed within one fan."""
    vertices, local = np.unique(faces, return_inverse=True)
    twin, _ = pair_sides(local.reshape(-1, 3), len(vertices))
    glued = indices_of(twin >= 0)
    _, fan = connected_labels(faces.size, glued, following(twin[glued]))
    sides = np.flatnonzero(twin < 0)
    order, first = chains(successors(fan[sides], fan[following(sides)]))
    return faces.ravel()[sides[order]], first


def mouths_at(centers: Floats, normal: Floats, dowel: Dowel) -> Floats:
    """(k, sides, 3): the corners around each socket, clockwise about the normal."""
    angles = -2 * np.pi * np.arange(N_SIDES) / N_SIDES
    return centers[:, None] + dowel.radius * np.column_stack([np.cos(angles), np.sin(angles)]) @ plane_axes(normal).T


def _socket_triangles(mouth: Longs, floor: Longs, middle: Longs) -> Longs:
    """The walls and the floors, given (k, sides) vertices around each mouth and floor, and (k, 1) in its middle."""
    next_mouth, next_floor = np.roll(mouth, -1, axis=1), np.roll(floor, -1, axis=1)
    upper = np.stack([next_mouth, mouth, floor], axis=2)
    lower = np.stack([next_mouth, floor, next_floor], axis=2)
    fan = np.stack([next_floor, floor, np.broadcast_to(middle, floor.shape)], axis=2)
    return np.vstack([upper, lower, fan]).reshape(-1, 3)


def with_sockets(vertices: Floats, faces: Longs, mouths: Floats, outward: Floats, depth: float) -> SocketedCap | None:
    """The copy of a cap that has these faces, with a socket under each mouth. None if it cannot be triangulated."""
    rim, first = rim_of(faces)
    n_sockets = len(mouths)
    mouths = np.where(np.ptp(vertices[rim], axis=0) == 0, vertices[rim[0]], mouths)  # a cap square to an axis stays so
    corners = np.vstack([vertices[rim], mouths.reshape(-1, 3)])
    rings = Rings(corners, np.append(first, len(rim) + N_SIDES * np.arange(1, n_sockets + 1)))
    outer_of = np.full(len(rings), (rings.area_vectors @ outward).argmax())
    point = np.append(rim, len(vertices) + np.arange(n_sockets * N_SIDES))
    cap = fill(rings, outer_of, point, np.zeros_like(corners))
    if np.ptp(cap.cap) > 0:
        return None

    floors = np.vstack([mouths.reshape(-1, 3), mouths.mean(axis=1)]) - depth * outward
    points = np.vstack([cap.points, floors + roughness(floors, len(floors))])
    around = np.arange(n_sockets * N_SIDES).reshape(-1, N_SIDES)
    middle = len(cap.points) + around.size + np.arange(n_sockets)[:, None]
    sockets = _socket_triangles(len(rim) + around, len(cap.points) + around, middle)
    vertex = np.append(rim, np.full(len(points) - len(rim), NEW))
    return SocketedCap(points, np.vstack([cap.triangles, sockets]), vertex, len(cap.triangles))

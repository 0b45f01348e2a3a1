"""The components of a mesh as bodies in space: which way they face, and which are the cavities of others."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..geometry.measures import triangles
from ..kernels.arrays import Array, Floats, Longs, Mask
from ..kernels.jit import loop
from ..reading.convert import take
from ..repair.pieces import in_order
from ..results import CutMesh
from ..surface import Surface
from .draft import Draft

_NEARLY_CLOSED = 0.3  # an open component has an inside if its holes span less than this share of its area
_VIEW = np.linalg.qr(np.sqrt([[2, 3, 5], [19, 7, 31], [13, 43, 11]]))[0]  # so that rays miss the edges of any grid
_PROBE = np.array([0.2137, 0.3571, 0.4292])  # a point of a face, off any grid


class Bodies(NamedTuple):
    """By component."""

    volume: Floats  # negative if it is wound inwards; 0 if it is too open to say
    around: Longs  # the component whose cavity it is, or -1


@loop
def _measure(points: Floats, faces: Longs, group: Longs, origin: Floats, volume: Floats, area: Floats) -> None:
    for f in range(len(faces)):
        a, b, c, g = faces[f, 0], faces[f, 1], faces[f, 2], group[f]
        squared = 0.0
        for axis in range(3):
            i, j = (axis + 1) % 3, (axis + 2) % 3
            cross = (points[b, i] - points[a, i]) * (points[c, j] - points[a, j])
            cross -= (points[b, j] - points[a, j]) * (points[c, i] - points[a, i])
            volume[g] += cross * (points[a, axis] - origin[g, axis]) / 6
            squared += cross * cross
        area[g] += np.sqrt(squared) / 2


def volumes_and_areas(points: Floats, faces: Array, group: Longs, origin: Floats) -> tuple[Floats, Floats]:
    """For each group of faces, the signed volume of its cone from an origin, and its area."""
    volume, area = np.zeros(len(origin)), np.zeros(len(origin))
    faces, group = (np.require(array, np.int64, ["C", "W"]) for array in (faces, group))
    _measure(np.require(points, float, ["C", "W"]), faces, group, origin, volume, area)
    return volume, area


def _hole_areas(surface: Surface) -> Array:
    """By component, the area that its holes span."""
    embedding = surface.embedding
    darts = np.flatnonzero(embedding.face >= embedding.n_faces)
    hole, component = embedding.face[darts] - embedding.n_faces, embedding.face_component[embedding.n_faces :]
    wedges = np.cross(*(surface.points[embedding.tail[ends]] - surface.points[0] for ends in (darts, darts ^ 1))) / 2
    spans = np.linalg.norm([np.bincount(hole, axis, embedding.n_holes) for axis in wedges.T], axis=0)
    return np.bincount(component, spans, embedding.n_components)


class Rays:
    """Tells which components of a mesh lie around another."""

    def __init__(self, points: Floats, faces: Array, component: Longs, count: int) -> None:
        self.corners, self.component = ((points - points[0]) @ _VIEW)[faces], component
        self.low, self.high = self.corners.min(axis=1), self.corners.max(axis=1)
        self.lowest, self.highest = np.full((count, 3), np.inf), np.full((count, 3), -np.inf)
        np.minimum.at(self.lowest, component, self.low)
        np.maximum.at(self.highest, component, self.high)
        self.face = np.full(count, len(faces) - 1)  # the first of each, which is no cap
        np.minimum.at(self.face, component, np.arange(len(faces)))

    def in_box(self, inner: int) -> Mask:
        """The components whose boxes hold a point of one."""
        probe = _PROBE @ self.corners[self.face[inner]]
        return ((self.lowest < probe) & (probe < self.highest)).all(axis=1)

    def windings(self, inner: int) -> Array:
        """How often each component wraps around that point, by its faces above it."""
        probe = _PROBE @ self.corners[self.face[inner]]
        near = np.flatnonzero((self.low[:, 0] < probe[0]) & (probe[0] < self.high[:, 0]))
        x, y, z = (self.corners[near] - probe).transpose(2, 0, 1)
        shares = np.roll(x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1), -1, axis=1)
        facing = (shares > 0).all(axis=1) * 1.0 - (shares < 0).all(axis=1)
        return np.bincount(self.component[near], facing * (facing * np.vecdot(shares, z) > 0), len(self.face))


def _containers(points: Floats, faces: Array, component: Longs, volume: Floats, closed: Mask) -> Longs:
    """For each closed component, the smallest around it, if that is wound the other way and is no cavity itself."""
    around, size = np.full(len(volume), -1), np.abs(volume)
    if not (volume > 0).any() or not (volume < 0).any():
        return around
    rays, by_size = Rays(points, faces, component, len(volume)), np.argsort(-size, kind="stable")
    for inner in by_size[closed[by_size]].tolist():
        larger = (size > size[inner]) & rays.in_box(inner)
        if (volume[larger] * volume[inner] < 0).any():
            wrapping = np.flatnonzero(larger & (rays.windings(inner) != 0))
            outer = wrapping[size[wrapping].argmin()] if len(wrapping) else inner
            around[inner] = outer if volume[outer] * volume[inner] < 0 and around[outer] < 0 else -1
    return around


def bodies_of(surface: Surface) -> Bodies:
    embedding, faces = surface.embedding, triangles(surface)
    component, by_vertex = embedding.face_component[: embedding.n_faces].astype(np.int64), embedding.vertex_component
    centres = np.stack([np.bincount(by_vertex, axis) for axis in surface.points.T], axis=1)
    volume, area = volumes_and_areas(surface.points, faces, component, centres / np.bincount(by_vertex)[:, None])
    if embedding.n_holes:
        volume[_hole_areas(surface) > _NEARLY_CLOSED * area] = 0
        # An open wall that faces inwards may be the inner one of a larger body, which no ray can tell.
        volume[(embedding.component_holes > 0) & (volume < 0) & (area < area[volume >= 0].max(initial=0))] = 0
    return Bodies(volume, _containers(surface.points, faces, component, volume, embedding.component_holes == 0))


def with_cavities(result: CutMesh) -> CutMesh:
    """A result in which each cavity belongs to the part around it."""
    surface = result.surface
    if surface.n_components == 1 or ((around := bodies_of(surface).around) < 0).all():
        return result
    solid = np.where(around < 0, np.arange(len(around)), around)
    return replace(result, face_parts=in_order(solid[surface.face_components]))


def turned_outward(draft: Draft, surface: Surface, bodies: Bodies) -> Draft:
    """A surface's draft with the faces of inside-out bodies reversed. A cavity's wall faces into the cavity."""
    inside_out = np.where(bodies.around < 0, bodies.volume < 0, bodies.volume > 0)
    if not inside_out.any():
        return draft
    turned = inside_out[surface.face_components[draft.face_map]]
    attributes = take(draft.attributes, np.arange(len(draft.vertices)), np.arange(len(draft.faces)))
    faces = draft.faces.copy()
    for by_corner in (faces, attributes.corner_uv):
        if by_corner is not None:
            by_corner[turned] = by_corner[turned][:, [0, 2, 1]]
    if attributes.corner_normals is not None:
        attributes.corner_normals[turned] = 0
    return replace(draft, faces=faces, attributes=replace(attributes, face_polygon=None, corner_place=None))

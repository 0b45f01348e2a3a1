"""Measures of a surface's triangles and components, in the order of its embedding."""

from typing import NamedTuple

import numpy as np

from ..kernels.arrays import Floats, Indices, Longs
from ..surface import Surface
from .groups import means, sums
from .nesting import containers
from .triangles import area_vectors, volumes_and_areas
from .vectors import norms, unit

_NEARLY_CLOSED = 0.3  # an open component has an inside if its holes span less than this share of its area


def triangles(surface: Surface) -> Indices:
    """(F, 3): the embedding's vertices of each face, which must not be written to."""
    faces, numbering = surface.mesh.faces, surface.numbering
    return surface.cached("triangles", lambda: numbering.vertex_of.take(faces.take(numbering.face_id, axis=0)))


def _area_vectors(surface: Surface) -> Floats:
    return area_vectors(surface.points, triangles(surface))


def face_areas(surface: Surface) -> Floats:
    return surface.cached("areas", lambda: norms(_area_vectors(surface)))


def face_centroids(surface: Surface) -> Floats:
    return surface.cached("centroids", lambda: surface.points.take(triangles(surface).T, axis=0).mean(axis=0))


class Bodies(NamedTuple):
    """The components of a surface as bodies in space."""

    volume: Floats  # negative if it is wound inwards; 0 if it is too open to say
    around: Longs  # for a closed one, the component whose cavity it is; otherwise -1
    outward: Floats  # 1 if its normals point out of the solid, as a cavity's do that point into the cavity; else -1


def _hole_areas(surface: Surface) -> Floats:
    """By component, the area that its holes span."""
    embedding = surface.embedding
    darts = np.flatnonzero(embedding.face >= embedding.n_faces)
    tails, heads = surface.points[embedding.tail[[darts, darts ^ 1]]] - surface.points[0]
    spans = norms(sums(embedding.face[darts] - embedding.n_faces, np.cross(tails, heads) / 2, embedding.n_holes))
    return sums(embedding.face_component[embedding.n_faces :], spans, embedding.n_components)


def _measure_bodies(surface: Surface) -> Bodies:
    embedding, mesh = surface.embedding, surface.mesh
    if embedding.n_components == 1 and embedding.n_holes == 0 and mesh.kept.all():  # the usual case, in one pass
        volume, _ = volumes_and_areas(mesh.vertices, mesh.faces, np.zeros(len(mesh.faces), int), surface.points[:1])
        return Bodies(volume, np.array([-1]), np.where(volume < 0, -1.0, 1.0))
    faces = triangles(surface)
    component = embedding.face_component[: embedding.n_faces]
    is_open = embedding.component_holes > 0
    if is_open.any():  # the volume of a cone over an open surface depends on its apex
        apexes = means(component, face_centroids(surface))
    else:
        apexes = np.empty((embedding.n_components, 3))
        apexes[embedding.vertex_component] = surface.points
    volume, area = volumes_and_areas(surface.points, faces, component, apexes)
    winding = np.where(volume < 0, -1.0, 1.0)
    if is_open.any():
        volume[_hole_areas(surface) > _NEARLY_CLOSED * area] = 0
    container = containers(surface.points, faces, component, volume)
    # An open wall that faces inwards may be the inner one of a larger body, which no ray can tell.
    volume[is_open & (volume < 0) & (area < area[volume >= 0].max(initial=0))] = 0
    is_cavity = container >= 0
    around = np.where(is_cavity & ~is_open & (volume[container] != 0), container, -1)
    return Bodies(volume, around, np.where(is_cavity, -winding, winding))


def bodies_of(surface: Surface) -> Bodies:
    """Which way each component faces, and which are cavities. The arrays must not be written to."""
    return surface.cached("bodies", lambda: _measure_bodies(surface))


def outward_signs(surface: Surface) -> Floats:
    """For each component, 1 if its normals point out of the solid, and -1 if they point into it."""
    return bodies_of(surface).outward


def face_normals(surface: Surface) -> Floats:
    """(F, 3): unit normals by the faces' winding; zero for a face without area."""
    return unit(_area_vectors(surface))


def bend_angles(surface: Surface) -> Floats:
    """(E,): the angle between the normals at each edge: positive on a ridge, negative in a crease.

    It does not depend on the winding. It is 0 on a boundary and beside a face without area.
    """
    embedding = surface.embedding
    normals = np.vstack([face_normals(surface), np.zeros((embedding.n_holes, 3))])
    left, right = normals.take(embedding.shores.T, axis=0)
    along = surface.points.take(embedding.tail[1::2], axis=0) - surface.points.take(embedding.tail[0::2], axis=0)
    sine = np.vecdot(np.cross(left, right), along)
    cosine = np.vecdot(left, right) * surface.lengths
    angles = np.where((sine == 0) & (cosine == 0), 0.0, np.arctan2(sine, cosine))
    return angles * outward_signs(surface)[embedding.vertex_component[embedding.tail[0::2]]]

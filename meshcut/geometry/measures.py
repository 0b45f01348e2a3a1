"""Measures of a surface's triangles, in the order of its embedding."""

import numpy as np

from ..kernels.arrays import Floats, Indices
from ..surface import Surface
from .groups import means
from .triangles import area_vectors
from .vectors import norms, unit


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


def outward_signs(surface: Surface) -> Floats:
    """For each component, 1 if its winding encloses a positive volume, and -1 if it is inside out."""
    component = surface.embedding.face_component[: surface.embedding.n_faces]
    centroids = face_centroids(surface)
    middle = means(component, centroids)
    cones = np.vecdot(centroids - middle.take(component, axis=0), _area_vectors(surface))
    return np.where(np.bincount(component, cones) < 0, -1.0, 1.0)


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

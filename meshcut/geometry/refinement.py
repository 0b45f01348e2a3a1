"""A surface with some of its faces split, and the way back from its curves to those of the surface."""

from typing import NamedTuple

import numpy as np

from ..kernels.arrays import Floats, Longs
from ..reading.mesh import CleanMesh
from ..repair.sides import pair_sides
from ..results import Track
from ..surface import Surface, surface_of
from .inlay import Inlay
from .tracks import composed


class Refinement(NamedTuple):
    """All indices are the users' of the two surfaces."""

    fine: Surface
    parent: Longs  # for each of its faces, the coarse face that holds it
    supports: Longs  # (V, 3) each of its vertices is a weighted mean of coarse ones
    shares: Floats  # (V, 3)

    def coarse_track(self, track: Track) -> Track:
        supports, shares = composed(track.supports, track.shares, self.supports, self.shares)
        return Track(supports=supports, shares=shares, faces=self.parent[track.faces], sides=track.sides)


def refinement_of(surface: Surface, inlaid: Inlay) -> Refinement:
    """The refinement that an inlay in the kept faces makes, without attributes."""
    mesh = surface.mesh
    kept = np.flatnonzero(mesh.kept)
    points = inlaid.points(mesh.vertices)
    faces, rows = inlaid.faces(mesh.faces[kept])
    vertices = np.arange(len(points))
    twin, _ = pair_sides(faces, len(points))
    fine = CleanMesh(points, faces, np.ones(len(faces), bool), twin, vertices, vertices, np.arange(len(faces)))
    return Refinement(surface_of(fine), kept[rows], *inlaid.all_places(surface.n_vertices))

"""Labels whose borders cross faces, as labels of the whole faces of a refinement."""

import numpy as np

from ...curves.selections.labels import label_borders
from ...geometry.inlay import Inlay, inlay
from ...geometry.midpoints import between_labels
from ...geometry.refinement import Refinement
from ...geometry.regions import true_labels
from ...kernels.arrays import Longs
from ...reading.mesh import CleanMesh
from ...repair.sides import pair_sides
from ...results import Track
from ...surface import Surface, surface_of


def _refinement(surface: Surface, inlaid: Inlay) -> Refinement:
    """Of an inlay in the kept faces."""
    mesh = surface.mesh
    kept = np.flatnonzero(mesh.kept)
    points = inlaid.points(mesh.vertices)
    faces, rows = inlaid.faces(mesh.faces[kept])
    vertices = np.arange(len(points))
    twin, _ = pair_sides(faces, len(points))
    fine = CleanMesh(points, faces, np.ones(len(faces), bool), twin, vertices, vertices, np.arange(len(faces)))
    supports = np.vstack([vertices[: surface.n_vertices, None].repeat(3, axis=1), inlaid.supports])
    shares = np.vstack([np.tile([1.0, 0, 0], (surface.n_vertices, 1)), inlaid.shares])
    return Refinement(surface_of(fine), kept[rows], supports, shares)


def along_tracks(surface: Surface, tracks: list[Track], nearest: Longs) -> tuple[Refinement, Longs]:
    """For a smooth result, given its labels of whole faces."""
    inlaid = inlay(surface.vertices.copy(), surface.faces[surface.mesh.kept], tracks)
    refinement = _refinement(surface, inlaid)
    fine = refinement.fine.mesh
    return refinement, true_labels(fine.vertices, fine.faces, inlaid, tracks, nearest[refinement.parent])


def between_vertices(surface: Surface, labels: Longs) -> tuple[Refinement, Longs]:
    """For labels by vertex, whose borders are where `split` puts them."""
    severed = surface.pairs(label_borders(surface, labels, "vertices"))
    inlaid, by_face = between_labels(surface.faces[surface.mesh.kept], labels, severed)
    return _refinement(surface, inlaid), by_face

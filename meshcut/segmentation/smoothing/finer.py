"""Labels whose borders cross faces, as labels of the whole faces of a refinement."""

from ...curves.selections.labels import label_borders
from ...geometry.inlay import inlay
from ...geometry.midpoints import between_labels
from ...geometry.refinement import Refinement, refinement_of
from ...geometry.regions import true_labels
from ...kernels.arrays import Longs
from ...results import Track
from ...surface import Surface


def along_tracks(surface: Surface, tracks: list[Track], nearest: Longs) -> tuple[Refinement, Longs]:
    """For a smooth result, given its labels of whole faces."""
    inlaid = inlay(surface.vertices.copy(), surface.faces[surface.mesh.kept], tracks)
    refinement = refinement_of(surface, inlaid)
    fine = refinement.fine.mesh
    return refinement, true_labels(fine.vertices, fine.faces, inlaid, tracks, nearest[refinement.parent])


def between_vertices(surface: Surface, labels: Longs) -> tuple[Refinement, Longs]:
    """For labels by vertex, whose borders are where `split` puts them."""
    severed = surface.pairs(label_borders(surface, labels, "vertices"))
    inlaid, by_face = between_labels(surface.faces[surface.mesh.kept], labels, severed)
    return refinement_of(surface, inlaid), by_face

"""What surgery does about bodies that are inside out, and about cavities."""

from dataclasses import replace

import numpy as np

from ..geometry.measures import Bodies, bodies_of
from ..reading.convert import take
from ..repair.pieces import in_order
from ..results import CutMesh, changed
from ..surface import Surface
from .draft import Draft


def with_cavities(result: CutMesh, source: Surface) -> CutMesh:
    """A result in which each cavity belongs to the part around it. It has the components of its source."""
    surface = result.surface
    if source.n_components == 1 or ((around := bodies_of(surface).around) < 0).all():
        return result
    solid = np.where(around < 0, np.arange(len(around)), around)
    return changed(result, face_parts=in_order(solid[surface.face_components]))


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

"""Shapes that are many chambers joined by throats, as pore spaces, foams and strings of beads are. No model is used.

`balls` finds the chambers among the patches by their largest inscribed balls, as pore networks are extracted, and
decides whether a component is such a shape. `throats` makes each border a minimum cut of the mesh.
"""

from .throats import Throat, chambered_components, labels_by_chamber, split_into_chambers, throats_of

__all__ = ["Throat", "chambered_components", "labels_by_chamber", "split_into_chambers", "throats_of"]

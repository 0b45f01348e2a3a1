"""Dividing a shape into parts, and refining labels that came from elsewhere."""

from .label_refinement import refine_labels
from .narrow_places import necks
from .parts import segment

__all__ = ["necks", "refine_labels", "segment"]

"""Dividing a shape into parts, and refining labels that came from elsewhere."""

from .label_refinement import refine_labels
from .parts import necks, segment

__all__ = ["necks", "refine_labels", "segment"]

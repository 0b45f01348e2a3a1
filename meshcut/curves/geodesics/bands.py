"""The part of a mesh around some curves.

potpourri3d takes seconds to prepare a million faces, and cannot be interrupted. A curve that comes out straight in a
band, without touching its rim, is as straight on the whole mesh.
"""

from functools import cached_property
from typing import Any

import numpy as np

from ...geometry.measures import triangles
from ...geometry.slivers import plump_points
from ...kernels.arrays import Floats, Indices, Mask, mask_of
from ...kernels.search import shortest_paths
from ...surface import Surface

_TOUCH = 1e-6  # as a share of a curve's extent


class Band:
    """The faces with a corner at most so many edges from some vertices."""

    def __init__(self, surface: Surface, vertices: Indices, steps: int) -> None:
        embedding, corners, n = surface.embedding, triangles(surface), surface.embedding.n_vertices
        near = mask_of(shortest_paths(embedding.graph, np.ones(embedding.n_edges), vertices, steps).order, n)
        self.faces: Mask = np.asarray(near[corners].any(axis=1))
        self._rim = plump_points(surface)[mask_of(corners[self.faces], n) & mask_of(corners[~self.faces], n)]

    @cached_property
    def _rim_tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self._rim)

    def holds_back(self, line: Floats) -> bool:
        """Whether a polyline passes through a vertex that also has a face outside the band."""
        if len(self._rim) == 0:
            return False
        gaps, _ = self._rim_tree.query(line, distance_upper_bound=_TOUCH * np.ptp(line, axis=0).max())
        return bool(np.isfinite(gaps).any())

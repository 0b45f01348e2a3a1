"""The graph of the faces, which labels divide."""

from typing import NamedTuple

import numpy as np

from ..kernels.arrays import Array, Floats, Indices, Longs, Mask
from ..kernels.union_find import connected_labels
from ..surface import Surface


class Links(NamedTuple):
    """The edges that have a face on both sides."""

    edge: Longs
    left: Array  # faces, as int64, by which NumPy gathers fastest
    right: Array
    weight: Floats

    def between(self, labels: Array) -> Mask:
        """Which links join faces with different labels."""
        return labels[self.left] != labels[self.right]

    def cost(self, labels: Array) -> float:
        return float(self.weight[self.between(labels)].sum())

    def pieces(self, labels: Array) -> Indices:
        """The connected piece of equal labels that each face is in."""
        same = ~self.between(labels)
        return connected_labels(len(labels), self.left[same], self.right[same])[1]


def links_of(surface: Surface, weights: Floats) -> Links:
    edge = np.flatnonzero(~surface.embedding.boundary)
    left, right = surface.embedding.shores[edge].T.astype(np.int64, order="C")
    return Links(edge, left, right, weights[edge])

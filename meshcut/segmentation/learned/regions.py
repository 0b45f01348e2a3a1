"""What labels by patch come to: their borders, their connected pieces, and distances from the borders."""

import numpy as np

from ...kernels.arrays import Array, Floats, Indices, Mask
from ...kernels.threads import in_parallel
from ...kernels.union_find import connected_labels
from ...parts_model.fields import distances_from
from ...parts_model.patches import Patches

_BATCH = 32  # borders that a thread measures at a time


def borders_of(patches: Patches, labels: Array) -> Mask:
    """The links between different labels. Several labellings, one a row, give a row each."""
    return labels.take(patches.left, axis=-1) != labels.take(patches.right, axis=-1)


def pieces_of(patches: Patches, labels: Array) -> Indices:
    """For each patch, the number of its connected piece of equal labels."""
    same = ~borders_of(patches, labels)
    return connected_labels(len(labels), patches.left[same], patches.right[same])[1]


def border_distances(patches: Patches, crossed: Mask) -> Array:
    """(cuts, patches): the distance from each border, given as a row over the links."""

    def measure(start: int) -> Floats:
        rims = [np.append(patches.left[links], patches.right[links]) for links in crossed[start : start + _BATCH]]
        return distances_from(patches, patches.step, rims)

    batches = in_parallel(measure, range(0, max(len(crossed), 1), _BATCH))
    return (np.vstack(batches) + patches.radius / 2).astype(np.float32)


def depths_of(patches: Patches, labels: Array) -> Array:
    """For each patch, the distance from the nearest border."""
    return border_distances(patches, borders_of(patches, labels)[None])[0]

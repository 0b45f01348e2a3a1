"""The labelling of whole faces that stands beside smooth borders, with the same parts as they have."""

import numpy as np

from ...geometry.groups import sums
from ...geometry.measures import face_areas
from ...kernels.arrays import Floats, Indices, Longs, Mask, indices_of, mask_of
from ...kernels.union_find import connected_labels
from .network import BorderNetwork

_MENDS = 3  # the times that a face may be given to a neighbour before its parts take their old faces back


def nearest_parts(network: BorderNetwork, part: Indices) -> Longs:
    """Each face goes to the part that has most of it, as given, unless that would divide a part or join two."""
    surface = network.surface
    embedding = surface.embedding

    # All faces but those that change, and their neighbours, are joined once.
    is_loose = np.append(part != network.part, np.zeros(embedding.n_holes, bool))
    is_loose[embedding.shores[network.darts >> 1]] = True
    is_open = is_loose.take(embedding.face)
    is_open = is_open[0::2] | is_open[1::2]
    left, right = embedding.shores.T
    is_shut = ~(is_open | embedding.boundary)
    n_blocks, block = connected_labels(embedding.n_faces, left[is_shut], right[is_shut])
    pairs = block[embedding.shores[indices_of(is_open & ~embedding.boundary)]]
    sizes = sums(block, face_areas(surface))
    old, new = np.empty((2, n_blocks), np.int64)
    old[block] = network.part
    new[block] = part

    n_mends = 0
    while True:
        is_stray = _strays(pairs, new, sizes)
        one, other = new[pairs.T]
        is_broken = np.bincount(new, minlength=len(network.part_areas)) == 0
        is_broken[new[pairs[(one != other) & (network.part_labels[one] == network.part_labels[other])]]] = True
        if not is_stray.any() and not is_broken.any():
            return new[block]
        n_mends += 1
        if n_mends <= _MENDS and is_stray.any():
            for stray, neighbour in (pairs.T, pairs.T[::-1]):
                joins = is_stray[stray] & ~is_stray[neighbour]
                new[stray[joins]] = new[neighbour[joins]]
        else:
            is_broken[new[is_stray]] = True
            goes_back = (new != old) & (is_broken[new] | is_broken[old])
            new = np.where(goes_back, old, new) if goes_back.any() else old


def _strays(pairs: Indices, part: Longs, sizes: Floats) -> Mask:
    """The blocks that are not in the largest connected piece of their part."""
    same = pairs[part[pairs[:, 0]] == part[pairs[:, 1]]]
    n_pieces, piece = connected_labels(len(part), *same.T)
    order = np.argsort(sums(piece, sizes)[piece], kind="stable")
    largest = np.empty(part.max() + 1, np.int64)
    largest[part[order]] = piece[order]  # of a part's, the last one stands
    return ~mask_of(largest[part], n_pieces)[piece]

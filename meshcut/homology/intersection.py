"""The intersection number of two even subgraphs over Z2."""

import numpy as np

from ..embedding import Embedding
from ..kernels.arrays import Mask


def intersection_parity(embedding: Embedding, a: Mask, b: Mask) -> int:
    """Push b to the left of each edge's even dart, so that the two meet only around vertices.

    There they cross once for each end of a that comes before an end of b, modulo 2. Every vertex has an even number of
    each, so the count can run on from one vertex to the next. On a shared edge, a comes first at exactly one end.
    """
    edges = embedding.graph.dart >> 1
    ends_of_a, ends_of_b = np.flatnonzero(a[edges]), np.flatnonzero(b[edges])
    return int(np.searchsorted(ends_of_a, ends_of_b).sum() + np.count_nonzero(a & b)) & 1

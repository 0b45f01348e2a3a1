"""The face width: the fewest vertices at which a non-contractible closed curve can meet a graph.

Such a curve runs from a vertex through a face to the next vertex. So it is a cycle of the *radial graph*, which joins
the middle of each face to its corners. In a triangulation it can follow the edges instead.
"""

import numpy as np

from ...embedding import Embedding, glue
from ...kernels.arrays import INDEX, indices_of
from ...kernels.stop import Stop
from .noncontractible import shortest_noncontractible


def _radial(embedding: Embedding) -> Embedding:
    """A quad around each inner edge, and a triangle on each edge of a hole, which stays."""
    darts = indices_of(embedding.face < embedding.n_faces)
    inward = np.full(len(embedding.face), -1, INDEX)  # by dart: the side from its head to the middle of its face
    inward[darts] = 2 * np.arange(len(darts), dtype=INDEX)  # the side after it runs on to the dart's tail
    rims = darts[inward[darts ^ 1] < 0]
    inward[rims ^ 1] = 2 * len(darts) + np.arange(len(rims), dtype=INDEX)  # the edge itself closes the triangle

    sides = inward[darts]
    successor = np.append(np.stack([sides + 1, inward[darts ^ 1]], axis=1), inward[rims])
    twin, opposite = np.full(len(successor), -1, INDEX), inward[embedding.next[darts]] + 1
    twin[sides] = opposite
    twin[opposite] = sides
    return glue(successor, twin)[0]


def fewest_crossed_faces(embedding: Embedding, stop: Stop) -> int:
    """The face width of an embedding that has a non-contractible cycle."""
    if (np.bincount(embedding.face)[: embedding.n_faces] <= 3).all():
        graph, steps = embedding, np.ones(embedding.n_edges)
    else:
        graph = _radial(embedding)
        steps = np.where(graph.boundary, 1.0, 0.5)
    cycle = shortest_noncontractible(graph, steps, stop)
    return 0 if cycle is None else round(steps[cycle >> 1].sum())  # None only after Ctrl-C

"""Distances along a surface, and labels that spread by them."""

import numpy as np

from ..geometry.groups import sums
from ..geometry.measures import face_areas, face_centroids
from ..kernels.arrays import INDEX, Array, Floats, Indices, Mask, indices_of
from ..kernels.search import Graph, shortest_paths
from ..kernels.union_find import connected_labels
from ..solvers.flow import graph_of
from ..surface import Surface
from .links import Links


def _with_diagonals(surface: Surface) -> tuple[Graph, Floats]:
    """The edges, and a straight line over each edge whose two faces unfold into a convex quadrilateral."""
    embedding, lengths = surface.embedding, surface.lengths
    edges = np.flatnonzero(~embedding.boundary & (lengths > 0))
    base = lengths[edges]

    def apex(darts: Array) -> tuple[Indices, Floats, Floats]:
        """The third vertex of each dart's face, and where it lies along and above the dart."""
        third = embedding.next[embedding.next[darts]]
        to_tail, to_head = lengths[third >> 1], lengths[embedding.next[darts] >> 1]
        along = (base**2 + to_tail**2 - to_head**2) / (2 * base)
        return embedding.tail[third], along, np.sqrt(np.maximum(to_tail**2 - along**2, 0))

    (left, x, y), (right, u, v) = apex(2 * edges), apex(2 * edges + 1)
    u = base - u
    crossing = x * v + u * y  # where the line meets the edge, times y + v
    convex = (crossing > 0) & (crossing < base * (y + v))
    graph = graph_of(
        embedding.n_vertices,
        np.append(embedding.tail[0::2], left[convex]),
        np.append(embedding.tail[1::2], right[convex]),
    )
    return graph, np.append(lengths, np.hypot(x - u, y + v)[convex])


def geodesic_distances(surface: Surface, sources: Array, radius: float = np.inf) -> Floats:
    """The distance of each vertex from the nearest source vertex; inf beyond `radius`.

    It is a few percent too long on an even mesh. Unlike the heat method it needs no factorisation, can stop
    at a radius, and is defined for every component and for faces without area.
    """
    graph, lengths = surface.cached("diagonals", lambda: _with_diagonals(surface))
    return shortest_paths(graph, lengths, sources, radius).distance


def face_steps(surface: Surface) -> Floats:
    """(E,): the way from centroid to centroid through the middle of each edge; inf on a boundary."""

    def measure() -> Floats:
        embedding = surface.embedding
        centroids = np.vstack([face_centroids(surface), np.full((embedding.n_holes, 3), np.inf)])
        middles = surface.points[embedding.ends.T].mean(axis=0)
        return np.linalg.norm(centroids[embedding.shores.T] - middles, axis=2).sum(axis=0)

    return surface.cached("face_steps", measure)


def face_distances(surface: Surface, steps: Floats, sources: Array) -> Floats:
    """The distance of each face from the nearest source face, by the given `face_steps`."""
    embedding = surface.embedding
    return shortest_paths(embedding.face_graph, steps, sources).distance[: embedding.n_faces]


def spread(surface: Surface, labels: Indices, steps: Floats) -> Indices:
    """Give each face labelled -1 the label that is nearest by `steps`, if it can reach any."""
    embedding = surface.embedding
    darts = shortest_paths(embedding.face_graph, steps, indices_of(labels >= 0)).dart
    darts = darts[darts >= 0]
    count, tree = connected_labels(len(labels), embedding.face[darts], embedding.face[darts ^ 1])
    label_of_tree = np.full(count, -1, INDEX)
    label_of_tree[tree[labels >= 0]] = labels[labels >= 0]
    return label_of_tree[tree]


def spread_by_cell(surface: Surface, links: Links, cells: Indices, seeds: Indices) -> Indices:
    """Seeds take the cells that they are in, and share one by distance. Each other cell goes whole to the nearest.

    Cells that no seed can reach keep -1.
    """
    steps = face_steps(surface).copy()
    steps[links.edge[links.between(cells)]] = np.inf
    labels = spread(surface, seeds, steps)
    unclaimed = np.flatnonzero(labels < 0)
    if len(unclaimed):
        piece = links.pieces(cells)[unclaimed]
        nearest = spread(surface, labels, face_steps(surface))[unclaimed]
        keys, pair = np.unique(piece.astype(np.int64) << 32 | (nearest + 1), return_inverse=True)
        winners = keys[largest_of_each(keys >> 32, sums(pair, face_areas(surface)[unclaimed]))]
        labels[unclaimed] = (winners & 0xFFFFFFFF)[np.searchsorted(winners >> 32, piece)] - 1
    return labels


def largest_of_each(group: Array, values: Array) -> Array:
    """For each group that occurs, in ascending order, the first index at which its value is largest."""
    top = np.full(group.max() + 1, -np.inf)
    np.maximum.at(top, group, values)
    winners = np.flatnonzero(values == top[group])
    return winners[np.unique(group[winners], return_index=True)[1]]


def mask_of_largest(pieces: Indices, among: Mask, areas: Floats) -> Mask:
    """The faces of the piece with the most area among some faces."""
    return pieces == np.bincount(pieces[among], areas[among]).argmax()

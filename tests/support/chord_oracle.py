"""A plain search over chords: points on every edge, all joined within each face. Its curves are real, so it bounds."""

from itertools import combinations

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra


def face_sides(surface):
    """(F, 3): the edges of each face."""
    edges, shores = np.nonzero(surface.edge_faces >= 0)
    return edges[np.argsort(surface.edge_faces[edges, shores], kind="stable")].reshape(-1, 3)


def rates_of(surface, weights, closed=()):
    """By face and by edge, as the docs define them."""
    sides = face_sides(surface)
    by_face = weights[sides].sum(axis=1) / surface.edge_lengths[sides].sum(axis=1)
    by_face[list(closed)] = np.inf
    beside = np.append(by_face, np.inf)[surface.edge_faces].min(axis=1)
    return by_face, np.minimum(weights / surface.edge_lengths, beside)


def weight_of(surface, result, weights, closed=()):
    """That of a result's tracks, step by step."""
    by_face, by_edge = rates_of(surface, weights, closed)
    row = {tuple(pair): e for e, pair in enumerate(surface.edges.tolist())}
    total = 0.0
    for track, line in zip(result.tracks, result.polylines, strict=True):
        for i, face in enumerate(track.faces):
            spanned = tuple(np.unique(track.supports[i : i + 2]).tolist())
            assert set(spanned) <= set(surface.faces[face].tolist())
            rate = by_edge[row[spanned]] if spanned in row else by_face[face]
            total += rate * np.linalg.norm(line[i + 1] - line[i])
    return total


class ChordGraph:
    """`classes` is an integer for each edge. A point counts as being at its edge's first vertex."""

    def __init__(self, surface, weights, classes=None, closed=(), k=6):
        n, edges = surface.n_vertices, surface.edges
        classes = np.zeros(len(edges), int) if classes is None else classes
        share = np.arange(1, k + 1)[:, None] / (k + 1)
        between = surface.vertices[edges[:, :1]] * (1 - share) + surface.vertices[edges[:, 1:]] * share
        points = np.vstack([surface.vertices, between.reshape(-1, 3)])
        home = np.append(np.arange(n), edges[:, 0].repeat(k))
        on_edge = np.column_stack([edges, n + np.arange(len(edges) * k).reshape(-1, k)])
        by_face, by_edge = rates_of(surface, weights, closed)

        links, rates = [], []
        for nodes, rate in ((on_edge, by_edge), (on_edge[face_sides(surface)].reshape(len(by_face), -1), by_face)):
            pairs = np.array(list(combinations(range(nodes.shape[1]), 2)))
            links.append(nodes[np.isfinite(rate)][:, pairs].reshape(-1, 2))
            rates.append(rate[np.isfinite(rate)].repeat(len(pairs)))
        links, rates = np.sort(np.vstack(links), axis=1), np.concatenate(rates)
        order = np.argsort(rates)
        first = order[np.unique(links[order] @ [len(points), 1], return_index=True)[1]]
        a, b = links[first].T
        cost = rates[first] * np.linalg.norm(points[a] - points[b], axis=1) + 1e-300

        class_of = np.zeros((n, n), int)
        class_of[edges[:, 0], edges[:, 1]] = class_of[edges[:, 1], edges[:, 0]] = classes
        voltage = class_of[home[a], home[b]]
        self.size, self.sheets = len(points), 1 << int(classes.max()).bit_length()
        self.roots = np.unique(a[voltage > 0])
        sheet = np.arange(self.sheets)[:, None]
        ends = (sheet * self.size + a).ravel(), ((sheet ^ voltage) * self.size + b).ravel()
        self.graph = coo_array((np.tile(cost, self.sheets), ends), shape=(self.sheets * self.size,) * 2).tocsr()

    def path(self, start, end):
        return dijkstra(self.graph, directed=False, indices=start)[end]

    def walks(self):
        """The lightest closed walk of each class."""
        distances = dijkstra(self.graph, directed=False, indices=self.roots).reshape(-1, self.sheets, self.size)
        return distances[np.arange(len(self.roots)), :, self.roots].min(axis=0)

    def sums(self):
        """The lightest sum of closed walks of each class."""
        best, classes = self.walks(), np.arange(self.sheets)
        for _ in range(self.sheets.bit_length()):
            best = (best + best[classes[:, None] ^ classes]).min(axis=1)
        return best

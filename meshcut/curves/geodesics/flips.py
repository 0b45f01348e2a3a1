"""potpourri3d's edge flips (Sharp and Crane, 2020), behind the checks and bounds that they need.

The solver takes an oriented manifold with no unused vertex and no flat face, and curves that never turn
straight back. It does not say whether it finished, it leaves a contractible loop as one edge run both ways,
and around a sharp tip it alternates between two such remnants for ever.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...embedding import slice_along
from ...geometry.slivers import plump_points
from ...kernels.arrays import INDEX, Array, Floats, Indices, Mask
from ...surface import Surface

_STEPS_A_FACE = 10  # a loop that sweeps over the whole mesh takes about one step a vertex
_PIN_GAP = 1e-5  # as a share of an edge
_CLOSE = 1e-9  # as a share of a curve's length


class Straightened(NamedTuple):
    points: Floats
    collapsed: bool = False
    converged: bool = True


def length_of(points: Floats) -> float:
    return float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())


def _is_retraced(points: Floats) -> bool:
    """Whether a closed polyline goes out and comes back the same way."""
    return bool(np.abs(points - points[::-1]).max() <= _CLOSE * length_of(points))


def _is_snagged(points: Floats) -> bool:
    """Whether a curve passes twice through a point. Flips cannot move a crossing off its vertex."""
    inner = points[:-1][np.diff(points, axis=0).any(axis=1)]
    return len(np.unique(inner, axis=0)) < len(inner)


def _distance_to_segment(points: Floats, start: Floats, end: Floats) -> Floats:
    along = end - start
    shares = ((points - start) @ along / (along @ along)).clip(0, 1)
    return np.linalg.norm(points - start - shares[:, None] * along, axis=1)


class _Solver:
    """The solver of one mesh."""

    def __init__(self, points: Floats, faces: Array) -> None:
        from potpourri3d import EdgeFlipGeodesicSolver

        # Far from the origin, its points would be too coarse to compare. There the shift is exact.
        self.origin = np.where(np.abs(points[0]) > 4 * np.ptp(points, axis=0).max(), points[0], 0.0)
        self.flips, self.n_faces = EdgeFlipGeodesicSolver(points - self.origin, faces), len(faces)

    def settle(self, line: Array, *, closed: bool) -> Straightened:
        """Run to a bound on the steps, and then a little further to see whether that was the end."""
        find = self.flips.find_geodesic_loop if closed else self.flips.find_geodesic_path_poly
        bound = _STEPS_A_FACE * (self.n_faces + len(line)) + 1000
        runs: list[Floats] = []
        for steps in range(bound, bound + 4):
            runs.append(find(line.tolist(), steps))
            if closed and _is_retraced(runs[-1]):
                return Straightened(self.origin + runs[-1], collapsed=True)
            if len(runs) == 2 and abs(length_of(runs[0]) - length_of(runs[1])) <= _CLOSE * length_of(runs[0]):
                return Straightened(self.origin + runs[0], converged=not _is_snagged(runs[0]))
        return Straightened(self.origin + min(runs, key=length_of), converged=False)


class Flipper:
    """Straightens curves on some faces, which include all at the curves. Vertices are the embedding's."""

    def __init__(self, surface: Surface, faces: Mask) -> None:
        embedding = surface.embedding
        part = slice_along(embedding, np.zeros(embedding.n_edges, bool), faces)  # which splits pinched vertices
        self.faces = part.embedding.tail[part.embedding.face_graph.dart[: 3 * part.embedding.n_faces]].reshape(-1, 3)
        self.points = plump_points(surface)[part.vertex_source]
        self.number = np.empty(embedding.n_vertices, INDEX)
        self.number[part.vertex_source] = np.arange(len(self.points))

    @cached_property
    def _solver(self) -> _Solver:
        return _Solver(self.points, self.faces)

    def path(self, line: Indices) -> Straightened:
        """A path between two different vertices."""
        return self._solver.settle(self.number[line], closed=False)

    def loop(self, line: Indices) -> Straightened:
        """A free loop, given with its first vertex repeated. It is `collapsed` if it comes back the way it went."""
        ring = self.number[line[:-1]]
        result = self._solver.settle(ring, closed=True)
        if (result.points == self.points[ring[0]]).all(axis=1).any() and not result.collapsed:
            # The solver looks at the bend at the first vertex only once a neighbour has moved.
            other = self._solver.settle(np.roll(ring, len(ring) // 2), closed=True)
            return min(result, other, key=lambda found: length_of(found.points))
        return result

    def pinned_loop(self, line: Indices) -> Straightened:
        """A loop that stays on its first vertex.

        The solver lets go of any curve that ends where it starts, so this one ends on a new vertex, a hair
        short of the pin on its last edge.
        """
        ring, n = self.number[line[:-1]], len(self.points)
        pin, last = ring[0], ring[-1]
        gap = _PIN_GAP * (self.points[last] - self.points[pin])
        points = np.vstack([self.points, self.points[pin] + gap])
        on_edge = np.isin(self.faces, (pin, last)).sum(axis=1) == 2
        split = self.faces[on_edge]
        faces = np.vstack([self.faces[~on_edge], *(np.where(split == end, n, split) for end in (pin, last))])
        result = _Solver(points, faces).settle(np.append(ring, n), closed=False)

        # Leave out the points that only the new vertex and its edges made.
        tied, hair = result.points, np.linalg.norm(gap)
        tied[np.linalg.norm(tied - points[pin], axis=1) < 10 * hair] = points[pin]
        for apex in points[np.setdiff1d(split, (pin, last))]:
            on_corner = (tied == apex).all(axis=1) | (tied == points[pin]).all(axis=1)
            tied = tied[on_corner | (_distance_to_segment(tied, points[n], apex) > _PIN_GAP * hair)]
        tied = np.vstack([tied[:-1][np.diff(tied, axis=0).any(axis=1)], points[pin]])
        if len(tied) == 1:
            return Straightened(tied[[0, 0]], collapsed=True)
        return Straightened(tied, converged=result.converged)

"""How much a conformal flattening of a cut surface shrinks each place, without flattening it.

A conformal map scales areas by exp(2u), where Δu is the curvature. Of all such maps, the one with u = 0 on the
seams distorts least (Springborn, Schröder and Pinkall). So u takes one sparse solve. It varies slowly, and a large
mesh is solved on patches of vertices.
"""

import numpy as np

from ...geometry.groups import means
from ...geometry.measures import face_areas, triangles
from ...kernels.arrays import INDEX, Array, Floats, Indices, Mask
from ...kernels.jit import loop
from ...kernels.search import shortest_paths
from ...surface import Surface

_PATCHES = 12_000  # a solve takes some hundredths of a second
_STEEPEST = 1e4  # the cotangent at which a sliver's angle is clipped
_LOOSEST = 1e-3  # the least conductance of a link, so that no scale is undefined


@loop
def _inherit(order: Indices, parent: Indices, patch: Indices) -> None:
    for vertex in order:
        if patch[vertex] < 0:
            patch[vertex] = patch[parent[vertex]]


def _patches(surface: Surface, areas: Array) -> Indices:
    """Each vertex's patch: the nearest of some sites that are spread by area, with one on every component."""
    embedding, n = surface.embedding, surface.embedding.n_vertices
    if n <= 2 * _PATCHES:
        return np.arange(n, dtype=INDEX)
    steps = np.cumsum(areas / (areas.sum() or 1.0) + 1 / n)
    firsts = np.unique(embedding.vertex_component, return_index=True)[1]
    sites = np.union1d(np.searchsorted(steps, np.random.default_rng(0).uniform(0, steps[-1], _PATCHES)), firsts)
    forest = shortest_paths(embedding.graph, surface.lengths, sites.astype(INDEX))
    patch = np.full(n, -1, INDEX)
    patch[sites] = np.arange(len(sites))
    _inherit(forest.order, embedding.tail[forest.dart], patch)
    return patch


def _corners(surface: Surface) -> tuple[Floats, Floats]:
    """(F, 3): the angle at each corner, and its cotangent."""
    points = surface.points[triangles(surface)]
    sides = np.roll(points, -1, axis=1) - points
    cosines = -np.einsum("fcx,fcx->fc", sides, np.roll(sides, 1, axis=1))
    sines = np.broadcast_to(2 * face_areas(surface)[:, None], cosines.shape)
    angles = np.arctan2(sines, cosines)
    angles += (np.pi - angles.sum(axis=1, keepdims=True)) / 3  # a face with a side of no length has no angles
    return angles, cosines / np.maximum(sines, np.maximum(np.abs(cosines) / _STEEPEST, np.finfo(float).tiny))


class ConformalScale:
    """The Poisson problem for u on one surface, to be solved for many sets of seams."""

    def __init__(self, surface: Surface) -> None:
        import scipy

        faces, n = triangles(surface), surface.embedding.n_vertices
        angles, cotangents = _corners(surface)
        areas = np.bincount(faces.ravel(), np.repeat(face_areas(surface) / 3, 3), n)
        self.patch = patch = _patches(surface, areas)
        self.areas = np.bincount(patch, areas)
        self.curvature = np.bincount(patch, 2 * np.pi - np.bincount(faces.ravel(), angles.ravel(), n))
        self.component = np.empty(len(self.areas), INDEX)
        self.component[patch] = surface.embedding.vertex_component

        tail, head = np.roll(faces, -1, axis=1).ravel(), np.roll(faces, 1, axis=1).ravel()
        across = np.flatnonzero(patch[tail] != patch[head])
        tail, head, conductance = tail[across], head[across], cotangents.ravel()[across] / 2
        if len(self.areas) < n:
            conductance *= _share_of_step(surface.points, patch, tail, head)
        links = scipy.sparse.csr_array((conductance, (patch[tail], patch[head])), (len(self.areas),) * 2)
        self.links = links + links.T
        if len(self.areas) < n or np.abs(cotangents).max() >= _STEEPEST / 2:
            # Between whole, sound triangles the negative weights are right, and the matrix is definite with them.
            self.links.data = np.maximum(self.links.data, _LOOSEST)
        self.laplacian = scipy.sparse.diags_array(self.links.sum(axis=1)) - self.links

    def area_ratios(self, on_seam: Mask) -> Floats:
        """For each patch, its area when flat over its area now, where each component keeps its whole area."""
        import scipy

        free = np.bincount(self.patch[on_seam], minlength=len(self.areas)) == 0
        u = np.zeros(len(free))
        if free.any():
            system = self.laplacian[free][:, free] + 1e-9 * scipy.sparse.eye_array(np.count_nonzero(free))
            options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
            u[free] = scipy.sparse.linalg.splu(system.tocsc(), **options).solve(-self.curvature[free])
        scale = np.exp(2 * u.clip(-300, 30))
        flat, whole = (np.bincount(self.component, areas) for areas in (self.areas * scale, self.areas))
        return scale * np.divide(whole, flat, out=np.ones(len(flat)), where=flat > 0)[self.component]


def _share_of_step(points: Floats, patch: Indices, tail: Array, head: Array) -> Floats:
    """How much of the way between its two patches' centres each edge goes: its share of a linear function's rise."""
    centres = means(patch, points)
    step = centres[patch[head]] - centres[patch[tail]]
    squared = np.maximum(np.vecdot(step, step), np.finfo(float).tiny)
    return (np.vecdot(points[head] - points[tail], step) / squared).clip(-1, 1)

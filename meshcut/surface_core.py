"""The package's own view of a `Surface`, which is not part of the public interface."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .embedding import Embedding, from_triangles
from .embedding.build import Numbering
from .errors import InputError
from .kernels.arrays import Array, Floats, Indices, Longs, Mask
from .kernels.jit import loop
from .reading.mesh import CleanMesh

T = TypeVar("T")


@loop
def _measure_edges(points: Floats, tail: Array, lengths: Floats) -> None:
    for e in range(len(lengths)):
        squared = 0.0
        for axis in range(3):
            gap = points[tail[2 * e], axis] - points[tail[2 * e + 1], axis]
            squared += gap * gap
        lengths[e] = np.sqrt(squared)


class GraphData(NamedTuple):
    """What a surface that is no triangle mesh may have beside its embedding. Pickles name this class."""

    vertices: Floats | None = None  # (V, 3)
    lengths: Floats | None = None  # (E,); by default Euclidean, or else 1
    nodes: tuple[Hashable, ...] | None = None


class SurfaceCore:
    """The embedding numbers vertices and faces in its own order, which `numbering` translates. Edges keep theirs."""

    _mesh: CleanMesh | None
    _graph: GraphData
    _cache: dict[Hashable, Any]

    @cached_property
    def _embedded(self) -> tuple[Embedding, Numbering]:
        mesh = self.mesh
        return from_triangles(mesh.faces, mesh.kept, mesh.twin, len(mesh.vertices))

    @cached_property
    def embedding(self) -> Embedding:
        return self._embedded[0]

    @cached_property
    def numbering(self) -> Numbering:
        return self._embedded[1]

    @cached_property
    def points(self) -> Floats:
        """(n, 3) by vertex of the embedding; zeros without coordinates."""
        return self.mesh.vertices.take(self.numbering.vertex_id, 0)

    @property
    def is_abstract(self) -> bool:
        """Whether it is anything but a triangle mesh in space."""
        return self._mesh is None

    @property
    def has_coordinates(self) -> bool:
        return self._mesh is not None or self._graph.vertices is not None

    @property
    def mesh(self) -> CleanMesh:
        if self._mesh is not None:
            return self._mesh
        if self.has_coordinates:
            raise InputError(
                "this needs triangles, and the surface keeps its polygons whole; "
                "meshcut.load((surface.vertices, surface.faces)) divides them"
            )
        raise InputError("this needs a mesh with coordinates, and an embedded graph has none; use meshcut.load")

    @cached_property
    def lengths(self) -> Floats:
        """`edge_lengths`, in the writable form that kernels take."""
        if self._graph.lengths is not None:
            return self._graph.lengths
        if not self.has_coordinates:
            return np.ones(self.embedding.n_edges)
        lengths = np.empty(self.embedding.n_edges)
        _measure_edges(self.points, self.embedding.tail.view(np.uint32), lengths)
        return lengths

    @property
    def reversed_edges(self) -> Mask:
        """The edges whose first dart runs from `edges[e, 1]` to `edges[e, 0]`."""
        u, v = self.numbering.vertex_id[self.embedding.ends].T
        return u > v

    def cached(self, key: Hashable, make: Callable[[], T]) -> T:
        """`make()`, kept under a key for later calls."""
        if key not in self._cache:
            self._cache[key] = make()
        return self._cache[key]

    def pairs(self, edges: Array | slice) -> Longs:
        """Some rows of `edges`, without building them all."""
        u, v = self.numbering.vertex_id[self.embedding.ends[edges]].T
        return np.stack([np.minimum(u, v), np.maximum(u, v)], axis=1, dtype=np.int64)

    def walk_vertices(self, darts: Indices) -> Longs:
        """The user's index of the tail of each dart."""
        return self.numbering.vertex_id[self.embedding.tail[darts]].astype(np.int64)

    def embedded_vertices(self, vertices: Array | slice) -> Indices:
        """The embedding's vertices for the user's, following stitches; -1 for an unused one."""
        return self.numbering.vertex_of[vertices if self._mesh is None else self._mesh.vertex_alias[vertices]]

    def by_face(self, values: Array) -> Array:
        """Signed values over the embedding's faces, in the user's order; -1 for a dropped face."""
        return np.append(values, values.dtype.type(-1))[self.numbering.face_of]

    def by_vertex(self, values: Array) -> Array:
        """Signed values over the embedding's vertices, in the user's order; -1 for an unused vertex."""
        return np.append(values, values.dtype.type(-1))[self.embedded_vertices(slice(None))]

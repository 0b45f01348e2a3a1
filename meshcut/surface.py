"""`Surface`: an embedding with its coordinates and the user's indices, and `load`, which makes one."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from .embedding import Embedding, from_triangles
from .embedding.build import Numbering
from .embedding.rotation import from_rotation
from .errors import InputError
from .kernels.arrays import INDEX, Array, Floats, Indices, Longs, Mask, read_only
from .kernels.jit import loop
from .reading.mesh import CleanMesh, Repair
from .repair import read
from .typing import MeshLike, Rotation

T = TypeVar("T")


@loop
def _measure_edges(points: Floats, tail: Array, lengths: Floats) -> None:
    for e in range(len(lengths)):
        squared = 0.0
        for axis in range(3):
            gap = points[tail[2 * e], axis] - points[tail[2 * e + 1], axis]
            squared += gap * gap
        lengths[e] = np.sqrt(squared)


class Surface:
    """An immutable oriented surface. Make one with `load` or `Surface.from_rotation_system`.

    Pass it to several functions instead of the file or arrays: it keeps what they can share.
    """

    # The package's own view of a surface, which is not part of the public interface. The embedding numbers
    # vertices and faces in its own order, which `numbering` translates; edge e is row e of `edges` in both.
    embedding: Embedding
    numbering: Numbering
    points: Floats  # (n, 3) by vertex of the embedding; zeros for an abstract graph
    _mesh: CleanMesh | None
    _cache: dict[Hashable, Any]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        raise InputError("a Surface is made by meshcut.load(source) or Surface.from_rotation_system(rotation)")

    @classmethod
    def _assemble(cls, embedding: Embedding, numbering: Numbering, mesh: CleanMesh | None) -> "Surface":
        surface = object.__new__(cls)
        points = np.zeros((embedding.n_vertices, 3)) if mesh is None else mesh.vertices.take(numbering.vertex_id, 0)
        vars(surface).update(embedding=embedding, numbering=numbering, points=points, _mesh=mesh, _cache={})
        return surface

    @classmethod
    def from_rotation_system(cls, rotation: Rotation) -> "Surface":
        """An abstract graph, embedded on the closed surface that its rotation system defines.

        Every edge has length 1, so pass an array as `weights`. The cut and cycle solvers take such a surface; functions
        that need geometry refuse it.

        Parameters
        ----------
        rotation : list or dict
            `rotation[v]` lists the neighbours of vertex v in counterclockwise order, for v in 0..n-1. A loop is listed
            twice. To say which entries are the two ends of one edge, write them as `(neighbour, key)` with the same
            key. Without keys, a vertex's loop entries pair up first with second, third with fourth; and parallel edges
            pair the first entry at one end with the last at the other, as if drawn side by side.

        Returns
        -------
        Surface
            It has no coordinates: `vertices` is zeros, and `faces` is a tuple of vertex cycles.

        Examples
        --------
        >>> k7 = [[(v + step) % 7 for step in (1, 3, 2, 6, 4, 5)] for v in range(7)]
        >>> Surface.from_rotation_system(k7).genus
        1
        """
        embedding = from_rotation(rotation)
        vertices, faces = (np.arange(embedding.n_vertices, dtype=INDEX), np.arange(embedding.n_faces, dtype=INDEX))
        return cls._assemble(embedding, Numbering(vertices, faces, vertices, faces), None)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("a Surface is immutable; load the changed mesh as a new one")

    def __reduce__(self) -> tuple[Any, ...]:
        embedding = self.embedding
        bare = Embedding(*embedding.darts, embedding.n_vertices, embedding.n_faces, embedding.n_holes)
        return Surface._assemble, (bare, self.numbering, self._mesh)

    def __repr__(self) -> str:
        name = f"{self.name!r}, " if self.name else ""
        repairs = f", repairs={[repair.kind for repair in self.repairs]}" if self.repairs else ""
        return (
            f"Surface({name}vertices={self.n_vertices}, faces={self.n_faces}, genus={self.genus}, "
            f"boundaries={self.n_boundaries}, components={self.n_components}{repairs})"
        )

    @property
    def vertices(self) -> Floats:
        """(V, 3): the input's vertices in its order, used or not, then any that repairs made."""
        return read_only(self.points if self._mesh is None else self._mesh.vertices)

    @cached_property
    def faces(self) -> Any:
        """(F, 3): the input's triangles in its order, dropped ones too. For an abstract graph, vertex cycles."""
        if self._mesh is not None:
            return read_only(self._mesh.faces)
        first, _, dart = self.embedding.face_graph
        return tuple(np.split(read_only(self.embedding.tail[dart].astype(np.int64)), first[1:-1]))

    @cached_property
    def edges(self) -> Longs:
        """(E, 2): the vertices of each edge, the lower index first. Weights and edge masks follow this order."""
        return read_only(self.pairs(slice(None)))

    @cached_property
    def edge_faces(self) -> Longs:
        """(E, 2): the faces to the left and the right of the way from `edges[e, 0]` to `edges[e, 1]`; -1 for a hole."""
        shores = self.embedding.shores
        names = np.append(self.numbering.face_id, np.full(self.n_boundaries, -1))
        return read_only(names[np.where(self.reversed_edges[:, None], shores[:, ::-1], shores)].astype(np.int64))

    @property
    def edge_lengths(self) -> Floats:
        """(E,): the Euclidean length of each edge."""
        return read_only(self.lengths)

    @property
    def n_vertices(self) -> int:
        return len(self.numbering.vertex_of)

    @property
    def n_faces(self) -> int:
        return len(self.numbering.face_of)

    @property
    def genus(self) -> int:
        """The number of handles, summed over the components."""
        return self.embedding.genus

    @property
    def n_boundaries(self) -> int:
        return self.embedding.n_holes

    @property
    def n_components(self) -> int:
        return self.embedding.n_components

    @property
    def boundaries(self) -> list[Longs]:
        """The vertices around each hole, in order."""
        embedding = self.embedding
        holes = range(embedding.n_faces, embedding.n_faces + embedding.n_holes)
        return [self.walk_vertices(embedding.face_darts(hole)) for hole in holes]

    @property
    def face_components(self) -> Longs:
        """(F,): the component of each face; -1 for a dropped one."""
        return self.by_face(self.embedding.face_component).astype(np.int64)

    @property
    def repairs(self) -> tuple[Repair, ...]:
        """What `load` changed, with counts and indices; empty for a clean mesh."""
        return () if self._mesh is None else self._mesh.repairs

    @property
    def vertex_map(self) -> Longs:
        """(V,): the input vertex that each vertex is, or was split from."""
        return read_only(self.mesh.vertex_map)

    @property
    def polygon_map(self) -> Longs:
        """(F,): the input polygon that each triangle is a part of."""
        return read_only(self.mesh.polygon_map)

    @property
    def name(self) -> str:
        return "" if self._mesh is None else self._mesh.name

    # What follows serves the package.

    @property
    def is_abstract(self) -> bool:
        return self._mesh is None

    @property
    def mesh(self) -> CleanMesh:
        if self._mesh is None:
            raise InputError("this needs a mesh with coordinates, and a rotation system has none; use meshcut.load")
        return self._mesh

    @cached_property
    def lengths(self) -> Floats:
        """`edge_lengths`, in the writable form that kernels take."""
        if self._mesh is None:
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


def surface_of(mesh: CleanMesh) -> Surface:
    """The surface of a mesh that is known to be clean."""
    return Surface._assemble(*from_triangles(mesh.faces, mesh.kept, mesh.twin, len(mesh.vertices)), mesh)


def load(source: MeshLike, *, weld: bool = True, strict: bool = False) -> Surface:
    """Read a mesh, stitch its seams and repair it into an oriented manifold.

    Face i and vertex i of the input are face i and vertex i in every result.

    Parameters
    ----------
    source : MeshLike
        The path of a mesh file (OBJ, PLY, STL, OFF, glTF and others; docs/reading.md lists them), a Trimesh, a Scene,
        PyVista's PolyData, a pair `(vertices, faces)` or a `CutMesh`. A `Surface` is returned as it is.
    weld : bool, default True
        Stitch seams. With False they stay open.
    strict : bool, default False
        Make repairs errors. Otherwise they raise one `MeshcutWarning` and are listed in `Surface.repairs`.

    Returns
    -------
    Surface
        Pass it to several functions: it keeps what they can share.

    Raises
    ------
    TopologyError
        If the surface is not orientable.

    Examples
    --------
    >>> load(([[0, 0, 0], [1, 0, 0], [0, 1, 0]], [[0, 1, 2]]))
    Surface(vertices=3, faces=1, genus=0, boundaries=1, components=1)
    """
    if isinstance(source, Surface):
        return source
    if isinstance(inner := getattr(source, "surface", None), Surface):
        return inner
    return surface_of(read(source, weld=weld, strict=strict))

"""`Surface`: an embedding with its coordinates and the user's indices, and `load`, which makes one."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, cast

import numpy as np

from .embedding import Embedding, from_triangles
from .embedding.build import Numbering, numbering_of
from .embedding.rotation import from_darts, from_rotation
from .errors import InputError
from .kernels.arrays import INDEX, Array, Floats, Longs, indices_of, read_only
from .reading.graphs import from_networkx, is_networkx
from .reading.mesh import CleanMesh, Repair
from .repair import read
from .surface_core import GraphData, SurfaceCore
from .typing import EdgeWeight, GraphLike, MeshLike, Numbers, Polygons, Rotation


class Surface(SurfaceCore):
    """An immutable oriented surface: a triangle mesh, a mesh of polygons, or an embedded graph.

    Make one with `load`, `Surface.from_polygons`, `Surface.from_networkx` or `Surface.from_rotation_system`. Pass it to
    several functions instead of the file or arrays: it keeps what they can share. It can be pickled, its arrays are
    read-only, and threads may share it.

    Attributes
    ----------
    vertices : (V, 3) array of float
        The input's vertices in its order, used or not, then any that repairs made. Zeros without coordinates.
    faces : (F, 3) array of int, or tuple of arrays
        The input's triangles in its order, dropped ones too. For polygons and graphs, the vertices around each face.
    edges : (E, 2) array of int
        The vertices of each edge, the lower index first. Weights and edge masks follow this order.
    edge_faces : (E, 2) array of int
        The faces to the left and the right of the way from `edges[e, 0]` to `edges[e, 1]`; -1 for a hole.
    edge_lengths : (E,) array of float
        What `weights="length"` means: Euclidean lengths, a networkx graph's weights, or else 1.
    nodes : tuple
        The name of each vertex: a networkx graph's nodes, or else the indices.
    dual : Surface
        The dual graph, whose vertex f is face f and whose edge e crosses edge e.
    n_vertices, n_faces : int
        V and F.
    genus : int
        The number of handles, summed over the components.
    n_boundaries : int
        The number of holes.
    n_components : int
        The number of connected pieces.
    boundaries : list of arrays of int
        The vertices around each hole, in order.
    face_components : (F,) array of int
        The component of each face; -1 for a dropped one.
    repairs : tuple
        What `load` changed; each has `kind`, `count`, `element` and `indices`. Empty for a clean mesh.
    vertex_map : (V,) array of int
        The input vertex that each vertex is, or was split from.
    polygon_map : (F,) array of int
        The input polygon that each face is, or is a part of.
    name : str
        The mesh's name, which is its file's if it has one.
    unit : float or None
        The millimetres in one unit of the coordinates, as a 3MF, DAE or glTF file has it. None if it is not known.
    """

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        raise InputError(
            "a Surface is made by meshcut.load(source), Surface.from_polygons(polygons), "
            "Surface.from_networkx(graph) or Surface.from_rotation_system(rotation)"
        )

    @classmethod
    def _assemble(
        cls, embedding: Embedding, numbering: Numbering, mesh: CleanMesh | None, graph: GraphData | None = None
    ) -> "Surface":
        surface, graph = object.__new__(cls), graph or GraphData()
        vertices = graph.vertices if mesh is None else mesh.vertices
        points = np.zeros((embedding.n_vertices, 3)) if vertices is None else vertices.take(numbering.vertex_id, 0)
        vars(surface).update(embedding=embedding, numbering=numbering, points=points)
        vars(surface).update(_mesh=mesh, _graph=graph, _cache={})
        return surface

    @classmethod
    def from_polygons(cls, polygons: Polygons, vertices: Sequence[Numbers] | Array | None = None) -> "Surface":
        """A surface whose faces are whole polygons, so that no answer uses a diagonal.

        Polygons are glued where they list the same two vertices, and a side that no other shares lies on a hole. Those
        that run against their neighbours are reversed, with a warning.

        Parameters
        ----------
        polygons : (F, k) array of int, or list of lists
            The vertices around each face, at least three.
        vertices : (V, 2) or (V, 3) array of float, optional
            With coordinates, edges have their Euclidean lengths and `show` draws results. Without, each has length 1.

        Returns
        -------
        Surface
            Face i is polygon i. Functions that need triangles take it only if all polygons are, and have coordinates.

        Raises
        ------
        InputError
            If an edge has three polygons, or polygons touch at a vertex only.
        TopologyError
            If the surface is not orientable.

        Examples
        --------
        >>> len(Surface.from_polygons([[0, 1, 2, 3], [1, 0, 4]]).edges)
        6
        """
        from .repair.whole_polygons import checked_polygons, embed_polygons, triangle_mesh

        given = checked_polygons(polygons, vertices)
        if given.vertices is not None and given.sizes.max() == 3:
            return surface_of(triangle_mesh(given, given.vertices))
        return cls._assemble(*embed_polygons(given), None, GraphData(given.vertices))

    @classmethod
    def from_networkx(cls, graph: GraphLike, *, weight: EdgeWeight = "weight") -> "Surface":
        """A planar graph, with each component on a sphere.

        Parameters
        ----------
        graph : networkx.Graph, MultiGraph or PlanarEmbedding
            A `PlanarEmbedding` keeps its faces, and any other graph gets those of some drawing in the plane.
        weight : str, callable or None, default "weight"
            The attribute that holds an edge's length, or `weight(u, v, attributes)`. An edge without it has length 1.

        Returns
        -------
        Surface
            Vertex i is `nodes[i]`, in the graph's order, and the edges have its order too. It has no coordinates.

        Raises
        ------
        TopologyError
            If the graph is not planar. `Surface.from_rotation_system` takes any graph with its embedding.

        Examples
        --------
        >>> import networkx
        >>> Surface.from_networkx(networkx.cycle_graph("abc")).nodes
        ('a', 'b', 'c')
        """
        nodes, darts, lengths = from_networkx(graph, weight)
        degree = np.array([len(row) for row in darts])
        used = indices_of(degree > 0)
        embedding = from_darts(degree[used], np.fromiter(chain.from_iterable(darts), INDEX))
        numbering = numbering_of(used, len(nodes), embedding.n_faces)
        return cls._assemble(embedding, numbering, None, GraphData(lengths=lengths, nodes=nodes))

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
            pair the first entry at one end with the last at the other, as if drawn side by side. A networkx
            `PlanarEmbedding` is read as by `Surface.from_networkx`.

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
        if is_networkx(rotation, "PlanarEmbedding"):
            return cls.from_networkx(cast(GraphLike, rotation))
        _refuse_networkx(rotation, "a rotation system")
        embedding = from_rotation(rotation)
        vertices = np.arange(embedding.n_vertices, dtype=INDEX)
        return cls._assemble(embedding, numbering_of(vertices, len(vertices), embedding.n_faces), None)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("a Surface is immutable; load the changed mesh as a new one")

    def __reduce__(self) -> tuple[Any, ...]:
        embedding = self.embedding
        bare = Embedding(*embedding.darts, embedding.n_vertices, embedding.n_faces, embedding.n_holes)
        return Surface._assemble, (bare, self.numbering, self._mesh, self._graph if self.is_abstract else None)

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
        vertices = self._graph.vertices if self._mesh is None else self._mesh.vertices
        return read_only(np.zeros((self.n_vertices, 3)) if vertices is None else vertices)

    @cached_property
    def faces(self) -> Any:
        """(F, 3): the input's triangles in its order, dropped ones too. For polygons and graphs, vertex cycles."""
        if self._mesh is not None:
            return read_only(self._mesh.faces)
        first, _, dart = self.embedding.face_graph
        corners, bounds = read_only(self.walk_vertices(dart)), first.tolist()
        return tuple(
            corners[bounds[face] : bounds[face + 1]] if face >= 0 else corners[:0]
            for face in self.numbering.face_of.tolist()
        )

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
        """(E,): the Euclidean length of each edge; for a graph, its weight or 1."""
        return read_only(self.lengths)

    @cached_property
    def nodes(self) -> tuple[Hashable, ...]:
        """The name of each vertex: a networkx graph's nodes, or else the indices."""
        return self._graph.nodes or tuple(range(self.n_vertices))

    @cached_property
    def dual(self) -> "Surface":
        """The dual graph (section 2.3), without coordinates. Its edge e crosses edge e, and has the same length.

        Its vertex f is face f, and its face v is vertex v. Hole h becomes its vertex `n_faces + h`, so it is closed.
        """
        embedding, numbering = self.embedding, self.numbering
        holes = np.arange(embedding.n_holes, dtype=INDEX)
        swapped = Numbering(
            vertex_id=np.append(numbering.face_id, self.n_faces + holes),
            face_id=numbering.vertex_id,
            vertex_of=np.append(numbering.face_of, embedding.n_faces + holes),
            face_of=numbering.vertex_of,
        )
        return Surface._assemble(embedding.dual, swapped, None, GraphData(lengths=self.lengths))

    @property
    def n_vertices(self) -> int:
        """The number of vertices, used or not."""
        return len(self.numbering.vertex_of if self._mesh is None else self._mesh.vertices)

    @property
    def n_faces(self) -> int:
        """The number of faces, dropped ones too."""
        return len(self.numbering.face_of if self._mesh is None else self._mesh.faces)

    @property
    def genus(self) -> int:
        """The number of handles, summed over the components."""
        return self.embedding.genus

    @property
    def n_boundaries(self) -> int:
        """The number of holes."""
        return self.embedding.n_holes

    @property
    def n_components(self) -> int:
        """The number of connected pieces."""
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
        return read_only(np.arange(self.n_vertices) if self._mesh is None else self._mesh.vertex_map)

    @property
    def polygon_map(self) -> Longs:
        """(F,): the input polygon that each face is, or is a part of."""
        return read_only(np.arange(self.n_faces) if self._mesh is None else self._mesh.polygon_map)

    @property
    def name(self) -> str:
        """The mesh's name, which is its file's if it has one."""
        return "" if self._mesh is None else self._mesh.name

    @property
    def unit(self) -> float | None:
        """The millimetres in one unit of the coordinates, as a 3MF, DAE or glTF file has it; None if it is unknown."""
        return None if self._mesh is None else self._mesh.attributes.provenance.unit


def _refuse_networkx(source: object, wanted: str) -> None:
    if is_networkx(source):
        raise InputError(f"a networkx graph is not {wanted}; pass meshcut.Surface.from_networkx(graph)")


def surface_of(mesh: CleanMesh) -> Surface:
    """The surface of a mesh that is known to be clean."""
    return Surface._assemble(*from_triangles(mesh.faces, mesh.kept, mesh.twin, len(mesh.vertices)), mesh)


def deferred_surface(mesh: CleanMesh) -> Surface:
    """The same, with its embedding made when it is first asked for. Saving the parts of a cut never asks."""
    surface = object.__new__(Surface)
    vars(surface).update(_mesh=mesh, _graph=GraphData(), _cache={})
    return surface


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
    _refuse_networkx(source, "a mesh")
    return surface_of(read(source, weld=weld, strict=strict))

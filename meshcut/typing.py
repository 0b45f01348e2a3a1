"""The types of the public signatures, for annotating programs that use meshcut.

Meshes and results are described by what they have, so that this module needs neither trimesh nor PyVista.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence, Set
from os import PathLike
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray


class _HasFaces(Protocol):
    """A `Surface` or a Trimesh."""

    @property
    def vertices(self) -> Any: ...
    @property
    def faces(self) -> Any: ...


class _HasSurface(Protocol):
    """A `CutMesh`."""

    @property
    def surface(self) -> _HasFaces: ...


class _HasSceneGraph(Protocol):
    """A trimesh Scene."""

    @property
    def geometry(self) -> Any: ...
    @property
    def graph(self) -> Any: ...


class _HasPoints(Protocol):
    """A PyVista PolyData."""

    @property
    def points(self) -> Any: ...
    @property
    def faces(self) -> Any: ...


class _HasIsDirected(Protocol):
    """A networkx graph."""

    def is_directed(self) -> bool: ...


class _HasEdgeMask(Protocol):
    """`Curves` or a `Cut`."""

    @property
    def edge_mask(self) -> NDArray[np.bool_]: ...


class _HasCollapsed(Protocol):
    """`Geodesics`."""

    @property
    def collapsed(self) -> NDArray[np.bool_]: ...


class _HasTunnelLoop(Protocol):
    """A `Handle`."""

    @property
    def tunnel_loop(self) -> _HasEdgeMask: ...


class _HasLabels(Protocol):
    """A `Cut` or a `Segmentation`."""

    @property
    def labels(self) -> NDArray[Any]: ...


class _HasBorders(Protocol):
    """A `Segmentation`."""

    @property
    def borders(self) -> _HasEdgeMask: ...


Index: TypeAlias = int | np.integer[Any]
Indices: TypeAlias = Sequence[Index] | NDArray[np.integer[Any]]
Numbers: TypeAlias = Sequence[float] | NDArray[np.number[Any]]

FilePath: TypeAlias = str | PathLike[str]
MeshLike: TypeAlias = FilePath | _HasFaces | _HasSurface | _HasSceneGraph | _HasPoints | Sequence[ArrayLike]
"""A path, `Surface`, `CutMesh`, Trimesh, Scene, PolyData or `(vertices, faces)`."""
Rotation: TypeAlias = Sequence[Sequence[Any] | NDArray[Any]] | Mapping[int, Sequence[Any]] | NDArray[Any]
"""For each vertex, its neighbours or `(neighbour, key)` pairs in counterclockwise order."""
Polygons: TypeAlias = Sequence[Indices] | NDArray[np.integer[Any]]
"""For each face, the vertices around it."""
GraphLike: TypeAlias = _HasIsDirected
"""A networkx `Graph`, `MultiGraph` or `PlanarEmbedding`."""
EdgeWeight: TypeAlias = Hashable | Callable[[Any, Any, dict[str, Any]], float] | None
"""The attribute of a networkx graph's edges that is their weight, or a function of an edge's ends and attributes."""

Point: TypeAlias = Numbers
"""Three coordinates."""
Pick: TypeAlias = Index | Point
"""A vertex, or a point that snaps to the surface."""
Picks: TypeAlias = Sequence[Pick] | NDArray[np.number[Any]]
Tips: TypeAlias = Literal["auto"] | Index | Picks
"""Which slits a disk gets: enough, so many, or one to each pick."""
Seeds: TypeAlias = Index | Indices | Set[int] | NDArray[np.bool_]
"""An index, indices or a mask."""
SeedSets: TypeAlias = Sequence[Seeds] | NDArray[np.integer[Any]] | NDArray[np.bool_]
"""One seed for each label."""
Labels: TypeAlias = Indices | NDArray[np.bool_] | _HasLabels | str
"""One integer for each face or vertex, a result that has them, or the name of an attribute of the mesh."""
Probabilities: TypeAlias = Sequence[Numbers] | NDArray[np.number[Any]]
"""For each face or vertex, a row with a column for each label."""

CycleLike: TypeAlias = _HasEdgeMask | Indices | Sequence[Indices] | NDArray[np.bool_]
"""`Curves`, a loop of vertices (k,), vertex pairs (k, 2) or a mask over the edges."""
WalkLike: TypeAlias = _HasEdgeMask | Indices
"""A closed sequence of vertices, which may repeat, or `Curves` with one loop."""
CurvesLike: TypeAlias = CycleLike | _HasCollapsed | _HasTunnelLoop | _HasBorders | _HasSurface | Sequence["CurvesLike"]
"""A cycle, any result that has curves, or a list of those."""
ResultLike: TypeAlias = CurvesLike | Seeds | Numbers | Sequence["ResultLike"] | Mapping[str, "ResultLike"]
"""What can be drawn or saved: results, labels, seeds, edges and values, and lists and dicts of them."""

WeightKind: TypeAlias = Literal["length", "unit", "concavity", "convexity", "crease", "parts"]
Weights: TypeAlias = WeightKind | Numbers | Sequence[Numbers] | NDArray[np.bool_]
"""A named weight, an array over `surface.edges`, or a cost for each length at each vertex."""

On: TypeAlias = Literal["faces", "vertices"]
CutMethod: TypeAlias = Literal["auto", "flow", "cover", "crossing"]
ClassMethod: TypeAlias = Literal["auto", "cover", "crossing", "milp"]
GlobalMethod: TypeAlias = Literal["auto", "contraction", "cover", "crossing"]
SegmentMethod: TypeAlias = Literal["auto", "learned", "necks", "creases"]
CycleKind: TypeAlias = Literal["nonseparating", "noncontractible"]
Borders: TypeAlias = Literal["edges", "smooth", "flat"]
PickMode: TypeAlias = Literal["seeds", "plane", "path", "loop", "girth", "handles"]
RemovalMode: TypeAlias = Literal["shortest", "fill", "sever"]

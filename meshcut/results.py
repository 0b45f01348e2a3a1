"""What the public functions return. Results are frozen and picklable, and their arrays are read-only."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from .kernels.arrays import Array, Floats, Longs, Mask, read_only
from .repair.pieces import in_order, split_parts, without_uv

if TYPE_CHECKING:
    from trimesh import Scene, Trimesh
    from trimesh.path import Path3D

    from .surface import Surface


def _freeze(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return read_only(value)
    return [_freeze(item) for item in value] if isinstance(value, list) else value


def _rebuild(kind: type, values: dict[str, Any]) -> Any:
    return kind(**values)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The base of all results."""

    def __post_init__(self) -> None:
        for entry in fields(self):
            object.__setattr__(self, entry.name, _freeze(getattr(self, entry.name)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (type(self), {entry.name: getattr(self, entry.name) for entry in fields(self)})

    if not TYPE_CHECKING:  # a type checker would take any name for an attribute

        def __getattribute__(self, name: str) -> Any:
            """A list or a dict is handed out as a copy, so that changing it leaves the result whole."""
            value = object.__getattribute__(self, name)
            return value.copy() if type(value) in (list, dict) and name != "__dict__" else value


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Track(Result):
    """A curve across faces, as places on the surface. It runs straight from each place to the next, in one face.

    A place is a weighted mean of vertices: of one at a vertex, of two on an edge, and of three inside a face. The
    other shares are exactly 0. A loop repeats its first place. A track fits every surface with the same faces.
    """

    supports: Longs  # (n, 3) the vertices of each place, by falling share; one with no share repeats the first
    shares: Floats  # (n, 3) their weights, which sum to 1
    faces: Longs  # (n - 1,) the face of each step; either one for a step along an edge
    sides: tuple[int, int] | None = None  # for a border, the labels to its left and its right

    @property
    def closed(self) -> bool:
        """Whether it is a loop."""
        same = np.array_equal(self.supports[0], self.supports[-1]) and np.array_equal(self.shares[0], self.shares[-1])
        return same and len(self.faces) > 0

    def at(self, values: Array) -> Array:
        """Values by vertex, interpolated at each place. Those of `surface.vertices` are the polyline."""
        return np.einsum("nk,nk...->n...", self.shares, np.asarray(values)[self.supports])

    def __repr__(self) -> str:
        return f"Track(steps={len(self.faces)}, closed={self.closed})"


def _path_of(polylines: list[Floats]) -> "Path3D":
    import trimesh

    entities, points, start = [], [np.zeros((0, 3))], 0
    for line in polylines:
        closed = len(line) > 2 and np.array_equal(line[0], line[-1])
        size = len(line) - closed
        entities.append(trimesh.path.entities.Line(start + np.arange(len(line)) % size))
        points.append(line[:size])
        start += size
    return trimesh.path.Path3D(entities=entities, vertices=np.vstack(points), process=False)


def _proof(exact: bool, lower_bound: float) -> str:
    return "exact" if exact else f"not exact, lower_bound={lower_bound:.6g}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Curves(Result):
    """Loops and paths on a surface.

    With `on == "faces"` they run along `edges`, between faces. With `on == "vertices"` they sever `edges` and
    run through the dual: `loops` and `paths` then list faces, and `polylines` join the edges' midpoints, or
    follow the geodesics that a mesh was cut along.

    A single closed walk (`connected=True`) may use an edge twice. `edges` then lists it twice, `weight` counts
    it twice, and `edge_mask` leaves it out, so that the mask is an even subgraph in the walk's class.

    With `smooth` set, the curves run across faces, and `tracks`, `polylines`, `length` and `weight` are theirs.
    `edges`, `edge_mask`, `loops`, `paths` and a cut's `labels` are then the nearest answer along edges.
    """

    weight: float  # under the weights that were asked for
    edges: Longs  # (k, 2) vertex pairs
    edge_indices: Longs  # (k,) the rows of `surface.edges` that they are
    edge_mask: Mask  # (E,)
    loops: list[Longs]  # the first vertex is not repeated
    paths: list[Longs]
    polylines: list[Floats]  # the points of the loops, with the first repeated, then of the paths
    exact: bool  # whether `weight` is proved to be the minimum
    lower_bound: float  # no answer is lighter; equal to `weight` if exact
    method: str  # the solver that ran
    on: str = "faces"
    smooth: bool = False  # whether the curves run across faces
    tracks: list[Track] = field(default_factory=list)  # if smooth, the places of each of `polylines`

    @property
    def length(self) -> float:
        """The Euclidean length of the curves, whatever the weights."""
        return float(sum(np.linalg.norm(np.diff(line, axis=0), axis=1).sum() for line in self.polylines))

    def to_path(self) -> "Path3D":
        """The curves as a trimesh `Path3D`, one entity each."""
        return _path_of(self.polylines)

    def _summary(self) -> str:
        paths = f", paths={len(self.paths)}" if self.paths else ""
        smooth = "smooth, " if self.smooth else ""
        return (
            f"weight={self.weight:.6g}, loops={len(self.loops)}{paths}, edges={len(self.edges)}, "
            f"method={self.method!r}, {smooth}{_proof(self.exact, self.lower_bound)}"
        )

    def __repr__(self) -> str:
        return f"Curves({self._summary()})"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Cut(Curves):
    """Curves that divide a surface in two."""

    labels: Array  # int32 by face or vertex: 0 on the source's side, 1 on the sink's, -1 if dropped or unused
    flow: Floats | None = None  # (E,) the flow that proves the cut minimal; filled by `min_cut(certify=True)`

    def __repr__(self) -> str:
        zeros, ones = (np.count_nonzero(self.labels == label) for label in (0, 1))
        return f"Cut({self._summary()}, {self.on}={zeros}|{ones})"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Handle(Result):
    """The two loops of one handle."""

    handle_loop: Curves  # around the material: it bounds inside the solid
    tunnel_loop: Curves  # around the opening: it bounds outside the solid

    def __repr__(self) -> str:
        return f"Handle(handle_loop={self.handle_loop.weight:.6g}, tunnel_loop={self.tunnel_loop.weight:.6g})"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Geodesics(Result):
    """Curves that run straight across faces: one for each loop, then each path, that was straightened."""

    polylines: list[Floats]  # a loop repeats its first point
    lengths: Floats
    collapsed: Mask  # the loops that slid off to a point
    converged: Mask  # False where straightening stopped before the curve was a geodesic
    tracks: list[Track] = field(default_factory=list)  # what is cut along, if known; under a tape, the section
    areas: Floats | None = None  # for a girth, the area that each curve encloses in its plane
    centers: Floats | None = None  # (n, 3) the centroid of that area
    normals: Floats | None = None  # (n, 3) the unit normal of that plane

    @property
    def smooth(self) -> bool:
        """True: the curves run across faces."""
        return True

    @property
    def length(self) -> float:
        """The total length."""
        return float(self.lengths.sum())

    def to_path(self) -> "Path3D":
        """The curves as a trimesh `Path3D`, without those that collapsed."""
        return _path_of([line for line, gone in zip(self.polylines, self.collapsed, strict=True) if not gone])

    def __repr__(self) -> str:
        collapsed = f", collapsed={int(self.collapsed.sum())}" if self.collapsed.any() else ""
        return f"Geodesics(length={self.length:.6g}, curves={len(self.polylines)}{collapsed})"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Segmentation(Result):
    """A label for each face, or for each vertex."""

    labels: Array  # int32 by face, or by vertex if `on` says so; -1 if dropped or unused
    borders: Curves  # the edges between labels
    energy: float | None = None  # what `refine_labels` minimised: the cost of the changes, and of the borders
    energy_bound: float | None = None  # no labelling has less energy

    @property
    def on(self) -> str:
        return self.borders.on

    @property
    def smooth(self) -> bool:
        """Whether the borders run across faces. `labels` are then the nearest labelling of whole faces."""
        return self.borders.smooth

    @property
    def n_parts(self) -> int:
        """The number of different labels."""
        return len(np.unique(self.labels[self.labels != -1]))

    @property
    def weight(self) -> float:
        return self.borders.weight

    @property
    def exact(self) -> bool:
        return self.borders.exact

    @property
    def lower_bound(self) -> float:
        return self.borders.lower_bound

    def __repr__(self) -> str:
        return f"Segmentation(parts={self.n_parts}, weight={self.weight:.6g}, {_proof(self.exact, self.lower_bound)})"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CutMesh(Result):
    """A mesh after surgery. Every function that takes a surface takes it too."""

    mesh: "Trimesh"
    surface: "Surface"  # the same faces in the same order, with no vertex doubled for a texture's sake
    vertex_map: Longs  # for each vertex of `mesh`, the input surface's vertex
    face_map: Longs  # for each face of `mesh`, the input surface's face; -1 for a cap
    seams: Curves  # where the input surface was cut
    face_parts: Longs | None = None  # for each face, its part; None if the parts are the components
    part_labels: Longs | None = None  # for each part, its label, if the cut was made by labels

    @property
    def part_of_face(self) -> Longs:
        """(F,): the index in `parts` of each face."""
        return in_order(self.surface.face_components) if self.face_parts is None else self.face_parts

    @property
    def parts(self) -> "list[Trimesh]":
        """The connected pieces of `mesh`, in the order of their first faces. A capped solid has its cavities."""
        return self.surface.cached("parts", lambda: split_parts(self.surface.mesh, self.part_of_face))

    @property
    def plain_parts(self) -> "list[Trimesh]":
        """`parts` without the input's UVs and textures, so that no vertex is doubled along a UV seam."""
        return self.surface.cached("plain parts", lambda: split_parts(without_uv(self.surface.mesh), self.part_of_face))

    def to_scene(self) -> "Scene":
        """The parts as a trimesh `Scene`."""
        from trimesh import Scene

        return Scene({f"part_{i}": part for i, part in enumerate(self.parts)})

    def __repr__(self) -> str:
        surface = self.surface
        return (
            f"CutMesh(parts={self.part_of_face.max() + 1}, faces={surface.n_faces}, genus={surface.genus}, "
            f"boundaries={surface.n_boundaries}, seams={self.seams.weight:.6g})"
        )

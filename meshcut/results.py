"""What the public functions return. Results are frozen and picklable, and their arrays are read-only."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from .joints import Joint, Sockets, found_caps, joints_of
from .kernels.arrays import Array, Floats, Longs, Mask, distinct, read_only
from .reading.convert import to_trimesh
from .reading.mesh import Attributes
from .repair.pieces import face_pieces, split_parts, without_uv

if TYPE_CHECKING:
    from trimesh import Scene, Trimesh
    from trimesh.path import Path3D

    from .surface import Surface

R = TypeVar("R", bound="Result")


class Deferred:
    """The value of a result's field, which is made when it is first read."""

    def __init__(self, make: Callable[[], Any]) -> None:
        self._make = make

    def value(self) -> Any:
        made = vars(self)
        return made["made"] if "made" in made else made.setdefault("made", self._make())  # one value for all threads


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
            object.__setattr__(self, entry.name, _freeze(object.__getattribute__(self, entry.name)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (type(self), {entry.name: getattr(self, entry.name) for entry in fields(self)})

    if not TYPE_CHECKING:  # a type checker would take any name for an attribute

        def __getattribute__(self, name: str) -> Any:
            """A list or a dict is handed out as a copy, so that changing it leaves the result whole."""
            value = object.__getattribute__(self, name)
            if type(value) is Deferred:
                return value.value()
            return value.copy() if type(value) in (list, dict) and name != "__dict__" else value


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Track(Result):
    """A curve across faces, as places on the surface. It runs straight from each place to the next, in one face.

    A place is a weighted mean of vertices: of one at a vertex, of two on an edge, and of three inside a face. The
    other shares are exactly 0. A loop repeats its first place. A track fits every surface with the same faces.

    Attributes
    ----------
    supports : (n, 3) int array
        The vertices of each place, by falling share. One with no share repeats the first.
    shares : (n, 3) float array
        Their weights, which sum to 1.
    faces : (n - 1,) int array
        The face of each step; either one for a step along an edge.
    sides : (int, int) or None
        For a border, the labels to its left and its right.
    """

    supports: Longs
    shares: Floats
    faces: Longs
    sides: tuple[int, int] | None = None

    @property
    def closed(self) -> bool:
        """Whether it is a loop."""
        same = np.array_equal(self.supports[0], self.supports[-1]) and np.array_equal(self.shares[0], self.shares[-1])
        return same and len(self.faces) > 0

    def at(self, values: Array) -> Array:
        """Values by vertex, interpolated at each place.

        Parameters
        ----------
        values : (V, ...) array
            A row for each vertex. `surface.vertices` gives the polyline.

        Returns
        -------
        (n, ...) array
        """
        return np.einsum("nk,nk...->n...", self.shares, np.asarray(values)[self.supports])

    def __repr__(self) -> str:
        return f"Track(steps={len(self.faces)}, closed={self.closed})"


def changed(result: R, **values: Any) -> R:
    """As `dataclasses.replace`, but what is deferred stays so."""
    own = {entry.name: object.__getattribute__(result, entry.name) for entry in fields(result)}
    return type(result)(**own | values)


def trimesh_when_read(vertices: Floats, faces: Longs, attributes: Attributes) -> tuple[Any, Longs]:
    """As `to_trimesh`, for `CutMesh.mesh`. Importing trimesh takes longer than all the rest of a short run."""
    if attributes.corner_uv is not None:  # vertices may be doubled
        return to_trimesh(vertices, faces, attributes, cut=True)
    return Deferred(lambda: to_trimesh(vertices, faces, attributes, cut=True)[0]), np.arange(len(vertices))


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

    Attributes
    ----------
    weight : float
        Under the weights that were asked for.
    edges : (k, 2) int array
        Vertex pairs.
    edge_indices : (k,) int array
        The rows of `surface.edges` that they are.
    edge_mask : (E,) bool array
        The same, as a mask over `surface.edges`.
    loops : list of int arrays
        The vertices of each closed curve. The first is not repeated.
    paths : list of int arrays
        The vertices of each open curve.
    polylines : list of (n, 3) arrays
        The points of the loops, with the first repeated, then of the paths.
    exact : bool
        Whether `weight` is proved to be the minimum.
    lower_bound : float
        No answer is lighter. It equals `weight` if exact.
    method : str
        The solver that ran.
    on : {"faces", "vertices"}
        What the curves run between.
    smooth : bool
        Whether the curves run across faces.
    tracks : list of Track
        If smooth, the places on the surface of each of `polylines`.
    are_borders : bool
        Whether they are the borders of a `Segmentation`, whose parts `straighten` keeps.
    """

    weight: float
    edges: Longs
    edge_indices: Longs
    edge_mask: Mask
    loops: list[Longs]
    paths: list[Longs]
    polylines: list[Floats]
    exact: bool
    lower_bound: float
    method: str
    on: str = "faces"
    smooth: bool = False
    tracks: list[Track] = field(default_factory=list)
    are_borders: bool = False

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
    """Curves that divide a surface in two. It has all that `Curves` has.

    Attributes
    ----------
    labels : (F,) or (V,) int32 array
        0 on the source's side, 1 on the sink's, and -1 for a dropped face or an unused vertex.
    flow : (E,) array or None
        The flow that proves the cut minimal, from `min_cut(certify=True)`.
    """

    labels: Array
    flow: Floats | None = None

    def __repr__(self) -> str:
        zeros, ones = (np.count_nonzero(self.labels == label) for label in (0, 1))
        return f"Cut({self._summary()}, {self.on}={zeros}|{ones})"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Handle(Result):
    """The two loops of one handle.

    Attributes
    ----------
    handle_loop : Curves
        Around the material: it bounds inside the solid.
    tunnel_loop : Curves
        Around the opening: it bounds outside the solid.
    """

    handle_loop: Curves
    tunnel_loop: Curves

    def __repr__(self) -> str:
        return f"Handle(handle_loop={self.handle_loop.weight:.6g}, tunnel_loop={self.tunnel_loop.weight:.6g})"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Geodesics(Result):
    """Curves that run straight across faces: one for each loop, then each path, that was straightened.

    Attributes
    ----------
    polylines : list of (k, 3) arrays
        The points of each curve. A loop repeats its first.
    lengths : (n,) array
        The length of each.
    collapsed : (n,) bool array
        The loops that slid off to a point.
    converged : (n,) bool array
        False where the search stopped before the curve had settled.
    tracks : list of Track
        What is cut along, if known. Under a tape, that is the section.
    areas : (n,) array or None
        For a girth, the area that each curve encloses in its plane.
    centers : (n, 3) array or None
        The centroid of that area.
    normals : (n, 3) array or None
        The unit normal of that plane.
    """

    polylines: list[Floats]
    lengths: Floats
    collapsed: Mask
    converged: Mask
    tracks: list[Track] = field(default_factory=list)
    areas: Floats | None = None
    centers: Floats | None = None
    normals: Floats | None = None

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
    """A label for each face, or for each vertex.

    Attributes
    ----------
    labels : (F,) or (V,) int32 array
        By face, or by vertex if `on` says so. A dropped face or an unused vertex has -1.
    borders : Curves
        The curves between labels.
    energy : float or None
        What `refine_labels` minimised: the cost of the changes, and of the borders.
    energy_bound : float or None
        No labelling has less energy.
    minus_one_is_label : bool
        Whether -1 was given as a label, so that it counts as a part.
    """

    labels: Array
    borders: Curves
    energy: float | None = None
    energy_bound: float | None = None
    minus_one_is_label: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.borders.are_borders:
            object.__setattr__(self, "borders", replace(self.borders, are_borders=True))

    @property
    def on(self) -> str:
        """What the labels are of: "faces" or "vertices"."""
        return self.borders.on

    @property
    def smooth(self) -> bool:
        """Whether the borders run across faces. `labels` are then the nearest labelling of whole faces."""
        return self.borders.smooth

    @property
    def n_parts(self) -> int:
        """The number of different labels, with those of smooth parts that hold no whole face."""
        labels = {label for track in self.borders.tracks for label in track.sides or ()}
        labels.update(distinct(self.labels).tolist())
        return len(labels if self.minus_one_is_label else labels - {-1})

    @property
    def weight(self) -> float:
        """That of the borders."""
        return self.borders.weight

    @property
    def exact(self) -> bool:
        """Whether the labelling is proved optimal."""
        return self.borders.exact

    @property
    def lower_bound(self) -> float:
        """That of the borders."""
        return self.borders.lower_bound

    def __repr__(self) -> str:
        return f"Segmentation(parts={self.n_parts}, weight={self.weight:.6g}, {_proof(self.exact, self.lower_bound)})"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CutMesh(Result):
    """A mesh after surgery. Every function that takes a surface takes it too.

    Attributes
    ----------
    mesh : trimesh.Trimesh
        All parts in one mesh, with the input's UVs, colours and attributes.
    surface : Surface
        The same faces in the same order, with no vertex doubled for a texture's sake.
    vertex_map : (V,) int array
        For each vertex of `mesh`, the input surface's vertex.
    face_map : (F,) int array
        For each face of `mesh`, the input surface's face; -1 for a cap.
    seams : Curves
        Where the input surface was cut.
    face_parts : (F,) int array or None
        For each face, its part; None if the parts are the components. Read `part_of_face`, which covers both.
    part_labels : int array or None
        For each part, its label, if the cut was made by labels.
    face_caps : (F,) int array or None
        For each face, its cap; None if there is none, or they were not stored. `cap_of_face` covers all.
    sockets : Sockets or None
        Where sockets were sunk, if dowels were asked for. Read `joints`, each of which has its own.
    """

    mesh: "Trimesh"
    surface: "Surface"
    vertex_map: Longs
    face_map: Longs
    seams: Curves
    face_parts: Longs | None = None
    part_labels: Longs | None = None
    face_caps: Longs | None = None
    sockets: Sockets | None = None

    @property
    def part_of_face(self) -> Longs:
        """(F,): the index in `parts` of each face."""
        if self.face_parts is not None:
            return self.face_parts
        return self.surface.cached("pieces", lambda: face_pieces(self.surface.mesh)).copy()

    @property
    def cap_of_face(self) -> Longs:
        """(F,): the number of each face's cap, or -1 on the input's faces. Both sides of a joint have the same."""
        if self.face_caps is not None:
            return self.face_caps
        mesh, is_cap = self.surface.mesh, self.face_map < 0
        return read_only(self.surface.cached("caps", lambda: found_caps(mesh, is_cap, self.part_of_face)))

    @property
    def joints(self) -> list[Joint]:
        """A `Joint` for each cap between two different parts, in the order of those."""

        def measured() -> list[Joint]:
            mesh = self.surface.mesh
            return joints_of(mesh.vertices, mesh.faces, self.cap_of_face, self.part_of_face, self.sockets)

        return list(self.surface.cached("joints", measured))

    @property
    def parts(self) -> "list[Trimesh]":
        """The connected pieces of `mesh`, in the order of their first faces. A capped solid has its cavities."""
        mesh = self.surface.mesh
        return self.surface.cached("parts", lambda: split_parts(mesh, mesh.attributes, self.part_of_face))

    @property
    def plain_parts(self) -> "list[Trimesh]":
        """`parts` without the input's UVs and textures, so that no vertex is doubled along a UV seam."""
        mesh, plain = self.surface.mesh, without_uv(self.surface.mesh.attributes)
        return self.surface.cached("plain parts", lambda: split_parts(mesh, plain, self.part_of_face))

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

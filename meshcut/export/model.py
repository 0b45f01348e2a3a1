"""What a mesh file holds in any format: the mesh, with labels as attributes and colours, and curves."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..errors import warn
from ..geometry.triangles import normals
from ..kernels.arrays import Array, Floats, Longs, Mask, distinct
from ..reading.convert import material_colors, with_column
from ..reading.mesh import Attributes
from ..results import CutMesh
from ..safe_write.names import one_line
from ..scene.layers import Labels, Lines
from ..scene.palette import AREAS
from ..surface import Surface

FORMATS_WITH_CAPS = (".ply", ".vtp")  # they hold the number of each face's cap


@dataclass(frozen=True)
class Model:
    surface: Surface
    vertices: Floats
    faces: Longs  # the surface's, but for dropped ones, which are made to load as dropped again
    attributes: Attributes  # their provenance has the names of the labels that are written
    cut: bool  # it must load still open
    part_names: Sequence[str] = ("part_0",)  # of each part, or of the whole mesh
    names: dict[int, str] = field(default_factory=dict)  # of the values of `face_groups`, if the user gave any
    lines: list[Lines] = field(default_factory=list)
    groups: Labels | None = None  # the labels that a format with groups of faces should group by
    label: str | None = None  # the attribute that holds those, or the first labels
    colored_on: str | None = None  # what the labels that gave the colours are over; the other colours only echo them
    part_of_face: Longs | None = None  # if it is a CutMesh
    cap_of_face: Longs | None = None  # if that has caps

    @property
    def kept(self) -> Mask:
        return self.surface.mesh.kept

    @property
    def kept_faces(self) -> Longs:
        return self.faces if self.kept.all() else self.faces[self.kept]

    @property
    def face_fields(self) -> dict[str, Array]:
        """The attributes of the faces, for one of `FORMATS_WITH_CAPS`."""
        return with_cap_numbers(self.attributes, self.cap_of_face).face_data

    @property
    def has_labels(self) -> bool:
        """Whether there are groups other than its parts."""
        return self.groups is not None and not self.is_pieces

    @property
    def is_pieces(self) -> bool:
        return self.part_of_face is not None

    @property
    def face_groups(self) -> Array:
        """For each face, its value in `groups`; 0 if there are none."""
        if self.groups is None or self.label is None:
            return np.zeros(len(self.faces), np.int32)
        return self.attributes.face_data[self.label]

    def name_of(self, value: int) -> str:
        """The name of one of `face_groups`."""
        return self.names.get(value, f"{'part' if self.groups is None else self.groups.name}_{value}")

    def label_table(self, attribute: str, values: list[int]) -> list[tuple[int, str, tuple[float, ...]]]:
        """Each of some values of an attribute, with a name and a colour. Negative ones mean none, and are clear."""
        known, rows = self.attributes.provenance.table(attribute), []
        for value in values:
            name, color = known[value][2:] if value in known else ("", ())
            usual_name = f"label_{value}" if value >= 0 else "none"
            usual_color = (*(channel / 255 for channel in AREAS[value % len(AREAS)]), 1.0) if value >= 0 else (0.0,) * 4
            rows.append((value, one_line(name) or usual_name, color or usual_color))
        return rows

    @property
    def has_curves(self) -> bool:
        """Whether there are curves that the labels do not show already as their borders."""
        n_borders = int(self.groups is not None and self.groups.border is not None)
        return len(self.lines) > n_borders and any(line.polylines for line in self.lines)

    @property
    def is_plain(self) -> bool:
        """Whether it has no colours or materials, which marking curves would hide."""
        return is_plain(self.attributes)

    def flat_colors(self) -> tuple[str | None, Array]:
        """For a format with one set of colours and no textures: "faces", "vertices" or None, and the colours."""
        attributes = self.attributes
        if attributes.vertex_colors is not None and self.colored_on != "faces":
            return "vertices", attributes.vertex_colors
        colors = material_colors(attributes) if attributes.face_colors is None else attributes.face_colors
        return (None, np.zeros((0, 4), np.uint8)) if colors is None else ("faces", colors)

    def corner_normals(self) -> Array | None:
        """(F, 3, 3): the file's normals, if it had any. A corner without one gets its face's."""
        given = self.attributes.corner_normals
        if given is None:
            return None
        own = normals(self.vertices, self.faces).astype(given.dtype)[:, None]
        return np.where(given.any(axis=2, keepdims=True), given, own)

    def curve_marks(self) -> Array:
        """For each vertex, the number of the result whose curves run through it or nearest to it, or -1."""
        from scipy.spatial import KDTree

        marks, used = np.full(len(self.vertices), -1, np.int32), np.unique(self.faces)
        tree = KDTree(self.vertices[used]) if any(line.walks is None for line in self.lines) else None
        for number, line in enumerate(self.lines):
            if line.walks:
                marks[np.concatenate(line.walks)] = number
            elif line.polylines and tree is not None:
                marks[used[tree.query(np.vstack(line.polylines))[1]]] = number
        return marks

    def indexed_curves(self) -> tuple[Floats, list[list[Longs]]]:
        """The points of curves that are no vertices, and each result's walks through the vertices and then those."""
        points, walks, n_points = [np.zeros((0, 3))], [], len(self.vertices)
        for line in self.lines:
            own = list(line.walks or ())
            for polyline in line.polylines if line.walks is None else ():
                size = len(polyline) - (len(polyline) > 2 and np.array_equal(polyline[0], polyline[-1]))
                own.append(n_points + np.arange(len(polyline)) % max(size, 1))
                points.append(polyline[:size])
                n_points += size
            walks.append([walk for walk in own if len(walk) > 1])
        return np.vstack(points), walks

    def warn_of_lost_curves(self, name: str) -> None:
        """For a format without lines."""
        if self.has_curves:
            warn(f"{name} holds no curves, so they are left out; save as .obj, or `cut_open` along them first")


def numbered(values: Array) -> tuple[Array, Longs]:
    """The different values in order, and each one's place among them. Labels come in runs, so few are sorted."""
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    found = distinct(values[starts])
    return found, np.searchsorted(found, values[starts]).repeat(np.diff(starts, append=len(values)))


def numbered_colors(colors: Array) -> tuple[Array, Longs]:
    """The same for (n, 4) bytes."""
    codes, which = numbered(np.ascontiguousarray(colors, np.uint8).view("<u4")[:, 0])
    return codes.view(np.uint8).reshape(-1, 4), which


def numeric(data: dict[str, Array], format_name: str) -> dict[str, Array]:
    """The attributes that are numbers, with at most two dimensions. The others are left out with a warning."""
    found = {}
    for name, values in data.items():
        if values.dtype.kind in "biuf" and values.size:
            found[str(name)] = values.reshape(len(values), -1) if values.ndim > 2 else values
        else:
            warn(f"{format_name} holds only numbers, so the attribute {name!r} is left out; save as .json to keep it")
    return found


def with_cap_numbers(attributes: Attributes, cap_of_face: Longs | None) -> Attributes:
    if cap_of_face is None:
        return attributes
    return replace(attributes, face_data=with_column(attributes.face_data, "cap", cap_of_face.astype(np.int32)))


def caps_if_any(pieces: CutMesh) -> Longs | None:
    return pieces.cap_of_face if (pieces.face_map < 0).any() else None


def is_plain(attributes: Attributes) -> bool:
    return attributes.vertex_colors is None and attributes.face_colors is None and not attributes.materials

"""What a mesh file holds in any format: the mesh, with labels as attributes and colours, and curves."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import warn
from ..kernels.arrays import Array, Floats, Longs
from ..reading.convert import material_colors, recalled, with_column
from ..reading.mesh import Attributes, CleanMesh
from ..reading.places import first_equal
from ..repair.redundant_faces import collapsed
from ..safe_write.names import part_names
from ..scene.layers import Labels, Layers, Lines, color_slots, layers_of, piece_labels
from ..scene.palette import AREAS, PLAIN, opaque
from ..surface import Surface

LABEL = "label"
_SPLITS = ("nonmanifold_edges", "pinched_vertices")  # repairs that stitching would partly undo


@dataclass(frozen=True)
class Model:
    surface: Surface
    vertices: Floats
    faces: Longs  # the surface's, but for dropped ones, which are made to load as dropped again
    attributes: Attributes
    lines: list[Lines]
    cut: bool  # it must load still open
    groups: Labels | None  # the labels that a format with groups of faces should group by
    label: str | None  # the attribute that holds those, or the first labels
    colored_on: str | None  # what the labels that gave the colours are over; the other colours only echo them
    part_of_face: Longs | None  # if it is a CutMesh
    names: dict[int, str]  # of the values of `face_groups`, as far as they have any
    part_names: list[str]  # of each part, or of the whole mesh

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

    @property
    def has_curves(self) -> bool:
        """Whether there are curves that the labels do not show already as their borders."""
        n_borders = int(self.groups is not None and self.groups.border is not None)
        return len(self.lines) > n_borders and any(line.polylines for line in self.lines)

    @property
    def is_plain(self) -> bool:
        """Whether it has no colours or materials, which marking curves would hide."""
        return _is_plain(self.attributes)

    def flat_colors(self) -> tuple[str | None, Array]:
        """For a format with one set of colours and no textures: "faces", "vertices" or None, and the colours."""
        attributes = self.attributes
        if attributes.vertex_colors is not None and self.colored_on != "faces":
            return "vertices", attributes.vertex_colors
        colors = material_colors(attributes) if attributes.face_colors is None else attributes.face_colors
        return (None, np.zeros((0, 4), np.uint8)) if colors is None else ("faces", colors)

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


def numeric(data: dict[str, Array], format_name: str) -> dict[str, Array]:
    """The attributes that are numbers, with at most two dimensions. The others are left out with a warning."""
    found = {}
    for name, values in data.items():
        if values.dtype.kind in "biuf" and values.size:
            found[str(name)] = values.reshape(len(values), -1) if values.ndim > 2 else values
        else:
            warn(f"{format_name} holds only numbers, so the attribute {name!r} is left out; save as .json to keep it")
    return found


def _is_plain(attributes: Attributes) -> bool:
    return attributes.vertex_colors is None and attributes.face_colors is None and not attributes.materials


def model_of(source: Any, result: Any, names: dict[int, str]) -> Model:
    """Labels replace the mesh's look with their colours. Pieces keep it, and are coloured if it has none."""
    layers = layers_of(source, (result,))
    shown, mesh = layers.shown, layers.shown.mesh
    attributes = recalled(source, mesh) if shown is layers.surface else mesh.attributes
    labellings = _labellings(layers)
    for number, labels in enumerate(labellings):
        attributes = _with_labels(attributes, mesh, f"{LABEL}_{number}" if number else LABEL, labels)
    several_cuts = bool(layers.labels) and layers.painted is None
    groups = painted = labellings[0] if labellings and not several_cuts else None
    label = LABEL if labellings else None
    part_of_face = None if layers.pieces is None else layers.pieces.part_of_face
    of_parts = [names.get(0, "part_0") if groups is None else "part_0"]
    if layers.pieces is not None:
        of_parts = part_names(layers.pieces, names if groups is None else {})
        names = dict(enumerate(of_parts)) if names and groups is None else names
    if groups is None and part_of_face is not None and part_of_face.any():
        groups = piece_labels(shown, layers.pieces)
        label = "piece" if LABEL in attributes.face_data or LABEL in attributes.vertex_data else LABEL
        attributes = _with_labels(attributes, mesh, label, groups)
        has_look = attributes.corner_uv is not None or any(group.material for group in attributes.groups)
        painted = groups if _is_plain(attributes) and not has_look else None
    if painted is not None:
        attributes = _recolored(attributes, mesh, painted.on, color_slots(shown, painted))

    return Model(
        surface=shown,
        vertices=mesh.vertices,
        faces=_with_dropped_attached(mesh),
        attributes=attributes,
        lines=layers.lines if shown is layers.surface else [replace(line, walks=None) for line in layers.lines],
        cut=mesh.cut or any(repair.kind in _SPLITS for repair in shown.repairs),
        groups=groups,
        label=label,
        colored_on=None if painted is None else painted.on,
        part_of_face=part_of_face,
        names=names,
        part_names=of_parts,
    )


def _labellings(layers: Layers) -> list[Labels]:
    """All labels over the surface that is written, those that give the colours first."""
    ordered = sorted(layers.labels, key=lambda labels: labels is not layers.painted)
    return [layers.carried(labels) for labels in ordered + _seed_labels(layers)]


def _with_dropped_attached(mesh: CleanMesh) -> Longs:
    """The faces, in which the indices show why each dropped one was dropped, or it would load as a piece.

    Positions alone may show it, as in an STL file. A repeated face takes the vertices of its kept copy, and a
    collapsed one names a vertex twice.
    """
    if mesh.kept.all():
        return mesh.faces
    faces, place = mesh.faces.copy(), first_equal(mesh.vertices)[mesh.faces]
    order = np.argsort(~mesh.kept, kind="stable")
    copy = np.empty(len(faces), np.int64)
    copy[order] = order[first_equal(np.sort(place[order], axis=1))]
    dropped = np.flatnonzero(~mesh.kept & ~collapsed(faces))
    corner = (place[dropped, :, None] == place[copy[dropped], None, :]).argmax(axis=2)
    faces[dropped] = np.take_along_axis(faces[copy[dropped]], corner, axis=1)
    return faces


def _seed_labels(layers: Layers) -> list[Labels]:
    """Seed i has label i."""
    found = []
    for on, size in (("faces", layers.surface.n_faces), ("vertices", layers.surface.n_vertices)):
        values = np.full(size, -1, np.int32)
        for label, seed in enumerate(layers.seeds):
            values[seed.indices if seed.on == on else []] = label
        found += [Labels("seed", on, values)] if any(seed.on == on for seed in layers.seeds) else []
    return found


def _on_both(mesh: CleanMesh, on: str, values: Array) -> tuple[Array, Array]:
    """Values by face and by vertex. A face takes what most corners have, a vertex its first face's."""
    if on == "vertices":
        a, b, c = values[mesh.faces.T]
        return np.where(mesh.kept, np.where(b == c, b, a), -1).astype(values.dtype), values
    first = np.full(len(mesh.vertices), len(values))
    np.minimum.at(first, mesh.faces[mesh.kept].ravel(), np.flatnonzero(mesh.kept).repeat(3))
    return values, np.append(values, values.dtype.type(-1))[first[mesh.vertex_alias]]


def _with_labels(attributes: Attributes, mesh: CleanMesh, name: str, labels: Labels) -> Attributes:
    by_face, by_vertex = _on_both(mesh, labels.on, labels.values.astype(np.int32))
    return replace(
        attributes,
        face_data=with_column(attributes.face_data, name, by_face),
        vertex_data=with_column(attributes.vertex_data, name, by_vertex),
    )


def _recolored(attributes: Attributes, mesh: CleanMesh, on: str, slots: Longs) -> Attributes:
    colors = opaque(np.array([*AREAS, PLAIN]))
    by_face, by_vertex = _on_both(mesh, on, slots)
    groups = tuple(group._replace(material="") for group in attributes.groups)
    bare = replace(attributes, corner_uv=None, materials=(), face_material=None, groups=groups)
    return replace(bare, face_colors=colors[by_face], vertex_colors=colors[by_vertex])

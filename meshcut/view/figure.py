"""What a view shows, in the picture and the plot alike: coloured triangles, strokes, a legend."""

from dataclasses import dataclass, replace
from itertools import count, cycle
from typing import NamedTuple

import numpy as np

from ..geometry.vectors import norms
from ..kernels.arrays import Array, Floats, Longs, Mask, mask_of
from ..results import CutMesh
from ..scene.layers import Labels, Layers, Lines, Seeds, color_slots, lines_of, piece_labels, steps_of
from ..scene.palette import AREAS, INK, PLAIN, SEEDS, Color, area_slots, mark_color
from .color_scale import appearance_by_value, limits_of, ticks_of
from .render_mesh import (
    RenderMesh,
    border_segments,
    pulled_apart,
    render_mesh_of,
    segments_along,
    segments_shifted,
    split_between_vertices,
)
from .subdivision import subdivided, subdivision_of

COLORS = (*AREAS, *SEEDS, PLAIN)  # what `Figure.paint` indexes
BARE = COLORS.index(PLAIN)  # the paint through which the mesh's own colours show
MOST_DOTS = 12  # a seed of more faces than this is large enough to see
_MOST_PARTS = 16  # in the legend
HAIRLINE, BORDER, CURVE, DOT = 1.5, 3.5, 4.5, 11.0  # widths in pixels, in a picture of the default size
_OUTLINE, _MOST_OUTLINED = 0.8, 5000  # the width of whole polygons' edges, and the most polygons that get them
FAINT = 0.26  # the opacity of a hidden stretch


class Entry(NamedTuple):
    """A row of the legend."""

    name: str
    value: str
    color: Color
    shape: str  # "area", "line", "dot" or "bar"
    ticks: tuple[str, ...] = ()  # along a colour bar


class Stroke(NamedTuple):
    """Lines or dots of one colour. A dot is a segment without length."""

    segments: Floats  # (k, 2, 3)
    color: Color
    width: float
    entry: Entry | None = None
    hidden: float = FAINT  # its opacity behind the mesh


class Seeded(NamedTuple):
    """By triangle, what it takes to hide a seed."""

    stroke: Longs  # that of the seed which painted it, or -1
    beneath: Array  # its paint without seeds

    def taken(self, rows: Longs) -> "Seeded":
        return Seeded(self.stroke[rows], self.beneath[rows])


@dataclass(frozen=True)
class Figure:
    mesh: RenderMesh  # with the user's indices; -1 on what surgery added
    paint: Array  # for each triangle of the mesh, an index into COLORS
    strokes: list[Stroke]
    areas: list[Entry]
    title: str
    on: str  # whether hovering names "faces" or "vertices"
    seeded: Seeded | None = None
    values: Floats | None = None  # by the user's vertex, for hovering

    @property
    def legend(self) -> list[Entry]:
        return [stroke.entry for stroke in self.strokes if stroke.entry] + self.areas

    def without_legend(self) -> "Figure":
        return replace(self, strokes=[stroke._replace(entry=None) for stroke in self.strokes], areas=[])


def figure_of(
    layers: Layers, *, explode: float, on: str | None, title: str, limits: tuple[float, float] | None = None
) -> Figure:
    mesh = render_mesh_of(layers.shown)
    labels = _labels_shown(layers, explode)
    by_triangle = labels.values[mesh.face_id] if labels is not None and labels.on == "faces" else None
    if labels is not None and labels.smooth is not None and layers.pieces is None:
        mesh, by_triangle = subdivided(mesh, subdivision_of(layers.shown, labels.smooth))
    shifts = None
    if explode:
        groups = by_triangle
        if groups is None or layers.pieces is not None:
            groups = piece_labels(layers.shown, layers.pieces).values[mesh.face_id]
        mesh, shifts = pulled_apart(mesh, groups, explode)

    is_painted = layers.values is None  # under values, labels show only as their borders
    strokes = _line_strokes(layers, labels if is_painted else None, mesh, shifts)
    if labels is not None and by_triangle is not None and labels.border is None and labels.name != "piece":
        strokes.insert(0, Stroke(border_segments(mesh, by_triangle), INK, HAIRLINE))
    if layers.shown.is_abstract and layers.shown.n_faces <= _MOST_OUTLINED:  # it is a graph, so its edges matter
        outlines = segments_along(mesh, mesh.vertex_id, layers.shown.edges)
        strokes.insert(0, Stroke(outlines, INK, _OUTLINE, hidden=0.0))
    paint, areas = _painted_areas(layers, labels if is_painted else None, mesh, by_triangle)

    face_id, vertex_id = layers.origin("faces")[mesh.face_id], layers.origin("vertices")[mesh.vertex_id]
    mesh = replace(mesh, face_id=face_id, vertex_id=vertex_id)
    values = None
    if layers.values is not None:
        values = layers.values.by_vertex
        limits = limits or limits_of(values[vertex_id])
        mesh = replace(mesh, appearance=appearance_by_value(values[vertex_id], mesh.faces, limits))
        areas.append(Entry(layers.values.name, "", PLAIN, "bar", ticks_of(values[vertex_id], limits)))
    elif not (paint == BARE).any():
        mesh = replace(mesh, appearance=None)

    elements = [labels.on for labels in layers.labels] + [seed.on for seed in layers.seeds]
    on = on or ("vertices" if "vertices" in elements or values is not None else "faces")
    mesh, paint, dots, seeded = _with_seeds(layers, mesh, paint, len(strokes))
    return Figure(mesh, paint, strokes + dots, areas, title, on, seeded, values)


def _painted_areas(
    layers: Layers, labels: Labels | None, mesh: RenderMesh, by_triangle: Array | None
) -> tuple[Array, list[Entry]]:
    """The paint of labels and caps, by corner, and their rows in the legend."""
    paint, areas = np.full(mesh.faces.shape, BARE, np.uint8), []
    if labels is not None:
        pieces = layers.pieces if layers.painted is None else None
        slots = color_slots(layers.shown, labels) if pieces is None else _piece_slots(pieces)
        paint[:] = _by_corner(mesh, labels, slots, by_triangle) % len(COLORS)
        areas = _part_entries(labels, slots)
    if layers.pieces is not None and (caps := layers.pieces.face_map < 0).any():
        color = _paint_caps(caps[mesh.face_id], layers.pieces.part_of_face[mesh.face_id], paint)
        areas.append(Entry("caps", counted(caps.sum(), "faces"), color, "area"))
    return paint, areas


def _labels_shown(layers: Layers, explode: float) -> Labels | None:
    """The labels that give the colours, over the surface that is shown."""
    if (labels := layers.painted) is not None:
        pieces = layers.pieces
        if pieces is not None and pieces.part_labels is not None and _is_cut_along(pieces, labels):
            return replace(labels, values=pieces.part_labels[pieces.part_of_face])  # which follow the true curves
        return layers.carried(labels)
    in_pieces = layers.shown.n_components > 1 and (layers.pieces is not None or explode)
    return piece_labels(layers.shown, layers.pieces) if in_pieces else None


def _piece_slots(pieces: CutMesh) -> Longs:
    """By face. Pieces keep the colours of the labels that they were cut by, if each has its own label."""
    part, faces = pieces.part_of_face, pieces.surface.faces
    labels = pieces.part_labels
    if labels is None or labels.min() < 0 or len(np.unique(labels)) < len(labels):
        labels = np.arange(part.max() + 1)
    # Pieces are neighbours where they have copies of one vertex.
    origin, owner = pieces.vertex_map[faces[part >= 0]].ravel(), part[part >= 0].repeat(3)
    some_owner = np.zeros(origin.max() + 1, np.int64)
    some_owner[origin] = owner
    return np.append(area_slots(labels, np.stack([owner, some_owner[origin]], axis=1)), -1)[part]


def _paint_caps(is_cap: Mask, piece: Longs, paint: Array) -> Color:
    """Caps take a dark shade of their piece's colour, if it has just one. Returns the first cap's colour."""
    low, high = np.full(piece.max() + 1, BARE, np.uint8), np.zeros(piece.max() + 1, np.uint8)
    np.minimum.at(low, piece[~is_cap], paint[~is_cap, 0])
    np.maximum.at(high, piece[~is_cap], paint[~is_cap, 0])
    shades = len(AREAS) + np.where((low == high) & (low != BARE), low, 1)[piece[is_cap]]
    paint[is_cap] = shades[:, None]
    return COLORS[shades[0]]


def _by_corner(mesh: RenderMesh, labels: Labels, slots: Longs, by_triangle: Array | None) -> Array:
    """From the colours by face or vertex. A part that is too small to label a face has the colour of its number."""
    if by_triangle is None:
        return slots[mesh.vertex_id][mesh.faces]
    found = slots[mesh.face_id]
    across = np.flatnonzero(by_triangle != labels.values[mesh.face_id])  # a smooth border
    if len(across):
        present, first = np.unique(labels.values, return_index=True)
        rows = np.searchsorted(present, by_triangle[across]).clip(max=len(present) - 1)
        is_present = present[rows] == by_triangle[across]
        found[across] = np.where(is_present, slots[first[rows]], by_triangle[across] % len(AREAS))
    return found[:, None]


def counted(n: int, things: str) -> str:
    """A number of things, given their plural."""
    return f"{n:,} {things}" if n != 1 else "1 vertex" if things == "vertices" else f"1 {things[:-1]}"


def _part_entries(labels: Labels, slots: Longs) -> list[Entry]:
    found = np.unique(labels.values, return_index=True, return_counts=True)
    parts, firsts, counts = (column[found[0] >= 0] for column in found)
    entries = [
        Entry(f"{labels.name} {part}", counted(size, labels.on), AREAS[slots[first]], "area")
        for part, first, size in zip(parts[:_MOST_PARTS], firsts, counts, strict=False)
    ]
    if len(parts) > _MOST_PARTS:
        entries.append(Entry(f"and {len(parts) - _MOST_PARTS:,} more", "", PLAIN, "area"))
    return entries


def _line_strokes(layers: Layers, labels: Labels | None, mesh: RenderMesh, shifts: Floats | None) -> list[Stroke]:
    """The border of the colours is black, and other curves take turns at the strong colours."""
    border = None if labels is None else labels.border
    origin = _without_caps(layers, layers.origin("vertices"))
    lines = [(line, origin) for line in layers.lines]
    if layers.pieces is not None and len(layers.pieces.seams.edges):
        seams = lines_of("seams", layers.pieces.seams)
        lines.insert(0, (seams, _without_caps(layers, layers.pieces.vertex_map)))
        border = seams if border is None and labels is not None else border
    strokes, colors = [], map(mark_color, count())
    for line, origin in lines:
        segments = steps_of(line.polylines, np.zeros((0, 3)))
        length = norms(segments[:, 1] - segments[:, 0]).sum() if line.length is None else line.length
        color, width = (INK, BORDER) if line is border else (next(colors), CURVE)
        if len(segments) > max(len(mesh.faces) / 4, 100):  # thick lines would hide the mesh
            width = HAIRLINE
        if shifts is not None:
            segments = _moved(line, segments, mesh, origin[mesh.vertex_id], shifts)
        strokes.append(Stroke(segments, color, width, Entry(line.name, f"length {length:.4g}", color, "line")))
    return strokes


def _is_cut_along(pieces: CutMesh, labels: Labels) -> bool:
    if labels.smooth is None or labels.border is None or labels.border.length is None:
        return False
    return bool(np.isclose(pieces.seams.length, labels.border.length, rtol=1e-3))


def _without_caps(layers: Layers, origin: Longs) -> Longs:
    """A vertex inside a cap maps to one of the rim, which would make the cap's edges pass for the seam's."""
    if layers.pieces is None:
        return origin
    return np.where(mask_of(layers.shown.faces[layers.pieces.face_map >= 0], len(origin)), origin, -1)


def _moved(line: Lines, segments: Floats, mesh: RenderMesh, vertex_id: Longs, shifts: Floats) -> Floats:
    """Curves go with the pieces on both their sides."""
    if line.walks is not None:
        return segments_along(mesh, vertex_id, steps_of(line.walks, np.zeros(0, np.int64)))
    return segments_shifted(mesh, shifts, segments)


def _with_seeds(
    layers: Layers, mesh: RenderMesh, paint: Array, first_stroke: int
) -> tuple[RenderMesh, Array, list[Stroke], Seeded | None]:
    """From the labels' paint by corner: the mesh split where colours meet, its paint, and the seeds' strokes."""
    if not layers.seeds:
        return *split_between_vertices(mesh, paint), [], None
    seed_number = np.zeros(paint.shape, np.int64)  # from 1
    strokes = []
    for seed, color in zip(layers.seeds, cycle(SEEDS)):
        inside, dots = _marked_seed(layers, seed, color, mesh)
        strokes.append(dots)
        seed_number[inside] = len(strokes)
    mesh, both = split_between_vertices(mesh, seed_number * len(COLORS) + paint)
    seed_number, beneath = np.divmod(both, len(COLORS))
    is_seed = seed_number > 0
    paint = np.where(is_seed, len(AREAS) + (seed_number - 1) % len(SEEDS), beneath).astype(np.uint8)
    return mesh, paint, strokes, Seeded(np.where(is_seed, first_stroke + seed_number - 1, -1), beneath.astype(np.uint8))


def _marked_seed(layers: Layers, seed: Seeds, color: Color, mesh: RenderMesh) -> tuple[Mask, Stroke]:
    """A seed's triangles or corners, and dots if it is small. The masks have a last, false entry for index -1."""
    surface = layers.surface
    if seed.on == "faces":
        inside = mask_of(seed.indices, surface.n_faces + 1)[mesh.face_id]
        spots = mesh.points[mesh.faces[inside]].mean(axis=1)
    else:
        stitched = seed.indices if surface.is_abstract else surface.mesh.vertex_alias[seed.indices]
        chosen = mask_of(stitched, surface.n_vertices + 1)[mesh.vertex_id]
        inside, spots = chosen[mesh.faces], mesh.points[chosen]
    spots = spots if len(spots) <= MOST_DOTS else spots[:0]
    entry = Entry(seed.name, counted(len(seed.indices), seed.on), color, "dot")
    return inside, Stroke(np.stack([spots, spots], axis=1), color, DOT, entry)

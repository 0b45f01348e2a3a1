"""From the arguments of `save` to a `Model`."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..kernels.arrays import Array, Longs
from ..reading.convert import is_vouched_for, recalled, with_column
from ..reading.mesh import Attributes, CleanMesh
from ..reading.objects import from_trimesh
from ..reading.places import first_equal
from ..reading.provenance import LABEL, LabelName
from ..repair import read
from ..repair.known import opened_mesh
from ..repair.redundant_faces import collapsed
from ..repair.triangulation import triangles_of
from ..results import CutMesh
from ..safe_write.names import labels_of_parts, matching_table, object_table, one_line, own_part_table, part_names
from ..scene.layers import Labels, Layers, color_slots, layers_of, piece_labels
from ..scene.palette import AREAS, PLAIN, opaque
from ..surface import Surface, deferred_surface
from .model import Model, caps_if_any, is_plain

_SPLITS = ("nonmanifold_edges", "pinched_vertices")  # repairs that stitching would partly undo

LabelTable = dict[int, LabelName]


class SaveOptions(NamedTuple):
    table: LabelTable  # the user's names for the labels
    unit: float | None  # the user's, which overrides the file's
    is_bare: bool  # the format holds no labels or colours, so none are worked out
    is_by_vertex: bool = False  # its labels go with the vertices of other files, so no face may be split

    @property
    def names(self) -> dict[int, str]:
        return {value: entry.name for value, entry in self.table.items() if entry.name}


def model_of(source: Any, result: Any, options: SaveOptions) -> Model:
    is_loaded = isinstance(source, Surface) or isinstance(getattr(source, "surface", None), Surface)
    model = _with_results(source, result, options) if is_loaded or result is not None else _alone(source, options)
    if options.unit is None:
        return model
    provenance = replace(model.attributes.provenance, unit=options.unit, is_unit_assumed=False)
    return replace(model, attributes=replace(model.attributes, provenance=provenance))


def _alone(source: Any, options: SaveOptions) -> Model:
    """A mesh that is not loaded yet needs no embedding, and an unedited part of a CutMesh needs no repair either."""
    if is_vouched_for(source) and (raw := from_trimesh(source)).originals is None and raw.cut is not None:
        faces, _, attributes, _ = triangles_of(raw)
        mesh = opened_mesh(raw.vertices, faces, attributes)
    else:
        mesh = read(source)
    return _named(_plain(deferred_surface(mesh), source), options)


def _plain(surface: Surface, source: Any) -> Model:
    mesh = surface.mesh
    is_cut = mesh.cut or any(repair.kind in _SPLITS for repair in mesh.repairs)
    return Model(surface, mesh.vertices, _with_dropped_attached(mesh), recalled(source, mesh), is_cut)


def _named(model: Model, options: SaveOptions) -> Model:
    """Without a result, names are for the mesh's own labels if it has any, and the first is for the mesh."""
    attributes = model.attributes
    if options.table and LABEL in attributes.vertex_data | attributes.face_data:
        attributes = _with_table(attributes, LABEL, _renamed(attributes.provenance.table(LABEL), options.table))
    own = object_table(attributes, np.broadcast_to(0, len(model.faces)))
    name = options.names.get(0) or (one_line(own[0].name) if own else "part_0")
    return replace(model, attributes=attributes, part_names=[name], names={0: name} if 0 in options.names else {})


def _with_results(source: Any, result: Any, options: SaveOptions) -> Model:
    """Labels replace the mesh's look with their colours. Pieces keep it, and are coloured if it has none."""
    layers = layers_of(source, (result,))
    if not options.is_bare and any(labels.smooth is not None for labels in layers.labels):
        from .smooth_labels import with_borders_inlaid

        layers = with_borders_inlaid(layers, source, keep_mesh=options.is_by_vertex)
    shown, pieces = layers.shown, layers.pieces
    is_original = shown is layers.surface
    labellings = _labellings(layers)
    model = _plain(shown, source if is_original else None)
    model = replace(model, lines=layers.lines if is_original else [replace(line, walks=None) for line in layers.lines])

    several_cuts = bool(layers.labels) and layers.painted is None
    if labellings:
        model = _labelled(model, labellings, options, is_grouped=not several_cuts)
    if pieces is not None:
        return _in_pieces(model, pieces, options)
    return model if labellings else _named(model, options)


def _labelled(model: Model, labellings: list[Labels], options: SaveOptions, *, is_grouped: bool) -> Model:
    first, mesh = labellings[0], model.surface.mesh
    model = replace(model, groups=first if is_grouped else None, names=options.names if is_grouped else {})
    if options.is_bare:
        return model
    own = {} if first.is_cut else matching_table(mesh, first.on, first.values)
    table = _renamed(own, options.table)
    attributes = model.attributes
    for number, labels in enumerate(labellings):
        attributes = _with_labels(attributes, model.surface, f"{LABEL}_{number}" if number else LABEL, labels)
    model = replace(model, attributes=_with_table(attributes, LABEL, table), label=LABEL)
    return _recolored(model, first, table) if is_grouped else model


def _in_pieces(model: Model, pieces: CutMesh, options: SaveOptions) -> Model:
    """The parts are the groups, unless there are labels too."""
    model = replace(model, part_of_face=pieces.part_of_face, cap_of_face=caps_if_any(pieces))
    if model.groups is not None:
        return replace(model, part_names=part_names(pieces, {}))
    names = part_names(pieces, options.names)
    model = replace(model, part_names=names, names=dict(enumerate(names)) if options.names else {})
    if len(names) == 1 or options.is_bare:
        return model

    attributes, groups = model.attributes, piece_labels(model.surface, pieces)
    label = "piece" if LABEL in attributes.face_data or LABEL in attributes.vertex_data else LABEL
    given = {part: options.table[value] for part, value in enumerate(labels_of_parts(pieces)) if value in options.table}
    table = {part: entry._replace(name=names[part]) for part, entry in _renamed(own_part_table(pieces), given).items()}
    attributes = _with_table(_with_labels(attributes, model.surface, label, groups), label, table)
    model = replace(model, attributes=attributes, groups=groups, label=label)
    has_look = attributes.corner_uv is not None or any(group.material for group in attributes.groups)
    return _recolored(model, groups, table) if is_plain(attributes) and not has_look else model


def _renamed(own: LabelTable, given: LabelTable) -> LabelTable:
    """A label that is given a name and no colour keeps its own colour."""
    bare = {value: own[value]._replace(name=new.name) for value, new in given.items() if value in own and not new.color}
    return own | given | bare


def _with_table(attributes: Attributes, attribute: str, table: LabelTable) -> Attributes:
    """The attributes, with these as the only names for the values of one."""
    others = [entry for entry in attributes.provenance.label_names if entry.attribute != attribute]
    own = [entry._replace(attribute=attribute, value=value) for value, entry in table.items()]
    return replace(attributes, provenance=replace(attributes.provenance, label_names=(*others, *own)))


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


def _on_both(surface: Surface, on: str, values: Array) -> tuple[Array, Array]:
    """Values by face and by vertex. A face takes what most corners have, a vertex its first face's."""
    mesh = surface.mesh
    if on == "vertices":
        a, b, c = values[mesh.faces.T]
        return np.where(mesh.kept, np.where(b == c, b, a), -1).astype(values.dtype), values
    first = surface.cached("first faces", lambda: _first_faces(mesh))
    return values, np.append(values, values.dtype.type(-1))[first]


def _first_faces(mesh: CleanMesh) -> Array:
    """For each vertex, the first kept face at it; the number of faces if there is none."""
    none = np.int32(len(mesh.faces))
    first = np.full(len(mesh.vertices), none)
    np.minimum.at(first, mesh.faces.ravel(), np.where(mesh.kept, np.arange(none, dtype=np.int32), none).repeat(3))
    return first[mesh.vertex_alias]


def _with_labels(attributes: Attributes, surface: Surface, name: str, labels: Labels) -> Attributes:
    by_face, by_vertex = _on_both(surface, labels.on, labels.values.astype(np.int32))
    labelled = replace(
        attributes,
        face_data=with_column(attributes.face_data, name, by_face),
        vertex_data=with_column(attributes.vertex_data, name, by_vertex),
    )
    for moved in labelled.vertex_data.keys() - attributes.vertex_data.keys() - {name}:  # its names move with it
        labelled = _with_table(labelled, moved, attributes.provenance.table(name))
    return labelled


def _recolored(model: Model, labels: Labels, table: LabelTable) -> Model:
    """The model in the colours of some labels: those of their table, or else the palette's."""
    own = {value: entry.color for value, entry in table.items() if entry.color}
    given = (255 * np.clip([color[:3] for color in own.values()], 0, 1)).round().reshape(-1, 3)
    colors = opaque(np.vstack([AREAS, given, PLAIN]))
    slots = color_slots(model.surface, labels)
    if own:
        values, which = np.unique(labels.values, return_inverse=True)
        place = {value: len(AREAS) + number for number, value in enumerate(own)}
        own_slots = np.array([place.get(value, -1) for value in values.tolist()])[which]
        slots = np.where(own_slots < 0, slots, own_slots)

    by_face, by_vertex = (colors.take(rows, axis=0) for rows in _on_both(model.surface, labels.on, slots))
    groups = tuple(group._replace(material="") for group in model.attributes.groups)
    bare = replace(model.attributes, corner_uv=None, materials=(), face_material=None, groups=groups)
    return replace(model, attributes=replace(bare, face_colors=by_face, vertex_colors=by_vertex), colored_on=labels.on)

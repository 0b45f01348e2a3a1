"""Labels that change exactly at the borders of a smooth result, for files that hold a label for each face or vertex."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..geometry.inlay import Inlay, inlay
from ..geometry.regions import tracks_of_borders, true_labels
from ..reading.convert import recalled, take
from ..scene.layers import Labels, Layers
from ..surface import surface_of
from ..surgery.draft import Draft, draft_of, surface_of_draft
from ..surgery.subdivision import with_inlay


def with_borders_inlaid(layers: Layers, source: Any, *, keep_mesh: bool) -> Layers:
    """The layers on a mesh whose faces are split at the smooth borders. Vertices and kept faces keep their order.

    With `keep_mesh` it stays as it is, and each vertex takes the label of the side that it lies on.
    """
    surface = layers.surface
    borders = [[] if labels.smooth is None else tracks_of_borders(labels.smooth) for labels in layers.labels]
    if layers.shown is not surface or not any(borders):
        return layers
    draft = draft_of(surface)
    draft = replace(draft, attributes=take(recalled(source, surface.mesh), draft.vertex_map, draft.face_map))
    inlaid = inlay(draft.vertices, draft.faces, [track for tracks in borders for track in tracks])
    draft = with_inlay(draft, inlaid)

    labellings = []
    first = 0
    for labels, tracks in zip(layers.labels, borders, strict=True):
        values = labels.values[draft.face_map if labels.on == "faces" else draft.vertex_map]
        if tracks:
            values = true_labels(draft.vertices, draft.faces, _of_tracks(inlaid, first, len(tracks)), tracks, values)
            first += len(tracks)
        fine = replace(labels, values=values.astype(np.int32))
        labellings.append(fine if not keep_mesh else _by_vertex(layers, draft, fine) if tracks else labels)
    if keep_mesh:
        return replace(layers, labels=labellings)

    mesh = surface_of_draft(draft, surface.name, surface.mesh.path).mesh
    origins = {"faces": draft.face_map, "vertices": np.arange(surface.n_vertices)}
    return Layers(
        surface_of(replace(mesh, cut=surface.mesh.cut, repairs=surface.repairs)),
        lines=[replace(lines, walks=None) for lines in layers.lines],
        labels=labellings,
        seeds=[replace(seed, indices=np.flatnonzero(np.isin(origins[seed.on], seed.indices))) for seed in layers.seeds],
    )


def _of_tracks(inlaid: Inlay, first: int, count: int) -> Inlay:
    """An inlay with the edges of only some of its tracks."""
    is_own = (first <= inlaid.owners) & (inlaid.owners < first + count)
    return inlaid._replace(pairs=inlaid.pairs[is_own], owners=inlaid.owners[is_own] - first)


def _by_vertex(layers: Layers, draft: Draft, labels: Labels) -> Labels:
    values = np.full(len(draft.vertices), -1, np.int32)
    values[draft.faces] = labels.values[:, None]
    return replace(labels, on="vertices", values=values[layers.surface.mesh.vertex_alias])

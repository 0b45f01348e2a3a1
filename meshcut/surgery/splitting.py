"""`split`: cutting a mesh where its labels change."""

from dataclasses import replace

import numpy as np

from ..curves.selections.labels import label_rows
from ..curves.tracing import curves_of
from ..geometry.inlay import inlay
from ..geometry.regions import sides_along, true_labels
from ..geometry.tracks import check_tracks
from ..kernels.arrays import Array, Longs, Mask
from ..results import Curves, Cut, CutMesh, Segmentation, Track
from ..surface import Surface, load
from ..typing import Labels, MeshLike, On
from .closing import Seamed, check_cap, separate
from .draft import Draft, draft_of
from .subdivision import inlaid, split_edges, split_faces, with_inlay


def split(
    surface: MeshLike,
    labels: Labels | Cut | Segmentation,
    *,
    cap: bool = False,
    fill_holes: bool = False,
    on: On | None = None,
) -> CutMesh:
    """Cut a mesh into the connected regions of equal label.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    labels : Labels
        A `Cut`, a `Segmentation`, or an integer or boolean for each face, input polygon or vertex. Any values will do,
        negative ones too. Between vertices of different labels the cut runs through the midpoint of the edge. A
        smooth result is cut along its true curves. A string names an attribute of the mesh, such as the "filament" or
        "object" of a 3MF file.
    cap : bool, default False
        Close each of `parts` into a solid, wound outwards; their volumes sum to the whole.
    fill_holes : bool, default False
        With `cap`, also close the holes of the input, which otherwise stay open.
    on : {"faces", "vertices"}, optional
        What `labels` is over. By default its length tells; where it fits two, faces come before vertices, and these
        before polygons.

    Returns
    -------
    CutMesh
        The regions are its `parts`, and `part_labels` gives the label of each.

    Notes
    -----
    See `cut_open` for the caps, and for what is kept. Linear time.

    Examples
    --------
    >>> import trimesh
    >>> box = trimesh.creation.box().subdivide()
    >>> halves = split(box, box.triangles_center[:, 2] > 0, cap=True)
    >>> [round(float(part.volume), 6) for part in halves.parts]
    [0.5, 0.5]
    """
    check_cap(cap, fill_holes)
    surface = load(surface)
    draft = draft_of(surface)
    values, on = label_rows(surface, labels, on)
    seams = labels if isinstance(labels, Cut) else labels.borders if isinstance(labels, Segmentation) else None
    if seams is not None and seams.smooth:
        check_tracks(surface, seams.tracks, "labels")
        if any(track.sides == (0, 0) for track in seams.tracks):
            return _slit(surface, draft, seams, cap, fill_holes)
        return separate(surface, _along_tracks(draft, seams.tracks, values), seams, cap, fill_holes)
    borders = _borders(surface, values, on)
    pairs = surface.pairs(borders)
    if on == "faces" or len(pairs) == 0:
        seamed = Seamed(draft, pairs, pairs[:0], values[draft.face_map if on == "faces" else draft.faces[:, 0]])
    else:
        seamed = _through_midpoints(draft, pairs, values)
    given: Curves = seams or curves_of(surface, borders, surface.lengths, "given", 0.0, on)
    return separate(surface, seamed, given, cap, fill_holes)


def _borders(surface: Surface, labels: Longs, on: On) -> Mask:
    """The edges between faces, or joining vertices, of different labels."""
    embedding = surface.embedding
    if on == "vertices":
        tails = labels[surface.numbering.vertex_id][embedding.tail]
        return tails[0::2] != tails[1::2]
    narrow = labels.astype(np.int8) if labels.min() >= -128 and labels.max() < 128 else labels  # stays in the cache
    beside = np.pad(narrow[surface.numbering.face_id], (0, embedding.n_holes))[embedding.face]
    return (beside[0::2] != beside[1::2]) & ~embedding.boundary


def _slit(surface: Surface, draft: Draft, cut: Curves, cap: bool, fill_holes: bool) -> CutMesh:
    """Open a cut that separates nothing, and has the label 0 on both sides."""
    draft, pairs = inlaid(draft, cut.tracks)
    opened = separate(surface, Seamed(draft, pairs, pairs[:0]), cut, cap, fill_holes)
    return replace(opened, part_labels=np.zeros(opened.part_of_face.max() + 1, np.int64))


def _along_tracks(draft: Draft, tracks: list[Track], nearest: Array) -> Seamed:
    """Seams along the borders of a smooth result, given its labels of whole faces."""
    found = inlay(draft.vertices, draft.faces, tracks)
    draft = with_inlay(draft, found)
    labels = true_labels(draft.vertices, draft.faces, found, tracks, nearest[draft.face_map])
    # Where a border has closed on itself, or runs along a hole, there is nothing to cut.
    left, right = sides_along(draft.faces, found.pairs, len(draft.vertices)).T
    is_border = (left >= 0) & (right >= 0) & (labels[left // 3] != labels[right // 3])
    return Seamed(draft, found.pairs[is_border], found.pairs[:0], labels)


def _through_midpoints(draft: Draft, severed: Longs, labels: Longs) -> Seamed:
    """Seams between the midpoints of the severed edges. Those of three labels meet at the centre of their face."""
    n_old, draft = len(draft.vertices), split_edges(draft, severed)
    middle = np.flatnonzero(draft.faces.min(axis=1) >= n_old)
    corners, centres = draft.faces[middle], len(draft.vertices) + np.arange(len(middle))
    thirds = np.stack([corners, np.roll(corners, -1, axis=1), np.repeat(centres, 3).reshape(-1, 3)], axis=2)
    if len(middle):
        draft = split_faces(draft, corners, np.full(corners.shape, 1 / 3), middle.repeat(3), thirds.reshape(-1, 3))

    # A face has an old vertex, or two midpoints whose edges share one.
    faces, owner = draft.faces, draft.faces.min(axis=1)
    one, other = severed[faces[owner >= n_old, :2].T - n_old]
    owner[owner >= n_old] = np.where((one[:, :1] == other).any(axis=1), *one.T)
    by_face, is_new = labels[owner], faces >= n_old
    face, corner = np.nonzero(is_new & np.roll(is_new, -1, axis=1))
    pairs = np.sort(np.stack([faces[face, corner], faces[face, (corner + 1) % 3]], axis=1), axis=1)
    twins = np.lexsort(pairs.T).reshape(-1, 2)
    differ = by_face[face[twins[:, 0]]] != by_face[face[twins[:, 1]]]
    return Seamed(draft, pairs[twins[differ, 0]], severed, by_face)

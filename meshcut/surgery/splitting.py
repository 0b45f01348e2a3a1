"""`split`: cutting a mesh where its labels change."""

import numpy as np

from ..curves.selections.labels import label_borders, label_rows
from ..curves.tracing import curves_of
from ..geometry.inlay import inlay
from ..geometry.midpoints import between_labels
from ..geometry.regions import sides_along, true_labels
from ..geometry.tracks import check_tracks
from ..kernels.arrays import Array
from ..results import Curves, Cut, CutMesh, Segmentation, Track, changed
from ..surface import Surface, load
from ..typing import Labels, MeshLike, Numbers, On
from .closing import Capping, Seamed, checked_capping, separate
from .draft import Draft, draft_of
from .subdivision import inlaid, split_faces, with_inlay


def split(
    surface: MeshLike,
    labels: Labels | Cut | Segmentation,
    *,
    cap: bool = False,
    fill_holes: bool | float = False,
    dowels: Numbers | None = None,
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
    fill_holes : bool or float, default False
        With `cap`, also close the holes of the input, which otherwise stay open. A length closes only those whose rims
        are no longer, such as the small holes of a scan.
    dowels : (float, float), optional
        With `cap`, a diameter and a depth: sink matching sockets of that size into both sides of each flat joint, two
        where they fit. A quarter of the diameter stays solid around and under each. Warns of a joint that gets none.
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
    capping = checked_capping(cap, fill_holes, dowels)
    surface = load(surface)
    draft = draft_of(surface)
    values, on = label_rows(surface, labels, on)
    seams = labels if isinstance(labels, Cut) else labels.borders if isinstance(labels, Segmentation) else None
    if seams is not None and seams.smooth:
        check_tracks(surface, seams.tracks, "labels")
        if any(track.sides == (0, 0) for track in seams.tracks):
            return _slit(surface, draft, seams, capping)
        return separate(surface, _along_tracks(draft, seams.tracks, values), seams, capping)
    borders = label_borders(surface, values, on)
    pairs = surface.pairs(borders)
    if on == "faces" or len(pairs) == 0:
        seamed = Seamed(draft, pairs, pairs[:0], values[draft.face_map if on == "faces" else draft.faces[:, 0]])
    else:
        found, by_face = between_labels(draft.faces, values, pairs)
        halved = split_faces(draft, found.supports, found.shares, found.parents, found.pieces)
        seamed = Seamed(halved, found.pairs, pairs, by_face)
    given: Curves = seams or curves_of(surface, borders, surface.lengths, "given", 0.0, on)
    return separate(surface, seamed, given, capping)


def _slit(surface: Surface, draft: Draft, cut: Curves, capping: Capping | None) -> CutMesh:
    """Open a cut that separates nothing, and has the label 0 on both sides."""
    draft, pairs = inlaid(draft, cut.tracks)
    opened = separate(surface, Seamed(draft, pairs, pairs[:0]), cut, capping)
    return changed(opened, part_labels=np.zeros(opened.part_of_face.max() + 1, np.int64))


def _along_tracks(draft: Draft, tracks: list[Track], nearest: Array) -> Seamed:
    """Seams along the borders of a smooth result, given its labels of whole faces."""
    found = inlay(draft.vertices, draft.faces, tracks)
    draft = with_inlay(draft, found)
    labels = true_labels(draft.vertices, draft.faces, found, tracks, nearest[draft.face_map])
    # Where a border has closed on itself, or runs along a hole, there is nothing to cut.
    left, right = sides_along(draft.faces, found.pairs, len(draft.vertices)).T
    is_border = (left >= 0) & (right >= 0) & (labels[left // 3] != labels[right // 3])
    return Seamed(draft, found.pairs[is_border], found.pairs[:0], labels)

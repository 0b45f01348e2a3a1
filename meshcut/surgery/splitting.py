"""`split`: cutting a mesh where its labels change."""

from typing import Any

import numpy as np

from ..curves.selections import check_belongs
from ..curves.tracing import curves_of
from ..errors import InputError, check_choice
from ..kernels.arrays import Array, Longs, Mask
from ..results import Curves, Cut, CutMesh, Segmentation
from ..surface import Surface, load
from ..typing import Labels, MeshLike, On
from .closing import Seamed, check_cap, separate
from .draft import Draft, draft_of
from .subdivision import split_edges, split_faces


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
        negative ones too. Between vertices of different labels the cut runs through the midpoint of the edge.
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
    if on is not None:
        check_choice("on", on, ("faces", "vertices"))
    surface = load(surface)
    draft, seams = draft_of(surface), None
    if isinstance(labels, Cut | Segmentation):
        seams = labels if isinstance(labels, Cut) else labels.borders
        check_belongs(surface, seams, "labels")
        if on not in (None, seams.on):
            raise InputError(f"labels is a result on {seams.on}, so leave out on={on!r}")
        labels, on = labels.labels, "faces" if seams.on == "faces" else "vertices"
    values, on = _checked_labels(surface, labels, on)
    borders = _borders(surface, values, on)
    pairs = surface.pairs(borders)
    if on == "faces" or len(pairs) == 0:
        seamed = Seamed(draft, pairs, pairs[:0], values[draft.face_map if on == "faces" else draft.faces[:, 0]])
    else:
        seamed = _through_midpoints(draft, pairs, values)
    given: Curves = seams or curves_of(surface, borders, surface.lengths, "given", 0.0, on)
    return separate(surface, seamed, given, cap, fill_holes)


def label_counts(surface: Surface) -> list[tuple[int, On, Array | slice]]:
    """The lengths that labels may have, each with what they are then over and the rows to take of them."""
    mesh = surface.mesh
    return [
        (surface.n_faces, "faces", slice(None)),
        (surface.n_vertices, "vertices", slice(None)),
        (int(mesh.vertex_map.max()) + 1, "vertices", mesh.vertex_map),
        (int(mesh.polygon_map.max()) + 1, "faces", mesh.polygon_map),
    ]


def _checked_labels(surface: Surface, labels: Any, on: On | None) -> tuple[Longs, On]:
    counts = [count for count in label_counts(surface) if on in (None, count[1])]
    wanted = {"faces": f"the {surface.n_faces} faces", "vertices": f"the {surface.n_vertices} vertices"}
    form = f"give one integer for each of {' or '.join(wanted.values()) if on is None else wanted[on]}"
    try:
        given = np.asarray(labels)
    except (ValueError, TypeError):
        raise InputError(f"labels is not an array of one shape; {form}") from None
    if given.dtype.kind not in "biuf":
        other = "; cut_open takes curves" if isinstance(labels, Curves) else ""
        raise InputError(f"labels must hold integers or booleans, not {given.dtype}; {form}{other}")
    given = given[:, 0] if given.shape[1:] == (1,) else given
    fitting = [count for count in counts if given.shape == (count[0],)]
    if not fitting:
        other = ", such as argmax(axis=1) of probabilities" if given.ndim == 2 else ""
        raise InputError(f"labels has shape {given.shape}; {form}{other}")
    with np.errstate(invalid="ignore"):
        values = given.astype(np.int64)
    if (wrong := np.flatnonzero(values != given)).size:
        raise InputError(f"labels[{wrong[0]}] is {given[wrong[0]]}, which is no 64-bit integer; {form}")
    _, over, rows = fitting[0]
    return values[rows], over


def _borders(surface: Surface, labels: Longs, on: On) -> Mask:
    """The edges between faces, or joining vertices, of different labels."""
    embedding = surface.embedding
    if on == "vertices":
        tails = labels[surface.numbering.vertex_id][embedding.tail]
        return tails[0::2] != tails[1::2]
    beside = np.append(labels[surface.numbering.face_id], np.zeros(embedding.n_holes, np.int64))[embedding.face]
    return (beside[0::2] != beside[1::2]) & ~embedding.boundary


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

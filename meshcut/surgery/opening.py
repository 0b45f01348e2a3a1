"""`cut_open`: ungluing a mesh along curves."""

from typing import Any

import numpy as np

from ..curves.selections import check_belongs, edge_list
from ..curves.selections.forms import separate_curves, steps_of, vertex_line
from ..curves.selections.labels import label_counts
from ..errors import InputError, warn
from ..geometry.measures import bodies_of
from ..geometry.tracks import check_tracks, with_midpoint
from ..kernels.arrays import Longs, Mask, mask_of
from ..results import Curves, Cut, CutMesh, Geodesics, Segmentation, Track
from ..surface import Surface, load
from ..typing import CurvesLike, MeshLike, Numbers
from .closing import Seamed, checked_capping, separate
from .draft import Draft, draft_of, find_sides
from .seams import joint_seams, tracks_of_geodesics, tracks_under
from .splitting import split
from .subdivision import inlaid, split_edges


def cut_open(
    surface: MeshLike,
    curves: CurvesLike,
    *,
    cap: bool = False,
    fill_holes: bool | float = False,
    dowels: Numbers | None = None,
) -> CutMesh:
    """Cut a mesh along curves, so that each side of a curve has its own vertices.

    Vertices keep their indices and copies are appended. Faces keep their order, without those that `load` dropped. UVs,
    textures, colours and attributes are carried over.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    curves : CurvesLike
        Any result, a loop of vertices (k,), a path of vertices between boundaries, vertex pairs (k, 2), a mask over
        `surface.edges`, or a list of those. They may touch, cross, overlap and end anywhere.
    cap : bool, default False
        Close each of `parts` into a solid, wound outwards; their volumes sum to the whole. Caps are appended and have
        -1 in `face_map`. Nested rims share a ring-shaped cap. A bore or a cavity that a cap meets is cut too, and any
        other cavity stays with the solid around it. Warns where a cap passes through the surface.
    fill_holes : bool or float, default False
        With `cap`, also close the holes of the input, which otherwise stay open. A length closes only those whose rims
        are no longer, such as the small holes of a scan.
    dowels : (float, float), optional
        With `cap`, a diameter and a depth: sink matching sockets of that size into both sides of each flat joint, two
        where they fit. A quarter of the diameter stays solid around and under each. Warns of a joint that gets none.

    Returns
    -------
    CutMesh
        The opened mesh, its parts, and the maps back to the input.

    Notes
    -----
    Faces are split, and attributes interpolated, only where a curve runs across them (a smooth result, `Geodesics`, or
    a cut on vertices) and around a slit of a single edge, which needs a midpoint to open. Linear time.

    Examples
    --------
    >>> square = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], [[0, 1, 2], [0, 2, 3]]
    >>> cut_open(square, [[0, 2]]).vertex_map
    array([0, 1, 2, 3, 0, 2])
    """
    capping = checked_capping(cap, fill_holes, dowels)
    surface = load(surface)
    if isinstance(curves, Cut | Segmentation):
        check_belongs(surface, separate_curves(curves)[0])
        return split(surface, curves, cap=cap, fill_holes=fill_holes, dowels=dowels)
    draft = draft_of(surface)
    _refuse_labels(surface, curves)
    given = separate_curves(curves)
    along = np.zeros(surface.embedding.n_edges, bool)
    severing: list[Curves] = []
    tracks: list[Track] = []
    for item in given:
        if isinstance(item, Geodesics):
            tracks += tracks_of_geodesics(surface, item)
        elif isinstance(item, Curves) and (item.smooth or item.on == "vertices"):
            check_belongs(surface, item)
            if item.smooth:
                check_tracks(surface, item.tracks)
                tracks += item.tracks
            elif isinstance(item, Cut):
                severing.append(item)
            else:  # seams that a release without tracks stored
                tracks += tracks_under(surface, item.polylines)
        else:
            line = vertex_line(surface, item)
            along[edge_list(surface, item if line is None else steps_of(line), "curves")] = True

    single = len(given) == 1 and isinstance(given[0], Curves)
    seams = given[0] if single else joint_seams(surface, along, severing, tracks)
    if tracks:
        inlaid_draft, pairs = inlaid(draft, [with_midpoint(track) for track in seams.tracks or tracks])
        seamed = Seamed(inlaid_draft, pairs, pairs[:0])
    else:
        seamed = _seam(surface, draft, along, severing)
    opened = separate(surface, seamed, seams, capping)
    if cap and any(isinstance(item, Geodesics) and item.areas is not None for item in given):
        warn_if_whole(surface, opened)
    return opened


def warn_if_whole(surface: Surface, opened: CutMesh) -> None:
    """Warn if cutting has made no more parts than there were."""
    if opened.part_of_face.max() < np.count_nonzero(bodies_of(surface).around < 0):
        warn(
            "the cut separates nothing, as its two sides are joined elsewhere, such as around a handle; "
            "cut at a second place too"
        )


def _refuse_labels(surface: Surface, curves: Any) -> None:
    """Labels are as many as the faces or vertices, and repeat; a loop of that length hardly does."""
    if not isinstance(curves, list | tuple | np.ndarray) or np.ndim(curves[:1] if np.iterable(curves) else 0) != 1:
        return
    over = [on for count, on, _ in label_counts(surface) if count == len(curves)]
    if not over or not all(map(np.isscalar, curves)):
        return
    values = np.asarray(curves)
    is_edge_mask = values.dtype.kind == "b" and len(values) == surface.embedding.n_edges
    if values.dtype.kind in "biuf" and not is_edge_mask and 2 * len(np.unique(values)) <= len(values):
        raise InputError(
            f"curves has a value for each of the {len(values)} {over[0]}, so it looks like labels; "
            "use meshcut.split(surface, labels) to cut between them"
        )


def _lone_edges(surface: Surface, edges: Mask) -> Longs:
    """The edges of a set that touch neither another of them nor a boundary."""
    embedding = surface.embedding
    degree = np.bincount(embedding.ends[edges | embedding.boundary].ravel(), minlength=embedding.n_vertices)
    index = np.flatnonzero(edges)
    return index[(degree[embedding.ends[index]] == 1).all(axis=1)]


def _seam(surface: Surface, draft: Draft, along: Mask, severing: list[Curves]) -> Seamed:
    """Seams along some edges, and through the midpoints of the edges that each cut on vertices severs."""
    halved = np.unique(np.concatenate([_lone_edges(surface, along), *(cut.edge_indices for cut in severing)]))
    pairs = [surface.pairs(along & ~mask_of(halved, len(along)))]
    if len(halved):
        ends, midpoints = surface.pairs(halved), len(draft.vertices) + np.arange(len(halved))
        pairs += [np.stack([end, midpoints], axis=1)[along[halved]] for end in ends.T]
        for cut in severing:
            row = find_sides(draft, cut.edges)
            crossed = midpoints[np.searchsorted(halved, cut.edge_indices[row[row >= 0]])]
            pairs.append(crossed.reshape(-1, 2))  # a cut severs two sides of a triangle, or none
        draft = split_edges(draft, ends)
    return Seamed(draft, np.vstack(pairs), surface.pairs(halved if severing else halved[:0]))

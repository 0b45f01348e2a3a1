"""`cut_open`: ungluing a mesh along curves."""

from typing import Any

import numpy as np

from ..curves.picked import beneath
from ..curves.selections import check_belongs, edge_list
from ..curves.selections.forms import separate_curves, steps_of, vertex_line
from ..errors import InputError
from ..kernels.arrays import Floats, Longs, Mask, mask_of
from ..results import Curves, Cut, CutMesh, Geodesics, Segmentation
from ..surface import Surface, load
from ..typing import CurvesLike, MeshLike
from .closing import Seamed, check_cap, separate
from .draft import Draft, draft_of, find_sides
from .inlay import inlay
from .locate import Track, along_edge, locate
from .seams import joint_seams
from .splitting import label_counts, split
from .subdivision import split_edges


def cut_open(surface: MeshLike, curves: CurvesLike, *, cap: bool = False, fill_holes: bool = False) -> CutMesh:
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
        -1 in `face_map`. Nested rims share a ring-shaped cap, and a cavity stays with the solid around it. Warns where
        a cap passes through the surface.
    fill_holes : bool, default False
        With `cap`, also close the holes of the input, which otherwise stay open.

    Returns
    -------
    CutMesh
        The opened mesh, its parts, and the maps back to the input.

    Notes
    -----
    Faces are split, and attributes interpolated, only where a curve runs across them (`Geodesics`, or a cut on
    vertices) and around a slit of a single edge, which needs a midpoint to open. Linear time.

    Examples
    --------
    >>> square = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], [[0, 1, 2], [0, 2, 3]]
    >>> cut_open(square, [[0, 2]]).vertex_map
    array([0, 1, 2, 3, 0, 2])
    """
    check_cap(cap, fill_holes)
    surface = load(surface)
    if isinstance(curves, Cut | Segmentation):
        check_belongs(surface, separate_curves(curves)[0])
        return split(surface, curves, cap=cap, fill_holes=fill_holes)
    draft = draft_of(surface)
    _refuse_labels(surface, curves)
    given = separate_curves(curves)
    along, geodesics = np.zeros(surface.embedding.n_edges, bool), []
    severing: list[Curves] = []
    for item in given:
        if isinstance(item, Geodesics):
            geodesics += [line for line, gone in zip(item.polylines, item.collapsed, strict=True) if not gone]
        elif isinstance(item, Curves) and item.on == "vertices":
            check_belongs(surface, item)
            if isinstance(item, Cut):
                severing.append(item)
            else:  # the seams of an earlier call, which may hold geodesics
                geodesics += item.polylines
        else:
            line = vertex_line(surface, item)
            along[edge_list(surface, item if line is None else steps_of(line), "curves")] = True

    located = [pair for line in geodesics for pair in _located(surface, line)]
    if located:
        across = [locate(surface, line) for cut in severing for line in cut.polylines]
        seamed = _seam_across(surface, draft, along, across + [track for _, track in located])
    else:
        seamed = _seam(surface, draft, along, severing)
    single = len(given) == 1 and isinstance(given[0], Curves)
    seams = given[0] if single else joint_seams(surface, along, severing, located)
    return separate(surface, seamed, seams, cap, fill_holes)


def _located(surface: Surface, line: Floats) -> list[tuple[Floats, Track]]:
    """A polyline with its track. For a girth that bridges hollows or holes, the curves on the surface under it."""
    try:
        return [(line, locate(surface, line))]
    except InputError:
        if not (lines := beneath(surface, line)):
            raise
        return [(under, locate(surface, under)) for under in lines]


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


def _seam_across(surface: Surface, draft: Draft, along: Mask, tracks: list[Track]) -> Seamed:
    """Seams along some edges, and along tracks across the faces."""
    lone = _lone_edges(surface, along)
    tracks = tracks + [along_edge(surface, edge) for edge in lone]
    inlaid, pairs = inlay(surface, draft, tracks, np.setdiff1d(np.flatnonzero(along), lone))
    return Seamed(inlaid, pairs, pairs[:0])

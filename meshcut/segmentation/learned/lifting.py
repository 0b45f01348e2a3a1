"""From borders between patches to minimum cuts of the mesh, each in a band about two patches wide."""

from typing import NamedTuple

import numpy as np

from ...kernels.arrays import INDEX, Array, Floats, Indices, Mask, mask_of, ranges
from ...kernels.jit import loop
from ...kernels.stop import Stop
from ...kernels.threads import in_parallel
from ...kernels.union_find import find, union
from ...parts_model.fields import distances_from
from ...parts_model.patches import Patches
from ...parts_model.shapes import Shape
from ...solvers.bands import source_side
from ...surface import Surface
from ..links import Links
from .regions import borders_of

_SOURCE, _SINK, _ABSENT = 0, 1, -1  # a patch's role in a cut
_FIRST_FREE = 2  # the node of a band's first face
_CORE = 0.6  # a band takes at most this share of a part's depth


class Layout(NamedTuple):
    """The faces of a component, by patch."""

    faces: Indices  # patch p has `faces[first[p]:first[p + 1]]`
    first: Array
    patch: Indices  # by face of the embedding
    rank: Indices  # by face: its place in its patch


def layout_of(surface: Surface, shape: Shape) -> Layout:
    order = np.argsort(shape.placement.home.astype(np.int16), kind="stable")
    first = np.append(0, np.bincount(shape.placement.home, minlength=len(shape.patches.area)).cumsum())
    patch, rank = np.zeros((2, surface.embedding.n_faces), INDEX)
    patch[shape.placement.faces] = shape.placement.home
    rank[shape.placement.faces[order]] = np.arange(len(order)) - first[shape.placement.home[order]]
    return Layout(shape.placement.faces[order], first, patch, rank)


def _band_cut(surface: Surface, layout: Layout, weights: Floats, role: Indices, free: Mask, stop: Stop) -> Indices:
    """The faces of the free patches that a minimum cut puts on the sink's side. No other face is looked at."""
    sizes = np.diff(layout.first)[free]
    band = layout.faces[ranges(layout.first[:-1][free], sizes)]
    nodes = np.arange(_FIRST_FREE + len(band))
    first_node = role.copy()
    first_node[free] = _FIRST_FREE + sizes.cumsum() - sizes

    first, to, dart = surface.embedding.face_graph
    slots = (first[band, None] + np.arange(3)).ravel()
    own = nodes[_FIRST_FREE:].repeat(3)
    beside = to[slots]
    patch = layout.patch.take(beside, mode="clip")
    other = first_node[patch] + free[patch] * layout.rank.take(beside, mode="clip")
    kept = (beside < len(layout.patch)) & (other != _ABSENT) & (other < own)  # each link once, and none to a hole
    edges = dart[slots[kept]] >> 1
    links = Links(edges, own[kept], other[kept], weights[edges])
    return band[~source_side(links, nodes == _SOURCE, nodes == _SINK, stop)[_FIRST_FREE:]]


def _shallow(shape: Shape, layout: Layout, labels: Array) -> Mask:
    """The patches that a band may take: each label keeps its deepest, and keeps some faces."""
    patches = shape.patches
    crossed = borders_of(patches, labels)
    rim = np.append(patches.left[crossed], patches.right[crossed])
    depth = distances_from(patches, shape.patches.step, [rim])[0] + patches.radius
    deepest = np.zeros(labels.max() + 1)
    np.maximum.at(deepest, labels, depth)
    shallow = mask_of(rim, len(labels)) & (depth < _CORE * deepest[labels])
    return shallow & (np.bincount(labels, np.diff(layout.first) * ~shallow) > 0)[labels]


def _neighbours(patches: Patches, parts: Indices) -> list[tuple[int, int]]:
    """The pairs of parts that touch."""
    pairs = np.sort([parts[patches.left], parts[patches.right]], axis=0)
    keys = np.unique((pairs[0] * len(parts) + pairs[1])[pairs[0] != pairs[1]])
    return [divmod(int(key), len(parts)) for key in keys]


def lifted(
    surface: Surface, shape: Shape, layout: Layout, weights: Floats, labels: Array, pinned: Mask, stop: Stop
) -> Array:
    """Labels by face of the embedding, meaningful within the component. The `pinned` patches keep theirs."""
    patches = shape.patches
    left_over = _shallow(shape, layout, labels) & ~pinned
    left, right = labels[patches.left], labels[patches.right]
    bands = []
    for a, b in _neighbours(patches, labels.astype(INDEX)):
        crossed = (np.minimum(left, right) == a) & (np.maximum(left, right) == b)
        free = mask_of(np.append(patches.left[crossed], patches.right[crossed]), len(labels)) & left_over
        left_over = left_over & ~free
        bands.append((a, b, free))

    def cut(band: tuple[int, int, Mask]) -> Indices:
        role = np.select([labels == band[0], labels == band[1]], [_SOURCE, _SINK], _ABSENT).astype(INDEX)
        return _band_cut(surface, layout, weights, role, band[2], stop)

    by_patch = labels.copy()
    for a, _, free in bands:
        by_patch[free] = a
    found = by_patch.take(layout.patch)
    for (_, b, _), faces in zip(bands, in_parallel(cut, bands), strict=True):
        found[faces] = b
    return found


@loop
def _join_equal(face: Indices, labels: Indices, piece: Indices) -> None:
    for edge in range(len(face) // 2):
        a, b = face[2 * edge], face[2 * edge + 1]
        if max(a, b) < len(labels) and labels[a] == labels[b] and labels[a] >= 0:
            union(piece, a, b)
    for f in range(len(piece)):
        piece[f] = find(piece, f)


def face_pieces(surface: Surface, labels: Indices) -> Indices:
    """For each face, the first face of its connected piece of equal labels. A face labelled -1 is alone."""
    piece = np.arange(len(labels), dtype=INDEX)
    _join_equal(surface.embedding.face, labels, piece)
    return piece

"""From borders between patches to minimum cuts of the mesh, each in a band about two patches wide."""

from typing import NamedTuple

import numpy as np

from ...kernels.arrays import INDEX, Array, Floats, Indices, Mask, mask_of, ranges
from ...kernels.jit import loop
from ...kernels.search import Graph
from ...kernels.stop import Stop
from ...kernels.threads import in_parallel
from ...kernels.union_find import find, union
from ...parts_model.patches import Patches
from ...parts_model.shapes import Shape
from ...solvers.flow import graph_of, minimum_cut
from ...surface import Surface
from .pool import distances_from

_SOURCE, _SINK, _ABSENT = 0, 1, -1  # a patch's role; a higher one is the node of its first face
_CORE = 0.6  # a band takes at most this share of a part's depth


class Layout(NamedTuple):
    """The faces of a component, by patch."""

    faces: Indices  # patch p has `faces[first[p]:first[p + 1]]`
    first: Array
    patch: Indices  # by face of the embedding
    rank: Indices  # by face: its place in its patch


def layout_of(surface: Surface, shape: Shape) -> Layout:
    order = np.argsort(shape.home.astype(np.int16), kind="stable")
    first = np.append(0, np.bincount(shape.home, minlength=len(shape.patches.area)).cumsum())
    patch, rank = np.zeros((2, surface.embedding.n_faces), INDEX)
    patch[shape.faces], rank[shape.faces[order]] = shape.home, np.arange(len(order)) - first[shape.home[order]]
    return Layout(shape.faces[order], first, patch, rank)


@loop
def _list_edges(graph: Graph, layout: Layout, role: Indices, band: Indices, edges: Indices) -> int:
    """List the two nodes and the edge of each link at a face of the band, and count them."""
    count = 0
    for i in range(len(band)):
        for slot in range(graph.first[band[i]], graph.first[band[i] + 1]):
            other = graph.to[slot]
            node = role[layout.patch[other]] if other < len(layout.patch) else _ABSENT
            node += layout.rank[other] if node > _SINK else 0
            if _ABSENT < node < i + 2:
                edges[0, count], edges[1, count], edges[2, count] = i + 2, node, graph.dart[slot] >> 1
                count += 1
    return count


def _band_cut(surface: Surface, layout: Layout, weights: Floats, role: Indices, free: Mask, stop: Stop) -> Indices:
    """The faces of the free patches that a minimum cut puts on the sink's side."""
    sizes, role = np.diff(layout.first)[free], role.copy()
    role[free] = 2 + sizes.cumsum() - sizes
    band = layout.faces[ranges(layout.first[:-1][free], sizes)]
    edges = np.empty((3, 3 * len(band)), INDEX)
    a, b, edge = edges[:, : _list_edges(surface.embedding.face_graph, layout, role, band, edges)]
    node = np.arange(2 + len(band))
    return band[minimum_cut(graph_of(len(node), a, b), weights[edge], node == _SOURCE, node == _SINK, stop)[2:]]


def _shallow(shape: Shape, layout: Layout, labels: Array) -> Mask:
    """The patches that a band may take: each label keeps its deepest, and keeps some faces."""
    patches = shape.patches
    crossed = labels[patches.left] != labels[patches.right]
    rim = np.append(patches.left[crossed], patches.right[crossed])
    depth = distances_from(patches, shape.measures.steps, [rim])[0] + patches.radius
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
    patches, left_over = shape.patches, _shallow(shape, layout, labels) & ~pinned
    left, right, bands = labels[patches.left], labels[patches.right], []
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

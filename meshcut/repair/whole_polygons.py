"""Gluing polygons by their indices, whole. Only windings are mended: any other defect is an error."""

from typing import Any, NamedTuple

import numpy as np

from ..embedding import Embedding, glue
from ..embedding.build import Numbering, numbering_of
from ..errors import InputError, TopologyError, warn
from ..kernels.arrays import INDEX, Array, Floats, Indices, Longs, indices_of
from ..reading.checks import MAX_VERTICES, check_size, checked_corners, checked_vertices
from ..reading.mesh import CleanMesh
from ..reading.objects import corners_and_sizes
from .bundles import Pairs
from .orient import orient
from .sides import pair_sides


class WholePolygons(NamedTuple):
    """Checked polygons. Side s leaves `corners[s]`."""

    corners: Longs
    sizes: Longs
    n_vertices: int
    vertices: Floats | None  # (V, 3)

    @property
    def polygon(self) -> Indices:
        """By side."""
        return np.repeat(np.arange(len(self.sizes), dtype=INDEX), self.sizes)

    @property
    def successor(self) -> Indices:
        """By side: the next one around its polygon."""
        ends = np.cumsum(self.sizes)
        successor = np.arange(1, len(self.corners) + 1, dtype=INDEX)
        successor[ends - 1] -= self.sizes
        return successor


def _in_space(vertices: Any) -> Floats:
    try:
        given = np.asarray(vertices)
    except ValueError:
        given = np.zeros(0)
    if given.dtype.kind not in "iuf" or given.shape[1:] not in ((2,), (3,)):
        raise InputError("vertices must be an array of real numbers of shape (V, 2) or (V, 3)")
    return checked_vertices(np.pad(given, ((0, 0), (0, 1))) if given.shape[1] == 2 else given)


def checked_polygons(polygons: Any, vertices: Any) -> WholePolygons:
    """Copies of the user's polygons, and of coordinates in the plane or in space, if there are any."""
    corners, sizes = corners_and_sizes(polygons)
    if len(sizes) == 0:
        raise InputError("there are no polygons; give a list of vertex indices for each")
    points = None if vertices is None else _in_space(vertices)
    corners = checked_corners(corners, sizes, MAX_VERTICES if points is None else len(points))
    n_vertices = int(corners.max()) + 1 if points is None else len(points)
    check_size(n_vertices, len(corners) - 2 * len(sizes))
    return WholePolygons(corners, sizes.astype(np.int64), n_vertices, points)


def _paired_sides(polygons: WholePolygons) -> Pairs:
    """The sides that join the same two vertices."""
    tails = polygons.corners
    heads = tails[polygons.successor]
    if (stays := tails == heads).any():
        side = stays.argmax()
        raise InputError(f"polygon {polygons.polygon[side]} lists vertex {tails[side]} twice in a row; list it once")
    edge = np.minimum(tails, heads) * polygons.n_vertices + np.maximum(tails, heads)
    order = np.argsort(edge, kind="stable").astype(INDEX)
    repeats = np.diff(edge[order]) == 0
    if (crowded := repeats[:-1] & repeats[1:]).any():
        side = order[crowded.argmax()]
        sharing = ", ".join(map(str, polygons.polygon[edge == edge[side]][:8]))
        raise InputError(
            f"the edge between vertices {tails[side]} and {heads[side]} lies on polygons {sharing}, but on a surface "
            "an edge has at most two; remove one, or give parallel edges to Surface.from_rotation_system"
        )
    first = indices_of(repeats)
    a, b = order[first], order[first + 1]
    return Pairs(a, b, tails[a] == tails[b])


def _wound_alike(polygons: WholePolygons, pairs: Pairs) -> WholePolygons:
    """The polygons, with those reversed that run against most of their component."""
    polygon = polygons.polygon
    as_triangles = Pairs(3 * polygon[pairs.a], 3 * polygon[pairs.b], pairs.aligned)  # only their faces are read
    winding = orient(len(polygons.sizes), as_triangles)
    if winding.twisted.any():
        a, b = pairs.a[winding.twisted][0], pairs.b[winding.twisted][0]
        u, v = polygons.corners[[a, polygons.successor[a]]]
        raise TopologyError(
            f"the surface is not orientable: polygons {polygon[a]} and {polygon[b]} close a twisted (Möbius) band at "
            f"the edge between vertices {u} and {v}; cut the band or delete polygons across it"
        )
    warn(
        f"{np.count_nonzero(winding.flip):,} of the polygons ran against their neighbours and were reversed, "
        f"first polygon {winding.flip.argmax()}"
    )
    side = np.arange(len(polygon))
    mirrored = (2 * np.cumsum(polygons.sizes) - polygons.sizes - 1)[polygon] - side
    return polygons._replace(corners=polygons.corners[np.where(winding.flip[polygon], mirrored, side)])


def _oriented(polygons: WholePolygons) -> tuple[WholePolygons, Indices]:
    """The polygons, wound alike, and the side that is glued to each side, or -1."""
    pairs = _paired_sides(polygons)
    if pairs.aligned.any():
        polygons = _wound_alike(polygons, pairs)
        pairs = _paired_sides(polygons)
    twin = np.full(len(polygons.corners), -1, INDEX)
    twin[pairs.a] = pairs.b
    twin[pairs.b] = pairs.a
    return polygons, twin


def _embedded(polygons: WholePolygons, twin: Indices) -> tuple[Embedding, Array]:
    """The embedding, and the user's index of each of its vertices."""
    embedding, dart = glue(polygons.successor, twin)
    vertex_id = np.empty(embedding.n_vertices, INDEX)
    vertex_id[embedding.tail[dart]] = polygons.corners
    fans = np.bincount(vertex_id)
    if fans.max() > 1:
        raise InputError(
            f"the polygons at vertex {fans.argmax()} form {fans.max()} fans that touch only there, which no surface "
            "does; give each fan a vertex of its own"
        )
    return embedding, vertex_id


def embed_polygons(polygons: WholePolygons) -> tuple[Embedding, Numbering]:
    """The embedding whose faces are the polygons, in their order."""
    embedding, vertex_id = _embedded(*_oriented(polygons))
    return embedding, numbering_of(vertex_id, polygons.n_vertices, embedding.n_faces)


def triangle_mesh(polygons: WholePolygons, vertices: Floats) -> CleanMesh:
    """The mesh of polygons that are all triangles."""
    twin, is_manifold = pair_sides(polygons.corners, polygons.n_vertices)
    if not is_manifold:
        polygons, twin = _oriented(polygons)
        _embedded(polygons, twin)  # which refuses a pinched vertex
    faces, itself = polygons.corners.reshape(-1, 3), np.arange(len(vertices))
    return CleanMesh(vertices, faces, np.ones(len(faces), bool), twin, itself, itself, np.arange(len(faces)))

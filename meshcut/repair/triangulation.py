"""Triangulating polygons. One of n corners gives n - 2 triangles in its winding, and keeps its edges."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..kernels.arrays import INDEX, Floats, Longs, Mask, mask_of
from ..reading.convert import take
from ..reading.mesh import Attributes
from ..reading.polygons import RawPolygons
from .sides import pair_sides

_FLAT = 1e-9  # of the polygon's area: a smaller triangle is avoided if there is a choice
_SMALL = 16  # polygons of up to this many corners try a fan from each, all at once


class Triangles(NamedTuple):
    faces: Longs  # (F, 3)
    polygon_map: Longs  # (F,)
    attributes: Attributes  # by triangle
    cut: Mask | None  # (F,)


def triangles_of(raw: RawPolygons) -> Triangles:
    """The polygons' triangles, with their attributes."""
    vertices, corners, sizes, attributes = raw.vertices, raw.corners, raw.sizes, raw.attributes
    chosen: Longs | slice = slice(None)
    polygon_map, cut = np.arange(len(sizes)), raw.cut
    if len(corners) > 3 * len(sizes):
        polygon_map = np.repeat(polygon_map, sizes - 2)
        triangles = triangulate(vertices, corners, sizes.astype(np.int64))
        chosen = triangles.ravel()
        attributes = take(attributes, np.arange(len(vertices)), polygon_map)
        place = triangles - (np.cumsum(sizes) - sizes)[polygon_map, None]
        attributes = replace(attributes, face_polygon=polygon_map.astype(INDEX), corner_place=place.astype(INDEX))
        cut = None if cut is None else cut[polygon_map]
    if raw.corner_uv is not None:
        attributes = replace(attributes, corner_uv=raw.corner_uv[chosen].reshape(-1, 3, 2))
    if raw.corner_normals is not None:
        attributes = replace(attributes, corner_normals=raw.corner_normals[chosen].reshape(-1, 3, 3))
    return Triangles(corners[chosen].reshape(-1, 3), polygon_map, attributes, cut)


def triangulate(vertices: Floats, corners: Longs, sizes: Longs) -> Longs:
    """The triangles, polygon by polygon, as positions in `corners`."""
    starts = np.cumsum(sizes) - sizes
    triangles = np.empty((len(corners) - 2 * len(sizes), 3), np.int64)
    groups = []
    for size in np.flatnonzero(np.bincount(sizes)):
        polygons = np.flatnonzero(sizes == size)
        rings = starts[polygons, None] + np.arange(size)
        rows = (starts[polygons] - 2 * polygons)[:, None] + np.arange(size - 2)
        triangles[rows] = rings[:, :1, None] + _split(vertices, corners[rings])
        if size > 3:
            groups.append((rings, rows))
    if not pair_sides(corners[triangles], len(vertices))[1]:
        _mend_diagonals(vertices, corners, triangles, groups)
    return triangles


def _fan(size: int, apex: int) -> Longs:
    rim = np.arange(1, size - 1)
    return (np.column_stack([np.zeros_like(rim), rim, rim + 1]) + apex) % size


def _normals(points: Floats) -> Floats:
    """Twice the vector area of each polygon, from (n, size, 3) points."""
    spokes = points[:, 1:] - points[:, :1]
    return np.cross(spokes[:, :-1], spokes[:, 1:]).sum(axis=1)


def _worst_share(points: Floats, apex: int) -> Floats:
    """The signed area of the smallest triangle in each polygon's fan, as a share of the polygon's."""
    spokes = np.roll(points, -apex, axis=1)[:, 1:] - points[:, apex, None]
    areas = np.cross(spokes[:, :-1], spokes[:, 1:])
    normal = areas.sum(axis=1)
    whole = np.maximum(np.einsum("ij,ij->i", normal, normal), np.finfo(float).tiny)
    return np.einsum("ikj,ij->ik", areas, normal).min(axis=1) / whole


def _split(vertices: Floats, rings: Longs) -> Longs:
    """Triangles for polygons of one size: the first fan that lies inside, or else clipped ears."""
    n, size = rings.shape
    local = np.tile(_fan(size, 0), (n, 1, 1))
    if size == 3:
        return local
    left, best = np.arange(n), np.full(n, -np.inf)
    for apex in range(2 if size == 4 else size if size <= _SMALL else 1):
        share = _worst_share(vertices[rings[left]], apex)
        better = share > best[left] + _FLAT
        local[left[better]], best[left[better]] = _fan(size, apex), share[better]
        left = left[share <= _FLAT]
    for polygon in left if size > 4 else ():
        ears = _clip_ears(vertices[rings[polygon]])
        if ears is not None:
            local[polygon] = ears
    return local


def _clip_ears(points: Floats) -> Longs | None:
    """Earcut's triangles, with the corners that it leaves out put back. None if the polygon defeats it."""
    import mapbox_earcut

    size, normal = len(points), _normals(points[None])[0]
    outline = np.delete(points - points[0], np.abs(normal).argmax(), axis=1)
    ears = mapbox_earcut.triangulate_float64(np.ascontiguousarray(outline), np.array([size], np.uint32))
    triangles = np.sort(ears.reshape(-1, 3).astype(np.int64), axis=1).tolist()  # ascending is the polygon's winding
    owner = {(t[i], t[(i + 1) % 3]): row for row, t in enumerate(triangles) for i in range(3)}
    outer = [side for side in owner if side[::-1] not in owner]
    if len(owner) != 3 * len(triangles) or sum((head - tail) % size for tail, head in outer) != size:
        return None
    for tail, head in outer:
        while (middle := (tail + 1) % size) != head:  # it lies on this side, so split the side's triangle
            row = owner[tail, head]
            apex = sum(triangles[row]) - tail - head
            triangles[row] = [middle, head, apex]
            owner[middle, head], owner[apex, tail] = row, len(triangles)
            triangles.append([tail, middle, apex])
            tail = middle
    return np.array(triangles) if len(triangles) == size - 2 else None


def _mend_diagonals(vertices: Floats, corners: Longs, triangles: Longs, groups: list[tuple[Longs, Longs]]) -> None:
    """Keep the choice of diagonals from hiding a repeated polygon, and from making a non-manifold edge.

    Each group has the positions of the corners, and the rows of the triangles, of the polygons of one size.
    """
    originals = [_first_with_same_vertices(corners[rings]) for rings, _ in groups]
    counted = np.ones(len(triangles), np.bool_)
    for (_, rows), first in zip(groups, originals, strict=True):
        counted[rows[first != np.arange(len(first))]] = False
    keys = _edge_keys(corners[triangles])
    edges, uses = np.unique(keys[counted], return_counts=True)
    crowded = np.isin(keys, edges[uses > 2]).any(axis=1) & counted
    suspects = [(rings[chosen], rows[chosen]) for rings, rows in groups if (chosen := crowded[rows].any(axis=1)).any()]
    if suspects:
        near = mask_of(corners[np.concatenate([rings.ravel() for rings, _ in suspects])], len(vertices))
        near = near[edges >> 32] & near[edges & 0xFFFFFFFF]
        uses_of_edge = dict(zip(edges[near].tolist(), uses[near].tolist(), strict=True))
        for least_share in (_FLAT, -np.inf):
            for rings, rows in suspects:
                _turn_fans(vertices, corners, triangles, rings, rows, uses_of_edge, least_share)
    for (rings, rows), first in zip(groups, originals, strict=True):
        _copy_triangles(corners, triangles, rings, rows, first)


def _first_with_same_vertices(rings: Longs) -> Longs:
    keys = np.sort(rings, axis=1).view(f"V{8 * rings.shape[1]}").ravel()
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return first[inverse]


def _edge_keys(faces: Longs) -> Longs:
    heads = np.roll(faces, -1, axis=-1)
    return np.minimum(faces, heads) << 32 | np.maximum(faces, heads)


def _turn_fans(
    vertices: Floats,
    corners: Longs,
    triangles: Longs,
    rings: Longs,
    rows: Longs,
    uses: dict[int, int],
    least_share: float,
) -> None:
    """Give each polygon whose diagonal is also another edge a fan that has none such, and no smaller share.

    Each choice depends on those before it. All else is worked out beforehand, for the polygons of one size at once.
    """
    size = rings.shape[1]
    fans = np.array([_fan(size, apex) for apex in range(min(size, _SMALL))])
    points = vertices[corners[rings]]
    fits = np.column_stack([_worst_share(points, apex) > least_share for apex in range(len(fans))])
    outlines = _edge_keys(corners[rings]).tolist()
    sides = _edge_keys(corners[triangles[rows]]).reshape(len(rings), -1).tolist()
    spokes = _edge_keys(corners[rings[:, fans[:, 1:]]])[..., 0]  # by polygon and apex

    apexes = np.full(len(rings), -1)
    for polygon, outline in enumerate(outlines):
        old = set(sides[polygon]).difference(outline)
        if all(uses.get(edge, 0) <= 2 for edge in old):
            continue
        for apex, keys in enumerate(spokes[polygon].tolist()):
            new = set(keys).difference(outline)
            if all(uses.get(edge, 0) == 2 * (edge in old) for edge in new) and fits[polygon, apex]:
                uses.update({edge: uses[edge] - 2 for edge in old} | dict.fromkeys(new, 2))
                apexes[polygon] = apex
                break
    turned = np.flatnonzero(apexes >= 0)
    triangles[rows[turned]] = rings[turned, :1, None] + fans[apexes[turned]]


def _copy_triangles(corners: Longs, triangles: Longs, rings: Longs, rows: Longs, first: Longs) -> None:
    """Give a polygon that repeats another, from any corner and in either winding, the same diagonals."""
    again = np.flatnonzero(first != np.arange(len(first)))
    size, ours, theirs = rings.shape[1], corners[rings[again]], corners[rings[first[again]]]
    shift = (ours == theirs[:, :1]).argmax(axis=1)[:, None]
    for direction in (1, -1):
        turned = (shift + direction * np.arange(size)) % size
        same = (np.take_along_axis(ours, turned, axis=1) == theirs).all(axis=1)
        polygons = again[same]
        local = triangles[rows[first[polygons]]] - rings[first[polygons], :1, None]
        local = (shift[same, :, None] + direction * local[:, :, ::direction]) % size
        triangles[rows[polygons]] = rings[polygons, :1, None] + local

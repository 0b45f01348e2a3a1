"""The triangles that are drawn: a surface's own, pulled apart or split so that colours meet crisply."""

from dataclasses import dataclass, replace

import numpy as np

from ..geometry.groups import means
from ..geometry.measures import outward_signs, triangles
from ..geometry.triangles import area_vectors, volumes_and_areas
from ..geometry.vectors import unit
from ..kernels.arrays import Array, Floats, Longs, Mask
from ..repair.triangulation import triangulate
from ..surface import Surface
from .appearance import Appearance, appearance_of

_CREASE = 0.85  # the cosine beyond which a corner is shaded flat
_WIDE = 0.03  # the share of the area that faces one way on the flat side of a machined part
_MOST_COPIES = 16  # of one point of a curve, among the pieces and their triangles
_SAME_PLACE = 1e-6  # of the mesh's size


@dataclass(frozen=True)
class RenderMesh:
    """Triangles wound outwards, with the index that each triangle and point has in a surface."""

    points: Floats  # (n, 3)
    normals: Floats  # (n, 3)
    faces: Longs  # (m, 3)
    vertex_id: Longs  # (n,)
    face_id: Longs  # (m,)
    smooth: Mask  # (m, 3): whether a corner is shaded by its point's normal, or else by its triangle's
    appearance: Appearance | None  # the mesh's own colours
    slack: float = 0.0  # how far the triangles may lie from the true surface


def _point_normals(points: Floats, faces: Longs) -> Floats:
    """Weighted by the angles at each point. By area, a CAD mesh's slivers would streak its flat sides."""
    sides = unit(points[np.roll(faces, -1, axis=1)] - points[faces])
    cosines = -np.einsum("fij,fij->fi", sides, np.roll(sides, 1, axis=1))
    angles, normals = np.arccos(np.clip(cosines, -1, 1)), unit(np.cross(sides[:, 0], sides[:, 1]))
    sums = [np.bincount(faces.ravel(), (angles * axis[:, None]).ravel(), len(points)) for axis in normals.T]
    return unit(np.stack(sums, axis=1))


def _smooth_corners(points: Floats, normals: Floats, faces: Longs) -> Mask:
    """A corner at a crease is flat, and so is a wide plane, which a chamfer beside it would make look bent."""
    areas = area_vectors(points, faces)
    flat = unit(areas)
    direction = np.unique(np.round(flat * 1000) @ (1, 2**11, 2**22), return_inverse=True)[1]
    totals = np.bincount(direction, np.linalg.norm(areas, axis=1))
    in_plane = totals[direction] > _WIDE * totals.sum()
    return (np.einsum("fij,fj->fi", normals[faces], flat) > _CREASE) & ~in_plane[:, None]


def _of_polygons(surface: Surface) -> RenderMesh:
    """The triangles of a polygon all have its index."""
    embedding, points = surface.embedding, surface.points
    first, _, darts = embedding.face_graph
    sizes = np.diff(first[: embedding.n_faces + 1]).astype(np.int64)
    corners = embedding.tail[darts[: first[embedding.n_faces]]].astype(np.int64)
    faces, polygon = corners[triangulate(points, corners, sizes)], np.repeat(np.arange(len(sizes)), sizes - 2)
    component = embedding.face_component[polygon]
    volumes, _ = volumes_and_areas(points, faces, component, means(embedding.vertex_component, points))
    faces = np.where(volumes[component, None] < 0, faces[:, ::-1], faces)
    normals, vertex_id = _point_normals(points, faces), surface.numbering.vertex_id.astype(np.int64)
    return RenderMesh(points, normals, faces, vertex_id, polygon, _smooth_corners(points, normals, faces), None)


def render_mesh_of(surface: Surface) -> RenderMesh:
    if surface.is_abstract and surface.has_coordinates:
        return _of_polygons(surface)
    embedding, points = surface.embedding, surface.points
    faces = triangles(surface).astype(np.int64)
    inside_out = outward_signs(surface)[embedding.face_component[: embedding.n_faces]] < 0
    faces[inside_out] = faces[inside_out, ::-1]
    vertex_id, face_id = (index.astype(np.int64) for index in (surface.numbering.vertex_id, surface.numbering.face_id))
    normals = _point_normals(points, faces)
    appearance = appearance_of(surface.mesh.attributes, face_id, vertex_id[faces], inside_out)
    return RenderMesh(points, normals, faces, vertex_id, face_id, _smooth_corners(points, normals, faces), appearance)


def separated(mesh: RenderMesh, groups: Array) -> tuple[RenderMesh, Longs]:
    """The mesh with points of its own for each group of triangles, and the group of each point."""
    size = len(mesh.points)
    codes, faces = np.unique(groups.astype(np.int64)[:, None] * size + mesh.faces, return_inverse=True)
    group, rows = np.divmod(codes, size)
    points, normals, vertex_id = mesh.points[rows], mesh.normals[rows], mesh.vertex_id[rows]
    return replace(mesh, points=points, normals=normals, faces=faces.reshape(-1, 3), vertex_id=vertex_id), group


def pulled_apart(mesh: RenderMesh, groups: Array, amount: float) -> tuple[RenderMesh, Floats]:
    """The mesh with each group of triangles moved away from the middle, and how far each point moved."""
    mesh, group = separated(mesh, np.unique(groups, return_inverse=True)[1])
    shifts = amount * (means(group, mesh.points) - mesh.points.mean(axis=0))[group]
    return replace(mesh, points=mesh.points + shifts), shifts


def nearest(points: Floats, queries: Floats) -> Longs:
    from scipy.spatial import KDTree

    return KDTree(points, balanced_tree=False).query(queries)[1]


def sides_of(faces: Longs) -> Longs:
    """(3m, 2): the two points of each side of each triangle."""
    return np.stack([faces.ravel(), np.roll(faces, -1, axis=1).ravel()], axis=1)


def _codes(pairs: Longs) -> Longs:
    return (np.minimum(*pairs.T) << 32) + np.maximum(*pairs.T)


def segments_along(mesh: RenderMesh, vertex_id: Longs, edges: Longs) -> Floats:
    """(k, 2, 3): every copy in the mesh of some edges, given which vertex each of its points is."""
    sides = sides_of(mesh.faces[np.isin(vertex_id, edges)[mesh.faces].any(axis=1)])
    sides = sides[np.isin(_codes(vertex_id[sides]), _codes(edges))]
    return mesh.points[sides[np.unique(_codes(sides), return_index=True)[1]]]


def segments_shifted(mesh: RenderMesh, shifts: Floats, segments: Floats) -> Floats:
    """A copy of each segment for every group of `pulled_apart` that has both its ends, or else for the nearest."""
    from scipy.spatial import KDTree

    points = mesh.points - shifts
    ranks = range(1, min(_MOST_COPIES, len(points)) + 1)
    gaps, near = KDTree(points, balanced_tree=False).query(segments, ranks)
    is_copy = gaps <= gaps[:, :, :1] + _SAME_PLACE * np.ptp(points, axis=0).max()
    moves, group = np.unique(shifts[near.ravel()], axis=0, return_inverse=True)
    codes = np.arange(len(segments))[:, None, None] * len(moves) + group.reshape(near.shape)
    shared = np.intersect1d(codes[:, 0][is_copy[:, 0]], codes[:, 1][is_copy[:, 1]])
    alone = np.setdiff1d(np.arange(len(segments)), shared // max(len(moves), 1))
    rows, group = np.divmod(np.append(shared, codes[alone, 0, 0]), max(len(moves), 1))
    return segments[rows] + moves[group][:, None]


def border_segments(mesh: RenderMesh, labels: Array) -> Floats:
    """(k, 2, 3): the edges between triangles with different labels."""
    sides = sides_of(mesh.faces)
    codes = _codes(sides)
    order = np.argsort(codes)
    differ = (np.diff(codes[order]) == 0) & (np.diff(labels[order // 3]) != 0)
    return mesh.points[sides[order[:-1][differ]]]


def split_between_vertices(mesh: RenderMesh, paint: Array) -> tuple[RenderMesh, Array]:
    """From a colour for each corner to one for each triangle.

    A triangle whose corners differ gives way to two triangles for each corner, which meet at the midpoints of
    its sides, where a cut on vertices runs. Their points all carry that corner's index.
    """
    differs = paint != np.roll(paint, -1, axis=1)  # by side
    mixed = differs.any(axis=1)
    if not mixed.any():
        return mesh, paint[:, 0].copy()
    rows, share = np.flatnonzero(mixed), differs[mixed] / differs[mixed].sum(axis=1, keepdims=True)
    at = np.broadcast_to(np.eye(3), (len(rows), 3, 3))
    ahead = (at + np.roll(at, -1, axis=1)) / 2
    middle = np.broadcast_to(share[:, None] @ ahead, at.shape)
    weights = np.stack([at, ahead, middle, np.roll(ahead, 1, axis=1)], axis=2).reshape(-1, 12, 3)
    halves = (4 * np.arange(3 * len(rows))[:, None, None] + np.array([[0, 1, 2], [0, 2, 3]])).reshape(-1, 3)
    corners, parents = mesh.faces[rows], rows.repeat(6)
    split = RenderMesh(
        np.vstack([mesh.points, (weights @ mesh.points[corners]).reshape(-1, 3)]),
        np.vstack([mesh.normals, (weights @ mesh.normals[corners]).reshape(-1, 3)]),
        np.vstack([mesh.faces[~mixed], len(mesh.points) + halves]),
        np.append(mesh.vertex_id, np.repeat(mesh.vertex_id[corners], 4)),
        np.append(mesh.face_id[~mixed], mesh.face_id[parents]),
        np.vstack([mesh.smooth[~mixed], mesh.smooth[parents].all(axis=1, keepdims=True).repeat(3, axis=1)]),
        mesh.appearance
        and mesh.appearance.taken(~mixed).followed_by(mesh.appearance.within(parents, weights.reshape(-1, 3)[halves])),
    )
    return split, np.append(paint[~mixed, 0], np.repeat(paint[mixed], 2))

"""A large mesh with fewer triangles, for a browser. Every point and triangle that is left is one of the original's."""

from dataclasses import replace

import numpy as np

from ..geometry.triangles import areas
from ..kernels.arrays import Array, Floats, Longs, Mask, mask_of
from ..kernels.union_find import connected_labels
from .appearance import Appearance
from .camera import Camera, framing_of
from .figure import Figure
from .render_mesh import RenderMesh, nearest, sides_of

MOST_TRIANGLES = 150_000


def reduced_figure(figure: Figure, camera: Camera) -> Figure:
    """Points on a curve or between two colours stay, unless they are too many, so that colours end at the curves.

    So do those in the middle of a close view.
    """
    mesh = figure.mesh
    if len(mesh.faces) <= MOST_TRIANGLES:
        return figure
    some_paint = np.zeros(len(mesh.points), np.uint8)
    some_paint[mesh.faces] = figure.paint[:, None]
    pinned = mask_of(mesh.faces[some_paint[mesh.faces] != figure.paint[:, None]], len(mesh.points))
    ends = np.vstack([np.zeros((0, 3)), *(stroke.segments[:, 0] for stroke in figure.strokes)])
    if 0 < len(ends) < MOST_TRIANGLES:
        pinned[nearest(mesh.points, ends)] = True
    pinned &= pinned.sum() < MOST_TRIANGLES / 6
    if camera.zoom > 2:
        aside = (mesh.points - framing_of(camera, mesh.points).middle) @ camera.axes[:, :2]
        pinned[np.argsort(np.linalg.norm(aside, axis=1))[: MOST_TRIANGLES // 6]] = True
    small, rows = reduced(mesh, pinned)
    # The hairlines around noisy labels would outweigh the mesh. They have no row in the legend.
    strokes = [stroke for stroke in figure.strokes if stroke.entry or len(stroke.segments) < MOST_TRIANGLES]
    seeded = figure.seeded and figure.seeded.taken(rows)
    if seeded:  # the seeds' strokes are the last
        seeded.stroke[seeded.stroke >= 0] -= len(figure.strokes) - len(strokes)
    return replace(figure, mesh=small, paint=figure.paint[rows], strokes=strokes, seeded=seeded)


def reduced(mesh: RenderMesh, pinned: Mask | None = None) -> tuple[RenderMesh, Longs]:
    """A mesh of at most `MOST_TRIANGLES`, and the rows of the triangles that are left.

    The points in each cell of a grid become one (Rossignac and Borrel's vertex clustering), and the triangles that
    still have three corners stay. The time is that of a few sorts.
    """
    if len(mesh.faces) <= MOST_TRIANGLES:
        return mesh, np.arange(len(mesh.faces))
    pinned = np.zeros(len(mesh.points), bool) if pinned is None else pinned
    area = _area(mesh.points, mesh.faces)
    for by_sheet in (True, False):  # a mesh of specks would shrink to nothing, sheet by sheet
        cell, cluster, rows = _fine_clusters(mesh, pinned, np.sqrt(3 * area / MOST_TRIANGLES), by_sheet)
        faces = _representatives(mesh, cluster)[cluster[mesh.faces[rows]]]
        if _area(mesh.points, faces) >= area / 2:
            break
    if len(rows) == 0:
        rows = np.arange(MOST_TRIANGLES)
        faces = mesh.faces[rows]
    used, corners = np.unique(faces, return_inverse=True)
    small = RenderMesh(
        points=mesh.points[used],
        normals=mesh.normals[used],
        faces=corners.reshape(-1, 3),
        vertex_id=mesh.vertex_id[used],
        face_id=mesh.face_id[rows],
        smooth=mesh.smooth[rows],
        appearance=mesh.appearance and _stretched(mesh, mesh.appearance, rows, faces),
        slack=cell / 2,
    )
    return small, rows


def _area(points: Floats, faces: Longs) -> float:
    return float(areas(points, faces).sum())


def _fine_clusters(mesh: RenderMesh, pinned: Mask, cell: float, by_sheet: bool) -> tuple[float, Array, Longs]:
    """From a guess, a cell that leaves nearly as many triangles as allowed; its clusters, and those triangles."""
    least, found, attempt = np.ptp(mesh.points, axis=0).max() / 2**19 or 1.0, None, 0
    while True:
        cell = max(cell, least)
        cluster = _clusters(mesh, pinned & (attempt < 8), cell, by_sheet)  # at last nothing is pinned, so this ends
        a, b, c = cluster[mesh.faces.T]
        rows = np.flatnonzero((a != b) & (b != c) & (c != a))
        fill = len(rows) / MOST_TRIANGLES
        found = (cell, cluster, rows) if fill <= 1 else found
        if found and (fill > 0.6 or attempt >= 3):
            return found
        cell, attempt = cell * 1.04 * np.sqrt(max(fill, 0.05)), attempt + 1


def _clusters(mesh: RenderMesh, pinned: Mask, cell: float, by_sheet: bool) -> Array:
    """A number for each point. `by_sheet` joins points only along edges, which keeps the two sides of a wall apart."""
    codes = ((mesh.points - mesh.points.min(axis=0)) / cell).astype(np.int64) @ (1, 2**20, 2**40)
    codes[pinned] = -1 - np.arange(pinned.sum())
    if not by_sheet:
        return np.unique(codes, return_inverse=True)[1]
    tails, heads = sides_of(mesh.faces).T
    within = codes[tails] == codes[heads]
    return connected_labels(len(codes), tails[within], heads[within])[1]


def _representatives(mesh: RenderMesh, cluster: Array) -> Longs:
    """The point of each cluster that is nearest to the tangent planes of all, so that edges and corners stay sharp.

    Where that is a tie, as on a plane, it is the one nearest to their mean.
    """
    sizes = np.bincount(cluster)

    def mean(values: Floats) -> Floats:
        return (np.bincount(cluster, values) / sizes)[cluster]

    offsets, normals = [axis - mean(axis) for axis in mesh.points.T], mesh.normals.T
    heights = sum(offset * normal for offset, normal in zip(offsets, normals, strict=True))
    errors = np.zeros(len(cluster))
    for i, offset in enumerate(offsets):
        errors += offset * (0.01 * offset - 2 * mean(normals[i] * heights))
        for j in range(i + 1):
            errors += (1 + (j < i)) * offset * offsets[j] * mean(normals[i] * normals[j])
    worst_first = np.argsort(-errors, kind="stable")
    chosen = np.empty(len(sizes), np.int64)
    chosen[cluster[worst_first]] = worst_first
    return chosen


def _stretched(mesh: RenderMesh, appearance: Appearance, rows: Longs, faces: Longs) -> Appearance:
    """The appearance of triangles whose corners have moved to the points `faces`.

    A triangle takes the UVs of those points, unless one lies across a seam. Then it keeps its own.
    """
    own = appearance.taken(rows)
    some_corner = np.zeros(len(mesh.points), np.int64)
    some_corner[mesh.faces.ravel()] = np.arange(mesh.faces.size)
    triangle, corner = np.divmod(some_corner[faces], 3)
    uv, before = appearance.uv[triangle, corner], mesh.points[mesh.faces[rows]]

    def perimeter(corners: Array) -> Floats:
        return np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).sum(axis=1, keepdims=True)

    moved, slid = np.linalg.norm(mesh.points[faces] - before, axis=2), np.linalg.norm(uv - own.uv, axis=2)
    in_chart = slid * perimeter(before) <= 3 * moved * perimeter(own.uv)
    fits = (in_chart & (appearance.image[triangle] == own.image[:, None])).all(axis=1)[:, None, None]
    return replace(own, tint=np.where(fits, appearance.tint[triangle, corner], own.tint), uv=np.where(fits, uv, own.uv))

"""A mesh in the middle of surgery. Each operation returns a new draft, with any new vertices appended."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..kernels.arrays import Array, Floats, Longs, Mask, indices_of, mask_of
from ..kernels.jit import loop
from ..kernels.union_find import connected_labels, vertex_components
from ..reading.convert import BY_FACE, take
from ..reading.mesh import Attributes
from ..repair.known import opened_mesh
from ..repair.sides import following, pair_sides
from ..results import Curves, CutMesh, trimesh_when_read
from ..surface import Surface, deferred_surface

# Marks in `face_map`, for faces that are none of the input's.
FILLER = -1  # it closes a hole only while surgery lasts
_FIRST_CAP = -2  # each further cap has the next lower number


@dataclass(frozen=True, eq=False)
class Draft:
    """An oriented manifold in which no two edges join the same two vertices, so indices say what is glued."""

    vertices: Floats
    faces: Longs
    attributes: Attributes
    vertex_map: Longs  # to the input surface
    face_map: Longs  # to the input surface, or a negative mark


def draft_of(surface: Surface) -> Draft:
    """A surface with all its vertices, and without its dropped faces."""
    mesh = surface.mesh
    vertices = np.arange(len(mesh.vertices))
    faces = np.flatnonzero(mesh.kept)
    if len(faces) == len(mesh.faces):
        return Draft(mesh.vertices, mesh.faces, mesh.attributes, vertices, faces)
    return Draft(mesh.vertices, mesh.faces[faces], take(mesh.attributes, vertices, faces), vertices, faces)


def cap_marks(draft: Draft, caps: Longs) -> Longs:
    """The marks for faces to be added to a draft, given any numbers that tell their caps apart."""
    first_free = min(draft.face_map.min() - 1, _FIRST_CAP)
    return first_free - np.unique(caps, return_inverse=True)[1]


def cap_numbers(draft: Draft) -> Longs:
    """By face, the number of its cap, or -1. The two copies of a cap have the same."""
    return (_FIRST_CAP - draft.face_map).clip(min=-1)


def take_attributes(draft: Draft, vertices: Array | None = None, added_faces: Array | None = None) -> Attributes:
    """The attributes of some vertices, or of all; and of all faces, and then some again. Unchanged ones are shared."""
    every: Any = slice(None)
    faces = every
    by_face = [getattr(draft.attributes, name) for name in BY_FACE] + list(draft.attributes.face_data.values())
    if added_faces is not None and any(values is not None for values in by_face):
        faces = np.append(np.arange(len(draft.faces)), added_faces)
    return take(draft.attributes, every if vertices is None else vertices, faces)


def find_pairs(pairs: Array, u: Array, v: Array, n_vertices: int) -> Longs:
    """For each `u[i]` and `v[i]`, a row of `pairs` that holds the two in either order, or -1."""

    def codes_of(u: Array, v: Array) -> Longs:
        return np.minimum(u, v).astype(np.int64) * n_vertices + np.maximum(u, v)

    touched = mask_of(pairs, n_vertices)
    near = touched[u] & touched[v]
    codes, wanted = codes_of(*pairs.T), codes_of(u[near], v[near])
    order = np.argsort(codes, kind="stable")
    row = order[np.searchsorted(codes[order], wanted).clip(max=len(codes) - 1)]
    found = np.full(u.shape, -1)
    found[near] = np.where(codes[row] == wanted, row, -1)
    return found


@loop
def _list_faces_at(faces: Longs, is_wanted: Mask, rows: Longs) -> int:
    count = 0
    for face in range(len(faces)):
        if is_wanted[faces[face, 0]] or is_wanted[faces[face, 1]] or is_wanted[faces[face, 2]]:
            rows[count] = face
            count += 1
    return count


def rows_at(faces: Longs, vertices: Mask) -> Longs:
    """The faces that have any of some vertices."""
    rows = np.empty(len(faces), np.int64)
    return rows[: _list_faces_at(np.require(faces, np.int64, ["C", "W"]), vertices, rows)].copy()


def faces_at(faces: Longs, vertices: Array, n_vertices: int) -> Longs:
    """The same, as rows of vertices, for vertices given by index."""
    return faces[rows_at(faces, mask_of(vertices, n_vertices))]


def nearest_corners(draft: Draft, rows: Longs, points: Floats) -> Longs:
    """For each point, the nearest corner of some faces, as `3 * face + corner`."""
    from scipy import spatial

    vertices, first_use = np.unique(draft.faces[rows], return_index=True)
    row, corner = np.divmod(first_use[spatial.KDTree(draft.vertices[vertices]).query(points)[1]], 3)
    return 3 * rows[row] + corner


def find_sides(draft: Draft, pairs: Array) -> Longs:
    """(F, 3): for each side of each face, a row of `pairs` that joins its two vertices, or -1."""
    near = rows_at(draft.faces, mask_of(pairs, len(draft.vertices)))
    found = np.full(draft.faces.shape, -1)
    found[near] = find_pairs(pairs, draft.faces[near], np.roll(draft.faces[near], -1, axis=1), len(draft.vertices))
    return found


def select(draft: Draft, vertices: Mask, faces: Mask) -> Draft:
    """Some faces, and vertices that include theirs."""
    return Draft(
        draft.vertices[vertices],
        (np.cumsum(vertices) - 1)[draft.faces[faces]],
        take(draft.attributes, vertices, faces),
        draft.vertex_map[vertices],
        draft.face_map[faces],
    )


def with_copies(draft: Draft, originals: Array) -> Draft:
    """Append a copy of each of the given vertices."""
    rows = np.concatenate([np.arange(len(draft.vertices)), originals])
    vertices = np.vstack([draft.vertices, draft.vertices[originals]])
    return replace(draft, vertices=vertices, vertex_map=draft.vertex_map[rows], attributes=take_attributes(draft, rows))


def with_blends(draft: Draft, nearest: Array, blend: Callable[[Array], Array]) -> Draft:
    """Append vertices whose positions, colours and real data `blend` makes from those of all vertices.

    Other data, such as labels, and their place in `vertex_map` are those of the `nearest` vertices.
    """
    n, grown = len(draft.vertices), with_copies(draft, nearest)
    attributes = grown.attributes  # `with_copies` made its arrays, so they are ours to fill
    for values in (grown.vertices, *attributes.vertex_data.values()):
        if values.dtype.kind in "fc":
            values[n:] = blend(values)
    if attributes.vertex_colors is not None:
        attributes.vertex_colors[n:] = blend(attributes.vertex_colors.astype(float)).round()
    return grown


def components_of(draft: Draft) -> Longs:
    """By vertex, its component. An unused vertex is one by itself."""
    return vertex_components(len(draft.vertices), draft.faces).astype(np.int64)


def unglue(draft: Draft, edges: Longs) -> Draft:
    """Open some edges, given as pairs of vertices.

    A vertex gets one copy for each fan of faces left around it; the fan with the first face keeps its index.
    An edge that is opened alone, away from any boundary, stays shut, since neither of its ends divides.
    """
    n_vertices = len(draft.vertices)
    is_on_cut = mask_of(edges, n_vertices)
    near = rows_at(draft.faces, is_on_cut)
    faces = draft.faces[near]
    twin, _ = pair_sides(faces, n_vertices)
    is_opened = find_pairs(edges, faces, np.roll(faces, -1, axis=1), n_vertices).ravel() >= 0
    glued = indices_of((twin >= 0) & ~is_opened)
    _, fan_of_corner = connected_labels(faces.size, glued, following(twin[glued]))

    corners = faces.reshape(-1)
    on_cut = np.flatnonzero(is_on_cut[corners])
    _, first_corner, fan = np.unique(fan_of_corner[on_cut], return_index=True, return_inverse=True)
    vertex = corners[on_cut[first_corner]]  # by fan
    is_copy = ~mask_of(np.unique(vertex, return_index=True)[1], len(vertex))
    corners[on_cut] = np.where(is_copy, n_vertices + np.cumsum(is_copy) - 1, vertex)[fan]

    all_faces = draft.faces.copy()
    all_faces[near] = faces
    return with_copies(replace(draft, faces=all_faces), vertex[is_copy])


def surface_of_draft(draft: Draft, name: str = "", path: str | None = None) -> Surface:
    """The surface that loading the draft would give."""
    return deferred_surface(opened_mesh(draft.vertices, draft.faces, draft.attributes, name, path))


def finish(draft: Draft, source: Surface, seams: Curves) -> CutMesh:
    """The result that a user gets of a draft made from `source`."""
    mesh, rows = trimesh_when_read(draft.vertices, draft.faces, draft.attributes)
    return CutMesh(
        mesh=mesh,
        surface=surface_of_draft(draft, source.name, source.mesh.path),
        vertex_map=draft.vertex_map[rows],
        face_map=draft.face_map.clip(min=-1),
        seams=seams,
        face_caps=cap_numbers(draft) if draft.face_map.min() < 0 else None,
    )

"""A mesh in the middle of surgery. Each operation returns a new draft, with any new vertices appended."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..kernels.arrays import Array, Floats, Longs, Mask, indices_of, mask_of
from ..kernels.union_find import connected_labels
from ..reading.convert import take, to_trimesh
from ..reading.mesh import Attributes, CleanMesh
from ..repair.sides import following, pair_sides
from ..results import Curves, CutMesh
from ..surface import Surface, surface_of


@dataclass(frozen=True, eq=False)
class Draft:
    """An oriented manifold in which no two edges join the same two vertices, so indices say what is glued."""

    vertices: Floats
    faces: Longs
    attributes: Attributes
    vertex_map: Longs  # to the input surface
    face_map: Longs  # to the input surface; -1 for a cap


def draft_of(surface: Surface) -> Draft:
    """A surface with all its vertices, and without its dropped faces."""
    mesh = surface.mesh
    vertices, faces = np.arange(len(mesh.vertices)), np.flatnonzero(mesh.kept)
    return Draft(mesh.vertices, mesh.faces[faces], take(mesh.attributes, vertices, faces), vertices, faces)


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


def rows_at(faces: Longs, vertices: Mask) -> Longs:
    """The faces that have any of some vertices."""
    touched = vertices.take(faces)
    return np.flatnonzero(touched[:, 0] | touched[:, 1] | touched[:, 2])


def faces_at(faces: Longs, vertices: Array, n_vertices: int) -> Longs:
    """The same, as rows of vertices, for vertices given by index."""
    return faces[rows_at(faces, mask_of(vertices, n_vertices))]


def find_sides(draft: Draft, pairs: Array) -> Longs:
    """(F, 3): for each side of each face, a row of `pairs` that joins its two vertices, or -1."""
    near, found = rows_at(draft.faces, mask_of(pairs, len(draft.vertices))), np.full(draft.faces.shape, -1)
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
    attributes = take(draft.attributes, rows, np.arange(len(draft.faces)))
    return replace(draft, vertices=draft.vertices[rows], vertex_map=draft.vertex_map[rows], attributes=attributes)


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
    a, b, c = draft.faces.T
    return connected_labels(len(draft.vertices), np.append(a, a), np.append(b, c))[1].astype(np.int64)


def unglue(draft: Draft, sides: Mask) -> Draft:
    """Open the edges whose sides are marked in an (F, 3) mask.

    A vertex gets one copy for each fan of faces left around it; the fan with the first face keeps its index.
    An edge that is opened alone, away from any boundary, stays shut, since neither of its ends divides.
    """
    is_on_cut = mask_of(draft.faces[sides], len(draft.vertices))
    near = rows_at(draft.faces, is_on_cut)
    corners = draft.faces[near].ravel()
    twin, _ = pair_sides(draft.faces[near], len(draft.vertices))
    glued = indices_of((twin >= 0) & ~sides[near].ravel())
    _, fan = connected_labels(len(corners), glued, following(twin[glued]))
    on_cut = np.flatnonzero(is_on_cut[corners])
    _, first, which = np.unique(fan[on_cut], return_index=True, return_inverse=True)
    vertex = corners[on_cut[first]]
    copied = ~mask_of(np.unique(vertex, return_index=True)[1], len(vertex))
    corners[on_cut] = np.where(copied, len(draft.vertices) + np.cumsum(copied) - 1, vertex)[which]
    faces = draft.faces.copy()
    faces[near] = corners.reshape(-1, 3)
    return with_copies(replace(draft, faces=faces), vertex[copied])


def surface_of_draft(draft: Draft, name: str = "", path: str | None = None) -> Surface:
    """The surface that loading the draft would give."""
    vertices, faces = np.arange(len(draft.vertices)), np.arange(len(draft.faces))
    twin, _ = pair_sides(draft.faces, len(vertices))
    kept = np.ones(len(faces), bool)
    parts = (draft.vertices, draft.faces, kept, twin, vertices, vertices, faces)
    return surface_of(CleanMesh(*parts, attributes=draft.attributes, name=name, path=path, cut=True))


def finish(draft: Draft, source: Surface, seams: Curves) -> CutMesh:
    """The result that a user gets of a draft made from `source`."""
    mesh, rows = to_trimesh(draft.vertices, draft.faces, draft.attributes, cut=True)
    return CutMesh(
        mesh=mesh,
        surface=surface_of_draft(draft, source.name, source.mesh.path),
        vertex_map=draft.vertex_map[rows],
        face_map=draft.face_map,
        seams=seams,
    )

"""A finer copy of a surface whose faces are too large for a cut to follow, as those of machined parts are."""

import numpy as np

from ..geometry.groups import bounds
from ..geometry.measures import bodies_of, outward_signs, triangles
from ..geometry.refinement import Refinement
from ..geometry.tracks import composed, tidy_places
from ..kernels.arrays import Array, Floats, Longs, mask_of
from ..parts_model.shapes import component_areas, component_tiles, inherit_patches, modelled_components, usual_detail
from ..reading.polygons import RawPolygons
from ..repair.manifold import repair
from ..surface import Surface, surface_of

_COARSE = 0.06  # an edge over this share of the root of its component's area is too long
_MOST_PLAIN = 12  # of the components that have no parts, the largest that may be halved or clicked


def _coarse_components(surface: Surface, with_plain: bool) -> list[int]:
    """The components that may get borders, and have long edges."""
    embedding = surface.embedding
    areas = component_areas(surface)
    divided = mask_of(modelled_components(surface), len(areas))
    if with_plain:
        divided[np.argsort(-areas, kind="stable")[:_MOST_PLAIN]] = True
    around = bodies_of(surface).around
    divided |= (around >= 0) & divided[around] & (areas > 0.01 * areas.max())
    longest = bounds(embedding.vertex_component[embedding.tail[0::2]], surface.lengths, len(areas))[1]
    return np.flatnonzero(divided & (areas > 0) & (longest > _COARSE * np.sqrt(areas))).tolist()


def _places(n_old: int, halved: Longs) -> tuple[Longs, Floats]:
    """The old vertices, and then the midpoints of pairs of earlier ones, as weighted means of the old."""
    count = n_old + len(halved)
    supports, shares = tidy_places(np.arange(count)[:, None], np.ones((count, 1)))
    is_known = np.arange(count) < n_old
    while len(ready := np.flatnonzero(~is_known[n_old:] & is_known[halved].all(axis=1))):
        halves = np.full((len(ready), 2), 0.5)
        supports[n_old + ready], shares[n_old + ready] = composed(halved[ready], halves, supports, shares)
        is_known[n_old + ready] = True
    return supports, shares


def _subdivided(surface: Surface, components: list[int]) -> Refinement:
    embedding = surface.embedding
    n_old = embedding.n_vertices
    whole = np.flatnonzero(~np.isin(embedding.face_component[: embedding.n_faces], components))
    faces: list[Array] = [triangles(surface)[whole]]
    parents: list[Array] = [whole]
    halved = [np.zeros((0, 2), np.int64)]
    tilings = [component_tiles(surface, each, usual_detail(surface, each)) for each in components]
    for component, (tiles, _, _) in zip(components, tilings, strict=True):
        number = np.arange(len(tiles.points))
        number[n_old:] += sum(map(len, halved))
        corners = number[tiles.vertex].reshape(-1, 3)
        faces.append(corners if outward_signs(surface)[component] > 0 else corners[:, ::-1])
        parents.append(tiles.face)
        halved.append(number[tiles.halved[n_old:]])

    supports, shares = _places(n_old, np.vstack(halved))
    points = np.einsum("vi,vij->vj", shares, surface.points[supports])
    corners = np.vstack(faces).astype(np.int64)
    fine = surface_of(repair(RawPolygons(points, corners.ravel(), np.full(len(corners), 3)), weld=False))
    ends = np.cumsum([len(each) for each in faces])
    for component, tiling, start, end in zip(components, tilings, ends[:-1], ends[1:], strict=True):
        inherit_patches(fine, fine.numbering.face_of[start:end], *tiling, usual_detail(surface, component))

    numbering = surface.numbering
    parent = numbering.face_id[np.concatenate(parents)].astype(np.int64)
    return Refinement(fine, parent, numbering.vertex_id[supports].astype(np.int64), shares)


def refinement_of(surface: Surface, with_plain: bool) -> Refinement | None:
    """The surface with its long edges halved; None if it has none that matter. The copy has the same patches.

    `with_plain` says that a component without parts may get borders too.
    """
    components = _coarse_components(surface, with_plain)
    if not components:
        return None
    return surface.cached(("refinement", *components), lambda: _subdivided(surface, components))

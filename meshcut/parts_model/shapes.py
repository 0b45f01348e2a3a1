"""A component's patches, with the chance of a border at each link.

At a *detail* of 1 there are about 2,000 patches. At another there are that many times more, and the border model sees
the component enlarged to that area, so that a part of a complex shape looks like a part of a usual one.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..geometry.groups import means, sums
from ..geometry.measures import bend_angles, bodies_of, face_areas
from ..geometry.vectors import norms
from ..kernels.arrays import Floats, Indices, Longs, Mask, indices_of
from ..kernels.progress import report
from ..surface import Surface
from .measures import Measures, measures_of
from .models import chances
from .patches import Patches, patches_of
from .tiles import SPARE, Tiles, tiles_of

MODEL = Path(__file__).with_name("links.npz")
TIPS = 24  # at a detail of 1
MOST_DETAIL = 4

_MOST_MODELLED = 12  # components that the models see,
_LEAST_MODELLED = 0.01  # and their least share of the largest
_FEW_FACES, _LOW_DETAIL = 100, 0.25  # so few faces have little to show
_CONVEX = 1e-3  # concave angles times lengths up to this, on a component of area 1, are rounding errors


class Placement(NamedTuple):
    """How patches lie on the mesh."""

    faces: Indices  # the embedding's faces of the component
    home: Indices  # for each of those, the patch that its middle is in
    origin: Floats  # a point p of the mesh is at (p - origin) / scale among the patches
    scale: float


class Shape(NamedTuple):
    patches: Patches
    measures: Measures
    chance: Floats  # by link: that a person draws a border there
    placement: Placement
    detail: float


def component_areas(surface: Surface) -> Floats:
    component = surface.embedding.face_component[: surface.embedding.n_faces]
    return surface.cached("component_areas", lambda: sums(component, face_areas(surface)))


def _find_convex(surface: Surface) -> Mask:
    embedding = surface.embedding
    concavity = np.maximum(-bend_angles(surface), 0) * surface.lengths
    total = sums(embedding.vertex_component[embedding.tail[0::2]], concavity, embedding.n_components)
    return (embedding.component_holes == 0) & (total <= _CONVEX * np.sqrt(component_areas(surface)))


def convex_components(surface: Surface) -> Mask:
    """Which components are closed and have no concave edge, and so no parts."""
    return surface.cached("convex_components", lambda: _find_convex(surface))


def modelled_components(surface: Surface) -> Longs:
    """The components that are worth their fraction of a second each, largest first.

    A convex one has no parts, and a cavity's wall has those of the solid around it.
    """

    def choose() -> Longs:
        areas = component_areas(surface)
        is_solid = bodies_of(surface).around < 0
        worthy = np.flatnonzero((areas > _LEAST_MODELLED * areas.max()) & is_solid & ~convex_components(surface))
        return worthy[np.argsort(-areas[worthy], kind="stable")[:_MOST_MODELLED]]

    return surface.cached("modelled_components", choose)


def _component_sizes(surface: Surface) -> Longs:
    embedding = surface.embedding
    return surface.cached("component_sizes", lambda: np.bincount(embedding.face_component[: embedding.n_faces]))


def usual_detail(surface: Surface, component: int) -> float:
    has_few = _component_sizes(surface)[component] <= _FEW_FACES
    return surface.cached(("detail", int(component)), lambda: _LOW_DETAIL if has_few else 1)


def _middle_tiles(tiles: Tiles, n_faces: int) -> Longs:
    """For each of the first tiles, the tile of its face that is nearest to the mean of them."""
    middle = np.arange(n_faces)
    if len(tiles.face) > n_faces:
        split = np.flatnonzero(np.isin(tiles.face, tiles.face[n_faces:], kind="table"))
        group = np.unique(tiles.face[split], return_inverse=True)[1]
        centres = tiles.points[tiles.vertex.reshape(-1, 3)[split].T].mean(axis=0)
        order = np.lexsort((norms(centres - means(group, centres)[group]).astype(np.float32), group))
        nearest = split[order[np.unique(group[order], return_index=True)[1]]]
        middle[split[split < n_faces]] = nearest[group[split < n_faces]]
    return middle


def component_tiles(surface: Surface, component: int, detail: float) -> tuple[Tiles, Floats, float]:
    """A component's tiles, with areas that sum to `detail`; then their origin and scale on the mesh."""
    faces = indices_of(surface.embedding.face_component[: surface.embedding.n_faces] == component)
    origin = surface.points[surface.embedding.vertex_component == component].min(axis=0)
    area = np.sort(face_areas(surface)[faces]).sum()  # to the last bit the same in any order
    scale = float(np.sqrt(area / detail))
    return tiles_of(surface, faces, origin, scale, int(SPARE * min(detail, MOST_DETAIL))), origin, scale


def enlarged_patches(surface: Surface, component: int, detail: float) -> tuple[Patches, Placement]:
    """A component's patches, with areas that sum to `detail`. The surface keeps them."""

    def make() -> tuple[Patches, Placement]:
        tiles, origin, scale = component_tiles(surface, component, detail)
        patches, patch = patches_of(tiles, detail)
        n_faces = _component_sizes(surface)[component]
        return patches, Placement(tiles.face[:n_faces].copy(), patch[_middle_tiles(tiles, n_faces)], origin, scale)

    return surface.cached(("patches", int(component), detail), make)


def inherit_patches(fine: Surface, faces: Indices, tiles: Tiles, origin: Floats, scale: float, detail: float) -> None:
    """Give a surface whose `faces` are the tiles of another's component the same patches, and so the same cuts."""
    if (faces >= 0).all():
        component = int(fine.embedding.face_component[faces[0]])
        patches, patch = patches_of(tiles, detail)
        fine.cached(("detail", component), lambda: detail)
        fine.cached(("patches", component, detail), lambda: (patches, Placement(faces, patch, origin, scale)))


def unscored_shape(surface: Surface, component: int, detail: float) -> Shape:
    """A component's shape before the model has seen it: every `chance` is 0."""
    report("measuring the shape", 0, 2)
    patches, placement = enlarged_patches(surface, component, detail)
    report("measuring the shape", 1, 2)
    measures = measures_of(patches, int(TIPS * detail))
    report("measuring the shape", 2, 2)
    shrink = detail**-0.5
    measures = measures._replace(tips=measures.tips._replace(distance=measures.tips.distance * shrink))
    placement = placement._replace(scale=placement.scale / shrink)
    return Shape(patches.scaled(shrink), measures, np.zeros(len(patches.left)), placement, detail)


def shape_of(surface: Surface, component: int, detail: float | None = None) -> Shape:
    """The shape of a component that has area. The surface keeps it."""
    chosen = detail or usual_detail(surface, component)

    def scored() -> Shape:
        shape = unscored_shape(surface, component, chosen)
        return shape._replace(chance=chances(MODEL, shape.measures.of_links))

    return surface.cached(("shape", int(component), chosen), scored)

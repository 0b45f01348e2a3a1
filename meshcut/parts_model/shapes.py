"""A component's patches, with the chance of a border at each link."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..geometry.groups import means
from ..geometry.measures import face_areas
from ..geometry.vectors import norms
from ..kernels.arrays import INDEX, Floats, Indices, Longs
from ..kernels.progress import report
from ..surface import Surface
from .measures import Measures, measures_of
from .models import chances
from .patches import Patches, patches_of
from .tiles import Tiles, tiles_of

MODEL = Path(__file__).with_name("links.npz")

_MOST_MODELLED, _LEAST_MODELLED = 12, 0.01  # how many components the models see, and their least share of the largest


class Shape(NamedTuple):
    patches: Patches
    measures: Measures
    chance: Floats  # by link: that a person draws a border there
    faces: Indices  # the embedding's faces of the component, ascending
    home: Indices  # for each of those, the patch that its middle is in
    origin: Floats  # a point p of the mesh is at (p - origin) / scale among the patches
    scale: float


def component_areas(surface: Surface) -> Floats:
    component = surface.embedding.face_component[: surface.embedding.n_faces]
    return surface.cached("component_areas", lambda: np.bincount(component, face_areas(surface)).astype(float))


def modelled_components(surface: Surface) -> Longs:
    """The components that are worth their fraction of a second each, largest first."""
    areas = component_areas(surface)
    largest = np.argsort(-areas, kind="stable")[:_MOST_MODELLED]
    return largest[areas[largest] > _LEAST_MODELLED * areas.max()]


def _middle_tiles(tiles: Tiles, n_faces: int) -> Longs:
    """For each face, the tile that is nearest to the mean of its tiles."""
    split = np.flatnonzero(np.isin(tiles.face, tiles.face[n_faces:], kind="table"))
    faces, group = np.unique(tiles.face[split], return_inverse=True)
    centres = tiles.points[tiles.vertex.reshape(-1, 3)[split].T].mean(axis=0)
    order = np.lexsort((norms(centres - means(group, centres)[group]).astype(np.float32), group))
    middle = np.arange(n_faces)
    middle[np.searchsorted(tiles.face[:n_faces], faces)] = split[order[np.unique(group[order], return_index=True)[1]]]
    return middle


def unscored_shape(surface: Surface, component: int) -> Shape:
    """A component's shape before the model has seen it: every `chance` is 0."""
    embedding = surface.embedding
    faces = np.flatnonzero(embedding.face_component[: embedding.n_faces] == component).astype(INDEX)
    origin = surface.points[(embedding.vertex_component == component).argmax()]
    scale = float(np.sqrt(component_areas(surface)[component]))
    report("measuring the shape", 0, 3)
    tiles = tiles_of(surface, faces, origin, scale)
    report("measuring the shape", 1, 3)
    patches, patch = patches_of(tiles)
    report("measuring the shape", 2, 3)
    home = patch[_middle_tiles(tiles, len(faces))] if len(patch) > len(faces) else patch
    shape = Shape(patches, measures_of(patches), np.zeros(len(patches.left)), faces, home, origin, scale)
    report("measuring the shape", 3, 3)
    return shape


def shape_of(surface: Surface, component: int) -> Shape:
    """The shape of a component that has area. The surface keeps it."""

    def scored() -> Shape:
        shape = unscored_shape(surface, component)
        return shape._replace(chance=chances(MODEL, shape.measures.of_links))

    return surface.cached(("shape", int(component)), scored)

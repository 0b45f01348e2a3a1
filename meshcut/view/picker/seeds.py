"""The mode in which clicks and brush strokes seed the labels of `segment`."""

import warnings
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ...curves.selections import seed_mask
from ...curves.selections.picks import nearest_place
from ...errors import MeshcutError
from ...geometry.measures import face_centroids
from ...kernels.arrays import Array, Floats, Longs, mask_of
from ...kernels.union_find import connected_labels
from ...scene.palette import AREAS, INK, SEEDS
from ...segmentation import segment
from ...surface import Surface
from ..figure import BORDER, MOST_DOTS, counted
from .mode import Drawing, Mode, dots, line


class Dab(NamedTuple):
    """A click or a stroke of the brush. A later one takes faces from an earlier."""

    label: int
    faces: Longs


def brushed(surface: Surface, points: Floats, radius: float) -> Longs:
    """The faces at some points, and those within a radius that are joined to them: no paint goes through a wall."""
    from scipy.spatial import KDTree

    embedding, centroids = surface.embedding, face_centroids(surface)
    hit = np.unique([nearest_place(surface, point)[0] for point in points])
    if radius == 0:
        return surface.numbering.face_id[hit].astype(np.int64)
    boxed = np.flatnonzero(((points.min(0) - radius <= centroids) & (centroids <= points.max(0) + radius)).all(axis=1))
    close = boxed[np.isfinite(KDTree(points).query(centroids[boxed], distance_upper_bound=radius)[0])]
    faces = np.union1d(close, hit)
    left, right = mask_of(faces, embedding.n_faces + embedding.n_holes)[embedding.shores.T]
    sheet = connected_labels(len(faces), *np.searchsorted(faces, embedding.shores[left & right]).T)[1]
    return surface.numbering.face_id[faces[np.isin(sheet, sheet[np.searchsorted(faces, hit)])]].astype(np.int64)


class SeedMode(Mode):
    caption, function = "Parts", segment

    def with_pick(self, pick: Any, label: int) -> tuple[Dab, ...]:
        faces = self.surface.numbering.face_id[seed_mask(self.surface, pick, "faces", "the seed")]
        return *self.clicks, Dab(label, faces.astype(np.int64))

    def with_click(self, points: Floats, radius: float, label: int) -> tuple[Dab, ...]:
        return *self.clicks, Dab(label, brushed(self.surface, points, radius))

    def _owners(self) -> Array:
        """The label that each face is a seed of, or -1."""
        owners = np.full(self.surface.n_faces, -1, np.int16)
        for dab in self.clicks:
            owners[dab.faces] = dab.label
        return owners

    def by_label(self) -> dict[int, Longs]:
        """The seeds of the labels that have any, in the labels' order."""
        owners = self._owners()
        faces = np.flatnonzero(owners >= 0)
        return {int(label): faces[owners[faces] == label] for label in np.unique(owners[faces])}

    @property
    def picks(self) -> list[list[int]]:
        return [faces.tolist() for faces in self.by_label().values()]

    def solve(self) -> Any:
        return segment(self.surface, self.picks, **self.options) if self.clicks else None

    def prepare(self) -> None:
        """`segment` keeps on the surface what does not depend on the seeds, so any two on the main body do."""
        component = self.surface.face_components
        ends = np.unique(np.flatnonzero(component == np.bincount(component[component >= 0]).argmax())[[0, -1]])
        with suppress(MeshcutError), warnings.catch_warnings(action="ignore"):
            segment(self.surface, ends.tolist(), **self.options)

    def drawing(self) -> Drawing:
        owners, labels, paint, strokes = self._owners(), np.array(list(self.by_label())), self.bare(), []
        status = ("Click a part to seed it.", "Choose another label, and click another part.", "")[min(len(labels), 2)]
        if self.result is not None and len(labels) > 1:
            paint[:] = labels[self.result.labels[self.skin.face_id]] % len(AREAS)
            strokes.append(line(self.result.borders.polylines, INK, BORDER))
            status = f"{counted(len(labels), 'parts')}, borders of length {self.result.borders.length:.4g}"
        seeded = owners[self.skin.face_id]
        paint[seeded >= 0] = len(AREAS) + seeded[seeded >= 0] % len(SEEDS)
        for label, faces in self._hard_to_see(owners).items():
            strokes += dots(self.surface.vertices[self.surface.faces[faces]].mean(axis=1), SEEDS[label % len(SEEDS)])
        return Drawing(status, strokes, paint)

    def _hard_to_see(self, owners: Array) -> dict[int, list[int]]:
        """By label, one face of each dab that colours few of the triangles drawn."""
        is_drawn, found = mask_of(self.skin.face_id, len(owners)), dict[int, list[int]]()
        for label, faces in self.clicks:
            left = faces[owners[faces] == label]
            if len(left) and is_drawn[left].sum() <= MOST_DOTS:
                found.setdefault(label, []).append(left[len(left) // 2])
        return found

    def code(self) -> str:
        rows = "".join(f"    {faces},\n" for faces in self.picks)
        return f"seeds = [\n{rows}]\n{self.call('seeds')}"

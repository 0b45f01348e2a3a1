"""The mode in which clicks and brush strokes seed the labels of `segment`."""

import numbers
import warnings
from contextlib import suppress
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple, get_args

import numpy as np

from ...curves.selections import seed_mask
from ...errors import InputError, MeshcutError
from ...geometry.measures import face_centroids
from ...geometry.nearest import nearest_place
from ...kernels.arrays import Array, Floats, Longs, mask_of
from ...kernels.union_find import connected_labels
from ...results import CutMesh, Segmentation
from ...scene.layers import Labels, color_slots
from ...scene.palette import AREAS, INK, SEEDS
from ...segmentation import segment
from ...surface import Surface
from ...surgery import split
from ...typing import Borders
from ...view.figure import BORDER, MOST_DOTS, counted
from ...view.render_mesh import RenderMesh
from .base import Mode, Option, call_of, command_of, weights_option
from .drawing import NO_DECALS, Drawing, dots, line, painted

_MOST_LABELS = 1000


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


class _Seeding(NamedTuple):
    """What some dabs come to."""

    clicks: tuple[Dab, ...]
    owners: Array  # the label that each face is a seed of, or -1
    by_label: dict[int, Longs]


def _seeding_of(clicks: tuple[Dab, ...], n_faces: int) -> _Seeding:
    owners = np.full(n_faces, -1, np.int16)
    for dab in clicks:
        owners[dab.faces] = dab.label
    faces = np.flatnonzero(owners >= 0)
    return _Seeding(clicks, owners, {int(label): faces[owners[faces] == label] for label in np.unique(owners[faces])})


def checked_label(label: Any) -> int:
    if isinstance(label, bool) or not isinstance(label, numbers.Integral) or not 0 <= int(label) < _MOST_LABELS:
        raise InputError(f"label must be a whole number from 0 to {_MOST_LABELS - 1}; got {label!r}")
    return int(label)


class SeedMode(Mode):
    """A label keeps its number, and so its key and colour, when others go. The result numbers the seeded from 0."""

    caption = "Parts"
    options: ClassVar = {
        "borders": Option("Borders", "Along the edges, smooth across faces, or flat", "edges", get_args(Borders)),
        "weights": weights_option("parts"),
    }

    def __init__(self, surface: Surface, mesh: RenderMesh) -> None:
        super().__init__(surface, mesh)
        self._last_seeding = _seeding_of((), surface.n_faces)
        self.add_label(0)
        self.add_label(1)

    # The labels

    @property
    def labels(self) -> dict[int, str]:
        """The name of each label, seeded or not."""
        return dict(sorted(self.history.present.names.items()))

    def add_label(self, label: int) -> None:
        if label not in self.history.present.names:
            self.history.amend(lambda work: replace(work, names={label: f"part {label}", **work.names}))

    def rename(self, label: int, name: str) -> None:
        """An empty name gives the label its first one back."""
        self.add_label(label)
        name = name if name.strip() else f"part {label}"
        if name != self.labels[label]:
            self.history.push(names=self.labels | {label: name})

    def remove_label(self, label: int) -> None:
        names = self.labels
        if names.pop(label, None) is None:
            raise InputError(f"there is no label {label}; the labels are {', '.join(map(str, names))}")
        if not names:
            raise InputError("the last label cannot be removed; clear its seeds instead")
        self.history.push(names=names, clicks=tuple(dab for dab in self._visible_dabs() if dab.label != label))

    @property
    def names(self) -> list[str]:
        labels = self.labels
        return [labels[label] for label in self.by_label()]

    # The clicks

    def _checked_dab(self, pick: Any, label: int) -> Dab:
        faces = self.surface.numbering.face_id[seed_mask(self.surface, pick, "faces", "the seed")]
        return Dab(checked_label(label), faces.astype(np.int64))

    def add(self, pick: Any, label: int) -> None:
        self._add_dab(self._checked_dab(pick, label))

    def click(self, points: Floats, radius: float, label: int) -> None:
        faces = brushed(self.surface, points, radius)
        if (self._seeding().owners[faces] != label).any():
            self._add_dab(Dab(label, faces))

    def _add_dab(self, dab: Dab) -> None:
        self.add_label(dab.label)
        self.change((*self.clicks, dab))

    def _seeding(self) -> _Seeding:
        if self._last_seeding.clicks is not self.clicks:
            self._last_seeding = _seeding_of(self.clicks, self.surface.n_faces)
        return self._last_seeding

    def _visible_dabs(self) -> list[Dab]:
        """The dabs, less the faces that another label has taken since."""
        owners = self._seeding().owners
        left = [Dab(label, faces[owners[faces] == label]) for label, faces in self.clicks]
        return [dab for dab in left if len(dab.faces)]

    def by_label(self) -> dict[int, Longs]:
        """The seeds of the labels that have any, in the labels' order."""
        return self._seeding().by_label

    @property
    def picks(self) -> list[list[int]]:
        return [faces.tolist() for faces in self.by_label().values()]

    def stored_clicks(self) -> list[Any]:
        return [{"label": label, "faces": np.sort(faces).tolist()} for label, faces in self._visible_dabs()]

    def restored_clicks(self, stored: list[Any]) -> tuple[Dab, ...]:
        return tuple(self._checked_dab(dab["faces"], dab["label"]) for dab in stored)

    # The result

    def prepare(self) -> None:
        """`segment` keeps on the surface what does not depend on the seeds, so any two on the main body do."""
        component = self.surface.face_components
        ends = np.unique(np.flatnonzero(component == np.bincount(component[component >= 0]).argmax())[[0, -1]])
        with suppress(MeshcutError), warnings.catch_warnings(action="ignore"):
            segment(self.surface, ends.tolist(), **self.keywords("weights"))

    def sketch(self) -> Segmentation | None:
        return segment(self.surface, self.picks, **self.keywords("weights")) if self.clicks else None

    def is_slow_to_finish(self) -> bool:
        return self.option("borders") != "edges" and len(self.by_label()) > 1

    def finished(self, sketch: Segmentation) -> Segmentation:
        """`segment` again, since for smooth borders it may divide large faces and find other parts."""
        return sketch if self.option("borders") == "edges" else segment(self.surface, self.picks, **self._keywords())

    def _keywords(self) -> dict[str, Any]:
        borders = self.option("borders")
        return self.keywords("weights") | ({} if borders == "edges" else {borders: True})

    def solids(self, fill_holes: bool) -> CutMesh:
        return split(self.surface, self.outcome.result, cap=True, fill_holes=fill_holes)

    def label_slots(self) -> Longs:
        """A label has the colour of its number, unless that is a neighbour's."""
        seeded = np.array(list(self.by_label()), np.int64)
        slots = seeded % len(AREAS)
        is_solved = self.outcome.work.clicks is self.clicks and self.outcome.shown is not None
        if is_solved and seeded.max() >= len(AREAS):
            found = self.outcome.shown.labels
            labels = Labels("part", "faces", np.where(found < 0, -1, seeded[found]))
            slots[found[found >= 0]] = color_slots(self.surface, labels)[found >= 0]
        return slots

    def drawing(self) -> Drawing:
        seeds, slots, shown = self.by_label(), self.label_slots(), self.outcome.shown
        paint, decals, strokes = self.bare(), NO_DECALS, []
        status = ("Click a part to seed it.", "Choose another label, and click another part.", "")[min(len(seeds), 2)]
        if shown is not None and len(seeds) > 1:
            paint, decals = painted(self.surface, self.mesh, shown, slots)
            strokes.append(line(shown.borders.polylines, INK, BORDER))
            status = f"{counted(len(seeds), 'parts')}, borders of length {shown.borders.length:.4g}"

        seed_slot = np.full(self.surface.n_faces, -1)
        for faces, slot in zip(seeds.values(), slots, strict=True):
            seed_slot[faces] = slot
        drawn = seed_slot[self.mesh.face_id]
        paint[drawn >= 0] = len(AREAS) + drawn[drawn >= 0]
        decals.paint[decals.paint == seed_slot[decals.faces]] += len(AREAS)
        for small in self._hard_to_see().values():
            strokes += dots(self.surface.vertices[self.surface.faces[small]].mean(axis=1), SEEDS[seed_slot[small[0]]])
        return Drawing(status, strokes, paint, decals=decals)

    def _hard_to_see(self) -> dict[int, list[int]]:
        """By label, one face of each dab that colours few of the triangles drawn."""
        is_drawn, found = mask_of(self.mesh.face_id, self.surface.n_faces), dict[int, list[int]]()
        for label, faces in self._visible_dabs():
            if is_drawn[faces].sum() <= MOST_DOTS:
                found.setdefault(label, []).append(faces[len(faces) // 2])
        return found

    def code(self) -> str:
        rows = "".join(f"    {faces},\n" for faces in self.picks)
        return f"names = {self.names!r}\nseeds = [\n{rows}]\n{call_of('segment', 'seeds', **self._keywords())}"

    def command(self) -> list[str]:
        seeds = [word for faces in self.picks for word in ("--seed", ",".join(map(str, faces)))]
        borders = [] if self.option("borders") == "edges" else [f"--{self.option('borders')}"]
        return command_of(["segment", *seeds, *borders], **self.keywords("weights"))

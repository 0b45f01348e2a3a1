"""3MF, through lxml: the objects of the build, with their components, in whichever model of the package.

`models` reads the standard's part, and `slicers` what a slicer's project adds to it. lib3mf refuses a whole file for
one collapsed triangle and has no wheel for Linux on ARM. trimesh drops the colours, and expands components without a
limit.
"""

import zipfile
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import IO, NamedTuple

import numpy as np

from ....errors import InputError, warn
from ....kernels.arrays import Array, Floats, Mask, mask_of
from ...archives import Allowance, open_zip
from ...convert import take
from ...extras import library
from ...polygons import RawPolygons
from ...provenance import FILAMENT, OBJECT, Provenance, named_values
from ...scenes import assembled, check_reuses, leaves
from ...units import unit_named
from ..file import MeshFile, refused_as
from .models import BUILD, ModelObject, ModelPart, elements_of, member_name, read_model
from .slicers import SETTINGS, Volume, painted_shares, read_volumes, volumes_of_components


class _Use(NamedTuple):
    """An object, with the name and filament that it has from those that contain it."""

    model: str
    number: str
    volume: Volume = Volume()


def read_3mf(file: MeshFile) -> RawPolygons:
    library("lxml", "reading 3MF")
    with open_zip(file.path, file.packed_size) as archive, refused_as("3MF"):
        package = _Package(archive)
        raw = assembled(package.meshes(), Allowance(file.packed_size))
    package.warn_of_differences()

    data = raw.attributes.face_data
    is_telling = {OBJECT: data[OBJECT].max() > data[OBJECT].min(), FILAMENT: np.ptp(data[FILAMENT]) > 0}
    is_telling[FILAMENT] |= package.is_painted
    names = named_values(OBJECT, package.names if is_telling[OBJECT] else ())
    if is_telling[FILAMENT]:
        used = np.flatnonzero(np.bincount(data[FILAMENT])).tolist()
        names += named_values(FILAMENT, (f"filament_{i}" * (i > 0 and i in used) for i in range(used[-1] + 1)))
    attributes = replace(
        raw.attributes,
        face_data={name: values for name, values in data.items() if is_telling[name]},
        provenance=Provenance(unit_named(package.model(package.root).unit), label_names=names),
    )
    return replace(raw, attributes=attributes)


class _Package:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members = {member_name(member.filename): member for member in reversed(archive.infolist())}
        self._models: dict[str, ModelPart] = {}
        self.root = self._root()
        self._volumes = self._settings()
        self.names: list[str] = []  # of the values of the attribute `OBJECT`
        self.is_painted = False
        self._negatives: list[str] = []
        self._stand_ins: list[str] = []
        self._n_finely_painted = 0
        self._n_uses = 0

    def _open(self, name: str) -> IO[bytes]:
        if name not in self._members:
            raise InputError(f"it lacks its part {name[:100]!r}; it is damaged or no 3MF file")
        return self._archive.open(self._members[name])

    def _root(self) -> str:
        if "_rels/.rels" in self._members:
            with self._open("_rels/.rels") as stream:
                for _, relation in elements_of(stream, ["{*}Relationship"]):
                    if relation.get("Type", "").endswith("/3dmodel"):
                        return member_name(relation.get("Target"))
        return "3d/3dmodel.model"

    def _settings(self) -> dict[str, list[Volume]]:
        volumes: dict[str, list[Volume]] = {}
        for name in (name for name in SETTINGS if name in self._members):
            try:
                with self._open(name) as stream:
                    volumes |= read_volumes(stream)
            except (SyntaxError, ValueError, TypeError):
                warn("the slicer's settings in this 3MF file are damaged, so any modifiers are loaded as material")
        return volumes

    def model(self, name: str) -> ModelPart:
        if name not in self._models:
            with self._open(name) as stream:
                self._models[name] = read_model(stream, name)
        return self._models[name]

    def _object(self, use: _Use) -> ModelObject:
        objects = self.model(use.model).objects
        if use.number not in objects:
            what = "build" if use.number == BUILD else f"object {use.number[:20]!r}"
            raise InputError(f"it lacks its {what}; it is damaged")
        return objects[use.number]

    def _volumes_of(self, use: _Use) -> list[Volume]:
        return self._volumes.get(use.number, []) if use.model == self.root else []

    def _children(self, use: _Use) -> list[tuple[_Use, Floats]]:
        """Those that are material."""
        own = self._object(use)
        self._n_uses += 1  # `leaves` does not see that uses under other names are of one object
        check_reuses(self._n_uses - sum(len(model.objects) for model in self._models.values()))
        if own.is_stand_in:
            self._stand_ins.append(own.name or use.number)
        inherited = use.volume if use.volume.name else use.volume._replace(name=own.name)
        volumes = volumes_of_components(self._volumes_of(use), [number for _, number, _ in own.children])
        children = []
        for (model, number, matrix), volume in zip(own.children, volumes, strict=True):
            child = _Use(model, number, inherited)
            if volume is not None:
                child = child._replace(volume=Volume(volume.name or inherited.name, filament=volume.filament))
            elif name := self._object(child).name:
                child = child._replace(volume=inherited._replace(name=name))
            if self._is_material(volume or Volume()):
                children.append((child, matrix))
        return children

    def _is_material(self, volume: Volume) -> bool:
        if volume.is_negative:
            self._negatives.append(volume.name)
        return volume.is_material

    def meshes(self) -> Iterator[tuple[RawPolygons, list[Floats]]]:
        """Each mesh of the build with its placements, in the order of their first uses."""
        uses: dict[tuple[str, str], list[tuple[_Use, list[Floats]]]] = {}
        for use, matrices in leaves(_Use(self.root, BUILD), self._children).items():
            if self._object(use).mesh is not None:
                uses.setdefault((use.model, use.number), []).append((use, matrices))
        placed = [entry for entries in uses.values() for entry in entries]
        printed = [entry for entry in placed if not self._object(entry[0]).is_other]
        for use, matrices in printed or placed:
            if (mesh := self._material_of(use)) is not None:
                yield mesh, matrices

    def _material_of(self, use: _Use) -> RawPolygons | None:
        """The faces of a mesh that are material, with their objects and filaments."""
        own = self._object(use)
        assert own.mesh is not None
        n_faces = len(own.mesh.sizes)
        whole = use.volume._replace(name=use.volume.name or own.name)
        volumes = [whole, *self._volumes_of(use)]
        which = np.zeros(n_faces, np.int32)
        for number, volume in enumerate(volumes[1:], 1):
            rows = range(n_faces) if volume.triangles is None else volume.triangles
            if not 0 <= rows.start <= rows.stop <= n_faces:
                raise InputError(f"its slicer's settings name triangles that object {use.number[:20]!r} lacks")
            which[rows.start : rows.stop] = number

        is_kept = mask_of(which, len(volumes)) & np.array([self._is_material(volume) for volume in volumes])
        if not is_kept.any():
            return None
        kept = is_kept[which]
        objects = (len(self.names) + np.cumsum(is_kept) - 1).astype(np.int32)[which]
        self.names += [volume.name or whole.name for volume, stays in zip(volumes, is_kept, strict=True) if stays]
        filaments = np.array([volume.filament for volume in volumes], np.int32)[which]
        self._paint(filaments, own, kept)
        attributes = replace(own.mesh.attributes, face_data={OBJECT: objects, FILAMENT: filaments})
        return _only(replace(own.mesh, attributes=attributes), kept)

    def _paint(self, filaments: Array, own: ModelObject, kept: Mask) -> None:
        """Give each painted face the filament that covers most of it."""

        @cache
        def meaning(code: str) -> tuple[int, bool]:
            shares = painted_shares(code)
            return max(shares, key=shares.__getitem__, default=0), len(shares) != 1

        rows = np.fromiter(own.paint, np.int64)
        paint, is_mixed = np.array([meaning(code) for code in own.paint.values()], np.int32).reshape(-1, 2).T
        filaments[rows] = np.where(paint > 0, paint, filaments[rows])
        self.is_painted |= bool(kept[rows].any())
        self._n_finely_painted += int(is_mixed[kept[rows]].sum())

    def warn_of_differences(self) -> None:
        """Say where the mesh is not what a printer would make of the file."""
        if self._negatives:
            warn(
                f"a negative part{_such_as(self._negatives)} is left out and not subtracted, so the mesh lacks its "
                "hollow; have the slicer subtract it, and export the result"
            )
        if self._n_finely_painted:
            warn(
                f"the paint is finer than {self._n_finely_painted:,} of the triangles; "
                f"in the attribute {FILAMENT!r}, each has the filament that covers most of it"
            )
        if self._stand_ins:
            warn(
                f"an object{_such_as(self._stand_ins)} is only a coarse ('lowres') stand-in for slices, which are not "
                "read; export the full mesh"
            )


def _such_as(names: list[str]) -> str:
    listed = [repr(name[:40]) for name in dict.fromkeys(names) if name]
    return f" ({', '.join(listed[:3] + ['...'] * (len(listed) > 3))})" if listed else ""


def _only(raw: RawPolygons, kept: Mask) -> RawPolygons:
    """Some triangles, without the vertices that only the others use."""
    if kept.all():
        return raw
    faces, n_vertices = raw.corners.reshape(-1, 3), len(raw.vertices)
    stays = mask_of(faces[kept], n_vertices) | ~mask_of(faces, n_vertices)
    return replace(
        raw,
        vertices=raw.vertices[stays],
        corners=(np.cumsum(stays) - 1)[faces[kept]].ravel(),
        sizes=raw.sizes[kept],
        attributes=take(raw.attributes, stays, kept),
        cut=None if raw.cut is None else raw.cut[kept],
    )

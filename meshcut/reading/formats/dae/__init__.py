"""COLLADA. pycollada reads the geometries and materials, once `elements` has simplified them.

The scene is walked here, because pycollada refuses it for a broken material or light, or else drops the mesh.
"""

import io
from dataclasses import replace
from typing import Any
from urllib.parse import unquote

import numpy as np

from ....errors import InputError
from ....kernels.arrays import Array, Floats
from ...archives import Allowance
from ...extras import library
from ...materials import Folder, rgba
from ...mesh import Attributes
from ...polygons import RawPolygons, from_polygons
from ...provenance import FURTHER_MAPS, SEPARATE_MATERIALS, SEPARATE_NODES, Provenance
from ...scenes import assembled, leaves, moved_normals
from ...units import METER, usable
from ..file import MeshFile, refused_as
from .elements import TRANSFORMS, matrix_of, numbers_in, simplified, tag_of

_INSTANCES = ("instance_node", "instance_geometry", "instance_controller")


def read_dae(file: MeshFile) -> RawPolygons:
    collada = library("collada", "reading COLLADA")
    if b"PK\x05\x06" in file.data():  # pycollada would unpack it without a limit
        raise InputError("it is a zip archive; give it the suffix .zip")
    library("lxml", "reading COLLADA")
    with refused_as("COLLADA"), np.errstate(all="ignore"):
        allowance = Allowance(file.packed_size)
        document = collada.Collada(io.BytesIO(simplified(file.data(), allowance)), ignore=[collada.DaeError])
        scene = _Scene(collada, document, file.folder())
        placed = leaves(scene.root, scene.children)
        meshes = [mesh for element, matrices in placed.items() if (mesh := scene.mesh(element, matrices)) is not None]
        raw = assembled(meshes, allowance)
        n_placed = sum(len(matrices) for _, matrices in meshes)
        provenance = _provenance(document.xmlnode.getroot(), n_placed, len(raw.attributes.materials))
    return replace(raw, attributes=replace(raw.attributes, provenance=provenance))


def _provenance(top: Any, n_placed: int, n_materials: int) -> Provenance:
    """Without a unit of its own, COLLADA is in metres."""
    stated = top.find("{*}asset/{*}unit")
    try:
        unit = None if stated is None else usable(METER * float(stated.get("meter", "1").replace(",", ".")))
    except ValueError:
        unit = None
    kinds = {"skins": "skin", "animations": "animation/*", "morph targets": "morph", "cameras": "instance_camera"}
    unread = [name for name, tag in kinds.items() if top.find(f".//{{*}}{tag}") is not None]
    if any(len(shapes.findall("{*}input[@semantic='TEXCOORD']")) > 1 for shapes in top.iterfind(".//{*}mesh/*")):
        unread.append("further UV sets")
    if any(tag_of(texture.getparent()) != "diffuse" for texture in top.iter("{*}texture")):
        unread.append(FURTHER_MAPS)
    unread += [SEPARATE_NODES] * (n_placed > 1) + [SEPARATE_MATERIALS] * (n_materials > 1)
    return Provenance(unit or METER, unit is None, unread=tuple(unread))


class _Scene:
    def __init__(self, collada: Any, document: Any, folder: Folder) -> None:
        self._collada, self._document, self._folder = collada, document, folder
        top = document.xmlnode.getroot()
        self._named = {(tag_of(element), element.get("id")): element for element in top.iter() if element.get("id")}
        self._materials: dict[str, Any] = {}
        self._meshes: dict[tuple[Any, ...], RawPolygons | None] = {}
        chosen = top.find("{*}scene/{*}instance_visual_scene")
        self.root = top.find(".//{*}visual_scene") if chosen is None else self._find(chosen.get("url"), "visual_scene")
        self.root = top if self.root is None else self.root

    def _find(self, url: str, *tags: str) -> Any:
        for tag in tags:
            if (element := self._named.get((tag, url.removeprefix("#")))) is not None:
                return element
        raise InputError(f"it refers to the {tags[0]} {url[:80]!r}, which it does not hold; export it as one file")

    def children(self, element: Any) -> list[tuple[Any, Floats]]:
        if tag_of(element) == "COLLADA":  # it has no scene
            return [(geometry, np.eye(4)) for geometry in element.findall(".//{*}geometry")]
        if tag_of(element) == "instance_node":
            return [(self._find(element.get("url"), "node"), np.eye(4))]
        matrix = np.eye(4)
        for step in (child for child in element if tag_of(child) in TRANSFORMS):
            matrix = matrix @ matrix_of(step)
        return [(child, matrix) for child in element if tag_of(child) in ("node", *_INSTANCES)]

    def mesh(self, instance: Any, matrices: list[Floats]) -> tuple[RawPolygons, Floats] | None:
        """The polygons that a leaf of the scene places. A skin is in its bind pose, and a morph is its base."""
        if tag_of(instance) not in ("geometry", *_INSTANCES):
            return None
        kinds = ("controller",) if tag_of(instance) == "instance_controller" else ("geometry",)
        element, shape = (
            instance if tag_of(instance) == "geometry" else self._find(instance.get("url"), *kinds),
            np.eye(4),
        )
        for control in ("skin", "morph"):
            if (inner := element.find(f"{{*}}{control}")) is not None:
                if (bind := inner.find("{*}bind_shape_matrix")) is not None:
                    shape = numbers_in(bind).reshape(4, 4)
                element = self._find(inner.get("source"), "geometry", "controller")
        if element.find("{*}mesh") is None:
            return None
        bound = {use.get("symbol"): use.get("target", "") for use in instance.findall(".//{*}instance_material")}
        if (key := (element, *bound.items())) not in self._meshes:
            self._meshes[key] = self._polygons(element, bound)
        return None if (raw := self._meshes[key]) is None else (raw, np.array(matrices) @ shape)

    def _polygons(self, element: Any, bound: dict[str, str]) -> RawPolygons | None:
        if element.find(".//{*}ph") is not None:
            raise InputError("it has polygons with holes, which are not read; export it with triangles")
        position = element.find("{*}mesh/{*}vertices/{*}input[@semantic='POSITION']")
        source = next(s for s in element.findall("{*}mesh/{*}source") if s.get("id") == position.get("source")[1:])
        vertices = numbers_in(source.find("{*}float_array")).reshape(-1, 3)  # pycollada rounds them, and zeroes a NaN
        geometry = self._document.geometries.get(element.get("id"))
        geometry = geometry or self._collada.geometry.Geometry.load(self._document, {}, element)  # raises the cause
        lists = [p for p in geometry.primitives if p.vertex_index is not None]
        if not lists:
            return None
        sizes = [_sizes(p) for p in lists]
        materials = [self._material(bound.get(p.material, "")) for p in lists]
        used = tuple({id(material): material for material in materials if material is not None}.values())
        numbers = [next((i for i, other in enumerate(used) if other is material), -1) for material in materials]
        attributes = Attributes(
            materials=used,
            face_material=np.repeat(np.array(numbers, np.int32), list(map(len, sizes))) if used else None,
            vertex_colors=_colors(lists, len(vertices)),
        )
        corners = np.concatenate([p.vertex_index.ravel() for p in lists])
        uv = np.concatenate(list(map(_corner_uv, lists))) if any(p.texcoordset for p in lists) else None
        raw = from_polygons(vertices, corners, np.concatenate(sizes), attributes, corner_uv=uv)
        if all(p.normal is None for p in lists):
            return raw
        return replace(raw, corner_normals=moved_normals(np.concatenate(list(map(_corner_normals, lists))), np.eye(3)))

    def _material(self, url: str) -> Any:
        import trimesh

        material = self._document.materials.get(url.removeprefix("#"))
        if material is not None and url not in self._materials:
            diffuse, image = material.effect.diffuse, None
            if isinstance(diffuse, self._collada.material.Map):
                path = unquote(diffuse.sampler.surface.image.path or "").removeprefix("file://")
                diffuse, image = None, self._folder.image(path.encode())
            color = rgba(np.array([diffuse or (1, 1, 1)], np.float64))[0]
            self._materials[url] = trimesh.visual.material.SimpleMaterial(image, diffuse=color)
            self._materials[url].name = material.name or material.id
        return self._materials.get(url)


def _sizes(primitive: Any) -> Array:
    sizes = np.array(getattr(primitive, "vcounts", np.full(len(primitive.vertex_index), 3)), np.int64)
    counted = tag_of(primitive.xmlnode) not in ("tristrips", "trifans")
    claimed = int(primitive.xmlnode.get("count", 0)) if counted else 0
    if sizes.sum() != primitive.vertex_index.size or claimed > len(sizes):
        raise InputError(f"a list of its {tag_of(primitive.xmlnode)} disagrees with its counts; it is damaged")
    return sizes


def _corner_uv(primitive: Any) -> Array:
    if not primitive.texcoordset:
        return np.zeros((primitive.vertex_index.size, 2))
    return primitive.texcoordset[0][primitive.texcoord_indexset[0].ravel(), :2]


def _corner_normals(primitive: Any) -> Array:
    if primitive.normal is None:
        return np.zeros((primitive.vertex_index.size, 3))
    return primitive.normal[primitive.normal_index.ravel()]


def _colors(lists: list[Any], n_vertices: int) -> Array | None:
    """COLLADA has them by corner. A vertex gets that of its last one."""
    colored = [(primitive, primitive.sources["COLOR"][0]) for primitive in lists if primitive.sources.get("COLOR")]
    colors = np.full((n_vertices, 4), 255, np.uint8)
    for primitive, (offset, *_, source) in colored:
        colors[primitive.vertex_index.ravel()] = rgba(source.data)[primitive.index[..., offset].ravel()]
    return colors if colored else None

"""One model of a 3MF package: its meshes, components, build and colours."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import IO, Any
from urllib.parse import unquote

import numpy as np

from ....errors import InputError
from ....kernels.arrays import Array, Floats
from ...mark import CUT_COMMENT
from ...mesh import Attributes
from ...polygons import RawPolygons, from_polygons
from .slicers import PAINT

BUILD = ""  # stands for the build where an object's id would

_PATH = "{http://schemas.microsoft.com/3dmanufacturing/production/2015/06}path"
_RESOLUTION = "{http://schemas.microsoft.com/3dmanufacturing/slice/2015/07}meshresolution"
_READ = ("/core/", "/production/", "/material/", "/trianglesets/", "/slice/")
_NO_SURFACE = ("support", "solidsupport")
_TAGS = [f"{{*}}{tag}" for tag in ("vertex", "triangle", "object", "build", "basematerials", "colorgroup", "metadata")]


@dataclass
class ModelObject:
    children: list[tuple[str, str, Floats]]  # the model that holds each, its id there, and its matrix
    name: str = ""
    is_other: bool = False  # of the type that is never printed
    is_stand_in: bool = False  # a coarse mesh for slices
    mesh: RawPolygons | None = None
    paint: Mapping[int, str] = field(default_factory=dict)  # the code of each painted triangle


@dataclass
class ModelPart:
    objects: dict[str, ModelObject] = field(default_factory=dict)
    colors: dict[tuple[str | None, str | None], bytes] = field(default_factory=dict)  # by group and place in it
    unit: str = ""
    cut: bool = False


def member_name(path: str) -> str:
    """The one spelling of a path in the package."""
    return unquote(path).replace("\\", "/").lstrip("/").lower()


def elements_of(stream: IO[bytes], tags: list[str]) -> Any:
    from lxml import etree

    return etree.iterparse(stream, tag=tags, resolve_entities=False)


def read_model(stream: IO[bytes], name: str) -> ModelPart:
    """Vertices and triangles are let go as they are read: as a tree they would take a kilobyte each."""
    part, elements = ModelPart(), elements_of(stream, _TAGS)
    points: list[str] = []
    corners: list[str] = []
    properties: list[tuple[str | None, str | None]] = []
    paint: dict[int, str] = {}
    for _, element in elements:
        tag, get = element.tag.rpartition("}")[2], element.get
        if tag in ("vertex", "triangle"):
            if tag == "triangle":
                corners += get("v1", ""), get("v2", ""), get("v3", "")
                is_bare = len(element.attrib) == 3
                if not is_bare and (code := get(PAINT[0]) or get(PAINT[1])):
                    paint[len(properties)] = code
                properties.append((None, None) if is_bare else (get("pid"), get("p1")))
            elif element.getparent().getparent().tag.endswith("mesh"):  # slices have vertices too
                points += get("x", ""), get("y", ""), get("z", "")
            if (before := element.getprevious()) is not None:
                element.getparent().remove(before)
        elif tag == "object":
            found = part.objects[get("id")] = ModelObject(_placements(element, "component", name), get("name", ""))
            found.is_other = get("type") == "other"
            found.is_stand_in = get(_RESOLUTION) == "lowres"
            if corners and get("type") not in _NO_SURFACE:
                attributes = Attributes(face_colors=_colors(part, element, properties))
                vertices, sizes = np.array(points, np.float64).reshape(-1, 3), np.broadcast_to(3, len(properties))
                found.mesh = from_polygons(vertices, np.array(corners, np.int64), sizes, attributes, cut=part.cut)
                found.paint = paint
            points, corners, properties, paint = [], [], [], {}
        elif tag == "build":
            part.objects[BUILD] = ModelObject(_placements(element, "item", name))
        elif tag == "metadata":
            part.cut |= element.text == CUT_COMMENT
        else:
            for place, entry in enumerate(element.iterchildren("{*}base", "{*}color")):
                digits = entry.get("displaycolor", entry.get("color", "")).lstrip("#")
                part.colors[get("id"), str(place)] = (bytes.fromhex(digits) + b"\xff" * 4)[:4]
    for prefix in elements.root.get("requiredextensions", "").split():
        if not any(known in (space := elements.root.nsmap.get(prefix, prefix)) for known in _READ):
            raise InputError(f"it requires the extension {space[:100]!r}, which is not read; export plain triangles")
    part.unit = elements.root.get("unit", "millimeter")
    return part


def _placements(element: Any, tag: str, name: str) -> list[tuple[str, str, Floats]]:
    placements = []
    for child in element.iter(f"{{*}}{tag}"):
        matrix = np.eye(4)
        if child.get("transform"):
            matrix[:3] = np.array(child.get("transform").split(), np.float64).reshape(4, 3).T
        placements.append((member_name(child.get(_PATH, name)), child.attrib["objectid"], matrix))
    return placements


def _colors(part: ModelPart, owner: Any, properties: list[tuple[str | None, str | None]]) -> Array | None:
    """Each triangle's colour at its first corner, or else its object's; white for a texture or a mixture."""
    if not part.colors:
        return None
    group, place = owner.get("pid"), owner.get("pindex")
    colors = [part.colors.get((group, place) if p1 is None else (pid or group, p1)) for pid, p1 in properties]
    if not any(colors):
        return None
    return np.frombuffer(bytearray().join(color or b"\xff" * 4 for color in colors), np.uint8).reshape(-1, 4)

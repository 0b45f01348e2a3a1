"""The material library beside an OBJ file."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...errors import warn
from ...kernels.arrays import Array, Longs
from ...reading.convert import UNPAINTED
from ...reading.images import format_of
from ...reading.materials import Statement, base_color, image_of, is_pbr, statements_of
from ...safe_write.files import Sidecars
from ...safe_write.names import one_line
from ..model import Model, numbered_colors


class Library(NamedTuple):
    text: str
    names: list[str]
    of_face: Longs  # into `names`


def library_of(model: Model, sidecars: Sidecars) -> Library | None:
    """The materials in use, under their own names. Face colours become materials."""
    attributes = model.attributes
    textured = any(image_of(material) is not None for material in attributes.materials)
    if attributes.face_colors is not None and not textured and model.colored_on != "vertices":
        colors, of_face = numbered_colors(attributes.face_colors)
        return _library([("", _color("Kd", color)) for color in colors], of_face)

    # A face whose `usemtl` no library defines keeps that name, on a material after the defined ones.
    defined = attributes.materials
    undefined, which = np.unique(["", *(group.material for group in attributes.groups)], return_inverse=True)
    number = len(defined) + (0 if attributes.face_group is None else which[attributes.face_group + 1])
    if attributes.face_material is not None:
        number = np.where(attributes.face_material < 0, number, attributes.face_material)
    if np.all(number == len(defined)):
        return None
    used, of_face = np.unique(number, return_inverse=True)
    materials = [
        (defined[i].name or "", "".join(_definition(defined[i], sidecars)))
        if i < len(defined)
        else (str(undefined[i - len(defined)]), _color("Kd", np.array(UNPAINTED)))
        for i in used
    ]
    return _library(materials, of_face)


def _library(materials: list[tuple[str, str]], of_face: Longs) -> Library:
    bodies: dict[str, str] = {}
    for number, (given, body) in enumerate(materials):
        name = one_line(given) or f"material_{number}"
        while name in bodies:
            name += f"_{number}"
        bodies[name] = body
    return Library("".join(f"newmtl {name}\n{body}\n" for name, body in bodies.items()), list(bodies), of_face)


def _color(keyword: str, color: Array) -> str:
    return "{} {:.6f} {:.6f} {:.6f}\n".format(keyword, *color[:3] / 255)


def _definition(material: Any, sidecars: Sidecars) -> Iterator[str]:
    """The lines that the material was read from, but for what has been changed in it since."""
    import trimesh

    given, color = dict(statements_of(material)), base_color(material)
    unset = trimesh.visual.color.DEFAULT_COLOR
    colors = {"Kd": material.diffuse if "kd" in given else color}
    colors |= {"Ka": getattr(material, "ambient", unset), "Ks": getattr(material, "specular", unset)}
    for keyword, now in colors.items():
        was = given[keyword.lower()].numbers[:3] if keyword.lower() in given else np.zeros(0)
        is_as_read = len(was) > 0 and np.abs(np.resize(was, 3).clip(0, 1) * 255 - now[:3]).max() < 1
        if not is_as_read and (keyword == "Kd" or not np.array_equal(now, unset)):
            given.pop(keyword.lower(), None)
            yield _color(keyword, now)
    if "ns" not in given and getattr(material, "glossiness", 1) != 1:
        yield f"Ns {material.glossiness:g}\n"
    if "d" not in given and color[3] < 255 and (not is_pbr(material) or material.alphaMode == "BLEND"):
        yield f"d {color[3] / 255:.6f}\n"
    options, image = given.pop("map_kd", Statement("", "")).text, image_of(material)
    for line in given.values():
        if not line.is_map:
            yield f"{line.keyword} {one_line(line.text)}\n"
        elif line.file is not None:
            yield f"{line.keyword} {line.text}{sidecars.texture(format_of(line.file) or 'png', line.file)}\n"
        else:
            warn(f"the image for {line.keyword} of the material {material.name!r} was not found, so it is left out")
    if image is not None:
        yield f"map_Kd {options}{sidecars.image(image)}\n"

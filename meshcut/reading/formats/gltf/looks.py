"""Materials, the UVs that their textures use, and vertex colours."""

import io
import json
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ....errors import warn
from ....kernels.arrays import Array, Floats
from ...images import decoded
from ...materials import rgba, to_srgb
from .document import HEADER, Document, Tree, extension

_COLOR_TEXTURES = ("baseColorTexture", "diffuseTexture")
_UNSIGNED_BYTE = 5121


class Look(NamedTuple):
    material: Any = None
    uv_name: str = "TEXCOORD_0"
    offset: tuple[float, ...] = (0, 0)
    rotation: float = 0
    scale: tuple[float, ...] = (1, 1)

    def transformed(self, uv: Array) -> Floats:
        """The UVs at which the texture is sampled, with v running upward as in OBJ."""
        cos, sin = np.cos(self.rotation), np.sin(self.rotation)
        moved = (uv * np.array(self.scale, np.float64)) @ np.array([[cos, -sin], [sin, cos]]) + self.offset
        return moved * [1, -1] + [0, 1]


class LookTable:
    def __init__(self, document: Document) -> None:
        self._document = document
        materials = document.tree.get("materials", [])
        n_maps = sum(1 for material in materials for _ in texture_places(material))
        mappings = [_keep_one_mapping(material) for material in materials]
        self.has_lost_maps = n_maps > sum(1 for material in materials for _ in texture_places(material))
        contents = [_content(document, image) for image in document.tree.get("images", [])]
        read = _by_trimesh(document, contents) if materials else []
        numbers = [_color_image(document, material) for material in materials]
        images = {
            number: _decoded(document, contents, number) for number in dict.fromkeys(numbers) if number is not None
        }
        for material, number in zip(read, numbers, strict=True):
            if number is not None:
                material.baseColorTexture = images[number]
        self._looks = [look._replace(material=material) for look, material in zip(mappings, read, strict=True)]

    def of(self, primitive: Tree) -> Look:
        if "material" not in primitive:
            return Look()
        self._document.item("materials", primitive["material"])
        return self._looks[primitive["material"]]

    def colors(self, values: Array, mesh: Tree, primitive: Tree) -> Array | None:
        """sRGB bytes for glTF's linear colours. Files of meshcut's that trimesh wrote hold sRGB bytes already."""
        if values.shape[1:] not in ((3,), (4,)):
            return None
        values = values / np.iinfo(values.dtype).max if values.dtype.kind != "f" else values
        values = np.pad(np.nan_to_num(values).clip(0, 1), ((0, 0), (0, 4 - values.shape[1])), constant_values=1)
        accessor = self._document.item("accessors", primitive["attributes"]["COLOR_0"])
        by_trimesh = "trimesh" in str(self._document.tree.get("asset", {}).get("generator"))
        is_srgb = by_trimesh and mesh.get("name") == "mesh" and accessor["componentType"] == _UNSIGNED_BYTE
        return rgba(values) if is_srgb else to_srgb(values)


def texture_places(owner: Tree) -> Iterator[tuple[Tree, str]]:
    """Where a material refers to a texture."""
    for key, value in list(owner.items()):
        if isinstance(value, dict) and key.endswith("Texture"):
            yield owner, key
        elif isinstance(value, dict) and key != "extras":
            yield from texture_places(value)


def _mapping(reference: Tree) -> Look:
    transform = extension(reference, "KHR_texture_transform")
    name = f"TEXCOORD_{transform.get('texCoord', reference.get('texCoord', 0))}"
    offset, scale = tuple(transform.get("offset", (0, 0))), tuple(transform.get("scale", (1, 1)))
    return Look(None, name, offset, transform.get("rotation", 0), scale)


def _keep_one_mapping(material: Tree) -> Look:
    """A corner has one UV, that of the colour's texture. Textures that are mapped otherwise are taken out."""
    textures = sorted(texture_places(material), key=lambda place: place[1] not in _COLOR_TEXTURES)
    mappings = [_mapping(owner[key]) for owner, key in textures]
    for (owner, key), mapping in zip(textures, mappings, strict=True):
        if mapping != mappings[0]:
            del owner[key]
    return mappings[0] if mappings else Look()


def _content(document: Document, image: Tree) -> bytes:
    content = document.view(image["bufferView"]) if "bufferView" in image else document.named(image.get("uri", ""))
    document.allowance.spend(len(content or b""))  # many images may name the same bytes
    return bytes(content or b"")


def _color_image(document: Document, material: Tree) -> int | None:
    """The image of the base colour: the plain one, or else one that an extension names."""
    reference = material.get("pbrMetallicRoughness", {}).get("baseColorTexture")
    if not reference or extension(material, "KHR_materials_pbrSpecularGlossiness"):  # from which trimesh makes one
        return None
    texture = document.item("textures", reference["index"])
    return next(
        (part["source"] for part in (texture, *texture.get("extensions", {}).values()) if "source" in part), None
    )


def _decoded(document: Document, contents: list[bytes], number: int) -> Any:
    """trimesh drops an image that it cannot open in silence, and leaves a damaged one to fail when it is drawn."""
    uri = document.item("images", number).get("uri", "data:")
    if (image := decoded(contents[number])) is None:
        cause = "is damaged, or no PNG, JPEG or WebP" if contents[number] else "was not found; put it beside the mesh"
        name = number if uri.startswith("data:") else uri[:200]
        warn(f"the mesh is loaded without its texture {name!r}, which {cause}")
    return image


def _by_trimesh(document: Document, contents: list[bytes]) -> list[Any]:
    """trimesh reads materials only with a mesh, so it gets a file with one triangle for each."""
    import trimesh

    materials, data, images = document.tree["materials"], bytearray(36), []
    views = [{"buffer": 0, "byteLength": len(data)}]
    for content in contents:
        images.append({"bufferView": len(views)})
        views.append({"buffer": 0, "byteOffset": len(data), "byteLength": len(content)})
        data += content
    tree = {
        "asset": {"version": "2.0"},
        "buffers": [{"byteLength": len(data)}],
        "bufferViews": views,
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}],
        "images": images,
        "textures": document.tree.get("textures", []),
        "materials": materials,
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": i} for i in range(len(materials))]}],
    }
    text, chunk = json.dumps(tree).encode(), len(data).to_bytes(4, "little") + b"BIN\0"
    header = HEADER.pack(b"glTF", 2, HEADER.size + len(text) + len(chunk) + len(data), len(text), b"JSON")
    read = trimesh.exchange.gltf.load_glb(io.BytesIO(b"".join([header, text, chunk, data])))
    return [mesh["visual"].material for mesh in read["geometry"].values()]

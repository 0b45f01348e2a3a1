"""Colours, materials and the local files that hold them."""

import copy
import os
import re
import unicodedata
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, warn
from ..kernels.arrays import Array, Floats
from .images import decoded, displayable, format_of
from .text import decodings, plain_text

_WHITE = np.full(4, 255, np.uint8)
_OPTIONS = re.compile(rb"(?:-(?:(?:imfchan|type) +\w+|\w+(?: +(?:[-+.\d][-+.\deE]*|on|off)(?= ))*) +)*")
_PLACING = re.compile(r"-([so])((?: +[-+]?[.\d][-+.\deE]*)+) *")
_STATEMENTS = "mtl_statements"  # the attribute of a trimesh material that holds them, as plain tuples for its pickles


class Statement(NamedTuple):
    """A line of a .mtl file, kept so that it can be written again."""

    keyword: str
    text: str  # its values; for a map, the options before the name of the file
    file: bytes | None = None  # a map's image, if it was found; that of `map_Kd` is the material's own

    @property
    def is_map(self) -> bool:
        return self.keyword.lower().startswith(("map_", "bump", "disp", "decal", "refl", "norm"))

    @property
    def numbers(self) -> Floats:
        return _numbers(self.text)


def _numbers(text: str) -> Floats:
    """The numbers in a text; none if it holds anything else."""
    try:
        return np.nan_to_num(np.array(text.split(), float))
    except ValueError:
        return np.zeros(0)


def rgba(colors: Array) -> Array:
    """(n, 4) bytes from 3 or 4 columns: integers of any width, fractions, or floats that run to 255."""
    values = np.nan_to_num(np.array(colors, np.float64))
    if colors.dtype.kind == "f":
        for channels in (values[:, :3], values[:, 3:]):
            channels *= 255 if channels.max(initial=0) < 1.5 else 1
    elif values.max(initial=0) > 255 and colors.dtype.itemsize == 2:
        values /= 257
    result = np.full((len(values), 4), 255, np.uint8)
    result[:, : values.shape[1]] = np.clip(values, 0, 255).round()
    return result


def to_linear(colors: Array) -> Floats:
    """(n, 3 or 4) sRGB bytes as fractions of linear light, as glTF has them. Alpha is linear in both."""
    values = colors / 255
    rgb = values[..., :3]
    values[..., :3] = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return values


def to_srgb(colors: Array) -> Array:
    """(n, 3 or 4) fractions of linear light as sRGB bytes."""
    values = np.nan_to_num(np.array(colors, np.float64)).clip(0, 1)
    rgb = values[..., :3]
    values[..., :3] = np.where(rgb <= 0.0031308, rgb * 12.92, 1.055 * rgb ** (1 / 2.4) - 0.055)
    return (255 * values).round().astype(np.uint8)


def image_of(material: Any) -> Any:
    """The PIL image that gives a trimesh material its colour, or None."""
    image = getattr(material, "image", None)
    return getattr(material, "baseColorTexture", None) if image is None else image


def is_pbr(material: Any) -> bool:
    return hasattr(material, "baseColorTexture")


def statements_of(material: Any) -> dict[str, Statement]:
    """The lines that defined a material in a .mtl file, by their keywords in lower case."""
    return {line[0].lower(): Statement(*line) for line in getattr(material, _STATEMENTS, ())}


def base_color(material: Any) -> Array:
    """The RGBA bytes of a material, which multiply its texture if it has one.

    Under a texture, neither black nor the grey that trimesh fills in for a missing colour is meant as a tint.
    """
    import trimesh

    if is_pbr(material):
        return _WHITE if material.baseColorFactor is None else material.baseColorFactor
    color, given = np.array(material.main_color, np.uint8), statements_of(material)
    is_filled_in = "kd" not in given and np.array_equal(color, trimesh.visual.color.DEFAULT_COLOR)
    if image_of(material) is not None and (is_filled_in or not color[:3].any()):
        color[:3] = 255
    for opacity in given["d"].numbers[:1] if "d" in given else ():
        color[3] = round(255 * np.clip(opacity, 0, 1))
    return color


def as_pbr(material: Any) -> Any:
    """A material in the terms of glTF. One that is not PBR already is no metal, and shows from both sides."""
    import trimesh

    if is_pbr(material):
        return material
    color, given = base_color(material), statements_of(material)
    return trimesh.visual.material.PBRMaterial(
        name=material.name,
        baseColorTexture=material.image,
        baseColorFactor=color,
        metallicFactor=0.0,
        roughnessFactor=(2 / (max(material.glossiness, 0) + 2)) ** 0.25,
        alphaMode="BLEND" if color[3] < 255 or "map_d" in given else None,
        doubleSided=True,
    )


def placing(material: Any) -> tuple[Floats, Floats]:
    """The scale and the offset that `map_Kd -s` and `-o` apply to UVs."""
    found = {"s": np.ones(2), "o": np.zeros(2)}
    for option, text in _PLACING.findall(statements_of(material).get("map_kd", Statement("", "")).text):
        values = _numbers(text)[:2]
        found[option][: len(values)] = values
    return found["s"], found["o"]


def portable(material: Any) -> Any:
    """A material that any program shows rightly, given UVs that have its `placing` worked in."""
    image = image_of(material)
    if image is None:
        return material
    shown, given = displayable(image), statements_of(material)
    bare = {key: line._replace(text=_PLACING.sub("", line.text)) for key, line in given.items()}
    if shown is image and bare == given:
        return material
    material = copy.deepcopy(material) if is_pbr(material) else copy.copy(material)
    setattr(material, "baseColorTexture" if is_pbr(material) else "image", shown)
    setattr(material, _STATEMENTS, [tuple(line) for line in bare.values()])
    return material


def is_placeholder(material: Any) -> bool:
    """Whether this is the grey stand-in that trimesh gives to UVs without a material."""
    import trimesh

    image, grey = getattr(material, "image", None), trimesh.visual.material.color_image()
    return image is not None and image.size == grey.size and image.tobytes() == grey.tobytes()


class Folder:
    """The folder of a mesh file, from which the files that it names are found. No URL is ever opened."""

    def __init__(self, path: Path, *others: Path) -> None:
        self.path = path
        self._paths = list(dict.fromkeys([path, *others]))
        self._images: dict[bytes, Any] = {}

    def find(self, name: bytes) -> Path | None:
        """The file with a name from a mesh file, which may be in another system's spelling."""
        name = name.strip().strip(b'"')
        as_unzipped = [] if name.isascii() else [name.decode("cp437")]  # what any other code page becomes in a zip
        for spelling in chain(decodings(name), as_unzipped):
            for folder in self._paths:
                for path in _candidates(folder, spelling.replace("\\", "/").removeprefix("file://")):
                    if os.path.isfile(path):
                        return path
        return None

    def read(self, name: bytes) -> bytes | None:
        """The bytes of the file with this name, or None if it is missing or unreadable."""
        path = self.find(name)
        try:
            return None if path is None else path.read_bytes()
        except OSError:
            return None

    def image(self, name: bytes) -> Any:
        """The image with this name; or None, with a warning, if it is missing or unreadable."""
        if name not in self._images:
            data = self.read(name)
            self._images[name] = None if data is None else decoded(data)
            if self._images[name] is None:
                cause = "was not found; put it beside the mesh" if data is None else "is damaged, or no image"
                warn(f"the mesh is loaded without its texture {next(decodings(name))[:200]!r}, which {cause}")
        return self._images[name]


def _candidates(folder: Path, name: str) -> Iterator[Path]:
    """An absolute path is that of the machine that wrote the file, so only its end is looked for."""
    if "://" in name or "\0" in name:
        return
    if not name.startswith("/") and ":" not in name:
        yield folder / name
    steps = [step for step in name.split("/") if step not in ("", "..") and ":" not in step][-4:]
    yield from (folder.joinpath(*steps[start:]) for start in range(len(steps)))
    last = _folded(name.rsplit("/", 1)[-1])
    yield from sorted(path for path in folder.glob("*") if _folded(path.name) == last)


def _folded(name: str) -> str:
    """macOS stores an accent apart from its letter."""
    return unicodedata.normalize("NFC", name).lower()


def read_mtl(folder: Folder, name: bytes) -> dict[bytes, Any]:
    """The materials of a .mtl file by name; none, with a warning, if it is missing or unreadable."""
    path = folder.find(name)
    try:
        text = None if path is None else plain_text(path.read_bytes())
    except (OSError, InputError):
        text = None
    if path is None or text is None:
        cause = "was not found; put it beside the mesh" if path is None else "cannot be read as text"
        warn(f"the mesh is loaded without its material library {next(decodings(name))[:200]!r}, which {cause}")
        return {}
    _, *parts = re.split(rb"(?im)^ *newmtl +(.*)$", text)
    beside = Folder(path.parent, folder.path)
    named = zip(map(uncommented, parts[::2]), parts[1::2], strict=True)
    return {name: _material(name, body, beside) for name, body in named}


def uncommented(name: bytes) -> bytes:
    """A name without its trailing comment. "Material #25" and "a#b.png" are whole names."""
    return re.split(rb" #(?!\d)", name)[0].strip()


def _material(name: bytes, body: bytes, folder: Folder) -> Any:
    import trimesh

    material, given = trimesh.visual.material.SimpleMaterial(name=next(decodings(name))), {}
    for keyword, rest in re.findall(rb"(?m)^ *([A-Za-z]\w*) +(\S.*)$", body):
        line = Statement(keyword.decode(), uncommented(rest).decode("ascii", "ignore"))
        if line.is_map:
            file_name = _OPTIONS.sub(b"", rest, count=1)
            line = line._replace(text=rest.removesuffix(file_name).decode())
            file_name = file_name if folder.find(file_name) else uncommented(file_name)
            if line.keyword.lower() == "map_kd":
                material.image = material.image or folder.image(file_name)
            elif (data := folder.read(file_name)) is not None and format_of(data):
                line = line._replace(file=data)  # only images, so that a mesh cannot have other files copied
        given[line.keyword.lower()] = line
    for keyword, field in (("kd", "diffuse"), ("ka", "ambient"), ("ks", "specular")):
        if keyword in given and len(values := given[keyword].numbers[:3]):
            setattr(material, field, rgba(np.resize(values, (1, 3)).clip(0, 1))[0])
    for shine in given["ns"].numbers[:1] if "ns" in given else ():
        material.glossiness = shine
    if material.image is not None and "kd" not in given:
        material.diffuse = _WHITE.copy()
    setattr(material, _STATEMENTS, [tuple(line) for line in given.values()])
    return material

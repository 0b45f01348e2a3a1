"""A mesh's own textures and colours, by corner of the triangles that are drawn."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..kernels.arrays import Array, Floats, Longs
from ..reading.images import displayable
from ..reading.materials import base_color, image_of, is_pbr, is_placeholder, placing, to_srgb
from ..reading.mesh import Attributes
from ..scene.palette import PLAIN

_LARGEST = 2048  # pixels along the side of a texture
_DIMMED = 0.92  # leaves room for the highlights on a white mesh


@dataclass(frozen=True)
class Appearance:
    """The colour at a point of a triangle is its tint there, times its image there if it has one."""

    tint: Array  # (m, 3, 3) uint8
    uv: Array  # (m, 3, 2) float32, with v upwards; images repeat
    image: Longs  # (m,) into `images`, or -1
    images: tuple[Any, ...]  # PIL images in RGB

    def taken(self, rows: Array) -> "Appearance":
        return replace(self, tint=self.tint[rows], uv=self.uv[rows], image=self.image[rows])

    def within(self, rows: Longs, weights: Floats) -> "Appearance":
        """The appearance of new triangles that lie in the given ones, at barycentric `weights` (k, 3, 3)."""
        tint, uv = np.rint(weights @ self.tint[rows]).astype(np.uint8), (weights @ self.uv[rows]).astype(np.float32)
        return Appearance(tint, uv, self.image[rows], self.images)

    def followed_by(self, other: "Appearance") -> "Appearance":
        pairs = (self.tint, other.tint), (self.uv, other.uv), (self.image, other.image)
        tint, uv, image = map(np.concatenate, pairs)
        return Appearance(tint, uv, image, self.images)

    def colors_at(self, rows: Array, weights: Floats) -> Floats:
        """(k, 3): the colours at barycentric `weights` (k, 3) of some triangles."""
        colors = np.einsum("ki,kij->kj", weights, self.tint[rows])
        order = np.argsort(self.image[rows], kind="stable")
        groups = np.split(order, np.searchsorted(self.image[rows][order], np.arange(len(self.images))))
        for image, group in zip(self.images, groups[1:], strict=True):
            if len(group):
                colors[group] *= _sampled(image, np.einsum("ki,kij->kj", weights[group], self.uv[rows[group]])) / 255
        return colors

    def at_corners(self) -> Array:
        """(m, 3, 3) uint8: the colours, for a renderer without textures."""
        rows = np.arange(len(self.image))
        colors = self.colors_at(rows.repeat(3), np.tile(0.98 * np.eye(3) + 0.02 / 3, (len(rows), 1)))
        return np.rint(colors).astype(np.uint8).reshape(-1, 3, 3)


def _sampled(image: Any, uv: Floats) -> Floats:
    """(k, 3): bilinear samples."""
    pixels = np.asarray(image)
    low, share = np.divmod(uv % 1 * (image.width, -image.height) - 0.5, 1)
    colors = np.zeros((len(uv), 3))
    for corner in ((0, 0), (0, 1), (1, 0), (1, 1)):
        x, y = (low.astype(np.int64) + corner).T
        weight = np.where(corner, share, 1 - share).prod(axis=1, keepdims=True)
        colors += weight * pixels[y % image.height, x % image.width]
    return colors


def appearance_of(attributes: Attributes, face_id: Longs, vertex_id: Longs, flipped: Array) -> Appearance | None:
    """The appearance of some faces, or None if the mesh has no colours.

    A texture goes before colours, and those before a plain material. `vertex_id` (m, 3) has the corners as they are
    drawn: in reverse where `flipped`.
    """
    count = len(face_id)
    which = np.zeros(count, np.int64) if attributes.face_material is None else attributes.face_material[face_id]
    materials = _material_table(attributes, which)
    tint, image, images = np.repeat(materials.tint[which][:, None], 3, axis=1), materials.image[which], materials.images
    if attributes.face_colors is not None:
        tint[image < 0] = attributes.face_colors[face_id[image < 0], None, :3]
    elif attributes.vertex_colors is not None:
        tint[image < 0] = attributes.vertex_colors[vertex_id[image < 0], :3]
    if not images and (tint == PLAIN).all():
        return None
    uv = np.zeros((count, 3, 2), np.float32)
    if images and attributes.corner_uv is not None:
        scale, offset = materials.placing[which, :, None].swapaxes(0, 1)
        uv[:] = np.nan_to_num(attributes.corner_uv[face_id] * scale + offset).clip(-1e6, 1e6)
        uv[flipped] = uv[flipped, ::-1]
    return Appearance((tint * np.float32(_DIMMED)).astype(np.uint8), uv, image, images)


class _MaterialTable(NamedTuple):
    """A row for each material and, last, one for none."""

    tint: Array  # (k, 3)
    image: Longs  # (k,) into `images`, or -1
    placing: Floats  # (k, 2, 2): the scale and the offset of the UVs
    images: tuple[Any, ...]  # those in use


def _material_table(attributes: Attributes, used: Array) -> _MaterialTable:
    count = len(attributes.materials) + 1
    tints, layers = np.full((count, 3), PLAIN, np.uint8), np.full(count, -1)
    placings = np.tile([[1.0, 1.0], [0.0, 0.0]], (count, 1, 1))
    images: dict[int, tuple[int, Any]] = {}
    for i in np.intersect1d(used, np.arange(count - 1)):
        material = attributes.materials[i]
        image = image_of(material)
        is_textured = image is not None and attributes.corner_uv is not None and not is_placeholder(material)
        if is_textured:
            layers[i], placings[i] = images.setdefault(id(image), (len(images), image))[0], placing(material)
        tints[i] = _tint(material, is_textured)
    return _MaterialTable(tints, layers, placings, tuple(_small_rgb(image) for _, image in images.values()))


def _tint(material: Any, is_textured: bool) -> Any:
    """A glTF factor is linear, and multiplies its texture. An OBJ's Kd under one is mostly an exporter's grey."""
    import trimesh

    color = base_color(material)
    if np.array_equal(color, trimesh.visual.color.DEFAULT_COLOR) or (is_textured and not is_pbr(material)):
        return 255 if is_textured else PLAIN  # trimesh fills in that grey for a missing colour
    return to_srgb(color[None] / 255)[0, :3] if is_pbr(material) else color[:3]


def _small_rgb(image: Any) -> Any:
    copy = displayable(image).convert("RGB")
    copy.thumbnail((_LARGEST, _LARGEST))
    return copy

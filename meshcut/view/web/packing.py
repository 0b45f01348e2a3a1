"""A mesh and its strokes as plain values and little-endian buffers, for `stage.js`."""

import io
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...kernels.arrays import Array, Floats
from ..appearance import Appearance
from ..camera import Camera, framing_of
from ..figure import COLORS, Stroke
from ..render_mesh import RenderMesh

_MOST_IMAGES = 256  # the layers of a texture that every WebGL 2 has
_MOST_TEXELS = 2 * 2048**2  # in all images together


class Place(NamedTuple):
    """A browser has float32, so it gets the mesh around the origin, with a diagonal of 1."""

    origin: Floats
    size: float

    def sent(self, points: Floats) -> Floats:
        return (points - self.origin) / self.size

    def received(self, points: Floats) -> Floats:
        return points * self.size + self.origin


def place_of(mesh: RenderMesh) -> Place:
    low, high = mesh.points.min(axis=0), mesh.points.max(axis=0)
    return Place((low + high) / 2, float(np.linalg.norm(high - low)) or 1.0)


def integers(values: Array) -> bytes:
    return values.astype("<i4").tobytes()


def floats(values: Array) -> bytes:
    return values.astype("<f4").tobytes()


def packed_mesh(mesh: RenderMesh, camera: Camera, place: Place) -> dict[str, Any]:
    framing = framing_of(camera, mesh.points)
    return {
        "points": floats(place.sent(mesh.points)),
        "normals": np.rint(mesh.normals * 127).astype(np.int8).tobytes(),
        "faces": integers(mesh.faces),
        "smooth": mesh.smooth.tobytes(),
        "appearance": mesh.appearance and _packed_appearance(mesh.appearance),
        "slack": mesh.slack / place.size,
        "colors": COLORS,
        "camera": {
            "eye": camera.eye.tolist(),
            "up": camera.up.tolist(),
            "middle": place.sent(framing.middle).tolist(),
            "span": (framing.span / place.size).tolist(),
        },
    }


def _packed_appearance(appearance: Appearance) -> dict[str, Any]:
    """The images become the layers of one texture, so they get one size."""
    if len(appearance.images) > _MOST_IMAGES:
        appearance = replace(appearance, tint=appearance.at_corners(), images=())
    if not appearance.images:
        return {"tint": appearance.tint.tobytes(), "images": []}
    side = min(
        max(256, *(max(image.size) for image in appearance.images)), int(np.sqrt(_MOST_TEXELS / len(appearance.images)))
    )
    images = [_jpeg(image.resize((side, side))) for image in appearance.images]
    return {
        "tint": appearance.tint.tobytes(),
        "uv": floats(appearance.uv),
        "image": integers(appearance.image),
        "images": images,
    }


def _jpeg(image: Any) -> bytes:
    file = io.BytesIO()
    image.save(file, "JPEG", quality=88)
    return file.getvalue()


def packed_strokes(strokes: list[Stroke], place: Place) -> list[dict[str, Any]]:
    return [
        {
            "ends": floats(place.sent(stroke.segments)),
            "color": stroke.color,
            "width": stroke.width,
            "hidden": stroke.hidden,
        }
        for stroke in strokes
    ]

"""The still picture: the shaded mesh, its curves with hidden stretches faint, and the legend."""

from typing import Any

import numpy as np

from ..geometry.triangles import normals
from ..kernels.arrays import Array, Floats
from .camera import Camera, framing_of
from .figure import BARE, COLORS, Figure
from .legend import draw_legend, headroom_of, legend_width
from .raster import Canvas, draw_segments, draw_triangles, new_canvas, shade

DEFAULT_SIZE = (960, 640)
_SAMPLES = 2  # along each side of a pixel
_BATCH = 1 << 18  # pixels whose own colours are looked up together, which bounds the memory


def layout_of(figure: Figure, size: tuple[int, int]) -> tuple[int, float]:
    """The columns left of the legend, and the size of text and lines over that in a picture of the default size."""
    scale = max(min(size) / min(DEFAULT_SIZE), 0.75)
    return size[0] - min(legend_width(figure, scale), size[0] // 2), scale


def picture_of(figure: Figure, camera: Camera, size: tuple[int, int]) -> Any:
    """The figure as a PIL image."""
    from PIL import Image

    (width, height), (room, scale) = size, layout_of(figure, size)
    pixels = _render(figure, camera, height * _SAMPLES, room * _SAMPLES, scale * _SAMPLES)
    image = Image.new("RGB", (width * _SAMPLES, height * _SAMPLES), "white")
    image.paste(Image.fromarray(pixels))
    draw_legend(image, figure, room * _SAMPLES, scale * _SAMPLES)
    return image.reduce(_SAMPLES)


def _render(figure: Figure, camera: Camera, rows: int, columns: int, scale: float) -> Array:
    mesh, axes, framing = figure.mesh, camera.axes, framing_of(camera, figure.mesh.points)
    magnify = framing.magnification(columns, rows, headroom_of(figure, scale))

    def project(points: Floats) -> Floats:
        return (points - framing.middle) @ axes * magnify + (columns / 2, rows / 2, 0)

    at, canvas = project(mesh.points), new_canvas(rows, columns)
    draw_triangles(canvas, at, mesh.faces)
    light = np.ones((rows, columns), np.float32)
    shade(canvas, at, mesh.faces, mesh.normals @ axes, -normals(at, mesh.faces), mesh.smooth, light)
    light *= _relief(canvas, scale)
    pixels = _colors(figure, canvas, at)
    pixels *= light[:, :, None]

    seen, hidden = np.full((2, rows, columns), -1, np.int32)
    for i, stroke in enumerate(figure.strokes):
        ends = project(stroke.segments.reshape(-1, 3) + mesh.slack * camera.eye)
        draw_segments(canvas, ends, stroke.width * scale / 2, i, seen, hidden)
    inks = np.array([stroke.color for stroke in figure.strokes], np.float32).reshape(-1, 3)
    faint = np.array([stroke.hidden for stroke in figure.strokes], np.float32)
    for ink, opacities in ((hidden, faint), (seen, np.ones_like(faint))):
        where = np.nonzero(ink >= 0)
        pixels[where] += opacities[ink[where], None] * (inks[ink[where]] - pixels[where])
    return np.minimum(pixels, 255, out=pixels).astype(np.uint8)


def _colors(figure: Figure, canvas: Canvas, at: Floats) -> Array:
    """(rows, columns, 3): the paint, and the mesh's own colours where there is none."""
    paint = np.append(figure.paint, len(COLORS)).take(canvas.face)
    pixels = np.array([*COLORS, (255, 255, 255)], np.float32).take(paint, axis=0)
    if figure.mesh.appearance is not None:
        bare = np.argwhere(paint == BARE)
        for y, x in (bare[start : start + _BATCH].T for start in range(0, len(bare), _BATCH)):
            faces = canvas.face[y, x]
            corners = at[figure.mesh.faces[faces], :2] - np.stack([x, y], axis=1)[:, None]
            p, q = np.roll(corners, -1, axis=1), np.roll(corners, 1, axis=1)
            shares = np.abs(p[:, :, 0] * q[:, :, 1] - p[:, :, 1] * q[:, :, 0]) + 1e-30
            pixels[y, x] = figure.mesh.appearance.colors_at(faces, shares / shares.sum(axis=1, keepdims=True))
    return pixels


def _relief(canvas: Canvas, scale: float) -> Array:
    """Factors that darken what lies just behind something else, and draw a thin line along each outline."""
    from scipy.ndimage import uniform_filter

    covered, reach = canvas.face >= 0, int(24 * scale) | 1
    height = np.where(covered, canvas.height, 0)
    around = uniform_filter(height, reach) / np.maximum(uniform_filter(covered.astype(np.float32), reach), 1e-6)
    factors = 1 - 0.22 * np.tanh(np.maximum(around - height, 0) / np.float32(0.7 * reach)) * covered
    inner = canvas.height[1:-1, 1:-1]
    for before, after in ((np.s_[:-2, 1:-1], np.s_[2:, 1:-1]), (np.s_[1:-1, :-2], np.s_[1:-1, 2:])):
        # A second difference is 0 on a slope, however steep.
        factors[1:-1, 1:-1][2 * inner - canvas.height[before] - canvas.height[after] > 6 * scale] *= 0.62
    return factors

"""The title and legend at the right of a picture."""

from contextlib import suppress
from typing import Any

import numpy as np

from ..scene.palette import INK, ramp_colors
from .figure import Entry, Figure

# In pixels, in a picture of the default size.
_TEXT, _ROW, _SWATCH, _GAP = 15, 24, 22, 10
_TITLE, _BAR = 32, 150  # the height of the title, and the least width of a colour bar
_BAR_ROWS = 3  # its name, its colours and its ticks
_GREY = (105, 110, 118)
_WIDE_FONTS = ("DejaVuSans.ttf", "Arial Unicode.ttf", "arial.ttf")


def _font(figure: Figure, size: float) -> Any:
    """Pillow's own font, which has little beyond ASCII; for other text, the system's if it has one."""
    from PIL import ImageFont

    if not all(text.isascii() for text in (figure.title, *(entry.name for entry in figure.legend))):
        for name in _WIDE_FONTS:
            with suppress(OSError):
                return ImageFont.truetype(name, size)
    return ImageFont.load_default(size)


def _one_line(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text[:200])


def _shortened(text: str, font: Any, room: float) -> str:
    text = _one_line(text)
    while len(text) > 4 and font.getlength(text) > room:
        text = text[:-4] + "..."
    return text


def headroom_of(figure: Figure, scale: float) -> float:
    """The pixels that the title needs above the mesh."""
    return _TITLE * scale if figure.title else 0


def legend_width(figure: Figure, scale: float) -> int:
    """The pixels that the legend needs; 0 if there is none."""
    if not figure.legend:
        return 0
    font = _font(figure, _TEXT * scale)
    names = max(font.getlength(_one_line(entry.name)) for entry in figure.legend)
    values = max(font.getlength(entry.value) for entry in figure.legend)
    bars = [max(_BAR * scale, font.getlength("    ".join(entry.ticks))) for entry in figure.legend if entry.ticks]
    return int(max([names + values + (_SWATCH + 6 * _GAP) * scale, *(bar + 3 * _GAP * scale for bar in bars)]))


def draw_legend(image: Any, figure: Figure, left: int, scale: float) -> None:
    from PIL import ImageDraw

    draw, font = ImageDraw.Draw(image), _font(figure, _TEXT * scale)
    gap, row = _GAP * scale, _ROW * scale
    title_font = _font(figure, 1.15 * _TEXT * scale)
    draw.text((1.5 * gap, gap), _shortened(figure.title, title_font, image.width - 3 * gap), INK, title_font)

    bars = [entry for entry in figure.legend if entry.shape == "bar"]
    entries = [entry for entry in figure.legend if entry.shape != "bar"]
    most = max(int(image.height / row) - 2 - _BAR_ROWS * len(bars), 1)
    if len(entries) > most:
        entries = [*entries[: most - 1], Entry(f"and {len(entries) - most + 1} more", "", _GREY, "")]
    y = image.height / 2 - (len(entries) + _BAR_ROWS * len(bars) - 1) / 2 * row
    start, end = left + _SWATCH * scale + 2 * gap, image.width - 2 * gap
    for entry in entries:
        _swatch(draw, entry, left + gap + _SWATCH * scale / 2, y, scale)
        draw.text(
            (start, y), _shortened(entry.name, font, end - start - gap - font.getlength(entry.value)), INK, font, "lm"
        )
        draw.text((end, y), entry.value, _GREY, font, "rm")
        y += row
    for entry in bars:
        _color_bar(draw, entry, font, range(int(left + gap), int(end)), y, row)


def _color_bar(draw: Any, entry: Entry, font: Any, columns: range, y: float, row: float) -> None:
    draw.text((columns.start, y), _shortened(entry.name, font, len(columns)), INK, font, "lm")
    for x, color in zip(columns, ramp_colors(np.linspace(0, 1, len(columns))).tolist(), strict=True):
        draw.line((x, y + 0.65 * row, x, y + 1.3 * row), tuple(color))
    for share, tick, anchor in zip((0, 0.5, 1), entry.ticks, ("lm", "mm", "rm"), strict=True):
        draw.text((columns.start + share * len(columns), y + 1.85 * row), tick, _GREY, font, anchor)


def _swatch(draw: Any, entry: Entry, x: float, y: float, scale: float) -> None:
    shapes = {"area": (_SWATCH / 2, 7, 3), "line": (_SWATCH / 2, 2, 2), "dot": (5, 5, 5)}
    if entry.shape in shapes:
        across, down, radius = (scale * size for size in shapes[entry.shape])
        draw.rounded_rectangle((x - across, y - down, x + across, y + down), radius, entry.color)

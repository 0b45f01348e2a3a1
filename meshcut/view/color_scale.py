"""Values by vertex as colours. They are drawn as a texture, so that values, not colours, blend across a face."""

import numpy as np

from ..kernels.arrays import Floats, Longs
from ..scene.palette import PLAIN, ramp_colors
from .appearance import Appearance

_TEXELS = 256
_MARGIN = 1 / 8  # of the texture at each end; a texture repeats, and its far end must not bleed in
_OUTLIERS = 2  # per cent of the values at each end, which may lie beyond the scale


def limits_of(values: Floats) -> tuple[float, float]:
    """The range of the finite values, less the outliers if those would take up most of it."""
    finite = values[np.isfinite(values)]
    least, low, high, most = np.percentile(finite, [0, _OUTLIERS, 100 - _OUTLIERS, 100]).tolist()
    return (low, high) if 0 < high - low < (most - least) / 2 else (least, most)


def ticks_of(values: Floats, limits: tuple[float, float]) -> tuple[str, ...]:
    """The texts at the start, the middle and the end of the bar, with the digits that tell them apart."""
    low, high = limits
    middle = 0.0 if abs(low + high) < 1e-6 * (high - low) else (low + high) / 2
    for digits in range(3, 17):
        texts = [f"{tick:.{digits}g}" for tick in (low, middle, high)]
        if len(set(texts)) == 3 or low == high:
            break
    return "< " * bool((values < low).any()) + texts[0], texts[1], "> " * bool((values > high).any()) + texts[2]


def appearance_by_value(values: Floats, faces: Longs, limits: tuple[float, float]) -> Appearance:
    """`values` are by point. A triangle with a NaN at a corner stays plain."""
    from PIL import Image

    low, high = limits
    shares = (values.clip(low, high) - low) / (high - low) if high > low else np.full(len(values), 0.5)
    uv = np.full((len(faces), 3, 2), 0.5, np.float32)
    uv[:, :, 0] = _MARGIN + (1 - 2 * _MARGIN) * np.nan_to_num(shares)[faces]

    is_unknown = np.isnan(values)[faces].any(axis=1)
    tint = np.full((len(faces), 3, 3), 255, np.uint8)
    tint[is_unknown] = PLAIN

    across = (np.arange(_TEXELS) + 0.5) / _TEXELS
    strip = ramp_colors((across - _MARGIN) / (1 - 2 * _MARGIN))
    return Appearance(tint, uv, np.where(is_unknown, -1, 0), (Image.fromarray(strip[None]),))

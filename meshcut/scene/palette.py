"""Colours that stay apart for colour-blind readers: pale for areas, strong for what lies on them."""

import colorsys

import numpy as np

from ..kernels.arrays import Array, Floats, Longs

Color = tuple[int, int, int]


def _colors(*codes: int) -> tuple[Color, ...]:
    return tuple((code >> 16, code >> 8 & 255, code & 255) for code in codes)


# Paul Tol's "light" scheme.
AREAS = _colors(0x77AADD, 0xEEDD88, 0xEE8866, 0x44BB99, 0xFFAABB, 0x99DDFF, 0xBBCC33, 0xAAAA00)
# The darker colours of Okabe and Ito's scheme, and two of Tol's "muted" one.
MARKS = _colors(0xD55E00, 0x0072B2, 0x009E73, 0xCC79A7, 0xE69F00, 0x332288, 0x56B4E9, 0x882255)
# Darker shades of the areas' colours, so that seed i stands out on label i and is seen to belong to it.
SEEDS = _colors(0x1F5499, 0xA37F00, 0xB03F1C, 0x0F7755, 0xC04A6B, 0x2B8CBF, 0x6B7D00, 0x5C5C00)
PLAIN, INK = _colors(0xE2DFDA, 0x22252B)
# Viridis, by van der Walt and Smith, from low values to high.
RAMP = _colors(0x440154, 0x482878, 0x3E4989, 0x31688E, 0x26828E, 0x1F9E89, 0x35B779, 0x6ECE58, 0xB5DE2B, 0xFDE725)

MOST_MARKS = 48  # beyond this many, no eye tells curves apart by colour
_GOLDEN_TURN = (3 - 5**0.5) / 2  # hues this far apart never come round to an earlier one


def mark_color(number: int) -> Color:
    """The colour of a curve: `MARKS`, and then others, so that the first `MOST_MARKS` all differ."""
    if not len(MARKS) <= number < MOST_MARKS:
        return MARKS[number % len(MARKS)]
    saturation, brightness = ((1, 0.5), (0.9, 0.95), (0.6, 0.7))[number % 3]
    red, green, blue = colorsys.hsv_to_rgb((0.72 + number * _GOLDEN_TURN) % 1, saturation, brightness)
    return round(255 * red), round(255 * green), round(255 * blue)


def ramp_colors(shares: Floats) -> Array:
    """(n, 3) bytes: the colours at shares from 0 to 1 of `RAMP`."""
    stops = np.linspace(0, 1, len(RAMP))
    channels = [np.interp(shares, stops, channel) for channel in np.transpose(RAMP)]
    return np.rint(np.stack(channels, axis=1)).astype(np.uint8)


def area_slots(labels: Array, pairs: Longs) -> Longs:
    """For each element, its colour in `AREAS`; -1 for a negative label. `pairs` (k, 2) are neighbours.

    Small labels keep their own colours, and the others take the next one that no neighbouring label has. Where that
    fails, as for a body among many limbs, the labels with more neighbours choose first.
    """
    parts, which = np.unique(np.append(labels, -1).clip(min=-1), return_inverse=True)
    own = np.where(parts < len(AREAS), parts, np.arange(len(parts)) % len(AREAS)).astype(np.int64)
    if parts[-1] < len(AREAS):
        return own[which[:-1]]
    meeting = np.unique(np.sort(which[pairs[labels[pairs[:, 0]] != labels[pairs[:, 1]]]]), axis=0)
    meeting = meeting[parts[meeting[:, 0]] >= 0]
    slots = _kept_apart(own, meeting)
    if (slots[meeting[:, 0]] == slots[meeting[:, 1]]).any():
        n_neighbours = np.bincount(meeting.ravel())[meeting]
        slots = _kept_apart(own, np.where(n_neighbours[:, :1] < n_neighbours[:, 1:], meeting[:, ::-1], meeting))
    return slots[which[:-1]]


def _kept_apart(slots: Longs, meeting: Longs) -> Longs:
    """Move the second label of each pair that shares a colour to the next colour, for some rounds."""
    slots = slots.copy()
    for _ in range(8 * len(AREAS)):
        clashing = meeting[slots[meeting[:, 0]] == slots[meeting[:, 1]], 1]
        if len(clashing) == 0:
            break
        slots[clashing] = (slots[clashing] + 1) % len(AREAS)
    return slots


def opaque(colors: Array) -> Array:
    """(n, 4) bytes from (n, 3)."""
    return np.column_stack([colors, np.full(len(colors), 255)]).astype(np.uint8)


def color_codes(colors: Array) -> Longs:
    """One number for each row of (n, 4) bytes."""
    return colors @ (256 ** np.arange(4, dtype=np.int64))

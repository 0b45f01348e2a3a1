"""The level sets of a distance field, which suggest where the necks are.

The *ratio* of a curve is its squared length over the area on one side. It does not depend on scale: it is 4π
for a circle in the plane, 2π for a sphere's equator, and about 1 at the base of a finger. Going out along a
limb and into the body, it falls and then rises, so its local minima mark where limbs begin.
"""

from typing import NamedTuple

import numpy as np

from ..geometry.groups import sums
from ..geometry.measures import face_areas, triangles
from ..kernels.arrays import INDEX, Array, Floats, Indices, Longs, Mask, mask_of
from ..kernels.jit import loop, step
from ..kernels.union_find import connected_labels
from ..parts_model.shapes import component_areas
from ..surface import Surface

LEVELS = 80  # a field is scaled to run from 0 to just under this, and is cut at each whole number

_WINDOW = 2  # a local minimum is the least of this many levels on either side
_RISE = 1.1  # by how much the ratio must rise beyond it


class LevelSegments(NamedTuple):
    """One row for each face and each level that passes through it."""

    face: Longs
    level: Longs
    top: Indices  # the face's highest vertex
    length: Floats
    middle: Floats  # (k, 3)
    area_above: Floats


class Contour(NamedTuple):
    """The rim of one connected piece of the vertices at or above a level."""

    ratio: float  # with the smaller side
    girth: float
    centre: Floats
    area: float  # of the limb's side
    limb_above: bool
    is_waist: bool  # the girth itself is least here
    field: Floats
    level: int
    peak: int  # a vertex of the piece


def corners_of(surface: Surface) -> Longs:
    """(3, F): `triangles`, laid out for gathering values by corner."""
    return surface.cached("corners", lambda: triangles(surface).T.astype(np.int64, order="C"))


def scaled(distances: Floats, farthest: Floats | float) -> Floats:
    """A field from distances. Vertices that were not reached get 0, so that no level passes them."""
    usable = np.isfinite(distances) & (distances > 0)
    return np.divide((LEVELS - 0.5) * distances, farthest, out=np.zeros(len(distances)), where=usable)


@step
def _by_height(corners: Longs, field: Floats, face: int) -> tuple[int, int, int]:
    low, middle, top = corners[0, face], corners[1, face], corners[2, face]
    if field[middle] < field[low]:
        low, middle = middle, low
    if field[top] < field[middle]:
        middle, top = top, middle
    return (middle, low, top) if field[middle] < field[low] else (low, middle, top)


@loop
def _measure(points: Floats, corners: Longs, areas: Floats, field: Floats, rows: LevelSegments) -> None:
    """Fill in the rows, of which the faces and levels are given."""
    for row in range(len(rows.face)):
        face, level = rows.face[row], rows.level[row]
        low, middle, top = _by_height(corners, field, face)
        tip_above = field[middle] < level  # the level cuts one corner off the face: its tip
        tip, base = (top, low) if tip_above else (low, top)
        s, t = (level - field[tip]) / (field[middle] - field[tip]), (level - field[tip]) / (field[base] - field[tip])
        squared = 0.0
        for axis in range(3):
            a, b = s * (points[middle, axis] - points[tip, axis]), t * (points[base, axis] - points[tip, axis])
            rows.middle[row, axis] = points[tip, axis] + (a + b) / 2
            squared += (a - b) * (a - b)
        rows.top[row], rows.length[row] = top, np.sqrt(squared)
        rows.area_above[row] = areas[face] * (s * t if tip_above else 1 - s * t)


def level_segments(surface: Surface, field: Floats) -> LevelSegments:
    bands = field.astype(np.int8)[corners_of(surface)]
    lowest = bands.min(axis=0)
    counts = bands.max(axis=0) - lowest
    crossed = np.flatnonzero(counts)
    counts = counts[crossed].astype(np.int64)
    face = np.repeat(crossed, counts)
    n = len(face)
    level = lowest[face] + 1 + np.arange(n) - np.repeat(counts.cumsum() - counts, counts)
    rows = LevelSegments(face, level, np.empty(n, INDEX), np.empty(n), np.empty((n, 3)), np.empty(n))
    _measure(surface.points, corners_of(surface), face_areas(surface), field, rows)
    return rows


def _pieces_by_level(surface: Surface, band: Array) -> tuple[Indices, Longs, Indices]:
    """The connected pieces above each level.

    A *strip* is a connected set of vertices between two levels. Returns the strip of each vertex, a vertex of
    each strip, and a table (level, strip) of pieces, numbered across all levels, with 0 for a strip below it.
    """
    ends = surface.embedding.ends
    u, v = ends[:, 0], ends[:, 1]
    same = band[u] == band[v]
    count, strip = connected_labels(len(band), u[same], v[same])
    member = np.empty(count, np.int64)
    member[strip] = np.arange(len(strip))
    a, b = np.divmod(np.unique(strip[u[~same]].astype(np.int64) * count + strip[v[~same]]), count)
    height = band[member]
    floor = np.minimum(height[a], height[b])

    table, used = np.zeros((LEVELS, count), INDEX), 1
    for level in range(1, LEVELS):
        above = height >= level
        piece = connected_labels(count, a[floor >= level], b[floor >= level])[1]
        found, number = np.unique(piece[above], return_inverse=True)
        table[level, above] = used + number
        used += len(found)
    return strip, member, table


def _dips(ratios: Floats) -> Mask:
    """Where each column has a local minimum, and rises clearly in some later row. NaN marks a gap."""
    padded = np.pad(ratios, ((_WINDOW, _WINDOW), (0, 0)), constant_values=np.nan)
    least = np.fmin.reduce(np.lib.stride_tricks.sliding_window_view(padded, 2 * _WINDOW + 1, axis=0), axis=2)
    highest_later = np.fmax.accumulate(ratios[::-1])[::-1]
    return (ratios == least) & (highest_later > _RISE * ratios)


def promising_contours(surface: Surface, field: Floats, least_area: float, bluntest: float) -> list[Contour]:
    """The contours of a field at a waist or where a limb begins, with enough area on both sides."""
    band = field.astype(np.int8)
    strip, member, table = _pieces_by_level(surface, band)
    segments = level_segments(surface, field)
    count = table.max() + 1
    piece = table[segments.level, strip[segments.top]]
    girth = np.bincount(piece, segments.length, count)
    moments = sums(piece, segments.middle * segments.length[:, None], count)

    corners = corners_of(surface)
    lowest = np.take_along_axis(corners, band[corners].argmin(axis=0)[None], axis=0)[0]
    strip_areas = np.bincount(strip[lowest], face_areas(surface), len(member))
    above = np.bincount(table.ravel(), np.tile(strip_areas, LEVELS), count)
    above += np.bincount(piece, segments.area_above, count)
    peak = np.zeros(count, np.int64)
    peak[table] = member
    below = component_areas(surface)[surface.embedding.vertex_component[peak]] - above
    smaller = np.minimum(above, below)
    large = (smaller >= least_area) & (girth > 0)

    # A column of the table follows one strip's piece as it grows, level by level, into its whole component.
    chains = table[:, mask_of(strip[peak[large]], len(member))]
    level_of = np.searchsorted(np.maximum.accumulate(table.max(axis=1)), np.arange(count))
    girths = np.where(large, girth, np.nan)[chains]
    waists = mask_of(chains[_dips(girths) & _dips(girths[::-1])[::-1]], count)
    contours = []
    for limb_above, area, rows in ((True, above, chains[::-1]), (False, below, chains)):
        ratios = np.divide(girth**2, area, out=np.full(count, np.nan), where=large)
        dips = np.union1d(rows[_dips(ratios[rows])], np.flatnonzero(waists & (area == smaller)))
        for p in dips[girth[dips] ** 2 <= bluntest * smaller[dips]]:
            shape = girth[p] ** 2 / smaller[p], girth[p], moments[p] / girth[p], area[p]
            contours.append(Contour(*shape, limb_above, bool(waists[p]), field, int(level_of[p]), int(peak[p])))
    return contours


def limb_of(surface: Surface, contour: Contour) -> Mask:
    """The faces on the limb's side of a contour."""
    embedding, high = surface.embedding, contour.field >= contour.level
    joined = embedding.ends[high[embedding.tail[0::2]] & high[embedding.tail[1::2]]]
    piece = connected_labels(embedding.n_vertices, joined[:, 0], joined[:, 1])[1]
    above = (piece == piece[contour.peak])[corners_of(surface)].sum(axis=0) >= 2
    component = embedding.face_component[: embedding.n_faces] == embedding.vertex_component[contour.peak]
    return above if contour.limb_above else component & ~above

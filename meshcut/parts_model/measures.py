"""What the border model knows of each link. Nothing here depends on size, place or direction."""

from typing import NamedTuple

import numpy as np

from ..kernels.arrays import INDEX, Array, Floats, Indices
from ..kernels.heap import pop
from ..kernels.jit import loop
from ..kernels.search import Network, Search, begin, network_of, new_search, reach, relax
from .patches import Patches, outer, unit
from .sight import FAR, INWARD, NARROW, Sight, sight_of

_TIPS = 24
_PEAKED = 3.0  # in choosing the next tip, a peak counts as this many times as far away
_SPREADS = (0, 2, 8, 32)  # the steps of diffusion at each scale
_LEVEL = 0.02  # the spacing of the level curves of a distance


@loop
def fill_distances(search: Search, network: Network, sources: Indices, distances: Array) -> None:
    """`shortest_paths` for many small runs on one connected graph: nothing is allocated."""
    begin(search, 0)
    for source in sources:
        reach(search, source + 0, 0.0, -1)
    while search.heap.size[0] > 0:
        node = pop(search.heap)
        distances[node] = search.distance[node]
        relax(search, network, node + 0)


class Measures(NamedTuple):
    steps: Floats  # by link: from centre to centre
    tips: Indices  # patches far from each other, the ends of limbs first
    from_tips: Floats  # (tips, n)
    sight: Sight
    of_patches: Floats  # (n, 6): log thickness, log depth, openness, remoteness, mean and Gaussian curvature
    of_links: Array  # (m, k) float32: the model's input


def _tips(patches: Patches, steps: Floats) -> tuple[Indices, Floats]:
    n = len(patches.area)
    search, network = new_search(n), network_of(patches.graph, steps)
    tips, fields = np.empty(_TIPS, INDEX), np.empty((_TIPS, n))
    merit = np.linalg.norm(patches.centre - patches.area @ patches.centre, axis=1)
    for i in range(_TIPS):
        tips[i] = merit.argmax()
        fill_distances(search, network, tips[i : i + 1], fields[i])
        total, merit = fields[: i + 1].sum(axis=0), fields[: i + 1].min(axis=0)
        merit[total >= np.maximum.reduceat(total[patches.graph.to], patches.graph.first[:-1])] *= _PEAKED
    return tips, fields


def diffused(patches: Patches, values: Floats, spreads: tuple[int, ...]) -> list[Floats]:
    """Columns of values by patch, after each number of steps of averaging with the neighbours by area."""
    from scipy.sparse import csr_array, diags_array

    first, to, _ = patches.graph
    near = csr_array((patches.area[to], to, first)) + diags_array(patches.area)
    average, found = (diags_array(1 / near.sum(axis=1)) @ near).astype(np.float32), []
    values = values.astype(np.float32)
    for count in np.diff(spreads, prepend=0):
        for _ in range(count):
            values = average @ values
        found.append(values)
    return found


def _squashed(curvature: Floats) -> Floats:
    return np.arcsinh(curvature / 5)


def _level_curves(patches: Patches, steps: Floats, fields: Floats) -> list[Floats]:
    """How squarely the distances from the tips cross each link, and how the girth changes there."""
    a, b = fields[:, patches.left], fields[:, patches.right]
    square, level = abs(a - b) / steps, np.minimum((a + b) / (2 * _LEVEL), 500).astype(np.int64)
    count = level.max() + 8
    rows = np.arange(len(fields))[:, None] * count
    share = (patches.length * steps / 2)[None].repeat(len(fields), axis=0)
    areas = np.bincount((level + rows + 3).ravel(), share.ravel(), len(fields) * count).reshape(-1, count)
    girth = np.log((2 * areas + np.roll(areas, 1, 1) + np.roll(areas, -1, 1)) / (4 * _LEVEL) + 0.01)
    slimness = girth - np.log(areas.cumsum(axis=1) + 1e-3) / 2
    before, after = girth - np.roll(girth, 2, 1), np.roll(girth, -2, 1) - girth
    at, nearest, links = level + rows + 3, (a + b).argmin(axis=0), np.arange(len(steps))
    slimmest = slimness.take(at).argmin(axis=0)
    found = [square.mean(axis=0), (after - before).take(at).max(axis=0), (after - before).take(at).mean(axis=0)]
    for tip in (nearest, slimmest):
        found += [square[tip, links], a[tip, links] + b[tip, links]]
        found += [table.take(at[tip, links]) for table in (girth, slimness, before, after)]
    return found


def measures_of(patches: Patches) -> Measures:
    left, right, normal = patches.left, patches.right, unit(patches.normal)
    gap = patches.centre[right] - patches.centre[left]
    steps = np.linalg.norm(gap, axis=1) + 1e-9
    (tips, fields), sight = _tips(patches, steps), sight_of(patches)

    seen = np.log(sight.distance + 0.003)
    thickness, depth = np.median(seen[:, :NARROW], axis=1), seen[:, :INWARD].mean(axis=1)
    openness = np.sqrt(sight.distance[:, INWARD:] / FAR).mean(axis=1)
    cells = np.bincount(fields.argmin(axis=0), patches.area, len(tips))
    remoteness = cells @ fields
    remoteness = remoteness / remoteness.max()
    scalars = np.stack([thickness, depth, openness, remoteness], axis=1)
    columns = np.hstack([patches.bending / patches.area[:, None], scalars, patches.normal, patches.centre])

    # An edge's `outer` lies along it, and so measures the bend across it.
    along = unit(np.cross(normal[left] + normal[right], gap))
    twice = np.array([1, 1, 1, 2, 2, 2])
    frames = [outer(direction) * twice for direction in (patches.along, along, unit(gap))]
    turn = ((normal[right] - normal[left]) * gap).sum(axis=1) / steps
    found = [patches.bend, turn, _squashed(turn / steps), (normal[left] * normal[right]).sum(axis=1)]
    scales = diffused(patches, columns, _SPREADS)
    girth = np.exp(scales[1][left, 7] + scales[1][right, 7]) ** 0.5
    for values in scales:
        a, b = values[left], values[right]
        mean, slope = (a + b) / 2, abs(a - b)[:, 6:10] / steps[:, None]
        bends = [(mean[:, :6] * frame).sum(axis=1) for frame in frames]
        half = mean[:, :3].sum(axis=1) / 2
        spread = np.sqrt(np.maximum(mean[:, :6] ** 2 @ twice / 2 - half**2, 0))
        found += [*map(_squashed, [*bends, half - spread, half + spread]), np.arcsinh((half - spread) * girth)]
        found += [*mean[:, 6:9].T, *np.log(slope + 0.1).T, np.linalg.norm(mean[:, 10:13], axis=1)]
        found.append(((patches.middle - mean[:, 13:]) * unit(mean[:, 10:13])).sum(axis=1) * 50)
    typical = patches.area @ scalars
    found += [
        *(mean[:, 6:10] - typical).T,
        np.log(girth) - typical[1],
        mean[:, 9],
        *_level_curves(patches, steps, fields),
    ]

    smooth = scales[1].astype(float)
    half = smooth[:, :3].sum(axis=1) / 2
    gauss = 2 * half**2 - smooth[:, :6] ** 2 @ twice / 2
    of_patches = np.column_stack([smooth[:, 6:10], _squashed(half), np.arcsinh(gauss / 50)])
    return Measures(steps, tips, fields, sight, of_patches, np.stack(found, axis=1, dtype=np.float32))

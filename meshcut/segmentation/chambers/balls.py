"""The chambers of a component: one for each inscribed ball that a narrower throat parts from all larger ones."""

from typing import Any, NamedTuple

import numpy as np

from ...geometry.groups import means, sums
from ...geometry.vectors import unit
from ...kernels.arrays import INDEX, Array, Floats, Indices
from ...parts_model.patches import Patches

_LARGEST = 0.3  # the radius that a ball starts with: a little over that of a sphere of area 1
_EMPTY = 0.9  # a ball counts as empty if no patch is nearer than this share of its radius, which allows for noise
_SHRINKS = 8
_CANDIDATES = 4  # the nearest peaks, among which a patch chooses
_THROAT = 0.8  # a throat's radius is less than this share of the radii of both its chambers

# What makes a shape many-chambered. The limbs of figures and the bars of frames are too long to be round.
_ROUND = 2.5  # a round chamber has at most this many times the area of its ball,
_ENCLOSING = 0.1  # and at least so much
_MOSTLY = 0.7  # the share of the area that is in round chambers
_IN_A_RING, _IN_A_TREE = 4, 12  # the fewest chambers, where some throats form a ring and where none do
_DOMINANT = 2.0  # no chamber has more area than this many even shares among that fewest number


class _Balls(NamedTuple):
    centre: Floats
    radius: Floats

    def take(self, rows: Array) -> "_Balls":
        return _Balls(self.centre[rows], self.radius[rows])


class Chambers(NamedTuple):
    cell: Indices  # by patch: its chamber
    balls: _Balls  # by chamber: its largest


def _inscribed_balls(patches: Patches, tree: Any) -> _Balls:
    """For each patch, the largest empty ball that touches it from inside, by the shrinking-ball method."""
    inward = -unit(patches.normal)
    radius = np.full(len(inward), _LARGEST)
    clearance = np.zeros(len(inward))
    active = np.arange(len(inward))
    for _ in range(_SHRINKS):
        touching = patches.centre[active]
        gap, nearest = tree.query(touching + radius[active, None] * inward[active], eps=0.03)
        is_empty = gap >= _EMPTY * radius[active]
        clearance[active[is_empty]] = gap[is_empty]
        chord = (patches.centre[nearest] - touching)[~is_empty]
        active = active[~is_empty]
        radius[active] = np.vecdot(chord, chord) / np.maximum(2 * np.vecdot(chord, inward[active]), 1e-30)
    is_enclosed = radius < _LARGEST
    return _Balls(patches.centre + radius[:, None] * inward, clearance * is_enclosed)


def _peak_cells(balls: _Balls) -> Chambers:
    """The *peaks* are the balls whose centre is in no larger peak. Each patch goes with the one that holds its ball."""
    from scipy.spatial import KDTree

    tree = KDTree(balls.centre)
    is_covered = balls.radius == 0
    found = []
    for ball in np.argsort(-balls.radius, kind="stable").tolist():
        if not is_covered[ball]:
            found.append(ball)
            is_covered[tree.query_ball_point(balls.centre[ball], balls.radius[ball])] = True
    peaks = np.array(found)
    gaps, near = KDTree(balls.centre[peaks]).query(balls.centre, range(1, min(_CANDIDATES, len(peaks)) + 1))
    best = (gaps / balls.radius[peaks[near]]).argmin(axis=1)
    return Chambers(near[np.arange(len(near)), best].astype(INDEX), balls.take(peaks))


def _joined_at_wide_throats(patches: Patches, tree: Any, cells: Chambers) -> Chambers:
    """Merge cells, widest border first, unless the border is a throat between the largest balls on its two sides."""
    count = len(cells.balls.radius)
    pairs = np.sort([cells.cell[patches.left], cells.cell[patches.right]], axis=0).astype(np.int64)
    crossed = pairs[0] != pairs[1]
    keys, border = np.unique((pairs[0] * count + pairs[1])[crossed], return_inverse=True)
    middle, length = patches.middle[crossed], patches.length[crossed]
    offset = middle - means(border, middle, weights=length)[border]
    one, other = np.divmod(keys, count)
    # A border is wide if it spreads far, or if there is room all the way between the two balls.
    spread = np.sqrt(means(border, np.vecdot(offset, offset), weights=length))
    way = np.linspace(cells.balls.centre[one], cells.balls.centre[other], 5)[1:-1]
    width = np.maximum(spread, tree.query(way, eps=0.03)[0].min(axis=0))

    # Peaks are numbered from the largest, so a group's root has its largest ball.
    root = list(range(count))

    def root_of(cell: int) -> int:
        while root[cell] != cell:
            root[cell] = root[root[cell]]
            cell = root[cell]
        return cell

    for i in np.argsort(-width, kind="stable").tolist():
        larger, smaller = sorted((root_of(one[i]), root_of(other[i])))
        if width[i] >= _THROAT * cells.balls.radius[smaller]:
            root[smaller] = larger
    roots, cell = np.unique(np.array([root_of(each) for each in range(count)])[cells.cell], return_inverse=True)
    return Chambers(cell.astype(INDEX), cells.balls.take(roots))


def _is_many_chambered(patches: Patches, chambers: Chambers, genus: int) -> bool:
    area = sums(chambers.cell, patches.area)
    by_ball = area / (4 * np.pi * chambers.balls.radius**2)
    is_round = (by_ball >= _ENCLOSING) & (by_ball <= _ROUND)
    pairs = np.sort([chambers.cell[patches.left], chambers.cell[patches.right]], axis=0)
    n_throats = np.unique(pairs[:, pairs[0] != pairs[1]], axis=1).shape[1]
    fewest = _IN_A_RING if genus > 0 and n_throats >= len(area) else _IN_A_TREE
    return bool(is_round.sum() >= fewest and area[is_round].sum() >= _MOSTLY and area.max() <= _DOMINANT / fewest)


def chambers_of(patches: Patches, genus: int) -> Chambers | None:
    """The chambers of a component of area 1; None unless it is mostly made of many round ones."""
    from scipy.spatial import KDTree

    tree = KDTree(patches.centre, balanced_tree=False, compact_nodes=False)
    balls = _inscribed_balls(patches, tree)
    if not balls.radius.any():
        return None
    chambers = _joined_at_wide_throats(patches, tree, _peak_cells(balls))
    return chambers if _is_many_chambered(patches, chambers, genus) else None

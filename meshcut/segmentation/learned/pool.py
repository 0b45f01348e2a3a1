"""A few hundred minimum cuts of the patches, from which the borders are chosen."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...kernels.arrays import INDEX, Array, Floats, Indices, Longs, Mask
from ...kernels.jit import loop
from ...kernels.stop import Stop
from ...kernels.threads import in_parallel
from ...kernels.union_find import find, union
from ...parts_model.costs import link_costs
from ...parts_model.fields import distances_from
from ...parts_model.patches import Patches
from ...parts_model.shapes import Shape
from ...solvers.flow import minimum_cut

_LEVELS = np.array([0, 0.004, 0.012, 0.025, 0.045, 0.075, 0.12, 0.19, 0.28, 0.4, 0.55, 0.72, 0.9])  # shares of area
_POWERS = (0.5, 1.0)  # of the chance, by which a link gets cheaper
_FAR_REACHING = 12  # the tips whose cuts go all the way; those of the others stay near
_PENALISED_TIPS = 12
_OPPOSED = 6  # of those, the tips that are cut from each other
_SLICES = 13  # across each principal axis
_LEAST = 0.0008  # the least area of a side, unless it is around a click
_MOST_LIMBS = 16  # that one cut may fall into
_BATCHES = 8  # of cuts, since one alone is too short to hand to a thread
_PENALTY = 30.0  # a sure border is this many times as far to cross


class Task(NamedTuple):
    """A minimum cut to find, between the patches where a field is at most `low` and at least `high`."""

    field: Floats
    low: float
    high: float
    costs: Floats
    between: tuple[int, int] | None = None  # two patches that a cut must separate to be kept


def penalised_steps(shape: Shape) -> Floats:
    """Steps between patches that are longer across likely borders."""
    return shape.patches.step * (1 + _PENALTY * shape.chance)


def _penalised_fields(shape: Shape) -> Iterator[Floats]:
    """Penalised distances, each from the patch that is farthest from those before: the top of a dome, say."""
    steps = penalised_steps(shape)
    nearest = distances_from(shape.patches, steps, [shape.measures.tips.patch[:1]])[0]
    for count in range(int(_PENALISED_TIPS * shape.detail)):
        field = distances_from(shape.patches, steps, [nearest.argmax(keepdims=True)])[0]
        nearest = np.minimum(nearest, field) if count else field
        yield field


def _tasks(shape: Shape) -> Iterator[Task]:
    patches = shape.patches
    costs = [link_costs(shape, power) for power in _POWERS]
    centred = patches.centre - patches.area @ patches.centre
    heights = np.linalg.eigh(centred.T * patches.area @ centred)[1].T @ centred.T
    heights *= np.where(heights**3 @ patches.area < 0, -1, 1)[:, None]
    penalised = list(_penalised_fields(shape))
    between = [penalised[i] - penalised[j] for i in range(min(_OPPOSED, len(penalised))) for j in range(i)]
    far_reaching = int(_FAR_REACHING * min(shape.detail, 1))
    families = (
        (shape.measures.tips.distance[:far_reaching], _LEVELS),
        (shape.measures.tips.distance[far_reaching:], _LEVELS[:5]),
        (penalised[:far_reaching], _LEVELS),
        (penalised[far_reaching:], _LEVELS[:5]),
        (heights, np.linspace(0.02, 0.98, _SLICES if shape.detail >= 1 else _SLICES // 2)),
        (between, np.array([0.02, 0.1, 0.5, 0.9, 0.98])),
    )
    for fields, shares in families:
        for turn, field in enumerate(fields):
            order = np.argsort(field)
            levels = field[order[np.searchsorted(patches.area[order].cumsum(), shares).clip(max=len(order) - 1)]]
            for i, (low, high) in enumerate(zip(levels[:-2], levels[2:], strict=True)):
                if low < high:
                    yield Task(field, low, high, costs[(i + turn) % len(costs)])


@loop
def _find_limbs(patches: Patches, side: Mask, least: float, piece: Indices, rest: Indices, limbs: Mask) -> int:
    """List the connected pieces of either side whose rest is connected too, each as its side with less area."""
    n = len(side)
    count = 0
    for v in range(n):
        piece[v] = v
    for i in range(len(patches.left)):
        if side[patches.left[i]] == side[patches.right[i]]:
            union(piece, patches.left[i], patches.right[i])
    pieces = 0
    for v in range(n):
        piece[v] = find(piece, v)
        pieces += piece[v] == v
    for root in range(n):
        if piece[root] != root or count == len(limbs) or (pieces == 2 and root > 0):
            continue
        area = 0.0
        apart = pieces - 1  # the pieces of the rest
        for v in range(n):
            area += patches.area[v] * (piece[v] == root)
            rest[v] = v
        for i in range(len(patches.left) if pieces > 2 else 0):
            a, b = piece[patches.left[i]], piece[patches.right[i]]
            if a != b and a != root and b != root:
                apart -= union(rest, a, b)
        if apart == 1 and least <= area <= 1 - least:
            for v in range(n):
                limbs[count, v] = (piece[v] == root) == (area < 0.5)
            count += 1
    return count


def row_keys(masks: Mask) -> Array:
    """Each row as one value that can be sorted."""
    packed = np.ascontiguousarray(np.packbits(masks, axis=1))
    return packed.view(f"V{packed.shape[1]}").ravel()


def distinct_rows(masks: Mask) -> Longs:
    """The first row of each kind, in order."""
    return np.sort(np.unique(row_keys(masks), return_index=True)[1])


def cuts_of(patches: Patches, tasks: list[Task], stop: Stop) -> Mask:
    """(cuts, patches): the smaller side of each distinct cut that the tasks lead to."""
    n = len(patches.area)

    def limbs_of(task: Task) -> Mask:
        side = minimum_cut(patches.graph, task.costs, task.field <= task.low, task.field >= task.high, stop)
        limbs = np.empty((_MOST_LIMBS, n), bool)
        least = _LEAST if task.between is None else 0.0
        limbs = limbs[: _find_limbs(patches, side, least, np.empty(n, INDEX), np.empty(n, INDEX), limbs)]
        return limbs if task.between is None else limbs[limbs[:, task.between].sum(axis=1) == 1]

    def run(batch: int) -> list[Mask]:
        return [limbs_of(task) for task in tasks[batch::_BATCHES]]

    sides = np.concatenate([np.zeros((0, n), bool), *chain(*in_parallel(run, range(_BATCHES)))])
    return sides[np.unique(row_keys(sides), return_index=True)[1]]


def pool_of(shape: Shape, stop: Stop) -> Mask:
    return cuts_of(shape.patches, list(_tasks(shape)), stop)

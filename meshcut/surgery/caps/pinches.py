"""Where a plane cut passes through a saddle, its outline touches itself. The cap then has two corners at one point."""

import numpy as np

from ...geometry.vectors import norms, resolution, unit
from ...kernels.arrays import Floats, Longs
from ..draft import Draft
from .borders import HOLE, BorderDarts

_CLEAR = 1e-4  # the least sine between the plane and the surface along a seam


def _solid_to_the_left(steps: Floats, inward: Floats, tolerance: float) -> Longs | None:
    """Of some steps from a point, in their order around it, those from which the solid fills the plane up to the next.

    None unless they lie in one plane, in which solid and air take turns.
    """
    axes = np.linalg.svd(steps)[2]
    if np.abs(steps @ axes[2]).max() > tolerance:
        return None
    angles = np.arctan2(steps @ axes[1], steps @ axes[0])
    n_turns = round(float(((np.roll(angles, -1) - angles) % (2 * np.pi)).sum() / (2 * np.pi)))
    if n_turns not in (1, len(steps) - 1):
        return None
    normal = np.cross(axes[0], axes[1]) * (1 if n_turns == 1 else -1)  # about which they run counterclockwise
    leftward = np.vecdot(unit(np.cross(normal, steps)), inward)
    takes_turns = (leftward * np.roll(leftward, 1) < 0).all() and np.abs(leftward).min() > _CLEAR
    return np.flatnonzero(leftward > 0) if takes_turns else None


def with_pinches_joined(draft: Draft, darts: BorderDarts, label: Longs) -> BorderDarts:
    """The darts, with those at each such point joined in pairs across the solid. `label` is by dart."""
    degree = np.bincount(darts.point)[darts.point]
    crowded = np.flatnonzero((degree >= 4) & (degree % 2 == 0))
    if len(crowded) == 0:
        return darts
    successor = darts.next.copy()
    counterclockwise = np.argsort(darts.next) ^ 1
    inward = darts.inward(draft, np.arange(len(successor)))
    tolerance = resolution(draft.vertices[darts.point])
    for first in crowded[np.unique(darts.point[crowded], return_index=True)[1]].tolist():
        around = np.full(degree[first], first)
        for i in range(1, len(around)):
            around[i] = counterclockwise[around[i - 1]]
        if (label[around] == HOLE).any() or (label[around] != np.roll(label[around], 2)).any():
            continue
        steps = draft.vertices[darts.point[around ^ 1]] - draft.vertices[darts.point[first]]
        if norms(steps).all() and (solid := _solid_to_the_left(steps, inward[around], tolerance)) is not None:
            successor[around[solid] ^ 1] = np.roll(around, -1)[solid]
    return darts._replace(next=successor)

"""Choosing, of all the curves in which a plane meets a surface, those around the limb at a point."""

import numpy as np

from ..geometry.groups import sums
from ..geometry.vectors import norms
from ..kernels.arrays import Floats, Longs, Mask, mask_of
from ..kernels.union_find import connected_labels
from ..results import Track
from ..surface import Surface

_PROBES = 8  # the points of an outline that must all lie in another for it to count as inside


def limb_at(
    surface: Surface, point: Floats, normal: Floats, tracks: list[Track], shores: Longs, heights: Floats, above: Mask
) -> tuple[list[Track], Mask | None]:
    """The limb's tracks, and the embedding's faces on their upper side; None if they separate nothing.

    `shores` are the faces above and below a step of each track, and `above` those that are mostly above the plane.
    """
    lines = [track.at(surface.vertices) - point for track in tracks]
    gaps = np.array([_distance(line) for line in lines])
    chosen = _with_nested(lines, normal, int(gaps.argmin()))
    region = _regions(surface, heights, above)
    upper, lower = region[shores[:, 0], 1], region[shores[:, 1], 0]
    holes = _holes_at_ends(surface, tracks)
    while True:
        n_groups, group = connected_labels(region.max() + 1, upper[~chosen], lower[~chosen])
        is_upper = mask_of(group[upper[chosen]], n_groups)
        is_lower = mask_of(group[lower[chosen]], n_groups)
        divides = not (is_upper & is_lower).any()
        goes_on = ~chosen & np.isin(holes, holes[chosen & (holes[:, 0] >= 0)]).any(axis=1)  # beyond a hole in the limb
        if divides or not goes_on.any():
            break
        chosen[np.where(goes_on, gaps, np.inf).argmin()] = True

    own = [track for track, is_chosen in zip(tracks, chosen, strict=True) if is_chosen]
    if not divides:
        return own, None
    of_face = group[np.where(above, region[:, 1], region[:, 0])]
    mostly_above = sums(of_face, above - 0.5, n_groups) > 0  # for the bodies that are not cut
    return own, (is_upper | (~is_lower & mostly_above))[of_face]


def _distance(line: Floats) -> float:
    """From the origin to a polyline."""
    steps = np.diff(line, axis=0)
    squared = np.vecdot(steps, steps)
    along = (-np.vecdot(line[:-1], steps) / np.where(squared > 0, squared, 1)).clip(0, 1)
    return float(norms(line[:-1] + along[:, None] * steps).min())


def _holds(outer: Floats, inner: Floats, normal: Floats) -> bool:
    """Whether a plane outline, closed by a chord if it is open, winds around another."""
    probes = ((inner[:-1] + inner[1:]) / 2)[:: max(len(inner) // _PROBES, 1)]
    rays = outer - probes[:, None]
    ahead = np.roll(rays, -1, axis=1)
    angles = np.arctan2(np.cross(rays, ahead) @ normal, np.vecdot(rays, ahead)).sum(axis=1)
    return bool((abs(angles) > np.pi).all())


def _with_nested(lines: list[Floats], normal: Floats, nearest: int) -> Mask:
    """The outlines of the piece of the section that one of them bounds: its outer one, and those of its holes."""
    low = np.array([line.min(axis=0) for line in lines])
    high = np.array([line.max(axis=0) for line in lines])
    slack = 1e-5 * (high - low).max()

    def around(inner: int) -> list[int]:
        """Those that hold an outline, the smallest first."""
        may_hold = np.flatnonzero(((low - slack <= low[inner]) & (high[inner] <= high + slack)).all(axis=1))
        found = [outer for outer in may_hold.tolist() if outer != inner and _holds(lines[outer], lines[inner], normal)]
        return sorted(found, key=lambda outer: float(norms(high[outer] - low[outer])))

    holders = around(nearest)
    outer = holders[0] if len(holders) % 2 else nearest
    may_be_held = np.flatnonzero(((low[outer] - slack <= low) & (high <= high[outer] + slack)).all(axis=1))
    holes = [inner for inner in may_be_held.tolist() if around(inner)[:1] == [outer]]
    return mask_of(np.array([outer, *holes]), len(lines))


def _regions(surface: Surface, heights: Floats, above: Mask) -> Longs:
    """(F, 2): the connected region that each face's part below the plane is in, and that of its part above."""
    embedding = surface.embedding
    one, other = heights[embedding.tail[0::2]], heights[embedding.tail[1::2]]
    inner = ~embedding.boundary
    left, right = embedding.shores.T
    rises = inner & (np.maximum(one, other) > 0)
    dips = inner & (np.minimum(one, other) < 0)
    level = np.flatnonzero(inner & ~rises & ~dips)
    level = level[above[left[level]] == above[right[level]]]
    rises[level] = above[left[level]]
    dips[level] = ~above[left[level]]
    joined = [np.concatenate([2 * faces[dips], 2 * faces[rises] + 1]) for faces in (left, right)]
    return connected_labels(2 * embedding.n_faces, *joined)[1].reshape(-1, 2).astype(np.int64)


def _holes_at_ends(surface: Surface, tracks: list[Track]) -> Longs:
    """(n, 2): the holes between which each track runs; -1 for a loop."""
    hole_of = np.full(surface.n_vertices, -1)
    for hole, vertices in enumerate(surface.boundaries if surface.n_boundaries else []):
        hole_of[vertices] = hole
    return np.array([[-1, -1] if track.closed else hole_of[track.supports[[0, -1], 0]] for track in tracks])

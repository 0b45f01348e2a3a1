"""Where a result's curves lie on a surface with the same faces as its own, such as an inflated or a posed copy."""

import numpy as np

from ..curves.selections import check_belongs
from ..curves.tracing import curves_of
from ..errors import InputError
from ..kernels.arrays import Floats, Longs
from ..results import Curves, Geodesics, Track
from ..surface import Surface

_SAME_PLACE = 1e-6  # of the surface's size


def elsewhere() -> InputError:
    return InputError("the result was computed on another mesh; pass the surface that it came from")


def walks_of(curves: Curves) -> list[Longs] | None:
    """The vertices that the points of the polylines are, if the curves run along edges."""
    if curves.smooth or curves.on != "faces":
        return None
    return [np.append(loop, loop[:1]) for loop in curves.loops] + curves.paths


def check_within(surface: Surface, polylines: list[Floats]) -> None:
    """Mere points have no vertices to compare; refuse those that leave the surface's box."""
    points = np.vstack([surface.points[:1], *polylines])
    low, high = surface.points.min(axis=0), surface.points.max(axis=0)
    slack = 1e-3 * (high - low).max()
    if not ((low - slack <= points) & (points <= high + slack)).all():
        raise elsewhere()


def polylines_on(surface: Surface, result: Curves | Geodesics) -> list[Floats]:
    """The polylines of a result, moved onto a surface. One with other faces is refused."""
    if isinstance(result, Curves):
        check_belongs(surface, result, "the result")
        if (walks := walks_of(result)) is not None:
            return [surface.vertices[walk] for walk in walks]
    polylines = result.polylines
    if tracks := result.tracks:
        moved = [_track_on(surface, track) for track in tracks]
        return polylines if _lie_among(surface, polylines, moved) else moved  # a tape leaves its track
    if isinstance(result, Curves):
        midpoints = curves_of(surface, result.edge_mask.copy(), surface.lengths, "", on="vertices").polylines
        if sorted(map(len, midpoints)) == sorted(map(len, polylines)):
            return midpoints
    check_within(surface, polylines)
    return polylines


def _track_on(surface: Surface, track: Track) -> Floats:
    if track.supports.max(initial=0) >= surface.n_vertices or track.faces.max(initial=0) >= surface.n_faces:
        raise elsewhere()
    alias = surface.mesh.vertex_alias
    starts, corners = alias[track.supports[:-1]], alias[surface.faces[track.faces]]
    if not (starts[:, :, None] == corners[:, None, :]).any(axis=2).all():
        raise elsewhere()
    return track.at(surface.vertices)


def _lie_among(surface: Surface, polylines: list[Floats], others: list[Floats]) -> bool:
    from scipy.spatial import KDTree

    gaps = KDTree(np.vstack(others)).query(np.vstack(polylines))[0]
    return bool(gaps.max() <= _SAME_PLACE * np.ptp(surface.points, axis=0).max())

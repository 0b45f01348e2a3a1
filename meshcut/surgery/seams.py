"""Tracks for the curves that have none, and one `Curves` for all that `cut_open` was given."""

from typing import NamedTuple

import numpy as np

from ..curves.selections import edges_between
from ..curves.tracing import curves_of
from ..errors import InputError
from ..geometry.locate import locate
from ..geometry.tracks import check_tracks, track_along
from ..geometry.vectors import polyline_length
from ..kernels.arrays import Floats, Longs, Mask, mask_of
from ..results import Curves, Geodesics, Track
from ..surface import Surface


def tracks_under(surface: Surface, polylines: list[Floats]) -> list[Track]:
    """The track of each polyline. For a girth that bridges hollows or holes, the curves on the surface under it."""
    found = []
    for line in polylines:
        try:
            found.append(locate(surface, line))
        except InputError:
            from ..curves.picked import beneath

            if not (lines := beneath(surface, line)):
                raise
            found += [locate(surface, under) for under in lines]
    return [track for track in found if track is not None]


def tracks_of_geodesics(surface: Surface, geodesics: Geodesics) -> list[Track]:
    if geodesics.tracks:
        check_tracks(surface, geodesics.tracks)
        return geodesics.tracks
    kept = [line for line, gone in zip(geodesics.polylines, geodesics.collapsed, strict=True) if not gone]
    return tracks_under(surface, kept)


class _Trail(NamedTuple):
    """A curve by the faces that it runs over."""

    faces: Longs
    polyline: Floats
    closed: bool


def _edges_met(surface: Surface, tracks: list[Track]) -> Longs:
    """The edges that tracks cross or run along."""
    pairs = [np.zeros((0, 2), np.int64)]
    for track in tracks:
        n_supports = np.count_nonzero(track.shares, axis=1)
        from_vertex = np.flatnonzero((n_supports[:-1] == 1) & (n_supports[1:] == 1))
        pairs += [track.supports[n_supports == 2, :2], track.supports[from_vertex[:, None] + np.arange(2), 0]]
    ends = np.vstack(pairs)
    return edges_between(surface, ends[ends[:, 0] != ends[:, 1]], "curves")


def joint_seams(surface: Surface, along: Mask, severing: list[Curves], tracks: list[Track]) -> Curves:
    """The union of some edges, cuts on vertices and tracks, weighed by length. With any track, it has tracks for all.

    If any run across faces, all take the form of a cut on vertices, whose loops and paths list faces.
    """
    seams = curves_of(surface, along, surface.lengths, "given", lower_bound=0.0)
    if not severing and not tracks:
        return seams

    walks = [np.append(loop, loop[0]) for loop in seams.loops] + seams.paths
    smooth = bool(tracks)
    tracks = [track_along(surface, walk) for walk in walks] + tracks
    trails: list[_Trail] = []
    for cut in severing:
        if smooth:
            tracks += tracks_under(surface, cut.polylines)
        else:
            closed = [True] * len(cut.loops) + [False] * len(cut.paths)
            trails += map(_Trail, cut.loops + cut.paths, cut.polylines, closed)
    tracks.sort(key=lambda track: not track.closed)
    trails = [_Trail(track.faces, track.at(surface.vertices), track.closed) for track in tracks] + trails
    trails.sort(key=lambda trail: not trail.closed)
    edges = np.unique(np.concatenate([_edges_met(surface, tracks), *(cut.edge_indices for cut in severing)]))
    return Curves(
        weight=float(sum(polyline_length(trail.polyline) for trail in trails)),
        edges=surface.pairs(edges),
        edge_indices=edges,
        edge_mask=mask_of(edges, len(along)),
        loops=[trail.faces for trail in trails if trail.closed],
        paths=[trail.faces for trail in trails if not trail.closed],
        polylines=[trail.polyline for trail in trails],
        exact=False,
        lower_bound=0.0,
        method="given",
        on="vertices",
        smooth=smooth,
        tracks=tracks if smooth else [],
    )

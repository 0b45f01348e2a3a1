"""Tracks, and the smooth results that are made of them."""

import pickle

import numpy as np
import pytest
import trimesh

import meshcut
from meshcut.curves.smooth_results import curves_beside, cut_beside, with_tracks
from meshcut.geometry.measures import face_centroids
from meshcut.geometry.tracks import track_across, track_along, track_through

SQUARE = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], [[0, 1, 2], [0, 2, 3]]


def ring_at(surface, height):
    """The track around a convex surface at a height."""
    tail = surface.points[surface.embedding.tail]
    head = surface.points[surface.embedding.tail[np.arange(len(tail)) ^ 1]]
    darts = np.flatnonzero((tail[:, 2] < height) & (head[:, 2] > height))
    shares = (height - tail[darts, 2]) / (head - tail)[darts, 2]
    x, y, _ = (tail[darts] + shares[:, None] * (head - tail)[darts]).T
    order = np.argsort(np.arctan2(y, x))
    order = np.append(order, order[0])
    return track_across(surface, darts[order], shares[order])


def test_a_track_has_one_form_for_each_place():
    square = meshcut.load(SQUARE)
    supports = [[1, 1, 0], [0, 1, 2], [2, 0, 0], [0, 2, 2], [3, 0, 2]]
    shares = [[0.5, 0.5, 0], [0.2, 0.5, 0.3], [0.25, 0.5, 0.25], [0.75, 0.25, 0], [1, 0, 1e-15]]
    track = track_through(square, supports, shares)
    assert track.supports.tolist() == [[1, 1, 1], [1, 2, 0], [0, 2, 0], [3, 3, 3]]
    assert track.faces.tolist() == [0, 0, 1] and not track.closed
    assert np.allclose(track.at(square.vertices)[:, :2], [[1, 0], [0.8, 0.3], [0.25, 0.25], [0, 1]])
    with pytest.raises(meshcut.InputError, match="lies in no face"):
        track_along(square, [1, 3])


def test_a_smooth_cut_holds_the_nearest_cut_along_edges():
    ball = meshcut.load(trimesh.creation.icosphere(2))
    tracks, z = [ring_at(ball, 0.3)], face_centroids(ball)[:, 2]
    cut = with_tracks(ball, cut_beside(ball, tracks, z < -0.9, z > 0.9, "given"), tracks)
    assert cut.smooth and not cut.exact and np.allclose(cut.polylines[0][:, 2], 0.3)
    assert cut.weight == cut.length == pytest.approx(2 * np.pi * 0.91**0.5, rel=0.02)
    heights = ball.vertices[ball.faces, 2]
    assert (cut.labels[heights.min(axis=1) > 0.3] == 1).all() and (cut.labels[heights.max(axis=1) < 0.3] == 0).all()
    assert np.array_equal(curves_beside(ball, tracks, "given").edge_mask, cut.edge_mask)
    assert np.array_equal(pickle.loads(pickle.dumps(cut)).tracks[0].shares, tracks[0].shares)


def test_a_result_cannot_be_changed_through_its_lists():
    ball = trimesh.creation.icosphere(1)
    halves = meshcut.split(ball, ball.triangles_center[:, 2] > 0.1)
    for owner, name in [(halves, "parts"), (halves, "plain_parts"), (halves.seams, "loops")]:
        size = len(getattr(owner, name))
        assert type(getattr(owner, name)) is list
        getattr(owner, name).pop()
        assert len(getattr(owner, name)) == size

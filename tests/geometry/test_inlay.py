"""The inlay keeps the surface, makes edges of the curves, and leaves no face that float32 would flatten."""

import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st

import meshcut
import shapes
import surgery_checks as checks
from meshcut.geometry.inlay import inlay
from meshcut.geometry.tracks import track_through
from meshcut.geometry.vectors import polyline_length

SQUARE = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], [[0, 1, 2], [0, 2, 3]]


def wander(surface, rng, n_steps, parts):
    """A track through places with shares from `parts`, so that many coincide, lie in line or all but touch."""
    face, supports, shares = rng.choice(checks.kept_faces(surface)), [], []
    for _ in range(n_steps + 1):
        weights = rng.choice(parts, 3).astype(float)
        weights[rng.integers(3)] += not weights.any()
        supports.append(surface.faces[face])
        shares.append(weights / weights.sum())
        holds = np.isin(surface.faces, surface.faces[face][weights > 0]).sum(axis=1) == np.count_nonzero(weights)
        face = rng.choice(np.flatnonzero(holds & (surface.face_components >= 0)))
    return track_through(surface, supports, shares)


def checked_inlay(surface, tracks):
    before = surface.faces[checks.kept_faces(surface)]
    found = inlay(surface.vertices, before, tracks)
    points = found.points(surface.vertices)
    faces, rows = found.faces(before)
    sides = checks.sides(faces)
    assert len(np.unique(sides, axis=0)) == len(sides) and checks.topology(faces) == checks.topology(before)
    areas = trimesh.triangles.area(surface.vertices[before])
    assert np.allclose(np.bincount(rows, trimesh.triangles.area(points[faces])), areas, atol=1e-4)
    assert np.isin(np.sort(found.pairs) @ [1 << 32, 1], np.sort(sides) @ [1 << 32, 1]).all()
    for number, track in enumerate(tracks):
        pairs = found.pairs[found.owners == number]
        assert np.array_equal(pairs[1:, 0], pairs[:-1, 1])
        length = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1).sum()
        assert length == pytest.approx(polyline_length(track.at(surface.vertices)), abs=1e-3)
    return points, faces


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.sampled_from([(0, 0, 1, 2), (0, 1, 3, 17, 40), (0, 1e-8, 1e-6, 1, 1 + 1e-7, 2)]))
def test_curves_that_cross_overlap_and_graze_leave_no_flat_face(seed, parts):
    rng = np.random.default_rng(seed)
    surface = meshcut.load([SQUARE, shapes.octahedron()][seed % 2])
    points, faces = checked_inlay(surface, [wander(surface, rng, 7, parts) for _ in range(3)])
    rounded = points.astype(np.float32).astype(float)
    assert (np.vecdot(trimesh.triangles.cross(rounded[faces]), trimesh.triangles.cross(points[faces])) > 0).all()


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(0, 2**32))
def test_holes_and_faces_without_area(seed):
    rng = np.random.default_rng(seed)
    surface = checks.damaged(rng)
    checked_inlay(surface, [wander(surface, rng, 25, (0, 0, 1, 2, 5)) for _ in range(4)])


def test_a_loop_inside_one_face_cuts_out_a_piece():
    square = meshcut.load(SQUARE)
    track = track_through(square, [[0, 1, 2]] * 4, np.array([[2, 1, 1], [1, 2, 1], [1, 1, 2], [2, 1, 1]]) / 4)
    flags = np.zeros(1, bool)
    loop = meshcut.Geodesics(
        polylines=[track.at(square.vertices)], lengths=np.ones(1), collapsed=flags, converged=flags, tracks=[track]
    )
    assert sorted(part.area for part in meshcut.cut_open(square, loop).parts) == pytest.approx([1 / 32, 31 / 32])

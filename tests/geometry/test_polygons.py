"""The constrained Delaunay triangulation, and the test of triangles that meet."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from meshcut.geometry.intersections import intersections
from meshcut.geometry.polygons import on_grid, touching_sides, triangulate


def outlines(*rings):
    ends = np.cumsum([len(ring) for ring in rings])
    after = np.arange(1, ends[-1] + 1)
    after[ends - 1] = ends - [len(ring) for ring in rings]
    return np.vstack(rings).astype(float), after


def star(radii):
    angles = np.linspace(0, 2 * np.pi, len(radii), endpoint=False)
    return radii[:, None] * np.c_[np.cos(angles), np.sin(angles)]


def check_cover(xy, after):
    """Triangles that all have area, and whose sides cancel but for the outlines, cover the region once."""
    assert not touching_sides(on_grid(xy), after).any()
    triangles = triangulate(on_grid(xy), after)
    a, b, c = (xy @ [1, 1j])[triangles.T]
    assert (((b - a).conj() * (c - a)).imag > 1e-12).all()
    sides = set(zip(triangles.ravel().tolist(), np.roll(triangles, -1, axis=1).ravel().tolist(), strict=True))
    assert len(sides) == triangles.size
    assert {(u, v) for u, v in sides if (v, u) not in sides} == set(enumerate(after.tolist()))


@settings(max_examples=30)
@given(st.integers(0, 2**32), st.integers(8, 80), st.sampled_from([0, 5]))
def test_a_spiky_or_round_ring_with_a_hole(seed, count, spikes):
    rng = np.random.default_rng(seed)
    check_cover(*outlines(star(1 + spikes * rng.random(count)), star(rng.uniform(0.05, 0.8, count))[::-1]))


def test_corners_in_line_are_kept_and_make_no_flat_triangle():
    side = np.linspace(0, 1, 16, endpoint=False)
    square = np.concatenate([side, 1 + 1j * side, 1j + 1 - side, 1j - 1j * side])
    rings = square, (0.25 + 0.25j + square / 2)[::-1]
    check_cover(*outlines(*(np.c_[ring.real, ring.imag] for ring in rings)))


def test_outlines_that_bound_no_region():
    ring = star(np.ones(6))
    for rings in ([ring[::-1]], [ring, ring / 2]):
        xy, after = outlines(*rings)
        assert triangulate(on_grid(xy), after) is None
    xy, after = outlines([[0, 0], [1, 1], [1, 0], [0, 1]])
    assert touching_sides(on_grid(xy), after).tolist() == [True, False, True, False]


def have_common_point(a, b):
    equations = np.vstack([np.hstack([a.T, -b.T]), np.repeat(np.eye(2), 3, axis=1)])
    return linprog(np.zeros(6), A_eq=equations, b_eq=[0, 0, 0, 1, 1]).success


def test_triangles_on_a_grid_meet_exactly_if_a_linear_program_finds_a_common_point():
    rng = np.random.default_rng(0)
    verdicts = []
    for depth in [1, 3] * 60:  # half of the pairs lie in one plane
        points = rng.integers([4, 4, depth], size=(6, 3)).astype(float)
        a, b = points.reshape(2, 3, 3)
        if all(np.cross(t[1] - t[0], t[2] - t[0]).any() for t in (a, b)):
            verdicts.append(have_common_point(a, b))
            assert intersections(points, np.array([[0, 1, 2]]), np.array([[3, 4, 5]])).total == verdicts[-1]
    assert 10 < sum(verdicts) < len(verdicts) - 10


@pytest.mark.parametrize(
    ("other", "meets"),
    [
        ([1, 0, 3], False),
        ([1, 0, 4], True),
        ([0, 3, 5], False),
        ([0, 5, 6], True),
        ([0, 4, 3], True),
        ([2, 1, 0], True),
    ],
    ids=["beside", "folded flat", "at a corner", "through a corner", "overlapping", "back to back"],
)
def test_triangles_that_share_corners(other, meets):
    points = np.array([[0, 0, 0], [4, 0, 0], [0, 4, 0], [1, -2, 0], [1, 1, 0], [1, 1, 1], [1, 1, -1]], float)
    assert intersections(points, np.array([[0, 1, 2], other]), np.zeros((0, 3), int)).total == meets

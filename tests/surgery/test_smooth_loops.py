"""Handles are removed along the true curve of a smooth loop."""

import numpy as np
import pytest

import meshcut
import shapes
import surgery_checks as checks


@pytest.fixture(scope="module")
def ring():
    return meshcut.load(checks.dressed(shapes.torus(), textured=False))


@pytest.fixture(scope="module")
def loop(ring):
    return checks.quietly(meshcut.plane_cut, ring, (2, 0.3, 0), (0, 1, 0.2), local=True)


def test_the_caps_lie_on_the_true_curve(ring, loop):
    result = meshcut.remove_handles(ring, loops=loop, gap=0)
    assert result.surface.genus == 0 and result.seams.smooth and result.seams.length == pytest.approx(loop.length)
    assert np.allclose(result.mesh.triangles[result.face_map < 0] @ [0, 1, 0.2], 0.3)
    own = result.face_map >= 0
    assert np.array_equal(result.mesh.face_attributes["index"][own], result.face_map[own])
    assert result.vertex_map.max() < ring.n_vertices


@pytest.mark.parametrize(("mode", "is_smooth_cut"), [("sever", True), ("fill", False)])
def test_a_handle_may_mix_both_kinds(ring, loop, mode, is_smooth_cut):
    handle = meshcut.Handle(handle_loop=loop, tunnel_loop=meshcut.handles(ring)[0].tunnel_loop)
    result = meshcut.remove_handles(ring, loops=handle, mode=mode)
    assert checks.judged(result.mesh).genus() == 0
    assert result.seams.weight == pytest.approx((loop if is_smooth_cut else handle.tunnel_loop).length)


def test_max_length_goes_by_the_true_length(ring, loop):
    left = [meshcut.remove_handles(ring, loops=loop, max_length=loop.length * k).surface.genus for k in (0.99, 1.01)]
    assert left == [1, 0]

"""The box tree, and inside and outside."""

import numpy as np
import pytest
import trimesh

import meshcut
import shapes
from meshcut.geometry.box_tree import box_tree, near_pairs
from meshcut.geometry.measures import bodies_of
from meshcut.geometry.nesting import windings

BOX = trimesh.creation.box()


def boxes(*sizes):
    """Boxes about the origin. One of a negative size is wound inwards."""
    return shapes.together(*((abs(size) * BOX.vertices, BOX.faces[:, :: np.sign(size)]) for size in sizes))


@pytest.mark.parametrize("count", [0, 1, 2, 37, 64])
@pytest.mark.parametrize("reach", [0, 0.1])
def test_the_tree_finds_exactly_the_boxes_in_reach(count, reach):
    rng = np.random.default_rng(count)
    points, ours, theirs = rng.random((50, 3)), rng.integers(50, size=(count, 2)), rng.integers(50, size=(90, 3))
    a, b = points[ours][:, None], points[theirs][None]
    gaps = np.maximum(a.min(axis=2) - b.max(axis=2), b.min(axis=2) - a.max(axis=2)).clip(min=0)
    expected = set(zip(*np.nonzero(np.linalg.norm(gaps, axis=2) <= reach), strict=True))
    assert set(zip(*near_pairs(box_tree(points, ours), points, theirs, reach), strict=True)) == expected
    assert set(zip(*near_pairs(box_tree(points, ours, 5), points, theirs, reach), strict=True)) >= expected


def test_winding_numbers_tell_the_points_in_a_ring():
    vertices, faces = shapes.torus(48, 24)
    probes = np.random.default_rng(0).uniform(-3, 3, (400, 3)) * [1, 1, 0.4]
    tube = vertices[:, 2].max()
    depth = tube - np.hypot(np.hypot(*probes.T[:2]) - 2, probes[:, 2])
    clear = abs(depth) > 0.02
    found = windings(vertices, faces, np.zeros(len(faces), int), probes[clear])
    assert np.array_equal(found.point, np.flatnonzero(depth[clear] > 0)) and (found.number == 1).all()


@pytest.mark.parametrize("turn", [1, -1])
def test_cavities_and_the_islands_in_them(turn):
    bodies = bodies_of(meshcut.load(boxes(*(turn * np.array([3, -4, 5, -2, -1])))))
    assert bodies.around.tolist() == [-1, 2, -1, 0, -1]
    assert (turn * bodies.outward).tolist() == [1, 1, 1, 1, -1]


@pytest.mark.parametrize("turn", [1, -1])
@pytest.mark.parametrize("n_missing", [0, 1])
def test_the_creases_of_a_cavity_are_concave_and_those_outside_are_not(turn, n_missing):
    vertices, faces = boxes(4 * turn, -2 * turn)
    hollow = meshcut.load((vertices, faces[: len(faces) - n_missing]))
    cheap = meshcut.edge_weights(hollow, "concavity") < 0.5 * hollow.edge_lengths
    assert np.array_equal(cheap, np.isclose(hollow.edge_lengths, 2) & (hollow.edge_faces >= 0).all(axis=1))

"""The plane of a girth: given or found, and what it encloses."""

import warnings

import numpy as np
import pytest
import trimesh
from scipy.spatial import ConvexHull

import meshcut
from limbs import limb


def torso(bust):
    """A trunk with a bulge in front, which flares into shoulders just above it."""
    z, turn = np.meshgrid(np.linspace(-0.45, 0.13, 59), np.arange(48) * np.pi / 24, indexing="ij")
    width = 0.15 + 0.4 / (1 + np.exp((0.06 - z) / 0.008)) * np.cos(turn) ** 8
    depth = 0.1 + bust * np.exp(-(((z + 0.01) / 0.05) ** 2)) * (np.sin(turn) > 0)
    points = np.stack([width * np.cos(turn), depth * np.sin(turn), z], axis=-1).reshape(-1, 3)
    a = np.arange(58 * 48)
    b = a - a % 48 + (a + 1) % 48
    return meshcut.load((points, np.r_[np.c_[a, b, b + 48], np.c_[a, b + 48, a + 48]]))


@pytest.mark.parametrize("ring", [41, 45])
def test_a_chest_has_one_girth_wherever_it_is_picked(ring):
    body = torso(0.035)
    level = np.arange(48 * ring, 48 * ring + 48)
    right = ConvexHull(body.vertices[level, :2]).area
    with warnings.catch_warnings(action="ignore", category=meshcut.MeshcutWarning):
        found = [meshcut.girth(body, int(vertex), tape=True) for vertex in level[::7]]
    trusted = [girth.length for girth in found if girth.converged[0]]
    assert len(trusted) >= 5 and trusted == pytest.approx([right] * len(trusted), rel=0.03)
    assert meshcut.girth(body, int(level[3]), tape=True, normal=(0, 0, 1)).length == pytest.approx(right)


def test_a_given_normal_gives_that_section_with_its_area_and_centre():
    rod = trimesh.creation.box((2, 4, 20))
    found = meshcut.girth(rod, (1, 0, 3), normal=(-3, 0, -4))
    assert found.length == pytest.approx(2 * 4 + 2 * 2.5) and found.converged[0]
    assert found.areas[0] == pytest.approx(10)
    assert found.centers[0] == pytest.approx([0, 0, 3.75])
    assert found.normals[0] == pytest.approx([-0.6, 0, -0.8])
    volumes = sorted(part.volume for part in meshcut.cut_open(rod, found, cap=True).parts)
    assert volumes == pytest.approx([8 * 6.25, 8 * 13.75])


def test_a_tape_encloses_the_hull():
    star = limb(lambda z: 1 + 0 * z, 6, outline=lambda turn: (1 + 0.2 * np.cos(4 * turn)) * np.exp(1j * turn))
    plain, tape = (meshcut.girth(star, (1.2, 0, 3.1), tape=tape) for tape in (False, True))
    assert tape.areas[0] == pytest.approx(ConvexHull(plain.polylines[0][:, :2]).volume)
    assert plain.areas[0] < 0.98 * tape.areas[0]
    assert plain.normals[0] == pytest.approx([0, 0, 1], abs=1e-6)
    assert tape.centers[0] == pytest.approx([0, 0, 3.1], abs=1e-6)


@pytest.mark.parametrize(
    ("normal", "words"), [((0, 0, 0), "is zero"), ((0, np.nan, 1), "finite"), ((1, 1, 1), "only touches")]
)
def test_a_normal_that_gives_no_section_is_refused(normal, words):
    with pytest.raises(meshcut.InputError, match=words):
        meshcut.girth(trimesh.creation.box(), (0.5, 0.5, 0.5), normal=normal)

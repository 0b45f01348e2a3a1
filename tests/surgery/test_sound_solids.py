"""Solids that do not pass through themselves, by MeshLab's test, and cuts that go through all walls."""

import _thread
import re
import threading

import numpy as np
import pytest
import trimesh
from manifold3d import Manifold
from skimage.measure import marching_cubes

import meshcut
import shapes
import surgery_checks as checks
from conftest import shared_file
from meshcut.cli import main
from meshcut.kernels.progress import listening
from printing import n_crossing

pytestmark = pytest.mark.filterwarnings("error::meshcut.MeshcutWarning")

BALL = trimesh.creation.icosphere(2).apply_transform(trimesh.transformations.rotation_matrix(0.1, [1, 2, 3]))
PIPE = trimesh.creation.annulus(8, 10, 100, sections=24)


def sound_volumes(result):
    assert not any(map(n_crossing, result.parts))
    return sorted(checks.judged(part).volume() for part in result.parts)


def mesh_of(solid):
    mesh = solid.to_mesh()
    return trimesh.Trimesh(mesh.vert_properties[:, :3], mesh.tri_verts, process=False)


def rod(radius, low, high):
    return Manifold.cylinder(high - low, radius, radius, 16).translate([0, 0, low])


def drilled(seed):
    rng = np.random.default_rng(seed)
    block = Manifold.cube([40, 28, 24], True)
    for _ in range(rng.integers(1, 5)):
        bore = Manifold.cylinder(999, *[rng.uniform(1, 4)] * 2, 24, True)
        turn = [[0, 90, 0], [0, 90, 0], [90, 0, 0], [0, 0, 0]][rng.integers(4)]
        block -= bore.rotate(turn).translate(rng.uniform(-8, 8, 3).round(1))
    return mesh_of(block)


def noise(seed):
    vertices, faces, *_ = marching_cubes(np.pad(np.random.default_rng(seed).random((4, 4, 4)), 1), 0.5)
    return max(trimesh.Trimesh(vertices, faces[:, ::-1]).split(), key=lambda body: len(body.faces))


@pytest.mark.parametrize("mode", ["shortest", "fill", "sever"])
@pytest.mark.parametrize(("make", "seed"), [(noise, 3), (noise, 22), (noise, 56), (drilled, 19), (drilled, 44)])
def test_handles_go_without_a_crossing(make, seed, mode):
    result = meshcut.remove_handles(make(seed), mode=mode)
    assert result.surface.genus == 0 and len(sound_volumes(result)) == 1


@pytest.mark.parametrize("name", ["Side_Skirt_x2.STL", "MiniSB_adxl_mount_generic_15.5mm.stl"])
def test_printed_parts_lose_their_handles_without_a_crossing(name):
    surface = checks.quietly(meshcut.load, shared_file(name, "printed"))
    assert len(sound_volumes(meshcut.remove_handles(surface))) == 1


def threaded_ring():
    """A fat ring, whose shortest loop goes around its opening, and a loose rod through that."""
    pin = mesh_of(rod(0.1, -300, 300))
    return shapes.together(shapes.torus(minor=1.6), (pin.vertices, pin.faces))


def test_the_other_loop_is_cut_where_a_cap_would_meet_something():
    result = meshcut.remove_handles(threaded_ring())
    assert result.seams.weight == pytest.approx(16 * 1.6 * np.sin(np.pi / 8))
    assert result.surface.genus == 0 and not n_crossing(result.mesh)


@pytest.mark.parametrize("gap", [None, 0])
def test_a_crossing_that_must_stay_is_told_with_its_place(gap):
    with pytest.warns(meshcut.MeshcutWarning, match="passes through the surface") as said:
        result = meshcut.remove_handles(threaded_ring(), mode="fill", gap=gap)
    x, y, _ = map(float, re.search(r"near \((.*?)\)", str(said[0].message))[1].split(","))
    assert result.surface.genus == 0 and n_crossing(result.mesh) and np.hypot(x, y) < 1


def test_a_gap_that_float32_cannot_hold_is_raised_with_a_warning():
    vertices, faces = shapes.torus()
    meshcut.remove_handles((vertices, faces), gap=1e-4)
    with pytest.warns(meshcut.MeshcutWarning, match="gap=0.0001 is raised to 0.00195.*origin"):
        meshcut.remove_handles((vertices + 3000, faces), gap=1e-4)


@pytest.mark.parametrize("pipe", [PIPE, PIPE.subdivide()], ids=["long faces", "vertices in the plane"])
@pytest.mark.parametrize("heights", [[0], [-20, 0, 30]])
def test_girths_cut_both_walls_of_a_pipe(pipe, heights):
    result = meshcut.cut_open(pipe, [meshcut.girth(pipe, (10, 0, z)) for z in heights], cap=True)
    lengths = np.diff([-50, *heights, 50])
    assert sound_volumes(result) == pytest.approx(sorted(lengths * pipe.volume / 100), rel=1e-3)
    assert all(joint.flat for joint in result.joints) and len(result.joints) == len(heights)


def test_a_post_within_the_bore_is_not_cut():
    post = rod(2, 0, 30)
    cup = mesh_of(rod(10, 0, 20) - rod(8, 2, 21) + post)
    result = meshcut.cut_open(cup, meshcut.girth(cup, (10, 0, 15), normal=(0, 0, 1)), cap=True)
    ring = (rod(10, 15, 20) - rod(8, 0, 21)).volume()
    assert sound_volumes(result) == pytest.approx([ring, cup.volume - ring], rel=1e-4)


def test_a_cavity_is_cut_where_three_parts_meet():
    hollow = trimesh.Trimesh(*shapes.together((BALL.vertices, BALL.faces), (0.7 * BALL.vertices, BALL.faces[:, ::-1])))
    x, y, _ = hollow.triangles_center.T
    labels = (np.arctan2(y, x) / (2 * np.pi) % 1 * 3).astype(int) * (np.arange(len(x)) < len(BALL.faces))
    result = meshcut.split(hollow, labels, cap=True)
    assert sound_volumes(result) == pytest.approx([hollow.volume / 3] * 3, rel=0.1)
    assert sorted(result.part_labels) == [0, 1, 2]


def test_a_hollow_region_at_the_bottom_of_another_gets_a_liner_too():
    block = mesh_of(rod(10, 0, 20) - rod(3, 10, 21) - rod(2, 5, 21))
    x, y, z = block.triangles_center.T
    labels = (np.hypot(x, y) < 3) * (z > 1) * (1 + (z < 9.9))
    volumes = sound_volumes(meshcut.split(block, labels, cap=True))
    assert len(volumes) == 3 and sum(volumes) == pytest.approx(block.volume)


@pytest.mark.parametrize(
    ("solid", "point", "normal"),
    [
        (trimesh.creation.torus(2, 1, major_sections=16, minor_sections=8), (1, 0, 0), (1, 0, 0)),
        (mesh_of(rod(10, 0, 20) - rod(8, 2, 21) + rod(5, 0, 20) - rod(0.1, -1, 21)), (0, 0, 10), (0.2, 0.1, 1)),
        (mesh_of(rod(10, 0, 20) + rod(5, 0, 30) - rod(2, -1, 31)), (0, 0, 20), (0, 0, 1)),
    ],
    ids=["through a saddle", "rings within rings", "along a shoulder"],
)
def test_a_plane_cut_gets_flat_caps(solid, point, normal):
    result = meshcut.split(solid, meshcut.plane_cut(solid, point, normal), cap=True)
    assert sum(sound_volumes(result)) == pytest.approx(solid.volume)
    assert np.abs((result.mesh.triangles[result.face_map < 0] - point) @ normal).max() < 1e-5


def holed_sheet():
    """A sheet of 7 by 7 squares, with holes whose rims are 4 and 8 long."""
    x, y = np.mgrid[:8, :8].reshape(2, -1)
    corner = np.flatnonzero((x < 7) & (y < 7) & ~((x == 1) & (y == 1)) & ~(np.isin(x, [3, 4]) & np.isin(y, [3, 4])))
    faces = np.vstack([corner[:, None] + [0, 8, 9], corner[:, None] + [0, 9, 1]])
    return trimesh.Trimesh(np.c_[x, y, 0 * x], faces).submesh([np.arange(len(faces))], append=True, repair=False)


@pytest.mark.parametrize(("length", "n_left", "area"), [(0, 3, 44), (1, 3, 44), (4, 2, 45), (np.float32(9), 1, 49)])
def test_only_holes_up_to_a_length_are_filled(length, n_left, area):
    result = meshcut.cut_open(holed_sheet(), [], cap=True, fill_holes=length)
    assert result.surface.n_boundaries == n_left and result.mesh.area == pytest.approx(area)


@pytest.mark.parametrize("bad", [-1, np.nan, "3", None])
def test_a_bad_length_of_holes_is_refused(bad):
    with pytest.raises(meshcut.InputError, match="fill_holes"):
        meshcut.cut_open(BALL, [], cap=True, fill_holes=bad)


@pytest.mark.parametrize(
    ("words", "n_left"), [("a.ply --fill-holes 1e-3", 1), ("a.ply --fill-holes 9", 0), ("--fill-holes a.ply", 0)]
)
def test_the_command_takes_the_length_or_none(words, n_left, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trimesh.Trimesh(BALL.vertices, BALL.faces[1:]).export("a.ply")
    assert main(["cut", *words.split(), "--source", "9", "--sink", "200", "--cap", "-o", "b.ply"]) == 0
    assert meshcut.load("b.ply").n_boundaries == n_left


def test_ctrl_c_while_caps_are_fitted_leaves_no_thread(interruptible):
    box = trimesh.creation.box().subdivide().subdivide()
    before = set(threading.enumerate())
    with listening(lambda *_: _thread.interrupt_main()), pytest.raises(KeyboardInterrupt):
        meshcut.split(box, box.triangles_center[:, 2] > 0.499, cap=True)
    assert set(threading.enumerate()) <= before

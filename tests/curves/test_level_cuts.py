import json
import pickle

import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st
from manifold3d import Manifold

import meshcut
import shapes
import surgery_checks as checks
from conftest import shared_file
from samples import assert_same

BALL = trimesh.creation.icosphere(2)


def mesh_of(solid):
    mesh = solid.to_mesh()
    return trimesh.Trimesh(mesh.vert_properties[:, :3], mesh.tri_verts, process=False)


def volumes(pieces):
    """By label."""
    return np.bincount(pieces.part_labels, [checks.judged(part).volume() for part in pieces.parts])


def area_above(corners, heights):
    """The area of the part of each triangle that is above 0, by similar triangles."""
    low, middle, high = np.sort(heights, axis=1).T
    with np.errstate(all="ignore"):
        tip, rest = high**2 / ((high - low) * (high - middle)), 1 - low**2 / ((high - low) * (middle - low))
    return trimesh.triangles.area(corners) * np.select([high <= 0, low >= 0, middle <= 0], [0, 1, tip], rest)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.sampled_from([1, 2, 1000]))
def test_each_face_is_divided_at_the_level_with_ties_and_holes(seed, spread):
    rng = np.random.default_rng(seed)
    surface = checks.damaged(rng)
    values = rng.integers(-spread, spread + 1, surface.n_vertices)
    cut = meshcut.level_cut(surface, values + 7, 7)
    pieces = meshcut.split(surface, cut)
    checks.check_manifold(pieces)
    kept = checks.kept_faces(surface)
    found = np.bincount(pieces.face_map, pieces.mesh.area_faces * pieces.part_labels[pieces.part_of_face])
    assert np.allclose(found[kept], area_above(surface.vertices[surface.faces[kept]], values[surface.faces[kept]]))
    assert all(np.allclose(track.at(values), 0) for track in cut.tracks)


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize("way", [1, -1])
def test_faces_in_the_plane_go_with_the_solid_behind_them(way, inverted):
    stairs = mesh_of(Manifold.cube([4, 2, 1]) + Manifold.cube([4, 2, 2]).translate([3, 0, 1]))
    if inverted:
        stairs.invert()
    cut = meshcut.plane_cut(stairs, (0, 0, 1), (0, 0, way))
    assert cut.length == pytest.approx(6)
    assert volumes(meshcut.split(stairs, cut, cap=True))[::way] == pytest.approx([8, 16])


@pytest.mark.parametrize("height", [0, 1e-9, 3e-7, 2e-6, 0.3])
def test_a_plane_at_or_beside_vertices_gives_sound_solids(height):
    pieces = meshcut.split(BALL, meshcut.plane_cut(BALL, (0, 0, height), (0, 0, 5)), cap=True)
    assert volumes(pieces).sum() == pytest.approx(BALL.volume)
    low, high = (pieces.parts[i] for i in np.argsort(pieces.part_labels))
    assert (low.bounds[1, 2], high.bounds[0, 2]) == pytest.approx((height, height), abs=1e-6)
    assert trimesh.triangles.area(pieces.mesh.triangles.astype(np.float32)).min() > 0


@pytest.mark.parametrize("point", [(0, 0, 5), (1.5, 0, 5), (-2.5, 0, 5)], ids=["bore", "wall", "outside"])
def test_a_local_plane_cuts_one_limb_with_its_bore(point):
    post = Manifold.cube([4, 4, 8]).translate([-2, -2, 0])
    bore = Manifold.cube([2, 2, 20], True)
    fork = mesh_of(post + post.translate([6, 0, 0]) + Manifold.cube([10, 4, 1]).translate([-2, -2, 0]) - bore)
    cut = meshcut.plane_cut(fork, point, (0, 0, 1), local=True)
    assert cut.length == pytest.approx(24) and meshcut.plane_cut(fork, point, (0, 0, 1)).length == pytest.approx(40)
    assert volumes(meshcut.split(fork, cut, cap=True)) == pytest.approx([fork.volume - 36, 36])
    assert (fork.triangles_center[cut.labels == 1, 0] <= 2).all()


def test_a_local_plane_goes_on_beyond_holes():
    tube = trimesh.creation.icosphere(2)
    tube.update_faces(abs(tube.triangles_center[:, 0]) < 0.8)
    cut = meshcut.plane_cut(tube, (0, 1, 0.1), (0, 0, 1), local=True)
    assert len(cut.tracks) == 2 and sorted(meshcut.split(tube, cut).part_labels) == [0, 1]


def test_a_cut_that_separates_nothing_warns_and_still_opens():
    ring = meshcut.load(shapes.torus())
    with pytest.warns(meshcut.MeshcutWarning, match="separates nothing"):
        cut = meshcut.plane_cut(ring, (2, 0.1, 0), (0, 1, 0), local=True)
    assert not cut.labels.any() and len(cut.loops) == 1
    assert checks.topology(meshcut.split(ring, cut).mesh.faces) == [(0, 2)]


@pytest.mark.parametrize("textured", [False, True])
def test_attributes_survive(textured):
    surface = meshcut.load(checks.dressed(shapes.torus(twist=2), textured))
    pieces = meshcut.cut_open(surface, meshcut.plane_cut(surface, (0.2, 0, 0), (3, 1, 1)))
    assert np.array_equal(pieces.mesh.face_attributes["index"], pieces.face_map)
    checks.check_dress(pieces.mesh, textured)


def test_planes_that_cross_cut_together():
    cuts = [meshcut.plane_cut(BALL, (0.1, 0.2, 0.3), normal) for normal in np.eye(3)]
    opened = meshcut.cut_open(BALL, cuts)
    assert len(opened.parts) == len(meshcut.cut_open(BALL, opened.seams).parts) == 8


def test_a_smooth_cut_is_stored_whole(tmp_path):
    cut = meshcut.plane_cut(BALL, (0, 0, 0.3), (1, 0, 2))
    assert_same(cut, pickle.loads(pickle.dumps(cut)))
    meshcut.save(path := tmp_path / "cut.json", BALL, cut)
    assert_same(cut, meshcut.load_result(path, BALL))
    text = path.read_text()
    for key, wrong in [("faces", 10**6), ("faces", 0), ("supports", [0, 1, 2]), ("shares", [2, -1, 0])]:
        tree = json.loads(text)
        tree["result"]["tracks"][0][key][3] = wrong
        path.write_text(json.dumps(tree))
        with pytest.raises(meshcut.InputError, match="damaged"):
            meshcut.load_result(path, BALL)


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        ("level_cut", [np.where(np.arange(162) == 5, np.nan, 1)], r"values\[5\] is NaN"),
        ("level_cut", [np.ones(7)], "each of the 162 vertices"),
        ("level_cut", [["a"] * 162], "real numbers"),
        ("level_cut", [BALL.vertices[:, 0], np.nan], "finite number"),
        ("level_cut", [BALL.vertices[:, 0], 3], "run from -1 to 1"),
        ("plane_cut", [(0, 0, 0), (0, 0, 0)], "normal is zero"),
        ("plane_cut", [(0, 0, np.nan), (0, 0, 1)], "finite"),
        ("plane_cut", [(0, 0, 2), (0, 0, 1)], "misses the mesh"),
        ("plane_cut", [(0, 0, 1), (0, 0, 1)], "misses the mesh"),
    ],
)
def test_bad_input(function, arguments, cause):
    with pytest.raises(meshcut.InputError, match=cause):
        getattr(meshcut, function)(BALL, *arguments)


@pytest.mark.parametrize("normal", [(0, 0, 1), (1, 1, 0), (0.13, -0.13, 0.64)])
@pytest.mark.parametrize("name", ["Middle_Clip_x9.stl", "Shuttle_x1.stl"])
def test_halves_of_printed_parts_pass_meshlabs_test(name, normal):
    pymeshlab = pytest.importorskip("pymeshlab")
    surface = checks.quietly(meshcut.load, shared_file(name, "printed"))
    middle = (surface.vertices.min(axis=0) + surface.vertices.max(axis=0)) / 2
    solids = meshcut.split(surface, meshcut.plane_cut(surface, middle, normal), cap=True)
    assert volumes(solids).sum() == pytest.approx(checks.volume(surface), rel=1e-4)
    for part in solids.parts:
        meshes = pymeshlab.MeshSet()
        meshes.add_mesh(pymeshlab.Mesh(np.array(part.vertices), np.array(part.faces, np.int32)))
        meshes.compute_selection_by_self_intersections_per_face()
        assert meshes.current_mesh().selected_face_number() == 0

"""Joints, the numbers of caps, and sockets for dowels."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
import pyvista
import trimesh
from manifold3d import Manifold

import meshcut
import shapes
import surgery_checks as checks
from conftest import ROOT
from limbs import limb
from meshcut import InputError, MeshcutWarning
from printing import check_sockets, check_sound, mesh_of
from samples import assert_same

pytestmark = pytest.mark.filterwarnings("error::meshcut.MeshcutWarning")

UP = (0, 0, 1)


def rod(radius, height=100):
    return trimesh.creation.cylinder(radius, height, sections=24)


def halves(mesh, point=(0, 0, 0), normal=UP, **options):
    return meshcut.split(mesh, meshcut.plane_cut(mesh, point, normal), cap=True, **options)


def slabs(mesh, levels, **options):
    """Cut at some heights, at which the mesh has rings of vertices."""
    return meshcut.split(mesh, np.searchsorted(levels, mesh.triangles_center[:, 2]), cap=True, **options)


def column(radius, height=40):
    return trimesh.Trimesh(*limb(radius, height, rings=height + 1, around=24), process=False)


def measures(result):
    return [(j.parts, j.cap, j.area, j.center, j.normal, j.flat, j.sockets) for j in result.joints]


def test_joints_tell_which_parts_meet_where():
    result = slabs(column(lambda z: 4 + z / 10), [10, 30])
    heights = [part.centroid[2] for part in result.parts]
    by_height = sorted(result.joints, key=lambda joint: joint.center[2])
    for joint, z in zip(by_height, (10, 30), strict=True):
        first, second = joint.parts
        assert joint.flat and joint.center == pytest.approx([0, 0, z], abs=1e-6)
        assert joint.area == pytest.approx(12 * np.sin(np.pi / 12) * (4 + z / 10) ** 2)
        assert joint.normal == pytest.approx([0, 0, np.sign(heights[second] - heights[first])])
        faces = result.cap_of_face == joint.cap
        assert sorted(set(result.part_of_face[faces])) == [first, second]
        assert result.mesh.area_faces[faces].sum() == pytest.approx(2 * joint.area)
    assert np.array_equal(result.cap_of_face == -1, result.face_map >= 0)


def test_two_parts_can_meet_twice_and_a_part_is_not_joined_to_itself():
    ring = trimesh.Trimesh(*shapes.torus(), process=False)
    assert [joint.parts for joint in halves(ring, normal=(1, 0.1, 0)).joints] == [(0, 1), (0, 1)]
    slit = checks.quietly(meshcut.cut_open, ring, meshcut.shortest_cycle(ring), cap=True)
    assert slit.joints == [] and slit.cap_of_face.max() == 0
    opened = meshcut.cut_open(ring, meshcut.plane_cut(ring, (0, 0, 0), (1, 0.1, 0)))
    assert opened.joints == [] and (opened.cap_of_face == -1).all()


def test_filled_holes_have_numbers_but_are_no_joints():
    vessel = limb(lambda z: 1 + 0 * z, 4, rings=5, around=12, caps=False)
    result = halves(vessel, (0, 0, 1.5), fill_holes=True)
    assert len(result.joints) == 1 and set(result.cap_of_face) == {-1, 0, 1, 2}


def test_joints_are_kept_by_pickle_and_json(tmp_path):
    mesh = rod(10)
    result = halves(mesh, dowels=(4, 8))
    meshcut.save(tmp_path / "a.json", mesh, result)
    for again in (pickle.loads(pickle.dumps(result)), meshcut.load_result(tmp_path / "a.json", mesh)):
        assert_same(again, result)
        assert_same(measures(again), measures(result))
        assert len(again.joints[0].sockets) == 2


@pytest.mark.parametrize(
    ("key", "value"),
    [("cap_of_face", [0]), ("sockets", {"caps": [0], "centers": []}), ("sockets", [1]), ("cap_of_face", "zeros")],
)
def test_damaged_joints_are_refused(tmp_path, key, value):
    mesh = rod(10)
    meshcut.save(tmp_path / "a.json", mesh, halves(mesh, dowels=(4, 8)))
    tree = json.loads((tmp_path / "a.json").read_text())
    tree["result"][key] = [0] * len(tree["result"]["faces"]) if value == "zeros" else value
    (tmp_path / "a.json").write_text(json.dumps(tree))
    with pytest.raises(InputError, match="damaged"):
        meshcut.load_result(tmp_path / "a.json", mesh)


def test_caps_that_were_stored_without_numbers_are_found():
    ball = trimesh.creation.icosphere(2)
    result = meshcut.split(ball, (ball.triangles_center > 0) @ [1, 2, 0], cap=True)
    bare = pickle.loads(pickle.dumps(replace(result, face_caps=None)))
    assert len(set(zip(bare.cap_of_face, result.cap_of_face, strict=True))) == len(set(result.cap_of_face))
    assert [(j.parts, j.area) for j in bare.joints] == [(j.parts, j.area) for j in result.joints] != []

    stored = pickle.loads((ROOT / "tests" / "data" / "release2" / "results.pickle").read_bytes())[1]["solids"]
    between = sum(2 * joint.area for joint in stored.joints)
    assert between == pytest.approx(stored.mesh.area_faces[stored.face_map < 0].sum()) and between > 0


@pytest.mark.parametrize("suffix", ["vtp", "ply"])
def test_files_hold_the_number_of_each_cap(tmp_path, suffix):
    def numbers(path):
        if suffix == "vtp":
            return pyvista.read(path).cell_data["cap"]
        return trimesh.load(path, process=False).metadata["_ply_raw"]["face"]["data"]["cap"]

    result = slabs(column(lambda z: 4 + 0 * z), [10, 30])
    meshcut.save(tmp_path / f"all.{suffix}", result)
    meshcut.save(tmp_path / f"{{part}}.{suffix}", result)
    assert np.array_equal(numbers(tmp_path / f"all.{suffix}"), result.cap_of_face)
    for part in range(3):
        assert np.array_equal(
            numbers(tmp_path / f"part_{part}.{suffix}"), result.cap_of_face[result.part_of_face == part]
        )


@pytest.mark.parametrize(
    ("mesh", "normal", "count"),
    [
        (rod(6), UP, 1),
        (rod(8.6), UP, 2),
        (rod(14), (0.3, 0.1, 1), 2),
        (trimesh.creation.box((9.2, 60, 40)), UP, 2),
        (trimesh.creation.annulus(10, 20, 60, sections=24), UP, 2),
    ],
)
def test_each_side_gets_two_sockets_where_they_fit(mesh, normal, count):
    result = halves(mesh, (0, 0, 1), normal, dowels=(6, 10))
    (joint,), (bare,) = result.joints, halves(mesh, (0, 0, 1), normal).joints
    assert len(joint.sockets) == count and joint.flat
    assert joint.area == pytest.approx(bare.area) and joint.center == pytest.approx(bare.center, abs=1e-6)
    assert np.array_equal(result.cap_of_face == 0, result.face_map < 0)
    check_sound(result.parts)
    check_sockets(mesh, result, 6, 10)


def test_sockets_keep_clear_of_a_cavity_and_of_a_bend():
    hollow = mesh_of(Manifold.cube((60, 16, 50), True) - Manifold.cube((36, 12, 6), True).translate((-10, 0, 8)))
    bent = mesh_of(Manifold.cube((40, 12, 30)) + Manifold.cube((16, 12, 60)))
    for mesh, z, beyond in ((hollow, 0, lambda x: x > 12.4), (bent, 25, lambda x: x < 11.6)):
        result = halves(mesh, (0, 0, z), dowels=(6, 10))
        assert len(result.joints[0].sockets) and beyond(result.joints[0].sockets[:, 0]).all()
        check_sound(result.parts)
        check_sockets(mesh, result, 6, 10)


def test_the_sockets_of_two_joints_keep_apart():
    mesh = column(lambda z: 14 + 0 * z)
    result = slabs(mesh, [14, 26], dowels=(5, 9))
    assert [len(joint.sockets) for joint in result.joints] == [2, 2]
    check_sound(result.parts)
    check_sockets(mesh, result, 5, 9)

    thin = column(lambda z: 5 + 0 * z)
    with pytest.warns(MeshcutWarning, match="1 of the 2 joints"):
        check_sockets(thin, slabs(thin, [14, 26], dowels=(5, 9)), 5, 9)


@pytest.mark.parametrize(
    "mesh",
    [rod(4), rod(20, 22), trimesh.creation.cone(9, 36).apply_translation((0, 0, -10))],
    ids=["narrow", "short", "tapering"],
)
def test_a_joint_that_is_too_small_gets_none(mesh):
    with pytest.warns(MeshcutWarning, match=r"1 of the 1 joints, at \(0, 0, 0\): too small"):
        result = halves(mesh, dowels=(6, 10))
    assert sum(part.volume for part in result.parts) == pytest.approx(mesh.volume)


def test_a_joint_that_is_not_flat_gets_none():
    ball = trimesh.creation.icosphere(2)
    x, y, z = ball.vertices.T
    with pytest.warns(MeshcutWarning, match="not flat"):
        result = meshcut.cut_open(ball, meshcut.level_cut(ball, z - x * y / 2), cap=True, dowels=(0.1, 0.1))
    assert [(joint.flat, len(joint.sockets)) for joint in result.joints] == [(False, 0)]


@pytest.mark.parametrize("textured", [False, True])
def test_sockets_leave_the_input_as_it_was(textured):
    mesh = checks.dressed(shapes.sphere(2), textured)
    bare, result = halves(mesh, (0, 0, 0.1)), halves(mesh, (0, 0, 0.1), dowels=(0.2, 0.3))
    checks.check_manifold(result)
    own, bare_own = result.face_map >= 0, bare.face_map >= 0
    assert np.array_equal(result.mesh.triangles[own], bare.mesh.triangles[bare_own])
    assert np.array_equal(result.mesh.face_attributes["index"][own], result.face_map[own])
    assert np.array_equal(result.part_labels, bare.part_labels) and len(result.joints[0].sockets) == 2


@pytest.mark.parametrize("dowels", [6, (6,), (6, 0), (-6, 10), (6, np.nan), (np.inf, 1), "61", (True, True), (1, 2, 3)])
def test_bad_dowels_are_refused(dowels):
    with pytest.raises(InputError, match="a diameter and a depth"):
        meshcut.cut_open(rod(6), [], cap=True, dowels=dowels)


def test_dowels_go_with_caps():
    with pytest.raises(InputError, match="cap=True"):
        meshcut.split(rod(6), np.zeros(96, int), dowels=(6, 10))

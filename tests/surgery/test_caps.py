"""Closed pieces, judged by trimesh and manifold3d after a trip through STL."""

import pickle

import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree

import meshcut
import shapes
import surgery_checks as checks
from conftest import shared_file, shared_surface

pytestmark = pytest.mark.filterwarnings("error::meshcut.MeshcutWarning")

BALL = trimesh.creation.icosphere(3).apply_transform(trimesh.transformations.rotation_matrix(0.1, [1, 2, 3]))
BOX = trimesh.creation.box().subdivide().subdivide().subdivide()
PIPE = trimesh.creation.annulus(0.7, 1, 3, sections=24).subdivide().subdivide().subdivide()
CUP = trimesh.creation.revolve([[0, 0], [1, 0], [1, 1], [1, 2], [0.8, 2], [0.8, 1], [0.8, 0.2], [0, 0.2]], sections=32)
CELLAR = shapes.voxels(np.pad(np.zeros((1, 1, 2), bool), 1, constant_values=True))  # a box with a cavity


def hollow(radius):
    return trimesh.Trimesh(*shapes.together((BALL.vertices, BALL.faces), (radius * BALL.vertices, BALL.faces[:, ::-1])))


def sectors(points, count):
    return (np.arctan2(points[:, 1], points[:, 0]) / (2 * np.pi) % 1 * count).astype(int)


def check_solids(whole, result):
    """The volume of each part, as a share of the whole."""
    checks.check_manifold(result)
    shares = np.array([checks.judged(part).volume() for part in result.plain_parts]) / abs(
        checks.volume(meshcut.load(whole))
    )
    assert shares.sum() == pytest.approx(1, abs=1e-5)
    return shares


def check_disjoint(whole, result):
    """Each part lies within the whole. As the volumes sum to it, no two overlap."""
    solid = checks.judged(whole)
    for part in map(checks.judged, result.plain_parts):
        assert (part ^ solid).volume() == pytest.approx(part.volume(), rel=1e-4)


def caps(result, part=0):
    return (result.face_map < 0) & (result.part_of_face == part)


@pytest.mark.parametrize(
    ("mesh", "label", "expected"),
    [
        (BALL, lambda c: c[:, 2] > 0, [1 / 2] * 2),
        (BALL, lambda c: sectors(c, 3), [1 / 3] * 3),
        (BALL, lambda c: sectors(c, 4), [1 / 4] * 4),
        (BALL, lambda c: np.where(c[:, 2] > 0, 2, c[:, 0] > 0), [1 / 4, 1 / 4, 1 / 2]),
        (BALL, lambda c: (c > 0) @ [1, 2, 4], [1 / 8] * 8),
        (BOX, lambda c: np.round(2 * c * (np.abs(c) > 0.499)) @ [1, 2, 3], [1 / 6] * 6),
        (PIPE, lambda c: c[:, 2] > c[:, 0] / 2, [1 / 2] * 2),
        (PIPE, lambda c: c[:, 2] > np.where(np.hypot(*c.T[:2]) > 0.8, 0.75, -0.75), [0.47, 0.53]),
        (PIPE, lambda c: sectors(c, 3), [1 / 3] * 3),
        (PIPE, lambda c: np.where(c[:, 2] > 0, 2, c[:, 0] > 0), [1 / 4, 1 / 4, 1 / 2]),
        (hollow(0.7), lambda c: c[:, 2] > 0, [1 / 2] * 2),
        (hollow(0.7), lambda c: sectors(c, 3), [1 / 3] * 3),
        (hollow(0.7), lambda c: (c > 0) @ [1, 2, 4], [1 / 8] * 8),
    ],
)
def test_parts_get_their_shares_of_the_volume(mesh, label, expected):
    result = meshcut.split(mesh, label(mesh.triangles_center), cap=True)
    assert sorted(check_solids(mesh, result)) == pytest.approx(expected, abs=0.02)
    check_disjoint(mesh, result)
    checks.check_faces_kept(meshcut.load(mesh), result)


@pytest.mark.parametrize("on", ["faces", "vertices"])
def test_a_pipe_gets_one_flat_ring_for_a_cap(on):
    z = (PIPE.triangles_center if on == "faces" else PIPE.vertices)[:, 2]
    cut = meshcut.min_cut(PIPE, z < 0.01, z > 0.01, on=on)
    result = meshcut.cut_open(PIPE, cut if on == "vertices" else cut.loops, cap=True)
    check_solids(PIPE, result)
    assert [checks.judged(part).genus() for part in result.parts] == [1, 1]
    assert checks.topology(result.mesh.faces[caps(result)]) == [(0, 2)]
    assert result.mesh.area_faces[caps(result)].sum() == pytest.approx(PIPE.volume / 3)


def test_a_rod_in_a_pipe_and_many_bores():
    rod = trimesh.creation.cylinder(0.4, 2).subdivide().subdivide()
    both = trimesh.Trimesh(*shapes.together((PIPE.vertices, PIPE.faces), (rod.vertices, rod.faces)))
    result = meshcut.split(both, both.triangles_center[:, 2] > 0, cap=True)
    assert sorted(checks.judged(part).genus() for part in result.parts) == [0, 0, 1, 1]
    solid = np.ones((7, 7, 2), bool)
    solid[1::2, 1::2] = False
    plate = trimesh.Trimesh(*shapes.voxels(solid))
    result = meshcut.split(plate, plate.triangles_center[:, 2] > plate.centroid[2], cap=True)
    assert [checks.judged(part).genus() for part in result.parts] == [9, 9]
    assert result.mesh.area_faces[caps(result)].sum() == pytest.approx(40)


@pytest.mark.parametrize(("waves", "height"), [(2, 1.0), (3, 0.6), (7, 0.4)])
def test_the_cap_of_a_wavy_rim_on_a_star_does_not_fold(waves, height):
    tube = trimesh.creation.revolve([[0, -2], [1, -2], [1, 0], [1, 2], [0, 2]], sections=90)
    angle, vertices = np.arctan2(*tube.vertices.T[1::-1]), tube.vertices.copy()
    vertices[:, :2] *= 1 + 0.5 * np.cos(5 * angle)[:, None]
    vertices[:, 2] += (vertices[:, 2] == 0) * height * np.sin(waves * angle)
    mesh = trimesh.Trimesh(vertices, tube.faces, process=False)
    result = meshcut.split(mesh, tube.triangles_center[:, 2] > 0, cap=True)
    check_solids(mesh, result)
    assert (result.mesh.face_normals[caps(result, result.part_labels.argmin()), 2] > 0.01).all()


def test_a_rim_with_no_simple_shadow():
    x, y, z = BALL.triangles_center.T
    result = meshcut.split(BALL, np.abs(np.angle((x + 1j * y) * np.exp(-4j * z))) < 1.2, cap=True)  # a spiral stripe
    check_solids(BALL, result)
    check_disjoint(BALL, result)


def dented():
    vertices = BALL.vertices.copy()
    vertices[:, 2] = np.minimum(vertices[:, 2], 1.2 - vertices[:, 2])
    return trimesh.Trimesh(vertices, BALL.faces), BALL.triangles_center[:, 2] > 0.65


@pytest.mark.parametrize(
    ("mesh", "labels"),
    [
        (BOX, BOX.triangles_center[:, 2] > 0.499),
        (BOX, np.arange(len(BOX.faces)) == 9),
        dented(),
        (PIPE, np.hypot(*PIPE.triangles_center.T[:2]) < 0.7001),
        (CUP, (np.hypot(*CUP.triangles_center.T[:2]) < 0.81) & (CUP.triangles_center[:, 2] > 0.1)),
    ],
    ids=["flat", "one face", "dent", "bore", "thin cup"],
)
def test_a_flat_or_hollow_region_becomes_an_inlay(mesh, labels):
    result = meshcut.split(mesh, labels, cap=True)
    assert len(check_solids(mesh, result)) == 2
    check_disjoint(mesh, result)


@pytest.mark.parametrize("inside_out", [False, True])
def test_a_cavity_stays_in_its_part_and_parts_face_outwards(inside_out, tmp_path):
    mesh = hollow(0.5)
    mesh = trimesh.Trimesh(mesh.vertices, mesh.faces[::-1, :: -1 if inside_out else 1])
    result = meshcut.split(
        mesh, np.where(np.arange(len(mesh.faces)) < len(BALL.faces), 9, mesh.triangles_center[:, 2] > 0.7), cap=True
    )
    check_solids(mesh, result)
    meshcut.save(tmp_path / "parts.json", mesh, result)
    for copy in (result, pickle.loads(pickle.dumps(result)), meshcut.load_result(tmp_path / "parts.json", mesh)):
        assert [part.body_count for part in copy.parts] == [2, 1] and copy.part_labels.tolist() == [0, 1]


def test_a_cavity_on_the_grid_of_its_box():
    box = CELLAR
    assert check_solids(box, meshcut.cut_open(box, [], cap=True)) == pytest.approx([1])


@pytest.mark.parametrize("radius", [0.5, 0.95])
def test_a_cap_that_meets_a_cavity_cuts_it_too(radius):
    mesh = hollow(radius)
    labels = 7 * ((mesh.triangles_center[:, 2] > 0) & (np.arange(len(mesh.faces)) < len(BALL.faces)))
    result = meshcut.split(mesh, labels, cap=True)
    assert check_solids(mesh, result) == pytest.approx([0.5, 0.5], abs=0.02)
    assert [part.body_count for part in result.parts] == [1, 1]
    assert [7 * (part.center_mass[2] > 0) for part in result.parts] == result.part_labels.tolist()
    check_disjoint(mesh, result)


def test_both_sides_of_a_cut_in_one_part_stay_apart():
    result = meshcut.cut_open(shapes.torus(), np.arange(8), cap=True)
    check_solids(shapes.torus(), result)
    assert checks.judged(result.parts[0]).genus() == 0


def test_slits_stay_shut():
    with pytest.warns(meshcut.MeshcutWarning, match="2 edges of the curves enclose nothing"):
        result = meshcut.cut_open(shapes.torus(), [np.arange(8), 48 + np.arange(8), [[0, 8], [8, 16]]], cap=True)
    assert len(check_solids(shapes.torus(), result)) == 2


def test_geodesics_that_cross():
    surface = meshcut.load(shapes.torus(24, 12))
    loops = [meshcut.straighten(surface, 12 * i + np.arange(12)) for i in (0, 12)]
    result = meshcut.cut_open(surface, [*loops, 12 * np.arange(24), 12 * np.arange(24) + 6], cap=True)
    assert check_solids(surface, result) == pytest.approx([1 / 4] * 4, abs=0.01)


@pytest.mark.parametrize(("axis", "holes"), [(2, [0, 1]), (0, [1, 1])])
def test_holes_stay_open_unless_asked(axis, holes):
    mesh = trimesh.Trimesh(BOX.vertices, BOX.faces[BOX.triangles_center[:, 2] > -0.499])
    labels = mesh.triangles_center[:, axis] > 0
    opened = meshcut.split(mesh, labels, cap=True)
    assert sorted(n for _, n in checks.topology(opened.mesh.faces)) == holes
    assert opened.mesh.area == pytest.approx(7)
    assert check_solids(BOX, meshcut.split(mesh, labels, cap=True, fill_holes=True)) == pytest.approx([0.5, 0.5])
    assert check_solids(BOX, meshcut.cut_open(mesh, [], cap=True, fill_holes=True)) == pytest.approx([1])


def test_the_open_ends_of_a_double_tube_are_filled_by_rings():
    tube = trimesh.Trimesh(PIPE.vertices, PIPE.faces[np.abs(PIPE.triangles_center[:, 2]) < 1.499])
    result = meshcut.split(tube, tube.triangles_center[:, 2] > 0, cap=True, fill_holes=True)
    assert check_solids(PIPE, result) == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize("textured", [False, True])
def test_caps_take_attributes_from_their_own_side(textured):
    mesh = checks.dressed(shapes.torus(), textured)
    labels = sectors(mesh.triangles_center, 2) + 2 * (mesh.triangles_center[:, 2] > 0)
    result = meshcut.split(mesh, labels, cap=True)
    for part, label in zip(result.parts, result.part_labels, strict=True):
        assert part.is_watertight and (labels[part.face_attributes["index"]] == label).all()
        assert part.visual.kind == mesh.visual.kind
    assert np.array_equal(result.mesh.vertex_attributes["height"], mesh.vertices[result.vertex_map, 2])


def test_a_texture_with_seams_is_kept_and_not_smeared():
    surface = checks.quietly(meshcut.load, shared_file("fuze.obj", "formats"))
    result = meshcut.split(surface, surface.vertices[surface.faces, 2].mean(axis=1) > 0.1, cap=True)
    check_solids(surface, result)
    uv = result.mesh.visual.uv[result.mesh.faces]
    assert np.array_equal(uv[: surface.n_faces], surface.mesh.attributes.corner_uv)
    assert not np.ptp(uv[surface.n_faces :], axis=1).any()


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.sampled_from(["faces", "vertices"]), st.sampled_from([0, 0.05, 1]), st.integers(0, 2))
def test_noisy_labels(seed, on, noise, kind):
    rng = np.random.default_rng(seed)
    surface = checks.quietly(
        meshcut.load, [shapes.voxels(rng.random((3, 3, 2)) < 0.8), shapes.torus(8, 5), CELLAR][kind]
    )
    points = surface.vertices if on == "vertices" else surface.vertices[surface.faces].mean(axis=1)
    labels = KDTree(rng.choice(points, 4)).query(points)[1]
    labels = np.where(rng.random(len(labels)) < noise, rng.integers(4, size=len(labels)), labels)
    check_solids(surface, checks.quietly(meshcut.split, surface, labels, cap=True, on=on))


@settings(max_examples=15)
@given(st.integers(0, 2**32), st.sampled_from([0.05, 0.4, 0.9]), st.booleans())
def test_any_edges_of_a_damaged_mesh_give_a_manifold(seed, share, fill_holes):
    rng = np.random.default_rng(seed)
    surface = checks.damaged(rng)
    edges = rng.random(len(surface.edges)) < share
    result = checks.quietly(meshcut.cut_open, surface, edges, cap=True, fill_holes=fill_holes)
    checks.check_manifold(result)
    assert np.isfinite(result.mesh.vertices).all()
    rim = checks.rim_sides(result.surface.faces[result.face_map >= 0])
    on_hole = np.isin(checks.rim_sides(result.surface.faces) @ [1 << 32, 1], rim @ [1 << 32, 1])
    assert result.surface.n_boundaries == 0 if fill_holes else on_hole.sum() == surface.embedding.boundary.sum()


@pytest.mark.parametrize("name", checks.CLOSED_MESHES)
def test_real_meshes(name):
    surface = checks.quietly(shared_surface, name)
    points = surface.vertices[surface.faces].mean(axis=1)
    cells = KDTree(np.random.default_rng(0).choice(points, 5)).query(points)[1]
    result = checks.quietly(meshcut.split, surface, cells, cap=True)
    assert sum(checks.judged(part).volume() for part in result.plain_parts) == pytest.approx(
        abs(checks.volume(surface)), rel=1e-5
    )


def test_the_critter_falls_into_solids_that_do_not_overlap():
    critter = trimesh.load("assets/critter.ply")
    result = meshcut.cut_open(critter, meshcut.necks(critter), cap=True)
    assert len(check_solids(critter, result)) > 4
    check_disjoint(critter, result)

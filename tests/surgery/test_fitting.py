"""`split_to_fit`, beside a plain grid that manifold3d cuts."""

from itertools import permutations

import numpy as np
import pytest
import trimesh
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from manifold3d import Manifold

import meshcut
import shapes
import surgery_checks as checks
from conftest import ROOT, shared_file
from limbs import limb
from meshcut import InputError, MeshcutWarning
from meshcut.geometry.intersections import intersections
from meshcut.surgery.fitting.blocks import blocks_of
from meshcut.surgery.fitting.dissection import Dissection
from meshcut.surgery.fitting.outlines import AxisPlane
from printing import check_sockets, check_sound, mesh_of, solid_of
from samples import assert_same

pytestmark = pytest.mark.filterwarnings("error::meshcut.MeshcutWarning")

BALL = trimesh.creation.icosphere(2)


def box_between(low, high):
    return Manifold.cube(np.subtract(high, low)).translate(low)


def plain_grid(mesh, size):
    """The cells of the grid that has the fewest, or the most pieces that such a grid leaves, if those are more."""
    grids = {tuple(np.ceil(mesh.extents / sides - 1e-9).astype(int)) for sides in permutations(size)}
    most = fewest = min(map(np.prod, grids))
    solid = solid_of(mesh)
    for counts in (grid for grid in grids if np.prod(grid) == fewest):
        step = mesh.extents / counts
        cells = [box_between(low, low + step) for low in mesh.bounds[0] + step * list(np.ndindex(counts))]
        most = max(most, sum(piece.volume() > 0 for cell in cells for piece in (solid ^ cell).decompose()))
    return most


def checked(mesh, size):
    """The result, once its parts are found to be sound, to fit, and to make up the model with no more than a grid."""
    result = meshcut.split_to_fit(mesh, size)
    parts = result.plain_parts
    check_sound(parts)
    assert all((np.sort(part.extents) <= np.sort(size) * (1 + 1e-11)).all() for part in parts)
    assert sum(part.volume for part in parts) == pytest.approx(mesh.volume, rel=2e-5)
    assert len(parts) <= plain_grid(mesh, size)
    assert all(joint.flat for joint in result.joints)
    between = sum(joint.area for joint in result.joints)
    assert result.mesh.area == pytest.approx(mesh.area + 2 * between, rel=2e-5)
    return result


def smallest_share(result):
    volumes = [part.volume for part in result.plain_parts]
    return min(volumes) / np.mean(volumes)


@pytest.mark.parametrize(
    ("mesh", "size", "count"),
    [
        (trimesh.creation.cylinder(20, 500, sections=24), (200, 200, 200), 3),
        (trimesh.creation.cylinder(20, 401, sections=24), (200, 200, 200), 3),
        (trimesh.creation.cylinder(20, 500, sections=24), (250, 50, 50), 2),
        (trimesh.creation.box((0.3, 0.3, 0.3)), (0.1, 0.1, 0.1), 27),
        (trimesh.creation.annulus(8, 10, 100, sections=24), (30, 30, 30), 4),
        (BALL, (1, 1, 1), 8),
        (BALL, (2, 2, 2), 1),
    ],
)
def test_plain_shapes_come_in_even_parts(mesh, size, count):
    result = checked(mesh, size)
    assert len(result.parts) == count and smallest_share(result) > 0.9


@pytest.mark.parametrize("neck", [85, 117])
def test_the_cut_is_at_the_neck(neck):
    mesh = trimesh.Trimesh(*limb(lambda z: 20 - 15 * np.exp(-(((z - neck) / 6) ** 2)), 200, 201, 12), process=False)
    (joint,) = checked(mesh, (130, 130, 130)).joints
    assert joint.center[2] == pytest.approx(neck, abs=1.5)


def test_a_neck_that_is_too_thin_for_the_dowels_is_passed_over():
    def radius(z):
        return 20 - 18 * np.exp(-(((z - 85) / 6) ** 2)) - 9 * np.exp(-(((z - 117) / 6) ** 2))

    mesh = trimesh.Trimesh(*limb(radius, 200, 101, 12), process=False)
    result = meshcut.split_to_fit(mesh, (130, 130, 130), dowels=(5, 8))
    assert [(round(joint.center[2] / 10), len(joint.sockets)) for joint in result.joints] == [(12, 2)]


def test_a_plane_through_the_body_spares_the_hands_beside_it():
    body = box_between((-10, -10, 0), (10, 10, 190)) + box_between((-30, -5, 175), (30, 5, 185))
    arms = box_between((-30, -3, 85), (-24, 3, 180)) + box_between((24, -3, 85), (30, 3, 180))
    result = checked(mesh_of(body + arms), (106, 106, 106))
    assert len(result.parts) == 2 and len(result.joints) == 1


def test_a_cavity_is_cut_or_stays_with_its_part():
    hollow = box_between((0, 0, 0), (30, 10, 10)) - box_between((2, 2, 2), (6, 8, 8))
    result = checked(mesh_of(hollow - box_between((9, 1, 1), (29, 9, 9))), (16, 16, 16))
    assert sorted(part.body_count for part in result.parts) == [1, 2]


def test_a_bore_that_is_tangent_to_the_only_cut():
    bore = Manifold.cylinder(9, 0.5, -1, 16).translate((1.5, 1, -1))
    assert len(checked(mesh_of(box_between((0, 0, 0), (4, 2, 2)) - bore), (2, 2, 2)).parts) == 2


@settings(max_examples=6)
@given(st.integers(0, 10**6))
def test_shapes_whose_corners_lie_on_the_cuts(seed):
    rng = np.random.default_rng(seed)
    solid = Manifold.cube(rng.integers(2, 6, 3))
    for _ in range(3):
        tool = Manifold.cube(rng.integers(1, 4, 3)) if rng.random() < 0.6 else Manifold.sphere(rng.integers(1, 3), 8)
        solid = (Manifold.__add__, Manifold.__sub__)[rng.integers(2)](solid, tool.translate(rng.integers(0, 4, 3)))
    mesh = mesh_of(solid)
    assume(len(mesh.faces) and mesh.body_count == 1 and mesh.area_faces.min() > 1e-9)
    assume(intersections(mesh.vertices, mesh.faces, mesh.faces[:0]).total == 0)
    checked(mesh, rng.integers(2, 5, 3))


@pytest.mark.parametrize(("side", "most"), [(1.4, 3), (0.8, 9)])
def test_a_figure_comes_in_few_parts_and_no_crumbs(side, most):
    result = checked(trimesh.load(ROOT / "assets" / "critter.ply", process=False), (side, side, 1.15 * side))
    assert len(result.parts) <= most and smallest_share(result) > 0.1
    assert most > 3 or max(joint.area for joint in result.joints) < 0.1  # at the neck and the tail


@pytest.mark.parametrize("name", ["Fan_Mount_Bottom_x1.stl", "Middle_Clip_x9.stl"])
def test_printed_parts(name):
    mesh = trimesh.load(shared_file(name, "printed"))
    assert smallest_share(checked(mesh, np.full(3, 0.45 * mesh.extents.max()))) > 0.08


def test_dowels_in_every_joint_of_a_block():
    block = trimesh.creation.box((70, 70, 70))
    result = meshcut.split_to_fit(block, (40, 40, 40), dowels=(5, 8))
    assert [len(joint.sockets) for joint in result.joints] == [2] * 12
    check_sound(result.parts)
    check_sockets(block, result, 5, 8)


@pytest.mark.parametrize("textured", [False, True])
def test_maps_attributes_and_seams_lead_back_to_the_input(tmp_path, textured):
    mesh = checks.dressed(shapes.torus(), textured)
    given = mesh.vertices.copy()
    result = meshcut.split_to_fit(mesh, (3, 3, 3))
    checks.check_manifold(result)
    own = result.face_map >= 0
    assert np.array_equal(mesh.vertices, given) and np.array_equal(result.mesh.vertices[: len(given)], given)
    assert np.array_equal(result.face_map[: len(mesh.faces)], np.arange(len(mesh.faces)))
    assert np.bincount(result.face_map[own], result.mesh.area_faces[own]) == pytest.approx(mesh.area_faces)
    assert np.array_equal(result.mesh.face_attributes["index"][own], result.face_map[own])
    assert (result.vertex_map[result.mesh.faces[own], None] == mesh.faces[result.face_map[own], None]).any(axis=2).all()
    outside = result.mesh.copy()
    outside.vertex_attributes = dict(result.mesh.vertex_attributes)
    outside.update_faces(own)
    outside.remove_unreferenced_vertices()
    checks.check_dress(outside, textured)
    assert 2 * result.seams.length == pytest.approx(
        checks.rim_length(result.surface.vertices, result.surface.faces[own])
    )

    meshcut.save(tmp_path / "fit.json", mesh, result)
    again = meshcut.load_result(tmp_path / "fit.json", mesh)
    assert_same(
        [again.cap_of_face, again.part_of_face, again.seams], [result.cap_of_face, result.part_of_face, result.seams]
    )
    assert meshcut.show(mesh, result, explode=0.3, size=(64, 64)).to_image().getcolors(4) is None


def test_several_bodies_one_of_them_inside_out():
    large = trimesh.creation.box((10, 3, 3))
    large.invert()
    result = meshcut.split_to_fit(large + BALL.copy().apply_translation((0, 9, 0)), (4, 4, 4))
    assert sorted(part.volume for part in result.parts) == pytest.approx([BALL.volume, 30, 30, 30], rel=0.02)


def test_holes_are_filled_with_a_warning():
    tube = limb(lambda z: 1 + 0 * z, 10, rings=4, around=12, caps=False)
    with pytest.warns(MeshcutWarning, match="holes were filled"):
        result = meshcut.split_to_fit(tube, (1.5, 4, 4))
    check_sound(result.parts)
    assert sum(part.volume for part in result.parts) == pytest.approx(30)


def test_a_stray_triangle_gives_no_crumb(tmp_path):
    mesh = BALL + trimesh.Trimesh([[0, 0, 2], [0.1, 0, 2], [0, 0.1, 2]], [[0, 1, 2]])
    with pytest.warns(MeshcutWarning) as caught:
        result = meshcut.split_to_fit(mesh, (1.5, 2, 2))
    assert "1 loose sheets" in str(caught[0].message) and len(result.parts) == 2 and result.cap_of_face.max() == 0
    meshcut.save(tmp_path / "alone.json", result)
    assert np.array_equal(meshcut.load_result(tmp_path / "alone.json", mesh).face_map, result.face_map)


def test_a_mesh_that_passes_through_itself_warns():
    vertices, faces = limb(
        lambda z: 1 + 0 * z, 10, rings=2, around=32, outline=lambda t: np.exp(1j * t) + 1.3 * np.exp(2j * t)
    )
    with pytest.warns(MeshcutWarning, match="passes through itself"):
        meshcut.split_to_fit((vertices, faces), (6, 6, 6))


@pytest.mark.parametrize("size", [2, (1, 1), (1, 0, 1), (1, -1, 1), (1, np.nan, 1), (1, 1, np.inf), "111", None])
def test_bad_sizes_are_refused_before_the_mesh_is_read(size):
    with pytest.raises(InputError, match="three finite lengths"):
        meshcut.split_to_fit("no such file.stl", size)


@pytest.mark.parametrize("size", [(0.17, 0.17, 0.17), (1e-3, 9, 9), (1e-300, 1e-300, 1e-300)])
def test_too_many_parts_are_refused(size):
    with pytest.raises(InputError, match="over 1,000 parts"):
        meshcut.split_to_fit(BALL, size)


def test_a_slanted_rod_is_not_refused_for_the_empty_cells_of_its_box():
    rod = trimesh.creation.cylinder(0.1, segment=[(0, 0, 0), (10.5, 10.5, 10.5)], sections=6)
    assert 11 <= len(meshcut.split_to_fit(rod, (1, 1, 1)).parts) <= 22  # its grid has 1,331 cells


def test_a_sheet_is_refused():
    with pytest.raises(InputError, match="no volume"):
        checks.quietly(
            meshcut.split_to_fit, ([[0, 0, 0], [9, 0, 0], [9, 9, 0], [0, 9, 0]], [[0, 1, 2], [0, 2, 3]]), (5, 5, 5)
        )


def test_blocks_measure_what_manifold3d_finds_in_each_cell():
    ring = trimesh.Trimesh(*shapes.torus(), process=False)
    dissection = Dissection(ring.vertices, ring.faces, 1e-9)
    number = dissection.cut(0, AxisPlane(1, -0.4))[-1]
    low, high, _ = dissection.pieces[number]
    levels = list(np.linspace(low, high, 4).T)
    blocks = blocks_of(dissection.mesh_of(number), levels)
    assert blocks.volume.sum() == pytest.approx(dissection.pieces[number].volume)
    step = (high - low) / 3
    for cell, volume, *corners in zip(blocks.cell, blocks.volume, blocks.low, blocks.high, strict=True):
        held = solid_of(ring) ^ box_between(low + cell * step, low + (cell + 1) * step)
        assert volume == pytest.approx(held.volume()) and np.ravel(corners) == pytest.approx(held.bounding_box())

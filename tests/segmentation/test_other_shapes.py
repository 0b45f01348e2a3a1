"""`segment` and `necks` on shapes unlike the benchmark's: many-chambered, machined and hollow."""

import json

import numpy as np
import pytest
import trimesh
from manifold3d import Manifold

import meshcut
import oracles
from chambered import balls, flange, mesh_of, pores, urchin
from conftest import ROOT, shared_file
from meshcut.cli import main
from meshcut.parts_model.shapes import modelled_components, shape_of

BOX, ROD = trimesh.creation.box((100, 20, 20)), trimesh.creation.cylinder(10, 100, sections=24)


def purity(labels, own):
    return sum(np.bincount(own[labels == part]).max() for part in np.unique(labels)) / len(own)


def shares(mesh, result):
    parts = meshcut.split(mesh, result, cap=True).parts
    assert all(part.is_volume for part in parts)
    return sorted(part.volume / mesh.volume for part in parts)


@pytest.fixture(scope="module")
def lattice():
    mesh, own, clicks = pores(3, 3, 3)
    return meshcut.load(mesh), own, clicks


@pytest.mark.parametrize("method", ["learned", "necks"])
def test_pores_are_found_with_and_without_clicks(lattice, method):
    surface, own, clicks = lattice
    unasked = meshcut.segment(surface, method=method)
    assert unasked.n_parts == 27 and purity(unasked.labels, own) > 0.98 and unasked.borders.method == "chambers"
    assert (meshcut.segment(surface, clicks, method=method).labels == own).mean() > 0.98


def test_fewer_parts_or_clicks_than_pores_keep_the_pores_whole(lattice):
    surface, own, clicks = lattice
    before = np.zeros(len(own), int)
    for parts in (2, 3, 9):
        labels = meshcut.segment(surface, parts=parts).labels
        assert len(set(zip(before, labels, strict=True))) == labels.max() + 1 == parts and purity(own, labels) > 0.98
        assert np.bincount(labels).min() > 0.2 * len(own) / parts
        before = labels
    assert meshcut.segment(surface, parts=29).n_parts == 29
    labels = meshcut.segment(surface, [clicks[0], clicks[-1]]).labels
    assert purity(own, labels) > 0.98 and 0.25 < labels.mean() < 0.75


def test_each_throat_is_a_neck(lattice, tmp_path):
    surface, own, _ = lattice
    found = meshcut.necks(surface)
    pairs = {tuple(np.unique(own[surface.edge_faces[neck.edge_indices]])) for neck in found}
    assert len(found) == len(pairs) == 54 and all(len(neck.loops) == 1 and not neck.paths for neck in found)
    oracles.check_curves(surface, found[0], surface.edge_lengths)
    one, other = np.unique(own[surface.edge_faces[found[0].edge_indices]])
    at_throat = np.isin(np.arange(len(own)), surface.edge_faces[found[0].edge_indices])
    sides = [np.flatnonzero(side & ~at_throat) for side in (own == one, own == other)]
    only_these = np.isin(own[surface.edge_faces], (one, other)).all(axis=1) * surface.edge_lengths
    assert found[0].weight == pytest.approx(oracles.max_flow(surface, only_these, *sides))
    assert set(own[found[0].labels == 1]) in ({one}, {other})
    assert meshcut.cut_open(surface, found[0].loops[0]).surface.genus == surface.genus - 1
    meshcut.save(tmp_path / "neck.json", surface, found[0])
    assert np.array_equal(meshcut.load_result(tmp_path / "neck.json", surface).edges, found[0].edges)


def test_a_throat_in_a_long_string_separates_it():
    mesh, own, _ = pores(14, 1, 1)
    surface = meshcut.load(mesh)
    found = meshcut.necks(surface)
    assert len(found) == 13 and purity(meshcut.segment(surface).labels, own) > 0.98
    for neck in found:
        oracles.check_cut(surface, neck, surface.edge_lengths)


def test_more_limbs_than_tips_are_all_found():
    mesh, own = urchin(30)
    surface = meshcut.load(mesh)
    labels = meshcut.segment(surface).labels
    assert labels.max() == 30 and purity(labels, own) > 0.95
    clicks = [np.flatnonzero(own == part)[0] for part in range(31)]
    assert (meshcut.segment(surface, clicks).labels == own).mean() > 0.95


def test_plain_components_cost_little():
    bracket = mesh_of(Manifold.cube([3, 1, 1]) + Manifold.cube([1, 3, 1]))
    cubes = [trimesh.creation.box().apply_translation([2 * i, 9, 0]) for i in range(20)]
    surface = meshcut.load(trimesh.util.concatenate([bracket, *cubes]))
    assert meshcut.segment(surface).n_parts >= 21 and modelled_components(surface).tolist() == [0]
    assert len(shape_of(surface, 0).patches.area) < 1000


@pytest.mark.parametrize("mesh", [BOX, ROD], ids=["box", "rod"])
def test_a_plain_shape_is_halved_however_large_its_faces(mesh):
    assert shares(mesh, meshcut.segment(mesh, parts=2))[0] > 0.3
    smooth = meshcut.segment(mesh, parts=2, smooth=True)
    assert smooth.smooth and shares(mesh, smooth) == pytest.approx([0.5, 0.5], abs=0.1)
    assert smooth.borders.length < 1.1 * mesh.section([1, 0, 0] if mesh is BOX else [0, 0, 1], [0, 0, 0]).length


@pytest.mark.parametrize("mesh", [BOX, ROD])
def test_a_click_on_each_side_of_a_plain_shape_gives_those_sides(mesh):
    surface = meshcut.load(mesh.subdivide().subdivide().subdivide())
    sides = meshcut.segment(surface, method="creases").labels
    clicks = [int(np.flatnonzero(sides == side)[7]) for side in range(sides.max() + 1)]
    assert np.array_equal(meshcut.segment(surface, clicks).labels, sides)


def test_the_liner_of_a_bore_is_no_part():
    mesh = flange()
    assert shares(mesh, meshcut.segment(mesh, parts=2, smooth=True))[0] > 0.1


def test_a_block_in_two_is_no_chip_off_a_corner():
    mesh = trimesh.load(shared_file("A_Idler_Upper_x1.stl", "printed"))
    assert np.bincount(meshcut.segment(mesh, parts=2).labels, mesh.area_faces).min() > 0.05 * mesh.area


def test_a_smooth_cut_crosses_faces_that_no_edge_does():
    """Two knobs on a bar, which has no vertex between its ends."""
    bar = Manifold.cylinder(8, 0.3, 0.3, 12, True)
    mesh = mesh_of(bar + balls([(0, 0, -4), (0, 0, 4)], [1, 1], 12))
    top, bottom = mesh.triangles_center[:, 2].argmax(), mesh.triangles_center[:, 2].argmin()
    result = meshcut.segment(mesh, [top, bottom], smooth=True)
    assert result.labels[[top, bottom]].tolist() == [0, 1] and result.borders.length < 1.2 * 2 * np.pi * 0.3
    assert meshcut.segment(mesh, smooth=True).n_parts >= meshcut.segment(mesh).n_parts >= 2


def test_smooth_borders_leave_seeds_their_labels():
    ball = trimesh.creation.icosphere(3)
    z = ball.triangles_center[:, 2]
    assert np.array_equal(meshcut.segment(ball, [z <= 0.45, z > 0.45], weights="length", smooth=True).labels, z > 0.45)


def test_a_hollow_shape_has_the_parts_of_the_solid_one():
    centres, radii = [(-1.5, 0, 0), (0, 0, 0), (1.4, 0, 0)], np.array([0.9, 1, 0.8])
    solid = balls(centres, radii, 32)
    hollow = mesh_of(solid - balls(centres, radii - 0.08, 28))
    surface = meshcut.load(hollow)
    x = hollow.triangles_center[:, 0]
    own = np.digitize(x, [-0.81, 0.83])
    clicks = [hollow.triangles_center[:, axis].argsort()[end] for axis, end in ((0, 0), (1, -1), (0, -1))]
    assert surface.n_components == 2 and (meshcut.segment(surface, clicks).labels == own).mean() > 0.95
    result = meshcut.segment(surface)
    assert result.n_parts == meshcut.segment(mesh_of(solid)).n_parts == 3 and purity(result.labels, own) > 0.95
    assert meshcut.segment(surface, parts=2).n_parts == 2


def test_creases_give_the_faces_of_a_machined_part():
    mesh = flange()
    result = meshcut.segment(mesh, method="creases")
    sharp = mesh.face_adjacency_angles > np.radians(30)
    assert result.n_parts == 10 and np.array_equal(np.ptp(result.labels[mesh.face_adjacency], axis=1) > 0, sharp)
    assert [meshcut.segment(ROD, method="creases", angle=a).n_parts for a in (0, 14.9, 15, 90)] == [26, 26, 3, 1]
    top, side = (int(ROD.face_normals[:, axis].argmax()) for axis in (2, 0))
    assert np.array_equal(meshcut.segment(ROD, [side, top], method="creases").labels, ROD.face_normals[:, 2] > 0.9)


@pytest.mark.filterwarnings("ignore::meshcut.MeshcutWarning")
def test_a_face_without_area_does_not_open_a_crease():
    box = trimesh.creation.box()
    (a, b), (face, _) = box.face_adjacency_edges[(i := box.face_adjacency_angles.argmax())], box.face_adjacency[i]
    faces = box.faces.tolist()
    halves = [[8 if v == end else v for v in faces[face]] for end in (a, b)]
    faces[face] = [v if v in (a, b) else 8 for v in faces[face]]
    result = meshcut.segment(
        (np.vstack([box.vertices, box.vertices[[a, b]].mean(0)]), faces + halves), method="creases"
    )
    assert result.n_parts == 6


def test_the_order_of_faces_and_vertices_does_not_matter():
    surface, rng = meshcut.load(ROOT / "assets" / "critter.ply"), np.random.default_rng(0)
    faces, vertices = rng.permutation(surface.n_faces), rng.permutation(surface.n_vertices)
    shuffled = surface.vertices[vertices], np.argsort(vertices)[np.roll(surface.faces[faces], 1, axis=1)]
    labels, again = meshcut.segment(surface).labels[faces], meshcut.segment(shuffled).labels
    assert purity(labels, again) == purity(again, labels) == 1


def test_method_names_the_engine_whatever_the_weights():
    surface = meshcut.load(mesh_of(balls([(0, 0, 0), (0, 0, 1.6)], [1, 0.8])))
    weights = meshcut.edge_weights(surface, "parts")
    learned = meshcut.segment(surface, weights=weights, method="learned")
    assert learned.borders.method == "ranked cuts" and np.array_equal(learned.labels, meshcut.segment(surface).labels)
    assert meshcut.segment(surface, method="necks").borders.method == "necks"
    with pytest.warns(meshcut.MeshcutWarning, match='method="learned"'):
        assert meshcut.segment(surface, weights=weights).borders.method == "necks"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "watershed"}, "method="),
        ({"angle": 20}, "creases"),
        ({"method": "creases", "angle": np.nan}, "degrees"),
        ({"method": "creases", "angle": 200}, "degrees"),
        ({"method": "creases", "parts": 2}, "neither parts"),
        ({"smooth": "yes"}, "True or False"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(meshcut.InputError, match=cause):
        meshcut.segment(BOX, **options)


def test_the_command_takes_a_method(tmp_path, capsys):
    ROD.export(path := str(tmp_path / "rod.stl"))
    for words, parts in ((["--method", "creases", "--angle", "5"], 26), (["--parts", "3", "--smooth"], 3)):
        assert main(["segment", path, *words, "--json"]) == 0
        facts = json.loads(capsys.readouterr().out)
        assert facts["parts"] == len(facts["labels"]) == parts

"""`segment` under its default weights."""

import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial.transform import Rotation

import meshcut
import oracles
import shapes
from conftest import ROOT, shared_surface
from meshcut.kernels.progress import listening
from meshcut.segmentation.learned import lifting


@pytest.fixture(scope="module")
def critter():
    return meshcut.load(ROOT / "assets" / "critter.ply")


def mesh_of(surface):
    return trimesh.Trimesh(surface.vertices, surface.faces, process=False)


def rand_error(a, b):
    table = coo_matrix((np.full(len(a), 1 / len(a)), (a, b))).toarray()
    return 100 * ((table.sum(0) ** 2).sum() + (table.sum(1) ** 2).sum() - 2 * (table**2).sum())


def count_pieces(mesh, labels):
    a, b = mesh.face_adjacency[np.ptp(labels[mesh.face_adjacency], axis=1) == 0].T
    return connected_components(coo_matrix((np.ones(len(a)), (a, b)), shape=(len(labels),) * 2))[0]


def domes(middles, radius, n=101):
    """Half balls on a wavy sheet, and for each face its dome, or -1."""
    x, y = np.mgrid[-2 : 2 : n * 1j, -1 : 1 : n * 1j].reshape(2, -1)
    a = (np.arange(n - 1)[:, None] * n + np.arange(n - 1)).ravel()
    faces = np.r_[np.c_[a, a + n, a + n + 1], np.c_[a, a + n + 1, a + 1]]
    gaps = np.linalg.norm(np.c_[x, y][:, None] - middles, axis=2)
    z = 0.05 * np.sin(2 * x) + np.sqrt(np.maximum(radius**2 - gaps.min(axis=1) ** 2, 0))
    gaps = gaps[faces].min(axis=1)
    return trimesh.Trimesh(np.c_[x, y, z], faces, process=False), np.where(gaps.min(1) < radius, gaps.argmin(1), -1)


def clicks(surface, *points):
    return [meshcut.near(surface, point, 0)[0] for point in points]


@pytest.mark.parametrize(("radius", "upside_down"), [(0.35, False), (0.15, True)])
def test_a_click_on_a_dome_stops_at_its_foot(radius, upside_down):
    mesh, dome = domes([(0, 0)], radius)
    surface = meshcut.load((mesh.vertices, mesh.faces[:, ::-1] if upside_down else mesh.faces))
    for on_dome, on_sheet in [((0, 0, radius), (1.8, 0.8, 0)), ((0.8 * radius, 0, 0.6 * radius), (radius + 0.2, 0, 0))]:
        found = meshcut.segment(surface, clicks(surface, on_dome, on_sheet)).labels == 0
        assert mesh.area_faces[found != (dome == 0)].sum() < 0.1 * mesh.area_faces[dome == 0].sum()


def test_teeth_are_picked_from_a_row_that_touches():
    middles = [(x, 0) for x in np.arange(-3, 4) * 0.45]
    mesh, dome = domes(middles, 0.25)
    surface = meshcut.load(mesh)
    for chosen in ([3], [0], [2, 3], range(7)):
        seeds = clicks(surface, *((*middles[i], 0.3) for i in chosen), (0.3, 0.8, 0))
        labels = meshcut.segment(surface, seeds).labels
        for label, i in enumerate(chosen):
            assert mesh.area_faces[(labels == label) != (dome == i)].sum() < 0.15 * mesh.area_faces[dome == i].sum()


def test_a_label_may_have_several_clicks_and_clicks_may_touch(critter):
    back, nose, *feet = clicks(critter, (0, 0.4, 0), (1.1, 0.75, 0), (0.5, -0.9, 0.25), (0.5, -0.9, -0.25))
    labels = meshcut.segment(critter, [[back, nose], feet]).labels
    assert labels[[back, nose, *feet]].tolist() == [0, 0, 1, 1]
    assert count_pieces(mesh_of(critter), labels) == 3 and 0.05 < labels.mean() < 0.3
    pair = mesh_of(critter).face_adjacency[100].tolist()
    for seeds in (pair, [*pair, nose]):
        labels = meshcut.segment(critter, seeds).labels
        assert labels[seeds].tolist() == list(range(len(seeds))) and count_pieces(mesh_of(critter), labels) == len(
            seeds
        )


def test_each_count_splits_one_part_of_the_last(critter):
    mesh, before = mesh_of(critter), np.zeros(critter.n_faces, int)
    for parts in range(2, 14):
        labels = meshcut.segment(critter, parts=parts).labels
        assert labels.max() + 1 == count_pieces(mesh, labels) == len(set(zip(before, labels, strict=True))) == parts
        assert np.bincount(labels, mesh.area_faces).min() >= 0.002 * mesh.area
        before = labels
    unasked = meshcut.segment(critter)
    assert np.array_equal(unasked.labels, meshcut.segment(critter, parts=unasked.n_parts).labels)


def test_a_border_is_a_minimum_cut_between_the_faces_beside_it(critter):
    result, mesh = meshcut.segment(critter, parts=2), mesh_of(critter)
    beside = np.isin(
        np.arange(critter.n_faces), mesh.face_adjacency[np.ptp(result.labels[mesh.face_adjacency], axis=1) > 0]
    )
    a, b = (np.flatnonzero((result.labels == label) & ~beside) for label in (0, 1))
    weights = meshcut.edge_weights(critter, "parts")
    oracles.check_curves(critter, result.borders, weights)
    assert result.weight == pytest.approx(oracles.max_flow(critter, weights, a, b), rel=0.02)


def test_a_border_is_a_minimum_cut_of_its_band(critter, monkeypatch):
    bands, original = [], lifting._band_cut

    def band_cut(surface, layout, weights, role, free, stop):
        bands.append(surface.by_face(np.where(free, 2, role)[layout.patch]))
        return original(surface, layout, weights, role, free, stop)

    monkeypatch.setattr(lifting, "_band_cut", band_cut)
    result, weights = meshcut.segment(critter, parts=2), meshcut.edge_weights(critter, "parts")
    ((source, sink, free),) = ([np.flatnonzero(band == role) for role in range(3)] for band in bands)
    oracles.check_curves(critter, result.borders, weights)
    assert len(free) > 2 * len(result.borders.edges)
    assert result.weight == pytest.approx(oracles.max_flow(critter, weights, source, sink))


def test_turning_scaling_and_subdividing_barely_change_the_parts(critter):
    labels, mesh = meshcut.segment(critter).labels, mesh_of(critter)
    moved = Rotation.from_rotvec([0.3, 1, 2]).apply(np.array(mesh.vertices)) * 1e3 + 5e3
    assert rand_error(labels, meshcut.segment((moved, mesh.faces)).labels) < 0.1
    assert rand_error(labels, meshcut.segment((moved, mesh.faces[:, ::-1])).labels) < 2
    finer, parents = trimesh.remesh.subdivide(mesh.vertices, mesh.faces), np.arange(len(labels)).repeat(4)
    assert np.allclose(finer[0][finer[1]].reshape(-1, 12, 3).mean(axis=1), mesh.triangles_center)
    assert rand_error(labels[parents], meshcut.segment(finer).labels) < 3


def test_components_are_split_as_if_alone_and_holes_do_little(critter):
    labels, mesh = meshcut.segment(critter).labels, mesh_of(critter)
    kept = (mesh.triangles_center[:, 1] > -0.8) & (np.linalg.norm(mesh.triangles_center - (0, 0.4, 0), axis=1) > 0.15)
    both = meshcut.segment(shapes.together((mesh.vertices, mesh.faces), (mesh.vertices * 0.8 + 9, mesh.faces[kept])))
    whole, opened = np.split(both.labels, [len(labels)])
    assert not set(whole) & set(opened)
    assert rand_error(labels, whole) < 0.1 and rand_error(labels[kept], opened) < 5


def test_results_depend_on_neither_threads_nor_earlier_calls(critter, monkeypatch):
    seeds, reports = clicks(critter, (0, 0.4, 0), (1.1, 0.75, 0), (0.5, -0.9, 0.25)), []
    meshcut.segment(critter, seeds[:2])
    wanted = [meshcut.segment(critter, each).labels for each in (None, seeds)]
    monkeypatch.setenv("MESHCUT_THREADS", "1")
    fresh = meshcut.load(mesh_of(critter))
    with listening(lambda *report: reports.append(report)):
        assert np.array_equal([meshcut.segment(fresh, each).labels for each in (seeds, None)], wanted[::-1])
    assert len({task for task, done, total in reports if done == total}) >= 3


def test_a_boss_on_a_plate_is_cut_at_its_foot_though_the_faces_are_slivers():
    mesh = trimesh.creation.revolve([[0, 0], [2, 0], [2, 0.6], [0.7, 0.6], [0.7, 3], [0, 3]], sections=200)
    labels = meshcut.segment(mesh).labels
    assert np.array_equal(labels, mesh.triangles_center[:, 2] > 0.61)


def test_a_plain_shape_is_halved_but_a_trunk_is_not():
    rod = trimesh.creation.capsule(4, 0.5).subdivide()
    assert np.bincount(meshcut.segment(rod, parts=2).labels, rod.area_faces).min() > 0.35 * rod.area
    outline = [[0, 0], *([1, z / 2] for z in range(25)), *([0.5, z / 2] for z in range(24, 31)), [0, 15]]
    shaft = trimesh.creation.revolve(outline, sections=16).subdivide()
    surface, trunk = meshcut.load(shaft), abs(shaft.triangles_center[:, 2] - 6) < 4
    assert meshcut.segment(surface).n_parts == 2
    assert np.ptp(meshcut.segment(surface, parts=3).labels[trunk]) == 0


def test_a_machined_part_has_connected_parts_and_no_specks():
    surface = shared_surface("featuretype.ply")
    for parts in (None, 5):
        labels, mesh = meshcut.segment(surface, parts=parts).labels, mesh_of(surface)
        assert count_pieces(mesh, labels) == labels.max() + 1
        assert np.bincount(labels, mesh.area_faces).min() >= 0.002 * mesh.area


@settings(max_examples=4)
@given(shapes.weighted_surfaces(components=2))
def test_any_count_and_any_clicks_on_any_surface(case):
    surface, _, rng = case
    parts, seeds = rng.integers(1, surface.n_faces + 1), rng.choice(surface.n_faces, 3, replace=False)
    assert set(meshcut.segment(surface, parts=parts).labels) == set(range(parts))
    result = meshcut.segment(surface, seeds, grow=True)
    oracles.check_curves(surface, result.borders, meshcut.edge_weights(surface, "parts"))
    assert result.labels[seeds].tolist() == [0, 1, 2] and result.labels.min() == 0


@pytest.mark.parametrize(
    "vertices", [np.c_[np.arange(4), np.zeros((4, 2))], [[0, 0, 0], [1, 0, 0], [2, 1e-9, 0], [0, 1e-9, 0]]]
)
def test_faces_with_next_to_no_area(vertices):
    surface = meshcut.load((vertices, [[0, 1, 2], [0, 2, 3]]))
    assert np.isfinite(meshcut.edge_weights(surface, "parts")).all()
    assert sorted(meshcut.segment(surface, parts=2).labels) == [0, 1]
    assert meshcut.segment(surface, [1, 0], grow=True).labels.tolist() == [1, 0]

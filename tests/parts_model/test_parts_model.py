import importlib.util

import lightgbm
import numpy as np
import pytest
import trimesh

import meshcut
from conftest import ROOT
from meshcut.parts_model.models import Trees, chances, features_of, store_trees
from meshcut.parts_model.rays import INWARD, NARROW
from meshcut.parts_model.shapes import shape_of
from meshcut.parts_model.tiles import tiles_of


def test_tiles_cover_a_box_of_long_faces_and_stay_closed():
    box = trimesh.creation.box((1, 2, 7))
    surface = meshcut.load((box.vertices, box.faces[:, ::-1]))
    tiles = tiles_of(surface, np.arange(12, dtype=np.int32), np.zeros(3), np.sqrt(box.area))
    mesh = trimesh.Trimesh(tiles.points, tiles.vertex.reshape(-1, 3), process=False)
    assert mesh.is_watertight and mesh.volume == pytest.approx(box.volume / box.area**1.5)
    assert mesh.edges_unique_length.max() < 0.02
    assert np.array_equal(mesh.edges[tiles.twin], mesh.edges[:, ::-1])
    assert np.bincount(tiles.face, mesh.area_faces) == pytest.approx(
        box.area_faces[surface.numbering.face_id] / box.area
    )


def test_the_patches_of_a_ball_have_its_area_curvature_and_thickness():
    patches, measures, *_ = shape_of(meshcut.load(trimesh.creation.icosphere(3)), 0)
    radius = 1 / np.sqrt(4 * np.pi)
    assert patches.area.sum() == pytest.approx(1)
    assert patches.bending[:, :3].sum() == pytest.approx(2 / radius, rel=0.01)
    assert measures.hits.distance[:, :NARROW] == pytest.approx(
        np.full((len(patches.area), NARROW), 2 * radius), rel=0.17
    )
    assert (measures.hits.patch[:, INWARD:] < 0).all()


def test_the_cost_is_least_at_a_neck_and_scales_with_the_mesh():
    mesh = trimesh.creation.revolve([[0, -3], [2, -2], [2, -1], [0.5, 0], [2, 1], [2, 2], [0, 3]]).subdivide()
    surface, larger = meshcut.load(mesh), meshcut.load((mesh.vertices * 1024, mesh.faces))
    weights = meshcut.edge_weights(surface, "parts")
    share, at_neck = weights / surface.edge_lengths, (surface.vertices[surface.edges, 2] == 0).all(axis=1)
    assert 0 < share[at_neck].max() < share[~at_neck].min() and share.max() <= 1
    assert meshcut.edge_weights(larger, "parts") == pytest.approx(1024 * weights)


def test_stored_trees_predict_as_lightgbm_does(monkeypatch):
    spec = importlib.util.spec_from_file_location("boosting", ROOT / "training" / "boosting.py")
    spec.loader.exec_module(boosting := importlib.util.module_from_spec(spec))
    trained, train = [], lightgbm.train
    monkeypatch.setattr(lightgbm, "train", lambda *given: trained.append(train(*given)) or trained[0])
    rows = np.random.default_rng(0).random((1000, 4), np.float32)
    trees = boosting.boosted(rows, rows[:, 0] * rows[:, 1], np.ones(1000), trees=10, depth=4)
    assert trees.chance(rows) == pytest.approx(trained[0].predict(rows), abs=1e-3)


def test_a_model_refuses_features_that_it_was_not_fitted_to(tmp_path):
    stump = Trees(np.uint8([[0, 1]]), np.float32([[0, 0.5]]), np.float32([[-9, 9]]))
    store_trees(path := tmp_path / "stump.npz", stump, ("bend", "girth"))
    bend, girth = np.array([1, 0]), np.array([0, 1])
    assert chances(path, features_of({"bend": bend, "girth": girth})).round().tolist() == [0, 1]
    with pytest.raises(meshcut.MeshcutError, match="their order"):
        chances(path, features_of({"girth": girth, "bend": bend}))
    with pytest.raises(meshcut.MeshcutError, match="depth, girth"):
        chances(path, features_of({"bend": bend, "depth": girth}))

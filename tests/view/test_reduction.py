"""Large meshes in the browser, tried with a low limit."""

import numpy as np
import pytest
import trimesh

import meshcut
from meshcut.view import reduction
from meshcut.view.picture import picture_of
from pictures import QUARTERS, poster, reading_order
from shapes import sphere, together, torus

MOST = 3000


@pytest.fixture(autouse=True)
def low_limit(monkeypatch):
    monkeypatch.setattr(reduction, "MOST_TRIANGLES", MOST)


def drawn(view):
    mesh = view.to_plotly().data[0]
    corners = np.column_stack([mesh.x, mesh.y, mesh.z])[np.column_stack([mesh.i, mesh.j, mesh.k])]
    assert 0 < len(corners) <= MOST
    return mesh, corners


def area(corners):
    return trimesh.triangles.area(corners).sum()


def test_curves_colours_and_indices_stay_true():
    vertices, faces = torus(240, 60)
    surface = meshcut.load((vertices, np.random.default_rng(0).permutation(faces)))
    centroids = surface.vertices[surface.faces].mean(axis=1)
    cut = meshcut.min_cut(surface, centroids[:, 0] < -1.5, centroids[:, 0] > 1.5)
    view = meshcut.show(surface, cut, 77)
    mesh, corners = drawn(view)
    assert len(corners) > MOST / 2 and 77 in mesh.customdata
    assert np.linalg.norm(corners.mean(axis=1) - centroids[mesh.customdata], axis=1).max() < 0.25
    for label in (0, 1):
        whole = area(surface.vertices[surface.faces[cut.labels == label]])
        assert area(corners[mesh.intensity == label]) == pytest.approx(whole, rel=0.03)
    line = view.to_plotly().data[1]
    assert np.isfinite(line.x).sum() == len(cut.edges) + len(cut.loops)

    mesh, _ = drawn(meshcut.show(surface, on="vertices"))
    assert np.allclose(np.column_stack([mesh.x, mesh.y, mesh.z]), surface.vertices[mesh.customdata], atol=1e-6)


def test_a_close_view_keeps_the_faces_that_it_looks_at():
    surface = meshcut.load(torus(240, 60))
    point = surface.vertices[100]
    mesh, _ = drawn(meshcut.show(surface, center=point, zoom=20))
    assert np.isin(meshcut.near(surface, point, 0.15), mesh.customdata).all()


def test_the_two_sides_of_a_thin_wall_stay_apart():
    vertices, faces = sphere(4)
    mesh, corners = drawn(meshcut.show(together((vertices, faces), (0.999 * vertices, faces))))
    is_outer = np.linalg.norm(corners, axis=2) > 0.9995
    assert (is_outer == (mesh.customdata < len(faces))[:, None]).all()


def test_a_mesh_of_specks_does_not_vanish():
    vertices, faces = sphere(5)
    corners = vertices[faces]
    specks = 0.9 * corners + 0.1 * corners.mean(axis=1, keepdims=True)
    _, left = drawn(meshcut.show((specks.reshape(-1, 3), np.arange(faces.size).reshape(-1, 3))))
    assert area(left) > 0.8 * area(specks)


def test_noisy_labels_do_not_undo_the_reduction():
    surface = meshcut.load(torus(240, 60))
    view = meshcut.show(surface, np.random.default_rng(0).integers(0, 5, surface.n_faces))
    drawn(view)
    assert sum(len(trace.x) for trace in view.to_plotly().data) < MOST


def test_a_texture_does_not_smear_across_its_seams():
    mesh = poster(100)
    uv = mesh.visual.uv[mesh.faces]
    uv[mesh.triangles_center[:, 0] > 0.25] += (7, 3)  # the same texels, in a chart that lies far away
    mesh.unmerge_vertices()
    mesh.visual.uv = uv.reshape(-1, 2)
    view = meshcut.show(mesh, eye=(0, 0, 1), title="", size=(300, 300))
    small = np.array(picture_of(view._reduced, view._camera, (300, 300)))
    assert len(view._reduced.mesh.faces) <= MOST and reading_order(small) == list(QUARTERS)
    assert np.abs(small.astype(int) - np.array(view.to_image()))[30:130, 30:130].max() < 10

"""PyVista's `polydata.meshcut`."""

import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest
import pyvista

import meshcut
import shapes

pytestmark = pytest.mark.skipif(not hasattr(pyvista, "register_dataset_accessor"), reason="needs PyVista 0.48")


@pytest.fixture(params=["triangles", "quads"])
def ring(request):
    """A torus with arrays of each kind. The quads follow a line, so that cell i is not polygon i."""
    import_module("meshcut.plugins.polydata")  # whether or not the installed entry points are current
    vertices, faces = shapes.torus(16, 8)
    if request.param == "quads":
        faces = np.column_stack([faces[:128], faces[128:, 2]])
    mesh = pyvista.PolyData.from_regular_faces(vertices, faces)
    if request.param == "quads":
        mesh.lines = [2, 0, 1]
    mesh.point_data["x"], mesh.point_data["id"] = vertices[:, 0], np.arange(len(vertices), dtype=np.uint16)
    mesh.cell_data["centre"], mesh.cell_data["cell"] = mesh.cell_centers().points, np.arange(mesh.n_cells)
    mesh.field_data["note"] = ["kept"]
    return mesh


def ends(mesh):
    x = mesh["centre"][:, 0]
    return x < -1.9, x > 1.9


def check_arrays(mesh, output):
    polygons = output.cell_data["cell"] >= 0
    assert list(output.field_data["note"]) == ["kept"] and output["id"].dtype == np.uint16
    assert np.array_equal(output["centre"][polygons], mesh["centre"][output["cell"][polygons]])
    assert np.linalg.norm(output.cell_centers().points - output["centre"], axis=1)[polygons].max() < 0.7
    on_input = np.unique(output.regular_faces[polygons[output.n_lines :]])
    assert np.allclose(output["x"][on_input], output.points[on_input, 0])


def test_pyvista_finds_it_and_imports_it_only_when_it_is_used(installed, tmp_path):
    script = "import pyvista, sys; m = pyvista.Sphere(); print('meshcut' in sys.modules, 'min_cut' in dir(m.meshcut))"
    done = subprocess.run([sys.executable, "-c", script], env=installed.environment, cwd=tmp_path, capture_output=True)
    assert done.stdout.split() == [b"False", b"True"], done.stderr


def test_a_cut_takes_masks_ids_and_names_of_cells(ring):
    before, (low, high) = ring.copy(), ends(ring)
    output = ring.meshcut.min_cut(low, high)
    assert ring == before and output.is_all_triangles and output.active_scalars_name == "label"
    check_arrays(ring, output)
    assert (output["label"][low[output["cell"]]] == 0).all() and (output["label"][high[output["cell"]]] == 1).all()
    border = output.threshold(0.5).extract_feature_edges(feature_edges=False, manifold_edges=False)
    assert border.compute_cell_sizes()["Length"].sum() == pytest.approx(output.field_data["meshcut_weight"][0])

    ring["low"] = low
    again = ring.meshcut.min_cut("low", np.flatnonzero(high)[ring.n_lines :], lines=True)
    assert again.n_lines == 2 and again.meshcut.result.weight == output.meshcut.result.weight
    by_point = ring.meshcut.min_cut(ring["x"] < -2, ring["x"] > 2, on="vertices")
    assert set(by_point.point_data["label"]) == {0, 1}


def test_curves_become_lines(ring):
    output = ring.meshcut.homology_basis()
    check_arrays(ring, output)
    assert output["curve"][:3].tolist() == [0, 1, -1] and output.n_points == ring.n_points
    lengths = output.compute_cell_sizes()["Length"][: output.n_lines]
    assert lengths == pytest.approx([loop.length for loop in meshcut.homology_basis(ring)])
    assert output.tube(radius=0.1).n_cells > 0 and ring.meshcut.face_width() == 8
    assert pyvista.Sphere().meshcut.homology_basis().n_lines == 0


@pytest.mark.filterwarnings("ignore::meshcut.MeshcutWarning")
def test_calls_chain_and_capped_parts_are_solids(ring):
    cut, loop = ring.meshcut.min_cut(*ends(ring)), ring.meshcut.shortest_cycle()
    plane = ring.meshcut.plane_cut((0.3, 0, 0), (1, 0, 0))
    assert plane.threshold(0.5).bounds[0] == pytest.approx(0.3)
    for solids, count in [
        (cut.meshcut.split(cap=True), 2),
        (cut.copy().meshcut.cut_open(cap=True), 2),
        (ring.meshcut.split(plane, cap=True), 2),
        (plane.meshcut.split("label", cap=True), 2),
        (ring.meshcut.level_cut("x", 0.3).meshcut.cut_open(cap=True), 2),
        (ring.meshcut.cut_open(loop, cap=True), 1),
        (loop.copy().meshcut.cut_open(cap=True), 1),
        (ring.meshcut.plane_cut((0.3, 0, 0), (1, 0, 0), lines=True).meshcut.split(cap=True), 2),
    ]:
        check_arrays(ring, solids)
        assert solids.is_manifold and solids["label"].max() + 1 == count
        assert solids.volume == pytest.approx(meshcut.cut_open(ring, []).mesh.volume, rel=1e-6)
        assert meshcut.load(solids).genus == 0


def test_texture_seams_and_a_label_of_the_input_survive(ring):
    tube = pyvista.Cylinder(resolution=12).triangulate()
    tube.point_data["label"] = np.arange(tube.n_points)
    with pytest.warns(meshcut.MeshcutWarning, match="kept as 'input_label'"):
        output = tube.meshcut.min_cut(*(sign * tube.cell_centers().points[:, 0] > 0.4 for sign in (-1, 1)))
    assert np.array_equal(output.faces, tube.faces) and np.array_equal(output["input_label"], tube["label"])
    assert np.array_equal(output.active_texture_coordinates, tube.active_texture_coordinates)


def test_mistakes_are_named(ring):
    with pytest.raises(meshcut.InputError, match=r"source='nowhere' is not an array .* 'centre'"):
        ring.meshcut.min_cut("nowhere", 5)
    with pytest.raises(meshcut.InputError, match="sink names cell 999"):
        ring.meshcut.min_cut(5, [7, 999])
    with pytest.raises(meshcut.InputError, match="curves is missing"):
        pyvista.Sphere().meshcut.cut_open()
    assert not hasattr(ring.meshcut, "save")

import itertools
import json
import pickle

import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st

import meshcut
import shapes
from conftest import shared_file
from meshcut import InputError, refine_labels
from meshcut.cli import main
from meshcut.kernels.stop import new_stop
from meshcut.solvers.multilabel import Chances, Subgraph, least_energy
from meshcut.solvers.multilabel.expansion import local_expansion
from samples import assert_same, dressed_torus

BALL = trimesh.creation.icosphere(4)


def noisy(true, seed=0):
    values, which = np.unique(true, return_inverse=True)
    rng = np.random.default_rng(seed)
    other = (which + rng.integers(1, len(values), len(true))) % len(values)
    return values[np.where(rng.random(len(true)) < 0.2, other, which)]


def pieces(pairs, labels):
    same = labels[pairs[:, 0]] == labels[pairs[:, 1]]
    return trimesh.graph.connected_component_labels(pairs[same], len(labels)).max() + 1


@settings(max_examples=300)
@given(st.integers(0, 10**6), st.integers(1, 5))
def test_the_solver_against_every_labelling(seed, count):
    rng, n = np.random.default_rng(seed), 7 if count < 4 else 5
    a, b = rng.integers(n, size=(2, rng.integers(14))).astype(np.int32)
    weight = rng.choice([0, 1, 1, 2, 3, np.inf], len(a), p=[0.1, 0.3, 0.2, 0.2, 0.15, 0.05])
    table = rng.integers(7, size=(n, count)).astype(float)
    fixed = np.where(rng.random(n) < 0.2, rng.integers(count, size=n), -1).astype(np.int32)

    def energies(rows):
        return table[np.arange(n), rows].sum(axis=1) + np.where(rows[:, a] != rows[:, b], weight, 0).sum(axis=1)

    every = np.array(list(itertools.product(range(count), repeat=n)))
    least = energies(every[((every == fixed) | (fixed < 0)).all(axis=1)]).min()
    found = least_energy(Subgraph(np.arange(n), a, b, weight), Chances(count, table), fixed, new_stop())
    assert found.lower_bound <= least <= found.energy <= 2 * found.lower_bound
    assert count > 2 or found.lower_bound == found.energy
    if least < np.inf:
        assert energies(found.labels[None]) == found.energy and (found.labels == fixed)[fixed >= 0].all()


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_no_label_can_gain_beside_itself_after_local_expansion(seed):
    rng, n, count = np.random.default_rng(seed), 12, 6
    a, b = rng.integers(n, size=(2, 20)).astype(np.int32)
    graph = Subgraph(np.arange(n), a, b, rng.choice([0.0, 1, 1, 2, 3], len(a)))
    costs = Chances(count, rng.integers(5, size=(n, count)).astype(float))
    start, free = rng.integers(count, size=n).astype(np.int32), rng.random(n) < 0.8
    labels = local_expansion(graph, costs, start, free, new_stop())
    energy = graph.energy(costs, labels)
    assert energy <= graph.energy(costs, start) and (labels == start)[~free].all()
    for node, beside in zip(np.r_[a, b], np.r_[b, a], strict=True):
        moved = np.where(free & (np.arange(n) == node), labels[beside], labels)
        assert graph.energy(costs, moved) >= energy


@pytest.mark.parametrize("form", ["integers", "probabilities"])
def test_many_labels_end_as_low_as_if_each_were_tried_everywhere(form, monkeypatch):
    centres = BALL.triangles_center
    true = (centres @ trimesh.creation.icosphere(1).vertices.T).argmax(axis=1)
    labels = noisy(true) if form == "integers" else np.eye(42)[noisy(true)] + 0.1
    weights = np.where(np.arange(len(BALL.edges_unique)) % 40, meshcut.load(BALL).edge_lengths, np.inf)
    result = refine_labels(BALL, labels, weights=weights, fixed=[0, 999])
    assert (result.labels == true).mean() > 0.95 and result.n_parts == 42
    monkeypatch.setattr("meshcut.solvers.multilabel._FEW", 42)
    everywhere = refine_labels(BALL, labels, weights=weights, fixed=[0, 999])
    assert result.energy_bound <= everywhere.energy == pytest.approx(result.energy, rel=0.002)


def test_minus_one_is_a_label_like_any_other():
    assert refine_labels(BALL, np.where(BALL.triangles_center[:, 2] > 0, 3, -1)).n_parts == 2


def test_a_result_of_another_mesh_is_refused():
    z = BALL.triangles_center[:, 2]
    other = BALL.vertices, BALL.faces[np.random.default_rng(0).permutation(len(z))]
    with pytest.raises(InputError, match="another mesh"):
        refine_labels(other, meshcut.min_cut(BALL, z < -0.5, z > 0.5))


@pytest.mark.filterwarnings("ignore::meshcut.MeshcutWarning")
def test_labels_that_fit_vertices_and_polygons_are_read_as_split_reads_them():
    """A cube and a pyramid with a vertex in common, which `load` doubles. There were 12 vertices and 12 polygons."""
    corners = np.vstack([np.indices((2, 2, 2)).reshape(3, -1).T, [[2, 2, 2], [3, 2, 2], [3, 3, 2], [2, 3, 2]]])
    cube = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
    pyramid = [[7, 9, 8], [7, 10, 9], [7, 11, 10], [7, 8, 11], [8, 9, 10], [8, 10, 11]]
    surface = meshcut.load((corners, cube + pyramid))
    assert (surface.n_faces, surface.n_vertices) == (18, 13)
    assert refine_labels(surface, np.arange(12)).on == meshcut.split(surface, np.arange(12)).seams.on == "vertices"


@pytest.mark.filterwarnings("ignore::meshcut.MeshcutWarning")
@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from(["faces", "vertices"]), st.integers(2, 3))
def test_the_documented_energy_is_least_on_a_mesh_with_a_hole_and_two_components(seed, on, count):
    rng, solid = np.random.default_rng(seed), trimesh.creation.uv_sphere(count=[3, 2]).convex_hull
    faces = np.vstack([solid.faces[1:], len(solid.vertices) + np.arange(3)])[-8:]
    used, faces = np.unique(faces, return_inverse=True)
    surface = meshcut.load((np.vstack([solid.vertices, 5 + np.eye(3)])[used], faces.reshape(-1, 3)), weld=False)
    sides = np.sort(np.stack([surface.faces, np.roll(surface.faces, 1, axis=1)], axis=2))
    owns = (sides[:, :, None] == surface.edges).all(axis=3).any(axis=1)
    if on == "vertices":
        owns = (surface.edges == np.arange(surface.n_vertices)[:, None, None]).any(axis=2)
    weights, smoothness = rng.integers(1, 4, len(surface.edges)), rng.choice([0, 0.5, 2])
    chances = rng.dirichlet(np.ones(count), len(owns))
    inner = np.flatnonzero(owns.sum(axis=0) == 2)
    a, b = np.nonzero(owns.T[inner])[1].reshape(-1, 2).T

    def energies(rows):
        lost = chances.max(axis=1) - chances[np.arange(len(owns)), rows]
        return lost @ (owns @ weights) + smoothness * (rows[:, a] != rows[:, b]) @ weights[inner]

    least = energies(np.indices([count] * len(owns)).reshape(len(owns), -1).T).min()
    result = refine_labels(surface, 3 * chances, weights=weights, smoothness=smoothness, on=on)
    assert result.energy == pytest.approx(energies(result.labels[None])[0], abs=1e-9)
    assert result.energy_bound - 1e-9 <= least <= result.energy + 1e-9 and result.lower_bound <= result.weight
    assert result.exact == (result.energy == result.energy_bound) and (result.exact or count > 2)
    assert sorted(result.borders.edge_indices) == inner[result.labels[a] != result.labels[b]].tolist()


@pytest.mark.parametrize("on", ["faces", "vertices"])
@pytest.mark.parametrize("form", ["integers", "one-hot", "unsure"])
def test_noise_goes_and_a_small_part_stays(on, form):
    points, pairs = (BALL.triangles_center, BALL.face_adjacency) if on == "faces" else (BALL.vertices, BALL.edges)
    values = np.array([-5, 0, 11, 47] if form == "integers" else range(4))
    true = values[np.where(points[:, 2] > 0.975, 3, np.digitize(points[:, 0], [-0.4, 0.4]))]
    labels = noisy(true)
    if form != "integers":
        labels = np.eye(4)[labels] + (form == "unsure") * 2
    kept = labels.copy()
    result = refine_labels(BALL, labels)
    assert result.on == on and (result.labels == true).mean() > 0.98 and pieces(pairs, result.labels) == 4
    assert (result.labels[true == values[3]] == values[3]).mean() > 0.7 and np.array_equal(labels, kept)


def test_noise_on_a_persons_labels():
    data = np.load(shared_file("teddy/162.npz", "parts"))
    mesh, true = trimesh.Trimesh(data["vertices"], data["faces"], process=False), data["labels"][0]
    result = refine_labels(mesh, noisy(true))
    assert (result.labels == true).mean() > 0.99 and result.energy < 1.01 * result.energy_bound
    assert pieces(mesh.face_adjacency, result.labels) == pieces(mesh.face_adjacency, true)


def test_fixed_labels_stay_and_no_smoothness_changes_nothing():
    labels = noisy(np.digitize(BALL.triangles_center[:, 0], [-0.4, 0.4]))
    fixed = np.arange(len(labels)) % 9 == 0
    assert (refine_labels(BALL, labels).labels != labels)[fixed].any()
    for form in (fixed, np.flatnonzero(fixed)):
        assert (refine_labels(BALL, labels, fixed=form).labels == labels)[fixed].all()
    assert np.array_equal(refine_labels(BALL, labels, smoothness=0, fixed=[]).labels, labels)


def test_a_fixed_vertex_speaks_for_those_stitched_to_it():
    soup = dressed_torus("texture")
    twins = np.flatnonzero((soup.vertices == soup.vertices[0]).all(axis=1))
    labels = np.zeros(len(soup.vertices), int)
    labels[twins[-1]] = 9
    assert np.flatnonzero(refine_labels(soup, labels, fixed=twins[-1]).labels == 9).tolist() == twins.tolist()
    with pytest.raises(InputError, match="stitched together"):
        refine_labels(soup, labels, fixed=twins)


def test_labels_by_polygon():
    corners = np.indices((2, 2, 2)).reshape(3, -1).T
    cube = corners, [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
    assert refine_labels(cube, np.arange(6), smoothness=0).labels.tolist() == np.repeat(np.arange(6), 2).tolist()


@pytest.mark.parametrize(
    ("labels", "options", "message"),
    [
        (np.zeros(7, int), {}, "7 rows.*48 faces or the 24 vertices"),
        (np.zeros(48, int), {"on": "vertices"}, "24 vertices"),
        (np.full((48, 2), np.nan), {}, "row 0 .* NaN"),
        (np.r_[np.zeros(47), np.nan], {}, "row 47 .* NaN"),
        (np.full((24, 3), -0.1), {}, "negative probability"),
        (np.full(48, 0.5), {}, "whole number"),
        (np.full(48, 2**40), {}, "32 bits"),
        (["a"] * 48, {}, "must be numbers"),
        (np.zeros((48, 2, 2)), {}, "shape"),
        (np.zeros(48), {"smoothness": -1}, "smoothness"),
        (np.zeros(48), {"smoothness": np.nan}, "smoothness"),
        (np.zeros(48), {"fixed": [48]}, "out of range"),
        (np.zeros(48), {"fixed": np.ones(5, bool)}, "mask over the 48 faces"),
        (np.arange(48), {"fixed": [0, 1], "weights": np.full(72, np.inf)}, "fixed to different"),
    ],
)
def test_bad_input(labels, options, message):
    with pytest.raises(InputError, match=message):
        refine_labels(shapes.torus(6, 4), labels, **options)


@pytest.mark.parametrize("on", ["faces", "vertices"])
def test_the_result_is_saved_drawn_and_split(on, tmp_path):
    surface = meshcut.load(trimesh.creation.icosphere(2))
    points = surface.vertices if on == "vertices" else surface.vertices[surface.faces].mean(axis=1)
    sectors = np.array([3, 40, 900])[np.digitize(np.arctan2(points[:, 1], points[:, 0]), [-1, 1])]
    result = refine_labels(surface, sectors, smoothness=0.5)
    assert result.n_parts == 3 and len(meshcut.cut_open(surface, result).parts) == 3
    for suffix in ("json", "ply", "png"):
        meshcut.save(tmp_path / f"a.{suffix}", surface, result)
    assert_same(meshcut.load_result(tmp_path / "a.json", surface), result)
    assert_same(pickle.loads(pickle.dumps(result)), result)


@pytest.mark.parametrize("source", ["labels.npy", "labels.txt", "chances.npy", "labelled.ply", None])
def test_the_command(source, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    labels = noisy((BALL.triangles_center[:, 0] > 0).astype(int))
    np.save("labels.npy", labels)
    np.savetxt("labels.txt", labels)
    np.save("chances.npy", np.eye(2)[labels])
    meshcut.save("labelled.ply", BALL, labels)
    given = ["--labels", source] if source else []
    assert main(["refine", "labelled.ply", *given, "--fixed", "0-9", "-o", "out.json", "--json"]) == 0
    expected = refine_labels("labelled.ply", labels, fixed=range(10))
    assert json.loads(capsys.readouterr().out)["energy"] == pytest.approx(expected.energy)
    assert np.array_equal(meshcut.load_result("out.json", "labelled.ply").labels, expected.labels)
    assert main(["refine", "labelled.ply", "--labels", "out.json", "--smoothness", "0", "-o", "again.json"]) == 0
    assert np.array_equal(meshcut.load_result("again.json", "labelled.ply").labels, expected.labels)

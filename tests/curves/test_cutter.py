"""`Cutter` and the proofs, with and without the first flow from potentials."""

import inspect
import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import meshcut
import oracles
import shapes
from conftest import ROOT, shared_surface
from meshcut import Cutter, verify
from meshcut.curves.certificates import proves
from meshcut.curves.tracing import cut_of
from meshcut.solvers.flow import maximum, network

pytestmark = pytest.mark.filterwarnings("ignore:the minimum cut is only a ring")
ON = pytest.mark.parametrize("on", ["faces", "vertices"])


@pytest.fixture(params=["push-relabel", "potentials"])
def start(request, monkeypatch):
    if request.param == "potentials":
        monkeypatch.setattr(maximum, "_LARGE", 0)
        monkeypatch.setattr(network, "PARALLEL", 0)


def check_flow(surface, cut, source, sink, weights):
    """The flow fits, is conserved, and brings the cut's weight to the sinks."""
    pairs = surface.edge_faces if cut.on == "faces" else surface.edges
    gain = np.zeros(len(cut.labels))
    np.add.at(gain, pairs[:, 1], cut.flow)
    np.add.at(gain, pairs[:, 0], -cut.flow)
    assert (np.abs(cut.flow) <= weights).all() and not cut.flow[(pairs < 0).any(axis=1)].any()
    assert gain[sink].sum() == pytest.approx(cut.weight, rel=1e-9)
    gain[source] = gain[sink] = 0
    assert np.abs(gain).max() <= 1e-12 * cut.weight
    assert verify(surface, cut, source, sink, weights=weights)


def check_changing_seeds(surface, weights, rng, on):
    size = surface.n_faces if on == "faces" else surface.n_vertices
    cutter, roles = Cutter(surface, on=on, weights=weights), np.zeros(size, int)
    for _ in range(5):
        roles[rng.integers(size, size=3)] = rng.integers(3, size=3)
        for role in (1, 2, 1):
            if role not in roles:
                roles[rng.choice(np.flatnonzero(roles != 3 - role) if 0 in roles else size)] = role
        source, sink = np.flatnonzero(roles == 1), np.flatnonzero(roles == 2)
        expected = oracles.max_flow(surface, weights, source, sink, on)
        if expected == np.inf:
            with pytest.raises(meshcut.InputError, match="weight inf"):
                cutter.cut(source, sink)
            continue
        cut = cutter.cut(source, sink, certify=True)
        fresh = meshcut.min_cut(surface, source, sink, on=on, weights=weights, certify=True)
        assert cut.weight == pytest.approx(expected, rel=1e-9, abs=0) and np.array_equal(cut.labels, fresh.labels)
        oracles.check_cut(surface, cut, weights)
        for each in (cut, fresh):
            check_flow(surface, each, source, sink, weights)


@ON
@settings(max_examples=25)
@given(shapes.weighted_surfaces(genus=2, holes=3, components=2, extra=30), st.sampled_from([0, 0, 0.15]))
def test_changing_seeds_give_fresh_cuts_with_proofs(start, on, case, forbidden):
    surface, weights, rng = case
    weights[rng.random(len(weights)) < forbidden] = np.inf
    check_changing_seeds(surface, weights, rng, on)


@ON
def test_graphs_with_loops_and_parallel_edges(start, on):
    rng, checked = np.random.default_rng(0), 0
    while checked < 15:
        n = rng.integers(3, 9)
        surface = meshcut.Surface.from_rotation_system(shapes.random_rotation(rng, n, n + rng.integers(9)))
        if surface.n_faces > 2:
            weights = shapes.random_weights(rng, len(surface.edges), ["real", "zeros"][checked % 2])
            check_changing_seeds(surface, weights, rng, on)
            checked += 1


def test_proofs_for_weights_of_very_different_sizes(start):
    rng = np.random.default_rng(1)
    for _ in range(20):
        surface = meshcut.load(shapes.random_mesh(rng, genus=1, extra=30))
        weights = rng.uniform(1, 2, len(surface.edges)) * 10.0 ** rng.choice(
            [-302, -200, -9, 0, 5, 90], len(surface.edges)
        )
        source, sink = rng.permutation(surface.n_faces)[:4].reshape(2, 2)
        check_flow(
            surface, meshcut.min_cut(surface, source, sink, weights=weights, certify=True), source, sink, weights
        )


@ON
@pytest.mark.parametrize("name", ["pizza.obj", "bunny.ply"])
def test_clicks_on_a_scan(name, on):
    surface, rng = shared_surface(name), np.random.default_rng(0)
    cutter = Cutter(surface, on=on)
    points = surface.vertices[surface.faces[rng.integers(surface.n_faces, size=4), 0]]
    reach = np.ptp(surface.vertices, axis=0).max()
    a, b, c, d = (
        meshcut.near(surface, p, r * reach, on=on) for p, r in zip(points, [0.1, 0.1, 0.01, 0.1], strict=True)
    )
    for source, sink in [(a, b), (np.r_[a, c], b), (a, np.r_[b, c]), (a, np.r_[b, d]), (a, b)]:
        sink = np.setdiff1d(sink, source)
        cut = cutter.cut(source, sink, certify=True)
        assert np.array_equal(cut.labels, meshcut.min_cut(surface, source, sink, on=on).labels)
        assert verify(surface, cut, source, sink)


def test_a_cutter_reuses_its_flow_and_survives_what_goes_wrong(monkeypatch):
    surface, weights = meshcut.load(shapes.torus()), np.ones(288)
    cutter, expected = Cutter(surface, weights=weights), meshcut.min_cut(surface, [0, 1], 50, weights="unit").labels
    weights[:] = 0
    cutter.cut(0, 50)
    with pytest.raises(meshcut.InputError, match="overlap"):
        cutter.cut(0, 0)
    with monkeypatch.context() as patch:
        patch.setattr(maximum, "FlowNetwork", None)
        assert np.array_equal(cutter.cut([0, 1], 50).labels, expected)
        patch.setattr(network, "_attach", None)  # which fails with the edges taken out
        with pytest.raises(TypeError):
            cutter.cut(7, 50)
    with ThreadPoolExecutor(3) as pool:
        cuts = list(pool.map(lambda source: cutter.cut(source, 50), [[0, 1], [9]] * 6))
    cuts.append(pickle.loads(pickle.dumps(cutter)).cut([0, 1], 50))
    assert all(np.array_equal(cut.labels, expected) for cut in cuts[::2])


@ON
@pytest.mark.parametrize("method", ["flow", "cover"])
def test_false_proofs_are_rejected(on, method):
    surface = meshcut.load(shapes.torus(24, 12))
    x = (surface.vertices[surface.faces].mean(axis=1) if on == "faces" else surface.vertices)[:, 0]
    source, sink = x < -0.8 * x.max(), x > 0.8 * x.max()
    cut = meshcut.min_cut(surface, source, sink, on=on, method=method, certify=True)
    assert verify(surface, cut, source, sink) and cut.method == method and not cut.flow.flags.writeable

    names = surface.numbering.face_id if on == "faces" else surface.numbering.vertex_id
    heavier = replace(cut_of(surface, sink[names], on, surface.lengths, "flow"), flow=cut.flow)
    assert heavier.weight > cut.weight
    over, ratio = cut.flow.copy(), heavier.weight / cut.weight
    over[cut.edge_indices[0]] *= 1 + 1e-9
    pairs = surface.edge_faces if on == "faces" else surface.edges
    from_nowhere = np.diff(heavier.labels[pairs]).ravel() * surface.edge_lengths
    for false in (
        heavier,
        replace(heavier, flow=ratio * cut.flow),
        replace(heavier, flow=from_nowhere),
        replace(heavier, weight=cut.weight),
        replace(cut, flow=over),
        replace(cut, flow=-cut.flow),
        replace(cut, flow=cut.flow * np.nan),
        replace(cut, weight=cut.weight / 2),
        replace(cut, labels=1 - cut.labels),
        replace(cut, edge_indices=heavier.edge_indices, edges=heavier.edges),
    ):
        assert verify(surface, false, source, sink) is False
    assert not verify(surface, cut, sink, source) and not verify(surface, cut, source, sink, weights="unit")
    assert not verify(surface, cut, source, np.argmax(sink))

    with pytest.raises(meshcut.InputError, match="certify=True"):
        verify(surface, meshcut.min_cut(surface, source, sink, on=on), source, sink)
    with pytest.raises(meshcut.InputError, match="another mesh"):
        verify(shapes.torus(), cut, 0, 1)


@settings(max_examples=20)
@given(shapes.weighted_surfaces(genus=1, holes=2, components=2))
def test_edge_faces_lie_left_and_right(case):
    surface = case[0]
    owner = {(f[i - 1], f[i]): k for k, f in enumerate(surface.faces.tolist()) for i in range(3)}
    expected = [[owner.get((u, v), -1), owner.get((v, u), -1)] for u, v in surface.edges.tolist()]
    assert surface.edge_faces.tolist() == expected and not surface.edge_faces.flags.writeable


def test_the_manual_prints_the_checker_that_runs():
    source = re.sub(r": \w+(?=[,)])| -> bool", "", inspect.getsource(proves))
    assert source in (ROOT / "docs" / "proofs.md").read_text()

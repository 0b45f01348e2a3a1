import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import meshcut
import shapes
from meshcut.kernels.stop import new_stop
from meshcut.solvers.flow import bucket_search, graph_of, minimum_cut, network, potentials, push_relabel
from meshcut.solvers.flow.rounding import first_rounding


@settings(max_examples=120)
@given(st.integers(0, 2**32), st.booleans())
def test_the_least_sink_side_of_any_graph(seed, directed):
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 25)
    a, b = (rng.random((2, rng.integers(0, 90))) ** 2 * n).astype(int)  # so that some nodes have many edges
    capacity = rng.integers(0, 4, (len(a), 2) if directed else len(a)).astype(float)
    source, sink = (np.arange(n) == node for node in rng.permutation(n)[:2])
    far = minimum_cut(graph_of(n, a, b), capacity, source, sink, new_stop())

    matrix, both = np.zeros((n, n), int), capacity if directed else np.stack([capacity] * 2, axis=1)
    np.add.at(matrix, (np.r_[a, b], np.r_[b, a]), both.T.ravel().astype(int))
    graph = nx.from_numpy_array(matrix, create_using=nx.DiGraph)
    flow = nx.maximum_flow(graph, source.argmax(), sink.argmax(), capacity="weight")[1]
    sent = np.array([[flow[u].get(v, 0) for v in range(n)] for u in range(n)])
    residual = nx.from_numpy_array(matrix - sent + sent.T > 0, create_using=nx.DiGraph)
    assert set(np.flatnonzero(far)) == nx.ancestors(residual, sink.argmax()) | {sink.argmax()}


def first_flow(surface, weights, source, sink):
    """What the potentials alone bring to the sinks, after checking that it is a flow."""
    embedding, capacity = surface.embedding, first_rounding(weights, 3, potentials=True)
    role = (network.SOURCE * source + network.SINK * sink)[surface.numbering.face_id].astype(np.uint8)
    left, right = embedding.shores.T
    flow = potentials.first_flow(embedding, capacity, role, np.flatnonzero(role[left] != role[right]))
    flow[role[left] & role[right] > 0] = 0
    gain = np.zeros(len(role), np.int64)
    np.add.at(gain, np.r_[right, left], np.r_[flow, -flow])
    assert not gain[role == network.FREE].any() and (np.abs(flow) <= weights * capacity.scale).all()
    return gain[role == network.SINK].sum() / capacity.scale


@pytest.mark.parametrize("mesh", [shapes.sphere(4), shapes.torus(90, 30, twist=7)], ids=["sphere", "torus"])
def test_potentials_find_most_of_the_flow_and_may_be_cut_short(mesh, monkeypatch):
    surface = meshcut.load(mesh)
    reach, weights = surface.vertices[:, 0].max(), surface.lengths
    seeds = shapes.ends(surface, 0, -0.8 * reach, 0.8 * reach)
    best = meshcut.min_cut(surface, *seeds, method="cover").weight
    assert 0.85 * best < first_flow(surface, weights, *seeds) <= best * (1 + 1e-12)
    for limits in [{"_OFFERS": 1, "_FINER": -8}, {"_BUCKETS": 200}]:
        with monkeypatch.context() as patch:
            for name, value in limits.items():
                patch.setattr(bucket_search, name, value)
            assert first_flow(surface, weights, *seeds) < 0.85 * best


def test_levels_start_again_before_they_overflow(monkeypatch):
    surface = meshcut.load(shapes.torus(30, 12))
    seeds = shapes.ends(surface, 0, -1.5, 1.5)
    expected = meshcut.min_cut(surface, *seeds).labels

    def nearly_full(n, degree):
        return push_relabel.new_residual(n, degree)._replace(top=np.array([2**32 - n - 9]))

    monkeypatch.setattr(network, "new_residual", nearly_full)
    assert np.array_equal(meshcut.min_cut(surface, *seeds).labels, expected)


def test_a_slit_does_not_wind_around_a_tube_of_slivers():
    surface = meshcut.load(shapes.torus(2000, 6, minor=1.5))
    seeds = shapes.ends(surface, 0, -0.4, 0.4)
    assert first_flow(surface, surface.lengths, *seeds) > 0.85 * meshcut.min_cut(surface, *seeds).weight

"""Contraction and the flows that finish it."""

import networkx as nx
import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st

import meshcut
import oracles
import shapes
from meshcut.kernels.progress import listening
from meshcut.kernels.stop import new_stop
from meshcut.solvers.flow import graph_of
from meshcut.solvers.global_cut import contraction
from meshcut.solvers.global_cut.contraction import EdgeList, lightest_cut
from meshcut.solvers.global_cut.local_flows import join_by_flows
from solver_checks import planted, stoer_wagner


@given(st.integers(0, 2**32), st.sampled_from(["real", "ties", "unit"]), st.integers(2, 5))
@settings(max_examples=60)
def test_contraction_on_regular_graphs_joined_by_a_few_edges(seed, kind, degree):
    rng = np.random.default_rng(seed)
    halves = [nx.circulant_graph(rng.integers(11, 20), range(1, degree)) for _ in range(2)]
    graph = nx.disjoint_union(*halves)
    sizes = [len(half) for half in halves]
    graph.add_edges_from((rng.integers(sizes[0]), sizes[0] + rng.integers(sizes[1])) for _ in range(2 * degree - 3))
    weights = shapes.random_weights(rng, len(graph.edges), kind)
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
    a, b = np.array(graph.edges, np.int32).T.copy()
    side, lower_bound = lightest_cut(len(graph), EdgeList(a, b, weights), new_stop())
    assert lower_bound is None
    assert weights[side[a] != side[b]].sum() == pytest.approx(stoer_wagner(graph))


@given(st.integers(0, 2**32), st.sampled_from([0, 0.01, 1, 12]), st.sampled_from([0.999, 1.001, 2, 1e9]))
@settings(max_examples=150)
def test_flows_find_the_minimum_or_leave_it_between_their_sets(seed, decades, slack):
    rng = np.random.default_rng(seed)
    graph = nx.connected_watts_strogatz_graph(int(rng.integers(5, 40)), 4, rng.random() / 4, seed=seed)
    weights = rng.integers(1, 3, len(graph.edges)) * 10 ** rng.uniform(-decades, decades, len(graph.edges))
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
    (a, b), expected = np.array(graph.edges).T, stoer_wagner(graph)
    budget = float(rng.choice([0, 10, 40, np.inf]))
    leader, side, bound = join_by_flows(graph_of(len(graph), a, b), weights, slack * expected, budget, new_stop())
    assert bound == (slack * expected if side is None else pytest.approx(weights[side[a] != side[b]].sum()))
    assert side is None or slack > 1
    if budget == np.inf and slack <= 2:
        assert not np.ptp(leader) and bound == pytest.approx(min(slack, 1) * expected, rel=1e-9, abs=0)
    joined = nx.Graph()
    for u, v, weight in zip(leader[a].tolist(), leader[b].tolist(), weights, strict=True):
        if u != v:
            joined.add_edge(u, v, weight=weight + joined.get_edge_data(u, v, {"weight": 0})["weight"])
    left = stoer_wagner(joined) if joined else np.inf
    assert min(bound, left) == pytest.approx(min(slack, 1) * expected, rel=1e-9, abs=0)


SLIVERS = {
    "cylinder": lambda: trimesh.creation.cylinder(1, 2, sections=300),
    "sphere": lambda: trimesh.creation.uv_sphere(count=[8, 150]),
    "washer": lambda: trimesh.creation.annulus(1, 2, 1, sections=200),
    "thin ring": lambda: trimesh.creation.torus(2, 0.02, major_sections=12, minor_sections=100),
    "spiral": lambda: shapes.torus(400, 6, twist=2),
}


@pytest.mark.parametrize("name", SLIVERS)
def test_slivers_are_merged_without_raising_the_budget_far(name, monkeypatch):
    surface, budgets = meshcut.load(SLIVERS[name]()), []
    monkeypatch.setattr(contraction, "join_by_flows", lambda *args: budgets.append(args[3]) or join_by_flows(*args))
    cut = meshcut.global_min_cut(surface)
    oracles.check_cut(surface, cut, surface.edge_lengths)
    assert (cut.method, cut.exact) == ("contraction", True)
    assert cut.weight == pytest.approx(meshcut.global_min_cut(surface, method="cover").weight, rel=1e-10)
    assert 0 < len(budgets) <= 2


@pytest.mark.parametrize(("n", "m"), [(400, 6), (6, 400)])
def test_rings_of_slivers_take_few_rounds(n, m):
    surface, rounds = meshcut.load(shapes.torus(n, m)), []
    with listening(lambda *_: rounds.append(1)):
        cut = meshcut.global_min_cut(surface)
    oracles.check_cut(surface, cut, surface.edge_lengths)
    assert cut.weight == pytest.approx(meshcut.global_min_cut(surface, method="cover").weight)
    assert len(rounds) < 10


def test_a_stopped_contraction_returns_a_cut_and_a_bound():
    surface, weights, ring, _ = planted("band")
    a, b = surface.embedding.shores.T.copy()
    side, lower_bound = lightest_cut(surface.n_faces, EdgeList(a, b, weights), new_stop() + 1)
    assert lower_bound <= weights[ring].sum() < weights[side[a] != side[b]].sum()

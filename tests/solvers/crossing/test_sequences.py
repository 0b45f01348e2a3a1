"""The crossing sequences of section 4."""

import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import meshcut
import oracles
import shapes
from conftest import REFERENCE, shared_surface
from meshcut.kernels.arrays import odd_mask
from meshcut.kernels.stop import new_stop
from meshcut.solvers.cover import one_class
from meshcut.solvers.crossing import sequences
from meshcut.solvers.crossing.annulus import shortest_around
from meshcut.solvers.crossing.triangulations import crossing_vectors
from solver_checks import KINDS, check_class, random_cycle, weights_of

pytestmark = pytest.mark.filterwarnings("ignore:the cycle bounds")

UP_TO_BETTI_3 = [(0, 2), (0, 3), (0, 4), (1, 0), (1, 1), (1, 2)]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("genus", "holes"), UP_TO_BETTI_3)
def test_crossing_is_exact_up_to_betti_3(genus, holes, kind):
    rng = np.random.default_rng([genus, holes, KINDS.index(kind)])
    for _ in range(6):
        surface = meshcut.load(shapes.random_mesh(rng, genus, holes, rng.integers(15)))
        check_class(surface, weights_of(rng, len(surface.edges), kind), random_cycle(surface, rng), "crossing")


@given(shapes.weighted_surfaces(genus=1, holes=2), st.sampled_from(["faces", "vertices"]))
@pytest.mark.filterwarnings("ignore:the minimum cut is only a ring")
def test_crossing_cuts_match_a_maximum_flow(case, on):
    surface, weights, rng = case
    source, sink = rng.choice(surface.n_faces if on == "faces" else surface.n_vertices, 2, replace=False)
    cut = meshcut.min_cut(surface, source, sink, on=on, weights=weights, method="crossing")
    oracles.check_cut(surface, cut, weights)
    assert (cut.labels[source], cut.labels[sink], cut.exact) == (0, 1, True)
    assert cut.weight == pytest.approx(oracles.max_flow(surface, weights, [source], [sink], on))


@pytest.mark.parametrize("twist", [0, 5, 11])
def test_crossing_on_a_twisted_torus_needs_no_cover(twist, monkeypatch):
    surface = meshcut.load(shapes.torus(4, 24, twist=twist))
    classes = meshcut.homology_classes(surface, weights="unit")
    monkeypatch.delattr(one_class, "lightest_subgraph")
    monkeypatch.delattr(one_class.Cover, "__init__")
    monkeypatch.setattr(sequences._SequenceSearch, "tighten", lambda self: None)  # leave it all to the enumeration
    for best in classes:
        ragged = best.edge_mask ^ surface.embedding.boundary_of(np.arange(surface.n_faces) % 3 == 0)
        assert meshcut.min_homologous(surface, ragged, weights="unit", method="crossing").weight == best.weight


@pytest.mark.parametrize("name", ["torus.obj", "rocker-arm.obj"])
def test_crossing_finds_the_ends_cut_of_a_real_torus(name):
    surface, row = shared_surface(name), REFERENCE[name]["ends"]
    cut = meshcut.min_cut(surface, *shapes.ends(surface, row["axis"], row["below"], row["above"]), method="crossing")
    assert cut.exact
    assert cut.weight == pytest.approx(row["min_cut"], rel=1e-6)


def test_crossing_goes_beyond_betti_3_with_a_time_limit():
    rng = np.random.default_rng(0)
    surface = meshcut.load(shapes.random_mesh(rng, genus=2))
    weights, cycle = weights_of(rng, len(surface.edges), "ties"), random_cycle(surface, rng)
    with pytest.raises(meshcut.LimitError, match=r"β = 4.*'cover'"):
        meshcut.min_homologous(surface, cycle, weights=weights, method="crossing")
    check_class(surface, weights, cycle, "crossing", time_limit=600)


def test_crossing_vectors_are_all_those_of_the_class_within_the_bound():
    listed = [tuple(vector) for vector in crossing_vectors(np.array([True, False, True]))]
    assert sorted(listed) == list(itertools.product([1, 3, 5], [0, 2, 4, 6], [1, 3, 5]))
    assert list(map(sum, listed)) == sorted(map(sum, listed))


@given(st.integers(0, 2**32), st.sampled_from(["real", "zeros", "unit", "forbidden"]))
def test_reif_matches_a_search_from_every_pair(seed, kind):
    rng = np.random.default_rng(seed)
    node = np.arange(17 * 6).reshape(17, 6)
    steps = [(node[:-1], node[1:]), (node[:, :-1], node[:, 1:]), (node[:-1, :-1], node[1:, 1:])]
    ends = np.concatenate([np.stack(step, axis=-1).reshape(-1, 2) for step in steps])
    weights, pairs = weights_of(rng, len(ends), kind) ** 3, node[:, [0, -1]]
    graph = nx.Graph([(*edge, {"weight": weight}) for edge, weight in zip(ends, weights, strict=True)])
    expected = min(nx.bidirectional_dijkstra(graph, a, b)[0] for a, b in pairs)
    path = shortest_around(node.size, ends, weights, pairs, np.inf, new_stop())
    assert weights[path].sum() == pytest.approx(expected)
    assert np.flatnonzero(odd_mask(ends[path], node.size)).tolist() in pairs.tolist()

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import meshcut
import shapes
from limbs import limb, perimeter
from meshcut.curves import classes
from meshcut.curves.picked import girth, shortest_path, tighten
from meshcut.kernels.stop import new_stop
from surgery_checks import quietly

pytestmark = pytest.mark.filterwarnings("error::meshcut.MeshcutWarning")


def waisted(**options):
    """Rings 0.2 apart, the narrowest of radius 1 at z = 3."""
    return meshcut.load(limb(lambda z: 1 + 0.1 * abs(z - 3), 8, **options))


def wobbly(surface, ring):
    return shortest_path(surface, [32 * ring, 32 * (ring + 2) + 11, 32 * (ring - 1) + 21], closed=True)


def heights(surface, curves):
    return surface.vertices[curves.edges, 2]


def distances(surface, curves):
    graph = nx.Graph()
    graph.add_weighted_edges_from(zip(*surface.edges.T.tolist(), surface.edge_lengths, strict=True))
    found = nx.multi_source_dijkstra_path_length(graph, set(curves.edges.ravel().tolist()))
    return np.array([found.get(v, np.inf) for v in range(surface.n_vertices)])


@pytest.mark.parametrize("caps", [True, False])
def test_a_loop_around_a_limb_finds_the_waist(caps):
    surface = waisted(caps=caps)
    cut = tighten(surface, wobbly(surface, 18))
    assert isinstance(cut, meshcut.Cut) and cut.exact and cut.weight == pytest.approx(perimeter())
    assert np.array_equal(cut.labels, surface.vertices[surface.faces, 2].mean(axis=1) < 3)  # the smaller side


def test_every_form_of_a_loop():
    surface = waisted()
    loop = wobbly(surface, 18)
    points = surface.vertices[loop.loops[0][::7]]
    for form in (loop.loops[0], loop.edges, loop.edge_mask, points, points.tolist(), girth(surface, 18 * 32)):
        assert np.allclose(heights(surface, tighten(surface, form)), 3)


def test_a_cut_keeps_its_labels_and_a_tight_loop_its_place():
    tube = meshcut.load(limb(np.ones_like, 8))
    z = tube.vertices[tube.faces, 2].mean(axis=1)
    for source in (z < 3, z > 3):
        cut = meshcut.min_cut(tube, source, ~source)
        assert np.array_equal(tighten(tube, cut).labels, cut.labels)
    ring = meshcut.load(shapes.torus())
    assert set(tighten(ring, 40 + np.arange(8)).loops[0]) == set(range(40, 48))


def test_it_moves_as_far_as_it_may():
    surface = waisted()
    for within, z in ((0, 5), (0.5, 4.6), (1.3, 3.8), (2.9, 3)):
        assert np.allclose(heights(surface, tighten(surface, 32 * 25 + np.arange(32), within=within)), z)


def test_a_loop_does_not_slide_off_a_tip():
    cone, loop = meshcut.load(limb(lambda z: 2.01 - z, 2)), 32 * 20 + np.arange(32)
    assert 1.3 < heights(cone, tighten(cone, loop)).mean() <= 1.5
    for within in (1.5, np.inf):
        with pytest.warns(meshcut.MeshcutWarning, match="could shrink to nothing"):
            held = tighten(cone, loop, within=within)
        assert not held.exact and 1.3 < heights(cone, held).mean() <= 1.5


def test_curls_beside_the_loop_vanish():
    surface = waisted()
    curl = shortest_path(surface, [32 * 23, 32 * 23 + 2, 32 * 25 + 1], closed=True)
    for within in (None, 1):
        cut = tighten(surface, wobbly(surface, 17).edge_mask ^ curl.edge_mask, within=within)
        assert cut.weight == pytest.approx(perimeter())


def test_weights_draw_it_to_a_ridge():
    surface = meshcut.load(limb(lambda z: 1 + 0.5 * np.maximum(0.4 - abs(z - 4), 0), 8))
    assert np.allclose(heights(surface, tighten(surface, wobbly(surface, 18), weights="convexity")), 4)


@settings(max_examples=40)
@given(shapes.weighted_surfaces(components=2, extra=12))
def test_any_loop_gets_no_heavier_and_stays_within_reach(case):
    surface, weights, rng = case
    own = np.unique(surface.faces[surface.face_components == 0])
    loop = shortest_path(surface, rng.permutation(own)[:3], closed=True, weights=weights)
    within = rng.choice([0, 1, 3, np.inf])
    found = quietly(tighten, surface, loop, within=within, weights=weights)
    assert found.weight == pytest.approx(weights[found.edge_mask].sum()) and found.weight <= loop.weight + 1e-9
    assert (distances(surface, loop)[found.edges] <= within + 1e-9).all()
    if isinstance(found, meshcut.Cut):
        assert set(found.labels) == {0, 1}
    else:
        assert meshcut.is_homologous(surface, found, loop)


@pytest.mark.parametrize("seed", range(4))
def test_the_cut_is_the_minimum_of_its_band(seed):
    surface, rng = meshcut.load(shapes.sphere(2)), np.random.default_rng(seed)
    weights, side = rng.integers(0, 4, len(surface.edges)), surface.vertices[surface.faces, seed % 3].mean(axis=1) > 0.1
    rough = meshcut.min_cut(surface, ~side, side)
    fixed = distances(surface, rough)[surface.faces].max(axis=1) > 0.7
    node, graph = np.where(fixed, -1 - side, np.arange(len(side))), nx.Graph()
    faces_at = {}
    for face, corners in enumerate(surface.faces.tolist()):
        for k in range(3):
            faces_at.setdefault(frozenset((corners[k - 1], corners[k])), []).append(node[face])
    for pair, weight in zip(surface.edges.tolist(), weights, strict=True):
        a, b = faces_at[frozenset(pair)]
        graph.add_edge(a, b, capacity=weight + graph.get_edge_data(a, b, {"capacity": 0})["capacity"])
    assert tighten(surface, rough, within=0.7, weights=weights).weight == nx.minimum_cut_value(graph, -1, -2)


def test_a_loop_around_a_handle_goes_by_its_class():
    surface = meshcut.load(shapes.torus(24, 12))
    outer, radius = 12 * np.arange(24), lambda curves: np.linalg.norm(curves.polylines[0][:, :2], axis=1)
    free, near = tighten(surface, outer), tighten(surface, outer, within=0.8)
    assert type(free) is type(near) is meshcut.Curves and free.exact and near.exact
    assert np.allclose(radius(free), 1.3) and np.allclose(radius(near), 2 + 0.7 * np.cos(np.pi / 3))


def test_min_homologous_points_here():
    surface = waisted()
    for connected in (False, True):
        with pytest.warns(meshcut.MeshcutWarning, match="meshcut.tighten"):
            assert meshcut.min_homologous(surface, wobbly(surface, 18), connected=connected).weight == 0


def test_what_cannot_be_tightened():
    surface = waisted()
    loop, path = wobbly(surface, 18), shortest_path(surface, [0, 200])
    for form, options, cause in (
        (path, {}, "not closed"),
        (meshcut.straighten(surface, path), {}, "not closed"),
        ([], {}, "empty"),
        ([0, 100, 200], {}, "shortest_path"),
        ([(0, 0, 0), (0, 0, np.nan), (1, 1, 1)], {}, "finite"),
        (surface.vertices[[0, 9]], {}, "third"),
        (loop, {"within": -1}, "within"),
        (loop, {"within": np.nan}, "within"),
        (loop, {"weights": np.full(len(surface.edges), np.inf)}, "weight inf"),
    ):
        with pytest.raises(meshcut.InputError, match=cause):
            tighten(surface, form, **options)


def test_a_search_that_runs_out_of_time_says_so(monkeypatch):
    surface = meshcut.load(shapes.two_tori())
    rough = np.logical_xor.reduce([loop.edge_mask for loop in meshcut.homology_basis(surface)])
    monkeypatch.setattr(classes, "run_stoppable", lambda solver, seconds: solver(new_stop() + (seconds == 0)))
    best, hurried = tighten(surface, rough), tighten(surface, rough, time_limit=0)
    assert best.exact and not hurried.exact and hurried.lower_bound <= best.weight <= hurried.weight
    assert meshcut.is_homologous(surface, hurried, rough)

    monkeypatch.setattr(classes, "_PATIENCE", 0)
    with pytest.warns(meshcut.MeshcutWarning, match="time_limit"):
        tighten(surface, rough)
    with pytest.raises(meshcut.InputError, match="time_limit"):
        tighten(surface, rough, time_limit=-1)


@pytest.mark.parametrize("form", ["vertices", "pairs", "points"])
def test_it_warns_when_it_changes_the_homotopy_class(form):
    surface, k = meshcut.load(shapes.torus(12, 12)), np.arange(12)
    twisted = np.stack([k * 12 + 2 * k % 12, (k + 1) % 12 * 12 + (2 * k + 1) % 12], axis=1).ravel()

    def given(walk):
        return {"vertices": walk, "pairs": np.c_[walk, np.roll(walk, 1)], "points": surface.vertices[walk]}[form]

    with pytest.warns(meshcut.MeshcutWarning, match="not homotopic"):
        tight = tighten(surface, given(twisted))
    for ring in (k * 12, k[::-1] * 12):  # no warning, whichever way it runs
        assert tighten(surface, given(ring)).weight == pytest.approx(tight.weight)

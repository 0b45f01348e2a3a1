"""Surfaces of graphs and whole polygons, and the dual."""

import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import meshcut
import shapes
from meshcut import InputError, Surface, TopologyError


def quad_torus(n=8):
    vertices, faces = shapes.torus(n, n)
    return vertices, np.column_stack([faces[: n * n], faces[n * n :, 2]])


@settings(max_examples=25)
@given(st.integers(0, 2**32))
def test_a_planar_multigraph_has_the_cuts_of_networkx(seed):
    rng = np.random.default_rng(seed)
    graph = nx.MultiGraph()
    graph.add_node("alone")
    for u, v in nx.triangular_lattice_graph(3, 5).edges:
        for _ in range(rng.integers(3)):
            graph.add_edge(u, v if rng.random() < 0.9 else u, cost=int(rng.integers(5)))
    surface = Surface.from_networkx(graph, weight="cost")
    assert surface.genus == 0 and surface.nodes == tuple(graph)
    named = [
        ({surface.nodes[u], surface.nodes[v]}, w) for (u, v), w in zip(surface.edges, surface.edge_lengths, strict=True)
    ]
    assert named == [({u, v}, w) for u, v, w in graph.edges(data="cost")]

    merged = nx.Graph()
    for u, v, cost in graph.edges(data="cost"):
        merged.add_edge(u, v, capacity=cost + merged.get_edge_data(u, v, {}).get("capacity", 0))
    cut = meshcut.min_cut(surface, 1, surface.n_vertices - 1, on="vertices")
    assert cut.weight == nx.minimum_cut_value(merged, surface.nodes[1], surface.nodes[-1]) and cut.labels[0] == -1


@pytest.mark.parametrize("make", [Surface.from_networkx, Surface.from_rotation_system])
def test_a_planar_embedding_keeps_its_faces_and_weights(make):
    embedding = nx.PlanarEmbedding()
    embedding.set_data({"a": ["b", "d", "c"], "b": ["c", "a"], "c": ["a", "b"], "d": ["a"]})
    embedding["c"]["b"]["weight"] = 7
    surface = make(embedding)
    ours = [[surface.nodes[v] for v in face] for face in surface.faces]
    for face in ours:  # networkx has a half-edge's face on its right
        assert embedding.traverse_face(face[1], face[0]) == np.roll(face[::-1], 2).tolist()
    assert sorted(map(len, ours)) == [3, 5] and sorted(surface.edge_lengths) == [1, 1, 1, 7]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Surface.from_networkx(nx.complete_graph(5)), "not planar.*from_rotation_system"),
        (lambda: Surface.from_networkx(nx.DiGraph([(0, 1)])), "to_undirected"),
        (lambda: Surface.from_networkx(nx.empty_graph(3)), "no edges"),
        (lambda: Surface.from_networkx([[1], [0]]), "not a networkx graph"),
        (lambda: Surface.from_networkx(nx.Graph([("a", "b", {"weight": -1})])), r"\('a', 'b'\) has weight -1"),
        (lambda: Surface.from_networkx(nx.Graph([(0, 1, {"weight": "2"})])), "has weight '2'"),
        (lambda: Surface.from_networkx(nx.path_graph(2), weight=lambda *_: np.nan), "has weight nan"),
        (lambda: Surface.from_rotation_system(nx.path_graph(3)), "from_networkx"),
        (lambda: meshcut.shortest_cycle(nx.path_graph(3)), "from_networkx"),
        (lambda: Surface.from_polygons([]), "no polygons"),
        (lambda: Surface.from_polygons([[0, 1, 2], [0, 1]]), "face 1 has 2 corners"),
        (lambda: Surface.from_polygons([[0, 1, 1, 2]]), "polygon 0 lists vertex 1 twice"),
        (lambda: Surface.from_polygons([[0, 1, 3]], np.eye(3)), "face 0 has vertex index 3"),
        (lambda: Surface.from_polygons([[0, 1, 2]], np.zeros((3, 4))), r"\(V, 2\) or \(V, 3\)"),
        (lambda: Surface.from_polygons([[0, 1, 2], [1, 0, 3], [0, 1, 4, 5]]), "0 and 1 lies on polygons 0, 1, 2"),
        (lambda: Surface.from_polygons([[0, 1, 2], [2, 3, 4]], np.eye(5, 2)), "at vertex 2 form 2 fans"),
    ],
)
def test_bad_graphs_and_polygons_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_moebius_band_is_refused_and_windings_are_mended():
    with pytest.raises(TopologyError, match=r"not orientable: polygons \d and \d .* vertices \d and \d"):
        Surface.from_polygons([[0, 1, 3, 2], [2, 3, 5, 4], [4, 5, 0, 1]])
    _, quads = quad_torus()
    quads[[5, 9]] = quads[[5, 9], ::-1]
    with pytest.warns(meshcut.MeshcutWarning, match="2 of the polygons .* first polygon 5"):
        assert Surface.from_polygons(quads).genus == 1


def test_polygons_stay_whole_and_keep_their_indices():
    corners = np.array([[9, 9], [0, 0], [3, 0], [3, 4], [0, 4], [6, 0]])
    surface = Surface.from_polygons([[1, 2, 3, 4], [2, 5, 3]], corners)
    assert [sorted(face) for face in surface.faces] == [[1, 2, 3, 4], [2, 3, 5]] and len(surface.boundaries[0]) == 5
    assert np.array_equal(surface.vertices[:, :2], corners) and sorted(surface.edge_lengths) == [3, 3, 3, 4, 4, 5]
    cut = meshcut.min_cut(surface, 0, 1)
    assert (cut.length, cut.edges.tolist(), cut.labels.tolist()) == (4, [[2, 3]], [0, 1])
    assert meshcut.shortest_path(surface, [1, (3.1, 4, 0)]).weight == 7
    with pytest.raises(InputError, match="needs triangles"):
        meshcut.cut_open(surface, cut)
    assert meshcut.cut_open(Surface.from_polygons(*shapes.torus()[::-1]), np.arange(8)).surface.genus == 0


def test_results_on_polygons_are_shown():
    surface = Surface.from_polygons(
        [[0, 1, 2, 3], [1, 4, 5, 6, 2]], [(0, 0), (2, 0), (2, 2), (0, 2), (4, 0), (3, 1), (4, 2)]
    )
    view = meshcut.show(surface, meshcut.min_cut(surface, 0, 1), explode=0.1, legend=False, size=(200, 120))
    pixels = np.asarray(view.to_image().convert("RGB")).reshape(-1, 3)
    counts = np.sort(np.unique(pixels, axis=0, return_counts=True)[1])
    assert counts[-3] > 1000 and view._figure.mesh.face_id.tolist() == [0, 0, 1, 1, 1]  # paper, and two sides
    assert "text/html" in meshcut.show(surface, [3], on="vertices")._repr_mimebundle_()
    with pytest.raises(InputError, match="coordinates"):
        meshcut.show(surface.dual)


@pytest.mark.parametrize("kind", ["graph", "polygons", "dual"])
def test_they_survive_pickling_and_their_results_are_saved(kind, tmp_path):
    polygons = Surface.from_polygons(*quad_torus()[::-1])
    graph = Surface.from_networkx(nx.cycle_graph("abcd"), weight=lambda u, v, _: ord(u))
    surface = {"graph": graph, "polygons": polygons, "dual": polygons.dual}[kind]
    copy = pickle.loads(pickle.dumps(surface))
    for name in ("nodes", "vertices", "edges", "edge_lengths"):
        assert np.array_equal(getattr(copy, name), getattr(surface, name))
    cut = meshcut.min_cut(surface, 0, 2, on="vertices")
    meshcut.save(tmp_path / "cut.json", surface, cut)
    assert np.array_equal(meshcut.load_result(tmp_path / "cut.json", copy).labels, cut.labels)


@pytest.mark.filterwarnings("ignore::meshcut.MeshcutWarning")
@settings(max_examples=25)
@given(shapes.weighted_surfaces(components=2))
def test_the_dual_swaps_faces_and_vertices(drawn):
    surface, weights, _ = drawn
    dual, inner = surface.dual, (surface.edge_faces >= 0).all(axis=1)
    assert (dual.n_vertices, dual.n_faces) == (surface.n_faces + surface.n_boundaries, surface.n_vertices)
    assert (dual.genus, dual.n_boundaries) == (surface.genus, 0)
    assert np.array_equal(dual.edges[inner], np.sort(surface.edge_faces[inner]))
    assert np.array_equal(np.sort(dual.edge_faces), surface.edges) and np.array_equal(dual.dual.edges, surface.edges)
    for hole, rim in enumerate(surface.boundaries, surface.n_faces):
        assert set(surface.edges[(dual.edges == hole).any(axis=1)].ravel()) == set(rim)
    for vertex, around in enumerate(dual.faces):
        assert set(around[around < surface.n_faces]) == set(np.flatnonzero((surface.faces == vertex).any(axis=1)))
    for costs in (weights, "length"):
        ours, theirs = (
            meshcut.min_cut(dual, 0, 1, weights=costs),
            meshcut.min_cut(surface, 0, 1, weights=costs, on="vertices"),
        )
        assert ours.weight == pytest.approx(theirs.weight)


@pytest.mark.filterwarnings("ignore::meshcut.MeshcutWarning")
def test_every_function_without_coordinates_takes_the_dual_of_a_repaired_mesh():
    vertices, faces = shapes.torus(6, 6)
    dual = meshcut.load((np.vstack([vertices, [9, 9, 9]]), np.vstack([[0, 0, 1], faces[1:]]))).dual
    assert len(dual.faces[36]) == 0 and 0 not in dual.edges
    loop, cut = meshcut.shortest_cycle(dual), meshcut.min_cut(dual, range(6), range(18, 24), certify=True)
    assert cut.labels[36] == -1 and meshcut.verify(dual, cut, range(6), range(18, 24))
    assert meshcut.Cutter(dual).cut(range(6), range(18, 24)).weight == pytest.approx(cut.weight)
    assert meshcut.global_min_cut(dual, weights="unit").weight == 6
    assert meshcut.homology_classes(dual)[0].weight == pytest.approx(meshcut.min_homologous(dual, loop).weight)
    assert meshcut.homotopy_basis(dual, loop.loops[0][0])[0].weight == pytest.approx(loop.weight)
    assert not meshcut.is_contractible(dual, loop) and meshcut.is_contractible(dual, dual.faces[7])
    assert meshcut.shortest_path(dual, dual.edges[5], weights="unit").weight == 1
    assert meshcut.signatures(dual).shape == (108, 2) and meshcut.face_width(dual) == 6

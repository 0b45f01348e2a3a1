"""Curves across faces on random meshes: against a plain search over chords, and under splits of the faces."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import meshcut
import shapes
from chord_oracle import ChordGraph, face_sides, weight_of

SEEDS = st.integers(0, 2**32)
KINDS = st.sampled_from(["length", "inf", "real", "zeros"])


@pytest.fixture(autouse=True)
def _seeds_of_one_face_are_meant():
    warnings.filterwarnings("ignore", "the minimum cut is only a ring")


def weights_of(surface, rng, kind):
    lengths, chance = surface.edge_lengths, rng.random(len(surface.edges))
    rates = {"length": 1, "inf": np.where(chance < 0.06, np.inf, 1), "real": 1 + 3 * chance, "zeros": chance > 0.2}
    return lengths * rates[kind]


def checked(function, surface, *arguments, weights, bound, closed=(), **options):
    """The smooth result, which is real, no heavier than along edges, and near a bound. None if there is none."""
    try:
        along = function(surface, *arguments, weights=weights, **options)
    except meshcut.InputError:
        assert bound == np.inf
        return None
    found = function(surface, *arguments, weights=weights, smooth=True, **options)
    assert found.weight == pytest.approx(weight_of(surface, found, weights, closed), rel=1e-6, abs=1e-9)
    assert found.lower_bound <= found.weight <= min(along.weight * (1 + 1e-9), 1.005 * bound + 1e-9)
    return found


@settings(max_examples=12)
@given(SEEDS, KINDS, st.integers(0, 2))
def test_a_path_is_as_light_as_the_plain_search(seed, kind, holes):
    rng = np.random.default_rng(seed)
    surface = meshcut.load(shapes.random_mesh(rng, 1, holes, 6))
    weights, ends = weights_of(surface, rng, kind), rng.choice(surface.n_vertices, 2, replace=False).tolist()
    path = checked(
        meshcut.shortest_path, surface, ends, weights=weights, bound=ChordGraph(surface, weights).path(*ends)
    )
    assert path is None or np.array_equal(path.polylines[0][[0, -1]], surface.vertices[ends])


@settings(max_examples=6)
@given(SEEDS, KINDS, st.sampled_from([(1, 0), (0, 3), (1, 1)]))
def test_loops_are_as_light_as_the_plain_search(seed, kind, topology):
    rng = np.random.default_rng(seed)
    surface = meshcut.load(shapes.random_mesh(rng, *topology, 4))
    weights, classes = weights_of(surface, rng, kind), meshcut.signatures(surface) @ [1, 2]
    graph = ChordGraph(surface, weights, classes, k=4)
    walks, sums = graph.walks(), graph.sums()
    checked(meshcut.shortest_cycle, surface, kind="noncontractible", weights=weights, bound=walks[1:].min())
    first, second = meshcut.homology_basis(surface)
    cycle = first.edge_mask ^ second.edge_mask
    wanted = np.bitwise_xor.reduce(classes[cycle])
    for connected, bound in ((False, sums[wanted]), (True, walks[wanted])):
        found = checked(meshcut.min_homologous, surface, cycle, connected=connected, weights=weights, bound=bound)
        assert found is None or meshcut.is_homologous(surface, found, cycle)
    if np.isfinite(walks).all():
        basis = meshcut.homology_basis(surface, weights=weights, smooth=True)
        assert sum(loop.weight for loop in basis) <= 1.005 * np.sort(walks[1:])[:2].sum() + 1e-9
        assert len({np.bitwise_xor.reduce(classes[loop.edge_mask]) for loop in basis} - {0}) == 2


@settings(max_examples=10)
@given(SEEDS, KINDS)
def test_a_cut_is_as_light_as_the_plain_search(seed, kind):
    """On a sphere, a cut between two faces is a loop that crosses a row of faces between them oddly often."""
    rng = np.random.default_rng(seed)
    surface = meshcut.load(shapes.random_mesh(rng, 0, 0, 10))
    weights, seeds = weights_of(surface, rng, kind), rng.choice(surface.n_faces, 2, replace=False).tolist()
    crossed = meshcut.shortest_path(surface.dual, seeds, weights="unit").edge_mask
    assert crossed[face_sides(surface)[seeds]].sum() >= 2
    bound = ChordGraph(surface, weights, crossed.astype(int), seeds).walks()[1]
    cut = checked(meshcut.min_cut, surface, *seeds, weights=weights, bound=bound, closed=seeds)
    assert cut is None or cut.labels[seeds].tolist() == [0, 1]


def split_faces(mesh, rng):
    """The same shape with a new vertex in half of the faces, and the old face of each face."""
    vertices, faces = mesh
    chosen = np.flatnonzero(rng.random(len(faces)) < 0.5)
    shares = rng.dirichlet([0.5] * 3, len(chosen))
    new = len(vertices) + np.arange(len(chosen))
    kept = np.setdiff1d(np.arange(len(faces)), chosen)
    pieces = [np.c_[faces[chosen, i - 1], faces[chosen, i], new] for i in range(3)]
    points = np.vstack([vertices, np.einsum("nk,nkx->nx", shares, vertices[faces[chosen]])])
    return (points, np.vstack([faces[kept], *pieces])), np.concatenate([kept, chosen, chosen, chosen])


@settings(max_examples=10)
@given(SEEDS, st.integers(0, 2), st.integers(0, 2), st.booleans())
def test_splitting_faces_leaves_every_length_alone(seed, genus, holes, with_another):
    rng = np.random.default_rng(seed)
    mesh = shapes.random_mesh(rng, genus, holes, 8)
    source, sink = rng.choice(len(mesh[1]), 2, replace=False)
    picks = [rng.dirichlet([1] * 3) @ mesh[0][mesh[1][face]] for face in (source, sink)]
    if with_another:
        vertices, faces = shapes.torus(5, 4)
        mesh = shapes.together(mesh, (vertices + 20, faces))

    def lengths(mesh, parent):
        surface = meshcut.load(mesh)
        cut = meshcut.min_cut(surface, parent == source, parent == sink, smooth=True)
        assert not cut.labels[parent == source].any() and cut.labels[parent == sink].all()
        found = [cut, meshcut.shortest_path(surface, picks, smooth=True), *meshcut.homology_basis(surface, smooth=True)]
        return [curves.length for curves in found]

    assert lengths(*split_faces(mesh, rng)) == pytest.approx(lengths(mesh, np.arange(len(mesh[1]))), rel=0.002)

"""Homotopy, against words whose answer is known and against searches in covering spaces."""

import heapq
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import meshcut
import oracles
import shapes
from meshcut import InputError, Surface, TopologyError

SEEDS = st.integers(0, 2**32)


def inverse(word):
    return [-letter for letter in reversed(word)]


def reduced(word):
    """Cyclically reduced in the free group."""
    stack = []
    for letter in word:
        stack.pop() if stack and stack[-1] == -letter else stack.append(letter)
    while len(stack) > 1 and stack[0] == -stack[-1]:
        stack = stack[1:-1]
    return stack


def rotations(word):
    return {tuple(word[i:] + word[:i]) for i in range(len(word) or 1)}


class Group:
    """A surface glued from one polygon with sides a b a' b' c d c' d' ..., as a simple graph with a walk for each word.

    Each side is three edges, and the polygon has a ring inside. With `hole`, the ring's face is left open.
    """

    def __init__(self, genus, hole=False):
        self.genus, self.hole = genus, hole
        self.relator = [letter for i in range(1, 2 * genus, 2) for letter in (i, i + 1, -i, -i - 1)]
        rim = self.walk(self.relator)
        ring = [4 * genus + 1 + i for i in range(len(rim))]
        quads = [[rim[i - 1], rim[i], ring[i], ring[i - 1]] for i in range(len(rim))]
        self.surface = Surface.from_polygons(quads if hole else [*quads, ring])
        self.halves = {r for relator in (self.relator, inverse(self.relator)) for r in rotations(relator)}

    def walk(self, word):
        return [v for x in word for v in ((0, 2 * x - 1, 2 * x) if x > 0 else (0, -2 * x, -2 * x - 1))]

    def random_word(self, rng, pieces):
        """Rich in parts of the relator, where the cases of the canonical form lie."""
        halves = sorted(self.halves)
        sizes = [1, 1, 2, 2 * self.genus - 1, 2 * self.genus - 1, 2 * self.genus, 2 * self.genus + 1]
        return [x for _ in range(pieces) for x in halves[rng.integers(len(halves))][: rng.choice(sizes)]]

    def is_trivial(self, word):
        """Dehn's algorithm: replace more than half a relator by the rest."""
        word, most = reduced(word), 2 * self.genus + 1
        while word and not self.hole:
            for turned, relator in product(rotations(word), self.halves):
                if turned[:most] == relator[:most]:
                    word = reduced(inverse(relator[most:]) + list(turned[most:]))
                    break
            else:
                break
        return not word


GROUPS = [(2, False), (3, False), (1, True), (2, True)]


@pytest.mark.parametrize(("genus", "hole"), GROUPS)
def test_words_are_contractible_as_dehn_says(genus, hole):
    group, rng, answers = Group(genus, hole), np.random.default_rng(genus), []
    assert (group.surface.genus, group.surface.n_boundaries) == (genus, hole)
    for _ in range(150):
        word, by = group.random_word(rng, rng.integers(1, 5)), group.random_word(rng, 2)
        middle = [[], group.relator, group.random_word(rng, 1)][rng.integers(3)]
        word = word + by + middle + inverse(by) + inverse(word)
        answers.append(group.is_trivial(word))
        assert meshcut.is_contractible(group.surface, group.walk(word)) == answers[-1]
    assert 20 < sum(answers) < 130


@pytest.mark.parametrize("genus", [1, 2, 3])
def test_conjugates_with_relators_put_in_are_homotopic(genus):
    group, rng = Group(genus), np.random.default_rng(genus)
    for _ in range(250):
        word = group.random_word(rng, rng.integers(1, 5)) * rng.integers(1, 3)
        by = group.random_word(rng, rng.integers(3))
        other = by + word + inverse(by)
        for _ in range(3):
            at = rng.integers(len(other) + 1)
            other[at:at] = sorted(group.halves)[rng.integers(len(group.halves))]
        walk = np.roll(group.walk(other), rng.integers(9))
        assert meshcut.is_homotopic(group.surface, group.walk(word), walk)
        assert not meshcut.is_homotopic(group.surface, group.walk([*word, 1, 1]), walk)


@pytest.mark.parametrize(("genus", "hole"), [(2, False), (1, True)])
def test_short_words_are_homotopic_only_if_they_are_rotations(genus, hole):
    """Under half the relator's length, no relation applies."""
    group, rng = Group(genus, hole), np.random.default_rng(0)
    for _ in range(300):
        word = rng.choice(group.relator, 3 + 3 * hole).tolist()
        other = rng.permutation(word).tolist()
        expected = tuple(reduced(other)) in rotations(reduced(word))
        assert meshcut.is_homotopic(group.surface, group.walk(word), group.walk(other)) == expected


@settings(max_examples=40)
@given(shapes.weighted_surfaces(genus=3, holes=3))
def test_a_walk_slides_over_faces_but_not_over_a_loop(drawn):
    surface, weights, rng = drawn
    loops = [list(loop.loops[0]) for loop in meshcut.homotopy_basis(surface, 0, weights=weights)] or [[0]]
    word = [v for i in rng.integers(len(loops), size=rng.integers(1, 6)) for v in loops[i]]
    slid = list(word)
    for _ in range(60):
        at = rng.integers(len(slid))
        around = surface.faces[(surface.faces == slid[at]).any(axis=1)]
        face = list(around[rng.integers(len(around))])[:: rng.choice([1, -1])]
        slid[at:at] = np.roll(face, -face.index(slid[at]))
    assert meshcut.is_homotopic(surface, word, np.roll(slid, rng.integers(50)))
    if loops != [[0]]:
        assert not meshcut.is_homotopic(surface, word + loops[0] * 2, slid)
        assert not meshcut.is_homotopic(surface, word[::-1], slid)


def test_holes_are_in_the_way():
    vertices, faces = shapes.sphere(2)
    pants = meshcut.load((vertices, np.delete(faces, [0, 150, 300], axis=0)))
    a, b = (list(loop.loops[0]) for loop in meshcut.homotopy_basis(pants, 0))
    back = [[0, *loop[:0:-1]] for loop in (a, b)]
    assert meshcut.is_homologous(pants, a + b + back[0] + back[1], [])
    assert not meshcut.is_contractible(pants, a + b + back[0] + back[1])
    assert not meshcut.is_homotopic(pants, a + a + b + b, a + b + a + b)
    disk = meshcut.load((vertices, faces[1:]))
    assert meshcut.is_contractible(disk, disk.boundaries[0])
    tube = meshcut.load((vertices, np.delete(faces, [0, 150], axis=0)))
    top, bottom = tube.boundaries
    assert meshcut.is_homotopic(tube, top, bottom[::-1]) and not meshcut.is_homotopic(tube, top, bottom)


def test_a_neck_bounds_but_does_not_shrink():
    surface = meshcut.load(shapes.two_tori())
    neck = surface.n_vertices - 1 - np.arange(3)
    assert meshcut.is_homologous(surface, neck, []) and not meshcut.is_contractible(surface, neck)


def test_walks_on_two_components_are_not_homotopic():
    vertices, faces = shapes.torus()
    surface = meshcut.load(shapes.together((vertices, faces), (vertices + 9, faces), shapes.octahedron()))
    assert not meshcut.is_homotopic(surface, np.arange(8), 96 + np.arange(8))
    assert not meshcut.is_homotopic(surface, surface.faces[0], surface.faces[-1])
    assert meshcut.is_homotopic(surface, [], surface.faces[-1]) and meshcut.is_contractible(surface, [3])
    assert meshcut.is_homotopic(surface, 96 + np.arange(8), 104 + np.array([0, 0, 1, 2, 3, 4, 5, 6, 7, 0]))


def test_parallel_edges_warn_unless_a_result_names_them():
    theta = Surface.from_rotation_system([[(1, key) for key in "abc"], [(0, key) for key in "abc"]])
    a, b = meshcut.homotopy_basis(theta, 0)
    assert theta.genus == 1 and not meshcut.is_contractible(theta, a) and not meshcut.is_homotopic(theta, a, b)
    with pytest.warns(meshcut.MeshcutWarning, match="from vertex 0 to vertex 1, which several edges join"):
        assert not meshcut.is_contractible(theta, [0, 1])


@pytest.mark.parametrize(
    ("walk", "message"),
    [
        ([0, 1, 2, 3], "not closed: no edge joins its last vertex, 3, to its first, 0"),
        ([0, 1, 5, 6, 7], r"walk\[1\]: from vertex 1 to vertex 5"),
        ([0, 1, 96], "vertex 96, which is out of range"),
        ([[0, 1], [1, 0]], "does not list vertices"),
        ([0.5, 1], "must hold integers"),
    ],
)
def test_a_bad_walk_is_named_by_its_place(walk, message):
    with pytest.raises(InputError, match=message):
        meshcut.is_contractible(shapes.torus(), walk)


def test_a_result_must_be_one_loop():
    surface = meshcut.load(shapes.torus())
    with pytest.raises(InputError, match="b has 2 loops"):
        meshcut.is_homotopic(surface, [], meshcut.min_cut(surface, range(16), range(48, 64)))
    with pytest.raises(InputError, match="path from vertex 0 to vertex 20"):
        meshcut.is_contractible(surface, meshcut.shortest_path(surface, [0, 20]))


def lightest_walks(surface, weights, base, marks):
    """By Dijkstra's search in the cover: the lightest closed walk from the base with each sum of its edges' marks."""
    around = {}
    for (u, v), weight, mark in zip(surface.edges.tolist(), weights, marks, strict=True):
        around.setdefault(u, []).append((v, weight, mark))
        around.setdefault(v, []).append((u, weight, mark))
    settled, heap = {}, [(0.0, base, 0)]
    while heap:
        distance, u, total = heapq.heappop(heap)
        if distance < np.inf and (u, total) not in settled:
            settled[u, total] = distance
            for v, weight, mark in around[u]:
                heapq.heappush(heap, (distance + weight, v, total ^ mark))
    return {total: distance for (u, total), distance in settled.items() if u == base and total}


def lightest_basis(walks):
    span, chosen = {0}, []
    for total, weight in sorted(walks.items(), key=lambda item: item[1]):
        if total not in span:
            span |= {total ^ member for member in span}
            chosen.append(weight)
    return chosen


@settings(max_examples=40)
@given(shapes.weighted_surfaces(components=2))
def test_the_basis_is_the_lightest(drawn):
    surface, weights, rng = drawn
    base = int(rng.integers(surface.n_vertices))
    marks = [oracles.bits_of(row) for row in meshcut.signatures(surface)]
    loops = meshcut.homotopy_basis(surface, base, weights=weights)
    expected = lightest_basis(lightest_walks(surface, weights, base, marks))
    assert [loop.weight for loop in loops] == pytest.approx(expected)
    rows = {tuple(pair): row for row, pair in enumerate(surface.edges.tolist())}
    for loop in loops:
        (walk,) = loop.loops
        steps = [rows[min(pair), max(pair)] for pair in zip(walk, np.roll(walk, -1), strict=True)]
        assert walk[0] == base and weights[steps].sum() == pytest.approx(loop.weight)
    assert not any(meshcut.is_homologous(surface, a, b) for a, b in combinations(loops, 2))


@settings(max_examples=40)
@given(shapes.weighted_surfaces(components=2), st.booleans())
def test_the_loop_through_a_vertex_is_the_lightest(drawn, forbid):
    """The lightest is two shortest paths and an edge, by Thomassen's three-path condition."""
    surface, weights, rng = drawn
    weights = np.where(forbid & (rng.random(len(weights)) < 0.3), np.inf, weights)
    base = int(rng.integers(surface.n_vertices))
    graph = nx.Graph((u, v, {"weight": w}) for (u, v), w in zip(surface.edges.tolist(), weights, strict=True))
    far, path = nx.single_source_dijkstra(graph, base)
    walks = [(far[u] + w + far[v], path[u] + path[v][::-1]) for u, v, w in graph.edges(far, data="weight")]
    capped = Surface.from_polygons([*surface.faces, *surface.boundaries])
    tests = {
        "noncontractible": lambda walk: not meshcut.is_contractible(surface, walk),
        "nonseparating": lambda walk: not meshcut.is_homologous(capped, walk, []),
    }
    for kind, counts in tests.items():
        least = next((weight for weight, walk in sorted(walks) if counts(walk)), None)
        if least in (None, np.inf):
            with pytest.raises(TopologyError if least is None else InputError, match=f"through vertex {base}"):
                meshcut.shortest_cycle(surface, kind=kind, weights=weights, through=base)
            continue
        found = meshcut.shortest_cycle(surface, kind=kind, weights=weights, through=base)
        assert found.weight == pytest.approx(least) and found.loops[0][0] == base and counts(found.loops[0])


def test_a_basis_needs_enough_edges():
    surface = meshcut.load(shapes.torus())
    weights = np.where((surface.edges < 8).all(axis=1), 1, np.inf)
    with pytest.raises(InputError, match="only 1 of the 2 independent loops at vertex 3"):
        meshcut.homotopy_basis(surface, 3, weights=weights)
    assert meshcut.homotopy_basis(shapes.sphere(), (0, 0, 1)) == []


def merged_at_random(surface, rng):
    """The triangles, with some pairs joined into quads."""
    polygons = dict(enumerate(surface.faces.tolist()))
    for edge in rng.permutation(len(surface.edges)):
        (u, v), (left, right) = surface.edges[edge], surface.edge_faces[edge]
        if len(polygons.get(left, ())) == len(polygons.get(right, ())) == 3:
            polygons[left] = [u, sum(polygons.pop(right)) - u - v, v, sum(polygons[left]) - u - v]
    return list(polygons.values())


@settings(max_examples=30)
@given(SEEDS)
def test_the_face_width_is_that_of_a_search_through_the_faces(seed):
    rng = np.random.default_rng(seed)
    vertices, faces = shapes.torus(*rng.integers(4, 8, 2), twist=rng.integers(3))
    polygons = merged_at_random(meshcut.load((vertices, faces)), rng)
    if rng.random() < 0.5:
        polygons.remove(max(polygons, key=len))
    middles = range(len(vertices), len(vertices) + len(polygons))
    stars = [[p[i - 1], p[i], middle] for p, middle in zip(polygons, middles, strict=True) for i in range(len(p))]
    starred = Surface.from_polygons(stars)
    radial = nx.Graph((v, middle) for _, v, middle in stars)
    least = np.inf
    for base in range(len(vertices)):
        path = nx.single_source_shortest_path(radial, base)
        walks = (path[u] + path[v][:0:-1] for u, v in radial.edges if len(path[u]) + len(path[v]) - 1 < least)
        least = min([least] + [len(walk) for walk in walks if not meshcut.is_contractible(starred, walk)])
    assert meshcut.face_width(Surface.from_polygons(polygons)) == least / 2


def test_the_face_width_of_small_embeddings():
    k7 = Surface.from_rotation_system([[(v + step) % 7 for step in (1, 3, 2, 6, 4, 5)] for v in range(7)])
    bouquet = Surface.from_rotation_system([[(0, key) for key in "abab"]])
    assert [meshcut.face_width(surface) for surface in (k7, k7.dual, bouquet, shapes.two_tori())] == [3, 3, 1, 3]
    with pytest.raises(TopologyError, match="sphere or a disk"):
        meshcut.face_width(shapes.sphere())

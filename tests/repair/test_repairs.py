"""Stitching and repairs, checked against plain Python that shares no code with them."""

import warnings
from collections import Counter
from itertools import permutations

import networkx as nx
import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st

import meshcut
from meshcut.reading.places import first_equal
from meshcut.repair import read
from meshcut.repair.sides import pair_sides
from shapes import octahedron, random_mesh, sphere, together, torus

pytestmark = pytest.mark.filterwarnings("ignore::meshcut.MeshcutWarning")


def topology(source, **options):
    surface = meshcut.load(source, **options)
    return surface.genus, surface.n_boundaries, surface.n_components


def counts(source):
    return {repair.kind: repair.count for repair in read(source).repairs}


def soup(mesh):
    vertices, faces = mesh
    return vertices[faces].reshape(-1, 3), np.arange(faces.size).reshape(-1, 3)


def merged(mesh):
    vertices, inverse = np.unique(mesh[0], axis=0, return_inverse=True)
    return vertices, inverse.ravel()[mesh[1]]  # NumPy 2.0.0 gives a column


def cube(offset=(0, 0, 0), subdivisions=0):
    box = trimesh.creation.box()
    for _ in range(subdivisions):
        box = box.subdivide()
    return np.array(box.vertices) + offset, np.array(box.faces)


def moebius(n=9):
    angle = 2 * np.pi * np.arange(n) / n
    centre = np.stack([np.cos(angle), np.sin(angle), 0 * angle], 1)
    across = np.cos(angle / 2)[:, None] * centre + np.sin(angle / 2)[:, None] * [0, 0, 1]
    ring = [*range(2 * n), 0]
    quads = [(ring[i], ring[i + 1], ring[n + i + 1], ring[n + i]) for i in range(n)]
    faces = [face for a, b, c, d in quads for face in ([a, b, c], [a, c, d])]
    return np.vstack([3 * centre + across, 3 * centre - across]), np.array(faces)


def assert_manifold(mesh):
    """Every side is there once, `twin` pairs the opposite ones, and each vertex has one fan."""
    sides, links = {}, {}
    for f in np.flatnonzero(mesh.kept):
        face = mesh.faces[f].tolist()
        assert len(set(face)) == 3
        for i in range(3):
            assert sides.setdefault((face[i], face[i - 2]), 3 * f + i) == 3 * f + i
            links.setdefault(face[i], []).append((face[i - 2], face[i - 1]))
    twin = np.full(mesh.faces.size, -1)
    for (a, b), side in sides.items():
        twin[side] = sides.get((b, a), -1)
    assert np.array_equal(mesh.twin, twin)
    assert all(nx.is_connected(nx.Graph(link)) for link in links.values())
    assert all(mesh.vertex_alias[vertex] == vertex for vertex in links)


def damaged(rng, n_blows):
    vertices, faces = random_mesh(rng, rng.integers(3), rng.integers(2), rng.integers(8))
    for blow in rng.integers(7, size=n_blows):
        f, (u, v, w) = rng.integers(len(faces)), rng.choice(len(vertices), 3, replace=False)
        if blow == 0:
            faces = np.delete(faces, f, axis=0)
        elif blow == 1:
            faces = np.vstack([faces, rng.permutation(faces[f])])
        elif blow == 2:
            faces[f] = faces[f, ::-1]
        elif blow == 3:
            faces[faces == u] = v
        elif blow == 4:
            vertices[u] = vertices[v]
        elif blow == 5:
            faces = np.vstack([faces, [u, v, w]])
        else:
            vertices = np.vstack([vertices, vertices[faces[f]]])
            faces[f] = len(vertices) - 3 + np.arange(3)
    return vertices, faces


@settings(max_examples=250)
@given(st.integers(0, 2**32), st.integers(0, 6), st.booleans(), st.booleans())
def test_any_damage_gives_a_manifold_with_the_same_triangles(seed, n_blows, as_soup, weld):
    vertices, faces = damaged(np.random.default_rng(seed), n_blows)
    vertices, faces = soup((vertices, faces)) if as_soup else (vertices, faces)
    try:
        mesh = read((vertices, faces), weld=weld)
    except meshcut.TopologyError:
        assert n_blows > 0
        return
    assert_manifold(mesh)
    assert np.array_equal(mesh.vertices, vertices[mesh.vertex_map])
    assert np.array_equal(mesh.vertex_map[: len(vertices)], np.arange(len(vertices)))
    assert np.array_equal(np.sort(mesh.vertices[mesh.faces], axis=1), np.sort(vertices[faces], axis=1))
    reported = [r.indices for r in mesh.repairs if r.kind in ("collapsed_faces", "repeated_faces")]
    assert sorted(np.concatenate([[], *reported])) == np.flatnonzero(~mesh.kept).tolist()
    again = read((mesh.vertices, mesh.faces[mesh.kept]), weld=False)
    assert np.array_equal(again.faces, mesh.faces[mesh.kept])
    assert {r.kind for r in again.repairs} <= {"zero_area_faces", "zero_length_edges"}


@settings(max_examples=40)
@given(st.integers(0, 2**32), st.sampled_from([1e-6, 1, 1e6]), st.sampled_from([0, 1e5]), st.booleans())
def test_soup_with_flipped_faces_closes_at_any_scale_and_place(seed, scale, offset, noisy):
    rng = np.random.default_rng(seed)
    genus, holes = rng.integers(3), rng.integers(3)
    vertices, faces = soup(random_mesh(rng, genus, holes))
    vertices += noisy * rng.uniform(-1e-7, 1e-7, vertices.shape)
    flipped = np.sort(rng.permutation(len(faces))[: len(faces) // 3])
    faces[flipped] = faces[flipped, ::-1]
    surface = meshcut.load(((vertices + offset) * scale, faces))
    assert (surface.genus, surface.n_boundaries, surface.n_components) == (genus, holes, 1)
    assert [r.kind for r in surface.repairs] == ["stitched_vertices", "flipped_faces"]
    assert np.array_equal(surface.repairs[1].indices, flipped)


def test_a_clean_mesh_is_copied_unchanged():
    vertices, faces = torus()
    vertices = np.vstack([vertices, vertices[:2]])
    mesh = read((vertices, faces), strict=True)
    assert mesh.repairs == ()
    assert np.array_equal(mesh.vertices, vertices) and np.array_equal(mesh.faces, faces)
    assert not np.shares_memory(mesh.vertices, vertices) and not np.shares_memory(mesh.faces, faces)


def test_stitching_is_listed_but_is_no_defect():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        mesh = read(soup(octahedron()), strict=True)
    assert [(r.kind, r.count) for r in mesh.repairs] == [("stitched_vertices", 18)]
    assert np.array_equal(mesh.vertex_alias.reshape(-1, 3), mesh.faces)
    assert topology(soup(octahedron()), weld=False) == (0, 8, 8)


def test_a_visible_gap_stays_open():
    vertices, faces = soup(octahedron())
    vertices[:3] += 1e-4
    assert topology((vertices, faces)) == (0, 2, 2)


def test_detail_below_the_tolerance_survives():
    vertices, faces = torus()
    assert topology(soup(together((vertices + 9, faces), (vertices * 1e-8, faces)))) == (2, 0, 2)
    assert topology(together((vertices + 9, faces), (vertices * 1e-8, faces[1:]))) == (2, 1, 2)


def test_a_seam_with_an_edge_of_no_length_closes():
    vertices, faces = torus()
    vertices[1] = vertices[0]
    beyond = (faces >= 88).any(axis=1, keepdims=True) & (faces < 8)
    split = np.vstack([vertices, vertices[:8]]), np.where(beyond, faces + 96, faces)
    assert topology(split, weld=False) == (0, 2, 1)
    assert topology(split) == (1, 0, 1)


@pytest.mark.parametrize("offset", [(1, 1, 1), (1, 1, 0), (1, 0, 0)], ids=["vertex", "edge", "face"])
@pytest.mark.parametrize("form", [lambda mesh: mesh, soup, merged], ids=["indexed", "soup", "merged"])
@pytest.mark.parametrize("variant", ["plain", "fine", "mirrored", "inside out"])
def test_parts_that_only_touch_stay_apart(offset, form, variant):
    first = cube(subdivisions=2 * (variant == "fine"))
    second = (-first[0], first[1][:, ::-1]) if variant == "mirrored" else first
    vertices, faces = together(first, (second[0] + offset, second[1]))
    vertices = vertices @ trimesh.transformations.euler_matrix(0.3, 0.5, 0.7)[:3, :3]
    order = np.random.default_rng(0).permutation(len(faces))
    faces = faces[order, ::-1] if variant == "inside out" else faces[order]
    surface = meshcut.load(form((vertices.astype(np.float32), faces)))
    assert (surface.genus, surface.n_boundaries, surface.n_components) == (0, 0, 2)
    assert len(set(zip(surface.face_components, order < len(first[1]), strict=True))) == 2


def test_a_ring_that_touches_itself_gets_no_handle():
    cells = [(0, 0), (1, 0), (2, 0), (2, 1), (2, 2), (1, 2), (0, 1)]
    vertices, faces = merged(together(*(cube((x, y, 0)) for x, y in cells)))
    normal = np.cross(*(vertices[faces[:, 1:]] - vertices[faces[:, :1]]).transpose(1, 0, 2))
    outer = [tuple(p[:2]) not in cells or p[2] != 0 for p in (vertices[faces].mean(1) + normal / 2).round()]
    for form in ((vertices, faces[outer]), soup((vertices, faces[outer]))):
        assert topology(form) == (0, 0, 1)
        assert_manifold(read(form))


@pytest.mark.parametrize("tip", [(0, 0, 9), (2, 0.1, 0)], ids=["outside", "inside"])
def test_a_fin_comes_off_and_leaves_the_surface_whole(tip):
    vertices, faces = torus()
    finned = np.vstack([vertices, tip]), np.vstack([[*faces[0, :2], len(vertices)], faces])
    assert topology(finned) == (1, 1, 2)
    assert counts(finned) == {"nonmanifold_edges": 1, "pinched_vertices": 2}


def test_a_pinched_vertex_is_split_and_the_new_one_appended():
    vertices, faces = sphere()
    far = np.linalg.norm(vertices - vertices[0], axis=1).argmax()
    mesh = read((vertices, np.where(faces == far, 0, faces)))
    assert mesh.vertex_map.tolist() == [*range(len(vertices)), 0]
    assert [(r.kind, r.indices.tolist()) for r in mesh.repairs] == [("pinched_vertices", [0])]


@pytest.mark.parametrize("form", [lambda mesh: mesh, soup], ids=["indexed", "soup"])
@pytest.mark.parametrize("again", [[3], [0, 1, 96], range(192)], ids=["one", "patch", "all"])
@pytest.mark.parametrize("turn", [[0, 1, 2], [1, 2, 0], [2, 1, 0]])
def test_repeated_faces_are_dropped(form, again, turn):
    vertices, faces = torus()
    source = form((vertices, np.vstack([faces, faces[again][:, turn]])))
    assert topology(source) == (1, 0, 1)
    assert read(source).kept.tolist() == [True] * len(faces) + [False] * len(again)


def test_a_lone_face_given_from_both_sides_is_one_face():
    assert topology((np.eye(3), [[0, 1, 2], [2, 1, 0]])) == (0, 1, 1)


def test_each_component_keeps_the_winding_of_its_majority():
    vertices, faces = together(octahedron(), octahedron())
    given = faces.copy()
    given[[0, 9, 10, 11, 12, 13, 14, 15]] = given[[0, 9, 10, 11, 12, 13, 14, 15], ::-1]
    (repair,) = read((vertices, given)).repairs
    assert (repair.kind, repair.indices.tolist()) == ("flipped_faces", [0, 8])


def test_flat_faces_and_edges_of_no_length_keep_the_topology():
    vertices, faces = torus()
    vertices[1] = vertices[0]
    a, b, c = faces[50]
    vertices[c] = (2 * vertices[a] + vertices[b]) / 3
    assert topology((vertices, faces)) == (1, 0, 1)
    assert counts((vertices, faces)) == {"zero_area_faces": 3, "zero_length_edges": 1}
    assert topology(soup((vertices, faces))) == (1, 0, 1)


def test_thousands_of_components_on_one_vertex():
    vertices, faces = together(*[(octahedron()[0] + i, octahedron()[1]) for i in range(3000)])
    assert topology((vertices, np.where(faces % 6 == 0, 0, faces))) == (0, 0, 3000)
    assert topology(soup((vertices, faces))) == (0, 0, 3000)


def test_a_book_of_many_pages():
    angle = np.arange(301)
    vertices = np.vstack([[[0, 0, 0], [0, 0, 1]], np.stack([np.cos(angle), np.sin(angle), 0 * angle], 1)])
    assert_manifold(read((vertices, [[0, 1, 2 + page] for page in angle])))


@pytest.mark.parametrize("form", [lambda mesh: mesh, soup], ids=["indexed", "soup"])
def test_a_twisted_band_is_refused_by_one_of_its_faces(form):
    vertices, faces = sphere()
    with pytest.raises(meshcut.TopologyError, match="not orientable") as error:
        read(form(together((vertices + 9, faces), moebius())))
    assert int(str(error.value).split("face ")[2].split()[0]) >= len(faces)


def test_repairs_raise_one_warning_or_one_error():
    vertices, faces = torus()
    faces = np.vstack([faces[:1, ::-1], faces[1:], faces[5], [7, 7, 8]])
    with pytest.warns(meshcut.MeshcutWarning, match="1 collapsed face.*1 repeated face.*winding") as caught:
        read((vertices, faces))
    assert len(caught) == 1 and caught[0].filename == __file__
    with pytest.raises(meshcut.InputError, match=r"repeated face \(first at face 192\)"):
        read((vertices, faces), strict=True)


@pytest.mark.parametrize("n", [0, 500, 30_000])
def test_equal_rows_are_found_by_sorting_and_by_hashing(n):
    rng = np.random.default_rng(0)
    rows = rng.integers(-9, 9, (n, 3)) * rng.choice([-0.5, 0.5], (n, 3))
    first = {}
    assert first_equal(rows).tolist() == [first.setdefault(tuple(r), i) for i, r in enumerate(rows.tolist())]


def outline(kind, rng):
    """A simple polygon in the plane, counterclockwise."""
    if kind == "star":
        n = rng.integers(4, 30)
        angle = 2 * np.pi * (np.arange(n) + rng.uniform(0, 0.9, n)) / n
        return rng.uniform(0.1, 1, (n, 1)) * np.stack([np.cos(angle), np.sin(angle)], 1)
    teeth = [(x + dx, y) for x in range(2 * rng.integers(1, 5), -1, -2) for dx, y in ((1, 1), (1, 4), (0, 4), (0, 1))]
    return np.array([*[(x, 0) for x in range(teeth[0][0] + 1)], *teeth], float)


@settings(max_examples=60)
@given(st.integers(0, 2**32), st.sampled_from(["star", "comb"]))
def test_a_concave_polygon_is_covered_exactly_and_keeps_every_edge(seed, kind):
    rng = np.random.default_rng(seed)
    x, y = np.roll(outline(kind, rng), rng.integers(20), axis=0).T
    frame = np.eye(3) if seed % 2 else np.linalg.qr(rng.normal(size=(3, 3)))[0]
    mesh = read((np.stack([x, y], 1) @ frame[:2], [range(len(x))]))
    a, b, c = mesh.vertices[mesh.faces].transpose(1, 0, 2)
    areas = np.cross(b - a, c - a) @ np.cross(frame[0], frame[1])
    assert len(areas) == len(x) - 2 and areas.min() > -1e-12
    assert areas.sum() == pytest.approx((x * np.roll(y, -1) - y * np.roll(x, -1)).sum())
    rim = np.flatnonzero(mesh.twin < 0)
    assert Counter((np.roll(mesh.faces, -1, axis=1) - mesh.faces).ravel()[rim] % len(x)) == {1: len(x)}


QUADS = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]


@pytest.mark.parametrize("again", [[0, 1, 3, 2], [1, 3, 2, 0], [2, 3, 1, 0], [3, 1, 0, 2]])
def test_a_repeated_polygon_is_dropped_from_whichever_corner_it_starts(again):
    source = cube()[0], [*QUADS, again]
    assert counts(source) == {"repeated_faces": 2}
    assert topology(source) == (0, 0, 1)


@pytest.mark.parametrize("lift", [0, 2])
def test_two_polygons_that_share_two_edges_do_not_share_a_diagonal(lift):
    source = np.vstack([cube()[0], [-0.5 - lift, 0, 0]]), [[0, 1, 3, 8], [3, 2, 0, 8], *QUADS[1:]]
    assert counts(source) == {}
    assert topology(source) == (0, 0, 1)


def test_tetrahedra_that_are_read_as_quads_become_a_manifold():
    """Nearly every diagonal is another quad's edge, so nearly every quad tries all its fans."""
    grid = np.arange(64).reshape(4, 4, 4)
    walks = [np.cumsum([0, *order]) for order in permutations([16, 4, 1])]
    quads = (grid[:3, :3, :3].reshape(-1, 1, 1) + np.array(walks)).reshape(-1, 4)
    mesh = read((np.array(list(np.ndindex(4, 4, 4)), float), quads))
    corners = mesh.vertex_map[mesh.faces].reshape(-1, 6)
    assert [set(row) for row in corners.tolist()] == [set(quad) for quad in quads.tolist()]
    assert pair_sides(mesh.faces[mesh.kept], len(mesh.vertices))[1]

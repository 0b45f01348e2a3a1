from itertools import pairwise, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import meshcut
import oracles
import shapes
import surgery_checks as checks
from conftest import REFERENCE, shared_surface
from meshcut.curves.handles import linking
from meshcut.geometry.box_tree import box_tree
from meshcut.solvers.loops import subspace_basis

AXES = np.eye(3, dtype=int)


def squares(cube):
    """Each neighbour of a unit cube, with the corners of the square between them, wound outwards."""
    for axis, up in product(range(3), (0, 1)):
        base, u, v = cube + up * AXES[axis], AXES[axis - 2], AXES[axis - 1]
        corners = [tuple(map(int, corner)) for corner in (base, base + u, base + u + v, base + v)]
        yield tuple(cube + (2 * up - 1) * AXES[axis]), corners if up else corners[::-1]


def frame(rng, genus):
    """A random frame of cubes: its surface, and the cycles that bound in its cubes and in those around it."""
    grid = nx.grid_graph((2, 2, 2))
    nx.set_edge_attributes(grid, {edge: rng.random() for edge in grid.edges}, "weight")
    struts = list(nx.minimum_spanning_tree(grid).edges)
    struts += [edge for edge in grid.edges if edge not in struts and edge[::-1] not in struts][:genus]
    solid = {tuple(np.add(a, b)) for a, b in struts + [(node, node) for node in grid]}
    skin = [corners for cube in sorted(solid) for other, corners in squares(cube) if other not in solid]
    vertices, quads = np.unique(np.reshape(skin, (-1, 3)), axis=0, return_inverse=True)
    surface = meshcut.load((vertices, quads.reshape(-1, 4)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)))
    bit = {frozenset(map(tuple, ends)): e for e, ends in enumerate(vertices[surface.edges].tolist())}

    def bounding(cubes):
        rims = [pairwise([*corners, corners[0]]) for cube in cubes for _, corners in squares(cube)]
        rims = [[bit.setdefault(frozenset(side), len(bit)) for side in rim] for rim in rims]
        return oracles.Span(map(oracles.bits_of, rims + oracles.face_edges(surface)))

    return surface, bounding(solid), bounding(set(product(range(-1, 4), repeat=3)) - solid)


def loops_of(handles):
    return [h.handle_loop for h in handles], [h.tunnel_loop for h in handles]


def check_handles(surface, handles, weights):
    """The loops are closed and form a basis, and the two of a pair meet."""
    span = oracles.boundaries(surface, cap_holes=True)
    assert len(handles) == surface.genus
    for handle in handles:
        for loop in (handle.handle_loop, handle.tunnel_loop):
            oracles.check_curves(surface, loop, weights)
            assert span.add(oracles.bits_of(loop.edge_mask))
        assert np.isin(handle.handle_loop.edges, handle.tunnel_loop.edges).any()


def linking_number(a, b):
    """Gauss's integral for two closed polylines, as a sum of solid angles."""
    rays = a[:, None] - b[None]
    rays /= np.linalg.norm(rays, axis=2, keepdims=True)
    p, total = rays[:-1, :-1], 0.0
    for q, r in ((rays[1:, :-1], rays[1:, 1:]), (rays[1:, 1:], rays[:-1, 1:])):
        spread = 1 + np.vecdot(p, q) + np.vecdot(q, r) + np.vecdot(r, p)
        total += np.arctan2(np.vecdot(p, np.cross(q, r)), spread).sum()
    return round(total / (2 * np.pi))


@pytest.mark.parametrize("seed", range(4))
def test_each_kind_is_a_minimum_basis_of_what_bounds_on_its_side(seed, genus=2):
    rng = np.random.default_rng(seed)
    surface, *sides = frame(rng, genus)
    weights = shapes.random_weights(rng, len(surface.edges), "zeros" if seed % 4 == 3 else "real") ** 3
    handles = meshcut.handles(surface, weights=weights)
    check_handles(surface, handles, weights)
    walks = sorted(oracles.shortest_walks(surface, weights).items(), key=lambda item: item[1])
    for loops, side in zip(loops_of(handles), sides, strict=True):
        assert all(loop.exact and side.reduce(oracles.bits_of(loop.edge_mask)) == 0 for loop in loops)
        greedy = oracles.Span()
        expected = [weight for cycle, weight in walks if side.reduce(cycle) == 0 and greedy.add(cycle)]
        assert np.allclose(sorted(loop.weight for loop in loops), expected)


def test_a_search_that_gives_up_keeps_the_kinds_and_says_so(monkeypatch):
    monkeypatch.setattr(subspace_basis, "_MAX_SHEET_BITS", 1)
    rng = np.random.default_rng(0)
    surface, *sides = frame(rng, 5)
    weights = rng.random(len(surface.edges)) ** 6
    handles = meshcut.handles(surface, weights=weights)
    check_handles(surface, handles, weights)
    for loops, side in zip(loops_of(handles), sides, strict=True):
        assert all(side.reduce(oracles.bits_of(loop.edge_mask)) == 0 for loop in loops)
    several = [loop for loops in loops_of(handles) for loop in loops if len(loop.loops) > 1]
    assert several
    assert not any(loop.exact for loop in several)


@pytest.mark.parametrize("change", ["none", "inside out", "mirrored", "tiny", "far", "holes", "flat faces"])
@pytest.mark.parametrize("minor", [0.4, 1.6])
def test_a_torus_whichever_loop_is_shorter(minor, change):
    vertices, faces = shapes.torus(minor=minor)
    plain, shift = vertices.copy(), 1e7 * (change == "far")
    vertices = vertices * {"mirrored": [1, 1, -1], "tiny": 1e-6}.get(change, 1) + shift
    if change == "flat faces":
        vertices[8:16], vertices[5::8] = vertices[:8], vertices[4::8]
    faces = {"inside out": faces[:, ::-1], "holes": np.delete(faces, [3, 4, 100, 27, 52], 0)}.get(change, faces)
    (handle,) = meshcut.handles(checks.quietly(meshcut.load, (vertices, faces)))
    for loop, turns in ((handle.handle_loop, 0), (handle.tunnel_loop, 1)):
        x, y, _ = plain[[*loop.loops[0], loop.loops[0][0]]].T
        assert loop.exact
        assert abs(round(np.diff(np.unwrap(np.arctan2(y, x))).sum() / (2 * np.pi))) == turns


@pytest.mark.parametrize("flip", [1, -1])
def test_the_kinds_swap_on_the_wall_of_a_cavity(flip):
    (ball, skin), (ring, wall) = shapes.sphere(), shapes.torus(minor=0.4)
    for offset, is_cavity in ((0, True), (20, False)):
        vertices, faces = shapes.together((6 * ball + offset, skin), (ring, wall[:, ::-1]))
        (handle,) = meshcut.handles((vertices, faces[:, ::flip]))
        assert (handle.tunnel_loop.weight < handle.handle_loop.weight) == is_cavity


@pytest.mark.parametrize("name", ["quadknot.obj", "plate_holes.STL", "fertility.off", "rocker-arm.obj"])
def test_real_loops_link_only_what_lies_on_the_other_side(name):
    surface = shared_surface(name)
    normals = meshcut.cut_open(surface, []).mesh.vertex_normals * surface.edge_lengths.min() / 20
    around, through = loops_of(meshcut.handles(surface))

    def links(a, b, side):
        ring = np.append(b.loops[0], b.loops[0][0])
        return linking_number(a.polylines[0], surface.vertices[ring] + side * normals[ring]) % 2

    assert not any(links(a, b, 1) for a in around for b in around + through)
    assert not any(links(a, b, -1) for a in through for b in around + through)
    assert all(links(a, b, -1) for a, b in zip(around, through, strict=True))
    assert all(loop.exact and len(loop.loops) == 1 for loop in around + through)
    if "basis_total" in REFERENCE[name]:
        assert np.isclose(sum(loop.weight for loop in around + through), REFERENCE[name]["basis_total"])


def test_a_scan_that_passes_through_itself_has_only_a_few_guesses():
    surface = shared_surface("pizza.obj")
    with pytest.warns(meshcut.MeshcutWarning, match="no clear inside"):
        around, through = loops_of(meshcut.handles(surface))
    assert len(around) == 73
    assert 0 < sum(not loop.exact for loop in around) < 8
    assert 1 - 1e-9 < sum(loop.weight for loop in around + through) / REFERENCE["pizza.obj"]["basis_total"] < 1.05


@given(shapes.weighted_surfaces(genus=4, holes=2, components=2))
@settings(max_examples=40)
def test_any_tangle_still_gets_a_paired_basis(case):
    surface, weights, _ = case
    check_handles(surface, checks.quietly(meshcut.handles, surface, weights=weights), weights)


@given(st.integers(0, 2**32))
@settings(max_examples=15)
def test_damaged_meshes(seed):
    surface = checks.damaged(np.random.default_rng(seed))
    assert len(checks.quietly(meshcut.handles, surface)) == surface.genus


def test_too_many_forbidden_edges():
    surface = meshcut.load(shapes.torus())
    with pytest.raises(meshcut.InputError, match="allow more edges"):
        meshcut.handles(surface, weights=np.where(np.ptp(surface.edges // 8, axis=1) > 0, np.inf, 1))


@pytest.mark.parametrize("seed", range(3))
def test_the_tree_of_boxes_misses_no_crossing(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(3, 70, 6)
    polygons = [linking._polygons(rng.normal(size=(sizes.sum(), 3)), sizes) for _ in range(2)]
    linked = np.zeros((6, 6), bool)
    linking._link_all(polygons[0], box_tree(polygons[0].points, polygons[0].segments), polygons[1], linked)
    opened = (np.split(each.points, np.cumsum(sizes)[:-1]) for each in polygons)
    loops, lifted = ([np.vstack([points, points[:1]]) for points in each] for each in opened)
    assert linked.any() and linked.tolist() == [[linking_number(a, b) % 2 == 1 for b in lifted] for a in loops]

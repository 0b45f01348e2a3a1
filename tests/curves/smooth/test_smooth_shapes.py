"""Curves across faces on shapes whose answers are known."""

import numpy as np
import pytest
import trimesh
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

import meshcut
import shapes
from conftest import shared_surface
from meshcut.curves.smooth import proxy


def sheet(n):
    """The square from -1 to 1, with n by n vertices, and its faces' centroids."""
    x, y = np.mgrid[-1 : 1 : n * 1j, -1 : 1 : n * 1j].reshape(2, -1)
    a = (np.arange(n - 1)[:, None] * n + np.arange(n - 1)).ravel()
    surface = meshcut.load((np.c_[x, y, 0 * x], np.r_[np.c_[a, a + n, a + n + 1], np.c_[a, a + n + 1, a + 1]]))
    return surface, surface.vertices[surface.faces].mean(axis=1)


def tube(radius, shear, rings=60, sections=40):
    """A surface of revolution over 0 < z < 6, with its rings of edges tilted by `shear(z)`. Also its faces' heights."""
    level, turn = np.meshgrid(np.linspace(0, 6, rings), np.arange(sections) * 2 * np.pi / sections, indexing="ij")
    z = level + shear(level) * np.cos(turn)
    points = np.stack([radius(z) * np.cos(turn), radius(z) * np.sin(turn), z], axis=-1).reshape(-1, 3)
    a = np.arange((rings - 1) * sections)
    b = a - a % sections + (a + 1) % sections
    faces = np.r_[np.c_[a, b, b + sections], np.c_[a, b + sections, a + sections]]
    return meshcut.load((points, faces)), points[faces, 2].mean(axis=1)


def two_necks(**size):
    """The neck at z = 4.5 is thinner by 2%, but its edges run obliquely."""

    def radius(z):
        return 0.8 - 0.3 * np.exp(-((z - 1.5) ** 2) / 0.5) - 0.31 * np.exp(-((z - 4.5) ** 2) / 0.5)

    return tube(radius, lambda z: 0.3 * np.exp(-((z - 4.5) ** 2)), **size)


def test_the_thinner_neck_wins_whichever_way_the_edges_run():
    surface, z = two_necks(rings=61)
    along, smooth = (meshcut.min_cut(surface, z < 0.3, z > 5.7, smooth=smooth) for smooth in (False, True))
    assert along.polylines[0][:, 2] == pytest.approx(1.5, abs=0.2)
    assert smooth.polylines[0][:, 2] == pytest.approx(4.5, abs=0.1)
    assert smooth.length == pytest.approx(2 * np.pi * 0.49, rel=0.005)
    assert smooth.smooth and not smooth.exact and smooth.lower_bound == 0 and smooth.method == "flow+chords"
    assert (smooth.labels[z < 4.3] == 0).all() and (smooth.labels[z > 4.7] == 1).all()
    assert meshcut.Cutter(surface).cut(z < 0.3, z > 5.7, smooth=True).weight == smooth.weight
    assert meshcut.shortest_cycle(surface, kind="noncontractible", smooth=True).weight == pytest.approx(smooth.weight)


def test_a_proxy_gives_the_curves_of_the_mesh_itself(monkeypatch):
    surface, z = two_necks(rings=91, sections=80)
    ring = meshcut.load(shapes.torus(72, 72, twist=25))
    weights = np.where(surface.vertices[surface.edges].mean(axis=1) @ [1, 0, 0.1] > 1.1, np.inf, surface.edge_lengths)

    def answers():
        cuts = (meshcut.min_cut(surface, z < 0.3, z > 5.7, weights=given, smooth=True) for given in ("length", weights))
        return [found.weight for found in (*cuts, meshcut.shortest_cycle(ring, smooth=True))]

    plain, made = answers(), []
    monkeypatch.setattr(proxy, "LARGE", 100)
    monkeypatch.setattr(proxy, "_proxy_of", lambda *given, real=proxy._proxy_of: made.append(real(*given)) or made[-1])
    assert answers() == pytest.approx(plain, rel=1e-3)
    assert sum(each is not None for each in made) == 3


def test_a_cut_around_a_seed_on_a_sheet_is_its_hull():
    surface, centroids = sheet(21)
    far = np.linalg.norm(centroids, axis=1)
    hull = ConvexHull(surface.vertices[np.unique(surface.faces[far < 0.5]), :2])
    cut = meshcut.min_cut(surface, far < 0.5, far > 0.9, smooth=True)
    assert cut.length == pytest.approx(hull.area)
    assert min(part.area for part in meshcut.cut_open(surface, cut).parts) == pytest.approx(hull.volume)


def test_a_cut_ends_on_rims_at_right_angles():
    corners = np.array([[0, 0, 0], [9, 0, 0], [9, 4, 0], [5, 1, 0], [0, 4, 0], [-1, 2, 0], [10, 2, 0]], float)
    faces = [[0, 1, 3], [1, 2, 3], [0, 3, 4], [0, 4, 5], [1, 6, 2]]
    cut = meshcut.min_cut((corners, faces), 3, 4, smooth=True)
    assert np.sort(cut.polylines[0], axis=0) == pytest.approx(np.array([[5, 0, 0], [5, 1, 0]]))


@pytest.mark.parametrize("sections", [5, 200])
def test_of_cuts_that_tie_the_middle_one_is_taken(sections):
    rod, turn = trimesh.creation.cylinder(1, 40, sections=sections), Rotation.from_rotvec([0.3, 0.5, 0.7])
    z = rod.triangles_center[:, 2]
    cut = meshcut.min_cut((turn.apply(rod.vertices), rod.faces), z < -19, z > 19, smooth=True)
    assert cut.length == pytest.approx(2 * sections * np.sin(np.pi / sections))
    assert turn.inv().apply(cut.polylines[0].copy())[:, 2] == pytest.approx(0, abs=1e-6)


def test_a_cut_between_slivers_runs_where_no_edge_does():
    rod = trimesh.creation.cylinder(1, 40, sections=64)
    z = rod.triangles_center[:, 2]
    rod.vertices[:, 2] += 3 * rod.vertices[:, 0]
    along, smooth = (meshcut.min_cut(rod, z < -19, z > 19, smooth=smooth) for smooth in (False, True))
    assert smooth.length == pytest.approx(128 * np.sin(np.pi / 64)) and along.length > 2 * smooth.length


def test_seeds_that_touch_are_cut_along_their_border():
    surface, centroids = sheet(7)
    inside = np.linalg.norm(centroids - [0.1, 0, 0], axis=1) < 0.6
    along, smooth = (meshcut.min_cut(surface, inside, ~inside, smooth=smooth) for smooth in (False, True))
    assert smooth.weight == pytest.approx(along.weight) and np.array_equal(smooth.labels, along.labels)


def test_a_path_runs_through_the_very_points():
    surface, _ = sheet(6)
    picks = np.array([[-0.38, 0.3, 0], [0.38, -0.3, 0], [0.39, -0.31, 0], [0.2, 0.7, 0], [1, 1, 0]])
    path = meshcut.shortest_path(surface, list(picks + np.array([0, 0, 2])), smooth=True)
    assert path.length == pytest.approx(np.linalg.norm(np.diff(picks, axis=0), axis=1).sum()) and path.exact
    assert np.linalg.norm(path.polylines[0][:, None] - picks, axis=2).min(axis=0).max() < 1e-12


def test_a_path_over_a_box_takes_the_best_unfolding():
    """The spider and the fly: over five of the six walls."""
    path = meshcut.shortest_path(trimesh.creation.box((30, 12, 12)), [(-15, 0, 5), (15, 0, -5)], smooth=True)
    assert path.length == pytest.approx(40) and not path.exact and path.lower_bound == pytest.approx(np.hypot(30, 10))


def test_a_drawn_outline_is_followed_and_a_flat_one_stays_simple():
    surface, _ = sheet(11)
    turn = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    loop = meshcut.shortest_path(
        surface, list(0.53 * np.c_[np.cos(turn), np.sin(turn), 0 * turn]), closed=True, smooth=True
    )
    assert min(part.area for part in meshcut.cut_open(surface, loop).parts) == pytest.approx(
        12 * 0.53**2 * np.sin(turn[1])
    )
    flat = meshcut.shortest_path(surface, [(-0.6, 0.0, 0), (0.0, 0.0, 0), (0.6, 0.0, 0)], closed=True, smooth=True)
    assert len(meshcut.cut_open(surface, flat).parts) == 2 and flat.lower_bound == pytest.approx(2.4) and not flat.exact


def test_a_path_joins_a_cheap_edge_midway_as_light_does():
    """The diagonal of a square is free. Both faces then have the same rate, and the way to it is square."""
    surface, _ = sheet(2)
    weights = np.where(surface.edge_lengths > 2.5, 0, surface.edge_lengths)
    path = meshcut.shortest_path(surface, [(-0.5, -0.9, 0), (0.9, 0.3, 0)], weights=weights, smooth=True)
    assert path.weight == pytest.approx(4 / (4 + 8**0.5) * (0.4 + 0.6) / 2**0.5, rel=1e-4)


def test_weights_by_vertex_are_a_cost_for_each_length():
    """Under a cost of 1 / height, a lightest path is an arc of a circle, and its weight the hyperbolic distance."""
    surface, _ = sheet(31)
    rates = 1 / (surface.vertices[:, 1] + 2)
    path = meshcut.shortest_path(surface, [(-0.9, -0.7, 0), (0.9, -0.7, 0)], weights=rates, smooth=True)
    assert path.weight == pytest.approx(np.arccosh(1 + 1.8**2 / (2 * 1.3**2)), rel=0.005)
    assert path.polylines[0][:, 1].max() == pytest.approx(np.hypot(0.9, 1.3) - 2, abs=0.05)
    by_edge = rates[surface.edges].mean(axis=1) * surface.edge_lengths
    first, second = (meshcut.shortest_path(surface, [0, 950], weights=given).weight for given in (rates, by_edge))
    assert first == pytest.approx(second)


def test_a_path_goes_around_what_weighs_inf():
    surface, _ = sheet(11)
    rates = np.where((abs(surface.vertices[:, 0]) < 0.1) & (surface.vertices[:, 1] < 0.3), np.inf, 2.0)
    path = meshcut.shortest_path(surface, [(-0.8, 0.0, 0), (0.8, 0.0, 0)], weights=rates, smooth=True)
    around = np.array([[-0.8, 0], [0, 0.4], [0.2, 0.4], [0.8, 0]])
    assert path.weight == pytest.approx(2 * np.linalg.norm(np.diff(around, axis=0), axis=1).sum())


def test_the_loops_of_a_torus_whose_edges_twist():
    ring = meshcut.load(shapes.torus(48, 32, twist=11))
    small, large = meshcut.homology_basis(ring, smooth=True)
    assert (small.length, large.length) == pytest.approx((2 * np.pi * 0.7, 2 * np.pi * 1.3), rel=0.005)
    assert meshcut.homology_basis(ring)[1].length > 1.03 * large.length
    (handle,) = meshcut.handles(ring, smooth=True)
    assert (handle.handle_loop.length, handle.tunnel_loop.length) == pytest.approx(
        (small.length, large.length), rel=1e-3
    )
    rough = meshcut.homology_basis(ring, weights="unit")[1]
    for found in (meshcut.min_homologous(ring, large, smooth=True), meshcut.tighten(ring, large, smooth=True)):
        assert found.length == pytest.approx(large.length, rel=1e-3) and meshcut.is_homologous(ring, found, large)
    assert meshcut.is_homologous(ring, meshcut.min_homologous(ring, rough, connected=True, smooth=True), rough)
    based = meshcut.shortest_cycle(ring, through=200, smooth=True)
    assert (
        based.length == pytest.approx(small.length, rel=0.005) and (based.polylines[0][0] == ring.vertices[200]).all()
    )


def test_tighten_keeps_to_its_neck():
    surface, _ = two_necks(rings=61)
    for height, radius in ((1.3, 0.5), (4.3, 0.49)):
        rough = [(0.6, 0, height), (-0.3, 0.5, height + 0.2), (-0.3, -0.5, height)]
        assert meshcut.tighten(surface, rough, smooth=True).length == pytest.approx(2 * np.pi * radius, rel=0.005)


def test_a_neck_between_handles_is_found_though_it_is_longer_along_edges():
    """A thin bar joins two frames, and is sheared so that its rings of edges are long."""
    solid = np.zeros((3, 13, 1), bool)
    solid[:, :3] = solid[:, -3:] = solid[1] = True
    solid[1, [1, -2]] = False
    vertices, faces = shapes.voxels(solid)
    vertices = vertices - vertices.mean(axis=0)
    in_bar = abs(vertices[:, 1]) < 2
    vertices[in_bar, 0] *= 0.9
    vertices[in_bar, 1] += 1.5 * vertices[in_bar, 0]
    surface = meshcut.load((vertices, faces))
    assert meshcut.shortest_cycle(surface, kind="noncontractible").length == pytest.approx(4)
    neck = meshcut.shortest_cycle(surface, kind="noncontractible", smooth=True)
    assert neck.length == pytest.approx(3.8) and meshcut.is_homologous(surface, neck, [])


def test_the_shortest_loop_of_fertility_is_around_another_limb():
    assert meshcut.shortest_cycle(shared_surface("fertility.off"), smooth=True).length == pytest.approx(
        28.546, abs=0.001
    )


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda ball: meshcut.min_cut(ball, 0, 9, on="vertices", smooth=True), "use on='faces'"),
        (lambda ball: meshcut.min_cut(ball, 0, 9, certify=True, smooth=True), "only a cut along edges"),
        (lambda ball: meshcut.shortest_path(ball, [(0, 0.1, 2), (0, 0.1, 2)], smooth=True), "different places"),
        (lambda ball: meshcut.shortest_path(ball, [0, 5, 9, 5, 20], closed=True, smooth=True), "come back"),
        (lambda ball: meshcut.shortest_path(ball, [0, 5], weights=np.full(42, np.inf), smooth=True), "weight inf"),
        (lambda ball: meshcut.min_cut(ball, 0, 9, weights=np.full(42, np.nan)), "at vertex .* is NaN"),
        (lambda ball: meshcut.min_cut(ball, 0, 9, weights=-np.ones(42)), "map signed values"),
        (lambda ball: meshcut.min_homologous(ball, [], connected=True, weights=np.ones((120, 2)), smooth=True), "both"),
        (lambda ball: meshcut.shortest_cycle(ball.dual, smooth=True), "this needs"),
    ],
)
def test_what_cannot_be_smooth_is_refused(call, words):
    with pytest.raises(meshcut.InputError, match=words):
        call(meshcut.load(shapes.sphere(1)))

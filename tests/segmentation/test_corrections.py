"""Further clicks on what `segment` got wrong."""

import numpy as np
import pytest
import trimesh
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

import meshcut
from conftest import ROOT
from picking import centroids

CRITTER = ROOT / "assets" / "critter.ply"
BACK, NOSE, FOOT, OTHER_FOOT = (0, 0.4, 0), (1.1, 0.75, 0), (0.5, -0.9, 0.25), (0.5, -0.9, -0.25)
THIGH = (0.5, -0.05, 0.45)


@pytest.fixture(scope="module")
def critter():
    return meshcut.load(CRITTER)


def at(surface, *points):
    return [int(meshcut.near(surface, point, 0)[0]) for point in points]


def neighbours(surface):
    return trimesh.Trimesh(surface.vertices, surface.faces, process=False).face_adjacency


def pieces(surface, labels):
    pairs = neighbours(surface)
    a, b = pairs[np.ptp(labels[pairs], axis=1) == 0].T
    return connected_components(coo_matrix((np.ones(len(a)), (a, b)), shape=(len(labels),) * 2))[1]


def middle_of(surface, region):
    pairs, centres = neighbours(surface), centroids(surface)
    steps = coo_matrix((np.linalg.norm(np.ptp(centres[pairs], axis=1), axis=1), pairs.T), shape=(len(region),) * 2)
    depth = dijkstra(steps, directed=False, indices=np.flatnonzero(~region), min_only=True)
    return int(depth.argmax())


def mended_share(surface, seeds, label, wanted):
    """Of the largest region that should have a label and lacks it, after a click in its middle."""
    wrong = wanted & (meshcut.segment(surface, seeds).labels != label)
    piece = pieces(surface, wrong.astype(int))
    region = piece == np.bincount(piece, wrong).argmax()
    assert region.mean() > 0.01 and wrong[region].all()
    seeds = [[*np.ravel(seed), *[middle_of(surface, region)] * (i == label)] for i, seed in enumerate(seeds)]
    after = meshcut.segment(surface, seeds).labels == label
    assert (after & ~wanted).sum() < region.sum()
    return after[region].mean()


def test_a_limb_without_a_click_joins_the_label_that_then_clicks_it(critter):
    back, foot, other = at(critter, BACK, FOOT, OTHER_FOOT)
    legs = meshcut.segment(critter, [back, foot, other]).labels > 0
    assert mended_share(critter, [back, foot], 1, legs) > 0.8


@pytest.mark.parametrize("height", [-0.65, -0.55, -0.4])
def test_a_border_moves_along_a_limb(critter, height):
    seeds = at(critter, BACK, FOOT)
    leg = meshcut.segment(critter, seeds).labels == 1
    assert mended_share(critter, seeds, 0, ~leg | (centroids(critter)[:, 1] > height)) > 0.6


@pytest.mark.parametrize("height", [0.2, 0.4, 0.7])
def test_a_click_gets_room_where_the_shape_gives_no_hint(height):
    ball = meshcut.load(trimesh.creation.icosphere(4))
    point = np.array([np.sqrt(1 - height**2), 0, height])
    south, north, click = at(ball, (0, 0, -1), (0, 0, 1), point)
    labels = meshcut.segment(ball, [[south, click], north]).labels
    around = np.linalg.norm(centroids(ball) - point, axis=1) < 0.6 * height
    assert not labels[around | (centroids(ball)[:, 2] < -0.1)].any() and labels[north] == 1


def test_a_click_beyond_a_border_brings_the_way_to_it(critter):
    back, foot, thigh = at(critter, BACK, FOOT, THIGH)
    before = meshcut.segment(critter, [back, foot]).labels
    after = meshcut.segment(critter, [back, [foot, thigh]]).labels
    around = np.linalg.norm(centroids(critter) - centroids(critter)[thigh], axis=1) < 0.05
    between = at(critter, (0.5, -0.2, 0.45), (0.5, -0.4, 0.4))
    assert before[thigh] == 0 and after[around].all() and after[between].all() and pieces(critter, after).max() == 1


@settings(max_examples=15)
@given(click=st.integers(0, 19000), label=st.integers(0, 2))
def test_any_further_click_gets_a_piece_of_its_label(critter, click, label):
    first = at(critter, BACK, NOSE, FOOT)
    assume(click not in first)
    after = meshcut.segment(critter, [[face, *[click] * (i == label)] for i, face in enumerate(first)]).labels
    assert after[[*first, click]].tolist() == [0, 1, 2, label]
    assert np.isin(pieces(critter, after), pieces(critter, after)[[*first, click]]).all()


@pytest.mark.parametrize(
    ("label", "point"), [(1, (0.55, 0.45, 0)), (1, (0.4, 0.4, 0.2)), (2, THIGH), (2, (0.45, 0.1, 0.4))]
)
def test_a_click_beyond_a_border_adds_to_its_own_part_and_to_no_other(critter, label, point):
    first = at(critter, BACK, NOSE, FOOT)
    seeds = [[face, *at(critter, point) * (i == label)] for i, face in enumerate(first)]
    before, after = (meshcut.segment(critter, each).labels for each in (first, seeds))
    assert before[seeds[label][1]] == 0 and (after == label).sum() > (before == label).sum() + 30
    # The border is cut again on the mesh, and may shift by a few faces.
    assert ((after != before) & (after != label)).mean() < 0.001


def test_a_click_takes_back_what_a_later_label_took(critter):
    back, foot, other, shin = at(critter, BACK, FOOT, OTHER_FOOT, (0.5, -0.3, -0.45))
    taken = meshcut.segment(critter, [back, [foot, other]]).labels
    after = meshcut.segment(critter, [[back, shin], [foot, other]]).labels
    assert taken[shin] == 1 and after[[shin, other]].tolist() == [0, 1]
    assert (after <= taken).all() and (after < taken).mean() > 0.01


def test_a_click_well_inside_its_own_part_changes_nothing(critter):
    back, foot, knee = at(critter, BACK, FOOT, (0.5, -0.6, 0.4))
    before = meshcut.segment(critter, [back, foot]).labels
    assert np.array_equal(meshcut.segment(critter, [back, [foot, knee, foot]]).labels, before)


def test_the_result_does_not_depend_on_the_corrections_made_before(critter):
    back, foot, thigh, nose, other = at(critter, BACK, FOOT, THIGH, NOSE, OTHER_FOOT)
    seeds = [back, [foot, thigh, nose]]
    fresh = meshcut.segment(meshcut.load(CRITTER), seeds).labels
    for earlier in ([back, [foot, thigh]], [back, [foot, other, nose]], [[back, thigh], [foot, nose]], seeds):
        meshcut.segment(critter, earlier)
        assert np.array_equal(meshcut.segment(critter, seeds).labels, fresh)


def test_the_order_of_the_clicks_does_not_matter(critter):
    back, foot, thigh, nose = at(critter, BACK, FOOT, THIGH, NOSE)
    labels = meshcut.segment(critter, [[back, nose], [foot, thigh]]).labels
    assert np.array_equal(meshcut.segment(critter, [[nose, back], [thigh, foot]]).labels, labels)
    order = np.random.default_rng(0).permutation(critter.n_faces)
    seeds = np.argsort(order)[[[back, nose], [foot, thigh]]]
    assert (meshcut.segment((critter.vertices, critter.faces[order]), seeds).labels != labels[order]).mean() < 0.001


def test_hundreds_of_scattered_clicks_give_the_parts_that_they_were_drawn_from(critter):
    wanted = meshcut.segment(critter, parts=4).labels
    faces = np.random.default_rng(0).choice(critter.n_faces, 300, replace=False)
    labels = meshcut.segment(critter, [faces[wanted[faces] == part] for part in range(4)], grow=True).labels
    assert np.array_equal(labels[faces], wanted[faces]) and (labels == wanted).mean() > 0.95

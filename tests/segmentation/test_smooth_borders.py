import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree

import meshcut
import shapes
import surgery_checks as checks
from conftest import shared_file
from samples import assert_same

BALL = trimesh.creation.icosphere(3)
ROD = trimesh.creation.cylinder(10, 100, sections=32)
X, Y, Z = BALL.triangles_center.T
ORANGE = np.where(Z > 0.3, 7, np.where(X + 0.3 * Y > 0.1, -1, 2))


def farthest(lines, others):
    """The Hausdorff distance, from 64 points on each step."""
    shares = np.linspace(0, 1, 64)[:, None, None]
    a, b = (
        np.vstack([(p[:-1] + shares * np.diff(p, axis=0)).reshape(-1, 3) for p in some]) for some in (lines, others)
    )
    return max(KDTree(a).query(b)[0].max(), KDTree(b).query(a)[0].max())


def turning(lines):
    steps = [trimesh.unitize(np.diff(line, axis=0)) for line in lines]
    return sum(np.arccos(np.vecdot(way[:-1], way[1:]).clip(-1, 1)).sum() for way in steps)


def off_plane(line):
    offsets = line - line.mean(axis=0)
    return abs(offsets @ np.linalg.svd(offsets, full_matrices=False)[2][-1]).max()


def summary(pieces):
    """The label and the topology of each part, in order, and the areas in the order of the labels."""
    kinds = [(label, checks.topology(part.faces)) for label, part in zip(pieces.part_labels, pieces.parts, strict=True)]
    return sorted(kinds), [
        area for _, area in sorted(zip(pieces.part_labels, [p.area for p in pieces.parts], strict=True))
    ]


def checked(surface, labels, area_error=0.02, **options):
    smooth = meshcut.smooth_borders(surface, labels, **options)
    before, after = meshcut.split(surface, labels), meshcut.split(surface, smooth)
    assert summary(after)[0] == summary(before)[0]
    assert summary(after)[1] == pytest.approx(summary(before)[1], rel=area_error, abs=1e-9)
    assert smooth.smooth and smooth.n_parts == len(set(before.part_labels))
    return smooth, before.seams


def test_a_round_patch_becomes_round():
    smooth, zigzag = checked(BALL, Z > 0.7)
    assert np.ptp(smooth.borders.polylines[0][:, 2]) < np.ptp(zigzag.polylines[0][:, 2]) / 3
    assert turning(smooth.borders.polylines) < turning(zigzag.polylines) / 2


@pytest.mark.parametrize("within", [0, 0.02, 0.05, 0.3])
def test_junctions_stay_and_no_border_moves_too_far(within):
    smooth, zigzag = checked(BALL, ORANGE, within=within)
    assert farthest(smooth.borders.polylines, zigzag.polylines) <= within + 1e-12
    vertices, degrees = np.unique(zigzag.edges, return_counts=True)
    assert {int(v) for track in smooth.borders.tracks for v in track.supports[[0, -1], 0]} == set(vertices[degrees > 2])
    assert (smooth.weight < zigzag.length - 1e-9) == (within > 0)


@settings(max_examples=12, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.booleans(), st.booleans())
def test_noise_on_damaged_meshes_keeps_its_parts(seed, is_damaged, flat):
    rng = np.random.default_rng(seed)
    surface = checks.damaged(rng) if is_damaged else meshcut.load(shapes.torus(20, 10))
    centres = surface.vertices[surface.faces].mean(axis=1)
    labels = (centres @ rng.normal(size=(3, 3)) + rng.normal(size=centres.shape) * 0.3).argmax(axis=1)
    smooth, _ = checked(surface, labels, 0.2 if flat else 0.02, flat=flat)
    assert sorted(meshcut.split(surface, smooth.labels).part_labels) == sorted(
        meshcut.split(surface, labels).part_labels
    )


def test_a_crease_keeps_its_border():
    box = trimesh.creation.box().subdivide().subdivide().subdivide()
    x, _, z = box.triangles_center.T
    smooth, _ = checked(box, (z > 0.499) | ((x > 0.499) & (z > 0.2)))
    (line,) = smooth.borders.polylines
    assert (line[line[:, 0] < 0.499, 2] == 0.5).all() and line[:, 2].min() < 0.3


def test_the_spikes_of_long_faces_go():
    smooth, zigzag = checked(ROD, ROD.triangles_center[:, 2] > 0)
    assert zigzag.length > 6000 and smooth.weight == pytest.approx(20 * np.pi, rel=0.02)


def test_labels_by_vertex_and_smooth_results_are_taken():
    smooth, zigzag = checked(BALL, BALL.vertices @ [0.1, 0.2, 1] > 0.4)
    assert smooth.on == "faces" and smooth.weight < 0.97 * zigzag.length
    wave = meshcut.level_cut(BALL, BALL.vertices[:, 2] + 0.1 * BALL.vertices[:, 0] * BALL.vertices[:, 1])
    assert off_plane(checked(BALL, wave, flat=True)[0].borders.polylines[0]) < 1e-9


def test_flat_borders_meet_at_their_junctions():
    smooth, _ = checked(BALL, ORANGE, 0.2, flat=True)
    assert len(smooth.borders.polylines) == 3 and max(map(off_plane, smooth.borders.polylines)) < 1e-9


def test_borders_whose_planes_would_cross_leave_no_sliver():
    """Two caps of a ball, each pressed flat on the side of the other."""
    ball = trimesh.creation.icosphere(4)
    x, _, z = ball.triangles_center.T
    labels = np.where((abs(x) > 0.05) & (z + abs(x) > 0.85), np.sign(x), 0).astype(int)
    smooth, _ = checked(ball, labels, 0.2, flat=True)
    assert max(map(off_plane, smooth.borders.polylines)) < 1e-9


def test_limbs_that_graze_each_other_get_a_flat_joint_each():
    ball = trimesh.creation.icosphere(4)
    x, _, z = ball.triangles_center.T
    labels = np.where(z + abs(x - 0.02) > 0.95, np.where(x > 0.02, 1, 2), 0)
    assert len(meshcut.smooth_borders(ball, labels).borders.tracks) == 3
    solids = meshcut.split(ball, meshcut.smooth_borders(ball, labels, flat=True), cap=True)
    assert sorted(solids.part_labels) == [0, 1, 2] and [joint.flat for joint in solids.joints] == [True, True]


def test_a_border_with_no_plane_near_it_stays_smooth():
    seam = Z > 1.5 * (X * X - Y * Y)
    smooth, zigzag = checked(BALL, seam, flat=True)
    assert off_plane(smooth.borders.polylines[0]) > 0.5 and smooth.weight < 0.95 * zigzag.length


@pytest.mark.parametrize("name", ["teddy/162", "fourleg/382", "airplane/64"])
def test_peoples_borders_lose_turning(name):
    data = np.load(shared_file(f"{name}.npz", "parts"))
    smooth, zigzag = checked(meshcut.load((data["vertices"], data["faces"])), data["labels"][0])
    assert turning(smooth.borders.polylines) < 0.7 * turning(zigzag.polylines)


def test_it_is_stored_whole_and_saved_along_the_true_borders(tmp_path):
    smooth = meshcut.smooth_borders(BALL, ORANGE + 1)
    meshcut.save(tmp_path / "a.json", BALL, smooth)
    assert_same(smooth, meshcut.load_result(tmp_path / "a.json", BALL))
    meshcut.save(tmp_path / "a.ply", BALL, smooth)
    saved = trimesh.load(tmp_path / "a.ply", process=False)
    labels = saved.metadata["_ply_raw"]["face"]["data"]["label"].ravel()
    assert saved.is_watertight and np.allclose(saved.vertices[: len(BALL.vertices)], BALL.vertices)
    areas = [saved.area_faces[labels == label].sum() for label in (0, 3, 8)]
    assert areas == pytest.approx(summary(meshcut.split(BALL, smooth))[1])


@pytest.mark.parametrize("labels", [Z > 0.7, np.digitize(Z, [0.2, 0.6]), ORANGE], ids=["patch", "rings", "junctions"])
def test_straighten_keeps_the_parts_of_a_segmentation(labels):
    parts = meshcut.refine_labels(BALL, labels, smoothness=0)
    before = sorted(part.area for part in meshcut.split(BALL, parts).parts)
    for given_as in (parts, parts.borders):
        tight = meshcut.straighten(BALL, given_as)
        assert sorted(part.area for part in meshcut.cut_open(BALL, tight).parts) == pytest.approx(before, rel=0.35)
        assert tight.length < parts.borders.length


def test_one_label_has_no_border():
    assert meshcut.smooth_borders(BALL, np.zeros(len(Z), int), flat=True).borders.polylines == []


@pytest.mark.parametrize(
    ("labels", "options", "cause"),
    [
        (Z > 0, {"within": -1}, "within must be"),
        (Z > 0, {"within": np.nan}, "within must be"),
        (Z > 0, {"flat": "yes"}, "True or False"),
        (Z[:5] > 0, {}, "5 rows"),
        ((Z > 0) * 2**40, {}, "32-bit"),
    ],
)
def test_bad_input(labels, options, cause):
    with pytest.raises(meshcut.InputError, match=cause):
        meshcut.smooth_borders(BALL, labels, **options)

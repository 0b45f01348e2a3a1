"""Labels, settings, points, planes and handles, from Python and under a browser's events."""

import json
import shlex

import numpy as np
import pytest
import trimesh

import meshcut
from meshcut.cli import main
from meshcut.scene.palette import AREAS
from picking import centroids, click, paint_of, run, send, sent
from shapes import sphere, torus, two_tori

pytest.importorskip("anywidget")
RING = meshcut.load(torus(24, 12))
BALL = meshcut.load(sphere(3))


def test_undo_takes_back_a_setting_and_no_seed():
    picker = meshcut.pick(RING, [0], weights="length")
    picker.add(300, label=1)
    picker.weights = "unit"
    picker.undo()
    assert (picker.weights, picker.seeds) == ("length", [[0], [300]])
    assert picker.result.weight == pytest.approx(picker.result.borders.length)
    picker.redo()
    assert picker.weights == "unit" and picker.result.weight == len(picker.result.borders.edges)


def test_a_click_that_changes_nothing_is_no_step():
    picker = meshcut.pick(RING, weights="length")
    for _ in range(2):
        click(picker, centroids(RING)[5])
    picker.undo()
    assert picker.seeds == []


def test_labels_are_renamed_and_removed_and_the_code_keeps_their_names():
    picker = meshcut.pick(RING, [[0, 1], 200, 400], weights="length")
    picker.add(1, label=1)
    picker.rename(2, "it's\nlast")
    send(picker, "removeLabel", label=1)
    assert (picker.seeds, picker.names) == ([[0], [400]], ["part 0", "it's\nlast"])
    assert [row["label"] for row in picker._frame["labels"]] == [0, 2] and picker.label != 1
    assert set(paint_of(picker) % len(AREAS)) == {0, 2}
    exec(picker.code, names := {"meshcut": meshcut, "surface": RING})
    assert names["names"] == picker.names
    picker.undo()
    assert picker.seeds == [[0], [1, 200], [400]]
    picker.undo()
    assert picker.names == ["part 0", "part 1", "part 2"]


def test_touching_parts_differ_in_colour_and_their_buttons_agree():
    picker = meshcut.pick(RING, [0], weights="length")
    picker.add(300, label=8)
    paint = paint_of(picker) % len(AREAS)
    chips = {row["label"]: row["area"] for row in picker._frame["labels"]}
    assert paint[0] != paint[300] and [chips[0], chips[8]] == [AREAS[paint[0]], AREAS[paint[300]]]


@pytest.mark.parametrize("borders", ["smooth", "flat"])
def test_a_click_is_answered_along_edges_and_smoothed_after(borders):
    height, seen = centroids(BALL)[:, 2], []
    picker = meshcut.pick(BALL, [height < 0.5], weights="length", borders=borders)
    picker.observe(lambda change: seen.append(change.new), "result")
    first = click(picker, [0, 0, 1], radius=0.8, label=1)
    assert not first["isFinished"] and not first["scene"]["decals"]["paint"] and seen == []
    second = send(picker, "finish")
    assert second["isFinished"] and second["scene"]["decals"]["paint"] and seen == [picker.result]
    expected = meshcut.segment(BALL, picker.seeds, weights="length", **{borders: True})
    assert (
        picker.result.smooth and picker.result.borders.length == run(picker).borders.length == expected.borders.length
    )

    click(picker, [0.9, 0, 0.45], label=1)
    assert picker.result.smooth and picker._frame["isFinished"]  # Python never sees the sketch


def test_a_loop_is_corrected():
    picker = meshcut.pick(RING, mode="loop")
    for vertex in (0, 100, 200):
        picker.add(vertex)
    stretches = [target for target in picker._frame["scene"]["targets"] if target["kind"] == "stretch"]
    for target, start, end in zip(stretches, (0, 100, 200), (100, 200, 0), strict=True):
        ends = np.frombuffer(target["ends"], "<f4").reshape(-1, 3)[[0, -1]]
        assert np.allclose(ends, sent(picker, RING.vertices[[start, end]]), atol=1e-6)

    send(picker, "insert", number=stretches[0]["number"], point=sent(picker, RING.vertices[50]))
    send(picker, "move", number=2, point=sent(picker, RING.vertices[113]))
    assert picker.picks == [0, 50, 113, 200]
    assert "has a point already" in click(picker, RING.vertices[50] + 0.01)["error"]
    send(picker, "remove", number=0)
    assert np.array_equal(picker.result.edges, meshcut.shortest_path(RING, [50, 113, 200], closed=True).edges)
    picker.insert(0, 3)
    picker.move(1, 51)
    picker.remove(2)
    assert picker.picks == [3, 51, 200]


def test_a_smooth_path_runs_through_the_very_points_clicked():
    picker, ends = (
        meshcut.pick(trimesh.creation.box(), mode="path", borders="flat"),
        [[-0.3, 0.1, 0.5], [0.2, 0.1, 0.5]],
    )
    for end in ends:
        click(picker, end)
    assert np.allclose(picker.picks, ends) and picker.result.length == run(picker).length == pytest.approx(0.5)


def test_on_a_fine_mesh_a_smooth_loop_follows_the_one_along_edges(monkeypatch):
    monkeypatch.setattr("meshcut.picker.modes.points.FINE_MESH", 100)
    picker = meshcut.pick(RING, mode="loop", borders="smooth")
    frames = [click(picker, point) for point in centroids(RING)[[3, 200, 420]]]
    assert not frames[-1]["isFinished"] and len(frames[-1]["scene"]["targets"]) == 6
    assert picker.result.length == meshcut.shortest_path(RING, picker.picks, closed=True, smooth=True).length


def test_a_plane_is_square_to_the_limb_to_an_axis_or_as_drawn():
    rod = meshcut.load(trimesh.creation.capsule(6, 1, count=(12, 12)))
    picker = meshcut.pick(rod, mode="plane")
    click(picker, [1, 0.1, 0.7])
    assert np.allclose(np.vstack(picker.result.polylines)[:, 2], 0.7, atol=0.03)
    picker.normal = "y"
    assert np.ptp(np.vstack(picker.result.polylines)[:, 1]) < 1e-6
    send(picker, "plane", point=sent(picker, [1, 0, 0]), normal=[0, 1, 1])
    assert np.ptp(np.vstack(picker.result.polylines) @ [0, 1, 1]) < 1e-6 and run(picker).length == picker.result.length
    assert sum(part.volume for part in picker.solids.parts) == pytest.approx(
        trimesh.Trimesh(rod.vertices, rod.faces).volume
    )
    picker.undo()
    assert picker.normal == "y" and picker.picks[0][2] == pytest.approx(0.7, abs=0.01)


def test_all_handles_shorter_than_a_length_are_chosen():
    surface = meshcut.load(two_tori(16, 8))
    stretched = meshcut.load((surface.vertices * (1 + 0.05 * surface.vertices[:, :1]), surface.faces))
    picker = meshcut.pick(stretched, mode="handles")
    first, second = (min(row["lengths"]) for row in picker._frame["handles"])
    assert first < second and len({row["color"] for row in picker._frame["handles"]}) == 2
    picker.choose_shorter((first + second) / 2)
    assert picker.result.surface.genus == 1 and picker.result.seams.length == pytest.approx(first)
    send(picker, "shorter", length=2 * second)
    assert picker.result.surface.genus == 0


def test_a_preview_follows_the_clicks_and_ends_with_them():
    picker = meshcut.pick(RING, [0, 300], weights="length")
    assert not send(picker, "preview", value=True)["isFinished"]
    two = send(picker, "finish")["preview"]
    assert len(two["paint"]) == picker.solids.surface.n_faces > RING.n_faces
    picker.add(150, label=5)
    assert 5 in set(send(picker, "finish")["preview"]["paint"]) - set(two["paint"])
    assert not send(picker, "clear")["isPreviewing"]


@pytest.mark.parametrize(
    ("mode", "borders"),
    [("seeds", "smooth"), ("seeds", "flat"), ("loop", "smooth")]
    + [(mode, "edges") for mode in ("seeds", "plane", "loop", "girth", "handles")],
)
def test_the_command_that_is_shown_gives_the_result(mode, borders, tmp_path):
    meshcut.save(tmp_path / "a ring.ply", RING)
    picker = meshcut.pick(tmp_path / "a ring.ply", mode=mode, weights="length", borders=borders)
    for label, face in enumerate((3, 200, 420)):
        click(picker, centroids(RING)[face], label=label)
    assert main([*shlex.split(picker._frame["command"])[1:], "-q", "-o", str(tmp_path / "theirs.json")]) == 0
    meshcut.save(tmp_path / "ours.json", picker.surface, picker.result)
    assert json.loads((tmp_path / "theirs.json").read_text()) == json.loads((tmp_path / "ours.json").read_text())

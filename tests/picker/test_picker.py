"""The picker from Python, and under the events that a browser sends."""

import base64
import io
import subprocess
import sys

import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import meshcut
from meshcut import InputError
from meshcut.scene.palette import AREAS
from meshcut.view import reduction
from meshcut.view.figure import BARE
from picking import centroids, click, paint_of, run, send
from pictures import shade_of
from shapes import sphere, together, torus, two_tori

anywidget = pytest.importorskip("anywidget")
RING = meshcut.load(torus(24, 12))


FACES = st.lists(st.integers(0, 11).map(lambda i: 48 * i), min_size=1, max_size=3)


@settings(max_examples=15)
@given(st.lists(st.one_of(st.tuples(FACES, st.integers(0, 3)), st.sampled_from(["undo", "redo", "clear"])), max_size=7))
def test_any_history_gives_the_seeds_of_a_plain_model_and_the_labels_of_segment(steps):
    picker, states, undone = meshcut.pick(RING, weights="length"), [{}], []
    for step in steps:
        if step == "undo":
            picker.undo()
            undone += [states.pop()] if len(states) > 1 else []
        elif step == "redo":
            picker.redo()
            states += [undone.pop()] if undone else []
        elif step == "clear":
            picker.clear()
            if states[-1]:
                states, undone = [*states, {}], []
        else:
            picker.add(step[0], label=step[1])
            states.append(states[-1] | dict.fromkeys(*step))
            undone = []
    used = sorted(set(states[-1].values()))
    assert picker.seeds == [sorted(face for face, label in states[-1].items() if label == each) for each in used]
    assert picker.names == [f"part {label}" for label in used]
    if used:
        assert np.array_equal(picker.result.labels, meshcut.segment(RING, picker.seeds, weights="length").labels)
    else:
        assert picker.result is None


def test_the_result_is_that_of_a_script_and_of_the_printed_code():
    picker = meshcut.pick(RING, [0, [300, 301]], names=["near", "far"])
    assert isinstance(picker, anywidget.AnyWidget) and picker.names == ["near", "far"]
    assert np.array_equal(picker.result.labels, meshcut.segment(torus(24, 12), [[0], [300, 301]]).labels)
    noise = np.random.default_rng(0).random(len(RING.edges))
    for weights in ("unit", noise):
        picker.weights = weights
        expected = meshcut.segment(RING, picker.seeds, weights=weights)
        for found in (picker.result, run(picker, weights=noise)):
            assert np.array_equal(found.labels, expected.labels) and found.weight == expected.weight
    send(picker, "option", name="weights", value="length")
    assert picker.weights == "length" and "weights='length'" in picker.code
    send(picker, "option", name="weights", value="given")
    assert np.array_equal(picker.weights, noise)


def test_labels_keep_their_colours_when_one_is_skipped():
    picker = meshcut.pick(RING)
    click(picker, centroids(RING)[10], label=3)
    assert set(paint_of(picker)) == {BARE, len(AREAS) + 3}
    click(picker, centroids(RING)[300], label=1)
    expected = np.array([1, 3])[picker.result.labels]
    expected[[10, 300]] += len(AREAS)
    assert picker.seeds == [[300], [10]] and np.array_equal(paint_of(picker), expected)


def test_a_change_sends_no_geometry_and_is_observed(monkeypatch):
    picker, sent, seen = meshcut.pick(RING, [0]), [], []
    monkeypatch.setattr(picker, "_send", lambda message, buffers: sent.append((message["state"], buffers)))
    picker.observe(lambda change: seen.append(change.new), "result")
    picker.add(300, label=1)
    ((state, buffers),) = sent
    assert list(state) == ["_frame"] and seen == [picker.result]
    assert sum(map(len, buffers)) == RING.n_faces + 24 * (len(picker.result.borders.edges) + 4)


def test_a_click_on_a_reduced_mesh_names_the_true_face(monkeypatch):
    monkeypatch.setattr(reduction, "MOST_TRIANGLES", 300)
    surface = meshcut.load(torus(60, 30))
    picker = meshcut.pick(surface, weights="length")
    hidden = np.setdiff1d(np.arange(surface.n_faces), picker._session.drawn.face_id)[[0, 1500]]
    for label, face in enumerate(hidden):
        click(picker, centroids(surface)[face], label=label)
    assert picker.seeds == hidden[:, None].tolist() and len(picker._frame["scene"]["paint"]) <= 300
    assert len(picker._frame["scene"]["strokes"][0]["ends"]) == 24 * len(picker.result.borders.edges)


def test_the_brush_stays_on_its_side_of_a_wall():
    vertices, faces = sphere(3)
    surface = meshcut.load(together((vertices, faces), (0.97 * vertices, faces)))
    picker, along = meshcut.pick(surface, weights="length"), trimesh.unitize([[0, 0, 1], [0.2, 0, 1], [0.4, 0, 1]])
    click(picker, along, radius=0.3)
    gaps = np.linalg.norm(centroids(surface)[: len(faces), None] - along, axis=2).min(axis=1)
    assert picker.seeds == [np.flatnonzero(gaps < 0.3).tolist()]


def test_an_error_is_shown_and_loses_no_seeds():
    picker = meshcut.pick(RING, [0], weights=np.full(len(RING.edges), np.inf))
    click(picker, centroids(RING)[300], label=1)
    assert "weight inf" in picker.error and picker._frame["error"] == picker.error
    assert picker.seeds == [[0], [300]] and picker.result is None
    picker.weights = "length"
    assert picker.error is None and picker._frame["error"] == "" and picker.result.n_parts == 2
    send(picker, "option", name="weights", value="heavy")
    assert "'heavy' is not known" in picker._frame["error"] and picker.result.n_parts == 2


def test_ctrl_c_loses_no_seeds_and_leaves_no_stale_result(monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    picker = meshcut.pick(RING, [0, 300])
    monkeypatch.setattr("meshcut.picker.modes.seeds.segment", interrupted)
    with pytest.raises(KeyboardInterrupt):
        picker.add(150, label=2)
    assert picker.seeds == [[0], [300], [150]] and picker.result is None and "interrupted" in picker._frame["error"]


@pytest.mark.parametrize("mode", ["path", "loop"])
def test_a_path_or_loop_runs_through_the_clicks(mode):
    picker = meshcut.pick(RING, [7])
    for vertex in (0, 100, 200):
        click(picker, RING.vertices[vertex] + 0.01, mode=mode)
    expected = meshcut.shortest_path(RING, [0, 100, 200], closed=mode == "loop")
    assert picker.picks == [0, 100, 200]
    assert np.array_equal(picker.result.edges, expected.edges) and np.array_equal(run(picker).edges, expected.edges)
    send(picker, "clear")
    assert picker.result is None
    picker.mode = "seeds"
    assert picker.picks == [[7]] and picker.result.n_parts == 1


def test_the_girth_is_that_at_the_last_click():
    picker = meshcut.pick(RING, mode="girth")
    picker.add(100)
    click(picker, centroids(RING)[5])
    assert picker.picks == [pytest.approx(centroids(RING)[5])] and picker.weights is None
    for tape in (False, True):
        send(picker, "option", name="tape", value=tape)
        assert picker.result.length == run(picker).length == meshcut.girth(RING, picker.picks[0], tape=tape).length


def test_the_handles_that_are_clicked_are_removed():
    surface = meshcut.load(two_tori(16, 8))
    first, second = meshcut.handles(surface)
    picker = meshcut.pick(surface, mode="handles")

    def click_on(loop, other):
        click(picker, surface.vertices[np.setdiff1d(loop.loops[0], other.loops[0])[0]])

    click_on(second.handle_loop, second.tunnel_loop)
    click_on(second.tunnel_loop, second.handle_loop)
    assert picker.picks == [3] and picker.result.surface.genus == 1
    assert np.array_equal(picker.result.seams.edge_mask, second.tunnel_loop.edge_mask)
    click_on(first.handle_loop, first.tunnel_loop)
    assert picker.result.surface.genus == 0 and np.array_equal(run(picker).mesh.faces, picker.result.mesh.faces)
    picker.add(3)
    assert np.array_equal(picker.result.seams.edge_mask, first.handle_loop.edge_mask)


def test_without_a_kernel_it_is_a_picture():
    data, _ = meshcut.pick(RING, [0, 300], height=200)._repr_mimebundle_()
    image = np.array(Image.open(io.BytesIO(base64.b64decode(data["image/png"]))))
    assert "application/vnd.jupyter.widget-view+json" in data
    assert min(shade_of(image, color).sum() for color in AREAS[:2]) > 1000


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda picker: picker.add(576), "out of range"),
        (lambda picker: picker.add([]), "empty"),
        (lambda picker: picker.add(1, label=-1), "label must be"),
        (lambda picker: setattr(picker, "mode", "lasso"), "mode='lasso'"),
        (lambda picker: setattr(picker, "weights", [1, 2]), "weights has shape"),
        (lambda picker: setattr(picker, "borders", "round"), "borders='round'"),
        (lambda picker: setattr(picker, "normal", (0, 0, 0)), "not zero"),
        (lambda picker: picker.remove(7), "there is no label 7"),
        (lambda picker: picker.move(0, 5), "'seeds' has no points"),
        (lambda picker: picker.choose_shorter(1), "'seeds' has no handles"),
        (lambda _: meshcut.pick(RING, mode="loop").move(0, 5), "there is no point 0"),
        (lambda _: meshcut.pick(RING, mode="handles").choose_shorter(np.nan), "length must be"),
        (lambda _: meshcut.pick(RING, file=3), "file must be"),
        (lambda _: meshcut.pick(RING, 5), "seeds must be a list"),
        (lambda _: meshcut.pick(RING, names="ab"), "names must be a list"),
        (lambda _: meshcut.pick(RING, height=5), "height must be"),
        (lambda _: meshcut.pick(sphere(1), mode="handles").add(0), "no handles"),
        (lambda _: meshcut.pick(meshcut.Surface.from_rotation_system([[1], [0]])), "needs a mesh with coordinates"),
    ],
)
def test_bad_arguments_are_named_and_change_nothing(call, message):
    picker = meshcut.pick(RING, [0])
    with pytest.raises(InputError, match=message):
        call(picker)
    assert picker.seeds == [[0]] and picker.result.n_parts == 1


def test_without_the_extra_pick_gives_the_install_line():
    script = "import sys; sys.modules['anywidget'] = None; from meshcut import *; pick('a.ply')"
    last = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr.splitlines()[-1]
    assert "InputError" in last and "pip install 'meshcut-surfaces[notebook]'" in last

"""What a picker saves: its results, and its clicks."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import trimesh

import meshcut
from conftest import ROOT
from meshcut import InputError
from picking import centroids, click, send
from samples import small_torus
from shapes import sphere, torus

pytest.importorskip("anywidget")
RING = meshcut.load(torus(24, 12))
STORED = ROOT / "tests" / "data" / "picks1" / "torus_picks.json"
MODES = ("seeds", "plane", "path", "loop", "girth", "handles")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")


def work_of(picker):
    found = [picker.mode, picker.label, picker.names, picker.tape, picker.normal, picker.local, picker.fill_holes]
    for mode in MODES:
        picker.mode = mode
        found += [picker.picks, picker.borders, np.asarray(picker.weights).tolist()]
    picker.mode = found[0]
    return found


def test_the_parts_are_closed_and_carry_their_names_made_safe():
    picker = meshcut.pick(RING, [0, 300], names=["../up", "<b>&"], weights="length")
    files = picker.save("ring.stl")
    assert sorted(os.listdir()) == sorted(file.name for file in files) == ["ring__b_&.stl", "ring__up.stl"]
    parts = [trimesh.load(file) for file in files]
    assert all(part.is_volume for part in parts)
    assert sum(part.volume for part in parts) == pytest.approx(abs(trimesh.Trimesh(RING.vertices, RING.faces).volume))
    picker.save("ring.3mf")
    assert sorted(trimesh.load("ring.3mf").geometry) == picker.names
    send(picker, "save", path="inches.3mf", replace=[], unit="inch")
    assert meshcut.load("inches.3mf").unit == 25.4
    picker.save("ring.ply")
    assert np.array_equal(meshcut.load("ring.ply").mesh.attributes.face_data["label"], picker.result.labels)


def test_save_never_replaces_the_input_and_asks_before_any_other_file():
    meshcut.save("ring_b.stl", RING)
    before = Path("ring_b.stl").read_bytes()
    picker = meshcut.pick("ring_b.stl", [0, 300], names=["a", "b"], weights="length")
    with pytest.raises(InputError, match="it is an input file"):
        picker.save("ring.stl", overwrite=True)
    assert os.listdir() == ["ring_b.stl"]

    for name in ("x_b.stl", "x.json"):
        shutil.copy("ring_b.stl", name)
    for name in ("x.stl", "x.json"):
        with pytest.raises(InputError, match="overwrite=True"):
            picker.save(name)
    assert send(picker, "save", path="x.stl", replace=["x_a.stl"])["reply"]["existing"] == ["x_b.stl"]
    assert not os.path.exists("x_a.stl") and os.path.getsize("x_b.stl") == len(before)
    assert "x_a.stl" in send(picker, "save", path="x.stl", replace=["x_b.stl"])["reply"]["saved"]
    assert os.path.getsize("x_b.stl") < len(before) and Path("ring_b.stl").read_bytes() == before


def test_holes_are_closed_on_request_and_a_warning_reaches_the_screen():
    vertices, faces = sphere(2)
    bowl = meshcut.load((vertices, faces[vertices[faces, 2].max(axis=1) < 0.9]))
    picker = meshcut.pick(bowl, mode="plane")
    assert "click on the mesh first" in send(picker, "save", path="a.3mf", replace=[])["error"]
    picker.normal = "z"
    picker.add((1, 0, 0.1))
    assert "open" in send(picker, "save", path="a.3mf", replace=[])["warning"]
    send(picker, "fillHoles", value=True)
    assert [trimesh.load(file).is_volume for file in picker.save("b.stl")] == [True, True]


def test_a_mesh_without_its_handles_is_saved_closed():
    vertices, faces = torus(24, 12)
    picker = meshcut.pick((vertices, faces[2:]), mode="handles")
    picker.add(0)
    picker.fill_holes = True
    (file,) = picker.save("cleaned.stl")
    assert trimesh.load(file).is_volume and trimesh.load(file).euler_number == 2
    assert sorted(set(picker.solids.face_map)) == list(range(-1, len(faces) - 2))


def test_a_file_keeps_every_mode_and_wins_over_the_arguments():
    picker = meshcut.pick(RING, [0], names=["first"], file="ring.json")
    picker.add([300, 301], label=4)
    picker.rename(4, "漢\n\ud800")
    picker.weights = np.where(np.arange(len(RING.edges)) == 7, np.inf, RING.edge_lengths)
    picker.tape, picker.local, picker.normal, picker.fill_holes = True, False, (1, 2, 3), True
    for mode in MODES[1:]:
        for face in (3, 200, 420):
            click(picker, centroids(RING)[face], mode=mode)
    again = meshcut.pick(RING, [5, 6], names=["other"], mode="girth", file="ring.json")
    assert np.array_equal(again.result.mesh.faces, picker.result.mesh.faces) and not again._frame["canUndo"]
    assert work_of(again) == work_of(picker)


def test_the_first_version_of_the_file_opens_whole():
    picker = meshcut.pick(small_torus(), file=shutil.copy(STORED, "."))
    assert work_of(picker) == [
        *["loop", 3, ["body", "tête"], True, [0.0, 1.0, 1.0], False, True],
        *[[[0, 1], [24]], "flat", "concavity"],
        *[[[3.0, 0.0, 0.0]], None, None],
        *[[0, 9], "edges", "unit"],
        *[[0, 8, [-1.5, -2.0, 0.25]], "smooth", "length"],
        *[[picker.surface.vertices[5].tolist()], None, None],
        *[[1], None, None],
    ]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda tree: tree["mesh"].update(sha256="0"), "saved for another mesh"),
        (lambda tree: tree.update(version=2), "upgrade meshcut"),
        (lambda tree: tree.update(format="meshcut-result"), "does not hold a picker's clicks"),
        (lambda tree: tree.pop("labels"), "damaged"),
        (lambda tree: tree["labels"].pop(), "a label has no name"),
        (lambda tree: tree.update(modes=[]), "damaged"),
        (lambda tree: tree["modes"]["seeds"]["clicks"][0].update(faces=[48]), "damaged: .* out of range"),
        (lambda tree: tree["modes"]["seeds"]["options"].update(weights={"float64": "AAAA"}), "damaged"),
        (lambda tree: tree["modes"]["loop"].update(clicks=[[0, "x", 0]]), "damaged"),
        (lambda tree: tree["modes"]["girth"].update(clicks=[1, 2]), "damaged"),
        (lambda tree: tree["modes"]["handles"].update(clicks=[{"kind": "x", "vertices": []}]), "damaged"),
    ],
)
def test_a_wrong_file_is_refused_and_left_alone(change, message, tmp_path):
    tree = json.loads(STORED.read_text("utf-8"))
    change(tree)
    (path := tmp_path / "wrong.json").write_text(json.dumps(tree))
    with pytest.raises(InputError, match=message):
        meshcut.pick(small_torus(), file=path)
    assert json.loads(path.read_text()) == tree


def test_the_mouses_work_can_be_recovered_with_no_file(recovery_folder):
    first = meshcut.pick(RING, [7], weights="length")
    first.add(8)
    assert not recovery_folder.exists()
    click(first, centroids(RING)[300], label=1)
    send(first, "rename", number=1, name="far")
    expected = work_of(first)

    assert send(meshcut.pick(torus(8, 6)), "copies")["copies"] == []
    click(meshcut.pick(RING, weights="unit"), centroids(RING)[9])  # which must not replace the first one's copy
    third = meshcut.pick(RING, [1], weights="unit")
    assert [caption.split(" of ")[0] for caption in send(third, "copies")["copies"]] == ["1 click", "3 clicks"]
    assert send(third, "recover", number=1)["copies"] == [] and work_of(third) == expected
    third.undo()
    assert third.seeds == [[1]] and os.listdir() == []


def test_names_alone_can_be_recovered():
    send(meshcut.pick(RING), "rename", number=1, name="far")
    again = meshcut.pick(RING)
    send(again, "copies")
    assert [row["name"] for row in send(again, "recover", number=0)["labels"]] == ["part 0", "far"]


def test_clicks_that_cannot_be_kept_still_count(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "file"))
    picker = meshcut.pick(RING, weights="length")
    assert "the clicks are not kept" in click(picker, centroids(RING)[9])["warning"] and picker.seeds == [[9]]

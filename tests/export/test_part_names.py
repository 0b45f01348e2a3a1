"""The names that `save` gives to labels and parts, as other programs read them."""

import numpy as np
import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st

import meshcut
from meshcut import InputError
from meshcut.safe_write.names import file_stems
from samples import dressed_torus

BALL = trimesh.creation.icosphere(2)
BANDS = np.where(abs(BALL.triangles_center[:, 2]) > 0.5, 0, 1)  # two poles, and the belt between them
NAMES = ['pôle <"&>', "belt\nv 9 9 9"]


def solids():
    """The parts, and the name that each should get."""
    pieces = meshcut.split(BALL, BANDS, cap=True)
    poles = iter(['pôle <"&>', 'pôle <"&>_2'])
    return pieces, ["belt v 9 9 9" if label else next(poles) for label in pieces.part_labels]


def test_3mf_objects_have_the_names_of_their_labels(tmp_path):
    pieces, expected = solids()
    meshcut.save(tmp_path / "a.3mf", pieces, names=NAMES)
    model = pytest.importorskip("lib3mf").get_wrapper().CreateModel()
    model.QueryReader("3mf").ReadFromFile(str(tmp_path / "a.3mf"))
    objects, found = model.GetMeshObjects(), []
    while objects.MoveNext():
        found.append((objects.GetCurrentMeshObject().GetName(), objects.GetCurrentMeshObject().GetTriangleCount()))
    assert found == [(name, len(part.faces)) for name, part in zip(expected, pieces.parts, strict=True)]


def test_glb_has_a_node_for_each_named_part(tmp_path):
    pieces, expected = solids()
    meshcut.save(tmp_path / "a.glb", pieces, names=NAMES)
    scene = trimesh.load(tmp_path / "a.glb", process=False)
    volumes = {name: scene.geometry[scene.graph[name][1]].volume for name in scene.graph.nodes_geometry}
    assert volumes == pytest.approx({name: part.volume for name, part in zip(expected, pieces.parts, strict=True)})


@pytest.mark.parametrize("look", ["texture", "face"])
def test_named_nodes_load_as_the_mesh_that_was_saved(look, tmp_path):
    surface = meshcut.load(dressed_torus(look))
    labels = (surface.vertices[surface.faces].mean(axis=1)[:, 0] > 0).astype(int)
    for result, expected in ((labels, (1, 0)), (meshcut.split(surface, labels), (2, 4))):
        meshcut.save(tmp_path / "a.glb", surface, result, names={1: "east"})
        back = meshcut.load(tmp_path / "a.glb")
        assert (back.n_faces, back.n_components, back.n_boundaries) == (surface.n_faces, *expected)


def test_obj_groups_are_single_words(tmp_path):
    meshcut.save(tmp_path / "a.obj", BALL, BANDS, names=NAMES)
    back = meshcut.load(tmp_path / "a.obj")
    groups = np.array([group.groups for group in back.mesh.attributes.groups])[back.mesh.attributes.face_group]
    assert back.n_vertices == len(BALL.vertices)
    assert np.array_equal(groups, np.array(["pôle_", "belt_v_9_9_9"])[BANDS])


def test_a_label_table_has_the_names(tmp_path):
    meshcut.save(tmp_path / "a.label.gii", BALL, (BALL.vertices[:, 2] > 0).astype(int), names={1: "north & up"})
    table = pytest.importorskip("nibabel").load(tmp_path / "a.label.gii").labeltable
    assert table.get_labels_as_dict() == {0: "label_0", 1: "north & up"}


def test_names_in_a_ply_header_stay_text(tmp_path):
    names = ["pôle end_header 100%", "TextureFile a.png"]
    meshcut.save(tmp_path / "a.ply", BALL, BANDS, names=names)
    assert (tmp_path / "a.ply").read_bytes().partition(b"\nend_header")[0].isascii()
    assert len(trimesh.load(tmp_path / "a.ply", process=False).faces) == len(BALL.faces)
    meshcut.save(tmp_path / "{part}.stl", meshcut.split(tmp_path / "a.ply", "label"))
    assert {path.stem for path in tmp_path.glob("*.stl")} == {*names, f"{names[0]}_2"}


def test_each_part_gets_a_file_in_the_folder(tmp_path):
    pieces, _ = solids()
    meshcut.save(tmp_path / "{part}.stl", pieces, names=["../up", "NUL"])
    volumes = {path.name: trimesh.load(path).volume for path in tmp_path.iterdir()}
    assert sorted(volumes) == ["_NUL.stl", "_up.stl", "_up_2.stl"]
    assert volumes["_NUL.stl"] == pytest.approx(pieces.parts[pieces.part_labels.argmax()].volume)


def test_no_part_is_written_if_one_would_replace_the_input(tmp_path):
    BALL.export(tmp_path / "belt.ply")
    with pytest.raises(InputError, match="input"):
        meshcut.save(tmp_path / "{part}.ply", meshcut.split(tmp_path / "belt.ply", BANDS), names=["pole", "belt"])
    assert [path.name for path in tmp_path.iterdir()] == ["belt.ply"]


@given(st.lists(st.text() | st.sampled_from(["a", "A", "a_2", "a.", "con.txt", "é" * 300]), max_size=6))
def test_any_names_make_different_plain_files(names):
    stems = file_stems(names)
    assert len({stem.casefold() for stem in stems}) == len(names)
    for stem in stems:
        assert stem.isprintable() and 0 < len(stem.encode()) < 120 and not set(stem) & set('<>:"/\\|?*')
        assert stem[0] not in ".- " and stem[-1] not in ". " and stem.lower().partition(".")[0] != "con"


@pytest.mark.parametrize("names", ["head", [3], {"head": 0}, 7])
def test_names_of_another_form_are_refused(names, tmp_path):
    with pytest.raises(InputError, match="name of each label"):
        meshcut.save(tmp_path / "a.obj", BALL, BANDS, names=names)

"""The files of neuroimaging from the command to nibabel: spaces, seeds, labels and their tables."""

import json
import struct
from pathlib import Path

import numpy as np
import pytest
import trimesh

import meshcut
import shapes
from meshcut.cli import main
from meshcut.reading.formats.freesurfer import read_annotation, read_label_file

nibabel = pytest.importorskip("nibabel")

VERTICES, FACES = shapes.torus()
LABELS = np.digitize(VERTICES[:, 0], [-1.2, 1.2])
NAMES, COLORS = ["west", "middle", "east & up"], np.array([[200, 0, 0, 0], [0, 150, 0, 0], [10, 20, 30, 0]])
VOLUME = {
    "head": [2, 0, 20],
    "valid": "1  # volume info valid",
    "filename": "../mri/filled.mgz",
    "volume": [256, 256, 200],
    "voxelsize": [1, 1, 0.8],
    "xras": [0, 1, 0],
    "yras": [0, 0, -1],
    "zras": [-1, 0, 0],
    "cras": [5.25, -18, 17.125],
}


def label_text(vertices):
    rows = "".join(f"{vertex}  0.000  0.000  0.000 1.0000000000\n" for vertex in vertices)
    return f"#!ascii label  , from subject  vox2ras=TkReg\n{len(vertices)}\n{rows}"


@pytest.fixture
def facts(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    nibabel.freesurfer.write_geometry("lh.white", VERTICES, FACES, "a test", VOLUME)
    nibabel.freesurfer.write_annot("lh.annot", LABELS, COLORS, NAMES)
    Path("west.label").write_text(label_text(np.flatnonzero(LABELS == 0)))

    def call(line, *more, status=0):
        found = main([*line.split(), *more, "--json"])
        out, err = capfd.readouterr()
        assert found == status, out + err
        return out + err if status else json.loads(out)

    return call


def assert_has_the_volume(path):
    vertices, faces, volume = nibabel.freesurfer.read_geometry(path, read_metadata=True)
    assert {key: np.asarray(value).tolist() for key, value in volume.items()} == VOLUME
    return trimesh.Trimesh(vertices, faces, process=False)


def test_a_cleaned_surface_goes_back_with_its_volume(facts):
    assert facts("clean lh.white -o lh.white.fixed -o fixed.surf.gii")["warnings"] == []
    cleaned = assert_has_the_volume("lh.white.fixed")
    assert cleaned.is_watertight and cleaned.euler_number == 2
    meshcut.save("again.pial", meshcut.cut_open("fixed.surf.gii", []).parts[0].copy())
    assert_has_the_volume("again.pial")

    points = nibabel.load("fixed.surf.gii").darrays[0]
    axes = np.transpose([VOLUME[key] for key in ("xras", "yras", "zras")]) * VOLUME["voxelsize"]
    affine = nibabel.affines.from_matvec(axes, VOLUME["cras"] - axes @ VOLUME["volume"] / 2)
    header = nibabel.MGHImage(np.broadcast_to(np.uint8(0), VOLUME["volume"]), affine).header
    assert np.allclose(points.coordsys.xform, affine @ np.linalg.inv(header.get_vox2ras_tkr()), atol=1e-4)
    assert (points.coordsys.xformspace, float(points.meta["VolGeomC_A"])) == (1, -18)


def test_a_surface_in_the_scanners_space_stays_there(facts):
    data = Path("lh.white").read_bytes()
    Path("lh.real").write_bytes(data.replace(struct.pack(">3i", 2, 0, 20), struct.pack(">3i", 2, 1, 20)))
    meshcut.save("a.surf.gii", "lh.real")
    meshcut.save("lh.again", "a.surf.gii")
    assert np.array_equal(nibabel.load("a.surf.gii").darrays[0].coordsys.xform, np.eye(4))
    assert struct.pack(">3i", 2, 1, 20) + b"valid = 1" in Path("lh.again").read_bytes()


def test_gifti_keeps_every_transform_exactly(facts):
    meshcut.save("a.gii", "lh.white")
    matrix = "\n".join(" ".join(map(str, row)) for row in (np.eye(4) / 3).tolist())
    spaces = "<DataSpace>NIFTI_XFORM_UNKNOWN</DataSpace><TransformedSpace>NIFTI_XFORM_MNI_152</TransformedSpace>"
    second = (
        f"<CoordinateSystemTransformMatrix>{spaces}<MatrixData>{matrix}</MatrixData></CoordinateSystemTransformMatrix>"
    )
    Path("b.gii").write_text(Path("a.gii").read_text().replace("<Data>", f"{second}<Data>", 1))
    meshcut.save("c.surf.gii", meshcut.remove_handles("b.gii"))
    last = nibabel.load("c.surf.gii").darrays[0].coordsys
    assert last.xformspace == 4 and np.array_equal(last.xform, np.eye(4) / 3)
    assert [item.target for item in meshcut.load("c.surf.gii").mesh.attributes.provenance.transforms] == [1, 4]


@pytest.mark.parametrize("name", ["a.surf.gii", "lh.pial"])
def test_float32_warns_far_from_the_origin(tmp_path, name):
    with pytest.warns(meshcut.MeshcutWarning, match="float32"):
        meshcut.save(tmp_path / name, (VERTICES + 1e6, FACES))


def table_of(path):
    entries = nibabel.load(path).labeltable.labels
    return [entry.label for entry in entries], (255 * np.array([entry.rgba[:3] for entry in entries])).round().tolist()


def test_names_and_colours_pass_through_every_file_of_labels(facts):
    facts("refine lh.white --labels lh.annot --smoothness 0 -o a.label.gii -o whole.gii")
    facts("refine lh.white --labels a.label.gii --smoothness 0 -o b.annot")
    labels, colors, names = nibabel.freesurfer.read_annot("b.annot")
    assert np.array_equal(labels, LABELS) and np.array_equal(colors[:, :4], COLORS)
    assert [name.decode() for name in names] == NAMES
    meshcut.save("c.label.gii", meshcut.remove_handles("whole.gii"))
    with pytest.warns(meshcut.MeshcutWarning, match="input_label"):
        meshcut.save(
            "d.label.gii", "whole.gii", meshcut.refine_labels("whole.gii", np.append(1, LABELS[1:]), smoothness=0)
        )
    for path in ("a.label.gii", "c.label.gii", "d.label.gii"):
        assert table_of(path) == (NAMES, COLORS[:, :3].tolist())
    with pytest.warns(meshcut.MeshcutWarning, match="input_label"):
        meshcut.save("e.label.gii", "whole.gii", (VERTICES[:, 2] > 0).astype(int))
    assert table_of("e.label.gii")[0] == ["label_0", "label_1", NAMES[2]]


def test_pieces_have_the_names_of_their_labels(facts):
    expected = ["west.stl", "middle.stl", "middle_2.stl", "east & up.stl"]
    report = facts("split lh.white --labels lh.annot --cap --pieces out --pieces-format stl -o {part}.stl")
    assert [Path(path).name for path in report["outputs"]] == 2 * expected
    assert trimesh.load("out/west.stl").bounds[1, 0] < 0
    report = facts("split lh.white --labels west.label --names rest,roi --unit cm --cap -o {part}.3mf")
    assert report["outputs"] == ["rest.3mf", "roi.3mf"] and facts("info roi.3mf")["unit"] == "centimeter"


def test_more_labels_than_colours_stay_apart_in_an_annotation(facts):
    labels = np.arange(len(VERTICES)) % 40 - 1
    meshcut.save("a.annot", "lh.white", labels)
    assert np.array_equal(nibabel.freesurfer.read_annot("a.annot")[0], labels)


@pytest.mark.parametrize("source", ["@west.label", "@lh.annot:west", "@lh.annot:0", "@west.label.gii", "@roi.func.gii"])
@pytest.mark.parametrize("on", ["vertices", "faces"])
def test_seeds_are_vertices_or_the_faces_within_them(facts, source, on):
    for name in ("west.label.gii", "roi.func.gii"):
        meshcut.save(name, "lh.white", (LABELS == 0).astype(int))
    masks = [label == LABELS if on == "vertices" else (LABELS[FACES] == label).all(axis=1) for label in (0, 2)]
    facts(f"cut lh.white --on {on} --source {source} -o cut.json --sink", "@lh.annot:EAST & up")
    expected = meshcut.min_cut("lh.white", *masks, on=on)
    assert np.array_equal(meshcut.load_result("cut.json", "lh.white").labels, expected.labels)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("cut lh.white --source @lh.annot --sink 0", "'west', 'middle', 'east & up'; choose"),
        ("cut lh.white --source @lh.annot:north --sink 0", "no vertex has the label 'north'"),
        ("cut box.ply --source @lh.annot:west --sink 0", "for a surface of 96 vertices"),
        ("split box.ply --labels west.label", "names vertex"),
        ("cut lh.white --source @lh.annot:west --sink 0 -o lh.annot", "input"),
        ("info lh.white --unit furlong -o a.3mf", "furlong"),
    ],
)
def test_what_is_refused(facts, line, cause):
    trimesh.creation.box().export("box.ply")
    assert cause in facts(line, status=2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (label_text([1, 2, 3]).rpartition("3  0")[0], "claims 3 vertices and lists 2"),
        (label_text([1, 2, 3])[:-15], "line 5"),
        (label_text([-1]), "point of a volume"),
        ("1 2 3\n", "does not start"),
    ],
)
def test_a_damaged_label_file_is_refused(text, cause):
    with pytest.raises(meshcut.InputError, match=cause):
        read_label_file(text.encode())


def test_an_annotation_in_any_order_and_never_a_truncated_one(facts):
    data, end = Path("lh.annot").read_bytes(), 4 + 8 * len(LABELS)
    rows = np.frombuffer(data[4:end], ">i4").reshape(-1, 2)[::-1].copy()
    rows[-1, 1] = 12345  # a colour that the table lacks
    assert read_annotation(data[:4] + rows.tobytes() + data[end:]).values.tolist() == [-1, *LABELS[1:]]
    for size in (0, 3, *range(end - 8, len(data))):
        with pytest.raises(meshcut.InputError):
            read_annotation(data[:size])


def test_a_label_file_is_known_by_its_rows(facts):
    Path("other.label").write_text(label_text(np.flatnonzero(LABELS == 0)).replace("!ascii label", " by a script"))
    np.savetxt("plain.label", LABELS == 0, "%d")
    reports = [facts(f"split lh.white --labels {name}.label") for name in ("west", "other", "plain")]
    assert reports[0]["parts"] == 2 and reports[0] == reports[1] == reports[2]

"""Slicers' projects, and the objects and solids of a file, as attributes of the faces."""

import zipfile

import numpy as np
import pytest
import trimesh

import meshcut
from format_files import FACES, VERTICES, load_fixture, model_3mf, object_3mf, stl, zipped  # noqa: F401
from meshcut import MeshcutWarning
from meshcut.reading.formats.threemf.slicers import painted_shares

pytestmark = pytest.mark.filterwarnings("error::meshcut.MeshcutWarning")

BOX = trimesh.creation.box().apply_translation([9, 0, 0])
SPACES = 'xmlns:slic3rpe="http://schemas.slic3r.org/3mf/2017/06" xmlns:s="http://schemas.microsoft.com/3dmanufacturing/slice/2015/07"'
PRUSA, BAMBU = "Metadata/Slic3r_PE_model.config", "Metadata/model_settings.config"


def project(resources, items=(1,), **others):
    build = "".join(f'<item objectid="{number}"/>' for number in items)
    return zipped({"3D/3dmodel.model": model_3mf(resources, build, SPACES), **others})


def settings(**values):
    return "".join(f'<metadata key="{key}" value="{value}"/>' for key, value in values.items())


def painted(codes, attribute="paint_color"):
    head, *rows = object_3mf().split("<triangle ")
    marks = [f'{attribute}="{code}" ' if code else "" for code in codes] + [""] * (len(rows) - len(codes))
    return head + "".join(f"<triangle {mark}{row}" for mark, row in zip(marks, rows, strict=True))


def names_of(mesh, attribute="object"):
    return [entry.name for entry in mesh.attributes.provenance.table(attribute).values()]


def of_prusa(**box):
    """A box, and then the sample, in one mesh."""
    both = object_3mf(1, np.vstack([BOX.vertices, VERTICES]), np.vstack([BOX.faces, FACES + 8]))
    volumes = f'<volume firstid="0" lastid="11">{settings(name="box", **box)}</volume>'
    volumes += (
        f'<volume firstid="12" lastid="{11 + len(FACES)}">{settings(name="ring", volume_type="ModelPart")}</volume>'
    )
    return project(both, **{PRUSA: f'<config><object id="1">{settings(extruder=1)}{volumes}</object></config>'})


def of_bambu(kinds, numbers=(2, 1)):
    """A box and the sample as components, in a model of their own."""
    components = "".join(
        f'<component p:path="/3D/Objects/o.model" objectid="{number}" transform="1 0 0 0 1 0 0 0 1 0 0 {5 * i}"/>'
        for i, number in enumerate(numbers)
    )
    parts = "".join(
        f'<part id="{number}" subtype="{kind}">{settings(name=f"p{i}")}</part>'
        for i, (number, kind) in enumerate(zip(numbers, kinds, strict=True))
    )
    others = {
        "3D/Objects/o.model": model_3mf(object_3mf(1) + object_3mf(2, BOX.vertices, BOX.faces)),
        BAMBU: f'<config><object id="3">{settings(name="whole")}{parts}</object></config>',
    }
    return project(f'<object id="3"><components>{components}</components></object>', [3], **others)


@pytest.mark.parametrize(
    "kind", [{"modifier": 1}, *({"volume_type": k} for k in ("ParameterModifier", "SupportBlocker", "SupportEnforcer"))]
)
def test_prusas_other_volumes_are_left_out_with_their_vertices(load, kind):
    mesh = load("a.3mf", of_prusa(**kind))
    assert np.array_equal(mesh.vertices, VERTICES) and np.array_equal(mesh.faces, FACES)
    assert mesh.attributes.face_data == {}


@pytest.mark.parametrize("kind", ["modifier_part", "support_blocker", "support_enforcer"])
def test_bambus_other_parts_are_left_out_even_if_they_share_a_mesh(load, kind):
    for numbers in ((2, 1), (1, 1)):
        mesh = load("a.3mf", of_bambu([kind, "normal_part"], numbers))
        assert np.array_equal(mesh.vertices, np.add(VERTICES, [0, 0, 5]))


@pytest.mark.parametrize(
    "content", [of_prusa(volume_type="NegativeVolume"), of_bambu(["negative_part", "normal_part"])]
)
def test_a_negative_part_is_left_out_with_a_warning(load, content):
    with pytest.warns(MeshcutWarning, match=r"negative part \('(box|p0)'\).*not subtracted"):
        assert len(load("a.3mf", content).faces) == len(FACES)


def test_volumes_have_their_names_and_filaments(load):
    mesh = load("a.3mf", of_prusa(extruder=3))
    assert names_of(mesh) == ["box", "ring"]
    assert mesh.attributes.face_data["object"].tolist() == [0] * 12 + [1] * len(FACES)
    assert mesh.attributes.face_data["filament"].tolist() == [3] * 12 + [1] * len(FACES)
    assert names_of(load("a.3mf", of_bambu(["normal_part"] * 2))) == ["p0", "p1"]


def test_damaged_settings_and_a_stand_in_warn(load):
    with pytest.warns(MeshcutWarning, match="settings.*damaged"):
        assert len(load("a.3mf", project(object_3mf(), **{BAMBU: "<config><object"})).faces) == len(FACES)
    with pytest.warns(MeshcutWarning, match="lowres"):
        load("a.3mf", project(object_3mf(more='s:meshresolution="lowres"')))


@pytest.mark.parametrize(
    ("code", "shares"),
    [
        ("4", {1: 1}),
        ("8", {2: 1}),
        ("0C", {3: 1}),
        ("DC", {16: 1}),
        ("1FC", {19: 1}),
        ("481", {2: 0.5, 1: 0.5}),
        ("0482", {2: 0.5, 1: 0.25, 0: 0.25}),
        ("40C803", {0: 0.25, 2: 0.25, 3: 0.25, 1: 0.25}),
        ("44" + "1C81" + "03", {0: 0.25, 2: 0.125, 4: 0.125, 1: 0.5}),
        ("3", {}),
        ("x", {}),
    ],
)
def test_the_code_of_paint(code, shares):
    assert painted_shares(code) == shares


@pytest.mark.parametrize("attribute", ["paint_color", "slic3rpe:mmu_segmentation"])
def test_paint_is_split_by_and_written_again(tmp_path, attribute):
    filaments = np.select([VERTICES[FACES, 0].mean(axis=1) > 0.5, VERTICES[FACES, 0].mean(axis=1) < -1], [2, 5], 0)
    (tmp_path / "a.3mf").write_bytes(project(painted([{0: "", 2: "8", 5: "2C"}[i] for i in filaments], attribute)))
    pieces = meshcut.split(tmp_path / "a.3mf", "filament", cap=True)
    assert np.array_equal(pieces.part_labels[pieces.part_of_face[: len(FACES)]], filaments)
    meshcut.save(tmp_path / "b.3mf", pieces)
    back = meshcut.load(tmp_path / "b.3mf").mesh
    assert {"filament_2", "filament_5"} < set(names_of(back))
    assert set(back.attributes.face_data["filament"]) == {0, 2, 5}
    reader = pytest.importorskip("lib3mf").get_wrapper().CreateModel().QueryReader("3mf")
    reader.SetStrictModeActive(True)
    reader.ReadFromFile(str(tmp_path / "b.3mf"))
    assert reader.GetWarningCount() == 0


def test_paint_that_is_finer_than_a_triangle_warns(load):
    with pytest.warns(MeshcutWarning, match="finer than 1 of"):
        mesh = load("a.3mf", project(painted(["88843", "44443"])))
    assert mesh.attributes.face_data["filament"][:3].tolist() == [2, 1, 0]


def test_objects_keep_their_names_whole_and_cut(tmp_path):
    objects = object_3mf(1, more='name="ring &amp; co"') + object_3mf(2, BOX.vertices, BOX.faces, 'name="box"')
    (tmp_path / "a.3mf").write_bytes(project(objects, [1, 2]))
    surface = meshcut.load(tmp_path / "a.3mf")
    halves = meshcut.split(surface, surface.vertices[surface.faces, 0].mean(axis=1) < 0, cap=True)
    for source, expected in ((surface, ["ring & co", "box"]), (halves, ["ring & co", "ring & co_2", "box"])):
        meshcut.save(tmp_path / "b.3mf", source)
        assert names_of(meshcut.load(tmp_path / "b.3mf").mesh) == expected
    meshcut.save(tmp_path / "c.3mf", halves.parts[2].copy())
    assert b'name="box"' in zipfile.ZipFile(tmp_path / "c.3mf").read("3D/3dmodel.model")
    meshcut.save(tmp_path / "d.ply", surface)
    assert names_of(meshcut.load(tmp_path / "d.ply").mesh) == ["ring & co", "box"]


def test_the_solids_of_an_stl_are_stitched_and_can_be_split_by(tmp_path):
    solids = {"inlet": FACES[:8], "empty": FACES[:0], "outer wall": FACES[8:]}
    text = "".join(stl(faces=faces).replace("pièce with a vertex", name) for name, faces in solids.items())
    (tmp_path / "a.stl").write_text(text, encoding="utf-8")
    surface = meshcut.load(tmp_path / "a.stl")
    assert (surface.n_boundaries, names_of(surface.mesh)) == (0, ["inlet", "outer wall"])
    pieces = meshcut.split(surface, "object")
    assert pieces.part_labels[pieces.part_of_face].tolist() == [0] * 8 + [1] * (len(FACES) - 8)
    with pytest.raises(meshcut.InputError, match=r"no attribute 'solid'.*'object'"):
        meshcut.split(surface, "solid")


def test_a_small_part_does_not_take_the_name_of_an_object_elsewhere(tmp_path):
    ball = trimesh.creation.icosphere(2)
    objects = object_3mf(1, ball.vertices, ball.faces, 'name="ball"') + object_3mf(
        2, BOX.vertices, BOX.faces, 'name="box"'
    )
    (tmp_path / "a.3mf").write_bytes(project(objects, [1, 2]))
    labels = np.append(ball.triangles_center[:, 2] > 0.9, [2] * 12)
    meshcut.save(tmp_path / "b.3mf", meshcut.split(tmp_path / "a.3mf", labels, cap=True))
    assert names_of(meshcut.load(tmp_path / "b.3mf").mesh) == ["ball", "ball_2", "box"]

"""Valid files that are written in the rarer ways that their formats allow."""

import unicodedata
import zipfile

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import meshcut
from format_files import (  # noqa: F401
    FACES,
    VERTICES,
    Gltf,
    assert_is_sample,
    dae,
    load_fixture,
    obj,
    words,
)
from meshcut import InputError, MeshcutWarning
from meshcut.reading.formats.gltf.draco import claimed_counts

pytestmark = pytest.mark.filterwarnings("error::meshcut.MeshcutWarning")

XYZ = "".join(f'<param name="{axis}" type="float"/>' for axis in "XYZ")


def with_positions(floats, accessor, parameters=XYZ):
    text = dae().replace(f">{words(VERTICES.ravel())}<", f">{words(floats)}<")
    return text.replace(f"<accessor>{XYZ}", f'<accessor source="#points" {accessor}>{parameters}')


@pytest.mark.parametrize(("offset", "before", "after"), [(0, 0, 3), (2, 0, 0), (1, 2, 2)])
def test_dae_follows_its_accessor(load, offset, before, after):
    floats = np.append([7] * offset, np.pad(VERTICES, ((0, 0), (before, after)), constant_values=9))
    accessor = f'count="{len(VERTICES)}" offset="{offset}" stride="{before + 3 + after}"'
    assert_is_sample(load("a.dae", with_positions(floats, accessor, '<param type="float"/>' * before + XYZ)))
    with pytest.raises(InputError, match="more than its array holds"):
        load("a.dae", with_positions(floats[:-9], accessor))


def test_dae_sources_may_share_an_array(load):
    text = dae().replace(f'<float_array id="uvs">{words(VERTICES[:, :2].ravel())}</float_array>', "")
    text = text.replace('<accessor><param name="S"', '<accessor source="#points" stride="3" offset="1"><param name="S"')
    assert np.array_equal(load("a.dae", text).attributes.corner_uv, VERTICES[FACES, 1:])


def test_dae_lines_are_skipped(load):
    lines = "".join(
        f'<{tag} count="1"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1</p></{tag}>'
        for tag in ("lines", "linestrips")
    )
    assert_is_sample(load("a.dae", dae().replace("</mesh>", f"{lines}</mesh>")))


@pytest.mark.parametrize(
    ("step", "expected"),
    [
        ("<rotate>0 3 4 50</rotate>", Rotation.from_rotvec([0, 30, 40], degrees=True).apply(VERTICES)),
        ("<rotate>0 0 0 50</rotate>", VERTICES),
        ("<skew>45 0 2 0 3 0 0</skew>", VERTICES + VERTICES[:, 1:2] * [1, 0, 0]),
        ("<skew>-45 1 1 0 1 0 0</skew>", VERTICES - VERTICES[:, 1:2] * [1, 0, 0]),
        ("<lookat>5 0 0 0 0 0 0 2 0</lookat>", VERTICES[:, ::-1] * [1, 1, -1] + [5, 0, 0]),
    ],
)
def test_dae_transforms(load, step, expected):
    mesh = load("a.dae", dae(scene=f'<node>{step}<instance_geometry url="#g"/></node>'))
    assert np.allclose(mesh.vertices, expected, atol=1e-5)


def test_polydata_has_the_faces_and_data_of_its_file(tmp_path):
    pyvista = pytest.importorskip("pyvista")
    points = [[i // 2, i % 2, 0.0] for i in range(10)]
    mesh = pyvista.PolyData(points, faces=[4, 6, 7, 9, 8], strips=[8, 1, 0, 3, 2, 5, 4, 7, 6], lines=[2, 0, 9])
    mesh.cell_data["cell"] = [0, 1, 2]
    mesh.save(tmp_path / "a.vtp")
    with pytest.warns(MeshcutWarning, match="flipped"):
        in_memory, from_file = meshcut.load(mesh), meshcut.load(tmp_path / "a.vtp")
    assert np.array_equal(in_memory.faces, from_file.faces)
    assert in_memory.mesh.attributes.face_data["cell"].tolist() == [1] * 2 + [2] * 6


def test_each_vtp_array_counts_with_its_own_rows(tmp_path):
    mesh = pytest.importorskip("pyvista").Plane(i_resolution=60, j_resolution=60)
    mesh.field_data["spectrum"] = np.zeros((1, 30_000))
    mesh.save(tmp_path / "a.vtp")
    assert meshcut.load(tmp_path / "a.vtp").n_faces == 7200
    text = (tmp_path / "a.vtp").read_text()
    (tmp_path / "b.vtp").write_text(text.replace('NumberOfComponents="2"', 'NumberOfComponents="30000"'))
    with pytest.raises(meshcut.LimitError):
        meshcut.load(tmp_path / "b.vtp")


@pytest.mark.parametrize(("between_numbers", "between_vertices"), [("\n", "\n"), (" ", " "), (" ", "\n")])
def test_off_may_break_its_lines_anywhere(load, between_numbers, between_vertices):
    points = between_vertices.join(between_numbers.join(map(str, point)) for point in VERTICES)
    faces = "".join(f"3 {a}\n{b} # more\n{c} 0 {i} 255\n" for i, (a, b, c) in enumerate(FACES))
    text = f"OFF\n{len(VERTICES)} {len(FACES)} 0\n{points}\n{faces}"
    assert_is_sample(mesh := load("a.off", text))
    assert mesh.attributes.face_colors[:, 1].tolist() == list(range(len(FACES)))
    with pytest.raises(InputError):
        load("a.off", text[: text.rindex("# more")])


@pytest.mark.parametrize(
    ("in_archive", "in_mesh"),
    [
        ("tête".encode(), "tête".encode()),
        (unicodedata.normalize("NFD", "tête").encode(), "tête".encode()),
        ("tête".encode("cp437"), "tête".encode("cp1252")),
        ("头像".encode("gbk"), "头像".encode("gbk")),
    ],
)
def test_a_zip_without_the_flag_for_utf8_keeps_its_materials(load, tmp_path, in_archive, in_mesh):
    stand_in = "#" * len(in_archive)
    with zipfile.ZipFile(tmp_path / "made.zip", "w") as archive:
        archive.writestr("a.obj", b"mtllib %s.mtl\nusemtl skin\n%s" % (in_mesh, obj().encode()))
        archive.writestr(f"{stand_in}.mtl", "newmtl skin\nKd 1 0 0\n")
    mesh = load("a.zip", (tmp_path / "made.zip").read_bytes().replace(stand_in.encode(), in_archive))
    assert mesh.attributes.materials[0].diffuse.tolist() == [255, 0, 0, 255]


@pytest.mark.parametrize(
    ("line", "missing"), [("my scan.mtl", ["my scan.mtl"]), ("a.mtl b.mtl c.mtl", ["a.mtl", "c.mtl"])]
)
def test_each_missing_material_library_warns(load, tmp_path, line, missing):
    (tmp_path / "b.mtl").write_text("newmtl skin\n")
    with pytest.warns(MeshcutWarning) as said:
        assert_is_sample(load("a.obj", f"mtllib {line}\nusemtl skin\n{obj()}"))
    assert [str(warning.message).split("'")[1] for warning in said] == missing


@pytest.mark.parametrize(
    "options", [{}, {"preserve_order": True}, {"create_metadata": True}, {"compression_level": 10}]
)
def test_the_counts_of_a_draco_stream(options):
    data = pytest.importorskip("DracoPy").encode(VERTICES, FACES, **options)
    assert claimed_counts(memoryview(data)) == (len(VERTICES), len(FACES))


@pytest.mark.parametrize(("count", "cause"), [(b"\xff\xff\xff\x07", "limit"), (b"\xff\xff\x07", "claims more")])
def test_a_draco_stream_is_refused_before_it_is_decoded(load, monkeypatch, count, cause):
    draco = pytest.importorskip("DracoPy")
    data = draco.encode(VERTICES, FACES)
    file = Gltf()
    del file.tree["accessors"][0]["bufferView"]
    packed = {"bufferView": file.view(data[:13] + count + data[14:]), "attributes": {"POSITION": 0}}
    file.primitive["extensions"] = {"KHR_draco_mesh_compression": packed}
    monkeypatch.setattr(draco, "decode", pytest.fail)
    with pytest.raises(InputError, match=cause):
        load("a.gltf", file.text())

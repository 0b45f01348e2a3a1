"""Units and normals on their way from a file, through surgery, to the next program."""

import json
import pickle

import numpy as np
import pytest
import trimesh

import meshcut
from format_files import FACES, VERTICES, Gltf, dae, model_3mf, object_3mf, words, zipped
from meshcut import InputError, MeshcutWarning

pytestmark = pytest.mark.filterwarnings("error::meshcut.MeshcutWarning")

WIDTH = np.ptp(VERTICES[:, 0])
EAST = VERTICES[FACES, 0].mean(axis=1) > 0
NORMALS = VERTICES / np.linalg.norm(VERTICES, axis=1, keepdims=True)  # not those that the faces would give


def in_3mf(tmp_path, unit):
    model = model_3mf(object_3mf(), '<item objectid="1"/>', f'unit="{unit}"')
    (tmp_path / "in.3mf").write_bytes(zipped({"3D/3dmodel.model": model}))
    return meshcut.load(tmp_path / "in.3mf")


def in_text(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    return meshcut.load(tmp_path / name)


def width_in_mm(path):
    """As lib3mf or trimesh has it."""
    if path.suffix == ".glb":
        return 1000 * trimesh.load(path).extents[0]
    model = pytest.importorskip("lib3mf").get_wrapper().CreateModel()
    model.QueryReader("3mf").ReadFromFile(str(path))
    box = model.GetOutbox()
    return (box.MaxCoordinate[0] - box.MinCoordinate[0]) * [0.001, 1, 10, 25.4, 304.8, 1000][int(model.GetUnit())]


@pytest.mark.parametrize("suffix", [".3mf", ".glb"])
@pytest.mark.parametrize(("unit", "length"), [("micron", 0.001), ("millimeter", 1), ("inch", 25.4), ("meter", 1000)])
def test_a_3mf_keeps_its_size_through_two_files(tmp_path, suffix, unit, length):
    surface = in_3mf(tmp_path, unit)
    assert surface.unit == length and np.array_equal(surface.vertices, VERTICES)
    meshcut.save(tmp_path / f"a{suffix}", surface)
    meshcut.save(tmp_path / "b.3mf", tmp_path / f"a{suffix}")
    assert [width_in_mm(tmp_path / name) for name in (f"a{suffix}", "b.3mf")] == pytest.approx([WIDTH * length] * 2)


def test_the_unit_survives_surgery_storage_and_copies(tmp_path):
    surface = in_3mf(tmp_path, "inch")
    solids = meshcut.split(surface, EAST, cap=True)
    meshcut.save(tmp_path / "a.json", solids)
    stored = meshcut.load_result(tmp_path / "a.json", (VERTICES, FACES))
    opened = meshcut.cut_open(surface, meshcut.shortest_cycle(surface), cap=True)
    cleaned = meshcut.remove_handles(surface)
    for source in (solids, stored, opened, cleaned, pickle.loads(pickle.dumps(solids)), solids.to_scene()):
        assert meshcut.load(source).unit == 25.4
    part = solids.parts[0].copy()
    meshcut.save(tmp_path / "a.3mf", part)
    meshcut.save(tmp_path / "b.3mf", part.convert_units("mm"))
    assert [width_in_mm(tmp_path / name) for name in ("a.3mf", "b.3mf")] == pytest.approx([part.extents[0]] * 2)

    tree = json.loads((tmp_path / "a.json").read_text())
    del tree["result"]["attributes"]["provenance"]  # as earlier releases wrote it
    (tmp_path / "a.json").write_text(json.dumps(tree))
    assert meshcut.load_result(tmp_path / "a.json", surface).surface.unit == 25.4


@pytest.mark.parametrize(("meter", "length"), [("0.0254", 25.4), ("0.1", 100), ("0,01", 10)])
def test_dae_has_any_unit(tmp_path, meter, length):
    surface = in_text(tmp_path, "a.dae", dae(libraries=f'<asset><unit meter="{meter}"/></asset>'))
    meshcut.save(tmp_path / "a.3mf", surface)
    assert width_in_mm(tmp_path / "a.3mf") == pytest.approx(WIDTH * length)


@pytest.mark.parametrize(("name", "text"), [("a.gltf", Gltf().text()), ("a.dae", dae())], ids=["gltf", "dae"])
def test_metres_that_are_only_assumed_are_said_and_can_be_corrected(tmp_path, name, text):
    meshcut.save(tmp_path / "same.glb", in_text(tmp_path, name, text))
    for source in (tmp_path / name, tmp_path / "same.glb"):
        with pytest.warns(
            MeshcutWarning, match=f"assumed to be in metres.* {np.ptp(VERTICES, axis=0).max():.4g} m long"
        ):
            meshcut.save(tmp_path / "a.3mf", source)
        assert width_in_mm(tmp_path / "a.3mf") == pytest.approx(1000 * WIDTH)
    with pytest.warns(MeshcutWarning, match="assumed to be the meter, but STL has none"):
        meshcut.save(tmp_path / "a.stl", tmp_path / name)
    for suffix in (".stl", ".3mf"):
        meshcut.save(tmp_path / f"a{suffix}", tmp_path / name, unit="mm")
    assert width_in_mm(tmp_path / "a.3mf") == pytest.approx(WIDTH)


def test_a_mesh_without_a_unit_gains_none_in_glb(tmp_path):
    meshcut.save(tmp_path / "a.glb", (VERTICES, FACES))
    back = meshcut.load(tmp_path / "a.glb")
    assert back.unit is None and np.array_equal(back.vertices, VERTICES)


def test_stl_warns_of_another_unit_and_keeps_the_numbers(tmp_path):
    part = meshcut.split(in_3mf(tmp_path, "inch"), EAST, cap=True).parts[0]
    with pytest.warns(MeshcutWarning, match="the inch, but STL has none"):
        meshcut.save(tmp_path / "a.stl", part)
    assert trimesh.load(tmp_path / "a.stl").extents == pytest.approx(part.extents)


@pytest.mark.parametrize("unit", ["parsec", 0, -1.0, np.nan, True, []])
def test_an_unknown_unit_is_refused(tmp_path, unit):
    with pytest.raises(InputError, match="unit"):
        meshcut.save(tmp_path / "a.3mf", (VERTICES, FACES), unit=unit)


def normals_in_glb(path):
    """By corner, as trimesh reads them."""
    with path.open("rb") as file:
        (mesh,) = trimesh.exchange.gltf.load_glb(file)["geometry"].values()
    assert np.linalg.norm(mesh["vertex_normals"], axis=1) == pytest.approx(1, abs=1e-6)
    return mesh["vertices"][mesh["faces"]], mesh["vertex_normals"][mesh["faces"]]


@pytest.mark.parametrize("scale", [[1, 1, 1], [2, -1, 0.5]])
def test_normals_follow_their_node_and_caps_are_flat(tmp_path, scale):
    file = Gltf()
    file.attributes["NORMAL"], file.node["scale"] = file.add(NORMALS), scale
    solids = meshcut.split(in_text(tmp_path, "a.gltf", file.text()), EAST, cap=True)
    for source, is_cap in (
        (solids, solids.face_map < 0),
        (solids.parts[0], solids.face_map[solids.part_of_face == 0] < 0),
    ):
        meshcut.save(tmp_path / "a.glb", source)
        corners, normals = normals_in_glb(tmp_path / "a.glb")
        assert np.allclose(
            normals[~is_cap],
            trimesh.unitize(corners[~is_cap].reshape(-1, 3) / np.square(scale)).reshape(-1, 3, 3),
            atol=1e-5,
        )
        assert np.allclose(normals[is_cap], trimesh.triangles.normals(corners[is_cap])[0][:, None], atol=1e-4)
        assert meshcut.load(tmp_path / "a.glb").n_boundaries == 0


SURGERY = {
    "plane": lambda ring: meshcut.split(ring, meshcut.plane_cut(ring, (0.1, 0, 0), (1, 0.2, 0)), cap=True),
    "dowels": lambda ring: meshcut.split(
        ring, meshcut.plane_cut(ring, (0.1, 0, 0), (1, 0, 0)), cap=True, dowels=(0.2, 0.1)
    ),
    "fit": lambda ring: meshcut.split_to_fit(ring, (4, 7, 7)),
    "vertices": lambda ring: meshcut.split(ring, ring.vertices[:, 0] > 0.1),
    "handles": meshcut.remove_handles,
    "disk": meshcut.cut_to_disk,
}


@pytest.mark.parametrize("name", SURGERY)
def test_every_surgery_keeps_the_provenance_and_the_normals(tmp_path, name):
    ring = trimesh.creation.torus(2, 1, major_sections=16, minor_sections=10)
    file, slant = Gltf(ring.vertices, ring.faces), [0.6, 0, 0.8]
    file.attributes["NORMAL"] = file.add(np.tile(slant, (len(ring.vertices), 1)))
    pieces = SURGERY[name](in_text(tmp_path, "a.gltf", file.text()))
    assert pieces.surface.unit == meshcut.load(pieces.parts[-1]).unit == 1000
    meshcut.save(tmp_path / "a.glb", pieces)
    is_slanted = np.isclose(normals_in_glb(tmp_path / "a.glb")[1], slant, atol=1e-6).all(axis=(1, 2))
    assert np.array_equal(is_slanted, pieces.face_map >= 0)


def test_a_cut_mesh_that_was_never_embedded_pickles_as_a_loaded_one():
    pieces = meshcut.split((VERTICES, FACES), EAST)
    stored, loaded = pickle.loads(pickle.dumps(pieces.surface)), meshcut.load(pieces.mesh)
    assert type(stored.mesh) is type(loaded.mesh)
    assert np.array_equal(stored.mesh.twin, loaded.mesh.twin) and np.array_equal(stored.edges, loaded.edges)


def test_dae_normals_reach_glb(tmp_path):
    axes = "".join(f'<param name="{axis}" type="float"/>' for axis in "XYZ")
    source = f'<source id="n"><float_array id="ns">{words(NORMALS.ravel())}</float_array><technique_common>'
    text = dae().replace("<vertices", f"{source}<accessor>{axes}</accessor></technique_common></source><vertices")
    text = text.replace("<vcount>", '<input semantic="NORMAL" source="#n" offset="0"/><vcount>')
    meshcut.save(tmp_path / "a.glb", in_text(tmp_path, "a.dae", text))
    assert np.allclose(normals_in_glb(tmp_path / "a.glb")[1], NORMALS[FACES], atol=1e-6)


def test_one_warning_names_all_else_that_is_not_written(tmp_path):
    file = Gltf()
    weights = np.tile([1, 0, 0, 0], (len(VERTICES), 1))
    file.attributes.update(TEXCOORD_1=file.add(VERTICES[:, :2]), JOINTS_0=file.add(0 * weights, "u1"))
    file.attributes["WEIGHTS_0"] = file.add(weights)
    file.tree["meshes"].append({"primitives": [file.primitive | {"material": 1}]})
    file.primitive["material"] = 0
    file.tree["nodes"].append({"mesh": 1, "translation": [9, 0, 0]})
    coat = {"KHR_materials_clearcoat": {"clearcoatTexture": {"index": 0}}}
    file.tree.update(scenes=[{"nodes": [0, 1]}], animations=[{}], materials=[{}, {"extensions": coat}])
    with pytest.warns(MeshcutWarning) as said:
        meshcut.save(tmp_path / "a.glb", meshcut.cut_open(in_text(tmp_path, "a.gltf", file.text()), []))
    (message,) = (str(warning.message) for warning in said)
    for name in ("skins", "animations", "further UV sets", "further maps", "separate nodes", "separate materials"):
        assert name in message


@pytest.mark.parametrize("suffix", [".stl", ".ply", ".obj"])
def test_a_part_is_saved_as_its_copy_is_also_once_it_is_edited(tmp_path, suffix):
    part = meshcut.split((VERTICES, FACES), EAST, cap=True).parts[0]

    def saved(mesh):
        meshcut.save(tmp_path / f"a{suffix}", mesh)
        return (tmp_path / f"a{suffix}").read_bytes()

    before = saved(part)
    assert before == saved(part.copy())
    part.vertices[0] += 0.125
    assert before != saved(part) == saved(part.copy())
    part.faces[3] = part.faces[3, ::-1].copy()
    with pytest.warns(MeshcutWarning, match="opposite winding"):
        saved(part)

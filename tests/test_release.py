"""Programs written against a release keep working, and what they stored opens.

Release 8f1df3e wrote the files in data/release1, and 01b50bd those in data/release2. Never regenerate them.
"""

import inspect
import json
import pickle
from dataclasses import fields, is_dataclass
from functools import reduce
from importlib import import_module

import numpy as np
import pytest

import meshcut
from conftest import ROOT
from meshcut.cli.parser import parsers
from samples import KINDS, assert_same, dressed_torus, small_torus

FIRST = ROOT / "tests" / "data" / "release1"
SECOND = ROOT / "tests" / "data" / "release2"
INTERFACES = {folder: json.loads((folder / "interface.json").read_text()) for folder in (FIRST, SECOND)}
NEW_DEFAULTS = {("segment", "weights"): "'parts'"}
SECOND_KINDS = ["certified", "refined", "refined_vertices", "solids", "path", "girth", "cleaned"]

each_release = pytest.mark.parametrize("stored", [FIRST, SECOND], ids=lambda folder: folder.name)


def each_released(section):
    """Parametrise a test over `name, released` for one section of each release's interface."""
    rows = [
        pytest.param(name, released, id=f"{folder.name}-{name}")
        for folder, interface in INTERFACES.items()
        for name, released in interface.get(section, {}).items()
    ]
    return pytest.mark.parametrize(("name", "released"), rows)


def unpickled(stored, name):
    return pickle.loads((stored / f"{name}.pickle").read_bytes())


@each_released("signatures")
def test_released_calls_still_bind(name, released):
    assert name.split(".")[0] in meshcut.__all__
    now = dict(inspect.signature(reduce(getattr, name.split("."), meshcut)).parameters)
    order = list(now)
    for position, (argument, kind, *default) in enumerate(released):
        parameter = now.pop(argument)
        assert parameter.kind.name == kind and (kind == "KEYWORD_ONLY" or order[position] == argument)
        if default:
            assert repr(parameter.default) in (default[0], NEW_DEFAULTS.get((name, argument)))
    assert all(added.default is not added.empty for added in now.values())


@each_released("classes")
def test_released_classes_keep_their_bases_and_attributes(name, released):
    kind = getattr(meshcut, name)
    attributes = set(dir(kind)) | ({field.name for field in fields(kind)} if is_dataclass(kind) else set())
    assert set(released["attributes"]) <= attributes
    assert set(released["bases"]) <= {base.__name__ for base in kind.__mro__}


@each_released("flags")
def test_released_flags_and_their_choices_remain(name, released):
    now = {flag: action for action in parsers()[1][name]._actions for flag in action.option_strings}
    for flag, choices in released.items():
        assert set(choices) <= set(now[flag].choices or choices)


@each_released("names")
def test_released_types_remain(name, released):
    assert set(released) <= set(vars(import_module(name)))


@pytest.mark.parametrize(
    ("module", "names"),
    [
        ("homology.arcs", "Arcs"),
        ("homology.cover", "homology_cover"),
        ("solvers.hardness", "hard_instance"),
        ("scene.palette", "INK"),
        ("export.palette", "AREAS INK MARKS PLAIN SEEDS area_slots"),
    ],
)
def test_the_modules_that_released_docs_import(module, names):
    assert set(names.split()) <= set(vars(import_module(f"meshcut.{module}")))


@pytest.mark.parametrize(
    ("stored", "kind"),
    [(FIRST, kind) for kind in KINDS] + [(SECOND, kind) for kind in KINDS + SECOND_KINDS],
    ids=lambda value: getattr(value, "name", value),
)
def test_pickled_results_equal_those_stored_as_json(stored, kind, tmp_path):
    surface, results = unpickled(stored, "results")
    assert_same(results[kind], meshcut.load_result(stored / "results.json", surface)[kind])
    meshcut.save(tmp_path / "again.json", surface, results[kind])
    assert_same(results[kind], meshcut.load_result(tmp_path / "again.json", small_torus()))


@each_release
def test_pickled_results_can_be_worked_on(stored, tmp_path):
    surface, results = unpickled(stored, "results")
    assert_same(surface, small_torus())
    opened = results["cut_mesh"]
    assert [len(part.faces) for part in opened.parts] == [
        len(p.faces) for p in meshcut.cut_open(surface, results["cut"]).parts
    ]
    meshcut.save(tmp_path / "opened.obj", opened)
    assert meshcut.load(tmp_path / "opened.obj").n_components == 2


def test_stored_flows_energies_and_part_labels_keep_their_meaning(tmp_path):
    surface, results = unpickled(SECOND, "results")
    middle = surface.vertices[surface.faces].mean(axis=1)[:, 0]
    assert meshcut.verify(surface, results["certified"], middle < -1.2, middle > 1.2)

    refined = results["refined"]
    assert refined.n_parts == 2 and refined.energy == pytest.approx(refined.energy_bound)

    solids = results["solids"]
    assert sorted(solids.part_labels) == [3, 7] and all(part.is_volume for part in solids.parts)
    meshcut.save(tmp_path / "solids.3mf", solids)
    assert meshcut.load(tmp_path / "solids.3mf").n_components == 2
    assert len(meshcut.cut_open(surface, results["girth"]).seams.polylines) == 1


def test_a_pickled_cutter_goes_on_cutting():
    surface = small_torus()
    middle = surface.vertices[surface.faces].mean(axis=1)[:, 0]
    seeds = middle < -1.2, middle > 0.5
    assert_same(unpickled(SECOND, "cutter").cut(*seeds), meshcut.min_cut(surface, *seeds))


def test_pickled_surfaces_keep_their_groups_polygons_and_headers(tmp_path):
    stored = unpickled(SECOND, "surfaces")
    meshcut.save(tmp_path / "quads.obj", stored["quads"])
    lines = [line.split() for line in (tmp_path / "quads.obj").read_text().splitlines() if line]
    assert [words[1] for words in lines if words[0] == "g"] == ["left", "right"]
    assert [len(words) - 1 for words in lines if words[0] == "f"] == [4, 4]
    assert any(words[0] == "vn" for words in lines)

    meshcut.save(tmp_path / "brain.surf.gii", stored["brain"])
    assert "CortexLeft" in (tmp_path / "brain.surf.gii").read_text()
    fresh = meshcut.load(dressed_torus("texture"))
    assert_same(stored["textured"].mesh.attributes.corner_uv, fresh.mesh.attributes.corner_uv)
    assert meshcut.global_min_cut(stored["graph"], on="vertices").weight == 6


def test_pickled_surfaces_open_whole(tmp_path):
    stored = unpickled(FIRST, "surfaces")
    textured, fresh = stored["textured"], meshcut.load(dressed_torus("texture"))
    assert np.allclose(textured.vertices, fresh.vertices)
    assert np.array_equal(textured.mesh.attributes.corner_uv, fresh.mesh.attributes.corner_uv)
    assert textured.mesh.attributes.materials[0].image.tobytes() == fresh.mesh.attributes.materials[0].image.tobytes()
    assert meshcut.shortest_cycle(textured).weight == pytest.approx(meshcut.shortest_cycle(fresh).weight)
    meshcut.save(tmp_path / "textured.obj", textured)
    assert meshcut.load(tmp_path / "textured.obj").genus == 1

    assert {r.kind: r.indices.tolist() for r in stored["repaired"].repairs} == {
        "repeated_faces": [48],
        "flipped_faces": [3],
    }
    assert meshcut.global_min_cut(stored["graph"], on="vertices").weight == 6


@pytest.mark.parametrize(
    "path",
    [path for stored in (FIRST, SECOND) for path in sorted(stored.glob("cut_open.*")) if path.suffix != ".mtl"],
    ids=lambda path: f"{path.parent.name}-{path.suffix}",
)
def test_files_with_the_mark_of_a_cut_stay_open(path):
    surface = meshcut.load(path)
    assert (surface.n_components, surface.n_boundaries) == (2, 4)

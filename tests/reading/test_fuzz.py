"""Any bytes give a mesh or an error of one line, in bounded memory, and with no warning but our own."""

import gzip
import importlib.util
import json
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import meshcut
from format_files import (
    FACES,
    SAMPLES,
    VERTICES,
    Gltf,
    dae,
    freesurfer,
    load_fixture,  # noqa: F401
    model_3mf,
    obj,
    object_3mf,
    off,
    ply,
    zipped,
)

_OF_PYCOLLADA = "ignore:Setting the shape:DeprecationWarning:collada.*"  # under NumPy 2.5
pytestmark = pytest.mark.filterwarnings("error", "ignore::meshcut.MeshcutWarning", _OF_PYCOLLADA)

SCRAPS = [b"", *(bytes([char]) for char in b' \n-/#\\0,"<'), b"9" * 9, b"9" * 20, b"1e999", b"nan", b"\xff" * 4]
WORDS = b"""v vt vn f o g s usemtl mtllib ply format ascii binary_big_endian element vertex face tristrips doubled
    property list int float x y z end_header STCNOFF solid facet endloop endsolid 0 1 2 3 -1 1/1 1//1 0.5""".split()
STRIPS = ply().replace("element face", "element tristrips")
DRESSED = obj() + "vt 0 1\nvn 0 0 1\nv 9 9 9 1 0 0\ng a\ns 1\nusemtl b\nf 1/1/1 -1/1/1 \\\n 2/-1/1\n"
FILES = [(suffix, data, bytes) for suffix, data in SAMPLES]
FILES += [(suffix, text.encode(), bytes) for suffix, text in [("ply", STRIPS), ("obj", DRESSED)]]
FILES += [("off.gz", gzip.compress(off().encode(), mtime=0), bytes), ("zip", zipped({"a/b.off": off()}), bytes)]
if all(map(importlib.util.find_spec, ("nibabel", "collada", "lxml"))):
    MODEL = model_3mf(object_3mf(), '<item objectid="1" transform="1 0 0 0 1 0 0 0 1 0 0 0"/>').encode()
    FILES += [("pial", freesurfer(), bytes), ("dae", dae().encode(), bytes)]
    FILES += [("3mf", MODEL, lambda model: zipped({"3D/3dmodel.model": model}))]


def assert_read_or_refused(load, name, content):
    try:
        mesh = load(name, content)
    except (meshcut.InputError, meshcut.TopologyError) as error:
        assert "\n" not in str(error)
    else:
        assert np.isfinite(mesh.vertices[mesh.faces]).all()


@st.composite
def damaged(draw, data):
    """Most edits fall near the two ends, where the counts and the tables of contents are."""
    data, rng = bytearray(data), np.random.default_rng(draw(st.integers(0, 2**32)))
    for _ in range(draw(st.integers(1, 3))):
        at = rng.integers(min(len(data), rng.choice([300, 10**6]))) * rng.choice([1, 1, -1])
        scrap = draw(st.sampled_from(SCRAPS) | st.binary(max_size=4))
        data[at : at + rng.choice([0, len(scrap), 1, 9])] = scrap
    return bytes(data)


@pytest.mark.parametrize(("suffix", "sample", "pack"), FILES, ids=[suffix for suffix, *_ in FILES])
@settings(max_examples=40)
@given(data=st.data())
def test_a_damaged_file(load, suffix, sample, pack, data):
    assert_read_or_refused(load, f"a.{suffix}", pack(data.draw(damaged(sample))))


@settings(max_examples=50)
@given(
    start=st.sampled_from([b"", b"ply\nformat ascii 1.0\n", b"OFF\n", b"solid\n", b"glTF\2\0\0\0", b"\xff\xfe"]),
    rest=st.binary() | st.lists(st.lists(st.sampled_from(WORDS), max_size=5).map(b" ".join)).map(b"\n".join),
)
def test_any_bytes(load, start, rest):
    for suffix in ("obj", "off", "ply", "stl", "glb", "gltf", "zip", "obj.gz"):
        assert_read_or_refused(load, f"a.{suffix}", start + rest)


def full_gltf():
    file, n = Gltf(), len(VERTICES)
    file.attributes.update(TEXCOORD_0=file.add(VERTICES[:, :2]), COLOR_0=file.add(VERTICES, "u1", normalized=True))
    file.attributes.update(JOINTS_0=file.add(np.zeros((n, 4)), "u1"), WEIGHTS_0=file.add(np.full((n, 4), 0.25)))
    sparse = {"count": 2, "indices": {"bufferView": 1, "componentType": 5123}, "values": {"bufferView": 0}}
    file.tree["accessors"].append({"count": n, "type": "VEC3", "componentType": 5126, "sparse": sparse})
    file.primitive.update(targets=[{"POSITION": 6}], material=0, mode=4)
    copies = {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": file.add(FACES[:2] * 9)}}}
    file.node.update(weights=[0.01], children=[1], rotation=[0, 0, 0, 1], extensions=copies)
    file.tree["nodes"].append({"mesh": 0, "skin": 0, "translation": [0, 0, 99]})
    texture = {"index": 0, "extensions": {"KHR_texture_transform": {"scale": [1, 2], "rotation": 1}}}
    file.tree.update(skins=[{"joints": [0]}], images=[{"bufferView": 0}], textures=[{"source": 0}])
    file.tree["materials"] = [{"pbrMetallicRoughness": {"baseColorTexture": texture, "baseColorFactor": [1] * 4}}]
    return file.text()


def places(owner):
    for key in list(owner) if isinstance(owner, dict) else range(len(owner)):
        yield owner, key
        yield from places(owner[key]) if isinstance(owner[key], dict | list) else ()


VALUES = st.sampled_from([None, True, -1, 0, 1, 2, 5, 6, 0.5, 10**6, 10**9, 10**30, 1e308, np.nan, "\n", [], {}, [0]])


@settings(max_examples=120)
@given(edits=st.lists(st.tuples(st.integers(0, 2**32), VALUES), max_size=2))
def test_a_gltf_tree_with_any_values(load, edits):
    tree = json.loads(full_gltf())
    assert edits or len(load("a.gltf", json.dumps(tree)).faces) == 3 * len(FACES)
    for seed, value in edits:
        found = list(places(tree))
        owner, key = found[np.random.default_rng(seed).integers(len(found))]
        owner[key] = json.loads(json.dumps(value))
    assert_read_or_refused(load, "a.gltf", json.dumps(tree))


@pytest.mark.parametrize(("suffix", "sample", "pack"), FILES, ids=[suffix for suffix, *_ in FILES])
def test_no_count_is_allocated_on_trust(load, suffix, sample, pack):
    """Each count of the sample, written as text or in four bytes, is made as large as the size limit allows."""
    load(f"a.{suffix}", pack(sample))
    tracemalloc.start()
    try:
        for count in (3, len(VERTICES), len(FACES), FACES.size):
            for spell in (lambda n: b"%d" % n, lambda n: n.to_bytes(4, "little"), lambda n: n.to_bytes(4, "big")):
                if spell(count) in sample:
                    assert_read_or_refused(load, f"a.{suffix}", pack(sample.replace(spell(count), spell(10**8), 1)))
        assert tracemalloc.get_traced_memory()[1] < 20 << 20
    finally:
        tracemalloc.stop()

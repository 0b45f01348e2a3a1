"""From a mesh to parts with sockets in a 3MF file, judged by lib3mf, manifold3d and MeshLab."""

import json

import lib3mf
import numpy as np
import pytest
import trimesh

from conftest import ROOT
from meshcut.cli import main
from printing import check_sound, pin, solid_of

CRITTER = ROOT / "assets" / "critter.ply"


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    trimesh.creation.cylinder(20, 500, sections=24).export("rod.stl")

    def call(line, *more, status=0):
        found = main([*line.split(), *map(str, more)])
        out, err = capfd.readouterr()
        assert found == status, err
        return out + err if status or "--json" not in line else json.loads(out)

    return call


def objects_of(path):
    model = lib3mf.get_wrapper().CreateModel()
    reader = model.QueryReader("3mf")
    reader.SetStrictModeActive(True)
    reader.ReadFromFile(path)
    assert reader.GetWarningCount() == 0
    found, objects = model.GetMeshObjects(), []
    while found.MoveNext():
        mesh = found.GetCurrentMeshObject()
        assert mesh.IsManifoldAndOriented() and mesh.IsValid()
        points = [vertex.Coordinates[:] for vertex in mesh.GetVertices()]
        objects.append(trimesh.Trimesh(points, [face.Indices[:] for face in mesh.GetTriangleIndices()], process=False))
    return objects


def test_one_command_gives_the_critter_flat_joints_with_sockets(run):
    report = run("segment --flat --cap --dowels 0.06 0.08 -o critter.3mf --json", CRITTER)
    parts, joints = objects_of("critter.3mf"), report["joints"]
    assert len(parts) == len(report["pieces"]) == len(joints) + 1 > 6 and not report["warnings"]
    assert all(joint["flat"] and joint["sockets"] in (1, 2) for joint in joints)
    assert report["dowels"] == sum(joint["sockets"] for joint in joints) > len(joints)
    check_sound(parts)
    missing = trimesh.load(CRITTER).volume - sum(solid_of(part).volume() for part in parts)
    assert missing == pytest.approx(report["dowels"] * 2 * 0.08 * np.pi * 0.03**2, rel=0.005)


def test_fit_reports_its_parts_and_joints(run):
    report = run("fit rod.stl --size 200 60 60 --dowels 6 10 -o rod.3mf --pieces out --pieces-format stl --json")
    assert (report["parts"], report["dowels"], len(objects_of("rod.3mf"))) == (3, 4, 3)
    parts = [trimesh.load(f"out/part_{i}.stl") for i in range(3)]
    assert np.allclose([row["size"] for row in report["pieces"]], [part.extents for part in parts])
    for joint in report["joints"]:
        probe = pin(joint["position"], (0, 0, 1), 1, 1)
        assert [i for i, part in enumerate(parts) if (solid_of(part) ^ probe).volume() > 0.1] == joint["parts"]
    assert "sockets" in run("fit rod.stl --size 200 60 60")


def test_joints_name_the_pieces_in_the_order_of_their_files(run):
    mesh = trimesh.creation.box((30, 30, 80)).subdivide().subdivide()
    mesh.export("bar.ply")
    np.save("labels.npy", np.array([5, 9, 2])[np.searchsorted([-20, 20], mesh.triangles_center[:, 2])])
    report = run("split bar.ply --labels labels.npy --cap --dowels 4 5 --json")
    rows = [(joint["parts"], round(joint["position"][2]), joint["sockets"]) for joint in report["joints"]]
    assert rows == [([0, 2], 20, 2), ([1, 2], -20, 2)]


def test_a_joint_without_sockets_is_warned_of(run):
    report = run("cut rod.stl --plane 0 0 9 0 0 1 --cap --dowels 30 10 --json")
    assert report["dowels"] == 0 and "too small" in report["warnings"][0]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fit rod.stl", "--size"),
        ("fit rod.stl --size 200 0 200", "over 0"),
        ("fit rod.stl --size 0.2 0.2 0.2", "1,000 parts"),
        ("fit rod.stl --size 200 200 200 --dowels 6 nan", "over 0"),
        ("cut rod.stl --ends --dowels 6 10", "--cap"),
    ],
)
def test_mistakes(run, line, cause):
    assert cause in run(line, status=2)

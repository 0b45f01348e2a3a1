"""Planes and smooth borders from the command line."""

import json

import numpy as np
import pytest
import trimesh

import shapes
from meshcut.cli import main

BALL = trimesh.creation.icosphere(2)


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    BALL.export("ball.ply")
    trimesh.Trimesh(*shapes.torus(), process=False).export("ring.ply")
    np.save("faces.npy", BALL.triangles_center @ [0.3, 0.2, 1] > 0.3)
    np.save("vertices.npy", BALL.vertices @ [0.3, 0.2, 1] > 0.3)

    def run(line):
        assert main([*line.split(), "--json"]) == 0
        return json.loads(capfd.readouterr().out)

    return run


def test_a_plane_gives_two_solids(run):
    report = run("cut ball.ply --plane 0 0 -0.25 0 0 -1 --cap --pieces out")
    assert [row["kind"] for row in report["curves"]] == ["loop"] and not report["warnings"]
    above, below = (trimesh.load(path) for path in report["outputs"])
    assert above.is_volume and (above.bounds[0, 2], below.bounds[1, 2]) == pytest.approx((-0.25, -0.25))


@pytest.mark.parametrize(
    "line", ["girth ring.ply --pick 0 --cap", "girth ring.ply --pick 0", "cut ring.ply --plane 2 0 0 0 1 0 --local"]
)
def test_a_cut_that_separates_nothing_says_so_once(run, line):
    (warning,) = run(f"{line} --pieces out")["warnings"]
    assert "separates nothing" in warning


@pytest.mark.parametrize("command", ["split", "refine"])
@pytest.mark.parametrize("on", ["faces", "vertices"])
def test_labels_get_smooth_or_flat_borders(run, command, on):
    line = f"{command} ball.ply --labels {on}.npy --on {on}"
    assert run(f"{line} --smooth --within 0.3")["length"] < run(line)["length"]
    for path in run(f"{line} --flat --cap --pieces out")["outputs"]:
        assert trimesh.load(path).facets_area.max() > 2.5


@pytest.mark.parametrize(
    "line",
    [
        "cut ball.ply --ends --local",
        "cut ball.ply --ends --plane 0 0 0 0 0 1",
        "cut ball.ply --certify --plane 0 0 0 0 0 1",
        "split ball.ply --labels faces.npy --within 1",
    ],
)
def test_flags_that_do_not_go_together(run, line):
    assert main(line.split()) == 2

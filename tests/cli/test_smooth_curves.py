"""`--smooth` on the commands that search, and `girth --normal`."""

import json

import numpy as np
import pytest
import trimesh

import shapes
from meshcut.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    trimesh.creation.revolve([(0, 0), (3, 0), (1, 20), (0, 20)], sections=6).export("taper.ply")
    trimesh.Trimesh(*shapes.torus(16, 12, twist=4), process=False).export("ring.ply")

    def run(line):
        assert main([*line.split(), "--json"]) == 0
        return json.loads(capfd.readouterr().out)

    return run


def test_ends_seed_up_to_planes_however_long_the_faces(run):
    said = run("cut taper.ply --ends --share 0.25 --smooth --cap --pieces parts")
    assert said["length"] == pytest.approx(6 * 1.5) and said["curves"][0]["position"][2] == pytest.approx(15)
    low, high = sorted((trimesh.load(f"parts/part_{i}.ply") for i in (0, 1)), key=lambda part: part.bounds[0, 2])
    assert low.is_volume and high.is_volume and [low.bounds[1, 2], high.bounds[0, 2]] == pytest.approx([15, 15])
    assert min(said["sides"]) >= 6


@pytest.mark.parametrize(
    "line",
    [
        "loops ring.ply",
        "loops ring.ply --kind handles",
        "path ring.ply --pick 0,40",
        "tighten ring.ply --pick 0,64,130",
    ],
)
def test_smooth_is_shorter(run, line):
    along, smooth = run(line), run(f"{line} --smooth")
    rows = smooth.get("loops") or smooth["curves"]
    assert 0.6 * along["weight"] < smooth["weight"] < 0.999 * along["weight"] and not smooth["exact"]
    assert sum(row["length"] for row in rows) == pytest.approx(smooth["weight"])


def test_a_girth_takes_a_normal(run):
    (row,) = run("girth taper.ply --pick-at 2 0 10 --normal 0 0 -2")["girths"]
    assert [row["length"], row["area"]] == pytest.approx([12, 6 * np.sqrt(3)]) and row["normal"] == [0, 0, -1]


@pytest.mark.parametrize(
    "line",
    [
        "cut m --global",
        "cut m --ends --certify",
        "cut m --ends --on vertices",
        "loops m --through 3",
        "loops m --straighten",
    ],
)
def test_what_cannot_be_smooth_is_a_usage_error(line, capfd):
    with pytest.raises(SystemExit):
        raise SystemExit(main([*line.split(), "--smooth"]))
    assert "--smooth" in capfd.readouterr().err.splitlines()[-1]

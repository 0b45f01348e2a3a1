import io
import json
import multiprocessing
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import trimesh

import meshcut
import oracles
import shapes
from conftest import ROOT
from meshcut.cli import commands, main, terminal
from meshcut.cli.batch import Batch
from meshcut.cli.parser import parse

COMMAND = [sys.executable, "-m", "meshcut"]
MERIDIAN = 16 * 0.7 * np.sin(np.pi / 8)  # the shortest loop of shapes.torus()

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """A working folder with a few meshes."""
    monkeypatch.chdir(tmp_path)
    vertices, faces = shapes.sphere(2)
    meshes = {
        "torus.off": shapes.torus(),
        "tori.off": shapes.two_tori(),
        "ball.off": (vertices, faces),
        "flipped.off": (vertices, np.vstack([faces[:1, ::-1], faces[1:]])),
        "tube.off": (vertices, faces[abs(vertices[faces, 2].mean(axis=1)) < 0.9]),
    }
    for name, mesh in meshes.items():
        trimesh.Trimesh(*mesh, process=False).export(name)
    Path("short.off").write_text(Path("torus.off").read_text()[:900])


@pytest.fixture
def run(capfd):
    """Run a command line in this process: (status, standard output, the lines of standard error)."""

    def call(line, *more):
        status = main([*line.split(), *more])
        out, err = capfd.readouterr()
        return status, out, [line for line in err.splitlines() if "compiling" not in line]

    return call


@pytest.fixture
def facts(run):
    def call(line, *more):
        status, out, err = run(line, *more, "--json")
        assert status == 0, err
        return json.loads(out)

    return call


def test_info(facts, run):
    report = facts("info tori.off")
    keys = ("vertices", "faces", "genus", "boundaries", "components", "repairs")
    assert [report[key] for key in keys] == [195, 394, 2, 0, 1, []]
    assert ["genus", "2"] in [line.split() for line in run("info tori.off")[1].splitlines()]


def test_repairs_are_listed_and_warned_of_once(facts, run):
    assert [(r["count"], r["indices"]) for r in facts("info flipped.off")["repairs"]] == [(1, [0])]
    (warning,) = run("info flipped.off")[2]
    assert warning.startswith("meshcut: warning: flipped.off") and warning.count("flipped.off") == 1
    assert run("info flipped.off --quiet")[2] == []


def test_cut_writes_every_output_and_the_pieces_by_side(facts):
    report = facts("cut tori.off --sink 0-20 --source 200-220 -o a.ply -o a.png -o a.json --parts new/pieces")
    surface = meshcut.load("tori.off")
    expected = oracles.max_flow(surface, surface.edge_lengths, range(21), range(200, 221))
    assert report["exact"] and report["weight"] == pytest.approx(expected)
    assert meshcut.load_result("a.json", surface).weight == report["weight"]
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    pieces = [meshcut.load(path) for path in report["outputs"][3:]]
    assert [piece.n_faces for piece in pieces] == report["sides"]
    assert pieces[0].vertices[:, 0].mean() > pieces[1].vertices[:, 0].mean()


@pytest.mark.parametrize(
    "seeds",
    [
        "--ends",
        "--ends x --share 0.3 --method cover",
        "--source-at -27e-1 0 0 --sink-at 9.2 0 0 --radius 1.5",
        "--source @left.txt --source 60,61 --sink-at 9.2 0 0",
    ],
)
def test_every_way_to_seed_finds_the_neck(facts, seeds):
    Path("left.txt").write_text("# the left ring\r\n40 41,42\r\n136-140", encoding="utf-16")
    ring = shapes.two_tori()[0][-3:]
    girth = np.linalg.norm(ring - np.roll(ring, 1, axis=0), axis=1).sum()
    (curve,) = facts(f"cut tori.off {seeds}")["curves"]
    assert curve["length"] == pytest.approx(girth) and curve["position"][0] == pytest.approx(ring[0, 0], abs=0.1)


def test_cuts_on_vertices_and_without_seeds(facts):
    assert facts("cut ball.off --global --on vertices --weights unit")["weight"] == 5
    assert sum(facts("cut tori.off --ends --on vertices")["sides"]) == 195


def test_a_ring_around_a_seed_points_to_the_options(run):
    status, _, (warning,) = run("cut ball.off --source 0 --sink 100")
    assert status == 0 and "--radius" in warning


def test_tighten(facts):
    ragged = "--loop 0,9,10,11,3-7"
    report = facts(f"tighten torus.off {ragged} -o tight.json")
    assert report["weight"] == pytest.approx(MERIDIAN) and report["given_length"] > 1.2 * MERIDIAN
    assert facts("tighten torus.off --from tight.json --connected")["weight"] == pytest.approx(MERIDIAN)
    assert facts(f"tighten torus.off {ragged} --from tight.json")["weight"] == 0


def test_tightening_a_loop_around_a_limb_says_why_nothing_is_left(run):
    status, _, (warning,) = run("tighten tori.off --loop 192-194 -o empty.png")
    assert status == 0 and "'meshcut cut'" in warning and "'meshcut segment'" in warning


@pytest.mark.parametrize(
    ("line", "kinds"),
    [
        ("torus.off", ["nonseparating"] * 2),
        ("torus.off --kind handles --straighten", ["handle", "tunnel"]),
        ("tori.off --kind nonseparating", ["nonseparating"]),
        ("tori.off --kind noncontractible", ["separating"]),
        ("tube.off", ["hole"]),
        ("tube.off --cap-holes --straighten", []),
    ],
)
def test_loops(facts, line, kinds):
    rows = facts(f"loops {line} -o loops.obj -o loops.json")["loops"]
    assert [row["kind"] for row in rows] == kinds
    vertices = meshcut.load(line.split()[0]).vertices
    for row in rows:
        points = vertices[row["indices"]]
        assert np.linalg.norm(points - np.roll(points, 1, axis=0), axis=1).sum() == pytest.approx(row["length"])
        assert row.get("straightened", 0) <= row["length"] + 1e-9


def test_the_table_of_loops(run):
    header, first, _ = run("loops torus.off")[1].split("\n\n")[1].splitlines()
    assert header.split()[1:4] == ["length", "kind", "position"]
    assert float(first.split()[1]) == pytest.approx(MERIDIAN, rel=1e-5)


def test_disk_and_clean_write_the_changed_mesh(facts):
    facts("disk tori.off -o disk.obj")
    assert [facts("info disk.obj")[key] for key in ("genus", "boundaries")] == [0, 1]
    assert facts("clean tori.off --mode fill -o clean.ply")["removed"] == 2
    assert [facts("info clean.ply")[key] for key in ("genus", "boundaries")] == [0, 0]
    assert facts("clean tori.off --max-length 0.1")["genus"] == 2


def test_segment(facts):
    assert facts("segment tori.off")["parts"] == 2
    assert len(facts("segment ball.off --parts 3 --pieces three --pieces-format obj")["outputs"]) == 3
    right, left = facts("segment tori.off --seed-at 9.2 0 0 --seed 50")["labels"]
    assert left["position"][0] < 1 and right["position"][0] > 5.5
    assert facts("segment ball.off --seed 0 --seed 100 --no-grow")["edges"] == 3
    assert "earlier run" in facts("segment tori.off --pieces three --pieces-format obj")["warnings"][0]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "SUBCOMMAND"),
        ("slice torus.off", "invalid choice"),
        ("info", "MESH"),
        ("info torus.off --jsn", "--jsn"),
        ("info absent.obj", "no such file"),
        ("info short.off --json", "short.off"),
        ("info flipped.off --strict", "winding"),
        ("info torus.off --jobs -1", "0 or more"),
        ("info torus.off -o x.txt", "format"),
        ("info torus.off -o absent/x.ply", "folder"),
        ("info torus.off -o ./torus.off", "input"),
        ("info torus.off -o x.ply -o ./x.ply", "twice"),
        ("info torus.off ball.off -o x.ply", "{stem}"),
        ("info torus.off ./torus.off -o {stem}.ply", "{index}"),
        ("cut torus.off", "--ends"),
        ("cut torus.off --source 1", "--sink"),
        ("cut torus.off --ends --global", "one of"),
        ("cut torus.off --ends --radius 1", "--radius"),
        ("cut torus.off --ends --method contraction", "--global"),
        ("cut torus.off --ends --parts ball.off/pieces -o x.ply", "folder"),
        ("cut flipped.off --source 1 --sink 0-99999999999", "out of range"),
        ("cut torus.off --source 1 --sink 1", "overlap"),
        ("cut torus.off --source 1.5 --sink 2", "no index"),
        ("cut torus.off --source @absent --sink 2", "cannot read"),
        ("cut torus.off --source-at nan 0 0 --sink 2", "finite"),
        ("tighten torus.off", "--loop"),
        ("tighten torus.off --loop 0,50,70", "not an edge"),
        ("tighten torus.off --from ball.off", "ball.off"),
        ("loops ball.off --kind nonseparating", "genus 0"),
        ("segment ball.off --parts 9999", "--parts 9999"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(run, line, cause):
    before = sorted(os.listdir())
    status, out, (error,) = run(line)
    assert (status, out) == (2, "") and error.startswith("meshcut: error: ") and cause in error
    assert sorted(os.listdir()) == before


def test_no_output_overwrites_any_input(run, facts):
    facts("cut tori.off --ends -o cut.json --parts .")
    before = Path("part_0.ply").read_bytes(), Path("cut.json").read_bytes()
    assert run("cut part_0.ply --ends --parts .")[0] == 2
    assert run("tighten tori.off --from cut.json -o cut.json")[0] == 2
    assert run("info part_0.ply part_1.ply -o part_{index}.ply")[0] == 2
    assert (Path("part_0.ply").read_bytes(), Path("cut.json").read_bytes()) == before


def test_a_fault_or_an_odd_name_is_still_one_line(run, monkeypatch):
    assert len(run("info", "two\nlines\x1b[2J.obj")[2]) == 1
    monkeypatch.setitem(commands.BY_NAME, "info", lambda *_: 1 / 0)
    status, _, (error,) = run("info torus.off")
    assert status == 2 and "ZeroDivisionError" in error


def test_a_batch_carries_on_and_keeps_its_order(run):
    status, out, (error,) = run("cut tori.off short.off ball.off --ends --jobs 2 -o {stem}.ply")
    reports = [json.loads(line) for line in out.splitlines()]
    assert [(report["file"], "error" in report) for report in reports] == [
        ("tori.off", False),
        ("short.off", True),
        ("ball.off", False),
    ]
    assert status == 2 and "short.off" in error
    assert sorted(path.name for path in Path().glob("*.ply")) == ["ball.ply", "tori.ply"]


def test_a_dead_worker_costs_only_its_own_mesh():
    others = set(multiprocessing.active_children())
    with Batch(parse(["info", "torus.off", "tori.off"])) as batch:
        reports = batch.reports()
        while not (workers := set(multiprocessing.active_children()) - others):
            time.sleep(0.01)
        workers.pop().kill()
        first, second = reports
    assert "worker" in first["error"] and second["genus"] == 2


def test_long_work_shows_a_bar_on_a_terminal_only(monkeypatch):
    monkeypatch.setattr(terminal, "_PATIENCE", 0)
    for is_terminal in (True, False):
        stream = io.StringIO()
        stream.isatty = lambda answer=is_terminal: answer
        monkeypatch.setattr(sys, "stderr", stream)
        assert main(["loops", "tori.off"]) == 0
        assert ("%|" in stream.getvalue()) == is_terminal


def test_compiling_is_announced_once(capsys):
    import numba

    with terminal.announcing_compilation():
        assert capsys.readouterr().err == ""
        assert numba.njit(lambda: 1)() + numba.njit(lambda: 2)() == 3
    assert capsys.readouterr().err.count("compiling") == 1


def test_help_imports_nothing_heavy():
    done = subprocess.run([sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, text=True)
    assert done.returncode == 0 and all(name in done.stdout for name in commands.BY_NAME)
    assert "meshcut.cli" in done.stderr and "numpy" not in done.stderr and "tqdm" not in done.stderr


@posix_only
@pytest.mark.parametrize("batch", [[], ["--jobs", "1"]])
def test_ctrl_c_exits_quietly_with_130(batch):
    os.mkfifo("seed")
    line = [*COMMAND, "cut", "ball.off", "--source", "@seed", "--sink", "0", "-q", "-o", "x.ply", *batch]
    with subprocess.Popen(line, stderr=subprocess.PIPE, start_new_session=True) as process, open("seed", "w"):
        os.killpg(process.pid, signal.SIGINT)  # the job is now waiting for its seed
        assert process.communicate(timeout=60)[1] == b""  # the pipe closes only when the workers have gone too
    assert process.returncode == 130 and not Path("x.ply").exists()


@posix_only
def test_ctrl_c_does_not_wait_for_code_that_ignores_it():
    script = """
import os, signal, time
from meshcut.cli.interrupts import exiting_on_interrupt
with exiting_on_interrupt():
    try:
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(100)
    except KeyboardInterrupt:
        time.sleep(100)
"""
    assert subprocess.run([sys.executable, "-c", script], timeout=60).returncode == 130


@posix_only
def test_a_closed_pipe_is_no_error_message():
    with subprocess.Popen(
        [*COMMAND, "info", "-q", "ball.off"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141


@pytest.mark.parametrize("page", ["command.md", "batches.md"])
def test_the_commands_in_the_docs_run(run, page):
    shutil.copytree(ROOT / "assets", "assets")
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)
    lines = "".join(blocks).splitlines()
    assert lines
    for line in lines:
        status, _, errors = run("", *shlex.split(line)[1:])
        assert (status, errors) == (0, []), line


def test_options_that_do_not_do_what_they_seem_to_warn(facts):
    (warning,) = facts("cut ball.off --ends --pieces-format stl")["warnings"]
    assert "--pieces DIR" in warning
    (warning,) = facts("cut ball.off --ends --parts 3")["warnings"]
    assert "meshcut segment --parts 3" in warning and Path("3/part_1.ply").exists()
    assert facts("cut ball.off --ends --pieces 4")["warnings"] == []


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--weight=unit", "unknown option --weight (did you mean --weights?);"),
        ("--zzz 3", "unknown option --zzz;"),
        ("--source 1 2", "join indices by commas"),
    ],
)
def test_an_unknown_word_gets_the_hint_that_fits(run, words, said):
    status, _, (error,) = run(f"cut ball.off --ends {words}")
    assert status == 2 and said in error and ("commas" in error) == ("commas" in said)

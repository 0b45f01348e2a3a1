"""`meshcut loops`."""

import dataclasses
import json
from pathlib import Path

import pytest

import meshcut
from meshcut.cli import main

PRETZEL = Path(__file__).parents[2] / "assets" / "pretzel.ply"


def test_rows_carry_the_numbers_of_their_handles(capsys):
    main(["loops", str(PRETZEL), "--kind", "handles", "--json"])
    rows, handles = json.loads(capsys.readouterr().out)["loops"], meshcut.handles(PRETZEL)
    assert len(rows) == 2 * len(handles) == 6
    for row in rows:
        assert row["weight"] == pytest.approx(getattr(handles[row["handle"]], f"{row['kind']}_loop").weight)


def test_a_sum_of_loops_has_a_row_for_each(capsys, monkeypatch):
    surface = meshcut.load(PRETZEL)
    first, second, _ = meshcut.handles(surface)
    both = meshcut.min_homologous(surface, first.handle_loop.edge_mask ^ second.handle_loop.edge_mask)
    assert len(both.loops) == 2
    monkeypatch.setattr(meshcut, "handles", lambda *_, **__: [dataclasses.replace(first, handle_loop=both)])

    assert main(["loops", str(PRETZEL), "--kind", "handles", "--straighten", "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)["loops"]
    assert [(row["handle"], row["kind"]) for row in rows] == [(0, "handle"), (0, "handle"), (0, "tunnel")]
    assert [row["indices"] for row in rows[:2]] == [loop.tolist() for loop in both.loops]
    assert rows[0]["weight"] + rows[1]["weight"] == pytest.approx(both.weight)
    assert all(0.8 * row["length"] < row["straightened"] <= row["length"] for row in rows)


@pytest.mark.parametrize(("kind", "count"), [("basis", 6), ("nonseparating", 1), ("noncontractible", 1)])
def test_loops_start_where_they_are_asked_to(kind, count, capsys):
    surface = meshcut.load(PRETZEL)
    for pick in (["--through", "77"], ["--through-at", *map(str, surface.vertices[77]), "--straighten"]):
        assert main(["loops", str(PRETZEL), "--kind", kind, *pick, "--json"]) == 0
        rows = json.loads(capsys.readouterr().out)["loops"]
        assert [row["indices"][0] for row in rows] == [77] * count
        assert rows[0]["weight"] == pytest.approx(meshcut.shortest_cycle(surface, through=77).weight)


@pytest.mark.parametrize("words", ["--through 1,2", "--through 1 --kind handles", "--through 1 --cap-holes"])
def test_through_takes_one_vertex_and_a_kind_that_has_a_base(words, capsys):
    assert main(["loops", str(PRETZEL), *words.split()]) == 2 and "--through" in capsys.readouterr().err

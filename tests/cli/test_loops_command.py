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

"""The compiled writer of tables gives the text that Python does."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meshcut.export.formats import text


@pytest.fixture(autouse=True)
def _always_compiled(monkeypatch):
    monkeypatch.setattr(text, "_FEW", 1)


def assert_as_python(template, table):
    found = b"".join(text.text_rows(template, table)).decode().splitlines()
    assert found == [(template % tuple(row)).rstrip("\n") for row in table.tolist()]


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_any_float_has_its_shortest_digits(values):
    assert_as_python("%r\n", np.array(values)[:, None])


def test_floats_of_every_size():
    rng = np.random.default_rng(0)
    twos, tens = 2.0 ** np.arange(-1074, 1024), np.array([float(f"1e{power}") for power in range(-323, 309)])
    edges = [np.nextafter(values, toward) for values in (twos, tens) for toward in (0, values, np.inf)]
    any_bits = rng.integers(0x7FF << 52, size=40_000).view(np.float64)
    usual = [rng.normal(size=20_000).astype(dtype) for dtype in (np.float32, np.float64)]
    values = np.concatenate([*edges, any_bits, *usual, usual[1].round(3), np.arange(-2000, 2000) / 8, [-0.0]])
    assert_as_python("v %r 100%%\n", values[:, None])


def test_whole_numbers_and_rounded_ones():
    rng = np.random.default_rng(0)
    whole = np.concatenate([10 ** np.arange(16), 10 ** np.arange(16) - 1, -(7 ** np.arange(16))])
    assert_as_python("é %d/%d\n", whole.reshape(-1, 2))
    normals = (rng.normal(size=(3000, 2)) * 10.0 ** rng.integers(-20, 1, size=(3000, 2))).astype(np.float32)
    assert_as_python("vn %.6g %.6g\n", np.vstack([normals, [[0, 1], [-0.0, -1]]]))
    assert_as_python("%r %.4g\n", np.arange(256).repeat(2).reshape(-1, 2) / 255)


def test_templates_take_rows_in_turn():
    templates = ["g a\n", "f %d/%d\n", "f %d/%d %d/%d\n"]
    which = np.random.default_rng(0).integers(3, size=40_000)
    table = np.arange(2 * which.sum()).reshape(-1, 2)
    expected = "".join(templates[i] for i in which) % tuple(table.ravel().tolist())
    assert b"".join(text.mixed_rows(templates, which, table)) == expected.encode()

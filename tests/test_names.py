"""A name means one thing throughout the package."""

import ast
from collections import defaultdict

from conftest import ROOT


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for path in ROOT.glob("meshcut/**/*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ClassDef):
                homes[node.name.lstrip("_")].append(str(path.relative_to(ROOT)))
    assert "Surface" in homes
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}

"""The examples of the README, the manual and the docstrings run."""

import ast
import doctest
import inspect
import re
import shlex
import shutil
from dataclasses import fields, is_dataclass

import pytest

import meshcut
from conftest import ROOT
from meshcut.cli import main

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))]
MANUAL = "".join(page.read_text("utf-8") for page in PAGES)
pytestmark = pytest.mark.filterwarnings("ignore::meshcut.MeshcutWarning")


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "assets", tmp_path / "assets")
    monkeypatch.chdir(tmp_path)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples(page):
    if page.name == "pyvista.md":
        pytest.importorskip("pyvista", minversion="0.48")
    namespace = {"meshcut": meshcut, "__name__": "__main__"}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), namespace)


def test_command_examples():
    text = "".join(block for page in PAGES for block in blocks(page, "(?:sh|bash|console)"))
    lines = re.findall(r"^(?:\$ )?meshcut (.*assets/.*)$", text.replace("\\\n", " "), re.MULTILINE)
    plain = [line for line in lines if not set(line) & set("*|>")]
    assert len(plain) > 5
    for line in plain:
        assert main(shlex.split(line, comments=True)) == 0, line


@pytest.mark.parametrize("name", meshcut.__all__)
def test_docstring_examples(name):
    thing, runner = getattr(meshcut, name), doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for test in doctest.DocTestFinder().find(thing, name, globs={"meshcut": meshcut, name: thing}):
        runner.run(test)
    assert inspect.getdoc(thing) and runner.failures == 0


def test_the_reference_lists_every_public_name():
    reference = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert [name for name in meshcut.__all__ if f"`{name}" not in reference] == []


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


def public_callables():
    """The public functions, the classes that users construct, and the methods that the reference shows."""
    for name in meshcut.__all__:
        thing = getattr(meshcut, name)
        if not inspect.isclass(thing) or name == "Cutter":
            yield pytest.param(thing, id=name)
        if inspect.isclass(thing):
            methods = [key for key in vars(thing) if key[0] != "_" and inspect.isroutine(getattr(thing, key))]
            documented = [key for key in methods if re.search(rf"[`.]{key}\(", MANUAL)]
            yield from (pytest.param(getattr(thing, key), id=f"{name}.{key}") for key in documented)


def entries(thing, section):
    """The names in a section of a NumPy-style docstring, each with the rest of its line."""
    found = re.search(rf"^{section}\n-+\n(.*?)(?=^\w[\w ]*\n---|\Z)", inspect.getdoc(thing), re.DOTALL | re.MULTILINE)
    lines = re.findall(r"^(\S.*?) : (.*)$", found[1], re.MULTILINE) if found else []
    return {name.lstrip("*"): rest for names, rest in lines for name in names.split(", ")}


@pytest.mark.parametrize("function", list(public_callables()))
def test_docstrings_give_every_parameter_and_its_default(function):
    parameters = {name: p for name, p in inspect.signature(function).parameters.items() if name != "self"}
    documented = entries(function, "Parameters")
    assert sorted(documented) == sorted(parameters)
    for name, parameter in parameters.items():
        if parameter.default is None:
            assert documented[name].endswith("optional"), name
        elif parameter.default is not parameter.empty:
            assert ast.literal_eval(documented[name].partition("default ")[2]) == parameter.default, name


@pytest.mark.parametrize("name", [name for name in meshcut.__all__ if is_dataclass(getattr(meshcut, name))])
def test_docstrings_give_every_field_of_a_result(name):
    kind = getattr(meshcut, name)
    documented = {field for base in kind.__mro__[:-1] for field in entries(base, "Attributes")}
    assert {field.name for field in fields(kind) if field.name[0] != "_"} <= documented

"""The JavaScript that a view needs. The renderer is the three.js that trimesh ships for its own viewer."""

import io
import json
import re
import zipfile
import zlib
from functools import cache
from importlib import resources

from ...errors import MeshcutError

_FILES = ("elements.js", "buffers.js", "shaders.js", "stage.js", "gestures.js", "view.js")
_THREE = r"/\*\*\s+\* @license\s+\* Copyright [-\d]+ Three\.js Authors.*?\*/\s*!function\(.*?\}\)\);$"


@cache
def text_of(path: str) -> str:
    """A file under `meshcut/view`."""
    return resources.files("meshcut.view").joinpath(path).read_text(encoding="utf-8")


def _names_in_use() -> set[str]:
    return {name for file in _FILES for name in re.findall(r"\bTHREE\.(\w+)", text_of(f"web/{file}"))}


def _three() -> str:
    """three.js with its licence, as a script that fills `exports`."""
    import trimesh

    try:
        with zipfile.ZipFile(io.BytesIO(trimesh.resources.get_bytes("templates/viewer.zip"))) as archive:
            page = archive.read("viewer.html.template").decode()
    except (OSError, KeyError, AttributeError, ValueError, zipfile.BadZipFile):
        page = ""
    found = re.search(_THREE, page, re.DOTALL | re.MULTILINE)
    if found and all(name in found[0] for name in _names_in_use()):
        return found[0]
    raise MeshcutError(
        f"only the still picture is shown: the interactive view takes three.js from trimesh, and finds none that it "
        f'can use in trimesh {trimesh.__version__}; run: pip install "trimesh==5.2.*"'
    )


@cache
def library() -> tuple[str, str]:
    """A global name, and the script that defines it once for all views on a page, which share one WebGL context."""
    body = "\n".join(
        [
            f"const THREE = {{}};\n(function (exports, module) {{\n{_three()}\n}})(THREE, {{}});",
            f"const STYLE = {json.dumps(text_of('web/view.css'))};",
            *(text_of(f"web/{name}") for name in _FILES),
            "return { Stage, listen, element, css, rooted, typed, showView };",
        ]
    )
    name = f"meshcut_{zlib.crc32(body.encode()):08x}"
    return name, f'globalThis.{name} ??= (() => {{\n"use strict";\n{body}\n}})();\n'

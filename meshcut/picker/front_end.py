"""The picker's scripts, joined into one. `web/picker.js` says how they work together."""

import json
from functools import cache
from importlib import resources

from ..errors import MeshcutError, warn
from ..view.web.scripts import library

_FILES = (
    "controls.js",
    "talk.js",
    "targets.js",
    "pointer.js",
    "board.js",
    "toolbar.js",
    "labels.js",
    "handles.js",
    "saving.js",
    "notices.js",
    "keys.js",
    "picker.js",
)


@cache
def _text_of(name: str) -> str:
    return resources.files(__package__).joinpath("web", name).read_text(encoding="utf-8")


def script_for(host: str) -> str:
    """A JavaScript module that ends with the host's file: "notebook.js" or "page.js".

    Where the library of `view` does not load, `meshcut` is empty and `libraryError` says why.
    """
    try:
        name, source = library()
        loading = f"{source}meshcut = globalThis.{name};"
    except MeshcutError as error:
        warn(str(error))
        loading = f"throw new Error({json.dumps(str(error))});"
    return "\n".join(
        [
            "let meshcut = {}, libraryError = null;",
            f"try {{\n{loading}\n}} catch (error) {{\n  libraryError = error;\n}}",
            "const { Stage, listen, element, css, rooted, typed } = meshcut;",
            f"const PICKER_STYLE = {json.dumps(_text_of('picker.css'))};",
            *map(_text_of, (*_FILES, host)),
        ]
    )

"""The work on one mesh, from loading it to writing its outputs. Whatever goes wrong becomes one line."""

import os
import re
import warnings
from argparse import Namespace
from contextlib import nullcontext
from typing import Any

from ..errors import MeshcutError, MeshcutWarning
from ..kernels.progress import Listener, listening
from .names import filled
from .precompile.ahead import compiling_ahead
from .terminal import announcing_compilation

Report = dict[str, Any]  # the JSON object of a mesh: it has "file", and "error" if the job failed

# The library's advice names its arguments; these are the options that stand for them.
_AS_OPTIONS = {
    "meshcut.near(surface, point, radius)": "--source-at X Y Z, --sink-at X Y Z and a larger --radius",
    "meshcut.tighten(surface, loop)": "--within",
    "meshcut.girth(surface, point)": "'meshcut girth'",
    "(meshcut.shortest_path joins": "(--pick joins",
    "within=": "--within",
    "kind='noncontractible'": "--kind noncontractible",
    "strict=True": "--strict",
    "weld=False": "--no-weld",
    "connected=True": "--connected",
    "grow=False": "--no-grow",
    "time_limit": "--time-limit",
    "max_length": "--max-length",
    "method=": "--method ",
    "parts=": "--parts ",
    "gap=": "--gap ",
    "cap=True": "--cap",
    "flat=True": "--flat",
    "local=True": "--local",
    "unit='mm'": "--unit mm",
}


def reworded(message: object) -> str:
    text = str(message)
    for argument, option in _AS_OPTIONS.items():
        text = re.sub(rf"(?<!\S){re.escape(argument)}", option, text)
    return text


def _work(options: Namespace, index: int) -> Report:
    from ..export import check_output, save
    from ..results import CutMesh
    from ..safe_write.names import PART
    from ..surface import load
    from . import commands, pieces
    from .options.labels import names_of
    from .options.selections import Selections

    mesh, selections = options.meshes[index], Selections(options, index)
    outputs = [filled(template, options, index) for template in options.output]
    for path in outputs:
        check_output(path, inputs=[mesh, *selections.files()])
    folder = pieces.check_folder(filled(options.pieces, options, index)) if options.pieces else None

    surface = load(mesh, weld=not options.no_weld, strict=options.strict)
    result, facts = commands.BY_NAME[options.command](surface, options, selections)
    if options.cap and not isinstance(result, CutMesh):  # split has capped already
        result = pieces.pieces_of(surface, result, cap=True, fill_holes=options.fill_holes, dowels=options.dowels)
        facts |= {"pieces": pieces.rows(result), **pieces.joint_facts(result)}

    settings = {"names": names_of(surface, options, selections), "unit": options.unit}
    protected = [*options.meshes, *selections.files(), *outputs]
    written = []
    for path in outputs:
        if PART in os.path.basename(path):
            result_parts = pieces.pieces_of(surface, result)
            written += pieces.write_named(path, result_parts, protected, **settings)
        else:
            save(path, surface, result, **settings)
            written.append(path)
    if folder is not None:
        suffix, uv = options.pieces_format, not options.no_uv
        written += pieces.write_pieces(folder, surface, result, suffix, protected + written, uv=uv, **settings)
    return {**facts, "outputs": written}


def _cause(error: Exception) -> str:
    if isinstance(error, MeshcutError):
        return reworded(error)
    if isinstance(error, MemoryError):
        return "there is not enough memory for this mesh; use a coarser one, or fewer --jobs"
    return f"unexpected {type(error).__name__}: {error}; set MESHCUT_DEBUG=1 for a traceback to report"


def run_job(options: Namespace, index: int, listener: Listener | None, *, announce: bool) -> Report:
    """Run the subcommand on one of `options.meshes`."""
    report: Report = {"file": options.meshes[index]}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MeshcutWarning)
        try:
            announcing = announcing_compilation() if announce else nullcontext()
            with listening(listener), announcing, compiling_ahead(options.arguments):
                report |= _work(options, index)
        except Exception as error:
            if os.environ.get("MESHCUT_DEBUG") and not isinstance(error, MeshcutError):
                raise
            return report | {"error": _cause(error)}
    ours = (reworded(warning.message) for warning in caught if warning.category is MeshcutWarning)
    return report | {"warnings": list(dict.fromkeys([*options.cautions, *ours]))}

"""The file of a picker's clicks, names and settings. docs/viewing.md lists its fields. Nothing in it is trusted."""

import base64
import json
from pathlib import Path
from typing import Any

import numpy as np

from .. import __version__
from ..errors import InputError, MeshcutError, check_choice
from ..export.records import fingerprint
from ..export.restore import read_versioned
from ..surface import Surface
from .history import Work
from .modes import MODES, Mode
from .modes.seeds import checked_label
from .session import Session

FORMAT = "meshcut-picks"
VERSION = 1  # raise it only for a change that older releases would misread, and keep reading every older one

Record = dict[str, Any]


def checksum(surface: Surface) -> str:
    return surface.cached("fingerprint", lambda: fingerprint(surface))


def bytes_of(session: Session) -> bytes:
    surface = session.surface
    mesh = {"name": surface.name, "vertices": surface.n_vertices, "faces": surface.n_faces, "sha256": checksum(surface)}
    tree = {
        "format": FORMAT,
        "version": VERSION,
        "meshcut": __version__,
        "mesh": mesh,
        "mode": session.mode,
        "label": session.label,
        "fill_holes": session.fill_holes,
        "labels": [{"label": label, "name": name} for label, name in session.seeds.labels.items()],
        "modes": {name: _record_of(mode) for name, mode in session.modes.items()},
    }
    return json.dumps(tree, allow_nan=False, separators=(",", ":")).encode() + b"\n"


def _record_of(mode: Mode) -> Record:
    options = {name: _packed(mode.option(name)) for name in mode.options}
    return {"clicks": mode.stored_clicks(), "options": options}


def _packed(value: Any) -> Any:
    """An array of weights is kept as bytes, since JSON cannot spell inf."""
    if not isinstance(value, np.ndarray):
        return value
    return {"float64": base64.b64encode(value.astype("<f8").tobytes()).decode()}


def _unpacked(value: Any) -> Any:
    return np.frombuffer(base64.b64decode(value["float64"], validate=True), "<f8") if isinstance(value, dict) else value


def read_tree(path: Path, surface: Surface) -> Record:
    """The content of a file, if it is in this format and for this mesh."""
    name = repr(str(path))
    if_other = "does not hold a picker's clicks; name a file that a picker saved, or a new one"
    tree = read_versioned(path, name, FORMAT, VERSION, if_other)
    if not isinstance(mesh := tree.get("mesh"), dict):
        raise InputError(f"{name} is damaged: it does not name its mesh")
    if mesh.get("sha256") != checksum(surface):
        other = f"{str(mesh.get('name'))[:80]!r} of {str(mesh.get('faces'))[:12]} faces"
        raise InputError(f"{name} was saved for another mesh, {other}; open it with that one, or name another file")
    return tree


def restore(session: Session, tree: Record, name: str) -> None:
    """Make what `read_tree` found the present work, as one step in each mode. A damaged file changes nothing."""
    try:
        check_choice("mode", tree["mode"], tuple(MODES))
        label, fill_holes = checked_label(tree["label"]), bool(tree["fill_holes"])
        names = {checked_label(each["label"]): str(each["name"]) for each in tree["labels"]}
        works = {key: _work_of(mode, tree["modes"].get(key)) for key, mode in session.modes.items()}
        if not {label, *(dab.label for dab in works["seeds"].clicks)} <= set(names):
            raise InputError("a label has no name")
    except MeshcutError as error:
        raise InputError(f"{name!r} is damaged: {error}") from None
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        raise InputError(f"{name!r} is damaged: a field is missing or wrong") from None

    for key, mode in session.modes.items():
        mode.history.push(clicks=works[key].clicks, options=works[key].options, names=names if key == "seeds" else {})
        if isinstance(weights := mode.option("weights"), np.ndarray):
            session.given_weights = weights
    session.mode = tree["mode"]
    session.label = label
    session.fill_holes = fill_holes


def _work_of(mode: Mode, record: Record | None) -> Work:
    """A mode or an option that the file does not have is as at the start; one that this release lacks is left out."""
    if record is None:
        return Work()
    options = {}
    for name in mode.options.keys() & record["options"].keys():
        value = mode.checked_option(name, _unpacked(record["options"][name]))
        if isinstance(value, np.ndarray) or value != mode.options[name].default:
            options[name] = value
    return Work(mode.restored_clicks(list(record["clicks"])), options)

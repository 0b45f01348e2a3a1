"""The names that users give to labels and parts, made safe for a line of text and for a file."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..geometry.groups import bounds, means
from ..kernels.arrays import Array
from ..reading.mesh import Attributes, CleanMesh
from ..reading.provenance import OBJECT, LabelName
from ..results import CutMesh

PART = "{part}"  # in a file's name, it stands for each part's

_NOT_IN_FILES = re.compile(r'[<>:"/\\|?*]')
_DEVICE = re.compile(r"(?i)(?:con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[\d¹²³]) *(?:\.|$)")  # on Windows
_NEARLY_ALL = 0.8
_LONGEST_STEM = 100  # bytes, of the 255 that file systems allow


def one_line(name: str) -> str:
    """A user's text without the characters that would end or continue a line, or that XML forbids."""
    return "".join(letter if letter.isprintable() else " " for letter in name).strip().rstrip("\\ ")


def checked_names(names: Any) -> dict[int, str]:
    """The name of each label that has one, from a list or a dict."""
    form = "give a list with the name of each label, or a dict such as {0: 'head'}"
    if names is None:
        return {}
    if isinstance(names, str | bytes | set | frozenset) or not isinstance(names, Iterable):
        raise InputError(f"names is a {type(names).__name__}; {form}")
    found = {}
    for label, name in names.items() if isinstance(names, Mapping) else enumerate(names):
        if not isinstance(label, Integral) or not isinstance(name, str | None):
            raise InputError(f"names has {str(name)[:30]!r} for the label {str(label)[:30]!r}; {form}")
        found[int(label)] = one_line(name or "")
    return {label: name for label, name in found.items() if name}


def told_apart(names: Iterable[str], key: Callable[[str], str] = str) -> list[str]:
    """The names, with _2, _3 and so on after those that repeat an earlier one's `key`."""
    names = list(names)
    taken = set(map(key, names))
    last_number: dict[str, int] = {}
    found = []
    for name in names:
        if key(name) not in last_number:
            last_number[key(name)] = 1
            found.append(name)
            continue
        numbered = name
        while key(numbered) in taken:
            last_number[key(name)] += 1
            numbered = f"{name}_{last_number[key(name)]}"
        taken.add(key(numbered))
        found.append(numbered)
    return found


def part_names(pieces: CutMesh, names: Mapping[int, str]) -> list[str]:
    """A different name for each of `pieces.parts`: its label's, or else `part_` and its number."""
    known = {number: one_line(entry.name) for number, entry in own_part_table(pieces).items()}
    of_label = enumerate(labels_of_parts(pieces))
    return told_apart(names.get(label) or known.get(number) or f"part_{number}" for number, label in of_label)


def labels_of_parts(pieces: CutMesh) -> list[int]:
    """Without labels, each part's own number."""
    return list(range(pieces.part_of_face.max() + 1)) if pieces.part_labels is None else pieces.part_labels.tolist()


def own_part_table(pieces: CutMesh) -> dict[int, LabelName]:
    """By part, what its file called it: the value of the attribute that it was split by, or else its object."""
    mesh, part = pieces.surface.mesh, pieces.part_of_face
    if not mesh.attributes.provenance.label_names:
        return {}
    table = {} if pieces.part_labels is None else matching_table(mesh, "faces", pieces.part_labels[part])
    by_label = {number: table[label] for number, label in enumerate(labels_of_parts(pieces)) if label in table}
    return object_table(mesh.attributes, part) | by_label


def object_table(attributes: Attributes, part_of_face: Array) -> dict[int, LabelName]:
    """For each part that lies within one named object, that object."""
    table, objects = attributes.provenance.table(OBJECT), attributes.face_data.get(OBJECT)
    if not table or objects is None or objects.ndim != 1 or objects.dtype.kind not in "iu":
        return {}
    lowest, highest = bounds(part_of_face, objects.astype(float), int(part_of_face.max()) + 1)
    within_one = np.flatnonzero(lowest == highest).tolist()
    return {part: table[int(lowest[part])] for part in within_one if int(lowest[part]) in table}


def matching_table(mesh: CleanMesh, on: str, labels: Array) -> dict[int, LabelName]:
    """The names of the mesh's own attribute that these labels nearly repeat, as they do once refined; or none."""
    attributes = mesh.attributes
    for attribute in dict.fromkeys(entry.attribute for entry in attributes.provenance.label_names):
        own = (attributes.face_data if on == "faces" else attributes.vertex_data).get(attribute)
        if own is None and on == "faces" and attribute in attributes.vertex_data:
            own = attributes.vertex_data[attribute][mesh.faces[:, 0]]
        if own is not None and own.shape == labels.shape and np.mean(own == labels) >= _NEARLY_ALL:
            values, which = np.unique(labels, return_inverse=True)
            unrelated = set(values[means(which, own == labels) <= 0.5].tolist())  # small, and in another place
            table = attributes.provenance.table(attribute)
            return {value: entry for value, entry in table.items() if value not in unrelated}
    return {}


def file_stems(names: Iterable[str]) -> list[str]:
    """Names that stay in their folder, and that every system takes and tells apart."""
    return told_apart(map(_file_stem, names), str.casefold)


def part_paths(template: Path, pieces: CutMesh, names: Any = None) -> list[Path]:
    """The file that `save` writes for each of `pieces.parts`, given a path with `PART` in its name."""
    stems = file_stems(part_names(pieces, checked_names(names)))
    return [template.with_name(template.name.replace(PART, stem)) for stem in stems]


def _file_stem(name: str) -> str:
    """A leading dot would hide the file, and a leading hyphen make it an option of a command."""
    stem = _NOT_IN_FILES.sub("_", unicodedata.normalize("NFC", one_line(name))).replace(PART, "part")
    stem = stem.encode()[:_LONGEST_STEM].decode(errors="ignore").lstrip(".- ").rstrip(". ")
    return f"_{stem}" if _DEVICE.match(stem) else stem or "part"

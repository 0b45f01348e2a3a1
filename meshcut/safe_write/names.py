"""The names that users give to labels and parts, made safe for a line of text and for a file."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..results import CutMesh

PART = "{part}"  # in a file's name, it stands for each part's

_NOT_IN_FILES = re.compile(r'[<>:"/\\|?*]')
_DEVICE = re.compile(r"(?i)(?:con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[\d¹²³]) *(?:\.|$)")  # on Windows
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
    count = int(pieces.part_of_face.max()) + 1
    labels = range(count) if pieces.part_labels is None else pieces.part_labels.tolist()
    return told_apart(names.get(label, f"part_{number}") for number, label in enumerate(labels))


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

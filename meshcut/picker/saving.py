"""Writing what a picker has made."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..export import save
from ..safe_write.files import check_output, write_files
from ..safe_write.names import PART, part_paths
from . import stored
from .session import Session

_SOLID_FORMATS = (".3mf", ".stl")


class FilesExistError(InputError):
    """Saving would replace files, for which it has no leave."""

    def __init__(self, paths: list[Path]) -> None:
        others = f" and {len(paths) - 1} more exist" if len(paths) > 1 else " exists"
        super().__init__(f"{str(paths[0])!r}{others}; choose another name, or pass overwrite=True")
        self.paths = paths


def save_session(session: Session, path: Any, may_replace: Callable[[Path], bool], unit: Any = None) -> list[Path]:
    """Write the clicks, the closed parts or the labelled mesh, as the path says, and return the files."""
    target = check_output(path, inputs=session.inputs)
    suffix = target.suffix.lower()
    if suffix == ".json":
        _check_files(session, [target], may_replace)
        write_files({target: stored.bytes_of(session)})
        return [target]

    mode = session.finished_mode()
    result = session.solids() if suffix in _SOLID_FORMATS or PART in target.name else mode.labelled()
    if suffix == ".stl" and PART not in target.name and result.part_of_face.any():
        target = target.with_stem(f"{target.stem}_{PART}")
    files = part_paths(target, result, mode.names) if PART in target.name else [target]
    _check_files(session, files, may_replace)
    save(target, session.surface, result, names=mode.names or None, unit=unit)
    return files


def _check_files(session: Session, files: list[Path], may_replace: Callable[[Path], bool]) -> None:
    for file in files:
        check_output(file, inputs=session.inputs)
    if existing := [file for file in files if os.path.lexists(file) and not may_replace(file)]:
        raise FilesExistError(existing)

"""Where output may go, and writing it so that a failure leaves no half file."""

import hashlib
import io
import os
import re
import secrets
import stat
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from ..errors import InputError
from .inputs import companions, paths_of

SUFFIXES = (".ply", ".obj", ".glb", ".stl", ".off", ".3mf", ".vtp", ".gii", ".annot", ".json", ".png", ".html")
FREESURFER = ".white"  # stands for all the names of its surfaces

Chunk = bytes | memoryview
Content = bytes | Iterable[Chunk]  # chunks are made as they are written, so that no copy of a file is held

_SURFACE_NAMES = "white pial orig smoothwm inflated sphere midthickness graymid surf"
_OTHER_FORMATS = "label curv thickness sulc area mgh mgz nii asc txt csv npy vtk vtu gltf dae gz bz2 xz zip jpg pdf svg"
_BACKLOG = 1 << 22  # bytes after which the disk is set to work


def format_suffix(path: Path) -> str:
    """The suffix in lower case; or `FREESURFER` for a name such as `x.pial` or `lh.white.fixed`."""
    suffix = path.suffix.lower()
    is_hemisphere = path.name.lower().startswith(("lh.", "rh."))
    names_no_format = suffix not in SUFFIXES and suffix[1:] not in _OTHER_FORMATS.split()
    return FREESURFER if suffix[1:] in _SURFACE_NAMES.split() or (is_hemisphere and names_no_format) else suffix


def check_output(path: Any, *, inputs: Iterable[Any] = (), suffixes: tuple[str, ...] = (*SUFFIXES, FREESURFER)) -> Path:
    """Refuse, before any work, a path with an unknown suffix, that cannot be written or that is an input.

    `inputs` are paths or loaded meshes. They are recognised through links, and so are their textures.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"the output path comes first, as a string or a Path; got a {type(path).__name__}")
    target = Path(os.path.expanduser(os.fsdecode(path)))
    if format_suffix(target) not in suffixes:
        raise InputError(f"cannot tell the format of {str(target)!r}; end its name in {', '.join(suffixes)}")
    if target.suffix.lower() == ".gii":
        from ..reading.extras import library

        library("nibabel", "writing GIFTI")
    _check_not_input(target, [Path(found) for source in inputs for found in paths_of(source)])
    try:
        obstacle = _obstacle(_destination(target))
    except (OSError, ValueError) as error:
        raise _refusal(target, error) from None
    if obstacle:
        raise _refusal(target, obstacle)
    return target


def _check_not_input(path: Path, inputs: list[Path]) -> None:
    if any(_same_file(path, source) for source in inputs):
        raise _refusal(path, "it is an input file")
    if path.suffix.lower() == ".png" and os.path.exists(path):
        for source in inputs:
            if any(_same_file(path, companion) for companion in companions(source)):
                raise _refusal(path, f"it is a texture of the input {source.name!r}")


def _obstacle(path: Path) -> str | None:
    """Why a file may not be replaced. Only making one shows that its folder can be written."""
    with suppress(FileNotFoundError):
        mode = path.stat().st_mode
        if not stat.S_ISREG(mode):
            return "it is a folder" if stat.S_ISDIR(mode) else "it is not a regular file"
        if not os.access(path, os.W_OK):
            return "it is read-only"
    probe = _draft_beside(path)
    probe.touch(exist_ok=False)
    probe.unlink()
    return None


class Sidecars:
    """The materials and textures that go beside a mesh file. They never replace a file that differs."""

    def __init__(self, path: Path, contents: dict[Path, Content]) -> None:
        self.path = path  # of the mesh file
        self._names: dict[bytes, str] = {}
        self.contents = contents  # the files that are still to be written, which this adds to

    def add(self, ending: str, data: bytes) -> str:
        """The name of a file with this data: the mesh's, then a checksum if that is taken, then `ending`."""
        if data not in self._names:
            stem = re.sub(r"[^\w.-]", "_", self.path.stem, flags=re.ASCII)[:100]
            path = self.path.with_name(stem + ending)
            while path in self.contents or (os.path.lexists(path) and not _holds(path, data)):
                tag = hashlib.sha256(path.name.encode() + data).hexdigest()[:8]
                path = path.with_name(f"{stem}_{tag}{ending}")
            self._names[data] = path.name
            if not os.path.lexists(path):
                self.contents[path] = data
        return self._names[data]

    def image(self, image: Any) -> str:
        """The name of a PNG or JPEG file with a PIL image."""
        from ..reading.images import encoded

        return self.texture(*encoded(image))

    def texture(self, kind: str, data: bytes) -> str:
        """The name of an image file in a format such as "png"."""
        return self.add(f"_texture.{'jpg' if kind == 'jpeg' else kind}", data)


def png_bytes(image: Any) -> bytes:
    file = io.BytesIO()
    image.save(file, "PNG")
    return file.getvalue()


def _holds(path: Path, data: bytes) -> bool:
    try:
        return path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data
    except OSError:
        return False


def write_files(contents: Mapping[Path, Content]) -> None:
    """Write each file under another name, then rename them all, in order."""
    drafts: dict[Path, Path] = {}
    try:
        for path, data in contents.items():
            drafts[path] = _draft_beside(_destination(path))
            with open(drafts[path], "xb") as file:
                _write_chunks(file, [data] if isinstance(data, bytes) else data)
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):  # a file that is replaced keeps its permissions
                drafts[path].chmod(stat.S_IMODE(path.stat().st_mode))
        for path, draft in drafts.items():
            os.replace(draft, _destination(path))
    except OSError as error:
        raise _refusal(path, error) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def _write_chunks(file: BinaryIO, chunks: Iterable[Chunk]) -> None:
    """On Linux the advice starts the disk while later chunks are made, which leaves `fsync` little to wait for."""
    n_started = n_written = 0
    for chunk in chunks:
        n_written += file.write(chunk)
        if n_written - n_started >= _BACKLOG and hasattr(os, "posix_fadvise"):
            with suppress(OSError):
                os.posix_fadvise(file.fileno(), n_started, n_written - n_started, os.POSIX_FADV_DONTNEED)
            n_started = n_written


def _destination(path: Path) -> Path:
    """The file that a path stands for, so that writing to a link keeps the link."""
    return Path(os.path.realpath(path))


def _draft_beside(path: Path) -> Path:
    return path.with_name(f".meshcut-{secrets.token_hex(6)}.tmp")


def _same_file(a: Path, b: Any) -> bool:
    try:
        return os.path.samefile(a, b)
    except (OSError, ValueError):
        return False


def _refusal(path: Path, cause: Exception | str) -> InputError:
    if isinstance(cause, FileNotFoundError):
        cause = "its folder does not exist"
    elif isinstance(cause, Exception):
        cause = str(getattr(cause, "strerror", None) or cause).lower()
    return InputError(f"cannot write {str(path)!r}: {cause}; choose another path")

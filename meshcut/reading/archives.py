"""Compressed files and zip archives, which may unpack to only so much."""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from ..errors import InputError
from .checks import OverLimitError

LEAST_ALLOWANCE, MAX_RATIO = 1 << 26, 100  # meshes shrink by 3 to 30 times, and gzip reaches 1,000 on zeros
MAX_MEMBERS = 10_000
LEAST_PLACED, PLACED_PER_BYTE = 20_000_000, 10  # vertices and triangles together

# The first bytes of each kind of compressed file, and what opens it.
COMPRESSED: dict[str, tuple[bytes, Callable[..., Any]]] = {
    ".gz": (b"\x1f\x8b", gzip.open),
    ".bz2": (b"BZh", bz2.open),
    ".xz": (b"\xfd7zXZ\0", lzma.open),
}
_BLOCK = 1 << 20
_IS_UTF8 = 0x800  # among a member's flags


class Allowance:
    """What a file may grow to, by unpacking and by placing copies."""

    def __init__(self, packed_size: int) -> None:
        self.packed_size, self._spent = packed_size, 0

    def spend(self, n_bytes: int) -> None:
        self._spent += n_bytes
        if self._spent > (limit := max(LEAST_ALLOWANCE, MAX_RATIO * self.packed_size)):
            raise OverLimitError(
                f"it unpacks to more than the limit of {limit >> 20:,} MiB for a file of its size; "
                "if you trust it, unpack or convert it first"
            )

    def check_placed(self, n_elements: int) -> None:
        if n_elements > (limit := max(LEAST_PLACED, PLACED_PER_BYTE * self.packed_size)):
            raise OverLimitError(
                f"its copies of meshes have more vertices and triangles than the limit of {limit:,} for a file of its "
                "size; export a part of it"
            )

    def copy(self, source: IO[bytes], target: IO[bytes]) -> None:
        """Counts the bytes as they come, since a header may lie."""
        while True:
            with unpacking():
                block = source.read(_BLOCK)
            if not block:
                return
            self.spend(len(block))
            target.write(block)


@contextmanager
def unpacking() -> Iterator[None]:
    """Turn the ways in which unpacking fails into one."""
    try:
        yield
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise InputError(f"it cannot be unpacked, and may be truncated or damaged ({str(error)[:100]!r})") from None


def decompressor(head: bytes) -> Callable[..., Any] | None:
    """What opens a file with these first bytes, if it is compressed."""
    return next((opener for magic, opener in COMPRESSED.values() if head.startswith(magic)), None)


def open_zip(path: Path, packed_size: int) -> zipfile.ZipFile:
    """An archive that is within the limits. `zipfile` gives no more of a member than the size that it declares."""
    with unpacking():
        archive = zipfile.ZipFile(path)
    try:
        members = archive.infolist()
        if len(members) > MAX_MEMBERS:
            raise OverLimitError(f"it holds more files than the limit of {MAX_MEMBERS:,}; unpack it first")
        Allowance(packed_size).spend(sum(member.file_size for member in members))
        if any(member.flag_bits & 1 for member in members):
            raise InputError("it is protected by a password; unpack it first")
        # For the other methods `zipfile` expands all that it has read at once, however much that gives.
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise InputError("it is not packed by the usual method, Deflate; unpack it first")
    except InputError:
        archive.close()
        raise
    for member in members:
        if not member.flag_bits & _IS_UTF8:  # the `zip` of Linux and macOS writes UTF-8 without saying so
            with suppress(UnicodeError):
                member.filename = member.filename.encode("cp437").decode()
    return archive


def unzip(path: Path, folder: Path) -> list[Path]:
    """Unpack an archive's files, but for those that macOS adds and those whose names lead out of the folder."""
    size = path.stat().st_size
    files, allowance = set(), Allowance(size)
    with open_zip(path, size) as archive:
        for member in archive.infolist():
            parts = member.filename.replace("\\", "/").lstrip("/").removeprefix("./").split("/")
            if any(
                part.startswith("._") or part == "__MACOSX" or ":" in part or not part.strip(". ") for part in parts
            ):
                continue
            target = folder.joinpath(*parts)
            target.parent.mkdir(parents=True, exist_ok=True)
            with unpacking():
                source = archive.open(member)
            with source, target.open("wb") as stream:
                allowance.copy(source, stream)
            files.add(target)
    return sorted(files)

"""The one place where the text of a file is decoded, split into lines and checked."""

import codecs
import contextlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NoReturn

import numpy as np

from ..errors import InputError
from ..kernels.arrays import Array, Floats, Longs, Mask

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPACES = bytes.maketrans(b"\t\v\f\r", b"   \n")
_COMMENT = re.compile(rb"#[^\n]*")
_WINDOWS_NAN = re.compile(rb"1\.#(?:QNAN|SNAN|IND|INF)\d*")  # not the number 1 and a comment
_NUMBER = re.compile(rb"[-+]?(?:(?:\d++\.?+\d*+|\.\d++)(?:e[-+]?\d++)?|nan(?:\(\w*\))?|inf(?:inity)?)", re.IGNORECASE)
_STOPS_AT_A_BAD_WORD = np.lib.NumpyVersion(np.__version__) < "2.3.0"  # and so takes "1,5" for 1, with no error
_CHUNK, _CHUNK_BYTES = 3 << 13, 1 << 20  # the lines of a chunk are whole STL triangles
_NEWLINE, _SPACE = ord("\n"), ord(" ")


def wide_encoding(data: bytes) -> str | None:
    """The UTF-16 or UTF-32 that a byte-order mark or the pattern of zero bytes shows, if any."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) <= len(start) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def to_bytewise(data: bytes) -> bytes:
    """Text with ASCII as single bytes, line feeds and plain spaces. A legacy code page is left as it is."""
    if encoding := wide_encoding(data):
        data = data.decode(encoding, "replace").encode()
    if not data.isascii():
        data = data.replace(codecs.BOM_UTF8, b"")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n")
    return data.translate(_SPACES) if any(char in data for char in b"\t\v\f\r") else data


def plain_text(data: bytes) -> bytes:
    """The same for a whole file, which must be text."""
    text = to_bytewise(data)
    if text.endswith((b"\0", b"\x1a")):  # the end marks of C strings and of DOS
        text = text[:-1]
    if b"\0" in text:
        raise InputError("it holds binary data where text should be, so it is damaged or of another format")
    return text


def decodings(name: bytes) -> Iterator[str]:
    """What a name in a file may spell, the likeliest first. Only names ever depend on the code page."""
    for encoding in ("utf-8", "cp1252"):
        with contextlib.suppress(UnicodeDecodeError):
            yield name.decode(encoding)
        if name.isascii():
            return
    from charset_normalizer import from_bytes

    yield from map(str, from_bytes(name))
    yield name.decode("utf-8", "surrogateescape")


def quoted(word: bytes) -> str:
    """A word of a file, fit for a one-line message."""
    text = word[:400].decode("utf-8", "replace")
    return repr(text if len(text) <= 80 else f"{text[:80]}...")


@dataclass(frozen=True, eq=False)
class TextLines:
    """Some of the lines of a text, without their indentation. Each step works on all of them at once."""

    text: bytes  # ends with a line feed; a carriage return is a line break within a continued line
    start: Longs
    end: Longs  # just after the line feed

    @classmethod
    def of(cls, text: bytes) -> "TextLines":
        """The lines that hold more than a comment."""
        text = text if text.endswith(b"\n") else text + b"\n"
        chars, starts, ends, at = np.frombuffer(text, np.uint8), [], [], 0
        while at < len(text):
            stop = text.index(b"\n", min(at + _CHUNK_BYTES, len(text) - 1)) + 1
            start, end = _line_spans(chars[at:stop])
            starts.append(start + at)
            ends.append(end + at)
            at = stop
        return cls(text, np.concatenate(starts), np.concatenate(ends))

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, rows: Array | slice) -> "TextLines":
        return TextLines(self.text, self.start[rows], self.end[rows])

    def line(self, row: int) -> bytes:
        """One line as it stands."""
        return self.text[self.start[row] : self.end[row]].strip()

    def starting(self, keyword: bytes) -> Mask:
        """Which lines have this lower-case first word, in either case."""
        chars, rows = np.frombuffer(self.text, np.uint8), np.arange(len(self))
        for offset, char in enumerate(keyword):
            rows = rows[chars[self.start[rows] + offset] | 0x20 == char]
        mask = np.zeros(len(self), np.bool_)
        mask[rows] = chars[self.start[rows] + len(keyword)] <= _SPACE
        return mask

    def after(self, keyword: bytes) -> "TextLines":
        """The rest of the lines that have this first word."""
        lines = self[self.starting(keyword)]
        return TextLines(self.text, lines.start + len(keyword), lines.end)

    def chunks(self) -> "Iterator[TextLines]":
        """The lines in portions, so that the copies made while parsing stay small."""
        return (self[row : row + _CHUNK] for row in range(0, len(self), _CHUNK))

    def block(self) -> bytes:
        """The lines joined, without comments."""
        if len(self) == 0:
            return b""
        if np.array_equal(self.start[1:], self.end[:-1]):
            block = self.text[self.start[0] : self.end[-1]]
        else:
            lengths = np.diff(np.column_stack([self.start, self.end]).ravel())
            inside = np.repeat(np.arange(len(lengths)) % 2 == 0, lengths)
            block = np.frombuffer(self.text, np.uint8)[self.start[0] : self.end[-1]][inside].tobytes()
        if not block.isascii():
            block = block.replace("\N{NO-BREAK SPACE}".encode(), b" ").replace("\N{MINUS SIGN}".encode(), b"-")
        block = block.replace(b"\r", b" ")
        return _COMMENT.sub(b"", _WINDOWS_NAN.sub(b"nan", block)) if b"#" in block else block

    @cached_property
    def widths(self) -> Longs:
        """The number of words on each line."""
        widths = [np.zeros(0, np.int64)]
        for chunk in self.chunks():
            chars = np.frombuffer(chunk.block(), np.uint8)
            widths.append(counts_before(np.flatnonzero(chars == _NEWLINE), word_ends(chars)))
        return np.concatenate(widths)

    def fail(self, row: int, problem: str) -> NoReturn:
        """Refuse the file because of one line."""
        start = self.start[row]
        number = 1 + self.text.count(b"\n", 0, start) + self.text.count(b"\r", 0, start)
        last = ";" not in problem and not self.text[self.end[row] :].strip()  # unless the problem names its own mend
        raise InputError(f"line {number} {problem}{'; the file may be truncated' if last else ''}")

    def require(self, good: Mask, problem: str) -> None:
        """Refuse the file at the first line that is not good."""
        if not good.all():
            row = int(np.argmin(good))
            self[row : row + 1]._refuse_commas()
            self.fail(row, problem)

    def blame_word(self, pattern: re.Pattern[bytes], expected: str) -> NoReturn:
        """Refuse the file at the first word that does not match."""
        for row, line in enumerate(self.block().split(b"\n")):
            for word in line.split():
                if not pattern.fullmatch(word):
                    self[row : row + 1]._refuse_commas()
                    self.fail(row, f"has {quoted(word)} where {expected} should be")
        self.fail(0, "starts a list that cannot be read")

    def _refuse_commas(self) -> None:
        for word in self.block().split():
            if b"," in word:
                self.fail(0, f"has {quoted(word)}: write numbers with a decimal point and no commas")

    def parse(self, parser: Callable[[bytes], Array], width: int | None = None) -> Array:
        """What a parser makes of the blocks: `width` numbers a line, or else one a word. Names a bad word."""
        parts = []
        for row, chunk in zip(range(0, len(self), _CHUNK), self.chunks(), strict=True):
            size = self.widths[row : row + _CHUNK].sum() if width is None else width * len(chunk)
            try:
                parts.append(parser(guarded(chunk.block(), _NUMBER)))
            except (ValueError, IndexError):
                chunk.blame_word(_NUMBER, "a number")
            if parts[-1].size != size:
                chunk.blame_word(_NUMBER, "a number")
        return np.concatenate(parts) if parts else np.zeros((0, width) if width else 0)

    def numbers(self) -> Floats:
        """All the words as numbers."""
        return self.parse(_numbers)

    def table(self, n_columns: int, fill: float = 0.0) -> Floats:
        """The first numbers of each line, filled up where it has fewer."""
        numbers, table = self.numbers(), np.full((len(self), n_columns), fill)
        first = np.cumsum(self.widths) - self.widths
        for column in range(n_columns):
            present = self.widths > column
            table[present, column] = numbers[first[present] + column]
        return table


def _line_spans(chars: Array) -> tuple[Longs, Longs]:
    end = np.flatnonzero(chars == _NEWLINE) + 1
    start = np.concatenate([[0], end[:-1]])
    indented = np.flatnonzero(chars[start] == _SPACE)
    if len(indented):
        after_spaces = np.flatnonzero((chars[:-1] == _SPACE) & (chars[1:] != _SPACE)) + 1
        start[indented] = after_spaces[np.searchsorted(after_spaces, start[indented])]
    filled = (chars[start] != _NEWLINE) & (chars[start] != ord("#"))
    return start[filled], end[filled]


def guarded(block: bytes, word: re.Pattern[bytes]) -> bytes:
    """A block on its way to `np.fromstring`, with the ValueError for a bad word that older NumPy does not raise."""
    if _STOPS_AT_A_BAD_WORD and not re.fullmatch(rb"\s*+(?:(?:%s)\s++)*+" % word.pattern, block, word.flags):
        raise ValueError("a word does not match")
    return block


def _numbers(block: bytes) -> Floats:
    if block.isspace():
        return np.zeros(0)
    whole = not block.translate(None, b"0123456789 \n")  # whole numbers parse several times faster
    if whole and (values := np.fromstring(block, np.int64, sep=" ")).max() < 2**53:
        return values.astype(np.float64)
    return np.fromstring(block, sep=" ")


def word_ends(chars: Array) -> Longs:
    """Where the last character of each word is, in a text that ends with a line feed."""
    blank = chars <= _SPACE
    return np.flatnonzero(blank[1:] & ~blank[:-1])


def counts_before(ends: Array, items: Array) -> Longs:
    """How many of the sorted `items` lie before each of `ends`, and after the end before it."""
    return np.diff(np.searchsorted(items, ends), prepend=0)

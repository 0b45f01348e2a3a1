"""Linear algebra over Z2. A vector is a Python integer, so it has any width."""

from collections.abc import Iterable

import numpy as np

from ..kernels.arrays import Array, Mask
from ..kernels.jit import loop


def parity(vector: int) -> int:
    """The sum of a vector's bits; `parity(a & b)` is the inner product."""
    return vector.bit_count() & 1


def project(vector: int, forms: Iterable[int]) -> int:
    """The vector whose bit j is the inner product with `forms[j]`."""
    return sum(parity(vector & form) << j for j, form in enumerate(forms))


def words_of(vectors: Iterable[int], width: int) -> Array:
    """One row of 64-bit words for each vector of a width, the lowest word first."""
    size = width // 64 + 1
    packed = bytearray().join(vector.to_bytes(8 * size, "little") for vector in vectors)
    return np.frombuffer(packed, "<u8").reshape(-1, size)


def vectors_of(matrix: Mask) -> list[int]:
    """The vector whose bits are each row."""
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(matrix, axis=1, bitorder="little")]


@loop
def _multiply(columns: Array, form: Array, sums: Array) -> None:
    """For each row, a word whose bits sum to its inner product with a form."""
    sums[:] = 0
    for word in range(len(form)):
        for row in range(len(sums) if form[word] else 0):
            sums[row] ^= columns[word, row] & form[word]


class BitTable:
    """Vectors with no bits outside a range, packed so that thousands meet a form at once."""

    def __init__(self, vectors: Iterable[int], bits: range) -> None:
        self._bits = bits
        self._words = np.asfortranarray(words_of((vector >> bits.start for vector in vectors), len(bits)))

    def __getitem__(self, row: int) -> int:
        return int.from_bytes(self._words[row].tobytes(), "little") << self._bits.start

    def _packed(self, vector: int) -> Array:
        own = vector >> self._bits.start & ((1 << len(self._bits)) - 1)
        return np.frombuffer(own.to_bytes(8 * self._words.shape[1], "little"), "<u8")

    def odd(self, form: int) -> Mask:
        """The rows whose inner product with a form is 1."""
        odd = np.empty(self._words.shape[0], np.uint64)
        _multiply(self._words.T, self._packed(form), odd)
        return np.bitwise_count(odd) & 1 == 1

    def add(self, rows: Mask, vector: int) -> None:
        """Add a vector to some rows."""
        self._words[rows] ^= self._packed(vector)


class Span:
    """A subspace, kept in echelon form."""

    def __init__(self, vectors: Iterable[int] = ()) -> None:
        self.rows: dict[int, int] = {}  # by their highest bit
        for vector in vectors:
            self.add(vector)

    def __len__(self) -> int:
        return len(self.rows)

    def reduce(self, vector: int) -> int:
        """What is left after clearing leading bits; 0 exactly for the members."""
        while vector and vector.bit_length() - 1 in self.rows:
            vector ^= self.rows[vector.bit_length() - 1]
        return vector

    def contains(self, vector: int) -> bool:
        return self.reduce(vector) == 0

    def add(self, vector: int) -> bool:
        """Add a vector. False if it was a member already."""
        vector = self.reduce(vector)
        if vector:
            self.rows[vector.bit_length() - 1] = vector
        return vector != 0


def null_space(rows: Iterable[int], width: int) -> list[int]:
    """A basis of the vectors of a given width that are orthogonal to every row."""
    basis, kept = BitTable((1 << i for i in range(width)), range(width)), np.ones(width, bool)
    for row in rows:
        odd = basis.odd(row)
        if odd.any():
            kept[odd.argmax()] = False
            basis.add(odd, basis[int(odd.argmax())])
    return [basis[i] for i in np.flatnonzero(kept).tolist()]

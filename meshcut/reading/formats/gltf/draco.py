"""The counts at the start of a Draco stream. The decoder allocates what they claim, however short the stream is."""

from ....errors import InputError

_POINT_CLOUD, _SEQUENTIAL, _HAS_METADATA = 0, 0, 0x8000


def claimed_counts(data: memoryview) -> tuple[int, int]:
    """The numbers of vertices and of faces."""
    stream = _Stream(data)
    if bytes(stream.take(5)) != b"DRACO":
        raise InputError("its Draco stream does not start with 'DRACO'; it is damaged")
    major, minor, geometry, method = stream.take(4)
    version = major, minor
    if stream.fixed(2) & _HAS_METADATA:
        for _ in range(stream.varint()):
            stream.varint()  # the attribute that it belongs to
            stream.skip_metadata()
        stream.skip_metadata()

    if geometry == _POINT_CLOUD:
        return stream.fixed(4), 0
    first_with_varints = (2, 2) if method == _SEQUENTIAL else (2, 0)

    def count() -> int:
        return stream.varint() if version >= first_with_varints else stream.fixed(4)

    if method == _SEQUENTIAL:
        n_faces = count()
        return count(), n_faces
    stream.take(1)  # the kind of Edgebreaker
    if version < (2, 2):
        count()  # the vertices that encoding added
    return count(), count()


class _Stream:
    def __init__(self, data: memoryview) -> None:
        self._rest = data

    def take(self, n_bytes: int) -> memoryview:
        if n_bytes > len(self._rest):
            raise InputError("its Draco stream ends in its header; it is truncated or damaged")
        taken, self._rest = self._rest[:n_bytes], self._rest[n_bytes:]
        return taken

    def fixed(self, n_bytes: int) -> int:
        return int.from_bytes(self.take(n_bytes), "little")

    def varint(self) -> int:
        value = 0
        for shift in range(0, 70, 7):
            goes_on, bits = divmod(self.fixed(1), 128)
            value |= bits << shift
            if not goes_on:
                break
        return value

    def skip_metadata(self) -> None:
        """Named entries, and then named groups of the same form."""
        n_waiting = 1
        while n_waiting:
            for _ in range(self.varint()):
                self.take(self.fixed(1))
                self.take(self.varint())
            n_waiting += self.varint() - 1
            if n_waiting:
                self.take(self.fixed(1))

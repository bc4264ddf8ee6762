# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts the bytes of one transmission in their places, from any number of copies."""

import bisect
import os
import tempfile
import zlib
from typing import Any, NamedTuple

import pmt

from .. import _native
from ..output.storage import StreamOutput

_PIECE_BYTES = 1 << 20
# A multiple of every usual size of a sample, in bytes.
_SAMPLE_SIZES = 5040


class Transmission(NamedTuple):
    """What the receiver knows of one. lib/blocks/link_blocks.h has the same order."""

    kind: int = int(_native.Traffic.nameless)
    name: int = 2**64 - 1
    joined_at: int = 0
    length: int = 0
    checksum: int = 0
    copies_left: int = 0
    has_ended: int = False

    @classmethod
    def of(cls, record: Any) -> "Transmission":
        """From the source of a tag, which may be another block's."""
        is_ours = (
            record is not None
            and pmt.is_u64vector(record)
            and pmt.length(record) == len(cls._fields)
        )
        return cls(*pmt.u64vector_elements(record)) if is_ours else cls()


class Assembly:
    """Lost bytes are zeros, until another copy brings them.

    What has gone into a pipe cannot be mended. So if more copies are to come, a pipe gets only the
    bytes before the first hole, and the others wait in a temporary file.
    """

    def __init__(self, output: StreamOutput, record: Any) -> None:
        self.output, self.record = output, record
        self.end = 0
        """Of the last byte that has come"""
        self.left_out = 0
        """Zeros that a listener who joined late does not get"""
        self._holes: list[tuple[int, int]] = []
        """Each one's first byte and its end"""
        self._checked = self._checksum = 0
        self._spool: Any = None
        if not output.replaces and self.transmission.kind == int(_native.Traffic.repeated):
            self._spool = tempfile.TemporaryFile()  # noqa: SIM115
        self._store = StreamOutput(self._spool.fileno()) if self._spool else output
        self._is_mendable = bool(self._spool) or output.replaces

    @property
    def transmission(self) -> Transmission:
        return Transmission.of(self.record)

    @property
    def length(self) -> int | None:
        return known.length if (known := self.transmission).has_ended else None

    @property
    def gaps(self) -> list[tuple[int, int]]:
        """Each one's first byte and its length."""
        holes = [*self._holes, (self.end, self.length or 0)]
        return [(first, end - first) for first, end in holes if end > first]

    @property
    def is_complete(self) -> bool:
        """Every byte has come, and the checksum holds."""
        known = self.transmission
        has_checksum = known.kind != int(_native.Traffic.nameless)
        return self._checked == self.length and (
            known.checksum == self._checksum or not has_checksum
        )

    def add(self, offset: int, data: bytes) -> bool:
        """False if the bytes contradict those that have come, and so are another transmission's."""
        overlap = max(min(len(data), self.end - offset), 0)
        if overlap and self._is_mendable and not self._mend(offset, data[:overlap]):
            return False
        if overlap < len(data):
            self._store.open()
            self._skip_to(offset)
            first, before = self.end, self._store.written
            try:
                self._store.write(data[overlap:])
            finally:
                self.end += self._store.written - before
            if first == self._checked:
                self._pass_on(data[overlap:])
        whole = self._holes[0][0] if self._holes else self.end
        while self._is_mendable and (count := whole - self._checked):
            self._pass_on(self._stored(self._checked, min(count, _PIECE_BYTES)))
        return True

    def finish(self) -> None:
        """No more copies will come."""
        self._skip_to(self.length or 0)
        if self._spool:
            for first in range(self.output.written, self.end, _PIECE_BYTES):
                self.output.write(self._stored(first, _PIECE_BYTES))

    def close(self) -> None:
        """What the receiver learns from now on is not about these bytes."""
        self.finish()
        self.output.close()
        self.record = pmt.init_u64vector(len(self.transmission), list(map(int, self.transmission)))

    def _stored(self, first: int, count: int) -> bytes:
        return os.pread(self._store.open().fileno(), count, first)

    def _pass_on(self, data: bytes) -> None:
        self._checksum = zlib.crc32(data, self._checksum)
        self._checked += len(data)
        if self._spool:
            self.output.write(data)

    def _mend(self, offset: int, data: bytes) -> bool:
        end, merged = offset + len(data), bytearray(self._stored(offset, len(data)))
        low = bisect.bisect(self._holes, offset, key=lambda hole: hole[1])
        high = bisect.bisect_left(self._holes, end, key=lambda hole: hole[0])
        for first, last in self._holes[low:high]:
            part = slice(max(first - offset, 0), last - offset)
            merged[part] = data[part]
        if merged != data:
            return False
        if low < high:
            self._store.overwrite(offset, data)
            rests = (self._holes[low][0], offset), (end, self._holes[high - 1][1])
            self._holes[low:high] = [(first, last) for first, last in rests if first < last]
        return True

    def _skip_to(self, offset: int) -> None:
        if (lost := offset - self.end) <= 0:
            return
        if self.end == 0 and not self._store.is_file:
            self.left_out = min(self.transmission.joined_at, lost) // _SAMPLE_SIZES * _SAMPLE_SIZES
        self._store.write_zeros(lost - self.left_out * (self.end == 0))
        self._holes.append((self.end, offset))
        self.end = offset

# SPDX-License-Identifier: GPL-3.0-or-later
"""What fills an encoded file's last frame: a mark and then zeros, which decoding removes."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

_MARK = bytes.fromhex("d7bf8e5c2a61f349")
_MOST_ZEROS = 1 << 18
"""Bytes: a codeblock of the longest code"""


def _start_of_filling(tail: bytes, has_ended: bool) -> int:
    """The length of `tail`, if it cannot end in any."""
    if (bare := tail.rstrip(b"\0")).endswith(_MARK):
        return len(bare) - len(_MARK)
    begun = () if has_ended else (n for n in range(len(_MARK)) if tail.endswith(_MARK[:n]))
    return len(tail) - max(begun, default=0)


def marked(pieces: Iterable[bytes], needs_filling: Callable[[int], bool]) -> Iterator[bytes]:
    """The bytes, and then the mark if their number needs it, or if they seem to end in it."""
    count, tail = 0, b""
    for piece in pieces:
        count, tail = count + len(piece), (tail + piece)[-_MOST_ZEROS - len(_MARK) :]
        yield piece
    if needs_filling(count) or _start_of_filling(tail, True) < len(tail):
        yield _MARK


class Unfiller:
    """Passes bytes on, but holds back an end that may turn out to be filling.

    frame_bytes, check_bytes: each frame of so many bytes ends in a CRC, which is not data
    """

    def __init__(
        self, write: Callable[[bytes], object], frame_bytes: int = 1, check_bytes: int = 0
    ) -> None:
        self._write, self._frame_bytes, self._data_bytes = (
            write,
            frame_bytes,
            frame_bytes - check_bytes,
        )
        self._held = b""
        self.written = 0

    def write(self, data: bytes, has_ended: bool = False) -> None:
        joined = self._held + data
        first = max(len(joined) - _MOST_ZEROS - len(_MARK), 0)
        if self._data_bytes == self._frame_bytes:
            end = first + _start_of_filling(joined[first:], has_ended)
        else:
            places = np.arange(first, len(joined))
            places = places[(self.written + places) % self._frame_bytes < self._data_bytes]
            start = _start_of_filling(np.frombuffer(joined, np.uint8)[places].tobytes(), has_ended)
            end = int(places[start]) if start < len(places) else len(joined)
        self._held = joined[end:]
        if end:
            self._write(joined[:end])
            self.written += end

    def finish(self) -> None:
        self.write(b"", True)

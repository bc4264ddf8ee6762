# SPDX-License-Identifier: GPL-3.0-or-later
"""The bytes of a file, a pipe or a socket."""

import contextlib
import math
import os
import select
import stat
import time
from collections.abc import Iterator
from typing import IO

_POLL_SECONDS = 0.1
_PIECE_BYTES = 1 << 20


class Stream:
    """A read gives what has come. While a pipe is idle, another thread can end the wait.

    size: None for a pipe
    """

    def __init__(self, file: IO[bytes], name: str, size: int | None) -> None:
        self.file, self.name, self.size = file, name, size
        self.place = 0
        self.was_ended = False
        """By end() or a timeout, so its real end has not been seen"""
        self._deadline = math.inf
        self._ahead = b""

    @classmethod
    @contextlib.contextmanager
    def opened(cls, name: str) -> Iterator["Stream"]:
        """The name "-" is standard input."""

        def at_once(path: str, flags: int) -> int:
            """A named pipe would wait for its writer."""
            return os.dup(0) if path == "-" else os.open(path, flags | os.O_NONBLOCK)

        with open(name, "rb", buffering=0, opener=at_once) as file:
            facts = os.fstat(file.fileno())
            size = facts.st_size - file.tell() if stat.S_ISREG(facts.st_mode) else None
            yield cls(file, "standard input" if name == "-" else name, size)

    @property
    def share_read(self) -> float | None:
        return self.place / self.size if self.size else None

    def end(self) -> None:
        """From now on there is nothing more to read."""
        self._deadline = 0

    @contextlib.contextmanager
    def waiting_at_most(self, seconds: float) -> Iterator[None]:
        self._deadline = time.monotonic() + seconds if self.size is None else math.inf
        yield
        self._deadline = 0 if self.was_ended else math.inf

    def is_ending(self) -> bool:
        """For a reader that would go on otherwise."""
        self.was_ended = time.monotonic() >= self._deadline
        return self.was_ended

    def _fetch(self, most: int) -> bytes:
        while not self.is_ending():
            if self.size is not None or select.select([self.file], [], [], _POLL_SECONDS)[0]:
                return self.file.read(most)
        return b""

    def read(self, most: int) -> bytes:
        """Empty only at the end."""
        data, self._ahead = self._ahead[:most], self._ahead[most:]
        if len(data) < most and (self.size is not None or not data):
            data += self._fetch(most - len(data))
        self.place += len(data)
        return data

    def peek(self, count: int) -> bytes:
        """Fewer bytes only at the end."""
        while len(self._ahead) < count and (more := self._fetch(count - len(self._ahead))):
            self._ahead += more
        return self._ahead[:count]

    def read_fully(self, count: int) -> bytes:
        return self.read(len(self.peek(count)))

    def rewind(self) -> None:
        """Only for a file."""
        self.file.seek(-self.place - len(self._ahead), os.SEEK_CUR)
        self.place, self._ahead = 0, b""

    def skip(self, count: int) -> None:
        while count > 0 and (data := self.read(min(count, _PIECE_BYTES))):
            count -= len(data)

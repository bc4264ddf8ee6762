# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing files: a document all at once, and a stream as it comes."""

import contextlib
import errno
import io
import os
import secrets
import select
import stat
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

_PIECE_BYTES = 1 << 20


def check_writable(path: str | os.PathLike[str]) -> None:
    """Fails now as writing would fail later."""
    if path == "-":
        return
    target = Path(path)
    fault = None
    if target.is_dir():
        fault = errno.EISDIR
    elif not target.parent.is_dir():
        fault = errno.ENOENT
    elif not os.access(target if target.exists() else target.parent, os.W_OK):
        fault = errno.EACCES
    if fault is not None:
        raise OSError(fault, os.strerror(fault), str(path))


@contextlib.contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Gives a file that replaces `path` only if the block ends without an exception.

    The name "-" is standard output.
    """
    if path == "-":
        sys.stdout.flush()
        whole = io.BytesIO()  # Some writers seek.
        yield whole
        sys.stdout.buffer.write(whole.getvalue())
        return
    check_writable(path)
    if Path(path).exists() and not Path(path).is_file():  # A device or a pipe.
        with Path(path).open("wb") as file:
            yield file
        return
    target = Path(path).resolve()
    partial = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}")
    mode = stat.S_IMODE(target.stat().st_mode) if target.exists() else None
    try:
        partial.touch(0o666 if mode is None else 0o600, exist_ok=False)
        with partial.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if mode is not None:
            partial.chmod(mode)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


class StreamOutput:
    """Is opened by its first data, and keeps all that was written, however the program ends.

    target: a path, or a descriptor that is open already
    """

    def __init__(self, target: str | os.PathLike[str] | int) -> None:
        if not isinstance(target, int):
            check_writable(target)
        self._target = target
        self._file: io.FileIO | None = None
        self.name = "standard output" if isinstance(target, int) else os.fspath(target)
        self.written = 0
        self.on_open: Callable[[], object] = lambda: None

    @property
    def is_file(self) -> bool:
        """And not a pipe or a device, so that each byte has a place."""
        try:
            return stat.S_ISREG(os.stat(self._target).st_mode)  # noqa: PTH116
        except FileNotFoundError:
            return True

    @property
    def replaces(self) -> bool:
        """Whether opening it empties a file, or makes one."""
        return self.is_file and not isinstance(self._target, int)

    def open(self) -> io.FileIO:
        """What the file held is then gone. Its owner, its permissions and its links stay."""
        if self._file is None:
            self._file = io.FileIO(
                self._target,
                "w+" if self.replaces else "w",
                closefd=not isinstance(self._target, int),
            )
            self.written = 0
            self.on_open()
        return self._file

    def write(self, data: bytes | memoryview) -> None:
        rest = memoryview(data).cast("B")
        while rest:
            file = self.open()
            try:
                count = file.write(rest)
            except OSError as error:
                error.filename = self.name
                raise
            if count is None:
                select.select([], [file], [])
            self.written += count or 0
            rest = rest[count or 0 :]

    def write_zeros(self, count: int) -> None:
        if self.replaces:  # They then take no room.
            self.written = self.open().truncate(self.open().seek(count, os.SEEK_CUR))
            return
        for first in range(0, count, _PIECE_BYTES):
            self.write(bytes(min(count - first, _PIECE_BYTES)))

    def overwrite(self, place: int, data: bytes) -> None:
        """Within what a file has been given."""
        end = self.written
        self.open().seek(place)
        try:
            self.write(data)
        finally:
            self.written = self.open().seek(end)

    def close(self) -> None:
        file, self._file = self._file, None
        if file is not None:
            file.close()


def open_input(path: str | os.PathLike[str]) -> BinaryIO:
    """The name "-" is standard input."""
    return os.fdopen(os.dup(0), "rb") if path == "-" else Path(path).open("rb")


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with atomic_write(path) as file:
        file.write(text.encode(errors="backslashreplace"))

# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing a file so that nobody ever sees half of it."""

import contextlib
import errno
import io
import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO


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
    try:
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def open_input(path: str | os.PathLike[str]) -> BinaryIO:
    """The name "-" is standard input."""
    return os.fdopen(os.dup(0), "rb") if path == "-" else Path(path).open("rb")


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with atomic_write(path) as file:
        file.write(text.encode(errors="backslashreplace"))

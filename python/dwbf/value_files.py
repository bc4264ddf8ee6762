# SPDX-License-Identifier: GPL-3.0-or-later
"""Files and pipes of soft values or bits, of any length, a piece at a time."""

import contextlib
import io
import math
import os
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from tokenize import TokenError
from typing import Any, BinaryIO

import numpy as np

TYPES = {
    "f32": "<f4",
    "f64": "<f8",
    "i16": "<i2",
    "i8": "i1",
    "u8": "u1",
    "bits": "u1",
    "unpacked": "u1",
}
"""u8 is offset by 128. bits has eight in a byte, the highest first, and unpacked has one."""
_EXTENSIONS = {"s8": "i8", "ci8": "i8", "cs8": "i8", "cu8": "u8", "s16": "i16", "ci16": "i16"}
_EXTENSIONS |= {name: name for name in TYPES}
_PIECE_VALUES = 1 << 20
_HEAD_BYTES = 1 << 22
_SAMPLED_BYTES = 1 << 14
_NPY = np.lib.format.MAGIC_PREFIX
_PACKED = {b"PK\x03\x04": "a zip or .npz archive", b"\x1f\x8b\x08": "packed by gzip"}


def soft_values(items: np.ndarray, kind: str) -> np.ndarray:
    """As float32, positive for 1. A complex number gives two."""
    if kind == "bits":
        items = np.unpackbits(items)
    with np.errstate(over="ignore", invalid="ignore"):
        values = items.astype(np.complex64 if items.dtype.kind == "c" else np.float32, copy=False)
    if kind in ("u8", "bits", "unpacked"):
        values -= np.float32(128 if kind == "u8" else 0.5)
    return values.view(np.float32)


def in_rows(
    pieces: Iterable[np.ndarray], length: int, rest: list[np.ndarray]
) -> Iterator[np.ndarray]:
    """Whole rows as soon as they have come. What is left at the end stays in `rest`."""
    for piece in pieces:
        joined = np.concatenate([rest.pop(), piece]) if rest else piece
        whole = len(joined) // length * length
        rest += [joined[whole:]] * (whole < len(joined))
        if whole:
            yield joined[:whole].reshape(-1, length)


@contextlib.contextmanager
def opened(name: str) -> Iterator[BinaryIO]:
    """The name "-" is standard input. A read gives what has come, and does not wait for more."""
    source: Any = sys.stdin.fileno() if name == "-" else name
    with open(source, "rb", buffering=0, closefd=name != "-") as file:
        yield file


def size_of(file: BinaryIO) -> int | None:
    """None for a pipe."""
    facts = os.fstat(file.fileno())
    return facts.st_size if stat.S_ISREG(facts.st_mode) else None


class ValueFile:
    """Raw values of one of TYPES, or a .npy file, which tells its own type.

    kind: None takes the type from the name's extension, or else f32
    """

    def __init__(self, file: BinaryIO, name: str, kind: str | None = None) -> None:
        self._file = file
        self.name = "standard input" if name == "-" else name
        self.size = size_of(file)
        self.bytes_read = 0
        self.shape: tuple[int, ...] | None = None
        """Of a .npy file"""
        self.kind = kind or _EXTENSIONS.get(Path(name).suffix[1:].lower(), "f32")
        self.dtype = np.dtype(TYPES[self.kind])
        self.head = b""
        """The first bytes of values, for other readings of them"""
        self.fault = ""
        """What was wrong with the end"""
        self._by_columns = False
        self._start = 0
        self._unread = self._read_fully(len(_NPY))
        for opening, what in _PACKED.items():
            if self._unread.startswith(opening) and Path(name).suffix.lower() in (
                ".npz",
                ".zip",
                ".gz",
            ):
                raise ValueError(f"{name} is {what}; unpack it, or save one array with np.save")
        if self._unread == _NPY:
            self._read_npy_header(kind)
        elif name.lower().endswith(".npy"):
            raise ValueError(f"{name} is no .npy file")

    def _read_fully(self, count: int) -> bytes:
        data = b""
        while len(data) < count and (more := self._file.read(count - len(data))):
            data += more
        self.bytes_read += len(data)
        return data

    def _read_npy_header(self, kind: str | None) -> None:
        npy, self._unread = np.lib.format, b""
        first = self._read_fully(2)[:1] == b"\1"
        length = self._read_fully(2 if first else 4)
        text = io.BytesIO(length + self._read_fully(min(int.from_bytes(length, "little"), 1 << 16)))
        try:
            read = npy.read_array_header_1_0 if first else npy.read_array_header_2_0
            shape, by_columns, self.dtype = read(text)
        except (ValueError, SyntaxError, TokenError) as error:
            raise ValueError(f"{self.name} has a damaged .npy header: {error}") from None
        self.shape = shape
        self._by_columns = by_columns and sum(size > 1 for size in shape) > 1
        if self.dtype.kind not in "fcibu" or (self.dtype.kind == "u" and self.dtype.itemsize > 1):
            raise ValueError(f"{self.name} holds {self.dtype}; save floats, signed numbers or bits")
        self._start = self.bytes_read
        self._unread = self._read_fully(_SAMPLED_BYTES)
        some = np.frombuffer(self._unread, self.dtype, len(self._unread) // self.dtype.itemsize)
        if self.dtype.kind == "u" and kind in ("bits", "u8"):
            self.kind = kind
        elif self.dtype.kind in "ibu" and (kind == "unpacked" or {*some.tolist()} == {0, 1}):
            self.kind = "unpacked"
        else:
            self.kind = {"u": "u8", "b": "unpacked"}.get(self.dtype.kind, "f32")
        if self._by_columns and self.size is None:
            raise ValueError("an array in Fortran's order cannot come through a pipe")

    def pieces(self, multiple: int = 1) -> Iterator[np.ndarray]:
        """Soft values. The pieces of a file are a `multiple` of values long, but for the last."""
        per_item = 8 if self.kind == "bits" else 2 if self.dtype.kind == "c" else 1
        step = multiple // math.gcd(multiple, per_item)
        count = max(_PIECE_VALUES // (step * per_item), 1) * step
        for items in self._transposed(count) if self._by_columns else self._items(count):
            if len(self.head) < _HEAD_BYTES:
                self.head += items.tobytes()
            if self.kind == "unpacked" and (items.max() > 1 or items.min() < 0):
                raise ValueError(
                    f"{self.name} was read as one bit a value, but holds others than 0 and 1"
                )
            yield soft_values(items, self.kind)

    def _items(self, count: int) -> Iterator[np.ndarray]:
        size = self.dtype.itemsize
        start = self._start
        while True:
            held = len(self._unread)
            raw = np.empty(max(count * size, held + 1), np.uint8)
            raw[:held] = np.frombuffer(self._unread, np.uint8)
            got = self._file.readinto(raw[held:].data)  # type: ignore[attr-defined]
            self.bytes_read += got
            whole = (held + got) // size * size
            self._unread = raw[whole : held + got].tobytes()
            if whole:
                yield raw[:whole].view(self.dtype)
            if not got:
                break
        if self.shape is not None and self.bytes_read - start != math.prod(self.shape) * size:
            self.fault = (
                f"has {self.bytes_read - start} bytes of values, but its header says "
                f"{math.prod(self.shape) * size}"
            )
        elif self._unread:
            self.fault = f"ends with {len(self._unread)} bytes of a partial value"

    def _transposed(self, count: int) -> Iterator[np.ndarray]:
        file: Any = self._file
        array = np.memmap(file, self.dtype, "r", self._start, self.shape, "F")
        rows = max(count // array[0].size, 1)
        for first in range(0, len(array), rows):
            items = np.ascontiguousarray(array[first : first + rows]).ravel()
            self.bytes_read += items.nbytes
            yield items


class BitWriter:
    """Packs bits into bytes, the highest first, across any number of calls."""

    def __init__(self, write: Callable[[bytes], object]) -> None:
        self._write = write
        self._rest = np.zeros(0, np.uint8)
        self.bytes = 0

    def write(self, bits: np.ndarray) -> None:
        bits = np.concatenate([self._rest, bits.ravel()]) if len(self._rest) else bits.ravel()
        whole = len(bits) // 8 * 8
        self._rest = bits[whole:]
        self._write(np.packbits(bits[:whole]).tobytes())
        self.bytes += whole // 8

    def finish(self) -> None:
        """Zeros fill the last byte."""
        self.write(np.zeros(-len(self._rest) % 8, np.uint8))

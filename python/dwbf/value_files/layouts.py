# SPDX-License-Identifier: GPL-3.0-or-later
"""The types of values, and what a file states about its own."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

NUMBER_TYPES = {
    "f32": "<f4",
    "f64": "<f8",
    "i8": "i1",
    "i16": "<i2",
    "i32": "<i4",
    "u8": "u1",
    "u16": "<u2",
    "u32": "<u4",
}
"""A c before a name makes it complex. An unsigned type's zero is at half its range, such as 128."""
TYPES = NUMBER_TYPES | {"bits": "u1", "unpacked": "u1"}
"""bits has eight in a byte, the highest first, and unpacked has one."""
_OTHER_NAMES = {
    "s8": "i8",
    "s16": "i16",
    "cs8": "ci8",
    "cs16": "ci16",
    "sc16": "ci16",
    "fc32": "cf32",
    "cfile": "cf32",
}
METADATA_BYTES = 1 << 24
"""The most that a header or a file of metadata may have"""


class Part(NamedTuple):
    """Values that follow each other."""

    header_bytes: int
    size: int | None
    """In bytes. None is all that are left"""
    retuned: float = 0
    """By how many Hz above the file's frequency it was taken"""


@dataclass
class Layout:
    kind: str
    """One of TYPES"""
    dtype: np.dtype
    """Of a value, or of a complex one's real part"""
    is_complex: bool = False
    is_stated: bool = True
    """By the file, and not by its name or its user"""
    parts: Iterable[Part] = (Part(0, None),)
    sample_rate: float | None = None
    frequency: float | None = None
    signal: dict[str, Any] = field(default_factory=dict)
    """What `dwbf tx` noted about the signal"""
    shape: tuple[int, ...] | None = None
    """Of a .npy file"""
    converted: Callable[[bytes], np.ndarray] | None = None
    """From bytes to floats, where NumPy does not know the type"""
    items: Callable[[int], Iterator[np.ndarray]] | None = None
    """Gives about so many at a time, where the bytes cannot be read in their order"""


def type_of_extension(name: str) -> str | None:
    kind = Path(name).suffix[1:].lower()
    kind = _OTHER_NAMES.get(kind, kind)
    return kind if kind in TYPES or kind.removeprefix("c") in NUMBER_TYPES else None


def raw_layout(kind: str) -> Layout:
    part = kind.removeprefix("c")
    return Layout(part, np.dtype(TYPES[part]), part != kind, is_stated=False)


def half_range(dtype: np.dtype) -> float:
    return float(2 ** (8 * dtype.itemsize - 1)) if dtype.kind in "iu" else 1


def soft_values(items: np.ndarray, kind: str) -> np.ndarray:
    """As float32, centred on zero."""
    if kind == "bits":
        items = np.unpackbits(items)
    with np.errstate(over="ignore", invalid="ignore"):
        values = items.astype(np.float32, copy=False)
    if kind in ("bits", "unpacked"):
        return values - np.float32(0.5)
    return values - np.float32(half_range(items.dtype)) if items.dtype.kind == "u" else values

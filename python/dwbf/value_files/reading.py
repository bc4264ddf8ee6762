# SPDX-License-Identifier: GPL-3.0-or-later
"""From a stream and its layout to floats."""

import math
import os
from collections.abc import Iterator

import numpy as np

from .layouts import Layout, half_range, soft_values
from .streams import Stream

_PIECE_VALUES = 1 << 20
_PIECE_SAMPLES = 1 << 16
_HEAD_BYTES = 1 << 22


class ValueFile:
    """paths: of all files that it is read from"""

    def __init__(
        self, stream: Stream, layout: Layout, paths: tuple[str | os.PathLike[str], ...]
    ) -> None:
        self.stream, self.layout, self.paths = stream, layout, paths
        self.name, self.kind = stream.name, layout.kind
        self.head = b""
        """The first bytes of values, for other readings of them"""
        self.head_type = np.dtype(np.float32) if layout.converted else layout.dtype
        self.fault = ""
        """What was wrong with the end"""

    def pieces(self, multiple: int = 1) -> Iterator[np.ndarray]:
        """Soft values. A complex one gives two. A file's pieces are a `multiple` of values long."""
        per_item = 8 if self.kind == "bits" else 1
        step = multiple // math.gcd(multiple, per_item)
        for items, _ in self._items(max(_PIECE_VALUES // (step * per_item), 1) * step, 1):
            if len(self.head) < _HEAD_BYTES:
                self.head += items.tobytes()
            if self.kind == "unpacked" and (items.max() > 1 or items.min() < 0):
                raise ValueError(
                    f"{self.name} was read as one bit a value, but holds others than 0 and 1"
                )
            yield soft_values(items, self.kind)

    def samples(self, rate: float | None) -> Iterator[np.ndarray]:
        """Complex samples, all as if taken at one frequency. Whole numbers are scaled to +-1."""
        width, done = 1 + self.layout.is_complex, 0
        for items, retuned in self._items(_PIECE_SAMPLES * width, width):
            values = soft_values(items, self.kind)
            if items.dtype.kind in "iu":
                values /= np.float32(half_range(items.dtype))
            piece = values.view(np.complex64) if width == 2 else values.astype(np.complex64)
            if retuned and not rate:
                raise ValueError(f"{self.name} was retuned, so it needs its --capture-rate")
            if retuned and rate:
                cycles = retuned / rate * np.arange(done, done + len(piece))
                piece = (piece * np.exp(2j * np.pi * cycles)).astype(np.complex64)
            done += len(piece)
            yield piece

    def _items(self, count: int, together: int) -> Iterator[tuple[np.ndarray, float]]:
        layout, stream = self.layout, self.stream
        if layout.items:
            yield from ((items, 0) for items in layout.items(count))
            return
        size, start, rest = layout.dtype.itemsize * together, stream.place, b""
        for part in layout.parts:
            stream.skip(part.header_bytes)
            left = 2**63 if part.size is None else part.size
            while left and (data := stream.read(min(left, count * layout.dtype.itemsize))):
                left -= len(data)
                data = rest + data
                whole = len(data) // size * size
                data, rest = data[:whole], data[whole:]
                if whole and layout.converted:
                    yield layout.converted(data), part.retuned
                elif whole:
                    yield np.frombuffer(data, layout.dtype), part.retuned
        if stream.was_ended:
            return
        stated = math.prod(layout.shape or ()) * layout.dtype.itemsize * (1 + layout.is_complex)
        if layout.shape is not None and stream.place - start != stated:
            self.fault = f"has {stream.place - start} bytes of values, but its header says {stated}"
        elif rest:
            self.fault = f"ends with {len(rest)} bytes of a partial value"

# SPDX-License-Identifier: GPL-3.0-or-later
"""Cutting pieces into frames, and packing bits into bytes."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np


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

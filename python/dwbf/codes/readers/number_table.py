# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole numbers of a text, line by line."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ... import _native


def covers(indices: np.ndarray, base: int) -> bool:
    """Whether every index from `base` to the greatest is there."""
    return bool(indices.min() == base and len(np.unique(indices)) == indices.max() + 1 - base)


def counts_up(numbers: Sequence[int], step: int = 1) -> bool:
    """As labels do: from 0 or 1, or from 0 in steps."""
    plain = np.arange(len(numbers))
    return len(numbers) > 1 and any(
        np.array_equal(numbers, labels) for labels in (plain, plain + 1, plain * step)
    )


class Table(NamedTuple):
    numbers: np.ndarray
    lengths: np.ndarray
    """How many numbers each line has. Lines without any are left out."""
    line_numbers: np.ndarray

    @classmethod
    def read(cls, text: bytes, name: str, lines: int) -> "Table":
        numbers, ends, line_numbers = _native.read_numbers(text, name, lines)
        return cls(numbers, np.diff(ends.astype(np.int64), prepend=0), line_numbers)

    @property
    def count(self) -> int:  # type: ignore[override]
        return len(self.lengths)

    @property
    def rectangular(self) -> bool:
        return bool(np.all(self.lengths == self.lengths[:1]))

    def only_bits(self) -> bool:
        return self.numbers.size > 0 and self.numbers.min() >= 0 and self.numbers.max() <= 1

    def lines(self, first: int, last: int | None = None) -> "Table":
        lengths = self.lengths[first:last]
        start = self.lengths[:first].sum()
        numbers = self.numbers[start : start + lengths.sum()]
        return Table(numbers, lengths, self.line_numbers[first:last])

    def line(self, index: int) -> list[int]:
        return self.lines(index, index + 1).numbers.tolist()

    def owners(self) -> np.ndarray:
        """The line that each number is on, from 0."""
        return np.repeat(np.arange(self.count, dtype=np.int32), self.lengths)

    def where(self, position: int) -> str:
        """Names the line of numbers[position]."""
        line = np.searchsorted(np.cumsum(self.lengths), position, "right")
        return f"line {self.line_numbers[line]}"

    def grid(self, width: int | None = None) -> np.ndarray:
        if self.count == 0:
            raise ValueError("the file ends before the matrix")
        width = width or int(self.lengths[0])
        for line in np.flatnonzero(self.lengths != width)[:1]:
            raise ValueError(
                f"line {self.line_numbers[line]} has {self.lengths[line]} entries, not {width}"
            )
        return self.numbers.reshape(self.count, width)

    def without_first_column(self) -> "Table":
        starts = np.cumsum(self.lengths) - self.lengths
        return Table(np.delete(self.numbers, starts), self.lengths - 1, self.line_numbers)

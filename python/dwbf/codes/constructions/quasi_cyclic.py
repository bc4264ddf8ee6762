# SPDX-License-Identifier: GPL-3.0-or-later
"""Quasi-cyclic codes of great girth. A seed means the same matrix for ever, so no step may change.

Each circulant in turn gets the shift that closes the fewest of the shortest cycles. Then each is
chosen again beside all others, and the search starts afresh a few times, as far as its budget goes.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from .. import matrices, progress
from .seeded import chooser

_LONGEST_CYCLE = 10
_PASSES = 6
_STARTS = 8
# Work is counted in ones of H that a step of a walk passes over.
_BUDGET = 200_000_000
_LEAST_WORK_OF_A_STEP = 4000
_MOST_WORK_OF_A_PASS = 2**31
_MOST_CIRCULANTS = 10_000

Choose = Callable[[int], int]


def _one_of(candidates: np.ndarray, choose: Choose) -> int:
    return int(candidates[choose(len(candidates))])


def _block_rows(rows: int, columns: int, weight: int, choose: Choose) -> np.ndarray:
    """Each column takes the lightest rows, and of those the ones that have met the least."""
    met = np.zeros((rows, rows), int)  # The diagonal holds the rows' weights.
    chosen = []
    for _ in range(columns):
        own: list[int] = []
        for _ in range(weight):
            free = np.setdiff1d(np.arange(rows), own)
            for cost in (met.diagonal(), met[own].sum(0)):
                free = free[cost[free] == cost[free].min()]
            own.append(_one_of(free, choose))
        met[np.ix_(own, own)] += 1
        chosen += sorted(own)
    return np.array(chosen)


class _Search:
    """The circulants are numbered column by column."""

    def __init__(self, z: int, rows: np.ndarray, weight: int, choose: Choose) -> None:
        self.z, self.rows, self.weight, self.choose = z, rows, weight, choose
        count = len(rows)
        self.by_row = sparse.csr_matrix((np.ones(count, np.int32), (rows, np.arange(count))))
        self.shifts = np.zeros(count, int)
        self.placed = np.zeros(count, bool)
        self.work = 0

    def _turned(self, walks: np.ndarray, sign: int) -> np.ndarray:
        self.work += max(walks.size, _LEAST_WORK_OF_A_STEP)
        turns = np.lib.stride_tricks.sliding_window_view(np.hstack([walks, walks]), self.z, 1)
        turned = turns[np.arange(len(walks)), sign * self.shifts % self.z]
        turned[~self.placed] = 0
        return turned

    def _walks(self, column: int) -> Iterator[np.ndarray]:
        """The walks from a column's first bit that never turn back, of 3, 5, ... steps.

        They are counted by the circulant of their last step, and the row within it.
        """
        leaving = np.zeros((len(self.rows), self.z), np.int32)
        leaving[column * self.weight : (column + 1) * self.weight, 0] = 1
        at_checks = self._turned(leaving, 1)
        for _ in range(3, _LONGEST_CYCLE, 2):
            at_bits = self._turned((self.by_row @ at_checks)[self.rows] - at_checks, -1)
            by_column = at_bits.reshape(-1, self.weight, self.z)
            leaving = (by_column.sum(1, keepdims=True) - by_column).reshape(at_bits.shape)
            at_checks = self._turned(leaving, 1)
            yield at_checks

    def place(self, circulant: int) -> None:
        self.placed[circulant] = False
        shifts = np.arange(self.z)
        for walks in self._walks(circulant // self.weight):
            closed = walks[self.rows == self.rows[circulant]].sum(0)[-shifts]
            shifts = shifts[closed == closed.min()]
            if closed.min() > 0 or len(shifts) == 1:
                break
        self.shifts[circulant], self.placed[circulant] = _one_of(shifts, self.choose), True

    def faults(self) -> tuple[int, int]:
        """Less is better: the girth negated, and a multiple of the number of such cycles."""
        found = {_LONGEST_CYCLE + 2: 0}
        for column in range(len(self.rows) // self.weight):
            own = np.arange(column * self.weight, (column + 1) * self.weight)
            for length, walks in zip(
                range(4, min(found) + 1, 2), self._walks(column), strict=False
            ):
                ends = (self.by_row @ walks)[self.rows[own]] - walks[own]
                if closed := int(ends[np.arange(self.weight), -self.shifts[own]].sum()):
                    found[length] = found.get(length, 0) + closed
                    break
        return -min(found), found[min(found)]


def quasi_cyclic(z: int, rows: int, columns: int, weight: int, seed: int) -> matrices.Matrix:
    """A grid of rows by columns blocks of size z, with `weight` circulants in each column."""
    if z == 0 or not 0 < weight <= rows < columns:
        raise ValueError("a quasi-cyclic code needs Z > 0, and 0 < DV <= J < K")
    count = columns * weight
    matrices.check_size(rows * z, columns * z, count * z)
    if count > _MOST_CIRCULANTS or count * count * z > _MOST_WORK_OF_A_PASS or rows * rows > 2**20:
        raise ValueError("the search would take minutes; make J and K smaller and Z larger")
    choose = chooser(seed)
    block_rows = _block_rows(rows, columns, weight, choose)
    search = _Search(z, block_rows, weight, choose)
    results = []
    for step in range(_STARTS * _PASSES):
        if step % _PASSES == 0:
            search.placed[:] = False
        before = search.work
        for circulant in range(count):
            if circulant % 128 == 127:
                progress.report("Choosing shifts", min(search.work / _BUDGET, 1))
            search.place(circulant)
        if step == 0 and 2 * search.work > _BUDGET:
            results.append(((0, 0), search.shifts))  # There will be no other to compare with.
            break
        results.append((search.faults(), search.shifts.copy()))
        if 2 * search.work - before > _BUDGET or results[-1][0][1] == 0:
            break
    _, shifts = min(results, key=lambda result: result[0])
    blocks = block_rows, np.arange(count) // weight
    return matrices.from_circulants(blocks, shifts, (rows, columns), z)

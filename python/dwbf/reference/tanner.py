# SPDX-License-Identifier: GPL-3.0-or-later
"""The Tanner graph as padded tables. A value per edge is a table with one row per check.

The tables lie in memory column by column, since NumPy is slow along short rows.
"""

from typing import Any

import numpy as np

from ..codes.matrices import Matrix


def _padded(lists: Matrix, values: np.ndarray, padding: int) -> np.ndarray:
    degrees = np.diff(lists.indptr)
    table = np.full((len(degrees), max(degrees.max(), 2)), padding, order="F")
    table[np.arange(table.shape[1]) < degrees[:, None]] = values
    return table


def sum_in_order(terms: np.ndarray, axis: int = 0) -> Any:
    """np.sum adds in pairs, which rounds differently."""
    return np.cumsum(terms, axis, terms.dtype).take(-1, axis)


def least_of_others(values: np.ndarray, limit: float) -> np.ndarray:
    """For each entry, the least of the other entries in its row."""
    most = values.dtype.type(limit)
    least = values.min(1, keepdims=True, initial=most)
    is_weakest = values == least
    is_weakest &= is_weakest.sum(1, keepdims=True, dtype=np.uint16) == 1
    second = np.where(is_weakest, most, values).min(1, keepdims=True, initial=most)
    return np.where(is_weakest, second, least)


class Tanner:
    def __init__(self, h: Matrix) -> None:
        self.h = h.astype(np.int32)
        self.m, self.n = h.shape
        self.bits_of = _padded(h, h.indices, self.n)
        """The paper's N(m), ascending"""
        self.is_edge = self.bits_of < self.n
        checks, slots = np.nonzero(self.is_edge)
        places = Matrix((slots * self.m + checks + 1, h.indices, h.indptr), h.shape).T.tocsr()
        self._edges_of = _padded(places, places.data - 1, self.bits_of.size)
        self.column_weights = h.getnnz(axis=0)
        self._transposed = self.h.T.tocsr()

    def at_checks(self, per_bit: np.ndarray, padding: float) -> np.ndarray:
        """Each edge gets its bit's value."""
        return np.concatenate([per_bit, np.array([padding], per_bit.dtype)]).take(self.bits_of.T).T

    def at_bits(self, per_edge: np.ndarray, padding: float = 0) -> np.ndarray:
        """The same values with one row per bit, in the order of the paper's M(n)."""
        return (
            np.concatenate([per_edge.ravel("F"), np.array([padding], per_edge.dtype)])
            .take(self._edges_of.T)
            .T
        )

    def syndrome(self, word: np.ndarray) -> np.ndarray:
        return self.h @ word % 2 == 1

    def count_at_bits(self, checks: np.ndarray) -> np.ndarray:
        """How many of these checks each bit is in."""
        return self._transposed @ checks

    def checks_with(self, bits: np.ndarray) -> np.ndarray:
        return self.h @ bits > 0

    def bits_in(self, checks: np.ndarray) -> np.ndarray:
        return self.count_at_bits(checks) > 0

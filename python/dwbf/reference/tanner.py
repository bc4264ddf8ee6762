# SPDX-License-Identifier: GPL-3.0-or-later
"""The Tanner graph as padded tables. A value per edge is a table with one row per check."""

from typing import Any

import numpy as np

from ..codes.matrices import Matrix


def _padded(lists: Matrix, values: np.ndarray, padding: int) -> np.ndarray:
    degrees = np.diff(lists.indptr)
    table = np.full((len(degrees), max(degrees.max(), 2)), padding)
    table[np.arange(table.shape[1]) < degrees[:, None]] = values
    return table


def sum_in_order(terms: np.ndarray, axis: int = 0) -> Any:
    """np.sum adds in pairs, which rounds differently."""
    return np.cumsum(terms, axis, terms.dtype).take(-1, axis)


def least_of_others(values: np.ndarray, limit: float) -> np.ndarray:
    """For each entry, the least of the other entries along the last axis."""
    ordered = np.sort(np.minimum(values, values.dtype.type(limit)), -1)
    least, second = ordered[..., :1], ordered[..., 1:2]
    return np.where(values == least, second, least)


class Tanner:
    def __init__(self, h: Matrix) -> None:
        self.h = h.astype(np.int32)
        self.m, self.n = h.shape
        self.bits_of = _padded(h, h.indices, self.n)
        """The paper's N(m), ascending"""
        self.is_edge = self.bits_of < self.n
        places = Matrix((np.flatnonzero(self.is_edge) + 1, h.indices, h.indptr), h.shape).T.tocsr()
        self._edges_of = _padded(places, places.data - 1, self.bits_of.size)
        self.column_weights = h.getnnz(axis=0)
        self._transposed = self.h.T.tocsr()

    def at_checks(self, per_bit: np.ndarray, padding: float) -> np.ndarray:
        """Each edge gets its bit's value."""
        return np.append(per_bit, per_bit.dtype.type(padding))[self.bits_of]

    def at_bits(self, per_edge: np.ndarray, padding: float = 0) -> np.ndarray:
        """The same values with one row per bit, in the order of the paper's M(n)."""
        return np.append(per_edge, per_edge.dtype.type(padding))[self._edges_of]

    def syndrome(self, word: np.ndarray) -> np.ndarray:
        return self.h @ word % 2 == 1

    def count_at_bits(self, checks: np.ndarray) -> np.ndarray:
        """How many of these checks each bit is in."""
        return self._transposed @ checks

    def checks_with(self, bits: np.ndarray) -> np.ndarray:
        return self.h @ bits > 0

    def bits_in(self, checks: np.ndarray) -> np.ndarray:
        return self.count_at_bits(checks) > 0

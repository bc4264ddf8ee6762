# SPDX-License-Identifier: GPL-3.0-or-later
"""A search of the graph for small sets of bits that leave few checks failing.

A set of a bits that leaves b checks failing has the size (a, b). Each walk starts at a random bit,
and adds one that leaves the fewest, or in some walks nearly the fewest.
"""

import itertools
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...codes import Code, matrices
from ..plan import Plan
from .noises import Random

_LONGEST_WALK = 16
LARGEST_SMALL = 24
"""A failure with more wrong bits belongs to the waterfall"""
SEARCHES = 16
_WORK_OF_A_SEARCH = 12_000_000
_WALKS_AN_EDGE = 4
_MOST_WALKS = 8000
_SIZES_FOR_EACH_A = 3
_MET_SIZES = 8
_MOST_SETS = 16_000
_BOLDNESS = 1, 1, 1.5, 2.5
"""A walk may take a bit that leaves up to so many more checks failing"""

Finds = dict[tuple[int, int], np.ndarray]
"""For each size, a row of columns for each time that a set was found"""


class Family(NamedTuple):
    """The sets of one size."""

    a: int
    b: int
    members: sparse.csr_matrix
    """A row for each set, over the values that are sent"""
    coverage: float
    """The share of all such sets that these seem to be"""


def _indicator(rows: np.ndarray, width: int) -> sparse.csr_matrix:
    starts = np.arange(len(rows) + 1) * rows.shape[1]
    ones = np.ones(rows.size, np.float32)
    return sparse.csr_matrix((ones, rows.ravel(), starts), (len(rows), width))


def _odd_checks(h: sparse.csr_matrix, rows: np.ndarray) -> sparse.csr_matrix:
    odd = _indicator(rows, h.shape[1]) @ h.T.tocsr()
    odd.data %= 2
    odd.eliminate_zeros()
    return odd


def search(plan: Plan, random: Random) -> Finds:
    h = plan.code.matrix().astype(np.float32)
    weights = h.getnnz(axis=0)
    work = _LONGEST_WALK * 4 * h.nnz**2 / h.shape[0] / h.shape[1]
    walks = int(np.clip(_WORK_OF_A_SEARCH / work, 8, min(_WALKS_AN_EDGE * h.nnz, _MOST_WALKS)))
    rows = random.integers(0, h.shape[1], (walks, 1))
    found: Finds = {}
    boldness = random.choice(_BOLDNESS)
    for a in range(1, _LONGEST_WALK + 1):
        odd = _odd_checks(h, rows)
        failing = odd.getnnz(axis=1)
        for b in np.unique(failing)[:_SIZES_FOR_EACH_A].tolist():
            found[a, b] = rows[failing == b]
        near = odd @ h
        near -= near.multiply(_indicator(rows, h.shape[1]))
        near.eliminate_zeros()
        goes_on = near.getnnz(axis=1) > 0
        if not goes_on.any():
            break
        gains = 2 * near.data - weights[near.indices] + boldness * random.random(near.nnz)
        starts = near.indptr[:-1][goes_on]
        best = np.repeat(np.maximum.reduceat(gains, starts), np.diff(near.indptr)[goes_on])
        chosen = np.maximum.reduceat(np.where(gains == best, near.indices, 0), starts)
        rows = np.column_stack([rows[goes_on], chosen])
    return found


def _turned(rows: np.ndarray, turns: np.ndarray, z: int) -> np.ndarray:
    """Each set, turned within the circulants by each of its turns."""
    return rows[:, None] // z * z + (rows[:, None] + turns[..., None]) % z


def _sent(code: Code) -> sparse.csr_matrix:
    """From H's columns to the values that are sent."""
    places = np.arange(code.n - code.padding)
    shape = code.sent_columns + code.punctured, code.n
    return sparse.csr_matrix(
        (np.ones(len(places), np.float32), (places % code.sent_columns, places)), shape
    )


class Catalogue:
    """The sets that were found. In a quasi-cyclic code, each stands for all its turns."""

    def __init__(self, code: Code, searches: list[Finds], random: Random) -> None:
        """For each a, it keeps those with the least b."""
        self._code, self._h, self._sent = code, code.matrix().astype(int), _sent(code)
        self._z = matrices.to_graph(code.matrix()).circulant_size() or 1
        self._marks = random.integers(0, 2**63, self._h.shape[1], np.uint64)
        sizes = sorted({size for finds in searches for size in finds})
        self._finds = {
            size: np.concatenate([finds[size] for finds in searches if size in finds])
            for _, alike in itertools.groupby(sizes, lambda size: size[0])
            for size in [*alike][:_SIZES_FOR_EACH_A]
        }
        self._families = {size: self._family(size, rows) for size, rows in self._finds.items()}

    def _family(self, size: tuple[int, int], rows: np.ndarray) -> Family:
        z = self._z
        keys = self._marks[_turned(rows, -rows if z > 1 else rows[:, :1], z)].sum(2).min(1)
        _, firsts, counts = np.unique(keys, return_index=True, return_counts=True)
        kept = firsts[np.argsort(-counts, kind="stable")[: max(_MOST_SETS // z, 1)]]
        # Good and Turing: a further walk finds a new set as often as these found one only once.
        seen = max(1 - np.count_nonzero(counts == 1) / len(rows), 1 / (len(rows) + 1))
        every_turn = _turned(rows[kept], np.arange(z)[None], z).reshape(-1, size[0])
        members = _indicator(every_turn, self._h.shape[1]) @ self._sent
        return Family(*size, members, seen * len(kept) / len(firsts))

    def families(self, left_wrong: list[set[tuple[int, ...]]]) -> list[Family]:
        """With the tightest sizes among the sets that a decoder left wrong in each population."""
        met = defaultdict(list)
        for wrong in itertools.chain(*map(sorted, left_wrong)):
            bits, b = size_of(self._code, self._h, np.array(wrong, int))
            met[len(bits), b].append(bits)
        families = self._families.copy()
        for size in sorted(met, key=lambda size: (size[1] / size[0], size))[:_MET_SIZES]:
            families[size] = self._family(size, np.array([*self._finds.get(size, ()), *met[size]]))
        return [*families.values()]


def size_of(code: Code, h: sparse.csr_matrix, wrong: np.ndarray) -> tuple[np.ndarray, int]:
    """The set, and its b. A punctured bit joins it where that leaves fewer checks failing."""
    word = np.zeros(h.shape[1], int)
    word[wrong] = 1
    while code.punctured:
        gains = ((2 * (h @ word % 2) - 1) @ h)[code.sent_columns :]
        if gains.max() <= 0:
            break
        word[code.sent_columns + gains.argmax()] ^= 1
    return np.flatnonzero(word), int((h @ word % 2).sum())

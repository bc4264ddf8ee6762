# SPDX-License-Identifier: GPL-3.0-or-later
"""What a bit-flipping decoder did in each iteration, and what that cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .algorithms import Selection, traits
from .codes import Code
from .results import Result, bit_frames


@dataclass(frozen=True, eq=False)
class History:
    """One frame's I iterations. Columns and edges are in the order of code.matrix().

    In fixed point, magnitudes, energies and weights are whole numbers of steps.
    """

    words: np.ndarray
    """(I + 1, columns): the decisions. Row 0 is the hard decision."""
    syndromes: np.ndarray
    """(I + 1, checks): 1 where a check fails on that word"""
    energies: np.ndarray
    """(I, columns): the paper's E, from which each iteration chose its flips"""
    weights: np.ndarray
    """(I, edges): the paper's r, from which E was summed; no columns if the function has none"""
    magnitudes: np.ndarray
    """(columns,): |y|, the input as the decoder took it"""

    @property
    def flips(self) -> np.ndarray:
        """(I, columns): True for the bits that each iteration flipped"""
        return self.words[1:] != self.words[:-1]


@dataclass(frozen=True, eq=False)
class Trace:
    """Entry i of each array is iteration i + 1, summed over the frames still running."""

    result: Result
    code: Code
    settings: Any
    frames: np.ndarray
    unsatisfied: np.ndarray
    """Failing checks before the flips: the paper's M_1"""
    visited: np.ndarray
    """Checks whose weights were renewed: M_WU"""
    visited_satisfied: np.ndarray
    """Those of them that hold: M_WU,0"""
    flipped: np.ndarray
    """N_FB"""
    fallbacks: np.ndarray
    """Frames in which no bit met the threshold: P_S2 and P_S3"""
    loops: np.ndarray
    right: np.ndarray
    """(iterations, bins): E of the right decisions; the outer bins take all beyond them"""
    wrong: np.ndarray

    @staticmethod
    def checked_words(sent: Any, bins: Sequence[float], n: int) -> np.ndarray | None:
        if len(bins) == 1 or (len(bins) > 0 and sent is None):
            raise ValueError("a distribution of E needs two or more bin edges and `sent`")
        return None if sent is None else bit_frames(sent, n, "the sent codewords")[0]

    @classmethod
    def from_rows(cls, result: Result, rows: list[Any], code: Code, settings: Any) -> "Trace":
        columns = [np.array([row[i] for row in rows], np.int64) for i in range(9)]
        return cls(result, code, settings, *columns)

    def operations(self) -> tuple[np.ndarray, np.ndarray]:
        """Real and integer additions and comparisons per iteration, as in the paper's Table V.

        An irregular code counts with its mean degrees. The table does not cover M1-DWBF-X, whose
        subtractions for the extrinsic values are not counted.
        """
        m, n = self.code.matrix().shape
        ones = self.code.matrix().nnz
        d_v, d_c = ones / n, ones / m
        kind = traits(self.settings.algorithm)
        rule, dynamic = kind.selection, kind.dynamic_weights
        weights = self.visited * (2 * d_c - 3)
        none = 0.0 * self.frames

        if rule == Selection.intensity:
            all_vote = self.settings.values["theta"][2] > 0
            voters = self.frames * m if all_vote else self.unsatisfied
            real = voters * (d_c - 1)
            if dynamic and all_vote:
                real = real + self.visited * (d_c - 2) + self.flipped * d_v
            elif dynamic:
                real = (voters + self.visited_satisfied) * (2 * d_c - 3) + self.flipped * d_v
            return real, voters * d_c + (self.frames + self.fallbacks) * n
        if rule == Selection.signals:
            return self.unsatisfied * (d_c - 1) + weights, self.unsatisfied + self.frames * n + none
        if rule == Selection.threshold:
            against_threshold = self.frames * n * (self.settings.values.get("threshold", 0) != 0)
            return weights + against_threshold + self.fallbacks * (n - 1), none
        return weights + self.frames * (n - 1 if rule == Selection.single else n), none

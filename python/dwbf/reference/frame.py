# SPDX-License-Identifier: GPL-3.0-or-later
"""One frame: its scaling, and its state while bits are flipped."""

import math
from typing import Any, NamedTuple

import numpy as np

from .tanner import Tanner, sum_in_order

f32 = np.float32


class Format(NamedTuple):
    mean: float
    """Where the mean magnitude goes"""
    limit: float
    whole: bool


FIXED_FLIPPING = Format(20, 126, True)
FIXED_MIN_SUM = Format(128, 4095, True)
FLOAT = Format(1, 2.0**100, False)


def signed_by(negative: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.where(negative, -values, values)


def _mean(values: np.ndarray, count: int) -> float:
    """Sixteen partial sums, folded in halves, as vectors of any width add them."""
    parts = sum_in_order(np.pad(values, (0, -len(values) % 16)).reshape(-1, 16))
    while len(parts) > 1:
        parts = parts[: len(parts) // 2] + parts[len(parts) // 2 :]
    return float(parts[0]) / count


def _typical_magnitude(soft: np.ndarray) -> float:
    """The mean magnitude without erasures, infinities and outliers; 0 if nothing is left."""
    size = np.abs(soft).astype(float)
    ceiling = float(np.finfo(f32).max)
    for _ in range(32):
        kept = np.where(size <= ceiling, size, 0)
        count = np.count_nonzero(kept)
        if count == 0:
            return 0
        mean = _mean(kept, count)
        if _mean(kept * kept, count) <= 2 * mean * mean:
            break
        ceiling = float(f32(min(2 * mean, ceiling)))
    return mean


class Frame:
    def __init__(self, graph: Tanner, soft: np.ndarray, form: Format, signs_only: bool) -> None:
        self.graph = graph
        self.format = form
        mean = 0 if signs_only else _typical_magnitude(soft)
        self.signs_only = mean == 0
        if self.signs_only:
            gain, limit = math.inf, form.mean
            self.unit = self.mean = form.mean
        else:
            wanted = form.mean / mean if form.whole else 2.0 ** (1 - math.frexp(mean)[1])
            gain, limit = float(f32(min(wanted, 2.0**127))), form.limit
            self.unit, self.mean = gain, float(f32(mean * gain))

        soft = np.pad(soft, (0, graph.n - len(soft)))  # Punctured bits are erasures.
        self.blank = not np.any(np.abs(soft) > 0)
        scaled = np.abs(soft) * f32(gain)
        magnitude = np.where(scaled > 0, np.minimum(scaled, f32(limit)), f32(0))
        self.magnitude = np.rint(magnitude) if form.whole else magnitude
        """|y|"""
        self.hard = soft > 0
        """z"""
        self.attempt = 0
        self.restart()

    def restart(self) -> None:
        self.iteration = 0
        self.decide(self.hard)

    def decide(self, word: np.ndarray) -> None:
        self.word = word
        """u"""
        self.syndrome = self.graph.syndrome(word)
        """s"""
        self.unsatisfied = self.graph.count_at_bits(self.syndrome)
        """U"""

    def agreement(self, magnitude: np.ndarray) -> np.ndarray:
        """y (1 - 2 u)"""
        return signed_by(self.word != self.hard, magnitude)

    def check_balance(self) -> np.ndarray:
        """The sum of 1 - 2 s over each bit's checks."""
        return (self.graph.column_weights - 2 * self.unsatisfied).astype(f32)

    def convert(self, threshold: float) -> Any:
        """From the units of the input."""
        bound = self.format.limit + 1 if self.format.whole else 2 * self.format.limit
        scaled = f32(np.clip(threshold * self.unit, -bound, bound))
        return np.rint(scaled) if self.format.whole else scaled

    def level(self, options: dict[str, Any]) -> tuple[float, float]:
        """The amplitude and sigma as given, or by the M2M4 estimator."""
        size = self.magnitude.astype(float)
        squares = size[(size > 0) & (size <= 5 * self.mean)] ** 2
        second, fourth = (sum_in_order(x) / len(x) for x in (squares, squares * squares))
        amplitude = 0 if options.get("hard") else options["amplitude"] * self.unit
        sigma = options.get("sigma", 0) * self.unit
        if amplitude == 0:
            blind = math.sqrt(max(0, (3 * second * second - fourth) / 2))
            amplitude = math.sqrt(max(second - sigma * sigma if sigma else blind, second / 4))
        if sigma == 0:
            sigma = math.sqrt(max(second - amplitude * amplitude, second / 50))
        return amplitude, sigma

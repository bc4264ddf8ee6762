# SPDX-License-Identifier: GPL-3.0-or-later
"""One frame: its scaling, and its state while bits are flipped."""

import math
from typing import Any, NamedTuple

import numpy as np

from .level import threshold_level
from .powers import signal_share
from .tanner import Tanner, sum_in_order

f32 = np.float32


class Format(NamedTuple):
    mean: float
    """Where the mean magnitude goes"""
    limit: float
    whole: bool
    steps_per_nat: float = 0
    """If above 0, values are log-likelihood ratios in this unit"""
    quick: bool = False
    """The level of a long frame comes from a sample of it"""


FIXED_FLIPPING = Format(20, 126, True)
FIXED_MIN_SUM = Format(128, 4095, True)
FLOAT = Format(1, 2.0**100, False)


def signed_by(negative: np.ndarray, values: np.ndarray) -> np.ndarray:
    return values * (1 - 2 * np.asarray(negative, np.int8))


def word_limit(options: dict[str, Any], width: str, usual: float) -> Any:
    """The greatest magnitude in a word of that width. A weight has no sign, and the others have."""
    return 2 ** (options[width] - (width != "weight_bits")) - 1 if width in options else usual


def _mean(values: np.ndarray, count: int) -> float:
    """Sixteen partial sums, folded in halves, as vectors of any width add them."""
    parts = sum_in_order(np.append(values, np.zeros(-len(values) % 16)).reshape(-1, 16))
    while len(parts) > 1:
        parts = parts[: len(parts) // 2] + parts[len(parts) // 2 :]
    return float(parts[0]) / count


def _probes(n: int) -> np.ndarray:
    return np.arange(16) * 40503 % 65536 * n >> 16


def ceiling_below_known_bits(soft: np.ndarray) -> float | None:
    """A size between one large number, which many values have, and all the others."""
    size = np.abs(soft)
    probes = size[_probes(len(soft))]
    known = np.fmax.reduce(probes, initial=f32(0))
    ceiling = known / f32(4)
    others = probes[(probes > 0) & (probes <= ceiling)].tolist()
    if known == np.inf or np.count_nonzero(probes == known) < 2 or not others:
        return None
    in_gap = (size > ceiling) & (size < known)
    apart = 16 * sum(others) <= float(known) * len(others) and not in_gap.any()
    return float(ceiling) if apart else None


class _Typical(NamedTuple):
    """A frame's magnitudes without erasures, infinities and outliers."""

    mean: float = 0
    spread: float = 1
    values: int = 0
    ceiling: float = 0


def _typical(soft: np.ndarray, form: Format) -> _Typical:
    ratios = form.steps_per_nat > 0
    widest = 4 if ratios else 2
    ceiling = (ratios and ceiling_below_known_bits(soft)) or float(np.finfo(f32).max)
    if form.quick and len(soft) > 512:
        sample = soft[16 * _probes(len(soft) // 16)[:, None] + np.arange(16)].ravel()
        typical = _without_outliers(sample, widest, ceiling)
        if typical.values == len(sample):
            return typical._replace(values=len(soft))
    return _without_outliers(soft, widest, ceiling)


def _without_outliers(soft: np.ndarray, widest: int, ceiling: float) -> _Typical:
    size = np.abs(soft).astype(float)
    for rounds in range(1, 33):
        kept = np.where(size <= ceiling, size, 0)
        count = np.count_nonzero(kept)
        if count == 0:
            return _Typical()
        mean, square = _mean(kept, count), _mean(kept * kept, count)
        if square <= widest * mean * mean or rounds == 32:
            break
        ceiling = float(f32(min(widest * mean, ceiling)))
    return _Typical(mean, square / (mean * mean), count, ceiling)


class Frame:
    def __init__(
        self, graph: Tanner, soft: np.ndarray, form: Format, options: dict[str, Any], code: Any
    ) -> None:
        self.graph = graph
        self.soft = soft
        self.format = form
        self._whole_bound = 1 + max(
            form.limit, word_limit(options, "energy_bits", FIXED_FLIPPING.limit)
        )
        self.blank = not np.any(np.abs(soft) > 0)
        gain, limit = (1.0, 0.0) if self.blank else self._scale(soft, options, code)
        self.signs_only = gain == math.inf
        self.unit = limit if self.signs_only else gain
        """What an input of 1 becomes"""

        soft = np.append(soft, np.zeros(graph.n - len(soft), f32))  # Punctured bits are erasures.
        scaled = np.abs(soft) * f32(gain)
        magnitude = np.where(scaled > 0, np.minimum(scaled, f32(limit)), f32(0))
        self.magnitude = np.rint(magnitude) if form.whole else magnitude
        """|y|"""
        self.reliability = self.magnitude
        """Of each decision, for the soft output"""
        self.hard = soft > 0
        """z"""
        self.attempt = 0
        self.hopeless = False
        self.restart()

    def _scale(self, soft: np.ndarray, options: dict[str, Any], code: Any) -> tuple[float, float]:
        """The gain, and where magnitudes saturate. An endless gain keeps only the signs."""
        form, hard = self.format, options.get("hard", False)
        if "step" in options and form is not FIXED_MIN_SUM:
            self.mean = float(np.abs(np.nan_to_num(soft)).mean() / options["step"])
            return float(f32(1 / options["step"])), form.limit
        if form.steps_per_nat and options["llr"] and not hard:
            return form.steps_per_nat, form.limit
        mean, spread, count, ceiling = _Typical() if hard else _typical(soft, form)
        needs_level = form.steps_per_nat or "amplitude" in options
        self.assumed_level = options.get("level") or (
            threshold_level(code, soft, spread, count, ceiling) if needs_level else 0
        )
        self.sizes_alike = spread < 1.01
        wanted = form.steps_per_nat * self.assumed_level or form.mean
        if mean == 0:
            self.mean = float(f32(min(wanted, form.limit)))
            return math.inf, self.mean
        exact = not form.whole and not form.steps_per_nat
        gain = float(
            f32(min(2.0 ** (1 - math.frexp(mean)[1]) if exact else wanted / mean, 2.0**127))
        )
        self.mean = float(f32(mean * gain))
        return gain, form.limit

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
        bound = self._whole_bound if self.format.whole else 2 * self.format.limit
        scaled = f32(np.clip(threshold * self.unit, -bound, bound))
        return np.rint(scaled) if self.format.whole else scaled

    def level(self, options: dict[str, Any], need: float) -> tuple[float, float]:
        """The amplitude and sigma as given, or by the M2M4 estimator within the code's bounds.

        need: the decoder's usual channel, as a multiple of the code's threshold level
        """
        size = self.magnitude.astype(float)
        squares = size[(size > 0) & (size <= 5 * self.mean)] ** 2
        second, fourth = (sum_in_order(x) / len(x) for x in (squares, squares * squares))
        amplitude = 0 if options.get("hard") else options["amplitude"] * self.unit
        sigma = options.get("sigma", 0) * self.unit
        given = amplitude or sigma
        if amplitude == 0:
            blind = second * signal_share(fourth / second / second)
            amplitude = math.sqrt(max(second - sigma * sigma if sigma else blind, second / 4))
        if sigma == 0:
            sigma = math.sqrt(max(second - amplitude * amplitude, second / 50))
        if given:
            return amplitude, sigma

        # The estimate is believed only near the level that the code is made for. The reasons and
        # the bounds are in lib/engine/signal_level.cc.
        estimate = 2 * amplitude * self.mean / (sigma * sigma)
        if self.sizes_alike or estimate < 0.6 * self.assumed_level:
            return self.mean, self.mean * math.sqrt(2 / (need * self.assumed_level))
        most = min(4 * self.assumed_level, 25)
        return amplitude, math.sqrt(2 * amplitude * self.mean / most) if estimate > most else sigma

# SPDX-License-Identifier: GPL-3.0-or-later
"""New weights for an uneven frame. lib/decoder/second_tries/reweigh.cc gives the reasons."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .frame import f32, signed_by
from .powers import Sums, is_usable, signal_share, stretches

_SIMILAR_POWER = 1.25
_LEAST_COUNT = 24
_KURTOSIS_SPREAD = 4
_LEAST_SHARE, _GREATEST_SHARE = 0.01, 0.99
_SUREST = 8
_BITS_OF_PROOF = 16


class _UsualChannel:
    def __init__(self, code: Any, parts: list[Sums]) -> None:
        ordered = sorted(parts, key=lambda s: s.power)
        sizes = np.cumsum([s.size for s in ordered])
        self.median = ordered[np.searchsorted(sizes, sizes[-1] / 2)].power
        usual = Sums(0, 0, 0)
        for s in filter(self.is_usual, parts):
            usual = Sums(usual.size + s.size, usual.second + s.second, usual.fourth + s.fourth)

        snr_at_0_db = 2 * code.k / code.sent_columns
        least, share = snr_at_0_db / (1 + snr_at_0_db), signal_share(usual.kurtosis)
        self.discount = (2 - 2 * least * least) / (usual.kurtosis - 1) if share < least else 1
        share = min(max(share, least), _GREATEST_SHARE)
        self.signal, self.noise = share * usual.power, (1 - share) * usual.power
        self.nats = 2 * math.sqrt(self.signal) / self.noise

    def is_usual(self, s: Sums) -> bool:
        return self.median / _SIMILAR_POWER <= s.power <= self.median * _SIMILAR_POWER

    def weight_of(self, s: Sums) -> float:
        if self.is_usual(s):
            return 1
        # More power is taken for interference, and less for a fade, as far as the kurtosis agrees.
        share = self.signal / s.power if s.power > self.median else 1 - self.noise / s.power
        if s.size >= _LEAST_COUNT:
            excess = (s.kurtosis - 1) * self.discount
            factor = 1 + _KURTOSIS_SPREAD / math.sqrt(s.size)
            share = min(
                max(share, signal_share(1 + excess * factor)), signal_share(1 + excess / factor)
            )
        share = min(max(share, _LEAST_SHARE), _GREATEST_SHARE)
        return 2 * math.sqrt(share / s.power) / (1 - share) / self.nats


def reweighed(code: Any, soft: np.ndarray) -> Iterator[tuple[np.ndarray, float]]:
    """The values to try in turn, with how many nats a 1 among them is. None for an even frame."""
    if len(parts := stretches(soft)) < 2:
        return
    usual, usable = _UsualChannel(code, parts), is_usable(soft)
    bound = min(_SUREST / usual.nats, float(np.finfo(f32).max))
    received = soft[usable].astype(float)
    weights = np.repeat(list(map(usual.weight_of, parts)), [s.size for s in parts])
    for weighted in [received * weights] + [received] * bool(np.abs(received).max() > bound):
        values = soft.copy()
        values[usable] = weighted.clip(-bound, bound)
        yield values, usual.nats


def beats_random_signs(code: Any, values: np.ndarray, nats: float, word: np.ndarray) -> bool:
    """By Chernoff's bound."""
    ratios = (np.nan_to_num(values.astype(float), posinf=1e300, neginf=-1e300) * nats).clip(
        -_SUREST, _SUREST
    )
    against = signed_by(word[: len(values)], ratios)
    surprise = min(np.log1p(np.exp(scale * against)).sum() for scale in (0.5, 1, 2, 4))
    return bool(surprise <= (len(values) - code.k - _BITS_OF_PROOF) * math.log(2))

# SPDX-License-Identifier: GPL-3.0-or-later
"""Channels, and the frames that come out of them."""

import itertools
import math
from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .. import _native
from ..codes import Code
from .reads import reader

CHANNELS = tuple(_native.ChannelModel.__members__)
_BITS_PER_SYMBOL = {"qpsk": 2, "qam16": 4, "qam64": 6}
# A demapped value is its log-likelihood ratio times sigma^2 / (2 * this).
# The demapper makes noiseless values 1 on average, and this is a quarter of what it divides by.
_DEMAPPED_POWER = {"qpsk": 1 / 2, "qam16": 1.75 / 10, "qam64": 11 / 3 / 42}


class Frames(NamedTuple):
    bits: np.ndarray
    codewords: np.ndarray
    soft: np.ndarray

    @classmethod
    def empty(cls, code: Code, count: int) -> "Frames":
        shape = count, code.n
        return cls(
            np.empty((count, code.k), np.uint8),
            np.empty(shape, np.uint8),
            np.empty(shape, np.float32),
        )

    def first(self, count: int) -> "Frames":
        return Frames(*(array[:count] for array in self))


class Unevenness(NamedTuple):
    """How a channel changes within a frame, which is cut into `stretches` equal parts."""

    stretches: int = 1
    share: float = 0.0
    """Of the frame, that the pulses or the dropouts cover together"""
    pulse_power: float = 0.0
    """In dB over the signal"""
    known_channel: bool = False
    """Each value is weighted as a receiver that knew the channel would"""


UNEVEN_DEFAULTS: dict[str, dict[str, Any]] = {
    "pulses": {"stretches": 1, "share": 0.03, "pulse_power": 6.0, "known_channel": False},
    "dropouts": {"stretches": 1, "share": 0.05, "known_channel": False},
    "block-fading": {"stretches": 8, "known_channel": False},
}


def uneven_options(model: str, n: int, **given: Any) -> dict[str, Any]:
    """All the parameters of a channel for frames of n values, from those that are not None."""
    defaults = UNEVEN_DEFAULTS.get(model, {})
    for name, value in given.items():
        if value is not None and name not in defaults:
            takers = [other for other, names in UNEVEN_DEFAULTS.items() if name in names]
            raise ValueError(f"{name} applies to the channel {' or '.join(takers)}, not to {model}")
    options = {name: x if given.get(name) is None else given[name] for name, x in defaults.items()}
    full = Unevenness(**options)
    if full.stretches not in range(1, n + 1):
        raise ValueError(f"stretches must be a whole number from 1 to {n}, not {full.stretches!r}")
    if "share" in options and not (
        isinstance(full.share, Real) and full.stretches / n <= full.share <= 1
    ):
        raise ValueError(
            f"share must be from {full.stretches / n:.2g}, one value a stretch, to 1, not "
            f"{full.share!r}"
        )
    if not (isinstance(full.pulse_power, Real) and -100 <= full.pulse_power <= 100):
        raise ValueError(f"pulse_power must be from -100 to 100 dB, not {full.pulse_power!r}")
    return {name: type(defaults[name])(value) for name, value in options.items()}


class Channel(NamedTuple):
    """A frame is a function of these and of its number alone."""

    model: str
    esn0: float
    """In dB, for a whole symbol. An erasure has the probability exp(-Es/N0)."""
    seed: int
    point: int
    uneven: Unevenness = Unevenness()
    read_bits: int | None = None

    @property
    def sigma(self) -> float:
        return (2 * 10 ** (self.esn0 / 10)) ** -0.5

    def fill(self, code: Code, first: int, frames: Frames) -> Frames:
        model = _native.ChannelModel.__members__[self.model]
        erasure = math.exp(-(10 ** (self.esn0 / 10)))
        uneven = self.uneven._replace(pulse_power=10 ** (self.uneven.pulse_power / 10))
        drawn = self.sigma, self.seed, self.point, erasure, _native.Unevenness(*uneven)
        _native.FrameGenerator(code, model, *drawn).generate(first, *frames)
        if self.read_bits:
            frames.soft[:] = reader(self.read_bits, self.sigma).read(frames.soft)
        return frames

    def frames(self, code: Code, first: int, count: int) -> Frames:
        return self.fill(code, first, Frames.empty(code, count))

    def knowledge(self) -> dict[str, Any]:
        """The options that tell a decoder the truth about this channel."""
        if self.model == "bec":
            return {"amplitude": 1.0, "sigma": 0.2}  # A ratio of 50 nats is as good as certain.
        if self.model != "bsc" and self.read_bits != 1:
            return {
                "amplitude": 1.0,
                "sigma": self.sigma / _DEMAPPED_POWER.get(self.model, 1) ** 0.5,
            }
        # The Gaussian channel whose values of +-1 have the same likelihood ratio.
        crossover = float(np.clip(uncoded_ber("bsc", self.esn0), 1e-30, 0.499))
        return {"amplitude": 1.0, "sigma": (2 / np.log((1 - crossover) / crossover)) ** 0.5}


def symbol_gain(model: str) -> float:
    """Es over the energy of one code bit, in dB."""
    return 10 * math.log10(_BITS_PER_SYMBOL.get(model, 1))


def _qam_ber(bits_per_symbol: int, snr: Any) -> Any:
    """In one dimension: each level's chance of being taken for another, by the bits that differ."""
    count = 2 ** (bits_per_symbol // 2)
    step = np.sqrt(3 * snr / (count**2 - 1))  # Half of the levels' distance, over sigma.
    total = 0
    for sent, taken in itertools.permutations(range(count), 2):
        near = 2 * abs(taken - sent) - 1
        beyond = 0 if taken in (0, count - 1) else special.ndtr(-(near + 2) * step)
        wrong_bits = (sent ^ sent >> 1 ^ taken ^ taken >> 1).bit_count()
        total += wrong_bits * (special.ndtr(-near * step) - beyond)
    return total / count / (bits_per_symbol // 2)


def uncoded_ber(model: str, esn0: Any) -> Any:
    """Not for pulses and dropouts."""
    snr = 10 ** (np.asarray(esn0) / 10)
    if model in _BITS_PER_SYMBOL:
        return _qam_ber(_BITS_PER_SYMBOL[model], snr)
    if model == "bec":
        return np.exp(-snr) / 2
    if model in ("rayleigh", "block-fading"):
        return (1 - np.sqrt(snr / (1 + snr))) / 2
    return special.erfc(np.sqrt(snr)) / 2


def esn0_for_crossover(probability: float) -> float:
    return float(20 * np.log10(special.erfcinv(2 * probability)))


def esn0_for_erasure(probability: float) -> float:
    return 10 * math.log10(-math.log(probability))


class ProbabilityAxis(NamedTuple):
    model: str
    greatest: float
    to_esn0: Callable[[float], float]


PROBABILITY_AXES = {
    "crossover": ProbabilityAxis("bsc", 0.5, esn0_for_crossover),
    "erasure": ProbabilityAxis("bec", 1, esn0_for_erasure),
}

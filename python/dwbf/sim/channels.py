# SPDX-License-Identifier: GPL-3.0-or-later
"""BPSK channels, and the frames that come out of them."""

from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .. import _native
from ..codes import Code

CHANNELS = tuple(_native.ChannelModel.__members__)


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


class Channel(NamedTuple):
    """A frame is a function of these and of its number alone."""

    model: str
    esn0: float
    """In dB"""
    seed: int
    point: int

    @property
    def sigma(self) -> float:
        return (2 * 10 ** (self.esn0 / 10)) ** -0.5

    def fill(self, code: Code, first: int, frames: Frames) -> Frames:
        model = _native.ChannelModel.__members__[self.model]
        _native.FrameGenerator(code, model, self.sigma, self.seed, self.point).generate(
            first, *frames
        )
        return frames

    def frames(self, code: Code, first: int, count: int) -> Frames:
        return self.fill(code, first, Frames.empty(code, count))

    def knowledge(self) -> dict[str, Any]:
        """The options that tell a decoder the truth about this channel."""
        if self.model != "bsc":
            return {"amplitude": 1.0, "sigma": self.sigma}
        # The Gaussian channel whose values of +-1 have the same likelihood ratio.
        crossover = float(np.clip(uncoded_ber("bsc", self.esn0), 1e-30, 0.499))
        return {"amplitude": 1.0, "sigma": (2 / np.log((1 - crossover) / crossover)) ** 0.5}


def uncoded_ber(model: str, esn0: Any) -> Any:
    snr = 10 ** (np.asarray(esn0) / 10)
    if model == "rayleigh":
        return (1 - np.sqrt(snr / (1 + snr))) / 2
    return special.erfc(np.sqrt(snr)) / 2


def esn0_for_crossover(probability: float) -> float:
    return float(20 * np.log10(special.erfcinv(2 * probability)))

# SPDX-License-Identifier: GPL-3.0-or-later
"""One decoder of a plan, at one noise level, as a test that a frame passes or fails."""

import math
from typing import Any, NamedTuple

import numpy as np

from .. import chunks
from ..channels import Frames
from ..plan import OBJECT, Plan
from .noises import Coarse, Random, Soft

BATCH_VALUES = 1 << 21


class Trials(NamedTuple):
    """Frames, a row for each."""

    bits: np.ndarray
    codewords: np.ndarray
    state: np.ndarray
    """Of the noise"""

    def rows(self, chosen: Any) -> "Trials":
        return Trials(*(array[chosen] for array in self))

    @classmethod
    def joined(cls, parts: list["Trials"]) -> "Trials":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


class Failure(NamedTuple):
    wrong: np.ndarray
    """The columns of H that the decoder leaves wrong, as far as it tells"""
    bit_errors: int
    frame: Frames


class Bench:
    def __init__(self, plan: Plan, index: int, sigma: float) -> None:
        self.plan, self.index, self.code = plan, index, plan.code
        self.channel = plan.channel(plan.values[0])._replace(esn0=-10 * math.log10(2 * sigma**2))
        bits = 1 if plan.model == "bsc" else plan.read_bits
        self.noise = Coarse(sigma, bits) if bits else Soft(sigma)
        self.batch = max(BATCH_VALUES // self.code.n, 32)
        self.decoded = 0

    def judges_as(self, other: "Bench") -> bool:
        """Whether the same states fail. A decoder may be told the noise, and levels follow it."""
        levels = np.arange(2 ** (self.plan.read_bits or 0))
        return np.array_equal(self.noise.values(levels), other.noise.values(levels)) and (
            self.plan.options_at(self.index, self.channel)
            == self.plan.options_at(self.index, other.channel)
        )

    def draw(self, random: Random, count: int) -> Trials:
        bits = np.unpackbits(random.integers(0, 256, (count, self.code.k // 8 + 1), np.uint8), 1)
        bits = np.ascontiguousarray(bits[:, : self.code.k])
        return Trials(bits, self.code.encode(bits), self.noise.draw(random, (count, self.code.n)))

    def _soft(self, trials: Trials) -> np.ndarray:
        return self.noise.values(trials.state) * (2 * trials.codewords.view(np.int8) - 1)

    def _errors(self, trials: Trials, whole: bool) -> tuple[np.ndarray, Any]:
        """The bits that count and are wrong, and the result."""
        self.decoded += len(trials.state)
        result = chunks.decode(self.plan, self.index, self.channel, self._soft(trials), whole)
        if self.plan.count == "codeword":
            return result.codewords != trials.codewords, result
        return result.bits != trials.bits, result

    def fails(self, trials: Trials) -> np.ndarray:
        return self._errors(trials, self.plan.count == "codeword")[0].any(1)

    def failures(self, trials: Trials) -> list[Failure]:
        """For trials that fail."""
        errors, result = self._errors(trials, True)
        if self.plan.decoders[self.index].algorithm == OBJECT and self.plan.count != "codeword":
            wrong = [np.sort(np.asarray(self.code.info_positions)[row]) for row in errors]
        else:
            differs = (result.codewords != trials.codewords)[:, : self.code.sent_columns]
            wrong = [*map(np.flatnonzero, differs)]
        frames = map(Frames, trials.bits, trials.codewords, self._soft(trials))
        return [*map(Failure, wrong, errors.sum(1).tolist(), frames)]

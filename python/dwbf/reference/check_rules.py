# SPDX-License-Identifier: GPL-3.0-or-later
"""Check rules. Each takes what the bits say to some checks of one degree, a row for each check."""

import abc
import functools
import math
from typing import Any, ClassVar

import numpy as np

from .frame import FIXED_MIN_SUM, FLOAT, Frame, f32, signed_by
from .functions import Options
from .numbers import Array, ByteRatios, FloatRatios, Floats, OddBytes, SizedRatios, Words
from .powers import look_like_noise

CHECK_RULES: dict[str, type["CheckRule"]] = {}


class CheckRule(abc.ABC):
    numbers: Any
    no_message: ClassVar[int] = 0

    def __init_subclass__(cls, algorithms: tuple[str, ...] = ()) -> None:
        CHECK_RULES.update(dict.fromkeys(algorithms, cls))

    def __init__(self, code: Any, options: Options) -> None:
        self.code, self.options = code, options

    def received(self, frame: Frame) -> Array:
        return self.numbers.from_channel(frame.hard, frame.magnitude)

    def decide(self, frame: Frame, beliefs: Array) -> None:
        frame.decide(self.numbers.is_one(beliefs))
        frame.reliability = self.numbers.in_steps(beliefs)

    def stops(self, frame: Frame) -> bool:
        """After each iteration: whether further ones are of no use."""
        return False

    @abc.abstractmethod
    def reply(self, extrinsic: Array) -> tuple[Array, Array]:
        """The messages, and the beliefs that they leave."""


class TwoMagnitudes(CheckRule):
    """A check that sends one magnitude to its weakest bit and another to the rest."""

    arithmetics: ClassVar[dict[str, Any]] = {"fixed": ByteRatios, "float": FloatRatios}

    def __init__(self, code: Any, options: Options) -> None:
        super().__init__(code, options)
        self.numbers = (
            SizedRatios(options) if "step" in options else self.arithmetics[options["precision"]]
        )

    def count(self, said: Array) -> None:
        """Hears each check's message, which is negative if the check fails."""

    def combine(self, a: Array, b: Array) -> Array:
        return np.minimum(a, b)

    def all_but_the_weakest(self, sizes: Array) -> Array:
        """Row i of `sizes` is the greater of bit i and the weakest before it, for each check."""
        return sizes.min(0, initial=self.numbers.ceiling)

    def message(self, combined: Array) -> Array:
        return combined

    def reply(self, extrinsic: Array) -> tuple[Array, Array]:
        sizes, negative = self.numbers.magnitude(extrinsic), self.numbers.is_one(extrinsic)
        leasts = np.minimum.accumulate(np.insert(sizes, 0, self.numbers.ceiling, 1), 1)
        least, others = leasts[:, -1], self.all_but_the_weakest(np.maximum(leasts[:, :-1], sizes).T)
        to_weakest, to_others = self.message(others), self.message(self.combine(least, others))
        size = np.where(sizes == least[:, None], to_weakest[:, None], to_others[:, None])
        odd = np.logical_xor.reduce(negative, 1, keepdims=True)
        self.count(signed_by(odd[:, 0], to_others))
        return self.numbers.reply(extrinsic, signed_by(negative ^ odd, size))


class NormalisedMinSum(TwoMagnitudes, algorithms=("NMS", "NMS-layered")):
    """Chen and Fossorier, 2002."""

    arithmetics: ClassVar[dict[str, Any]] = {"fixed": Words, "float": Floats}

    def __init__(self, code: Any, options: Options) -> None:
        super().__init__(code, options)
        heaviest = code.matrix().getnnz(axis=0).max()
        self.room = (2**15 - 2 - 2 * int(FIXED_MIN_SUM.limit)) // (2 * heaviest)

    def message(self, combined: Array) -> Array:
        if not self.numbers.whole:
            return self.numbers.times(combined, self.options["alpha"])
        most = np.minimum(combined - 1, self.room)  # An erasure has the size 1, and says nothing.
        return 2 * np.minimum(self.numbers.times(combined, self.options["alpha"] / 2), most)


class OffsetMinSum(TwoMagnitudes, algorithms=("OMS-layered",)):
    """Chen and Fossorier, 2002."""

    def message(self, combined: Array) -> Array:
        return np.maximum(combined - self.numbers.from_nats(self.options["offset"]), 0)


class QuickMinSum(OffsetMinSum, algorithms=("OMS-quick",)):
    """In fixed point it gives up on noise, as lib/message_passing/early_termination.h explains."""

    arithmetics: ClassVar[dict[str, Any]] = {"fixed": OddBytes, "float": FloatRatios}
    ITERATIONS, DEVIATIONS = 12, 2.5

    def sizes_can_tell(self) -> bool:
        n, k = self.code.sent_columns, self.code.k
        share = 2 * k / (n + 2 * k)
        return bool(2 * share * share >= 4 * math.sqrt(24 / n))

    def received(self, frame: Frame) -> Array:
        self.lead = self.highest = 0
        return super().received(frame)

    def count(self, said: Array) -> None:
        self.lead += np.sign(said).sum()

    def stops(self, frame: Frame) -> bool:
        self.highest, self.lead = max(self.highest, self.lead), 0
        frame.hopeless = (
            self.numbers.whole
            and frame.iteration == self.ITERATIONS
            and self.sizes_can_tell()
            and self.highest < self.DEVIATIONS * math.sqrt(self.code.m)
            and frame.syndrome.any()
            and look_like_noise(frame.soft)
        )
        return frame.hopeless


class MinStar(TwoMagnitudes, algorithms=("minstar-layered",)):
    """A-min*: Jones, Valles, Smith and Villasenor, 2003."""

    RUN = 16

    def combine(self, a: Array, b: Array) -> Array:
        return self.numbers.box_plus(a, b)

    def all_but_the_weakest(self, sizes: Array) -> Array:
        """In runs, as lib/message_passing/schedule.h explains."""
        start = super().all_but_the_weakest(sizes[:2])
        result = functools.reduce(self.combine, sizes[2 : self.RUN], start)
        for first in range(self.RUN, len(sizes), self.RUN):
            empty = np.full_like(result, self.numbers.ceiling + 32)
            run = functools.reduce(self.combine, sizes[first : first + self.RUN], empty)
            result = self.combine(result, run)
        return result


class _Odds:
    """P(0) / P(1). What a check takes from a bit is a bias, P(0) - P(1)."""

    format = FLOAT

    @staticmethod
    def add(odds: Array, message: Array) -> Array:
        return np.clip(odds * message, 1 / 1e250, 1e250)

    @staticmethod
    def without(odds: Array, message: Array) -> Array:
        return (odds - message) / (odds + message)


class SumProduct(CheckRule, algorithms=("SPA",)):
    """exp and log are made of steps that round alike everywhere."""

    numbers = _Odds
    no_message = 1
    GREATEST_RATIO = 100

    def received(self, frame: Frame) -> Array:
        amplitude, sigma = frame.level(self.options, 1)
        given = self.options["llr"] and not frame.signs_only
        self.to_llr = 1 / frame.unit if given else min(2 * amplitude / sigma / sigma, 1e100)
        llr = signed_by(
            frame.hard, np.minimum(self.to_llr * frame.magnitude.astype(float), self.GREATEST_RATIO)
        )
        odds = (2**17 + llr) / (2**17 - llr)
        for _ in range(16):
            odds = odds * odds
        return odds

    def decide(self, frame: Frame, beliefs: Array) -> None:
        frame.decide(np.where(beliefs == 1, frame.hard, beliefs < 1))
        for _ in range(16):
            beliefs = np.sqrt(beliefs)
        llr = 2**17 * (beliefs - 1) / (beliefs + 1)
        frame.reliability = np.minimum(np.abs(llr) / self.to_llr, 1e38).astype(f32)

    def reply(self, extrinsic: Array) -> tuple[Array, Array]:
        padded = np.pad(extrinsic, ((0, 0), (1, 1)), constant_values=1)
        before = np.cumprod(padded[:, :-2], 1)
        after = np.cumprod(padded[:, :1:-1], 1)[:, ::-1]
        others = np.clip(before * after, -(1 - 1e-12), 1 - 1e-12)
        return (1 + others) / (1 - others), extrinsic

# SPDX-License-Identifier: GPL-3.0-or-later
"""The arithmetics of extrinsic messages. A belief is positive for bit 0, and always has a sign."""

from typing import Any, TypeAlias

import numpy as np

from .frame import FIXED_MIN_SUM, FLOAT, Format, f32, signed_by, word_limit

Array: TypeAlias = np.ndarray


class Floats:
    format = FLOAT
    whole = False
    ceiling: Any = f32(FLOAT.limit)
    """No message is greater"""
    from_channel = staticmethod(signed_by)
    is_one = np.signbit
    magnitude = in_steps = np.abs

    @staticmethod
    def add(belief: Array, message: Array) -> Array:
        """A sum of zero keeps the sign of the belief, so that ties favour neither bit value."""
        total = belief + message
        return np.where(total == 0, np.copysign(f32(0), belief), total)

    @classmethod
    def without(cls, belief: Array, message: Array) -> Array:
        return cls.add(belief, -message)

    @classmethod
    def reply(cls, extrinsic: Array, message: Array) -> tuple[Array, Array]:
        """The message to store, and the new belief."""
        return message, cls.add(extrinsic, message)

    @staticmethod
    def times(size: Array, factor: float) -> Array:
        return f32(factor) * size


class FloatRatios(Floats):
    """Log-likelihood ratios in nats."""

    format = Format(0, FLOAT.limit, False, 1)
    from_nats = f32

    @staticmethod
    def box_plus(a: Array, b: Array) -> Array:
        def correction(x: Array) -> Array:
            """ln(1 + e^-x), as two straight lines."""
            return np.maximum(np.maximum(f32(0.68) - f32(0.36) * x, f32(0.36) - f32(0.103) * x), 0)

        least = np.minimum(a, b)
        return np.maximum(least - (correction(np.abs(a - b)) - correction(a + b)), 0)


class Words:
    """16 bits. Channel values are odd and messages even, so a belief is never zero."""

    format = FIXED_MIN_SUM
    whole = True
    ceiling = 2**15 - 1
    magnitude = np.abs
    add: Any = np.add
    without: Any = np.subtract

    @staticmethod
    def from_channel(one: Any, magnitude: Array) -> Array:
        return signed_by(one, 2 * magnitude.astype(int) + 1)

    @staticmethod
    def is_one(belief: Array) -> Array:
        return belief < 0

    @staticmethod
    def in_steps(belief: Array) -> Array:
        return (np.abs(belief) / 2).astype(f32)

    @staticmethod
    def reply(extrinsic: Array, message: Array) -> tuple[Array, Array]:
        return message, extrinsic + message

    @staticmethod
    def times(size: Array, factor: float) -> Array:
        return (size * round(factor * 2**15) + 2**14) >> 15


class ByteRatios:
    """Log-likelihood ratios in 8 bits. Beliefs are in ones' complement: ~m stands for -m."""

    format = Format(0, 47, True, 6)
    whole = True
    ceiling = 63
    is_one = staticmethod(Words.is_one)
    CORRECTIONS = np.array([4, 4, 3, 3, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 0])
    """ln(1 + e^-x) in steps"""

    @staticmethod
    def from_channel(one: Any, magnitude: Array) -> Array:
        return np.where(one, ~magnitude.astype(int), magnitude.astype(int))

    @staticmethod
    def magnitude(belief: Array) -> Array:
        return np.maximum(belief, ~belief)

    @classmethod
    def in_steps(cls, belief: Array) -> Array:
        return cls.magnitude(belief).astype(f32)

    @staticmethod
    def add(belief: Array, message: Array) -> Array:
        return np.minimum(np.maximum(belief + message, -128), 127)

    @classmethod
    def without(cls, belief: Array, message: Array) -> Array:
        return cls.add(belief, -message)

    @classmethod
    def reply(cls, extrinsic: Array, message: Array) -> tuple[Array, Array]:
        """A belief that saturates has lost count of its messages, so none is taken back."""
        belief = cls.add(extrinsic, message)
        return np.where(cls.magnitude(belief) == 127, 0, belief - extrinsic), belief

    @classmethod
    def from_nats(cls, x: float) -> int:
        return round(x * cls.format.steps_per_nat)

    @staticmethod
    def times(size: Array, factor: float) -> Array:
        return (size * round(factor * 64) + 32) >> 6

    @classmethod
    def box_plus(cls, a: Array, b: Array) -> Array:
        near, far = (cls.CORRECTIONS.take(x, mode="clip") for x in (np.abs(a - b), a + b))
        return np.maximum(np.minimum(a, b) + far - near, 0)


class SizedRatios(ByteRatios):
    """The same with the user's step and word widths. The offset is then in the input's units."""

    def __init__(self, options: dict[str, Any]) -> None:
        self.step = options["step"]
        self.format = self.format._replace(
            limit=word_limit(options, "input_bits", self.format.limit)
        )
        self.most = word_limit(options, "energy_bits", 127)
        if "weight_bits" in options:  # The offset is taken from the ceiling.
            self.ceiling = word_limit(options, "weight_bits", 0) + self.from_nats(options["offset"])

    def from_nats(self, x: float) -> int:  # type: ignore[override]
        return round(min(x / self.step, 65536))

    def from_channel(self, one: Any, magnitude: Array) -> Array:  # type: ignore[override]
        return super().from_channel(one, np.minimum(magnitude, self.most))

    def add(self, belief: Array, message: Array) -> Array:  # type: ignore[override]
        return np.minimum(np.maximum(belief + message, ~self.most), self.most)

    def without(self, belief: Array, message: Array) -> Array:  # type: ignore[override]
        return self.add(belief, -message)

    def reply(self, extrinsic: Array, message: Array) -> tuple[Array, Array]:  # type: ignore[override]
        belief = self.add(extrinsic, message)
        return np.where(self.magnitude(belief) == self.most, 0, belief - extrinsic), belief


class OddBytes(Words):
    """Log-likelihood ratios in 8 bits, with odd beliefs and even messages until they saturate."""

    format = Format(0, 23, True, 3, True)
    ceiling = 63
    add: Any = staticmethod(ByteRatios.add)
    without: Any = staticmethod(ByteRatios.without)

    @staticmethod
    def reply(extrinsic: Array, message: Array) -> tuple[Array, Array]:
        belief = ByteRatios.add(extrinsic, np.where(extrinsic == 0, 0, message))
        return belief - extrinsic, belief

    @classmethod
    def from_nats(cls, x: float) -> int:
        return 2 * int(x * cls.format.steps_per_nat + 0.25) + 1

# SPDX-License-Identifier: GPL-3.0-or-later
"""When the decoders of a quick start stop early. lib/message_passing/headway.cc gives reasons."""

import math
from typing import Any

import numpy as np

from .frame import Frame


class Headway:
    """Follows the checks that agree and dissent in one frame."""

    def __init__(self, code: Any) -> None:
        self._checks = code.m
        self._agreeing = self._dissenting = self._last_gain = self._least_left = 0

    def count(self, said: np.ndarray) -> None:
        self._agreeing += np.count_nonzero(said > 0)
        self._dissenting += np.count_nonzero(said < 0)

    def _since_gain(self, iteration: int, share: float) -> int:
        """Also ends the iteration's count."""
        left = self._checks - (self._agreeing - self._dissenting)
        self._agreeing = self._dissenting = 0
        if iteration == 1 or left < share * self._least_left:
            self._least_left, self._last_gain = left, iteration
        return iteration - self._last_gain

    def stops(self, frame: Frame) -> bool:
        raise NotImplementedError


class FirstTry(Headway):
    def __init__(self, code: Any, allowance: tuple[float, float]) -> None:
        super().__init__(code)
        self._at_capacity, self._margin = allowance
        self._doubt = 0.0

    def stops(self, frame: Frame) -> bool:
        speaking, lead = self._agreeing + self._dissenting, self._agreeing - self._dissenting
        spread = math.sqrt(speaking + 1)
        allowed = self._at_capacity + max(self._margin - 0.003 * frame.iteration, 0)
        excess = self._dissenting - allowed * speaking
        if frame.iteration > 1:
            self._doubt = max(self._doubt + min(excess / spread, 1.5), 0)
        came_far = self._least_left < 2 * allowed * self._checks - 3 * math.sqrt(self._checks)
        frame.hopeless = self._doubt >= 3 and not came_far

        stalled = self._since_gain(frame.iteration, 0.992) >= 2 + int(80 / math.sqrt(self._checks))
        may_leave = allowed >= 0.5 or speaking < 8 or (self._doubt == 0 and lead > 2.5 * spread)
        return self._doubt >= 3 or (may_leave and stalled)


class LastTry(Headway):
    def stops(self, frame: Frame) -> bool:
        waited = self._since_gain(frame.iteration, 0.996)
        if frame.iteration == 1:
            self._first_left = self._least_left
            return False
        progress = self._first_left / max(self._least_left, 1)
        cube = progress * progress * progress
        return bool(waited >= (5 + 8000 // self._checks) * cube * cube)

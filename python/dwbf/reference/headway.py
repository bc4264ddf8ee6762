# SPDX-License-Identifier: GPL-3.0-or-later
"""When OMS-quick stops early. lib/message_passing/headway.cc gives the reasons."""

import math
from typing import Any

import numpy as np

from .frame import Frame


class Headway:
    def __init__(self, code: Any, allowance: tuple[float, float]) -> None:
        self._checks, (self._at_capacity, self._margin) = code.m, allowance
        self._patience = 2 + int(80 / math.sqrt(code.m))
        self._agreeing = self._dissenting = self._last_gain = self._least_left = 0
        self._doubt = 0.0

    def count(self, said: np.ndarray) -> None:
        self._agreeing += np.count_nonzero(said > 0)
        self._dissenting += np.count_nonzero(said < 0)

    def stops(self, frame: Frame) -> bool:
        speaking, lead = self._agreeing + self._dissenting, self._agreeing - self._dissenting
        spread = math.sqrt(speaking + 1)
        allowed = self._at_capacity + max(self._margin - 0.003 * frame.iteration, 0)
        excess = self._dissenting - allowed * speaking
        self._agreeing = self._dissenting = 0
        if frame.iteration > 1:
            self._doubt = max(self._doubt + min(excess / spread, 1.5), 0)
        frame.hopeless = self._doubt >= 3

        if frame.iteration == 1 or self._checks - lead < 0.992 * self._least_left:
            self._least_left, self._last_gain = self._checks - lead, frame.iteration
        may_leave = allowed >= 0.5 or speaking < 8 or (self._doubt == 0 and lead > 2.5 * spread)
        return frame.hopeless or (may_leave and frame.iteration - self._last_gain >= self._patience)

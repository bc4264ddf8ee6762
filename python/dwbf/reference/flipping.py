# SPDX-License-Identifier: GPL-3.0-or-later
"""The loop of every bit-flipping decoder: Chang and Su, 2015, Algorithms 1 and 2."""

from typing import Any

import numpy as np

from .frame import Frame
from .functions import FUNCTIONS
from .rules import RULES


class Engine:
    def __init__(self, code: Any, settings: Any) -> None:
        self.settings, self.options = settings, settings.values
        self.format = FUNCTIONS[settings.function].format(self.options)

    def decode(self, frame: Frame) -> int:
        """Leaves the decisions in `frame`, and returns the iterations of all attempts."""
        RULES[self.settings.rule].preprocess(frame, self.options)
        iterations = 0
        for frame.attempt in range(self.options.get("attempts", 1)):
            frame.restart()
            _attempt(frame, self.settings)
            iterations += frame.iteration
            if not frame.syndrome.any():
                break
        return iterations


def _attempt(frame: Frame, settings: Any) -> None:
    options = settings.values
    function = FUNCTIONS[settings.function](frame, options)
    rule = RULES[settings.rule](frame, options, function)
    earlier_words = {frame.word.tobytes()}
    ones_over_zeros = np.zeros(frame.graph.n, int)

    def repeats(flips: np.ndarray) -> bool:
        return bool(flips.any()) and (frame.word ^ flips).tobytes() in earlier_words

    while frame.syndrome.any() and frame.iteration < options["max_iterations"]:
        frame.iteration += 1
        energy = function.energy()
        frame.reliability = np.maximum(-energy, 0)
        flips = rule.select(energy)
        if options.get("break_loops") and repeats(flips):
            flips = rule.break_loop(energy, flips, repeats)
            if not flips.any():
                return
        frame.decide(frame.word ^ flips)
        function.update(energy, flips)

        earlier_words.add(frame.word.tobytes())
        if frame.iteration > options["max_iterations"] - options.get("smoothing", 0):
            ones_over_zeros += 2 * frame.word - 1

    if frame.syndrome.any():
        frame.decide(np.where(ones_over_zeros == 0, frame.word, ones_over_zeros > 0))

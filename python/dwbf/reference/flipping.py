# SPDX-License-Identifier: GPL-3.0-or-later
"""The loop of every bit-flipping decoder: Chang and Su, 2015, Algorithms 1 and 2."""

from typing import Any

import numpy as np

from .. import registry
from .frame import Frame
from .functions import FUNCTIONS
from .recording import Step
from .rules import RULES


class Engine:
    def __init__(self, code: Any, settings: Any) -> None:
        self.options = settings.values
        self.function = (
            FUNCTIONS.get(settings.function) or registry.parts[settings.function.lower()].kind
        )
        self.rule = RULES.get(settings.rule) or registry.parts[settings.rule.lower()].kind
        self.format = self.function.format(self.options)

    def decode(self, frame: Frame, steps: list[Step] | None = None) -> int:
        """Leaves the decisions in `frame`, and returns the iterations of all attempts.

        steps: gets a record of each iteration
        """
        self.rule.preprocess(frame, self.options)
        iterations = 0
        for frame.attempt in range(self.options.get("attempts", 1)):
            frame.restart()
            self._attempt(frame, steps)
            iterations += frame.iteration
            if not frame.syndrome.any():
                break
        return iterations

    def _attempt(self, frame: Frame, steps: list[Step] | None) -> None:
        options = self.options
        function = self.function(frame, options)
        rule = self.rule(frame, options, function)
        earlier_words = {frame.word.tobytes()}
        ones_over_zeros = np.zeros(frame.graph.n, int)

        def repeats(flips: np.ndarray) -> bool:
            return bool(flips.any()) and (frame.word ^ flips).tobytes() in earlier_words

        while frame.syndrome.any() and frame.iteration < options["max_iterations"]:
            frame.iteration += 1
            energy = _one_a_bit(function.energy(), "fiu", function.energy, frame)
            frame.reliability = np.maximum(-energy, 0)
            rule.fell_back = False
            flips = _one_a_bit(rule.select(energy), "b", rule.select, frame)
            if loop := bool(options.get("break_loops") and repeats(flips)):
                flips = _one_a_bit(
                    rule.break_loop(energy, flips, repeats), "b", rule.break_loop, frame
                )
            if steps is not None:
                steps.append(Step(frame, function, energy, flips, rule.fell_back, loop))
            if loop and not flips.any():
                return
            frame.decide(frame.word ^ flips)
            function.update(energy, flips)
            if steps is not None:
                steps[-1].visited = function.visited

            earlier_words.add(frame.word.tobytes())
            if frame.iteration > options["max_iterations"] - options.get("smoothing", 0):
                ones_over_zeros += 2 * frame.word - 1

        if frame.syndrome.any():
            frame.decide(np.where(ones_over_zeros == 0, frame.word, ones_over_zeros > 0))


def _one_a_bit(values: Any, kinds: str, method: Any, frame: Frame) -> np.ndarray:
    """A list of bits in place of flags, say, would be misread in silence."""
    if getattr(values, "shape", None) != (frame.graph.n,) or values.dtype.kind not in kinds:
        code = method.__code__
        got = (
            f"{values.dtype} of shape {values.shape}"
            if isinstance(values, np.ndarray)
            else type(values).__name__
        )
        raise ValueError(
            f"{code.co_filename}, line {code.co_firstlineno}: {code.co_name}() must return an "
            f"array of {frame.graph.n} {'flags' if kinds == 'b' else 'numbers'}, not {got}"
        )
    return values.astype(np.float32) if values.dtype.kind in "iu" else values

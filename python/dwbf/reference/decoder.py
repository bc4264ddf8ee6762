# SPDX-License-Identifier: GPL-3.0-or-later
"""The reference behind the interface of dwbf.decoder."""

from typing import Any

import numpy as np

from .. import _native, codes
from ..algorithms import UNNAMED, resolve, traits
from ..results import Result, soft_frames
from . import flipping, message_passing
from .frame import Frame, f32
from .second_tries import may_have_rounded_away, with_strong_values_certain
from .tanner import Tanner


class decoder:
    """Takes the arguments of dwbf.decoder, and gives the same results."""

    engine = "NumPy reference"

    def __init__(self, code: Any, algorithm: str = UNNAMED, **options: Any) -> None:
        self.code = codes.code(code)
        # C++ checks the options and knows their defaults. It decodes nothing here.
        first = resolve(self.code, algorithm, options)
        self.algorithm, self.options = first.algorithm, first.values
        self._stages = [first]
        if self.options.get("rescue"):
            self._stages.append(_native.rescue_settings(self.code, first))
        self._engines: dict[Any, Any] = {}
        self._graph = Tanner(self.code.matrix())

    @np.errstate(over="ignore", invalid="ignore")  # NaN and infinity are legal input.
    def decode(self, soft: Any, soft_output: bool = False) -> Result:
        if soft_output and not traits(self.algorithm).soft_output:
            raise ValueError(f"{self.algorithm} has no soft output")
        frames, single = soft_frames(soft, self.code.n)
        frames = self._fold(frames)
        words = np.zeros((len(frames), self._graph.n), np.uint8)
        sizes = np.zeros(words.shape, f32)
        iterations = np.zeros(len(frames), np.int32)
        converged = np.zeros(len(frames), bool)
        rescued = np.zeros(len(frames), bool)

        def attempt(engine: Any, i: int, values: np.ndarray, must_converge: bool = False) -> None:
            frame = Frame(self._graph, values, engine.format, engine.options, self.code)
            if not frame.blank:
                iterations[i] += engine.decode(frame)
                converged[i] = not frame.syndrome.any()
            if converged[i] or not must_converge:
                words[i], sizes[i] = frame.word, frame.reliability / f32(frame.unit)

        def run(engine: Any, chosen: Any) -> None:
            for i in np.flatnonzero(chosen):
                attempt(engine, i, frames[i])

        first = self._engine(self._stages[0])
        run(first, ~converged)
        for i in np.flatnonzero(~converged):
            if (changed := with_strong_values_certain(frames[i], self.options)) is not None:
                attempt(first, i, changed, must_converge=True)
        if len(self._stages) > 1:
            rescued = ~converged | ((iterations > 0) & _native.rescue_doubts_flips(self.code))
            run(self._engine(self._stages[1]), rescued)
        if self._stages[-1].values["precision"] == "fixed":
            h = self.code.matrix().astype(int)
            again = [
                not done and may_have_rounded_away(h, y)
                for done, y in zip(converged, frames, strict=True)
            ]
            if any(again):
                run(self._engine(_native.float_settings(self._stages[-1])), again)

        bits = np.ascontiguousarray(words[:, self.code.info_positions])
        decisions = self._soft_decisions(words, sizes) if soft_output else None
        result = Result(bits, self._spread(words, 0), iterations, converged, rescued, decisions)
        return result[0] if single else result

    def _engine(self, settings: Any) -> Any:
        key = settings.algorithm, settings.values["precision"]
        if key not in self._engines:
            family: Any = flipping if settings.rule else message_passing
            self._engines[key] = family.Engine(self.code, settings)
        return self._engines[key]

    def _fold(self, frames: np.ndarray) -> np.ndarray:
        """One value for each column that is sent, positive for bit 1. Repetitions add."""
        sent, end = self.code.sent_columns, self.code.n - self.code.padding
        values = np.where(np.isnan(frames), 0, -frames if self.options["invert"] else frames)
        folded = values[:, :sent].copy()
        for first in range(sent, end, sent):
            again = values[:, first : min(first + sent, end)]
            folded[:, : again.shape[1]] += again
        return folded

    def _spread(self, columns: np.ndarray, padding: Any) -> np.ndarray:
        sent = columns[:, np.arange(self.code.n) % self.code.sent_columns]
        sent[:, self.code.n - self.code.padding :] = padding
        return sent

    def _soft_decisions(self, words: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        sizes = sizes[:, : self.code.sent_columns].clip(np.finfo(f32).tiny, np.finfo(f32).max)
        signed = np.where(words[:, : self.code.sent_columns], sizes, -sizes)
        values = self._spread(signed, -sizes.max(1, keepdims=True))
        return -values if self.options["invert"] else values

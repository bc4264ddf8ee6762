# SPDX-License-Identifier: GPL-3.0-or-later
"""The reference behind the interface of dwbf.decoder."""

from typing import Any

import numpy as np

from .. import coders
from ..algorithms import DEFAULT_ALGORITHM
from ..results import Result, soft_frames
from . import flipping, message_passing
from .frame import FIXED_FLIPPING, FIXED_MIN_SUM, FLOAT, Frame
from .tanner import Tanner


class decoder:
    """Takes the arguments of dwbf.decoder, and gives the same results."""

    engine = "NumPy reference"

    def __init__(self, code: Any, algorithm: str = DEFAULT_ALGORITHM, **options: Any) -> None:
        # C++ checks the options and knows their defaults. It decodes nothing here.
        checked = coders.decoder(code, algorithm, **options)
        self.code, self.algorithm, self.options = checked.code, checked.algorithm, checked.options
        self._stages = checked._stages()
        self._graph = Tanner(self.code.matrix())

    def decode(self, soft: Any) -> Result:
        frames, single = soft_frames(soft, self.code.n)
        words = np.zeros((len(frames), self._graph.n), np.uint8)
        iterations = np.zeros(len(frames), np.int32)
        converged = np.zeros(len(frames), bool)
        rescued = np.zeros(len(frames), bool)
        for stage, settings in enumerate(self._stages):
            for i in np.flatnonzero(~converged):
                words[i], spent, converged[i] = self._decode_frame(frames[i], settings)
                iterations[i] += spent
                rescued[i] = stage > 0
        bits = np.ascontiguousarray(words[:, self.code.info_positions])
        result = Result(bits, words[:, : self.code.n], iterations, converged, rescued)
        return result[0] if single else result

    @np.errstate(over="ignore", invalid="ignore")  # NaN and infinity are legal input.
    def _decode_frame(self, soft: np.ndarray, settings: Any) -> tuple[np.ndarray, int, bool]:
        fixed = FIXED_FLIPPING if settings.rule else FIXED_MIN_SUM
        form = fixed if settings.values["precision"] == "fixed" else FLOAT
        frame = Frame(self._graph, soft, form, settings.values.get("hard", False))
        if frame.blank:
            return frame.word, 0, False
        iterations = (flipping if settings.rule else message_passing).decode(frame, settings)
        return frame.word, iterations, not frame.syndrome.any()

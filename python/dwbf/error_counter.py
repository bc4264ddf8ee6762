# SPDX-License-Identifier: GPL-3.0-or-later
"""A sink that compares two streams of bits."""

import numpy as np
from gnuradio import gr

from .text import printable


class error_counter(gr.sync_block):
    """Counts where its two inputs, one bit per byte, differ.

    frame_length: the bits in a frame
    label: unless it is empty, the totals are printed after it when the flowgraph stops
    """

    def __init__(self, frame_length: int, label: str = "") -> None:
        if frame_length != int(frame_length) or frame_length < 1:
            raise ValueError(f"frame_length must be a whole number above 0, not {frame_length!r}")
        super().__init__("dwbf_error_counter", [np.uint8, np.uint8], None)
        self._frame_length = int(frame_length)
        self._label = label
        self._last_wrong_frame = -1
        self.bits = 0
        self.bit_errors = 0
        self.frame_errors = 0

    @property
    def frames(self) -> int:
        return -(-self.bits // self._frame_length)

    def summary(self) -> str:
        return (
            f"{self.bit_errors} errors in {self.bits} bits (BER "
            f"{self.bit_errors / max(self.bits, 1):.2e}), "
            f"{self.frame_errors} in {self.frames} frames"
        )

    def work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        wrong = np.flatnonzero(input_items[0] != input_items[1])
        if len(wrong):
            frames = (self.bits + wrong) // self._frame_length
            self.frame_errors += np.count_nonzero(np.diff(frames, prepend=self._last_wrong_frame))
            self._last_wrong_frame = frames[-1]
        self.bit_errors += len(wrong)
        self.bits += len(input_items[0])
        return len(input_items[0])

    def stop(self) -> bool:
        if self._label:
            print(f"{printable(self._label)}: {self.summary()}", flush=True)
        return True

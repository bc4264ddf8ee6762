# SPDX-License-Identifier: GPL-3.0-or-later
"""A sink that compares two streams of bits."""

from typing import Any

import numpy as np

from ..output.text import printable
from .streams import Block

# Four groups of the greatest frames_per_call.
_MOST_HELD = 1 << 26
# Chance gives half of the bits wrong, and hardly ever this share of so many.
_INVERTED_SHARE = 0.75
_BITS_TO_JUDGE = 256
_INVERTED = (
    "nearly all bits are inverted. A positive soft value must mean bit 1: negate the values, or "
    "change the decoder's option invert (Positive means 0)"
)
_TOTALS = "bits", "bit_errors", "frames", "frame_errors", "skipped"


def _total(name: str, meaning: str) -> Any:
    return property(lambda block: block.totals[name], doc=meaning)


class error_counter(Block):
    """Counts where its two inputs, one bit per byte, differ.

    It holds the bits of the input that is ahead, so a source can feed both it and a slow decoder.
    Its statistics() also have the "skipped" bits that the other input never matched.

    frame_length: the bits in a frame
    label: unless it is empty, the totals are printed after it when the flowgraph stops
    """

    bits = _total("bits", "The bits that were compared.")
    bit_errors = _total("bit_errors", "Those that differ.")
    frames = _total("frames", "The frames that have begun.")
    frame_errors = _total("frame_errors", "Those with a bit that differs.")

    def __init__(self, frame_length: int, label: str = "") -> None:
        if frame_length != int(frame_length) or frame_length < 1:
            raise ValueError(f"frame_length must be a whole number above 0, not {frame_length!r}")
        super().__init__("dwbf_error_counter", [np.uint8, np.uint8], [], *_TOTALS)
        self._frame_length = int(frame_length)
        self._label = label
        self._warned = False

    def reset(self) -> None:
        self._place = 0
        self._last_wrong_frame = -1
        self._held = bytearray(), bytearray()
        self._copied = [0, 0]
        """Of each input's waiting items"""

    def summary(self) -> str:
        """The totals in one line, as they are printed at the end."""
        return (
            f"{self.bit_errors} errors in {self.bits} bits (BER "
            f"{self.bit_errors / max(self.bits, 1):.2e}), "
            f"{self.frame_errors} in {self.frames} frames"
        ) + f"; {_INVERTED}" * self._looks_inverted()

    def _looks_inverted(self) -> bool:
        return self.bits >= _BITS_TO_JUDGE and self.bit_errors > _INVERTED_SHARE * self.bits

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        """A sink's `noutput_items` is what its fuller input offers."""
        if noutput_items > 1 and max(map(len, self._held)) < _MOST_HELD:
            return [0, 0]
        return [0 if held else 1 for held in self._held]

    def general_work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        for port, (held, items) in enumerate(zip(self._held, input_items, strict=True)):
            if len(held) < _MOST_HELD:
                held += items[self._copied[port] :].data
                self._copied[port] = len(items)
        count = min(map(len, self._held))
        self.work([np.frombuffer(held, np.uint8, count) for held in self._held], [])
        for port, held in enumerate(self._held):
            del held[:count]
            # A sink ends when an input that has ended is empty, so held bits leave one behind.
            self.consume(port, self._copied[port] - bool(held))
            self._copied[port] = int(bool(held))
        return 0

    def work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        """Compares two stretches of equal length."""
        differs = input_items[0] != input_items[1]
        wrong, start = np.flatnonzero(differs), self._place
        if len(wrong):
            frames = (start + wrong) // self._frame_length
            self.totals.add(
                "frame_errors", np.count_nonzero(np.diff(frames, prepend=self._last_wrong_frame))
            )
            self._last_wrong_frame = frames[-1]
        self._place += len(differs)
        self.totals.add("bit_errors", len(wrong))
        self.totals.add("bits", len(differs))
        self.totals.add("frames", -start // self._frame_length - -self._place // self._frame_length)
        if not self._warned and self._looks_inverted():
            self._warned = True
            self.logger.warn(_INVERTED)
        return len(differs)

    def stop(self) -> bool:
        self.totals.add("skipped", sum(map(len, self._held)))
        if self._label:
            print(f"{printable(self._label)}: {self.summary()}", flush=True)
        return True

# SPDX-License-Identifier: GPL-3.0-or-later
"""The sizes of the frame on the air. lib/link/link_format.h makes it."""

from typing import Any

from .. import _native, codes

MODULATIONS = {"bpsk": 1, "qpsk": 2}
LEAD_IN_FRAMES: int = _native.LinkFramer.lead_in_frames


class FrameFormat(_native.LinkFormat):
    """It has the `symbols`, `codewords` and `code_bits` of a frame, and its `capacity` in bytes."""

    def __init__(self, code: Any, modulation: str) -> None:
        if str(modulation).lower() not in MODULATIONS:
            raise ValueError(f"modulation must be 'bpsk' or 'qpsk', not {modulation!r}")
        self.code = codes.with_any_positions(code)
        self.bits_per_symbol = MODULATIONS[modulation.lower()]
        super().__init__(self.code, self.bits_per_symbol == 2)

# SPDX-License-Identifier: GPL-3.0-or-later
"""From the synchroniser's soft values to checked frames, for streams and packets alike."""

import math
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pmt

from .. import _native, coders
from ..results import FLAGS
from .frames import FrameFormat, Packet

_RECENT_FRAMES = 200
_STATS_SECONDS = 0.25


class Frame(NamedTuple):
    packet: Packet | None
    """None if the CRC failed"""
    signal_share: float
    frequency_offset: float


def decibels(signal_share: float) -> float:
    """Es/N0 from S / (S + N)."""
    share = min(max(signal_share, 1e-3), 1 - 1e-4)
    return 10 * math.log10(share / (1 - share))


class FrameReader:
    def __init__(self, form: FrameFormat, synchroniser: Any, decoder: coders.decoder) -> None:
        self.form = form
        self._synchroniser = synchroniser
        self._decoder = decoder
        self._published = 0.0
        self.totals = _native.Counters(
            ["good_frames", "failed_frames", *FLAGS, "code_bits", "corrected_bits"]
        )
        self._recent = {"recent_channel_ber": 0.0, "recent_fer": 0.0}

    def statistics(self) -> dict[str, Any]:
        seen = self._synchroniser.observations()
        signal = {
            "esn0": decibels(seen["signal_share"]),
            "frequency_offset": seen["frequency"],
            "clock_offset": 1e6 * seen["clock"],
            "iq_swapped": seen["swapped"],
        }
        helped = {f"{kind}_frames": seen[kind] for kind in ("phase_noise", "notched", "blanked")}
        return (
            self.totals.as_dict()
            | self._recent
            | helped
            | (signal if seen["frames"] else dict.fromkeys(signal))
        )

    def read(self, block: Any, items: np.ndarray) -> Iterator[Frame]:
        """`items` are whole frames at the start of the block's input."""
        form = self.form
        soft = items.reshape(-1, form.code_bits)
        # Without the review of the input, whose convention is the link's own.
        result = self._decoder._decode(soft.reshape(-1, form.code.n), False)
        for flag in FLAGS:
            self.totals.add(flag, int(getattr(result, flag).sum()))
        corrected = np.count_nonzero(form.encode(result.bits) != (soft > 0), axis=1).tolist()
        tags = block.get_tags_in_window(0, 0, len(items), pmt.intern("link_frame"))
        for bits, flips, tag in zip(
            result.bits.reshape(len(soft), -1), corrected, tags, strict=True
        ):
            followed, share, frequency = pmt.f64vector_elements(tag.value)
            packet = form.parse(bits)
            if packet or followed:  # Else it is what came after a burst's last sync word.
                self._count(packet is not None, flips)
                yield Frame(packet, share, frequency)

    def _count(self, good: bool, flips: int) -> None:
        totals = self.totals
        totals.add("good_frames" if good else "failed_frames")
        self._follow("recent_fer", not good, totals["good_frames"] + totals["failed_frames"])
        if good:
            totals.add("code_bits", self.form.code_bits)
            totals.add("corrected_bits", flips)
            self._follow("recent_channel_ber", flips / self.form.code_bits, totals["good_frames"])

    def _follow(self, rate: str, value: float, frames: int) -> None:
        self._recent[rate] += (value - self._recent[rate]) / min(frames, _RECENT_FRAMES)

    def publish(self, block: Any) -> None:
        if time.monotonic() - self._published > _STATS_SECONDS:
            self._published = time.monotonic()
            known = {name: value for name, value in block.statistics().items() if value is not None}
            block.message_port_pub(pmt.intern("stats"), pmt.to_pmt(known))

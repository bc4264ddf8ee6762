# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's Python blocks. Each handles whole frames, and none sees a sample."""

import math
import time
from typing import Any

import numpy as np
import pmt

from .. import coders
from ..blocks.streams import WORK_DONE, Buffered
from .frames import FrameFormat, Packet

# Frames without payload: before the data for the receiver to find the signal, and after
# them so that the stream's length gets through even where frames are lost.
LEAD_IN_FRAMES = 4
END_FRAMES = 6
_FRAMES_PER_CALL = 64
# How long bytes wait for their frame to fill. More are sure to come if the length is known.
_LIVE_PAUSE_SECONDS = 0.005
_FILE_PAUSE_SECONDS = 0.25
_RECENT_FRAMES = 200
_STATS_SECONDS = 0.25


class Framer(Buffered):
    """Bytes to symbols. Each start begins a transmission.

    Frames are full, however the bytes are cut up, unless their source pauses or ends.
    """

    def __init__(self, form: FrameFormat, length: int | None) -> None:
        self._form = form
        self._length = length
        self._totals = {"frames": 0, "bytes": 0}
        super().__init__("dwbf_framer", [np.uint8], np.complex64)
        self.set_relative_rate(1, form.capacity)  # GNU Radio then makes the input hold two frames.

    def reset(self) -> None:
        self._waits_since: float | None = None
        self._offset = 0
        self._send([Packet(0)] * LEAD_IN_FRAMES)
        self.pending = np.concatenate([self._form.sync, self.pending])

    def statistics(self) -> dict[str, int]:
        return self._totals | {"dropped": -(-self.discarded // self._form.symbols)}

    def _send(self, packets: list[Packet]) -> None:
        if self._offset == self._length:
            packets = packets + [Packet(self._offset, end=True)] * END_FRAMES
        # The next frame's sync word goes out at once, and pushes this frame through the filters.
        self.pending = np.roll(self._form.modulate(packets), -len(self._form.sync), 1).ravel()

    def _has_paused(self) -> bool:
        """It looks again and again, since asking GNU Radio for more would lose a stream's end."""
        self._waits_since = self._waits_since or time.monotonic()
        time.sleep(0.0005)
        longest = _LIVE_PAUSE_SECONDS if self._length is None else _FILE_PAUSE_SECONDS
        return time.monotonic() - self._waits_since > longest

    def take(self, items: np.ndarray) -> int:
        if self._offset == self._length:
            return WORK_DONE
        size = self._form.capacity
        left = math.inf if self._length is None else self._length - self._offset
        data = items[: int(min(left, _FRAMES_PER_CALL * size))].tobytes()
        if size < len(data) < left:
            data = data[: len(data) // size * size]
        if len(data) < min(size, left) and not self._has_paused():
            return 0
        self._waits_since = None
        packets = [Packet(self._offset + i, data[i : i + size]) for i in range(0, len(data), size)]
        self._offset += len(data)
        self._totals["frames"] += len(packets)
        self._totals["bytes"] += len(data)
        self._send(packets)
        return len(data)


class Deframer(Buffered):
    """The synchroniser's whole frames of soft values to payload bytes."""

    def __init__(self, form: FrameFormat, synchroniser: Any, decoder: coders.decoder) -> None:
        super().__init__("dwbf_deframer", [np.float32], np.uint8)
        self.message_port_register_out(pmt.intern("stats"))
        self.needed = form.code_bits
        self.set_relative_rate(1, self.needed)  # GNU Radio then makes the input hold two frames.
        self._form = form
        self._synchroniser = synchroniser
        self._decoder = decoder
        self._next_offset = 0
        self._published = 0.0
        self.single_transmission = False
        """Deliver nothing after the end, or after the transmitter has started again"""
        names = (
            "good_frames",
            "failed_frames",
            "lost_frames",
            "reweighed",
            "bytes",
            "code_bits",
            "corrected_bits",
        )
        self._totals = dict.fromkeys(names, 0)
        self._recent = {"recent_channel_ber": 0.0, "recent_fer": 0.0}

    def reset(self) -> None:
        super().reset()
        self.restarted = False
        self._length: int | None = None
        self._follows_on = False
        """The last bytes that went out are from this start, so the next ones may need no tag"""

    def _follow(self, rate: str, value: float, frames: int) -> None:
        self._recent[rate] += (value - self._recent[rate]) / min(frames, _RECENT_FRAMES)

    def statistics(self) -> dict[str, Any]:
        seen = self._synchroniser.observations()
        share = min(max(seen["signal_share"], 1e-3), 1 - 1e-4)
        signal = {
            "esn0": 10 * math.log10(share / (1 - share)),
            "frequency_offset": seen["frequency"],
            "clock_offset": 1e6 * seen["clock"],
            "iq_swapped": seen["swapped"],
        }
        signal = signal if seen["frames"] else dict.fromkeys(signal)
        return (
            self._totals
            | self._recent
            | signal
            | {"length": self._length, "dropped_bytes": self.discarded}
        )

    def take(self, items: np.ndarray) -> int:
        soft = items[: len(items) - len(items) % self.needed].reshape(-1, self.needed)
        # Without the review of the input, whose convention is the link's own.
        result = self._decoder._decode(soft.reshape(-1, self._form.code.n), False)
        self._totals["reweighed"] += int(result.reweighed.sum())
        bits = result.bits
        corrected = np.count_nonzero(self._form.encode(bits) != (soft > 0), axis=1)
        self._deliver(bits.reshape(len(soft), -1), corrected)
        return soft.size

    def _deliver(self, bits: np.ndarray, corrected: np.ndarray) -> None:
        totals = self._totals
        data = bytearray()
        for packet, flips in zip(map(self._form.parse, bits), corrected.tolist(), strict=True):
            if self.single_transmission and (self.restarted or self._length is not None):
                break
            self._follow(
                "recent_fer", packet is None, totals["good_frames"] + totals["failed_frames"] + 1
            )
            if packet is None:
                totals["failed_frames"] += 1
                continue
            ahead = (packet.offset - self._next_offset + 2**31) % 2**32 - 2**31
            offset = self._next_offset + ahead if self._next_offset + ahead >= 0 else packet.offset
            if self.single_transmission and offset < self._next_offset:
                self.restarted = True
                break
            if offset != self._next_offset or (offset and not self._follows_on):
                place = self.nitems_written(0) + len(data)
                self.add_item_tag(0, place, pmt.intern("offset"), pmt.from_uint64(offset))
                totals["lost_frames"] += max(-(-ahead // self._form.capacity), 0)
            self._next_offset = offset + len(packet.payload)
            self._follows_on = True
            data += packet.payload
            totals["good_frames"] += 1
            totals["bytes"] += len(packet.payload)
            totals["code_bits"] += self._form.code_bits
            totals["corrected_bits"] += flips
            self._follow("recent_channel_ber", flips / self._form.code_bits, totals["good_frames"])
            if packet.end:
                self._length = offset
        self.pending = np.frombuffer(data, np.uint8)
        if time.monotonic() - self._published > _STATS_SECONDS:
            self._published = time.monotonic()
            known = {name: value for name, value in self.statistics().items() if value is not None}
            self.message_port_pub(pmt.intern("stats"), pmt.to_pmt(known))

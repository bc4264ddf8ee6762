# SPDX-License-Identifier: GPL-3.0-or-later
"""The stream link's Python blocks. Each handles whole frames, and none sees a sample."""

import time
from typing import Any

import numpy as np
import pmt

from ..blocks.streams import WORK_DONE, Buffered
from .frame_reader import FrameReader
from .frames import FrameFormat, Packet

# Frames without payload: before the data for the receiver to find the signal, and after
# them so that the stream's length gets through even where frames are lost.
LEAD_IN_FRAMES = 4
END_FRAMES = 6
FRAMES_PER_CALL = 64
# How long bytes wait for more. More are sure to come if the length is known.
_LIVE_PAUSE_SECONDS = 0.003
_FILE_PAUSE_SECONDS = 0.25
_LONGEST_FILL = 1 << 20
# A multiple of every usual size of a sample, in bytes.
SAMPLE_SIZES = 5040


class Framer(Buffered):
    """Bytes to symbols. Each start begins a transmission.

    A radio fills a pause with silence, which must not part a frame from its sync word. So frames
    either leave while later bytes are already held, or end their burst.
    """

    def __init__(self, form: FrameFormat, length: int | None, samples_per_symbol: int) -> None:
        self._form = form
        self.length = length
        """It may be set later, but one more byte must then come in"""
        self._samples_per_symbol = samples_per_symbol
        super().__init__("dwbf_framer", [np.uint8], np.complex64, "frames", "bytes")

    def reset(self) -> None:
        super().reset()
        self._held = b""
        self._waits_since: float | None = None
        self._offset = 0
        self._lead_in = [Packet(0)] * LEAD_IN_FRAMES
        self._in_burst = 0
        """The symbols since the last silence"""
        self._ended = False

    def stop(self) -> bool:
        unsent = -(-len(self._held) // self._form.capacity)
        self.totals.add("frames", unsent)
        self.discarded += unsent * self._form.symbols
        self._held = b""
        return super().stop()

    def statistics(self) -> dict[str, int]:
        return super().statistics() | {"dropped": -(-self.discarded // self._form.symbols)}

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        busy = len(self.pending) or self._held or self._offset == self.length
        return [0 if busy else 1] * ninputs

    def take(self, items: np.ndarray) -> int:
        if self._ended:
            return WORK_DONE
        batch = FRAMES_PER_CALL * self._form.capacity
        room = batch + 1 if self.length is None else min(batch + 1, self.length - self._offset)
        taken = items[: room - len(self._held)].tobytes()
        self._held += taken
        self.totals.add("bytes", len(taken))
        if self._offset + len(self._held) == self.length:
            self._send(len(self._held))
        elif len(self._held) > batch:
            self._send(batch)
        elif self._held and self._has_paused(bool(taken)):
            self._send(len(self._held))
            silence = self._form.silence(self._in_burst, self._samples_per_symbol)
            self.pending, self._in_burst = np.concatenate([self.pending, silence]), 0
        return len(taken)

    def _has_paused(self, more_came: bool) -> bool:
        """It looks again and again, since GNU Radio would not call it when nothing comes."""
        self._waits_since = self._waits_since or time.monotonic()
        longest = _LIVE_PAUSE_SECONDS if self.length is None else _FILE_PAUSE_SECONDS
        if not more_came and time.monotonic() - self._waits_since > longest:
            return True
        time.sleep(0 if more_came else 0.0005)
        return False

    def _send(self, count: int) -> None:
        size, data, self._held = self._form.capacity, self._held[:count], self._held[count:]
        packets = [Packet(self._offset + i, data[i : i + size]) for i in range(0, count, size)]
        self._offset += count
        self.totals.add("frames", len(packets))
        self._ended = self._offset == self.length
        ends = [Packet(self._offset, end=True)] * END_FRAMES * self._ended
        self.pending = self._form.after_sync(self._lead_in + packets + ends)
        if not self._in_burst:
            self.pending = np.concatenate([self._form.sync, self.pending])
        self._in_burst += len(self.pending)
        self._lead_in, self._waits_since = [], None


class Deframer(Buffered):
    """The synchroniser's whole frames of soft values to payload bytes."""

    def __init__(self, reader: FrameReader, fill_gaps: bool) -> None:
        super().__init__("dwbf_deframer", [np.float32], np.uint8, "lost_frames", "bytes")
        self.message_port_register_out(pmt.intern("stats"))
        self.needed = reader.form.code_bits
        self.set_relative_rate(1, self.needed)  # GNU Radio then makes the input hold two frames.
        self._reader = reader
        self._fill_gaps = fill_gaps
        self._next_offset = 0
        self.joined_at: int | None = None
        """The offset of the first frame that was heard"""
        self.single_transmission = False
        """Deliver nothing after the end, or after the transmitter has started again"""

    def reset(self) -> None:
        super().reset()
        self.restarted = False
        self._length: int | None = None
        self._follows_on = False
        """The last bytes that went out are from this start, so the next ones may need no tag"""

    def statistics(self) -> dict[str, Any]:
        own = {"length": self._length, "dropped_bytes": self.discarded}
        return self._reader.statistics() | super().statistics() | own

    def _is_over(self) -> bool:
        return self.single_transmission and (self.restarted or self._length is not None)

    def take(self, items: np.ndarray) -> int:
        whole = items[: len(items) - len(items) % self.needed]
        data = bytearray()
        frames = self._reader.read(self, whole)
        while not self._is_over() and (frame := next(frames, None)):
            if frame.packet:
                self._deliver(frame.packet, data)
        self.pending = np.frombuffer(data, np.uint8)
        self._reader.publish(self)
        return len(whole)

    def _deliver(self, packet: Packet, data: bytearray) -> None:
        ahead = (packet.offset - self._next_offset + 2**31) % 2**32 - 2**31
        offset = self._next_offset + ahead if self._next_offset + ahead >= 0 else packet.offset
        gap = offset - self._next_offset
        if self.single_transmission and gap < 0:
            self.restarted = True
            return
        is_first = self.joined_at is None
        self.joined_at = offset if is_first else self.joined_at
        if gap or (offset and not self._follows_on):
            if self._fill_gaps:
                data += bytes(
                    gap if 0 <= gap <= _LONGEST_FILL and not is_first else gap % SAMPLE_SIZES
                )
            place = self.nitems_written(0) + len(data)
            self.add_item_tag(0, place, pmt.intern("offset"), pmt.from_uint64(offset))
            self.totals.add("lost_frames", max(-(-ahead // self._reader.form.capacity), 0))
        self._next_offset = offset + len(packet.payload)
        self._follows_on = True
        data += packet.payload
        self.totals.add("bytes", len(packet.payload))
        if packet.end:
            self._length = offset

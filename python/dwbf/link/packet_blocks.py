# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets as bursts of the link's frames. docs/live-data.md describes their fields."""

import statistics
import zlib
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from numpy.lib.stride_tricks import sliding_window_view

from .. import _native
from ..blocks.pdus import with_entries
from ..blocks.streams import WORK_DONE, Block, Buffered
from .frame_blocks import FRAMES_PER_CALL
from .frame_reader import Frame, FrameReader, decibels
from .frames import FrameFormat, Packet

CRC_START = 1
LONGEST = 65535
# Only a transmitter's first packet has the number 0. The others go round from 1 to this.
_LAST_NUMBER = 65535
_CRC_BYTES = 4
# What a waiting packet counts for beside its bytes, so that tiny ones fill the queue too.
_OVERHEAD_BYTES = 64
# A radio then gets a burst's start in one piece, and does not run dry while the rest is made.
_SAMPLES_BUFFERED = 1 << 16
# More than any radio's queue holds.
_REMEMBERED_BURSTS = 1 << 14


def _crc(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(_CRC_BYTES, "big")


class PacketFramer(Buffered):
    """PDUs to bursts of samples.

    It shapes the pulses itself. At an unlock a stock filter loses its history, and would then cut
    off the start of the next burst and leave all later ones out of step with their tags.
    """

    def __init__(
        self, form: FrameFormat, pulse: np.ndarray, samples_per_symbol: int, queue_bytes: int
    ) -> None:
        self._form = form
        padded = np.pad(pulse, (0, -len(pulse) % samples_per_symbol))
        self._taps = padded.reshape(-1, samples_per_symbol)[::-1].astype(np.complex64)
        """A row for each symbol in the filter, the oldest first"""
        self._samples_per_symbol = samples_per_symbol
        self._queue_bytes = queue_bytes
        self._bursts: deque[tuple[int, int]] = deque(maxlen=_REMEMBERED_BURSTS)
        """Where each one ends in the output, and its packet's size"""
        super().__init__(
            "dwbf_packet_framer", [], np.complex64, "packets", "bytes", "dropped", "refused"
        )
        self.set_min_output_buffer(0, _SAMPLES_BUFFERED)
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self._enqueue)

    def reset(self) -> None:
        super().reset()
        self._queue: deque[bytes] = deque()
        self._queued = 0
        self._number = 0
        self._is_ending = False
        self._in_filter = np.zeros(len(self._taps) - 1, np.complex64)
        self._unsent: list[Packet] = []
        """The rest of the burst that is going out"""

    def start(self) -> bool:
        self._bursts.clear()
        return super().start()

    def post(self, data: bytes) -> None:
        """From any thread, as if it had come to the port."""
        vector = _native.byte_vector(np.frombuffer(data, np.uint8))
        self._post(pmt.intern("in"), pmt.cons(pmt.make_dict(), vector))

    def end(self) -> None:
        """It finishes after the burst that is going out."""
        self._is_ending = True

    def drop_beyond(self, samples: int) -> None:
        """Counts the packets as dropped that are not within the first so many samples."""
        while self._bursts and self._bursts[-1][0] > samples:
            self.totals.take_back("bytes", self._bursts.pop()[1])
            self.totals.take_back("packets", 1)
            self.totals.add("dropped")

    def stop(self) -> bool:
        if self._unsent or len(self.pending):
            self.drop_beyond(self._bursts[-1][0] - 1)
        self.totals.add("dropped", len(self._queue))
        self._keep_wide_buffer()
        self.reset()
        return True

    def statistics(self) -> dict[str, int]:
        return super().statistics() | {"waiting": len(self._queue)}

    def _enqueue(self, message: Any) -> None:
        of_bytes = _native.is_pdu(message) and pmt.is_u8vector(pmt.cdr(message))
        data = _native.pdu_values(pmt.cdr(message)).tobytes() if of_bytes else b""
        if not 1 <= len(data) <= LONGEST:
            if self.totals.add("refused") == 1:
                given = f"{len(data)} bytes" if of_bytes else "another kind of message"
                self.logger.warn(f"a packet must be a PDU of 1 to {LONGEST} bytes, not {given}")
        elif self._queue and self._queued + len(data) > self._queue_bytes:
            self.totals.add("dropped")
        else:
            self._queue.append(data)
            self._queued += len(data) + _OVERHEAD_BYTES

    def take(self, items: np.ndarray) -> int:
        if self._is_ending and not self._unsent:
            return WORK_DONE
        parts = [self._begin_burst()] if self._queue and not self._unsent else []
        if self._unsent:
            parts.append(self._form.after_sync(self._unsent[:FRAMES_PER_CALL]))
            del self._unsent[:FRAMES_PER_CALL]
            self.pending = self._shaped(parts if self._unsent else [*parts, self._silence])
        return 0

    def _shaped(self, parts: list[np.ndarray]) -> np.ndarray:
        symbols = np.concatenate([self._in_filter, *parts], dtype=np.complex64)
        self._in_filter = symbols[-len(self._in_filter) :]
        return (sliding_window_view(symbols, len(self._taps)).copy() @ self._taps).ravel()

    def _begin_burst(self) -> np.ndarray:
        form, data = self._form, self._queue.popleft()
        self._queued -= len(data) + _OVERHEAD_BYTES
        self.totals.add("packets")
        self.totals.add("bytes", len(data))
        data += _crc(data)
        self._unsent = [
            Packet(
                self._number << 16 | index,
                data[i : i + form.capacity],
                i + form.capacity >= len(data),
            )
            for index, i in enumerate(range(0, len(data), form.capacity))
        ]
        self._number = self._number % _LAST_NUMBER + 1
        symbols = len(self._unsent) * form.symbols + len(form.sync)
        self._silence = form.silence(symbols, self._samples_per_symbol)
        samples = (symbols + len(self._silence)) * self._samples_per_symbol
        self.add_item_tag(
            0, self.nitems_written(0), pmt.intern("packet_len"), pmt.from_long(samples)
        )
        self._bursts.append((self.nitems_written(0) + samples, len(data) - _CRC_BYTES))
        return form.sync


class PacketDeframer(Block):
    """The synchroniser's whole frames of soft values to PDUs."""

    def __init__(self, reader: FrameReader) -> None:
        super().__init__(
            "dwbf_packet_deframer", [np.float32], [], "packets", "lost_packets", "bytes"
        )
        for port in ("out", "stats"):
            self.message_port_register_out(pmt.intern(port))
        self.set_output_multiple(reader.form.code_bits)  # The input then holds two frames.
        self.set_max_noutput_items(2**30)  # A flowgraph's limit below one frame would stall it.
        self._reader = reader
        self._number = -1
        self.on_packet: Callable[[bytes], None] = lambda _: None

    def reset(self) -> None:
        self._frames: list[Frame] = []
        self._data = b""

    def stop(self) -> bool:
        self._give_up()
        return True

    def statistics(self) -> dict[str, Any]:
        return self._reader.statistics() | super().statistics()

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [self._reader.form.code_bits] * ninputs

    def general_work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        items = input_items[0]
        whole = items[: len(items) - len(items) % self._reader.form.code_bits]
        for frame in self._reader.read(self, whole):
            if frame.packet:
                self._add(frame, frame.packet)
            else:
                self._give_up()
        self._reader.publish(self)
        self.consume_each(len(whole))
        return len(whole)

    def _give_up(self) -> None:
        self.totals.add("lost_packets", bool(self._frames))
        self.reset()

    def _add(self, frame: Frame, part: Packet) -> None:
        number, index = divmod(part.offset, 1 << 16)
        if index == 0 or number != self._number:
            self._give_up()
            skipped = (number - self._number - 1) % _LAST_NUMBER
            started_again = number == 0 or skipped > _LAST_NUMBER // 2
            self.totals.add("lost_packets", (0 if started_again else skipped) + (index > 0))
            self._number = number
        if index != len(self._frames):
            self._give_up()
            return
        self._frames.append(frame)
        self._data += part.payload
        if part.end:
            data = self._data[:-_CRC_BYTES]
            # The frames may be from two transmitters that used the same number.
            if self._data[-_CRC_BYTES:] == _crc(data):
                self._deliver(data)
            self._give_up()

    def _deliver(self, data: bytes) -> None:
        metadata = with_entries(
            pmt.make_dict(),
            esn0=decibels(statistics.fmean(frame.signal_share for frame in self._frames)),
            frequency_offset=self._frames[-1].frequency_offset,
            number=self._number,
        )
        self.reset()
        self.totals.add("packets")
        self.totals.add("bytes", len(data))
        vector = _native.byte_vector(np.frombuffer(data, np.uint8))
        self.message_port_pub(pmt.intern("out"), pmt.cons(metadata, vector))
        self.on_packet(data)

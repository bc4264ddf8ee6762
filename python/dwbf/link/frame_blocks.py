# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's Python blocks. Each handles whole frames, and none sees a sample."""

import math
import time
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .frames import FrameFormat, Packet

# Frames without payload: before the data for the receiver to find the signal, and after
# them so that the stream's length gets through even where frames are lost.
LEAD_IN_FRAMES = 4
END_FRAMES = 6
_FRAMES_PER_CALL = 64
_RECENT_FRAMES = 200
_STATS_SECONDS = 0.25
_WORK_DONE = -1
_WORK_CALLED_PRODUCE = -2


class _Buffered(gr.basic_block):
    """Holds what does not fit the output, so that a frame may be of any length."""

    def __init__(self, name: str, inputs: list[Any], outputs: list[Any]) -> None:
        super().__init__(name, inputs, outputs)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.pending = [np.zeros(0, kind) for kind in outputs]

    def is_holding(self) -> bool:
        return any(len(held) for held in self.pending)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self.is_holding() else 1] * ninputs

    def flush(self, output_items: list[np.ndarray]) -> int:
        for port, (out, held) in enumerate(zip(output_items, self.pending, strict=True)):
            count = min(len(out), len(held))
            out[:count], self.pending[port] = held[:count], held[count:]
            self.produce(port, count)
        return _WORK_CALLED_PRODUCE


class Framer(_Buffered):
    """Bytes to symbols. It never waits for a frame to fill."""

    def __init__(self, form: FrameFormat, length: int | None) -> None:
        super().__init__("dwbf_framer", [np.uint8], [np.complex64])
        self._form = form
        self._length = length
        self._offset = 0
        self._send([Packet(0)] * LEAD_IN_FRAMES)
        self.pending[0] = np.concatenate([form.sync, self.pending[0]])

    def _send(self, packets: list[Packet]) -> None:
        if self._offset == self._length:
            packets += [Packet(self._offset, end=True)] * END_FRAMES
        # The next frame's sync word goes out at once, and pushes this frame through the filters.
        self.pending[0] = np.roll(self._form.modulate(packets), -len(self._form.sync), 1).ravel()

    def general_work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        if not self.is_holding():
            if self._offset == self._length:
                return _WORK_DONE
            size = self._form.capacity
            left = math.inf if self._length is None else self._length - self._offset
            data = input_items[0][: int(min(left, _FRAMES_PER_CALL * size))].tobytes()
            if size < len(data) < left:
                data = data[: len(data) // size * size]
            packets = [
                Packet(self._offset + i, data[i : i + size]) for i in range(0, len(data), size)
            ]
            self._offset += len(data)
            self._send(packets)
            self.consume(0, len(data))
        return self.flush(output_items)


class Deframer(_Buffered):
    """Decoded bits to payload bytes. Its second input is the soft values that they came from."""

    def __init__(self, form: FrameFormat, synchroniser: Any) -> None:
        super().__init__("dwbf_deframer", [np.uint8, np.float32], [np.uint8])
        self.message_port_register_out(pmt.intern("stats"))
        self._form = form
        self._synchroniser = synchroniser
        self._inputs = [np.zeros(0, np.uint8), np.zeros(0, np.float32)]
        self._next_offset = 0
        self._published = 0.0
        self.single_transmission = False
        """Deliver nothing after the end, or after the transmitter has started again"""
        self.restarted = False
        names = (
            "good_frames",
            "failed_frames",
            "lost_frames",
            "bytes",
            "code_bits",
            "corrected_bits",
        )
        self._totals = dict.fromkeys(names, 0)
        self._recent = {"recent_channel_ber": 0.0, "recent_fer": 0.0}
        self._length: int | None = None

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
        return self._totals | self._recent | signal | {"length": self._length}

    def _missing(self) -> list[int]:
        sizes = self._form.information_bits, self._form.code_bits
        return [size - len(held) for size, held in zip(sizes, self._inputs, strict=True)]

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [int(count > 0 and not self.is_holding()) for count in self._missing()]

    def general_work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        if not self.is_holding():
            sizes = self._form.information_bits, self._form.code_bits
            ready = [np.concatenate(pair) for pair in zip(self._inputs, input_items, strict=True)]
            count = min(len(values) // size for values, size in zip(ready, sizes, strict=True))
            for port, size in enumerate(sizes):
                taken = ready[port][: (count + 1) * size]
                self.consume(port, len(taken) - len(self._inputs[port]))
                ready[port], self._inputs[port] = (
                    taken[: count * size].reshape(count, size),
                    taken[count * size :],
                )
            self._deliver(*ready)
        return self.flush(output_items)

    def _deliver(self, bits: np.ndarray, soft: np.ndarray) -> None:
        totals = self._totals
        data = bytearray()
        corrected = np.count_nonzero(self._form.encode(bits) != (soft > 0), axis=1)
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
            if offset != self._next_offset:
                place = self.nitems_written(0) + len(data)
                self.add_item_tag(0, place, pmt.intern("offset"), pmt.from_uint64(offset))
                totals["lost_frames"] += max(-(-ahead // self._form.capacity), 0)
            self._next_offset = offset + len(packet.payload)
            data += packet.payload
            totals["good_frames"] += 1
            totals["bytes"] += len(packet.payload)
            totals["code_bits"] += self._form.code_bits
            totals["corrected_bits"] += flips
            self._follow("recent_channel_ber", flips / self._form.code_bits, totals["good_frames"])
            if packet.end:
                self._length = offset
        self.pending[0] = np.frombuffer(data, np.uint8)
        if time.monotonic() - self._published > _STATS_SECONDS:
            self._published = time.monotonic()
            known = {name: value for name, value in self.statistics().items() if value is not None}
            self.message_port_pub(pmt.intern("stats"), pmt.to_pmt(known))

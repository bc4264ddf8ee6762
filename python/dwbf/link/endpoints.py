# SPDX-License-Identifier: GPL-3.0-or-later
"""Where bytes and samples come from and go to: files and sockets."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .. import _native
from ..blocks.streams import WORK_DONE, Block
from ..output.storage import StreamOutput
from ..output.text import printable
from ..value_files import Stream

# Few messages wait in a socket, so a sender that finishes leaves little behind.
_QUEUED_MESSAGES = 4
_POLL_MILLISECONDS = 100


class Endpoint(Block):
    """An exception in work() would hang the flowgraph, so a file's fault ends the block."""

    error: OSError | ValueError | None = None
    moved = 0
    """The items that it has given or taken"""
    watched = False
    """Somebody will read `error`, so it is not logged"""
    abandoned = False
    """The user wants to stop at once"""
    busy_until = 0.0
    """By time.monotonic(), when it will have passed on what it holds"""

    def reset(self) -> None:
        self.error = None
        self.has_stopped = False

    def stop(self) -> bool:
        self.has_stopped = True
        return True

    def abandon(self) -> None:
        self.abandoned = True

    def fail(self, error: OSError | ValueError) -> None:
        self.error = error
        if not self.watched:
            self.logger.error(printable(error))

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1] * ninputs

    def general_work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        count = self.work(input_items, output_items)
        self.consume_each(max(count, 0))
        return count

    def work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        try:
            count = self.move((input_items or output_items)[0])
        except (OSError, ValueError) as error:
            self.fail(error)
            return WORK_DONE
        self.moved += max(count, 0)
        return count

    def move(self, items: np.ndarray) -> int:
        raise NotImplementedError


class ByteSource(Endpoint):
    """Gives a pipe's bytes as they come, or so many copies of a file's."""

    def __init__(self, stream: Stream, copies: int, on_end: Callable[[], None]) -> None:
        super().__init__("dwbf_byte_source", [], [np.uint8])
        self._stream, self._copies, self._on_end = stream, copies, on_end

    def abandon(self) -> None:
        super().abandon()
        self._stream.end()

    def move(self, items: np.ndarray) -> int:
        stream = self._stream
        if stream.place == stream.size and self.moved < self._copies * stream.place:
            stream.rewind()
        left = len(items) if stream.size is None else stream.size - stream.place
        data = stream.read(min(len(items), left))
        items[: len(data)] = np.frombuffer(data, np.uint8)
        if not data and stream.size is None and not stream.was_ended:
            self._on_end()
        return len(data) or WORK_DONE


class SampleSource(Endpoint):
    """end: makes the pieces end, also while they wait for a pipe"""

    def __init__(
        self, pieces: Iterator[np.ndarray], end: Callable[[], None], kind: Any = np.complex64
    ) -> None:
        super().__init__("dwbf_sample_source", [], [kind])
        self.set_min_output_buffer(0, 1 << 17)
        self.end = end
        self._pieces = pieces
        self._held = np.zeros(0, kind)

    def move(self, items: np.ndarray) -> int:
        if len(self._held) == 0:
            self._held = next(self._pieces, self._held)
        count = min(len(items), len(self._held))
        items[:count], self._held = self._held[:count], self._held[count:]
        return count or WORK_DONE


class SampleSink(Endpoint):
    def __init__(self, output: StreamOutput) -> None:
        super().__init__("dwbf_sample_sink", [np.complex64], [])
        self._output = output

    def move(self, items: np.ndarray) -> int:
        self._output.write(items.view(np.uint8).data)
        return len(items)


class FrameSink(Endpoint):
    """Calls `write` with each frame of `size` bytes. With a size of 1, with all that has come."""

    def __init__(self, write: Callable[[bytes], Any], size: int) -> None:
        super().__init__("dwbf_frame_sink", [np.uint8], [])
        self._write, self._size = write, size

    def reset(self) -> None:
        super().reset()
        self._held = b""

    def move(self, items: np.ndarray) -> int:
        self._held += items.tobytes()
        size = self._size if self._size > 1 else max(len(self._held), 1)
        while len(self._held) >= size:
            self._write(self._held[:size])
            self._held = self._held[size:]
        return len(items)


class PacketSink(Endpoint):
    """Calls `deliver` with the bytes of each PDU that comes to the port "in"."""

    def __init__(self, deliver: Callable[[bytes], None]) -> None:
        super().__init__("dwbf_packet_sink", [], [])
        self._deliver = deliver
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self._take)

    def _take(self, message: Any) -> None:
        self._deliver(_native.pdu_values(pmt.cdr(message)).tobytes())


def socket(address: str, transmit: bool) -> Any:
    """The transmitter binds a PUSH socket, and the receiver connects a PULL socket."""
    from gnuradio import zeromq

    make = zeromq.push_sink if transmit else zeromq.pull_source
    try:
        return make(gr.sizeof_gr_complex, 1, address, _POLL_MILLISECONDS, False, _QUEUED_MESSAGES)
    except RuntimeError as error:
        raise ValueError(f"cannot use the ZeroMQ address {address!r}: {error}") from None

# SPDX-License-Identifier: GPL-3.0-or-later
"""Where bytes and samples come from and go to: files and sockets."""

import os
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..blocks.streams import WORK_DONE, Block
from ..output.storage import StreamOutput
from ..output.text import printable
from ..value_files import Stream
from .frame_blocks import SAMPLE_SIZES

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
    """Gives bytes as they come, and tells the framer where those of a pipe end."""

    def __init__(self, stream: Stream, framer: Any) -> None:
        super().__init__("dwbf_byte_source", [], [np.uint8])
        self._stream = stream
        self._framer = framer

    def abandon(self) -> None:
        super().abandon()
        self._stream.end()

    def move(self, items: np.ndarray) -> int:
        data = b"" if self.moved > self._stream.place else self._stream.read(len(items))
        items[: len(data)] = np.frombuffer(data, np.uint8)
        if data or self._stream.was_ended or self._framer.length is not None:
            return len(data) or WORK_DONE
        self._framer.length = self._stream.place
        return 1  # A byte beyond the length wakes the framer, and is not sent.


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


class ByteSink(Endpoint):
    """Writes the receiver's bytes at their offsets. Lost ones become zeros.

    joined_at: gives the offset of the first frame that was heard. A pipe gets no zeros for the
        bytes before that, except to keep samples in step.
    """

    def __init__(self, output: StreamOutput, joined_at: Callable[[], int] = int) -> None:
        super().__init__("dwbf_byte_sink", [np.uint8], [])
        self._output = output
        self._joined_at = joined_at
        self.written = 0
        """As an offset in the stream"""
        self.left_out = 0
        self.gaps: list[tuple[int, int]] = []
        """Each one's first byte and length"""

    def reset(self) -> None:
        super().reset()
        self._offset = 0

    def statistics(self) -> dict[str, int]:
        """Of the file as it is now."""
        return {"bytes": self.written, "lost_bytes": sum(size for _, size in self.gaps)}

    def move(self, items: np.ndarray) -> int:
        done = 0
        for tag in self.get_tags_in_window(0, 0, len(items), pmt.intern("offset")):
            place = tag.offset - self.nitems_read(0)
            self._write(items[done:place])
            done, self._offset = place, pmt.to_uint64(tag.value)
        self._write(items[done:])
        return len(items)

    def _write(self, data: np.ndarray) -> None:
        if len(data) == 0:
            return
        if self._offset < self.written:  # A transmission starts.
            self._output.close()
            self._output.open()
            self.written = 0
            self.gaps.clear()
        self.skip_to(self._offset)
        before = self._output.written
        try:
            self._output.write(data.data)
        finally:
            self.written = self._offset = self._offset + self._output.written - before

    def skip_to(self, offset: int) -> None:
        if (lost := offset - self.written) <= 0:
            return
        self.gaps.append((self.written, lost))
        if self.written == 0 and not self._output.is_file:
            self.left_out = min(self._joined_at(), lost) // SAMPLE_SIZES * SAMPLE_SIZES
            lost -= self.left_out
        self._output.write_zeros(lost)
        self.written = offset


class file_sink(ByteSink):
    """Writes the receiver's bytes to a new file, each at its place. Lost ones become zeros.

    What the file held is replaced when the first byte arrives, and when the transmitter starts
    again.

    path: the file
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        super().__init__(StreamOutput(path))


def socket(address: str, transmit: bool) -> Any:
    """The transmitter binds a PUSH socket, and the receiver connects a PULL socket."""
    from gnuradio import zeromq

    make = zeromq.push_sink if transmit else zeromq.pull_source
    try:
        return make(gr.sizeof_gr_complex, 1, address, _POLL_MILLISECONDS, False, _QUEUED_MESSAGES)
    except RuntimeError as error:
        raise ValueError(f"cannot use the ZeroMQ address {address!r}: {error}") from None

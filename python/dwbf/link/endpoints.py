# SPDX-License-Identifier: GPL-3.0-or-later
"""Where bytes and samples come from and go to: files and sockets."""

import errno
import os
import select
import stat
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pmt
from gnuradio import gr

from ..blocks.streams import WORK_DONE, Block
from ..output.text import printable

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

    def reset(self) -> None:
        self.error = None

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


def _write_some(file: BinaryIO, data: Any) -> int:
    """An unbuffered file may take only a part, as on a full disk. The next write then says why."""
    if not (count := file.write(data)):
        raise OSError(errno.EIO, "the file takes no more bytes")
    return count


class ByteSource(Endpoint):
    """Gives whole frames' worth of bytes, so that only the last frame is short."""

    def __init__(self, file: BinaryIO, multiple: int) -> None:
        super().__init__("dwbf_byte_source", [], [np.uint8])
        self.set_output_multiple(multiple)
        self._file = file
        self.count = 0

    def move(self, items: np.ndarray) -> int:
        data = self._file.read(len(items))
        items[: len(data)] = np.frombuffer(data, np.uint8)
        self.count += len(data)
        return len(data) or WORK_DONE


class PipeSource(Endpoint):
    """Gives bytes as they come, and tells the framer where they end."""

    def __init__(self, descriptor: int, framer: Any) -> None:
        super().__init__("dwbf_pipe_source", [], [np.uint8])
        self._descriptor = descriptor
        self._framer = framer
        self.count = 0

    def move(self, items: np.ndarray) -> int:
        if self._framer.length is not None:
            return WORK_DONE
        while not select.select([self._descriptor], [], [], _POLL_MILLISECONDS / 1000)[0]:
            if self.abandoned:
                return WORK_DONE
        count = os.readv(self._descriptor, [items.data])
        self.count += count
        if count == 0:
            self._framer.length = self.count
        return count or 1  # A byte beyond the length wakes the framer, and is not sent.


class SampleSource(Endpoint):
    def __init__(self, pieces: Iterator[np.ndarray], kind: Any = np.complex64) -> None:
        super().__init__("dwbf_sample_source", [], [kind])
        self.set_min_output_buffer(0, 1 << 17)
        self._pieces = pieces
        self._held = np.zeros(0, kind)

    def move(self, items: np.ndarray) -> int:
        if len(self._held) == 0:
            self._held = next(self._pieces, self._held)
        count = min(len(items), len(self._held))
        items[:count], self._held = self._held[:count], self._held[count:]
        return count or WORK_DONE


class SampleSink(Endpoint):
    def __init__(self, file: BinaryIO) -> None:
        super().__init__("dwbf_sample_sink", [np.complex64], [])
        self._file = file

    def move(self, items: np.ndarray) -> int:
        data = items.view(np.uint8)
        while len(data):
            data = data[_write_some(self._file, data.data) :]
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
    """Writes the receiver's bytes at their offsets. Lost ones become zeros."""

    def __init__(self, file: BinaryIO, replace: bool = True) -> None:
        super().__init__("dwbf_byte_sink", [np.uint8], [])
        self._replace = replace
        self._file = file
        self.written = 0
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
        if len(data):
            if self._offset < self.written or not self.written:  # A transmission starts.
                self._start_anew()
            self.skip_to(self._offset)
        while len(data):
            count = _write_some(self._file, data.data)
            self.written = self._offset = self._offset + count
            data = data[count:]

    def _start_anew(self) -> None:
        if self._replace and stat.S_ISREG(os.fstat(self._file.fileno()).st_mode):
            self._file.seek(0)
            self._file.truncate()
        self.written = 0
        self.gaps.clear()

    def skip_to(self, offset: int) -> None:
        first = self.written
        try:
            while self.written < offset:
                self.written += _write_some(self._file, bytes(min(offset - self.written, 1 << 20)))
        finally:
            if self.written > first:
                self.gaps.append((first, self.written - first))


class file_sink(ByteSink):
    """Writes the receiver's bytes to a new file, each at its place. Lost ones become zeros.

    What the file held is replaced when the first byte arrives, and when the transmitter starts
    again.

    path: the file
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        super().__init__(Path(path).open("ab", buffering=0))  # noqa: SIM115


def socket(address: str, transmit: bool) -> Any:
    """The transmitter binds a PUSH socket, and the receiver connects a PULL socket."""
    from gnuradio import zeromq

    make = zeromq.push_sink if transmit else zeromq.pull_source
    try:
        return make(gr.sizeof_gr_complex, 1, address, _POLL_MILLISECONDS, False, _QUEUED_MESSAGES)
    except RuntimeError as error:
        raise ValueError(f"cannot use the ZeroMQ address {address!r}: {error}") from None

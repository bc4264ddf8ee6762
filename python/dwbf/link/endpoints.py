# SPDX-License-Identifier: GPL-3.0-or-later
"""Where bytes and samples come from and go to: files, radios and sockets."""

import re
from collections.abc import Callable
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import pmt
from gnuradio import gr

_WORK_DONE = -1
# Few messages wait in a socket, so a sender that finishes leaves little behind.
_QUEUED_MESSAGES = 4
_POLL_MILLISECONDS = 100


class FileBlock(gr.sync_block):
    """An exception would hang the flowgraph, so a failure ends the block and is kept."""

    error: OSError | None = None

    def work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        try:
            return self.move((input_items or output_items)[0])
        except OSError as error:
            self.error = error
            return _WORK_DONE

    def move(self, items: np.ndarray) -> int:
        raise NotImplementedError


class ByteSource(FileBlock):
    """Gives whole frames' worth of bytes, so that only the last frame is short."""

    def __init__(self, file: BinaryIO, multiple: int) -> None:
        super().__init__("dwbf_byte_source", None, [np.uint8])
        self.set_output_multiple(multiple)
        self._file = file
        self.count = 0

    def move(self, items: np.ndarray) -> int:
        data = self._file.read(len(items))
        items[: len(data)] = np.frombuffer(data, np.uint8)
        self.count += len(data)
        return len(data) or _WORK_DONE


class SampleSource(FileBlock):
    def __init__(
        self, file: BinaryIO, sample_bytes: int, convert: Callable[[bytes], np.ndarray]
    ) -> None:
        super().__init__("dwbf_sample_source", None, [np.complex64])
        self._file, self._sample_bytes, self._convert = file, sample_bytes, convert

    def move(self, items: np.ndarray) -> int:
        samples = self._convert(self._file.read(len(items) * self._sample_bytes))
        items[: len(samples)] = samples
        return len(samples) or _WORK_DONE


class SampleSink(FileBlock):
    def __init__(self, file: BinaryIO) -> None:
        super().__init__("dwbf_sample_sink", [np.complex64], None)
        self._file = file

    def move(self, items: np.ndarray) -> int:
        self._file.write(items.data)
        return len(items)


class ByteSink(FileBlock):
    """Writes the receiver's bytes at their offsets. Lost ones become zeros."""

    def __init__(self, file: BinaryIO) -> None:
        super().__init__("dwbf_byte_sink", [np.uint8], None)
        self._file = file
        self._offset = 0
        self.taken = 0
        self.written = 0
        self.gaps: list[tuple[int, int]] = []
        """Each one's first byte and length"""

    def move(self, items: np.ndarray) -> int:
        done = 0
        for tag in self.get_tags_in_window(0, 0, len(items), pmt.intern("offset")):
            place = tag.offset - self.nitems_read(0)
            self._write(items[done:place])
            done, self._offset = place, pmt.to_uint64(tag.value)
        self._write(items[done:])
        self.taken += len(items)
        return len(items)

    def _write(self, data: np.ndarray) -> None:
        if len(data):
            self.skip_to(self._offset)
            self._file.write(data.data)
            self.written = self._offset = self._offset + len(data)

    def skip_to(self, offset: int) -> None:
        if offset > self.written:
            self.gaps.append((self.written, offset - self.written))
        while self.written < offset:
            self.written += self._file.write(bytes(min(offset - self.written, 1 << 20)))


class Sanitiser(gr.sync_block):
    """Turns samples that are NaN or absurdly large into silence. One would ruin the loops."""

    def __init__(self) -> None:
        super().__init__("dwbf_sanitiser", [np.complex64], [np.complex64])

    def work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        parts = input_items[0].view(np.float32)
        output_items[0].view(np.float32)[:] = np.where(np.abs(parts) < 1e15, parts, np.float32(0))
        return len(input_items[0])


class Radio(NamedTuple):
    device: str
    frequency: float
    sample_rate: float
    gain: float | None = None
    antenna: str | None = None

    def open(self, transmit: bool) -> Any:
        """Opens the named driver alone. Without a name SoapySDR would probe for any device."""
        from gnuradio import soapy

        pairs = [part.strip() for part in self.device.split(",")]
        drivers = [pair for pair in pairs if re.fullmatch(r"driver=\S+", pair)]
        if len(drivers) != 1:
            raise ValueError(
                f"the device must name its driver, as in driver=hackrf, not {self.device!r}"
            )
        if self.frequency <= 0:
            raise ValueError(f"the frequency must be above 0 Hz, not {self.frequency:g}")
        others = ",".join(pair for pair in pairs if pair not in drivers)
        try:
            block = (soapy.sink if transmit else soapy.source)(
                drivers[0], "fc32", 1, others, "", [""], [""]
            )
            block.set_sample_rate(0, self.sample_rate)
            block.set_frequency(0, self.frequency)
            if self.gain is not None:
                block.set_gain(0, self.gain)
            if self.antenna is not None:
                block.set_antenna(0, self.antenna)
        except (RuntimeError, ValueError) as error:
            raise ValueError(f"cannot use the device {self.device!r}: {error}") from None
        return block


def socket(address: str, transmit: bool) -> Any:
    """The transmitter binds a PUSH socket, and the receiver connects a PULL socket."""
    from gnuradio import zeromq

    make = zeromq.push_sink if transmit else zeromq.pull_source
    try:
        return make(gr.sizeof_gr_complex, 1, address, _POLL_MILLISECONDS, False, _QUEUED_MESSAGES)
    except RuntimeError as error:
        raise ValueError(f"cannot use the ZeroMQ address {address!r}: {error}") from None

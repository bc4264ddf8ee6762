# SPDX-License-Identifier: GPL-3.0-or-later
"""PDU blocks for both ends of a link with retransmissions (hybrid ARQ)."""

import math
import threading
import time
import zlib
from collections import defaultdict, deque
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pmt

from .. import _native
from ..blocks.pdus import PduBlock, entry, with_entries
from .transport_block import TransportBlock, check_whole

_VERSIONS = 0, 2, 3, 1
_MOST_WAITING = 256
_LOSSES_TO_EXPLAIN = 8
_LEAST_LIKENESS = 6
"""In standard deviations, which an unrelated payload reaches once in 10^9 times"""
_PATIENCE = 30
"""So many timeouts, and seconds at least, an answer may be late before it is taken for lost"""
_REMEMBERED = 64
"""Payloads of each process, so that a late copy is not delivered again"""


def _checksum(payload: np.ndarray) -> int:
    """31 bits, which fit a PMT integer on any machine."""
    return zlib.crc32(payload.tobytes()) >> 1


class _HarqBlock(PduBlock):
    """A PDU's metadata may replace any of the sizes."""

    def __init__(self, name: str, counted: list[str], processes: int, **sizes: Any) -> None:
        check_whole("processes", processes, 1, 256)
        TransportBlock(**sizes)
        super().__init__(name, *counted)
        self._processes, self._sizes = processes, sizes
        self._sizes_in(pmt.make_dict())

    def _sizes_in(self, metadata: Any) -> dict[str, Any]:
        names = "size", "rate", "qm", "layers", "buffer"
        sizes = self._sizes | {name: entry(metadata, name, self._sizes[name]) for name in names}
        if sizes["size"] % 8:
            raise ValueError("in a PDU, the size must be a multiple of 8 bits")
        return sizes

    def _process_in(self, metadata: Any) -> int:
        process = entry(metadata, "harq_process", 0)
        if process not in range(self._processes):
            raise ValueError(f"harq_process must be from 0 to {self._processes - 1}")
        return int(process)


@dataclass
class _Sent:
    """A payload that waits for its answer."""

    metadata: Any
    values: np.ndarray
    transmissions: int
    since: float


class pdu_encoder(_HarqBlock):
    """PDUs of size / 8 bytes in; PDUs of `length` bits out, one a byte.

    Each transmission's metadata has its "rv", its "harq_process", the flag "new_data" for a
    payload's first one, the bit "ndi" that toggles with each payload of a process, and
    "harq_number", which counts those payloads.

    size, rate, qm, layers, buffer: as for TransportBlock. A PDU's metadata may replace them.
    length: the bits in a transmission
    processes: how many payloads may be under way at once
    transmissions: with 1, each PDU is sent as its own "rv", "harq_process" and "new_data" say. With
        more, a payload waits for a free process, and is repeated in the versions 0, 2, 3, 1 until
        the port "ack" hears that it has arrived.
    timeout: the seconds after which a transmission without an answer counts as lost; None waits
        for ever
    """

    def __init__(
        self,
        size: int,
        rate: float,
        length: int,
        qm: int = 2,
        layers: int = 1,
        buffer: int | None = None,
        processes: int = 16,
        transmissions: int = 1,
        timeout: float | None = 1.0,
    ) -> None:
        if timeout is not None and not (isinstance(timeout, Real) and 0 < timeout < 1e6):
            raise ValueError(f"timeout must be None or seconds above 0, not {timeout!r}")
        check_whole("transmissions", transmissions, 1, 64)
        sizes = {"size": size, "rate": rate, "qm": qm, "layers": layers, "buffer": buffer}
        TransportBlock(**sizes).encode(np.zeros(size, np.uint8), length)  # type: ignore[arg-type]
        counted = ["payloads", "transmissions", "acknowledged"]
        self._lock = threading.RLock()
        super().__init__("dwbf_nr_encoder", counted, processes, **sizes)
        self._length, self._transmissions, self._timeout = length, transmissions, timeout
        self._timer: threading.Thread | None = None
        self._stopped = threading.Event()
        self.listen("ack", self._hear)

    def reset(self) -> None:
        self._busy: dict[int, _Sent] = {}
        """By process, in the order of their last transmissions"""
        self._waiting: deque[tuple[Any, np.ndarray]] = deque()
        self._numbers: dict[int, int] = defaultdict(lambda: -1)
        """Of each process's last payload"""
        self._unanswered: dict[int, list[tuple[float, dict[str, int]]]] = defaultdict(list)
        """By process: when each transmission left, and what its answer would say"""
        self._told_of_timeout = False

    def start(self) -> bool:
        self.reset()
        if self._transmissions > 1 and self._timeout is not None:
            self._stopped.clear()
            self._timer = threading.Thread(target=self._watch, args=[self._timeout], daemon=True)
            self._timer.start()
        return True

    def stop(self) -> bool:
        self._stopped.set()
        if self._timer is not None:
            self._timer.join()
        self.totals.add("dropped", len(self._busy) + len(self._waiting))
        self.reset()
        return True

    def handle(self, metadata: Any, values: np.ndarray) -> None:
        with self._lock:
            if self._transmissions == 1:
                rv, process = entry(metadata, "rv", 0), self._process_in(metadata)
                ndi, last = entry(metadata, "ndi", None), self._numbers[process]
                fresh = last < 0 or (rv == 0 if ndi is None else ndi != last % 2)
                self._transmit(
                    metadata, values, process, rv, bool(entry(metadata, "new_data", fresh))
                )
            elif len(self._busy) < self._processes:
                free = min({*range(self._processes)} - {*self._busy}, key=self._answers_due)
                self._next_version(
                    free, _Sent(pmt.dict_delete(metadata, pmt.intern("ndi")), values, 0, 0)
                )
            elif len(self._waiting) < _MOST_WAITING:
                self._waiting.append((metadata, values))
            else:
                raise ValueError("every process waits for the port 'ack', and the queue is full")

    def _answers_due(self, process: int) -> int:
        oldest = time.monotonic() - _PATIENCE * max(self._timeout or math.inf, 1)
        self._unanswered[process] = [x for x in self._unanswered[process] if x[0] > oldest]
        return len(self._unanswered[process])

    def _next_version(self, process: int, sent: _Sent) -> None:
        count = sent.transmissions
        marks = self._transmit(
            sent.metadata, sent.values, process, _VERSIONS[count % 4], count == 0
        )
        marks["payload_checksum"] = _checksum(sent.values)
        self._unanswered[process].append((time.monotonic(), marks))
        self._busy[process] = _Sent(sent.metadata, sent.values, count + 1, time.monotonic())

    def _transmit(
        self, metadata: Any, data: np.ndarray, process: int, rv: int, new: bool
    ) -> dict[str, int]:
        block = TransportBlock(**self._sizes_in(metadata))
        if data.dtype != np.uint8 or 8 * len(data) != block.size:
            raise ValueError(f"the PDU must hold {block.size // 8} bytes, or name its size")
        bits = block.encode(np.unpackbits(data), entry(metadata, "length", self._length), rv)
        number = self._numbers[process] + new
        number += new and (number - int(entry(metadata, "ndi", number))) % 2  # The user's own bit.
        self._numbers[process] = number
        self.totals.add("payloads", new)
        self.totals.add("transmissions")
        marks = {"rv": rv, "ndi": number % 2, "harq_number": number}
        self.send("out", metadata, bits, harq_process=process, new_data=new, **marks)
        return marks

    def _hear(self, message: Any) -> None:
        try:
            if not _native.is_pdu(message):
                raise ValueError("it is not a PDU")
            with self._lock:
                self._take_answer(pmt.car(message))
        except ValueError as error:
            self.logger.warn(f"a message on the port 'ack' is ignored: {error}")

    def _take_answer(self, answer: Any) -> None:
        process, arrived = self._process_in(answer), entry(answer, "ack", 0)
        # Answers come in order, but may be late or lost, and may have lost their marks. So one is
        # for the oldest transmission that it fits, and never passes for that of a later payload.
        waiting = self._unanswered[process]
        fits = (all(entry(answer, key, x) == x for key, x in marks.items()) for _, marks in waiting)
        place = next((i for i, holds in enumerate(fits) if holds), None)
        if place is None:
            return
        number = waiting[place][1]["harq_number"]
        del waiting[: place + 1]
        if process not in self._busy or number != self._numbers[process]:
            return
        if not arrived and waiting:  # It has been repeated since.
            return
        # Later transmissions may have queued behind this one, so their time starts now.
        for later in list(self._busy.values())[list(self._busy).index(process) :]:
            later.since = time.monotonic()
        self._conclude(process, bool(arrived))

    def _watch(self, timeout: float) -> None:
        while not self._stopped.wait(timeout / 8):
            with self._lock:
                deadline = time.monotonic() - timeout
                for process in [p for p, sent in self._busy.items() if sent.since < deadline]:
                    if not self._told_of_timeout:
                        self._told_of_timeout = True
                        self.logger.warn(
                            f"a transmission had no answer on the port 'ack' within {timeout:g} s, "
                            "and counts as lost; if answers take longer, raise the timeout"
                        )
                    self._conclude(process, False)

    def _conclude(self, process: int, arrived: bool) -> None:
        sent = self._busy.pop(process)
        self.totals.add("acknowledged", arrived)
        if not arrived and sent.transmissions < self._transmissions:
            self._next_version(process, sent)
        elif not arrived:
            reason = "no transmission was acknowledged"
            self.refuse(sent.metadata, _native.byte_vector(sent.values), reason)
        while self._waiting and len(self._busy) < self._processes:
            metadata, values = self._waiting.popleft()
            self._take(pmt.cons(metadata, _native.byte_vector(values)))


@dataclass
class _Process:
    """What the decoder holds of one payload."""

    marks: dict[str, Any]
    """Its "harq_number" and "ndi", where the sender gave them"""
    block: TransportBlock | None = None
    buffer: int | None = None
    transmissions: int = 0
    """In `block`"""
    payload: np.ndarray | None = None
    """Its bits, once it is delivered"""

    @property
    def is_open(self) -> bool:
        return self.transmissions > 0 and self.payload is None


class pdu_decoder(_HarqBlock):
    """PDUs of soft values in; each payload's bytes out, once, when its CRC holds.

    The metadata gives "rv" and "harq_process". A new payload is told by a change of "ndi" or
    "harq_number", or without those by the flag "new_data" or version 0. For each transmission, a
    refused one too, the port "ack" gives an empty PDU with that metadata and the flag "ack". Where
    that is true, "payload_checksum" tells the encoder which payload has arrived.

    size, rate, qm, layers, buffer: as for TransportBlock. A PDU's metadata may replace them.
    processes: how many payloads may be under way at once
    algorithm, options: as for dwbf.decoder
    """

    def __init__(
        self,
        size: int,
        rate: float,
        qm: int = 2,
        layers: int = 1,
        buffer: int | None = None,
        processes: int = 16,
        algorithm: str = "auto",
        **options: Any,
    ) -> None:
        counted = ["payloads", "transmissions", "repeats"]
        sizes = {"size": size, "rate": rate, "qm": qm, "layers": layers, "buffer": buffer}
        super().__init__(
            "dwbf_nr_decoder", counted, processes, **sizes, algorithm=algorithm, **options
        )
        self.message_port_register_out(pmt.intern("ack"))

    def reset(self) -> None:
        self._held: dict[int, _Process] = {}
        self._delivered: dict[int, dict[int, int]] = defaultdict(dict)
        """By process and "harq_number", the checksums of recent payloads"""

    def stop(self) -> bool:
        self.totals.add("dropped", sum(held.is_open for held in self._held.values()))
        self.reset()
        return True

    def refuse(self, metadata: Any, vector: Any, reason: str) -> None:
        super().refuse(metadata, vector, reason)
        self.send("ack", metadata, np.zeros(0, np.uint8), ack=False)

    def handle(self, metadata: Any, values: np.ndarray) -> None:
        process, rv = self._process_in(metadata), entry(metadata, "rv", 0)
        held = self._payload_in(process, metadata, rv)
        if values.dtype != np.float32:
            raise ValueError("the PDU must hold soft values (an f32vector)")
        arrived = self._combine(held, self._delivered[process], metadata, values, rv)
        self.totals.add("transmissions")
        answer: dict[str, Any] = {"harq_process": process, "ack": arrived}
        if arrived:
            answer["payload_checksum"] = _checksum(np.packbits(np.asarray(held.payload)))
        self.send("ack", metadata, np.zeros(0, np.uint8), **answer)

    def _payload_in(self, process: int, metadata: Any, rv: int) -> _Process:
        """Before all else is checked, so that even a refused transmission ends the last payload."""
        given = {key: entry(metadata, key, None) for key in ("harq_number", "ndi")}
        marks = {key: value for key, value in given.items() if value is not None}
        held = self._held.get(process)
        if (
            held is None
            or held.marks != marks
            or (not marks and entry(metadata, "new_data", rv == 0))
        ):
            if held is not None and held.is_open:
                self._drop_payload()
            held = self._held[process] = _Process(marks)
        return held

    def _drop_payload(self) -> None:
        if self.totals.add("dropped") == _LOSSES_TO_EXPLAIN and not self.totals["payloads"]:
            self.logger.warn(
                f"none of the first {_LOSSES_TO_EXPLAIN} payloads has decoded. Unless the signal "
                "is too weak, check that positive means 1 (or give invert=True), that the sizes "
                "are the sender's, and that each PDU still has its rv, harq_process and ndi"
            )

    def _combine(
        self, held: _Process, delivered: dict[Any, int], metadata: Any, soft: np.ndarray, rv: int
    ) -> bool:
        """Whether this transmission's payload has been delivered."""
        sizes = self._sizes_in(metadata)
        sending, number = (rv, sizes["qm"], sizes["layers"]), held.marks.get("harq_number")
        if held.block and (held.block.size, held.buffer) != (sizes["size"], sizes["buffer"]):
            if held.payload is None:
                raise ValueError("a retransmission must keep its first one's size and buffer")
            held.block, held.payload, held.transmissions = None, None, 0
        # The first transmission's rate has chosen the graph.
        block = held.block or TransportBlock(**sizes)
        block.add(soft, *sending)
        held.block, held.buffer = block, sizes["buffer"]
        held.transmissions += 1
        if (bits := block.decode()) is None:
            # One bit cannot tell a repeat from a similar payload whose news was lost. A number
            # can, unless the sender has started again, and the signal shows that.
            if (
                held.payload is None
                or number is None
                or not _carries(block, held.payload, soft, sending)
            ):
                return False
            bits = held.payload
        checksum = _checksum(payload := np.packbits(bits))
        if np.array_equal(bits, np.asarray(held.payload)) or delivered.get(number) == checksum:
            self.totals.add("repeats")
        else:
            self.totals.add("payloads")
            tries = {"transmissions": held.transmissions, "iterations": block.iterations}
            self.send("out", with_entries(metadata, **tries), payload)
        if number is not None:
            delivered[number] = checksum
            if len(delivered) > _REMEMBERED:
                del delivered[next(iter(delivered))]
        held.payload, held.transmissions = bits, 0
        block.clear()
        return True


def _carries(
    block: TransportBlock, bits: np.ndarray, soft: np.ndarray, sending: tuple[int, ...]
) -> bool:
    agreement = np.nan_to_num(np.sign(soft)) * (2.0 * block.encode(bits, len(soft), *sending) - 1)
    return bool(agreement.sum() > _LEAST_LIKENESS * np.abs(agreement).sum() ** 0.5)

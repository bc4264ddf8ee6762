# SPDX-License-Identifier: GPL-3.0-or-later
"""PDU blocks for both ends of a link with retransmissions (hybrid ARQ)."""

from collections import deque
from typing import Any

import numpy as np
import pmt

from .. import _native
from ..blocks.pdus import PduBlock, entry, with_entries
from .transport_block import TransportBlock, check_whole

_VERSIONS = 0, 2, 3, 1
_MOST_WAITING = 256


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


class pdu_encoder(_HarqBlock):
    """PDUs of size / 8 bytes in; PDUs of `length` bits out, one a byte.

    With one transmission it sends each PDU as its "rv", "harq_process" and "new_data" say. With
    more it sets those itself, and repeats a payload in the versions 0, 2, 3, 1 until the port
    "ack" hears that it has arrived. Payloads wait for a free process.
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
    ) -> None:
        check_whole("transmissions", transmissions, 1, 64)
        sizes = {"size": size, "rate": rate, "qm": qm, "layers": layers, "buffer": buffer}
        TransportBlock(**sizes).encode(np.zeros(size, np.uint8), length)  # type: ignore[arg-type]
        counted = ["payloads", "transmissions", "acknowledged"]
        super().__init__("dwbf_nr_encoder", counted, processes, **sizes)
        self._length, self._transmissions = length, transmissions
        self.listen("ack", self._hear)

    def reset(self) -> None:
        self._busy: dict[int, tuple[Any, np.ndarray, int]] = {}
        """By process: the metadata, the bytes, and the transmissions so far"""
        self._waiting: deque[tuple[Any, np.ndarray]] = deque()

    def stop(self) -> bool:
        self.totals["dropped"] += len(self._busy) + len(self._waiting)
        self.reset()
        return True

    def handle(self, metadata: Any, values: np.ndarray) -> None:
        if self._transmissions == 1:
            rv = entry(metadata, "rv", 0)
            fresh = bool(entry(metadata, "new_data", rv == 0))
            self._transmit(metadata, values, self._process_in(metadata), rv, fresh)
        elif len(self._busy) < self._processes:
            self._next_version(min({*range(self._processes)} - {*self._busy}), metadata, values, 0)
        elif len(self._waiting) < _MOST_WAITING:
            self._waiting.append((metadata, values))
        else:
            raise ValueError("every process waits for the port 'ack', and the queue is full")

    def _next_version(self, process: int, metadata: Any, values: np.ndarray, sent: int) -> None:
        self._transmit(metadata, values, process, _VERSIONS[sent % 4], sent == 0)
        self._busy[process] = metadata, values, sent + 1

    def _transmit(self, metadata: Any, data: np.ndarray, process: int, rv: int, new: bool) -> None:
        block = TransportBlock(**self._sizes_in(metadata))
        if data.dtype != np.uint8 or 8 * len(data) != block.size:
            raise ValueError(f"the PDU must hold {block.size // 8} bytes, or name its size")
        bits = block.encode(np.unpackbits(data), entry(metadata, "length", self._length), rv)
        self.totals["payloads"] += new
        self.totals["transmissions"] += 1
        self.send("out", metadata, bits, rv=rv, harq_process=process, new_data=new)

    def _hear(self, message: Any) -> None:
        try:
            if not _native.is_pdu(message):
                raise ValueError("it is not a PDU")
            process, arrived = self._process_in(pmt.car(message)), entry(pmt.car(message), "ack", 0)
        except ValueError as error:
            self.logger.warn(f"a message on the port 'ack' is ignored: {error}")
            return
        if process not in self._busy:
            return
        metadata, values, sent = self._busy.pop(process)
        self.totals["acknowledged"] += bool(arrived)
        if not arrived and sent < self._transmissions:
            self._next_version(process, metadata, values, sent)
        elif not arrived:
            self.refuse(metadata, _native.byte_vector(values), "no transmission has arrived")
        while self._waiting and len(self._busy) < self._processes:
            metadata, values = self._waiting.popleft()
            self._take(pmt.cons(metadata, _native.byte_vector(values)))


class pdu_decoder(_HarqBlock):
    """PDUs of soft values in; each payload's bytes out, once, when its CRC holds.

    The metadata gives "rv", "harq_process" and "new_data", which empties that process first. For
    each transmission, the port "ack" gives an empty PDU with that metadata and the flag "ack".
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
        self._open: dict[int, tuple[dict[str, Any], TransportBlock, int]] = {}
        """By process: the sizes, the sum, and its transmissions"""
        self._delivered: set[int] = set()

    def stop(self) -> bool:
        self.totals["dropped"] += len(self._open)
        self.reset()
        return True

    def handle(self, metadata: Any, values: np.ndarray) -> None:
        process, rv = self._process_in(metadata), entry(metadata, "rv", 0)
        if values.dtype != np.float32:
            raise ValueError("the PDU must hold soft values (an f32vector)")
        fresh = entry(metadata, "new_data", rv == 0)
        if fresh or process not in self._delivered:
            self._combine(metadata, values, process, rv, fresh)
        else:
            self.totals["repeats"] += 1
        self.totals["transmissions"] += 1
        self.send(
            "ack",
            metadata,
            values[:0].astype(np.uint8),
            harq_process=process,
            ack=process in self._delivered,
        )

    def _combine(self, metadata: Any, soft: np.ndarray, process: int, rv: int, new: bool) -> None:
        sizes = self._sizes_in(metadata)
        earlier = None if new else self._open.get(process)
        if earlier and earlier[0] != sizes:
            raise ValueError("a retransmission must have the sizes of the first transmission")
        _, block, count = earlier or (sizes, TransportBlock(**sizes), 0)
        block.add(soft, rv)
        self.totals["dropped"] += not earlier and process in self._open
        self._open[process] = sizes, block, count + 1
        self._delivered.discard(process)
        if (bits := block.decode()) is not None:
            del self._open[process]
            self._delivered.add(process)
            self.totals["payloads"] += 1
            tries = with_entries(metadata, transmissions=count + 1, iterations=block.iterations)
            self.send("out", tries, np.packbits(bits))

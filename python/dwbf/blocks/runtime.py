# SPDX-License-Identifier: GPL-3.0-or-later
"""Bases for blocks in Python, which keep the rules that docs/architecture.md gives every block."""

import gc
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .. import _native

WORK_DONE = -1

_orphans: list[Any] = []
"""Blocks that only a flowgraph still uses"""


def _release_orphans(phase: str, info: dict[str, int]) -> None:
    for block in tuple(_orphans):
        if not block._in_use():
            _orphans.remove(block)
            block._let_go()


gc.callbacks.append(_release_orphans)


class _Orphan:
    """Waits in `_orphans` from when Python drops it until its flowgraph does."""

    def _in_use(self) -> bool:
        raise NotImplementedError

    def _let_go(self) -> None:
        pass

    def __del__(self, orphans: list[Any] = _orphans) -> None:
        # Default arguments outlive this module's names when the interpreter exits.
        if self._in_use():
            orphans.append(self)
        else:
            self._let_go()


class Block(_Orphan, gr.basic_block):
    """Lives as long as its flowgraph, and forgets its stream at each start.

    GNU Radio calls a Python block through a reference that does not keep it alive.
    """

    def __init__(self, name: str, inputs: list[Any], outputs: list[Any]) -> None:
        super().__init__(name, inputs, outputs)
        self.reset()

    def _in_use(self, owners: Any = _native.owners) -> bool:
        return "gateway" in vars(self) and owners(self.gateway) > 1

    def reset(self) -> None:
        """Sets all that the block holds of a stream. Totals are not part of that."""

    def start(self) -> bool:
        self.reset()
        return True


class Buffered(Block):
    """Holds what does not fit its one output, so that a frame may be of any length."""

    def __init__(self, name: str, inputs: list[Any], output: Any) -> None:
        self._kind = output
        self.discarded = 0
        """The items that it held when it was stopped"""
        super().__init__(name, inputs, [output])
        self.set_tag_propagation_policy(gr.TPP_DONT)

    needed = 1
    """Input items for one call of take()"""

    def reset(self) -> None:
        self.pending = np.zeros(0, self._kind)

    def stop(self) -> bool:
        self.discarded += len(self.pending)
        self.pending = self.pending[:0]
        return True

    def take(self, items: np.ndarray) -> int:
        """Sets `pending`, and returns how many items it used, or WORK_DONE."""
        raise NotImplementedError

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if len(self.pending) else self.needed] * ninputs

    def general_work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        if len(self.pending) == 0:
            if (used := self.take(input_items[0] if input_items else self.pending)) == WORK_DONE:
                return WORK_DONE
            self.consume_each(used)
        count = min(len(output_items[0]), len(self.pending))
        output_items[0][:count], self.pending = self.pending[:count], self.pending[count:]
        return count


class PduBlock(Block):
    """Has the ports "in", "out" and "fail". A refused PDU goes to "fail" with a "reason"."""

    def __init__(self, name: str, *counted: str) -> None:
        super().__init__(name, [], [])
        self.totals = dict.fromkeys((*counted, "dropped"), 0)
        self.listen("in", self._take)
        for port in ("out", "fail"):
            self.message_port_register_out(pmt.intern(port))

    def statistics(self) -> dict[str, int]:
        return dict(self.totals)

    def listen(self, port: str, method: Any) -> None:
        self.message_port_register_in(pmt.intern(port))
        self.set_msg_handler(pmt.intern(port), method)

    def handle(self, metadata: Any, values: np.ndarray) -> None:
        """Refuses by ValueError."""
        raise NotImplementedError

    def send(self, port: str, metadata: Any, values: np.ndarray, **more: Any) -> None:
        message = pmt.cons(with_entries(metadata, **more), _native.byte_vector(values))
        self.message_port_pub(pmt.intern(port), message)

    def _take(self, message: Any) -> None:
        well_formed = _native.is_pdu(message)
        metadata = pmt.car(message) if well_formed else pmt.make_dict()
        values = pmt.cdr(message) if well_formed else pmt.make_u8vector(0, 0)
        try:
            if not well_formed:
                metadata = pmt.dict_add(metadata, pmt.intern("message"), message)
                raise ValueError("the message is not a PDU: a pair of a dictionary and a vector")
            self.handle(metadata, _native.pdu_values(values))
        except ValueError as error:
            self.refuse(metadata, values, str(error))

    def refuse(self, metadata: Any, vector: Any, reason: str) -> None:
        self.totals["dropped"] += 1
        message = pmt.cons(with_entries(metadata, reason=reason), vector)
        self.message_port_pub(pmt.intern("fail"), message)


def with_entries(metadata: Any, **more: Any) -> Any:
    for key, value in more.items():
        metadata = pmt.dict_add(metadata, pmt.intern(key), pmt.to_pmt(value))
    return metadata


def entry(metadata: Any, key: str, default: Any) -> Any:
    """A number or a flag of a PDU's metadata."""
    value = pmt.dict_ref(metadata, pmt.intern(key), pmt.PMT_NIL)
    if pmt.is_null(value):
        return default
    if not any(kind(value) for kind in (pmt.is_bool, pmt.is_integer, pmt.is_uint64, pmt.is_real)):
        raise ValueError(f"the metadata's {key!r} must be a number")
    return pmt.to_python(value)


class Hierarchy(_Orphan, gr.hier_block2):
    """Takes an affinity and a log level, which crash a stock one that has a message port."""

    def __init__(self, name: str, inputs: list[int], outputs: list[int]) -> None:
        ports = (gr.io_signature.makev(len(s), len(s), s) for s in (inputs, outputs))
        self._impl = _native.make_hierarchy(name, *ports)
        self._own_references = 0
        self._forwarded: list[tuple[Any, str]] = []

    def __getattr__(self, name: str) -> Any:
        # Later releases of GNU Radio forward in their __init__, which would make a stock block.
        if name == "_impl":
            raise AttributeError(name)
        return getattr(self._impl, name)

    def forward_messages(self, block: Any, port: str) -> None:
        """GNU Radio then makes the hierarchy own itself, so it must be taken apart in the end."""
        before = _native.owners(self._impl)
        self.message_port_register_hier_out(port)
        self.msg_connect(block, port, self, port)
        self._forwarded.append((block, port))
        self._own_references += _native.owners(self._impl) - before

    def _in_use(self, owners: Any = _native.owners) -> bool:
        return "_impl" in vars(self) and owners(self._impl) > 1 + self._own_references

    def _let_go(self) -> None:
        for block, port in self.__dict__.pop("_forwarded", ()):
            self.msg_disconnect(block, port, self, port)
            self.disconnect_all()

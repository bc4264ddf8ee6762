# SPDX-License-Identifier: GPL-3.0-or-later
"""The base of the Python blocks that take PDUs, and access to a PDU's metadata."""

from typing import Any

import numpy as np
import pmt

from .. import _native
from .streams import Block


class PduBlock(Block):
    """Has the ports "in", "out" and "fail". A refused PDU goes to "fail" with a "reason"."""

    def __init__(self, name: str, *counted: str) -> None:
        super().__init__(name, [], [], *counted, "dropped")
        self.listen("in", self._take)
        for port in ("out", "fail"):
            self.message_port_register_out(pmt.intern(port))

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
        self.totals.add("dropped")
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

# SPDX-License-Identifier: GPL-3.0-or-later
"""The base of the hierarchical blocks."""

import contextlib
from typing import Any

from gnuradio import gr

from .. import _native
from .lifetimes import KeptAlive


class Hierarchy(KeptAlive, gr.hier_block2):
    """Takes an affinity and a log level, which crash a stock one that has a message port."""

    def __init__(self, name: str, inputs: list[int], outputs: list[int]) -> None:
        ports = (gr.io_signature.makev(len(s), len(s), s or [0]) for s in (inputs, outputs))
        self._impl = _native.make_hierarchy(name, *ports)
        self._own_references = 0
        self._forwarded: list[tuple[Any, str, bool]] = []

    def __getattr__(self, name: str) -> Any:
        # Later releases of GNU Radio forward in their __init__, which would make a stock block.
        if name == "_impl":
            raise AttributeError(name)
        return getattr(self._impl, name)

    def forward_messages(self, block: Any, port: str, inward: bool = False) -> None:
        """GNU Radio then makes the hierarchy own itself, so it must be taken apart in the end."""
        before = _native.owners(self._impl)
        if inward:
            self.message_port_register_hier_in(port)
        else:
            self.message_port_register_hier_out(port)
        self.msg_connect(*self._edge(block, port, inward))
        self._forwarded.append((block, port, inward))
        self._own_references += _native.owners(self._impl) - before

    def _edge(self, block: Any, port: str, inward: bool) -> tuple[Any, str, Any, str]:
        return (self, port, block, port) if inward else (block, port, self, port)

    def _in_use(self, owners: Any = _native.owners) -> bool:
        return "_impl" in vars(self) and owners(self._impl) > 1 + self._own_references

    def _let_go(self) -> None:
        forwarded = self.__dict__.pop("_forwarded", ())
        for edge in forwarded:
            with contextlib.suppress(RuntimeError):  # It removes an inward edge, and then raises.
                self.msg_disconnect(*self._edge(*edge))
        if forwarded:
            self.disconnect_all()

# SPDX-License-Identifier: GPL-3.0-or-later
"""Bases for stream blocks in Python, which keep the rules of docs/architecture.md."""

from typing import Any

import numpy as np
from gnuradio import gr

from .. import _native
from .lifetimes import KeptAlive

WORK_DONE = -1


class Block(KeptAlive, gr.basic_block):
    """Lives as long as its flowgraph, and forgets its stream at each start."""

    def __init__(self, name: str, inputs: list[Any], outputs: list[Any], *counted: str) -> None:
        super().__init__(name, inputs, outputs)
        self.totals = _native.Counters(counted)
        self.reset()

    def statistics(self) -> dict[str, Any]:
        """Totals since the block was made."""
        return self.totals.as_dict()

    def _in_use(self, owners: Any = _native.owners) -> bool:
        return "gateway" in vars(self) and owners(self.gateway) > 1

    def reset(self) -> None:
        """Sets all that the block holds of a stream. Totals are not part of that."""

    def start(self) -> bool:
        self.reset()
        return True

    def _keep_wide_buffer(self) -> None:
        """GNU Radio notes a buffer's size as its limit, and would ignore the minimum next time."""
        if self.max_output_buffer(0) >= self.min_output_buffer(0):
            self.set_max_output_buffer(0, -1)


class Buffered(Block):
    """Holds what does not fit its one output, so that a frame may be of any length."""

    def __init__(self, name: str, inputs: list[Any], output: Any, *counted: str) -> None:
        self._kind = output
        self.discarded = 0
        """The items that it held when it was stopped"""
        super().__init__(name, inputs, [output], *counted)
        self.set_tag_propagation_policy(gr.TPP_DONT)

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
        return [0 if len(self.pending) else 1] * ninputs

    def general_work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        if len(self.pending) == 0:
            if (used := self.take(input_items[0])) == WORK_DONE:
                return WORK_DONE
            self.consume_each(used)
        count = min(len(output_items[0]), len(self.pending))
        output_items[0][:count], self.pending = self.pending[:count], self.pending[count:]
        return count

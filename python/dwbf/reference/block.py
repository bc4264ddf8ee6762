# SPDX-License-Identifier: GPL-3.0-or-later
"""The reference as a block. Python cannot subclass gr-fec's generic_decoder."""

from typing import Any

import numpy as np

from .. import _native
from ..blocks.streams import WORK_DONE, Buffered
from ..output.text import printable
from ..results import FLAGS
from .decoder import decoder
from .plugins import load_plugin


class decoder_block(Buffered):
    """The NumPy decoder as a block: floats in, one information bit per byte out.

    plugin: a Python file that registers the algorithm's function or rule
    code, algorithm, options: as for dwbf.decoder
    """

    def __init__(
        self, code: Any, algorithm: str = "auto", *, plugin: str | None = None, **options: Any
    ) -> None:
        if plugin:
            load_plugin(plugin)
        self.decoder = decoder(code, algorithm, **options)
        counted = _native.Counters.of_decoding(["skipped"])
        super().__init__("dwbf_reference_decoder", [np.float32], np.uint8, *counted)
        self.set_relative_rate(self.decoder.code.k, self.decoder.code.n)

    def reset(self) -> None:
        super().reset()
        self._frame = np.zeros(0, np.float32)

    def statistics(self) -> dict[str, int]:
        """As the stream decoder's."""
        return super().statistics() | {"dropped": -(-self.discarded // self.decoder.code.k)}

    def take(self, items: np.ndarray) -> int:
        """One frame a call, so that the flowgraph stops promptly."""
        n, k = self.decoder.code.n, self.decoder.code.k
        items = items[: n - len(self._frame)]
        first = self.nitems_read(0)
        for tag in self.get_tags_in_range(0, first, first + len(items)):
            place = (len(self._frame) + tag.offset - first) * k // n
            self.add_item_tag(0, self.nitems_written(0) + place, tag.key, tag.value, tag.srcid)
        self._frame = np.concatenate([self._frame, items])
        if len(self._frame) == n:
            try:
                result = self.decoder.decode(self._frame)
            except ValueError as error:  # In a plugin. Raising it would hang the flowgraph.
                self.logger.error(printable(error))
                return WORK_DONE
            self.pending, self._frame = result.bits, self._frame[:0]
            self.totals.add("frames")
            self.totals.add("failed", not result.converged)
            for name in ("iterations", *FLAGS):
                self.totals.add(name, int(getattr(result, name)))
        return len(items)

    def stop(self) -> bool:
        self.totals.add("skipped", len(self._frame))
        return super().stop()

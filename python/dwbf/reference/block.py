# SPDX-License-Identifier: GPL-3.0-or-later
"""The reference as a block. Python cannot subclass gr-fec's generic_decoder."""

from typing import Any

import numpy as np

from ..algorithms import UNNAMED
from ..blocks.streams import WORK_DONE, Buffered
from ..output.text import printable
from .decoder import decoder
from .plugins import load_plugin


class decoder_block(Buffered):
    """The NumPy decoder as a block: floats in, one information bit per byte out.

    plugin: a Python file that registers the algorithm's function or rule
    code, algorithm, options: as for dwbf.decoder
    """

    def __init__(
        self, code: Any, algorithm: str = UNNAMED, *, plugin: str | None = None, **options: Any
    ) -> None:
        if plugin:
            load_plugin(plugin)
        self.decoder = decoder(code, algorithm, **options)
        self._totals = {"frames": 0, "failed": 0, "skipped": 0}
        super().__init__("dwbf_reference_decoder", [np.float32], np.uint8)
        self.set_relative_rate(self.decoder.code.k, self.decoder.code.n)

    def reset(self) -> None:
        super().reset()
        self._frame = np.zeros(0, np.float32)

    def statistics(self) -> dict[str, int]:
        """As the stream decoder's."""
        return self._totals | {"dropped": -(-self.discarded // self.decoder.code.k)}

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
            self._totals["frames"] += 1
            self._totals["failed"] += not result.converged
        return len(items)

    def stop(self) -> bool:
        self._totals["skipped"] += len(self._frame)
        return super().stop()

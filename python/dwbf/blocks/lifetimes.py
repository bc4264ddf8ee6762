# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a Python block alive for as long as a flowgraph uses it.

GNU Radio's gateway calls a Python block through a borrowed reference. Once no variable holds the
block, as in `graph.connect(source, dwbf.error_counter(8))`, Python frees it, and the scheduler's
next call is a segmentation fault (GNU Radio's issues 5133 and 8137). A plain reference from the
gateway would make a cycle through C++ that is never collected. So a block that Python drops while
C++ still owns it waits in a list, which each garbage collection looks through.
"""

import gc
from typing import Any

_orphans: list[Any] = []
"""Blocks that only a flowgraph still uses"""


def _release_orphans(phase: str, info: dict[str, int]) -> None:
    for block in tuple(_orphans):
        if not block._in_use():
            _orphans.remove(block)
            block._let_go()


gc.callbacks.append(_release_orphans)


class KeptAlive:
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

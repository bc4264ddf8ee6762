# SPDX-License-Identifier: GPL-3.0-or-later
"""Which frames fixed point may have lost by rounding away what a chain of erasures passes on."""

from typing import Any

import numpy as np


def chains_limit(h: Any, soft: np.ndarray) -> bool:
    """Whether long chains reach every erased bit, and the other bits are nearly right."""
    soft = np.pad(soft, (0, h.shape[1] - len(soft)))
    erased = ~(np.abs(soft) > 0)
    whole = h @ erased == 0
    failing = np.count_nonzero((h @ (soft > 0) % 2)[whole])
    rounds = 0
    while (ready := h @ erased == 1).any():
        erased &= h.T @ ready == 0
        rounds += 1
    return rounds >= 3 and not erased.any() and failing <= np.count_nonzero(whole) // 4 + 4

# SPDX-License-Identifier: GPL-3.0-or-later
"""Which frames that failed are decoded again. lib/decoder/ gives the reasons for the numbers."""

from typing import Any

import numpy as np

from .frame import ceiling_below_known_bits


def suits_quick_start(soft: np.ndarray) -> bool:
    """False if the first values all have one size, as hard decisions do."""
    sizes = np.abs(soft[np.isfinite(soft) & (soft != 0)][:64])
    return len(set(sizes)) > 1


def may_have_rounded_away(h: Any, soft: np.ndarray) -> bool:
    """Fixed point can round to zero a message that crosses several erased bits.

    True if checks with one erased bit fill in all of them, but need three rounds or more, and few
    of the checks without an erased bit fail.
    """
    soft = np.pad(soft, (0, h.shape[1] - len(soft)))
    erased = ~(np.abs(soft) > 0)
    whole = h @ erased == 0
    failing = np.count_nonzero((h @ (soft > 0) % 2)[whole])
    rounds = 0
    while (ready := h @ erased == 1).any():
        erased &= h.T @ ready == 0
        rounds += 1
    return rounds >= 3 and not erased.any() and failing <= np.count_nonzero(whole) // 4 + 4


def with_strong_values_certain(soft: np.ndarray, options: dict[str, Any]) -> np.ndarray | None:
    """None unless many values are far stronger than the rest, and so misled the frame's level."""
    sizes = np.sort(np.abs(soft[np.isfinite(soft) & (soft != 0)]))
    if (
        options.get("level") != 0
        or options["llr"]
        or options["hard"]
        or "step" in options
        or len(sizes) == 0
    ):
        return None
    if ceiling_below_known_bits(soft):
        return None
    bound = np.float32(16) * sizes[len(sizes) // 6]
    if 16 * np.count_nonzero(sizes > bound) <= len(sizes):
        return None
    return np.where(np.abs(soft) > bound, np.copysign(np.float32(np.inf), soft), soft)

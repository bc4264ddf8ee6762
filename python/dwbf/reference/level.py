# SPDX-License-Identifier: GPL-3.0-or-later
"""The level of a frame's log-likelihood ratios, on a channel just good enough for the code."""

from typing import Any

import numpy as np

from .. import _native


def _between(low: Any, high: Any, share: float) -> Any:
    return low + share * (high - low)


def _share(value: float, low: float, high: float) -> float:
    return min(max((value - low) / (high - low), 0), 1)


def threshold_level(
    code: Any, soft: np.ndarray, spread: float, count: int, ceiling: float
) -> float:
    """The mean magnitude in nats. `count` values are neither erased nor above the `ceiling`."""
    # This follows from the graph, as lib/engine/threshold_level.cc explains.
    information = _native.information_for(code, soft, count, ceiling)
    table = np.array(_native.level_table())
    above = int(np.clip(np.searchsorted(table[:, 0], information), 1, len(table) - 1))
    low, high = table[above - 1 : above + 1]
    row = _between(low, high, _share(information, low[0], high[0]))
    _, hard, gaussian_spread, gaussian, faded_spread, faded = row.tolist()
    if spread <= gaussian_spread:
        return _between(hard, gaussian, _share(spread, 1, gaussian_spread))
    share = _share(spread, gaussian_spread, faded_spread)
    return _between(gaussian, faded, share * share)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Ordered statistics: Fossorier and Lin, 1995. lib/decoder/ gives the reasons for the numbers."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .frame import Frame
from .noise_test import is_sure_of, may_be_gaussian

RANKING_ITERATIONS = (2, 3, 5)
_REACH = (0, None, 96, 48)


def _candidates(h: np.ndarray, beliefs: np.ndarray, order: int) -> Iterator[np.ndarray]:
    """The codewords that agree with the surest beliefs, but for up to `order` of them."""
    h, pivots, free = h.copy(), {}, []
    for bit in np.argsort(np.abs(beliefs), kind="stable"):
        row = next((row for row in np.flatnonzero(h[:, bit]) if row not in pivots), None)
        if row is None:
            free.append(bit)
            continue
        pivots[row] = bit
        h[h[:, bit] & (np.arange(len(h)) != row)] ^= h[row]
    generator = np.zeros((len(free), h.shape[1]), bool)
    generator[:, free] = np.eye(len(free), dtype=bool)
    generator[:, list(pivots.values())] = h[list(pivots)][:, free].T

    start = np.logical_xor.reduce(generator[beliefs[free] > 0])
    for flips in range(order + 1):
        if chosen := list(itertools.combinations(range(len(free))[: _REACH[flips]], flips)):
            yield start ^ np.logical_xor.reduce(generator[np.array(chosen, int)], 1)


def nearest_codeword(
    code: Any, frame: Frame, rankings: Iterable[np.ndarray], order: int
) -> np.ndarray | None:
    """None if noise would come as near."""
    h = code.matrix().toarray() != 0
    beliefs = (np.pad(ranking, (0, code.punctured)) for ranking in rankings)
    words = np.vstack([words for one in beliefs for words in _candidates(h, one, order)])
    best = words[np.argmin((words != frame.hard) @ frame.magnitude.astype(int))]
    return best if is_sure_of(code, frame, best, may_be_gaussian(code, frame)) else None

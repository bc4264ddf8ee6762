# SPDX-License-Identifier: GPL-3.0-or-later
"""Ordered statistics: Fossorier and Lin, 1995. lib/decoder/ gives the reasons for the numbers."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .frame import Frame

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


def _may_be_gaussian(code: Any, frame: Frame) -> bool:
    sizes = frame.magnitude.astype(int)
    count, squares, total = np.count_nonzero(sizes), float(sizes @ sizes), float(sizes.sum())
    has_tails = squares * count >= 1.15 * total * total and sizes.max() * count >= 2.25 * total
    return bool(has_tails and 8 * count >= 7 * code.sent_columns)


def _beats_gaussian_noise(code: Any, sizes: np.ndarray, differs: np.ndarray) -> bool:
    n, correlation = len(sizes), float(np.where(differs, -sizes, sizes).sum())
    if correlation <= 0:
        return False
    square = min(correlation * correlation / (float(sizes @ sizes) * n), 0.999)
    log_of_cap = (n - 1) / 2 * math.log(1 - square) - math.log(2 * math.pi * n * square) / 2
    return bool(code.k * math.log(2) + log_of_cap <= math.log(4e-4))


def _chance_with_random_signs(code: Any, sizes: np.ndarray, differs: np.ndarray) -> float:
    sizes = (sizes + 8) // 16
    distance = sizes[differs].sum()
    if distance > 2 * len(sizes):
        return 1
    codewords = np.zeros(distance + 1)
    codewords[0] = 2.0 ** (code.k - len(sizes))
    for size in sizes[sizes <= distance]:
        codewords[size:] += codewords[: len(codewords) - size].copy()
    return float(np.cumsum(codewords)[-1])


def converges_on_noise(code: Any) -> bool:
    parity = code.sent_columns - code.k
    h = code.matrix()
    return bool(code.m > parity or parity < (80 if h.nnz < 4 * h.shape[1] else 64))


def accepts_converged(code: Any, frame: Frame, word: np.ndarray) -> bool:
    as_received = ((word == frame.hard) & (frame.magnitude > 0))[: code.sent_columns].all()
    return bool(as_received) or _beats_noise(code, frame, word, not frame.sizes_alike)


def _beats_noise(code: Any, frame: Frame, word: np.ndarray, by_angle_too: bool) -> bool:
    sizes, differs = frame.magnitude.astype(int), word != frame.hard
    sent = code, sizes[: code.sent_columns], differs[: code.sent_columns]
    by_angle = by_angle_too and _beats_gaussian_noise(*sent)
    if by_angle and code.m + code.k <= len(word):  # No check is redundant.
        return True
    return _chance_with_random_signs(*sent) <= (2**-8 if by_angle else 2**-12)


def nearest_codeword(
    code: Any, frame: Frame, rankings: Iterable[np.ndarray], order: int
) -> np.ndarray | None:
    """None if noise would come as near."""
    h = code.matrix().toarray() != 0
    beliefs = (np.pad(ranking, (0, code.punctured)) for ranking in rankings)
    words = np.vstack([words for one in beliefs for words in _candidates(h, one, order)])
    best = words[np.argmin((words != frame.hard) @ frame.magnitude.astype(int))]
    return best if _beats_noise(code, frame, best, _may_be_gaussian(code, frame)) else None
